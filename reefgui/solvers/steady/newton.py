"""Every equilibrium in a box: Newton's method from many starts, on each face where variables are zero."""

import functools
import itertools
import math
from typing import NamedTuple

import numpy as np

from reefgui.base.arrays import Floats, Ints
from reefgui.base.errors import InputError
from reefgui.base.translation import tr
from reefgui.jit import call_native, kernel
from reefgui.models.expression import ZERO, number, substitute, walk
from reefgui.models.model import Model
from reefgui.models.native import native
from reefgui.solvers.steady.linear import eliminate

MAX_EQUILIBRIA = 4200
MAX_FACE_VARIABLES = 12
# A FLAT root is reached as fast as a SIMPLE one, but its Jacobian is singular, as on a line of equilibria.
FAILED, FLAT, SIMPLE, MULTIPLE = range(4)
# The most equilibria of one cell from which the search of the next one starts, not counting the SIMPLE ones.
MOST_SEEDS = 64
# An effort is a number of fresh starts; see `find_all`.
_THOROUGH_EFFORT = 100
# For a cell that has its neighbour's seeds. A map also follows what it finds back along the line.
MAP_EFFORT, SURVEY_EFFORT, DIAGRAM_EFFORT = 1, 4, 3
# Each cell begins this much further along the sequence of starts, so that a line of cells tries many.
_STARTS_APART = 47
_SAME_POINT = 3e-7
_ALMOST_ZERO = 1e-100
# Under a power such as x^0.1, a root below this share of the variable's size is still far from zero in its effect.
_MINUTE = 1e-8
# Where a variable has no bound, starts lie up to this many powers of ten from its size.
_DECADES = 12.0
# From this many equilibria on a face they are crossed with each other, until so many tries for each bring no more.
_MANY, _TRIES_EACH = 6, 20


class Search(NamedTuple):
    """One thread's arrays. After `find_all`, `found` holds the states and `kinds` their kinds."""

    equations: int
    faces: Ints  # bit i is set where variable i is pinned at zero; the most pinned come first
    starts: Floats  # (count, n) in the unit cube
    sizes: Floats  # the size of each variable whose box is only a far wall; infinite for the others
    steep: int  # bit i is set where population i is raised to a power that may be under 1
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


def new_search(model: Model, sizes: Floats | None = None) -> Search:
    size, compiled = len(model.variables), native(model)
    if model.depends_on_time:
        raise InputError(tr("The equations of this model depend on time, so it has no fixed equilibria."))
    bits = [1 << i for i, per_head in enumerate(compiled.per_head_equations) if per_head]
    if len(bits) > MAX_FACE_VARIABLES:
        reason = tr(
            "{count} variables of this model can each stay at zero, which gives too many equilibria to "
            "list. The limit is {limit} such variables."
        )
        raise InputError(reason.format(count=len(bits), limit=MAX_FACE_VARIABLES))
    bits += _unfactored_zeros(model)[: MAX_FACE_VARIABLES - len(bits)]
    faces = [sum(pinned) for count in range(len(bits), -1, -1) for pinned in itertools.combinations(bits, count)]
    return Search(
        compiled.reduced,
        np.array(faces, np.int64),
        _spread_points(size),
        np.full(size, np.inf) if sizes is None else sizes.copy(),
        _steep_populations(model),
        np.empty((MAX_EQUILIBRIA, size)),
        np.zeros(MAX_EQUILIBRIA, np.int64),
        np.empty(MAX_EQUILIBRIA, np.int64),
        np.empty(MAX_EQUILIBRIA, np.int64),
        np.zeros(1, np.int64),
        np.empty(MAX_EQUILIBRIA, np.int64),
        np.empty((MAX_EQUILIBRIA, size)),
        np.empty(size),
        np.empty((size + 1, size)),
        np.empty((size, size + 1)),
        np.empty(size, np.int64),
    )


def full_effort(search: Search) -> int:
    """Where nothing may be missed. A model with many faces gets fewer starts on each."""
    return max(2, _THOROUGH_EFFORT * 16 // max(16, len(search.faces)))


def line_effort(search: Search, followed_back: int = 0) -> int:
    """For the first cell of a line. Later cells' effort can stand in for most, if their finds are followed back."""
    effort = max(2, _THOROUGH_EFFORT * 4 // max(8, len(search.faces)))
    return max(effort - followed_back, min(effort, _THOROUGH_EFFORT // 8))


@functools.lru_cache(maxsize=32)
def _unfactored_zeros(model: Model) -> list[int]:
    """The bits of variables whose rate is zero at zero without their being a factor, as in √x − x."""
    compiled = native(model)
    # Values that cancel nothing by chance.
    typical = {name: number(math.log(3 + index)) for index, name in enumerate(model.parameters)}
    cases = zip(model.variables, compiled.steady_equations, compiled.per_head_equations, strict=True)
    return [
        1 << i
        for i, (name, equation, per_head) in enumerate(cases)
        if not per_head and substitute(equation, {**typical, name: ZERO}) is ZERO
    ]


@functools.lru_cache(maxsize=32)
def _steep_populations(model: Model) -> int:
    mask = 0
    for i, (name, rate) in enumerate(zip(model.variables, native(model).per_head_equations, strict=True)):
        powers = [each for each in walk([rate] if rate else []) if each.op in ("^", "sqrt")]
        whole = (each.op == "^" and each.args[1].op == "number" and each.args[1].value >= 1 for each in powers)
        mask |= any(name in each.args[0].symbols and not plain for each, plain in zip(powers, whole, strict=True)) << i
    return mask


@functools.cache
def _spread_points(size: int) -> Floats:
    """Evenly spread points (a Kronecker sequence), some drawn towards zero, where equilibria crowd."""
    primes = [n for n in range(2, 400) if all(n % d for d in range(2, n))][:size]
    points = ((0.5 + np.arange(6000)[:, None] * np.sqrt(primes)) % 1).astype(float)
    points[1::3] **= 2
    points[2::6] **= 4
    points[5::6] **= 10
    return points


@kernel(inner=True)
def _unit(search: Search, low: Floats, high: Floats, i: int) -> float:
    """The size against which a value of variable i is small."""
    return search.sizes[i] if search.sizes[i] < math.inf else min(high[i] - low[i], 1.0)


@kernel(inner=True)
def _is_minute(search: Search, low: Floats, high: Floats, i: int) -> bool:
    """Whether variable i is so small, under a power, that only its logarithm is a fair measure of it."""
    return search.steep >> i & 1 == 1 and 0.0 < search.point[i] < _MINUTE * _unit(search, low, high, i)


@kernel(inner=True)
def _newton_step(search: Search, count: int) -> bool:
    """Leave the step in matrix[:, count]. Where the Jacobian is singular, take the least-squares step."""
    values, matrix, free = search.values, search.matrix, search.free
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
def _converge(search: Search, params: Floats, low: Floats, high: Floats, count: int) -> int:
    """Move search.point to a root of its `count` free equations."""
    x, matrix, free = search.point, search.matrix, search.free
    earlier, last, slow, stuck = 0.0, math.inf, 0, 0
    for iteration in range(150):
        call_native(search.equations, 0.0, x, params, search.values)
        if not _newton_step(search, count):
            return FAILED
        length = stride = 0.0
        for a in range(count):
            i, step = free[a], abs(matrix[a, count])
            if not math.isfinite(step):
                return FAILED
            floor = 1e-2 * _unit(search, low, high, i)
            if _is_minute(search, low, high, i):
                if x[i] < _ALMOST_ZERO:
                    return FAILED
                floor, matrix[a, count] = 0.0, x[i] * math.expm1(min(max(matrix[a, count] / x[i], -30.0), 5.0))
            length = max(length, step / (abs(x[i]) + floor))
            stride = max(stride, step / min(high[i] - low[i], search.sizes[i] + 25.0 * abs(x[i])))
        damping, walled = min(1.0, 0.4 / stride), False
        for a in range(count):
            i = free[a]
            moved, slack = x[i] + damping * matrix[a, count], 1e-9 * min(high[i] - low[i], search.sizes[i])
            if not low[i] - slack <= moved <= high[i] + slack:
                moved, walled = x[i] + 0.9 * (min(max(moved, low[i]), high[i]) - x[i]), True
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
        earlier, last = last, length
    return FAILED


@kernel(inner=True)
def _keep(
    search: Search, params: Floats, low: Floats, high: Floats, face: int, count: int, kind: int, total: int
) -> int:
    """Add search.point to the `total` found, unless it is one of them."""
    x, size = search.point, len(search.point)
    distinct = 0
    for i in range(size):
        if _is_minute(search, low, high, i):
            # Only a slope that grows towards zero sets this root apart from zero.
            slope, value = abs(search.values[1 + i, i]), x[i]
            x[i] *= 1e-6
            call_native(search.equations, 0.0, x, params, search.values)
            x[i], distinct = value, distinct | (abs(search.values[1 + i, i]) > 2.0 * slope) << i
        near = 0.0 if distinct >> i & 1 else 1e-7 if kind == MULTIPLE else 1e-13
        x[i] = 0.0 if abs(x[i]) < near * _unit(search, low, high, i) else min(max(x[i], low[i]), high[i])
    for other in range(total):
        i = 0
        while i < size:
            floor = 0.0 if distinct >> i & 1 else 1e-2 * _unit(search, low, high, i)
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
        x[i] = _ALMOST_ZERO if face >> i & 1 else x[i]
    # x · (1/x) has the factor x, and still is not zero there.
    call_native(search.equations, 0.0, x, params, search.values)
    damped = True
    for i in range(size):
        if face >> i & 1 and not abs(search.values[0, i]) * _ALMOST_ZERO < 1e-15:
            return total
        damped &= face >> i & 1 == 1 or search.values[1 + i, i] <= 0.0
    if _is_flat(search, low, high, count):
        # Far enough out, rounding makes many an equation flat and zero.
        if far:
            return total
        kind = FLAT if kind == SIMPLE else kind
    search.kinds[total], search.found_on[total], search.damped[total] = kind, face, damped
    return total + 1


@kernel(inner=True)
def _is_flat(search: Search, low: Floats, high: Floats, count: int) -> bool:
    """Whether the Jacobian in search.values is singular, whatever the units of the variables and of their rates."""
    matrix, free = search.matrix, search.free
    for a in range(count):
        largest = 1e-300
        for b in range(count):
            reach = abs(search.point[free[b]]) + _unit(search, low, high, free[b])
            matrix[a, b] = search.values[1 + free[a], free[b]] * reach
            largest = max(largest, abs(matrix[a, b]))
        for b in range(count):
            matrix[a, b] /= largest
    flat = count > 0 and eliminate(matrix, count, count) == 0.0
    for a in range(count):
        flat |= abs(matrix[a, a]) < 1e-13
    return flat


@kernel(inner=True)
def _start_afresh(search: Search, low: Floats, high: Floats, face: int, number: int) -> None:
    """Set search.point to one of the sequence of starts, on the face."""
    for i in range(len(low)):
        share, centre = search.starts[number % len(search.starts), i], min(max(0.0, low[i]), high[i])
        # In a box that straddles zero, far digits of the share decide whether to go up or down from there.
        down = centre == high[i] or (centre > low[i] and (share * 1e9) % 1.0 < 0.5)
        room = (low[i] if down else high[i]) - centre
        reach = 3.0 * search.sizes[i]
        if reach < math.inf and number % 5 < 2:
            # Some starts are at another scale, either all variables together or each by itself.
            lot = 2.0 * ((0.618034 * number if number % 5 else 1e6 * share) % 1.0) - 1.0
            reach *= 10.0 ** (_DECADES * lot * abs(lot))
        search.point[i] = 0.0 if face >> i & 1 else centre + share * math.copysign(min(abs(room), reach), room)


@kernel(inner=True)
def _start_crossed(search: Search, parents: int, number: int) -> None:
    """Set search.point to one known equilibrium, with a few or with half of its values from another."""
    size = len(search.point)
    lots = (number * 40503 + 1) % 2147483647 * 48271 % 2147483647 * 48271 % 2147483647
    first, second = search.parents[number // 2 % parents], search.parents[(lots >> 6) % parents]
    for i in range(size):
        lots = (lots * lots + 12345) % 2147483647
        search.point[i] = search.found[first if (lots >> 6) % (2 if number & 1 else size) else second, i]


@kernel(inner=True)
def _choose_parents(search: Search, first: int, total: int, only_damped: bool) -> int:
    count = 0
    for index in range(first, total):
        if search.kinds[index] == SIMPLE and (search.damped[index] or not only_damped):
            search.parents[count] = index
            count += 1
    return count


@kernel(inner=True)
def _start_at_seed(search: Search, face: int, number: int) -> bool:
    """Set search.point to a seed, and say whether that lies on the face."""
    on_face = True
    for i in range(len(search.point)):
        search.point[i] = search.seeds[number, i]
        on_face &= search.point[i] == 0.0 or not face >> i & 1
    return on_face


@kernel()
def find_all(search: Search, params: Floats, box: Floats, effort: int, known: int, cell: int) -> int:
    """Fill search.found and return how many there are. `box` holds the lows, then the highs.

    Along a line of cells, `cell` counts them and `known` is what the last search returned; otherwise both are 0.
    Each face is tried from the known states on it, then from `effort` starts for each free variable squared
    (up to three). Weakly coupled patches have a state for every combination of their own, far more than any
    fixed number of starts would find. So where there are many they are crossed until no more appear, at first only
    those that may be stable, lest the others fill the list.
    """
    size, seeds, total = len(search.point), 0, 0
    low, high, search.unseeded[0] = box[:size], box[size:], 0
    for i in range(size):
        if not -math.inf < low[i] < high[i] < math.inf:
            return 0
    for index in range(known):
        if index < MOST_SEEDS or search.kinds[index] == SIMPLE:
            for i in range(size):
                search.seeds[seeds, i] = search.found[index, i]
            seeds += 1
    for face in search.faces:
        count, inside = 0, True
        for i in range(size):
            if face >> i & 1:
                inside &= low[i] <= 0.0 <= high[i]
            else:
                search.free[count] = i
                count += 1
        if not inside:
            continue
        first, planned = total, seeds + (min(count, 3) ** 2 * effort if count else 1)
        attempt, last, rounds, parents = -1, planned, 0, 0
        while True:
            attempt += 1
            if attempt >= last:
                if rounds == 2 or count < 2 or total == len(search.found):
                    break
                if _choose_parents(search, first, total, False) < _MANY:
                    break
                rounds += 1
                parents = _choose_parents(search, first, total, rounds == 1)
                last = attempt + parents * max(1, _TRIES_EACH * effort // _THOROUGH_EFFORT)
                continue
            if rounds:
                _start_crossed(search, parents, _STARTS_APART * cell + attempt)
            elif attempt >= seeds:
                _start_afresh(search, low, high, face, _STARTS_APART * cell + attempt - seeds)
            elif not _start_at_seed(search, face, attempt):
                continue
            kind = _converge(search, params, low, high, count) if count else SIMPLE
            if kind != FAILED and _keep(search, params, low, high, face, count, kind, total) > total:
                if rounds and search.kinds[total] == SIMPLE and (rounds == 2 or search.damped[total]):
                    search.parents[parents] = total
                    parents += 1
                    last = attempt + _TRIES_EACH * parents
                total += 1
                search.unseeded[0] += attempt >= seeds
                last = attempt if rounds and total == len(search.found) else last
    return total
