import re
import shutil
import subprocess
import unicodedata
from pathlib import Path

import pytest
from PySide6.QtCore import QPoint, QRect, Qt
from PySide6.QtWidgets import (
    QAbstractButton,
    QApplication,
    QComboBox,
    QFileDialog,
    QLabel,
    QMessageBox,
    QProgressBar,
    QPushButton,
    QTabBar,
    QTableView,
)

from reefgui.models.timed_events import Change
from reefgui.teaching.lessons.checking import values_of
from reefgui.teaching.lessons.lesson import Deed
from reefgui.teaching.lessons.reader import built_in_lessons, load_lesson
from reefgui.ui import theme
from reefgui.ui.files.work import work_of
from reefgui.ui.learn.menu import LessonsMenu
from reefgui.ui.learn.panel import LessonsPanel
from reefgui.ui.learn.room import RoomWindow, worksheets
from reefgui.ui.learn.worksheet import worksheet_pdf
from reefgui.ui.my_reef.option_editor import OptionEditor
from reefgui.ui.my_reef.report_dialog import ReportDialog
from reefgui.ui.pages.entry import OPEN_TAB
from reefgui.ui.plots.legend import Legend
from reefgui.ui.preferences import Preference, preferred
from reefgui.ui.shell.application import open_at_launch
from reefgui.ui.shell.presenter import Presenter
from reefgui.ui.survey_import.dialog import ImportDialog
from reefgui.ui.widgets.table import TextTable

SAMPLE = Path(__file__).parent.parent / "data" / "format-1.lesson"
LIVE_SAMPLE = SAMPLE.with_name("format-2.lesson")
# What each explanation takes for granted: the start of the right choice, or roughly the number.
EXPECTED = {
    "Two stable states": ["As a coral", 56, "Macroalgae keep", 26.5, "As a coral"],
    "Grazing and hysteresis": ["It does not", 0.17952, "Macroalgae keep", 0.392727, "Both rise"],
    "Delay": ["The same", "Swing up", 5.547, "As a coral", "As a coral"],
    "Noise and risk": ["Most", 35.5, "It falls to less", 0.347, 14],
    "Fishing the parrotfish": ["The coral", 0.234, 0.717, "Fish and coral", "In endless"],
    "Refuges and the inverted pyramid": ["Both, and the pred", 0.75, "Only the pred", 0.79, "With no fish"],
    "From survey to outlook": ["By a few", 21, "About where", "About as well", 2],
}


@pytest.fixture
def menu(window):
    return window.findChild(LessonsMenu)


def type_into(qtbot, field, value):
    field.selectAll()
    qtbot.keyClicks(field, str(value))
    qtbot.keyClick(field, Qt.Key.Key_Return)


def predict(qtbot, page, guess):
    if choices := page.step.choices:
        (index,) = (index for index, choice in enumerate(choices) if choice.text.startswith(guess))
        page.prediction.choices.button(index).click()
        page.proceed.click()
    else:
        type_into(qtbot, page.prediction.number, guess)


def do_live(page, live, qtbot):
    """With the step's own sliders and buttons, at the times of its solution."""
    for event in page.step.solution.setup.events:
        live.go_to(event.time)
        if isinstance(event, Change):
            page.controls.rows[event.parameter].entered.emit(event.value)
        else:
            (action,) = (each for each in page.step.actions if each.shocks_at(event.time) == (event,))
            page.controls.buttons[action.name].click()
    until = page.step.solution.setup.until
    live.go_to(until)
    qtbot.waitUntil(lambda: live.frame is not None and live.frame.time == pytest.approx(until), timeout=30_000)


def do_deed(window, page, settle, folder):
    if page.step.deed is Deed.IMPORT:
        page.open_sample.click()
        settle()
        window.findChild(ImportDialog).import_button.click()
        window.tabs.current.page.choose("sites")
    else:
        window.tabs.current.report_button.click()
        dialog = window.findChild(ReportDialog)
        dialog.save(folder / "report.xlsx")
        dialog.exec()
    settle()


def do_in_my_reef(tab, step, qtbot, settle):
    """With the controls that the task names."""
    wanted = step.solution.view[step.needs[-1]]
    if step.needs[-1] == "my_reef.site":
        if not step.deed:
            assert f"“{tab.page['sites'].site.back.text()}”" in step.task
            tab.page["sites"].site.back.click()
            settle()
        table = tab.page["sites"].findChild(QTableView)
        names = (table.model().index(row, 0) for row in range(table.model().rowCount()))
        at = table.visualRect(next(index for index in names if index.data() == wanted)).center()
        qtbot.mouseClick(table.viewport(), Qt.MouseButton.LeftButton, pos=at)
        assert tab.page["sites"].site.isVisible()
    else:
        settle()
        tab.page["sites"].site.outlook.options_button.click()
        slider = tab.findChild(OptionEditor).sliders[step.needs[-1].partition(".")[2]]
        while slider.amount < wanted:
            slider.triggerAction(slider.SliderAction.SliderSingleStepAdd)


def words_in(widget):
    """What a task may quote from the window."""
    readers = {
        QLabel: lambda each: [] if "“" in each.text() else [each.text()],
        QAbstractButton: lambda each: [each.text()],
        QComboBox: lambda each: [each.currentText()],
        QTabBar: lambda each: map(each.tabText, range(each.count())),
        Legend: lambda each: [key.label for key in each.keys],
        TextTable: lambda each: [*each.header, *(cell for row in each.rows for cell in row)],
    }
    shown = ((read, each) for kind, read in readers.items() for each in widget.findChildren(kind) if each.isVisible())
    return "\n".join(text for read, each in shown for text in read(each)).lower().replace("\u00a0", " ")


def in_view(widget, window):
    inside = window.rect().contains(QRect(widget.mapTo(window, QPoint()), widget.size()))
    return inside and widget.visibleRegion().boundingRect() == widget.rect()


def pdf_text(path):
    if not shutil.which("pdftotext"):
        pytest.skip("pdftotext is not installed")
    text = subprocess.run(["pdftotext", path, "-"], capture_output=True, check=True).stdout.decode()
    return " ".join(unicodedata.normalize("NFKC", text).split())


@pytest.mark.parametrize("lesson", built_in_lessons(), ids=lambda lesson: lesson.title)
def test_a_trainee_plays_the_lesson_through(window, menu, qtbot, settle, tmp_path, lesson):
    window.resize(1366, 700)
    menu.panel.take(lesson)
    for step, guess in zip(lesson.steps, EXPECTED[lesson.title], strict=True):
        page = menu.panel.page
        assert window.session.setup == step.scene.setup
        assert menu.panel.veil.isVisible() and not window.tabs.current.isVisible() and not window.model_side.isVisible()
        predict(qtbot, page, guess)
        assert window.tabs.view(step.scene.tab).isVisible()
        words = words_in(window)
        # For a search this would compute what tests/teaching already does.
        if step.live or not step.goal:
            page.proceed.click()
            assert page.note.text() and page.proceed.text() == "Check", "nothing has been done yet"
        if step.live:
            do_live(page, window.session.live, qtbot)
        else:
            for name, row in page.controls.rows.items():
                row.entered.emit(values_of(step.solution.setup)[name])
        if step.deed:
            do_deed(window, page, settle, tmp_path)
        if step.needs:
            page.proceed.click()
            assert page.note.text() == f"Not there yet. {step.hint}"
            do_in_my_reef(window.tabs.current, step, qtbot, settle)
        page.proceed.click()
        settle()
        assert page.judgement.text().startswith("✓"), (step.title, page.note.text(), page.judgement.text())
        assert not {"{", "}"} & set(page.explanation.text()) and "(none)" not in page.explanation.text()
        assert step.choices or page.attempt.finding.answer == pytest.approx(guess, abs=step.within / 3)
        assert all(in_view(each, window) for each in (page.explanation, page.proceed, *page.controls.rows.values()))
        assert window.tabs.current.problem() == ""
        words += words_in(window)
        assert not [
            name for name in re.findall("“(.+?)”", step.task + step.hint) if " ".join(name.lower().split()) not in words
        ]
        page.proceed.click()
    assert any("agreed with 5 of" in each.text() for each in menu.panel.findChildren(QLabel))


def test_a_live_step_is_checked_on_what_was_done(window, menu, qtbot, settle):
    menu.open(LIVE_SAMPLE)
    page = menu.panel.page
    live = window.session.live
    predict(qtbot, page, "As coral")
    page.proceed.click()
    assert "Press Play first" in page.note.text()
    page.controls.rows["g"].entered.emit(0.3)
    assert live.playing and window.session.document.setup == page.step.scene.setup
    live.go_to(1)
    settle()
    page.controls.rows["g"].entered.emit(0.12)
    live.go_to(3)
    settle()
    page.proceed.click()
    settle()
    assert page.note.text() == "Not there yet. Grazing is 0.12, after 0 hurricanes."
    live.move_to({"M": 0.7, "C": 0.1})
    settle()
    page.proceed.click()
    assert "no part of the task" in page.note.text()
    page.reset.click()
    assert not live.active
    page.show_me.click()
    assert live.playing
    live.go_to(5)
    settle()
    page.proceed.click()
    settle()
    assert page.judgement.text() == "✗ The model says otherwise: As macroalgae"


def test_the_veil_and_the_details_last_only_as_long_as_the_step(window, menu):
    panel = menu.panel
    menu.open(LIVE_SAMPLE)
    assert not window.session.details and not panel.veil.peek.isVisible()
    OPEN_TAB.write(window.session.document, "noise")
    assert panel.veil.isVisible() and not window.tabs.current.isVisible()
    panel.go_to(1)
    panel.veil.peek.click()
    assert window.tabs.current.table.isVisible() and not preferred(Preference.DETAILS, False)
    panel.go_to(1)
    assert panel.veil.isVisible()
    work_of(window).new()
    assert window.tabs.current.isVisible() and not window.session.details


def test_a_trainee_who_skips_the_import_still_has_the_survey(menu, window):
    menu.open(LIVE_SAMPLE)
    for _ in range(2):
        menu.panel.go_to(3)
        assert len(window.session.document.content.record.batches) == 1


def test_only_the_first_launch_begins_in_learn(window):
    for tab in ("learn", "explore"):
        OPEN_TAB.write(window.session.document, "explore")
        open_at_launch(window, None)
        assert window.tabs.view(tab).isVisible()


def test_a_step_wants_a_prediction_and_a_fair_trial(window, menu, qtbot, settle):
    menu.open(SAMPLE)
    page = menu.panel.page
    page.proceed.click()
    assert "Choose an answer" in page.note.text() and not page.controls.isVisible()
    predict(qtbot, page, "As macroalgae")
    page.proceed.click()
    assert "set “Parrotfish grazing” to 0.5" in page.note.text()
    page.show_me.click()
    window.session.change_setup(lambda setup: setup.with_params({"d": 0.9}))
    page.proceed.click()
    assert "should be 0.44" in page.note.text()
    window.model_side.model_panel.models.setCurrentIndex(5)
    page.proceed.click()
    assert "uses the model" in page.note.text() and not page.controls.isEnabled()
    page.reset.click()
    page.controls.rows["g"].slider.setValue(502)
    page.proceed.click()
    settle()
    assert page.judgement.text() == "✗ The model says otherwise: As coral"
    assert page.explanation.text() == "It ends as a coral reef, with 56\u00a0% coral."


def test_a_search_is_checked_at_the_trainee_s_own_value(window, menu, qtbot, settle):
    menu.open(SAMPLE)
    menu.panel.go_to(1)
    page = menu.panel.page
    predict(qtbot, page, "lots")
    assert "must be a number" in page.note.text()
    predict(qtbot, page, "0,2 per year")
    page.proceed.click()
    settle()
    assert page.note.text() == "Not there yet. Macroalgae end at 0.625."
    type_into(qtbot, page.controls.rows["g"].field, 0.245)
    page.proceed.click()
    settle()
    assert page.judgement.text() == "✓ Close enough. The model gives 0.245 per year"


def test_a_change_cancels_the_check_under_way(window, menu, qtbot, settle):
    menu.open(SAMPLE)
    page = menu.panel.page
    predict(qtbot, page, "As coral")
    page.show_me.click()
    page.proceed.click()
    window.session.document.undo()
    settle()
    assert (page.attempt.finding, page.proceed.text(), page.note.text()) == (None, "Check", "")


def test_progress_and_the_user_s_work_survive(window, menu, qtbot, settle):
    window.session.change_setup(lambda setup: setup.with_params({"g": 0.123}))
    lesson = built_in_lessons()[0]
    menu.panel.take(lesson)
    window.session.document.undo()
    assert window.session.setup.params["g"] == 0.123
    menu.panel.page.reset.click()
    predict(qtbot, menu.panel.page, "As a coral")
    do_live(menu.panel.page, window.session.live, qtbot)
    menu.panel.page.proceed.click()
    settle()
    menu.panel.back.click()
    assert "1 of 5 steps done" in [each.text() for each in window.tabs.current.findChildren(QLabel)]
    assert window.tabs.view("learn").isVisible() and not menu.panel.isVisible()
    menu.panel.take(lesson)
    assert menu.panel.isVisible() and menu.panel.page.step is lesson.steps[1]


def test_lesson_files_open_like_any_other(window, menu, tmp_path):
    (tmp_path / "bad.lesson").write_text('format = 1\ntitel = "x"')
    window.open_requested.emit(SAMPLE)
    window.open_requested.emit(tmp_path / "bad.lesson")
    box = window.findChild(QMessageBox)
    assert "line 2" in box.informativeText() and menu.panel.lesson.title == "Grazing at Récif Sud"
    box.close()


def test_the_sliders_stay_in_view_in_presenter_mode(window, menu, qtbot, settle):
    window.resize(1366, 700)
    window.findChild(Presenter).action.trigger()
    menu.panel.take(built_in_lessons()[0])
    menu.panel.go_to(1)
    page = menu.panel.page
    predict(qtbot, page, 56)
    page.show_me.click()
    page.proceed.click()
    settle()
    assert (window.width(), window.height()) == (1366, 700)
    assert all(in_view(each, window) for each in (page.judgement, page.proceed, *page.controls.rows.values()))
    theme.apply(theme.Theme())


def test_the_worksheet_has_every_question_and_no_answer(window, menu, tmp_path):
    next(each for each in window.menus["lessons"].actions() if "worksheet" in each.text()).trigger()
    dialog = window.findChild(QFileDialog)
    dialog.selectFile(str(tmp_path / "sheet.pdf"))
    dialog.accept()
    text = pdf_text(tmp_path / "sheet.pdf")
    assert all(step.title in text for lesson in built_in_lessons() for step in lesson.steps)
    assert text.count("What happened") == 35 and "Answer." not in text


def test_the_answer_key_is_computed_and_points_out_a_faulty_step(window, menu, settle, tmp_path):
    (tmp_path / "faulty.lesson").write_bytes(SAMPLE.read_bytes().replace(b"g = 0.24", b"g = 0.28"))
    menu.save_key([load_lesson(tmp_path / "faulty.lesson")], tmp_path / "key.pdf")
    settle()
    text = pdf_text(tmp_path / "key.pdf")
    assert "Answer. As coral" in text and "with 56 % coral" in text
    assert text.count("Its solution does not meet its goal") == 1


def test_an_instructor_s_words_stay_text(window, tmp_path):
    (tmp_path / "odd.lesson").write_bytes(SAMPLE.read_bytes().replace(b"More fish", b"<img src=x> & <b>fish"))
    (tmp_path / "odd.pdf").write_bytes(worksheet_pdf([load_lesson(tmp_path / "odd.lesson")]))
    assert "<img src=x> & <b>fish" in pdf_text(tmp_path / "odd.pdf")


def press(window, text):
    (box,) = [each for each in window.findChildren(QMessageBox) if each.isVisible()]
    next(button for button in box.buttons() if button.text().replace("&", "") == text).click()
    QApplication.processEvents()


def test_progress_is_there_in_the_next_run(window, menu, qtbot, settle):
    menu.open(SAMPLE)
    page = menu.panel.page
    predict(qtbot, page, "As macroalgae")
    page.show_me.click()
    page.proceed.click()
    settle()
    said = (page.judgement.text(), page.explanation.text())
    page.proceed.click()
    predict(qtbot, menu.panel.page, "20 %")
    menu.panel.leave()
    later = LessonsPanel(window)
    later.take(load_lesson(SAMPLE))
    assert (later.steps.currentIndex(), later.page.attempt.prediction, later.page.proceed.text()) == (1, 0.2, "Check")
    later.go_to(0)
    assert (later.page.judgement.text(), later.page.explanation.text()) == said
    later.forget_all()
    assert not menu.panel.progress.answers.lessons


def test_a_lesson_asks_before_it_replaces_work_and_only_then(window, menu, tmp_path):
    work, document, (first, second, *_) = work_of(window), window.session.document, built_in_lessons()
    work.protect()
    document.set_notes("precious")
    menu.panel.take(first)
    press(window, "Cancel")
    assert (document.content.notes, menu.panel.page) == ("precious", None)
    work.save_to(tmp_path / "mine.reef")
    menu.panel.take(first)
    press(window, "Go on")
    assert (document.content.notes, work.path, work.modified) == ("", None, False), "Save cannot overwrite mine.reef"
    window.session.change_setup(lambda setup: setup.with_start({"M": 0.3}))
    menu.panel.go_to(1)
    menu.panel.take(second)
    assert document.setup == second.steps[0].scene.setup and not work.modified
    work.open(tmp_path / "mine.reef")
    window.session.change_setup(lambda setup: setup.with_params({"g": 0.123}))
    for threat in (menu.panel.page.reset.click, lambda: menu.panel.steps.setCurrentIndex(3)):
        threat()
        press(window, "Cancel")
        assert (document.setup.params["g"], menu.panel.steps.currentIndex()) == (0.123, 0)


def test_the_instructor_sees_how_the_room_answered(window, menu, qtbot, settle, tmp_path):
    shutil.copy(SAMPLE, tmp_path)
    (tmp_path / "photo.jpg").touch()
    for index, (choice, guess) in enumerate([("As coral", 0.1), ("As coral", "25 %"), ("Bare", 0.26)]):
        menu.open(SAMPLE)
        predict(qtbot, menu.panel.page, choice)
        menu.panel.go_to(1)
        predict(qtbot, menu.panel.page, guess)
        menu.save_answers(tmp_path / f"{index}.answers")
        menu.panel.forget_all()
    window.open_requested.emit(tmp_path / "0.answers")
    settle()
    room = window.findChild(RoomWindow)
    assert room.status.text().startswith("3 trainees") and [row[0] for row in room.remarks.rows] == ["photo.jpg"]
    counts = [("As coral", 2), ("As macroalgae", 0), ("Bare", 1)]
    guesses = [("0.1 per year", 1), ("0.25 per year", 1), ("0.26 per year", 1)]
    assert [(bar.accessibleName(), bar.value()) for bar in room.findChildren(QProgressBar)] == counts + guesses
    assert not [each for each in room.findChildren(QLabel) if "✓" in each.text() or "model gives" in each.text()]
    room.reveal.click()
    settle()
    assert sum(each.text() == "✓" for each in room.findChildren(QLabel)) == 2
    counts += [("Under 0.19 per year", 1), ("From 0.19 per year to 0.29 per year", 2), ("Over 0.29 per year", 0)]
    assert [(bar.accessibleName(), bar.value()) for bar in room.findChildren(QProgressBar)] == counts
    rows = worksheets(room.room)[0].rows
    assert [(row[3], row[5]) for row in rows if row[6] == "Yes"] == [(counts[0][0], 2 / 3), (counts[4][0], 2 / 3)]
    [each for each in room.findChildren(QPushButton) if each.text() == "Open this step"][1].click()
    page = menu.panel.page
    assert page.step.title == "Half algae" and window.session.setup == page.step.scene.setup
    assert window.tabs.current.isVisible() and page.controls.isVisible() and not room.isVisible()
    predict(qtbot, page, 0.2)
    assert menu.panel.progress.answers.is_empty
    menu.panel.to_room.click()
    assert room.isVisible()
    room.close()
