"""One noisy path that can pause and go on."""

import copy
import math
from collections.abc import Iterator
from typing import Self

import numpy as np

from reefgui.base.arrays import Floats
from reefgui.solvers.run import Problem, zero_times_by_name
from reefgui.solvers.status import Status
from reefgui.solvers.stochastic import lanes
from reefgui.solvers.stochastic.buffers import copy_of, new_buffers, slots_needed
from reefgui.solvers.stochastic.driver import Batch, failure_reason, operations_in_a_step
from reefgui.solvers.stochastic.lanes import END_TIME, ENDING, SAME_IN_STEP, ZERO_TIMES, Plan
from reefgui.solvers.stochastic.plan import Planner, with_steps

# Arithmetic operations between two chances to cancel.
_CHUNK_OPERATIONS = 5_000_000


class NoisyPath:
    """A `Path`: path 0 of a seed. Once it has landed it cannot go on, since landing takes a draw."""

    seed: int | None

    def __init__(self, problem: Problem, dt: float, seed: int, memory: float | None = None):
        """`memory` is how much of its past it keeps; by default, what the problem's own events need."""
        if memory is None:
            memory = min(problem.timeline.longest_delay(), float(problem.times[-1]))
        self.problem = problem
        self.dt = dt
        self.seed = seed
        self.samples = 0
        self._memory = memory
        self._model = problem.solved[0]
        self._planner = Planner(problem, dt)
        self._budget = _CHUNK_OPERATIONS // operations_in_a_step(problem.model)
        self._notes = Batch.blank(problem, 1).notes
        self._block = new_buffers(self._model, 1, 1, 1)
        self._begun = False

    @property
    def time(self) -> float:
        return float(self._notes[0, END_TIME] if self.ended else self._block.clock[0]["t"])

    @property
    def state(self) -> Floats:
        return self._block.ring[self._block.clock[0]["head"], :, 0]

    @property
    def ended(self) -> bool:
        return bool(self._notes[0, ENDING] != Status.ARRIVED)

    @property
    def failure(self) -> str | None:
        if not Status(int(self._notes[0, ENDING])).failed:
            return None
        return failure_reason(self.problem, self.dt, self._notes[0], self.state)

    @property
    def reached_zero(self) -> dict[str, float]:
        return zero_times_by_name(self.problem.model, self._notes[0, ZERO_TIMES:])

    @property
    def steps(self) -> int:
        return int(self._block.clock[0]["steps"])

    def recent_past(self) -> tuple[Floats, Floats]:
        """The times (k,) and states (k, n) that it remembers, oldest first. A shock leaves two states at one time."""
        block = self._block
        order = np.roll(np.arange(len(block.ring_times)), -1 - int(block.clock[0]["head"]))
        order = order[block.ring_times[order] >= 0]
        return block.ring_times[order], block.ring[order, :, 0]

    def step_end(self, time: float) -> float:
        tick = math.ceil(time / self.dt - SAME_IN_STEP) * self.dt
        return tick if tick - time > SAME_IN_STEP * self.dt else time

    def fork(self) -> Self:
        other = copy.copy(self)
        other._notes = self._notes.copy()
        other._block = copy_of(self._block, self._model, len(self._block.ring_times))
        return other

    def advance(self, until: float, times: Floats, out: Floats, *, hold_back: bool = False) -> Iterator[None]:
        self.samples = 0
        if self.ended or (hold_back and until - self.time <= SAME_IN_STEP * self.dt):
            return
        plan = self._planner.plan(self.time if self._begun else None, until, times, hold_back=hold_back)
        plan = with_steps(plan, self._model, 1, 1)
        self._make_room(plan)
        clock = self._block.clock[0]
        clock["samples"] = 0
        # The first stop is where it stands.
        clock["stop"] = 1
        self._begun = True
        values = np.empty((len(times), len(plan.start), 1))
        done = False
        while not done:
            done = lanes.advance(plan, self._block, self.seed, 0, values, self._notes, self._budget)
            count = int(np.searchsorted(times, self.time) if self.ended else clock["samples"])
            out[:, self.samples : count] = values[self.samples : count, :, 0].T
            self.samples = count
            if not done:
                yield None

    def _make_room(self, plan: Plan) -> None:
        slots = slots_needed(plan, self._memory)
        if not self._begun:
            self._block = new_buffers(self._model, slots, 1, 1)
            return
        # Recent stops have taken slots beyond those of the whole steps.
        remembered = np.count_nonzero(self._block.ring_times >= self.time - self._memory - self.dt)
        slots += max(int(remembered - min(self.time, self._memory) / self.dt), 0)
        if slots > len(self._block.ring_times):
            self._block = copy_of(self._block, self._model, slots + slots // 4)
