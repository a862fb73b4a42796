"""A model's equilibria and scales at one setting, and the names for the ends that its runs come to."""

import math
from dataclasses import replace

import numpy as np

from reefgui.analysis.attractors.destination import Destination, Ending
from reefgui.analysis.attractors.forcing import stops_in_a_year
from reefgui.analysis.attractors.invaders import must_be_absent
from reefgui.analysis.attractors.variants import growth_rates
from reefgui.analysis.steady.equilibria import Equilibrium, classify, equilibria_of
from reefgui.analysis.steady.reduction import accumulators_of, reduced, start_or_nearest
from reefgui.analysis.steady.search_range import pilot, plot_spans, unbounded
from reefgui.analysis.steady.structure import forcing_period
from reefgui.base.arrays import Bools, Floats
from reefgui.base.errors import InputError
from reefgui.base.translation import number, tr
from reefgui.models.model import Model, Values
from reefgui.models.native import call, native
from reefgui.models.parts import StateName
from reefgui.solvers.adaptive.destinations import FAILS, STOPS, SWINGS, Ends
from reefgui.solvers.adaptive.workspace import check_at_zero

# As shares of each variable's span: this near an equilibrium a run is caught, or may be taken to be on its way.
_REACH, NEARBY = 1e-3, 0.02
# A plotted range this many times a variable's size says little about it.
_GENEROUS = 20
# With more peaks and jumps in a period than this, a run would see too few periods to be judged by them.
_MOST_STOPS = 1600
_ENDINGS = {SWINGS: Ending.SWINGS, STOPS: Ending.STOPS, FAILS: Ending.FAILS}


class KnownStates:
    """The equilibria under resolved `params`. `points` is (equilibria, n), and `spans` the size of each variable.

    `start` sets the totals that the equations conserve, and the scale of variables without bounds. `period` is that
    of the forcing: 0 without any, and None if it never repeats or takes too long to.
    `stops` are the times to land on in each period.
    """

    def __init__(self, model: Model, params: Values, at_zero: str = "hold", start: Values | None = None):
        check_at_zero(at_zero)
        self.model = model
        self.params = params
        self.at_zero = at_zero
        self.start = start
        self.system = reduced(model, params, start)
        self.period = forcing_period(model, params) if self.system.model.depends_on_time else 0.0
        self.stops = stops_in_a_year(model, params, self.period) if self.period else np.empty(0)
        if len(self.stops) > _MOST_STOPS:
            self.period = None
            self.stops = np.empty(0)
        self.all_equilibria: list[Equilibrium] = []
        self.no_equilibria_because = ""
        try:
            self.all_equilibria = equilibria_of(self.system, start)
        except InputError as error:
            self.no_equilibria_because = str(error)
        self.equilibria = [each for each in self.all_equilibria if each.isolated]
        self.judged = np.array([name not in accumulators_of(self.system.model) for name in model.variables])
        found = len(self.system.model.conserved) - len(model.conserved)
        self.has_own_totals = found > np.count_nonzero(~self.judged)
        self.points = np.nan_to_num([each.point for each in self.equilibria]).reshape(-1, len(self.judged))
        self.spans = self._spans()

    def _spans(self) -> Floats:
        """The plotted ranges, unless they are a guess or far too generous."""
        model = self.model
        spans = plot_spans(self.model, self.params)
        is_open = unbounded(model)
        covers = np.array([each.cover for each in model.variables.values()])
        start = abs(np.array(list(start_or_nearest(model, self.params, self.start).values())))
        sizes = np.maximum(start, abs(self.points).max(axis=0, initial=0.0))
        if is_open.any() or not self.equilibria:
            run = pilot(self.system, self.start)[0]
            near = np.where(abs(self.points) < 100 * run, abs(self.points), 0.0).max(axis=0, initial=0.0)
            sizes = np.where(is_open, np.maximum(run, near), np.maximum(run, sizes))
        return np.where(is_open | (~covers & (sizes > 0) & (spans > _GENEROUS * sizes)), 2 * sizes, spans)

    def shown_range(self, name: str) -> tuple[float, float]:
        """The plotted range of a variable. Where that is a guess, a round one that holds the states near the start."""
        variable = self.model.variables[name]
        index = self.model.variable_names.index(name)
        low, high = self.model.plot_range(name, self.params)
        values = np.append(self.points[:, index], start_or_nearest(self.model, self.params, self.start)[name])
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
        gaps = abs(self.points - point) / np.maximum(self.spans, abs(self.points))
        return gaps[:, self.judged].max(axis=1)

    def reach(self, equilibrium: Equilibrium) -> Floats:
        """How close a run must stay to be caught: well short of every other equilibrium."""
        point = np.nan_to_num(equilibrium.point)
        gaps = self.gaps(equilibrium.point)
        reach = np.maximum(self.spans, abs(point)) * min(_REACH, 0.1 * gaps[gaps > 0].min(initial=1.0))
        reach = np.where(point == 0, reach, np.minimum(reach, 1e-2 * abs(point) + 1e-7 * self.spans))
        if self.at_zero == "stop":
            # On its last approach a variable may yet swing through zero.
            reach[point == 0] *= 1e-9
        if not equilibrium.stable:
            absent = must_be_absent(equilibrium)
            reach = np.full(len(point), -1.0) if absent is None else np.where(absent, 0.0, reach)
        return np.where(self.judged, reach, np.inf)

    def told_apart(self, label: str, point: Floats, group: list[Floats]) -> str:
        """`label`, with the values at `point` that tell it from the other states of `group`."""
        others = np.array([each for each in group if not np.array_equal(each, point, equal_nan=True)])
        differences = np.nan_to_num(abs(others.reshape(-1, len(point)) - point) / self.spans)
        names = list(self.model.variables.values())
        values = dict[int, str]()
        while len(differences) and len(values) < len(point):
            index = int(differences.sum(axis=0).argmax())
            values[index] = f"{names[index].symbol} = {number(point[index], '.3g')}"
            differences = differences[differences[:, index] < 0.2 * differences.max(axis=1)]
            differences[:, index] = 0
        text = ", ".join(values[index] for index in sorted(values))
        return text if len(point) == 1 and not self.model.states else f"{label} ({text})"

    def describe(self, code: int, point: Floats) -> Destination:
        """What a code of the watch stands for."""
        if code >= 0:
            return self.settled(self.equilibria[code])
        return self.plain(_ENDINGS.get(code, Ending.UNDECIDED), point)

    def settled(self, found: Equilibrium) -> Destination:
        """Its label has the values that tell it from its stable namesakes, if it has any."""
        namesakes = [each for each in self.equilibria if each.kind.as_called == found.kind.as_called]
        twins = [each.point for each in namesakes if each.stable or each is found]
        label = self.told_apart(found.label, found.point, twins) if len(twins) > 1 else found.label
        return Destination(Ending.SETTLES, label, found.point, found, found.kind)

    def resting(self, point: Floats) -> Destination:
        state = self._state_at(point)
        return Destination(Ending.RESTS, state.label, self._seen(point), state=state)

    def swinging(self, mean: Floats) -> Destination:
        return replace(self.plain(Ending.SWINGS, mean), state=self._state_at(mean))

    def seasonal(self, mean: Floats) -> Destination:
        state = self._state_at(mean)
        label = tr("seasonal cycle, {state}").format(state=state.label)
        return Destination(Ending.SEASONAL, label, self._seen(mean), state=state)

    def plain(self, kind: Ending, point: Floats, time: float = 0.0) -> Destination:
        """An end that is no state."""
        labels = {
            Ending.SWINGS: tr("lasting swings"),
            Ending.STOPS: tr("a stop at zero"),
            Ending.FAILS: tr("a blow-up"),
            Ending.UNDECIDED: tr("no clear end"),
        }
        return Destination(kind, labels[kind], self._seen(point), time=time)

    def repeating_yearly(self, mean: Floats, peaks: Floats) -> Destination:
        """The end of a run that starts each year in the same state. The seasons need not move it at all."""
        moves = (peaks > (1 + 1e-5) * abs(mean))[self.judged & (mean != 0)].any()
        return self.seasonal(mean) if moves else self.resting(mean)

    def at_rest(self, ends: Ends, index: int, start: Floats) -> Destination:
        """The end of a run whose state, or whose state at the start of each year, has ceased to change."""
        last = ends.states[index]
        mean = ends.means[index]
        if self.period:
            return self.repeating_yearly(mean, ends.peaks[index])
        return self.at_point(last, start, gone=mean == 0)

    def at_point(self, last: Floats, start: Floats, gone: Bools | bool = False) -> Destination:
        """The end of a run that has stopped at `last`."""
        gaps = self.gaps(last)
        if gaps.min(initial=np.inf) < _REACH:
            nearest = np.flatnonzero(gaps <= (1 + 1e-9) * gaps.min())
            found = max((self.equilibria[k] for k in nearest), key=lambda each: each.stable and gaps.min() > 0)
            if found.stability != "unstable" or (last == start)[self.judged].all():
                return self.settled(found)
            return replace(self.plain(Ending.UNDECIDED, last), balanced_on=found)
        point = np.where(gone, 0.0, last)
        if self.period == 0 and (unlisted := self._equilibrium_at(point)):
            return Destination(Ending.SETTLES, unlisted.label, unlisted.point, unlisted, unlisted.kind, unlisted=True)
        return self.resting(point)

    def _equilibrium_at(self, point: Floats) -> Equilibrium | None:
        """A stable equilibrium that no search has listed, as one beyond the variables' min and max."""
        model, params = self.system
        compiled = native(model)
        size = len(point)
        polished = np.where(self.judged, point, 0.0)
        sizes = abs(point) + self.spans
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

    def _seen(self, point: Floats) -> Floats:
        return np.where(self.judged, point, np.nan)

    def _state_at(self, point: Floats) -> StateName:
        state = dict(zip(self.model.variables, point.tolist(), strict=True))
        present = frozenset(name for name, value in state.items() if value != 0)
        return self.system.model.state_name(present, {**self.system.params, **state})
