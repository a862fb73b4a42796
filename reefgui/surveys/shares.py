"""The amounts of each sampling unit as shares of its seabed, which the checks work on."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from reefgui.base.arrays import Bools, Floats
from reefgui.surveys.amounts import matches
from reefgui.surveys.grouping import Grouping
from reefgui.surveys.means import WHOLE
from reefgui.surveys.numbering import combined
from reefgui.surveys.observations import Group, Scale
from reefgui.surveys.scale import SLACK


class Shares:
    """Every array has an item for each unit. `totals` are the stated ones, and NaN where there is none."""

    def __init__(self, grouping: Grouping, scale: Scale, totals: Floats):
        self.grouping = grouping
        self.amounts = grouping.amounts
        self.visits = grouping.amounts.visits
        self.rows = grouping.amounts.first_rows
        self.scale = scale
        self.totals = totals
        self.focus = self.visits.focus[self.rows]
        self.wholes: Floats
        if scale in WHOLE:
            self.wholes = np.broadcast_to(WHOLE[scale], len(self.rows))
        else:
            wholes = np.where(np.isnan(totals), self.amounts.total(grouping.possible), totals)
            self.wholes = np.where(wholes > 0, wholes, np.nan)

    def of(self, names: Sequence[str]) -> Floats:
        return np.nan_to_num(self.amounts.total(names, SLACK * WHOLE.get(self.scale, np.inf)) / self.wholes)

    @cached_property
    def sums(self) -> Floats:
        """Of all that is counted. Tape and shadow lie within the 100 % in some files, and beside it in others."""
        sums = self.of(self.grouping.possible)
        if not self.grouping.of(Group.NOT_SEABED):
            return sums
        without = sums - self.of(self.grouping.of(Group.NOT_SEABED))
        return np.where(abs(without - 1) < abs(sums - 1), without, sums)

    @cached_property
    def full(self) -> bool:
        """Whether the file records all of the seabed, so that a unit which falls short has lost something."""
        return matches(self.sums[self.focus], 1)

    @cached_property
    def visit(self) -> np.ndarray:
        return combined(self.visits.number[self.rows])

    def visit_means(self, values: Floats | Bools) -> Floats:
        """For each unit in hand, the mean over its site and year."""
        return (np.bincount(self.visit, values) / np.bincount(self.visit))[self.visit] * self.focus
