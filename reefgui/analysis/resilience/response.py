"""A variable or output at the stable steady states along one parameter, for several levels of another."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from reefgui.analysis.resilience.sensitivity import series_expression
from reefgui.analysis.steady.stability_map import ParameterGrid
from reefgui.base.arrays import Floats, Ints
from reefgui.base.errors import InputError
from reefgui.base.translation import tr
from reefgui.models.expression import evaluate
from reefgui.models.model import Model, Values
from reefgui.solvers.steady.stable_states import NONE

MOST_LEVELS = 6
_POINTS, _LINES_A_CHUNK = 301, 20


@dataclass(frozen=True, eq=False)
class Response:
    """`curves[k]` has an array along `x` for each stable branch at `levels[k]`, NaN where there is no such state."""

    x: Floats
    levels: list[float]
    curves: list[list[Floats]]
    progress: float


def stream_response(
    model: Model,
    params: Values | None = None,
    start: Values | None = None,
    *,
    of: str,
    vary: tuple[str, float, float],
    by: str,
    levels: Sequence[float],
) -> Iterator[Response | None]:
    """The curves of each level in turn, and None in between as a chance to cancel."""
    quantity = series_expression(model, of)
    curves = list[list[Floats]]()
    if not 1 <= len(levels) <= MOST_LEVELS:
        reason = tr("Give from 1 to {most} levels of {name}, not {count}.")
        raise InputError(reason.format(most=MOST_LEVELS, name=by, count=len(levels)))
    for level in levels:
        grid, cells = (
            ParameterGrid(model, (*vary, _POINTS), (by, level, level, 1), params, start),
            list[tuple[Ints, Floats]](),
        )
        for first in range(0, grid.shape[0], _LINES_A_CHUNK):
            masks, states = grid.stable_states(1, range(first, min(first + _LINES_A_CHUNK, grid.shape[0])))
            cells += zip(np.concatenate(masks), np.concatenate(states), strict=True)
            yield None
        known = {**model.resolve_params(params), by: level, vary[0]: grid.x, "t": 0.0}
        curves.append([])
        for branch in _branches(cells):
            values = evaluate(quantity, known | dict(zip(model.variables, branch.T, strict=True)))
            curves[-1].append(np.where(np.isnan(branch).all(axis=1), np.nan, values))
        yield Response(grid.x, list(levels), curves.copy(), len(curves) / len(levels))


def _branches(cells: Sequence[tuple[Ints, Floats]]) -> list[Floats]:
    """Join the cells' states (slot, n), by their masks, where each of two is the other's nearest of its kind."""
    branches: list[Floats] = []
    previous: list[tuple[int, Floats]] = []
    for cell, (kinds, points) in enumerate(cells):
        kinds, points, current = kinds[kinds != NONE], points[kinds != NONE], []
        gaps = np.full((len(points), len(previous)), np.inf)
        for k, (kind, branch) in enumerate(previous):
            gaps[kinds == kind, k] = np.nansum((points[kinds == kind] - branch[cell - 1]) ** 2, axis=1)
        for j, kind in enumerate(kinds.tolist()):
            if np.isfinite(gaps[j]).any() and gaps[:, gaps[j].argmin()].argmin() == j:
                branch = previous[gaps[j].argmin()][1]
            else:
                branch = np.full((len(cells), points.shape[1]), np.nan)
                branches.append(branch)
            branch[cell] = points[j]
            current.append((kind, branch))
        previous = current
    return branches
