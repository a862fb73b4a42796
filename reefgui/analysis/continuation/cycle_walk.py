"""One way along a family of cycles: its members, their stability, its bifurcations, and how it ends."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from reefgui.analysis.continuation.arclength import Step, Walk, hermite, locate
from reefgui.analysis.continuation.cycle_system import CycleSystem, Member
from reefgui.analysis.continuation.family import Family
from reefgui.base.arrays import Floats
from reefgui.solvers.periodic.collocation import PeriodicOrbit

# Between two steps further members are read off the cubic through them, up to one for this much length.
_MEMBER_SPACING = 0.04
# They are solved for as well where the cosine between the tangents is less than this.
_GENTLE = 0.97
_LOCATED = 1e-5
# A multiplier is on the unit circle within this, and the parameter stands still where its slope is under this.
_ON_THE_CIRCLE, _STILL = 2e-3, 1e-6
_MOST_UNDECIDED = 8
# As shares of its widest swing: where a family has shrunk into a Hopf point that is near, and into any.
_SMALL, _SHRUNK = 0.1, 1e-4
# In the parameter's unit: how little it must still change as the period grows by a factor e, for a family to end there,
# and for one that cannot be followed further to be said to.
_CONVERGED, _NEARLY_CONVERGED = 2e-5, 5e-4
# A family is given up once its period or its swing has grown by this factor.
_LONGEST, _WIDEST = 1e5, 1e4


class Status(NamedTuple):
    """Of the cycles between two members. `stable` is None if that cannot be told; `lap` counts the turns before."""

    stable: bool | None
    below_zero: bool
    lap: int


@dataclass(eq=False)
class Event:
    """A bifurcation, of a kind of `CyclePoint`, or "unknown" for a change of stability that could not be pinned down.

    `side` is +1 if the cycles lie above it and −1 if below; where they go on, it is the side on which they are
    stable. `invader` is the absent variable whose growth changes sign, if that is what happens.
    """

    kind: str
    member: Member
    # None where nothing is present, so that there is no cycle to solve for.
    step: Step | None
    side: int
    stable: bool
    invader: int | None = None
    # Whether the family that splits off has been followed, and then whether it begins stable.
    followed: bool = False
    offshoot_stable: bool | None = None


def _clearances(family: Family, extremes: Floats) -> Floats:
    """How far each variable stays above where a run would hold it, as a share of its swing, less a share for error."""
    low, high = extremes[:, : family.size]
    held = [each.nonnegative for each in family.model.variables.values()]
    return np.where(held & (high - low > 1e-9 * family.scale[:-1]), low / (high - low + 1e-300) + 1e-5, np.inf)


def below_zero(family: Family, member: Member) -> list[int]:
    """The variables that a run would hold at zero."""
    return np.flatnonzero(_clearances(family, member.extremes) < 0).tolist()


def is_outside(family: Family, member: Member) -> bool:
    """Whether a forced cycle lies wholly beyond a variable's min or max, where a branch of equilibria would end."""
    low, high = (bound[:-1] for bound in family.bounds(member.at))
    least, greatest = member.extremes[:, : family.size]
    slack = 1e-5 * family.scale[:-1]
    return family.seasons is not None and bool(((greatest < low - slack) | (least > high + slack)).any())


class CycleWalk:
    """`statuses[k]` holds from `members[k]` to the next. After `stream`, `end` is one of `Walk.end`, or:

    "hopf", "halved", "absent"   it shrinks into a point, into `parent` of half the period, or loses a population;
                                 there is no `parent` if that was the last
    "joined"                     it meets the more symmetric family that it split off from
    "homoclinic"                 its period grows without bound
    "jump", "huge", "neutral"    it meets a jump in the equations, grows too far, or has no stability to tell
    "negative", "outside"        it goes far below zero, or under seasons leaves the variables' range
    "upright"                    it goes on at one value of the parameter, as the closed orbits round a centre do
    """

    def __init__(self, family: Family, first: Step):
        self._family = family
        self.last = first
        self.members = [first.system.member(first.point)]
        self.reached = self.members[0]
        self.statuses: list[Status] = []
        self.events: list[Event] = []
        self.parent: PeriodicOrbit | None = None
        self.end = ""
        self._unstable, stable = self._judged(first)
        self._status = Status(stable, bool(below_zero(family, self.members[0])), 0)
        self._undecided = 0
        self._widest = 0.0
        self.work = 0
        # The logarithm of the period, the parameter, and the slope of the one by the other, while the period rises.
        self._rise: list[tuple[float, float, float]] = []

    def stream(self) -> Iterator[None]:
        walk = Walk(self.last)
        for pair in walk:
            self.work += len(walk.last.point)
            if pair:
                self._take(*pair)
                self.end = self.end or self._ending(pair[1])
            if self.end:
                break
            yield None
        self.end = self.end or walk.end
        if self.end == "broken" and walk.last.system.met_a_jump:
            self.end = "jump"
        if self.end in ("broken", "neutral", "endless", "huge") and self._is_homoclinic(_NEARLY_CONVERGED):
            self.end = "homoclinic"
        if self.end == "homoclinic":
            self._add_homoclinic()
        if self.end == "halved":
            self._drop_events_at(self.members[-1].at)
        if (
            self.end == "neutral"
            and np.ptp([each[0] for each in self.members[-3 * _MOST_UNDECIDED :]])
            < _STILL * self.last.system.parameter_unit
        ):
            self.end = "upright"
        while self.statuses and is_outside(self._family, self.members[-1]):
            del self.members[-1], self.statuses[-1]
        self.reached = self.members[-1]
        self._fill_in_stability()
        if self.end == "closed" and self.statuses:
            self._close()

    @staticmethod
    def _judged(step: Step) -> tuple[int | None, bool | None]:
        found = step.system.multipliers(step)
        return (found.unstable, found.stable) if found else (None, None)

    def _take(self, last: Step, step: Step) -> None:
        """Add the members up to `step`, with what happens among them."""
        system: CycleSystem = last.system
        (unstable, stable) = self._judged(step)
        end = system.member(step.point)
        units = system.units(last.point)
        chord = (step.point - last.point) / units
        if not chord.any():
            return

        def share_of(other: Step) -> float:
            return float((other.point - last.point) / units @ chord / (chord @ chord))

        marks: list[tuple[float, Member, Event | None, dict[str, object]]] = []
        for found, changes in self._events(last, step, unstable, stable):
            marks.append((share_of(found.step or step), found.member, found, changes))
        if bool(below_zero(self._family, end)) != self._status.below_zero:
            touch = locate(last, step, self._lowest, _LOCATED)
            marks.append(
                (share_of(touch), system.member(touch.point), None, {"below_zero": not self._status.below_zero})
            )
        count = min(5, max(3, math.ceil(system.norm(chord) / _MEMBER_SPACING)))
        shares = [k / count for k in range(1, count) if all(abs(k / count - mark[0]) > 0.05 for mark in marks)]
        points = [hermite(last, step, share) for share in shares]
        if last.tangent / units @ (step.tangent / units) < _GENTLE:
            corrected = [system.correct(point, step.point - last.point) for point in points]
            points = [point if better is None else better for point, better in zip(points, corrected, strict=True)]
        marks += [(share, system.member(point), None, {}) for share, point in zip(shares, points, strict=True)]
        for _, member, event, changes in [*sorted(marks, key=lambda mark: mark[0]), (1.0, end, None, {})]:
            self.members.append(member)
            self.statuses.append(self._status)
            self._status = self._status._replace(**changes)  # type: ignore[arg-type]
            self.events += [event] if event else []
            if event and event.kind == "transcritical" and "lap" in changes:
                self.end = "joined"
                break
        self._status = self._status._replace(stable=stable)
        self._unstable = self._unstable if unstable is None and stable is None else unstable
        self._undecided = (self._undecided + 1) * (stable is None)
        self.last = step

    def _lowest(self, step: Step) -> float:
        return float(_clearances(self._family, step.system.orbit(step.point).extremes()).min())

    def _events(
        self, last: Step, step: Step, unstable: int | None, stable: bool | None
    ) -> Iterator[tuple[Event, dict[str, object]]]:
        """Each with how it changes the status. They are found where a multiplier's size passes 1."""
        system: CycleSystem = last.system
        within = min(_LOCATED, 1e-3 * system.distance(last.point, step.point))
        slopes = [each.tangent[-1] / system.units(last.point)[-1] for each in (last, step)]
        turns = slopes[0] * slopes[1] < 0
        moves = min(map(abs, slopes)) > _STILL
        onwards = 1 if slopes[0] > 0 else -1
        turned = {"lap": self._status.lap + 1}
        counts = [self._unstable or 0, unstable or 0] if None not in (self._unstable, unstable) else [0, 0]
        rank = min(counts)
        folded = False
        unexplained = None not in (stable, self._status.stable) and stable != self._status.stable
        while rank < max(counts):
            place = locate(last, step, lambda each, rank=rank: _exponent(each, rank), within)  # type: ignore[misc]
            found = system.multipliers(place)
            changes_stability = rank == 0
            if found is None or not abs(_exponent(place, rank)) < _ON_THE_CIRCLE + found.margin:
                rank += 1
                continue
            multiplier = found.multipliers[rank]
            invader = None
            changes: dict[str, object] = {"stable": stable} if changes_stability else {}
            side = onwards * (-1 if counts[0] < counts[1] else 1)
            if abs(multiplier.imag) > _ON_THE_CIRCLE:
                kind = "torus"
                rank = rank + 1
            elif multiplier.real < 0:
                kind = "period-doubling"
            elif multiplier.real in found.invasion:
                absent = system.orbit(place.point).coordinates.absent
                kind = "transcritical"
                invader = int(absent[list(found.invasion).index(multiplier.real)])
            elif folded or (moves and system.crosses(last, step)):
                kind = "transcritical"
            else:
                kind = "fold"
                side = -self._heading(onwards)
                folded = True
                changes = changes | turned
            rank = rank + 1
            unexplained = unexplained and not changes_stability
            place.tangent = last.tangent if kind == "transcritical" else place.tangent
            yield Event(kind, system.member(place.point), place, side, changes_stability, invader), changes
        if turns and max(map(abs, slopes)) > _STILL and not folded and stable is not None:
            # On the arm of a pitchfork a multiplier only touches 1. Beside a huge one, none can be seen to cross.
            pitchfork = system.crosses(last, step)
            if pitchfork or unexplained or None in (self._unstable, unstable):
                place = locate(last, step, lambda each: each.tangent[-1], 10 * within)
                place.tangent = step.point - last.point
                unexplained = False
                kind = "transcritical" if pitchfork else "fold"
                some_stable = bool(stable or self._status.stable)
                yield Event(kind, system.member(place.point), place, -onwards, some_stable), turned | {"stable": stable}
        if unexplained:
            yield Event("unknown", system.member(step.point), step, 0, True), {}

    def _heading(self, onwards: int) -> int:
        """Which way the parameter last moved by more than rounding, as it hardly does at all in a canard."""
        least = _STILL * self._family.parameter_unit(self.members[-1].at)
        moves = (self.members[-1].at - member.at for member in reversed(self.members))
        return next((1 if move > 0 else -1 for move in moves if abs(move) > least), onwards)

    def _swing(self, member: Member) -> float:
        family = self._family
        return float((np.ptp(member.extremes[:, : family.size], axis=0) / family.scale[:-1]).max())

    def _ending(self, step: Step) -> str:
        system: CycleSystem = step.system
        member = self.members[-1]
        unit = system.parameter_unit
        if is_outside(self._family, member):
            return "outside"
        swing = self._swing(member)
        (whole, halves) = system.deviations(step.point)
        changes = system.deviations(step.tangent)
        self._widest = max(self._widest, swing, self._swing(self.members[0]))
        rising = step.tangent[-2] > 0 and not self._family.seasons
        self._rise = (
            [*self._rise[-2:], (step.point[-2], member.at, step.tangent[-1] / step.tangent[-2])] if rising else []
        )
        # A family that was met late may never have been wide.
        near = abs(step.tangent[-1] * (whole @ whole)) < 1e-4 * unit * abs(whole @ changes[0])
        if whole @ changes[0] < 0 and ((near and swing < _SMALL * self._widest) or swing < _SHRUNK * self._widest):
            return "hopf"
        orbit = system.orbit(step.point)
        if halves @ changes[1] < 0 and system.repeats_itself(step.point):
            self.parent = orbit.halved()
            return "halved"
        coordinates = orbit.coordinates
        falls = -system.values(step.tangent).max(axis=0)
        rare = orbit.values.max(axis=0) < np.log(1e-3 * orbit.scales[coordinates.free])
        settled = abs(step.tangent[-1] / unit) + 0.01 * abs(step.tangent[-2]) < 1e-4 * falls
        if len(leaving := coordinates.free[coordinates.logarithmic & rare & settled]):
            if len(coordinates.free) > 1:
                self.parent = orbit.changed_to(coordinates.with_sign(leaving[0], 0.0), orbit.states(orbit.mesh.nodes))
            return "absent"
        if self._is_homoclinic(_CONVERGED):
            return "homoclinic"
        if self._undecided > _MOST_UNDECIDED:
            return "neutral"
        # Far below zero the bare equations say nothing of the reef, and often end in a singularity.
        if self._status.below_zero and (member.extremes[0, : len(orbit.scales)] < -orbit.scales).any():
            return "negative"
        box = np.ptp(self._family.bounds(member.at), axis=0)[:-1]
        # The equilibria, which set the scale, may span far less than a cycle does.
        wide = (
            swing > _WIDEST * self._swing(self.members[0])
            and (np.ptp(member.extremes, axis=0)[: len(box)] > _WIDEST * box).any()
        )
        return "huge" if wide or member.period > _LONGEST * self.members[0].period else ""

    def _is_homoclinic(self, converged: float) -> bool:
        """Whether the period grows while the parameter and the cycle's shape stand still, and it lingers at a point."""
        if len(self._rise) < 3:
            return False
        (first, start, _), _, (last, value, slope) = self._rise
        limit = max(converged * self._family.parameter_unit(value), 1e-8 * abs(value))
        if max(abs(slope), abs(value - start) / (last - first + 1e-300) / 3) > limit:
            return False
        size = self._family.size
        step = self.last
        orbit, later = (step.system.orbit(step.point + share * step.tangent) for share in (0.0, 1e-3))
        ends = orbit.extremes()[:, :size]
        swings = np.ptp(ends, axis=0) / orbit.scales
        swings = (swings + 0.1 * swings.max()) * orbit.scales
        change = abs((later.extremes()[:, :size] - ends) / swings).max() / (1e-3 * step.tangent[-2])
        moves = abs(np.diff(orbit.states(orbit.mesh.edges), axis=0) / swings).max(axis=1)
        return bool(change < 0.05 and (moves / orbit.mesh.widths).min() < 0.05)

    def _add_homoclinic(self) -> None:
        """The parameter's slope fades by a factor for each factor of the period, which gives what is left to go."""
        _, (before, _, earlier), (last, value, slope) = self._rise
        fading = math.log(earlier / slope) / (last - before) if earlier * slope > 0 else 0.0
        limit = float(np.clip(value + (slope / fading if fading > 0.5 else 0.0), self._family.low, self._family.high))
        stable = next((each.stable for each in reversed(self.statuses) if each.stable is not None), False)
        member = self.members[-1]._replace(at=limit)
        self._drop_events_at(limit)
        self.events.append(Event("homoclinic", member, self.last, -self._heading(1), stable))

    def _drop_events_at(self, end: float) -> None:
        """What happens this near the end of a family cannot be told apart from it."""
        while self.events and abs(self.events[-1].member.at - end) < 0.1 * _CONVERGED * self.last.system.parameter_unit:
            dropped = self.events.pop().member
            count = next(k for k, each in enumerate(self.members) if each is dropped)
            del self.members[count + 1 :], self.statuses[count:]

    def _close(self) -> None:
        """Ends the loop where it began, and then lets it begin where its status changes, so that none is split."""
        members = self.members
        statuses = self.statuses
        way = self.members[1].at - self.members[0].at
        while len(statuses) > 1 and statuses[-2] == statuses[-1] and (members[-2].at - members[0].at) * way >= 0:
            del members[-1], statuses[-1]
        cut = next((k for k, status in enumerate(statuses) if status != statuses[0]), 0)
        lap = statuses[-1].lap
        self.members = [*members[cut:-1], *members[: cut + 1]]
        self.statuses = [*statuses[cut:], *(each._replace(lap=lap) for each in statuses[:cut])]

    def _fill_in_stability(self) -> None:
        """A few cycles whose stability is lost in rounding take that of their neighbours; a long tail is cut off."""
        decided = [k for k, status in enumerate(self.statuses) if status.stable is not None]
        if not decided or self.end in ("neutral", "upright"):
            del self.statuses[decided[-1] + 1 if decided else 0 :], self.members[len(self.statuses) + 1 :]
        for before, after in pairwise([-1, *decided, len(self.statuses)] if decided else []):
            stable = self.statuses[after if after < len(self.statuses) else before].stable
            self.statuses[before + 1 : after] = [
                each._replace(stable=stable) for each in self.statuses[before + 1 : after]
            ]


def _exponent(step: Step, rank: int) -> float:
    """Of the multiplier of this rank by size, squeezed so that a huge one does not slow the search."""
    found = step.system.multipliers(step)
    return math.asinh(found.exponents[rank]) if found and rank < len(found.multipliers) else math.nan
