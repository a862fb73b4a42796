import shutil
from dataclasses import replace

import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QFont, QImage, QPainter
from PySide6.QtWidgets import QFileDialog, QLineEdit, QMessageBox

from reefgui import list_models, load_model
from reefgui.models.reader import read_model
from reefgui.project.revision import revised
from reefgui.project.setup import Setup
from reefgui.solvers.timeline import Change
from reefgui.ui.editor.menu import ModelMenu
from reefgui.ui.files.work import work_of
from reefgui.ui.widgets.equations import EquationSheet


@pytest.fixture
def menu(window):
    menu = window.findChild(ModelMenu)
    yield menu
    for box in window.findChildren(QMessageBox):
        box.close()
    if menu.editor:
        menu.editor.accept()


@pytest.fixture
def type_into(menu, qtbot, settle):
    """Replaces the text of a cell by keystrokes, and waits for the check."""

    def type_text(table, path, text):
        table.open_cell(table.cell(path))
        field = table.indexWidget(table.currentIndex())
        qtbot.keyClick(field, Qt.Key.Key_Backspace)
        qtbot.keyClicks(field, text)
        table.finish_typing()
        menu.editor.check()
        settle()

    return type_text


def answer(editor, text):
    box = next(each for each in editor.findChildren(QMessageBox) if each.isVisible())
    next(each for each in box.buttons() if each.text().replace("&", "") == text).click()


def choose(parent, path):
    dialog = next(each for each in parent.findChildren(QFileDialog) if each.isVisible())
    dialog.setDirectory(str(path.parent))
    dialog.findChild(QLineEdit, "fileNameEdit").setText(path.name)
    dialog.accept()


def test_a_changed_copy_reaches_the_views_and_can_be_undone(window, menu, type_into, settle):
    original = window.session.setup.model
    window.session.change_setup(lambda setup: setup.with_params({"g": 0.5, "d": 0.1}))
    menu.edit()
    form = menu.editor.form
    type_into(form.parameters, ("parameters", "d", "value"), "0,25")
    type_into(form.equations, ("equations", "C"), "r * T * C - 2 * d * C - a * M * C")
    menu.editor.apply()
    settle()
    setup = window.session.setup
    assert (setup.params["g"], setup.params["d"]) == (0.5, 0.25)
    assert [each.state["C"] for each in window.session.snapshot.equilibria if each.stable] == [pytest.approx(0.5)]
    assert original in list_models() and setup.model not in list_models()
    assert not menu.editor.has_unkept_changes
    window.session.document.undo()
    assert window.session.setup.model is original


def test_an_event_is_added_typed_mended_and_removed(menu, type_into, settle):
    menu.new()
    form, status = menu.editor.form, menu.editor.status
    assert not form.events.isVisible()
    form.add_event()
    type_into(form.events, ("events", 0, "when"), "x > 0.8")
    type_into(form.events, ("events", 0, "set"), "x")
    assert "must set a variable" in status.message.text()
    type_into(form.events, ("events", 0, "set"), "x = k / 5;")
    status.mend.click()
    assert form.events.isVisible()
    assert read_model(form.text).events[0].written == {"": "x > 0.8", "x": "K / 5"}
    type_into(form.events, ("events", 0, "every"), "2")
    type_into(form.events, ("events", 0, "offset"), "0,5")
    type_into(form.events, ("events", 0, "every"), "1")
    assert read_model(form.text).events[0].written[""] == "mod(t, 1) == 0.5"
    form.remove(form.events)
    assert (read_model(form.text).events, form.events.isVisible()) == ((), False)


def test_unapplied_text_survives_a_kill(window, menu, type_into, settle, state_folder):
    work = work_of(window)
    work.protect()
    window.session.change_setup(lambda setup: setup.with_params({"g": 0.5}))
    work.save_to(state_folder / "day.reef")
    menu.edit()
    type_into(menu.editor.form.equations, ("equations", "C"), "r * T * (C -")
    typed = menu.editor.form.text
    work.autosave_now()
    (autosave,) = state_folder.glob("autosave/*.reef")
    shutil.copy(autosave, autosave.with_name("killed.reef"))
    menu.editor.accept()
    work.recovery.offer()
    answer(window, "Recover")
    settle()
    assert (menu.editor.form.text, menu.editor.has_unkept_changes) == (typed, True)
    type_into(menu.editor.form.equations, ("equations", "C"), "-C")
    menu.editor.apply()
    settle()
    assert (window.session.setup.model.id, window.session.setup.params["g"]) == ("my-coral", 0.5)


def test_a_new_model_gets_a_delay_and_noise(window, menu, type_into, settle):
    menu.new()
    form = menu.editor.form
    form.add_delay()
    form.add_noise()
    type_into(form.equations, ("equations", "x"), "r * x * (1 - x_past / K)")
    type_into(form.equations, ("variables", "x"), "Fish")
    assert menu.editor.typeset.accessibleDescription() == "dFish/dt = r * Fish * (1 - x_past / K)"
    menu.editor.apply(menu.editor.accept)
    settle()
    model = window.session.setup.model
    assert model.delay_values(model.defaults) == [1] and model.written["noise"] == {"Fish": "sigma * Fish"}
    assert window.session.snapshot.run.finished and not window.tabs.current.problem()
    assert menu.editor is None


def test_a_fault_is_pointed_at_and_blocks_apply_until_mended(window, menu, type_into, settle):
    before = window.session.setup
    menu.new()
    editor, table = menu.editor, menu.editor.form.equations
    type_into(table, ("equations", "x"), "r * x * (1 - x / k)")
    assert "Line 14, column 23" in editor.status.message.text() and "Did you mean 'K'?" in editor.status.message.text()
    assert editor.form.source.extraSelections()[1].cursor.selectedText() == "k"
    editor.apply()
    settle()
    assert window.session.setup is before
    assert table.indexWidget(table.currentIndex()).selectedText() == "k"
    editor.status.mend.click()
    editor.apply()
    settle()
    assert window.session.setup.model.written["equations"]["x"] == "r * x * (1 - x / K)"


def test_an_unknown_name_becomes_a_parameter_in_one_click_and_undo_takes_it_back(menu, type_into):
    menu.new()
    form = menu.editor.form
    type_into(form.equations, ("equations", "x"), "-harvest * x")
    faulty = form.text
    menu.editor.status.declare.click()
    assert "harvest" in read_model(form.text).parameters
    form.undo()
    assert form.text == faulty and form.parameters.model().rowCount() == 2


def test_the_form_follows_the_text_and_waits_while_that_is_not_toml(menu, settle):
    menu.new()
    editor, form = menu.editor, menu.editor.form
    form.setCurrentIndex(2)
    form.source.change_to(form.text.replace("My model", "🐠 <b>reef</b>").replace("value = 0.5", "value = 0,5"))
    editor.check()
    settle()
    assert "Line 10" in editor.status.message.text()
    form.setCurrentIndex(0)
    assert not form.parameters.isEnabled()
    editor.status.show_me.click()
    assert form.source.isVisible() and form.source.textCursor().blockNumber() == 9
    form.source.change_to(form.text.replace("0,5", "0.75"))
    form.setCurrentIndex(0)
    assert form.parameters.isEnabled() and form.parameters.cell(("parameters", "r", "value")).data() == "0.75"
    assert form.fields["name"].text() == "🐠 <b>reef</b>"


def test_escape_takes_back_what_was_typed_in_a_cell(menu, qtbot):
    menu.new()
    form, table = menu.editor.form, menu.editor.form.equations
    table.open_cell(table.cell(("equations", "x")))
    field = table.indexWidget(table.currentIndex())
    qtbot.keyClicks(field, "7")
    assert 'x = "7"' in form.text
    qtbot.keyClick(field, Qt.Key.Key_Escape)
    assert menu.editor.isVisible() and not menu.editor.has_unkept_changes


def test_a_faulty_number_is_pointed_at_in_its_cell(menu, type_into):
    menu.new()
    type_into(menu.editor.form.parameters, ("parameters", "K", "value"), "lots")
    assert "parameters.K.value must be a number, not 'lots'" in menu.editor.status.message.text()


def test_closing_asks_before_losing_changes(window, menu, type_into, settle):
    menu.new()
    editor = menu.editor
    type_into(editor.form.equations, ("equations", "x"), "-r * x")
    assert not window.close()
    answer(editor, "Cancel")
    settle()
    assert editor.isVisible()
    editor.close()
    answer(editor, "Apply")
    settle()
    assert menu.editor is None and window.session.setup.model.written["equations"]["x"] == "-r * x"


def test_a_second_new_model_does_not_displace_the_first(window, menu, settle):
    for _ in range(2):
        menu.new()
        menu.editor.apply(menu.editor.accept)
        settle()
    assert window.model_side.model_panel.models.count() == len(list_models()) + 2


def test_saved_and_exported_files_open_again(window, menu, type_into, settle, tmp_path):
    menu.edit()
    editor = menu.editor
    type_into(editor.form.parameters, ("parameters", "g", "value"), "0.45")
    for action, name in ((editor.save, "mine.toml"), (editor.export, "mine.ode")):
        action()
        settle()
        choose(editor, tmp_path / name)
        settle()
        assert load_model(tmp_path / name).defaults["g"] == 0.45
    assert not editor.has_unkept_changes


def test_a_file_with_errors_opens_in_the_editor(menu, settle, tmp_path):
    (tmp_path / "draft.toml").write_text('format = 1\r\nvariables.x = 1\r\nequations.x = "-k * x"', encoding="utf-16")
    menu.open_file(tmp_path / "draft.toml")
    settle()
    assert "Line 3, column 17" in menu.editor.status.message.text()


def test_the_editor_fits_a_small_screen_with_the_largest_model(window, menu, settle):
    window.session.document.set_setup(Setup.of(max(list_models(), key=lambda model: len(model.parameters))))
    menu.edit()
    settle()
    least = menu.editor.minimumSizeHint()
    assert least.width() <= 1000 and least.height() <= 600


def test_a_revision_keeps_only_the_choices_that_still_fit():
    model = load_model("coral")
    events = (Change(5, "g", 0.6),)
    setup = replace(Setup.of(model).with_params({"g": 0.5}).with_start({"M": 0.7}), events=events, until=9)
    same = revised(setup, read_model(model.text))
    assert (same.params["g"], same.start["M"], same.events, same.until) == (0.5, 0.7, events, 9)
    other = revised(setup, read_model('format = 1\nuntil = 3\nvariables.M = 2\nequations.M = "-M"'))
    assert (other.params, other.start, other.events, other.until) == ({}, {"M": 2}, (), 3)


@pytest.mark.parametrize(
    "rate",
    ["-min(t - 1) * 1e-7^2 / sqrt(min)", "(1 < " * 25 + "min" + " < 2)" * 25, " + ".join(["min"] * 1500)],
    ids=["named like a function", "chained comparisons", "long"],
)
def test_any_valid_model_can_be_typeset_within_the_width(qapp, make_model, rate):
    sheet = EquationSheet(make_model({"min": rate}), QFont(), 200)
    image = QImage(300, round(sheet.height) + 1, QImage.Format.Format_ARGB32)
    image.fill(Qt.GlobalColor.transparent)
    with QPainter(image) as painter:
        sheet.draw(painter)
    inked = [x for x in range(300) if any(image.pixel(x, y) for y in range(image.height()))]
    assert 50 < max(inked) <= 202
