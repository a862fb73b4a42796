"""Covers typed in by hand: a line for each unit, with its year, site, coral and macroalgae between tabs."""

from reefgui.base.errors import InputError
from reefgui.base.translation import tr
from reefgui.monitoring.batch import Batch, Origin
from reefgui.monitoring.summaries import observations_of
from reefgui.surveys.means import Year
from reefgui.surveys.spellings import number, year_in

COLUMNS = 4


def cells_of(typed: str) -> list[list[str]]:
    return [[*line.split("\t"), *[""] * COLUMNS][:COLUMNS] for line in typed.splitlines()]


def typed_batch(typed: str) -> Batch:
    """Raises InputError, naming the row at fault."""
    rows = {place: cells for place, cells in enumerate(cells_of(typed), 1) if any(cells)}
    if not rows:
        raise InputError(tr("Type at least one year with its coral cover."))
    named = any(site for _, site, _, _ in rows.values())
    entries = []
    for place, (year, site, coral, macroalgae) in rows.items():
        fault = _fault(year, site, [number(text) for text in (coral, macroalgae) if text], named=named)
        if fault:
            raise InputError(fault.format(number=place))
        entries.append((site, Year(year_in(year), _share(coral), _share(macroalgae))))
    return Batch(observations_of("", entries, list(rows)), Origin.TYPED, typed=typed)


def _share(text: str) -> float | None:
    return number(text) / 100 if text else None


def _fault(year: str, site: str, covers: list[float], *, named: bool) -> str:
    if not year_in(year):
        return tr("Row {number}: give the year in four digits.")
    if named and not site:
        return tr("Row {number}: give the site, as other rows do.")
    if not covers or not all(0 <= cover <= 100 for cover in covers):
        return tr("Row {number}: give each cover as a number from 0 to 100.")
    return tr("Row {number}: the covers add up to more than 100 %.") if sum(covers) > 100 else ""
