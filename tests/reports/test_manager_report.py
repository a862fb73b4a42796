import io
import json
from pathlib import Path

import docx
import openpyxl
import pytest

from reefgui.base.errors import InputError
from reefgui.base.streams import final
from reefgui.forecast import sentences
from reefgui.forecast.options import SUGGESTED, Option
from reefgui.models.library import load_model
from reefgui.monitoring.batch import Batch, Origin
from reefgui.monitoring.record import Record
from reefgui.monitoring.status import status_of
from reefgui.monitoring.summaries import observations_of
from reefgui.project.document import Content
from reefgui.project.report_details import SECTION, ReportDetails, SitePages, details_in
from reefgui.project.scenario import Scenario
from reefgui.project.setup import Setup
from reefgui.reports import findings, options
from reefgui.reports.document import Bullets, Heading, Paragraph, Report, Table
from reefgui.reports.manager_report import manager_report
from reefgui.reports.material import ReportRequest, stream_material
from reefgui.reports.word import word_bytes
from reefgui.reports.workbook import workbook_of
from reefgui.solvers.timeline import Trigger
from reefgui.surveys.survey import Year

SITES = {
    "Falling": [Year(2020, 0.42, 0.05, 6, 0.01, 0.01), Year(2024, 0.13, 0.2, 6, 0.01, 0.01)],
    "=<b>Steady": [Year(2020, 0.3, 0.1, 6, 0.02, 0.01), Year(2024, 0.31, 0.1, 6, 0.02, 0.01)],
    "Algae alone": [Year(2024, None, 0.4)],
}


def material_of(sites, **request):
    rows = [(name, year) for name, years in sites.items() for year in years]
    status = status_of(Record((Batch(observations_of("cover.csv", rows), Origin.SUMMARY),)))
    return final(stream_material(ReportRequest(status, **request)))


@pytest.fixture(scope="module")
def material():
    scenarios = (Scenario("Cull", (Trigger(0, "M", 0.5, "M", 0.4),)), Scenario("Copy", SUGGESTED[0].scenario_events))
    entries = options.entries_in(Content(Setup.of(load_model("coral")), scenarios=scenarios))
    return material_of(
        SITES,
        details=ReportDetails("Our reefs", "The team", "June", SitePages.ATTENTION),
        entries=[*entries, options.Entry.of(Option("Cyclone", loss=0.5))],
        notes="First note\n\nSecond\x00note",
        focus=("Falling", ("Falling",)),
    )


def sections_of(report):
    sections = {}
    for block in report.blocks:
        if isinstance(block, Heading):
            blocks = sections[block.text] = []
        else:
            blocks.append(block)
    return sections


def test_the_report_puts_what_was_observed_first_and_drops_nothing(material):
    report = manager_report(material)
    sections = sections_of(report)
    assert list(sections) == [
        *("Findings", "Overview", "Sites that need attention", "Outlook and options", "Options for Falling"),
        *("Notes", "How far to trust this", "Falling"),
    ]
    assert (report.title, report.byline) == ("Our reefs", "The team  ·  June")
    assert sections["Findings"][0].items == findings.findings(material.request.status)
    assert [row[:4] for row in sections["Sites that need attention"][0].rows] == [
        ["Falling", "42 % in 2020", "13 % in 2024", "A clear fall"]
    ]
    (table,) = (block for block in sections["Outlook and options"] if isinstance(block, Table))
    gains = {row[0]: row[3] for row in table.rows}
    assert list(gains) == ["Doing nothing", "More grazing", "Removing algae", "Planting coral", "Heat waves", "Cyclone"]
    assert gains["Planting coral"].startswith("+") and gains["Cyclone"].startswith("−")
    said = " ".join(block.text for block in sections["Outlook and options"] if isinstance(block, Paragraph))
    assert "untested in the field" in said and "“Cull” is left out" in said
    assert "in: More grazing, Removing algae, Planting coral and Heat waves." in said
    assert len(sections["Notes"]) == 2


@pytest.mark.parametrize(
    "sites",
    [
        {"": [Year(None, 0.3, None)]},
        {"Algae": [Year(2020, None, 0.4)]},
        {"A": [Year(2020, 0.5, 0)], "B": SITES["Algae alone"]},
    ],
)
def test_a_thin_record_gives_a_report_without_empty_parts(sites):
    material = material_of(
        sites, entries=[options.Entry.of(SUGGESTED[0])], details=ReportDetails(site_pages=SitePages.ALL)
    )
    report = manager_report(material)
    assert all(sections_of(report).values()) and "None" not in repr(report.blocks)
    assert openpyxl.load_workbook(io.BytesIO(workbook_of(material))).sheetnames[-1] == "Notes"


def test_two_options_of_one_kind_have_different_titles():
    entries = options.entries_in(Content(Setup.of(load_model("coral"))), Option(grazing=2))
    assert [entries[0].title, entries[-1].title] == ["More grazing", "More grazing (2)"]


def test_one_season_with_no_critical_site_lists_those_that_macroalgae_lead():
    covers = {"Clean": (0.3, 0.1), "Weedy": (0.15, 0.3), "Weedier": (0.08, 0.5)}
    report = manager_report(material_of({name: [Year(2024, *each)] for name, each in covers.items()}))
    table, rule = sections_of(report)["Sites that need attention"]
    assert [row[0] for row in table.rows] == ["Weedier", "Weedy"] and "fall" not in rule.text


def test_the_workbook_has_the_numbers_of_the_report(material):
    book = openpyxl.load_workbook(io.BytesIO(workbook_of(material)))
    assert book.sheetnames[-4:] == ["Outlooks", "Outlooks by year", "Options", "Notes"]
    sites = {row[0].value: row for row in book["Outlooks"].iter_rows(min_row=2)}
    falling = material.outlooks["Falling"]
    assert [cell.value for cell in sites["Falling"][3:6]] == pytest.approx(falling.outlook.coral[-1, ::2])
    assert sites["Falling"][8].value.startswith(sentences.headline(falling)) and sites["Falling"][6].value is None
    assert sites["=<b>Steady"][0].data_type == "s"
    (last,) = (row for row in book["Options"].values if row[:3] == ("All sites", "Cyclone", 10))
    assert last[-3] == pytest.approx(100 * material.overall.courses[Option(loss=0.5).events].final_gain.middle)


def test_word_gets_real_headings_lists_and_tables(material):
    table = sections_of(manager_report(material))["Sites that need attention"][0]
    blocks = [Heading("<w:p>&"), Bullets(["One", "Two\x00\ud800"]), table]
    document = docx.Document(io.BytesIO(word_bytes(Report("T" * 300, "Me", "Me, today", "ReefGUI", blocks), {})))
    styled = [(each.style.name, each.text.strip()) for each in document.paragraphs]
    assert styled[2:5] == [("Heading 1", "<w:p>&"), ("List Bullet", "One"), ("List Bullet", "Two")]
    assert [cell.text for cell in document.tables[0].rows[1].cells][:2] == ["Falling", "42\u00a0% in 2020"]
    assert document.core_properties.author == "Me"


def test_saved_details_are_read_and_damaged_ones_refused():
    saved = json.loads((Path(__file__).parents[1] / "data" / "my-reef-report-1.json").read_text())
    details = details_in({SECTION: saved})
    assert details == ReportDetails("Our reefs", "The team", "June 2026", SitePages.ATTENTION)
    assert details.to_json() == saved
    for damaged in ([], saved | {"format": 2}, saved | {"site_pages": "some"}, saved | {"title": "x" * 999}):
        with pytest.raises(InputError):
            details_in({SECTION: damaged})
