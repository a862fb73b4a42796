"""The spec's choices for Windows and macOS, against stand-ins for PyInstaller. Only a build there proves more."""

import importlib
import plistlib
import runpy
import shutil
import subprocess
import sys
import tomllib
from importlib import metadata
from pathlib import Path, PureWindowsPath
from types import SimpleNamespace
from unittest.mock import MagicMock

import PySide6
import pytest
from PySide6.QtCore import qVersion
from PySide6.QtGui import QImageReader

from reefgui.base.desktop import WINDOWS_PROGRAM
from reefgui.base.languages import language_codes
from reefgui.project.project_file import SUFFIX

ROOT = Path(__file__).parent.parent
WORKFLOW = (ROOT / ".github" / "workflows" / "build.yml").read_text(encoding="utf-8")


@pytest.fixture
def run_spec(monkeypatch, tmp_path):
    monkeypatch.syspath_prepend(ROOT / "packaging")
    importlib.import_module("notices")
    installed = metadata.distribution
    monkeypatch.setattr(metadata, "distribution", lambda name: installed(name.replace("pyinstaller", "pytest")))

    def run(platform, files=()):
        analysis = MagicMock(binaries=[(name, name, "BINARY") for name in files], datas=[])
        given = {name: MagicMock() for name in ("PYZ", "COLLECT", "BUNDLE")}
        given |= {"Analysis": lambda *_, **__: analysis, "EXE": lambda *_, **options: SimpleNamespace(**options)}
        with monkeypatch.context() as patch:
            for name in ("PyInstaller.utils.hooks", "PyInstaller.utils.win32"):
                patch.setitem(sys.modules, name, MagicMock())
            patch.setattr(sys, "path", [*sys.path])
            patch.setattr(sys, "platform", platform)
            patch.setattr("shutil.which", lambda _: None)
            places = {"SPECPATH": str(ROOT / "packaging"), "workpath": str(tmp_path)}
            runpy.run_path(ROOT / "packaging" / "reefgui.spec", places | given)
        *programs, binaries, datas = given["COLLECT"].call_args.args
        return SimpleNamespace(
            programs=programs, files=[name for name, _, _ in binaries], datas=datas, app=given["BUNDLE"].call_args
        )

    return run


def test_windows_gets_a_window_without_a_console_and_a_twin_with_one(run_spec):
    window, commands = run_spec("win32").programs
    assert (f"{window.name}.exe", window.console, commands.console) == (WINDOWS_PROGRAM, False, True)
    assert PureWindowsPath(window.name) != PureWindowsPath(commands.name)
    assert f"program: {commands.name}.exe, window: {WINDOWS_PROGRAM}" in WORKFLOW


def test_the_mac_app_has_no_console_and_claims_our_files(run_spec):
    built = run_spec("darwin")
    (program,), app = built.programs, built.app.kwargs
    assert not program.console
    assert f"program: {app['name']}/Contents/MacOS/{program.name}" in WORKFLOW
    plist = plistlib.loads(plistlib.dumps(app["info_plist"]))
    declared = {
        each["UTTypeIdentifier"]: each["UTTypeTagSpecification"]["public.filename-extension"]
        for each in plist["UTExportedTypeDeclarations"]
    }
    opened = [declared[name] for each in plist["CFBundleDocumentTypes"] for name in each["LSItemContentTypes"]]
    assert opened == [[SUFFIX.removeprefix(".")], ["lesson"], ["challenge"], ["answers"]]
    assert plist["CFBundleLocalizations"] == sorted(language_codes())


def test_no_secret_reaches_a_pull_request():
    guard = "github.event_name != 'pull_request'"
    steps = [step for step in WORKFLOW.split("\n      - ") if "secrets" in step]
    assert steps
    for step in steps:
        assert f"if: {guard}" in step or all(guard in line for line in step.splitlines() if "secrets" in line)


@pytest.mark.skipif(sys.platform != "linux", reason="Only Linux has a glibc.")
def test_a_file_that_needs_too_new_a_glibc_is_named(monkeypatch, tmp_path):
    monkeypatch.syspath_prepend(ROOT / "packaging")
    glibc = importlib.import_module("glibc")
    exports = "Version definitions:\n2 0x00 0x069691b9 GLIBC_2.39\n"
    assert glibc.needed_by(exports + "Version References:\n GLIBC_2.4\n GLIBC_2.34\n GLIBCXX_3.4.30") == (2, 34)
    assert glibc.needed_by("Version References:\n GLIBC_ABI_DT_RELR\n GLIBC_2.34") == (2, 36)
    # This Qt's wheel is labelled manylinux_2_34.
    shutil.copy(Path(PySide6.__file__).parent / "Qt" / "lib" / "libQt6Core.so.6", tmp_path)
    (tmp_path / "notes.txt").write_text("GLIBC_2.99")
    assert glibc.check(tmp_path) == ""
    assert "glibc 2.34, not the promised 2.31, because of libQt6Core.so.6" in glibc.check(tmp_path, (2, 31))


@pytest.mark.parametrize(
    ("platform", "plugin", "screen", "needed", "unused"),
    [
        ("win32", "PySide6/plugins/{}/{}.dll", "qwindows", "PySide6/Qt6OpenGL.dll", "icuuc.dll"),
        (
            "darwin",
            "PySide6/Qt/plugins/{}/lib{}.dylib",
            "qcocoa",
            "PySide6/Qt/lib/QtDBus.framework/Versions/A/QtDBus",
            "PySide6/Qt/translations/qt_fr.qm",
        ),
    ],
)
def test_trimming_keeps_what_the_window_needs(run_spec, platform, plugin, screen, needed, unused):
    plugins = [
        ("platforms", screen),
        ("platforms", "qoffscreen"),
        ("iconengines", "qsvgicon"),
        ("imageformats", "qsvg"),
    ]
    kept = [needed, *(plugin.format(*each) for each in plugins)]
    dropped = [plugin.format("tls", "qopensslbackend"), plugin.format("imageformats", "qtiff"), "PySide6/Qt6Qml.dll"]
    assert run_spec(platform, [*kept, unused, *dropped]).files == kept


def test_the_mac_app_holds_notices_of_the_code_inside_qt(run_spec):
    ((name, source, kind),) = run_spec("darwin").datas
    assert (name, kind) == ("THIRD-PARTY-LICENCES.txt", "DATA")
    text = " ".join(Path(source).read_text(encoding="utf-8").split())
    assert f"/{qVersion()}/submodules/" in text and f"PySide6-{metadata.version('PySide6_Essentials')}-src" in text
    for words in ("HarfBuzz Copyright", "PCRE2 Copyright", "The FreeType Project", "Unicode, Inc.", "NumPy Developers"):
        assert words in text
    for words in ("Rust crates in python-calamine", "quick-xml", "SIL OPEN FONT LICENSE", "Lucide Contributors"):
        assert words in text
    for licence in (ROOT / "packaging" / "licences").glob("*.txt"):
        assert " ".join(licence.read_text(encoding="utf-8").split()) in text, licence.name


def test_the_notices_describe_the_pinned_qt():
    record = tomllib.loads((ROOT / "packaging" / "licences" / "qt.toml").read_text(encoding="utf-8"))
    assert f"PySide6_Essentials=={record['version']}." in (ROOT / "packaging" / "constraints.txt").read_text()


@pytest.mark.parametrize("file", ["PySide6/Qt6Sql.dll", "lib/libQt6Sql.so.6", "lib/QtSql.framework/Versions/A/QtSql"])
def test_a_qt_module_without_notices_stops_the_build(run_spec, file):
    with pytest.raises(SystemExit, match=r"does not cover the Qt modules \['Sql'\]"):
        run_spec("win32", [file])


@pytest.fixture
def signing(monkeypatch, tmp_path):
    """With the system's tools acted out: only python3.dll has a signature, and the password "wrong" is refused."""
    monkeypatch.syspath_prepend(ROOT / "packaging")
    module, commands, environment = importlib.import_module("signing"), [], {"PROGRAMFILES(X86)": str(tmp_path)}

    def run(command, **_):
        commands.append(words := [Path(each).name if isinstance(each, Path) else each for each in command])
        return subprocess.CompletedProcess(
            command, "python3.dll" not in words if "verify" in words else "wrong" in words
        )

    monkeypatch.setattr(module, "subprocess", SimpleNamespace(run=run))
    monkeypatch.setattr(module, "os", SimpleNamespace(environ=environment))
    for name in ("ReefGUI.exe", "python3.dll", "_helperlib.pyd", "coral.toml"):
        (tmp_path / name).touch()
    return SimpleNamespace(module=module, commands=commands, environment=environment)


@pytest.mark.parametrize(("variable", "option"), [("FILE", "/f"), ("THUMBPRINT", "/sha1")])
def test_windows_signs_all_unsigned_code_once_it_has_a_certificate(signing, tmp_path, variable, option):
    signing.module.sign_for_windows(tmp_path)
    assert not signing.commands
    signing.environment[f"WINDOWS_CERTIFICATE_{variable}"] = "ours"
    signing.module.sign_for_windows(tmp_path)
    command = signing.commands[-1]
    assert command[:4] == ["signtool", "sign", option, "ours"]
    assert sorted(command[command.index("/td") + 2 :]) == ["ReefGUI.exe", "_helperlib.pyd"]


def test_a_signed_mac_app_is_stapled_or_the_build_stops_without_showing_the_password(signing, tmp_path):
    signing.environment.update(APPLE_SIGNING_IDENTITY="ours", APPLE_ID="id", APPLE_TEAM_ID="")
    with pytest.raises(SystemExit, match="Set APPLE_TEAM_ID, APPLE_PASSWORD"):
        signing.module.notarise(tmp_path / "ReefGUI.app")
    signing.environment.update(APPLE_TEAM_ID="team", APPLE_PASSWORD="wrong")
    with pytest.raises(SystemExit, match=r"^xcrun notarytool failed\.$"):
        signing.module.notarise(tmp_path / "ReefGUI.app")
    signing.environment.update(APPLE_PASSWORD="right")
    signing.module.notarise(tmp_path / "ReefGUI.app")
    assert signing.commands[-1] == ["xcrun", "stapler", "staple", "ReefGUI.app"]


@pytest.mark.parametrize(("name", "sizes"), [("reefgui.ico", [16, 32, 48, 256]), ("reefgui.icns", [128, 256, 512])])
def test_qt_reads_every_size_back_from_the_icons(qapp, tmp_path, monkeypatch, name, sizes):
    monkeypatch.syspath_prepend(ROOT / "packaging")
    importlib.import_module("bundle").write_icons(tmp_path)
    reader = QImageReader(str(tmp_path / name))
    pictures = [reader.read() for index in range(reader.imageCount()) if reader.jumpToImage(index)]
    assert sorted(each.width() for each in pictures) == sizes
    assert all(each.pixelColor(each.rect().center()).alpha() == 255 for each in pictures)


@pytest.mark.parametrize(
    ("system", "block"), [("win32", "Smart App Control"), ("darwin", "Open Anyway"), ("linux", "")]
)
def test_start_here_has_the_steps_of_its_own_system_only(tmp_path, monkeypatch, system, block):
    monkeypatch.syspath_prepend(ROOT / "packaging")
    importlib.import_module("start_here").write_pages(tmp_path, system)
    page = (tmp_path / "START HERE.html").read_text(encoding="utf-8")
    assert next(each for each in ("Smart App Control", "Open Anyway", "") if each in page) == block
    assert ("ReefGUI.exe" in page) == (system == "win32") and ("Open Anyway" in page) == (system == "darwin")
    assert len(list(tmp_path.iterdir())) == len(language_codes())


@pytest.mark.parametrize(
    ("pip_said", "version", "cause"),
    [
        ("ERROR: No matching distribution found for numba==0.68.1", (3, 15), "Python 3.15 is too new"),
        ("ERROR: No matching distribution found for numba==0.68.1", (3, 12), "no ready-made build"),
        ("Retrying after NewConnectionError\nERROR: No matching distribution found", (3, 12), "needs the internet"),
    ],
)
def test_a_failed_install_names_its_cause(pip_said, version, cause):
    assert cause in runpy.run_path(ROOT / "dev.py")["why_not_installed"](pip_said, version)


@pytest.mark.parametrize(("linter", "tests", "code"), [(0, 0, 0), (3, 0, 3), (0, 1, 1)])
def test_the_check_fails_if_either_the_linters_or_the_tests_do(capfd, linter, tests, code):
    dev = runpy.run_path(ROOT / "dev.py")
    task = dev["Task"]([], [["-c", f"exit({tests})"]], [["-c", f"print('too long'); exit({linter})"]])
    assert dev["run_task"](sys.executable, task, []) == code
    assert ("too long" in capfd.readouterr().out) == bool(linter)
