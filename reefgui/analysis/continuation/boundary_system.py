"""A bifurcation of equilibria as a curve in a plane of two parameters, for the continuation to follow."""

import numpy as np

from reefgui.analysis.continuation.arclength import Solution, Step, System, solve_dense
from reefgui.base.arrays import Floats
from reefgui.solvers.steady.characteristic import Scratch
from reefgui.solvers.steady.conditions import BORDER, Condition, linearise
from reefgui.solvers.steady.plane import Plane, unstable_here, visit

# The most that Newton's method may move a step, as a share of its length. This bounds the angle between steps.
_MOST_BEND = 0.08
# A frequency takes no part in lengths, since it changes without bound where a Hopf curve ends.
_FREQUENCY_UNIT = 1e3


class BoundarySystem(System):
    """A point is (u, v, state…, frequency). A step's `facts` say whether no root lies beyond the imaginary axis.

    Where two branches of equilibria cross the Jacobian is singular. Newton's method then only halves the error, down
    to rounding, and secants stand in for tangents.
    """

    first_step, longest_step, shortest_step, most_steps = 5e-4, 1e-2, 1e-7, 6000
    converged, rounding, iterations = 1e-10, 1e-6, 60
    slack = 1e-9

    def __init__(self, plane: Plane, scratch: Scratch, condition: Condition, scales: Floats, omega: float):
        self._plane = plane
        self._scratch = scratch
        self.condition = condition
        self._units = np.append(scales, _FREQUENCY_UNIT * (omega or 1.0))
        self._out = np.empty((len(scales) + 3, len(scales)))

    def units(self, point: Floats) -> Floats:
        return np.maximum(self._units, abs(point))

    def bounds(self, point: Floats) -> tuple[Floats, Floats]:
        visit(self._plane, point[:-1])
        box = self._plane.box.tolist()
        (test, _, index) = self.condition
        size = len(box) // 2
        low, high = np.array([[0, 0, *box[:size], -np.inf], [1, 1, *box[size:], np.inf]])
        if test == BORDER:
            low[2 + index % size], high[2 + index % size] = -np.inf, np.inf
        return low, high

    def solve(self, point: Floats, normal: Floats, units: Floats) -> Solution | None:
        linearise(self._plane, self._scratch, self.condition, point, units, self._out)
        found = solve_dense(self._out[:-2].T, self._out[-2], normal)
        return found if found and abs(found.error).max() < 1 else None

    def step_from(self, last: Step, guess: Floats, across: Floats) -> Step | None:
        point = self.correct(guess, across)
        if point is None or not (length := self.distance(point, last.point)):
            return None
        # A root that strays from the foretold frequency may be another one.
        return (
            Step(self, point, (point - last.point) / length)
            if abs(point - guess)[-1] <= 0.02 * point[-1] + 1e-300
            else None
        )

    def is_bounding(self, point: Floats) -> bool:
        visit(self._plane, point[:-1])
        return bool(unstable_here(self._plane, self._scratch) == 0)

    def accepts(self, last: Step, step: Step, length: float, bend: float) -> bool:
        # A short step is taken however it bends, since the last secant may have been a poor tangent.
        short = length <= self.first_step
        if bend > (0.5 if short else _MOST_BEND):
            return False
        # Models are often degenerate on the very edge.
        step.facts = last.facts if step.aimed_at_bound else self.is_bounding(step.point)
        return short or step.facts == last.facts

    def next_length(self, step: Step, length: float, bend: float) -> float:
        return length * (1.6 if bend < 0.5 * _MOST_BEND else 1.0)
