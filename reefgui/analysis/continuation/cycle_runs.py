"""Cycles by simulation: to find families that no Hopf point begets, and to follow those that are not smooth."""

import math
from collections.abc import Callable, Generator, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from reefgui.analysis.attractors.landscape import Landscape
from reefgui.analysis.continuation.cycle_system import Member
from reefgui.analysis.continuation.family import Family
from reefgui.analysis.continuation.stability import Sample
from reefgui.analysis.resilience.repeats import Effort, Turn, extremes_along, find_repeat, new_years, turn_between
from reefgui.analysis.steady.reduction import has_total_in_transit
from reefgui.analysis.steady.search_range import plot_spans
from reefgui.base.arrays import Floats
from reefgui.base.errors import InputError
from reefgui.solvers.adaptive.orbit import Orbit, Stretch
from reefgui.solvers.periodic.collocation import PeriodicOrbit, fitted

_EFFORT = Effort(1e-7, 5e-5, 60_000)
# Steps, as shares of the parameter's range.
_LONGEST, _SHORTEST = 1 / 40, 1 / 4000
_PROBES, _MOST_STEPS = 16, 200
# For a run that does not settle: how many more steps are searched for a turn that ends where it began, and how near
# that must be as a share of its swing.
_LAST_STEPS, _CLOSE_RETURN = 3000, 0.03
# As a share of the way to the middle of a cycle.
_KICK = 0.005
# The most that a cycle may change in a step, as a share of a variable's plotted range or of its period.
_SMOOTH = 0.06


class Start(NamedTuple):
    """Where to look for a cycle. `centre` is the equilibrium that it would surround."""

    at: float
    state: Floats
    centre: Floats | None = None


class Found(NamedTuple):
    """A run that has settled on a cycle."""

    member: Member
    run: Orbit
    turn: Turn


class CycleRuns:
    """`irregular` holds where the runs ended that kept swinging without repeating themselves."""

    def __init__(self, family: Family, is_known: Callable[[Member], bool]):
        self._family = family
        self._is_known = is_known
        self._width = family.high - family.low
        self.irregular: list[Start] = []

    def starts(self, swinging: Sequence[Sample]) -> Iterator[Start]:
        """Beside equilibria with a growing swing, and the model's own."""
        family = self._family
        # One from each cell of a coarse grid over the parameter and the state.
        cells: dict[tuple[int, ...], list[Sample]] = {}
        for sample in swinging:
            place = int((sample.point[-1] - family.low) / self._width * _PROBES)
            cells.setdefault((place, *(sample.point[:-1] / family.scale[:-1] * 4).astype(int)), []).append(sample)
        for samples in list(cells.values())[:: 1 + len(cells) // (4 * _PROBES)]:
            point = samples[len(samples) // 2].point
            yield Start(point[-1], family.pushed(point[-1], point[:-1], 1.0), point[:-1])
        for value in (family.low + self._width * (np.arange(_PROBES) + 0.5) / _PROBES).tolist():
            try:
                start = family.model.resolve_start(family.model.resolve_params(family.params_at(value)), family.start)
            except InputError:
                continue
            state = np.array(list(start.values()))
            yield Start(value, family.pushed(value, state, 0.0) if has_total_in_transit(family.model) else state)

    def from_start(self, start: Start) -> Generator[None, None, tuple[Found | None, PeriodicOrbit | None]]:
        """The cycle on which the run settles, and that cycle solved for if it is smooth.

        A run that does not settle may still pass close to a cycle that is unstable, or that attracts it only slowly.
        """
        family = self._family
        params = self._family.params_at(start.at)
        run = Orbit(family.model, params, start.state, _EFFORT.rtol)
        found = yield from self._repeat(run, start.at, note_wandering=True)
        if found and self._is_known(found.member):
            return None, None
        turn = found.turn if found else self._closest_return(run)
        return found, turn and fitted(family.model, params, *turn, family.scale[:-1], family.seasons)

    def _closest_return(self, run: Orbit) -> Turn | None:
        if not run.alive or len(rows := run.advance(2 * run.t, _LAST_STEPS)) < 20:
            return None
        stretch = Stretch(rows)
        swings = np.ptp(stretch.states, axis=0) / self._family.scale[:-1]
        values = stretch.states[:, swings.argmax()]
        if self._family.seasons:
            turns = new_years(stretch, self._family.seasons(run.params).length)
        else:
            turns = stretch.rises(int(swings.argmax()), (values.min() + values.max()) / 2)
        if swings.max() < 1e-4 or len(turns) < 2:
            return None
        gaps = abs(np.diff(stretch.at(turns), axis=0) / self._family.scale[:-1]).max(axis=1) / swings.max()
        begin, end = turns[gaps.argmin() : gaps.argmin() + 2]
        return turn_between(stretch, begin, end) if gaps.min() < _CLOSE_RETURN else None

    def _repeat(self, run: Orbit, value: float, *, note_wandering: bool = False) -> Generator[None, None, Found | None]:
        turn, wanders = yield from find_repeat(run, _EFFORT, plot_spans(self._family.model, run.params))
        if turn is None:
            if wanders and note_wandering and self._keeps_moving(run):
                self.irregular.append(Start(value, run.state))
            return None
        # Under seasons a state is on the cycle only at its own time of year.
        state = turn.states_at(turn.times[:1])[0] if self._family.seasons else run.state
        return Found(Member(value, turn.period, extremes_along(run, turn), state), run, turn)

    def _keeps_moving(self, run: Orbit) -> bool:
        """Whether a run that has not repeated itself goes on swinging. Under seasons it is judged from a new year."""
        family = self._family
        if family.seasons:
            year = family.seasons(run.params).length
            run.advance(year * math.ceil(run.t / year), _EFFORT.steps)
        state = dict(zip(family.model.variables, run.state.tolist(), strict=True))
        try:
            end = Landscape(family.model, run.params, start=state).destination(most_steps=_EFFORT.steps)
        except InputError:
            return False
        return end.kind.keeps_moving and not end.loop

    def _kicked(self, found: Found, value: float, share: float) -> Generator[None, None, Found | None]:
        """A run at `value` from just off the cycle, so that it does not linger on an unstable one."""
        family = self._family
        params = self._family.params_at(value)
        state = found.run.state + share * (found.member.extremes[:, : family.size].mean(axis=0) - found.run.state)
        if family.model.conserved:
            run = Orbit(family.model, params, family.pushed(value, state, 0.0), _EFFORT.rtol)
            return (yield from self._repeat(run, value))
        return (yield from self._repeat(found.run.under(params, state), value))

    def attracts(self, found: Found) -> Generator[None, None, bool]:
        """False for one of the closed orbits round a neutral centre, where a kick leads to the next one."""
        member = found.member
        again = yield from self._kicked(found, member.at, 10 * _KICK)
        size = self._gap(member.extremes[::-1], member)
        return again is not None and self._gap(member.extremes, again.member) < 0.3 * _KICK * size

    def follow(self, last: Found, way: int) -> Generator[None, None, list[Member]]:
        """The family on one side of `last`, each run going on from the one before, to where it vanishes or leaps."""
        family = self._family
        members = []
        step = way * _LONGEST * self._width / 4
        # The wall is how far ahead the cycle was last lost.
        shortest = _SHORTEST * self._width
        wall = math.inf
        for _ in range(_MOST_STEPS):
            value = float(np.clip(last.member.at + step, family.low, family.high))
            if value == last.member.at or abs(step) < shortest:
                break
            found = yield from self._kicked(last, value, _KICK)
            gap = self._change(last.member, found.member) if found else math.inf
            if found is None or gap > _SMOOTH or self._is_known(found.member):
                wall = abs(step) if found is None or gap <= _SMOOTH else math.inf
                step = step / 2
                continue
            members.append(found.member)
            # Close in on the place where the cycle was lost, then try once more to pass it.
            wall = wall - abs(step) if wall - abs(step) > 2 * shortest else math.inf
            length = min(abs(step) * (2 if gap < _SMOOTH / 3 else 1), _LONGEST * self._width, wall / 2)
            last = found
            step = way * length
        return members

    def _change(self, before: Member, after: Member) -> float:
        """With events, cycles of different periods can have all but the same extremes."""
        return max(self._gap(before.extremes, after), abs(math.log(after.period / before.period)))

    def _gap(self, extremes: Floats, member: Member) -> float:
        family = self._family
        spans = plot_spans(family.model, family.params_at(member.at))
        scale = np.maximum(spans, np.ptp(member.extremes[:, : family.size], axis=0))
        return float((abs(extremes - member.extremes)[:, : family.size] / scale).max())
