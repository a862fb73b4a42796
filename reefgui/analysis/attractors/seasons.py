"""The yearly map of a seasonal model: from the state at the start of one period of its forcing to that at the next."""

from collections.abc import Callable

import numpy as np

from reefgui.analysis.attractors.variants import growth_rates
from reefgui.analysis.steady.reduction import System
from reefgui.base.arrays import Floats
from reefgui.models.expression import evaluate
from reefgui.models.model import Model, Values
from reefgui.solvers.time_features import jumps_and_peaks

# From states as rows to those a year later, which are NaN where a run did not get there.
YearlyMap = Callable[[Floats], Floats]
_ITERATIONS, _CONVERGED = 40, 1e-7
# As shares of a variable's size: a difference that gives a slope, and the invader of an absent population.
_NUDGE, _INVADER = 1e-6, 1e-30
# Differences tell a multiplier from 1 by this much at best.
_NEUTRAL = 1e-7


def stops_in_a_year(model: Model, params: Values, period: float) -> Floats:
    """Where the forcing jumps or peaks, so that no short season is stepped over; and the end of the year."""
    jumps, peaks = jumps_and_peaks(model.rates, params, 0.0, period)
    times = np.unique([*jumps, *peaks])
    return np.append(times[(times > 1e-9 * period) & (times < (1 - 1e-9) * period)], period)


def stable_fixed_point(advance: YearlyMap, system: System, guess: Floats, spans: Floats) -> Floats | None:
    """The state near `guess` that repeats each year, by Newton's method, if all its multipliers are below 1.

    A population that is zero in `guess` stays absent, and must be unable to invade. There must be no delay.
    """
    model, params = system
    judged = np.isfinite(spans)
    populations = np.array([name in growth_rates(model) for name in model.variables])
    absent, point = populations & (guess == 0), guess.copy()
    free, spans = judged & ~absent, np.where(judged, spans, 1.0)
    totals = [total for total in model.conserved if judged[model.variable_names.index(total.variable)]]
    for _ in range(_ITERATIONS):
        sizes = np.where(populations & ~absent, abs(point), abs(point) + spans)
        nudges = np.where(absent, _INVADER, _NUDGE) * sizes
        starts = point + np.vstack([np.zeros(len(point)), np.diag(nudges)])
        later = advance(starts)
        excess = later - starts
        for total in totals:
            known = {**params, **dict(zip(model.variables, starts.T, strict=True))}
            excess[:, model.variable_names.index(total.variable)] = evaluate(total.excess, known)
        if not (np.isfinite(excess).all() and nudges.all()):
            return None
        slopes = ((excess[1:] - excess[0]).T * sizes / nudges / sizes[:, None])[free][:, free]
        step = np.linalg.lstsq(slopes, -(excess[0] / sizes)[free])[0]
        if abs(step).max(initial=0.0) < _CONVERGED or abs(excess[0] / sizes)[free].max() < 1e-11:
            monodromy = (later[1:] - later[0]).T / nudges
            multipliers = np.linalg.eigvals(monodromy[free][:, free])
            # Each conserved total has a multiplier of 1.
            multipliers = multipliers[np.argsort(abs(multipliers - 1))[len(totals) :]]
            stable = abs(np.append(multipliers, monodromy.diagonal()[absent])).max(initial=0.0) < 1 - _NEUTRAL
            return np.where(free & ~populations & (abs(point) < 1e-9 * spans), 0.0, point) if stable else None
        point[free] += np.where(populations[free], np.clip(step, -0.9, 9), step) * sizes[free]
    return None
