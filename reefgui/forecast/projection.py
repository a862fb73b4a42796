"""Runs a site's posterior forward, to what later surveys would find."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from reefgui.base.arrays import Bools, Floats
from reefgui.forecast.dynamics import BOUND, VARIABLES, Draws, scaled, to_cover, to_state
from reefgui.forecast.heat import HeatWave
from reefgui.forecast.particle_filter import Normals, Posterior, survey_variance
from reefgui.solvers.timeline import Change, Event, Shock

LEVELS = (0.05, 0.25, 0.5, 0.75, 0.95)
SiteEvent = Event | HeatWave


def stream_years(
    posterior: Posterior, years: int, events: Sequence[SiteEvent] = (), seed: int = 0
) -> Iterator[tuple[Posterior, Draws]]:
    """For each year to come, the reefs and the covers (2, draws) that a survey of them finds.

    The value of a Change is a multiple of each draw's own. A seed gives the same luck whatever the events.
    """
    dynamics = posterior.dynamics
    size = posterior.size
    random = np.random.default_rng([seed, 2])
    scores = posterior.scores
    state = posterior.state
    struck = posterior.struck
    normals = Normals(random)
    losses = dynamics.priors["losses"]
    outliers = dynamics.priors["outliers"]
    blows = _blows_by_year(events, years)
    # Heat has random numbers of its own, so that the rest of a path's luck is the same with and without it.
    heat_random = np.random.default_rng([seed, 4])
    for year in range(years):
        scores = dynamics.drift(scores, normals(*scores.shape))
        params = dynamics.params(scores)
        params |= {name: params[name] * multiple for name, multiple in _multiples(events, year).items()}
        state = dynamics.step(state, params)
        terms = dynamics.terms(state, params, struck)
        luck = normals(5, size)
        draws = random.random((3, size), dtype=np.float32)
        struck = draws[0] < terms.loss_chance
        severe = draws[0] < terms.loss_chance * losses["severe"]
        fall = terms.loss_size * struck * (1 + severe * np.float32(losses["times"] - 1))
        state = state + terms.noise * luck[:2]
        state[0] -= fall * (1 + losses["spread"] * luck[2])
        state = np.clip(state, -BOUND, BOUND)
        for blow in blows[year + 1]:
            if isinstance(blow, HeatWave):
                state[0] = scaled(state[0], blow.surviving(heat_random.standard_exponential(size)))
            else:
                _apply_shock(blow, state)
        error = dynamics.terms(state, params, struck).error
        error = np.sqrt(survey_variance(error, posterior.sampling, params["error_share"]))
        outlying = draws[1:] < outliers["share"]
        outlying[0] &= ~struck
        error *= 1 + outlying * np.float32(outliers["times"] - 1)
        found = to_cover(state + error * luck[3:])
        yield replace(posterior, scores=scores, state=state, struck=struck), found / np.maximum(found.sum(axis=0), 1)


def _blows_by_year(events: Sequence[SiteEvent], years: int) -> dict[int, list[Shock | HeatWave]]:
    """The shocks and heat waves that show in each year, in the order in which they happen."""
    timed: list[tuple[float, Shock | HeatWave]] = []
    for event in events:
        if isinstance(event, Shock):
            timed += [(time, event) for time in event.times(-1, years)]
        elif isinstance(event, HeatWave):
            times = np.arange(event.time, years + 1e-9, event.every).tolist() if event.every else [event.time]
            timed += [(time, event) for time in times]
    blows: dict[int, list[Shock | HeatWave]] = defaultdict(list)
    for time, event in sorted(timed, key=lambda pair: pair[0]):
        blows[shock_year(time)].append(event)
    return blows


def _apply_shock(shock: Shock, state: Draws) -> None:
    """In place. As in a run of any model, an addition takes no more than the free space."""
    row = VARIABLES.index(shock.variable)
    if shock.scale != 1:
        state[row] = scaled(state[row], shock.scale)
    if shock.add:
        covers = to_cover(state)
        free = np.maximum(1 - covers.sum(axis=0), 0)
        state[row] = to_state(np.maximum(covers[row] + np.minimum(shock.add, free), 0))


def shock_year(time: float) -> int:
    """How many years ahead a shock shows. It shows in full in the first survey after it."""
    return max(math.ceil(time), 1)


def _multiples(events: Sequence[SiteEvent], year: int) -> dict[str, float]:
    """The mean over one year of each multiple that the changes set. A later change takes over."""
    changes = sorted((each for each in events if isinstance(each, Change)), key=lambda each: each.time)
    times = year + (np.arange(12) + 0.5) / 12
    courses = dict[str, Floats]()
    # The moments at which the changes begin come last, so that a ramp knows where it starts from.
    moments = np.append(times, [each.time for each in changes])
    for index, change in enumerate(changes):
        course = courses.get(change.parameter, np.ones(len(moments)))
        done = np.clip((moments - change.time) / change.duration, 0, 1) if change.duration else 1.0
        old = course[len(times) + index]
        new = old * change.value if change.relative else change.value
        courses[change.parameter] = np.where(moments >= change.time, old + (new - old) * done, course)
    return {name: float(course[: len(times)].mean()) for name, course in courses.items()}


def surveys_ahead(posterior: Posterior, years: int, events: Sequence[SiteEvent] = (), seed: int = 0) -> Draws:
    """Covers (years, 2, draws), from a year after the posterior's."""
    return np.array([found for _, found in stream_years(posterior, years, events, seed)])


def quantiles(draws: Draws) -> Floats:
    """At `LEVELS`, in place of the last axis."""
    places = (np.array(LEVELS) * draws.shape[-1]).astype(int)
    return np.sort(draws)[..., places].astype(float)


def chance_of(happens: Bools) -> Floats:
    """The share along the last axis, which a finite number of draws never shows to be 0 or 1."""
    return (happens.sum(axis=-1) + 0.5) / (happens.shape[-1] + 1)


@dataclass(frozen=True, eq=False, kw_only=True)
class Projection:
    """Row k is for `years[k]`, and row 0 is the last survey itself, with its error.

    `coral` and `macroalgae` hold the quantiles at `LEVELS` of what a survey would find, as fractions. `coral_leads` is
    the chance that it finds more coral than macroalgae, `coral_higher` more coral than the last survey did, and
    `coral_scarce` under 5 % coral. `macroalgae` and `coral_leads` are None for a survey of coral alone.
    """

    years: list[int]
    coral: Floats
    macroalgae: Floats | None
    coral_leads: Floats | None
    coral_higher: Floats
    coral_scarce: Floats
    events: tuple[SiteEvent, ...] = ()
