"""Every equilibrium in a box: Newton's method from many starts, on each face where variables are zero."""

import functools
import itertools
import math

import numpy as np

from reefgui.base.arrays import Floats
from reefgui.base.errors import InputError
from reefgui.base.translation import tr
from reefgui.jit import call_kernel, kernel, kernel_address
from reefgui.models.expression import ZERO, number, substitute, walk
from reefgui.models.model import Model
from reefgui.models.native import native
from reefgui.solvers.steady.assembly import Request, add_assembled
from reefgui.solvers.steady.newton import FAILED, SIMPLE, Search, converge, keep
from reefgui.solvers.steady.starts import (
    STARTS_APART,
    OnAFace,
    choose_parents,
    spread_points,
    start_afresh,
    start_at_seed,
    start_bracketed,
    start_crossed,
)

MAX_EQUILIBRIA = 4200
# With more populations than this there are too many faces to search each.
MAX_FACE_VARIABLES = 12
# A set of variables is a bit mask in one signed integer.
MAX_VARIABLES = 62
# The most equilibria of one cell from which the search of the next one starts, not counting the SIMPLE ones.
MOST_SEEDS = 64
# An effort is a number of fresh starts; see `find_all`.
_THOROUGH_EFFORT = 100
# For a cell that has its neighbour's seeds. A map also follows what it finds back along the line.
MAP_EFFORT, SURVEY_EFFORT, DIAGRAM_EFFORT = 1, 4, 3
# From this many variables on, Newton's method alone finds too little, and some starts are first brought to rest.
_MANY_VARIABLES = 7
# That costs about as much as the search of so many faces.
_COST_OF_ASSEMBLY = 30
# From this many equilibria on a face they are crossed with each other, until so many tries for each bring no more.
_MANY, _TRIES_EACH = 6, 20
# Where the rates may turn sharply, every so many starts are moved onto nullclines; and so many more if a root is lost.
_BRACKETED_EVERY, _TRIES_FOR_A_LOST_ROOT = 2, 24


def new_search(model: Model, sizes: Floats | None = None, *, sharp: bool = False) -> Search:
    """`sharp` is what `sharpness.may_turn_sharply` says of the parameters that will be searched."""
    size = len(model.variables)
    compiled = native(model)
    if model.depends_on_time:
        raise InputError(tr("The equations of this model depend on time, so it has no fixed equilibria."))
    if size > MAX_VARIABLES:
        reason = tr("This model has {count} variables. Equilibria can be sought for at most {limit}.")
        raise InputError(reason.format(count=size, limit=MAX_VARIABLES))
    totals = sum(1 << model.variable_names.index(total.variable) for total in model.conserved)
    per_head = sum(1 << i for i, equation in enumerate(compiled.per_head_equations) if equation)
    search = Search(
        compiled.reduced,
        np.array(_faces(model), np.int64),
        spread_points(size),
        np.full(size, np.inf) if sizes is None else sizes.copy(),
        _steep_populations(model),
        0,
        per_head & ~totals,
        totals,
        0,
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
        np.empty(size),
    )
    array = np.empty(0)
    if sharp:
        search = search._replace(
            bracketing=kernel_address(start_bracketed, OnAFace(search, array, array, array, 0, 0, 0, 0))
        )
    if size >= _MANY_VARIABLES:
        search = search._replace(assembly=kernel_address(add_assembled, Request(search, array, array, 0, 0, 0)))
    return search


def is_large_community(model: Model) -> bool:
    """Whether only the states that no absent species can invade are sought, besides that with none of them."""
    return sum(each is not None for each in native(model).per_head_equations) > MAX_FACE_VARIABLES


@functools.lru_cache(maxsize=32)
def _faces(model: Model) -> list[int]:
    bits = [1 << i for i, per_head in enumerate(native(model).per_head_equations) if per_head]
    if is_large_community(model):
        return [sum(bits)]
    bits += _unfactored_zeros(model)[: MAX_FACE_VARIABLES - len(bits)]
    return [sum(pinned) for count in range(len(bits), -1, -1) for pinned in itertools.combinations(bits, count)]


def cost_of(search: Search) -> int:
    """Of an effort of 1, in faces."""
    return len(search.faces) + (_COST_OF_ASSEMBLY if search.assembly else 0)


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


@kernel(inner=True)
def _seeds_on(search: Search, face: int, seeds: int) -> int:
    """How many of the seeds lie on this face and on no smaller one."""
    count = 0
    for index in range(seeds):
        zeros = 0
        for i in range(len(search.point)):
            zeros |= (search.seeds[index, i] == 0.0) << i
        count += zeros & search.faces[0] == face
    return count


@kernel()
def find_all(search: Search, params: Floats, box: Floats, effort: int, known: int, cell: int) -> int:
    """Fill search.found and return how many there are. `box` holds the lows, then the highs.

    Along a line of cells, `cell` counts them and `known` is what the last search returned; otherwise both are 0.
    Each face is tried from the known states on it, then from `effort` starts for each free variable squared
    (up to three). Weakly coupled patches have a state for every combination of their own, far more than any
    fixed number of starts would find. So where there are many they are crossed until no more appear, at first only
    those that may be stable, lest the others fill the list. A large model is then searched by `add_assembled`.
    """
    size = len(search.point)
    seeds = 0
    total = 0
    low = box[:size]
    high = box[size:]
    search.unseeded[0] = 0
    for i in range(size):
        if not -math.inf < low[i] < high[i] < math.inf:
            return 0
    for index in range(known):
        if index < MOST_SEEDS or search.kinds[index] == SIMPLE:
            for i in range(size):
                search.seeds[seeds, i] = search.found[index, i]
            seeds += 1
    for face in search.faces:
        count = 0
        inside = True
        for i in range(size):
            if face >> i & 1:
                inside &= low[i] <= 0.0 <= high[i]
            else:
                search.free[count] = i
                count += 1
        if not inside:
            continue
        first = total
        planned = seeds + (min(count, 3) ** 2 * effort if count else 1)
        attempt = -1
        last = planned
        rounds = 0
        parents = 0
        while True:
            attempt += 1
            if attempt == planned and search.bracketing and effort and total - first < _seeds_on(search, face, seeds):
                last += _TRIES_FOR_A_LOST_ROOT
            if attempt >= last:
                if rounds == 2 or count < 2 or total == len(search.found):
                    break
                if choose_parents(search, first, total, False) < _MANY:
                    break
                rounds += 1
                parents = choose_parents(search, first, total, rounds == 1)
                last = attempt + parents * max(1, _TRIES_EACH * effort // _THOROUGH_EFFORT)
                continue
            number = STARTS_APART * cell + attempt - seeds
            if rounds:
                start_crossed(search, parents, STARTS_APART * cell + attempt)
            elif attempt >= seeds and search.bracketing and (attempt >= planned or number % _BRACKETED_EVERY == 1):
                where = OnAFace(search, params, low, high, face, count, first, total)
                call_kernel(search.bracketing, where, number, 0.0)
            elif attempt >= seeds:
                start_afresh(search, low, high, face, number)
            elif not start_at_seed(search, face, attempt):
                continue
            kind = converge(search, params, low, high, count) if count else SIMPLE
            if kind != FAILED and keep(search, params, low, high, face, count, kind, total) > total:
                if rounds and search.kinds[total] == SIMPLE and (rounds == 2 or search.damped[total]):
                    search.parents[parents] = total
                    parents += 1
                    last = attempt + _TRIES_EACH * parents
                total += 1
                search.unseeded[0] += attempt >= seeds
                last = attempt if rounds and total == len(search.found) else last
    if search.assembly:
        return int(call_kernel(search.assembly, Request(search, params, box, effort, seeds, cell), total, 0.0))
    return total
