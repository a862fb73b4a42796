"""Where the outcome changes across a slice of a study when the noise is left out."""

from collections.abc import Generator, Iterator

import numpy as np

from reefgui.analysis.contours import contour
from reefgui.analysis.noise.sweep import Study
from reefgui.base.arrays import Floats
from reefgui.models.expression import evaluate
from reefgui.models.model import Values
from reefgui.solvers.adaptive.driver import integrate_within

_GRID, _HALVINGS, _RTOL = 17, 7, 1e-5


def stream_boundary(study: Study, across: str, up: str, place: Values, outcome: str) -> Iterator[Floats | None]:
    """None while it works, then rows x and y of the line, with NaN between its branches.

    A contour on a coarse grid finds the edges that the line crosses, and bisection then finds it on each.
    """
    (left, right, _) = study.over[across]
    (bottom, top, _) = study.over[up]
    origin = np.array([left, bottom])
    cell = np.array([right - left, top - bottom]) / (_GRID - 1)

    def holds(point: Floats) -> Generator[None, None, float]:
        x, y = np.minimum(origin + cell * point, [right, top]).tolist()
        problem = study.problem({**place, across: x, up: y})
        run = yield from integrate_within(problem, _RTOL)
        end = {**problem.timeline.params_at(study.until), **dict(zip(run.values, run.states[:, -1], strict=True))}
        return np.nan if run.failure or not run.finished else float(abs(evaluate(study.kinds[outcome].when, end)) > 0)

    levels = np.empty((_GRID, _GRID))
    for j, i in np.ndindex(levels.shape):
        levels[j, i] = yield from holds(np.array([i, j], float))
        if not i:
            yield None
    points = contour(levels, 0.5)
    for point in points:
        if np.isfinite(point).all():
            # The two grid points on either side.
            low = np.floor(point + 0.01)
            high = np.ceil(point - 0.01)
            at_low = levels[int(low[1]), int(low[0])]
            for _ in range(_HALVINGS):
                same = (yield from holds(middle := (low + high) / 2)) == at_low
                low, high = (middle, high) if same else (low, middle)
            point[:] = (low + high) / 2
            yield None
    yield (origin + cell * points).T
