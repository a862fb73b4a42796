import datetime
import json
import re
from dataclasses import replace
from pathlib import Path

import docx
import pytest
from PySide6.QtWidgets import QFileDialog, QMessageBox

import reefgui
from reefgui.forecast import sentences
from reefgui.forecast.options import SUGGESTED
from reefgui.models.library import load_model
from reefgui.monitoring.batch import Batch, Origin
from reefgui.monitoring.record import Record
from reefgui.monitoring.summaries import observations_of
from reefgui.project import options as stored
from reefgui.project.document import Content
from reefgui.project.handover import notice
from reefgui.project.project_file import read_project
from reefgui.project.scenario import Scenario
from reefgui.project.setup import Setup
from reefgui.solvers.timeline import Change
from reefgui.surveys.survey import Survey, Year
from reefgui.ui.models.fit.problem import FitProblem
from reefgui.ui.my_reef.outlook_panel import OutlookPanel
from reefgui.ui.my_reef.report_dialog import ReportDialog
from tests.ui.clipping import clipped_text

DATA = Path(__file__).parents[2] / "data"
NOW = datetime.date.today().year
SITES = {
    "Bay": tuple(Year(NOW - 5 + k, 0.4 * 0.85**k, 0.1 + 0.04 * k, 6, 0.01, 0.01) for k in range(6)),
    "Old": (Year(NOW - 12, 0.3, 0.1),),
    "Algae alone": (Year(NOW, None, 0.4),),
}


@pytest.fixture
def document(window):
    document = window.session.document
    rows = [(name, year) for name, years in SITES.items() for year in years]
    record = Record().with_batch(Batch(observations_of("cover.csv", rows), Origin.SUMMARY))
    document.edit(replace(document.content, record=record))
    window.resize(1093, 614)
    return document


@pytest.fixture
def page(window, document, settle):
    document.set_view({"tab": "my_reef", "my_reef.page": "options", "my_reef.site": "Bay"})
    settle()
    return window.tabs.current.page["options"]


def test_a_site_has_a_range_from_one_survey_and_tipping_only_under_details(window, document, settle):
    document.set_view({"tab": "my_reef", "my_reef.page": "survey", "my_reef.site": "Old"})
    window.session.set_details(True)
    settle()
    panel = window.findChild(OutlookPanel)
    assert sentences.cover(panel.site.outlook.coral[-1, -1]) in panel.headline.text().replace("\u00a0", " ")
    assert "12 years ago" in panel.caution.text() and panel.tipping_button.isHidden()
    document.set_view({"my_reef.example": True, "my_reef.site": "Simulated Lagoon"})
    settle()
    assert panel.tipping_button.isVisible() and not clipped_text(panel.window())
    panel.tipping_button.click()
    message = panel.findChild(QMessageBox)
    assert "not on the coral side" in message.informativeText()
    message.close()
    window.session.set_details(False)
    assert panel.tipping_button.isHidden()


def test_a_ban_stays_a_rise_in_grazing_when_a_site_is_opened_as_a_live_reef(window, document, settle):
    document.put_scenario(Scenario("Ban", (Change(0, "g", 0.45), Change(5, "g", 0.3))))
    document.set_view({"tab": "my_reef", "my_reef.page": "survey", "my_reef.site": "Bay"})
    settle()
    before = document.content
    window.findChild(OutlookPanel).live_button.click()
    assert window.session.live.playing
    window.session.live.stop()
    assert document.setup.start == pytest.approx({"C": SITES["Bay"][-1].coral, "M": SITES["Bay"][-1].macroalgae})
    assert [(each.value, each.relative) for each in document.content.scenarios[0].events] == [
        (1.5, True),
        (pytest.approx(2 / 3, rel=1e-5), True),
    ]
    assert f"its survey of {NOW}" in notice(document.content, {})
    document.undo()
    assert document.content == before


def test_a_stored_handover_is_read_and_a_damaged_one_says_nothing():
    record = json.loads((DATA / "my-reef-handover-1.json").read_text())
    setup = Setup.of(load_model("coral")).with_params(record["rates"]).with_start(record["surveyed"])
    content = Content(setup, sections={"my_reef_handover": record})
    assert "one typical set for Bay" in notice(content, {}) and "its survey of 2020" in notice(content, {})
    moved = replace(content, setup=setup.with_params({"g": 0.77}).with_start({"C": 0.01}))
    assert "changed g" in notice(moved, {}) and "not that of its survey" in notice(moved, {})
    for damaged in (3, {**record, "rates": {"g": "x", "q": 1}}, {**record, "format": 2}):
        assert notice(replace(content, sections={"my_reef_handover": damaged}), {}) == ""


def test_an_option_is_tried_kept_renamed_run_and_removed(window, page, document, settle, qtbot):
    page.editor.sliders["grazing"].setValue(15)
    page.editor.sliders["heat"].setValue(16)
    settle()
    (expected,) = reefgui.outlook(Survey("", {"Bay": SITES["Bay"]}), grazing=1.5, heat=8).sites
    course = page.comparison.courses[page.entries[-1].events]
    assert course.coral[1:] == pytest.approx(expected.coral[1:], abs=1e-3)
    assert page.list.rows[-1].gain == course.final_gain and not clipped_text(window)

    page.keep_button.click()
    qtbot.keyClicks(page.name, "Reserve")
    page.list.rows[0].click()
    kept = stored.options_in(document.content.sections)
    assert kept[:-1] == SUGGESTED and (kept[-1].name, kept[-1].heat) == ("Reserve", 8)
    assert not page.entries[-1].events

    page.list.rows[4].click()
    settle()
    page.run_button.click()
    assert (document.view["tab"], document.content.scenario.name) == ("scenarios", "Reserve")
    assert document.setup.events == kept[-1].scenario_events
    document.set_view({"tab": "my_reef"})
    assert [entry.title for entry in page.entries].count("Reserve") == 1
    page.remove_button.click()
    assert stored.options_in(document.content.sections) == SUGGESTED
    document.undo()
    assert stored.options_in(document.content.sections) == kept


def test_options_for_a_site_without_coral_and_from_a_newer_version_say_why_not(page, document, settle):
    document.set_view({"my_reef.site": "Algae alone"})
    settle()
    assert "no coral cover" in page.headline.text() and all(row.gain is None for row in page.list.rows)
    document.set_section(stored.SECTION, {"format": 99})
    assert "newer" in page.headline.text() and not page.editor.isEnabled()


def test_an_old_project_keeps_its_heat_and_says_once_that_the_result_has_changed(window, page, document, settle):
    document.set_view({"my_reef.depth": 7, "my_reef.heat": 9.0, "my_reef.loss": 0.5})
    page.editor.sliders["grazing"].setValue(15)
    (message,) = window.findChildren(QMessageBox)
    assert "has changed" in message.informativeText()
    message.close()
    draft = page.entries[-1].source
    assert (draft.heat, draft.loss, draft.sensitivity) == (9, 0, "typical")


def test_the_report_is_saved_with_its_title_and_notes(window, page, document, qtbot, tmp_path):
    for suffix in (".docx", ".pdf"):
        window.tabs.current.report_button.click()
        dialog = window.findChildren(ReportDialog)[-1]
        if suffix == ".docx":
            qtbot.keyClicks(dialog.title, "Our <b>reefs")
            qtbot.keyClicks(dialog.notes, "Bleaching seen.")
        assert dialog.title.text() == "Our <b>reefs"
        dialog.buttons[suffix].click()
        chooser = dialog.findChild(QFileDialog)
        chooser.selectFile(str(tmp_path / f"report{suffix}"))
        chooser.accept()
        qtbot.waitUntil((tmp_path / f"report{suffix}").exists, timeout=60_000)
    texts = [each.text for each in docx.Document(tmp_path / "report.docx").paragraphs]
    assert texts[0] == "Our <b>reefs" and "Bleaching seen." in texts and document.content.notes == "Bleaching seen."
    assert re.search(rb"/Type /Page\b", (tmp_path / "report.pdf").read_bytes())


def test_a_fit_goes_on_behind_another_tab_keeps_redo_and_stays_out_of_another_project(window, document, settle):
    view = {"tab": "fit", "my_reef.site": "Bay"}
    document.set_view(view)
    tab = window.tabs.current
    unfitted = document.content
    tab.fit_button.click()
    document.load(unfitted, view)
    settle()
    assert document.content == unfitted

    tab.fit_button.click()
    document.set_view({"tab": "explore"})
    document.set_notes("Kept")
    document.undo()
    settle()
    document.redo()
    fit = FitProblem.of(document).fit
    assert document.content.notes == "Kept" and fit

    document.set_view(view)
    assert "RMSE: Coral" in [row[0] for row in tab.table.rows]
    tab.use_button.click()
    assert document.setup.params["g"] == fit.parameters["g"] and "fit to Bay" in notice(document.content, {})
    document.set_setup(Setup.of(load_model("coral-delay")))
    assert FitProblem.of(document).fit is None


def test_a_project_of_0_2_0_keeps_its_fit_and_scenarios_and_the_old_key_opens_the_fit(window, settle):
    document = window.session.document
    project = read_project(DATA / "project-0.2.0.reef")
    document.load(project.content, {**project.view, "tab": "my_reef", "my_reef.page": "fit"})
    settle()
    assert document.view["tab"] == "fit" and "for each cover" in window.tabs.current.headline.text()
    assert FitProblem.of(document).fit.parameters == project.content.sections["my_reef"]["fits"][0]["parameters"]
    document.set_view({"tab": "my_reef", "my_reef.page": "options"})
    entries = window.tabs.current.page["options"].entries
    assert [each.title for each in entries if isinstance(each.source, Scenario) and each.events] == ["Storm", "Reserve"]
    assert document.content == project.content


def test_a_users_model_is_fitted_once_its_variables_are_named(window, document, settle, make_model):
    document.set_setup(Setup.of(make_model({"x": "-k * x"}, {"k": 0.1}, x="start = 0.2, min = 0, max = 1")))
    document.set_view({"tab": "fit", "my_reef.site": "Bay"})
    tab = window.tabs.current
    assert not tab.fit_button.isEnabled()
    tab.variables["coral"].setCurrentIndex(1)
    tab.fit_button.click()
    settle()
    assert FitProblem.of(document).fit.parameters["k"] == pytest.approx(0.16252, rel=1e-3)
