"""A scenario is a named timeline of events. It runs on whatever model, parameters and start are current.

One that was kept from a live run, or that came with the model, also has the settings under which it was made.
"""

from __future__ import annotations

import contextlib
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

from reefgui.base.checks import positive
from reefgui.base.errors import InputError, quoted
from reefgui.base.translation import tr
from reefgui.models.model import Model, Values
from reefgui.models.steering import MAX_SCENARIO_LABEL, ReadyScenario
from reefgui.models.table import Table
from reefgui.models.timed_events import event_data, read_event
from reefgui.project.setup import Setup
from reefgui.solvers.timeline import Event, check_event_count

MAX_SCENARIOS = 20
MAX_NAME = MAX_SCENARIO_LABEL
_SETTINGS_KEYS = ("parameters", "start", "until", "at_zero", "seed", "dt")


@dataclass(frozen=True)
class RunSettings:
    """All of a Setup but its model and events."""

    params: Values
    start: Values
    until: float
    at_zero: str = "hold"
    seed: int = 0
    dt: float | None = None

    @classmethod
    def of(cls, setup: Setup) -> RunSettings:
        return cls(setup.params, setup.chosen_start, setup.until, setup.at_zero, setup.seed, setup.dt)

    def setup_for(self, model: Model, events: tuple[Event, ...]) -> Setup:
        """Raises InputError if they do not fit the model."""
        params = model.resolve_params(self.params)
        return Setup(model, params, self.start, self.until, self.at_zero, self.seed, events, self.dt)


@dataclass(frozen=True)
class Scenario:
    name: str
    events: tuple[Event, ...] = ()
    settings: RunSettings | None = None

    @classmethod
    def ready(cls, model: Model, ready: ReadyScenario) -> Scenario:
        """One of the model's own, to keep in a project."""
        settings = RunSettings(model.resolve_params(ready.params), ready.start, ready.until or model.until)
        return cls(ready.label, ready.events, settings)

    def __post_init__(self) -> None:
        if not self.name.strip():
            raise InputError(tr("A scenario needs a name."))
        if len(self.name) > MAX_NAME:
            raise InputError(tr("The name of a scenario may have {limit} characters at most.").format(limit=MAX_NAME))

    def applied_to(self, setup: Setup) -> Setup:
        """Raises InputError if the events do not fit the setup's model."""
        return replace(setup, events=self.events)

    def replayed_on(self, setup: Setup) -> Setup:
        """As `applied_to`, and under its own settings, if it has any and they are those of the setup's model."""
        if self.settings and self.settings.params.keys() == setup.model.parameters.keys():
            with contextlib.suppress(InputError):
                return self.settings.setup_for(setup.model, self.events)
        return self.applied_to(setup)

    def misfit(self, setup: Setup) -> str:
        """Why the events cannot act on this setup, or nothing if they can."""
        try:
            self.applied_to(setup)
        except InputError as error:
            return str(error)
        return ""


def checked_together(scenarios: Iterable[Scenario]) -> tuple[Scenario, ...]:
    scenarios = tuple(scenarios)
    if len(scenarios) > MAX_SCENARIOS:
        raise InputError(tr("A project holds {limit} scenarios at most.").format(limit=MAX_SCENARIOS))
    names = [each.name for each in scenarios]
    for name in names:
        if names.count(name) > 1:
            raise InputError(tr("Two scenarios cannot both be named {name}.").format(name=quoted(name)))
    return scenarios


def free_name(wanted: str, scenarios: Iterable[Scenario]) -> str:
    """`wanted`, with a number after it if it is taken."""
    taken = {each.name for each in scenarios}
    numbered = (f"{wanted[: MAX_NAME - 4]} {number}" for number in range(2, len(taken) + 2))
    return next(name for name in (wanted[:MAX_NAME], *numbered) if name not in taken)


def scenario_data(scenario: Scenario) -> dict[str, Any]:
    """As a project stores it."""
    data: dict[str, Any] = {"name": scenario.name, "events": [*map(event_data, scenario.events)]}
    if scenario.settings:
        data["settings"] = _settings_data(scenario.settings)
    return data


def read_scenario(table: Table) -> Scenario:
    table.allow("name", "events", "settings")
    settings = _read_settings(table.table("settings").allow(*_SETTINGS_KEYS)) if "settings" in table else None
    return Scenario(table.text("name"), _read_events(table), settings)


def setup_data(setup: Setup) -> dict[str, Any]:
    """As a project stores it, beside its model."""
    return {**_settings_data(RunSettings.of(setup)), "events": [*map(event_data, setup.events)]}


def read_setup(table: Table, model: Model) -> Setup:
    table.allow(*_SETTINGS_KEYS, "events")
    return _read_settings(table, model.until).setup_for(model, _read_events(table))


def _settings_data(settings: RunSettings) -> dict[str, Any]:
    data = {
        "parameters": dict(settings.params),
        "start": dict(settings.start),
        "until": settings.until,
        "at_zero": settings.at_zero,
        "seed": settings.seed,
    }
    return data if settings.dt is None else {**data, "dt": settings.dt}


def _read_settings(table: Table, usual_length: float | None = None) -> RunSettings:
    until = table.number("until") if usual_length is None else table.number("until", usual_length)
    return RunSettings(
        params=table.numbers("parameters"),
        start=table.numbers("start"),
        until=positive(tr("The run length (until)"), until),
        at_zero=table.text("at_zero", "hold"),
        seed=table.whole("seed", 0),
        dt=table.positive("dt"),
    )


def _read_events(table: Table) -> tuple[Event, ...]:
    entries = table.tables("events")
    check_event_count(len(entries))
    return tuple(map(read_event, entries))
