"""Runs a model with noise at a fixed step, a batch of paths at once."""

import math
from dataclasses import dataclass

import numpy as np

from reefgui.base.arrays import Bools, Floats
from reefgui.base.checks import positive
from reefgui.base.errors import InputError
from reefgui.base.translation import tr
from reefgui.models.expression import walk
from reefgui.models.model import Model
from reefgui.models.scope import split_past_name
from reefgui.solvers.run import FULL_COVER, Problem, Run, blow_up_message, singularity_advice
from reefgui.solvers.status import Status
from reefgui.solvers.stochastic import lanes
from reefgui.solvers.stochastic.buffers import MAX_PAST_BYTES, new_buffers, slots_needed
from reefgui.solvers.stochastic.lanes import CULPRIT, END_TIME, ENDING, OVERFULL, ZERO_TIMES
from reefgui.solvers.stochastic.normals import LANES, STRIDE
from reefgui.solvers.stochastic.plan import Planner, with_steps
from reefgui.solvers.timeline import Timeline

MAX_STEPS = 100_000_000
# (lanes, the distance between rows of the past). Each has its own compiled step.
_LAYOUTS = ((LANES, STRIDE), (8, 8), (1, 1))


@dataclass(frozen=True, eq=False)
class Batch:
    """Paths at the sample times. One that has ended keeps its last state."""

    states: Floats  # (times, variables, paths)
    notes: Floats  # (paths, rows): see `lanes`

    @property
    def failed(self) -> Bools:
        return self.notes[:, ENDING] >= Status.BLEW_UP

    @property
    def stopped(self) -> Bools:
        return self.notes[:, ENDING] == Status.STOPPED_AT_ZERO

    @property
    def end_times(self) -> Floats:
        return self.notes[:, END_TIME]

    @property
    def overfull(self) -> Bools:
        """Whether the covers ever added up to more than 100 %."""
        return self.notes[:, OVERFULL] != 0

    @property
    def zero_times(self) -> Floats:
        """(paths, variables), NaN where zero was never reached."""
        return self.notes[:, ZERO_TIMES:]

    @classmethod
    def blank(cls, problem: Problem, paths: int) -> "Batch":
        size = len(problem.model.variables)
        notes = np.full((paths, ZERO_TIMES + size), np.nan)
        notes[:, ENDING], notes[:, END_TIME] = Status.ARRIVED, problem.times[-1]
        notes[:, OVERFULL] = problem.model.fullest_cover(problem.start) > FULL_COVER
        return cls(np.empty((len(problem.times), size, paths)), notes)

    @classmethod
    def of_run(cls, problem: Problem, run: Run) -> "Batch":
        """A run without noise as a batch of one. It may be sampled more finely than `problem`."""
        batch = cls.blank(problem, 1)
        model = problem.model
        batch.states[:, :, 0] = np.transpose([np.interp(problem.times, run.t, values) for values in run.states])
        note = batch.notes[0]
        if run.failure or run.t[-1] < problem.times[-1]:
            note[ENDING] = Status.UNDEFINED if run.failure else Status.STOPPED_AT_ZERO
        note[END_TIME], note[OVERFULL] = run.t[-1], np.max(model.fullest_cover(run.values)) > FULL_COVER
        note[ZERO_TIMES:] = [run.reached_zero.get(name, np.nan) for name in model.variables]
        return batch


def is_noisy(problem: Problem) -> bool:
    """Whether there is noise at any time of the run."""
    return problem.model.has_noise and has_noise_in(problem.timeline, 0.0, float(problem.times[-1]))


def has_noise_in(timeline: Timeline, start: float, end: float) -> bool:
    model = timeline.model
    if not model.has_noise:
        return False
    names = {split_past_name(name)[0] for term in model.noise for name in term.symbols}
    ends = [*timeline.corners_of(names, start, end), end]
    moments = {start, *(math.nextafter(each, 0.0) for each in ends)} if timeline.events else {start}
    return any(model.is_noisy(timeline.params_at(moment)) for moment in sorted(moments))


def checked_step(problem: Problem, dt: float) -> float:
    dt = positive(tr("The step (dt)"), dt)
    until = float(problem.times[-1])
    if dt > until and problem.horizon is None:
        reason = tr("The step (dt) of {dt:g} is longer than the run, which lasts {until:g}.")
        raise InputError(reason.format(dt=dt, until=until))
    check_step_count(until, dt)
    return dt


def check_step_count(until: float, dt: float) -> None:
    if until / dt > MAX_STEPS:
        reason = tr(
            "At a step of {dt:g} a path takes {steps:.3g} steps; the limit is {limit:,}. "
            "Take a longer step (dt) or shorten the run (until)."
        )
        raise InputError(reason.format(dt=dt, steps=until / dt, limit=MAX_STEPS))


class PathSolver:
    """A problem made ready for the kernel. Any number of threads may draw batches from it."""

    def __init__(self, problem: Problem, dt: float, *, halved: bool = False):
        until = float(problem.times[-1])
        self.problem = problem
        self.dt = checked_step(problem, dt)
        self.steps = math.ceil(until / self.dt) * (1 + halved)
        self.operations = operations_in_a_step(problem.model)
        self._plan = Planner(problem, self.dt, halved=halved).plan(None, until, problem.times)
        memory = min(problem.timeline.longest_delay(), until)
        self._slots = slots_needed(self._plan, memory)
        past_bytes = 8 * self._slots * len(problem.start)
        self._layout = next(each for each in _LAYOUTS if each[1] * past_bytes <= MAX_PAST_BYTES)

    def batch(self, seed: int, first_path: int, paths: int) -> Batch:
        """A path depends on the seed and on its number, and not on the batch that it is in."""
        batch = Batch.blank(self.problem, paths)
        width, pitch = (1, 1) if paths == 1 else self._layout
        model = self.problem.solved[0]
        plan = with_steps(self._plan, model, width, pitch)
        block = new_buffers(model, self._slots, width, pitch)
        lanes.advance(plan, block, seed, first_path, batch.states, batch.notes, 2**62)
        return batch

    def reason(self, batch: Batch, path: int) -> str:
        """Why a path of the batch failed."""
        return failure_reason(self.problem, self.dt, batch.notes[path], batch.states[-1, :, path])


def operations_in_a_step(model: Model) -> int:
    return 10 + len(walk([*model.rates, *model.noise]))


def failure_reason(problem: Problem, dt: float, note: Floats, state: Floats) -> str:
    """For a path with this note, that failed in this state."""
    culprit = int(note[CULPRIT])
    name = problem.model.variable_names[culprit]
    t = note[END_TIME]
    if note[ENDING] == Status.BLEW_UP or abs(state).max() > 1e4 * max(1.0, *map(abs, problem.start.values())):
        advice = tr("If the equations should not do that, take a shorter step (dt) than {dt:g}.")
        return f"{blow_up_message(name, t)} {advice.format(dt=dt)}"
    reason = tr(
        "The equations reach a singularity at t = {t:.6g}: the rate or the noise of {variable} has no finite value."
    )
    sentences = [reason.format(t=t, variable=name), singularity_advice()]
    if state[culprit] < 0 and not problem.model.variables[name].nonnegative:
        advice = tr("If {variable} must not fall below zero, give it nonnegative = true in the model file.")
        sentences.append(advice.format(variable=name))
    return " ".join(sentences)
