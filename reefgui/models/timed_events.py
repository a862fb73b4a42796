"""What can be made to happen in a run: shocks to the state, at a time or triggered by it, and changes of a parameter.

`solvers/timeline.py` puts them in order for the solvers.
"""

import math
from dataclasses import dataclass, fields
from typing import Any

from reefgui.base.translation import tr
from reefgui.models.table import Table


@dataclass(frozen=True)
class Shock:
    """At `time`, `variable` becomes `scale` times itself plus `add`; with `every`, again at that interval to `until`.

    An addition to a cover takes no more than the free space, and a subtraction no more than there is.
    """

    time: float
    variable: str
    scale: float = 1.0
    add: float = 0.0
    every: float | None = None
    until: float | None = None

    @property
    def last_time(self) -> float:
        """When it strikes last. Infinite if it repeats for ever."""
        if self.every is None:
            return self.time
        if self.until is None:
            return math.inf
        return self._occurrence(self.count_by(self.until) - 1)

    def count_by(self, time: float) -> int:
        """How often it has struck by a time, that time included."""
        if time < self.time:
            return 0
        if self.every is None:
            return 1
        end = time if self.until is None else min(time, _rounded(self.until))
        repeats = max(round((end - self.time) / self.every), 0)
        return repeats if repeats and self._occurrence(repeats) > end else repeats + 1

    def times(self, after: float, until: float) -> list[float]:
        """When it strikes, later than `after` and up to `until`."""
        return [self._occurrence(index) for index in range(self.count_by(after), self.count_by(until))]

    def _occurrence(self, index: int) -> float:
        if self.every is None or index == 0:
            return self.time
        return _rounded(self.time + index * self.every)


def _rounded(time: float) -> float:
    """So that the third of shocks 0.1 apart falls on the sample at 0.3, and not just after it."""
    return float(f"{time:.15g}")


@dataclass(frozen=True)
class Change:
    """From `time`, `parameter` moves evenly to `value` over `duration`. A later change takes over.

    With `relative`, `value` multiplies what the parameter was just before.
    """

    time: float
    parameter: str
    value: float
    duration: float = 0.0
    relative: bool = False


@dataclass(frozen=True)
class Trigger:
    """From `time` on, whenever `watched` passes `level`, `variable` is multiplied by `scale`.

    `watched` is a variable or an output. It must rise through the level, or fall through it if not `rising`.
    """

    time: float
    variable: str
    scale: float
    watched: str
    level: float
    rising: bool = True


Event = Shock | Change | Trigger
_KINDS = {"shock": Shock, "change": Change, "trigger": Trigger}
# These are stored only where they are used, so that an event without them keeps the form, and so the hash, that it had.
_OPTIONAL_KEYS = ("add", "every", "until", "relative")


def stored_fields(event: Event) -> dict[str, Any]:
    stored = {}
    for field in fields(event):
        value = getattr(event, field.name)
        if field.name not in _OPTIONAL_KEYS or value != field.default:
            stored[field.name] = value
    return stored


def event_data(event: Event) -> dict[str, Any]:
    """As a project stores it."""
    kind = next(name for name, each in _KINDS.items() if isinstance(event, each))
    return {"kind": kind, **stored_fields(event)}


def read_event(table: Table) -> Event:
    """Without a `kind`, as in a lesson, the other keys tell. Whether it fits a model is checked when it is applied."""
    implied = "trigger" if "watched" in table else "shock" if "variable" in table else "change"
    kind = table.choice("kind", tr("Unknown kind of event {name}."), _KINDS, implied)
    table.allow("kind", *(each.name for each in fields(_KINDS[kind])))
    if kind == "change":
        return Change(
            table.number("time"),
            table.text("parameter"),
            table.number("value"),
            table.number("duration", 0),
            table.flag("relative"),
        )
    if kind == "shock":
        return read_shock(table, table.number("time"))
    return Trigger(
        table.number("time", 0.0),
        table.text("variable"),
        table.number("scale"),
        table.text("watched"),
        table.number("level"),
        "rising" not in table or table.flag("rising"),
    )


def read_shock(table: Table, time: float) -> Shock:
    """It needs a `scale` unless it has an `add`."""
    return Shock(
        time,
        table.text("variable"),
        table.number("scale", 1.0) if "add" in table else table.number("scale"),
        table.number("add", 0.0),
        table.number("every") if "every" in table else None,
        table.number("until") if "until" in table else None,
    )
