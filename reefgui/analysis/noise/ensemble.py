"""Many random paths of one model: the chance of each outcome, and the spread on the way."""

import itertools
import math
import time
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from reefgui.analysis.noise.outcomes import outcomes_of
from reefgui.analysis.noise.tally import Ensemble, Tally
from reefgui.analysis.simulation import DEFAULT_RTOL, MAX_SEED, build_problem
from reefgui.base.checks import finite, positive, whole
from reefgui.base.errors import InputError
from reefgui.base.streams import final, in_parallel
from reefgui.base.translation import tr
from reefgui.models.library import ModelLike, load_model
from reefgui.models.model import COVER_SLACK, Model, Values
from reefgui.models.parts import Outcome
from reefgui.solvers.adaptive.driver import integrate
from reefgui.solvers.run import DEFAULT_SAMPLES, Problem
from reefgui.solvers.stochastic.driver import Batch, PathSolver, checked_step, is_noisy
from reefgui.solvers.stochastic.milstein import lane_model
from reefgui.solvers.stochastic.normals import LANES
from reefgui.solvers.stochastic.step_size import default_step
from reefgui.solvers.timeline import Event

MAX_PATHS = 10_000_000
MAX_TOTAL_STEPS = 10**12
MAX_THREADS = 256
# Sample times, times the variables and outputs.
MAX_SAMPLED = 10_000
DEFAULT_RADIUS = 0.7
# Batches are cut by the problem alone, never by the number of threads, so that sums round alike on any machine.
_BATCH_PATHS, _BATCH_OPERATIONS, _BATCH_VALUES, _FEWEST_LANES = 1024, 1_000_000_000, 700_000, 8
# Many paths go in larger batches, which spend less time in Python, but in enough of them to keep all cores busy.
_BATCHES, _MOST_BATCH_PATHS = 32, 4096
_SECONDS_BETWEEN_RESULTS = 0.1
# π/2 as people type it.
_RIGHT_ANGLE = (1.57079, 1.571)
# A step of this many times the default earns a warning.
_LONG_STEP = 10


def ensemble(
    model: ModelLike,
    params: Values | None = None,
    start: Values | None = None,
    *,
    paths: int = 10_000,
    until: float | None = None,
    every: float | None = None,
    dt: float | None = None,
    seed: int = 0,
    threads: int | None = None,
    at_zero: str = "hold",
    theta: float | None = None,
    radius: float | None = None,
    events: Iterable[Event] = (),
) -> Ensemble:
    """Follow many random paths to `until`, and sum them up at the end, or `every` so often.

    `theta` starts the first two variables at radius·cos θ and radius·sin θ; `radius` is 0.7 by default. A start
    over 100 % is accepted, with a warning. The result depends on the seed, and not on the number of `threads`.
    """
    problem = build_ensemble_problem(load_model(model), params, start, until, every, at_zero, theta, radius, events)
    return final(stream_ensemble(problem, paths, seed=seed, dt=dt, threads=threads))


def build_ensemble_problem(
    model: Model,
    params: Values | None,
    start: Values | None,
    until: float | None,
    every: float | None,
    at_zero: str,
    theta: float | None = None,
    radius: float | None = None,
    events: Iterable[Event] = (),
) -> Problem:
    start = dict(start or {})
    if theta is not None:
        polar = _start_at_angle(model, theta, DEFAULT_RADIUS if radius is None else radius)
        if twice := [name for name in polar if name in start]:
            raise InputError(
                tr("The angle theta sets the start of {variable}, which is also given. Give one of them.").format(
                    variable=twice[0]
                )
            )
        start |= polar
    elif radius is not None:
        raise InputError(tr("A radius needs a starting angle (theta) to go with it."))
    until = model.until if until is None else until
    every = until if every is None else every
    return build_problem(
        model, params, start, until=until, every=every, at_zero=at_zero, events=events, allow_overfull=True
    )


def _start_at_angle(model: Model, theta: float, radius: float) -> dict[str, float]:
    if len(model.variables) < 2:
        raise InputError(tr("A starting angle (theta) needs two variables, and this model has one."))
    theta = finite(tr("The starting angle (theta)"), theta)
    radius = positive(tr("The radius"), radius)
    if _RIGHT_ANGLE[0] <= theta <= _RIGHT_ANGLE[1]:
        # cos(π/2) rounds to 6e-17, and a trace of macroalgae is not the same as none.
        return dict(zip(model.variables, (0.0, radius), strict=False))
    if not 0 <= theta <= math.pi / 2:
        raise InputError(
            tr("The starting angle (theta) must lie between 0 and π/2 = 1.5708 radians, not {theta:g}.").format(
                theta=theta
            )
        )
    return dict(zip(model.variables, (radius * math.cos(theta), radius * math.sin(theta)), strict=False))


def starting_cover(problem: Problem) -> float:
    return float(problem.model.fullest_cover(problem.start))


def check_limits(paths: int, seed: int, threads: int | None, steps: float) -> tuple[int, int, int | None]:
    """The checked paths, seed and threads. `steps` are those of one path in every problem together."""
    paths = whole(tr("The number of paths"), paths, 1, MAX_PATHS)
    if paths * steps > MAX_TOTAL_STEPS:
        raise InputError(
            tr(
                "That asks for {steps:.3g} steps in all; the limit is {limit:.0e}. "
                "Use fewer paths or cells, a longer step (dt) or a shorter run (until)."
            ).format(steps=paths * steps, limit=MAX_TOTAL_STEPS)
        )
    threads = None if threads is None else whole(tr("The number of threads"), threads, 1, MAX_THREADS)
    return paths, whole(tr("The seed"), seed, 0, MAX_SEED), threads


def stream_ensemble(
    problem: Problem,
    paths: int,
    *,
    seed: int = 0,
    dt: float | None = None,
    threads: int | None = None,
    halved: bool = False,
) -> Iterator[Ensemble]:
    """The paths so far, again and again. `halved` follows the same Brownian paths at half the step."""
    return filter(None, stream_with_pauses(problem, paths, seed=seed, dt=dt, threads=threads, halved=halved))


def stream_with_pauses(
    problem: Problem, paths: int, *, seed: int, dt: float | None, threads: int | None = None, halved: bool = False
) -> Iterator[Ensemble | None]:
    """As `stream_ensemble`, with None between results, so that a moving slider can cancel it at once."""
    check_limits(paths, seed, threads, 0)
    if (sampled := len(problem.times) * len(problem.model.series)) > MAX_SAMPLED:
        raise InputError(
            tr("That samples {count:,} values of each path; the limit is {limit:,}. Sample less often (every).").format(
                count=sampled, limit=MAX_SAMPLED
            )
        )
    dt = None if dt is None else checked_step(problem, dt)
    notes = []
    steps = 0.0
    if (cover := starting_cover(problem)) > 1 + COVER_SLACK:
        notes.append(
            tr("The start covers {cover:.4g} % of the reef, more than any real reef can.").format(cover=100 * cover)
        )
    if is_noisy(problem):
        usual = default_step(problem)
        dt = checked_step(problem, dt or usual)
        steps = problem.times[-1] / dt
        if dt > _LONG_STEP * usual:
            notes.append(
                tr("A step of {step:g} is long for this model, whose default here is {usual:g}.").format(
                    step=dt, usual=usual
                )
            )
    else:
        notes.append(tr("There is no noise at these settings, so all paths are the same."))
    paths, seed, threads = check_limits(paths, seed, threads, steps)
    due = 0.0
    only = _Job(problem, outcomes_of(problem), paths, seed, dt, halved=halved, with_bands=True)
    for job in _run_batches([only], threads):
        if job.tally.paths == paths or time.monotonic() >= due:
            yield job.result(notes)
            due = time.monotonic() + _SECONDS_BETWEEN_RESULTS
        else:
            yield None


def stream_ensembles(
    problems: Iterable[Problem],
    paths: int,
    *,
    dt: float,
    seed: int = 0,
    threads: int | None = None,
    independent: bool = False,
    kinds: Mapping[str, Outcome] | None = None,
) -> Iterator[Ensemble | None]:
    """A finished ensemble without bands for each problem in turn, and None in between as a chance to cancel.

    All meet the same random numbers, which makes their differences smooth, unless they are `independent`.
    """
    paths, seed, threads = check_limits(paths, seed, threads, 0)

    def jobs(kinds: Mapping[str, Outcome] | None) -> Iterator[_Job]:
        for index, problem in enumerate(problems):
            kinds = kinds or outcomes_of(problem)
            yield _Job(problem, kinds, paths, seed, dt, first_path=index * paths if independent else 0)

    for job in _run_batches(jobs(kinds), threads):
        yield job.result([]) if job.tally.paths == paths else None


@dataclass(eq=False)
class _Job:
    """One ensemble. Without noise it has no `solver`, and a single adaptive run stands for all its paths."""

    problem: Problem
    kinds: Mapping[str, Outcome]
    paths: int
    seed: int
    dt: float | None
    first_path: int = 0
    halved: bool = False
    with_bands: bool = False

    def __post_init__(self) -> None:
        self.tally = Tally(self.problem, self.kinds, self.with_bands)
        self.solver = None
        if self.dt and is_noisy(self.problem):
            self.solver = PathSolver(self.problem, self.dt, halved=self.halved)

    def batches(self) -> Iterator[range]:
        """The numbers of the paths in each batch."""
        if not self.solver:
            return iter([range(self.paths)])
        by_time = _BATCH_OPERATIONS // (self.solver.steps * self.solver.operations)
        by_memory = _BATCH_VALUES // (len(self.problem.times) * len(self.problem.model.series))
        by_balance = min(max(_BATCH_PATHS, self.paths // _BATCHES), _MOST_BATCH_PATHS)
        size = min(by_balance, by_time, by_memory)
        size = max(_FEWEST_LANES, size - size % (LANES if size > LANES else _FEWEST_LANES))
        # Small batches come first where there is a picture to draw, so that it keeps up with a slider.
        small = range(0, min(size, self.paths), LANES if self.with_bands else size)
        return itertools.starmap(range, itertools.pairwise([*small, *range(size, self.paths, size), self.paths]))

    def compute(self, numbers: range) -> tuple[Batch, str | None]:
        """The paths, and why the first that failed did so."""
        if self.solver:
            batch = self.solver.batch(self.seed, self.first_path + numbers.start, len(numbers))
            return batch, self.solver.reason(batch, int(batch.failed.argmax())) if batch.failed.any() else None
        times = np.union1d(self.problem.times, np.linspace(0, self.problem.times[-1], DEFAULT_SAMPLES))
        run = final(integrate(replace(self.problem, times=times), DEFAULT_RTOL))
        return Batch.of_run(self.problem, run), run.failure

    def result(self, notes: list[str]) -> Ensemble:
        dt = None
        method = "adaptive Runge–Kutta"
        if self.solver:
            dt = self.solver.dt / (1 + self.halved)
            method = "Milstein" if lane_model(self.problem.model).is_milstein else "Euler–Maruyama"
        finished = self.tally.paths == self.paths
        return self.tally.result(seed=self.seed, dt=dt, method=method, finished=finished, notes=notes)


def _run_batches(jobs: Iterable[_Job], threads: int | None) -> Iterator[_Job]:
    """Yields a job after each of its batches, which are computed on all cores but added up in order."""

    items = ((each, numbers) for each in jobs for numbers in each.batches())
    for job, (batch, failure) in in_parallel(lambda item: (item[0], item[0].compute(item[1])), items, threads):
        job.tally.add(batch, 1 if job.solver else job.paths)
        job.tally.failure = job.tally.failure or failure
        yield job
