import json
from pathlib import Path

import pytest
from PySide6.QtCore import QItemSelectionModel, Qt
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QFileDialog, QInputDialog, QLineEdit, QMessageBox, QTableWidgetItem

import reefgui
from reefgui.base import translation
from reefgui.base.languages import load_language
from reefgui.monitoring.batch import Keep
from reefgui.monitoring.record import Event
from reefgui.project.project_file import read_project
from reefgui.surveys.observations import Site
from reefgui.ui.files.work import work_of
from reefgui.ui.my_reef.addition_dialog import AdditionDialog, ConflictDialog
from reefgui.ui.my_reef.reef import reef_in
from reefgui.ui.survey_import.dialog import ImportDialog
from reefgui.ui.survey_import.typing_dialog import TypingDialog
from tests.monitoring.records import batch, record, visit

DATA = Path(__file__).parents[2] / "data"
CASES = DATA / "status"


@pytest.fixture
def tab(window):
    window.session.document.set_view({"tab": "my_reef"})
    return window.tabs.current


def last(tab, kind):
    return [each for each in tab.window().findChildren(kind) if each.isVisible()][-1]


def add(tab, settle, path):
    tab.open_file(path)
    settle()
    last(tab, ImportDialog).import_button.click()


def coral(tab, site):
    return [(each.year, round(100 * each.coral, 6)) for each in reef_in(tab.document).record.years[site]]


def data_part(tab, key):
    tab.document.set_view({"my_reef.page": "data", "my_reef.data_part": key})
    return tab.page["data"].parts[key]


def answer(tab, text):
    dialog = last(tab, QInputDialog)
    dialog.setTextValue(text)
    dialog.accept()


def test_a_file_opens_on_an_overview_that_says_what_the_function_says(window, tab, settle, qtbot):
    assert tab.invitation.isVisible() and not tab.report_button.isVisible()
    add(tab, settle, CASES / "richer_sites_added.csv")
    page = tab.page["overview"]
    whole = reefgui.status(CASES / "richer_sites_added.csv").groups[0]
    assert page.isVisible() and f"down from about {100 * whole.coral[0]:.0f} %" in page.headline.text()
    assert page.tiles.covers["coral"].figure.text() == "22 %" and page.tiles.covers["coral"].pill.text == "Good"
    tab.by.setCurrentIndex(tab.by.findText("By Zone"))
    assert {mark.label for mark in page.trend.marks} >= {"Fore reef", "Lagoon"}
    page.map_button.click()
    settle()
    (west, east), (south, north) = page.sites.spans
    assert (east - west) / page.sites.box.width() == pytest.approx((north - south) / page.sites.box.height())
    assert not tab.problem()
    worst = page.table.sites[0]
    at = page.table.visualRect(page.table.model().index(0, 0)).center()
    qtbot.mouseClick(page.table.viewport(), Qt.MouseButton.LeftButton, pos=at)
    assert tab.page["sites"].site.isVisible() and tab.page["sites"].site.choice.currentText() == worst
    tab.document.undo()
    assert tab.invitation.isVisible()


def test_next_seasons_file_shows_what_is_new_repeated_and_in_conflict(tab, settle):
    add(tab, settle, CASES / "early.csv")
    add(tab, settle, CASES / "exported_again.csv")
    dialog = last(tab, AdditionDialog)
    said = [each.text() for each in dialog.sentences]
    assert said == ["1 survey is new (2015).", "3 surveys are already in the record, and count once."]
    dialog.add_button.click()
    add(tab, settle, CASES / "disagrees.csv")
    dialog = last(tab, AdditionDialog)
    assert dialog.conflicts.table.rows[0][:2] == ["Gull Ledge", "2014"]
    dialog.conflicts.buttons[Keep.LATER].click()
    dialog.add_button.click()
    assert coral(tab, "Gull Ledge")[2:] == [(2014, 46), (2015, 22)]
    data_part(tab, "files").remove_button.click()
    assert coral(tab, "Gull Ledge")[2][1] < 40


def test_pasted_cells_without_a_site_can_be_given_one(tab, settle):
    tab.document.set_record(record(batch(visit("Bay", 2019, [30]))))
    QGuiApplication.clipboard().setText("Year\tHard coral (%)\n2020\t20\n2020\t22\n")
    tab.adding.paste()
    settle()
    last(tab, ImportDialog).import_button.click()
    last(tab, AdditionDialog).site.setEditText("bay")
    last(tab, AdditionDialog).add_button.click()
    assert coral(tab, "Bay") == [(2019, 30), (2020, 21)]


def type_in(tab, index, *cells):
    tab.adding.type_in()
    dialog = last(tab, TypingDialog)
    for column, text in enumerate(cells):
        dialog.grid.setItem(index, column, QTableWidgetItem(text))
    return dialog


def test_typed_covers_are_checked_and_grow_whatever_the_language(tab, monkeypatch):
    dialog = type_in(tab, 0, "2019", "", "70", "60")
    dialog.keep_button.click()
    assert "Row 1" in dialog.fault.text()
    dialog.close()
    type_in(tab, 0, "2019", "", "0,5", "").keep_button.click()
    monkeypatch.setattr(translation, "_language", load_language("es"))
    type_in(tab, 1, "2020", "", "20").keep_button.click()
    type_in(tab, 2, "2021", "", "10").keep_button.click()
    assert coral(tab, "") == [(2019, 0.5), (2020, 20), (2021, 10)]
    assert len(tab.document.content.record.batches) == 1


def test_typed_rows_outlive_escape_and_count_as_work(window, tab, qtbot):
    qtbot.keyClick(type_in(tab, 0, "2019", "", "30"), Qt.Key.Key_Escape)
    assert work_of(window).modified and reef_in(tab.document) is None
    type_in(tab, 1, "2020", "", "20").keep_button.click()
    assert coral(tab, "") == [(2019, 30), (2020, 20)]


def test_a_merge_is_offered_and_a_conflict_that_it_brings_is_asked_about(tab):
    sites = [Site(name, {}, 17.1, -61.8) for name in ("Old", "New")]
    early = batch(visit("Old", 2019, [10, 12]), sites=sites)
    tab.document.set_record(record(early, batch(visit("New", 2019, [30, 32]), visit("New", 2022, [20]), sites=sites)))
    assert "renamed" in tab.page["overview"].question.text()
    tab.page.choose("data")
    tab.page["data"].merge_button.click()
    assert "disagree" in tab.page["data"].question.text()
    tab.page["data"].settle_button.click()
    last(tab, ConflictDialog).keep_button.click()
    assert coral(tab, "New") == [(2019, 11), (2022, 20)] and not tab.page["data"].question.isVisible()


def test_each_correction_is_one_step_of_undo(tab, qtbot):
    start = record(batch(visit("A", 2019, [30, 90], 5), visit("B", 2019, [20], 5), visit("C", 2019, [10], 5)))
    tab.document.set_record(start)
    units = data_part(tab, "units")
    units.table.selectRow(1)
    assert units.table.rows[1][4:6] == ["survey.csv", "row 3"]
    units.leave_button.click()
    answer(tab, "Wrong tape")
    assert coral(tab, "A") == [(2019, 30)] and units.table.rows[1][-1] == "Left out: Wrong tape"
    labels = data_part(tab, "labels")
    labels.table.selectRow(1)
    labels.menu.actions()[0].trigger()
    assert coral(tab, "A") == [(2019, 35)]
    events = data_part(tab, "events")
    events.year.setValue(2019)
    events.name.setText("Storm")
    events.add_button.click()
    sites = data_part(tab, "sites")
    sites.column_button.click()
    answer(tab, "Park")
    sites.table.setCurrentIndex(sites.grid.index(0, 1))
    sites.table.selectionModel().select(sites.grid.index(1, 1), QItemSelectionModel.SelectionFlag.Select)
    qtbot.keyClick(sites.table, "Y")
    editor = sites.table.findChild(QLineEdit)
    qtbot.keyClicks(editor, "es")
    qtbot.keyClick(editor, Qt.Key.Key_Return)
    qtbot.waitUntil(lambda: sites.grid.rows[1][1] == "Yes")
    sites.grid.setData(sites.grid.index(0, 2), "-8,5; 119,25")
    sites.grid.setData(sites.grid.index(1, 2), "north")
    sites.grid.setData(sites.grid.index(2, 0), "b")
    last(tab, QMessageBox).defaultButton().click()
    qtbot.waitUntil(lambda: sites.names == ["A", "B"])
    now = tab.document.content.record
    assert now.events == (Event(2019, "Storm"),) and now.details["A"].position == (-8.5, 119.25)
    assert now.details["B"].attributes == {"Park": "Yes"} and coral(tab, "B") == [(2019, 20)]
    for _ in range(6):
        tab.document.undo()
    assert tab.document.content.record is start


def test_the_sites_export_as_geojson(tab, qtbot, tmp_path):
    tab.document.set_record(record(batch(visit("A", 2019, [30]), sites=[Site("A", {"Zone": "Crest"}, -8.0, 200.0)])))
    tab.page.choose("data")
    tab.page["data"].geojson_action.trigger()
    dialog = last(tab, QFileDialog)
    dialog.selectFile(str(tmp_path / "sites.geojson"))
    dialog.accept()
    qtbot.waitUntil((tmp_path / "sites.geojson").exists)
    (feature,) = json.loads((tmp_path / "sites.geojson").read_text())["features"]
    assert feature["geometry"]["coordinates"] == [-160, -8]
    assert (feature["properties"]["coral_grade"], feature["properties"]["Zone"]) == ("good", "Crest")


def test_odd_sites_sort_and_each_has_a_page(tab, settle):
    nan = float("nan")
    visits = [visit("Site 10", 2020, [40]), visit("Site 10", 2021, [30]), visit("Site 2", 2001, [5])]
    visits += [visit("=<b>Coral alone", 2021, [20], nan), visit("Algae alone", 2021, [nan]), visit("", 0, [7])]
    tab.document.set_record(record(batch(*visits)))
    assert not tab.problem()
    tab.document.set_view({"my_reef.page": "sites", "my_reef.sort": "site"})
    table = tab.page["sites"].list.table
    assert table.sites == ["=<b>Coral alone", "Algae alone", "Site 2", "Site 10", ""]
    tab.document.set_view({"my_reef.sort": "coral", "my_reef.descending": True})
    assert table.sites[:3] == ["Site 10", "=<b>Coral alone", "Algae alone"]
    for site in list(table.sites):
        tab.document.set_view({"my_reef.page": "survey", "my_reef.site": site})
        assert not tab.page["sites"].site.grab().isNull() and tab.page["sites"].site.headline.text()
    tab.page.bar.tabBarClicked.emit(1)
    assert table.isVisible()


def test_a_project_of_0_2_0_opens_on_its_site(tab):
    project = read_project(DATA / "project-0.2.0.reef")
    tab.document.load(project.content, project.view)
    page = tab.page["sites"].site
    assert page.isVisible() and page.choice.currentText() == "Simulated Lagoon"
    assert tab.document.content == project.content


def test_surveys_that_cannot_be_read_are_named_and_not_overwritten(tab):
    tab.document.set_section("my_reef", {"format": 99})
    assert "newer" in tab.invitation.problem.text()
    type_in(tab, 0, "2019", "", "30").keep_button.click()
    assert tab.document.content.sections["my_reef"] == {"format": 99}
