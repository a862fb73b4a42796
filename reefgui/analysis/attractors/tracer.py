"""One run without noise or a set end, which the judge can take further, restart, or go on with in a changed form."""

import copy
import math
from typing import NamedTuple

import numpy as np

from reefgui.analysis.attractors.variants import in_logarithms, populations, vanishing_variables
from reefgui.analysis.steady.reduction import System
from reefgui.base.arrays import Bools, Floats
from reefgui.models.derivative import derivative
from reefgui.models.expression import evaluate
from reefgui.models.model import Model, Values
from reefgui.models.native import native
from reefgui.solvers.adaptive import legs, stepper
from reefgui.solvers.adaptive.history import mark
from reefgui.solvers.adaptive.layout import ABSOLUTE, COEFFICIENTS, HEADER, PEAK, Workspace, Y
from reefgui.solvers.adaptive.workspace import extended, new_workspace
from reefgui.solvers.status import Status

MOST_PAST_BYTES = 20_000_000
# The logarithm of a size that can still be computed with.
LOG_SMALLEST = -690.0
# A share of the year that no schedule is likely to name.
_OFF_BEAT = 0.381966
_STEPS_A_YEAR = 1_000_000
# The solver also holds its error below a share of how far a variable moves in its widest step, which keeps it from
# striding along a slow drift. A population in logarithms needs no such care, and this width turns it off.
_VERY_WIDE = 1e100


class Setting(NamedTuple):
    """What all runs of one landscape share."""

    model: Model
    params: Values
    at_zero: str
    system: System  # the same model, with the totals that it conserves
    spans: Floats  # (n,): the size of each variable
    judged: Bools  # (n,): False for what only accumulates
    period: float | None  # of the forcing: 0 without any, and None if it never repeats
    stops: Floats  # under seasons, the times to land on in each year, the last being its length
    longest_step: float  # that steps over none of the forcing


class Marker(NamedTuple):
    """A turn is so many `troughs` of one variable, each after a rise and a fall by `prominence`."""

    variable: int
    prominence: float
    troughs: int = 1


class Leg(NamedTuple):
    """A stretch of a run. The arrays are (n,), and all but `mean` hold logarithms where the tracer does."""

    complete: bool
    duration: float
    steps: int
    first: Floats
    last: Floats
    low: Floats
    high: Floats
    yearly_low: Floats
    yearly_high: Floats
    level: Floats  # the mean of what is held
    mean: Floats  # the mean of the variable itself


class Tracer:
    """`model` is the one that `work` was made for. It holds the variables that are `logged` as their logarithms."""

    def __init__(self, setting: Setting, model: Model, work: Workspace, logged: Bools | None = None):
        self.setting = setting
        self.model = model
        self.work = work
        work.state["longest_step"] = setting.longest_step
        self.logged = np.zeros(len(setting.spans), bool) if logged is None else logged
        self.packed = native(setting.model).pack(setting.params)
        self.delays = np.array(setting.model.delay_values(setting.params), dtype=float)
        self.status = Status.PAUSED
        self._by_size_alone = False
        vanishing = vanishing_variables(setting.model)
        self.vanishing = np.array([name in vanishing for name in setting.model.variables]) & setting.judged

    @classmethod
    def new(cls, setting: Setting, rtol: float, logged: Bools | None = None) -> "Tracer":
        """One that has yet to be started."""
        model = setting.model
        if logged is not None and logged.any():
            model = in_logarithms(model, frozenset(np.array(model.variable_names)[logged].tolist()))
        tracer = cls(setting, model, new_workspace(model, rtol, setting.at_zero), logged)
        floors = tracer.work.vectors[ABSOLUTE]
        floors[:] = np.where(tracer.logged, 1.0, np.minimum(floors, 1e-6 * setting.spans))
        return tracer

    @property
    def t(self) -> float:
        return float(self.work.state["t"][0])

    @property
    def held(self) -> Floats:
        """The state as the workspace holds it."""
        return self.work.vectors[Y].copy()

    def plain(self, held: Floats) -> Floats:
        values = held.copy()
        values[self.logged] = np.exp(np.maximum(held[self.logged], LOG_SMALLEST))
        return values

    def restart(self, held: Floats, t: float = 0.0) -> None:
        stepper.begin(self.work, np.ascontiguousarray(held), self.packed, self.delays)
        self.work.state["t"] = t
        if self._by_size_alone:
            self.work.state["widest_step"] = _VERY_WIDE
        self.status = Status.PAUSED

    def with_logarithms(self, rtol: float) -> "Tracer":
        """A copy that holds every living population as a logarithm. One with a past is kept as it is."""
        if self.delays.any():
            return self.copy()
        model = self.setting.model
        period = self.setting.period
        if period and abs(math.remainder(self.t - self.phase, period)) > 1e-9 * period:
            self.leg(_STEPS_A_YEAR, period / 2, phase=self.phase)
        held = self.held
        living = (held > 0) & [name in populations(model) for name in model.variables] & ~self.logged
        living &= self.setting.judged
        held[living] = np.log(held[living])
        other = Tracer.new(self.setting, rtol, self.logged | living)
        other._by_size_alone = True
        other.restart(held, self.t if period is None else self.phase)
        return other

    @property
    def phase(self) -> float:
        """The time of year at which a run is restarted. A restart at the very instant of an event would skip it."""
        return _OFF_BEAT * (self.setting.period or 0.0) if self.setting.model.events else 0.0

    def copy(self) -> "Tracer":
        other = copy.copy(self)
        other.work = Workspace(*(array.copy() for array in self.work))
        return other

    def rescale(self, group: Bools, log_factor: float) -> None:
        """Multiply some variables by one factor, both now and throughout their past."""
        work = self.work
        for index in np.flatnonzero(group).tolist():
            first = HEADER + COEFFICIENTS * index
            if self.logged[index]:
                work.vectors[Y, index] += log_factor
                work.steps[:, first] += log_factor
            else:
                work.vectors[Y, index] *= math.exp(log_factor)
                with np.errstate(all="ignore"):
                    work.steps[:, first : first + COEFFICIENTS] *= math.exp(log_factor)
        self.restore_totals(~group)
        mark(work, self.t, 1)

    def restore_totals(self, among: Bools) -> None:
        """Make up each conserved total from the largest of its variables that is `among` these."""
        model, params = self.setting.system
        for total in model.conserved:
            state = self.plain(self.held)
            members = among & self.setting.judged & [name in total.excess.symbols for name in model.variables]
            if not members.any():
                continue
            index = int(np.argmax(np.where(members, abs(state), -1.0)))
            known = {**params, **dict(zip(model.variables, state.tolist(), strict=True))}
            slope = derivative(total.excess, model.variable_names[index])
            value = state[index] - evaluate(total.excess / slope, known)
            if value * state[index] > 0:
                self.work.vectors[Y, index] = math.log(value) if self.logged[index] else value

    def leg(self, most_steps: int, duration: float = math.inf, marker: Marker | None = None, phase: float = 0.0) -> Leg:
        """Go on for `duration`, or to the end of a turn. It is not `complete` if the steps run out or the run ends.

        Under seasons it ends at the nearest time that lies `phase` into a year.
        """
        began = self.t
        first = self.held
        self._resolve_rare(first)
        summary = np.zeros((legs.SUMMARY_ROWS, len(first)))
        summary[: legs.AREA] = first
        progress = np.zeros(legs.PROGRESS_SIZE)
        if marker:
            progress[legs.TROUGHS_LEFT] = marker.troughs
            progress[legs.EXTREME] = first[marker.variable]
        course = self._course(duration, marker, phase)
        earlier_attempts = int(self.work.state["attempts"][0])
        most_attempts = earlier_attempts + most_steps
        while True:
            self.status = legs.run_leg(self.work, course, most_attempts, summary, progress)
            larger = extended(self.model, self.work, MOST_PAST_BYTES) if self.status == Status.NEEDS_ROOM else None
            if larger is None:
                break
            self.work = larger
        complete = self.status == Status.ARRIVED and progress[legs.TROUGHS_LEFT] <= 0
        ended = progress[legs.TROUGH_TIME] if marker and complete else self.t
        summary[legs.AREA :] /= (ended - began) or 1.0
        steps = int(self.work.state["attempts"][0]) - earlier_attempts
        return Leg(complete, ended - began, steps, first, *summary)

    def _course(self, duration: float, marker: Marker | None, phase: float) -> legs.Course:
        until = self.t + min(duration, 1e15 * self.setting.model.until)
        if period := self.setting.period:
            # The kernel must land on the very number that it takes for the end of a year.
            until = round((until - phase) / period) * period + phase
        variable, prominence = marker[:2] if marker else (-1, 0.0)
        return legs.Course(until, self.setting.stops, self.logged, variable, float(prominence))

    def _resolve_rare(self, held: Floats) -> None:
        """A rare variable's error is measured against itself, not against what it once was."""
        vectors = self.work.vectors
        own = self.vanishing & ~self.logged & (held > 0)
        vectors[PEAK, own] = held[own]
        vectors[ABSOLUTE, own] = 1e-6 * np.minimum(held, self.setting.spans)[own]
