"""What a model offers for steering a run: buttons that make something happen now, and ready scenarios."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace

from reefgui.base.errors import quoted
from reefgui.base.translation import tr
from reefgui.models.table import Table
from reefgui.models.timed_events import Event, Shock, read_event, read_shock

MAX_ACTIONS = 12
MAX_SCENARIOS = 10
MAX_SCENARIO_LABEL = 80
_DEFAULT_ICON = "zap"


@dataclass(frozen=True)
class Action:
    """A button of the live run. `name` is the same in every language, and `icon` names one of Lucide's."""

    name: str
    label: str
    icon: str
    description: str
    # At time 0.
    shocks: tuple[Shock, ...]

    def shocks_at(self, time: float) -> tuple[Shock, ...]:
        return tuple(replace(shock, time=time) for shock in self.shocks)


@dataclass(frozen=True)
class ReadyScenario:
    """Events that come with the model. `params` and `start` lie on top of its defaults, as a preset's do."""

    name: str
    label: str
    description: str
    events: tuple[Event, ...]
    params: Mapping[str, float]
    start: Mapping[str, float]
    until: float | None


def halve_and_add(variable: str, label: str, amount: float) -> tuple[Action, Action]:
    """The buttons of a variable in a model that has none of its own."""
    halve = Action(
        name=f"halve-{variable}",
        label=tr("Halve {variable}").format(variable=label),
        icon="divide",
        description="",
        shocks=(Shock(0.0, variable, scale=0.5),),
    )
    add = Action(
        name=f"add-{variable}",
        label=tr("Add {variable}").format(variable=label),
        icon="plus",
        description="",
        shocks=(Shock(0.0, variable, add=amount),),
    )
    return halve, add


def read_actions(file: Table) -> tuple[Action, ...]:
    return tuple(read_action(table) for table in _named_tables(file, "actions", MAX_ACTIONS))


def read_scenarios(file: Table) -> tuple[ReadyScenario, ...]:
    return tuple(_scenario(table) for table in _named_tables(file, "scenarios", MAX_SCENARIOS))


def _named_tables(file: Table, heading: str, limit: int) -> list[Table]:
    tables = file.tables(heading)
    if len(tables) > limit:
        reason = tr("The model has {count} entries under [{table}]; the limit is {limit}.")
        raise file.error(heading, reason.format(count=len(tables), table=f"[{heading}]", limit=limit))
    names: set[str] = set()
    for table in tables:
        name = table.text("name")
        if name in names:
            raise table.error("name", tr("The name {name} is already taken.").format(name=quoted(name)))
        names.add(name)
    return tables


def read_action(table: Table, also: tuple[str, ...] = ()) -> Action:
    """`also` are further keys that the caller reads."""
    table.allow("name", "label", "icon", "description", "shocks", *also)
    name = table.text("name")
    icon = table.text("icon", _DEFAULT_ICON)
    if not re.fullmatch(r"[a-z0-9-]{1,60}", icon):
        reason = tr("{icon} is not the name of a Lucide icon, such as tornado or sprout.")
        raise table.error("icon", reason.format(icon=quoted(icon)))
    shocks = tuple(read_shock(each.allow("variable", "scale", "add"), 0.0) for each in table.tables("shocks"))
    if not shocks:
        reason = tr("An action needs at least one shock, as in {example}.")
        raise table.error("shocks", reason.format(example='shocks = [{ variable = "x", scale = 0.5 }]'))
    return Action(name, table.text("label", name), icon, table.text("description", ""), shocks)


def _scenario(table: Table) -> ReadyScenario:
    table.allow("name", "label", "description", "events", "set", "start", "until")
    name = table.text("name")
    label = table.text("label", name)
    if not label.strip():
        raise table.error("name", tr("A scenario needs a name."))
    if len(label) > MAX_SCENARIO_LABEL:
        reason = tr("The name of a scenario may have {limit} characters at most.")
        raise table.error("label" if "label" in table else "name", reason.format(limit=MAX_SCENARIO_LABEL))
    return ReadyScenario(
        name=name,
        label=label,
        description=table.text("description", ""),
        events=tuple(read_event(each) for each in table.tables("events")),
        params=table.numbers("set"),
        start=table.numbers("start"),
        until=table.positive("until"),
    )
