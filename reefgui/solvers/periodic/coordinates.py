"""A model's equations in the coordinates in which a cycle is solved for.

A population, which multiplies its own rate, is taken as its logarithm, so that a trough of 1e-200 is as well resolved
as a peak; or it is absent, and only its growth per head is kept.
"""

import functools
from typing import NamedTuple

import numpy as np

from reefgui.base.arrays import Floats
from reefgui.jit import call_native, kernel
from reefgui.models.derivative import PIECEWISE_CONSTANT, derivative
from reefgui.models.expression import Evaluator, apply, symbol, walk
from reefgui.models.factors import divide_out
from reefgui.models.model import Model, Values
from reefgui.models.native import native
from reefgui.models.parts import StateEvent
from reefgui.solvers.periodic.year import is_timed
from reefgui.solvers.steady.newton import ALMOST_ZERO


class Rates(NamedTuple):
    """At each of many times: the rates (coordinates), their `slopes` (coordinates, 1 + delays, coordinates) by the
    present and each delayed state, the `growth` per head of each absent population, and the `excess` of each
    conserved total with its slopes (totals, coordinates)."""

    values: Floats
    slopes: Floats
    growth: Floats
    excess: Floats
    excess_slopes: Floats


class Jump(NamedTuple):
    """What an event adds to the coordinates, its `slopes` (coordinates, coordinates) by those just before it, and what
    it adds to the logarithm of each absent population."""

    values: Floats
    slopes: Floats
    growth: Floats


class Coordinates:
    """`signs` has the sign of each population, which no run can change, or 0 if it is absent."""

    def __init__(self, model: Model, signs: Floats):
        self.model = model
        self._equations = _equations(model)
        self.signs = np.where(self._equations.populations, signs, 1.0)
        self.absent = np.flatnonzero(self.signs == 0)
        self.free = np.flatnonzero(self.signs)
        self.logarithmic = self._equations.populations[self.free]
        self.can_switch = self._equations.switches is not None
        # The coordinate that each conserved total settles.
        self.settled = np.searchsorted(self.free, self._equations.settled)

    def with_sign(self, variable: int, sign: float) -> "Coordinates":
        return Coordinates(self.model, np.where(np.arange(len(self.signs)) == variable, sign, self.signs))

    def of(self, states: Floats) -> Floats:
        free = states[..., self.free]
        return np.where(self.logarithmic, np.log(np.maximum(abs(free), 1e-300)), free)

    def states(self, values: Floats) -> Floats:
        states = np.zeros((*values.shape[:-1], len(self.signs)))
        states[..., self.free] = np.where(
            self.logarithmic, self.signs[self.free] * np.exp(values.clip(None, 700)), values
        )
        return states

    def rates(self, values: Floats, params: Values, times: Floats) -> Rates:
        """`values` is (times, 1 + delays, coordinates): the present, then the past at each delay."""
        states = self.states(values)
        size = len(self.signs)
        count = len(self.free)
        out = np.empty((len(times), size + len(self.settled), 1 + values.shape[1] * size))
        _call_each(self._equations.address, times, states, native(self.model).pack(params), out)
        rows = out[:, np.append(self.free, np.arange(size, out.shape[1]))]
        slopes = rows[..., 1:].reshape(*rows.shape[:2], -1, size)[..., self.free]
        stretch = np.where(self.logarithmic, states[..., self.free], 1.0)[:, None]
        # A population that has underflowed to zero acts on nothing, even through a root.
        slopes = np.where(stretch == 0, 0.0, slopes) * stretch
        growth = out[:, self.absent, 0]
        # The growth of one that holds a ratio of absent populations is its limit as it alone arrives.
        for column in np.flatnonzero(np.isnan(growth).any(axis=0)):
            arriving = states.copy()
            beside = np.empty_like(out)
            arriving[..., self.absent[column]] = ALMOST_ZERO
            _call_each(self._equations.address, times, arriving, native(self.model).pack(params), beside)
            growth[:, column] = beside[:, self.absent[column], 0]
        return Rates(rows[:, :count, 0], slopes[:, :count], growth, rows[:, count:, 0], slopes[:, count:, 0])

    def jump(self, event: int, values: Floats, params: Values, time: float) -> Jump:
        """That of a timed event, an index in `Model.events`, from the coordinates `values`."""
        state = self.states(values)
        known = {**params, **dict(zip(self.model.variables, state, strict=True)), "t": time}
        rows = np.array(self._equations.jumps[event](known), dtype=float).reshape(len(state), -1)
        stretch = np.where(self.logarithmic, state[self.free], 1.0)
        slopes = rows[self.free, 1:][:, self.free] * stretch
        return Jump(rows[self.free, 0], slopes, rows[self.absent, 0])

    def switches(self, values: Floats, params: Values, times: Floats) -> bool:
        """Whether the equations jump somewhere along these values, which are as for `rates`."""
        if self._equations.switches is None:
            return False
        compiled = native(self.model)
        states = self.states(values).reshape(len(times), -1)
        known = dict(zip(compiled.slot_symbols, compiled.pack(params), strict=True))
        known |= dict(zip(compiled.state_symbols, states.T, strict=True))
        return any(np.ptp(each) > 0 for each in self._equations.switches({**known, "t": times}))


class _Equations:
    """`address` is that of a function that gives each rate, per head for a population, and the excess of each
    conserved total, each followed by its slopes. `jumps` give the same for what each timed event adds."""

    def __init__(self, model: Model):
        names = model.variable_names
        compiled = native(model)
        self.settled = [names.index(total.variable) for total in model.conserved]
        per_head = [None if i in self.settled else divide_out(model.rates[i], name) for i, name in enumerate(names)]
        timed = {index: event for index, event in enumerate(model.events) if is_timed(model, event)}
        for name, value in (pair for event in timed.values() for pair in event.assignments.items()):
            # One that is restocked does not stay absent.
            if not divide_out(value, name):
                per_head[names.index(name)] = None
        self.populations = np.array([each is not None for each in per_head])
        rates = [own or whole for own, whole in zip(per_head, model.rates, strict=True)]
        rates += [total.excess for total in model.conserved]
        self.address = compiled.compile(
            [each for rate in rates for each in (rate, *(derivative(rate, by) for by in compiled.state_symbols))]
        )
        self.jumps = {index: self._jump(model, event) for index, event in timed.items()}
        # A jump at a set time of year is a corner of the mesh, not a switch.
        steps = [each for each in walk(model.rates) if each.op in PIECEWISE_CONSTANT]
        switches = [each for each in steps if not each.symbols.isdisjoint(compiled.state_symbols)]
        self.switches = Evaluator(switches) if switches else None

    def _jump(self, model: Model, event: StateEvent) -> Evaluator:
        roots = []
        for name, is_population in zip(model.variables, self.populations, strict=True):
            after = event.assignments.get(name, symbol(name))
            factor = divide_out(after, name) if is_population else None
            change = apply("log", factor) if factor else after - symbol(name)
            roots += [change, *(derivative(change, by) for by in model.variables)]
        return Evaluator(roots)


_equations = functools.lru_cache(maxsize=32)(_Equations)


@kernel()
def _call_each(address: int, times: Floats, states: Floats, params: Floats, out: Floats) -> None:
    for row in range(len(times)):
        call_native(address, times[row], states[row], params, out[row])
