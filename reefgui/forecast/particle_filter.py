"""The posterior of a site after each of its surveys, by a Rao-Blackwellised particle filter.

A particle holds parameters and a history of losses. Given those, an extended Kalman filter tracks its covers.
"""

import functools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from reefgui.base.arrays import Bools, Floats, Ints
from reefgui.forecast.dynamics import BOUND, UNSEEN, Draws, Dynamics, logistic, to_state
from reefgui.surveys.survey import Year

PARTICLES, _TEXTBOOK_PARTICLES = 6144, 0.25
# No kind of reef is ever ruled out, and so its weights never underflow.
_LEAST_WEIGHT = 1e-9
# A kind's particles are resampled when their effective number falls below this share.
_DEPLETED = 0.5
# The standard errors of this many of the latest surveys stand for those of surveys to come.
_RECENT = 5
_NONE_FOUND = to_state(1e-9)
# The logistic curve with this slope is within 0.01 of the normal distribution function.
_PROBIT = 1.702


@dataclass(frozen=True, eq=False)
class Posterior:
    """Equally likely draws of a site in one year. `sampling` is the usual standard error of its surveys, (2, 1)."""

    dynamics: Dynamics
    scores: Draws
    state: Draws
    struck: Bools
    sampling: Draws

    @property
    def size(self) -> int:
        return len(self.struck)

    def thinned(self, size: int) -> "Posterior":
        """A copy, so that the draws left out can be freed."""
        kept = np.arange(0, self.size, max(1, self.size // size))
        return Posterior(self.dynamics, self.scores[:, kept], self.state[:, kept], self.struck[kept], self.sampling)


@dataclass(frozen=True, eq=False)
class Particles:
    """Weighted particles. Each has a normal state with this `mean`, `variance` and `covariance` between the covers."""

    dynamics: Dynamics
    scores: Draws
    mean: Draws
    variance: Draws
    covariance: Draws
    struck: Bools
    weights: Floats
    sampling: Draws

    def moments(self) -> tuple[Floats, Floats]:
        """The mean and the covariance of the scores, and of the kind."""
        mean = self.scores @ self.weights
        centred = self.scores - mean[:, None]
        return mean, (centred * self.weights) @ centred.T

    def posterior(self, size: int, seed: int) -> Posterior:
        random = np.random.default_rng([seed, 1])
        kept = _systematic(self.weights, size, random)
        first, second = random.standard_normal((2, size), dtype=np.float32)
        variance = self.variance[:, kept]
        spread = np.sqrt(self.variance[0, kept])
        shared = self.covariance[kept] / spread
        rest = np.sqrt(np.maximum(variance[1] - shared**2, 0))
        state = self.mean[:, kept] + np.array([spread * first, shared * first + rest * second])
        return Posterior(self.dynamics, self.scores[:, kept], state, self.struck[kept], self.sampling)


def prior_draws(dynamics: Dynamics, size: int, seed: int = 0) -> Posterior:
    """Reefs of which no survey is known."""
    random = np.random.default_rng([seed, 3])
    normals = random.standard_normal((2 + len(dynamics.names), size), dtype=np.float32)
    scores = np.vstack([normals[2:], random.random(size) < dynamics.priors["textbook_share"]])
    state = dynamics.start[0] + dynamics.start[1] * normals[:2]
    return Posterior(dynamics, scores, state, np.zeros(size, bool), np.zeros((2, 1), np.float32))


class Normals:
    """Standard normal numbers as windows on one seeded pool, since drawing them afresh would take most of the time."""

    def __init__(self, random: np.random.Generator):
        self._random = random

    def __call__(self, rows: int, size: int) -> Draws:
        pool = _pool()
        first = self._random.integers(len(pool) - rows * size)
        return pool[first : first + rows * size].reshape(rows, size)


@functools.cache
def _pool() -> Draws:
    return np.random.default_rng(0).standard_normal(2**20, dtype=np.float32)


def stream_particles(
    dynamics: Dynamics, years: Sequence[Year], seed: int = 0, size: int = PARTICLES
) -> Iterator[Particles]:
    """The particles after each of `years`. None of them depends on a later survey."""
    running = _Filter(dynamics, size, np.random.default_rng([seed, 0]))
    previous = None
    for index, survey in enumerate(years):
        seen, sampling = _observation(survey)
        if previous is None:
            running.begin(seen)
        else:
            for _ in range((survey.year or 0) - previous - 1):
                running.predict()
                running.update(0, np.nan, 0.0)
            running.predict()
        for cover in (0, 1):
            running.update(cover, float(seen[cover]), float(sampling[cover]))
        previous = survey.year or 0
        yield running.particles(_usual_sampling(years[: index + 1]))


class _Filter:
    """Each kind of reef keeps its own particles, so that one that looks unlikely early on can still win later."""

    def __init__(self, dynamics: Dynamics, size: int, random: np.random.Generator):
        self.dynamics = dynamics
        self.random = random
        self.normals = Normals(random)
        count = int(size * _TEXTBOOK_PARTICLES)
        share = dynamics.priors["textbook_share"]
        self.kinds = (slice(count, size), slice(count))
        textbook = np.arange(size) < count
        self.scores = np.vstack([self.normals(len(dynamics.names), size), textbook])
        self.weights = np.where(textbook, share / count, (1 - share) / (size - count))
        self.mean = np.repeat(dynamics.start[0], size, 1)
        self.variance = np.repeat(dynamics.start[1] ** 2, size, 1)
        self.covariance = np.zeros(size, np.float32)
        self.struck = np.zeros(size, bool)

    def particles(self, sampling: Draws) -> Particles:
        """Later steps replace these arrays before they change any."""
        arrays = self.scores, self.mean, self.variance, self.covariance, self.struck, self.weights
        return Particles(self.dynamics, *arrays, sampling)

    def begin(self, seen: Floats) -> None:
        """The year of the first survey, which no loss precedes."""
        self.params = self.dynamics.params(self.scores)
        level = np.where(np.isnan(seen), self.mean.T, seen).T.astype(np.float32)
        self.terms = replace(self.dynamics.terms(level, self.params, False), loss_chance=np.zeros_like(level[0]))

    def predict(self) -> None:
        """A year on, but for its losses."""
        self._resample()
        dynamics = self.dynamics
        variance = self.variance
        covariance = self.covariance
        self.scores = dynamics.drift(self.scores, self.normals(*self.scores.shape))
        self.params = dynamics.params(self.scores)
        self.mean, own, cross = dynamics.linearised_step(self.mean, self.params)
        self.terms = dynamics.terms(self.mean, self.params, self.struck)
        variance, covariance = (
            own**2 * variance + 2 * own * cross * covariance + cross**2 * variance[::-1] + self.terms.noise**2,
            (own * cross[::-1] * variance).sum(axis=0) + (own[0] * own[1] + cross[0] * cross[1]) * covariance,
        )
        # A cover that is never surveyed would otherwise grow ever more uncertain, past where a line can follow it.
        shrink = np.minimum(1, 2 * dynamics.start[1] ** 2 / variance)
        self.variance = variance * shrink
        self.covariance = covariance * np.sqrt(shrink[0] * shrink[1])

    def update(self, cover: int, seen: float, sampling: float) -> None:
        """Draws what happened to one cover this year, given its survey, which is NaN if there was none."""
        mean = self.mean
        variance = self.variance
        other = 1 - cover
        chances, falls, errors = self._cases(cover, sampling)
        widened = variance[cover] + (self.dynamics.priors["losses"]["spread"] * falls) ** 2
        gaps = seen - mean[cover] + falls
        if known := not np.isnan(seen):
            density, pulls, inverses = (_censored if seen <= _NONE_FOUND else _measured)(gaps, widened + errors)
            chances = chances * density
        likelihood, case = _choose(chances, self.random)
        picked = case * len(case) + np.arange(len(case))
        mean[cover] -= falls.take(picked)
        variance[cover] = widened.take(picked)
        if cover == 0:
            self.struck = falls.take(picked) > 0
        if known:
            self.weights = self.weights * likelihood
            self.weights /= self.weights.sum()
            pull = pulls.take(picked)
            inverse = inverses.take(picked)
            left = np.maximum(1 - variance[cover] * inverse, 1e-5)
            mean[cover] += variance[cover] * pull
            mean[other] += self.covariance * pull
            variance[other] = np.maximum(variance[other] - self.covariance**2 * inverse, 1e-6)
            variance[cover] *= left
            self.covariance = self.covariance * left
        np.clip(mean, -BOUND, BOUND, out=mean)

    def _cases(self, cover: int, sampling: float) -> tuple[Draws, ...]:
        """For each thing that may have happened: its chance, the fall in log odds, and the variance of the survey."""
        terms = self.terms
        outliers = self.dynamics.priors["outliers"]
        error = survey_variance(terms.error[cover], sampling, self.params["error_share"])
        nothing = np.zeros_like(error)
        lost = terms.loss_chance if cover == 0 else nothing
        cases = [
            ((1 - lost) * (1 - outliers["share"]), nothing, error),
            ((1 - lost) * outliers["share"], nothing, error * outliers["times"] ** 2),
        ]
        if cover == 0:
            cases += [(lost * share, terms.loss_size * times, error) for share, times in self.dynamics.loss_kinds]
        return tuple(np.array(each) for each in zip(*cases, strict=True))

    def _resample(self) -> None:
        kept = np.arange(len(self.weights))
        weights = self.weights.copy()
        for kind in self.kinds:
            total = weights[kind].sum()
            own = weights[kind] / total
            if 1 / np.sum(own**2) < _DEPLETED * len(own):
                kept[kind], own = kept[kind][_systematic(own, len(own), self.random)], np.full(len(own), 1 / len(own))
            weights[kind] = own * max(total, _LEAST_WEIGHT)
        self.scores, self.mean, self.variance, self.covariance, self.struck = (
            each.take(kept, axis=-1) for each in (self.scores, self.mean, self.variance, self.covariance, self.struck)
        )
        self.weights = weights / weights.sum()


def _measured(gaps: Draws, variance: Draws) -> tuple[Draws, Draws, Draws]:
    """The likelihood of a survey, and the slope and the curvature (negated) of its logarithm by the state."""
    inverse = np.reciprocal(variance)
    # The cap keeps every weight above zero after a survey that no particle expected.
    return np.exp(-np.minimum(0.5 * gaps**2 * inverse, 70)) * np.sqrt(inverse), gaps * inverse, inverse


def _censored(gaps: Draws, variance: Draws) -> tuple[Draws, Draws, Draws]:
    """As `_measured`, for a survey that found none: the cover may be anywhere below what it can see."""
    slope = _PROBIT / np.sqrt(variance)
    below = logistic(np.maximum(slope * gaps, -70))
    return below, -slope * (1 - below), slope**2 * below * (1 - below)


def survey_variance(error: Draws, sampling: Draws | float, share: Draws) -> Draws:
    """Only a share of a standard error counts, since fixed transects differ from each other alike in every year."""
    return np.maximum(error, share * sampling) ** 2


def _observation(year: Year) -> Floats:
    """The log odds of both covers, NaN where unknown, and their standard errors, 0 where unknown."""
    covers = np.array([year.coral, year.macroalgae], dtype=float).clip(0, 1)
    errors = np.array([year.coral_se, year.macroalgae_se], dtype=float)
    return np.array([to_state(covers), np.nan_to_num(errors / (covers + UNSEEN) / (1 - covers + UNSEEN)).clip(0, 2)])


def _usual_sampling(years: Sequence[Year]) -> Draws:
    return np.mean([_observation(each)[1] for each in years[-_RECENT:]], axis=0).astype(np.float32)[:, None]


def _choose(chances: Draws, random: np.random.Generator) -> tuple[Draws, Ints]:
    """The sum of each column, and a row drawn in proportion to its entries."""
    total = chances.sum(axis=0)
    left = random.random(len(total), dtype=np.float32) * total
    case = np.zeros(len(total), np.int64)
    for row in chances[:-1]:
        left -= row
        case += left > 0
    return total, case


def _systematic(weights: Floats, size: int, random: np.random.Generator) -> Ints:
    places = (np.arange(size) + random.random()) / size
    return np.searchsorted(np.cumsum(weights), places).clip(max=len(weights) - 1)
