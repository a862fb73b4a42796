"""One period of a forcing, called a year whatever its length."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from reefgui.base.arrays import Floats
from reefgui.models.expression import apply, evaluate
from reefgui.models.model import Model, Values
from reefgui.models.parts import StateEvent
from reefgui.solvers.periodic.mesh import INSTANT
from reefgui.solvers.time_features import jumps_and_peaks

# A table of daily values has a corner at each, and is better treated as a smooth curve.
_MOST_CORNERS = 60
# As shares of the year: how long a pulse is taken to last, and within which two times are the same.
PULSE_LENGTH = 0.1 * INSTANT
_SAME_MOMENT = 3e-9


class Pulse(NamedTuple):
    """An event at a set time of year: a `phase` above 0 and up to 1. `event` is an index in `Model.events`."""

    phase: float
    event: int


class Year(NamedTuple):
    """`corners` are the phases from 0, which is always one, to under 1 at which the forcing jumps or has a kink.

    A pulse takes place between two corners, `PULSE_LENGTH` apart, of which its phase is the later. `pulses` are in
    order, and None if they cannot be treated so.
    """

    length: float
    corners: Floats
    pulses: tuple[Pulse, ...] | None

    def corners_over(self, years: int) -> Floats:
        """As phases of a cycle that takes so many years."""
        return (np.arange(years)[:, None] + self.corners).ravel() / years


# The year under any parameters.
Forcing = Callable[[Values], Year]


def is_timed(model: Model, event: StateEvent) -> bool:
    """Whether the clock alone sets it off."""
    return event.condition.symbols.isdisjoint(model.variables)


def year_of(model: Model, params: Values, length: float) -> Year:
    jumps, _ = jumps_and_peaks(model.rates, params, 0.0, length)
    phases = np.array(jumps if len(jumps) <= _MOST_CORNERS else []) / length
    pulses = _pulses(model, params, length)
    ends = [pulse.phase for pulse in pulses or ()]
    phases = np.sort(np.concatenate([[0.0], phases, ends, np.subtract(ends, PULSE_LENGTH)]))
    distinct = (np.diff(phases, prepend=-1.0) > _SAME_MOMENT) & (phases < 1 - _SAME_MOMENT)
    return Year(length, phases[distinct], pulses)


def _pulses(model: Model, params: Values, length: float) -> tuple[Pulse, ...] | None:
    in_totals = {name for total in model.conserved for name in total.excess.symbols}
    pulses = []
    for index, event in enumerate(model.events):
        if not is_timed(model, event):
            continue
        # The second year is searched, from just after its start, so that a pulse at new year is met once.
        begin = (1 + INSTANT) * length
        crossings, _ = jumps_and_peaks([apply("step", event.condition)], params, begin, begin + length)
        for time in crossings:
            before, after = (
                evaluate(event.condition, {**params, "t": time + way * INSTANT * length}) for way in (-1, 1)
            )
            if before * after < 0 and event.direction * after >= 0:
                phase = time / length - 1
                pulses.append(Pulse(1.0 if phase > 1 - _SAME_MOMENT else phase, index))
        if not in_totals.isdisjoint(event.assignments):
            return None
    pulses.sort()
    apart = (np.diff([pulse.phase for pulse in pulses]) > INSTANT).all()
    return tuple(pulses) if apart and len(pulses) <= _MOST_CORNERS else None
