"""The flow and the nullclines on a plane of two variables, with the past taken as the present."""

import functools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from reefgui.analysis.contours import contour
from reefgui.base.arrays import Floats
from reefgui.models.derivative import derivative
from reefgui.models.expression import Evaluator, Node, evaluate
from reefgui.models.factors import divide_out
from reefgui.models.model import Model, Values

Span = tuple[float, float]
_CONTOUR_GRID = 70
_ARROW_GRID = 15


@dataclass(frozen=True, eq=False)
class Portrait:
    """`flow` is rows x, y, dx, dy. Each nullcline is rows x, y, with NaN between its branches.

    `fixed` gives the variables off the plane that are held at one value.
    """

    flow: Floats
    nullclines: dict[str, Floats]
    fixed: dict[str, float]


@functools.lru_cache(maxsize=32)
def _newton_step(excess: Node, name: str) -> Evaluator:
    return Evaluator([excess / derivative(excess, name)])


def _plane_values(model: Model, params: Values, state: Values, axes: dict[str, Any]) -> dict[str, Any]:
    """Every symbol on the plane. Off it, a variable is as in `state`, or as a conserved total demands.

    Where that total cannot be met, the variable is NaN.
    """
    values = {**params, **state, **axes, "t": 0.0}
    for total in model.conserved:
        if total.variable not in axes:
            variable = model.variables[total.variable]
            correction = _newton_step(total.excess, total.variable)
            values[total.variable] = model.plot_range(total.variable, params)[1]
            # Newton's method, since the total need not be linear in the variable.
            for _ in range(8):
                step = correction(values)[0]
                values[total.variable] = values[total.variable] - step
                if not np.any(abs(step) > 1e-12):
                    break
            possible = (abs(step) < 1e-6) & (values[total.variable] >= evaluate(variable.min, params))
            values[total.variable] = np.where(possible, values[total.variable], np.nan)
    return values


def portrait(model: Model, params: Values, state: Values, axes: Sequence[str], spans: Sequence[Span]) -> Portrait:
    def on_plane(x: Floats, y: Floats) -> dict[str, Any]:
        return _plane_values(model, params, state, dict(zip(axes, (x, y), strict=True)))

    rates = [model.resting_rates[model.variable_names.index(name)] for name in axes]
    shares = (np.arange(_ARROW_GRID) + 0.5) / _ARROW_GRID
    x, y = (grid.ravel() for grid in np.meshgrid(*(low + shares * (high - low) for low, high in spans)))
    flow = np.array(np.broadcast_arrays(x, y, *Evaluator(rates)(on_plane(x, y))))

    # A hair inside the edges, where equations are often 0/0.
    x, y = np.meshgrid(*(low + np.linspace(1e-7, 1 - 1e-7, _CONTOUR_GRID) * (high - low) for low, high in spans))
    grid_values = on_plane(x, y)
    nullclines = {}
    for index, (name, rate) in enumerate(zip(axes, rates, strict=True)):
        # Dividing the variable out keeps its zero line from swallowing the branches that meet it.
        per_head = divide_out(rate, name)
        levels = evaluate(per_head or rate, grid_values) + 0 * x
        lines = contour(levels, 0.0, x, y, corner_mask=True).T.copy()
        if lines.size:
            # The sign also changes across a pole, which is no nullcline.
            typical = np.median(abs(levels[np.isfinite(levels)][::7]))
            lines[:, ~(abs(evaluate(per_head or rate, on_plane(*lines)) + 0 * lines[0]) <= typical)] = np.nan
        if per_head:
            zero_line = np.array([[np.nan, 0.0, 0.0], [np.nan, *spans[1 - index]]])
            lines = np.hstack([lines, zero_line[::-1] if index else zero_line])
        nullclines[name] = lines
    tied = {total.variable for total in model.conserved}
    return Portrait(flow, nullclines, {name: state[name] for name in state if name not in {*axes, *tied}})
