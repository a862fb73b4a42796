"""How long a steady state takes to come back after a shock."""

import math
from collections.abc import Generator, Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from reefgui.analysis.attractors.destination import Destination, Ending
from reefgui.analysis.attractors.landscape import Landscape
from reefgui.analysis.attractors.lead_in import stream_lead_in
from reefgui.analysis.attractors.variants import with_constant_past
from reefgui.analysis.steady.equilibria import Equilibrium
from reefgui.analysis.steady.reduction import accumulators_of, reduced
from reefgui.base.arrays import Floats
from reefgui.base.checks import finite
from reefgui.base.errors import InputError
from reefgui.base.streams import final, last_of
from reefgui.base.translation import tr
from reefgui.models.library import ModelLike, load_model
from reefgui.models.model import COVER_SLACK, Model, Values
from reefgui.models.time_units import unit_name
from reefgui.solvers.adaptive.driver import integrate_within
from reefgui.solvers.run import Problem, Run
from reefgui.solvers.timeline import Shock, Timeline

DEFAULT_WITHIN = 1e-3
WITHIN_LIMITS = (1e-8, 0.99)
_FEWEST_SAMPLES, _MOST_SAMPLES, _SAMPLES_A_SWING = 4000, 400_000, 200
# Each try runs three times as long as the one before.
_TRIES, _MOST_STEPS = 7, 2_000_000
# The state counts as back for good once its last stretch lies this far inside the band.
_WELL_INSIDE = 0.2


@dataclass(frozen=True, eq=False)
class Recovery:
    """`time` is the last moment at which a variable is outside its band, or None with a `reason`.

    `path_length` is the distance that the state travels until then, in the units of the variables. `run` starts at
    the shock. `failed` marks a run that could not be followed.
    """

    time: float | None = None
    path_length: float | None = None
    equilibrium: Equilibrium | None = None
    run: Run | None = field(default=None, repr=False)
    reason: str | None = None
    failed: bool = False

    @property
    def speed(self) -> float | None:
        """The mean speed along the path."""
        return self.path_length / self.time if self.time and self.path_length is not None else None


def recover(
    model: ModelLike,
    params: Values | None = None,
    start: Values | None = None,
    *,
    scale: Values,
    within: float = DEFAULT_WITHIN,
    at_zero: str = "hold",
) -> Recovery:
    """Multiply variables by `scale` at the stable equilibrium reached from the start, and time the return.

    It is back once every variable stays within the share `within` of its steady value. Under a delay the past
    is the equilibrium. Noise is ignored.
    """
    return final(stream_recover(load_model(model), params, start, scale=scale, within=within, at_zero=at_zero))


def travelled(run: Run) -> Floats:
    """The length of the path up to each sample, without the variables that only accumulate."""
    model = run.problem.model
    unsettled = accumulators_of(reduced(model, run.problem.params).model)
    states = run.states[[name not in unsettled for name in model.variables]]
    return np.append(0.0, np.linalg.norm(np.diff(states, axis=1), axis=0).cumsum())


def stream_recover(
    model: Model,
    params: Values | None = None,
    start: Values | None = None,
    *,
    scale: Values,
    within: float = DEFAULT_WITHIN,
    at_zero: str = "hold",
) -> Iterator[Recovery | None]:
    values = model.resolve_params(params)
    if not WITHIN_LIMITS[0] <= finite(tr("The margin (within)"), within) <= WITHIN_LIMITS[1]:
        reason = tr("The margin (within) is a share from {low:g} to {high:g}, not {value:g}.")
        raise InputError(reason.format(low=WITHIN_LIMITS[0], high=WITHIN_LIMITS[1], value=within))
    if not scale:
        raise InputError(tr("Name at least one variable to shock, as in y=0.5."))
    timeline = Timeline(model, values, [Shock(0.0, name, factor) for name, factor in scale.items()])
    landscape = Landscape(model, values, at_zero, start)
    end = landscape.destination()
    if end.steady is None:
        yield Recovery(reason=end.why_not_steady, failed=end.kind is Ending.FAILS)
        return
    if unsettled := [name for name in scale if math.isnan(end.steady.state[name])]:
        reason = tr("{name} only accumulates, so it has no steady value to return to.").format(name=unsettled[0])
        yield Recovery(reason=reason)
        return
    _check_covers(timeline, end.steady)
    yield None
    state = dict(zip(model.variables, np.nan_to_num(end.point).tolist(), strict=True))
    problem = Problem(with_constant_past(model), values, state, np.zeros(1), at_zero, timeline)
    result = yield from _Return(landscape, problem, end.steady, within).measure()
    yield replace(result, equilibrium=end.steady)


def _check_covers(timeline: Timeline, steady: Equilibrium) -> None:
    state = steady.point
    for shock in timeline.shocks:
        timeline.apply(shock, state)
    model = timeline.model
    shocked = dict(zip(model.variables, state, strict=True))
    negative = any(shocked[name] < 0 for name in model.covers)
    if negative or model.fullest_cover(shocked) > max(1.0, model.fullest_cover(steady.state)) + COVER_SLACK:
        raise InputError(tr("After that shock the covers would add up to more than 100 % of the reef."))


class _Return:
    def __init__(self, landscape: Landscape, problem: Problem, steady: Equilibrium, within: float):
        self.landscape = landscape
        self.problem = problem
        self.steady = steady
        # No share of zero is any margin, so such a variable is held to a share of its range.
        point = steady.point
        spans = landscape.spans
        self.band = within * np.where(abs(point) > 1e-12 * spans, abs(point), spans)
        self.rtol = max(1e-13, min(1e-9, 1e-6 * within))
        # The rightmost root foretells how long the return takes, once the state is near.
        self.lead = complex(steady.roots[0]) if len(steady.roots) else -10 / steady.system.model.until + 0j
        memory = max(problem.model.delay_values(problem.params), default=0.0)
        self.first_horizon = (4 - math.log(within)) / -self.lead.real + 8 * memory

    def _run(self, times: Floats) -> Generator[None, None, Run]:
        return integrate_within(replace(self.problem, times=times), self.rtol, _MOST_STEPS)

    def _excess(self, run: Run) -> Floats:
        """How far out the worst variable is, in widths of its band."""
        return (abs(run.states - self.steady.point[:, None]) / self.band[:, None])[self.landscape.judged].max(axis=0)

    def _times(self, horizon: float) -> Floats:
        """Fine enough for every swing, and crowded at first, where fast variables move."""
        swings = horizon * abs(self.lead.imag) / math.tau
        count = int(np.clip(_SAMPLES_A_SWING * swings, _FEWEST_SAMPLES, _MOST_SAMPLES))
        return np.union1d(np.linspace(0, horizon, count), np.geomspace(1e-7 * horizon, 0.1 * horizon, 600))

    def measure(self) -> Generator[None, None, Recovery]:
        lead_in = yield from last_of(stream_lead_in(self.problem))
        end = yield from self.landscape.stream_destination_after(lead_in)
        back = end.equilibrium is not None and self._is_steady(end.equilibrium)
        for attempt in range(_TRIES):
            horizon = self.first_horizon * 3**attempt
            run = yield from self._run(self._times(horizon))
            if run.failure:
                return Recovery(run=run, reason=run.failure, failed=True)
            if not back:
                return Recovery(run=run, reason=self._why_not(end), failed=end.kind is Ending.FAILS)
            if not run.finished:
                break
            if run.t[-1] >= horizon and self._excess(run)[run.t >= 0.85 * horizon].max() < _WELL_INSIDE:
                return (yield from self._timed(run))
        return Recovery(run=run, reason=self._not_yet(float(run.t[-1])))

    def _is_steady(self, found: Equilibrium) -> bool:
        """One that no search lists is found afresh each time."""
        same = abs(found.point - self.steady.point) <= 1e-6 * (abs(self.steady.point) + 1e-6 * self.landscape.spans)
        return bool(same[self.landscape.judged].all())

    def _not_yet(self, time: float) -> str:
        unit = unit_name(self.problem.model.time_unit) or tr("time units")
        return tr("It has not returned after {time:.3g} {unit}.").format(time=time, unit=unit)

    def _why_not(self, end: Destination) -> str:
        if end.kind is Ending.UNDECIDED:
            return end.why_not_steady if end.balanced_on or end.underflows else self._not_yet(end.time)
        if end.state and end.state.name == self.steady.name and end.kind is not Ending.SWINGS:
            if end.kind is Ending.RESTS and self.landscape.has_own_totals:
                return tr("It never returns: the shock changes a total that the equations conserve.")
            if end.equilibrium and not end.steady:
                return tr("It never returns: the shock leaves it balanced exactly on an unstable state.")
        reason = {
            Ending.SWINGS: tr("It never returns: the shock sets off lasting swings."),
            Ending.STOPS: tr("After the shock a variable reaches zero, where the run is set to stop."),
        }.get(end.kind, tr("It never returns: the shock tips it to “{state}”."))
        return reason.format(state=end.label)

    def _timed(self, run: Run) -> Generator[None, None, Recovery]:
        outside = np.flatnonzero(self._excess(run) > 1)
        if not len(outside):
            return Recovery(0.0, 0.0, run=run)
        last = outside[-1]
        closer = yield from self._run(np.union1d(0.0, np.linspace(run.t[last], run.t[last + 1], 100)))
        excess = self._excess(closer)
        index = min(np.flatnonzero(excess > 1).max(initial=0), len(excess) - 2)
        crossing = np.interp(1.0, excess[[index + 1, index]], closer.t[[index + 1, index]])
        time = float(np.clip(crossing, run.t[last], run.t[last + 1]))
        return Recovery(time, float(np.interp(time, run.t, travelled(run))), run=run)
