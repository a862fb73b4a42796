"""The method of steps: reading the past from stored steps, and following discontinuities through the delays."""

import math

from numpy import uint64

from reefgui.base.arrays import Floats
from reefgui.jit import call_kernel, call_native, kernel
from reefgui.solvers.adaptive.layout import (
    BASE,
    COEFFICIENTS,
    HEADER,
    INITIAL,
    MARK_CURSOR,
    NONNEGATIVE,
    NOW,
    SLIDE,
    SLIDING_RATE,
    SLOPE,
    START,
    STEP_CURSOR,
    Workspace,
)
from reefgui.solvers.adaptive.method import ERROR_POWER

# Times closer than this, relatively, are one time.
SAME_TIME = 16 * 2.0**-52
# A discontinuity has the order of the derivative that jumps. This one is too high to matter.
SMOOTH = ERROR_POWER + 1
# As a share of the step.
_SHORT_DELAY = 0.1


@kernel(inner=True, fastmath={"contract"})
def value_in(steps: Floats, row: int, variable: int, theta: float) -> float:
    """The dense output of a stored step, at the share `theta` of its length."""
    # An unsigned index is not checked for counting from the end.
    own = steps[uint64(row)]
    c = uint64(HEADER + COEFFICIENTS * variable)
    inner = own[c + uint64(2)] + theta * (own[c + uint64(3)] + theta * own[c + uint64(4)])
    return own[c] + theta * (own[c + uint64(1)] + theta * inner)


@kernel(inner=True)
def read_inputs(work: Workspace, t: float, h: float) -> float:
    """Set the parameters and the past for time t in the step of length h, and return the time to evaluate at."""
    state = work.state[0]
    x = work.x
    steps = work.steps
    size = work.vectors.shape[1]
    mask = len(steps) - 1
    # Just inside the step, so that a jump at either end is seen from this side.
    margin = min(0.5 * h, 4 * SAME_TIME * (state.t + h))
    t = min(max(t, state.t + margin), state.t + h - margin)
    if state.ramping:
        for slot in range(work.params.shape[1]):
            work.params[NOW, slot] = work.params[BASE, slot] + work.params[SLOPE, slot] * (t - state.ramp_from)

    for k in range(work.delays.shape[1]):
        delay = work.delays[BASE, k] + work.delays[SLOPE, k] * (t - state.ramp_from)
        then = t - delay
        first = size * (k + 1)
        if delay <= 0.0:
            for i in range(size):
                x[first + i] = x[i]
        elif then >= 0.0:
            step = work.cursors[STEP_CURSOR, k]
            while step < state.steps and steps[uint64((step + 1) & mask), 0] <= then:
                step += 1
            while step > 0 and step > state.steps - mask and steps[uint64(step & mask), 0] > then:
                step -= 1
            work.cursors[STEP_CURSOR, k] = step
            theta = (then - steps[uint64(step & mask), 0]) * steps[uint64(step & mask), 1]
            for i in range(size):
                x[uint64(first + i)] = value_in(steps, step & mask, i, theta)
            if delay < _SHORT_DELAY * h and work.delays[SLOPE, k] == 0.0:
                # Only the change over so short a delay is read from the dense output, and the rest from this stage.
                # The step's sweeps then settle at a rate set by the delay, however long the step is.
                for i in range(size):
                    x[first + i] += x[i] - value_in(steps, state.steps & mask, i, (t - state.t) / h)
        elif state.history:
            call_native(state.history, then, work.vectors[START], work.params[INITIAL], x[first:])
        else:
            for i in range(size):
                x[first + i] = work.vectors[START, i]
    return t


@kernel(inner=True)
def rates_at(work: Workspace, t: float, h: float, out: Floats) -> None:
    """The rates at time t in the step of length h being tried, for the state in work.x[:n]."""
    state = work.state[0]
    x = work.x
    size = len(out)
    t = read_inputs(work, t, h)
    if state.sliding:
        call_kernel(state.switch_handler, work, SLIDE, t)
        for i in range(size):
            out[i] = work.vectors[SLIDING_RATE, i]
    else:
        call_native(state.rates, t, x, work.params[NOW], out)
    total = 0.0
    for i in range(size):
        total += out[i]
    if math.isnan(total):
        # A trial stage may overshoot zero or a switch, beyond which a root or a power has no value.
        for i in range(size * (1 + work.delays.shape[1])):
            if x[i] < 0.0 and work.vectors[NONNEGATIVE, i % size]:
                x[i] = 0.0
        call_native(state.unlocked_rates, t, x, work.params[NOW], out)


@kernel()
def mark(work: Workspace, time: float, order: int) -> None:
    """Note that the derivative of this order jumps at `time`, so that the solver lands on its echoes."""
    state = work.state[0]
    state.fresh = 1
    if order < ERROR_POWER and work.delays.shape[1] and state.marks < len(work.marks):
        work.marks[state.marks, 0] = time
        work.marks[state.marks, 1] = order
        state.marks += 1


@kernel(inner=True)
def next_echo(work: Workspace) -> tuple[float, int]:
    """The time and order of the first propagated discontinuity that lies ahead."""
    state = work.state[0]
    soonest = math.inf
    order = SMOOTH
    for k in range(work.delays.shape[1]):
        base = work.delays[BASE, k]
        slope = work.delays[SLOPE, k]
        if slope >= 1.0:
            continue
        for index in range(work.cursors[MARK_CURSOR, k], state.marks):
            echo = (work.marks[index, 0] + base - slope * state.ramp_from) / (1.0 - slope)
            if echo <= state.t * (1.0 + SAME_TIME):
                work.cursors[MARK_CURSOR, k] = index + 1
            elif echo > soonest * (1.0 + SAME_TIME):
                break
            else:
                if echo < soonest * (1.0 - SAME_TIME):
                    soonest = echo
                    order = SMOOTH
                order = min(order, int(work.marks[index, 1]) + 1)
    return soonest, order
