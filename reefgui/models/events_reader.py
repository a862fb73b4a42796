"""Reads the [[events]] of a model file."""

from collections.abc import Collection, Mapping

from reefgui.base.errors import unknown_name
from reefgui.base.translation import tr
from reefgui.models.crossings import DIRECTIONS, Crossing, crossing_of, scheduled
from reefgui.models.derivative import derivative
from reefgui.models.equations_reader import EquationsReader
from reefgui.models.expression import ZERO, Node, evaluate, substitute, symbol
from reefgui.models.parts import Conserved, Schedule, StateEvent
from reefgui.models.table import Table

MAX_EVENTS = 50


def read_events(
    file: Table,
    equations: EquationsReader,
    conserved: tuple[Conserved, ...],
    defaults: Mapping[str, float],
    stepped: Collection[str],
) -> tuple[StateEvent, ...]:
    """`stepped` are the variables that have neither a rate nor noise."""
    tables = file.tables("events")
    if len(tables) > MAX_EVENTS:
        reason = tr("The model has {count} events; the limit is {limit}.")
        raise file.error("events", reason.format(count=len(tables), limit=MAX_EVENTS))
    events = []
    for table in tables:
        table.allow("name", "when", "every", "offset", "set")
        if "every" in table:
            crossing, when = _regular(table, equations, defaults)
        else:
            crossing, when = _conditional(table, equations, stepped)
        new = _new_values(table, equations, conserved)
        written = {"": when, **{name: str(text) for name, text in table.table("set").data.items()}}
        name = table.text("name", when)
        events.append(StateEvent(name, crossing.condition, crossing.direction, new, written, crossing.schedule))
    return tuple(events)


def _regular(table: Table, equations: EquationsReader, defaults: Mapping[str, float]) -> tuple[Crossing, str]:
    """With the same written as a comparison, for display."""
    if "when" in table:
        raise table.error("every", tr("An event needs either a when or an every, and not both."))
    every = equations.expression(table, "every", ())
    if not evaluate(every, defaults) > 0:
        raise table.error("every", tr("{key} must be greater than zero.").format(key="every"))
    offset = equations.expression(table, "offset", ()) if "offset" in table else ZERO
    if not 0 <= evaluate(offset, defaults) < evaluate(every, defaults):
        raise table.error("offset", tr("The offset is a time within each interval: at least 0, and less than every."))
    when = f"mod(t, {table.data['every']}) == {table.data.get('offset', 0)}"
    return scheduled(Schedule(every, offset)), when


def _conditional(table: Table, equations: EquationsReader, stepped: Collection[str]) -> tuple[Crossing, str]:
    if "offset" in table:
        raise table.error("offset", tr("An offset needs the interval at which the event repeats (every)."))
    variables = equations.scope.variables
    when = equations.expression(table, "when", [*variables, "t"])
    if when.op not in DIRECTIONS or when.symbols.isdisjoint([*variables, "t"]):
        reason = tr('An event needs one comparison that changes along a run, such as when = "{variable} > 0.5".')
        raise table.error("when", reason.format(variable=next(iter(variables))))
    moving = {"t", *variables}.difference(stepped)
    return crossing_of(when, moving, stepped), table.text("when")


def _new_values(table: Table, equations: EquationsReader, conserved: tuple[Conserved, ...]) -> dict[str, Node]:
    variables = equations.scope.variables
    if not isinstance(table.data.get("set"), dict) or not table.data["set"]:
        reason = tr('An event must set a variable, as in {variable} = "0.5 * {variable}".')
        raise table.error("set", reason.format(variable=next(iter(variables))))
    targets = table.table("set")
    for name in targets:
        if name in equations.scope.parameters:
            reason = tr("An event can set only variables. Make {name} a variable whose equation is 0.")
            raise targets.error(name, reason.format(name=name))
        if name not in variables:
            raise targets.error(name, unknown_name(tr("Unknown variable {name}."), name, variables))
    new = {name: equations.expression(targets, name, [*variables, "t"]) for name in targets}
    for total in conserved:
        if total.variable not in new and not total.excess.symbols.isdisjoint(new):
            lost = total.excess - substitute(total.excess, new)
            weight = derivative(total.excess, total.variable)
            if weight is ZERO or not weight.symbols.isdisjoint(variables):
                reason = tr("This event changes a conserved total, so it must also set {name}.")
                raise table.error("set", reason.format(name=total.variable))
            new[total.variable] = symbol(total.variable) + lost / weight
    return new
