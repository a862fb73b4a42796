"""The equilibria of a model as curves in its variables and one parameter.

A point is an array of the variables followed by the parameter. A face is a bit mask of the variables pinned
at zero. On each face the other equations are taken per head, so its curves pass smoothly through the places
where they cross another face's.
"""

import functools
import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from reefgui.analysis.attractors.variants import with_constant_past
from reefgui.analysis.continuation.arclength import Solution, Step, System, solve_dense
from reefgui.analysis.continuation.seasons import Seasons
from reefgui.analysis.steady import reduction
from reefgui.analysis.steady.reduction import accumulators_of, has_total_in_transit, source_of
from reefgui.analysis.steady.roots import members_of
from reefgui.analysis.steady.search_range import bounded, plot_spans
from reefgui.base.arrays import Floats, Ints
from reefgui.base.checks import interval
from reefgui.base.errors import InputError
from reefgui.base.translation import tr
from reefgui.models.derivative import derivative
from reefgui.models.expression import Node, evaluate, symbol
from reefgui.models.model import Model, Values
from reefgui.models.native import call, native
from reefgui.solvers.steady.newton import ALMOST_ZERO
from reefgui.solvers.steady.plane import limits_of
from reefgui.solvers.steady.search import DIAGRAM_EFFORT, find_all, full_effort, new_search
from reefgui.solvers.steady.sharpness import may_turn_sharply
from reefgui.solvers.steady.singular import jacobians

# A parameter's name with its lowest and highest value.
Vary = tuple[str, float, float]
# The push off an equilibrium, as a share of a variable's plotted range.
_PUSH = 0.01
_NEWTON_STEPS = 6
_SLICES = 400
# Every so many slices get a full search.
_THOROUGH_EVERY = 50
_NARROWEST, _WIDEST = 1e-7, 1e8
# In the family's units: the longest step that may pass a crossing, and the first after a kink.
OVER_A_CROSSING, _ROUND_A_CORNER = 1e-4, 1e-7
# The cosine of the most that a curve may turn in one step.
_STRAIGHT_ENOUGH = math.cos(0.12)


class Family:
    """A model with one parameter free. `scale` is the extent of each axis. It is not for sharing between threads.

    `model` has bounds in place of guessed ones, the totals of `start`, and its accumulators held still. It has
    `seasons` if its equations depend on time, and then only cycles.
    """

    def __init__(self, model: Model, vary: Vary, params: Values | None, start: Values | None = None):
        name, low, high = vary
        self.name = name
        self.symbol = model.parameter(name).symbol
        self.start = start
        self.low, self.high = interval(name, low, high)
        if self.high - self.low < _NARROWEST * max(abs(self.low), abs(self.high), 1e-100):
            text = tr("The range of {name} is too narrow: its ends must differ in the first seven digits.")
            raise InputError(text.format(name=name))
        # A wide range must still show what happens at the parameter's usual size.
        self._usual = max(1.0, abs(model.defaults[self.name]), self.low, -self.high)
        if self.high - self.low > _WIDEST * self._usual:
            text = tr("The range of {name} is too wide: it may span at most {limit:g}.")
            raise InputError(text.format(name=name, limit=_WIDEST * self._usual))
        ends = [model.resolve_params({**(params or {}), name: end}) for end in (self.low, self.high)]
        model, self.params = bounded(model, ends[0], start, [(name, self.low, self.high)])
        # A run has the total of a state at rest only if its past is that state too.
        self.model = model = with_constant_past(model) if has_total_in_transit(model) else model
        self.size = len(model.variables)
        self.scale = np.append(np.ones(self.size), self.high - self.low)
        self.row_sizes = np.ones(self.size)
        self._finest = 1e-2 * self.scale
        self._finest[-1] = min(self._finest[-1], self._usual)
        self.seasons = (
            Seasons(reduction.System(model, self.params), (name, self.low, self.high))
            if model.depends_on_time
            else None
        )
        compiled = native(model)
        self.per_head = [i for i, equation in enumerate(compiled.per_head_equations) if equation]
        self._packed = compiled.pack(self.params)
        self._slot = compiled.slot_symbols.index(name)
        self._limits = limits_of(model)
        self._limits_at = (math.nan, np.empty(0))

    @functools.cached_property
    def _equations(self) -> int:
        return _compile(self.model, self.name)

    @property
    def required_seasons(self) -> Seasons:
        if self.seasons is None:
            raise TypeError("This family has no seasons.")
        return self.seasons

    def _delays_and_box(self, value: float) -> Floats:
        if value != self._limits_at[0]:
            self._packed[self._slot] = value
            shape = (len(self.model.delays) + 2 * self.size,)
            self._limits_at = value, call(self._limits, self.scale, self._packed, shape)
        return self._limits_at[1]

    def delays(self, value: float) -> Floats:
        return self._delays_and_box(value)[: len(self.model.delays)]

    def _box(self, value: float) -> Floats:
        return self._delays_and_box(value)[len(self.model.delays) :]

    def params_at(self, value: float) -> dict[str, float]:
        return {**self.params, self.name: float(value)}

    def state(self, point: Floats) -> dict[str, float]:
        return dict(zip(self.model.variables, (point[:-1] + 0.0).tolist(), strict=True))

    def shown(self, values: Floats) -> dict[str, Any]:
        """By name, from a row for each variable and perhaps each output. An accumulator has no value."""
        hidden = accumulators_of(self.model)
        rows = values.tolist() if values.ndim == 1 else values
        return {
            name: row * (math.nan if name in hidden else 1) for name, row in zip(self.model.series, rows, strict=False)
        }

    def pushed(self, value: float, state: Floats, strength: Floats | float) -> Floats:
        """A start for a run. Absent variables are brought in too: what they would upset does not last."""
        model = self.model
        params = self.params_at(value)
        push = strength * _PUSH * plot_spans(model, params) * np.linspace(1, 0.6, len(state))
        floor = [0.0 if each.nonnegative else -np.inf for each in model.variables.values()]
        values = dict(zip(model.variables, (np.maximum(state, floor) + push).tolist(), strict=True))
        # A run keeps the total it starts with, so the push must not change that. A total may not be linear.
        for total in model.conserved * _NEWTON_STEPS:
            start = model.variables[total.variable].start
            settled = symbol(total.variable) - total.excess / derivative(total.excess, total.variable)
            follows = not start.symbols.isdisjoint(model.variables) and total in source_of(model).conserved
            values[total.variable] = float(evaluate(start if follows else settled, {**params, **values}))
        return np.array(list(values.values()))

    def bounds(self, value: float) -> tuple[Floats, Floats]:
        """The least and the greatest point, with the variables' box as it is at this value."""
        box = self._box(value).tolist()
        return np.array([*box[: self.size], self.low]), np.array([*box[self.size :], self.high])

    def contains(self, point: Floats) -> bool:
        (low, high) = self.bounds(point[-1])
        slack = 1e-12 * self.scale
        return self.low <= point[-1] <= self.high and bool(((low - slack <= point) & (point <= high + slack)).all())

    def units(self, points: Floats) -> Floats:
        """What counts as a distance of 1 along each axis. It shrinks towards zero, where detail crowds."""
        return np.minimum(self.scale, 10 * abs(points) + self._finest)

    def tidied_value(self, value: float) -> float:
        """With zero in place of the error of a cycle's solution."""
        return value if abs(value) > 1e-7 * self._finest[-1] else 0.0

    def coarse_unit(self, value: float) -> float:
        """As `parameter_unit`, for steps that are costly. It shrinks towards zero only in a very wide range, and
        stays large in a very narrow one, which would otherwise sharpen every fold into a corner."""
        return float(max(min(self.scale[-1], 10 * abs(value) + 30 * self._finest[-1]), 0.05 * abs(value)))

    def parameter_unit(self, value: float) -> float:
        return float(min(self.scale[-1], 10 * abs(value) + self._finest[-1]))

    def distance(self, first: Floats, second: Floats) -> float:
        return float(abs((first - second) / self.units(first)).max())

    def equations(self, point: Floats) -> Floats:
        """(n, n + 2): each equation's slopes by the variables and by the parameter, then its value."""
        self._packed[self._slot] = point[-1]
        shape = (self.size, self.size + 2)
        rows = call(self._equations, point, self._packed, shape)
        if math.isnan(rows[:, -1].sum()):
            # 0/0 is taken as its limit: for an absent variable as it alone arrives, and otherwise as all of them do.
            absent = np.append(point[:-1] == 0, False)
            for i in np.flatnonzero(np.isnan(rows[:, -1])):
                arriving = np.arange(len(point)) == i if absent[i] else absent
                rows[i] = call(self._equations, np.where(arriving, ALMOST_ZERO, point), self._packed, shape)[i]
                # The hair by which they arrive must not push a state off zero.
                if abs(rows[i, -1]) < math.sqrt(ALMOST_ZERO):
                    rows[i, -1] = 0.0
        return rows

    def matrices(self, point: Floats) -> Floats:
        """The Jacobians (1 + delays, n, n) by the present state and each delayed one."""
        self._packed[self._slot] = point[-1]
        return jacobians(self.model, point, self._packed)

    def _slices(self) -> Floats:
        """The values at which equilibria are sought: evenly spread, and closer together towards zero."""
        width = self.high - self.low
        # The offset keeps them off round numbers, which is where a textbook model has its bifurcations.
        even = self.low + width * (np.arange(_SLICES) + 0.382) / _SLICES
        small = np.geomspace(1.1e-4 * self._finest[-1], 0.021 * width, 60)
        values = np.concatenate([even, small, -small, [self.low, self.high]])
        return np.unique(values[(self.low <= values) & (values <= self.high)])

    def stream_seeds(self) -> Iterator[Floats]:
        """The equilibria at each slice, as rows of points."""
        sharp = may_turn_sharply(self.model, self.params, [(self.name, self.low, self.high)])
        search = new_search(self.model, sharp=sharp)
        count = 0
        for index, value in enumerate(self._slices()):
            # The tip of a fold may reach into the range by less than one slice, and show at the end alone.
            thorough = index % _THOROUGH_EVERY == 1 or value in (self.low, self.high)
            effort = full_effort(search) if thorough else DIAGRAM_EFFORT
            self._packed[self._slot] = value
            count = find_all(search, self._packed, self._box(value), effort, count, index)
            yield np.column_stack([search.found[:count], np.full(count, value)])

    def fit_scale(self, seeds: Floats) -> None:
        """Measure each variable by its equilibria, since a model's box may be far larger than they are."""
        low, high = self.bounds(float(np.median(seeds[:, -1])))
        width = (high - low)[:-1]
        spread = np.ptp(seeds[:, :-1], axis=0)
        spread = np.maximum(spread, 0.1 * abs(seeds[:, :-1]).max(axis=0))
        self.scale[:-1] = np.where(spread > 1e-9 * width, spread, np.where(width > 0, width, 1.0))
        for i, sizes in enumerate(abs(seeds.T[:-1])):
            sizes = sizes[sizes > 1e-12 * self.scale[i]]
            usual = np.median(sizes) if len(sizes) else np.inf
            self._finest[i] = np.clip(0.1 * usual, 1e-6 * self.scale[i], 1e-2 * self.scale[i])

        if self.seasons:
            return
        # A conserved total and a rate can differ by any factor.
        samples = seeds[:: 1 + len(seeds) // 20]
        rows = np.array([abs(self.equations(each)[:, :-1] * self.units(each)).max(axis=1) for each in samples])
        usual = np.quantile(np.where(np.isfinite(rows), rows, 0.0), 0.75, axis=0)
        self.row_sizes = np.where(usual > 0, usual, usual.max() or 1.0)

    def faces_of(self, points: Floats) -> Ints:
        return (points[:, self.per_head] == 0) @ (1 << np.array(self.per_head, dtype=np.int64))


class Face(System):
    """The equilibria whose variables in `mask` are zero."""

    first_step, longest_step, shortest_step, most_steps = 1 / 600, 1 / 150, 1e-10, 20_000

    def __init__(self, family: Family, mask: int):
        self.family = family
        self.mask = mask
        self.pinned = members_of(mask)
        self.slack = np.append(np.full(family.size, System.slack), 0.0)
        self._rows = np.array([i for i in range(family.size) if not mask >> i & 1], dtype=np.int64)
        self._axes = np.append(self._rows, family.size)
        self._block = np.ix_(self._rows, np.append(self._axes, family.size + 1))

    def units(self, point: Floats) -> Floats:
        return self.family.units(point)

    def norm(self, move: Floats) -> float:
        return float(abs(move).max())

    def bounds(self, point: Floats) -> tuple[Floats, Floats]:
        return self.family.bounds(point[-1])

    def solve(self, point: Floats, normal: Floats, units: Floats) -> Solution | None:
        rows = self.family.equations(point)[self._block]
        found = solve_dense(rows[:, :-1] * units[self._axes], rows[:, -1], normal[self._axes])
        return found and Solution(self._embedded(found.error), self._embedded(found.direction), found.matrix)

    def accepts(self, last: Step, step: Step, length: float, bend: float) -> bool:
        units = self.units(last.point)
        old = last.tangent / units
        new = step.tangent / units
        if bend > 0.1 or old @ new < _STRAIGHT_ENOUGH * math.sqrt((old @ old) * (new @ new)):
            return False
        if step.determinant * last.determinant >= 0:
            return True
        # A long step that seems to pass a crossing may have leapt the gap between two curves that nearly touch.
        # At a crossing the determinant also fades away first, while at the tip of a sharp corner it leaps.
        earlier = (
            self.step_at(last.point - 20 * length * last.tangent, last.tangent) if length <= OVER_A_CROSSING else step
        )
        return earlier is None or abs(earlier.determinant) > 2 * max(abs(last.determinant), abs(step.determinant))

    def past_corner(self, last: Step) -> tuple[Step, float] | None:
        """Past a kink from min, max or abs, where the curve may turn by any angle."""
        beyond = self.null_directions(last.point + _ROUND_A_CORNER * last.tangent)[0][0]
        for onwards in (beyond, -beyond) if beyond.any() else ():
            guess = last.point + 100 * _ROUND_A_CORNER * onwards
            step = self.step_to(guess, onwards)
            if step is None or self.distance(guess, step.point) > _ROUND_A_CORNER:
                continue
            # Where the slopes are as before, the way leads back along the same curve.
            old, new = (self.family.equations(each.point)[self._block][:, :-1] for each in (last, step))
            changed = (abs(new - old) > 0.05 * (abs(new) + abs(old))).any()
            turned = self.distance(step.point, step.point + step.tangent + last.tangent)
            if (turned > 0.05 or (changed and step.determinant * last.determinant > 0)) and self.family.contains(
                step.point
            ):
                return step, _ROUND_A_CORNER
        return None

    def null_directions(self, point: Floats) -> tuple[Floats, float]:
        """Directions as rows, those that change the equations least first, and how far from singular they are."""
        units = self.family.units(point)[self._axes]
        jacobian = self.family.equations(point)[self._block][:, :-1] * units
        if not np.isfinite(jacobian).all():
            return np.zeros((2, len(point))), 0.0
        if not len(jacobian):
            return self._embedded(units)[None], 1.0
        jacobian /= self.family.row_sizes[self._rows, None]
        norms = np.linalg.norm(jacobian, axis=1, keepdims=True)
        _, gains, directions = np.linalg.svd(jacobian / np.maximum(norms, 1e-6 * norms.max() + 1e-300))
        return np.array([self._embedded(each * units) for each in directions[::-1]]), float(gains[-1])

    def _embedded(self, values: Floats) -> Floats:
        whole = np.zeros(self.family.size + 1)
        whole[self._axes] = values
        return whole


@functools.lru_cache(maxsize=64)
def _compile(model: Model, name: str) -> int:
    """The address of the function behind `Family.equations`."""
    compiled = native(model)
    pairs = zip(compiled.per_head_equations, compiled.steady_equations, strict=True)
    roots: list[Node] = []
    for per_head, whole in pairs:
        equation = per_head or whole
        roots += [*(derivative(equation, by) for by in (*model.variables, name)), equation]
    return compiled.compile(roots)
