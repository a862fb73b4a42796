"""One whole curve of equilibria, from one point on it."""

from collections.abc import Generator
from dataclasses import dataclass

import numpy as np

from reefgui.analysis.continuation.arclength import AT_A_BOUND, Step, Walk
from reefgui.analysis.continuation.family import OVER_A_CROSSING, Face
from reefgui.base.arrays import Bools, Floats

_STEPS_A_PAUSE = 200


@dataclass(frozen=True, eq=False)
class Curve:
    """`ends` says why each end is one, as `Walk.end` does."""

    face: Face
    steps: list[Step]
    ends: tuple[str, str]

    @property
    def points(self) -> Floats:
        return np.array([step.point for step in self.steps])

    @property
    def upright(self) -> bool:
        """Whether the parameter never moves along it. The tip of a fold can begin and end at one value too."""
        unit = self.face.family.units(self.steps[0].point)[-1]
        slope = max(abs(step.tangent[-1]) for step in self.steps)
        return bool(np.ptp(self.points[:, -1]) < 1e-11 * unit and slope < 1e-8 * unit)

    def passes(self, seeds: Floats) -> Bools:
        """Which of `seeds` lie on the curve, to within the bulge of each step."""
        points = self.points
        tangents = np.array([step.tangent for step in self.steps])
        units = self.face.family.units(points[:-1])
        chords = np.diff(points, axis=0) / units
        lengths = np.linalg.norm(chords, axis=1) + 1e-300
        bulge = np.full(len(chords), AT_A_BOUND)
        for ends in (tangents[:-1] / units, tangents[1:] / units):
            bulge += np.linalg.norm(chords - ends * (lengths / np.linalg.norm(ends, axis=1))[:, None], axis=1) / 2
        order = np.argsort(seeds[:, -1])
        reach = (lengths + bulge) * units[:, -1]
        first, last = np.searchsorted(seeds[order, -1], [points[:-1, -1] - reach, points[:-1, -1] + reach])
        on = np.zeros(len(seeds), bool)
        for k in np.flatnonzero(last > first):
            near = order[first[k] : last[k]]
            offsets = (seeds[near] - points[k]) / units[k]
            along = np.clip(offsets @ chords[k] / lengths[k] / lengths[k], 0, 1)
            on[near] |= np.linalg.norm(offsets - along[:, None] * chords[k], axis=1) <= bulge[k]
        return on


def trace(face: Face, seed: Floats) -> Generator[None, None, Curve | None]:
    """The curve through `seed`, or None if the equilibria there form no single curve."""
    directions, regularity = face.null_directions(seed)
    onwards = directions[0] * (1 if directions[0, -1] >= 0 else -1)
    if regularity < 1e-9 or (first := face.step_at(seed, onwards)) is None:
        return None
    ahead, end = yield from _one_way(first)
    if end == "closed":
        return Curve(face, [*ahead[:-1], first], (end, end))
    behind, beginning = yield from _one_way(first.reversed())
    steps = [*(step.reversed() for step in behind[:0:-1]), *ahead]
    return Curve(face, steps, (beginning, end)) if len(steps) > 1 else None


def _one_way(first: Step) -> Generator[None, None, tuple[list[Step], str]]:
    steps = [first]
    walk = Walk(first)
    distance = first.system.distance
    for attempt, pair in enumerate(walk, 1):
        steps += pair[1:] if pair else ()
        if attempt % _STEPS_A_PAUSE == 0:
            yield None
    if walk.end in ("closed", "endless"):
        return steps, walk.end
    # Without the ever shorter steps by which an end may be found.
    last = steps[-1]
    while len(steps) > 1 and distance(last.point, steps[-1].point) < OVER_A_CROSSING:
        steps.pop()
    return steps if len(steps) == 1 and distance(last.point, first.point) < AT_A_BOUND else [*steps, last], walk.end
