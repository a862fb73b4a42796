"""One trajectory of any model, with or without delay, noise and events: all at once, or steered as it goes."""

from collections.abc import Iterable, Iterator

from reefgui.base.checks import finite, positive, whole
from reefgui.base.errors import InputError
from reefgui.base.streams import final
from reefgui.base.translation import tr
from reefgui.models.library import ModelLike, load_model
from reefgui.models.model import Values
from reefgui.solvers.adaptive.driver import integrate
from reefgui.solvers.adaptive.workspace import check_at_zero
from reefgui.solvers.path import stream_path
from reefgui.solvers.run import DEFAULT_SAMPLES, Problem, Run, sample_times
from reefgui.solvers.steered import SteeredRun
from reefgui.solvers.stochastic.driver import checked_step, is_noisy
from reefgui.solvers.stochastic.single_path import NoisyPath
from reefgui.solvers.stochastic.step_size import default_step
from reefgui.solvers.timeline import Event, Timeline

DEFAULT_RTOL = 1e-8
MAX_SEED = 2**63 - 1


def simulate(
    model: ModelLike,
    params: Values | None = None,
    start: Values | None = None,
    *,
    until: float | None = None,
    every: float | None = None,
    rtol: float = DEFAULT_RTOL,
    at_zero: str = "hold",
    seed: int = 0,
    dt: float | None = None,
    events: Iterable[Event] = (),
) -> Run:
    """Follow a model from t = 0 to `until`, sampled `every` so often (by default, 1,000 times).

    `at_zero` says what a non-negative variable does on reaching zero: "hold", "stop" or "continue".
    With noise, `seed` picks the path and `dt` is its step; without, `rtol` sets the accuracy.
    `events` may hold any of Shock, Change and Trigger.
    Bad input raises InputError. A numerical failure returns the partial run, with its `failure` set.
    """
    problem = build_problem(model, params, start, until=until, every=every, at_zero=at_zero, events=events)
    return final(stream_run(problem, rtol=rtol, seed=seed, dt=dt))


class Simulation:
    """A run that can be steered: advance it, add events from the present on, and rewind it. It has no fixed end.

    The arguments are those of `simulate`; by default, `every` is a thousandth of the model's usual run.
    `simulate(…, events=sim.events, dt=sim.dt)` gives the same run, wherever this one paused.
    Bad input raises InputError, and changes nothing. After a numerical failure, or on stopping at zero, `time` stays
    where the run ended; `run.failure` gives the reason for a failure.
    """

    def __init__(
        self,
        model: ModelLike,
        params: Values | None = None,
        start: Values | None = None,
        *,
        every: float | None = None,
        rtol: float = DEFAULT_RTOL,
        at_zero: str = "hold",
        seed: int = 0,
        dt: float | None = None,
        events: Iterable[Event] = (),
    ):
        model = load_model(model)
        if every is None:
            every = model.until / DEFAULT_SAMPLES
        every = positive(tr("The sampling interval (every)"), every)
        problem = build_problem(model, params, start, until=every, every=every, at_zero=at_zero, events=events)
        rtol, seed, dt = _checked_settings(rtol, seed, dt)
        self._steered = SteeredRun(problem, every=every, rtol=rtol, seed=seed, dt=dt)
        self._run: Run | None = None

    @property
    def time(self) -> float:
        return self._steered.time

    @property
    def state(self) -> dict[str, float]:
        """Each variable now, after any shocks at this time."""
        return self._steered.state

    @property
    def run(self) -> Run:
        """As the result of `simulate`, up to `time`. It stays as it is when the simulation moves on."""
        if self._run is None:
            self._run = self._steered.samples()
        return self._run

    @property
    def events(self) -> list[Event]:
        """In order of time, with those yet to come."""
        return list(self._steered.timeline.events)

    @property
    def dt(self) -> float | None:
        """The step of a noisy run. It is None if none was given and the model has no noise."""
        return self._steered.dt

    def advance_to(self, time: float) -> None:
        self._steered.advance_to(time)
        self._run = None

    def add(self, event: Event) -> None:
        """A Shock, Change or Trigger, at the present time or later."""
        self._steered.add(event)
        self._run = None

    def rewind_to(self, time: float) -> None:
        """Forget the run and the events after `time`."""
        self._steered.rewind_to(time)
        self._run = None


def build_problem(
    model: ModelLike,
    params: Values | None = None,
    start: Values | None = None,
    *,
    until: float | None = None,
    every: float | None = None,
    at_zero: str = "hold",
    events: Iterable[Event] = (),
    allow_overfull: bool = False,
) -> Problem:
    """The arguments of `simulate`, checked and completed with the model's defaults."""
    model = load_model(model)
    check_at_zero(at_zero)
    values = model.resolve_params(params)
    state = model.resolve_start(values, start, allow_overfull=allow_overfull)
    times = sample_times(model.until if until is None else until, every, len(model.variables))
    timeline = Timeline(model, values, events)
    timeline.check_repeats(float(times[-1]))
    return Problem(model, values, state, times, at_zero, timeline)


def stream_run(
    problem: Problem, *, rtol: float = DEFAULT_RTOL, seed: int = 0, dt: float | None = None
) -> Iterator[Run]:
    """The run so far, again and again, until it is finished."""
    rtol, seed, dt = _checked_settings(rtol, seed, dt)
    if is_noisy(problem):
        return stream_path(NoisyPath(problem, checked_step(problem, dt or default_step(problem)), seed), problem)
    return integrate(problem, rtol)


def _checked_settings(rtol: float, seed: int, dt: float | None) -> tuple[float, int, float | None]:
    if not 1e-13 <= finite(tr("The tolerance (rtol)"), rtol) <= 0.1:
        raise InputError(tr("The tolerance (rtol) must lie between 1e-13 and 0.1, not {rtol:g}.").format(rtol=rtol))
    seed = whole(tr("The seed"), seed, 0, MAX_SEED)
    return rtol, seed, None if dt is None else positive(tr("The step (dt)"), dt)
