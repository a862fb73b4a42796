"""The Dormand–Prince 5(4) pair with its continuous extension (Hairer, Nørsett and Wanner, sections II.5–6)."""

import math

import numpy as np

from reefgui.base.arrays import Floats
from reefgui.jit import kernel
from reefgui.solvers.adaptive.history import rates_at, value_in
from reefgui.solvers.adaptive.layout import (
    BASE,
    COEFFICIENTS,
    FIRST_RATE,
    HEADER,
    HELD,
    LAST_RATE,
    NEVER,
    RISES_AT,
    SLOPE,
    STAGES,
    Workspace,
    Y,
)
from reefgui.solvers.adaptive.method import FARTHEST_GUESS, UNSETTLED_ERROR, Method, allowed_error, error_floor

NODES = np.array([0, 1 / 5, 3 / 10, 4 / 5, 8 / 9, 1, 1])
# The last row is also the solution's weights, so the last stage is the first of the next step.
COUPLING = np.array(
    [
        [0, 0, 0, 0, 0, 0],
        [1 / 5, 0, 0, 0, 0, 0],
        [3 / 40, 9 / 40, 0, 0, 0, 0],
        [44 / 45, -56 / 15, 32 / 9, 0, 0, 0],
        [19372 / 6561, -25360 / 2187, 64448 / 6561, -212 / 729, 0, 0],
        [9017 / 3168, -355 / 33, 46732 / 5247, 49 / 176, -5103 / 18656, 0],
        [35 / 384, 0, 500 / 1113, 125 / 192, -2187 / 6784, 11 / 84],
    ]
)
ERROR_WEIGHTS = np.array([71 / 57600, 0, -71 / 16695, 71 / 1920, -17253 / 339200, 22 / 525, -1 / 40])
# The weight of θ²(1 − θ)², added to the cubic that matches both ends of the step and their slopes.
BUBBLE_WEIGHTS = np.array(
    [
        -12715105075 / 11282082432,
        0,
        87487479700 / 32700410799,
        -10690763975 / 1880347072,
        701980252875 / 199316789632,
        -1453857185 / 822651844,
        69997945 / 29380423,
    ]
)
# A sweep has settled when it moves the step by this share of the tolerance.
_MOST_SWEEPS, _SETTLED = 8, 0.3
_ROUNDING = 1e-15
# While nothing looks stiff, the stiffness is estimated once in so many steps.
_CHECK_EVERY = 16


@kernel(no_cpython_wrapper=True, fastmath={"contract"})
def try_step(work: Workspace, row: int, h: float) -> float:
    """A delay shorter than the step reads from the step itself, which is then swept until it settles."""
    state = work.state[0]
    vectors = work.vectors
    steps = work.steps
    size = vectors.shape[1]
    own = steps[row]
    overlaps = False
    for k in range(work.delays.shape[1]):
        delay = work.delays[BASE, k] + work.delays[SLOPE, k] * (state.t + h - state.ramp_from)
        overlaps |= delay < h and (delay > 0.0 or work.delays[SLOPE, k] != 0.0)
    steps[row, 0], steps[row, 1] = state.t, 1.0 / h
    # The first guess carries on the curve of the last step, unless that was too short to tell.
    last = (row - 1) & (len(steps) - 1)
    ratio = h * steps[last, 1] if overlaps and state.steps else math.inf
    for i in range(size):
        curve = own[HEADER + COEFFICIENTS * i :]
        before = steps[last, HEADER + COEFFICIENTS * i :]
        curve[0], curve[1] = vectors[Y, i], 0.0 if vectors[HELD, i] else h * vectors[FIRST_RATE, i]
        curve[2] = curve[3] = curve[4] = 0.0
        if ratio < FARTHEST_GUESS and not vectors[HELD, i]:
            curve[2] = ratio * ratio * (before[2] + 3.0 * before[3] + 6.0 * before[4])
            curve[3] = ratio * ratio * ratio * (before[3] + 4.0 * before[4])
            curve[4] = ratio * ratio * ratio * ratio * before[4]

    for _ in range(_MOST_SWEEPS):
        for stage in range(1, STAGES):
            for i in range(size):
                # The newest rate comes in last, so that the rest need not wait for it.
                known = vectors[Y, i] + h * _weighted(COUPLING[stage], vectors, i, stage - 1)
                work.x[i] = 0.0 if vectors[HELD, i] else known + h * COUPLING[stage, stage - 1] * vectors[stage - 1, i]
            rates_at(work, state.t + NODES[stage] * h, h, vectors[stage])

        error = moved = 0.0
        for i in range(size):
            rise = h * _weighted(COUPLING[LAST_RATE], vectors, i, STAGES - 1)
            estimate = h * _weighted(ERROR_WEIGHTS, vectors, i, STAGES)
            bubble = h * _weighted(BUBBLE_WEIGHTS, vectors, i, STAGES)
            steepest = 0.0
            for stage in range(STAGES):
                steepest = max(steepest, abs(h * vectors[stage, i]))
            if not math.isfinite(estimate):
                return math.nan
            start = vectors[Y, i]
            # A held variable's rate is still followed, so that no release is stepped over.
            scale = (steepest if vectors[HELD, i] else max(abs(start), abs(start + rise))) + error_floor(vectors, i)
            error = max(error, abs(estimate) / allowed_error(state, scale, steepest, h, _ROUNDING * scale))
            if vectors[HELD, i]:
                vectors[RISES_AT, i] = NEVER
                for stage in range(STAGES - 1, 0, -1):
                    vectors[RISES_AT, i] = NODES[stage] if vectors[stage, i] > 0.0 else vectors[RISES_AT, i]
            else:
                middle, end = (value_in(steps, row, i, 0.5), value_in(steps, row, i, 1.0)) if overlaps else (0.0, 0.0)
                curve = own[HEADER + COEFFICIENTS * i :]
                leaving = h * vectors[FIRST_RATE, i]
                arriving = h * vectors[LAST_RATE, i]
                curve[2] = 3.0 * rise - 2.0 * leaving - arriving + bubble
                curve[3] = leaving + arriving - 2.0 * rise - 2.0 * bubble
                curve[4] = bubble
                if overlaps:
                    shift = abs(value_in(steps, row, i, 0.5) - middle) + abs(value_in(steps, row, i, 1.0) - end)
                    moved = max(moved, shift / (state.tolerance * scale))
        if moved < _SETTLED:
            state.stiffness = _stiffness(work) if state.doubts or not state.steps % _CHECK_EVERY else math.nan
            return error
    return max(error, UNSETTLED_ERROR)


@kernel(inner=True, fastmath={"contract"})
def _weighted(weights: Floats, rates: Floats, i: int, count: int) -> float:
    """The first `count` stages of a variable, weighted."""
    total = weights[0] * rates[0, i] if count > 0 else 0.0
    total = total + weights[1] * rates[1, i] if count > 1 else total
    total = total + weights[2] * rates[2, i] if count > 2 else total
    total = total + weights[3] * rates[3, i] if count > 3 else total
    total = total + weights[4] * rates[4, i] if count > 4 else total
    total = total + weights[5] * rates[5, i] if count > 5 else total
    return total + weights[6] * rates[6, i] if count > 6 else total


@kernel(inner=True)
def _stiffness(work: Workspace) -> float:
    """From the last two stages, which are at one time (Hairer and Wanner, section IV.2)."""
    vectors = work.vectors
    rates_apart = states_apart = 0.0
    for i in range(vectors.shape[1]):
        if not vectors[HELD, i]:
            gap = 0.0
            scale = abs(vectors[Y, i]) + error_floor(vectors, i)
            for stage in range(STAGES - 1):
                gap += (COUPLING[LAST_RATE, stage] - COUPLING[LAST_RATE - 1, stage]) * vectors[stage, i]
            rates_apart = max(rates_apart, abs(vectors[LAST_RATE, i] - vectors[LAST_RATE - 1, i]) / scale)
            states_apart = max(states_apart, abs(gap) / scale)
    return rates_apart / states_apart


DORMAND_PRINCE = Method(order=5, try_step=try_step)
