"""The one judge of where a start ends, without noise: for the headline, cycles, thresholds, basins and recovery."""

import math
import threading
from collections.abc import Generator
from dataclasses import replace

import numpy as np

from reefgui.analysis.attractors.destination import Destination, Ending
from reefgui.analysis.attractors.forcing import after_trends, longest_step
from reefgui.analysis.attractors.judge import Judge
from reefgui.analysis.attractors.known_states import NEARBY, KnownStates
from reefgui.analysis.attractors.lead_in import LeadIn, stream_lead_in
from reefgui.analysis.attractors.tracer import Setting, Tracer
from reefgui.analysis.attractors.variants import growth_rates, populations
from reefgui.analysis.attractors.watch import MOST_STEPS, RTOL, Watcher
from reefgui.analysis.steady.equilibria import Equilibrium
from reefgui.base.arrays import Floats
from reefgui.base.errors import InputError
from reefgui.base.streams import last_of
from reefgui.base.translation import tr
from reefgui.models.expression import evaluate
from reefgui.models.model import Model, Values, at_rest
from reefgui.solvers.adaptive.destinations import NARROWS, RESTS, SWAYS, UNDECIDED, Ends, Targets
from reefgui.solvers.adaptive.layout import Y
from reefgui.solvers.run import Problem
from reefgui.solvers.timeline import Timeline

# In the model's run lengths.
_LONGEST_RUN = 1e8
_TRACE = 1e-100


class Landscape(KnownStates):
    """The known states, and the means to see where a start ends."""

    def __init__(self, model: Model, params: Values, at_zero: str = "hold", start: Values | None = None):
        super().__init__(model, params, at_zero, start)
        # Ends that no search lists, as `follow` comes upon them, with the state of each at the start of a year.
        self._others: list[tuple[Destination, Floats]] = []
        self._lock = threading.Lock()
        until = float(self.system.model.until)
        step = longest_step(model, params, self.period)
        self._setting = Setting(
            model, params, at_zero, self.system, self.spans, self.judged, self.period, self.stops, step
        )
        targets = Targets(
            points=self.points,
            reach=np.array([self.reach(each) for each in self.equilibria]).reshape(self.points.shape),
            growth=np.array([_growth(each) for each in self.equilibria], dtype=float),
            spans=np.where(self.judged, self.spans, np.inf),
            first_window=self.period or until,
            horizon=_LONGEST_RUN * max(until, *model.delay_values(params), 0.0),
            stops=self.stops,
            logarithms=0,
        )
        stable = [index for index, each in enumerate(self.equilibria) if each.stable]
        self._watcher = Watcher(self._setting, targets, stable)

    def destination(self, start: Values | None = None, most_steps: int = MOST_STEPS) -> Destination:
        """Where one start ends. By default it is the landscape's own."""
        stream = self.stream_destination(start, most_steps)
        while True:
            try:
                next(stream)
            except StopIteration as finished:
                end: Destination = finished.value
                return end

    def stream_destination(
        self, start: Values | None = None, most_steps: int = MOST_STEPS
    ) -> Generator[None, None, Destination]:
        """As `destination`, yielding as a chance to cancel."""
        state = self.model.resolve_start(self.params, self.start if start is None else start)
        if self.period is None:
            timeline = Timeline(self.model, self.params)
            problem = Problem(self.model, self.params, state, np.zeros(1), self.at_zero, timeline)
            lead_in = yield from last_of(stream_lead_in(problem))
            return (yield from self.stream_destination_after(lead_in))
        first = np.array(list(state.values()))
        ends, tracer = self._watcher.run(first[None], RTOL, most_steps)
        return (yield from Judge(self, self._watcher, tracer, ends, first).decide())

    def stream_destination_after(self, lead_in: LeadIn) -> Generator[None, None, Destination]:
        """Where a run ends that `stream_lead_in` has brought so far."""
        state = lead_in.work.vectors[Y].copy()
        began = float(lead_in.work.state["t"][0])
        if lead_in.ending is not None:
            return self.plain(lead_in.ending, state, began)
        # Whether the state is all that the run holds: it has no past, and no scenario's triggers.
        restartable = lead_in.model is self.model and not any(self.model.delay_values(self.params))
        if self.period is None and restartable and (limit := after_trends(self.model, self.params)):
            return (yield from self._after_trends(Landscape(*limit, self.at_zero, self.start), lead_in))
        if lead_in.lost and restartable:
            return (yield from self._after_underflow(state, began, lead_in.lost))
        tracer = Tracer(self._setting, lead_in.model, lead_in.work)
        ends = self._watcher.resume(tracer, lead_in.lost)
        if self._watcher.is_lost(ends)[0] and not (ends.codes[0] == RESTS and self._stay_out(ends)):
            ends.codes[0] = UNDECIDED
        if ends.codes[0] == UNDECIDED and (ends.lost[0] or ends.deep[0]) and not lead_in.lost and restartable:
            tracer = self._tracer_in_logarithms(state, began)
            ends = self._watcher.resume(tracer)
        return (yield from Judge(self, self._watcher, tracer, ends, state).decide())

    def tracer(self, state: Floats, t: float = 0.0) -> Tracer:
        """A run that starts from `state` at the time t."""
        tracer = Tracer.new(self._setting, RTOL)
        tracer.restart(state, t)
        return tracer

    def _tracer_in_logarithms(self, state: Floats, t: float) -> Tracer:
        logged = (state > 0) & self.judged & [name in populations(self.model) for name in self.model.variables]
        held = state.copy()
        held[logged] = np.log(state[logged])
        tracer = Tracer.new(self._setting, RTOL, logged)
        tracer.restart(held, t)
        return tracer

    def _after_underflow(self, state: Floats, began: float, lost: int) -> Generator[None, None, Destination]:
        """The lost populations get a trace back. If that spreads, when and how they truly return cannot be told."""
        revived = (lost >> np.arange(len(state)) & 1) == 1
        tracer = self._tracer_in_logarithms(np.where(revived, _TRACE, state), began)
        end = yield from Judge(self, self._watcher, tracer, self._watcher.resume(tracer), state).decide()
        if end.state and not end.point[revived & self.judged].any():
            return end
        return replace(self.plain(Ending.UNDECIDED, state, end.time), underflows=True)

    def _after_trends(self, limit: "Landscape", lead_in: LeadIn) -> Generator[None, None, Destination]:
        """With its trends spent, the run is one of the equations that they lead to, whose equilibria are known."""
        tracer = limit.tracer(lead_in.work.vectors[Y], float(lead_in.work.state["t"][0]))
        end = yield from limit.stream_destination_after(lead_in._replace(work=tracer.work, model=tracer.model))
        return replace(end, kind=Ending.RESTS, equilibrium=None) if end.kind is Ending.SETTLES else end

    def follow(self, starts: Floats, rtol: float = RTOL, most_steps: int = MOST_STEPS) -> Ends:
        """The end of each row of `starts`, as a code for `describe`. Equal codes are the same end.

        These are many, so what the watch alone cannot tell stays undecided.
        """
        if self.period is None:
            raise InputError(tr("The equations of this model depend on time and never repeat, so it has no basins."))
        ends = self._watcher.run(starts, rtol, most_steps)[0]
        ends.codes[(ends.codes == SWAYS) | (ends.codes == NARROWS)] = UNDECIDED
        for index in np.flatnonzero((ends.codes == RESTS) | (self.has_own_totals & (ends.codes >= 0))).tolist():
            ends.codes[index] = self._code_of_rest(ends, index, starts[index])
        return ends

    def describe(self, code: int, point: Floats) -> Destination:
        if code >= len(self.equilibria):
            return self._others[code - len(self.equilibria)][0]
        return super().describe(code, point)

    def _stay_out(self, ends: Ends) -> bool:
        """Whether the lost populations of a run at rest would still be shrinking."""
        model = self.model
        state = dict(zip(self.model.variables, ends.states[0], strict=True))
        rates = [growth_rates(model).get(name) for i, name in enumerate(model.variables) if ends.lost[0] >> i & 1]
        known = {**self.params, **state, "t": ends.times[0] + np.linspace(0, self.period or model.until, 200)}
        return all(rate and np.mean(evaluate(at_rest(rate), known)) < 0 for rate in rates)

    def _code_of_rest(self, ends: Ends, index: int, start: Floats) -> int:
        """Rests on a line of equilibria, or each on a total of its own, are one end if the same variables remain."""
        code = ends.codes[index]
        last = ends.states[index]
        end = self.settled(self.equilibria[code]) if code >= 0 else self.at_rest(ends, index, start)
        if self.has_own_totals and end.kind is Ending.SETTLES:
            end = self.resting(end.point)
        if end.kind is Ending.UNDECIDED:
            return UNDECIDED
        if end.equilibrium in self.equilibria:
            return self.equilibria.index(end.equilibrium)
        with self._lock:
            for k, (other, place) in enumerate(self._others):
                near = (abs(last - place) <= NEARBY * np.maximum(self.spans, abs(place)))[self.judged].all()
                if _called_alike(other, end) and (near or self.has_own_totals or end.kind is Ending.RESTS):
                    return len(self.equilibria) + k
            if any(other.label == end.label for other, _ in self._others):
                end = replace(
                    end, label=self.told_apart(end.label, end.point, [other.point for other, _ in self._others])
                )
            self._others.append((end, last.copy()))
            return len(self.equilibria) + len(self._others) - 1


def _called_alike(first: Destination, second: Destination) -> bool:
    names = [each.state and each.state.as_called for each in (first, second)]
    return first.kind is second.kind and names[0] == names[1]


def _growth(equilibrium: Equilibrium) -> float:
    """How fast it acts on a state beside it. A neutral centre may draw a swing in, but is not waited for."""
    if not len(equilibrium.roots):
        return math.nan
    lead = equilibrium.roots[0]
    return -math.inf if equilibrium.stability == "critical" and lead.imag else float(lead.real)
