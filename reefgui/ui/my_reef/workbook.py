"""The tables of My reef as a workbook. Covers are percentages, and chances run from 0 to 1."""

from collections.abc import Iterator, Sequence
from typing import Any

from reefgui.base.spreadsheet import Worksheet, workbook_bytes
from reefgui.base.translation import tr
from reefgui.forecast import sentences
from reefgui.forecast.projection import LEVELS, Projection
from reefgui.ui.my_reef import outlooks
from reefgui.ui.my_reef.outlooks import SiteRow
from reefgui.ui.my_reef.report import Findings
from reefgui.ui.my_reef.sites_page import in_order

_COVER, _CHANCE = "0.0%", "0.00"
# A column's title and its number format.
_Columns = Sequence[tuple[str, str]]


def workbook_of(findings: Findings) -> bytes:
    rows = in_order(findings.rows, findings.reef.view)
    return workbook_bytes([_sites(rows), _surveys(rows), _outlooks(rows), *_trials(findings), _notes(findings)])


def _sheet(title: str, columns: _Columns, rows: Any) -> Worksheet:
    return Worksheet(
        title, [name for name, _ in columns], rows, {i: form for i, (_, form) in enumerate(columns) if form}
    )


def _sites(rows: Sequence[SiteRow]) -> Worksheet:
    columns = [
        (tr("Site"), ""),
        (tr("Last survey"), ""),
        (tr("Coral"), _COVER),
        (tr("Macroalgae"), _COVER),
        (tr("Recent trend"), ""),
        (tr("Ten-year outlook"), ""),
        (tr("Coral in ten years: low"), _COVER),
        (tr("Coral in ten years: middle"), _COVER),
        (tr("Coral in ten years: high"), _COVER),
        (tr("Chance of being on the coral side (0 to 1)"), _CHANCE),
        (tr("Chance of two states (0 to 1)"), _CHANCE),
        (tr("In words"), ""),
        (tr("Track record"), ""),
    ]

    def cells(row: SiteRow) -> list[Any]:
        surveyed, found = [row.title, row.latest.year, row.latest.coral, row.latest.macroalgae], row.summary
        if found is None:
            return [*surveyed, *[None] * 7, row.refusal]
        tipping = (found.tipping.coral_side, found.tipping.two_states) if found.tipping else (None, None)
        outlook = found.trend_label, found.verdict_label, *found.outlook.coral[-1, ::2]
        return [*surveyed, *outlook, *tipping, found.headline, found.record]

    return _sheet(tr("Sites"), columns, map(cells, rows))


def _surveys(rows: Sequence[SiteRow]) -> Worksheet:
    covers = tr("Coral"), tr("Coral: standard error"), tr("Macroalgae"), tr("Macroalgae: standard error")
    columns = [(tr("Site"), ""), (tr("Year"), ""), *((title, _COVER) for title in covers), (tr("Sampling units"), "")]
    cells = (
        [row.title, each.year, each.coral, each.coral_se, each.macroalgae, each.macroalgae_se, each.units]
        for row in rows
        for each in row.years
    )
    return _sheet(tr("Surveys"), columns, cells)


def _year_columns() -> _Columns:
    titles = tr("Coral: percentile {level:.0f}"), tr("Macroalgae: percentile {level:.0f}")
    return [
        (tr("Years after the last survey"), ""),
        (tr("Year"), ""),
        *((title.format(level=100 * level), _COVER) for title in titles for level in LEVELS),
        (tr("Chance of more coral than macroalgae (0 to 1)"), _CHANCE),
    ]


def _year_rows(row: SiteRow, projection: Projection) -> Iterator[list[Any]]:
    """As on the page, there is no chance where the surveys cannot tell."""
    leads = projection.coral_leads if row.summary and row.summary.macroalgae_trusted else None
    for ahead, year in enumerate(projection.years):
        algae = [None] * len(LEVELS) if projection.macroalgae is None else projection.macroalgae[ahead]
        chance = None if leads is None else leads[ahead]
        yield [ahead, year if row.latest.year else None, *projection.coral[ahead], *algae, chance]


def _outlooks(rows: Sequence[SiteRow]) -> Worksheet:
    cells = (
        [row.title, row.summary.verdict_label, *year]
        for row in rows
        if row.summary
        for year in _year_rows(row, row.summary.outlook)
    )
    return _sheet(tr("Outlooks"), [(tr("Site"), ""), (tr("Ten-year outlook"), ""), *_year_columns()], cells)


def _trials(findings: Findings) -> list[Worksheet]:
    (row,) = (each for each in findings.rows if each.site == findings.reef.site)
    cells = [
        [row.title, trial.name or tr("What if"), *year]
        for trial in findings.trials
        if trial.projection
        for year in _year_rows(row, trial.projection)
    ]
    return [_sheet(tr("What if"), [(tr("Site"), ""), (tr("Scenario"), ""), *_year_columns()], cells)] if cells else []


def _notes(findings: Findings) -> Worksheet:
    survey = findings.reef.survey
    stale = ((row.title, sentences.out_of_date(row.latest)) for row in findings.rows)
    rows = [
        (tr("Survey"), survey.name),
        *((tr("Warning"), warning) for warning in outlooks.survey_warnings(survey)),
        *((title, text) for title, text in stale if text),
        *((tr("How to read this"), text) for text in sentences.limits()),
        *((trial.name or tr("What if"), trial.explanation) for trial in findings.trials),
        *((tr("How the survey was read"), note) for note in survey.notes),
    ]
    return Worksheet(tr("Notes"), [tr("About"), tr("Note")], rows)
