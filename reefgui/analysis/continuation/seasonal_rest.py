"""The states that seasons leave at rest, such as that with no stock or no disease, as branches of a diagram."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from reefgui.analysis.continuation.cycle_system import Member
from reefgui.analysis.continuation.cycle_walk import Event
from reefgui.analysis.continuation.family import Family
from reefgui.analysis.continuation.results import Branch
from reefgui.base.arrays import Floats, Ints
from reefgui.models.expression import ZERO, Evaluator, substitute
from reefgui.models.native import native
from reefgui.solvers.periodic.coordinates import Coordinates
from reefgui.solvers.periodic.floquet import floquet
from reefgui.solvers.steady.newton import ALMOST_ZERO

_SAMPLES = 81
# As a share of a variable's scale: a swing or a value that is only the error of a solution.
_STILL = 1e-7


def is_at_rest(family: Family, member: Member) -> bool:
    return bool((np.ptp(member.extremes[:, : family.size], axis=0) < _STILL * family.scale[:-1]).all())


def resting_branch(family: Family, members: Sequence[Member], *, stable: bool) -> Branch:
    """From cycles that were solved for, and turned out not to move."""
    states = np.array([member.state for member in members])
    states[abs(states) < _STILL * family.scale[:-1]] = 0.0
    middle = members[len(members) // 2].orbit
    multipliers = floquet(middle) if middle and not stable else None
    unstable = 0 if stable else max(1, (multipliers and multipliers.unstable) or 1)
    return _branch(family, np.array([member.at for member in members]), states, np.full(len(members), unstable))


def _branch(family: Family, at: Floats, states: Floats, unstable: Ints) -> Branch:
    present = (name for name, column in zip(family.model.variables, states.T, strict=True) if column.any())
    state = family.model.state_name(frozenset(present))
    stability = ["unstable" if count else "stable" for count in unstable]
    return Branch(state.name, state.label, state.colour, at, family.shown(states.T), stability, unstable == 0, unstable)


class Extinction:
    """The state without any population, in a model that has nothing else, where no cycle is left to solve for.

    Its multipliers are the populations' growth in a year when rare. `branches` is empty in any other model.
    """

    def __init__(self, family: Family):
        self._family = family
        self.branches: list[Branch] = []
        self.events: list[Event] = []
        model = family.model
        per_head = [each for each in native(model).per_head_equations if each]
        self._coordinates = Coordinates(model, np.zeros(family.size))
        if len(self._coordinates.free) or not family.contains(np.append(np.zeros(family.size), family.low)):
            return
        # Each arrives alone, so that a ratio of two has its limit.
        others = [dict.fromkeys(model.variables.keys() - {name}, ZERO) for name in model.variables]
        self._per_head = Evaluator([substitute(*each) for each in zip(per_head, others, strict=True)])
        values = np.linspace(family.low, family.high, _SAMPLES)
        growth = np.array([self._growth(value) for value in values])
        # At an end of the range a pulse may lose its meaning, as one every 0 years does.
        defined = ~np.isnan(growth).any(axis=1)
        if defined[1:-1].all():
            self._find_events(values[defined], growth[defined])
            self._draw_branches(values)

    def _growth(self, value: float) -> Floats:
        """The mean growth per head of each population."""
        family = self._family
        params = family.params_at(value)
        seasons = family.required_seasons
        year = seasons(params)
        if year.pulses is None:
            return np.full(family.size, np.nan)
        growth = seasons.means(self._per_head, params | dict.fromkeys(family.model.variables, ALMOST_ZERO))
        for phase, event in year.pulses:
            growth += self._coordinates.jump(event, np.empty(0), params, phase * year.length).growth / year.length
        # A harvest of everything leaves minus infinity, which no search for a root could use.
        return growth.clip(-1e100, 1e100)

    def _find_events(self, values: Floats, growth: Floats) -> None:
        from scipy.optimize import brentq

        family = self._family
        for k, invader in np.argwhere(np.diff(growth > 0, axis=0)).tolist():
            value = brentq(
                lambda at, i=invader: self._growth(at)[i], values[k], values[k + 1], xtol=1e-13 * np.ptp(values)
            )
            # At an end of the range nothing changes within it.
            if min(value - family.low, family.high - value) > 1e-9 * family.scale[-1]:
                others_decline = bool((np.delete(self._growth(value), invader) < 0).all())
                stable_side = 1 if growth[k, invader] > 0 else -1
                member = self._member(value)
                self.events.append(Event("transcritical", member, None, stable_side, others_decline, invader))

    def _member(self, value: float) -> Member:
        family = self._family
        params = self._family.params_at(value)
        state = np.zeros(family.size)
        outputs = family.model.output_values(params, dict(zip(family.model.variables, state, strict=True)))
        return Member(
            value, family.required_seasons(params).length, np.tile([*state, *outputs.values()], (2, 1)), state
        )

    def _draw_branches(self, values: Floats) -> None:
        family = self._family
        for low, high in pairwise(sorted({family.low, family.high, *(event.member.at for event in self.events)})):
            at = np.concatenate([[low], values[(low < values) & (values < high)], [high]])
            growth = self._growth((low + high) / 2)
            # Where a population only breaks even, the first order cannot tell.
            if (growth > 0).any() or (growth < -1e-12 / family.model.until).all():
                unstable = np.full(len(at), np.count_nonzero(growth > 0))
                self.branches.append(_branch(family, at, np.zeros((len(at), family.size)), unstable))
