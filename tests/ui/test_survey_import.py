import openpyxl
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from reefgui.surveys.means import yearly_covers
from reefgui.surveys.observations import Group
from reefgui.surveys.reading import Source
from reefgui.ui.plots.marks import Bars
from reefgui.ui.survey_import.dialog import ImportDialog
from reefgui.ui.survey_import.labels_view import CHOICES, FIRST_CHOICE

TEXT = b"Site,Year,Porites,Pocill,Macroalgae,Zzz,Sand\nA,2019,20,10,10,20,40\nB,2019,40,0,10,0,50\n"


@pytest.fixture
def opened(window, settle):
    def opened(content):
        dialog = ImportDialog(window, window.session.engine, Source(content), [])
        dialog.open()
        settle()
        return dialog

    return opened


def bars(dialog):
    return {each.label: list(each.y) for each in dialog.picture.plot.marks if isinstance(each, Bars)}


def roles(dialog):
    cells = dialog.file.cells
    return {cells.text(1, at): cells.text(0, at) for at in range(cells.columnCount())}


def trigger(menu, title):
    next(each for each in menu.actions() if each.text() == title).trigger()


def click_group(dialog, name, group):
    view = dialog.labels
    index = view.labels.index(view.labels.names.index(name), FIRST_CHOICE + CHOICES.index(group))
    QTest.mouseClick(view.viewport(), Qt.MouseButton.LeftButton, pos=view.visualRect(index).center())


def imported(dialog):
    found = []
    dialog.imported.connect(lambda table, recipe: found.append(table))
    dialog.import_button.click()
    return found[0]


def test_labels_are_asked_about_one_by_one_the_largest_first(opened, settle):
    dialog = opened(TEXT)
    assert dialog.headline.text() == "What is 'Zzz'?"
    assert not dialog.import_button.isEnabled()
    dialog.picture.sites.setCurrentIndex(1)
    tops = {"Coral": 20, "Macroalgae": 30, "Not known": 60, "Neither": 100}
    assert bars(dialog) == {name: pytest.approx([top]) for name, top in tops.items()}

    click_group(dialog, "Zzz", Group.OTHER)
    settle()
    assert dialog.headline.text() == "What is 'Pocill'?"
    assert dialog.question.buttons[0].text() == "Coral (suggested)"
    dialog.question.buttons[0].click()
    settle()
    assert bars(dialog)["Coral"] == pytest.approx([30])
    assert dialog.headline.text() == "2 sites, surveyed in 2019"
    assert yearly_covers(imported(dialog))["A"][0].coral == pytest.approx(0.3)


def test_a_role_is_changed_above_its_column_and_kept_for_next_season(opened, settle):
    dialog = opened(b"Spot,Year,Zone,Coral,Macroalgae\nA,2019,Crest,30,10\nB,2019,Slope,20,40\n")
    assert roles(dialog)["Spot"] == "Not used"
    assert "'A' and 'B' of 'Spot'" in dialog.notes.toPlainText()
    trigger(dialog.file.role_menu(0), "Site")
    settle()
    trigger(dialog.file.role_menu(2), "Add to the site's name")
    settle()
    assert list(roles(dialog).values()) == ["Site", "Date", "Site", "Cover", "Cover"]
    assert [site.name for site in imported(dialog).sites] == ["A Crest", "B Slope"]

    dialog = opened(b"Spot,Year,Zone,Coral,Macroalgae\nC,2020,Flat,25,15\n")
    assert "earlier file" in dialog.progress.text()
    assert [site.name for site in imported(dialog).sites] == ["C Flat"]


def test_a_warning_does_not_stop_the_import_and_goes_with_it(opened):
    dialog = opened(b"Year,Coral,Macroalgae,Zzz\n2019,30,10,60\n")
    assert "'Zzz'" in dialog.line.text()
    assert "'Zzz'" in imported(dialog).warnings[0].text


def test_rival_sheets_are_offered_with_what_each_gives(opened, settle, tmp_path):
    book = openpyxl.Workbook()
    for sheet, coral in ((book.active, 30), (book.create_sheet("Checked"), 35)):
        sheet.append(["Site", "Year", "Coral"])
        sheet.append(["A", 2019, coral])
    book.save(tmp_path / "a.xlsx")
    dialog = opened(tmp_path / "a.xlsx")
    assert [each.text() for each in dialog.question.buttons] == ["Sheet", "Checked", "Sheet and Checked"]
    dialog.question.buttons[1].click()
    settle()
    assert bars(dialog)["Coral"] == pytest.approx([35])
    trigger(dialog.sheets_button.menu(), "Sheet")
    settle()
    assert yearly_covers(imported(dialog))["A"][0].coral == pytest.approx(0.3)
