"""How strongly a steady state answers to each parameter."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from reefgui.analysis.attractors.destination import Ending
from reefgui.analysis.attractors.landscape import Landscape
from reefgui.analysis.steady.equilibria import Equilibrium
from reefgui.analysis.steady.reduction import System, reduced
from reefgui.base.errors import InputError, unknown_name
from reefgui.base.streams import final
from reefgui.base.translation import tr
from reefgui.models.derivative import derivative
from reefgui.models.expression import Evaluator, Node, evaluate, symbol
from reefgui.models.library import ModelLike, load_model
from reefgui.models.model import Model, Values, at_rest
from reefgui.models.native import native

# A sum this much smaller than its terms is rounding.
_ROUNDING = 1e-12


@dataclass(frozen=True, eq=False)
class Sensitivity:
    """For the quantity Q named `of`: `slopes` are ∂Q/∂p and `indices` (∂Q/∂p)·p/Q, NaN where undefined.

    Where something is missing `reason` says why. `failed` marks a run that blew up.
    """

    of: str
    value: float | None = None
    indices: dict[str, float] = field(default_factory=dict)
    slopes: dict[str, float] = field(default_factory=dict)
    equilibrium: Equilibrium | None = None
    reason: str | None = None
    failed: bool = False


def sensitivity(
    model: ModelLike, params: Values | None = None, start: Values | None = None, *, of: str, at_zero: str = "hold"
) -> Sensitivity:
    """The indices of a variable or output at the stable equilibrium reached from the start. Noise is ignored."""
    return final(stream_sensitivity(load_model(model), params, start, of=of, at_zero=at_zero))


def series_expression(model: Model, name: str) -> Node:
    """A variable or an output, at rest."""
    if name not in model.series:
        raise InputError(unknown_name(tr("Unknown variable or output {name}."), name, model.series))
    return at_rest(model.outputs[name].value) if name in model.outputs else symbol(name)


def stream_sensitivity(
    model: Model, params: Values | None = None, start: Values | None = None, *, of: str, at_zero: str = "hold"
) -> Iterator[Sensitivity]:
    quantity = series_expression(model, of)
    values = model.resolve_params(params)
    end = Landscape(model, values, at_zero, start).destination()
    if end.steady is None:
        yield Sensitivity(of, reason=end.why_not_steady, failed=end.kind is Ending.FAILS)
        return
    known = {name: np.float64(value) for name, value in {**values, **end.steady.state, "t": 0.0}.items()}
    value = float(evaluate(quantity, known))
    label = model.series[of].label
    if not math.isfinite(value):
        reason = tr("{name} has no value at “{state}”.").format(name=label, state=end.label)
        yield Sensitivity(of, equilibrium=end.steady, reason=reason)
        return
    system = _moving_with(model, values, start, end.steady)
    known = {name: np.float64(value) for name, value in system.params.items()} | known
    slopes = _slopes(system.model, quantity, known, list(model.parameters))
    indices = {name: _index(slope, values[name], value) for name, slope in slopes.items()}
    note = tr("{name} is zero at “{state}”, so a change in per cent has no meaning.").format(
        name=label, state=end.label
    )
    yield Sensitivity(of, value, indices, slopes, end.steady, note if value == 0 else None)


def _moving_with(model: Model, params: Values, start: Values | None, steady: Equilibrium) -> System:
    """The equations of the state, in which a total follows the parameters that the start is made of."""
    ranges = [
        (name, params[name], params[name])
        for each in model.variables.values()
        for name in each.start.symbols
        if name in params
    ]
    system = reduced(model, params, start, ranges)
    same = len(system.model.conserved) == len(steady.system.model.conserved) and not system.model.depends_on_time
    return system if same and not steady.on_switch else steady.system


def _index(slope: float, parameter: float, quantity: float) -> float:
    if quantity == 0:
        return math.nan
    # Adding 0.0 turns −0.0 into 0.0.
    return slope * parameter / quantity + 0.0 if parameter else 0.0


def _slopes(model: Model, quantity: Node, known: dict[str, np.float64], parameters: list[str]) -> dict[str, float]:
    """Exact, by the implicit function theorem: the state moves so that the steady equations stay zero."""
    rows, names = (*native(model).steady_equations, quantity), [*model.variables, *parameters]
    table = np.array(Evaluator([derivative(row, name) for row in rows for name in names])(known), dtype=float)
    by_state, by_parameter = np.hsplit(table.reshape(len(rows), len(names)), [len(model.variables)])
    with np.errstate(all="ignore"):
        moves = -np.linalg.solve(by_state[:-1], by_parameter[:-1])
        terms = np.vstack([np.where(moves == 0, 0.0, by_state[-1][:, None] * moves), by_parameter[-1]])
        total = terms.sum(axis=0)
        total[abs(total) < _ROUNDING * abs(terms).sum(axis=0)] = 0.0
    return dict(zip(parameters, (total + 0.0).tolist(), strict=True))
