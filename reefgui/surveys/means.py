"""From observations to covers: those of each sampling unit, and the mean of each year."""

import math
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from reefgui.base.arrays import Bools, Floats
from reefgui.surveys.observations import SEABED, Group, Observations, Scale

Numbering = NDArray[np.integer]
WHOLE = {Scale.PERCENT: 100.0, Scale.FRACTION: 1.0}
# Large tables are summed in parts, to keep the temporary arrays small.
_CHUNK = 1 << 20


@dataclass(frozen=True)
class Year:
    """Means over `units` sampling units, with their standard errors. None where unknown."""

    year: int | None
    coral: float | None
    macroalgae: float | None
    units: int = 1
    coral_se: float | None = None
    macroalgae_se: float | None = None


def _labels_in(table: Observations, groups: Collection[Group]) -> Bools:
    return np.array([label.group in groups for label in table.labels], bool)


def unit_sums(table: Observations, groups: Collection[Group], *, skip_gaps: bool = False) -> Floats:
    """The amount of these groups in each unit, as the file gives it. NaN where a part was not measured."""
    chosen = _labels_in(table, groups)
    sums = np.zeros(len(table.units))
    for start in range(0, len(table.amount), _CHUNK):
        part = slice(start, start + _CHUNK)
        own = chosen[table.label[part]]
        amounts = table.amount[part][own]
        sums += np.bincount(table.unit[part][own], np.nan_to_num(amounts) if skip_gaps else amounts, len(sums))
    return sums


def unit_wholes(table: Observations) -> Floats:
    """The amount that stands for all of the seabed in each unit. Ready-made percentages are never rescaled."""
    if table.scale in WHOLE:
        return np.full(len(table.units), WHOLE[table.scale])
    stated = table.units.total - unit_sums(table, [Group.NOT_SEABED], skip_gaps=True)
    wholes = np.where(np.isnan(stated), unit_sums(table, SEABED, skip_gaps=True), stated)
    return np.where(wholes > 0, wholes, np.nan)


def unit_covers(table: Observations, group: Group) -> Floats:
    """The share of each unit's seabed, as a fraction. NaN where it is unknown, as when no label is of the group."""
    if not _labels_in(table, [group]).any():
        return np.full(len(table.units), np.nan)
    return unit_sums(table, [group]) / unit_wholes(table)


def observation_covers(table: Observations) -> Floats:
    """Each amount as a fraction of its unit's seabed."""
    return table.amount / unit_wholes(table)[table.unit]


def unit_errors(table: Observations, group: Group) -> Floats:
    """The standard error of each unit that is itself a mean. NaN unless one label makes up the group there."""
    count = len(table.units)
    if table.error is None:
        return np.full(count, np.nan)
    own = _labels_in(table, [group])[table.label]
    parts = np.bincount(table.unit[own], minlength=count)
    errors = np.bincount(table.unit[own], table.error[own], count)
    return np.where(parts == 1, errors, np.nan) / unit_wholes(table)


def pooled(batches: Numbering, covers: Floats, weights: Floats, errors: Floats) -> tuple[Floats, Floats]:
    """The weighted mean of each batch, numbered from 0, and its standard error. The arguments have an item a unit.

    Where each unit is one transect, or a mean of several with its error, the result is that of the transects
    themselves: the sums of squares within and between units are added. Otherwise the error comes from the spread
    between the units alone.
    """
    count = int(batches.max(initial=-1)) + 1
    given = np.isfinite(covers)
    if not given.all():
        batches = batches[given]
        covers, weights, errors = (each[given] for each in (covers, weights, errors))
    units = np.bincount(batches, minlength=count)
    transects = np.bincount(batches, weights, count)
    with np.errstate(invalid="ignore", divide="ignore"):
        mean = np.bincount(batches, weights * covers, count) / transects
        between = np.bincount(batches, weights * (covers - mean[batches]) ** 2, count)
        several = weights > 1
        squares = (weights[several] - 1) * weights[several] * errors[several] ** 2
        within = np.bincount(batches[several], squares, count)
        of_transects = np.sqrt((between + within) / (transects - 1) / transects)
        of_units = np.sqrt(between / (units - 1) / transects)
    error = np.where(np.isnan(within), of_units, of_transects)
    return mean, np.where(units == 1, np.bincount(batches, errors, count), error)


def batch_years(table: Observations, keys: Numbering) -> dict[int, Year]:
    """One Year for each distinct key, from the units that have that key and a cover. A batch lies within one year."""
    groups = (Group.CORAL, Group.MACROALGAE)
    covers = [unit_covers(table, group) for group in groups]
    measured = np.isfinite(covers[0]) | np.isfinite(covers[1])
    distinct = np.unique(keys[measured])
    batches = np.searchsorted(distinct, keys[measured])
    weights = table.units.weight[measured]
    years = np.zeros(len(distinct), np.int32)
    years[batches] = table.units.year[measured]
    sizes = np.bincount(batches, weights, len(distinct)).round().astype(int)
    coral, coral_se = pooled(batches, covers[0][measured], weights, unit_errors(table, groups[0])[measured])
    algae, algae_se = pooled(batches, covers[1][measured], weights, unit_errors(table, groups[1])[measured])
    dates = [year or None for year in years.tolist()]
    rows = zip(dates, _known(coral), _known(algae), sizes.tolist(), _known(coral_se), _known(algae_se), strict=True)
    return {key: Year(*row) for key, row in zip(distinct.tolist(), rows, strict=True)}


def yearly_covers(table: Observations) -> dict[str, tuple[Year, ...]]:
    """The years of each site that has any cover, with the sites in the order of the table."""
    span = 10_000
    by_site: dict[str, list[Year]] = {}
    for key, year in batch_years(table, table.units.site.astype(np.int64) * span + table.units.year).items():
        by_site.setdefault(table.sites[key // span].name, []).append(year)
    return {name: tuple(years) for name, years in by_site.items()}


def pooled_years(table: Observations) -> tuple[Year, ...]:
    """The years of all sites together."""
    return tuple(batch_years(table, table.units.year).values())


def _known(values: Floats) -> list[float | None]:
    return [None if math.isnan(each) else each for each in values.tolist()]
