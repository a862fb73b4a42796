"""Runs a model without noise on the adaptive solver, in chunks, landing on every event."""

import copy
import math
from collections import deque
from collections.abc import Generator, Iterable, Iterator
from typing import Self

import numpy as np

from reefgui.base.arrays import Floats
from reefgui.models.native import native
from reefgui.solvers.adaptive import stepper
from reefgui.solvers.adaptive.failure import failure_reason
from reefgui.solvers.adaptive.history import SMOOTH, mark
from reefgui.solvers.adaptive.layout import BASE, MARK_CURSOR, NOW, SLOPE, ZERO_TIME, Workspace, Y
from reefgui.solvers.adaptive.method import ERROR_POWER
from reefgui.solvers.adaptive.workspace import (
    copy_of,
    extended,
    forget_old_marks,
    new_workspace,
    set_tolerance,
    with_past,
)
from reefgui.solvers.forcing_stops import ForcingStops
from reefgui.solvers.path import stream_path
from reefgui.solvers.run import Problem, Run, zero_times_by_name
from reefgui.solvers.status import Status
from reefgui.solvers.time_features import FORCED_STEPS, jumps_and_peaks, rates_by_clock
from reefgui.solvers.timeline import Shock, Timeline

MAX_STEPS = 30_000_000
_CHUNK_STEPS = 20_000
# The pace is judged over this many chunks, so that a hard stretch is not taken for the whole run.
_PATIENCE = 25
# Which derivative of the state jumps at a stop.
_SHOCK, _CORNER = 0, 1


def integrate(problem: Problem, rtol: float) -> Iterator[Run]:
    """The run so far after each chunk of steps. The last one is `finished`."""
    return stream_path(_path_of(problem, rtol), problem)


def integrate_within(problem: Problem, rtol: float, most_steps: int = MAX_STEPS) -> Generator[None, None, Run]:
    """Yields as a chance to cancel, and returns the run. It is not `finished` if it needs more steps."""
    return (yield from integrate_and_keep(problem, rtol, most_steps))[0]


def integrate_and_keep(
    problem: Problem, rtol: float, most_steps: int = MAX_STEPS
) -> Generator[None, None, tuple[Run, Workspace]]:
    """As `integrate_within`, with the workspace of `problem.solved`, ready to go on under the last parameters."""
    path = _path_of(problem, rtol)
    for run in stream_path(path, problem):
        if run.finished or run.steps > most_steps:
            break
        yield None
    if run.finished and problem.timeline.events:
        path.hold_parameters()
    path.work.state["horizon"] = 0.0
    return run, path.work


def _path_of(problem: Problem, rtol: float) -> "AdaptivePath":
    if problem.past is None:
        return AdaptivePath(problem, rtol)
    path: AdaptivePath = problem.past.branch(problem.timeline)
    set_tolerance(path.work, rtol)
    return path


class AdaptivePath:
    """A `Path`. It can also go on from where it has landed."""

    seed: int | None = None

    def __init__(self, problem: Problem, rtol: float, memory: float | None = None):
        """`memory` is how much of its past it keeps; by default, what the problem's own events need."""
        model, params = problem.solved
        self.model = model
        self.samples = 0
        self.work = new_workspace(model, rtol, problem.at_zero)
        self._timeline = problem.timeline
        self._forcing = None
        clocked = rates_by_clock(model, problem.start)
        if clocked or problem.model.depends_on_time:
            self._forcing = ForcingStops(problem, model.rates, clocked, steered=True)
        self._status = Status.ARRIVED
        # The events up to this time have acted.
        self._passed = -math.inf
        start = np.array([problem.start[name] for name in model.variables])
        delays = np.array(model.delay_values(problem.params), dtype=float)
        stepper.begin(self.work, start, native(model).pack(params), delays)
        # The workspace's one record, which stays in place as its arrays grow.
        self._record = record = self.work.state[0]
        if memory is not None:
            record["memory"] = memory
        elif problem.timeline.events:
            record["memory"] = problem.timeline.longest_delay()
        if problem.horizon:
            record["horizon"] = problem.horizon
        if problem.model.depends_on_time:
            record["longest_step"] = (problem.horizon or problem.times[-1]) / FORCED_STEPS
        if record["history"]:
            self._mark_history(problem)

    def _mark_history(self, problem: Problem) -> None:
        memory = self._record["memory"]
        pasts = [each.history for each in problem.model.variables.values() if each.history]
        if memory > 0 and any("t" in past.symbols for past in pasts):
            jumps, peaks = jumps_and_peaks(pasts, problem.params, -memory, 0.0)
            marks = [(t, 0) for t in jumps] + [(t, ERROR_POWER - 1) for t in peaks]
            earlier = np.array(sorted(marks)).reshape(-1, 2)
            self.work = self.work._replace(marks=np.concatenate([earlier, self.work.marks]))
            self._record["marks"] += len(earlier)

    @property
    def time(self) -> float:
        return float(self._record["t"])

    @property
    def state(self) -> Floats:
        return self.work.vectors[Y]

    @property
    def ended(self) -> bool:
        return self._status != Status.ARRIVED

    @property
    def failure(self) -> str | None:
        return failure_reason(self.model, self.work, self._status) if self.ended else None

    @property
    def reached_zero(self) -> dict[str, float]:
        return zero_times_by_name(self.model, self.work.vectors[ZERO_TIME])

    @property
    def steps(self) -> int:
        return int(self._record["attempts"])

    def step_end(self, time: float) -> float:
        # The dense output of any step is good to the tolerance.
        return time

    def fork(self) -> Self:
        other = copy.copy(self)
        other.work = copy_of(self.work)
        other._record = other.work.state[0]
        return other

    def branch(self, timeline: Timeline) -> Self:
        """A fork that shares nothing that can change, and counts its own steps. `timeline` is a copy of its own."""
        other = self.fork()
        other._timeline = timeline
        if self._forcing:
            other._forcing = copy.copy(self._forcing)
            other._forcing.timeline = timeline
        # Not zero, which marks a run whose switches are yet to be set.
        other._record["attempts"] = min(self.steps, 1)
        return other

    def take_over(self, times: Floats, states: Floats) -> None:
        """Go on from another solver's recent past: `times` (k,) and `states` (k, n), joined by straight lines."""
        self.work = with_past(self.work, times, states)
        self._passed = self.time
        self._aim(self.time)

    def advance(self, until: float, times: Floats, out: Floats, *, hold_back: bool = False) -> Iterator[None]:
        self.samples = 0
        self._record["samples"] = 0
        if self.ended:
            return
        last = until * (1 - stepper.HELD_BACK) if hold_back else until
        if hold_back and self.time >= last:
            return
        orders, shocks = self._stops(last)
        if not hold_back:
            orders.setdefault(until, SMOOTH)
        pace = _Pace(until, self.steps)
        last_yield = self.steps
        for stop in sorted(orders):
            yield from self._step_to(stop, times, out, pace)
            if self.ended:
                return
            self._arrive(stop, orders[stop], shocks.get(stop, ()))
            if self.steps - last_yield > _CHUNK_STEPS:
                # No single stretch between many stops may be long enough to pause in.
                last_yield = self.steps
                yield None
        if hold_back:
            self._record["holds_back"] = 1
            yield from self._step_to(until, times, out, pace)
            self._record["holds_back"] = 0
            self._passed = max(self._passed, self.time)

    def _stops(self, until: float) -> tuple[dict[float, int], dict[float, list[Shock]]]:
        """The times to land on, each with the order of the derivative that jumps there, and the shocks at them."""
        orders: dict[float, int] = {}
        if self._forcing:
            jumps, peaks = self._forcing.between(self._passed, until)
            orders = dict.fromkeys(peaks, SMOOTH) | dict.fromkeys(jumps, _CORNER)
        shocks: dict[float, list[Shock]] = {}
        if self._timeline.events:
            orders |= dict.fromkeys(self._timeline.corners(self._passed, until), _CORNER)
            for time, shock in self._timeline.shocks_in(self._passed, until):
                orders[time] = _SHOCK
                shocks.setdefault(time, []).append(shock)
        return orders, shocks

    def _step_to(self, stop: float, times: Floats, out: Floats, pace: "_Pace") -> Iterator[None]:
        while True:
            status = stepper.advance(self.work, float(stop), times, out, _CHUNK_STEPS)
            self.samples = int(self._record["samples"])
            if status == Status.NEEDS_ROOM:
                forget_old_marks(self.work)
                larger = extended(self.model, self.work)
                if larger:
                    self.work = larger
                    continue
            if status != Status.PAUSED:
                self._status = status
                return
            if pace.is_hopeless(self.time, self.steps):
                self._status = Status.NEEDS_ROOM
                return
            yield None

    def _arrive(self, stop: float, order: int, shocks: Iterable[Shock]) -> None:
        for shock in shocks:
            self._timeline.apply(shock, self.state)
        if order < SMOOTH:
            mark(self.work, float(stop), order)
            if self._timeline.changes_parameters:
                self._aim(stop)
        self._passed = stop

    def _aim(self, time: float) -> None:
        """Set the parameters for the stretch from `time` to the next corner, along which they follow a line."""
        line = self._timeline.line_from(time)
        self._set_line(line.time, line.values, line.slopes)

    def hold_parameters(self) -> None:
        """Keep them as they are now, whatever the timeline goes on to do."""
        line = self._timeline.line_from(self.time)
        self._set_line(self.time, line.values + line.slopes * (self.time - line.time), 0 * line.slopes)

    def _set_line(self, time: float, values: Floats, slopes: Floats) -> None:
        params = self.work.params
        delays = self.work.delays
        record = self._record
        slots = params.shape[1]
        params[NOW] = params[BASE] = values[:slots]
        params[SLOPE] = slopes[:slots]
        delays[NOW] = delays[BASE] = values[slots:]
        delays[SLOPE] = slopes[slots:]
        record["ramp_from"] = time
        record["ramping"] = slopes.any()
        record["fresh"] = 1
        self.work.cursors[MARK_CURSOR] = 0


class _Pace:
    """Tells early that a stretch would take more than MAX_STEPS."""

    def __init__(self, until: float, steps_before: int):
        self._until = until
        self._most_steps = steps_before + MAX_STEPS
        self._progress: deque[float] = deque(maxlen=_PATIENCE + 1)

    def is_hopeless(self, time: float, steps: int) -> bool:
        """Ask after each chunk of steps."""
        self._progress.append(time)
        covered = time - self._progress[0]
        too_slow = (self._until - time) * _PATIENCE * _CHUNK_STEPS > covered * (self._most_steps - steps)
        return len(self._progress) > _PATIENCE and too_slow
