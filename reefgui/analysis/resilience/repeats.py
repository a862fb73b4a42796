"""Measures the period of a run that repeats itself. Where a run ends is for `analysis.attractors` to say."""

import math
from collections.abc import Callable, Generator
from typing import NamedTuple

import numpy as np

from reefgui.analysis.steady.structure import forcing_period
from reefgui.base.arrays import Floats
from reefgui.models.native import native
from reefgui.solvers.adaptive.orbit import Orbit, Stretch

MOST_TURNS = 32
# In the model's own run lengths.
_LONGEST_RUN = 1e7
# The steps of the first and of the longest stretch, and the most numbers kept of them.
_FIRST_STEPS, _CHUNK_STEPS, _KEPT_VALUES = 500, 30_000, 8_000_000
# Where in each turn the state is compared with that of an earlier turn. An event may lie at its very start.
_PHASES = np.array([0.013, 0.237, 0.611])
_FEWEST_TURNS_FOR_A_TREND = 8


class Effort(NamedTuple):
    """A cycle has closed when it changes by less than `closure`, as a share of its size, in a turn."""

    rtol: float
    closure: float
    steps: int


class Turn(NamedTuple):
    """Once round a cycle: the solver's steps, both ends included, and the states (times, n) at any times between."""

    times: Floats
    states_at: Callable[[Floats], Floats]

    @property
    def period(self) -> float:
        return float(self.times[-1] - self.times[0])


class Repeat(NamedTuple):
    """`turn` is None if the run did not repeat itself. It then `wanders` if many turns differed with no trend."""

    turn: Turn | None = None
    wanders: bool = False


def turn_between(stretch: Stretch, begin: float, end: float) -> Turn:
    return Turn(np.concatenate([[begin], stretch.t[(begin < stretch.t) & (stretch.t < end)], [end]]), stretch.at)


def find_repeat(orbit: Orbit, effort: Effort, spans: Floats) -> Generator[None, None, Repeat]:
    """Run on, in ever longer stretches, until the orbit repeats itself, stands still, or has used up its steps."""
    model = orbit.model
    year = forcing_period(model, orbit.params) or 0.0
    shortest = max([model.until, 4 * year, *(4 * delay for delay in model.delay_values(orbit.params))])
    kept: list[Floats] = []
    steps = 0
    wanders = False
    while steps < effort.steps and orbit.t - orbit.origin < _LONGEST_RUN * shortest:
        budget = min(max(steps, _FIRST_STEPS), _CHUNK_STEPS)
        kept.append(orbit.advance(orbit.t + max(3 * (orbit.t - orbit.origin), shortest), budget))
        steps += max(len(kept[-1]), budget // 4)
        if not orbit.alive:
            return Repeat()
        yield None
        # A slow cycle of a stiff model needs many stretches to show enough turns.
        if len(kept) > 1 and len(kept[0]) > 2 * _CHUNK_STEPS * len(kept):
            continue
        # Only the later half of the run is looked at.
        rows = np.concatenate(kept)[-(_KEPT_VALUES // kept[0].shape[1]) :]
        rows = rows[min(int(np.searchsorted(rows[:, 0], (orbit.origin + orbit.t) / 2)), max(0, len(rows) - 8)) :]
        kept = [rows]
        if len(rows) < 2:
            continue
        stretch = Stretch(rows)
        states = np.ascontiguousarray(stretch.states.T)
        sizes = np.ptp(states, axis=1)
        moving = sizes >= 100 * effort.rtol * (abs(states).max(axis=1) + 1e-3 * spans)
        if not moving.any():
            awaits_a_season = model.depends_on_time and not 0 < year < np.ptp(stretch.t)
            if awaits_a_season or _invaded(orbit, states[:, 0], states[:, -1], spans):
                continue
            return Repeat()
        # A turn is a year of the forcing, or a rise through a level near the middle of the liveliest variable's swing.
        liveliest = int(np.argmax(sizes / spans * moving))
        late = states[liveliest, states.shape[1] // 2 :]
        rises = stretch.rises(liveliest, 0.55 * late.max() + 0.45 * late.min())
        for turns in (new_years(stretch, year), rises):
            if count := _turns_in_a_cycle(orbit, stretch, turns, sizes, spans, effort.closure):
                return Repeat(turn_between(stretch, turns[-1 - count], turns[-1]))
        wanders = _wanders(stretch, rises, spans)
        if len(rises) >= 3 * MOST_TURNS:
            kept = []
    return Repeat(wanders=wanders)


def new_years(stretch: Stretch, year: float) -> Floats:
    if not year:
        return np.empty(0)
    last = math.floor(stretch.t[-1] / year)
    return year * np.arange(max(math.ceil(stretch.t[0] / year), last - len(stretch.t)), last + 1)


def _invaded(orbit: Orbit, before: Floats, after: Floats, spans: Floats) -> bool:
    """Whether a population too small to see is on its way back, so that the run has yet to change."""
    populations = np.array([each is not None for each in native(orbit.model).per_head_equations])
    return bool((populations & (abs(after) < 1e-3 * spans) & (abs(after) > 1.01 * abs(before))).any())


def _turns_in_a_cycle(
    orbit: Orbit, stretch: Stretch, turns: Floats, sizes: Floats, spans: Floats, closure: float
) -> int:
    """After how many turns the orbit repeats itself, or 0."""
    lengths = np.diff(turns)
    if len(lengths) < 3:
        return 0
    states = stretch.at((turns[:-1, None] + lengths[:, None] * _PHASES).ravel()).reshape(len(lengths), len(_PHASES), -1)
    # Measured against the swing itself, a fading one never seems to close.
    sizes = np.maximum(sizes, 1e-2 * (sizes / spans).max() * spans)
    marks = np.column_stack([(states / sizes).reshape(len(lengths), -1), lengths / lengths.max()])
    gaps = abs(marks[::-1] - marks[-1]).max(axis=1)
    for count in range(1, min(MOST_TURNS, len(lengths) // 3) + 1):
        if gaps[count] < closure and gaps[::count].max() < 20 * closure:
            if _invaded(orbit, states[-1 - (len(lengths) - 1) // count * count, 0], states[-1, 0], spans):
                return 0
            # An orbit that closes in from alternate sides repeats after two turns before it does after one.
            return next(each for each in range(1, count + 1) if count % each == 0 and gaps[each] < 50 * closure)
    return 0


def _wanders(stretch: Stretch, turns: Floats, spans: Floats) -> bool:
    if len(turns) < _FEWEST_TURNS_FOR_A_TREND:
        return False
    states = stretch.at(turns[:-1] + _PHASES[1] * np.diff(turns)) / spans
    moves = np.diff(states[:: max(1, len(states) // 12), np.ptp(states, axis=0).argmax()])
    return not ((moves > 0).all() or (moves < 0).all())


def extremes_along(orbit: Orbit, turn: Turn) -> Floats:
    """(2, series): the least and the greatest value of each variable, then of each output."""
    model = orbit.model
    steps = turn.times
    times = np.interp(np.linspace(0, len(steps) - 1, max(4000, 4 * len(steps))), np.arange(len(steps)), steps)
    # An event makes the state jump between two steps, so both ends of each are among the samples.
    times = np.concatenate([times, steps, steps[1:] - 1e-6 * np.diff(steps)])
    values = dict(zip(model.variables, turn.states_at(times).T, strict=True))
    series = [*values.values(), *model.output_values(orbit.params, values, times).values()]
    return np.array([(np.min(each), np.max(each)) for each in series], dtype=float).T
