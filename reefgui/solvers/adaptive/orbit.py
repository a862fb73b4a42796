"""A run with no set end, read as the solver's own steps, so that no spike falls between two samples."""

import copy
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from reefgui.base.arrays import Floats
from reefgui.models.model import Model, Values
from reefgui.models.native import native
from reefgui.solvers.adaptive import stepper
from reefgui.solvers.adaptive.failure import failure_reason
from reefgui.solvers.adaptive.history import mark
from reefgui.solvers.adaptive.layout import BASE, COEFFICIENTS, HEADER, NOW, Workspace, Y
from reefgui.solvers.adaptive.workspace import extended, new_workspace
from reefgui.solvers.status import Status
from reefgui.solvers.time_features import FORCED_STEPS, jumps_and_peaks

_ROOM, _MOST_BYTES = 2048, 64_000_000


@dataclass(frozen=True, eq=False)
class Stretch:
    """Successive steps, each a row with its start, 1 / its length, and a polynomial for each variable."""

    rows: Floats

    @property
    def t(self) -> Floats:
        return self.rows[:, 0]

    @property
    def states(self) -> Floats:
        """(steps, n), at the start of each step."""
        return self.rows[:, HEADER::COEFFICIENTS]

    def at(self, times: Floats) -> Floats:
        """(times, n)."""
        steps = np.maximum(np.searchsorted(self.t, times, side="right") - 1, 0)
        shares = (times - self.t[steps]) * self.rows[steps, 1]
        polynomials = self.rows[steps, HEADER:].reshape(len(steps), -1, COEFFICIENTS)
        return np.einsum("svc,sc->sv", polynomials, shares[:, None] ** np.arange(COEFFICIENTS))

    def rises(self, variable: int, level: float) -> Floats:
        """The times at which a variable rises through `level`."""
        values = self.states[:, variable] - level
        steps = np.flatnonzero((values[:-1] < 0) & (values[1:] >= 0))
        first = HEADER + COEFFICIENTS * variable
        c0, c1, c2, c3, c4 = self.rows[steps, first : first + COEFFICIENTS].T
        ends = (self.t[steps + 1] - self.t[steps]) * self.rows[steps, 1]
        # Newton's method on each step's polynomial, from where its chord crosses.
        x = ends * values[steps] / (values[steps] - values[steps + 1])
        for _ in range(4):
            excess = c0 - level + x * (c1 + x * (c2 + x * (c3 + x * c4)))
            slope = c1 + x * (2 * c2 + x * (3 * c3 + x * 4 * c4))
            x = np.clip(x - excess / np.where(slope > 0, slope, np.inf), 0, ends)
        return self.t[steps] + x / self.rows[steps, 1]


class Orbit:
    """`status` is the stepper's. `origin` is the time at which the parameters were last set."""

    def __init__(self, model: Model, params: Values, start: Floats, rtol: float, at_zero: str = "hold"):
        self.model = model
        self.params = params
        self.origin = 0.0
        self.status = Status.PAUSED
        work = new_workspace(model, rtol, at_zero)
        self._work = work._replace(steps=np.empty((_ROOM, work.steps.shape[1])))
        stepper.begin(self._work, start.copy(), native(model).pack(params), self._delays())
        if model.depends_on_time:
            self._work.state["longest_step"] = model.until / FORCED_STEPS

    def _delays(self) -> Floats:
        return np.array(self.model.delay_values(self.params), dtype=float)

    @property
    def t(self) -> float:
        return float(self._work.state["t"][0])

    @property
    def state(self) -> Floats:
        return self._work.vectors[Y].copy()

    @property
    def alive(self) -> bool:
        return self.status in (Status.ARRIVED, Status.PAUSED)

    @property
    def failure(self) -> str | None:
        return failure_reason(self.model, self._work, self.status)

    def under(self, params: Values, state: Floats) -> "Orbit":
        """A copy that goes on with the same past, but from `state` and with other parameters."""
        other = copy.copy(self)
        other.params = params
        other.origin = self.t
        other._work = work = Workspace(*(array.copy() for array in self._work))
        work.params[NOW], work.delays[BASE] = native(self.model).pack(params), other._delays()
        work.state["memory"] = work.delays[BASE].max(initial=0.0)
        work.vectors[Y] = state
        mark(work, self.t, 0)
        return other

    def advance(self, until: float, steps: int) -> Floats:
        """Go on to `until`, or for about so many steps, and return the rows of a Stretch."""
        parts = [self._work.steps[:0]]
        count = 0
        for stop in self._stops(until):
            while self.alive and self.t < stop and count < steps:
                budget = min(steps - count, _ROOM // 2)
                parts.append(self._take(stop, budget))
                count += max(len(parts[-1]), 1) if self.status == Status.ARRIVED else budget
            if not self.alive or count >= steps:
                break
            if stop < until:
                mark(self._work, stop, 1)
        return np.concatenate(parts)

    def _stops(self, until: float) -> Iterator[float]:
        begin = self.t
        while self.model.depends_on_time and begin < until:
            end = min(until, begin + self.model.until)
            jumps, peaks = jumps_and_peaks(self.model.rates, self.params, begin, end)
            yield from sorted(jumps + peaks)
            begin = end
        yield until

    def _take(self, until: float, budget: int) -> Floats:
        work = self._work
        no_times = np.empty(0)
        first = int(work.state["steps"][0])
        self.status = stepper.advance(work, until, no_times, np.empty((len(self.model.variables), 0)), budget)
        if self.status == Status.NEEDS_ROOM and (larger := extended(self.model, work, _MOST_BYTES)):
            self._work = larger
            self.status = Status.PAUSED
        return work.steps[np.arange(first, work.state["steps"][0]) % len(work.steps)]
