"""The curves in a plane of two parameters on which an equilibrium appears, vanishes or changes its roots' sides.

Lines across the plane are surveyed for changes; each change is pinned down and followed as a curve.
"""

from collections.abc import Generator, Iterator
from dataclasses import dataclass

import numpy as np

from reefgui.analysis.continuation.arclength import Step, Walk
from reefgui.analysis.continuation.boundary_seeds import Seed, Surveyor
from reefgui.analysis.steady.search_range import bounded
from reefgui.analysis.steady.stability_map import checked_plane, state_of
from reefgui.base.arrays import Bools, Floats
from reefgui.base.checks import interval
from reefgui.models.model import Model, Values
from reefgui.models.parts import StateName
from reefgui.solvers.steady.conditions import BORDER, Condition
from reefgui.solvers.steady.plane import Side, visit

MAX_CURVES = 80
_LINES = 24
_STEPS_A_PAUSE = 200
_FIRST_STEP = 1e-4
# In shares of the plane: a seed this near a curve of its kind lies on it.
_SAME_CURVE = 1.5e-3
# The columns of a path.
_PLACE, _STATE, _OMEGA, _BOUNDING = slice(-2), slice(2, -2), -2, -1


@dataclass(frozen=True, eq=False)
class Boundary:
    """`kind` is "transcritical", "fold", "hopf" or "border" (the equilibrium leaves the variables' ranges).

    `states` is (points, variables), and `omega` the frequency of a Hopf curve. `bounding` is True where the
    equilibrium is stable on one side. `family` counts the whole periods of a Hopf curve that fit in the longest delay.
    """

    kind: str
    state: StateName
    x: Floats
    y: Floats
    states: Floats
    omega: Floats
    bounding: Bools
    family: int

    def turning_points(self) -> list[tuple[float, float]]:
        """The (x, y) at which it turns back in x, each the vertex of a parabola through three points."""
        slopes = np.diff(self.x)
        turns = np.flatnonzero((slopes[:-1] * slopes[1:] < 0) & (abs(np.diff(slopes)) > 1e-9 * abs(self.x).max()))
        parabolas = [np.polynomial.Polynomial.fit(self.y[k : k + 3], self.x[k : k + 3], 2) for k in turns]
        return [(float(each(y)), float(y)) for each in parabolas for y in each.deriv().roots().real]


@dataclass(frozen=True)
class Boundaries:
    """`complete` is False if there are more curves than MAX_CURVES. Those that bound a stable state come first."""

    curves: tuple[Boundary, ...]
    progress: float
    complete: bool = True


def stream_boundaries(
    model: Model, x: Side, y: Side, params: Values | None = None, start: Values | None = None
) -> Iterator[Boundaries | None]:
    """Ever more of the curves, or None as a chance to cancel."""
    for side in (x, y):
        interval(*side)
    model, values = bounded(model, checked_plane(model, x, y, params), start, [x, y])
    surveyor = Surveyor(model, x, y, values)
    changes = []
    for line in range(2 * _LINES):
        changes += surveyor.changes_along(line % 2, (line // 2 + 0.5) / _LINES)
        yield Boundaries((), 0.6 * line / (2 * _LINES))
    changes.sort(key=lambda change: change.fewest_unstable)
    paths: dict[Condition | None, list[Floats]] = {}
    curves: list[Boundary] = []
    for done, change in enumerate(changes):
        for seed in surveyor.seeds(change):
            # Where two states meet, either may lead to the curve, each by its own condition.
            known = paths.setdefault(None if seed.kind == "transcritical" else seed.system.condition, [])
            if any(_lies_on(path, seed) for path in known) or (path := (yield from _trace(seed))) is None:
                continue
            if len(curves) == MAX_CURVES:
                yield Boundaries(tuple(curves), 1.0, complete=False)
                return
            known.append(path)
            curves.append(_curve(surveyor, seed, path, x, y))
        yield Boundaries(tuple(curves), 0.6 + 0.4 * done / len(changes))
    yield Boundaries(tuple(curves), 1.0)


def _lies_on(path: Floats, seed: Seed) -> bool:
    # Frequencies count for less, since they change fastest where a Hopf curve ends.
    scales = np.append(seed.scales, 10 * seed.point[-1] or 1.0)
    offsets = (path[:, :_BOUNDING] - seed.point) / scales
    steps = np.diff(offsets, axis=0)
    shares = np.clip(-(offsets[:-1] * steps).sum(axis=1) / ((steps**2).sum(axis=1) + 1e-300), 0, 1)
    return bool(np.linalg.norm(offsets[:-1] + shares[:, None] * steps, axis=1).min() < _SAME_CURVE)


def _trace(seed: Seed) -> Generator[None, None, Floats | None]:
    """From one end of the curve through the seed to the other: each point, and whether it bounds a stable state."""
    system = seed.system
    neighbour = system.correct(seed.point + _FIRST_STEP * seed.normal, seed.normal)
    if neighbour is None or (length := system.distance(seed.point, neighbour)) > 100 * _FIRST_STEP:
        return None
    first = Step(system, seed.point, (neighbour - seed.point) / length, facts=system.is_bounding(seed.point))
    steps = [first]
    for walk in (Walk(first.reversed()), Walk(first)):
        steps.reverse()
        for attempt, pair in enumerate(walk, 1):
            steps += pair[1:] if pair else ()
            if attempt % _STEPS_A_PAUSE == 0:
                yield None
        if walk.end == "closed":
            steps[-1] = first
            break
    return np.array([[*step.point, step.facts] for step in steps]) if len(steps) > 1 else None


def _curve(surveyor: Surveyor, seed: Seed, path: Floats, x: Side, y: Side) -> Boundary:
    test, _, index = seed.system.condition
    model = surveyor.model
    middle = path[len(path) // 2]
    present = abs(path[:, _STATE]).max(axis=0) > 1e-7 * surveyor.scales(middle[_PLACE])[2:]
    if test == BORDER:
        present[index % len(present)] = True
    visit(surveyor.plane, middle[_PLACE])
    return Boundary(
        seed.kind,
        state_of(model, sum(1 << i for i in np.flatnonzero(present).tolist())),
        x[1] + path[:, 0] * (x[2] - x[1]),
        y[1] + path[:, 1] * (y[2] - y[1]),
        path[:, _STATE],
        path[:, _OMEGA],
        path[:, _BOUNDING] == 1,
        int(middle[_OMEGA] * surveyor.plane.delays.max(initial=0.0) / (2 * np.pi)),
    )
