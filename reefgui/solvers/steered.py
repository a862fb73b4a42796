"""A run without an end, to which events can be added while it goes on. `Simulation` is its public face.

It keeps two paths. One is always held back, short of any step that a new event could alter, so it takes the same steps
wherever the run pauses. A fork of it lands on the present time, and is thrown away at the next move.
"""

import math
from collections import deque
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from reefgui.base.arrays import Floats
from reefgui.base.checks import finite
from reefgui.base.errors import InputError
from reefgui.base.translation import tr
from reefgui.solvers.adaptive.driver import AdaptivePath, integrate
from reefgui.solvers.checkpoints import Checkpoints
from reefgui.solvers.path import Path
from reefgui.solvers.run import Problem, Run, check_sample_count
from reefgui.solvers.sample_log import SampleLog
from reefgui.solvers.stochastic.driver import check_step_count, has_noise_in
from reefgui.solvers.stochastic.single_path import NoisyPath
from reefgui.solvers.stochastic.step_size import default_step
from reefgui.solvers.timeline import Change, Event, Timeline

_FORECAST_RTOL = 1e-6
_FORECAST_SAMPLES = 200
# A noisy run remembers at most this many steps for a delay that it does not have yet.
_MOST_SPARE_STEPS = 20_000


class _Needs(NamedTuple):
    """What a path is built for. When that changes, the run is solved again from its start; its samples stay."""

    noisy: bool
    triggers: int
    memory: float


class SteeredRun:
    """The cost of a move or a question does not grow with the length of the run."""

    def __init__(self, problem: Problem, *, every: float, rtol: float, seed: int, dt: float | None):
        """It takes over the problem's timeline. Its `times` do not matter."""
        model = problem.model
        self.model = model
        self.timeline = problem.timeline
        self.time = 0.0
        self._problem = replace(problem, times=np.array([0.0, model.until]), horizon=model.until)
        self._rtol = rtol
        self._seed = seed
        self.dt = dt
        if dt is None and model.has_noise:
            self.dt = _step_dividing(every, default_step(self._problem))
        self._log = SampleLog(every, len(model.variables))
        self._checkpoints = Checkpoints(spacing=model.until)
        self._frozen: Timeline | None = None
        self._noisy = has_noise_in(self.timeline, 0.0, math.inf)
        self._needs = _Needs(self._noisy, len(self.timeline.triggers), self._memory_for_sliders())
        self._held = self._new_path(self._needs)
        self._landed: Path | None = None
        self._move_to(0.0)

    @property
    def state(self) -> dict[str, float]:
        return dict(zip(self.model.variables, self._present.state.tolist(), strict=True))

    @property
    def params(self) -> dict[str, float]:
        return self.timeline.params_at(self.time)

    @property
    def ended(self) -> bool:
        """Whether it has failed or stopped at zero."""
        return self._present.ended

    @property
    def failure(self) -> str | None:
        return self._present.failure

    def add(self, event: Event) -> None:
        if self.model.checked_event(event).time < self.time:
            reason = tr("The run is at time {now:.10g}, so an event at {time:.10g} lies in its past. Rewind it first.")
            raise InputError(reason.format(now=self.time, time=event.time))
        self.timeline.add(event)
        self._frozen = None
        if isinstance(event, Change) and not self._noisy:
            self._noisy = has_noise_in(self.timeline, self.time, math.inf)
        if event.time == self.time and not (self._landed and self._landed.ended):
            self._landed = None

    def amend(self, old: Change, new: Change) -> None:
        """Put one change in the place of another. The parameter must stay as it was up to now."""
        self.timeline.remove(old)
        try:
            self.timeline.add(new)
        except InputError:
            self.timeline.add(old)
            raise
        self._frozen = None
        self._noisy = self._noisy or has_noise_in(self.timeline, self.time, math.inf)
        if new.time == self.time and not (self._landed and self._landed.ended):
            self._landed = None

    def advance_to(self, time: float) -> None:
        time = finite(tr("The time to advance to"), time)
        if time < self.time:
            reason = tr("The run is at time {now:.10g}, so it cannot advance to {time:.10g}. Rewind it instead.")
            raise InputError(reason.format(now=self.time, time=time))
        check_sample_count((time - self.time) / self._log.every, len(self.model.variables))
        if self._noisy and self.dt:
            check_step_count(time - self.time, self.dt)
        self._move_to(time)

    def rewind_to(self, time: float) -> None:
        time = finite(tr("The time to rewind to"), time)
        if not 0 <= time <= self.time:
            reason = tr("The run goes from time 0 to {now:.10g}, so it cannot be rewound to {time:.10g}.")
            raise InputError(reason.format(now=self.time, time=time))
        for event in reversed(self.timeline.events_in(time, math.inf)):
            self.timeline.remove(event)
        self._frozen = None
        self._noisy = has_noise_in(self.timeline, 0.0, math.inf)
        self._log.keep_before(time)
        self._held = self._checkpoints.back_to(time) or self._new_path(self._needs)
        self.time = time
        self._move_to(time)

    def samples(self, start: float = 0.0, *, most: int | None = None) -> Run:
        """The run from the last sample not after `start` until now, thinned to at most about `most` samples."""
        present = self._present
        t, states = self._log.since(start, most)
        t = np.append(t, self.time)
        states = np.column_stack([states, present.state])
        problem = replace(self._problem, times=t, timeline=self._frozen_timeline(), begins=float(t[0]))
        return Run(problem, t, states, present.reached_zero, True, present.failure, present.seed, present.steps)

    def ahead(self) -> Problem:
        """What follows if nothing more is done, for the adaptive solver: from the real history, without noise.

        It shares nothing that changes with this run, so any thread may solve it, for any `times` from its `begins` on.
        """
        if self._needs_until(math.inf) != self._needs:
            self._move_to(self.time, foresee=math.inf)
        timeline = self._frozen_timeline()
        problem = replace(self._problem, timeline=timeline)
        present = self._present
        if isinstance(present, NoisyPath):
            past = AdaptivePath(problem, self._rtol, self._needs.memory)
            past.take_over(*present.recent_past())
        else:
            assert isinstance(present, AdaptivePath)
            past = present.branch(timeline)
        return replace(problem, start=self.state, times=np.array([self.time]), begins=self.time, past=past)

    def forecast(self, until: float) -> Run:
        """`ahead`, up to a time. It is not `finished` if that would take long."""
        times = np.linspace(self.time, max(until, self.time), _FORECAST_SAMPLES + 1)
        return next(integrate(replace(self.ahead(), times=times), _FORECAST_RTOL))

    @property
    def _present(self) -> Path:
        if self._landed is None:
            self._move_to(self.time)
        assert self._landed is not None
        return self._landed

    def _frozen_timeline(self) -> Timeline:
        if self._frozen is None:
            self._frozen = self.timeline.copy()
        return self._frozen

    def _move_to(self, time: float, foresee: float = 0.0) -> None:
        """Nothing is kept until all is solved, so an error or an interruption leaves the run as it was."""
        needs = self._needs_until(max(time, foresee))
        held = self._held.fork() if needs == self._needs else self._new_path(needs)
        due = self._log.due_before(time)
        early = self._sampled(held, time, due, hold_back=True)
        due = due[early.shape[1] :]
        landed = held.fork()
        late = self._sampled(landed, time, due)
        step_end = held.step_end(time)
        if len(due) and step_end > time and not landed.ended:
            unpaused = self._sampled(held.fork(), step_end, due)
            late[:, : unpaused.shape[1]] = unpaused

        if needs != self._needs:
            self._checkpoints.clear()
        self._needs = needs
        self._held = held
        self._landed = landed
        self._log.extend(early)
        self._log.extend(late)
        self.time = max(self.time, landed.time)
        self._log.keep_before(self.time)
        if not landed.ended:
            self._checkpoints.offer(self.time, held)

    def _sampled(self, path: Path, until: float, times: Floats, *, hold_back: bool = False) -> Floats:
        out = np.empty((len(self.model.variables), len(times)))
        deque(path.advance(until, times, out, hold_back=hold_back), maxlen=0)
        return out[:, : path.samples]

    def _needs_until(self, time: float) -> _Needs:
        longest = self.timeline.longest_delay(self.time, time)
        # With some to spare, so that a delay which keeps growing seldom needs a new start.
        memory = self._needs.memory if longest <= self._needs.memory else 1.5 * longest
        return _Needs(self._noisy, len(self.timeline.triggers), memory)

    def _memory_for_sliders(self) -> float:
        """Enough for the longest delay that the sliders offer."""
        needed = self.timeline.longest_delay()
        highest = {name: self.model.parameters[name].max for name in self.model.delay_parameters}
        try:
            offered = max(self.model.delay_values({**self._problem.params, **highest}), default=0.0)
        except InputError:
            offered = 0.0
        return max(needed, min(offered, _MOST_SPARE_STEPS * (self.dt or math.inf)))

    def _new_path(self, needs: _Needs) -> Path:
        if needs.noisy and self.dt:
            return NoisyPath(self._problem, self.dt, self._seed, needs.memory)
        return AdaptivePath(self._problem, self._rtol, needs.memory)


def _step_dividing(every: float, longest: float) -> float:
    """With every sample at the end of a step, none depends on how a later step is cut by an event."""
    parts = math.ceil(every / longest * (1 - 1e-9))
    return longest if math.isclose(parts * longest, every, rel_tol=1e-12) else every / parts
