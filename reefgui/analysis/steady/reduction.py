"""Turns a model into one whose states of rest are isolated roots of its equations, which every analysis can search.

The result is an ordinary Model with the same variables. Whatever changes with the start or the sliders is a further
parameter, with a space in its name, so that nothing is compiled twice.
"""

import dataclasses
import functools
import itertools
import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from reefgui.analysis.steady.removable import rates_with_limits
from reefgui.analysis.steady.structure import Switch, Total, conserved_totals, forcing, switches, unread_variables
from reefgui.base.errors import InputError
from reefgui.base.translation import listed, tr, tr_plural
from reefgui.models.derivative import derivative
from reefgui.models.expression import ONE, ZERO, Evaluator, Node, apply, evaluate, number, substitute, symbol, walk
from reefgui.models.model import Model, Values, at_rest
from reefgui.models.parts import Conserved, Parameter

# A parameter's name with its lowest and highest value.
Range = tuple[str, float, float]
# Rest is sought on this many switches and on pairs of them.
_MOST_SLIDING_MODELS = 15
_PULL = "pull of a switch"
# In e-foldings at the model's own pace: a run that shows nothing, and one that shows enough.
_BRIEF_RUN, _USUAL_RUN = 1e-2, 50


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ReducedModel(Model):
    """`accumulators` never rest, and are held still here. `source` is the model that the user gave.

    `in_transit` says whether a total that was found counts what is under way through a delay.
    """

    source: Model
    accumulators: frozenset[str]
    in_transit: bool = False

    @cached_property
    def _implied(self) -> frozenset[str]:
        # The user did not choose which variable a found total settles, so states are still named after it.
        return self.source._implied | self.accumulators


class System(NamedTuple):
    """A model with the value of each of its parameters."""

    model: Model
    params: dict[str, float]


def accumulators_of(model: Model) -> frozenset[str]:
    return model.accumulators if isinstance(model, ReducedModel) else frozenset()


def has_total_in_transit(model: Model) -> bool:
    return isinstance(model, ReducedModel) and model.in_transit


def source_of(model: Model) -> Model:
    return model.source if isinstance(model, ReducedModel) else model


def reduced(model: Model, params: Values | None, start: Values | None = None, ranges: Sequence[Range] = ()) -> System:
    """The model on the start's conserved totals, with its accumulators held still and a forcing of zero left out.

    A rate that is 0/0 at zero is given its limit. All this holds for every value in `ranges`. A model that needs none
    of it is returned as it is.
    """
    values = model.resolve_params(params)
    varied = {name for name, _, _ in ranges}
    totals = conserved_totals(model, values, varied)
    accumulators = unread_variables(model).difference(totals)
    unforced = model.depends_on_time and not forcing(model, values, varied)
    middle = {**values, **{name: (low + high) / 2 for name, low, high in ranges}}
    speed = pace(model, middle, start)
    until = model.until
    if 0 < speed * until < _BRIEF_RUN:
        until = 10.0 ** math.ceil(math.log10(_USUAL_RUN / speed))
    rates = rates_with_limits(model, frozenset(name for name, value in values.items() if value == 0) - varied)
    if not (totals or accumulators or unforced or until != model.until or rates != model.rates):
        return System(model, values)
    starts, known = _starts(model, values, start or {}, varied) if totals else ({}, {})
    ends = itertools.product(*([(name, low), (name, high)] for name, low, high in ranges))
    corners = [values | known | dict(each) for each in ends]
    conserved = tuple(Conserved(name, _excess(model, total, starts, corners)) for name, total in totals.items())
    in_transit = any(total.transit for total in totals.values())
    result = _reduced(model, rates, conserved, in_transit, accumulators, unforced, until, tuple(known))
    return System(result, values | known)


def _excess(model: Model, total: Total, starts: Mapping[str, Node], corners: Sequence[Values]) -> Node:
    """How far the total of a state at rest lies above that of the start. `corners` span the parameters' ranges."""
    excess = sum((weight * (symbol(name) - starts[name]) for name, weight in total.weights.items()), ZERO)
    for transit in total.transit:
        longest = max(corners, key=functools.partial(evaluate, transit.delay))
        excess = excess + transit.at_rest - transit.at_start(model, starts, longest)
    return excess


def reduction_notes(model: Model) -> list[str]:
    """What `reduced` did to this model, where a reader of the results must know."""
    notes = []
    accumulators = [name for name in model.variables if name in accumulators_of(model)]
    for total in model.conserved[len(source_of(model).conserved) :]:
        names = [name for name in model.variables if name in total.excess.symbols]
        if total.variable not in accumulators:
            note = tr_plural(
                "The equations keep {names} constant, so the results hold for its starting value.",
                "The equations conserve a total of {names}, so the results hold for the total at the start.",
                len(names),
            )
            notes.append(note.format(names=listed(names)))
    if has_total_in_transit(model):
        notes.append(tr("A total includes what is under way through a delay, so the past before the start counts too."))
    if accumulators:
        note = tr_plural(
            "{names} only accumulates and acts on nothing, so it is left out of the steady states.",
            "{names} only accumulate and act on nothing, so they are left out of the steady states.",
            len(accumulators),
        )
        notes.append(note.format(names=listed(accumulators)))
    return notes


def check_unforced(model: Model) -> None:
    """For a model that `reduced` has returned."""
    if model.depends_on_time:
        raise InputError(tr("The equations of this model depend on time, so it has no fixed equilibria."))


def pace(model: Model, params: Values, start: Values | None) -> float:
    """The fastest relative change around the start, or 0 if nothing moves there."""
    state = np.array(list(start_or_nearest(model, params, start).values()))
    states = np.where(state == 0, abs(state).max() or 1.0, state)[:, None] * [0.3, 1.1, 3.0]
    rates = _resting_rates(model)({**params, **dict(zip(model.variables, states, strict=True)), "t": 1.0})
    with np.errstate(all="ignore"):
        relative = np.concatenate([abs(rate / values) for rate, values in zip(rates, states, strict=True)])
    return float(relative[np.isfinite(relative)].max(initial=0.0))


def start_or_nearest(model: Model, params: Values, start: Values | None) -> dict[str, float]:
    """The start, or the model's usual one where these parameters make it impossible."""
    try:
        return model.resolve_start(params, start, allow_overfull=True)
    except InputError:
        return model.resolve_start(model.defaults, start, allow_overfull=True)


@functools.lru_cache(maxsize=32)
def _resting_rates(model: Model) -> Evaluator:
    return Evaluator(model.resting_rates)


def _starts(
    model: Model, params: Values, chosen: Values, varied: Collection[str]
) -> tuple[dict[str, Node], dict[str, float]]:
    """Each variable's start as an expression, and the further parameters that those hold."""
    state = start_or_nearest(model, params, chosen)
    starts = dict[str, Node]()
    for name, variable in model.variables.items():
        own = substitute(variable.start, starts)
        starts[name] = symbol(f"start of {name}") if name in chosen or own.symbols.isdisjoint(varied) else own
    return starts, {f"start of {name}": value for name, value in state.items()}


@functools.lru_cache(maxsize=32)
def _reduced(
    model: Model,
    rates: tuple[Node, ...],
    totals: tuple[Conserved, ...],
    in_transit: bool,
    accumulators: frozenset[str],
    unforced: bool,
    until: float,
    extra: tuple[str, ...],
) -> Model:
    rates = tuple(ZERO if name in accumulators else rate for name, rate in zip(model.variables, rates, strict=True))
    held = [
        Conserved(name, symbol(name) - apply("min", apply("max", ZERO, each.min), each.max))
        for name, each in model.variables.items()
        if name in accumulators
    ]
    events = [
        replace(each, assignments={name: value for name, value in each.assignments.items() if name not in accumulators})
        for each in model.events
    ]
    return variant(
        model,
        dict.fromkeys(extra, 0.0),
        rates=tuple(substitute(rate, {"t": ONE}) if unforced else rate for rate in rates),
        conserved=(*model.conserved, *totals, *held),
        events=tuple(each for each in events if each.assignments),
        accumulators=accumulators,
        in_transit=in_transit,
        until=until,
    )


def variant(model: Model, extra: Values, **changes: Any) -> Model:
    """The model with `extra` parameters, given with their defaults, and other fields changed."""
    fields: dict[str, Any] = {"source": model, "accumulators": frozenset()}
    fields |= {each.name: getattr(model, each.name) for each in dataclasses.fields(model)}
    added = {
        name: Parameter(
            name=name, label=name, symbol=name, unit="", description="", value=value, min=0, max=1, main=False
        )
        for name, value in extra.items()
    }
    return ReducedModel(**{**fields, "parameters": {**model.parameters, **added}, **changes})


class Sliding(NamedTuple):
    """The flow along some switches (Filippov's). It applies where all `shares` lie between 0 and 1.

    Each switch has one root at −`pull`, which draws a state on to it and is not the model's own.
    """

    system: System
    shares: Evaluator
    switches: int
    pull: float

    def applies(self, values: Mapping[str, Any]) -> Any:
        """`values` holds variables and parameters, as numbers or arrays."""
        shares = self.shares({**self.system.params, **values})
        return functools.reduce(np.logical_and, [(share > 1e-9) & (share < 1 - 1e-9) for share in shares])


def slidings(system: System, start: Values | None) -> list[Sliding]:
    """A state can also rest on a switch, pressed against it from both sides, as a stock under a fishing ban does."""
    model, params = system
    if not switches(model):
        return []
    pull = pace(model, params, start) or 1 / model.until
    return [
        Sliding(System(each, {**params, _PULL: pull}), shares, count, pull)
        for each, shares, count in _sliding_models(model)
    ]


def has_unsearched_switches(model: Model) -> bool:
    count = len(switches(model))
    meeting = min(count, len(model.variables))
    return meeting > 2 or sum(math.comb(count, k + 1) for k in range(meeting)) > _MOST_SLIDING_MODELS


@functools.lru_cache(maxsize=8)
def _sliding_models(model: Model) -> list[tuple[Model, Evaluator, int]]:
    groups = (group for count in (1, 2) for group in itertools.combinations(switches(model), count))
    found = []
    for group in itertools.islice(groups, _MOST_SLIDING_MODELS):
        roots = list(model.rates)
        for switch in group:
            roots = _along(switch, model.variable_names, roots)
        rates = roots[: len(model.rates)]
        shares = roots[len(model.rates) :]
        if len(shares) == len(group) <= len(rates):
            found.append(
                (variant(model, {_PULL: 1.0}, rates=tuple(rates)), Evaluator([*map(at_rest, shares)]), len(group))
            )
    return found


def _along(switch: Switch, names: Sequence[str], roots: list[Node]) -> list[Node]:
    """`roots`, which begin with the rates, as a mixture of their two sides; then the share of the upper side."""
    below, above = (_with_parts(roots, {part: each[k] for part, each in switch.sides.items()}) for k in range(2))
    jumps = [ZERO if high is low else high - low for low, high in zip(below, above, strict=True)]
    normal = [derivative(switch.level, name) for name in names]
    drift, push = (sum((a * b for a, b in zip(normal, each, strict=False)), ZERO) for each in (below, jumps))
    if push is ZERO:
        return roots
    share = -(symbol(_PULL) * switch.level + drift) / push
    # Where the two sides flow apart, nothing stays on the switch.
    return [*(low + share * jump for low, jump in zip(below, jumps, strict=True)), share * apply("<", push, ZERO)]


def _with_parts(roots: Sequence[Node], values: Mapping[Node, int]) -> list[Node]:
    new: dict[Node, Node] = {}
    for each in walk(roots):
        args = [new[arg] for arg in each.args]
        if each in values:
            new[each] = number(values[each])
        elif each.op == "where" and args[0].op == "number":
            new[each] = args[1] if args[0].value else args[2]
        else:
            new[each] = apply(each.op, *args) if args else each
    return [new[root] for root in roots]
