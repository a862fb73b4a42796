"""Follows many starts, each only until it is plain where it ends."""

import math
from typing import NamedTuple

import numpy as np

from reefgui.base.arrays import Floats, Ints
from reefgui.jit import kernel
from reefgui.solvers.adaptive import stepper
from reefgui.solvers.adaptive.history import mark
from reefgui.solvers.adaptive.layout import PROPORTIONAL, Workspace, Y
from reefgui.solvers.status import Status

# An end is the index of an equilibrium, or one of these. SWAYS and NARROWS are undecided, but were last seen swinging;
# under NARROWS less than before.
SWINGS, RESTS, STOPS, FAILS, UNDECIDED, SWAYS, NARROWS, OUT_OF_ROOM = range(-1, -9, -1)
# Rows of the scratch array: what each variable has done in the current window of time, and in the one before.
# Under seasons the first six see one state a year, and the others every step.
_LOW, _HIGH, _FIRST, _EXTREME, _HEADING, _TURNS, _NOW, _AREA, _PEAK, _TOP = range(10)
_OLD_LOW, _OLD_HIGH, _OLD_PEAK, SCRATCH_ROWS = range(10, 14)
# It is caught after this many steps beside an equilibrium.
_STEPS_INSIDE = 3
# The first window ends after this many steps at the latest, however fast the model's clock runs.
_FIRST_STEPS = 2000
# It swings if a variable turns this often in a window, and the extremes repeat to this share.
_FEWEST_TURNS, _SAME_SWING = 8, 0.01
# As multiples of the solver's tolerance, below which a change may be its own jitter.
_STILL = 100.0
# A falling variable is gone below this share of its size.
_GONE = 1e-6
# Only underflow takes a population from below this to zero.
_ALMOST_LOST = 1e-150
# Following a population below this share of its size takes most of a run's steps.
_DEEP = 1e-30
# As multiples of the time in which a nearby equilibrium draws a state in or drives it off.
_PATIENCE_AT_REST, _PATIENCE_IN_SWING = 30.0, 0.5


class Targets(NamedTuple):
    """The equilibria that a run may end at, and how to watch it."""

    points: Floats  # (count, n)
    reach: Floats  # (count, n): a run that stays this close is caught; negative where none is
    growth: Floats  # (count,): the real part of the rightmost root; NaN where there is none
    spans: Floats  # (n,): the size of each variable; infinite for one that is not judged
    first_window: float
    horizon: float  # how long a run may be
    stops: Floats  # under seasons, the times to land on in each year, the last being its length; otherwise empty
    logarithms: int  # bit i is set where the workspace holds the logarithm of variable i


class Ends(NamedTuple):
    """What became of each start. The arrays of states are (count, n)."""

    codes: Ints
    steps: Ints
    times: Floats
    lost: Ints  # bit i is set where population i fell below the smallest number
    deep: Ints  # 1 where some population went through a deep trough
    states: Floats  # the last
    means: Floats  # over the last window, and zero for a variable that is gone
    peaks: Floats  # the largest size in the last window
    ranges: Floats  # from the lowest to the highest in the last window


def new_ends(count: int, size: int) -> Ends:
    codes = np.full(count, OUT_OF_ROOM, np.int64)
    counts = np.zeros((3, count), np.int64)
    return Ends(codes, counts[0], np.zeros(count), counts[1], counts[2], *np.zeros((4, count, size)))


@kernel()
def follow_all(
    work: Workspace,
    targets: Targets,
    starts: Floats,
    params: Floats,
    delays: Floats,
    most_steps: int,
    scratch: Floats,
    ends: Ends,
) -> None:
    """Fill in each of `ends` whose code is OUT_OF_ROOM. It keeps that code if the workspace is too small.

    With no starts, the one run that is in the workspace goes on.
    """
    for index in range(len(ends.codes)):
        if ends.codes[index] == OUT_OF_ROOM:
            if len(starts):
                stepper.begin(work, starts[index], params, delays)
            ends.lost[index] *= len(starts) == 0
            ends.codes[index] = _follow(work, targets, work.state[0].attempts + most_steps, scratch, ends, index)
            ends.steps[index], ends.times[index] = work.state[0].attempts, work.state[0].t
            for i in range(len(targets.spans)):
                ends.states[index, i] = _value(targets, i, work.vectors[Y, i])


@kernel(inner=True)
def _value(targets: Targets, i: int, held: float) -> float:
    return math.exp(max(held, -690.0)) if targets.logarithms >> i & 1 else held


@kernel(inner=True)
def _follow(work: Workspace, targets: Targets, most_steps: int, scratch: Floats, ends: Ends, index: int) -> int:
    """Step by step, judging the run over windows of time that double in length."""
    state = work.state[0]
    now = work.vectors[Y]
    stops = targets.stops
    opened = began = state.t
    closes = began + max(targets.first_window, 4 * state.memory)
    hurry = state.attempts + _FIRST_STEPS
    inside = -1
    entered = 0.0
    steps_inside = 0
    verdict = UNDECIDED
    year = state.t // stops[-1] if len(stops) else 0.0
    stop = 0
    for i in range(len(now)):
        scratch[_LOW, i] = scratch[_HIGH, i] = scratch[_PEAK, i] = math.nan
        scratch[_NOW, i] = _value(targets, i, now[i])
        scratch[_TOP, i] = abs(scratch[_NOW, i])
    _open_window(scratch, now)
    # Under seasons the last state must be that at the start of a year.
    while state.attempts < most_steps + (_FIRST_STEPS if len(stops) and state.t > year * stops[-1] else 0):
        before = state.t
        goal = year * stops[-1] + stops[stop] if len(stops) else closes
        # One step. With no sample times, nothing is written to the array that stands in for the output.
        status = stepper.advance(work, max(goal, before), stops[:0], scratch, 1)
        if status == Status.NEEDS_ROOM:
            return OUT_OF_ROOM
        if status > Status.NEEDS_ROOM:
            return STOPS if status == Status.STOPPED_AT_ZERO else FAILS
        arrived = status == Status.ARRIVED
        if arrived and len(stops):
            mark(work, state.t, 1)
            stop = (stop + 1) % len(stops)
            if stop:
                continue
            year += 1.0
        elif not arrived and state.t > before:
            _record_step(work, targets, scratch, state.t - before, ends, index)
        if arrived if len(stops) else state.t > before:
            _record(scratch, now, _STILL * state.tolerance)
            caught = _caught_by(targets, scratch[_NOW])
            if caught != inside:
                inside = caught
                entered = state.t
                steps_inside = 0
            steps_inside += 1
            # Under a delay the whole past must be close, not only the present.
            if inside >= 0 and steps_inside >= _STEPS_INSIDE and state.t - entered >= state.memory:
                return inside
        if opened == began and state.attempts > hurry and state.t > began + 4 * state.memory:
            closes = min(closes, state.t)
        if arrived and state.t >= closes * (1.0 - 1e-12):
            length = state.t - opened
            last = state.t - began >= targets.horizon
            for i in range(len(now)):
                ends.means[index, i], ends.peaks[index, i] = scratch[_AREA, i] / length, scratch[_PEAK, i]
                ends.ranges[index, i] = _value(targets, i, scratch[_HIGH, i]) - _value(targets, i, scratch[_LOW, i])
            verdict = _read_window(work, targets, scratch, math.inf if last else length, ends.means[index])
            if verdict in (RESTS, SWINGS) or last:
                break
            opened = state.t
            closes = state.t + 2 * length
            _open_window(scratch, now)
    return verdict


@kernel(inner=True)
def _caught_by(targets: Targets, values: Floats) -> int:
    for k in range(len(targets.points)):
        i = 0
        while i < len(values) and abs(values[i] - targets.points[k, i]) <= targets.reach[k, i]:
            i += 1
        if i == len(values):
            return k
    return -1


@kernel(inner=True)
def _open_window(scratch: Floats, now: Floats) -> None:
    for i in range(len(now)):
        scratch[_OLD_LOW, i], scratch[_OLD_HIGH, i] = scratch[_LOW, i], scratch[_HIGH, i]
        scratch[_OLD_PEAK, i], scratch[_PEAK, i] = scratch[_PEAK, i], abs(scratch[_NOW, i])
        scratch[_LOW, i] = scratch[_HIGH, i] = scratch[_FIRST, i] = scratch[_EXTREME, i] = now[i]
        scratch[_HEADING, i] = scratch[_TURNS, i] = scratch[_AREA, i] = 0.0


@kernel(inner=True)
def _record_step(work: Workspace, targets: Targets, scratch: Floats, step: float, ends: Ends, index: int) -> None:
    for i in range(len(targets.spans)):
        old = scratch[_NOW, i]
        new = _value(targets, i, work.vectors[Y, i])
        if 0.0 < abs(old) < _DEEP * targets.spans[i] and work.vectors[PROPORTIONAL, i] != 0.0:
            ends.deep[index] |= abs(new) > abs(old)
            ends.lost[index] |= (new == 0.0 and abs(old) < _ALMOST_LOST) << i
        scratch[_AREA, i] += 0.5 * step * (old + new)
        scratch[_NOW, i], scratch[_PEAK, i] = new, max(scratch[_PEAK, i], abs(new))


@kernel(inner=True)
def _record(scratch: Floats, now: Floats, noise: float) -> None:
    for i in range(len(now)):
        # A variable has turned once it has come back from its extreme by more than the solver's jitter.
        change = now[i] - scratch[_EXTREME, i]
        if change * scratch[_HEADING, i] > 0.0:
            scratch[_EXTREME, i] = now[i]
        elif abs(change) > noise * abs(now[i]):
            scratch[_TURNS, i] += scratch[_HEADING, i] != 0.0
            scratch[_HEADING, i], scratch[_EXTREME, i] = math.copysign(1.0, change), now[i]
        scratch[_LOW, i], scratch[_HIGH, i] = min(scratch[_LOW, i], now[i]), max(scratch[_HIGH, i], now[i])


@kernel(inner=True)
def _read_window(work: Workspace, targets: Targets, scratch: Floats, length: float, means: Floats) -> int:
    """What a window shows: RESTS, SWINGS as in the window before, SWAYS, NARROWS or UNDECIDED."""
    still = True
    turning = False
    repeats = True
    narrows = True
    noise = _STILL * work.state[0].tolerance
    for i in range(len(targets.spans)):
        low = scratch[_LOW, i]
        high = scratch[_HIGH, i]
        first = scratch[_FIRST, i]
        last = work.vectors[Y, i]
        logged = targets.logarithms >> i & 1
        earlier = scratch[_OLD_HIGH, i] - scratch[_OLD_LOW, i]
        scratch[_TOP, i] = max(scratch[_TOP, i], scratch[_PEAK, i])
        # A population is measured against itself, however small it is at the start of a year.
        population = logged or work.vectors[PROPORTIONAL, i] != 0.0
        level = max(abs(low), abs(high), 1.0 * logged if population else scratch[_PEAK, i])
        # A slow drift, unlike jitter, doubles with the window.
        steady = high - low <= noise * level and high - low <= 1.5 * earlier
        if steady or targets.spans[i] == math.inf:
            continue
        size = min(targets.spans[i], scratch[_TOP, i])
        peak = scratch[_PEAK, i]
        fades = peak < max(noise, _GONE) * size and peak <= scratch[_OLD_PEAK, i]
        falls = True
        if population:
            # However small a population is, it is in a trough, not gone, if it has begun to grow again.
            fades &= last <= first if logged else abs(last) <= abs(first)
            falls = last <= low if logged or last >= 0.0 else last >= high
        still &= fades and falls and peak < _GONE * size
        if fades:
            means[i] = 0.0
        else:
            turning |= scratch[_TURNS, i] >= _FEWEST_TURNS
            repeats &= abs(low - scratch[_OLD_LOW, i]) + abs(high - scratch[_OLD_HIGH, i]) <= 2 * _SAME_SWING * (
                high - low
            )
            narrows &= high - low < (1.0 - math.sqrt(noise)) * earlier
    # A slow spiral looks like a cycle, and a slow passage like rest, until the equilibrium has had time to act.
    slowest = 0.0
    for k in range(len(targets.points)):
        among = not math.isnan(targets.growth[k])
        for i in range(len(targets.spans)):
            low = _value(targets, i, scratch[_LOW, i])
            high = _value(targets, i, scratch[_HIGH, i])
            among &= low - 1e-3 * targets.spans[i] <= targets.points[k, i] <= high + 1e-3 * targets.spans[i]
        if among:
            slowest = max(slowest, 1.0 / max(abs(targets.growth[k]), 1e-300))
    if still:
        return RESTS if length >= _PATIENCE_AT_REST * slowest else UNDECIDED
    if turning and repeats and not narrows and length >= _PATIENCE_IN_SWING * slowest:
        return SWINGS
    if turning:
        return NARROWS if narrows else SWAYS
    return UNDECIDED
