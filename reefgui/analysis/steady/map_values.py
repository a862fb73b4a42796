"""A quantity at the stable equilibrium, over a grid of two parameters."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from reefgui.analysis.steady.stability_map import Axis, ParameterGrid, state_of
from reefgui.base.arrays import Floats
from reefgui.base.errors import InputError, unknown_name
from reefgui.base.translation import tr
from reefgui.models.model import Model, Values
from reefgui.solvers.steady.characteristic import new_scratch
from reefgui.solvers.steady.rightmost import return_rates
from reefgui.solvers.steady.singular import new_linearisation
from reefgui.solvers.steady.stable_states import NONE

# With a space, neither can be the name of a variable or an output.
RETURN_RATE = "return rate"
LOWEST, HIGHEST = "the lowest", "the highest"


@dataclass(frozen=True, eq=False)
class ValueMap:
    """`values[j, i]` is at `y[j]`, `x[i]`, and NaN where no such state is stable or the quantity is undefined."""

    x: Floats
    y: Floats
    values: Floats
    progress: float


def stream_values(
    model: Model,
    x: Axis,
    y: Axis,
    params: Values | None,
    quantity: str,
    state: str = HIGHEST,
    start: Values | None = None,
) -> Iterator[ValueMap]:
    """Ever finer maps of a variable, an output or RETURN_RATE, which is minus the rightmost root's real part.

    Where several states are stable, `state` chooses among their values: LOWEST, HIGHEST, or a state's name.
    """
    if quantity != RETURN_RATE and quantity not in model.series:
        raise InputError(unknown_name(tr("Unknown quantity {name}."), quantity, [RETURN_RATE, *model.series]))
    grid = ParameterGrid(model, x, y, params, start)

    def compute(stride: int, lines: range) -> Floats:
        # A state is regained in a finite time across a switch, not at a rate.
        masks, states = grid.stable_states(stride, lines, on_switches=quantity != RETURN_RATE)
        if state not in (LOWEST, HIGHEST):
            others = [mask for mask in np.unique(masks).tolist() if state_of(grid.model, mask).name != state]
            masks[np.isin(masks, others)] = NONE
            states[masks == NONE] = np.nan
        values = _values_at(grid, stride, lines, states, quantity)
        values = np.where((masks != NONE) & np.isfinite(values), values, np.nan)
        return (np.fmin if state == LOWEST else np.fmax).reduce(values, axis=2)

    cells = np.full((len(grid.y), len(grid.x)), np.nan)
    for stride, lines, values, progress in grid.sweep(compute):
        if grid.fill(cells, stride, lines, values):
            yield ValueMap(grid.x, grid.y, cells.copy(), progress)


def _values_at(grid: ParameterGrid, stride: int, lines: range, states: Floats, quantity: str) -> Floats:
    model = grid.model
    if quantity == RETURN_RATE:
        packed, delays, *_ = grid.cells_on(stride, lines)
        rates = np.full(states.shape[:3], np.nan)
        scratch = new_scratch(len(model.variables))
        for line in zip(packed, delays, states, rates, strict=True):
            return_rates(scratch, new_linearisation(model), len(model.conserved), *line)
        return rates
    variables = dict(zip(model.variables, np.moveaxis(states, -1, 0), strict=True))
    params: dict = {name: values[..., None] for name, values in grid.params_on(stride, lines).items()}
    return variables[quantity] if quantity in variables else model.output_values(params, variables)[quantity]
