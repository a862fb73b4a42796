"""Tables of measured values, such as sea temperature by year, read between their points along straight lines."""

import itertools
from dataclasses import dataclass

import numpy as np

from reefgui.base.checks import finite
from reefgui.base.errors import InputError
from reefgui.base.translation import tr
from reefgui.models.expression import Node, apply, number
from reefgui.models.table import Table

MAX_POINTS = 500


@dataclass(frozen=True)
class Lookup:
    """Beyond its ends it keeps the end's value or, if `extend` is set, the end's slope."""

    x: tuple[float, ...]
    y: tuple[float, ...]
    extend: bool

    def at(self, place: Node) -> Node:
        """As a line plus a multiple of |x − corner| for each corner, so that nothing needs an operation for tables.

        Unlike max, abs makes no branch, and hundreds of branches take most of a minute to compile.
        """
        x = np.array(self.x)
        y = np.array(self.y)
        slopes = np.diff(y) / np.diff(x)
        bends = np.diff(slopes) / 2
        first = number(x[0])
        last = number(x[-1])
        # Held between the ends, the terms cancel no large numbers far beyond them.
        within = apply("min", apply("max", place, first), last)
        result = number(y[0]) + number((slopes[0] + slopes[-1]) / 2) * (within - first)
        for corner, bend in zip(x[1:-1], bends, strict=True):
            # Each term is exactly zero at the first point, so that a rate that is zero there stays so.
            result += number(bend) * (apply("abs", within - number(corner)) - number(corner - x[0]))
        if self.extend:
            result += number(slopes[0]) * (apply("min", place, first) - first)
            result += number(slopes[-1]) * (apply("max", place, last) - last)
        return result


def read_lookup(table: Table) -> Lookup:
    table.allow("x", "y", "extend")
    x = _column(table, "x")
    y = _column(table, "y")
    if len(x) != len(y):
        reason = tr("A table needs one y for each x, but has {x_count} of x and {y_count} of y.")
        raise table.error("y", reason.format(x_count=len(x), y_count=len(y)))
    for before, after in itertools.pairwise(x):
        if after <= before:
            reason = tr("{key} must rise from each number to the next, but {after:g} follows {before:g}.")
            raise table.error("x", reason.format(key=table.title("x"), before=before, after=after))
    return Lookup(x, y, table.flag("extend"))


def _column(table: Table, key: str) -> tuple[float, ...]:
    values = table.get(key, list, tr("{key} must be a list of numbers, not {value}."))
    try:
        if not 2 <= len(values) <= MAX_POINTS:
            reason = tr("{key} must have from 2 to {limit} numbers, but has {count}.")
            raise InputError(reason.format(key=table.title(key), limit=MAX_POINTS, count=len(values)))
        return tuple(finite(table.title(key), value) for value in values)
    except InputError as error:
        raise table.error(key, str(error)) from None
