"""A parameter ramped across its range and back, to show whether the state returns the way it came."""

import functools
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from reefgui.analysis.simulation import build_problem
from reefgui.analysis.steady.reduction import accumulators_of
from reefgui.analysis.steady.search_range import bounded, plot_spans
from reefgui.base.arrays import Bools, Floats
from reefgui.base.checks import interval, positive
from reefgui.base.translation import tr
from reefgui.models.expression import ZERO, apply, number, symbol
from reefgui.models.model import Model, Values
from reefgui.models.native import native
from reefgui.solvers.adaptive.driver import integrate
from reefgui.solvers.run import Run
from reefgui.solvers.timeline import Change

# The share of its plotted range below which the trickle tops a variable up.
FLOOR = 1e-4
BINS = 400
_SAMPLES_A_BIN, _RTOL = 25, 1e-6
# The time to settle before the ramp, as a share of one leg.
_SETTLING = 0.2
# How many times over the trickle could fill the floor in one of the model's runs.
_REFILLS = 50
# The legs differ where they are this share of a plotted range apart, allowing for so many bins either way.
_APART, _NEIGHBOURS = 0.05, 4


@dataclass(frozen=True, eq=False)
class Leg:
    """One way across the range, in BINS even parts: the mean and extremes of each variable and output in each."""

    rising: bool
    at: Floats
    mean: dict[str, Floats]
    low: dict[str, Floats]
    high: dict[str, Floats]


@dataclass(frozen=True, eq=False)
class Ramp:
    """`apart` is the widest stretch of the parameter over which the two legs differ, and `returns` says whether
    the run ends as it began. `vanished` names the variables that fell below the floor on the way."""

    parameter: str
    legs: list[Leg]
    apart: tuple[float, float] | None
    returns: bool
    vanished: list[str]
    failure: str | None


def stream_ramp(
    model: Model,
    vary: tuple[str, float, float],
    params: Values | None = None,
    start: Values | None = None,
    *,
    duration: float,
    down_first: bool = True,
    trickle: bool = True,
    at_zero: str = "hold",
) -> Iterator[float | Ramp]:
    """The share done while it works, then the ramp. Each leg takes `duration`. Noise is ignored.

    A population at zero stays there, and one at 1e-200 takes ages to return, so without the `trickle` a loop
    measures how long it was suppressed rather than where the thresholds are.
    """
    name, (low, high) = vary[0], interval(*vary)
    first, turn = (high, low) if down_first else (low, high)
    values = model.resolve_params({**(params or {}), name: first})
    model.resolve_params({**values, name: turn})
    scaled, known = bounded(model, values, start, [(name, low, high)])
    spans = np.maximum(plot_spans(scaled, known), plot_spans(scaled, {**known, name: turn}))
    begin = _SETTLING * positive(tr("The duration of the ramp"), duration)
    events = [Change(begin, name, turn, duration), Change(begin + duration, name, first, duration)]
    acting = _with_trickle(model, tuple(FLOOR * spans)) if trickle else model
    samples = 2 * BINS * _SAMPLES_A_BIN
    times = np.append(0.0, begin + 2 * duration * (np.arange(samples) + 0.5) / samples)
    problem = replace(build_problem(acting, values, start, at_zero=at_zero, events=events), times=times)
    for run in integrate(problem, _RTOL):
        yield float(run.t[-1] / times[-1])
    legs = [_leg(run, name, index, rising=down_first == bool(index)) for index in range(2)]
    legs = [leg for leg in legs if len(leg.at)]
    lowest = abs(run.states[:, 1:]).min(axis=1, initial=np.inf)
    vanished = [model.variable_names[i] for i in _populations(model) if lowest[i] < FLOOR * spans[i]]
    if len(run.t) < len(times):
        stopped = tr("A variable reaches zero at t = {time:.6g}, which ends the run.").format(time=run.t[-1])
        yield Ramp(name, legs, None, False, vanished, run.failure or stopped)
    else:
        # What only accumulates never comes back.
        differs = _differs(
            model, legs, np.where([n in accumulators_of(scaled) for n in model.variables], np.inf, spans)
        )
        yield Ramp(name, legs, _widest(legs[0].at, differs), not differs[0], vanished, run.failure)


def _populations(model: Model) -> list[int]:
    """The variables that can be stuck at zero."""
    pairs = zip(model.variables.values(), native(model).per_head_equations, strict=True)
    totals = {total.variable for total in model.conserved}
    return [i for i, (each, per_head) in enumerate(pairs) if (per_head or each.nonnegative) and each.name not in totals]


@functools.lru_cache(maxsize=8)
def _with_trickle(model: Model, floors: tuple[float, ...]) -> Model:
    """The model with an inflow that acts below each floor only, so every other equilibrium stays where it is."""
    rates = list(model.rates)
    names = model.variable_names
    for i in _populations(model):
        inflow = number(_REFILLS / model.until) * apply("max", ZERO, number(floors[i]) - apply("abs", symbol(names[i])))
        rates[i] += inflow
        for total in model.conserved:
            if names[i] in total.excess.symbols:
                rates[names.index(total.variable)] -= inflow
    return replace(model, rates=tuple(rates))


def _leg(run: Run, name: str, index: int, *, rising: bool) -> Leg:
    first = 1 + index * BINS * _SAMPLES_A_BIN
    count = max(0, min(BINS, (len(run.t) - first) // _SAMPLES_A_BIN))

    def binned(values: Floats) -> Floats:
        return values[first : first + count * _SAMPLES_A_BIN].reshape(count, _SAMPLES_A_BIN)

    at = binned(run.problem.timeline.changing_params(run.t)[name]).mean(axis=1)
    series = {key: binned(run[key]) for key in run.problem.model.series}
    with np.errstate(all="ignore"):
        parts = [{key: of(values, axis=1) for key, values in series.items()} for of in (np.mean, np.min, np.max)]
    return Leg(rising, at, *parts)


def _differs(model: Model, legs: list[Leg], spans: Floats) -> Bools:
    """Along the first leg: whether the second is elsewhere, or swings differently, at the same value."""
    gaps = []
    for name, span in zip(model.variables, spans, strict=True):
        for out, back in ((legs[0].high[name], legs[1].high[name]), (-legs[0].low[name], -legs[1].low[name])):
            gaps.append(abs(_crest(out) - _crest(back[::-1])) / span)
    return np.max(gaps, axis=0) > _APART


def _crest(values: Floats) -> Floats:
    """The highest of the neighbouring bins, so that two runs on one cycle agree whatever their phase."""
    return sliding_window_view(np.pad(values, _NEIGHBOURS, mode="edge"), 2 * _NEIGHBOURS + 1).max(axis=1)


def _widest(at: Floats, differs: Bools) -> tuple[float, float] | None:
    stretches = np.flatnonzero(np.diff(differs, prepend=False, append=False)).reshape(-1, 2)
    if not len(stretches):
        return None
    first, last = stretches[np.diff(stretches).argmax()]
    ends = sorted(at[[first, last - 1]].tolist())
    return (ends[0], ends[1]) if last - first > BINS // 50 else None
