"""Surveys that two batches both have. A survey is one site on one date, and it counts once."""

import itertools
import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from reefgui.monitoring.batch import Batch, Keep, Origin
from reefgui.monitoring.unit_table import COVERS, UnitTable
from reefgui.surveys.observations import Group

# Two exports agree if they differ only by rounding: to a tenth of a per cent in a unit, or to a whole one in a summary.
_UNIT_ROUNDING = 0.00051
_SUMMARY_ROUNDING = 0.0051
_CERTAIN_DAY = re.compile(r"\d{4}-\d\d-\d\d")

Units = list[int]


@dataclass(frozen=True)
class Overlap:
    """Two versions of one survey, as rows of the unit table. `date` is empty where whole years were compared."""

    site: str
    year: int | None
    date: str
    earlier: Units
    later: Units
    agrees: bool
    # None for a conflict that the user has not settled. Until then the earlier version counts.
    keep: Keep | None

    @property
    def set_aside(self) -> Units:
        if self.keep is Keep.BOTH:
            return []
        return self.earlier if self.keep is Keep.LATER else self.later


def find_overlaps(table: UnitTable, batches: Sequence[Batch]) -> tuple[Overlap, ...]:
    """Each batch is compared with what the batches before it left in use."""
    shared = table.in_several_batches()
    if not shared.any():
        return ()
    versions = _Versions(table, batches)
    overlaps = []
    for (site, year), units in table.site_years(shared).items():
        held: Units = []
        for batch, own in itertools.groupby(units.tolist(), versions.batch.__getitem__):
            new = list(own)
            aside: set[int] = set()
            for date, earlier, later in versions.pairs(held, new):
                agrees = versions.agree(earlier, later)
                keep = versions.fuller(earlier, later) if agrees else batches[batch].choices.get(table.index[later[0]])
                overlaps.append(Overlap(table.site_names[site], year or None, date, earlier, later, agrees, keep))
                aside.update(overlaps[-1].set_aside)
            held = [unit for unit in held + new if unit not in aside]
    return tuple(overlaps)


def _same_numbers(first: str, second: str) -> bool:
    """As 2012-03-04 and 4/3/12 have, in any order."""
    one, other = (sorted(int(part) % 100 for part in re.findall(r"\d{1,4}", date)) for date in (first, second))
    return len(one) == 3 and one == other


class _Versions:
    """Compares a few units at a time, for which plain lists are quicker than arrays."""

    def __init__(self, table: UnitTable, batches: Sequence[Batch]):
        self._batches = batches
        self.batch: list[int] = table.batch.tolist()
        self._dates = table.dates
        self._weights: list[float] = table.weight.tolist()
        self._covers: dict[Group, list[float]] = {group: table.covers[group].tolist() for group in COVERS}

    def pairs(self, held: Units, new: Units) -> Iterator[tuple[str, Units, Units]]:
        """The date and the two versions of each survey that both have. All are of one site and year."""
        if not held:
            return
        earlier = self._by_date(held)
        later = self._by_date(new)
        for date in [date for date in later if date and date in earlier]:
            yield date, earlier.pop(date), later.pop(date)
        if not earlier or not later:
            return
        only_years = "" in earlier or "" in later
        all_earlier = sorted(itertools.chain(*earlier.values()))
        all_later = sorted(itertools.chain(*later.values()))
        if only_years and self.agree(all_earlier, all_later):
            yield "", all_earlier, all_later
            return
        # One day can be written in two ways, or not at all. Its numbers or the covers then show which are the same.
        for first, second in itertools.product(list(earlier), list(later)):
            certain = _CERTAIN_DAY.fullmatch(first) and _CERTAIN_DAY.fullmatch(second)
            if certain or first not in earlier or second not in later:
                continue
            if _same_numbers(first, second) or self.agree(earlier[first], later[second]):
                yield second or first, earlier.pop(first), later.pop(second)
        if earlier and later and ("" in earlier or "" in later):
            yield "", sorted(itertools.chain(*earlier.values())), sorted(itertools.chain(*later.values()))

    def _by_date(self, units: Units) -> dict[str, Units]:
        surveys: dict[str, Units] = {}
        for unit in units:
            surveys.setdefault(self._dates[unit], []).append(unit)
        return surveys

    def _measured(self, units: Units, group: Group) -> Units:
        return [unit for unit in units if not math.isnan(self._covers[group][unit])]

    def _is_summary(self, units: Units) -> bool:
        return len(units) == 1 or any(self._weights[unit] > 1 for unit in units)

    def _mean(self, units: Units, group: Group) -> float:
        total = sum(self._weights[unit] * self._covers[group][unit] for unit in units)
        return total / sum(self._weights[unit] for unit in units)

    def agree(self, earlier: Units, later: Units) -> bool:
        """Unit by unit, or by their means if one is a summary of the other. A cover that one lacks is no conflict."""
        summarised = len(earlier) != len(later) and (self._is_summary(earlier) or self._is_summary(later))
        compared = False
        for group in COVERS:
            first = self._measured(earlier, group)
            second = self._measured(later, group)
            if not first or not second:
                continue
            compared = True
            if summarised:
                same = abs(self._mean(first, group) - self._mean(second, group)) <= _SUMMARY_ROUNDING
            else:
                same = self._same_covers(first, second, group)
            if not same:
                return False
        return compared

    def _same_covers(self, first: Units, second: Units, group: Group) -> bool:
        cover_of = self._covers[group].__getitem__
        pairs = zip(sorted(map(cover_of, first)), sorted(map(cover_of, second)), strict=False)
        return len(first) == len(second) and all(abs(one - other) <= _UNIT_ROUNDING for one, other in pairs)

    def fuller(self, earlier: Units, later: Units) -> Keep:
        """Of two versions that agree, the one that says more. So a summary gives way to its original."""
        return Keep.LATER if self._detail(later) > self._detail(earlier) else Keep.EARLIER

    def _detail(self, units: Units) -> tuple[int, int, bool, bool]:
        covers = sum(bool(self._measured(units, group)) for group in COVERS)
        is_original = self._batches[self.batch[units[0]]].origin is not Origin.SUMMARY
        return covers, len(units), is_original, bool(self._dates[units[0]])
