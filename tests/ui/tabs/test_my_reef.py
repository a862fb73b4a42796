import datetime
import json
import re
from dataclasses import replace
from pathlib import Path

import openpyxl
import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QDialog, QFileDialog, QLabel, QMessageBox, QTableWidgetItem

import reefgui
from reefgui.base import translation
from reefgui.base.languages import load_language
from reefgui.base.streams import final
from reefgui.forecast import sentences
from reefgui.forecast.assessment import assess
from reefgui.models.library import load_model
from reefgui.project.document import Content
from reefgui.project.project_file import SUFFIX, Project, read_project, write_project
from reefgui.project.reef_records import StoredSurvey
from reefgui.project.scenario import Scenario
from reefgui.project.setup import Setup
from reefgui.solvers.timeline import Change
from reefgui.surveys.mapping import SurveyMapping
from reefgui.surveys.recipes import Recipe
from reefgui.surveys.survey import Survey, Year
from reefgui.ui.export import layout
from reefgui.ui.files.work import work_of
from reefgui.ui.my_reef import report
from reefgui.ui.my_reef.handover import notice, written_for
from reefgui.ui.my_reef.reef import Reef
from reefgui.ui.survey_import.preview import Preview
from reefgui.ui.survey_import.typing_dialog import TypingDialog
from tests.ui.clipping import clipped_text

DATA = Path(__file__).parents[2] / "data"
NOW = datetime.date.today().year
JARGON = re.compile("basin|hindcast|rmse|residual|posterior|seed", re.IGNORECASE)
MIXED = {
    "Site 10": tuple(Year(NOW - 9 + k, 0.4 * 0.85**k, 0.1 + 0.04 * k, 6, 0.01, 0.01) for k in range(10)),
    "Site 2": (Year(NOW - 12, 0.3, 0.1),),
    "=<b>Coral alone": tuple(Year(NOW - 5 + k, 0.2, None) for k in range(6)),
    "Algae alone": (Year(NOW, None, 0.4),),
}


@pytest.fixture
def tab(window):
    window.session.document.set_view({"tab": "my_reef"})
    return window.tabs.current


def reef_of(tab):
    return Reef.of(tab.document.content, tab.document.view)


def pick(choice, text):
    choice.setCurrentIndex(choice.findText(text))


def keep(tab, by_site, **more):
    tab.keep(StoredSurvey(Survey("Survey", by_site, **more), Recipe(SurveyMapping())))


def words_on(widget):
    return " ".join(each.text() for each in widget.findChildren(QLabel) if each.isVisible()).replace("\u00a0", " ")


def save(tab, button, path, qtbot):
    button.click()
    dialog = tab.window().findChildren(QFileDialog)[-1]
    dialog.selectFile(str(path))
    dialog.accept()
    qtbot.waitUntil(path.exists, timeout=60_000)


@pytest.fixture
def printed(monkeypatch):
    """The paragraphs of the reports made so far."""
    texts = []

    def paragraph(text, *args, **options):
        texts.append(text.replace("\u00a0", " "))
        return layout.paragraph(text, *args, **options)

    monkeypatch.setattr(report, "paragraph", paragraph)
    return texts


def pages_of(pdf):
    return len(re.findall(rb"/Type /Page\b", pdf))


def test_corrections_are_asked_for_and_kept_for_next_season(tab, settle, tmp_path):
    (path := tmp_path / "a.csv").write_text("Spot,Year,Duros,Hojas\nA,2019,30,10\nB,2019,20,40\n")
    tab.open_file(path)
    settle()
    preview = tab.findChild(Preview)
    assert "hard coral" in preview.question.text()
    assert not preview.import_button.isEnabled()
    for index, group in enumerate(("coral", "macroalgae")):
        preview.labels.selectRow(index)
        preview.assign(group)
    settle()
    pick(preview.form.choices["site_columns"], "Spot")
    settle()
    assert preview.means.rows[1][:4] == ["B", "2019", "20.0 %", "40.0 %"]
    preview.import_button.click()
    settle()
    assert reef_of(tab).survey.sites == ["A", "B"]
    tab.document.undo()
    assert reef_of(tab) is None

    (path := tmp_path / "b.csv").write_text("Spot,Year,Duros,Hojas\nC,2020,25,15\n")
    tab.open_file(path)
    settle()
    preview = tab.findChild(Preview)
    assert "earlier file" in preview.status.text()
    assert preview.means.rows == [["C", "2020", "25.0 %", "15.0 %", "1"]]
    preview.reject()


def test_pasted_cells_without_dates_or_macroalgae(tab, settle):
    QGuiApplication.clipboard().setText("Coral\tAlgae\n30\t50\n40\t50\n")
    tab.paste()
    settle()
    tab.findChild(Preview).import_button.click()
    for key in ("sites", "fit", "survey"):
        tab.page.choose(key)
        settle()
        assert not tab.problem()
    page = tab.page["survey"]
    assert "cannot tell" in page.headline.text() and "An undated survey found 35 % coral." in words_on(page)
    assert page.plots["coral"].axis_titles[0] == "Years after the survey" and page.plots["macroalgae"].isHidden()
    tab.page.choose("fit")
    tab.page["fit"].fit_button.click()
    settle()
    assert "no dates" in tab.page["fit"].verdict.text()


def test_typed_covers_are_checked_and_can_be_added_to(tab, settle):
    def type_row(index, *cells):
        dialog = tab.findChild(TypingDialog)
        for column, text in enumerate(cells):
            dialog.grid.setItem(index, column, QTableWidgetItem(text))
        dialog.keep_button.click()
        return dialog

    tab.type_in()
    assert "Row 1" in type_row(0, "2019", "", "70", "60").fault.text()
    type_row(0, "2019", "", "0,5", "0.8")
    settle()
    tab.type_in()
    type_row(1, "2020", "", "12", "")
    assert [(each.year, each.coral, each.macroalgae) for each in reef_of(tab).years] == [
        (2019, 0.005, 0.008),
        (2020, 0.12, None),
    ]


def test_a_second_file_of_the_same_name_is_kept_too(tab):
    keep(tab, {"A": (Year(2019, 0.3, 0.1),)})
    keep(tab, {"A": (Year(2020, 0.2, 0.1),)})
    assert [each.survey.name for each in reef_of(tab).records.entries] == ["Survey", "Survey (2)"]
    assert reef_of(tab).years[0].year == 2020


def type_in(tab, index, *cells):
    tab.type_in()
    dialog = tab.findChildren(TypingDialog)[-1]
    for column, text in enumerate(cells):
        dialog.grid.setItem(index, column, QTableWidgetItem(text))
    return dialog


def test_typed_covers_grow_whatever_the_language(tab, monkeypatch):
    type_in(tab, 0, "2019", "", "30").keep_button.click()
    monkeypatch.setattr(translation, "_language", load_language("es"))
    type_in(tab, 1, "2020", "", "20").keep_button.click()
    type_in(tab, 2, "2021", "", "10").keep_button.click()
    assert [each.year for each in reef_of(tab).years] == [2019, 2020, 2021]


def test_typed_rows_outlive_escape_and_count_as_work(window, tab, qtbot):
    qtbot.keyClick(type_in(tab, 0, "2019", "", "30"), Qt.Key.Key_Escape)
    assert work_of(window).modified and reef_of(tab) is None
    type_in(tab, 1, "2020", "", "20").keep_button.click()
    assert [each.year for each in reef_of(tab).years] == [2019, 2020]


def test_an_import_shows_the_outlook_with_no_button_to_press(window, tab, settle):
    window.resize(1093, 614)
    keep(tab, MIXED, warnings=("Half of the cover is unknown.",), notes=("Read as percentages.",))
    settle()
    page, site = tab.page["survey"], assess("Site 10", MIXED["Site 10"])
    assert tab.side.isVisible() and not window.model_side.values_panel.isVisible() and not window.verdict.isVisible()
    assert sentences.headline(site) in words_on(page) and page.cautions.lines == ["Half of the cover is unknown."]
    fan = next(mark for mark in page.plots["coral"].marks if mark.label.startswith("Range"))
    assert fan.high[1:] == pytest.approx(100 * site.outlook.coral[1:, -1]) and list(fan.x) == list(range(NOW, NOW + 11))
    assert fan.low[0] == fan.high[0] == pytest.approx(100 * site.latest.coral)
    assert 41 <= page.plots["coral"].spans[1][1] < 55
    for index, expected in enumerate(["Track record", "12 years ago", "do not record macroalgae", "no coral cover"]):
        tab.side.sites.setCurrentRow(index)
        settle()
        assert expected in words_on(page) and not JARGON.search(words_on(page))
        assert not tab.problem() and not clipped_text(window)


def test_the_controls_give_what_the_public_function_gives(tab, settle):
    keep(tab, {"Bay": MIXED["Site 10"]})
    settle()
    page = tab.page["survey"]
    headline = page.headline.text()
    page.what_if.grazing.setValue(15)
    page.what_if.loss.setValue(8)
    settle()
    (expected,) = reefgui.outlook(reef_of(tab).survey, grazing=1.5, loss=0.4).sites
    assert page.tried.coral == pytest.approx(expected.coral)
    assert "50 % more" in words_on(page) and page.headline.text() == headline
    pick(page.what_if.measure, "Hardy reef")
    page.what_if.loss.setValue(16)
    settle()
    (expected,) = reefgui.outlook(reef_of(tab).survey, grazing=1.5, heat=8, sensitivity="hardy").sites
    assert page.tried.coral == pytest.approx(expected.coral)
    page.what_if.reset.click()
    settle()
    assert page.tried is None and not reef_of(tab).events


def test_a_ban_stays_a_rise_in_grazing_after_the_site_is_opened_in_explore(window, tab, settle, tmp_path):
    document = tab.document
    document.put_scenario(Scenario("Ban", (Change(0, "g", 0.4),)))
    keep(tab, {"Bay": MIXED["Site 10"]})
    settle()
    page = tab.page["survey"]
    pick(page.what_if.scenario, "Ban")
    settle()
    assert page.tried.coral[-1, 2] > page.site.outlook.coral[-1, 2]
    before, last = document.content, MIXED["Site 10"][-1]
    page.explore_button.click()
    settle()
    assert document.setup.start == pytest.approx({"C": last.coral, "M": last.macroalgae})
    assert "Bay" in window.verdict.notice.text() and f"its survey of {NOW}" in window.verdict.notice.text()
    write_project(tmp_path / f"reef{SUFFIX}", Project(document.content, document.view))
    reopened = read_project(tmp_path / f"reef{SUFFIX}")
    assert Reef.of(reopened.content, reopened.view).events[0].value == pytest.approx(0.4 / 0.3)
    assert notice(reopened.content, reopened.view) == window.verdict.notice.text()

    tab.session.change_setup(lambda setup: setup.with_params({"g": 0.5}).with_start({"C": 0.3}))
    assert "changed g" in window.verdict.notice.text() and "not that of its survey" in window.verdict.notice.text()
    document.set_setup(Setup.of(load_model("coral")))
    assert not window.verdict.notice.isVisible()
    for _ in range(3):
        document.undo()
    assert document.content == before


def test_a_stored_handover_is_read_and_a_damaged_one_says_nothing():
    record = json.loads((DATA / "my-reef-handover-1.json").read_text())
    setup = Setup.of(load_model("coral")).with_params(record["rates"]).with_start(record["surveyed"])
    content = Content(setup, sections={"my_reef_handover": record})
    assert "one typical set for Bay" in notice(content, {}) and "its survey of 2020" in notice(content, {})
    assert written_for(content, Scenario("Ban", (Change(2, "g", 0.4),)))["g"] == 0.3
    for damaged in (3, {**record, "rates": {"g": "x", "q": 1}}, {**record, "format": 2}):
        assert notice(replace(content, sections={"my_reef_handover": damaged}), {}) == ""


def test_all_sites_sort_by_value_and_agree_with_their_own_pages(window, tab, settle, qtbot):
    window.resize(1093, 614)
    keep(tab, MIXED, warnings=("Odd units.",), warned_sites={"Odd units.": ("Site 2",)})
    assert not tab.page["survey"].cautions.lines
    tab.page.choose("sites")
    settle()
    page = tab.page["sites"]
    assert page.cautions.lines == ["Odd units. This concerns Site 2."]
    table = page.table

    def cells(title):
        return [row[table.header.index(title)] for row in table.rows]

    assert cells("Site") == ["=<b>Coral alone", "Algae alone", "Site 2", "Site 10"]
    assert cells("Last survey")[2:] == [f"{NOW - 12} (old)", str(NOW)] and cells("Recent trend")[3] == "▼ Falling"
    assert cells("Ten-year outlook")[3].endswith(sentences.verdict_label(assess("Site 10", MIXED["Site 10"])))
    assert not JARGON.search(words_on(page)) and not clipped_text(window)
    for expected in (["9.3 %", "20 %", "30 %", "–"], ["30 %", "20 %", "9.3 %", "–"]):
        table.horizontalHeader().sectionClicked.emit(table.header.index("Coral"))
        settle()
        assert cells("Coral") == expected
    table.selectRow(0)
    qtbot.keyClick(table, Qt.Key.Key_Return)
    assert tab.page["survey"].isVisible() and tab.page["survey"].name.words == "Site 2"


def test_the_report_and_the_workbook_say_what_the_page_says(tab, settle, qtbot, printed, tmp_path):
    tab.document.put_scenario(Scenario("Ban", (Change(0, "g", 0.4),)))
    keep(tab, MIXED, warnings=("Half of the cover is unknown.",))
    # Before any outlook is ready.
    save(tab, tab.report_button, tmp_path / "report.pdf", qtbot)
    save(tab, tab.workbook_button, tmp_path / "tables.xlsx", qtbot)
    settle()
    page, text = tab.page["survey"], " ".join(printed)
    headline = page.headline.text().replace("\u00a0", " ")
    for sentence in (headline, *page.cautions.lines, *page.tipping.lines, *page.help.lines, *page.record.lines):
        assert sentence in text
    assert "Ban" in text and not JARGON.search(text) and pages_of((tmp_path / "report.pdf").read_bytes()) <= 2
    book = openpyxl.load_workbook(tmp_path / "tables.xlsx")
    assert book.sheetnames == ["Sites", "Surveys", "Outlooks", "What if", "Notes"]
    sites = {row[0]: row for row in book["Sites"].values}
    assert sites["Site 10"][6:9] == pytest.approx(page.site.outlook.coral[-1, ::2]) and headline in sites["Site 10"]
    assert sites["Site 2"][9:11] == (None, None) and book["Sites"]["A2"].data_type == "s"
    assert ("Warning", "Half of the cover is unknown.") in list(book["Notes"].values)
    assert not [each for each in tab.findChildren(QDialog) if each.isVisible()]


def test_a_long_list_of_sites_gives_way_to_keep_the_report_to_two_pages(tab, settle, printed):
    keep(tab, MIXED)
    settle()
    rows = [replace(row, site=f"{row.site} {n}" if n else row.site) for n in range(60) for row in tab.overview.rows]
    assert pages_of(report.report_pdf(final(report.stream_findings(reef_of(tab), rows)))) == 2
    assert any(re.match(r"The workbook has \d+ more sites", text) for text in printed)


def test_a_fit_goes_on_behind_another_tab_and_is_judged_for_each_cover(window, tab, settle):
    document = tab.document
    document.set_view({"my_reef.example": True, "my_reef.page": "fit", "my_reef.site": "Simulated Lagoon"})
    page = tab.page["fit"]
    page.fit_button.click()
    document.set_view({"tab": "explore"})
    settle()
    fit = reef_of(tab).fit
    assert fit.parameters["g"] == pytest.approx(0.3, abs=0.03)
    document.set_view({"tab": "my_reef"})
    assert [row[2] for row in page.table.rows if row[0] in ("RMSE: Coral", "RMSE: Macroalgae")] == [
        "Beats a flat line"
    ] * 2
    page.use_button.click()
    assert document.setup.params["g"] == fit.parameters["g"]
    assert document.setup.start["C"] == pytest.approx(reef_of(tab).years[-1].coral)
    assert "least-squares fit to Simulated Lagoon" in window.verdict.notice.text()
    document.set_setup(Setup.of(load_model("coral-delay")))
    assert reef_of(tab).fit is None and not window.verdict.notice.text()


def test_a_late_fit_keeps_redo_and_stays_out_of_another_project(tab, settle):
    document = tab.document
    view = {"tab": "my_reef", "my_reef.example": True, "my_reef.page": "fit"}
    document.set_view(view)
    empty = document.content
    tab.fitter.start()
    document.load(empty, view)
    settle()
    assert document.content == empty
    tab.fitter.start()
    document.set_notes("Kept")
    document.undo()
    settle()
    document.redo()
    assert document.content.notes == "Kept" and reef_of(tab).fit


def test_an_old_project_keeps_its_heat_and_says_once_that_the_result_has_changed(tab, settle):
    tab.document.set_view({"my_reef.example": True, "my_reef.depth": 7, "my_reef.heat": 9.0})
    settle()
    tab.page["survey"].what_if.grazing.setValue(15)
    (message,) = tab.window().findChildren(QMessageBox)
    assert "has changed" in message.informativeText()
    message.close()
    assert reef_of(tab).events[-1].degree_heating_weeks == 9 and not reef_of(tab).has_depth


def test_a_project_of_0_2_0_opens_on_its_site_with_its_fit(tab, settle):
    project = read_project(DATA / "project-0.2.0.reef")
    tab.document.load(project.content, project.view)
    settle()
    page = tab.page["survey"]
    assert page.isVisible() and page.name.words == "Simulated Lagoon" and page.site
    assert [name for name, each in reef_of(tab).scenarios.items() if each.applies] == ["Storm", "Reserve"]
    tab.page.choose("fit")
    settle()
    assert reef_of(tab).fit.parameters == project.content.sections["my_reef"]["fits"][0]["parameters"]
    assert "for each cover" in tab.page["fit"].verdict.text() and not tab.problem()
    assert tab.document.content == project.content


@pytest.mark.parametrize("equations", [{"x": "-x * (1 + sin(t))"}, {"x": "x * (0.5 - x - y)", "y": "y * (0.4 - y)"}])
def test_a_users_model_once_its_variables_are_named(window, tab, settle, make_model, equations):
    tab.document.set_setup(Setup.of(make_model(equations, x="start = 0.2, min = 0, max = 1")))
    tab.open_example()
    tab.page.choose("fit")
    assert reef_of(tab).subject is None
    for choice, name in zip(tab.page["fit"].variables.values(), equations, strict=False):
        pick(choice, name)
    for key in tab.pages():
        settle()
        assert not tab.problem()
        assert window.minimumSizeHint().height() <= 700
        assert (reef_of(tab).fit is not None) == (key == "fit")


def test_surveys_from_a_newer_version_are_not_overwritten(tab):
    tab.document.set_section("my_reef", {"format": 99})
    assert "newer" in tab.welcome.text()
    tab.open_example()
    tab.findChild(QMessageBox).close()
    assert tab.document.content.sections["my_reef"] == {"format": 99}
