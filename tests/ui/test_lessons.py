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

from reefgui.teaching.lessons.checking import values_of
from reefgui.teaching.lessons.reader import built_in_lessons, load_lesson
from reefgui.ui import theme
from reefgui.ui.files.work import work_of
from reefgui.ui.learn.menu import LessonsMenu
from reefgui.ui.learn.panel import LessonsPanel
from reefgui.ui.learn.room import RoomWindow, worksheets
from reefgui.ui.learn.worksheet import worksheet_pdf
from reefgui.ui.my_reef.option_editor import OptionEditor
from reefgui.ui.plots.legend import Legend
from reefgui.ui.shell.presenter import Presenter
from reefgui.ui.widgets.table import TextTable

SAMPLE = Path(__file__).parent.parent / "data" / "format-1.lesson"
# What each explanation takes for granted: the start of the right choice, or roughly the number.
EXPECTED = {
    "Two stable states": ["As a coral", 56, 26.5, "Macroalgae take", 22.5, "Only the macroalgal"],
    "Grazing and hysteresis": ["It does not", 0.17952, "Macroalgae keep", 0.392727, 21.5, "Both rise"],
    "Delay": ["The same", "They are wiped out within", "Swing up", 5.547, "As a coral", "As a coral"],
    "Noise and risk": ["Most", 35.5, "It rises", "It falls to less", 0.347, 14],
    "Fishing the parrotfish": ["The coral", 0.234, 0.717, "Fish and coral", "Coral returns, but", "In endless"],
    "Refuges and the inverted pyramid": ["Both, and the pred", 0.75, "It falls", "Only the pred", 0.79, "With no fish"],
    "From survey to outlook": ["By a few", 21, "It is likely to be lower", "About where", 49, "About as well"],
}


@pytest.fixture
def menu(window):
    menu = window.findChild(LessonsMenu)
    menu.shown.trigger()
    return menu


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


def do_in_my_reef(tab, step, qtbot, settle):
    """With the controls that the task names."""
    wanted = step.solution.view[step.needs[-1]]
    if step.needs[-1] == "my_reef.example":
        next(each for each in tab.findChildren(QPushButton) if f"“{each.text()}”" in step.task).click()
    elif step.needs[-1] == "my_reef.site":
        assert f"“{tab.page['sites'].site.back.text()}”" in step.task
        tab.page["sites"].site.back.click()
        settle()
        table = tab.page["sites"].findChild(QTableView)
        names = (table.model().index(row, 0) for row in range(table.model().rowCount()))
        at = table.visualRect(next(index for index in names if index.data() == wanted)).center()
        qtbot.mouseClick(table.viewport(), Qt.MouseButton.LeftButton, pos=at)
        assert tab.page["sites"].site.isVisible()
    else:
        tab.page["sites"].site.outlook.options_button.click()
        slider = tab.findChild(OptionEditor).sliders[step.needs[-1].partition(".")[2]]
        while slider.amount < wanted:
            slider.triggerAction(slider.SliderAction.SliderSingleStepAdd)


def words_in(widget):
    """What a task may quote from the window."""
    readers = {
        QLabel: lambda each: [each.text()],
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
def test_a_trainee_plays_the_lesson_through(window, menu, qtbot, settle, lesson):
    window.resize(1366, 700)
    menu.panel.take(lesson)
    for step, guess in zip(lesson.steps, EXPECTED[lesson.title], strict=True):
        page = menu.panel.page
        assert window.session.setup == step.scene.setup
        assert window.tabs.keys[window.tabs.currentIndex()] == step.scene.tab
        settle()
        words = words_in(window.tabs)
        predict(qtbot, page, guess)
        for name, row in page.sliders.rows.items():
            type_into(qtbot, row.field, values_of(step.solution.setup)[name])
        if step.needs:
            page.proceed.click()
            assert page.note.text() == f"Not there yet. {step.hint}"
            settle()
            do_in_my_reef(window.tabs.current, step, qtbot, settle)
        elif not step.sliders:
            type_into(qtbot, window.tabs.current.run_bar.until.field, step.solution.setup.until)
        page.proceed.click()
        settle()
        assert page.judgement.text().startswith("✓"), (step.title, page.note.text(), page.judgement.text())
        assert not {"{", "}"} & set(page.explanation.text()) and "(none)" not in page.explanation.text()
        assert step.choices or page.attempt.finding.answer == pytest.approx(guess, abs=step.within / 3)
        assert all(in_view(each, window) for each in (page.explanation, page.proceed, *page.sliders.rows.values()))
        assert window.tabs.current.problem() == ""
        words += words_in(window.tabs)
        assert not [
            name for name in re.findall("“(.+?)”", step.task + step.hint) if " ".join(name.lower().split()) not in words
        ]
        page.proceed.click()
    assert any("agreed with 6 of" in each.text() for each in menu.panel.findChildren(QLabel))


def test_a_step_wants_a_prediction_and_a_fair_trial(window, menu, qtbot, settle):
    menu.open(SAMPLE)
    page = menu.panel.page
    page.proceed.click()
    assert "Choose an answer" in page.note.text() and not page.sliders.isVisible()
    predict(qtbot, page, "As macroalgae")
    page.proceed.click()
    assert "set “Parrotfish grazing, g” to 0.5" in page.note.text()
    page.show_me.click()
    window.session.change_setup(lambda setup: setup.with_params({"d": 0.9}))
    page.proceed.click()
    assert "should be 0.44" in page.note.text()
    window.model_side.model_panel.models.setCurrentIndex(5)
    page.proceed.click()
    assert "uses the model" in page.note.text() and not page.sliders.isEnabled()
    page.reset.click()
    page.sliders.rows["g"].slider.setValue(502)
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
    type_into(qtbot, page.sliders.rows["g"].field, 0.245)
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
    predict(qtbot, menu.panel.page, "As a coral")
    menu.panel.page.show_me.click()
    menu.panel.page.proceed.click()
    settle()
    menu.panel.back.click()
    menu.shown.trigger()
    assert window.model_side.values_panel.isVisible() and not menu.panel.isVisible()
    menu.shown.trigger()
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
    page = menu.panel.page
    predict(qtbot, page, "As a coral")
    page.show_me.click()
    page.proceed.click()
    settle()
    assert (window.width(), window.height()) == (1366, 700)
    assert all(in_view(each, window) for each in (page.judgement, page.proceed, *page.sliders.rows.values()))
    theme.apply(theme.Theme())


def test_the_worksheet_has_every_question_and_no_answer(window, menu, tmp_path):
    next(each for each in window.menus["lessons"].actions() if "worksheet" in each.text()).trigger()
    dialog = window.findChild(QFileDialog)
    dialog.selectFile(str(tmp_path / "sheet.pdf"))
    dialog.accept()
    text = pdf_text(tmp_path / "sheet.pdf")
    assert all(step.title in text for lesson in built_in_lessons() for step in lesson.steps)
    assert text.count("What happened") == 42 and "Answer." not in text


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
    menu.panel.page.sliders.rows["M"].entered.emit(0.3)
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
    counts += [("Under 0.19 per year", 1), ("From 0.19 per year to 0.29 per year", 2), ("Over 0.29 per year", 0)]
    assert [(bar.accessibleName(), bar.value()) for bar in room.findChildren(QProgressBar)] == counts
    rows = worksheets(room.room)[0].rows
    assert [(row[3], row[5]) for row in rows if row[6] == "Yes"] == [(counts[0][0], 2 / 3), (counts[4][0], 2 / 3)]
    room.close()
