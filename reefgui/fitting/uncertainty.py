"""How far the data pin a fit down: profile intervals."""

from collections.abc import Generator, Sequence
from dataclasses import dataclass

import numpy as np

from reefgui.base.arrays import Floats
from reefgui.fitting.objective import Candidate, Objective

_FEWEST_DEGREES = 2.0
_MOST_PERSISTENCE = 0.9
# A short series says little about how the two covers differ or go together, so those estimates are shrunk.
_YEARS_TO_TRUST = 5
_MOST_STEPS, _LONGEST_STEP = 40, 0.1
# The share by which a profile may miss the level at the end of an interval.
_NEAR_ENOUGH = 0.02
# The tolerance of the many refits, which need less than the best fit does.
_LOOSE = 1e-4
# Keeps a divisor from being zero.
_TINY = 1e-300
# No survey measures a cover more finely, so a closer fit than this says no more about a parameter.
_FINEST = 1e-4


@dataclass(frozen=True)
class Scatter:
    """The covariance of the residuals, their degrees of freedom, and their correlation from one year to the next."""

    covariance: Floats
    degrees: float
    persistence: float


def scatter_about(objective: Objective, best: Candidate) -> Scatter:
    """Each cover has its own spread, shaped by the survey's standard errors, and may miss the same way for years."""
    known = objective.known
    gaps = objective.observed - objective.predict(best.place)
    degrees = known.sum() - objective.size
    spreads = np.zeros(gaps.shape)
    pooled = np.mean(gaps[known] ** 2)
    trust = len(objective.years) / (len(objective.years) + _YEARS_TO_TRUST)
    for row, seen in enumerate(known):
        if seen.any():
            variance = (trust * np.mean(gaps[row, seen] ** 2) + (1 - trust) * pooled) * known.sum() / degrees
            variance = max(variance, _FINEST**2)
            sampling = objective.errors[row, seen] ** 2
            sampling = sampling if np.isfinite(sampling).all() else np.zeros(seen.sum())
            # Half is shared out evenly, since standard errors from a few transects are rough themselves.
            sampling *= 0.5 * min(1.0, variance / max(sampling.mean(), _TINY))
            spreads[row, seen] = np.sqrt(sampling + variance - sampling.mean())
    scores = np.divide(gaps, spreads, out=np.zeros(gaps.shape), where=known)
    persistence = float(np.sum(scores[:, 1:] * scores[:, :-1]) / max(np.sum(scores**2), _TINY))
    persists = persistence > 1 / np.sqrt(known.sum()) and pooled > _FINEST**2
    persistence = min(persistence, _MOST_PERSISTENCE) if persists else 0.0
    between = np.eye(len(scores))
    if len(scores) == 2 and known.all(axis=0).sum() > 4:
        between[0, 1] = between[1, 0] = 2 * trust * (scores[0] @ scores[1]) / (np.sum(scores**2) + _TINY)
    turns = np.arange(len(objective.years))
    correlation = np.kron(between, persistence ** abs(turns - turns[:, None]))
    covariance = (correlation * np.outer(spreads, spreads))[np.ix_(known.ravel(), known.ravel())]
    shares = np.sum(spreads**2, axis=1) / np.sum(spreads**2)
    # Where one cover has most of the scatter, only its residuals say how large that is.
    balance = 1 / (known.any(axis=1).sum() * np.sum(shares**2))
    effective = degrees * balance * (1 - persistence) / (1 + persistence)
    return Scatter(covariance, max(float(effective), min(_FEWEST_DEGREES, degrees)), persistence)


def stream_profile(
    objective: Objective, minima: Sequence[Candidate], index: int, scatter: Scatter
) -> Generator[None, None, list[Candidate]]:
    """Places that fit within the 95 % level along one coordinate, the two ends of its interval among them.

    The level is that of the F test, scaled by the sandwich variance that `scatter` gives the coordinate.
    """
    from scipy.special import stdtrit

    best = minima[0]
    jacobian = objective.jacobian(best.place, objective.residuals(best.place), range(objective.size))
    influence = np.linalg.pinv(jacobian, rcond=1e-7)[index]
    if influence.any():
        variance = influence @ scatter.covariance @ influence / (influence @ influence)
    else:
        variance = np.mean(scatter.covariance.diagonal())
    rise = float(stdtrit(scatter.degrees, 0.975) ** 2 * variance)
    step = float(np.clip(0.5 * np.sqrt(rise * (influence @ influence)), 1e-6, _LONGEST_STEP / 2))
    inside = [each for each in minima if each.cost <= best.cost + rise]
    for direction, outermost in ((-1, min), (1, max)):
        origin = outermost(inside, key=lambda each: each.place[index])
        inside += yield from _walk(objective, origin, index, direction * step, best.cost, rise)
    return inside


def _walk(
    objective: Objective, origin: Candidate, index: int, step: float, least: float, rise: float
) -> Generator[None, None, list[Candidate]]:
    """Outwards, refitting the other coordinates, until the cost has risen by `rise` or the bound is reached."""

    def height(point: Candidate) -> float:
        # Nearly straight in the coordinate.
        return float(np.sqrt(max(point.cost - least, 0.0) / rise))

    inside = [origin]
    outside = None
    for _ in range(_MOST_STEPS):
        last = inside[-1]
        at = last.place[index]
        if outside is None:
            target = float(np.clip(at + step, 0, 1))
            step = float(np.clip(1.6 * step, -_LONGEST_STEP, _LONGEST_STEP))
        else:
            share = np.clip((1 - _NEAR_ENOUGH / 2 - height(last)) / (height(outside) - height(last)), 0.1, 0.9)
            target = at + share * (outside.place[index] - at)
        if abs(target - at) < 1e-8 or height(last) > 1 - _NEAR_ENOUGH:
            break
        # Near a tipping line the valley is narrow and slanted, so the guess follows its course so far.
        before = inside[-2].place if len(inside) > 1 else None
        guesses = [last.place.copy()]
        if before is not None:
            guesses.append(np.clip(last.place + (last.place - before) * (target - at) / (at - before[index]), 0, 1))
        for guess in guesses:
            guess[index] = target
        found = objective.descend(min(guesses, key=lambda each: objective.point(each).cost), index, _LOOSE)
        yield None
        if height(found) <= 1:
            inside.append(found)
        else:
            outside = found
    return inside[1:]
