"""The amount of each label in each sampling unit, as the file writes it and before anything is made of it."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from reefgui.base.arrays import Floats, Ints
from reefgui.base.precedence import share_the_gil
from reefgui.surveys.cells.table import Column
from reefgui.surveys.observations import Codes
from reefgui.surveys.roles.assignment import Roles
from reefgui.surveys.roles.cover_rules import error_of
from reefgui.surveys.roles.role import Role
from reefgui.surveys.spellings import is_missing, number, thousands_sign
from reefgui.surveys.visits import Visits
from reefgui.surveys.vocabulary import Meaning, meaning

# The share by which a sum of rounded parts may miss their total.
ROUNDING = 0.02
# A rule about sums counts as holding if it does in this share of the units: the rest are slips or gaps.
MOST_UNITS = 0.7
# So few units may all come to one sum by chance.
BY_CHANCE = 5


@dataclass(frozen=True, eq=False)
class Entry:
    """One label: the cells of `column` at `rows`, which belong to the sampling `units`.

    `numbers` are those of the column's texts: NaN where a cell is missing, and -inf where it is no number.
    """

    name: str
    # The texts by which the user may refer to it, the most particular first.
    aliases: tuple[str, ...]
    meaning: Meaning
    column: Column
    numbers: Floats
    rows: Ints
    units: Codes
    error: Column | None = None

    @property
    def values(self) -> Floats:
        return self.numbers[self.column.codes[self.rows]]


@dataclass(frozen=True, eq=False)
class Amounts:
    """`first_rows` holds a row of the table for each sampling unit."""

    visits: Visits
    entries: dict[str, Entry]
    first_rows: Ints
    thousands: str
    # Each row is one point or intercept with one label, so no label can be the total of others.
    tallied: bool = False
    _sums: dict[tuple[tuple[str, ...], float], Floats] = field(default_factory=dict, init=False)

    @property
    def roles(self) -> Roles:
        return self.visits.roles

    def at_units(self, column: Column) -> Floats:
        """The number that a column has in each unit."""
        return numbers_of(column, self.thousands, self.roles.mapping.missing)[column.codes[self.first_rows]]

    def total(self, names: Iterable[str], most: float = np.inf) -> Floats:
        """For each unit, the sum of the values from 0 to `most`. Gaps add nothing. Do not change the result."""
        key = (tuple(names), most)
        if key not in self._sums:
            sums = np.zeros(len(self.first_rows))
            for entry in map(self.entries.__getitem__, key[0]):
                share_the_gil()
                usable = np.where((entry.numbers >= 0) & (entry.numbers <= most), entry.numbers, 0)
                np.add.at(sums, entry.units, usable[entry.column.codes[entry.rows]])
            # The same few sums are asked for again and again.
            if len(self._sums) > 2:
                del self._sums[next(iter(self._sums))]
            self._sums[key] = sums
        return self._sums[key]

    def forget_sums(self) -> None:
        """Frees their memory."""
        self._sums.clear()


def matches(sums: NDArray[Any], wholes: Floats | float, tolerance: float = ROUNDING) -> bool:
    """Whether most of the sums that are not zero equal their wholes."""
    return bool((abs(sums - wholes) < tolerance * wholes)[sums > 0].sum() > MOST_UNITS * (sums > 0).sum())


def fills_the_reef(sums: NDArray[Any]) -> bool:
    """Whether most of these sums are all of the seabed, as a percentage or a fraction."""
    return matches(sums, 100) or matches(sums, 1)


def numbers_of(column: Column, thousands: str, missing: Sequence[str]) -> Floats:
    """Of each text: NaN where it is missing, and -inf where it is no number."""
    numbers = np.array([number(text, thousands) for text in column.texts]) if thousands else column.numbers.copy()
    # Only text, and numbers that no cover can be, need a look.
    odd = np.flatnonzero(~((numbers >= 0) & (numbers <= 100)) | bool(missing))
    gaps = np.array([is_missing(column.texts[code], missing) for code in odd], bool)
    numbers[np.isnan(numbers)] = -np.inf
    numbers[odd[gaps]] = np.nan
    return numbers


def thousands_in(roles: Roles) -> str:
    columns = roles.of(Role.COVER, Role.AMOUNT, Role.START, Role.END, Role.TOTAL)
    return thousands_sign([text for each in columns for text in each.texts], roles.mapping)


def wide_amounts(visits: Visits) -> Amounts:
    """Each row is a sampling unit, and each column of covers a label."""
    roles = visits.roles
    thousands = thousands_in(roles)
    all_units = np.arange(len(visits.rows), dtype=np.int32)
    entries: dict[str, Entry] = {}
    for column in sorted(roles.of(Role.COVER), key=roles.columns.index):
        short = re.sub(roles.profile.prefix, "", column.name)
        name = short if short and short not in entries else column.name
        said = meaning(name)
        if said.amount_of:
            said = Meaning(said.amount_of, said.whole, said.says_total)
        # On a sheet that lacks the column, the label is absent rather than missing.
        on_sheet = roles.table.has(column)
        units = all_units if on_sheet.all() else all_units[on_sheet[roles.table.block[visits.rows]]]
        rows = visits.rows if on_sheet.all() else visits.rows[units]
        numbers = numbers_of(column, thousands, roles.mapping.missing)
        entries[name] = Entry(name, (name, column.name), said, column, numbers, rows, units, error_of(column, roles))
    return Amounts(visits, entries, visits.rows, thousands)
