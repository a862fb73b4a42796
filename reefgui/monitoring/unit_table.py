"""The sampling units of all batches in one table, under the record's names for sites and groups for labels."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from reefgui.base.arrays import Bools, Floats, Ints
from reefgui.surveys.means import Year, pooled, unit_covers, unit_errors
from reefgui.surveys.observations import Group, Observations
from reefgui.surveys.vocabulary import key_of

COVERS = (Group.CORAL, Group.MACROALGAE)
# More than any year, so that a site and a year make one number.
_YEAR_SPAN = 10_000


@dataclass(frozen=True, eq=False)
class UnitTable:
    """Every array has one item for each unit. Units with neither coral nor macroalgae measured are not in it."""

    site_names: tuple[str, ...]
    site: Ints
    # 0 where unknown.
    year: Ints
    batch: Ints
    # The unit's index in its batch's observations.
    index: Ints
    dates: Sequence[str]
    names: Sequence[str]
    weight: Floats
    covers: Mapping[Group, Floats]
    errors: Mapping[Group, Floats]

    def __len__(self) -> int:
        return len(self.site)

    def site_years(self, chosen: Bools) -> dict[tuple[int, int], Ints]:
        """The chosen units of each site and year, in order of both, and then of batch."""
        units = np.flatnonzero(chosen)
        keys = self.site[units] * _YEAR_SPAN + self.year[units]
        order = np.argsort(keys, kind="stable")
        distinct, starts = np.unique(keys[order], return_index=True)
        units = units[order]
        bounds = [*starts.tolist(), len(units)]
        return {divmod(key, _YEAR_SPAN): units[bounds[i] : bounds[i + 1]] for i, key in enumerate(distinct.tolist())}

    def mean(self, units: Sequence[int], group: Group) -> float | None:
        covers = self.covers[group][list(units)]
        measured = np.isfinite(covers)
        return (
            float(np.average(covers[measured], weights=self.weight[list(units)][measured])) if measured.any() else None
        )

    def in_several_batches(self) -> Bools:
        """For each unit, whether another batch has its site and year too."""
        keys, visit = np.unique(self.site * _YEAR_SPAN + self.year, return_inverse=True)
        some_batch = np.zeros(len(keys), int)
        some_batch[visit] = self.batch
        shared: Bools = np.bincount(visit, self.batch != some_batch[visit], len(keys))[visit] > 0
        return shared

    def yearly_means(self, chosen: Bools) -> dict[str, tuple[Year, ...]]:
        """Of each site that has any of the chosen units, which are pooled within each year."""
        keys, visit = np.unique((self.site * _YEAR_SPAN + self.year)[chosen], return_inverse=True)
        weights = self.weight[chosen]
        alone = np.bincount(visit)[visit] == 1
        means: list[list[float | None]] = []
        errors: list[list[float | None]] = []
        for group in COVERS:
            covers = self.covers[group][chosen]
            mean, error = pooled(visit, covers, weights, self.errors[group][chosen])
            # A stored mean keeps its last digit, by which a saved fit finds its site.
            mean[visit[alone]] = covers[alone]
            means.append(known(mean))
            errors.append(known(error))
        counts = np.bincount(visit, weights).round().astype(int).tolist()
        by_site: dict[str, list[Year]] = {}
        for key, *figures in zip(keys.tolist(), *means, counts, *errors, strict=True):
            site, year = divmod(key, _YEAR_SPAN)
            by_site.setdefault(self.site_names[site], []).append(Year(year or None, *figures))
        return {name: tuple(years) for name, years in by_site.items()}


def known(values: Floats) -> list[float | None]:
    """With None in place of NaN."""
    return [None if value != value else value for value in values.tolist()]


def unit_table(tables: Sequence[Observations], names: Mapping[str, str]) -> UnitTable:
    """`names` gives the record's name for the `key_of` each site in the tables."""
    site_names = tuple(dict.fromkeys(names.values()))
    number_of = {name: number for number, name in enumerate(site_names)}
    whole_numbers: dict[str, list[Ints]] = {"site": [], "year": [], "batch": [], "index": []}
    weights: list[Floats] = []
    covers: dict[Group, list[Floats]] = {group: [] for group in COVERS}
    errors: dict[Group, list[Floats]] = {group: [] for group in COVERS}
    dates: list[str] = []
    unit_names: list[str] = []
    for batch, table in enumerate(tables):
        units = table.units
        own = {group: unit_covers(table, group) for group in COVERS}
        index = np.flatnonzero(np.isfinite(own[Group.CORAL]) | np.isfinite(own[Group.MACROALGAE]))
        sites = np.array([number_of[names[key_of(site.name)]] for site in table.sites], int)
        whole_numbers["site"].append(sites[units.site[index]])
        whole_numbers["year"].append(units.year[index].astype(int))
        whole_numbers["batch"].append(np.full(len(index), batch))
        whole_numbers["index"].append(index)
        weights.append(units.weight[index])
        dates += [units.date.texts[code] for code in units.date.codes[index].tolist()]
        unit_names += [units.name.texts[code] for code in units.name.codes[index].tolist()]
        for group in COVERS:
            covers[group].append(own[group][index])
            errors[group].append(unit_errors(table, group)[index])
    return UnitTable(
        site_names,
        **{key: np.concatenate([np.zeros(0, np.int64), *parts]) for key, parts in whole_numbers.items()},
        dates=dates,
        names=unit_names,
        weight=_joined(weights),
        covers={group: _joined(parts) for group, parts in covers.items()},
        errors={group: _joined(parts) for group, parts in errors.items()},
    )


def _joined(parts: Sequence[Floats]) -> Floats:
    return np.concatenate([np.zeros(0), *parts])
