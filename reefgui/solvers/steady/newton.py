"""Newton's method from one start on one face of a box, and the checks that its result must pass to be kept."""

import math
from typing import NamedTuple

from reefgui.base.arrays import Floats, Ints
from reefgui.jit import call_native, kernel
from reefgui.solvers.steady.linear import eliminate

# A FLAT root is reached as fast as a SIMPLE one, but its Jacobian is singular, as on a line of equilibria.
FAILED, FLAT, SIMPLE, MULTIPLE = range(4)
ALMOST_ZERO = 1e-100
_SAME_POINT = 3e-7
# Under a power such as x^0.1, a root below this share of the variable's size is still far from zero in its effect.
_MINUTE = 1e-8
# A residual that needs no second look.
_NEGLIGIBLE = 1e-12


class Search(NamedTuple):
    """One thread's arrays. After `search.find_all`, `found` holds the states and `kinds` their kinds."""

    equations: int
    faces: Ints  # bit i is set where variable i is pinned at zero; the most pinned come first
    starts: Floats  # (count, n) in the unit cube
    sizes: Floats  # the size of each variable whose box is only a far wall; infinite for the others
    steep: int  # bit i is set where population i is raised to a power that may be under 1
    bracketing: int  # the address of `start_bracketed`, or 0 unless the rates may turn within a thin layer
    populations: int  # bit i is set where the equation of variable i is per head
    totals: int  # and where it is a conserved total
    assembly: int  # the address of `add_assembled`, or 0 for a small model
    found: Floats
    kinds: Ints
    found_on: Ints  # the face of each
    damped: Ints  # for each, whether no variable feeds its own growth there
    unseeded: Ints  # one number: how many of those found came from no seed
    parents: Ints
    seeds: Floats
    point: Floats
    values: Floats  # (1 + n, n)
    matrix: Floats
    free: Ints
    spare: Floats


@kernel(inner=True)
def unit_of(search: Search, low: Floats, high: Floats, i: int) -> float:
    """The size against which a value of variable i is small."""
    return search.sizes[i] if search.sizes[i] < math.inf else min(high[i] - low[i], 1.0)


@kernel(inner=True)
def _is_minute(search: Search, low: Floats, high: Floats, i: int) -> bool:
    """Whether variable i is so small, under a power, that only its logarithm is a fair measure of it."""
    return search.steep >> i & 1 == 1 and 0.0 < search.point[i] < _MINUTE * unit_of(search, low, high, i)


@kernel(inner=True)
def _newton_step(search: Search, count: int) -> bool:
    """Leave the step in matrix[:, count]. Where the Jacobian is singular, take the least-squares step."""
    values = search.values
    matrix = search.matrix
    free = search.free
    for a in range(count):
        for b in range(count):
            matrix[a, b] = values[1 + free[a], free[b]]
        matrix[a, count] = -values[0, free[a]]
    determinant = eliminate(matrix, count, count + 1)
    if determinant != 0.0:
        return math.isfinite(determinant)
    for a in range(count):
        for b in range(count + 1):
            total = 0.0
            for c in range(count):
                other = values[1 + free[c], free[b]] if b < count else -values[0, free[c]]
                total += values[1 + free[c], free[a]] * other
            matrix[a, b] = total * (1.0 + 1e-9) + 1e-300 if a == b else total
    eliminate(matrix, count, count + 1)
    # That step also vanishes at a least residual that is not zero.
    for a in range(count):
        reach = 0.0
        for b in range(count):
            reach += abs(values[1 + free[a], free[b]] * matrix[b, count])
        if abs(values[0, free[a]]) > 1e3 * reach:
            return False
    return True


@kernel(inner=True)
def _lift_off_the_face(search: Search, low: Floats, count: int) -> bool:
    """If a free equation has no value, move the variables that are zero a hair inside, and say whether there were any.

    One whose own rate is infinite, as without any carrying capacity, can only be at rest beside zero too.
    """
    undefined = lifted = False
    for a in range(count):
        i = search.free[a]
        undefined |= not math.isfinite(search.values[0, i])
        if math.isinf(search.values[0, i]) and not search.populations >> i & 1 and low[i] <= 0.0:
            search.point[i] = 0.0
    for i in range(len(search.point)):
        if undefined and search.point[i] == 0.0:
            search.point[i] = ALMOST_ZERO
            lifted = True
    return lifted


@kernel(inner=True)
def converge(search: Search, params: Floats, low: Floats, high: Floats, count: int) -> int:
    """Move search.point to a root of its `count` free equations."""
    x = search.point
    matrix = search.matrix
    free = search.free
    earlier = 0.0
    last = math.inf
    slow = 0
    stuck = 0
    for iteration in range(150):
        call_native(search.equations, 0.0, x, params, search.values)
        # The equations may be 0/0 on the face itself, and still have a limit there.
        if iteration == 0 and _lift_off_the_face(search, low, count):
            call_native(search.equations, 0.0, x, params, search.values)
        if not _newton_step(search, count):
            return FAILED
        length = stride = 0.0
        for a in range(count):
            i = free[a]
            step = abs(matrix[a, count])
            if not math.isfinite(step):
                return FAILED
            floor = 1e-2 * unit_of(search, low, high, i)
            if _is_minute(search, low, high, i):
                if x[i] < ALMOST_ZERO:
                    return FAILED
                floor = 0.0
                matrix[a, count] = x[i] * math.expm1(min(max(matrix[a, count] / x[i], -30.0), 5.0))
            length = max(length, step / (abs(x[i]) + floor))
            stride = max(stride, step / min(high[i] - low[i], search.sizes[i] + 25.0 * abs(x[i])))
        damping = min(1.0, 0.4 / stride)
        walled = False
        for a in range(count):
            i = free[a]
            moved = x[i] + damping * matrix[a, count]
            slack = 1e-9 * min(high[i] - low[i], search.sizes[i])
            if not low[i] - slack <= moved <= high[i] + slack:
                moved = x[i] + 0.9 * (min(max(moved, low[i]), high[i]) - x[i])
                walled = True
            x[i] = moved
        stuck += walled
        # Only a multiple root is approached this slowly from this near.
        slow += length < 1e-5 and length > 0.3 * last
        # Steps are also tiny beside a pole, but there they grow.
        if (length < 1e-12 and length <= last < 1e-5) or (slow > 40 and length < 1e-6):
            return MULTIPLE if slow > 3 else SIMPLE
        # It closed in at full speed, and only rounding is left.
        if 0.3 * last < length < 1e-8 and 1e3 * last < earlier < math.inf:
            return SIMPLE
        # It keeps hitting a wall of the box, or has ceased to close in.
        if (stuck > 5 and length > 1e-3) or (iteration > 20 and length > 0.99 * last and length > 1e-4):
            return FAILED
        earlier = last
        last = length
    return FAILED


@kernel(inner=True)
def keep(
    search: Search, params: Floats, low: Floats, high: Floats, face: int, count: int, kind: int, total: int
) -> int:
    """Add search.point to the `total` found, unless it is one of them."""
    x = search.point
    size = len(search.point)
    distinct = 0
    for i in range(size):
        if face >> i & 1:
            x[i] = 0.0
        if _is_minute(search, low, high, i):
            # Only a slope that grows towards zero sets this root apart from zero.
            slope = abs(search.values[1 + i, i])
            value = x[i]
            x[i] *= 1e-6
            call_native(search.equations, 0.0, x, params, search.values)
            x[i], distinct = value, distinct | (abs(search.values[1 + i, i]) > 2.0 * slope) << i
        near = 0.0 if distinct >> i & 1 else 1e-7 if kind == MULTIPLE else 1e-13
        x[i] = 0.0 if abs(x[i]) < near * unit_of(search, low, high, i) else min(max(x[i], low[i]), high[i])
    for other in range(total):
        i = 0
        while i < size:
            floor = 0.0 if distinct >> i & 1 else 1e-2 * unit_of(search, low, high, i)
            if abs(x[i] - search.found[other, i]) > _SAME_POINT * (abs(x[i]) + floor):
                break
            i += 1
        if i == size:
            if search.found_on[other] == face and kind == MULTIPLE:
                search.kinds[other] = kind
            return total
    if total == len(search.found):
        return total
    far = False
    for i in range(size):
        search.found[total, i] = x[i]
        far |= abs(x[i]) > 10.0 * search.sizes[i]
        x[i] = ALMOST_ZERO if face >> i & 1 else x[i]
    call_native(search.equations, 0.0, x, params, search.values)
    damped = True
    doubtful = 0
    for i in range(size):
        pinned = face >> i & 1 == 1
        if not abs(search.values[0, i]) * (ALMOST_ZERO if pinned else 1.0) < (1e-15 if pinned else _NEGLIGIBLE):
            doubtful |= 1 << i
        damped &= pinned or search.values[1 + i, i] <= 0.0
    if _is_flat(search, low, high, count):
        # Far enough out, rounding makes many an equation flat and zero.
        if far:
            return total
        kind = FLAT if kind == SIMPLE else kind
    for i in range(size):
        if doubtful >> i & 1 and not _holds(search, params, low, high, search.found[total], face, i):
            return total
    search.kinds[total] = kind
    search.found_on[total] = face
    search.damped[total] = damped
    return total + 1


@kernel(inner=True)
def _holds(search: Search, params: Floats, low: Floats, high: Floats, root: Floats, face: int, i: int) -> bool:
    """Whether equation i is zero at `root`, whatever its unit. Newton's steps are also tiny beside a pole."""
    x = search.point
    for j in range(len(x)):
        x[j] = root[j]
    if face >> i & 1:
        # x · (1/x) has the factor x, and still is not zero there. Without any carrying capacity, the few die at once.
        x[i] = ALMOST_ZERO
        call_native(search.equations, 0.0, x, params, search.values)
        return search.values[0, i] == -math.inf or abs(search.values[0, i]) * ALMOST_ZERO < 1e-15
    call_native(search.equations, 0.0, x, params, search.values)
    if math.isnan(search.values[0, i]):
        for j in range(len(x)):
            x[j] = x[j] or ALMOST_ZERO
        call_native(search.equations, 0.0, x, params, search.values)
    residual = abs(search.values[0, i])
    # A step away from a root makes the residual far larger, and one away from a pole makes it smaller.
    beside = 0.0
    for j in range(len(x)):
        kept = x[j]
        step = 1e-2 * (abs(kept) + unit_of(search, low, high, j))
        x[j] = kept + step if kept + step <= high[j] else kept - step
        call_native(search.equations, 0.0, x, params, search.values)
        x[j] = kept
        if math.isfinite(search.values[0, i]):
            beside = max(beside, abs(search.values[0, i]))
    return residual < _NEGLIGIBLE or residual < 1e-3 * beside


@kernel(inner=True)
def _is_flat(search: Search, low: Floats, high: Floats, count: int) -> bool:
    """Whether the Jacobian in search.values is singular, whatever the units of the variables and of their rates."""
    matrix = search.matrix
    free = search.free
    for a in range(count):
        largest = 1e-300
        for b in range(count):
            reach = abs(search.point[free[b]]) + unit_of(search, low, high, free[b])
            matrix[a, b] = search.values[1 + free[a], free[b]] * reach
            largest = max(largest, abs(matrix[a, b]))
        for b in range(count):
            matrix[a, b] /= largest
    flat = count > 0 and eliminate(matrix, count, count) == 0.0
    for a in range(count):
        flat |= abs(matrix[a, a]) < 1e-13
    return flat
