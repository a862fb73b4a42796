"""The one judge of where a start ends, without noise: for the headline, cycles, thresholds, basins and recovery."""

import math
import threading
from dataclasses import replace

import numpy as np

from reefgui.analysis.attractors.destination import Destination, Ending
from reefgui.analysis.attractors.invaders import must_be_absent
from reefgui.analysis.attractors.lead_in import LeadIn, stream_lead_in
from reefgui.analysis.attractors.seasons import stable_fixed_point, stops_in_a_year
from reefgui.analysis.attractors.variants import growth_rates, in_logarithms
from reefgui.analysis.steady.equilibria import Equilibrium, classify, equilibria_of
from reefgui.analysis.steady.reduction import accumulators_of, reduced, start_or_nearest
from reefgui.analysis.steady.search_range import pilot, plot_spans, unbounded
from reefgui.analysis.steady.structure import forcing_period
from reefgui.base.arrays import Bools, Floats
from reefgui.base.errors import InputError
from reefgui.base.streams import final
from reefgui.base.translation import number, tr
from reefgui.models.expression import evaluate
from reefgui.models.model import Model, Values, at_rest
from reefgui.models.native import call, native
from reefgui.models.parts import StateName
from reefgui.solvers.adaptive import destinations
from reefgui.solvers.adaptive.destinations import FAILS, RESTS, STOPS, SWAYS, SWINGS, UNDECIDED, Ends, Targets
from reefgui.solvers.adaptive.layout import ABSOLUTE, Workspace, Y
from reefgui.solvers.adaptive.workspace import check_at_zero, extended, new_workspace
from reefgui.solvers.run import Problem
from reefgui.solvers.timeline import Timeline

RTOL, MOST_STEPS = 1e-8, 100_000
# As shares of each variable's span: this near an equilibrium a run is caught, or taken to be on its way.
_REACH, _LEANING = 1e-3, 0.02
# In the model's run lengths.
_LONGEST_RUN = 1e8
_MOST_PAST_BYTES = 20_000_000
# A plotted range this many times a variable's size says little about it.
_GENEROUS = 20


class Landscape:
    """The equilibria under resolved `params`, and the means to see where a start ends.

    `start` sets the totals that the equations conserve, and the scale of variables without bounds. `period` is that
    of the forcing: 0 without any, and None if it never repeats.
    """

    def __init__(self, model: Model, params: Values, at_zero: str = "hold", start: Values | None = None):
        check_at_zero(at_zero)
        self.model, self.params, self.at_zero, self.start = model, params, at_zero, start
        self.system = reduced(model, params, start)
        self.period = forcing_period(model, params) if self.system.model.depends_on_time else 0.0
        try:
            self.all_equilibria, self.no_equilibria_because = equilibria_of(self.system, start), ""
        except InputError as error:
            self.all_equilibria, self.no_equilibria_because = [], str(error)
        self.equilibria = [each for each in self.all_equilibria if each.isolated]
        self.judged = np.array([name not in accumulators_of(self.system.model) for name in model.variables])
        found = len(self.system.model.conserved) - len(model.conserved)
        self.has_own_totals = found > np.count_nonzero(~self.judged)
        self._points = np.nan_to_num([each.point for each in self.equilibria]).reshape(-1, len(self.judged))
        self.spans = self._spans()
        # Ends that no search lists, as `follow` comes upon them, with the state of each at the start of a year.
        self._others: list[tuple[Destination, Floats]] = []
        self._lock, until = threading.Lock(), float(self.system.model.until)
        self._targets = Targets(
            self._points,
            np.array([self._reach(each) for each in self.equilibria]).reshape(self._points.shape),
            np.array([_growth(each) for each in self.equilibria], dtype=float),
            np.where(self.judged, self.spans, np.inf),
            self.period or until,
            _LONGEST_RUN * max(until, *model.delay_values(params), 0.0),
            stops_in_a_year(model, params, self.period) if self.period else np.empty(0),
            0,
        )

    def _spans(self) -> Floats:
        """The plotted ranges, unless they are a guess or far too generous."""
        model, spans = self.model, plot_spans(self.model, self.params)
        is_open, covers = unbounded(model), np.array([each.cover for each in model.variables.values()])
        start = abs(np.array(list(start_or_nearest(model, self.params, self.start).values())))
        sizes = np.maximum(start, abs(self._points).max(axis=0, initial=0.0))
        if is_open.any() or not self.equilibria:
            run = pilot(self.system, self.start)[0]
            near = np.where(abs(self._points) < 100 * run, abs(self._points), 0.0).max(axis=0, initial=0.0)
            sizes = np.where(is_open, np.maximum(run, near), np.maximum(run, sizes))
        return np.where(is_open | (~covers & (sizes > 0) & (spans > _GENEROUS * sizes)), 2 * sizes, spans)

    def shown_range(self, name: str) -> tuple[float, float]:
        """The plotted range of a variable. Where that is a guess, a round one that holds the states near the start."""
        variable, index = self.model.variables[name], self.model.variable_names.index(name)
        low, high = self.model.plot_range(name, self.params)
        values = np.append(self._points[:, index], start_or_nearest(self.model, self.params, self.start)[name])
        stable = [abs(each.state[name]) for each in self.equilibria if each.stable and self.judged[index]]
        size = 1.1 * max([self.spans[index] / 2, *stable])
        reach = next(
            step for step in 10.0 ** math.floor(math.log10(size)) * np.array([1, 1.5, 2, 3, 5, 10]) if step >= size
        )
        if variable.min_is_guess and variable.plot_min is variable.min:
            signed = values[-1] < 0 or (name not in growth_rates(self.model) and (values.min() < 0 or not stable))
            low = min(0.0, high) - reach if signed or high <= 0 else 0.0
        if variable.max_is_guess and variable.plot_max is variable.max:
            high = max(0.0, low) + reach
        return float(low), float(high)

    def gaps(self, point: Floats) -> Floats:
        """From a state to each equilibrium, as a share of the spans."""
        gaps = abs(self._points - point) / np.maximum(self.spans, abs(self._points))
        return gaps[:, self.judged].max(axis=1)

    def _reach(self, equilibrium: Equilibrium) -> Floats:
        """How close a run must stay to be caught: well short of every other equilibrium."""
        point, gaps = np.nan_to_num(equilibrium.point), self.gaps(equilibrium.point)
        reach = np.maximum(self.spans, abs(point)) * min(_REACH, 0.1 * gaps[gaps > 0].min(initial=1.0))
        reach = np.where(point == 0, reach, np.minimum(reach, 1e-2 * abs(point) + 1e-7 * self.spans))
        if self.at_zero == "stop":
            # On its last approach a variable may yet swing through zero.
            reach[point == 0] *= 1e-9
        if not equilibrium.stable:
            absent = must_be_absent(equilibrium)
            reach = np.full(len(point), -1.0) if absent is None else np.where(absent, 0.0, reach)
        return np.where(self.judged, reach, np.inf)

    def destination(self, start: Values | None = None, most_steps: int = MOST_STEPS) -> Destination:
        """Where one start ends, followed closely and for long. By default it is the landscape's own."""
        state = self.model.resolve_start(self.params, self.start if start is None else start)
        if self.period is None:
            timeline = Timeline(self.model, self.params)
            problem = Problem(self.model, self.params, state, np.zeros(1), self.at_zero, timeline)
            return self.destination_after(final(stream_lead_in(problem)))
        starts = np.array([list(state.values())])
        return self._conclude(self._run(starts, RTOL, most_steps), starts[0])

    def destination_after(self, lead_in: LeadIn) -> Destination:
        """Where a run ends that `stream_lead_in` has brought so far."""
        work, model, code, lost = lead_in
        state, began = work.vectors[Y].copy(), float(work.state["t"][0])
        if code is not None:
            return self._plain(code, state, began)
        ends = destinations.new_ends(1, len(state))
        ends.lost[0] = lost
        self._follow(model, work, self._targets, np.empty((0, len(state))), MOST_STEPS, ends)
        if self._is_lost(ends)[0] and not (ends.codes[0] == RESTS and self._stay_out(ends)):
            ends.codes[0] = UNDECIDED
        again = ends.codes[0] == UNDECIDED and (ends.lost[0] or ends.deep[0]) and not lost
        if again and model is self.model and not (model.delays or model.depends_on_time):
            ends = self._run(state[None], RTOL, MOST_STEPS)
            ends.times[0] += began
        return self._conclude(ends, state)

    def follow(self, starts: Floats, rtol: float = RTOL, most_steps: int = MOST_STEPS) -> Ends:
        """The end of each row of `starts`, as a code for `describe`. Equal codes are the same end."""
        if self.period is None:
            raise InputError(tr("The equations of this model depend on time and never repeat, so it has no basins."))
        ends = self._run(starts, rtol, most_steps)
        ends.codes[ends.codes == SWAYS] = UNDECIDED
        for index in np.flatnonzero((ends.codes == RESTS) | (self.has_own_totals & (ends.codes >= 0))).tolist():
            ends.codes[index] = self._code_of_rest(ends, index, starts[index])
        return ends

    def describe(self, code: int, point: Floats) -> Destination:
        if code >= len(self.equilibria):
            return self._others[code - len(self.equilibria)][0]
        return self._settled(self.equilibria[code]) if code >= 0 else self._plain(code, point)

    def told_apart(self, label: str, point: Floats, group: list[Floats]) -> str:
        """`label`, with the values at `point` that tell it from the other states of `group`."""
        others = np.array([each for each in group if not np.array_equal(each, point, equal_nan=True)])
        differences = np.nan_to_num(abs(others.reshape(-1, len(point)) - point) / self.spans)
        names, values = list(self.model.variables.values()), dict[int, str]()
        while len(differences) and len(values) < len(point):
            index = int(differences.sum(axis=0).argmax())
            values[index] = f"{names[index].symbol} = {number(point[index], '.3g')}"
            differences = differences[differences[:, index] < 0.2 * differences.max(axis=1)]
            differences[:, index] = 0
        text = ", ".join(values[index] for index in sorted(values))
        return text if len(point) == 1 and not self.model.states else f"{label} ({text})"

    def _run(self, starts: Floats, rtol: float, most_steps: int) -> Ends:
        """A run that loses a population to underflow, or its time in deep troughs, is made again in logarithms."""
        ends = destinations.new_ends(*starts.shape)
        self._follow(self.model, self._workspace(self.model, rtol), self._targets, starts, most_steps, ends)
        if not (ends.lost.any() or ends.deep.any()):
            return ends
        ends.codes[self._is_lost(ends)] = UNDECIDED
        lost = np.flatnonzero((ends.codes == UNDECIDED) & (ends.lost | ends.deep != 0))
        bits = 1 << np.arange(starts.shape[1])
        masks = ((starts[lost] > 0) & [name in growth_rates(self.model) for name in self.model.variables]) @ bits
        for mask in np.unique(masks[masks != 0]).tolist():
            rows, logged = lost[masks == mask], (mask & bits) != 0
            model = in_logarithms(self.model, frozenset(np.array(self.model.variable_names)[logged].tolist()))
            again, first = destinations.new_ends(len(rows), len(bits)), starts[rows]
            first[:, logged] = np.log(first[:, logged])
            targets = self._targets._replace(logarithms=mask)
            self._follow(model, self._workspace(model, rtol, logged), targets, first, most_steps, again)
            again.codes[self._is_lost(again)] = UNDECIDED
            again.lost[:] |= np.where(again.codes == UNDECIDED, 0, ends.lost[rows])
            for whole, part in zip(ends, again, strict=True):
                whole[rows] = part
        return ends

    def _workspace(self, model: Model, rtol: float, logged: Bools | bool = False) -> Workspace:
        work = new_workspace(model, rtol, self.at_zero)
        work.vectors[ABSOLUTE] = np.where(logged, 1.0, np.minimum(work.vectors[ABSOLUTE], 1e-6 * self.spans))
        return work

    def _follow(self, model: Model, work: Workspace, targets: Targets, starts: Floats, steps: int, ends: Ends) -> None:
        packed, delays = native(self.model).pack(self.params), np.array(self.model.delay_values(self.params), float)
        scratch = np.zeros((destinations.SCRATCH_ROWS, len(self.spans)))
        larger: Workspace | None = work
        while larger is not None:
            if self.period is not None:
                larger.state["longest_step"] = self.period / 8 or np.inf
            destinations.follow_all(larger, targets, np.ascontiguousarray(starts), packed, delays, steps, scratch, ends)
            if not (ends.codes == destinations.NEEDS_ROOM).any():
                return
            larger = extended(model, larger, _MOST_PAST_BYTES)
        ends.codes[ends.codes == destinations.NEEDS_ROOM] = UNDECIDED

    def _is_lost(self, ends: Ends) -> Bools:
        """Underflow is extinction only where the population could not come back."""
        stable = [index for index, each in enumerate(self.equilibria) if each.stable]
        return (ends.lost != 0) & ~np.isin(ends.codes, [*stable, STOPS])

    def _stay_out(self, ends: Ends) -> bool:
        """Whether the lost populations of a run at rest would still be shrinking."""
        model, state = self.model, dict(zip(self.model.variables, ends.states[0], strict=True))
        rates = [growth_rates(model).get(name) for i, name in enumerate(model.variables) if ends.lost[0] >> i & 1]
        known = {**self.params, **state, "t": ends.times[0] + np.linspace(0, self.period or model.until, 200)}
        return all(rate and np.mean(evaluate(at_rest(rate), known)) < 0 for rate in rates)

    def _conclude(self, ends: Ends, start: Floats) -> Destination:
        code, last, time = int(ends.codes[0]), ends.states[0], float(ends.times[0])
        end = None
        if code == RESTS:
            end = self._rest(ends, 0, start)
        elif code in (UNDECIDED, SWAYS) and ends.peaks[0].any():
            end = self._leaning(ends, code)
        if end is None and code in (SWINGS, SWAYS):
            end = replace(self._plain(SWINGS, self._seen(ends.means[0])), state=self._state_at(ends.means[0]))
        end = end or self.describe(code, self._seen(last))
        present = (end.point != 0) @ (1 << np.arange(len(last)))
        return replace(
            end, time=time, underflows=bool(ends.lost[0] & (-1 if end.kind is Ending.UNDECIDED else present))
        )

    def _leaning(self, ends: Ends, code: int) -> Destination | None:
        """Beside a bifurcation the approach is too slow to wait for, and a stable state close by is the end."""
        last = ends.states[0]
        if self.period and not self.model.delays:
            return self._leaning_to_seasons(last)
        drawing = ("stable",) if code == SWAYS or ends.lost[0] else ("stable", "critical", "undetermined")
        if self.model.events:
            # They may throw the run back whenever it gets close.
            return None
        gaps = enumerate(np.maximum(self.gaps(last), self.gaps(ends.means[0])))
        near = [(gap, k) for k, gap in gaps if gap < _LEANING and self.equilibria[k].stability in drawing]
        return self._settled(self.equilibria[min(near)[1]]) if near else None

    def _leaning_to_seasons(self, last: Floats) -> Destination | None:
        def a_year(starts: Floats) -> Ends:
            ends, targets = destinations.new_ends(*starts.shape), self._targets._replace(horizon=0.0)
            self._follow(self.model, self._workspace(self.model, 1e-12), targets, starts, MOST_STEPS, ends)
            ends.states[ends.times != self.period] = np.nan
            return ends

        populations = [name in growth_rates(self.model) for name in self.model.variables]
        rare = np.flatnonzero(populations & (abs(last) < _LEANING * self.spans))
        rare = rare[np.argsort(abs(last[rare]) / self.spans[rare])]
        for count in range(len(rare), -1, -1):
            guess = np.where(np.isin(np.arange(len(last)), rare[:count]), 0.0, last)
            point = stable_fixed_point(lambda starts: a_year(starts).states, self.system, guess, self._targets.spans)
            if point is not None and (abs(point - last) / self.spans)[self.judged].max() < _LEANING:
                return self._rest(a_year(point[None]), 0, point)
        return None

    def _rest(self, ends: Ends, index: int, start: Floats) -> Destination:
        """The end of a run whose state, or whose state at the start of each year, has ceased to change."""
        last, mean = ends.states[index], ends.means[index]
        if self.period and (ends.peaks[index] > (1 + 1e-5) * abs(mean))[self.judged & (mean != 0)].any():
            state = self._state_at(mean)
            return Destination(
                Ending.SEASONAL, tr("seasonal cycle, {state}").format(state=state.label), self._seen(mean), state=state
            )
        gaps = self.gaps(last)
        if gaps.min(initial=np.inf) < _REACH:
            nearest = np.flatnonzero(gaps <= (1 + 1e-9) * gaps.min())
            found = max((self.equilibria[k] for k in nearest), key=lambda each: each.stable and gaps.min() > 0)
            if found.stability != "unstable" or (last == start)[self.judged].all():
                return self._settled(found)
            return replace(self._plain(UNDECIDED, self._seen(last)), balanced_on=found)
        point = np.where(mean == 0, 0.0, last)
        if self.period == 0 and (unlisted := self._equilibrium_at(point)):
            return Destination(Ending.SETTLES, unlisted.label, unlisted.point, unlisted, unlisted.kind)
        return self._resting(point)

    def _resting(self, point: Floats) -> Destination:
        state = self._state_at(point)
        return Destination(Ending.RESTS, state.label, self._seen(point), state=state)

    def _code_of_rest(self, ends: Ends, index: int, start: Floats) -> int:
        """Rests on a line of equilibria, or each on a total of its own, are one end if the same variables remain."""
        code, last = ends.codes[index], ends.states[index]
        end = self._settled(self.equilibria[code]) if code >= 0 else self._rest(ends, index, start)
        if self.has_own_totals and end.kind is Ending.SETTLES:
            end = self._resting(end.point)
        if end.kind is Ending.UNDECIDED:
            return UNDECIDED
        if end.equilibrium in self.equilibria:
            return self.equilibria.index(end.equilibrium)
        with self._lock:
            for k, (other, place) in enumerate(self._others):
                near = (abs(last - place) <= _LEANING * np.maximum(self.spans, abs(place)))[self.judged].all()
                if (other.kind, other.state) == (end.kind, end.state) and (
                    near or self.has_own_totals or end.kind is Ending.RESTS
                ):
                    return len(self.equilibria) + k
            if any(other.label == end.label for other, _ in self._others):
                end = replace(
                    end, label=self.told_apart(end.label, end.point, [other.point for other, _ in self._others])
                )
            self._others.append((end, last.copy()))
            return len(self.equilibria) + len(self._others) - 1

    def _equilibrium_at(self, point: Floats) -> Equilibrium | None:
        """A stable equilibrium that no search has listed, as one beyond the variables' min and max."""
        model, params = self.system
        compiled, size = native(model), len(point)
        polished, sizes = np.where(self.judged, point, 0.0), abs(point) + self.spans
        for _ in range(3):
            values = call(compiled.steady, polished, compiled.pack(params), (1 + size, size))
            if not np.isfinite(values).all():
                return None
            rows = abs(values[1:] * sizes).max(axis=1) + 1e-300
            step = np.linalg.lstsq(values[1:] * sizes / rows[:, None], values[0] / rows)[0]
            polished = np.where(polished == 0, 0.0, polished - step * sizes)
        off = np.maximum(abs(polished - point) / sizes, abs(values[0]) / rows)
        if (off[self.judged] > 1e-3).any() or (abs(values[0]) > 1e-9 * rows)[self.judged].any():
            return None
        found = classify(model, params, polished)
        return found if found.stable else None

    def _settled(self, found: Equilibrium) -> Destination:
        """Its label has the values that tell it from its stable namesakes, if it has any."""
        twins = [each.point for each in self.equilibria if each.name == found.name and (each.stable or each is found)]
        label = self.told_apart(found.label, found.point, twins) if len(twins) > 1 else found.label
        return Destination(Ending.SETTLES, label, found.point, found, found.kind)

    def _plain(self, code: int, point: Floats, time: float = 0.0) -> Destination:
        kind, label = {
            SWINGS: (Ending.SWINGS, tr("lasting swings")),
            STOPS: (Ending.STOPS, tr("a stop at zero")),
            FAILS: (Ending.FAILS, tr("a blow-up")),
        }.get(code, (Ending.UNDECIDED, tr("no clear end")))
        return Destination(kind, label, point, time=time)

    def _seen(self, point: Floats) -> Floats:
        return np.where(self.judged, point, np.nan)

    def _state_at(self, point: Floats) -> StateName:
        present = (name for name, value in zip(self.model.variables, point, strict=True) if value != 0)
        return self.system.model.state_name(frozenset(present))


def _growth(equilibrium: Equilibrium) -> float:
    """How fast it acts on a state beside it. A neutral centre may draw a swing in, but is not waited for."""
    if not len(equilibrium.roots):
        return math.nan
    lead = equilibrium.roots[0]
    return -math.inf if equilibrium.stability == "critical" and lead.imag else float(lead.real)
