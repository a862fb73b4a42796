"""Measurements of one run or one equilibrium. Each kind checks its table and returns a function of a setup."""

import math
from collections.abc import Callable, Collection, Generator
from dataclasses import replace
from typing import Any

import numpy as np

from reefgui.analysis.attractors.destination import Ending
from reefgui.analysis.attractors.fate import Fate, stream_fate
from reefgui.analysis.simulation import stream_run
from reefgui.analysis.steady.equilibria import Equilibrium, equilibria
from reefgui.base.errors import InputError, unknown_name
from reefgui.base.streams import last_of
from reefgui.base.translation import tr
from reefgui.models.expression import Node, evaluate
from reefgui.models.model import Model, Values, at_rest
from reefgui.models.parser import parse
from reefgui.models.scope import ModelScope
from reefgui.models.table import Table
from reefgui.project.setup import Setup
from reefgui.solvers.run import Run

Value = float | str | None
Steps = Generator[None, None, Value]
Measure = Callable[[Setup], Steps]
Reader = Callable[[Table, Model], Measure]

KINDS: dict[str, tuple[Reader, tuple[str, ...]]] = {}
_SAMPLES_FOR_AN_EXTREME = 20_000


def kind(name: str, *keys: str) -> Callable[[Reader], Reader]:
    def register(read: Reader) -> Reader:
        KINDS[name] = (read, keys)
        return read

    return register


def read_measure(table: Table, model: Model, also: Collection[str] = ()) -> Measure:
    """`also` are keys of the table that the caller reads."""
    read, keys = KINDS[table.choice("kind", tr("Unknown choice {name}."), KINDS)]
    return read(table.allow("kind", *keys, *also), model)


def _formula(table: Table, model: Model, extra: Collection[str] = ()) -> Callable[[Values, dict[str, Any]], Any]:
    """The key `of`: an expression in the model's names, and in the terms under `let`."""
    scope, terms = ModelScope([*model.series, *extra], model.parameters), table.table("let")
    scope.definitions = {name: at_rest(node) for name, node in model.definitions.items() if name not in model.series}

    def read(source: Table, key: str) -> Node:
        text = source.text(key)
        try:
            node = parse(text, scope)
        except InputError as error:
            raise source.error(key, str(error)) from None
        if scope.delays or "t" in node.symbols:
            raise source.error(key, tr("A measurement cannot use t. Give the time with the key at."))
        return node

    for name in terms:
        scope.definitions[name] = read(terms, name)
    formula = read(table, "of")
    return lambda params, series: evaluate(formula, {**params, **series})


def _with_outputs(setup: Setup, state: Values) -> dict[str, Any]:
    return {**state, **setup.model.output_values(setup.params, state)}


def finite_or_none(value: Any) -> float | None:
    return float(value) if math.isfinite(value) else None


def _run(setup: Setup, samples: int) -> Generator[None, None, Run]:
    run = yield from last_of(stream_run(setup.problem(samples), seed=setup.seed))
    if run.failure:
        raise InputError(run.failure)
    return run


@kind("formula", "of", "let")
def _at_the_start(table: Table, model: Model) -> Measure:
    formula = _formula(table, model)

    def measure(setup: Setup) -> Steps:
        yield None
        return finite_or_none(formula(setup.params, _with_outputs(setup, setup.start)))

    return measure


@kind("run", "of", "let", "at")
def _along_the_run(table: Table, model: Model) -> Measure:
    """`of` at a time, or at the "start", the "end", its "min" or its "max"."""
    formula = _formula(table, model)
    timed = isinstance(table.data.get("at"), int | float)
    at = "end" if timed else table.choice("at", tr("Unknown choice {name}."), ("start", "end", "min", "max"), "end")
    if timed and table.number("at") <= 0:
        raise table.error("at", tr('The time must be greater than zero. For time zero, write at = "start".'))

    def measure(setup: Setup) -> Steps:
        setup = replace(setup, until=table.number("at")) if timed else setup
        run = yield from _run(setup, _SAMPLES_FOR_AN_EXTREME if at in ("min", "max") else 1)
        params: dict[str, Any] = {**setup.params, **run.problem.timeline.changing_params(run.t)}
        values = np.broadcast_to(formula(params, {**run.values, **run.outputs}), run.t.shape)
        return finite_or_none({"start": values[0], "end": values[-1], "min": values.min(), "max": values.max()}[at])

    return measure


@kind("zero_time", "of")
def _zero_time(table: Table, model: Model) -> Measure:
    name = table.choice("of", tr("Unknown variable {name}."), model.variables)

    def measure(setup: Setup) -> Steps:
        return (yield from _run(setup, 1)).reached_zero.get(name)

    return measure


@kind("presses", "action")
def _presses(table: Table, model: Model) -> Measure:
    """How often one of the model's buttons has been pressed in the run."""
    actions = {action.name: action for action in model.actions}
    action = actions[table.choice("action", tr("Unknown name {name}."), actions)]

    def measure(setup: Setup) -> Steps:
        yield None
        return sum(event.time <= setup.until and event == action.shocks_at(event.time)[0] for event in setup.events)

    return measure


@kind("outcome")
def _outcome(table: Table, model: Model) -> Measure:
    """The name of the first of the model's outcomes that holds at the end of the run."""

    def measure(setup: Setup) -> Steps:
        run = yield from _run(setup, 1)
        end = {**run.problem.timeline.params_at(run.t[-1]), **{name: run[name][-1] for name in model.variables}}
        return next((name for name, outcome in model.outcomes.items() if evaluate(outcome.when, end)), None)

    return measure


def _fate_of(setup: Setup) -> Generator[None, None, Fate]:
    problem = setup.problem(1)
    return last_of(stream_fate(problem))


# Lessons that users have stored know these endings by other names.
_STORED_ENDINGS = {Ending.SEASONAL: "swings", Ending.STOPS: "ends", Ending.FAILS: "ends", Ending.UNDECIDED: "drifts"}


@kind("fate", "of")
def _fate(table: Table, model: Model) -> Measure:
    """The "name" of the equilibrium reached (else "swings", "drifts" or "ends"), or the "time" it takes."""
    wanted = table.choice("of", tr("Unknown choice {name}."), ("name", "time"), "name")

    def measure(setup: Setup) -> Steps:
        fate = yield from _fate_of(setup)
        if wanted == "time":
            return fate.time if fate.equilibrium else None
        return fate.equilibrium.name if fate.equilibrium else _STORED_ENDINGS.get(fate.end.kind, fate.end.kind.value)

    return measure


@kind("count", "of")
def _count(table: Table, model: Model) -> Measure:
    only_stable = table.choice("of", tr("Unknown choice {name}."), ("stable", "equilibria"), "stable") == "stable"

    def measure(setup: Setup) -> Steps:
        yield None
        return float(sum(each.stable or not only_stable for each in equilibria(model, setup.params)))

    return measure


@kind("stable_states")
def _stable_states(table: Table, model: Model) -> Measure:
    """Their names in alphabetical order, joined by ", "."""

    def measure(setup: Setup) -> Steps:
        yield None
        return ", ".join(sorted(each.name for each in equilibria(model, setup.params) if each.stable)) or None

    return measure


def _at_equilibrium(table: Table, model: Model, read: Callable[[Setup, Equilibrium], Value]) -> Measure:
    """At the equilibrium named `state`. Among namesakes, the one nearest to `near`, or else a stable one.

    Without a `state`, at the one that the start leads to.
    """
    name = table.choice("state", tr("Unknown state {name}."), state_names(model), "")
    near = table.numbers("near")
    for variable in near:
        if variable not in model.variables:
            raise table.error("near", unknown_name(tr("Unknown variable {name}."), variable, model.variables))

    def remoteness(each: Equilibrium) -> tuple[float, bool]:
        return sum((each.state[variable] - value) ** 2 for variable, value in near.items()), not each.stable

    def measure(setup: Setup) -> Steps:
        if not name:
            reached = (yield from _fate_of(setup)).equilibrium
            return read(setup.with_params(setup.problem(1).timeline.params_at(math.inf)), reached) if reached else None
        yield None
        named = [each for each in equilibria(model, setup.params) if each.name == name]
        return read(setup, min(named, key=remoteness)) if named else None

    return measure


@kind("equilibrium", "state", "near", "of", "let")
def _equilibrium(table: Table, model: Model) -> Measure:
    formula = _formula(table, model)

    def read(setup: Setup, found: Equilibrium) -> Value:
        return finite_or_none(formula(setup.params, _with_outputs(setup, found.state)))

    return _at_equilibrium(table, model, read)


@kind("polynomial", "state", "near", "of", "let")
def _polynomial(table: Table, model: Model) -> Measure:
    """`of` may use Q1 … Qn, the coefficients of the characteristic polynomial λⁿ + Q1·λⁿ⁻¹ + … + Qn."""
    if model.delays or model.conserved:
        raise table.error("kind", tr("Only a model without delays or conserved totals has such a polynomial."))
    names = [f"Q{power + 1}" for power in range(len(model.variables))]
    formula = _formula(table, model, names)

    def read(setup: Setup, found: Equilibrium) -> Value:
        if len(found.roots) < len(names):
            return None
        coefficients = dict(zip(names, np.poly(found.roots)[1:].real, strict=True))
        return finite_or_none(formula(setup.params, {**_with_outputs(setup, found.state), **coefficients}))

    return _at_equilibrium(table, model, read)


@kind("stability", "state", "near")
def _stability(table: Table, model: Model) -> Measure:
    return _at_equilibrium(table, model, lambda _, found: found.stability)


@kind("unstable_roots", "state", "near")
def _unstable_roots(table: Table, model: Model) -> Measure:
    return _at_equilibrium(table, model, lambda _, found: float(found.unstable_roots))


@kind("root", "state", "near", "index", "part")
def _root(table: Table, model: Model) -> Measure:
    """The "real" or "imaginary" part of a characteristic root, counted from 0 at the right."""
    index, part = read_index(table), table.choice("part", tr("Unknown choice {name}."), ("real", "imaginary"), "real")

    def read(_: Setup, found: Equilibrium) -> Value:
        if index >= len(found.roots):
            return None
        return float(found.roots[index].real if part == "real" else abs(found.roots[index].imag))

    return _at_equilibrium(table, model, read)


def state_names(model: Model) -> list[str]:
    return [state.name for state in model.states]


def read_index(table: Table) -> int:
    index = table.whole("index", 0)
    if index < 0:
        raise table.error("index", tr("index counts from 0, and cannot be negative."))
    return index
