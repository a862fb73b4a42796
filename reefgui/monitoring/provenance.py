"""What lies behind the record's numbers: its files, their labels, and each sampling unit with its rows."""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum, auto

import numpy as np

from reefgui.base.arrays import Bools, Floats, Ints
from reefgui.monitoring.batch import Origin
from reefgui.monitoring.record import Record
from reefgui.monitoring.unit_table import known
from reefgui.surveys.means import observation_covers
from reefgui.surveys.observations import Group, Observations
from reefgui.surveys.vocabulary import key_of


class Standing(Enum):
    COUNTS = auto()
    LEFT_OUT = auto()
    # Another batch's version of its survey counts.
    DISPLACED = auto()
    UNDATED = auto()


@dataclass(frozen=True)
class UnitEntry:
    """`number` is its row in the unit table. Its rows in the file are 0 where unknown, and columns if `transposed`."""

    number: int
    site: str
    year: int | None
    date: str
    name: str
    coral: float | None
    macroalgae: float | None
    file: str
    sheet: str
    first_row: int
    last_row: int
    transposed: bool
    standing: Standing
    reason: str


@dataclass(frozen=True)
class BatchSummary:
    title: str
    sites: int
    first_year: int | None
    last_year: int | None
    units: int
    in_use: int


@dataclass(frozen=True)
class LabelEntry:
    name: str
    group: Group
    cover: float


def unit_entries(record: Record, site: str | None = None) -> Iterator[UnitEntry]:
    """Those of one site, or of all, whether they count or not."""
    units = record.units
    wanted = np.ones(len(units), bool) if site is None else units.site == units.site_names.index(site)
    displaced = {unit for each in record.overlaps for unit in each.set_aside}
    for batch_number in np.unique(units.batch[wanted]).tolist():
        batch = record.batches[batch_number]
        table = batch.observations
        title = batch.title
        first_rows, last_rows = row_spans(table)
        own = np.flatnonzero(wanted & (units.batch == batch_number))
        covers = [known(units.covers[group][own]) for group in (Group.CORAL, Group.MACROALGAE)]
        for number, index, coral, macroalgae in zip(own.tolist(), units.index[own].tolist(), *covers, strict=True):
            if record.in_use[number]:
                standing = Standing.COUNTS
            elif index in batch.left_out:
                standing = Standing.LEFT_OUT
            else:
                standing = Standing.DISPLACED if number in displaced else Standing.UNDATED
            yield UnitEntry(
                number=number,
                site=units.site_names[units.site[number]],
                year=int(units.year[number]) or None,
                date=units.dates[number],
                name=units.names[number],
                coral=coral,
                macroalgae=macroalgae,
                file=title,
                sheet=table.units.sheet[index],
                first_row=int(first_rows[index]),
                last_row=int(last_rows[index]),
                transposed=table.transposed,
                standing=standing,
                reason=batch.left_out.get(index, ""),
            )


def row_spans(table: Observations) -> tuple[Ints, Ints]:
    """The first and the last row of each unit."""
    rows = table.row.astype(np.int64)
    last = np.zeros(len(table.units), np.int64)
    np.maximum.at(last, table.unit, rows)
    first = last.copy()
    np.minimum.at(first, table.unit, rows)
    return first, last


def batch_summaries(record: Record) -> list[BatchSummary]:
    units = record.units
    summaries = []
    for number, batch in enumerate(record.batches):
        own = units.batch == number
        years = units.year[own & (units.year > 0)].tolist()
        summary = BatchSummary(
            title=batch.title,
            sites=len(np.unique(units.site[own])),
            first_year=min(years, default=None),
            last_year=max(years, default=None),
            units=int(own.sum()),
            in_use=int(record.in_use[own].sum()),
        )
        summaries.append(summary)
    return summaries


def label_entries(record: Record) -> list[LabelEntry]:
    """The files' labels, which can be regrouped, with their mean cover over all the files' units."""
    from_files = [batch.origin in (Origin.FILE, Origin.PASTED) for batch in record.batches]
    return _mean_covers(record, np.array(from_files, bool)[record.units.batch])


def composition(record: Record, site: str, year: int | None) -> list[LabelEntry]:
    """What covered a site in one year."""
    chosen = np.zeros(len(record.units), bool)
    chosen[record.visits[site, year]] = True
    return _mean_covers(record, chosen)


def _mean_covers(record: Record, chosen: Bools) -> list[LabelEntry]:
    """Of each label over the chosen units, the largest first. Units in which it was not measured do not count."""
    units = record.units
    names: dict[tuple[str, Group], str] = {}
    sums: dict[tuple[str, Group], Floats] = {}
    for number in np.unique(units.batch[chosen]).tolist():
        table = record.tables[number]
        own = chosen & (units.batch == number)
        weights = np.zeros(len(table.units))
        weights[units.index[own]] = units.weight[own]
        covers = observation_covers(table)
        covered = np.bincount(table.label, weights[table.unit] * np.nan_to_num(covers), len(table.labels))
        unmeasured = np.bincount(table.label, weights[table.unit] * np.isnan(covers), len(table.labels))
        for label, parts in zip(table.labels, np.column_stack([covered, unmeasured]), strict=True):
            key = key_of(label.name), label.group
            names.setdefault(key, label.name)
            sums[key] = sums.get(key, 0) + parts
    total = units.weight[chosen].sum()
    entries = [
        LabelEntry(names[key], key[1], float(covered / (total - unmeasured)) if total > unmeasured else 0.0)
        for key, (covered, unmeasured) in sums.items()
    ]
    return sorted(entries, key=lambda each: -each.cover)
