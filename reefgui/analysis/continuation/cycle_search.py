"""Every family of cycles that a Hopf point, a run or another family leads to."""

import math
from collections.abc import Generator, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import groupby

import numpy as np

from reefgui.analysis.continuation import cycle_system, cycle_words
from reefgui.analysis.continuation.arclength import Step
from reefgui.analysis.continuation.cycle_runs import CycleRuns, Found, Start
from reefgui.analysis.continuation.cycle_system import Member, gap
from reefgui.analysis.continuation.cycle_walk import CycleWalk, Event, Status, below_zero, is_outside
from reefgui.analysis.continuation.family import Family
from reefgui.analysis.continuation.points import Sighting, form_at, tidied
from reefgui.analysis.continuation.results import Branch, CyclePoint, Envelope
from reefgui.analysis.continuation.seasonal_rest import Extinction, is_at_rest, resting_branch
from reefgui.analysis.continuation.stability import Hopf, Sample
from reefgui.base.arrays import Floats
from reefgui.solvers.periodic.collocation import PeriodicOrbit

# No further family is begun after so many, or once the unknowns of all steps add up to so much.
MAX_FAMILIES, _MOST_WORK = 30, 600_000
_MOST_YEARS = 6
# By `gap`: within which a run has found a known cycle, and within which two computed ones are the same.
_FOUND_AGAIN, _SAME = 0.03, 5e-3
# The first of these for a family that comes from runs, whose members lie further apart.
_ROUGHLY = 0.12
# As a share of the parameter's unit: two families that agree over more than this are one, and do not merely meet.
_OVERLAP = 0.02
_Work = Generator[None, None, None]


@dataclass(frozen=True, eq=False)
class _Piece:
    """Cycles of one status, as the parameter rises. They are a `branch` if seasons leave them at rest."""

    members: list[Member]
    status: Status
    envelope: Envelope
    branch: Branch | None = None

    @property
    def is_from_runs(self) -> bool:
        return not any(self.envelope.orbits)

    def member_at(self, value: float) -> Member | None:
        at = self.envelope.at
        if not at[0] <= value <= at[-1]:
            return None
        place = float(np.interp(value, at, np.arange(len(at))))
        first = self.members[math.floor(place)]
        second = self.members[math.ceil(place)]
        period = first.period + place % 1 * (second.period - first.period)
        return Member(value, period, first.extremes + place % 1 * (second.extremes - first.extremes), first.state)


class CycleSearch:
    def __init__(
        self,
        family: Family,
        hopf_points: Sequence[Sighting] = (),
        swinging: Sequence[Sample] = (),
        mean_states: Sequence[Floats] = (),
    ):
        """`swinging` are equilibria with a growing swing, and `mean_states` those under the mean of the seasons."""
        self._mean_states = mean_states
        self._extinction = Extinction(family) if family.seasons else None
        self._family = family
        self._runs = CycleRuns(family, partial(self._is_known, within=_FOUND_AGAIN, stable=True))
        order = sorted(hopf_points, key=lambda each: min((side.unstable for side in each.around), default=0))
        self._hopf_points = [each.event for each in order if isinstance(each.event, Hopf)]
        self._onsets = sum(bool(each.stable_side()) for each in order)
        self._starts = list(self._runs.starts(swinging))
        self._reached: set[Hopf] = set()
        self._pieces: list[_Piece] = []
        self._events: list[Event] = list(self._extinction.events) if self._extinction else []
        # The bifurcations at which another family splits off.
        self._waiting: list[Event] = []
        self._notes: list[str] = []
        # The values at which a seasonal cycle was found whose stability could not be told.
        self._unjudged: list[float] = []
        self._families = 0
        self._work = 0
        self._skipped = False

    def envelopes(self, *, stable: bool | None) -> list[Envelope]:
        """The stable or the unstable ones, or for None those that go below zero."""
        wanted = [each for each in self._pieces if (None if each.status.below_zero else each.status.stable) == stable]
        return [each.envelope for each in wanted if each.branch is None]

    @property
    def branches(self) -> list[Branch]:
        """The states that the seasons leave at rest."""
        extinct = self._extinction.branches if self._extinction else []
        return [*extinct, *(each.branch for each in self._pieces if each.branch)]

    @property
    def points(self) -> list[CyclePoint]:
        known = [event for event in self._events if event.kind != "unknown"]
        return sorted((cycle_words.describe(self._family, event) for event in known), key=lambda point: point.at)

    @property
    def notes(self) -> list[str]:
        family = self._family
        notes = [
            *self._notes,
            *(cycle_words.unknown_change(family, e.member) for e in self._events if e.kind == "unknown"),
        ]
        simulated = [each.members for each in self._pieces if each.is_from_runs]
        notes += [cycle_words.simulated(family, [m for each in simulated for m in each])] if simulated else []
        notes += cycle_words.below_zero_notes(family, [each.members for each in self._pieces if each.status.below_zero])
        # A run that is slow to close in on a known cycle is not irregular.
        irregular = [each.at for each in self._runs.irregular if not self._surrounds(each.at, each.state)]
        notes += [cycle_words.irregular(family, irregular)] if irregular else []
        notes += [cycle_words.unjudged(family, min(self._unjudged))] if self._unjudged else []
        notes += [cycle_words.too_many()] if self._skipped else []
        return list(dict.fromkeys(notes))

    def stream(self) -> Iterator[float | None]:
        """The share done whenever there is more to show, and None in between. What a run could reach comes first."""
        first = self._hopf_points[: self._onsets]
        rest = self._hopf_points[self._onsets :]
        seeds: list[Hopf | Start | Floats] = [*first, *rest[:4], *self._mean_states, *self._starts, *rest[4:]]
        self._starts = []
        done = 0
        while seeds:
            seed = seeds.pop(0)
            count = len(self._pieces)
            if isinstance(seed, Hopf):
                yield from self._from_hopf(seed)
            elif isinstance(seed, Start):
                yield from self._from_run(seed)
            else:
                yield from self._from_mean_state(seed)
            while self._waiting:
                yield done / (done + len(seeds) + 1)
                yield from self._branch_off(self._waiting.pop(0))
            seeds, self._starts, done = [*self._starts, *seeds], [], done + 1
            yield done / (done + len(seeds)) if len(self._pieces) > count or done % 8 == 0 or not seeds else None

    def _has_room(self) -> bool:
        self._skipped = self._families >= MAX_FAMILIES or self._work > _MOST_WORK
        return not self._skipped

    def _from_hopf(self, hopf: Hopf) -> _Work:
        if hopf in self._reached or not self._has_room():
            return
        self._reached.add(hopf)
        family = self._family
        origin = self._hopf_member(hopf)
        first = cycle_system.from_hopf(family, hopf, origin.state, form_at(family, hopf))
        if first is not None:
            yield from self._follow([first], origin)
        elif min(origin.at - family.low, family.high - origin.at) > 1e-5 * family.parameter_unit(origin.at):
            self._notes.append(cycle_words.not_started(family, origin))

    def _hopf_member(self, hopf: Hopf) -> Member:
        family = self._family
        point = tidied(self._family, hopf.point)
        outputs = family.model.output_values(family.params_at(point[-1]), family.state(point))
        extremes = np.tile([*point[:-1], *outputs.values()], (2, 1))
        return Member(float(point[-1]) + 0.0, 2 * math.pi / hopf.omega, extremes, point[:-1])

    def _branch_off(self, event: Event) -> _Work:
        if event.followed or event.step is None or not self._has_room():
            return
        event.followed = True
        if event.kind == "period-doubling":
            firsts = [cycle_system.from_doubling(event.step)]
            origin = _twice(event.member)
        elif event.invader is not None:
            firsts = [cycle_system.from_invasion(event.step, event.invader)]
            origin = event.member
        else:
            firsts = [cycle_system.from_crossing(event.step, way) for way in (1, -1)]
            origin = event.member
        for first in filter(None, firsts):
            if is_outside(self._family, first.system.member(first.point)):
                continue
            stable = yield from self._follow([first], origin, doubled=event.kind == "period-doubling")
            event.offshoot_stable = stable if event.offshoot_stable is None else event.offshoot_stable or stable
        if not any(firsts):
            self._notes.append(cycle_words.not_started(self._family, origin))

    def _from_run(self, start: Start) -> _Work:
        if start.centre is not None and self._surrounds(start.at, start.centre):
            return
        found, orbit = yield from self._runs.from_start(start)
        is_smooth = orbit and (yield from self._from_orbit(orbit))
        if not is_smooth and found and (yield from self._runs.attracts(found)) and self._has_room():
            yield from self._simulate(found)

    def _from_mean_state(self, point: Floats) -> _Work:
        orbit = cycle_system.around_mean_state(self._family, point)
        if orbit and not (yield from self._from_orbit(orbit)):
            self._unjudged.append(float(point[-1]))

    def _from_orbit(self, orbit: PeriodicOrbit) -> Generator[None, None, bool]:
        """Follows its family if that is new. Returns False if it has none that can be followed."""
        while (system := cycle_system.CycleSystem(self._family, orbit)).repeats_itself():
            orbit = system.orbit(system.start).halved()
        first = cycle_system.from_orbit(self._family, orbit)
        multipliers = first and first.system.multipliers(first)
        if not (first and multipliers) or multipliers.stable is None:
            return False
        member = first.system.member(first.point)
        if not (self._is_known(member, _FOUND_AGAIN) or is_outside(self._family, member)) and self._has_room():
            yield from self._follow([first.reversed(), first])
        return True

    def _simulate(self, found: Found) -> _Work:
        self._families += 1
        below = yield from self._runs.follow(found, -1)
        above = yield from self._runs.follow(found, 1)
        piece = self._piece([*below[::-1], found.member, *above], Status(True, False, 0))
        # Runs stop at a known cycle, but can step over a short stretch of them.
        self._pieces = [each for each in self._pieces if not self._lies_on(each, piece)]
        self._pieces.append(piece)

    def _lies_on(self, short: _Piece, long: _Piece) -> bool:
        if not short.is_from_runs:
            return False
        pairs = [(member, long.member_at(member.at)) for member in short.members]
        return all(other and gap(self._family, member, other) < _ROUGHLY for member, other in pairs)

    def _add(self, members: list[Member], status: Status) -> None:
        """As pieces, without any stretch that is listed already."""
        listed = [each for each in self._pieces if each.status[:2] == status[:2]]

        def is_listed(member: Member) -> bool:
            others = (each.member_at(member.at) for each in listed)
            return any(other and gap(self._family, other, member) < _SAME for other in others)

        new: list[list[Member]] = [[]]
        for known, group in groupby(members, is_listed):
            stretch = list(group)
            if known and abs(stretch[-1].at - stretch[0].at) > _OVERLAP * self._family.parameter_unit(stretch[0].at):
                new[-1].append(stretch[0])
                new.append([stretch[-1]])
            else:
                new[-1] += stretch
        # A few cycles beside a listed stretch differ from it only by the error of interpolation.
        self._pieces += [self._piece(each, status) for each in new if len(new) == 1 or len(each) > 4]

    def _follow(
        self, firsts: list[Step], origin: Member | None = None, *, doubled: bool = False
    ) -> Generator[None, None, bool | None]:
        """One way from a bifurcation at `origin`, or both ways from a cycle. Returns whether it begins stable."""
        self._families += 1
        walks: list[CycleWalk] = []
        for first in firsts:
            if not any(walk.end == "closed" for walk in walks):
                walks.append(CycleWalk(self._family, first))
                yield from walks[-1].stream()
                self._work += walks[-1].work
        longest = max(walks, key=lambda walk: len(walk.members))
        begins_stable = longest.statuses[0].stable if longest.statuses else None
        if origin and len(longest.members) > 8 and all(self._is_known(each, _SAME) for each in longest.members[4::4]):
            return begins_stable
        # A doubled cycle is followed, but not what it doubles into. Under seasons the years can be counted.
        doubled = doubled or any(walk.end == "halved" for walk in walks)
        if years := firsts[0].system.orbit(firsts[0].point).years:
            doubled = 2 * years > _MOST_YEARS
        for event in (event for walk in walks for event in walk.events):
            if not self._event_like(event.kind, event.member, 1e-5):
                self._events.append(event)
                splits = event.kind == "transcritical" or (event.kind == "period-doubling" and not doubled)
                self._waiting += [event] if splits and not below_zero(self._family, event.member) else []
        for walk in walks:
            if end := (yield from self._end_of(walk)):
                walk.members.append(end)
                walk.statuses += walk.statuses[-1:]
        members = walks[-1].members
        statuses = walks[-1].statuses
        if origin:
            members, statuses = [origin, *members], [*statuses[:1], *statuses]
        elif len(walks) == 2:
            members = [*walks[0].members[:0:-1], *members]
            statuses = [*(each._replace(lap=-each.lap) for each in walks[0].statuses[::-1]), *statuses]
        for status, group in groupby(range(len(statuses)), statuses.__getitem__):
            indices = list(group)
            self._add(members[indices[0] : indices[-1] + 2], status)
            if status.below_zero and status.stable:
                self._look_beyond(members[indices[len(indices) // 2]], 0)
        return begins_stable

    def _end_of(self, walk: CycleWalk) -> Generator[None, None, Member | None]:
        """The bifurcation into which the walk has run, if any. Otherwise a note says why it ends."""
        family = self._family
        last = walk.reached
        if walk.end == "hopf":
            hopf = min(self._hopf_points, key=lambda each: self._away(self._hopf_member(each), last), default=None)
            if hopf and self._away(self._hopf_member(hopf), last) < 0.02:
                self._reached.add(hopf)
                return self._hopf_member(hopf)
        elif walk.end == "absent" and walk.parent is None:
            if event := self._event_like("transcritical", last, 3e-3):
                return event.member
        elif walk.end == "outside" and walk.events and self._away(walk.events[-1].member, last) < 0.02:
            # It passes through a state on the boundary, as a disease does through that without it.
            return None
        elif walk.parent and (first := cycle_system.from_orbit(family, walk.parent)):
            kind = "period-doubling" if walk.end == "halved" else "transcritical"
            parent = first.system.member(first.point)
            if not self._event_like(kind, parent, 3e-3) and not self._is_known(parent, _SAME) and self._has_room():
                yield from self._follow([first.reversed(), first])
            if event := self._event_like(kind, parent, 3e-3):
                event.followed = True
                event.offshoot_stable = walk.statuses[-1].stable if walk.statuses else None
                return _twice(event.member) if walk.end == "halved" else event.member
        if walk.end not in ("bound", "closed", "homoclinic", "joined"):
            self._notes.append(cycle_words.ending(family, walk.end, last))
            if walk.statuses and walk.statuses[-1].stable and walk.end in ("jump", "broken"):
                self._look_beyond(last, 1 if last.at > walk.members[-2].at else -1)
        return None

    def _look_beyond(self, member: Member, way: int) -> None:
        """A stable cycle that collocation cannot follow, or that runs hold at zero, may live on in runs."""
        family = self._family
        value = float(np.clip(member.at + way * 5e-3 * (family.high - family.low), family.low, family.high))
        self._starts.append(Start(value, family.pushed(value, member.state, 0.1)))

    def _away(self, first: Member, second: Member) -> float:
        """How far apart two cycles lie in the parameter, in period and in their middles."""
        family = self._family
        middles = (first.extremes - second.extremes).mean(axis=0)[: family.size] / family.scale[:-1]
        along = (first.at - second.at) / family.parameter_unit(first.at)
        return float(max(abs(middles).max(), abs(along), abs(math.log(first.period / second.period))))

    def _event_like(self, kind: str, member: Member, within: float) -> Event | None:
        family = self._family
        # The arm of a pitchfork sees its tip less sharply, and the period at an end of a family is arbitrary.
        reach = max(within, 1e-3 * (kind == "transcritical")) * family.parameter_unit(member.at)
        near = [each for each in self._events if each.kind == kind and abs(each.member.at - member.at) < reach]
        if kind == "homoclinic":
            near = [each for each in near if gap(family, each.member._replace(period=member.period), member) < 0.05]
        else:
            near = [
                each
                for each in near
                if gap(family, each.member, member) < (0.05 if within > 1e-4 or kind == "transcritical" else _SAME)
            ]
        return min(near, key=lambda each: abs(each.member.at - member.at), default=None)

    def _pieces_of(self, *, stable: bool) -> list[_Piece]:
        """All of them, or those on which a run can end."""
        return [each for each in self._pieces if not stable or (each.status.stable and not each.status.below_zero)]

    def _is_known(self, member: Member, within: float, *, stable: bool = False) -> bool:
        for piece in self._pieces_of(stable=stable):
            if known := piece.member_at(member.at):
                # A run that is still closing in on a cycle can seem to repeat only after several turns.
                turns = max(1, round(member.period / known.period)) if stable else 1
                reach = _ROUGHLY if piece.is_from_runs and stable else within
                if gap(self._family, known._replace(period=turns * known.period), member) < reach:
                    return True
        return False

    def _surrounds(self, value: float, state: Floats) -> bool:
        slack = 0.01 * self._family.scale[:-1]
        members = (piece.member_at(value) for piece in self._pieces_of(stable=True))
        ends = (each.extremes[:, : len(state)] for each in members if each)
        return any(((low - slack <= state) & (state <= high + slack)).all() for low, high in ends)

    def _piece(self, members: list[Member], status: Status) -> _Piece:
        members = members if members[0].at <= members[-1].at else members[::-1]
        *columns, orbits = zip(*members, strict=True)
        at, period, extremes, states = map(np.array, columns)
        # Where the parameter all but stands still, rounding could make it go back.
        at = np.maximum.accumulate(at.clip(at[0], at[-1]))
        if not status.below_zero:
            held = np.flatnonzero([each.nonnegative for each in self._family.model.variables.values()])
            extremes[..., held], states[..., held] = extremes[..., held].clip(0), states[..., held].clip(0)
        low, high = (self._family.shown(extremes[:, end].T) for end in (0, 1))
        envelope = Envelope(at, period, low, high, states, bool(status.stable), orbits)
        if self._family.seasons and all(is_at_rest(self._family, each) for each in members):
            return _Piece(members, status, envelope, resting_branch(self._family, members, stable=envelope.stable))
        return _Piece(members, status, envelope)


def _twice(member: Member) -> Member:
    return member._replace(period=2 * member.period, orbit=member.orbit and member.orbit.doubled())
