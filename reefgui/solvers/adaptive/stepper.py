"""Control of the step and the choice of method. `begin` and `advance` can be called from Python or from a kernel."""

import math

import numpy as np

from reefgui.base.arrays import Floats
from reefgui.jit import call_kernel, kernel
from reefgui.solvers.adaptive.history import SAME_TIME, SMOOTH, mark, next_echo, rates_at, value_in
from reefgui.solvers.adaptive.layout import (
    BASE,
    COEFFICIENTS,
    CONTINUE,
    FIRST_RATE,
    HEADER,
    HELD,
    INITIAL,
    LAST_RATE,
    LOCATE,
    MARK_CURSOR,
    MORE_MARKS,
    MORE_STEPS,
    NEVER,
    NONNEGATIVE,
    NOW,
    PEAK,
    SELECT,
    SLOPE,
    START,
    STEP_CURSOR,
    STIFF_METHOD,
    STOP,
    ZERO_TIME,
    Workspace,
    Y,
)
from reefgui.solvers.adaptive.method import ERROR_POWER, UNDERFLOW
from reefgui.solvers.adaptive.zero_events import ARRIVING, event_in_step
from reefgui.solvers.status import Status

# A run that holds back stays this far, relatively, from the end.
HELD_BACK = 16 * SAME_TIME
_HUGE = 1e200
_BITS_OF_ONE = 1023 << 52
_SHORTEST_STEP = 1e-300
# The product of two smaller values underflows.
_VANISHING = 1e-150
# A step grows by this factor at most, and not at all just after one was rejected.
_MOST_GROWTH = 5.0
# An explicit step of this many times the fastest time scale is near its limit of stability. At a tight tolerance a
# stiff model keeps it shorter still, though several times longer than if the solution itself moved that fast.
_STABILITY_LIMIT, _LONGER_THAN_ACCURATE = 1.5, 15.0
# The method changes after this many steps that speak for the other one.
_PATIENCE = 15
# Every run that comes to rest is stiff. Fewer explicit steps than this are not worth compiling the stiff method for.
_WORTH_STIFF = 10_000
# Rounding can hide stiffness, so a run with this many steps ahead of it tries the stiff method now and then.
_CRAWL, _STEPS_FOR_A_DOUBT = 2_000_000, 1024


@kernel()
def begin(work: Workspace, start: Floats, params: Floats, delays: Floats) -> None:
    """Set the workspace to t = 0, with packed parameters and the value of each delay."""
    state = work.state[0]
    vectors = work.vectors
    state.t = state.h = state.widest_step = state.memory = state.ramp_from = 0.0
    state.steps = state.attempts = state.samples = state.ramping = 0
    state.stiff = state.doubts = state.limited_steps = state.stiff_steps = 0
    state.sliding = state.crossings = state.events = state.crowded_crossings = state.crowded_events = 0
    state.patience = _PATIENCE
    state.culprit = -1
    state.last_crossing = -math.inf
    state.last_event = -math.inf
    for i in range(len(start)):
        vectors[Y, i] = vectors[START, i] = start[i]
        vectors[PEAK, i], vectors[HELD, i], vectors[ZERO_TIME, i] = abs(start[i]), 0.0, math.nan
    for slot in range(len(params)):
        work.params[NOW, slot] = work.params[INITIAL, slot] = params[slot]
    for k in range(len(delays)):
        work.delays[BASE, k] = delays[k]
        work.delays[SLOPE, k] = 0.0
        work.cursors[STEP_CURSOR, k] = work.cursors[MARK_CURSOR, k] = 0
        state.memory = max(state.memory, delays[k])
    # The slope jumps at the start, and with a given history the value may too.
    work.marks[0, 0], work.marks[0, 1] = 0.0, 0.0 if state.history else 1.0
    state.marks = state.fresh = 1


@kernel()
def advance(work: Workspace, until: float, times: Floats, out: Floats, budget: int) -> Status:
    """Go on to `until` in at most `budget` trial steps, and say why it ended. The state is vectors[Y].

    Each of the rising `times` before `until` gets its column of out (n, len(times)). A run that `holds_back` has
    ARRIVED when its next step would land on `until`.
    """
    state = work.state[0]
    steps = work.steps
    mask = len(steps) - 1
    growth = _MOST_GROWTH
    for _ in range(budget):
        if until - state.t <= SAME_TIME * until:
            state.t = until
            return Status.ARRIVED
        row = state.steps & mask
        still_needed = state.steps > mask and steps[(row + 1) & mask, 0] > state.t - state.memory
        wants = MORE_STEPS * (still_needed and state.memory > 0.0) + MORE_MARKS * (state.marks + 3 > len(work.marks))
        wants += STIFF_METHOD * (state.stiff != 0 and state.stiff_method == 0)
        if wants:
            state.wants |= wants
            return Status.NEEDS_ROOM
        if state.fresh:
            status = _refresh(work, row, min(_time_ahead(work, until), state.longest_step))
            if status != Status.PAUSED:
                return status

        echo, order = next_echo(work)
        if echo > until * (1.0 + SAME_TIME):
            order = SMOOTH
        target = min(echo, until)
        h = min(state.h, state.longest_step)
        lands = state.t + 1.01 * h >= target
        if state.holds_back and lands and target >= until * (1.0 - HELD_BACK):
            return Status.ARRIVED
        h = target - state.t if lands else h
        error = call_kernel(state.stiff_method if state.stiff else state.explicit_method, work, row, h)
        state.attempts += 1
        if not error <= 1.0:
            state.h = h * (max(0.1, 0.9 * error ** (-1.0 / ERROR_POWER)) if error > 1.0 else 0.25)
            growth = 1.0
            if state.h < max(SAME_TIME * state.t, _SHORTEST_STEP) and not _flush_vanishing(work):
                return Status.STALLED if error > 1.0 else Status.UNDEFINED
            continue

        proposed = h * min(growth, 0.9 * _inverse_root(error + 1e-10))
        # A step cut short to land says little about the next one.
        state.h = max(proposed, state.h) if lands and proposed >= h else proposed
        growth = _MOST_GROWTH
        state.widest_step = max(state.widest_step, h)
        status = _accept(work, row, h, target if lands else state.t + h, order if lands else SMOOTH, times, out)
        if status != Status.PAUSED:
            return status
        if not math.isnan(state.stiffness):
            _choose_method(work, _time_ahead(work, until) / state.h)
        if _time_ahead(work, until) > _CRAWL * h and not state.steps % (_STEPS_FOR_A_DOUBT * state.patience):
            state.stiff = 1
            state.doubts = 0
            state.explicit_stiffness = _STABILITY_LIMIT
    return Status.PAUSED


@kernel(inner=True)
def _time_ahead(work: Workspace, until: float) -> float:
    state = work.state[0]
    return state.horizon if state.horizon else until - state.t


@kernel(inner=True)
def _inverse_root(error: float) -> float:
    """error^(−1/5) to 1 %, from its bits and one step of Newton's method. `pow` would take a tenth of a step's time."""
    guess = np.int64(_BITS_OF_ONE - (np.float64(error).view(np.int64) - _BITS_OF_ONE) // ERROR_POWER).view(np.float64)
    guess *= 0.96
    return guess * (1.0 + (1.0 - error * guess**ERROR_POWER) * (1.0 / ERROR_POWER))


@kernel(inner=True)
def _choose_method(work: Workspace, steps_left: float) -> None:
    state = work.state[0]
    size = work.vectors.shape[1]
    if state.stiff:
        state.stiff_steps += 1
        # Roughly what a stiff step costs in explicit ones.
        pays = state.stiffness > (4.0 + size * size / 10.0) * state.explicit_stiffness
        state.doubts = 0 if pays else state.doubts + 1
        state.patience = _PATIENCE if pays else state.patience
        if state.doubts >= _PATIENCE:
            # If it has never paid, the next trial comes later.
            state.stiff, state.doubts, state.fresh, state.patience = 0, 0, 1, 2 * state.patience
    else:
        limit = min(_STABILITY_LIMIT, _LONGER_THAN_ACCURATE * state.tolerance ** (1.0 / ERROR_POWER))
        state.doubts = state.doubts + 1 if state.stiffness > limit else max(state.doubts - 1, 0)
        if state.doubts >= state.patience:
            state.limited_steps = state.limited_steps + state.doubts
            state.doubts = 0
            state.explicit_stiffness = min(max(state.stiffness, limit), _STABILITY_LIMIT)
            at_stake = (state.limited_steps + steps_left) * (state.explicit_stiffness / _STABILITY_LIMIT) ** 2
            state.stiff = state.stiff_steps > 0 or at_stake > _WORTH_STIFF


@kernel(inner=True)
def _flush_vanishing(work: Workspace) -> bool:
    """Before a run is given up: take as zero what is so small that the rates may have underflowed. Says if any was."""
    state = work.state[0]
    vectors = work.vectors
    flushed = False
    for i in range(vectors.shape[1]):
        if 0.0 < abs(vectors[Y, i]) < _VANISHING * vectors[PEAK, i]:
            vectors[Y, i] = 0.0
            flushed = True
    if flushed:
        state.h = state.widest_step
        state.fresh = 1
    return flushed


@kernel(inner=True)
def _refresh(work: Workspace, row: int, span: float) -> Status:
    """After a discontinuity: see to switches and events, compute the rates afresh, and see what is held."""
    state = work.state[0]
    vectors = work.vectors
    size = vectors.shape[1]
    work.steps[row, 0] = state.t
    work.steps[row, 1] = 0.0
    for column in range(COEFFICIENTS * size):
        work.steps[row, HEADER + column] = 0.0 if column % COEFFICIENTS else vectors[Y, column // COEFFICIENTS]
    instant = min(span, 16 * SAME_TIME * state.t + _SHORTEST_STEP)
    if state.switch_handler:
        outcome = call_kernel(state.switch_handler, work, SELECT, instant)
        for ending in (Status.STOPPED_AT_ZERO, Status.UNDEFINED, Status.CHATTERS, Status.ENDLESS_EVENTS):
            if outcome == ending.value:
                return ending
    for i in range(size):
        work.x[i] = vectors[Y, i]
    rates_at(work, state.t, instant, vectors[FIRST_RATE])
    state.fresh = state.continues = 0
    first_step = 1e-3 * span
    for i in range(size):
        rate = vectors[FIRST_RATE, i]
        value = vectors[Y, i]
        if not math.isfinite(rate):
            return Status.UNDEFINED
        if value > 0.0 or rate > 0.0:
            vectors[HELD, i] = 0.0
        elif ARRIVING <= rate < 0.0 and value == 0.0 and vectors[NONNEGATIVE, i]:
            # It has decayed past the smallest number, which is not reaching zero.
            vectors[HELD, i] = 1.0
        elif rate < 0.0 and value == 0.0 and vectors[NONNEGATIVE, i]:
            vectors[HELD, i] = state.at_zero != CONTINUE
            if math.isnan(vectors[ZERO_TIME, i]):
                vectors[ZERO_TIME, i] = state.t
            if state.at_zero == STOP:
                return Status.STOPPED_AT_ZERO
        if value != 0.0 and rate != 0.0:
            first_step = min(first_step, 0.01 * abs(value / rate))
    if state.h == 0.0:
        state.h = max(first_step, _SHORTEST_STEP)
    return Status.PAUSED


@kernel(inner=True)
def _accept(work: Workspace, row: int, h: float, end: float, order: int, times: Floats, out: Floats) -> Status:
    """Take the step as far as its first event, and write the samples it covers."""
    state = work.state[0]
    vectors = work.vectors
    steps = work.steps
    size = vectors.shape[1]
    guarded = state.at_zero != CONTINUE
    theta = NEVER
    trigger = -1
    for i in range(size):
        event = event_in_step(work, row, i, h)
        if event < NEVER and not guarded and not vectors[HELD, i]:
            vectors[ZERO_TIME, i] = state.t + event * h
        elif event < theta:
            theta = event
            trigger = i
    crossing = NEVER
    if state.switch_handler:
        state.reach = min(theta, 1.0)
        crossing = call_kernel(state.switch_handler, work, LOCATE, h)
        if crossing < theta:
            theta = crossing
            trigger = -1
    if theta < 1.0:
        end = min(state.t + theta * h, end)
        order = SMOOTH
        for i in range(size):
            if vectors[ZERO_TIME, i] > end:
                vectors[ZERO_TIME, i] = math.nan
    if crossing < NEVER:
        # The start of a long step is known less exactly, for its length, than a short step would be.
        order = min(order, 1)
        state.h = min(state.h, max(4.0 * theta, 0.2) * h)

    first = last = state.samples
    while last < len(times) and times[last] < end:
        last += 1
    for i in range(size if last > first else 0):
        lowest = 0.0 if guarded and vectors[NONNEGATIVE, i] else -math.inf
        due = times[first:last]
        values = out[i, first:]
        for sample in range(len(due)):
            values[sample] = max(value_in(steps, row, i, (due[sample] - steps[row, 0]) * steps[row, 1]), lowest)
    state.samples = last

    status = Status.PAUSED
    for i in range(size):
        value = value_in(steps, row, i, min(theta, 1.0))
        if i == trigger or abs(value) < UNDERFLOW or (value < 0.0 and guarded and vectors[NONNEGATIVE, i]):
            state.fresh |= value != 0.0
            value = 0.0
        vectors[Y, i], vectors[FIRST_RATE, i] = value, vectors[LAST_RATE, i]
        vectors[PEAK, i] = max(vectors[PEAK, i], abs(value))
        if abs(value) > _HUGE:
            status = Status.BLEW_UP
    state.t = end
    state.continues = 1
    state.steps += 1

    if trigger >= 0:
        arrives = not vectors[HELD, trigger]
        vectors[HELD, trigger] = arrives
        order = min(order, 1 if arrives else 2)
        if arrives and math.isnan(vectors[ZERO_TIME, trigger]):
            vectors[ZERO_TIME, trigger] = end
        if arrives and state.at_zero == STOP:
            status = Status.STOPPED_AT_ZERO
    if order < SMOOTH:
        mark(work, end, order)
    return status
