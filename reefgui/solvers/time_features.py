"""Finds where a forcing term or a given history jumps or peaks, so that no pulse is stepped over."""

import functools
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from reefgui.base.arrays import Floats
from reefgui.models.expression import TIME, ZERO, Evaluator, Node, apply, number, substitute, walk
from reefgui.models.model import Model, Values
from reefgui.models.operations import COMPARISONS

# The fewest steps of the adaptive solver in a run whose equations depend on time.
FORCED_STEPS = 200
_GRID = 20_001
_HALVINGS = 64
_WAVES = ("sin", "cos")
# Gives the parameters that change, at each of some times.
Changing = Callable[[Floats], Mapping[str, Floats]]


def jumps_and_peaks(
    roots: Sequence[Node], params: Values, start: float, end: float, changing: Changing | None = None
) -> tuple[list[float], list[float]]:
    """The times in (start, end) at which a part that depends on time alone jumps or has a corner, and turns round."""
    peaks = peaks_of(roots, params, start, end, changing)
    sides = [side for each in walk(roots) if (side := _side(each)) and _is_timed(side, params)]
    return _changes(sides, params, start, end, peaks, changing).tolist(), peaks.tolist()


def rates_by_clock(model: Model, start: Values) -> list[Node]:
    """The rates that read a clock, such as an age, with that written in t. A clock is a variable of constant rate."""
    clocks = {name: number(start[name]) + rate * TIME for name, rate in _clocks(model).items()}
    return [substitute(rate, clocks) for rate in model.rates if not rate.symbols.isdisjoint(clocks)] if clocks else []


@functools.lru_cache(maxsize=32)
def _clocks(model: Model) -> dict[str, Node]:
    rates = zip(model.variables, model.rates, strict=True)
    return {name: rate for name, rate in rates if rate is not ZERO and rate.symbols <= model.parameters.keys()}


def peaks_of(
    roots: Sequence[Node], params: Values, start: float, end: float, changing: Changing | None = None
) -> Floats:
    grid = np.linspace(start, end, _GRID)
    parts = [each for each in walk(roots) if _is_timed(each, params) and each.op in ("^", "*", "abs", *_WAVES)]
    peaks = [np.empty(0)]
    for values in Evaluator(parts)(_inputs(params, changing, grid)):
        with np.errstate(all="ignore"):
            rise = np.diff(values)
            turns = np.flatnonzero((rise[:-1] != 0) & (rise[:-1] * rise[1:] <= 0) & np.isfinite(rise[1:]))
            # The vertex of the parabola through three points.
            shift = 0.5 * (rise[turns] + rise[turns + 1]) / (rise[turns] - rise[turns + 1])
        peaks.append(grid[turns + 1] + shift * (grid[1] - grid[0]))
    times = np.unique(np.concatenate(peaks))
    return times[(times > start) & (times < end)]


def _inputs(params: Values, changing: Changing | None, times: Floats) -> dict[str, Any]:
    return {**params, **(changing(times) if changing else {}), "t": times}


def _is_timed(part: Node, params: Values) -> bool:
    return "t" in part.symbols and all(name == "t" or name in params for name in part.symbols)


def _side(part: Node) -> Node | None:
    """An expression that is constant between the jumps or corners of `part`, if it has any."""
    if part.op in ("step", "abs", "sign"):
        return apply("step", part.args[0])
    if part.op in ("min", "max", *COMPARISONS):
        return apply("step", part.args[0] - part.args[1])
    if part.op == "mod":
        return apply("floor", part.args[0] / part.args[1])
    return part if part.op == "floor" else None


def _changes(
    sides: Sequence[Node], params: Values, start: float, end: float, known: Floats, changing: Changing | None
) -> Floats:
    """Inner parts come first, and their jumps join the grid: a short window in each period is then seen."""
    found = np.empty(0)
    for side in sides:
        margin = 1e-13 * (abs(found) + 1)
        grid = np.concatenate([np.linspace(start, end, _GRID), known, found - margin, found + margin])
        grid = np.unique(np.clip(grid, start, end))
        compute = Evaluator([side])
        levels = np.nan_to_num(compute(_inputs(params, changing, grid))[0])
        cells = np.flatnonzero(levels[:-1] != levels[1:])
        if not len(cells):
            continue
        before = grid[cells]
        after = grid[cells + 1]
        for _ in range(_HALVINGS):
            middle = 0.5 * (before + after)
            same = compute(_inputs(params, changing, middle))[0] == levels[cells]
            before = np.where(same, middle, before)
            after = np.where(same, after, middle)
        found = np.union1d(found, after)
    return found[(found > start) & (found < end)]
