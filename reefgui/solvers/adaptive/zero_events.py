"""Locates, within an accepted step, where a variable reaches zero or a held one may leave it."""

import math

from reefgui.jit import kernel
from reefgui.solvers.adaptive.history import rates_at, value_in
from reefgui.solvers.adaptive.layout import (
    COEFFICIENTS,
    CONTINUE,
    HEADER,
    HELD,
    NEVER,
    NONNEGATIVE,
    RATE,
    RISES_AT,
    ZERO_TIME,
    Workspace,
)

_PROBES = 16
_HALVINGS = 56
# A variable that only decays has a rate proportional to itself. One that truly arrives does not.
_ALMOST_ZERO, ARRIVING = 1e-200, -1e-188


@kernel(inner=True, forceinline=False)
def _rate_near_zero(work: Workspace, row: int, variable: int, theta: float, h: float, level: float) -> float:
    for i in range(work.vectors.shape[1]):
        work.x[i] = level if i == variable else value_in(work.steps, row, i, theta)
    rates_at(work, work.state[0].t + theta * h, h, work.vectors[RATE])
    return work.vectors[RATE, variable]


@kernel(inner=True)
def event_in_step(work: Workspace, row: int, variable: int, h: float) -> float:
    """The share of the step at which the variable arrives at zero or is released, or NEVER."""
    vectors = work.vectors
    steps = work.steps
    held = vectors[HELD, variable] != 0.0
    noted = work.state[0].at_zero == CONTINUE and not math.isnan(vectors[ZERO_TIME, variable])
    if noted or not vectors[NONNEGATIVE, variable]:
        return NEVER

    before = 0.0
    after = NEVER
    if held:
        seen = vectors[RISES_AT, variable]
        if seen < NEVER and _rate_near_zero(work, row, variable, seen, h, 0.0) > 0.0:
            after = seen
        elif seen < NEVER and _rate_near_zero(work, row, variable, 1.0, h, 0.0) > 0.0:
            after = 1.0
    else:
        first = HEADER + COEFFICIENTS * variable
        lowest = steps[row, first]
        for power in range(1, COEFFICIENTS):
            lowest += min(steps[row, first + power], 0.0)
        if lowest >= 0.0:
            return NEVER
        for probe in range(_PROBES):
            if value_in(steps, row, variable, (probe + 1) / _PROBES) < 0.0:
                before = probe / _PROBES
                after = (probe + 1) / _PROBES
                break
    if after == NEVER:
        return NEVER

    for _ in range(_HALVINGS):
        middle = 0.5 * (before + after)
        if held:
            passed = _rate_near_zero(work, row, variable, middle, h, 0.0) > 0.0
        else:
            passed = value_in(steps, row, variable, middle) < 0.0
        if passed:
            after = middle
        else:
            before = middle
    if held or _rate_near_zero(work, row, variable, after, h, _ALMOST_ZERO) < ARRIVING:
        return after
    return NEVER
