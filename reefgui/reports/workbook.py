"""Every table of My reef as one workbook. Covers are percentages, and chances run from 0 to 1."""

from collections.abc import Iterator, Sequence
from typing import Any

from reefgui.base.spreadsheet import Worksheet, workbook_bytes
from reefgui.base.translation import tr
from reefgui.forecast import sentences
from reefgui.forecast.assessment import Assessment
from reefgui.forecast.comparison import Comparison
from reefgui.forecast.projection import LEVELS
from reefgui.reports import findings, options
from reefgui.reports.material import Material
from reefgui.reports.tables import Columns, sheet, status_sheets

_COVER = "0.0%"
_CHANCE = "0.00"
_POINTS = "+0.0;-0.0;0.0"


def workbook_of(material: Material) -> bytes:
    outlooks = [_outlooks(material), _outlooks_by_year(material), _options(material)] if material.outlooks else []
    return workbook_bytes([*status_sheets(material.request.status), *outlooks, _notes(material)])


def _titled_outlooks(material: Material) -> Iterator[tuple[str, Assessment]]:
    for name, site in material.outlooks.items():
        yield material.request.status.site(name).title, site


def _outlooks(material: Material) -> Worksheet:
    columns = [
        (tr("Site"), ""),
        (tr("Last survey"), ""),
        (tr("Ten-year outlook"), ""),
        (tr("Coral in ten years: low"), _COVER),
        (tr("Coral in ten years: middle"), _COVER),
        (tr("Coral in ten years: high"), _COVER),
        (tr("Chance of being on the coral side (0 to 1)"), _CHANCE),
        (tr("Chance of two states (0 to 1)"), _CHANCE),
        (tr("In words"), ""),
        (tr("Track record"), ""),
    ]
    rows = []
    for title, site in _titled_outlooks(material):
        tipping = [site.tipping.coral_side, site.tipping.two_states] if site.tipping_told else [None, None]
        said = " ".join([sentences.headline(site), sentences.out_of_date(site.latest)]).strip()
        outlook = [sentences.verdict_label(site), *site.outlook.coral[-1, ::2]]
        rows.append([title, site.since, *outlook, *tipping, said, " ".join(sentences.trust(site))])
    return sheet(tr("Outlooks"), columns, rows)


def _percentiles(title: str, form: str) -> Columns:
    return [(title.format(level=100 * level), form) for level in LEVELS]


def _year_columns() -> Columns:
    return [
        (tr("Years after the last survey"), ""),
        (tr("Year"), ""),
        *_percentiles(tr("Coral: percentile {level:.0f}"), _COVER),
        *_percentiles(tr("Macroalgae: percentile {level:.0f}"), _COVER),
    ]


def _outlooks_by_year(material: Material) -> Worksheet:
    columns = [(tr("Site"), ""), *_year_columns(), (tr("Chance of more coral than macroalgae (0 to 1)"), _CHANCE)]
    rows = []
    for title, site in _titled_outlooks(material):
        outlook = site.outlook
        leads = outlook.coral_leads if site.macroalgae_trusted else None
        for ahead, year in enumerate(outlook.years):
            macroalgae = [None] * len(LEVELS) if outlook.macroalgae is None else outlook.macroalgae[ahead]
            chance = None if leads is None else leads[ahead]
            rows.append([title, ahead, year if site.since else None, *outlook.coral[ahead], *macroalgae, chance])
    return sheet(tr("Outlooks by year"), columns, rows)


def _options(material: Material) -> Worksheet:
    gains = _percentiles(tr("Gain in coral, in points: percentile {level:.0f}"), _POINTS)
    request = material.request
    rows: list[list[Any]] = []
    if material.overall:
        rows += _option_rows(tr("All sites"), material.overall, request.entries)
    if material.focused and request.focus:
        rows += _option_rows(request.focus[0], material.focused, request.entries)
    return sheet(tr("Options"), [(tr("Sites"), ""), (tr("Option"), ""), *_year_columns(), *gains], rows)


def _option_rows(scope: str, comparison: Comparison, entries: Sequence[options.Entry]) -> Iterator[list[Any]]:
    courses = [(entry.title, comparison.courses[entry.events]) for entry in entries if entry.events]
    for title, course in [(tr("Doing nothing"), comparison.nothing), *courses]:
        for ahead, year in enumerate(comparison.years):
            macroalgae = course.macroalgae[ahead] if comparison.has_macroalgae else [None] * len(LEVELS)
            when = [ahead, year if comparison.since else None]
            yield [scope, title, *when, *course.coral[ahead], *macroalgae, *(100 * course.coral_gain[ahead])]


def _notes(material: Material) -> Worksheet:
    request = material.request
    rows = [(tr("Findings"), text) for text in findings.findings(request.status)]
    rows += [(entry.title, entry.description) for entry in request.entries]
    if request.notes.strip():
        rows.append((tr("Notes"), request.notes.strip()))
    limits = [*findings.cautions(request.status), *sentences.limits(), options.untested()]
    rows += [(tr("How far to trust this"), text) for text in limits]
    return Worksheet(tr("Notes"), [tr("About"), tr("Note")], rows)
