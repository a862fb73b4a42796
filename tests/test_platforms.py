"""What Windows does differently, acted out on any system."""

import errno
import io
import sys
from pathlib import Path

import pytest

from reefgui.base import files
from reefgui.cli import main, window


@pytest.fixture
def in_use(monkeypatch):
    """in_use(3) has Windows refuse the next three renamings."""

    def refuse(times):
        refusals, replace = [PermissionError(errno.EACCES, "Access is denied")] * times, Path.replace

        def replace_when_free(draft, path):
            if refusals:
                raise refusals.pop()
            return replace(draft, path)

        monkeypatch.setattr(Path, "replace", replace_when_free)

    monkeypatch.setattr(files, "sys", type("sys", (), {"platform": "win32"}))
    monkeypatch.setattr(files, "_PAUSES_WHILE_IN_USE", (0, 0, 0))
    return refuse


def test_a_save_waits_for_a_program_that_has_the_file_open_for_a_moment(tmp_path, in_use):
    in_use(3)
    files.write_atomically(tmp_path / "work", b"new")
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"new"]


def test_a_file_that_stays_open_is_left_as_it_was(tmp_path, in_use):
    (tmp_path / "work").write_bytes(b"old")
    in_use(4)
    with pytest.raises(PermissionError):
        files.write_atomically(tmp_path / "work", b"new")
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"old"]


def test_without_a_console_a_missing_file_is_left_to_the_window(monkeypatch):
    opened = []
    monkeypatch.setattr("reefgui.ui.shell.application.run", opened.append)
    monkeypatch.setattr(sys, "__stderr__", None)
    window.open_window("gone.reef")
    assert opened == [Path("gone.reef")]


def test_commands_run_without_a_console(monkeypatch):
    monkeypatch.setattr(sys, "stdout", None)
    monkeypatch.setattr(sys, "stderr", None)
    assert main(["simulate", "coral", "--until", "1"]) == 0
    assert not sys.stderr.isatty()
    sys.stdout.close()
    sys.stderr.close()


def test_output_sent_to_a_file_on_windows_is_utf_8(monkeypatch):
    monkeypatch.setattr(sys, "stderr", io.TextIOWrapper(io.BytesIO(), "cp1252", write_through=True))
    monkeypatch.setattr(sys, "platform", "win32")
    assert main(["Kāneʻohe"]) == 2
    assert "Kāneʻohe" in sys.stderr.buffer.getvalue().decode()


def test_a_reader_that_leaves_early_on_windows_is_no_error(monkeypatch):
    class ClosedPipe(io.StringIO):
        def write(self, text):
            raise OSError(errno.EINVAL, "Invalid argument")

    monkeypatch.setattr(sys, "stdout", ClosedPipe())
    monkeypatch.setattr(sys, "platform", "win32")
    assert main(["--version"]) == 0
