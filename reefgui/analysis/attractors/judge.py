"""Decides where one run ends, from the cheapest evidence that settles it.

1. The watch has seen it caught by an equilibrium, at rest, or repeating itself.
2. It is closing in on an equilibrium close by, whose roots then tell.
3. It goes round a heteroclinic loop that attracts.
4. The envelope of its turns leads to a cycle whose multipliers and invasion rates hold it there.
5. Its long-run averages have no trend, and the invasion rates say which rare populations last.

Otherwise the end cannot be told.
"""

import math
from collections.abc import Generator
from dataclasses import replace
from functools import cached_property

import numpy as np

from reefgui.analysis.attractors import envelope, loops
from reefgui.analysis.attractors.destination import Destination, Ending
from reefgui.analysis.attractors.forcing import end_of_trends
from reefgui.analysis.attractors.known_states import NEARBY, KnownStates
from reefgui.analysis.attractors.tracer import LOG_SMALLEST, Tracer
from reefgui.analysis.attractors.trends import judge_by_trends
from reefgui.analysis.attractors.variants import with_constant_past
from reefgui.analysis.attractors.watch import MOST_STEPS, RTOL, Watcher
from reefgui.analysis.steady.equilibria import Equilibrium, is_crowded
from reefgui.base.arrays import Floats
from reefgui.solvers.adaptive.destinations import NARROWS, RESTS, SWAYS, SWINGS, UNDECIDED, Ends
from reefgui.solvers.steady.search import is_large_community

# The watch and the envelope hand a run to each other at most so often.
_ROUNDS = 4
# As a share of each variable's size: how far a run is moved off a focus that repels.
_NUDGE = 1e-3
# As a share of its span: a population that may be on its way out.
_SCARCE = 1e-2


class Judge:
    """Of one run, which `tracer` holds and of which the watch has seen `ends`."""

    def __init__(self, states: KnownStates, watcher: Watcher, tracer: Tracer, ends: Ends, start: Floats):
        self.states = states
        self.watcher = watcher
        self.tracer = tracer
        self.ends = ends
        self.start = start
        # The run's own time, less that on the tracer's clock.
        self._skipped = 0.0
        self._underflowed = int(ends.lost[0])
        self._nudged = False
        self._slow = False

    def decide(self) -> Generator[None, None, Destination]:
        """Yields as a chance to cancel."""
        end = yield from self._examine()
        time = self._skipped + self.tracer.t
        if end is None:
            end = self.states.plain(Ending.UNDECIDED, self.ends.states[0])
        concerned = -1 if end.kind is Ending.UNDECIDED else (end.point != 0) @ (1 << np.arange(len(end.point)))
        lost = self._lost() if end.kind is Ending.UNDECIDED else self._underflowed
        return replace(end, time=time, underflows=bool(lost & concerned), slow=self._slow)

    def _examine(self) -> Generator[None, None, Destination | None]:
        period = self.states.period
        for attempt in range(_ROUNDS):
            end = self._as_watched()
            if end and end.balanced_on and self._leave_focus(end.balanced_on):
                continue
            if end and end.kind is not Ending.SWINGS:
                return end
            if self._lost() or (period is None and self._has_endless_trend()):
                return None
            yield None
            if looping := self._on_a_loop():
                return looping
            if end and not self._may_mislead():
                return end
            if period == 0 and self.ends.codes[0] == UNDECIDED and self.ends.steps[0] < MOST_STEPS:
                # It has crept on for as long as a run may last, and there is no swing to judge.
                return None
            self._slow = True
            if period is None or self.tracer.delays.any():
                break
            found = yield from self._follow_envelope(attempt)
            if found.cycle:
                return self._on_cycle(found.cycle)
            if end and not found.strides:
                return end
            if attempt and not found.skipped:
                break
            if looping := self._on_a_loop():
                return looping
            self._take_logarithms(RTOL)
            self.ends = self.watcher.resume(self.tracer)
        return (yield from self._by_trends())

    def _may_mislead(self) -> bool:
        """Whether swings that were seen to repeat may yet be changing too slowly to see."""
        ends = self.ends
        states = self.states
        scarce = self.tracer.vanishing & (ends.states[0] > 0) & (ends.peaks[0] < _SCARCE * states.spans)
        # A run can linger on the unstable cycle round a stable state, which only its multipliers give away.
        may_repel = not self.tracer.delays.any() and any(each.stable for each in states.equilibria)
        return bool(scarce.any()) or may_repel

    def _follow_envelope(self, attempt: int) -> Generator[None, None, envelope.Envelope]:
        self._take_logarithms(envelope.RTOL)
        self._skipped += self.tracer.t
        # Troughs that deepen for ever would be followed for ever, so it pauses for a look at the loop.
        widest = 2 * loops.LEAST_DEPTH * 3**attempt if self._may_loop else math.inf
        found = yield from envelope.follow_envelope(self.tracer, self.states.system, widest)
        self._skipped += found.skipped - self.tracer.t
        return found

    @cached_property
    def _may_loop(self) -> bool:
        return loops.may_hold_a_loop(self.states.model, self.states.params, self.states.equilibria)

    def _lost(self) -> int:
        """The populations that have underflowed in the run that the tracer holds, as a bit mask."""
        return int(self.ends.lost[0] & ~(self.tracer.logged @ (1 << np.arange(len(self.start)))))

    def _has_endless_trend(self) -> bool:
        return end_of_trends(self.states.model, self.states.params) == math.inf

    def _take_logarithms(self, rtol: float) -> None:
        before = self.tracer.t
        self.tracer = self.tracer.with_logarithms(rtol)
        self._skipped += before - self.tracer.t

    def _as_watched(self) -> Destination | None:
        ends = self.ends
        states = self.states
        code = int(ends.codes[0])
        last = ends.states[0]
        mean = ends.means[0]
        if code == RESTS:
            return states.at_rest(ends, 0, self.start)
        if code == SWINGS:
            # That a population is tiny and was last seen falling does not show that it cannot invade.
            in_doubt = self.tracer.vanishing & (mean == 0) & (last > 0)
            return None if in_doubt.any() else states.swinging(mean)
        if code in (UNDECIDED, SWAYS, NARROWS):
            return self._beside_equilibrium(code) if ends.peaks[0].any() else None
        return states.describe(code, last)

    def _beside_equilibrium(self, code: int) -> Destination | None:
        """Beside a bifurcation the approach is too slow to wait for, but the roots say how it ends."""
        ends = self.ends
        states = self.states
        # Events may throw the run back whenever it gets close, and a swing that widens is not closing in.
        if states.model.events or code == SWAYS:
            return None
        gaps = np.maximum(states.gaps(ends.states[0]), states.gaps(ends.means[0]))
        near = [states.equilibria[index] for index in np.argsort(gaps) if gaps[index] < NEARBY]
        if code == NARROWS and not self._is_small_swing():
            return None
        drawing = ("stable",) if self._lost() else ("stable", "critical", "undetermined")
        if found := next((each for each in near if each.stability in drawing), None):
            return states.settled(found)
        # A swing that narrows round a focus that repels has a small cycle to end on.
        if code == NARROWS and near and _is_focus(near[0]) and not self._lost():
            return states.swinging(near[0].point)
        return None

    def _is_small_swing(self) -> bool:
        ends = self.ends
        states = self.states
        sizes = np.where(self.tracer.vanishing & (ends.means[0] > 0), ends.peaks[0], np.inf)
        small = ends.ranges[0] <= NEARBY * np.minimum(2 * states.spans, 10 * sizes)
        return bool(small[states.judged].all())

    def _leave_focus(self, focus: Equilibrium) -> bool:
        """A slow drift brings a run nearer to a focus than rounding can tell. The true one still spirals out."""
        if self._nudged or not _is_focus(focus):
            return False
        self._nudged = True
        self._skipped += self.tracer.t
        setting = self.tracer.setting._replace(model=with_constant_past(self.states.model))
        last = self.ends.states[0]
        floored = np.array([each.nonnegative or each.cover for each in setting.model.variables.values()])
        sizes = np.where(self.tracer.vanishing | floored, abs(last), 0.1 * self.states.spans)
        # Unequal shares, so that no symmetry is kept.
        shares = np.linspace(1, 0.5, len(last))
        self.tracer = Tracer.new(setting, RTOL)
        self.tracer.restart(last - _NUDGE * shares * sizes)
        self.tracer.restore_totals(last != 0)
        self.ends = self.watcher.resume(self.tracer)
        return True

    def _on_a_loop(self) -> Destination | None:
        states = self.states
        last = self.tracer.plain(self.tracer.held)
        deep = (last > 0) & (last < math.exp(-loops.LEAST_DEPTH) * states.spans) & self.tracer.vanishing
        if not (deep.any() and self._may_loop):
            return None
        loop = loops.heteroclinic_loop(self.tracer.with_logarithms(loops.RTOL), states.equilibria)
        return replace(states.swinging(loop.mean), loop=loop.saddles) if loop else None

    def _on_cycle(self, cycle: envelope.SettledCycle) -> Destination:
        deepest = np.flatnonzero(self.tracer.logged & (cycle.turn.low < LOG_SMALLEST))
        self._underflowed |= int((1 << deepest).sum())
        if not self.states.period or cycle.years > 1:
            return self.states.swinging(cycle.mean)
        peaks = np.maximum(abs(self.tracer.plain(cycle.turn.low)), abs(self.tracer.plain(cycle.turn.high)))
        return self.states.repeating_yearly(cycle.mean, peaks)

    def _by_trends(self) -> Generator[None, None, Destination | None]:
        states = self.states
        self._take_logarithms(RTOL)
        may_rest = any(each.stability != "unstable" for each in states.all_equilibria)
        may_rest |= states.period == 0 and (is_large_community(states.model) or is_crowded(states.all_equilibria))
        lasting = yield from judge_by_trends(self.tracer, may_come_to_rest=may_rest)
        if lasting is None:
            return None
        if not lasting.moves:
            return states.at_point(lasting.last, self.start)
        if states.period and not lasting.swings:
            return replace(states.seasonal(lasting.mean), rough=lasting.rough)
        return replace(states.swinging(lasting.mean), rough=lasting.rough)


def _is_focus(equilibrium: Equilibrium) -> bool:
    """Whether it is unstable, and only by a swing that widens."""
    growing = equilibrium.roots[equilibrium.roots.real > 0]
    return equilibrium.stability == "unstable" and len(growing) > 0 and bool(growing.imag.all())
