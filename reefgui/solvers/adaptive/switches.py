"""Locates where a step crosses a switch or triggers an event, and decides how the run goes on from there.

`solvers/switching.py` has the terms. work.x holds, after the states, each switch's mode, tie and level, then the
velocities of the states and parameters, and then room for the states after the events.
"""

import math

import numpy as np

from reefgui.jit import call_native, kernel
from reefgui.models.crossings import leaps_of
from reefgui.models.model import Model
from reefgui.solvers.adaptive.history import mark, read_inputs, value_in
from reefgui.solvers.adaptive.layout import (
    BASE,
    COEFFICIENTS,
    CONTINUE,
    HEADER,
    HELD,
    JUMP,
    LARGEST_JUMP,
    LOCATE,
    NEVER,
    NONNEGATIVE,
    NOW,
    PEAK,
    SELECT,
    SLIDING_RATE,
    SLOPE,
    STEP_CURSOR,
    STOP,
    ZERO_TIME,
    Workspace,
    Y,
)
from reefgui.solvers.adaptive.method import error_floor
from reefgui.solvers.status import Status
from reefgui.solvers.switching import Kind, switching

# Rows of work.switches. A guard within its BAND of zero has not crossed. CROSSED is the direction in which it just has.
# An event that MUST_MEET zero does not happen when its guard leaps across.
_KIND, _DIRECTION, _MUST_MEET, _MOTION, _BAND, _CROSSED, _ON_SURFACE, _FIRES, _GUARD, _SIZE, _WIDEST = range(11)
# The three rows that `guard_slopes` writes, how far a sliding state is from leaving, and the margins at five times.
_SLOPE, _CURVATURE, _TERMS, _HOLD, _MARGINS = range(11, 16)
_CELLS = 4
# How the state moves. TIED is with a guard of exactly zero; for an event it is also having no side yet. The state
# SLIDES when both sides push it back, and is TRAPPED when they only bend it back, in ever smaller swings.
_FREE, _TIED, _SLIDES, _TRAPPED = range(4)
_FLOOR, _KINK, _EVENT = Kind.FLOOR.value, Kind.KINK.value, Kind.EVENT.value

# As a share of the size of a guard's terms.
_ROUNDING = 256 * 2.0**-52
# How many times a negligible distance a sliding state may drift off its switch, before it must find it again.
_MOST_DRIFT = 10.0
_MOST_SWEEPS, _SETTLED = 100, 1e-14
_FIRST_SCAN, _MOST_SCANS, _MOST_REFINEMENTS, _MOST_HALVINGS = 1 / 64, 256, 32, 120
# A run ends after so many in a row, each within this share of the time since the start.
_MOST_CROWDED, _CROWDED_EVENTS, _CROWDED_CROSSINGS = 1000, 1e-6, 1e-10
# Rounds of events that set each other off at one instant.
_LONGEST_CASCADE = 100


def equip(model: Model, work: Workspace) -> Workspace:
    own = switching(model)
    state = work.state
    state["rates"], state["guards"], state["guard_slopes"] = own.locked_rates, own.guards, own.guard_slopes
    state["jumps"] = own.jumps if model.events else 0
    table = np.zeros((_MARGINS + _CELLS + 1, len(own.switches)))
    table[_KIND] = [each.kind for each in own.switches]
    first_event = len(own.switches) - len(model.events)
    table[_DIRECTION, first_event:] = [event.direction for event in model.events]
    table[_MUST_MEET, first_event:] = [bool(leaps_of(event, model.parameters)) for event in model.events]
    x = np.zeros(len(work.x) + len(own.inputs) + len(model.events) * len(model.variables))
    return work._replace(x=x, switches=table)


@kernel(no_cpython_wrapper=True)
def handle(work: Workspace, task: int, value: float) -> float:
    """One kernel for three tasks, so that what they share is compiled once.

    SELECT, after a discontinuity: fire events and set the modes. `value` is an instant; gives the value of a Status.
    LOCATE: the share of the step, of length `value`, at which the modes stop holding, or NEVER.
    SLIDE: fill vectors[SLIDING_RATE], for the inputs in work.x at the time `value`.
    """
    if task == SELECT:
        return float(_select(work, value).value)
    if task == LOCATE:
        return _locate(work, value)
    _slide(work, value)
    return 0.0


@kernel(inner=True)
def _places(work: Workspace) -> tuple[int, int, int, int]:
    """Where the modes, the ties, the levels and the velocities begin in work.x."""
    modes = work.vectors.shape[1] * (1 + work.delays.shape[1])
    count = work.switches.shape[1]
    return modes, modes + count, modes + 2 * count, modes + 3 * count


@kernel(inner=True)
def _negligible(work: Workspace, j: int) -> float:
    """A distance from a switch. Following swings down to a smaller one would take millions of steps."""
    size = work.switches[_SIZE, j]
    return max(10.0 * work.state[0].tolerance, 1e-9) * max(size, min(work.switches[_WIDEST, j], 1e3 * size))


@kernel(inner=True, forceinline=False)
def _measure_slopes(work: Workspace, t: float) -> None:
    """Of every guard, under the present modes."""
    state = work.state[0]
    vectors = work.vectors
    x = work.x
    steps = work.steps
    size = vectors.shape[1]
    (states, _, _, first) = _places(work)
    call_native(state.rates, t, x, work.params[NOW], x[first:])
    for i in range(size):
        if vectors[HELD, i] and x[i] == 0.0:
            x[first + i] = max(x[first + i], 0.0)
    for k in range(work.delays.shape[1]):
        delay = work.delays[BASE, k] + work.delays[SLOPE, k] * (t - state.ramp_from)
        row = work.cursors[STEP_CURSOR, k] & (len(steps) - 1)
        theta = (t - delay - steps[row, 0]) * steps[row, 1]
        pace = steps[row, 1] * (1.0 - work.delays[SLOPE, k])
        for i in range(size):
            slope = 0.0
            for power in range(COEFFICIENTS - 1, 0, -1):
                slope = slope * theta + power * steps[row, HEADER + COEFFICIENTS * i + power]
            x[first + size * (k + 1) + i] = x[first + i] if delay <= 0.0 else slope * pace if t >= delay else 0.0
    for slot in range(work.params.shape[1]):
        x[first + states + slot] = work.params[SLOPE, slot] if state.ramping else 0.0
    call_native(state.guard_slopes, t, x, work.params[NOW], work.switches[_SLOPE])


@kernel(inner=True, forceinline=False)
def _measure_guards(work: Workspace, t: float) -> None:
    """Each guard, the size of its terms, and whether the state is on its surface."""
    state = work.state[0]
    table = work.switches
    x = work.x
    states, _, _, first = _places(work)
    for i in range(states):
        x[first + i] = abs(x[i]) + error_floor(work.vectors, i % work.vectors.shape[1])
    call_native(state.guard_slopes, t, x, work.params[NOW], table[_SLOPE])
    call_native(state.guards, t, x, work.params[NOW], table[_GUARD])
    for j in range(table.shape[1]):
        table[_SIZE, j] = table[_TERMS, j] if math.isfinite(table[_TERMS, j]) else 0.0
        table[_ON_SURFACE, j] = abs(table[_GUARD, j]) <= table[_BAND, j] + _ROUNDING * table[_SIZE, j]


@kernel(inner=True, forceinline=False)
def _both_sides(work: Workspace, t: float, j: int) -> tuple[float, float, float, float]:
    """The slope of a guard below its switch and above, and then its curvature. Leaves the mode at 1."""
    vectors = work.vectors
    table = work.switches
    x = work.x
    (modes, _, _, first) = _places(work)
    x[modes + j] = 0.0
    _measure_slopes(work, t)
    slope = table[_SLOPE, j]
    curvature = table[_CURVATURE, j]
    for i in range(vectors.shape[1]):
        vectors[JUMP, i] = -x[first + i]
    x[modes + j] = 1.0
    _measure_slopes(work, t)
    for i in range(vectors.shape[1]):
        vectors[JUMP, i] += x[first + i]
    return slope, table[_SLOPE, j], curvature, table[_CURVATURE, j]


@kernel(inner=True, forceinline=False)
def _slide(work: Workspace, t: float) -> None:
    """Find the modes that keep the state on its switches, by Gauss–Seidel if there are several.

    A mode may pass 0 or 1, so that the rates stay smooth until the exit has been located.
    """
    state = work.state[0]
    vectors = work.vectors
    table = work.switches
    x = work.x
    modes = _places(work)[0]
    for i in range(vectors.shape[1]):
        vectors[LARGEST_JUMP, i] = 0.0
    for _ in range(_MOST_SWEEPS):
        moved = 0.0
        for j in range(table.shape[1]):
            if table[_MOTION, j] >= _SLIDES:
                old = x[modes + j]
                below, above, bend_below, bend_above = _both_sides(work, t, j)
                if table[_MOTION, j] == _TRAPPED:
                    below = bend_below
                    above = bend_above
                table[_HOLD, j] = min(below, -above)
                x[modes + j] = min(max(below / (below - above), -1.0), 2.0) if below > above else 1.0 * (below > 0.0)
                moved = max(moved, abs(x[modes + j] - old))
                for i in range(vectors.shape[1]):
                    vectors[LARGEST_JUMP, i] = max(vectors[LARGEST_JUMP, i], abs(vectors[JUMP, i]))
        if state.sliding == 1 or moved < _SETTLED:
            break
    call_native(state.rates, t, x, work.params[NOW], vectors[SLIDING_RATE])
    for i in range(vectors.shape[1]):
        # What is left when the two sides cancel would keep the steps short for ever.
        if abs(vectors[SLIDING_RATE, i]) < _SETTLED * vectors[LARGEST_JUMP, i]:
            vectors[SLIDING_RATE, i] = 0.0


@kernel(inner=True, forceinline=False)
def _margins(work: Workspace, theta: float, h: float, sample: int) -> bool:
    """How far each switch is from changing, at a share of the step. Says whether any has."""
    state = work.state[0]
    table = work.switches
    x = work.x
    modes = _places(work)[0]
    for i in range(work.vectors.shape[1]):
        x[i] = value_in(work.steps, state.steps & (len(work.steps) - 1), i, theta)
    t = read_inputs(work, state.t + theta * h, h)
    if state.sliding:
        _slide(work, t)
    call_native(state.guards, t, x, work.params[NOW], table[_GUARD])
    passed = False
    for j in range(table.shape[1]):
        depth = table[_GUARD, j] * (2.0 * x[modes + j] - 1.0)
        if table[_MOTION, j] >= _SLIDES:
            margin = table[_HOLD, j]
        elif table[_MOTION, j] == _TIED:
            margin = table[_BAND, j] - abs(table[_GUARD, j])
        elif table[_KIND, j] == _FLOOR and 0.5 < depth < math.inf:
            margin = 1.0 - depth
        else:
            margin = table[_BAND, j] + depth
        table[_MARGINS + sample, j] = margin
        passed |= margin < 0.0
    return passed


@kernel(inner=True)
def _resolution(table: np.ndarray, cells: int) -> tuple[bool, bool]:
    """Whether a margin could dip below zero unseen in the first `cells`, and whether all are nearly straight."""
    doubtful = False
    straight = True
    for j in range(table.shape[1]):
        bend = 0.0
        largest = abs(table[_MARGINS, j])
        for k in range(_MARGINS + 1, _MARGINS + _CELLS):
            bend = max(bend, abs(table[k - 1, j] - 2.0 * table[k, j] + table[k + 1, j]))
            largest = max(largest, abs(table[k + 1, j]))
        if bend < math.inf:
            straight &= bend <= 0.1 * largest
            for k in range(_MARGINS, _MARGINS + cells):
                doubtful |= min(table[k, j], table[k + 1, j]) < bend and abs(table[k + 1, j] - table[k, j]) < 2 * bend
    return doubtful, straight


@kernel(inner=True)
def _locate(work: Workspace, h: float) -> float:
    """The guards are scanned at a pace of their own: where the rates are constant, a step says nothing of them."""
    state = work.state[0]
    table = work.switches
    length = state.scan_length / h if state.scan_length else _FIRST_SCAN
    before = 0.0
    refinements = 0
    hit = 0
    _margins(work, 0.0, h, 0)
    for _ in range(_MOST_SCANS):
        after = min(before + length, state.reach)
        cell = (after - before) / _CELLS
        hit = 0
        for sample in range(1, _CELLS + 1):
            if _margins(work, after - (_CELLS - sample) * cell, h, sample) and not hit:
                hit = sample
        doubtful, straight = _resolution(table, hit if hit else _CELLS)
        if doubtful and refinements < _MOST_REFINEMENTS:
            length = cell
            refinements = refinements + 1
            hit = 0
            continue
        if hit:
            before = before + (hit - 1) * cell
            after = after - (_CELLS - hit) * cell
            break
        before = after
        length = min(2.0 * length if straight or doubtful else length, 8.0)
        if after == state.reach:
            break
        for j in range(table.shape[1]):
            table[_MARGINS, j] = table[_MARGINS + _CELLS, j]
    state.scan_length = length * h

    if hit:
        for _ in range(_MOST_HALVINGS):
            middle = 0.5 * (before + after)
            if not before < middle < after:
                break
            before, after = (before, middle) if _margins(work, middle, h, 0) else (middle, after)
    else:
        after = before
    cut = hit > 0 or after < state.reach
    if cut:
        _margins(work, after, h, 0)
    modes = _places(work)[0]
    for j in range(table.shape[1]):
        guard = table[_GUARD, j]
        table[_WIDEST, j] = max(table[_WIDEST, j], abs(guard))
        if table[_MOTION, j] >= _SLIDES:
            drifted = abs(guard) > _MOST_DRIFT * _negligible(work, j)
            table[_BAND, j], cut = 0.0 if drifted else abs(guard), cut or drifted
        elif hit and table[_MARGINS, j] < 0.0:
            table[_CROSSED, j] = math.copysign(1.0, guard)
            if table[_KIND, j] == _FLOOR and abs(guard) > 0.5:
                # It has met the next jump of the floor, from the other side.
                work.x[modes + j] = 1.0 - work.x[modes + j]
                work.x[_places(work)[2] + j] += table[_CROSSED, j]
    if hit:
        crowded = state.t + after * h - state.last_crossing <= _CROWDED_CROSSINGS * state.t
        state.crowded_crossings = state.crowded_crossings + 1 if crowded else 0
        state.last_crossing, state.crossings, state.scan_length = state.t + after * h, state.crossings + 1, 0.0
    return after if cut else NEVER


@kernel(inner=True)
def _select(work: Workspace, instant: float) -> Status:
    state = work.state[0]
    table = work.switches
    x = work.x
    modes, _, _, velocities = _places(work)
    if not state.attempts:
        state.scan_length = 0.0
        for index in range(modes, velocities):
            x[index] = 0.0
        for j in range(table.shape[1]):
            table[_MOTION, j] = _TIED
            table[_BAND, j] = 0.0
            table[_CROSSED, j] = 0.0
            table[_WIDEST, j] = 0.0
    status = Status.ENDLESS_EVENTS
    events = state.events
    for _ in range(_LONGEST_CASCADE):
        for i in range(work.vectors.shape[1]):
            x[i] = work.vectors[Y, i]
        t = read_inputs(work, state.t, instant)
        _set_modes(work, t)
        if not _find_events(work, t):
            status = Status.PAUSED
            break
        ending = _fire_events(work, t)
        if ending != Status.PAUSED:
            return ending
    for j in range(table.shape[1]):
        guard = table[_GUARD, j]
        astray = 0.0 if table[_MOTION, j] == _FREE and x[modes + j] == (guard > 0.0) else abs(guard)
        table[_BAND, j] = astray + _ROUNDING * table[_SIZE, j] if table[_ON_SURFACE, j] else 0.0
        table[_CROSSED, j] = 0.0
    if state.events > events:
        crowded = state.t - state.last_event <= _CROWDED_EVENTS * state.t
        state.crowded_events, state.last_event = state.crowded_events + 1 if crowded else 0, state.t
        mark(work, state.t, 0)
    if state.crowded_events > _MOST_CROWDED or (state.events > events and state.crowded_crossings > _MOST_CROWDED):
        return Status.ENDLESS_EVENTS
    return Status.CHATTERS if state.crowded_crossings > _MOST_CROWDED else status


@kernel(inner=True)
def _set_modes(work: Workspace, t: float) -> None:
    state = work.state[0]
    table = work.switches
    x = work.x
    (modes, ties, levels, _) = _places(work)
    count = table.shape[1]
    # An outer guard is right only once the modes within it are.
    for _ in range(2 * count + 1):
        _measure_guards(work, t)
        changed = False
        for j in range(count):
            guard = table[_GUARD, j]
            if table[_KIND, j] == _FLOOR and 0.75 < abs(guard) < 2.0**52:
                x[levels + j] += np.rint(guard)
                changed = True
            elif table[_KIND, j] != _EVENT and not table[_ON_SURFACE, j]:
                changed |= x[modes + j] != (guard > 0.0) or x[ties + j] != 0.0
                x[modes + j] = guard > 0.0
                x[ties + j] = 0.0
                table[_MOTION, j] = _FREE
        if not changed:
            break
    for _ in range(_MOST_SWEEPS):
        moved = 0.0
        on_surface = 0
        state.sliding = 0
        for j in range(count):
            if table[_KIND, j] != _EVENT and table[_ON_SURFACE, j]:
                old = x[modes + j]
                _choose_side(work, t, j)
                moved = max(moved, abs(x[modes + j] - old))
                on_surface = on_surface + 1
                state.sliding += table[_MOTION, j] >= _SLIDES
        if on_surface < 2 or moved < _SETTLED:
            break
    # The mode of a floor is part of the guards around it.
    _measure_guards(work, t)
    for j in range(count):
        if table[_KIND, j] != _EVENT and not table[_ON_SURFACE, j]:
            x[modes + j] = table[_GUARD, j] > 0.0
            x[ties + j] = 0.0
            table[_MOTION, j] = _FREE


@kernel(inner=True)
def _choose_side(work: Workspace, t: float, j: int) -> None:
    """For a switch on whose surface the state is."""
    vectors = work.vectors
    table = work.switches
    x = work.x
    (modes, ties, _, _) = _places(work)
    guard = table[_GUARD, j]
    jumps = table[_KIND, j] != _KINK
    was_trapped = table[_MOTION, j] == _TRAPPED
    as_written = guard
    if guard == 0.0 and jumps:
        x[modes + j] = x[ties + j] = 1.0
        _measure_slopes(work, t)
        as_written = table[_SLOPE, j]
        if as_written == 0.0:
            table[_MOTION, j] = _TIED
            return
    x[ties + j] = 0.0
    table[_MOTION, j] = _FREE
    below, above, bend_below, bend_above = _both_sides(work, t, j)
    swing = 0.5 * below * below / min(bend_below, -bend_above)
    if jumps and below > 0.0 > above:
        table[_MOTION, j], x[modes + j] = _SLIDES, below / (below - above)
    elif bend_below > 0.0 > bend_above and swing <= _negligible(work, j):
        table[_MOTION, j], x[modes + j] = _TRAPPED, bend_below / (bend_below - bend_above)
        # Take out what is left of the swing.
        for i in range(vectors.shape[1]):
            x[i] = vectors[Y, i] = x[i] + vectors[JUMP, i] * below / (bend_below - bend_above)
    elif table[_CROSSED, j]:
        x[modes + j] = table[_CROSSED, j] > 0.0
    elif was_trapped and bend_below * bend_above > 0.0:
        x[modes + j] = bend_above > 0.0
    elif below + above != 0.0 and below * above >= 0.0:
        x[modes + j] = below + above > 0.0
    else:
        x[modes + j] = as_written >= 0.0


@kernel(inner=True)
def _find_events(work: Workspace, t: float) -> bool:
    """Note which side each event's condition is on, and say whether any has changed sides in its direction."""
    table = work.switches
    x = work.x
    modes = _places(work)[0]
    found = False
    if work.state[0].jumps:
        _measure_slopes(work, t)
    for j in range(table.shape[1]):
        if table[_KIND, j] == _EVENT:
            side = table[_GUARD, j]
            if table[_ON_SURFACE, j]:
                side = table[_CROSSED, j] if table[_CROSSED, j] else table[_SLOPE, j]
            table[_FIRES, j] = 0.0
            if side > 0.0 or side < 0.0:
                changed = table[_MOTION, j] != _TIED and x[modes + j] != (side > 0.0)
                leapt = table[_MUST_MEET, j] and not (table[_ON_SURFACE, j] or table[_CROSSED, j])
                table[_FIRES, j] = changed and not leapt and table[_DIRECTION, j] * side >= 0.0
                table[_MOTION, j], x[modes + j] = _FREE, side > 0.0
            found |= table[_FIRES, j] != 0.0
    return found


@kernel(inner=True)
def _fire_events(work: Workspace, t: float) -> Status:
    """In the order of the file. An event's own jump does not set it off again."""
    state = work.state[0]
    vectors = work.vectors
    table = work.switches
    x = work.x
    size = vectors.shape[1]
    (states, _, _, velocities) = _places(work)
    results = velocities + states + work.params.shape[1]
    event = -1
    status = Status.PAUSED
    for j in range(table.shape[1]):
        event += table[_KIND, j] == _EVENT
        if table[_KIND, j] != _EVENT or not table[_FIRES, j]:
            continue
        table[_MOTION, j] = _TIED
        table[_CROSSED, j] = 0.0
        state.culprit, state.events = event, state.events + 1
        call_native(state.jumps, t, x, work.params[NOW], x[results:])
        for i in range(size):
            if not math.isfinite(x[results + size * event + i]):
                state.last_event = state.t
                return Status.UNDEFINED
        for i in range(size):
            value = x[results + size * event + i]
            if value < 0.0 and vectors[NONNEGATIVE, i]:
                vectors[ZERO_TIME, i] = state.t if math.isnan(vectors[ZERO_TIME, i]) else vectors[ZERO_TIME, i]
                value = value if state.at_zero == CONTINUE else 0.0
                status = Status.STOPPED_AT_ZERO if state.at_zero == STOP else status
            x[i] = vectors[Y, i] = value
            vectors[PEAK, i] = max(vectors[PEAK, i], abs(value))
    return status
