"""Where Newton's method starts: at a known root, anywhere in the box, on the nullclines, or between two roots."""

import functools
import math
from typing import NamedTuple

import numpy as np

from reefgui.base.arrays import Floats
from reefgui.jit import call_native, kernel
from reefgui.solvers.steady.newton import SIMPLE, Search, unit_of

# Each cell begins this much further along the sequence of starts, so that a line of cells tries many.
STARTS_APART = 47
# Where a variable has no bound, starts lie up to this many powers of ten from its size.
_DECADES = 12.0
_MOST_NULLCLINES = 7
# In the search for a change of sign: the first step, as a share of the way to the wall, and the most steps.
_FIRST_SHARE, _MOST_STEPS = 0.003, 33
_MOST_HALVINGS = 45


@functools.cache
def spread_points(size: int) -> Floats:
    """Evenly spread points (a Kronecker sequence), some drawn towards zero, where equilibria crowd."""
    primes = [n for n in range(2, 400) if all(n % d for d in range(2, n))][:size]
    points = ((0.5 + np.arange(6000)[:, None] * np.sqrt(primes)) % 1).astype(float)
    points[1::3] **= 2
    points[2::6] **= 4
    points[5::6] **= 10
    return points


@kernel(inner=True)
def start_afresh(search: Search, low: Floats, high: Floats, face: int, number: int) -> None:
    """Set search.point to one of the sequence of starts, on the face."""
    for i in range(len(low)):
        share = search.starts[number % len(search.starts), i]
        centre = min(max(0.0, low[i]), high[i])
        # In a box that straddles zero, far digits of the share decide whether to go up or down from there.
        down = centre == high[i] or (centre > low[i] and (share * 1e9) % 1.0 < 0.5)
        room = (low[i] if down else high[i]) - centre
        reach = 3.0 * search.sizes[i]
        if reach < math.inf and number % 5 < 2:
            # Some starts are at another scale, either all variables together or each by itself.
            lot = 2.0 * ((0.618034 * number if number % 5 else 1e6 * share) % 1.0) - 1.0
            reach *= 10.0 ** (_DECADES * lot * abs(lot))
        search.point[i] = 0.0 if face >> i & 1 else centre + share * math.copysign(min(abs(room), reach), room)


class OnAFace(NamedTuple):
    """`free_count` variables, listed in search.free, are not pinned on the face.

    The roots that were found on it so far are those of search.found from `first` up to `total`.
    """

    search: Search
    params: Floats
    low: Floats
    high: Floats
    face: int
    free_count: int
    first: int
    total: int


@kernel()
def start_bracketed(where: OnAFace, number: int, _: float) -> float:
    """Set search.point to a fresh start or a known root, and then move it onto one nullcline after another.

    Beside a steep sigmoid Newton's method sees only its flat parts, but a change of sign shows where it turns.
    It is called by address, so that it is compiled only for models that need it; that sets its signature.
    """
    search, params, low, high, face, count, first, total = where
    start_afresh(search, low, high, face, number)
    if total > first and number // 2 % 3 == 0:
        # The next change of sign from a known root is that of its neighbour, however near.
        for j in range(len(low)):
            search.point[j] = search.found[first + int((total - first) * (0.732051 * number % 1.0)), j]
    # Each equation is paired with a variable of its own, and the pairing changes from start to start.
    shift = int(count * (0.618034 * number % 1.0))
    for a in range(min(count, _MOST_NULLCLINES)):
        i = search.free[(a + number // 2) % count]
        j = search.free[(a + number // 2 + shift) % count]
        start = search.point[j]
        reach = 3.0 * search.sizes[j] + abs(start)
        walls = max(low[j], start - reach), min(high[j], start + reach)
        first_side = int(2.0 * (0.414214 * (number + a) % 1.0))
        for side in (first_side, 1 - first_side):
            if _move_to_a_zero(search, params, i, j, walls[side]):
                break
            search.point[j] = start
    return 0.0


@kernel(inner=True)
def _move_to_a_zero(search: Search, params: Floats, i: int, j: int, wall: float) -> bool:
    """Move variable j towards `wall` until equation i changes sign, and bisect there. False if it never does."""
    x = search.point
    x[j] += 0.01 * _FIRST_SHARE * (wall - x[j])
    call_native(search.equations, 0.0, x, params, search.values)
    at_start = search.values[0, i]
    near = x[j]
    # The steps grow, and then shrink towards the wall, where detail crowds.
    share = _FIRST_SHARE
    for _ in range(_MOST_STEPS):
        x[j] = near + share * (wall - near)
        call_native(search.equations, 0.0, x, params, search.values)
        if at_start * search.values[0, i] < 0.0:
            break
        near = x[j]
        share = min(1.5 * share, 0.4)
    else:
        return False
    far = x[j]
    enough = 0.02 * min(abs(at_start), abs(search.values[0, i]))
    for _ in range(_MOST_HALVINGS):
        x[j] = 0.5 * (near + far)
        call_native(search.equations, 0.0, x, params, search.values)
        if not abs(search.values[0, i]) > enough:
            break
        if search.values[0, i] * at_start > 0.0:
            near = x[j]
        else:
            far = x[j]
    return True


@kernel(inner=True)
def start_crossed(search: Search, parents: int, number: int) -> None:
    """Set search.point to one known equilibrium, with a few or with half of its values from another."""
    size = len(search.point)
    lots = (number * 40503 + 1) % 2147483647 * 48271 % 2147483647 * 48271 % 2147483647
    first = search.parents[number // 2 % parents]
    second = search.parents[(lots >> 6) % parents]
    for i in range(size):
        lots = (lots * lots + 12345) % 2147483647
        search.point[i] = search.found[first if (lots >> 6) % (2 if number & 1 else size) else second, i]


@kernel(inner=True)
def choose_parents(search: Search, first: int, total: int, only_damped: bool) -> int:
    count = 0
    for index in range(first, total):
        if search.kinds[index] == SIMPLE and (search.damped[index] or not only_damped):
            search.parents[count] = index
            count += 1
    return count


@kernel(inner=True)
def start_at_seed(search: Search, face: int, number: int) -> bool:
    """Set search.point to a seed, and say whether that lies on the face."""
    on_face = True
    for i in range(len(search.point)):
        search.point[i] = search.seeds[number, i]
        on_face &= search.point[i] == 0.0 or not face >> i & 1
    return on_face


@kernel(inner=True)
def start_with_founders(search: Search, low: Floats, high: Floats, number: int) -> None:
    """Set search.point to a fresh start. In turn it has all species, one, a few, or half: who is first may win."""
    size = len(search.point)
    start_afresh(search, low, high, 0, number)
    turn = number % 4
    if turn == 0:
        return
    one_in = (0, size * size, max(2, size // 4), 2)[turn]
    lots = (number * 40503 + 1) % 2147483647 * 48271 % 2147483647
    for i in range(size):
        lots = (lots * lots + 12345) % 2147483647
        if not search.populations >> i & 1:
            continue
        if i == number // 4 % size:
            search.point[i] = max(search.point[i], 0.5 * unit_of(search, low, high, i))
        elif (lots >> 6) % one_in:
            search.point[i] = 0.0
