"""Follows a slowly changing cycle over millions of turns, while computing only a few of them.

The return map P takes the state at one trough, or at the start of one year, to that at the next. Where it changes
little in a turn, the states follow dx/dn = P(x) − x. That equation is solved in ever longer strides (envelope
following: Petzold 1981) by the Rosenbrock method ROS2 (Verwer and others 1999). At its end the eigenvalues of
dP/dx are the cycle's multipliers, and P(x) − x of a rare population's logarithm is its invasion rate.

The present state must be all that the run remembers, so there can be no delay.
"""

import math
from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from reefgui.analysis.attractors.tracer import Leg, Marker, Tracer
from reefgui.analysis.steady.reduction import System
from reefgui.base.arrays import Bools, Floats
from reefgui.models.derivative import derivative
from reefgui.models.expression import Node, evaluate

RTOL = 1e-10
_GAMMA = 1 + math.sqrt(0.5)
_STEPS_A_TURN, _STEPS_A_YEAR, _LOOK_STEPS = 20_000, 60_000, 3000
# A turn may hold so many troughs or years.
_MOST_TROUGHS = 8
_MOST_JACOBIANS, _STRIDES_A_JACOBIAN, _STRIDE_ERROR = 200, 4, 4e-3
# Where one turn takes very many of the solver's steps, the counts above would allow minutes.
_MOST_STEPS = 2_000_000
# In turns. Below the first, the turns themselves are computed, `_PLAIN_TURNS` at a time and only so often.
_SHORTEST_STRIDE, _PLAIN_TURNS, _MOST_PLAIN_SPELLS = 2.0, 24, 12
# As logarithms of a share of the span: a population that acts on nothing, and one that is followed less closely.
_RARE, _DEEP = -25.0, -5.0
# A rare variable that is not held as a logarithm is computed at this size, and scaled.
_LOG_STAND_IN = -100.0
# A swing smaller than this is left to the equilibrium inside it.
_SMALLEST_SWING = 2e-3
# As a share of the span: a variable that is no population and stays this near zero is gone.
_FADED = 1e-7
# What the map's error hides: a change in a turn, and the distance of a multiplier from 1.
_NOISE, _NEUTRAL = 1e-9, 1e-7


class SettledCycle(NamedTuple):
    """It has no multiplier above 1. `mean` is 0 for a population that it shuts out. Under seasons it takes `years`."""

    mean: Floats
    turn: Leg
    years: int


class Envelope(NamedTuple):
    """`skipped` is the time that was passed over, in so many `strides`. Without a `cycle` it can get no further."""

    skipped: float
    strides: int
    cycle: SettledCycle | None = None


class _NoReturnError(Exception):
    """The run did not complete a turn."""


class _Sample(NamedTuple):
    """The map at one point. The arrays are (n,), in the map's coordinates."""

    point: Floats
    change: Floats  # P(x) − x
    swings: Floats
    rare: Bools
    turn: Leg

    @property
    def swing(self) -> float:
        return float(self.swings[~self.rare].max(initial=0.0))


class _ReturnMap:
    """Its coordinates are the logarithm of a share of the span for what is `relative`, and else that share itself."""

    def __init__(self, tracer: Tracer, system: System, look: Leg):
        self.tracer = tracer
        self.system = system
        self.spans = tracer.setting.spans
        self.period = tracer.setting.period
        self.scaled = tracer.vanishing & ~tracer.logged & (look.low > 0)
        self.relative = tracer.logged | self.scaled
        absent = ~tracer.logged & (look.low == 0) & (look.high == 0)
        self.free = tracer.setting.judged & ~absent
        names = system.model.variable_names
        self.totals = {names.index(each.variable): each.excess for each in system.model.conserved}
        self.totals = {index: excess for index, excess in self.totals.items() if self.free[index]}
        self.marker = Marker(-1, 0.0)
        self.steps = 0

    def coordinates(self, held: Floats) -> Floats:
        with np.errstate(all="ignore"):
            values = np.where(self.scaled, np.log(held), held)
        return np.where(self.free, np.where(self.relative, values - np.log(self.spans), values / self.spans), 0.0)

    def held(self, point: Floats) -> tuple[Floats, Floats]:
        """The state for the workspace, and by what logarithm each variable was raised to keep it computable."""
        rare = self.scaled & (point < _RARE)
        raised = np.where(rare, max(0.0, _LOG_STAND_IN - point[rare].max(initial=-np.inf)), 0.0)
        values = np.where(self.relative, point + raised + np.log(self.spans), point * self.spans)
        values[self.scaled] = np.exp(np.minimum(values[self.scaled], 400.0))
        return values, raised

    def __call__(self, point: Floats) -> _Sample:
        held, raised = self.held(point)
        self.tracer.restart(held, self.tracer.phase)
        if self.period:
            turn = self.tracer.leg(
                self.marker.troughs * _STEPS_A_YEAR, self.marker.troughs * self.period, phase=self.tracer.phase
            )
        else:
            turn = self.tracer.leg(self.marker.troughs * _STEPS_A_TURN, marker=self.marker)
        self.steps += turn.steps
        last, low, high = self.coordinates(np.array([turn.last, turn.low, turn.high])) - raised
        change = last - point
        # A conserved total is drawn back to its value, in place of its variable's own neutral motion.
        for index, excess in self.totals.items():
            state = dict(zip(self.system.model.variables, self.tracer.plain(turn.last), strict=True))
            change[index] -= self._correction(excess, state, index)
        if not (turn.complete and np.isfinite(change).all() and np.isfinite(low).all()):
            raise _NoReturnError
        return _Sample(point, change, high - low, self.relative & (high < _RARE), turn)

    def _correction(self, excess: Node, state: dict[str, float], index: int) -> float:
        name = self.system.model.variable_names[index]
        known = {**self.system.params, **state}
        size = state[name] if self.relative[index] else self.spans[index]
        return float(evaluate(excess, known) / (size * evaluate(derivative(excess, name), known)))

    def slopes(self, at: _Sample) -> Floats:
        """dP/dx − I over the free variables, by central differences."""
        nudge = 1e-4 if self.period else 1e-3 * min(at.swing, 0.1)
        columns = []
        for shift in nudge * np.eye(len(at.point))[self.free]:
            difference = self(at.point + shift).change - self(at.point - shift).change
            columns.append(difference[self.free] / (2 * nudge))
        return np.array(columns).T

    def adapt(self, at: _Sample) -> None:
        """Keep the marker's prominence in step with the swing."""
        variable = self.marker.variable
        self.marker = self.marker._replace(prominence=0.25 * (at.turn.high[variable] - at.turn.low[variable]))

    def scales(self, at: _Sample) -> Floats:
        """The size against which a change of each free variable is measured."""
        depths = np.where(self.relative, np.maximum(_DEEP - at.point, 0.0), 0.0)
        return (depths + (1.0 if self.period else min(1.0, at.swing)))[self.free]


def follow_envelope(tracer: Tracer, system: System, widest: float = math.inf) -> Generator[None, None, Envelope]:
    """Take the tracer on as far as its turns change slowly, or until a growing swing passes `widest`.

    Yields as a chance to cancel.
    """
    origin = tracer.held
    began = tracer.t
    period = tracer.setting.period
    look = tracer.leg(_STEPS_A_YEAR, period, phase=tracer.phase) if period else tracer.leg(_LOOK_STEPS)
    return_map = _ReturnMap(tracer, system, look)
    at = _first_turn(return_map, look) if return_map.free.any() else None
    if at is None:
        tracer.restart(origin, began)
        return Envelope(0.0, 0)
    follower = _Follower(return_map, at)
    try:
        arrived = yield from follower.run(widest)
    except (_NoReturnError, np.linalg.LinAlgError):
        arrived = False
    at = follower.at
    tracer.restart(return_map.held(at.point)[0], tracer.phase)
    if not arrived:
        return Envelope(follower.time, follower.strides)
    faded = ~return_map.relative & (abs(at.point) + at.swings < _FADED)
    mean = np.where(faded | (at.rare & (at.change < -_NOISE)), 0.0, at.turn.mean)
    years = return_map.marker.troughs
    if return_map.period and years > 1:
        # A swing from year to year may have died away.
        return_map.marker = return_map.marker._replace(troughs=1)
        if abs(return_map(at.point).change[~at.rare]).max(initial=0.0) < _SMALLEST_SWING:
            years = 1
    return Envelope(follower.time, follower.strides, SettledCycle(mean, at.turn, years))


def _first_turn(return_map: _ReturnMap, look: Leg) -> _Sample | None:
    """Choose the map's marker: a variable with troughs, and the fewest of them after which the state nearly repeats."""
    low, high = return_map.coordinates(np.array([look.low, look.high]))
    swings = np.where(return_map.relative & (high < _RARE), 0.0, high - low)
    liveliest = [index for index in np.argsort(-swings)[:3].tolist() if swings[index] > _SMALLEST_SWING]
    for variable in [0] if return_map.period else liveliest:
        return_map.marker = Marker(variable, 0.25 * (look.high[variable] - look.low[variable]))
        try:
            samples = [return_map(return_map.coordinates(look.last))]
            for _ in range(_MOST_TROUGHS + 1):
                samples.append(return_map(samples[-1].point + samples[-1].change))
            first = samples[1]
            moves = np.array([(each.point - first.point)[return_map.free] for each in samples[2:]])
            gaps = abs(moves / return_map.scales(first)).max(axis=1)
            paces = gaps / np.arange(1, len(gaps) + 1)
            count = 1 + int(np.argmax(paces <= 3 * paces.min() + _NOISE))
            return_map.marker = return_map.marker._replace(troughs=count)
            return return_map(first.point)
        except _NoReturnError:
            continue
    return None


class _Follower:
    """`at` is the map at the furthest state reached, and `time` how long the run took to get there."""

    def __init__(self, return_map: _ReturnMap, at: _Sample):
        self.map = return_map
        self.at = at
        self.time = 0.0
        self.strides = 0
        self._stride = 4 * _SHORTEST_STRIDE
        self._plain_spells = 0

    def run(self, widest: float) -> Generator[None, None, bool]:
        """Whether it has arrived at a cycle."""
        for _ in range(_MOST_JACOBIANS):
            yield None
            at = self.at
            if self._plain_spells > _MOST_PLAIN_SPELLS or self.map.steps > _MOST_STEPS or self._has_died_down():
                return False
            self.map.adapt(at)
            slopes = self.map.slopes(at)
            if self._has_arrived(slopes):
                return True
            exponents = np.linalg.eigvals(slopes)
            # A multiplier that leaves the unit circle far from 1 doubles the cycle, or twists it into a torus.
            if ((abs(1 + exponents) > 1 + 100 * _NEUTRAL) & (abs(exponents) > 0.5)).any():
                return False
            # An implicit stride would damp a rotation that has no friction of its own.
            if ((abs(abs(1 + exponents) - 1) < 10 * _NEUTRAL) & (abs(exponents.imag) > 1e4 * _NEUTRAL)).any():
                return False
            growth = exponents.real.max()
            if growth > _NEUTRAL and at.swing > widest:
                return False
            # The method keeps its order with slopes that are out of date.
            for _ in range(_STRIDES_A_JACOBIAN):
                # An implicit stride must not leap back on to a cycle that repels.
                self._stride = min(self._stride, 0.2 / max(growth, 1e-15))
                if not self._advance(slopes) or self._has_died_down():
                    break
                self.map.adapt(self.at)
        return False

    def _has_died_down(self) -> bool:
        return not self.map.period and self.at.swing < _SMALLEST_SWING

    def _has_arrived(self, slopes: Floats) -> bool:
        at = self.at
        if (at.change[at.rare] > _NOISE).any():
            return False
        common = ~at.rare[self.map.free]
        own = slopes[common][:, common]
        change = at.change[self.map.free][common]
        if abs(1 + np.linalg.eigvals(own)).max(initial=0.0) > 1 + _NEUTRAL:
            return False
        if abs(change).max(initial=0.0) < 1e-2 * _NOISE:
            return True
        # Newton's step says how far there is still to go.
        return bool((abs(np.linalg.solve(own, change)) < 1e-4 * self.map.scales(at)[common]).all())

    def _advance(self, slopes: Floats) -> bool:
        """One stride, or else some plain turns. True if the first try was good."""
        wanted = self._stride
        while self._stride >= _SHORTEST_STRIDE:
            try:
                error, reached = self._try_stride(slopes)
            except _NoReturnError:
                error = math.inf
                reached = None
            turns = self._stride
            self._stride *= min(5.0, max(0.2, 0.8 / math.sqrt(error + 1e-9)))
            if reached:
                self.time += turns * (self.at.turn.duration + reached.turn.duration) / 2
                self.at = reached
                self.strides += 1
                return turns == wanted
        self._plain_spells += 1
        self._stride = 2 * _SHORTEST_STRIDE
        for _ in range(_PLAIN_TURNS):
            self.time += self.at.turn.duration
            self.at = self.map(self.at.point + self.at.change)
            self.map.adapt(self.at)
        return False

    def _try_stride(self, slopes: Floats) -> tuple[float, _Sample | None]:
        """The error over what is allowed, and where the stride leads if that is at most 1."""
        at = self.at
        free = self.map.free
        stride = self._stride
        inverse = np.linalg.inv(np.eye(len(slopes)) - _GAMMA * stride * slopes)
        scales = self.map.scales(at)

        def moved(by: Floats) -> Floats:
            point = at.point.copy()
            point[free] += by
            return point

        first = inverse @ at.change[free]
        # No stride may leap over something that its two samples cannot see.
        leap = float(abs(stride * first / scales).max()) / 0.3
        if leap > 1:
            return leap**2, None
        second = inverse @ (self.map(moved(stride * first)).change[free] - 2 * first)
        error = float(abs(inverse @ (0.5 * stride * (first + second)) / scales).max()) / _STRIDE_ERROR
        if error > 1:
            return error, None
        return max(error, leap**2), self.map(moved(stride * (1.5 * first + 0.5 * second)))
