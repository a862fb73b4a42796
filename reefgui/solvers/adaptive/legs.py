"""Takes a run one leg further, to a given time or trough, and sums up what each variable did on the way."""

import math
from typing import NamedTuple

from reefgui.base.arrays import Bools, Floats
from reefgui.jit import kernel
from reefgui.solvers.adaptive import stepper
from reefgui.solvers.adaptive.history import mark, value_in
from reefgui.solvers.adaptive.layout import COEFFICIENTS, HEADER, Workspace, Y
from reefgui.solvers.status import Status

# Rows of the summary, in the workspace's own terms: the state at the end, the extremes, the extremes at the ends of
# years, and the integral over time. The last is the integral of the variable itself, where it is held as a logarithm.
END, LOW, HIGH, YEARLY_LOW, YEARLY_HIGH, AREA, PLAIN_AREA, SUMMARY_ROWS = range(8)
# Entries of `progress`: the troughs still to come, the latest extreme, the phase of the swing since the last
# trough, and the time of the last trough.
TROUGHS_LEFT, EXTREME, PHASE, TROUGH_TIME, PROGRESS_SIZE = range(5)
_RISING, _AT_CREST, _FALLING = 0.0, 1.0, 2.0
_HALVINGS = 52


class Course(NamedTuple):
    """Where a leg ends: at `until`, or sooner at a trough of the variable `marker`."""

    until: float
    stops: Floats  # under seasons, the times to land on in each year, the last being its length; otherwise empty
    logged: Bools  # (n,): which variables the workspace holds as logarithms
    marker: int  # −1 for none
    prominence: float  # a trough counts only after a rise and a fall of this size


@kernel()
def run_leg(work: Workspace, course: Course, most_attempts: int, summary: Floats, progress: Floats) -> Status:
    """Add to `summary` (SUMMARY_ROWS, n) until the leg ends, with ARRIVED. After any other status it can be resumed."""
    state = work.state[0]
    now = work.vectors[Y]
    stops = course.stops
    while state.attempts < most_attempts:
        before = state.t
        row = state.steps & (len(work.steps) - 1)
        goal = course.until
        year_ends = False
        if len(stops):
            goal, year_ends = _next_stop(stops, before)
        # One step. With no sample times, nothing is written to the array that stands in for the output.
        status = stepper.advance(work, min(goal, course.until), stops[:0], summary, 1)
        if status >= Status.NEEDS_ROOM:
            return status
        if status == Status.PAUSED and state.t > before:
            share = (state.t - before) * work.steps[row, 1]
            if course.marker >= 0 and _is_last_trough(work, course, row, share, progress):
                share = _bottom(work.steps, row, course.marker, share)
                progress[TROUGH_TIME] = before + share / work.steps[row, 1]
                _add_step(work.steps, course, row, share, summary)
                return Status.ARRIVED
            _add_step(work.steps, course, row, share, summary)
        if len(stops) and state.t >= goal:
            mark(work, state.t, 1)
            for i in range(len(now) if year_ends else 0):
                summary[YEARLY_LOW, i] = min(summary[YEARLY_LOW, i], now[i])
                summary[YEARLY_HIGH, i] = max(summary[YEARLY_HIGH, i], now[i])
        if state.t >= course.until:
            return Status.ARRIVED
    return Status.PAUSED


@kernel(inner=True)
def _next_stop(stops: Floats, t: float) -> tuple[float, bool]:
    """The first stop after t, and whether it ends a year."""
    year = math.floor(t / stops[-1])
    while True:
        for stop in stops[:-1]:
            if year * stops[-1] + stop > t:
                return year * stops[-1] + stop, False
        year += 1
        if year * stops[-1] > t:
            return year * stops[-1], True


@kernel(inner=True)
def _add_step(steps: Floats, course: Course, row: int, share: float, summary: Floats) -> None:
    """Simpson's rule on the step's own polynomial, up to this share of its length."""
    length = share / steps[row, 1]
    for i in range(len(course.logged)):
        first = value_in(steps, row, i, 0.0)
        middle = value_in(steps, row, i, 0.5 * share)
        last = value_in(steps, row, i, share)
        summary[END, i] = last
        summary[LOW, i] = min(summary[LOW, i], first, middle, last)
        summary[HIGH, i] = max(summary[HIGH, i], first, middle, last)
        summary[AREA, i] += length * (first + 4.0 * middle + last) / 6.0
        if course.logged[i]:
            first = math.exp(first)
            middle = math.exp(middle)
            last = math.exp(last)
        summary[PLAIN_AREA, i] += length * (first + 4.0 * middle + last) / 6.0


@kernel(inner=True)
def _slope(steps: Floats, row: int, variable: int, theta: float) -> float:
    c = steps[row, HEADER + COEFFICIENTS * variable :]
    return c[1] + theta * (2.0 * c[2] + theta * (3.0 * c[3] + theta * 4.0 * c[4]))


@kernel(inner=True)
def _is_last_trough(work: Workspace, course: Course, row: int, share: float, progress: Floats) -> bool:
    """Count a trough in the step just taken."""
    value = work.vectors[Y, course.marker]
    if progress[PHASE] == _RISING:
        progress[EXTREME] = min(progress[EXTREME], value)
        if value > progress[EXTREME] + course.prominence:
            progress[PHASE] = _AT_CREST
    if progress[PHASE] == _AT_CREST:
        progress[EXTREME] = max(progress[EXTREME], value)
        if value < progress[EXTREME] - course.prominence:
            progress[PHASE] = _FALLING
    if progress[PHASE] != _FALLING or _slope(work.steps, row, course.marker, share) < 0.0:
        return False
    progress[PHASE] = _RISING
    progress[EXTREME] = value
    progress[TROUGHS_LEFT] -= 1.0
    return bool(progress[TROUGHS_LEFT] <= 0.0)


@kernel(inner=True)
def _bottom(steps: Floats, row: int, variable: int, late: float) -> float:
    """The share of the step, up to `late`, at which the variable stops falling."""
    early = 0.0
    for _ in range(_HALVINGS):
        middle = 0.5 * (early + late)
        if _slope(steps, row, variable, middle) < 0.0:
            early = middle
        else:
            late = middle
    return late
