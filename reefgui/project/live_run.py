"""The run that the window plays: sliders and buttons become events, which can be kept as a scenario."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from reefgui.analysis.simulation import DEFAULT_RTOL
from reefgui.base.arrays import Floats
from reefgui.project.scenario import RunSettings, Scenario
from reefgui.project.setup import Setup
from reefgui.solvers.run import DEFAULT_SAMPLES, Problem, Run
from reefgui.solvers.steered import SteeredRun
from reefgui.solvers.timeline import Change, Event

# A parameter trails its slider by this many advances, which at 60 a second is a quarter of a second.
_LAG_ADVANCES = 15
# A ramp is carried on to a slider's new value if it gets there within this many times the lag.
_MOST_LAGS = 3.0


class LiveRun:
    """One thread uses it. What it hands out is frozen, and may go to any other.

    A parameter follows its slider along straight ramps, a little behind it. So a drag is a few events in the run
    itself, and the kept scenario is that very run, not a likeness of it.
    """

    def __init__(self, setup: Setup):
        self.setup = setup
        # How far `rewind_to` can go forward again.
        self.furthest = 0.0
        every = setup.model.until / DEFAULT_SAMPLES
        self._run = SteeredRun(setup.problem(1), every=every, rtol=DEFAULT_RTOL, seed=setup.seed, dt=setup.dt)
        self._planned_ids = {id(event) for event in setup.events}
        # Where sliders stand that no ramp leads to yet.
        self._wishes: dict[str, float] = {}
        # While it stands rewound: all its events as they were, and the ramps cut short, each with what replaced it.
        self._played: tuple[Event, ...] | None = None
        self._cut: list[tuple[Change, Change]] = []

    @property
    def time(self) -> float:
        return self._run.time

    @property
    def state(self) -> dict[str, float]:
        return self._run.state

    @property
    def params(self) -> dict[str, float]:
        """As they act on the run now."""
        return self._run.params

    @property
    def sliders(self) -> dict[str, float]:
        """Where the sliders stand: as `params`, but at the end of any ramp that follows a slider."""
        values = self.params
        for name in values:
            if change := self._own_change(name):
                values[name] = change.value
        return values | self._wishes

    @property
    def ended(self) -> bool:
        """Whether it has failed or stopped at zero. It can then only be rewound."""
        return self._run.ended

    @property
    def failure(self) -> str | None:
        return self._run.failure

    @property
    def events(self) -> tuple[Event, ...]:
        """In order of time, with those of the setup's scenario that are yet to come."""
        return tuple(self._run.timeline.events)

    def recent(self, since: float = 0.0, most: int | None = None) -> Run:
        """The run from `since` until now, thinned to at most about `most` samples."""
        return self._run.samples(since, most=most)

    def param_track(self, name: str, since: float = 0.0) -> tuple[Floats, Floats]:
        """The corners of a parameter's line from `since` until now: their times, and its values there."""
        timeline = self._run.timeline
        since = min(max(since, 0.0), self.time)
        corners = np.array(timeline.corners_of([name], since, self.time))
        # A step needs a point on each side.
        times = np.sort(np.concatenate([[since, self.time], corners, np.nextafter(corners, 0.0)]))
        return times, timeline.changing_params(times, [name]).get(name, np.full(len(times), self.setup.params[name]))

    def forecast(self, until: float) -> Run:
        """What follows if nothing more is done, without noise."""
        return self._run.forecast(until)

    def ahead(self) -> Problem:
        """The same, for the judge of where a run ends."""
        return self._run.ahead()

    def advance_to(self, time: float) -> None:
        lag = _LAG_ADVANCES * (time - self.time)
        if lag > 0:
            self._forget_future()
            for name, value in list(self._wishes.items()):
                # Taken out first, so that a wish which is refused is refused once.
                del self._wishes[name]
                if not self._follow(name, value, lag):
                    self._wishes[name] = value
        self._run.advance_to(time)
        self.furthest = max(self.furthest, self.time)

    def steer(self, name: str, value: float, *, playing: bool = True) -> None:
        """A slider has moved. During a pause the parameter steps there at once."""
        model = self.setup.model
        model.check_parameter(self.params, model.parameter(name).name, value)
        self._forget_future()
        if playing:
            self._wishes[name] = value
            return
        self._wishes.pop(name, None)
        step = Change(self.time, name, value)
        last = self._own_change(name)
        if last and last.time == self.time:
            self._run.amend(last, step)
        else:
            self._run.add(step)

    def add(self, events: Iterable[Event]) -> None:
        """Such as `action.shocks_at(live.time)`."""
        self._forget_future()
        for event in events:
            self._run.add(event)

    def rewind_to(self, time: float) -> None:
        """To any time up to `furthest`, so that a drag along the time axis can go back and forth.

        What was done after that time is forgotten once the run is advanced or steered. The events of the setup's own
        scenario will come again.
        """
        time = min(max(time, 0.0), self.furthest)
        for whole, cut in self._cut:
            self._run.amend(cut, whole)
        self._cut = []
        self._wishes.clear()
        if self._played is None:
            self._played = self.events
        earlier = min(time, self.time)
        self._run.rewind_to(earlier)
        for event in self._played:
            if earlier < event.time and (event.time <= time or id(event) in self._planned_ids):
                self._run.add(event)
        self._run.advance_to(time)
        for name, value in self.params.items():
            ramp = self._own_change(name)
            if ramp and ramp.time + ramp.duration > self.time and self._can_amend(name):
                cut = replace(ramp, value=value, duration=self.time - ramp.time)
                self._run.amend(ramp, cut)
                self._cut.append((ramp, cut))

    def kept(self, name: str) -> Scenario:
        """As a scenario, with the settings that replay it as far as it has got."""
        settings = replace(RunSettings.of(self.setup), until=self.time or self.setup.until, dt=self._run.dt)
        return Scenario(name, self.events, settings)

    def _forget_future(self) -> None:
        self._played = None
        self._cut = []
        self.furthest = self.time

    def _own_change(self, name: str) -> Change | None:
        """The change in force, if a slider made it."""
        change = self._run.timeline.change_in_force(name, self.time)
        return None if id(change) in self._planned_ids else change

    def _can_amend(self, name: str) -> bool:
        """A ramp in a delay's formula has corners all along it, and those already passed would move with its end."""
        return not self._run.timeline.is_curved(name)

    def _follow(self, name: str, value: float, lag: float) -> bool:
        """Lead a parameter to its slider, or say that this must wait."""
        now = self.params[name]
        last = self._own_change(name)
        if value == (last.value if last else now):
            return True
        if last and last.duration:
            age = self.time - last.time
            begun_at = self._run.timeline.params_at(last.time)[name]
            if age < last.duration and last.value != begun_at and self._can_amend(name):
                slope = (last.value - begun_at) / last.duration
                time_left = (value - now) / slope
                if 0 < time_left <= _MOST_LAGS * lag:
                    self._run.amend(last, replace(last, value=value, duration=age + time_left))
                    return True
            if age < lag:
                return False
        self._run.add(Change(self.time, name, value, lag))
        return True
