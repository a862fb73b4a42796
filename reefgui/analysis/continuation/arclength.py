"""Pseudo-arclength continuation of any system that has one more unknown than equations.

A `System` says what to solve: equilibria over a parameter (`family.Face`), a bifurcation over two
(`boundary_system.BoundarySystem`) or cycles over one (`cycle_system.CycleSystem`). Lengths are in its `units`.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from reefgui.base.arrays import Floats

# How near a bound counts as on it.
AT_A_BOUND = 1e-6


@dataclass(eq=False)
class Step:
    """A point of a curve. `tangent` has length 1, and `determinant` changes sign where two curves cross.

    `facts` is whatever the system notes there on accepting it.
    """

    system: Any
    point: Floats
    tangent: Floats
    determinant: float = 1.0
    facts: Any = None
    aimed_at_bound: bool = False

    def reversed(self) -> "Step":
        return replace(self, tangent=-self.tangent, determinant=-self.determinant)


class Solution(NamedTuple):
    """Of the Jacobian with a normal as its last row, in units: the `error` that Newton's method takes away, and the
    `direction` that changes no equation and has a part of 1 along the normal.

    A small `matrix` is kept for its determinant.
    """

    error: Floats
    direction: Floats
    matrix: Floats | None = None


class System(ABC):
    first_step: float
    longest_step: float
    shortest_step: float
    most_steps: int
    # Newton's method ends with a move under `converged`, or when it stalls under `rounding`.
    converged, rounding, iterations = 1e-9, 0.0, 8
    # How far beyond a bound a point may lie through rounding.
    slack: Floats | float = 1e-12

    @abstractmethod
    def units(self, point: Floats) -> Floats:
        """What counts as a distance of 1 along each axis."""

    @abstractmethod
    def bounds(self, point: Floats) -> tuple[Floats, Floats]:
        """The least and the greatest point, as they are near this one."""

    @abstractmethod
    def solve(self, point: Floats, normal: Floats, units: Floats) -> Solution | None:
        """One linear solve of Newton's method."""

    @abstractmethod
    def accepts(self, last: Step, step: Step, length: float, bend: float) -> bool:
        """Whether a step was short enough. `bend` is how far Newton's method moved it, as a share of its length."""

    def next_length(self, step: Step, length: float, bend: float) -> float:
        return 1.7 * length

    def rebased(self, step: Step) -> Step:
        """The step as the start of the next, for which it may choose another system."""
        return step

    def retried(self, last: Step) -> Step:
        """The same, for another attempt after a step has failed."""
        return last

    def past_corner(self, last: Step) -> tuple[Step, float] | None:
        """Where no step succeeds: a point beyond, and the length to go on with."""
        return None

    def norm(self, move: Floats) -> float:
        return math.sqrt(move @ move)

    def distance(self, first: Floats, second: Floats) -> float:
        return self.norm((first - second) / self.units(first))

    def closes(self, first: Step, last: Step, step: Step) -> bool:
        """Whether the curve passes through its first point between `last` and `step`."""
        units = self.units(last.point)
        chord = (step.point - last.point) / units
        offset = (first.point - last.point) / units
        along = float(offset @ chord / (chord @ chord))
        if not 0 < along <= 1 or chord @ (first.tangent / units) <= 0:
            return False
        return self.distance(first.point, self.between(last.point, step.point, along)) < 0.01 * self.norm(chord)

    def _newton(self, guess: Floats, across: Floats) -> tuple[Floats, Solution, Floats] | None:
        point = guess
        units = self.units(guess)
        last = math.inf
        normal = across / units
        for _ in range(self.iterations):
            if (solution := self.solve(point, normal, units)) is None:
                return None
            length = self.norm(solution.error)
            if last <= length < self.rounding:
                return point, solution, units
            point = point - solution.error * units
            if length < self.converged:
                return point, solution, units
            if not length < 3 * last:
                return None
            last = length
        return None

    def correct(self, guess: Floats, across: Floats) -> Floats | None:
        """The point of the curve in the plane through `guess` that is at right angles to `across`."""
        found = self._newton(guess, across)
        return found[0] if found else None

    def step_to(self, guess: Floats, across: Floats) -> Step | None:
        """As `correct`, with the tangent that points along `across`."""
        found = self._newton(guess, across)
        return self._step(*found) if found else None

    def step_at(self, point: Floats, onwards: Floats) -> Step | None:
        units = self.units(point)
        solution = self.solve(point, onwards / units, units)
        return self._step(point, solution, units) if solution else None

    def step_from(self, last: Step, guess: Floats, across: Floats) -> Step | None:
        return self.step_to(guess, across)

    def _step(self, point: Floats, solution: Solution, units: Floats) -> Step | None:
        length = math.sqrt(solution.direction @ solution.direction)
        if not 0 < length < math.inf:
            return None
        with np.errstate(all="ignore"):
            determinant = 1.0 if solution.matrix is None else float(np.linalg.det(solution.matrix)) * length
        return Step(self, point, solution.direction / length * units, determinant)

    def between(self, first: Floats, second: Floats, share: float = 0.5) -> Floats:
        """The point of the curve part of the way between two near ones."""
        guess = first + share * (second - first)
        point = self.correct(guess, second - first)
        return guess if point is None or self.distance(guess, point) > self.distance(first, second) else point


def solve_dense(jacobian: Floats, residual: Floats, normal: Floats) -> Solution | None:
    """For a small system. `jacobian` is in units."""
    matrix = np.empty((len(normal), len(normal)))
    right = np.zeros((len(normal), 2))
    matrix[:-1] = jacobian
    matrix[-1] = normal
    right[:-1, 0] = residual
    right[-1, 1] = 1
    try:
        error, direction = np.linalg.solve(matrix, right).T
    except np.linalg.LinAlgError:
        return None if residual.any() else Solution(right[:, 0], right[:, 0])
    return Solution(error if residual.any() else right[:, 0], direction, matrix)


class Walk:
    """One way along a curve: each step with the one before it, both in one system, or None as a chance to cancel.

    Afterwards `end` is "bound", "closed", "broken" (no step succeeds) or "endless" (out of steps).
    """

    def __init__(self, first: Step):
        self._first = first
        self.last = first
        self.end = "endless"

    def __iter__(self) -> Iterator[tuple[Step, Step] | None]:
        last = self._first
        taken = 0
        length = last.system.first_step
        for _ in range(last.system.most_steps):
            system: System = last.system
            step, bend, landed = _advance(last, length)
            if step is not None:
                length = system.next_length(step, length, bend)
            elif length > system.shortest_step:
                last = system.retried(last)
                length = length / 2
                self.last = last
                yield None
                continue
            elif (end := _on_bound(system, last.point)) is not None:
                step = replace(last, point=end)
                landed = True
            elif corner := system.past_corner(last):
                step, length = corner
            else:
                self.end = "broken"
                return
            taken += 1
            closed = taken > 8 and not landed and system.closes(self._first, last, step)
            yield last, step
            if landed or closed:
                self.end = "closed" if closed else "bound"
                return
            last = system.rebased(step)
            length = min(length, system.longest_step)
            self.last = last


def _advance(last: Step, length: float) -> tuple[Step | None, float, bool]:
    """The next step if one is accepted, its bend, and whether it ends on a bound."""
    system: System = last.system
    guess = last.point + length * last.tangent
    across = last.tangent
    if (leaving := _way_out(system, last.point, guess)) is not None:
        # The equations may have no value beyond a bound, so the step is aimed at it instead.
        axis, share, wall = leaving
        length = share * length
        across = np.where(np.arange(len(guess)) == axis, last.tangent, 0.0)
        guess = last.point + length * last.tangent
        guess[axis] = wall
    if length < system.shortest_step / 2 or (step := system.step_from(last, guess, across)) is None:
        return None, 0.0, False
    if leaving is not None:
        step.point[axis] = wall
        step.aimed_at_bound = True
    bend = max(0.0, system.distance(guess, step.point) - 1e-11) / length
    if _way_out(system, last.point, step.point) is not None or not system.accepts(last, step, length, bend):
        return None, 0.0, False
    if leaving is None or (end := _on_bound(system, step.point, axis)) is None:
        return step, bend, False
    return replace(step, point=end), bend, True


def _way_out(system: System, inside: Floats, point: Floats) -> tuple[int, float, float] | None:
    """The axis whose bound is crossed first on the way to `point`, the share of the way there, and that bound."""
    low, high = system.bounds(point)
    walls = np.minimum(np.maximum(point, low), high)
    if (walls == point).all():
        return None
    axes = np.flatnonzero(abs(walls - point) > system.slack * system.units(point))
    if not len(axes):
        return None
    with np.errstate(all="ignore"):
        shares = np.nan_to_num((walls - inside)[axes] / (point - inside)[axes]).clip(0, 1)
    return int(axes[shares.argmin()]), float(shares.min()), float(walls[axes[shares.argmin()]])


def _on_bound(system: System, point: Floats, aimed: int = -1) -> Floats | None:
    """The point moved exactly onto the bounds that it almost touches, if there are any."""
    (low, high) = system.bounds(point)
    near = AT_A_BOUND * system.units(point)
    moved = np.where(point - low < near, low, np.where(high - point < near, high, point))
    touching = (point - low < near) | (high - point < near)
    # A variable that lies along its bound ends nothing.
    return moved if touching[aimed] or (touching & (moved != point)).any() else None


def hermite(first: Step, second: Step, share: float) -> Floats:
    """The cubic through two steps and their tangents."""
    chord = second.point - first.point
    span = float(np.linalg.norm(chord / first.system.units(first.point)))
    bulge = (1 - share) * (span * first.tangent - chord) - share * (span * second.tangent - chord)
    return first.point + share * chord + share * (1 - share) * bulge


def step_between(first: Step, second: Step, share: float = 0.5) -> Step | None:
    system: System = first.system
    chord = second.point - first.point
    guess = first.point + share * chord
    step = system.step_to(guess, chord)
    if step is None or system.distance(guess, step.point) > system.distance(first.point, second.point):
        return None
    return step


def locate(first: Step, second: Step, test: Callable[[Step], float], within: float) -> Step:
    """Where `test` changes sign between two steps: false position (Illinois), with halving where that is slow.

    Where the curve has no tangent, as at a crossing, the step has that of its neighbour.
    """
    system: System = first.system
    ends = [first, second]
    values = [test(first), test(second)]
    weights = [1.0, 1.0]
    moved = -1
    widths = [math.inf] * 3
    for _ in range(100):
        widths.append(system.distance(ends[0].point, ends[1].point))
        if widths[-1] < within or not values[0] * values[1] < 0:
            break
        share = weights[0] * values[0] / (weights[0] * values[0] - weights[1] * values[1])
        if not 0 < share < 1 or widths[-1] > 0.5 * widths[-4]:
            share = 0.5
        edge = min(0.5, 0.4 * within / widths[-1])
        share = min(max(share, edge), 1 - edge)
        middle = step_between(ends[0], ends[1], share) or step_between(ends[0], ends[1], 0.3 + 0.4 * share)
        if middle is None:
            return replace(ends[0], point=ends[0].point + share * (ends[1].point - ends[0].point), facts=None)
        value = test(middle)
        side = int((value > 0) != (values[0] > 0))
        weights[side], weights[1 - side] = 1.0, weights[1 - side] * (0.5 if side == moved else 1.0)
        ends[side] = middle
        values[side] = value
        moved = side
    return ends[int(abs(values[1]) < abs(values[0]))]
