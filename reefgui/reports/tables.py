"""The record and its status as tables for a workbook. Covers are fractions, shown as percentages."""

from collections.abc import Iterable, Sequence
from typing import Any

from reefgui.base.spreadsheet import Worksheet
from reefgui.base.translation import tr
from reefgui.monitoring.doubts import site_title
from reefgui.monitoring.provenance import Standing, UnitEntry, batch_summaries, label_entries, unit_entries
from reefgui.monitoring.status import SiteStatus, Status, attribute_headings
from reefgui.reports.site_findings import change_words
from reefgui.reports.wording import grade_name, group_name
from reefgui.surveys.observations import Group

_COVER = "0.0%"
_POINTS = "+0.0;-0.0;0.0"
# A column's title and its number format.
Columns = Sequence[tuple[str, str]]


def sheet(title: str, columns: Columns, rows: Iterable[Sequence[Any]]) -> Worksheet:
    formats = {index: form for index, (_, form) in enumerate(columns) if form}
    return Worksheet(title, [name for name, _ in columns], rows, formats)


def status_sheets(status: Status) -> list[Worksheet]:
    sheets = [_sites(status), _trends(status), _yearly_means(status), _units(status), _labels(status), _files(status)]
    if status.events:
        rows = [(each.year, each.name) for each in status.events]
        sheets.append(Worksheet(tr("Events"), [tr("Year"), tr("Event")], rows))
    return sheets


def _sites(status: Status) -> Worksheet:
    headings = attribute_headings(status.record)
    scale = status.scale.title
    columns = [
        (tr("Site"), ""),
        (tr("Last survey"), ""),
        (tr("Sampling units"), ""),
        (tr("Coral"), _COVER),
        (tr("Coral grade ({scale})").format(scale=scale), ""),
        (tr("Macroalgae"), _COVER),
        (tr("Macroalgae grade ({scale})").format(scale=scale), ""),
        (tr("Compared with"), ""),
        (tr("Coral before"), _COVER),
        (tr("Change, in points"), _POINTS),
        (tr("95 % interval: low"), _POINTS),
        (tr("95 % interval: high"), _POINTS),
        (tr("Change"), ""),
        *((heading, "") for heading in headings),
    ]
    rows = ([*_latest(site), *_change(site), *map(site.attributes.get, headings)] for site in status.sites)
    return sheet(tr("Sites"), columns, rows)


def _latest(site: SiteStatus) -> list[Any]:
    coral, macroalgae = (grade_name(site.grade[group] or "") for group in (Group.CORAL, Group.MACROALGAE))
    return [site.title, site.year, site.units, site.coral, coral, site.macroalgae, macroalgae]


def _change(site: SiteStatus) -> list[Any]:
    change = site.change
    if change is None:
        return [None] * 6
    in_points = [None if each is None else 100 * each for each in (change.coral, change.low, change.high)]
    return [change.since, change.before, *in_points, change_words(site)]


def _trends(status: Status) -> Worksheet:
    columns = [
        (tr("Group"), ""),
        (tr("Sites"), ""),
        (tr("Year"), ""),
        (tr("Coral"), _COVER),
        (tr("Macroalgae"), _COVER),
        (tr("Share of sites estimated"), "0%"),
    ]
    names = [tr("All sites"), *(group.name for group in status.groups[1:])]
    rows = (
        [name, len(group.averaged), *figures]
        for name, group in zip(names, status.groups, strict=True)
        for figures in zip(group.years, group.coral, group.macroalgae, group.filled, strict=True)
    )
    return sheet(tr("Trends"), columns, rows)


def _yearly_means(status: Status) -> Worksheet:
    columns = [
        (tr("Site"), ""),
        (tr("Year"), ""),
        (tr("Sampling units"), ""),
        (tr("Coral"), _COVER),
        (tr("Coral: standard error"), _COVER),
        (tr("Macroalgae"), _COVER),
        (tr("Macroalgae: standard error"), _COVER),
    ]
    rows = (
        [site.title, each.year, each.units, each.coral, each.coral_se, each.macroalgae, each.macroalgae_se]
        for site in status.sites
        for each in site.years
    )
    return sheet(tr("Yearly means"), columns, rows)


def standing_words(unit: UnitEntry) -> str:
    """Why a unit does not count. Empty if it does."""
    match unit.standing:
        case Standing.LEFT_OUT:
            return tr("Left out: {reason}").format(reason=unit.reason)
        case Standing.DISPLACED:
            return tr("Another file's version counts")
        case Standing.UNDATED:
            return tr("Left out, as it has no year")
    return ""


def place_words(unit: UnitEntry) -> str:
    """Where a unit stands in its file."""
    if not unit.first_row:
        return ""
    span = str(unit.first_row) if unit.first_row == unit.last_row else f"{unit.first_row}–{unit.last_row}"
    place = tr("column {column}").format(column=span) if unit.transposed else tr("row {row}").format(row=span)
    return f"{unit.sheet}, {place}" if unit.sheet else place


def _units(status: Status) -> Worksheet:
    columns = [
        (tr("Site"), ""),
        (tr("Year"), ""),
        (tr("Date"), ""),
        (tr("Sampling unit"), ""),
        (tr("Coral"), _COVER),
        (tr("Macroalgae"), _COVER),
        (tr("File"), ""),
        (tr("Place in the file"), ""),
        (tr("Note"), ""),
    ]
    rows = (
        [site_title(u.site), u.year, u.date, u.name, u.coral, u.macroalgae, u.file, place_words(u), standing_words(u)]
        for u in unit_entries(status.record)
    )
    return sheet(tr("Sampling units"), columns, rows)


def _labels(status: Status) -> Worksheet:
    rows = ([each.name, group_name(each.group), each.cover] for each in label_entries(status.record))
    return sheet(tr("Labels"), [(tr("Label"), ""), (tr("Counts as"), ""), (tr("Mean cover"), _COVER)], rows)


def _files(status: Status) -> Worksheet:
    header = [tr("File"), tr("Sites"), tr("First year"), tr("Last year"), tr("Sampling units"), tr("In use")]
    rows = (
        [each.title, each.sites, each.first_year, each.last_year, each.units, each.in_use]
        for each in batch_summaries(status.record)
    )
    return Worksheet(tr("Files"), header, rows)
