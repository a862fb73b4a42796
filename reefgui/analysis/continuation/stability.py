"""Stability along a curve, and the Hopf points at which it changes.

Roots right of the imaginary axis are counted exactly. A Hopf point is a change in that count made by a
complex pair, so a neutral saddle, which changes no count, can never be taken for one.
"""

from collections.abc import Generator
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from reefgui.analysis.continuation.crossings import DIP_ROUNDS, Crossing, dips
from reefgui.analysis.continuation.family import Face, Family
from reefgui.analysis.steady.equilibria import critical_margin
from reefgui.analysis.steady.roots import blocks_of, repels, spectrum, without_zero_delays
from reefgui.base.arrays import Complexes, Floats
from reefgui.solvers.steady.characteristic import UNDECIDED, count_right_of, new_scratch, polish, typical_rate

# Roots are not counted beyond this many radians of oscillation within a delay.
_MOST_PHASE = 10_000
# Hopf points are not sought on a state that already has this many unstable roots.
MAX_UNSTABLE = 100
# As a delay grows there is a sample for each radian of the fastest swing, up to this many in one step of the curve.
_MOST_EXTRA_SAMPLES = 50
# Many such samples cost more than a test of whether any is needed, as long as the model is small.
_SAMPLES_WORTH_SCREENING, _MOST_VARIABLES_TO_SCREEN = 5, 6
_MOST_GUESSES = 400
# In the family's units: how near to a crossing roots are counted, and how closely a change of the count is bracketed.
_CLEAR_OF_A_CROSSING, _BRACKET = 2e-6, 1e-7
_SAMPLES_A_PAUSE = 10


class Sample(NamedTuple):
    """`pairs` are the roots near the upper half of the imaginary axis. `fastest` bounds their frequency.

    Unless they are all `counted`, `unstable` is only the least that there are.
    """

    point: Floats
    stability: str
    unstable: int
    pairs: Complexes
    margin: float
    fastest: float
    counted: bool


@dataclass(frozen=True, eq=False)
class Hopf:
    """`speed` is the slope of the pair's real part by the parameter. `multiple` if another crosses with it."""

    point: Floats
    omega: float
    speed: float
    multiple: bool


Stop = Sample | Crossing | Hopf


class Judge:
    def __init__(self, family: Family):
        self._family = family
        self._scratch = new_scratch(family.size)
        self._zero_roots = len(family.model.conserved)

    def sample(self, point: Floats) -> Sample:
        family = self._family
        scratch = self._scratch
        delays = family.delays(point[-1])
        matrices = without_zero_delays(family.matrices(point), delays)
        # The zero root of a conserved total needs a wider berth.
        margin = critical_margin(family.model, matrices) * (100 if self._zero_roots else 1)
        unstable = 0
        near = 0
        fastest = 0.0
        known = bool(np.isfinite(delays).all())
        roots = [np.empty(0, complex)]
        for mask, block in blocks_of(matrices, scratch) if known else ():
            if not np.isfinite(block).all():
                unstable = unstable + repels(block)
                known = known and repels(block)
            elif block[1:].any():
                bound = _frequency_bound(block)
                beyond = UNDECIDED
                within = UNDECIDED
                if bound * delays.max() < _MOST_PHASE:
                    beyond = count_right_of(matrices, delays, mask, margin, scratch)
                    within = beyond or count_right_of(matrices, delays, mask, -margin, scratch)
                if UNDECIDED in (beyond, within):
                    # A negative value of the characteristic function at zero still proves one unstable root.
                    unstable += int(not self._zero_roots and np.linalg.det(-block.sum(axis=0)) < 0)
                    known = False
                    continue
                count = int(min(_MOST_GUESSES, 12 + bound * delays.max())) if beyond <= MAX_UNSTABLE + 2 else 0
                guesses = 1j * np.linspace(0, bound, count)[1:]
                polish(matrices, delays, mask, guesses, scratch)
                roots.append(guesses[np.isfinite(guesses)])
                unstable = unstable + beyond
                near = near + within
                fastest = max(fastest, bound * bool(count))
            else:
                values = np.linalg.eigvals(block[0]) if block.shape[1] > 1 else block[0, 0]
                roots.append(values)
                unstable = unstable + (values.real > margin).sum()
                near = near + (values.real > -margin).sum()
        every = np.concatenate(roots)
        if unstable or not known:
            stability = "unstable" if unstable else "undetermined"
        else:
            stability = "critical" if near > self._zero_roots else "stable"
        return Sample(point, stability, int(unstable), every[every.imag > 1e3 * margin], margin, fastest, bool(known))


def _frequency_bound(block: Floats) -> float:
    """No root on the imaginary axis lies higher. Decay on the diagonal only moves a root away from the axis."""
    sizes = abs(block).sum(axis=0) - np.diag(abs(np.diag(block[0])))
    return float(abs(np.linalg.eigvals(sizes)).max()) if len(sizes) > 1 else float(sizes[0, 0])


def _some_delay_unsettles(matrices: Floats) -> bool:
    """False if no length of a model's one delay puts a pair of roots on the imaginary axis.

    On the axis exp(−λτ) has size 1, and so drops out between the characteristic equation and its conjugate.
    Each such root is therefore an eigenvalue of a matrix of Kronecker products that holds no delay.
    """
    if len(matrices) != 2 or matrices.shape[1] > _MOST_VARIABLES_TO_SCREEN or not np.isfinite(matrices).all():
        return True
    unit = np.eye(matrices.shape[1])
    rows = [[np.kron(each, unit) for each in matrices], [-np.kron(unit, each) for each in matrices[::-1]]]
    roots = np.linalg.eigvals(np.block(rows))
    return bool((abs(roots.real) < 1e-2 * roots.imag).any())


def judge_path(face: Face, path: list[Floats | Crossing]) -> Generator[None, None, list[Stop]]:
    """The path with the stability of every point, and with its Hopf points."""
    judge = Judge(face.family)
    stops: list[Stop] = []
    stretch: list[Floats] = []
    before: Floats | None = None
    for item in [*path, None]:
        if isinstance(item, np.ndarray):
            stretch.append(item)
            continue
        after = item.point if item else None
        if points := _clear_of_ends(face, before, stretch, after):
            stops += yield from _judge_stretch(face, judge, points)
        stops += [item] if item else []
        stretch = []
        before = after
    return stops


def _clear_of_ends(face: Face, before: Floats | None, points: list[Floats], after: Floats | None) -> list[Floats]:
    """The points between two crossings, reaching almost to each. At a crossing itself a count means nothing."""
    distance = face.family.distance
    ends = [end for end in (before, after) if end is not None]
    # The end of the curve itself is kept however near, since it alone tells what lies on that side.
    if len(ends) == 1 and all(distance(ends[0], each) < 2 * _CLEAR_OF_A_CROSSING for each in points):
        return points[:1] if before is None else points[-1:]
    while points and before is not None and distance(before, points[0]) < 2 * _CLEAR_OF_A_CROSSING:
        points = points[1:]
    while points and after is not None and distance(after, points[-1]) < 2 * _CLEAR_OF_A_CROSSING:
        points = points[:-1]
    if not points and len(ends) == 2 and distance(*ends) > 4 * _CLEAR_OF_A_CROSSING:
        points = [face.between(ends[0], ends[1])]
    if points and before is not None:
        points = [face.between(before, points[0], _CLEAR_OF_A_CROSSING / distance(before, points[0])), *points]
    if points and after is not None:
        points = [*points, face.between(after, points[-1], _CLEAR_OF_A_CROSSING / distance(after, points[-1]))]
    return points


def _judge_stretch(face: Face, judge: Judge, points: list[Floats]) -> Generator[None, None, list[Stop]]:
    family = face.family
    samples = [judge.sample(points[0])]
    for count, point in enumerate(points[1:]):
        last = samples[-1]
        # As a delay grows, pair after pair crosses: sample often enough to see each.
        growth = abs(family.delays(point[-1]) - family.delays(last.point[-1])).max(initial=0.0)
        parts = int(np.nan_to_num(min(growth * last.fastest, _MOST_EXTRA_SAMPLES))) + 1
        ends = (last.point, point)
        if parts > _SAMPLES_WORTH_SCREENING and not any(_some_delay_unsettles(family.matrices(end)) for end in ends):
            parts = 1
        samples += [judge.sample(face.between(last.point, point, k / parts)) for k in range(1, parts)]
        samples.append(judge.sample(point))
        if parts > 1 or count % _SAMPLES_A_PAUSE == 0:
            yield None
    # A pair may cross and return between two samples, or one may cross each way.
    for _ in range(DIP_ROUNDS):
        gaps = np.array([min((abs(root.real) for root in each.pairs.tolist()), default=1e300) for each in samples])
        gaps[gaps < [each.margin for each in samples]] = 0
        if not (unseen := dips(np.where(gaps < 1e300, gaps, 0.0))):
            break
        for k in sorted(unseen, reverse=True):
            samples.insert(k + 1, judge.sample(face.between(samples[k].point, samples[k + 1].point)))
            if k % 8 == 0:
                yield None
    stops: list[Stop] = [samples[0]]
    for first, second in pairwise(samples):
        if first.unstable != second.unstable:
            stops += _changes(face, judge, first, second)
            yield None
        stops.append(second)
    return stops


def _changes(face: Face, judge: Judge, first: Sample, second: Sample) -> list[Stop]:
    """What lies between two samples whose counts differ."""
    if first.unstable == second.unstable or min(first.unstable, second.unstable) >= MAX_UNSTABLE:
        return []
    if not (first.counted and second.counted):
        return []
    if face.family.distance(first.point, second.point) > _BRACKET:
        middle = judge.sample(face.between(first.point, second.point))
        return [*_changes(face, judge, first, middle), *_changes(face, judge, middle, second)]
    if abs(first.unstable - second.unstable) < 2:
        return [first, second]
    pairs = _crossing_pairs(first, second)
    if not pairs and face.family.model.delays:
        pairs = _crossing_pairs(*(_searched(face.family, each) for each in (first, second)))
    before, after = (_second_zero(face.family, each.point) for each in (first, second))
    if not pairs and before + after < 1e-5:
        # In a symmetric model two real roots can cross together, which changes no sign along the curve.
        point = first.point + before / (before + after + 1e-300) * (second.point - first.point)
        return [first, Crossing("transcritical", point), second]
    width = second.point[-1] - first.point[-1]
    found = []
    for old, new in pairs if width else []:
        # The counts change at the margin, which lies a little to the right of the axis.
        share = old.real / (old.real - new.real)
        point = first.point + share * (second.point - first.point)
        omega = old.imag + share * (new.imag - old.imag)
        multiple = abs(first.unstable - second.unstable) > 2
        found.append(Hopf(point, omega, (new.real - old.real) / width, multiple))
    return [first, *found, second]


def _second_zero(family: Family, point: Floats) -> float:
    """The size of the Jacobian's second smallest eigenvalue, as a share of the model's rates."""
    matrices = family.matrices(point)
    index = 1 + len(family.model.conserved)
    if index >= family.size or not np.isfinite(matrices).all():
        return np.inf
    return float(np.sort(abs(np.linalg.eigvals(matrices.sum(axis=0))))[index] / (typical_rate(matrices) + 1e-300))


def _searched(family: Family, sample: Sample) -> Sample:
    point = sample.point
    roots = spectrum(family.matrices(point), family.delays(point[-1]), sample.margin, sample.unstable + 6).roots
    return sample._replace(pairs=roots[roots.imag > 1e3 * sample.margin])


def _crossing_pairs(first: Sample, second: Sample) -> list[tuple[complex, complex]]:
    """Each root that passes smoothly through the axis, before and after. At a kink a root leaps instead."""
    found: list[tuple[complex, complex]] = []
    for old in first.pairs.tolist() if len(second.pairs) else []:
        new = complex(second.pairs[abs(second.pairs - old).argmin()])
        crosses = (old.real > first.margin) != (new.real > second.margin) and old.real != new.real
        fresh = all(abs(old - other) > 1e-7 * abs(old) for other, _ in found)
        if crosses and fresh and abs(new - old) < 1e-2 * abs(old):
            found.append((old, new))
    return found
