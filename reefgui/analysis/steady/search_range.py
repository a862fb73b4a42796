"""Where equilibria are sought. A bound that the user gave is kept; for the others the model shows its own scale."""

import functools
import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from reefgui.analysis.steady.reduction import (
    Range,
    System,
    check_unforced,
    reduced,
    source_of,
    start_or_nearest,
    variant,
)
from reefgui.base.arrays import Bools, Floats, Ints
from reefgui.models.expression import symbol
from reefgui.models.model import Model, Values
from reefgui.models.native import native
from reefgui.solvers.adaptive.orbit import Orbit, Stretch
from reefgui.solvers.steady.newton import FLAT
from reefgui.solvers.steady.search import find_all, full_effort, new_search
from reefgui.solvers.steady.sharpness import may_turn_sharply

_PILOT_STEPS, _PILOT_RTOL, _PILOT_STRETCHES = 600, 1e-5, 14
# A missing bound lies this many times further out than the variable's size and every parameter.
_FAR = 1e14
# Equilibria this much larger or smaller than a variable's size call for another search at their own scale.
_LARGER, _SMALLER = 10.0, 1e-5
# Where along each range of a parameter the scale is taken. Round shares would meet its singular values.
_SHARES = {1: (0.0, 0.03, 0.17, 0.37, 0.53, 0.71, 0.89, 1.0), 2: (0.0, 0.47, 1.0)}


class Roots(NamedTuple):
    """The roots of a model's steady equations, with their kinds as `newton` gives them."""

    points: Floats
    kinds: Ints
    # Of each variable that lacks a bound; infinite for the others.
    sizes: Floats


def unbounded(model: Model) -> Bools:
    """The variables that lack a min or a max."""
    low, high = guessed(model)
    return low | high


@functools.lru_cache(maxsize=32)
def guessed(model: Model) -> Bools:
    """(2, n): which mins and which maxes the user did not give."""
    return np.array([(each.min_is_guess, each.max_is_guess) for each in model.variables.values()]).T


def plot_spans(model: Model, params: Values) -> Floats:
    return np.array([high - low for low, high in (model.plot_range(name, params) for name in model.variables)])


def opened(model: Model, params: Values, box: Floats, sizes: Floats) -> Floats:
    """`box` (…, 2n), the lows and then the highs, with a far wall for each guessed bound."""
    largest = max([1.0, *(abs(value) for value in params.values() if math.isfinite(value))])
    wall = _FAR * np.maximum(sizes, largest)
    return np.where(guessed(model).ravel(), np.concatenate([-wall, wall], axis=-1), box)


def pilot(system: System, start: Values | None) -> tuple[Floats, Floats]:
    """The size of each variable in a short run, and the state at its end."""
    return _pilot(system.model, tuple(system.params.items()), tuple(start_or_nearest(*system, start).values()))


@functools.lru_cache(maxsize=4)
def _pilot(model: Model, params: tuple[tuple[str, float], ...], start: tuple[float, ...]) -> tuple[Floats, Floats]:
    state = np.array(start)
    orbit = Orbit(model, dict(params), state, _PILOT_RTOL)
    parts = list[Floats]()
    peak = abs(state)
    for count in range(_PILOT_STRETCHES):
        before = orbit.state
        until = 2.0 ** (count - 1) * model.until
        parts.append(orbit.advance(until, _PILOT_STEPS - sum(map(len, parts))))
        now = orbit.state
        peak = np.maximum(peak, abs(orbit.state))
        if orbit.t < until or (count and ((abs(now - before) < 1e-4 * abs(now)) | (abs(now) <= 1e-20 * peak)).all()):
            break
    run = Stretch(np.concatenate(parts))
    sizes = abs(state)
    end = orbit.state
    if orbit.alive and len(run.t):
        late = abs(run.states[max(0, int(np.searchsorted(run.t, orbit.t / 2)) - 1) :])
        peak = abs(run.states).max(axis=0)
        # Growth that goes on says nothing of scale, while a value that has come to stay says most.
        sizes = np.where((abs(end) >= peak) & (abs(end) > 1.5 * late[0]), sizes, peak)
        stays = (end != 0) & (abs(late - abs(end)).max(axis=0) < 1e-3 * abs(end))
        sizes = np.where(stays & (abs(end) < _SMALLER * sizes), abs(end), sizes)
    return np.where(sizes > 0, sizes, sizes.max() or 1.0), end


def find_roots(system: System, start: Values | None = None, sizes: Floats | None = None) -> Roots:
    """Of a reduced model. Without `sizes` a run finds them."""
    model, params = system
    check_unforced(model)
    is_open = unbounded(model)
    seeds = np.empty((0, len(is_open)))
    if sizes is None and is_open.any():
        sizes, end = pilot(system, start)
        seeds = np.where(abs(end) < 1e-9 * sizes, 0.0, end)[None]
    best = _search(system, np.where(is_open, sizes, np.inf) if sizes is not None else None, seeds)
    if not is_open.any():
        return best
    largest = abs(best.points[best.kinds != FLAT]).max(axis=0, initial=0.0)
    if (larger := largest > _LARGER * best.sizes).any():
        wider = _search(system, np.where(larger, largest, best.sizes), best.points)
        best = max(wider, best, key=_detail)
    # A root far smaller than the size is taken for zero, so the start and the parameters must hint at it.
    hints = np.array([abs(params[name]) for name in source_of(model).parameters])[:, None] + 0 * largest
    state = list(start_or_nearest(model, params, start).values())
    magnitudes = abs(np.vstack([best.points[best.kinds != FLAT], state, hints]))
    least = np.where(magnitudes > 0, magnitudes, np.inf).min(axis=0)
    if (smaller := is_open & (least < _SMALLER * best.sizes)).any():
        finer = _search(system, np.where(smaller, least, best.sizes), best.points)
        best = finer if _detail(finer)[0] > _detail(best)[0] else best
    return best


def _search(system: System, sizes: Floats | None, seeds: Floats) -> Roots:
    model, params = system
    search = new_search(model, sizes, sharp=may_turn_sharply(model, params))
    box = np.append(*model.box(params))
    if sizes is not None:
        box = opened(model, params, box, sizes)
    search.found[: len(seeds)] = seeds
    count = find_all(search, native(model).pack(params), box, full_effort(search), len(seeds), 0)
    return Roots(search.found[:count].copy(), search.kinds[:count].copy(), search.sizes)


def _detail(roots: Roots) -> tuple[int, int]:
    """How many differ plainly, and how many of their values are not zero. Rounding can only scatter a root."""
    points = roots.points[roots.kinds != FLAT]
    coarse = np.sign(points) * (1e5 + np.round(30 * np.log(abs(points) + 1e-300) + 0.3))
    distinct = np.unique(coarse, axis=0)
    return len(distinct), int(np.count_nonzero(distinct))


def _samples(system: System, ranges: Sequence[Range]) -> Iterator[System]:
    for shares in itertools.product(_SHARES.get(len(ranges), ()), repeat=len(ranges)):
        moved = {name: low + share * (high - low) for (name, low, high), share in zip(ranges, shares, strict=True)}
        yield System(system.model, system.params | moved)


def sizes_over(system: System, start: Values | None, x: Range, y: Range) -> Callable[[Floats, Floats], Floats]:
    """The sizes (…, n) for a search at any values of two parameters, interpolated between a few searches."""
    shares = _SHARES[2]
    is_open = unbounded(system.model)
    if not is_open.any():
        return lambda across, _: np.full((*across.shape, len(is_open)), np.inf)
    sizes = np.where(is_open, [find_roots(each, start).sizes for each in _samples(system, [x, y])], 1.0)

    def weights(values: Floats, low: float, high: float) -> Floats:
        return np.array([np.interp((values - low) / (high - low or 1.0), shares, row) for row in np.eye(len(shares))])

    def at(across: Floats, up: Floats) -> Floats:
        table = sizes.reshape(len(shares), len(shares), -1)
        mixed = np.einsum("i...,j...,ijn->...n", weights(across, *x[1:]), weights(up, *y[1:]), table)
        return np.ascontiguousarray(np.where(is_open, mixed, np.inf))

    return at


def bounded(model: Model, params: Values | None, start: Values | None = None, ranges: Sequence[Range] = ()) -> System:
    """As `reduced`, with each guessed bound replaced by one that encloses the equilibria and runs over `ranges`."""
    system = reduced(model, params, start, ranges)
    if not guessed(model).any():
        return system
    reaches = []
    lowest = []
    for each in _samples(system, ranges):
        points = np.array([list(start_or_nearest(*each, start).values())])
        if each.model.depends_on_time:
            sizes = pilot(each, start)[0]
        else:
            roots = find_roots(each, start)
            points = np.vstack([points, roots.points[roots.kinds != FLAT]])
            sizes = roots.sizes
        reaches.append(np.maximum(abs(points).max(axis=0), np.where(np.isfinite(sizes), sizes, 0.0)))
        lowest.append(points.min(axis=0))
    # Beside a pole an equilibrium is as far away as one likes.
    reach = np.minimum(np.max(reaches, axis=0), 1e4 * np.median(reaches, axis=0)).tolist()
    bounds: dict[str, float] = {}
    for (name, variable), size, least in zip(model.variables.items(), reach, np.min(lowest, axis=0), strict=True):
        low, high = (float(each[model.variable_names.index(name)]) for each in model.box(system.params))
        low = min(0.0, 0.0 if variable.max_is_guess else high) - 3 * size if variable.min_is_guess else low
        high = max(0.0, low) + 3 * size if variable.max_is_guess else high
        shown = (low / 2 if least < 0 else 0.0) if variable.min_is_guess and high > 0 else low
        bounds |= {f"min of {name}": low, f"max of {name}": high, f"plot min of {name}": shown}
    return System(_with_bounds(system.model), system.params | bounds)


@functools.lru_cache(maxsize=32)
def _with_bounds(model: Model) -> Model:
    variables = {}
    extra = dict[str, float]()
    for name, each in model.variables.items():
        low, high, shown = (symbol(f"{bound} of {name}") for bound in ("min", "max", "plot min"))
        each = replace(each, min=low, plot_min=shown, min_is_guess=False) if each.min_is_guess else each
        variables[name] = replace(each, max=high, plot_max=high, max_is_guess=False) if each.max_is_guess else each
        least, most = (float(side[model.variable_names.index(name)]) for side in model.box(model.defaults))
        extra |= {low.name: least, high.name: most, shown.name: least}
    return variant(model, extra, variables=variables)
