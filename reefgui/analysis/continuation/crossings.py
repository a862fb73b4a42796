"""Where a real root passes through zero: folds, and crossings of two curves."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from reefgui.analysis.continuation.arclength import Step, locate, step_between
from reefgui.analysis.continuation.curves import Curve
from reefgui.analysis.continuation.family import Face
from reefgui.base.arrays import Floats

# In the family's units: how far along a crossing curve its first points are taken, and its shape is judged.
_ASIDE, PITCHFORK_REACH = 1e-3, 2e-2
# How often the gaps beside a dip are halved.
DIP_ROUNDS = 12
_LOCATED, _NOISE = 1e-12, 1e-10
# The places of the values in `_tests`.
_FOLD, _CROSSING, _FIRST_PINNED = range(3)


@dataclass(frozen=True, eq=False)
class Crossing:
    """`kind` is "fold" or "transcritical". `side` is +1 if a fold's states, or a pitchfork's new ones, exist
    above it, and −1 if below. `others` are points on the curve that crosses."""

    kind: str
    point: Floats
    side: int = 0
    others: tuple[Floats, ...] = ()


def dips(values: Floats) -> set[int]:
    """The gaps between samples in which `values` might touch zero unseen: those beside a deep local minimum."""
    if len(values) < 3:
        return set()
    padded = np.concatenate([values[1:2], values, values[-2:-1]])
    before = padded[:-2]
    after = padded[2:]
    deep = (values <= np.minimum(before, after)) & (2 * values < np.maximum(before, after)) & (values > 0)
    return {k for index in np.flatnonzero(deep).tolist() for k in (index - 1, index) if 0 <= k < len(values) - 1}


def find_crossings(curve: Curve) -> list[Floats | Crossing]:
    """The points of the curve in order, with a Crossing wherever there is one."""
    face = curve.face
    steps = list(curve.steps)
    tests = [_tests(face, step) for step in steps]
    for _ in range(DIP_ROUNDS):
        gaps = set().union(*(_unseen(column) for column in _cleaned(tests, curve).T))
        for k in sorted(gaps, reverse=True):
            if middle := step_between(steps[k], steps[k + 1]):
                steps.insert(k + 1, middle)
                tests.insert(k + 1, _tests(face, middle))
        if not gaps:
            break
    found: dict[int, list[Crossing]] = {}
    for which, column in enumerate(_cleaned(tests, curve).T):
        signed = np.flatnonzero(column)
        for k, later in pairwise(signed.tolist()):
            if column[k] * column[later] < 0 and (crossing := _locate(face, steps[k], steps[later], which)):
                found.setdefault(k, []).append(crossing)
    path: list[Floats | Crossing] = []
    for k, step in enumerate(steps):
        crossings = sorted(found.get(k, []), key=lambda each: face.family.distance(step.point, each.point))
        path += [step.point, *crossings]
    return path


def _tests(face: Face, step: Step) -> list[float]:
    """Each changes sign at one kind of point. The last are the growth rates of the absent variables."""
    slope = step.tangent[-1] / face.family.units(step.point)[-1]
    return [slope, step.determinant, *face.family.equations(step.point)[face.pinned, -1]]


def _cleaned(tests: Sequence[Sequence[float]], curve: Curve) -> Floats:
    """With zero for rounding noise, and for a sign that changes only at the very end of the curve."""
    values = np.nan_to_num(np.array(tests), nan=0.0, posinf=0.0, neginf=0.0)
    values[abs(values[:, _FOLD]) < _NOISE, _FOLD] = 0
    if curve.ends[0] != "closed":
        for end, inner in ((0, 1), (-1, -2)):
            values[end, abs(values[end]) < 1e-4 * abs(values[inner])] = 0
    rates = values[:, _FIRST_PINNED:]
    rates[:, abs(rates).max(axis=0) < _NOISE / curve.face.family.model.until] = 0
    return values


def _unseen(column: Floats) -> set[int]:
    """The gaps beside a dip that no change of sign explains."""
    changing = set(np.flatnonzero(column[:-1] * column[1:] <= 0).tolist())
    return {k for k in dips(abs(column)) if changing.isdisjoint((k - 1, k, k + 1))}


def _locate(face: Face, first: Step, second: Step, which: int) -> Crossing | None:
    step = locate(first, second, lambda each: _tests(face, each)[which], _LOCATED)
    point = step.point
    family = face.family
    if which == _FOLD:
        return Crossing("fold", point, -1 if first.tangent[-1] > 0 else 1)
    if which == _CROSSING:
        # Two directions change no equation here. The other curve is sought at right angles to this one.
        units = family.units(point)
        own = first.tangent / units
        plane = face.null_directions(point)[0][:2] / units
        parts = plane @ own
        across = (parts[0] * plane[1] - parts[1] * plane[0]) * units
        other = face
    else:
        # A rate also changes sign at a pole.
        sizes = [abs(_tests(face, each)[which]) for each in (step, first, second)]
        if not sizes[0] <= max(sizes[1:]):
            return None
        other = Face(family, face.mask & ~(1 << face.pinned[which - _FIRST_PINNED]))
        across = other.null_directions(point)[0][0]
    moves = [each[-1] - point[-1] for each in _either_side(other, point, across, PITCHFORK_REACH)]
    noise = 1e-11 * family.units(point)[-1]
    # At a pitchfork the other curve lies on one side, so its two arms move the parameter the same way.
    turns_back = len(moves) == 2 and abs(moves[0] + moves[1]) > 5 * abs(moves[0] - moves[1]) + noise
    side = int(np.sign(moves[0])) if turns_back else 0
    # The other curve may be so short that it has left the box again within the usual distance.
    for length in (PITCHFORK_REACH if side else _ASIDE) * np.array([1, 1e-1, 1e-2]):
        others = _either_side(other, point, across, length)
        if any(map(family.contains, others)):
            break
    return Crossing("transcritical", point, side, others)


def _either_side(face: Face, point: Floats, across: Floats, length: float) -> tuple[Floats, ...]:
    points = [face.correct(point + way * length * across, across) for way in (1, -1)]
    return tuple(each for each in points if each is not None and face.family.distance(point, each) < 100 * length)
