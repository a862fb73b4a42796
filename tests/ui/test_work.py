"""Opening, saving and undoing in the real window."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QApplication, QFileDialog, QMessageBox

from reefgui.models.library import load_model
from reefgui.project.project_file import MAX_NOTES, read_project
from reefgui.project.recent import recent_files, set_last_project, take_last_project
from reefgui.ui.files.notes import Notes
from reefgui.ui.files.work import work_of

SAMPLE = Path(__file__).parents[1] / "data" / "project-v1.reef"


@pytest.fixture
def work(window):
    work_of(window).protect()
    return work_of(window)


def shown(window, kind):
    (dialog,) = [each for each in window.findChildren(kind) if each.isVisible()]
    return dialog


def answer(window, text):
    """Presses a button of the open message, and gives the message's words."""
    box = shown(window, QMessageBox)
    words = box.text() + box.informativeText()
    next(button for button in box.buttons() if button.text().replace("&", "") == text).click()
    QApplication.processEvents()
    return words


def choose(window, path):
    dialog = shown(window, QFileDialog)
    dialog.focusWidget().setText(str(path))
    dialog.accept()


def test_work_comes_back_as_it_was_saved(window, work, tmp_path):
    document = window.session.document
    document.pin()
    document.set_notes("North reef")
    document.set_view({"tab": "scenarios"})
    assert window.isWindowModified()
    before = (document.content, document.view)
    work.save()
    choose(window, tmp_path / "Reef 2.5")
    assert not window.isWindowModified()
    work.new()
    assert (document.content.notes, document.can_undo, work.path) == ("", False, None)
    window.open_requested.emit(recent_files()[0])
    assert (document.content, document.view) == before
    assert work.path == tmp_path / "Reef 2.5.reef"
    assert window.tabs.view("scenarios").isVisible()


def test_unsaved_work_is_never_dropped_unasked(window, work, tmp_path, state_folder):
    document = window.session.document
    document.set_notes("precious")
    for threat in (work.new, lambda: work.open(SAMPLE), window.close):
        threat()
        answer(window, "Cancel")
        assert window.isVisible()
        assert document.content.notes == "precious"
    window.close()
    answer(window, "Save")
    choose(window, tmp_path / "kept.reef")
    assert not window.isVisible()
    assert read_project(tmp_path / "kept.reef").content.notes == "precious"
    assert not list((state_folder / "autosave").iterdir())


def test_a_failed_save_or_open_harms_nothing(window, work, tmp_path):
    window.session.document.set_notes("precious")
    work.save_to(tmp_path / "unplugged" / "work.reef", then=window.close)
    assert "no longer there" in answer(window, "OK")
    (tmp_path / "cut.reef").write_bytes(SAMPLE.read_bytes()[:500])
    work.open(tmp_path / "cut.reef")
    assert "cut short" in answer(window, "OK")
    work.open(tmp_path / "photo.jpg")
    assert ".reef" in answer(window, "OK")
    assert (window.session.document.content.notes, work.modified, work.path) == ("precious", True, None)
    assert recent_files() == []


def test_save_asks_before_replacing_what_another_window_saved(window, work, tmp_path):
    path = tmp_path / "shared.reef"
    work.save_to(path)
    shutil.copy(SAMPLE, path)
    work.save()
    assert "changed on disk" in answer(window, "Cancel")
    assert path.read_bytes() == SAMPLE.read_bytes()
    work.save()
    answer(window, "Replace")
    assert read_project(path).content == window.session.document.content


@pytest.mark.parametrize("other_window_saves", [True, False])
def test_recovered_work_asks_before_replacing_a_save_from_before_the_crash(
    window, work, tmp_path, state_folder, other_window_saves
):
    path = tmp_path / "shared.reef"
    work.save_to(path)
    if other_window_saves:
        shutil.copy(SAMPLE, path)
    window.session.document.set_notes("typed later")
    assert work.autosave_now()
    (autosave,) = state_folder.glob("autosave/*.reef")
    shutil.copy(autosave, autosave.with_name("killed.reef"))
    window.session.document.undo()
    work.recovery.offer()
    answer(window, "Recover")
    work.save()
    if other_window_saves:
        assert path.read_bytes() == SAMPLE.read_bytes()
        assert "changed on disk" in answer(window, "Replace")
    assert read_project(path).content.notes == "typed later"
    assert "based_on" not in path.read_text()


def test_the_last_project_is_reopened_unless_it_was_put_away_or_crashed_the_app(window, work, tmp_path):
    path = tmp_path / "day.reef"
    window.session.document.set_notes("North reef")
    work.save_to(path)
    work.new()
    assert not work.reopen_last_project()
    set_last_project(path)
    assert work.reopen_last_project()
    assert (work.path, window.session.document.content.notes, work.modified) == (path, "North reef", False)
    assert take_last_project() == path
    assert take_last_project() is None
    window.close()
    path.unlink()
    assert not work.reopen_last_project()
    assert not window.findChildren(QMessageBox)


def test_a_dropped_model_is_an_edit_that_keeps_the_notes(window, tmp_path):
    document, path = window.session.document, tmp_path / "Mine.TOML"
    path.write_text(load_model("coral").text, "utf-16")
    document.set_notes("precious")
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(str(path))])
    plot = window.tabs.current.time_series
    at = plot.mapTo(window, QPointF(100, 100))
    rest = (Qt.DropAction.CopyAction | Qt.DropAction.MoveAction, data, Qt.LeftButton, Qt.ShiftModifier)
    for event in (QDragEnterEvent(at, *rest), QDropEvent(at, *rest)):
        QApplication.sendEvent(window.windowHandle(), event)
        assert (event.isAccepted(), event.dropAction()) == (True, Qt.DropAction.CopyAction)
    QApplication.processEvents()
    assert (document.setup.model.id, document.content.notes) == ("Mine", "precious")
    document.undo()
    assert document.setup.model.id == "coral"


def test_the_undo_keys_take_back_a_drag_and_work_from_a_number_field(window, qtbot):
    row, document = window.model_side.values_panel.rows["g"], window.session.document
    window.activateWindow()
    qtbot.waitUntil(window.isActiveWindow)
    row.slider.setSliderDown(True)
    for position in (400, 450, 500):
        row.slider.setValue(position)
        qtbot.wait(30)
    row.slider.setSliderDown(False)
    row.field.setFocus()
    row.field.selectAll()
    qtbot.keyClicks(row.field, "0,25\r")
    seen = [document.setup.params["g"]]
    for key in "zzy":
        qtbot.keyClick(row.field, key, Qt.ControlModifier)
        seen.append(document.setup.params["g"])
    assert seen == [0.25, 0.5, 0.3, 0.5]


def test_notes_follow_undo_and_keep_to_their_limit(window, qtbot):
    notes, document = Notes(window), window.session.document
    qtbot.keyClicks(notes.text, "abc")
    notes.text.appendPlainText("x\n" + "x" * MAX_NOTES)
    assert document.content.notes == notes.text.toPlainText() == "abc"
    document.undo()
    assert notes.text.toPlainText() == ""


def test_an_unreadable_autosave_is_set_aside(window, state_folder):
    (state_folder / "autosave").mkdir()
    (state_folder / "autosave" / "old.reef").write_text('{"kind": "ReefGUI project", "format": 99}')
    # As a power cut leaves a lock.
    (state_folder / "autosave" / "old.lock").touch()
    os.utime(state_folder / "autosave" / "old.lock", (1e9, 1e9))
    work_of(window).protect()
    assert "newer version" in answer(window, "OK")
    assert [path.parent.name for path in state_folder.rglob("old.*")] == ["unreadable"]


def test_a_failing_autosave_is_reported(window, work, state_folder, qtbot):
    (state_folder / "autosave").write_text("in the way")
    window.session.document.set_notes("precious")
    assert not work.autosave_now()
    qtbot.waitUntil(lambda: bool(window.findChildren(QMessageBox)))
    assert "Autosave is not working" in answer(window, "OK")


KILLED_APP = """
import os, sys, time
from pathlib import Path
from PySide6.QtCore import QTimer
from reefgui.ui.shell.application import start_qt
from reefgui.ui.files.work import work_of
from reefgui.ui.shell.menus import new_window

app = start_qt()
window = new_window()
work, document = work_of(window), window.session.document
work.protect()
work.save_to(Path(sys.argv[1]))
document.set_notes("autosaved")

def hang(descriptor):
    print("writing", flush=True)
    time.sleep(600)

def save_slowly():
    if any(Path(os.environ["REEFGUI_STATE"]).glob("autosave/*.reef")):
        timer.stop()
        if sys.argv[2] == "save":
            work.autosave_now = bool
            os.fsync = hang
            work.save()
        else:
            os.fsync = hang
            document.set_notes("too late")

timer = QTimer(interval=50, timeout=save_slowly)
timer.start()
app.exec()
"""


@pytest.mark.parametrize("during", ["save", "autosave"])
def test_work_survives_a_kill(window, tmp_path, state_folder, during):
    path, work = tmp_path / "day.reef", work_of(window)
    command = [sys.executable, "-c", KILLED_APP, path, during]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, cwd=SAMPLE.parents[2]) as other:
        try:
            assert other.stdout.readline() == "writing\n"
            work.protect()
            assert not window.findChildren(QMessageBox), "the work of a running app is not on offer"
        finally:
            other.kill()
    assert list((tmp_path if during == "save" else state_folder / "autosave").glob(".*.part"))
    assert read_project(path).content.notes == ""
    work.recovery.offer()
    assert "day" in answer(window, "Recover")
    assert (window.session.document.content.notes, work.path, work.modified) == ("autosaved", path, True)
    # Only this window's own copy is left, ready for the next kill.
    assert sorted(each.suffix for each in (state_folder / "autosave").iterdir()) == [".lock", ".reef"]
    work.save()
    assert read_project(path).content.notes == "autosaved"
    assert not list(state_folder.glob("autosave/*.reef"))


def test_a_draft_is_autosaved_and_handed_back_but_never_saved_in_the_project(window, work, tmp_path, state_folder):
    draft, restored = {"text": "x = half typed"}, []
    work.protect_draft("sample", lambda: draft or None, restored.append)
    work.save_to(tmp_path / "day.reef")
    assert not work.modified and "half typed" not in (tmp_path / "day.reef").read_text()
    (autosave,) = state_folder.glob("autosave/*.reef")
    shutil.copy(autosave, autosave.with_name("killed.reef"))
    draft.clear()
    assert work.autosave_now() and not autosave.exists()
    work.recovery.offer()
    answer(window, "Recover")
    assert restored == [{"text": "x = half typed"}]
    assert "half typed" not in str(window.session.document.view)
