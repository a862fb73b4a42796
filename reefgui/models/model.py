"""A model: its equations and descriptions, and the checks on values given for it."""

import functools
import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from reefgui.base.arrays import Floats
from reefgui.base.checks import LARGEST, finite, positive
from reefgui.base.errors import InputError, quoted, unknown_name
from reefgui.base.translation import listed, number, tr
from reefgui.models.crossings import never_crosses
from reefgui.models.expression import ZERO, Evaluator, Node, evaluate, substitute, symbol, walk
from reefgui.models.landmarks import Landmark
from reefgui.models.parts import (
    Condition,
    Conserved,
    Outcome,
    Output,
    Parameter,
    Preset,
    Series,
    StateEvent,
    StateName,
    Variable,
)
from reefgui.models.scope import is_past, split_past_name
from reefgui.models.steering import Action, ReadyScenario, halve_and_add
from reefgui.models.surfaces import Surface
from reefgui.models.timed_events import Change, Event, Shock, Trigger

Values = Mapping[str, float]
COVER_SLACK = 1e-9
_MOST_LISTED = 3
_FISH_COLOURS = ("fish", "predator")
# What the button "add" gives a cover.
_ADDED_COVER = 0.1
# As a share of its time. Repeats any closer could not be told apart.
_FINEST_REPEAT = 1e-12


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Model:
    """A model read by `load_model`. Scripts mostly want its `id`, `name`, `variable_names` and `defaults`."""

    id: str
    text: str
    name: str
    summary: str
    citation: str
    assumptions: tuple[str, ...]
    time_unit: str
    until: float
    variables: Mapping[str, Variable]
    parameters: Mapping[str, Parameter]
    outputs: Mapping[str, Output]
    # In the order of the variables, with the definitions written out.
    rates: tuple[Node, ...]
    noise: tuple[Node, ...]
    delays: tuple[Node, ...]
    definitions: Mapping[str, Node]
    # The text of [definitions], [equations] and [noise], by table and then by name.
    written: Mapping[str, Mapping[str, str]]
    conserved: tuple[Conserved, ...]
    events: tuple[StateEvent, ...]
    states: tuple[StateName, ...]
    outcomes: Mapping[str, Outcome]
    conditions: tuple[Condition, ...]
    landmarks: tuple[Landmark, ...]
    presets: tuple[Preset, ...]
    map_axes: tuple[str, ...]
    study: Mapping[str, tuple[float, float, int]]
    surfaces: tuple[Surface, ...]
    # As the file gives them; see `actions`.
    own_actions: tuple[Action, ...]
    scenarios: tuple[ReadyScenario, ...]

    def __repr__(self) -> str:
        return f"<Model {self.id!r}: {', '.join(self.variables)}>"

    @cached_property
    def variable_names(self) -> tuple[str, ...]:
        return tuple(self.variables)

    @property
    def defaults(self) -> dict[str, float]:
        return self._defaults.copy()

    @cached_property
    def _defaults(self) -> dict[str, float]:
        return {name: parameter.value for name, parameter in self.parameters.items()}

    @cached_property
    def has_noise(self) -> bool:
        return any(term is not ZERO for term in self.noise)

    @cached_property
    def series(self) -> Mapping[str, Series]:
        return {**self.variables, **self.outputs}

    @cached_property
    def covers(self) -> tuple[str, ...]:
        """The variables that are shares of a surface. Those of each of the `surfaces` add up to 1 at most."""
        return tuple(name for name, variable in self.variables.items() if variable.cover)

    def surface_of(self, name: str) -> Surface | None:
        """The surface of which a variable or an output is a cover or the remainder."""
        return next((each for each in self.surfaces if name in each.covers or name == each.remainder), None)

    def fullest_cover(self, state: Mapping[str, Any]) -> Any:
        """The largest total of any surface, at a state of numbers or of arrays. It is 0 without covers."""
        totals = (sum(state[name] for name in surface.covers) for surface in self.surfaces)
        return functools.reduce(np.maximum, totals, 0.0)

    @cached_property
    def fish(self) -> tuple[str, ...]:
        """The variables that a picture shows as fish: those with the colour of fish or of predators."""
        return tuple(name for name, each in self.variables.items() if each.colour in _FISH_COLOURS and not each.cover)

    @property
    def actions(self) -> tuple[Action, ...]:
        """The buttons of a live run: the file's own, or else "halve" and "add" for each variable."""
        if self.own_actions:
            return self.own_actions
        start = self.resolve_start(self.defaults)
        actions: list[Action] = []
        for name, variable in self.variables.items():
            if name not in self._implied:
                actions += halve_and_add(name, variable.label, self._usual_addition(variable, start[name]))
        return tuple(actions)

    def _usual_addition(self, variable: Variable, start: float) -> float:
        if variable.cover:
            return _ADDED_COVER
        low, high = self.plot_range(variable.name, self.defaults)
        # A range that was only guessed says less of the variable's size than its start does.
        amount = abs(start) / 2 if variable.max_is_guess and start else (high - low) / 10
        return float(f"{amount:.2g}")

    @cached_property
    def delay_parameters(self) -> frozenset[str]:
        return frozenset().union(*(delay.symbols for delay in self.delays))

    @cached_property
    def free_variables(self) -> tuple[str, ...]:
        """The variables whose start is the user's to set, rather than following from the others."""
        return tuple(name for name, each in self.variables.items() if each.start.symbols.isdisjoint(self.variables))

    @cached_property
    def depends_on_time(self) -> bool:
        of_events = (each for event in self.events for each in (event.condition, *event.assignments.values()))
        return any("t" in each.symbols for each in (*self.rates, *of_events))

    @cached_property
    def forcing_parameters(self) -> frozenset[str]:
        """Those that can move a jump or a peak of the forcing: a period or an onset, but not a strength."""
        known = {"t", *self.parameters}
        timed = [each for each in walk(self.rates) if "t" in each.symbols and each.symbols <= known]
        parts = [each.symbols for each in timed if each.op not in ("+", "-", "*", "/", "neg")]
        return frozenset().union(*parts) - {"t"}

    @cached_property
    def resting_rates(self) -> tuple[Node, ...]:
        """The rates when the past equals the present."""
        return tuple(at_rest(rate) for rate in self.rates)

    def parameter(self, name: str) -> Parameter:
        if name not in self.parameters:
            if name in self.variables:
                reason = tr("{name} is a variable of {model}, not a parameter. Give it as a start.")
                raise InputError(reason.format(name=name, model=self.id))
            raise InputError(unknown_name(tr("Unknown parameter {name}."), name, self.parameters))
        return self.parameters[name]

    def variable(self, name: str) -> Variable:
        if name not in self.variables:
            if name in self.parameters or name in self.outputs:
                reason = tr("{name} is not a variable of {model}; those are {names}.")
                raise InputError(reason.format(name=name, model=self.id, names=", ".join(self.variables)))
            raise InputError(unknown_name(tr("Unknown variable {name}."), name, self.variables))
        return self.variables[name]

    def resolve_params(self, params: Values | None = None) -> dict[str, float]:
        """Every parameter's value: the defaults with `params` on top, checked."""
        values = self.defaults
        for name, value in (params or {}).items():
            values[self.parameter(name).name] = finite(tr("The parameter {name}").format(name=name), value)
        self.delay_values(values)
        return values

    def check_parameter(self, params: Values, name: str, value: float) -> None:
        """That one of `params` may take another value."""
        finite(tr("The parameter {name}").format(name=name), value)
        if name in self.delay_parameters:
            self.delay_values({**params, name: value})

    def checked_event(self, event: Event) -> Event:
        """Raises InputError if it makes no sense, or does not fit this model."""
        if not isinstance(event, Shock | Change | Trigger):
            reason = tr("An event must be a Shock, a Change or a Trigger, not {value}.")
            raise InputError(reason.format(value=quoted(event)))
        if finite(tr("The time of an event"), event.time) < 0:
            reason = tr("An event cannot come before the start, but one is at time {time:g}.")
            raise InputError(reason.format(time=event.time))
        if isinstance(event, Change):
            finite(tr("The parameter {name}").format(name=self.parameter(event.parameter).name), event.value)
            if finite(tr("The duration of a ramp"), event.duration) < 0:
                reason = tr("The ramp of {parameter} cannot have a negative duration.")
                raise InputError(reason.format(parameter=event.parameter))
            return event
        name = self.variable(event.variable).name
        if name in self._implied:
            reason = tr("{variable} takes up what the other variables lose, so shock one of those.")
            raise InputError(reason.format(variable=name))
        if finite(tr("The shock to {variable}").format(variable=name), event.scale) < 0:
            raise InputError(tr("A shock cannot remove more than all of {variable}.").format(variable=name))
        if isinstance(event, Shock):
            finite(tr("The addition to {variable}").format(variable=name), event.add)
            _check_repeats(event)
        else:
            if event.watched not in self.series:
                raise InputError(unknown_name(tr("Unknown variable {name}."), event.watched, self.series))
            finite(tr("The level of {variable} that triggers an event").format(variable=event.watched), event.level)
        return event

    def resolve_start(
        self, params: Values, start: Values | None = None, *, allow_overfull: bool = False
    ) -> dict[str, float]:
        """Every variable's value at t = 0: the defaults with `start` on top, checked."""
        values = {self.variable(name).name: _finite_start(name, v) for name, v in (start or {}).items()}
        for name, variable in self.variables.items():
            if name not in values:
                value = _finite_start(name, evaluate(variable.start, {**params, **values}))
                # A cover that takes up the rest is zero when the others fill the surface.
                values[name] = max(value, 0.0) if variable.cover and variable.start.symbols else value
            if values[name] < 0 and (variable.nonnegative or variable.cover):
                reason = tr("The start of {name} cannot be negative, but is {value:g}.")
                raise InputError(reason.format(name=name, value=values[name]))
        for surface in self.surfaces:
            total = sum(values[name] for name in surface.covers)
            if total > 1 + COVER_SLACK and not allow_overfull:
                reason = tr(
                    "The starting covers {names} add up to {total:.6g} %, more than "
                    "100 % of the reef. Give covers as fractions that add up to 1 at most."
                )
                raise InputError(reason.format(names=" + ".join(surface.covers), total=100 * total))
        return {name: values[name] for name in self.variables}

    def delay_values(self, params: Values) -> list[float]:
        values = [float(evaluate(delay, params)) for delay in self.delays]
        for delay, value in zip(self.delays, values, strict=True):
            if not 0 <= value < math.inf:
                given = ", ".join(f"{name} = {number(params[name])}" for name in sorted(delay.symbols))
                reason = tr("A delay cannot be infinite or undefined, but one is {value:g} with {parameters}.")
                if value < 0:
                    reason = tr("A delay cannot be negative, but one is {value:g} with {parameters}.")
                raise InputError(reason.format(value=value, parameters=given))
        return values

    def box(self, params: Values) -> tuple[Floats, Floats]:
        """The lowest and highest value of each variable in the search for equilibria."""
        low, high = np.array(self.box_evaluator(params), dtype=float).reshape(2, -1)
        for name, least, most in zip(self.variables, low, high, strict=True):
            if not -math.inf < least < most < math.inf:
                reason = tr("With these parameters {name} has no usable range: its min is {min:g} and its max {max:g}.")
                raise InputError(reason.format(name=name, min=least, max=most))
        return low, high

    @cached_property
    def box_evaluator(self) -> Evaluator:
        variables = self.variables.values()
        return Evaluator([each.min for each in variables] + [each.max for each in variables])

    def plot_range(self, name: str, params: Values) -> tuple[float, float]:
        variable = self.variables[name]
        low = float(evaluate(variable.plot_min, params))
        high = float(evaluate(variable.plot_max, params))
        return (low, high) if -math.inf < low < high < math.inf else (0.0, 1.0)

    def output_values(self, params: Values, state: Mapping[str, Any], t: Any = 0.0) -> dict[str, Any]:
        """The outputs at a state of numbers or of arrays. An undefined value is NaN."""
        values = self._output_evaluator({**params, **state, "t": t})
        return dict(zip(self.outputs, values, strict=True))

    @cached_property
    def _output_evaluator(self) -> Evaluator:
        return Evaluator([output.value for output in self.outputs.values()])

    def is_noisy(self, params: Values) -> bool:
        """Whether any noise is left at these parameter values."""
        zeros = {name: ZERO for name, value in params.items() if value == 0}
        return any(term is not ZERO and substitute(at_rest(term), zeros) is not ZERO for term in self.noise)

    def warnings(self, params: Values) -> list[str]:
        """What the model file says about the conditions that these parameters break."""
        return [each.warning for each in self.conditions if not evaluate(each.holds, params)]

    def event_warnings(self, params: Values) -> list[str]:
        """About the events whose conditions cannot cross their levels at these parameters."""
        ranges = {name: (value, value) for name, value in params.items()}
        ranges |= dict.fromkeys(self.variables, (-math.inf, math.inf))
        ranges["t"] = (0.0, math.inf)
        warning = tr(
            "The event “{event}” may never happen: its condition can at most touch its level, not cross it. "
            "Move the level, or for a regular event give the interval (every)."
        )
        return [warning.format(event=each.name) for each in self.events if never_crosses(each.condition, ranges)]

    def state_name(self, present: frozenset[str], values: Values | None = None) -> StateName:
        """The name of an equilibrium at which the variables in `present` are not zero.

        `values` are its variables, and any parameters that differ from the defaults, where they are known.
        """
        present = present - self._implied
        for state in self.states:
            if state.present == present:
                return self._by_outcome(state, values) if state.by_outcome and values else state
        names = [name for name in self.variables if name in present]
        colour = self.variables[names[0]].colour if len(names) == 1 else ""
        name = "+".join(names) or "zero"
        return StateName(name, self._who_is_present(names), "", colour, present)

    def _by_outcome(self, state: StateName, values: Values) -> StateName:
        for outcome in self.outcomes.values():
            if evaluate(outcome.when, {**self.defaults, **values}):
                return replace(state, label=outcome.label, colour=outcome.colour, outcome=outcome.name)
        return state

    def state_title(self, name: str) -> str:
        """What to call the state `name` in a table or a legend: its label in the file, or else who is present."""
        for state in self.states:
            if state.name == name:
                return state.label
        return self._who_is_present(name.split("+"))

    def _who_is_present(self, names: list[str]) -> str:
        counted = [each for each in self.variables.values() if each.name not in self._implied]
        present = [each.label for each in counted if each.name in names]
        absent = [each.label for each in counted if each.name not in names]
        if not present:
            return tr("all at zero")
        if len(present) > _MOST_LISTED and len(absent) < len(present):
            return tr("all but {names}").format(names=listed(absent)) if absent else tr("all present")
        return (tr("{names} only") if absent else tr("{names} present")).format(names=listed(present))

    @cached_property
    def _implied(self) -> frozenset[str]:
        """The variables that a conserved total settles, and that so tell no states apart."""
        return frozenset(each.variable for each in self.conserved)


def _check_repeats(shock: Shock) -> None:
    if shock.every is not None:
        every = positive(tr("The interval at which a shock repeats (every)"), shock.every)
        if every < _FINEST_REPEAT * max(shock.time, 1 / LARGEST):
            reason = tr("A shock at time {time:g} cannot repeat as often as every {every:g}.")
            raise InputError(reason.format(time=shock.time, every=every))
    if shock.until is None:
        return
    if shock.every is None:
        raise InputError(tr("A shock with an end (until) also needs the interval at which it repeats (every)."))
    if finite(tr("The end of a repeating shock (until)"), shock.until) < shock.time:
        reason = tr("A shock that begins at time {time:g} cannot end at {until:g}.")
        raise InputError(reason.format(time=shock.time, until=shock.until))


def _finite_start(name: str, value: float) -> float:
    if type(value) is float and abs(value) <= LARGEST:
        # Wording the message for a fault would take much of a short run's time.
        return value
    return finite(tr("The start of {name}").format(name=name), value)


def at_rest(expression: Node) -> Node:
    """The expression with every past value replaced by the present one."""
    pasts = {name: symbol(split_past_name(name)[0]) for name in expression.symbols if is_past(name)}
    return substitute(expression, pasts) if pasts else expression
