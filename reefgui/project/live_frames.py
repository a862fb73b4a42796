"""What the window shows of a live run at one moment, and the orders that it can give the run."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from reefgui.base.arrays import Floats, Ints
from reefgui.base.errors import InputError
from reefgui.models.model import Model, Values
from reefgui.models.steering import Action
from reefgui.project.live_run import LiveRun
from reefgui.project.scenario import Scenario
from reefgui.project.setup import Setup
from reefgui.solvers.run import Problem, Run
from reefgui.solvers.timeline import Change, Shock

# In lengths of the usual run: the most that the time axis shows, what it shows ahead at least, and how it moves on.
_WIDEST_WINDOW, _LEAST_AHEAD, _WINDOW_STEP = 3.0, 0.3, 0.5
_MOST_SAMPLES = 600
_MOST_AHEAD = 120
_MOST_REPEATS = 200
_CHECKPOINTS = 20
# The basins are drawn again when a variable off their plane has changed by this factor.
_SLICE_STEP = 1.15
_SMALLEST_SLICE = 1e-3


@dataclass(frozen=True)
class Jolt:
    """A shock, with the name of the icon that marks it."""

    time: float
    icon: str


@dataclass(frozen=True, eq=False)
class Frame:
    """`past` and `ahead` reach to the ends of `window`. `ahead` has no noise, and may begin before `time`.

    `params` are where the sliders stand, and `course` is the times and values of the one `steered` last. `revision`
    changes whenever what follows does, noise aside. `onward` is what follows, for the judge of where a run ends.
    """

    time: float
    window: tuple[float, float]
    past: Run
    ahead: Run
    onward: Problem
    params: Values
    steered: str
    course: tuple[Floats, Floats]
    jolts: tuple[Jolt, ...]
    revision: int
    rewound: bool
    ended: bool
    failure: str | None
    # Why an order was not carried out.
    refusal: str
    kept: Scenario | None

    @cached_property
    def later(self) -> Ints:
        """The samples of `ahead` that lie after now, thinned to what a dotted line can show."""
        count = len(self.ahead.t)
        indices = np.arange(count - 1, -1, -(1 + count // _MOST_AHEAD))[::-1]
        return indices[self.ahead.t[indices] > self.time]

    @cached_property
    def settled(self) -> int:
        """A recent sample of `past` that stays the same for some frames, so that the run up to it can be drawn once."""
        step = (self.window[1] - self.window[0]) / _CHECKPOINTS
        return max(0, int(np.searchsorted(self.past.t, self.time // step * step)) - 1)

    @property
    def settled_key(self) -> tuple[float, bytes]:
        """Equal for frames whose runs are alike up to `settled`."""
        return float(self.past.t[self.settled]), self.past.states[:, self.settled].tobytes()

    @property
    def noisy(self) -> bool:
        return self.past.seed is not None


def slice_through(setup: Setup, state: Values, axes: Sequence[str]) -> Setup:
    """`setup`, starting with the variables off the plane of `axes` roughly as in `state`."""
    model = setup.model
    off_plane = [name for name in model.free_variables if name not in axes]
    if not off_plane:
        return setup
    start = {name: 0.0 for name in axes if name in model.covers}
    for name in off_plane:
        start[name] = _roughly(state[name], model.plot_range(name, setup.params)[1])
    return setup.with_start_near(start)


def _roughly(value: float, scale: float) -> float:
    """A variable that is present stays so, however rare."""
    if not value or not math.isfinite(value):
        return 0.0
    size = max(abs(value), _SMALLEST_SLICE * min(1.0, abs(scale)))
    stepped = _SLICE_STEP ** round(math.log(size, _SLICE_STEP))
    return math.copysign(float(f"{stepped:.2g}"), value)


class Steering:
    """A live run with what has been pressed in it. All but `origin` is for one thread only."""

    def __init__(self, origin: Setup):
        self.origin = origin
        self._jolts: list[Jolt] = []
        self._steered = next((event.parameter for event in origin.events if isinstance(event, Change)), "")
        self._revision = 0
        self._rewound = False
        self._kept: Scenario | None = None
        self._ahead: tuple[object, Run] | None = None

    @cached_property
    def _run(self) -> LiveRun:
        return LiveRun(self.origin)

    def advance_by(self, duration: float) -> None:
        self._leave_the_future()
        if self._run.sliders != self._run.params:
            self._revision += 1
        self._run.advance_to(self._run.time + duration)

    def go_to(self, time: float) -> None:
        """Back, or forward through what was done before, and on beyond that."""
        self._revision += 1
        self._run.rewind_to(time)
        self._rewound = True
        if time > self._run.time and not self._run.ended:
            self.advance_by(time - self._run.time)

    def steer(self, values: Values, playing: bool) -> None:
        self._leave_the_future()
        self._revision += 1
        for name, value in values.items():
            self._run.steer(name, value, playing=playing)
            self._steered = name

    def act(self, action: Action) -> None:
        self._shock(action.shocks_at(self._run.time), action.icon)

    def move_to(self, state: Values) -> None:
        """Covers that shrink go first, so that the others find room."""
        model = self.origin.model
        now = self._run.state
        wanted = {name: _possible(model, name, value) for name, value in state.items() if name in model.free_variables}
        names = sorted(wanted, key=lambda name: wanted[name] > now[name])
        self._shock([Shock(self._run.time, name, scale=0.0, add=wanted[name]) for name in names], "locate-fixed")

    def keep(self, name: str) -> None:
        self._kept = self._run.kept(name)

    def _shock(self, shocks: Iterable[Shock], icon: str) -> None:
        self._leave_the_future()
        self._revision += 1
        self._run.add(shocks)
        self._jolts.append(Jolt(self._run.time, icon))

    def _leave_the_future(self) -> None:
        if self._rewound:
            self._rewound = False
            self._jolts = [jolt for jolt in self._jolts if jolt.time <= self._run.time]

    def frame_after(self, orders: Iterable[Callable[["Steering"], object]]) -> Frame:
        """An order that is refused leaves the run as it was."""
        run = self._run
        refusal = ""
        self._kept = None
        for order in orders:
            try:
                order(self)
            except InputError as error:
                refusal = str(error)
        since, until = window = self._window()
        past = run.recent(since, _MOST_SAMPLES)
        if past.seed is not None or self._ahead is None or self._ahead[0] != (self._revision, until):
            self._ahead = ((self._revision, until), run.forecast(until))
        course = run.param_track(self._steered, since) if self._steered else (past.t[:0], past.t[:0])
        return Frame(
            time=run.time,
            window=window,
            past=past,
            ahead=self._ahead[1],
            onward=run.ahead(),
            params=run.sliders,
            steered=self._steered,
            course=course,
            jolts=self._jolts_within(since, until),
            revision=self._revision,
            rewound=self._rewound,
            ended=run.ended,
            failure=run.failure,
            refusal=refusal,
            kept=self._kept,
        )

    def _window(self) -> tuple[float, float]:
        """It moves in steps, so that the axes keep still in between. A rewound run keeps its later end."""
        usual = self.origin.until
        steps = math.ceil((self._run.furthest / usual + _LEAST_AHEAD) / _WINDOW_STEP)
        until = usual * max(1.0, steps * _WINDOW_STEP)
        since = until - _WIDEST_WINDOW * usual
        steps_to_now = math.floor(self._run.time / usual / _WINDOW_STEP - 0.2)
        since = max(0.0, min(since, usual * steps_to_now * _WINDOW_STEP))
        return since, min(until, since + _WIDEST_WINDOW * usual)

    def _jolts_within(self, since: float, until: float) -> tuple[Jolt, ...]:
        """Those pressed so far, and those of the scenario that the run began with."""
        jolts = [jolt for jolt in self._jolts if since <= jolt.time <= self._run.time]
        for shock in self.origin.events:
            if isinstance(shock, Shock):
                icon = icon_of(self.origin.model, shock)
                jolts += [Jolt(time, icon) for time in times_of(shock, since, until)]
        return tuple(sorted(jolts, key=lambda jolt: jolt.time))


def icon_of(model: Model, shock: Shock) -> str:
    """That of the button which does the same, or else a general one."""
    effect = (shock.variable, shock.scale, shock.add)
    for action in model.own_actions:
        if any((each.variable, each.scale, each.add) == effect for each in action.shocks):
            return action.icon
    return "zap"


def times_of(shock: Shock, since: float, until: float) -> list[float]:
    """When it strikes between two times. Of very many repeats, the first."""
    if shock.every is None:
        return [shock.time] if since <= shock.time <= until else []
    first = max(0, math.ceil((since - shock.time) / shock.every))
    last = math.floor((min(until, math.inf if shock.until is None else shock.until) - shock.time) / shock.every)
    return [shock.time + count * shock.every for count in range(first, min(last + 1, first + _MOST_REPEATS))]


def _possible(model: Model, name: str, value: float) -> float:
    variable = model.variables[name]
    return max(0.0, value) if variable.cover or variable.nonnegative else value
