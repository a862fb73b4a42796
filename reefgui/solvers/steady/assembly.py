"""The stable states of a model too large to search face by face: the community is left to assemble itself.

The method is pseudo-transient continuation (Kelley and Keyes, SIAM J. Numer. Anal. 35, 1998): implicit Euler steps of
the resting equations, which grow into Newton's steps as the state comes to rest. Populations move in their logarithms.
One that falls low is taken out, and one that could invade is let in, so no absent species can invade where it ends.
"""

import math
from typing import NamedTuple

from reefgui.base.arrays import Floats
from reefgui.jit import call_native, kernel
from reefgui.solvers.steady.linear import eliminate
from reefgui.solvers.steady.newton import FAILED, SIMPLE, Search, converge, keep, unit_of
from reefgui.solvers.steady.starts import STARTS_APART, start_at_seed, start_with_founders

# The most fresh starts for each unit of effort, and the most steps from each.
_MOST_STARTS = 60
_MOST_STEPS = 400
# As a share of its unit: how many of a species come in, and below which it is out. It shrinks each time that happens.
_FIRST_ARRIVAL, _SHRINKAGE = 1e-3, 0.03
# The most by which a step may raise or lower a logarithm. Other variables move by at most the first, of their size.
_MOST_RISE, _MOST_FALL = 0.7, 3.0
_AT_REST = 1e-7


class Request(NamedTuple):
    """As the arguments of `search.find_all`. The first `seeds` of search.seeds are filled."""

    search: Search
    params: Floats
    box: Floats
    effort: int
    seeds: int
    cell: int


@kernel()
def add_assembled(request: Request, total: int, _: float) -> float:
    """Add the states at which the seeds and fresh starts come to rest to the `total` found, and return the new total.

    Fresh starts go on until twice `effort` of them in a row bring nothing new, and at least as many as came before.
    It is called by address, so that it is compiled for large models only; that sets its signature.
    """
    search, params, box, effort, seeds, cell = request
    size = len(search.point)
    low = box[:size]
    high = box[size:]
    attempt = -1
    last = seeds + 2 * effort
    while attempt + 1 < last and total < len(search.found):
        attempt += 1
        if attempt < seeds:
            start_at_seed(search, 0, attempt)
        else:
            start_with_founders(search, low, high, STARTS_APART * cell + attempt - seeds)
        if not _come_to_rest(search, params, low, high):
            continue
        face = 0
        for i in range(size):
            face |= search.populations & (search.point[i] == 0.0) << i
        count = _list_moving(search)
        kind = converge(search, params, low, high, count) if count else SIMPLE
        if kind != FAILED and keep(search, params, low, high, face, count, kind, total) > total:
            if attempt >= seeds and search.kinds[total] == SIMPLE:
                search.unseeded[0] += 1
                last = min(attempt + max(2 * effort, attempt - seeds), seeds + _MOST_STARTS * effort)
            total += 1
    return float(total)


@kernel(inner=True)
def _list_moving(search: Search) -> int:
    """Fill search.free with all but the absent populations, and return how many those are."""
    count = 0
    for i in range(len(search.point)):
        if search.point[i] != 0.0 or not search.populations >> i & 1:
            search.free[count] = i
            count += 1
    return count


@kernel(inner=True)
def _come_to_rest(search: Search, params: Floats, low: Floats, high: Floats) -> bool:
    """Move search.point, and say whether it came to rest. search.spare holds how many of each species come in."""
    x = search.point
    for i in range(len(x)):
        search.spare[i] = _FIRST_ARRIVAL * unit_of(search, low, high, i)
    # One over the length of a step in time.
    damping = 0.0
    for _ in range(_MOST_STEPS):
        call_native(search.equations, 0.0, x, params, search.values)
        changed = _change_members(search, low, high)
        if changed:
            call_native(search.equations, 0.0, x, params, search.values)
        count = _list_moving(search)
        fastest = 0.0
        for i in search.free[:count]:
            if not search.totals >> i & 1:
                fastest = max(fastest, abs(search.values[0, i]) / _size(search, low, high, i))
        damping = damping or fastest / _MOST_RISE
        longest = _implicit_step(search, low, high, count, damping)
        if not math.isfinite(longest):
            return False
        if longest < _AT_REST and not changed:
            return True
        _move(search, low, count, min(1.0, _MOST_RISE / longest))
        damping *= min(4.0, max(0.4, 1.5 * longest / _MOST_RISE))
    return False


@kernel(inner=True)
def _size(search: Search, low: Floats, high: Floats, i: int) -> float:
    """What a move of variable i is measured against. That of a population is one of its logarithm."""
    return 1.0 if search.populations >> i & 1 else abs(search.point[i]) + 0.05 * unit_of(search, low, high, i)


@kernel(inner=True)
def _change_members(search: Search, low: Floats, high: Floats) -> bool:
    """Let in each absent population that would grow, and take out each that is scarce and falling."""
    changed = False
    for i in range(len(search.point)):
        if not search.populations >> i & 1:
            continue
        if search.point[i] == 0.0 and search.values[0, i] > 0.0:
            search.point[i] = search.spare[i]
            changed = True
        elif 0.0 < search.point[i] < 0.5 * search.spare[i] and search.values[0, i] < 0.0:
            search.point[i] = 0.0
            search.spare[i] = max(_SHRINKAGE * search.spare[i], 1e-11 * unit_of(search, low, high, i))
            changed = True
    return changed


@kernel(inner=True)
def _implicit_step(search: Search, low: Floats, high: Floats, count: int, damping: float) -> float:
    """Leave the step of each moving variable in matrix[:, count], and return the longest, weighted as `_MOST_RISE`."""
    matrix = search.matrix
    for a in range(count):
        i = search.free[a]
        for b in range(count):
            j = search.free[b]
            matrix[a, b] = -search.values[1 + i, j] * (search.point[j] if search.populations >> j & 1 else 1.0)
        matrix[a, a] += 0.0 if search.totals >> i & 1 else damping
        matrix[a, count] = search.values[0, i]
    eliminate(matrix, count, count + 1)
    longest = 0.0
    for a in range(count):
        i = search.free[a]
        step = matrix[a, count] / _size(search, low, high, i)
        if math.isnan(step):
            return math.nan
        falls = step < 0.0 and search.populations >> i & 1
        longest = max(longest, -step * _MOST_RISE / _MOST_FALL if falls else abs(step))
    return longest


@kernel(inner=True)
def _move(search: Search, low: Floats, count: int, share: float) -> None:
    x = search.point
    for a in range(count):
        i = search.free[a]
        step = share * search.matrix[a, count]
        moved = x[i] * math.exp(step) if search.populations >> i & 1 else x[i] + step
        # The way to a state may lead above a max, but few equations mean anything below a min.
        x[i] = moved if moved >= low[i] else x[i] + 0.9 * (low[i] - x[i])
