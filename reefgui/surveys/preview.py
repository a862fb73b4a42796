"""What the import window shows of a reading. It is worked out off the window's thread, since files can be large."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

import numpy as np

from reefgui.base.arrays import Floats, Ints
from reefgui.surveys.means import observation_covers, unit_sums, unit_wholes
from reefgui.surveys.numbering import combined, firsts
from reefgui.surveys.observations import SEABED, Group, Observations
from reefgui.surveys.reading import Reading


@dataclass(frozen=True, eq=False)
class Preview:
    """The arrays have an item for each visit: one site in one year."""

    reading: Reading
    sites: list[str] = field(default_factory=list)
    # Each label's mean share of the seabed, over all units.
    label_covers: dict[str, float] = field(default_factory=dict)
    site: Ints = field(default_factory=lambda: np.zeros(0, np.int64))
    year: Ints = field(default_factory=lambda: np.zeros(0, np.int64))
    # For each group, the weighted sum of its covers, and the sum of the weights of the units that have one.
    sums: dict[Group, tuple[Floats, Floats]] = field(default_factory=dict)

    def yearly(self, site: int | None) -> tuple[list[int], dict[Group, Floats]]:
        """The years of one site or of all, and each group's mean cover in them. NaN where it is unknown."""
        own = np.ones(len(self.site), bool) if site is None else self.site == site
        years, index = np.unique(self.year[own], return_inverse=True)
        with np.errstate(invalid="ignore"):
            means = {
                group: np.bincount(index, covers[own]) / np.bincount(index, weights[own])
                for group, (covers, weights) in self.sums.items()
            }
        return years.tolist(), means


def stream_preview(steps: Iterable[int | Reading]) -> Iterator[int | Preview]:
    for step in steps:
        if isinstance(step, int):
            yield step
        else:
            yield Preview(step) if step.draft is None else _preview_of(step, step.draft)


def _preview_of(reading: Reading, table: Observations) -> Preview:
    units = table.units
    visits = combined(units.site, units.year)
    wholes = unit_wholes(table)
    present = {label.group for label in table.labels}
    sums: dict[Group, tuple[Floats, Floats]] = {}
    for group in (each for each in SEABED if each in present):
        covers = unit_sums(table, [group], skip_gaps=group in (Group.OTHER, Group.UNKNOWN)) / wholes
        weights = np.where(np.isfinite(covers), units.weight, 0)
        weighted_sums = np.bincount(visits, weights * np.nan_to_num(covers)).astype(float)
        sums[group] = (weighted_sums, np.bincount(visits, weights).astype(float))
    weighted = np.nan_to_num(observation_covers(table), copy=False) * units.weight[table.unit]
    shares = np.bincount(table.label, weighted, len(table.labels)) / units.weight.sum()
    label_covers = {label.name: share for label, share in zip(table.labels, shares.tolist(), strict=True)}
    first = firsts(visits)
    names = [site.name for site in table.sites]
    return Preview(
        reading, names, label_covers, units.site[first].astype(np.int64), units.year[first].astype(np.int64), sums
    )
