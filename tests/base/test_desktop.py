import configparser
import sys
from pathlib import Path, PureWindowsPath
from types import SimpleNamespace
from xml.etree import ElementTree

import pytest

from reefgui.base import desktop, paths


@pytest.mark.skipif(sys.platform != "linux", reason="writes the Linux desktop's files")
def test_reef_files_are_linked_for_this_user(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path))
    desktop.associate(Path("/media/Récif 100% $app/reefgui"))
    entry = configparser.RawConfigParser()
    entry.read(tmp_path / "applications" / "reefgui.desktop", encoding="utf-8")
    assert entry["Desktop Entry"]["Exec"] == r'"/media/Récif 100%% \\$app/reefgui" %f'
    known = ElementTree.parse(tmp_path / "mime/packages/reefgui.xml").getroot()
    patterns = {each.get("type"): each.find("{*}glob").get("pattern") for each in known}
    opened = [patterns[name] for name in entry["Desktop Entry"]["MimeType"].rstrip(";").split(";")]
    assert opened == ["*.reef", "*.lesson", "*.challenge", "*.answers"]


def test_the_windows_command_quotes_both_paths():
    entries = desktop.registry_entries(PureWindowsPath(r"E:\My reef\ReefGUI.exe"))
    for suffix in (".reef", ".lesson", ".challenge"):
        assert entries[entries[suffix] + r"\shell\open\command"] == r'"E:\My reef\ReefGUI.exe" "%1"'


@pytest.mark.parametrize("users_own", [{}, {"LD_LIBRARY_PATH": "/opt/lib"}])
def test_other_programs_get_none_of_the_bundles_libraries(monkeypatch, users_own):
    environment = {"LD_LIBRARY_PATH": "/app/_internal", "QT_PLUGIN_PATH": "/app/_internal/plugins"}
    environment |= {f"{name}_ORIG": value for name, value in users_own.items()}
    monkeypatch.setattr(desktop, "os", SimpleNamespace(environ=environment))
    desktop.restore_environment()
    assert "QT_PLUGIN_PATH" in environment, "a checkout's environment is the user's own"
    monkeypatch.setattr(desktop, "sys", SimpleNamespace(frozen=True, platform="linux"))
    desktop.restore_environment()
    assert environment == {**users_own, "PYINSTALLER_RESET_ENVIRONMENT": "1"}


def test_an_unwritable_home_falls_back_to_the_temporary_folder(tmp_path, monkeypatch):
    (tmp_path / "home").write_text("a file, so nothing can be made below it")
    monkeypatch.setenv("REEFGUI_STATE", str(tmp_path / "home" / "state"))
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    assert paths.state_folder().parent == tmp_path
    assert paths.state_folder().is_dir()
