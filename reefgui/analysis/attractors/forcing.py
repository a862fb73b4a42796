"""Tells the rhythms in a forcing from its trends, and finds what the equations become once those trends are spent."""

import functools
import math

import numpy as np

from reefgui.analysis.steady.reduction import System, variant
from reefgui.base.arrays import Floats
from reefgui.models.expression import Evaluator, Node, apply, substitute, symbol, walk
from reefgui.models.model import Model, Values
from reefgui.solvers.time_features import jumps_and_peaks

_RHYTHMS = frozenset(["sin", "cos", "tan", "mod", "floor"])
_LATE_TIME = "time after all trends"
# In the model's run lengths: the times at which a trend is looked at. It must be spent well before the last.
_TIMES = np.append(0.0, np.geomspace(1e-3, 1e12, 3000))
_SPENT_BY = 1e9
# A trend is spent once it stays within this share of the way that it has come.
_SPENT = 1e-4


def stops_in_a_year(model: Model, params: Values, period: float) -> Floats:
    """Where the forcing jumps or peaks, so that no short season is stepped over; and the end of the year."""
    jumps, peaks = jumps_and_peaks(model.rates, params, 0.0, period)
    times = np.unique([*jumps, *peaks])
    return np.append(times[(times > 1e-9 * period) & (times < (1 - 1e-9) * period)], period)


def longest_step(model: Model, params: Values, period: float | None) -> float:
    """For a run that has no set end. Without a period it lands on no jump or peak, so its steps must not span one."""
    if period is not None:
        return period / 8 or math.inf
    jumps, peaks = jumps_and_peaks(model.rates, params, 0.0, model.until)
    gaps = np.diff(np.unique([*jumps, *peaks]))
    # A wave and its multiple have the same peaks, but for rounding.
    gaps = gaps[gaps > 1e-6 * model.until]
    rhythmic = any(each.op in _RHYTHMS and "t" in each.symbols for each in walk(model.rates))
    return float(np.quantile(gaps, 0.1)) if rhythmic and len(gaps) >= 8 else model.until / 4


def end_of_trends(model: Model, params: Values) -> float:
    """When the forcing is down to its rhythms, if it has any: 0 without a trend, and infinite if one goes on."""
    times = _TIMES * model.until
    last = 0
    for values in Evaluator(_trends(model))({**params, "t": times}):
        finite = values[np.isfinite(values)]
        if not np.isfinite(values[-1]):
            return math.inf
        moving = np.flatnonzero(~(abs(values - values[-1]) <= _SPENT * np.ptp(finite)))
        last = max(last, moving.max(initial=-1) + 1)
    return float(times[last]) if _TIMES[last] < _SPENT_BY else math.inf


def after_trends(model: Model, params: Values) -> System | None:
    """The model with each trend at its limit. None if it has no trend, or one that goes on."""
    if not _trends(model) or end_of_trends(model, params) == math.inf:
        return None
    return System(_without_trends(model), {**params, _LATE_TIME: _TIMES[-1] * model.until})


@functools.lru_cache(maxsize=32)
def _trends(model: Model) -> list[Node]:
    """The largest parts of the rates that depend on time alone, and are no part of a rhythm."""
    found: list[Node] = []
    seen: set[Node] = set()
    waiting = list(model.rates)
    while waiting:
        part = waiting.pop()
        if part in seen or "t" not in part.symbols or part.op in _RHYTHMS:
            continue
        seen.add(part)
        timed = part.symbols <= {"t", *model.parameters}
        rhythms = {each.op for each in walk([part]) if "t" in each.symbols} & _RHYTHMS
        if timed and not rhythms:
            found.append(part)
        # In t − floor(t), the first t is no trend.
        elif not (timed and "floor" in rhythms):
            waiting += part.args
    return found


@functools.lru_cache(maxsize=8)
def _without_trends(model: Model) -> Model:
    trends = set(_trends(model))
    new: dict[Node, Node] = {}
    for each in walk(model.rates):
        if each in trends:
            new[each] = substitute(each, {"t": symbol(_LATE_TIME)})
        elif each.op in _RHYTHMS or not each.args:
            new[each] = each
        else:
            new[each] = apply(each.op, *(new[arg] for arg in each.args))
    return variant(model, {_LATE_TIME: 0.0}, rates=tuple(new[rate] for rate in model.rates))
