"""The stable equilibria of each cell along a line of a map.

Each cell starts from its neighbour's equilibria and adds a few fresh starts. Those may come upon a branch some cells
after it began, so whatever is new is also followed back along the line.
"""

import math
from typing import NamedTuple

import numpy as np

from reefgui.base.arrays import Floats, Ints
from reefgui.jit import kernel
from reefgui.solvers.steady.characteristic import CRITICAL, CRITICAL_AT_FOLD, Scratch, is_stable, typical_rate
from reefgui.solvers.steady.newton import MULTIPLE, SIMPLE, Search
from reefgui.solvers.steady.search import MOST_SEEDS, find_all
from reefgui.solvers.steady.singular import Linearisation, linearise_at

NONE = -1
# How many cells are remembered, and so how far back a branch is followed.
_RECENT = 64
# A cell with more than MOST_SEEDS equilibria is not remembered, so it gets this many times the fresh starts instead.
_CROWDED_EFFORT = 5


class Line(NamedTuple):
    """The arrays are by cell."""

    linearisation: Linearisation
    zero_roots: int  # the number of conserved totals
    slowest: float  # the slowest rate of interest
    params: Floats  # packed
    delays: Floats
    box: Floats
    sizes: Floats
    masks: Ints  # (cells, k): the variables present in each stable state, and then NONE
    states: Floats  # (cells, k, n), and then NaN


@kernel(allocates=True)
def stable_along(forth: Search, back: Search, scratch: Scratch, line: Line, efforts: tuple[int, int]) -> int:
    """Fill line.masks and line.states, and return the most stable states of any cell, which may be more than k.

    The first cell is searched with efforts[0]. The others add efforts[1], or with 0 keep the first one's equilibria.
    """
    size = len(forth.point)
    latest = 0
    most = 0
    matrices = np.empty((1 + line.delays.shape[1], size, size))
    recent = np.empty((_RECENT, MOST_SEEDS, size))
    counts = np.zeros(_RECENT, np.int64)
    for newest in range(len(line.params)):
        search = forth
        count = latest
        effort = efforts[1] * (_CROWDED_EFFORT if count > MOST_SEEDS else 1) if newest else efforts[0]
        # The newest cell, and then earlier ones for as long as they gain by it.
        for cell in range(newest, max(newest - _RECENT, -1), -1):
            slot = cell % _RECENT
            before = counts[(cell - 1) % _RECENT]
            if cell < newest:
                count = _join(back, search, count, recent[slot, : counts[slot]])
                search = back
                effort = 0
            if efforts[1] or not cell:
                for i in range(size):
                    search.sizes[i] = line.sizes[cell, i]
                count = find_all(search, line.params[cell], line.box[cell], effort, count, cell)
            if cell == newest:
                latest = count
            elif count <= counts[slot]:
                break
            most = max(most, _list_stable(search, scratch, line, cell, count, matrices))
            counts[slot] = count
            for index in range(min(count, MOST_SEEDS)):
                _copy(search.found[index], recent[slot, index])
            is_new = cell < newest or search.unseeded[0] > 0 or count > before
            if not (efforts[1] and is_new) or before > MOST_SEEDS:
                break
    return most


@kernel(inner=True)
def _copy(source: Floats, target: Floats) -> None:
    for i in range(len(source)):
        target[i] = source[i]


@kernel(inner=True)
def _join(back: Search, later: Search, count: int, own: Floats) -> int:
    """Give `back` the seeds of a cell: `count` from the cell after it, and its own. Returns how many."""
    count = min(count, len(back.found) - len(own))
    for index in range(count + len(own)):
        _copy(later.found[index] if index < count else own[index - count], back.found[index])
        back.kinds[index] = later.kinds[index] if index < count else SIMPLE
    return count + len(own)


@kernel(inner=True)
def _list_stable(search: Search, scratch: Scratch, line: Line, cell: int, count: int, matrices: Floats) -> int:
    """Note which of the `count` equilibria just found are stable, and return how many."""
    size = len(search.point)
    stable = 0
    for index in range(count):
        linearise_at(line.linearisation, search.found[index], line.params[cell], matrices)
        relative = CRITICAL_AT_FOLD if search.kinds[index] == MULTIPLE else CRITICAL
        margin = relative * max(typical_rate(matrices), line.slowest)
        for i in range(size):
            # An infinitely steep pull, as that of −√x at zero, is simply a strong one.
            if matrices[0, i, i] == -math.inf:
                matrices[0, i, i] = -1e12 * margin
        if is_stable(matrices, line.delays[cell], line.zero_roots, margin, scratch):
            if stable < line.masks.shape[1]:
                line.masks[cell, stable] = 0
                for i in range(size):
                    line.states[cell, stable, i] = search.found[index, i]
                    line.masks[cell, stable] |= (search.found[index, i] != 0.0) << i
            stable += 1
    for slot in range(stable, line.masks.shape[1]):
        line.masks[cell, slot] = NONE
        for i in range(size):
            line.states[cell, slot, i] = math.nan
    return stable
