"""Which states are stable, over a grid of two parameters."""

import functools
import math
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import numpy as np

from reefgui.analysis.steady.reduction import System, accumulators_of, check_unforced, reduced, slidings
from reefgui.analysis.steady.search_range import opened, sizes_over
from reefgui.base.arrays import Floats, Ints
from reefgui.base.checks import finite, interval, whole
from reefgui.base.errors import InputError
from reefgui.base.streams import core_count, final, in_parallel
from reefgui.base.translation import tr
from reefgui.models.expression import evaluate
from reefgui.models.library import ModelLike, load_model
from reefgui.models.model import Model, Values
from reefgui.models.native import native
from reefgui.models.parts import StateName
from reefgui.solvers.steady.characteristic import new_scratch
from reefgui.solvers.steady.plane import Side
from reefgui.solvers.steady.search import MAP_EFFORT, cost_of, full_effort, line_effort, new_search
from reefgui.solvers.steady.sharpness import may_turn_sharply
from reefgui.solvers.steady.singular import new_linearisation
from reefgui.solvers.steady.stable_states import NONE, Line, stable_along

MAX_CELLS = 1_000_000
# Room for the stable states of one cell, at first.
_USUAL_STABLE = 4
# In efforts: a map of few cells can afford to search each thoroughly.
_SPARE_EFFORT = 20_000
# A parameter's name, its lowest and highest value, and how many evenly spaced values.
Axis = tuple[str, float, float, int]
Result = TypeVar("Result")
# The first map has about so many cells along each axis, and the first cell of each line this share of its search.
_SKETCH_CELLS, _SKETCH_SHARE = 16, 0.15
_SECOND_STRIDE = 4
_BATCH_CELLS = 600


@dataclass(frozen=True)
class Region:
    states: tuple[StateName, ...]

    @property
    def stable(self) -> list[str]:
        """The names of the stable equilibria; a name comes twice if two share it."""
        return [state.name for state in self.states]

    @property
    def label(self) -> str:
        counts = Counter(state.label for state in self.states)
        labels = [
            tr("{state} ({count} kinds)").format(state=label, count=count) if count > 1 else label
            for label, count in counts.items()
        ]
        either = tr("{first} or {second}")
        return functools.reduce(lambda a, b: either.format(first=a, second=b), labels or [tr("no stable state")])


@dataclass(frozen=True, eq=False)
class StabilityMap:
    """`cells[j, i]` is the index in `regions` at `y[j]`, `x[i]`."""

    x_name: str
    y_name: str
    x: Floats
    y: Floats
    regions: list[Region]
    cells: Ints
    progress: float


def stability_map(
    model: ModelLike, x: Axis, y: Axis, params: Values | None = None, start: Values | None = None
) -> StabilityMap:
    """The stable states over a grid; an axis is (name, low, high, count). Noise is ignored.

    The start sets the totals that the equations conserve, and the scale of variables that have no bounds.
    """
    return final(stream_map(load_model(model), x, y, params, start, previews=False))


def _axis_values(model: Model, axis: Axis) -> Floats:
    name, low, high, count = axis
    model.parameter(name)
    count = whole(tr("The number of values of {name}").format(name=name), count, 1, MAX_CELLS)
    if count == 1 and low == high:
        return np.array([finite(tr("The value of {name}").format(name=name), low)])
    return np.linspace(*interval(name, low, high), count)


def checked_plane(model: Model, x: Side, y: Side, params: Values | None) -> dict[str, float]:
    """Every parameter at the lowest corner, once the plane is known to be usable."""
    if x[0] == y[0]:
        raise InputError(tr("The two axes need different parameters, but both are {name}.").format(name=x[0]))
    corners = [model.resolve_params({**(params or {}), x[0]: across, y[0]: up}) for across in x[1:] for up in y[1:]]
    return corners[0]


def stream_map(
    model: Model, x: Axis, y: Axis, params: Values | None = None, start: Values | None = None, *, previews: bool = True
) -> Iterator[StabilityMap]:
    """Ever finer maps, of which the first is a quick sketch. A cell not yet computed shows the coarse cell it lies in.

    Without `previews` no coarse cell is computed, and only the finished map is given.
    """
    grid = ParameterGrid(model, x, y, params, start, previews=previews)
    # States that differ only in their outcome are equal, so a region is known by its label too.
    regions: dict[tuple[Region, str], int] = {}
    cells = np.zeros((len(grid.y), len(grid.x)), np.int64)
    # The index of the region, by each stable state's mask and then each one's outcome.
    known: dict[tuple[int, ...], int] = {}
    for stride, lines, (masks, states), progress in grid.sweep(grid.stable_states):
        outcomes = grid.outcomes(stride, lines, states)
        rows = np.concatenate([masks, outcomes], axis=2).reshape(-1, 2 * masks.shape[2])
        # Neighbours are mostly alike, so only the first cell of each run is looked up.
        firsts = np.flatnonzero(np.append(True, (rows[1:] != rows[:-1]).any(axis=1)))
        keys = [tuple(row) for row in rows[firsts].tolist()]
        for key in keys:
            if key not in known:
                region = _region(grid.model, key)
                known[key] = regions.setdefault((region, region.label), len(regions))
        indices = np.repeat([known[key] for key in keys], np.diff(firsts, append=len(rows)))
        if grid.fill(cells, stride, lines, indices):
            yield StabilityMap(x[0], y[0], grid.x, grid.y, [region for region, _ in regions], cells.copy(), progress)


def state_of(model: Model, mask: int) -> StateName:
    """The name of an equilibrium, from a bit mask of the variables present."""
    return model.state_name(frozenset(name for i, name in enumerate(model.variables) if mask >> i & 1))


def _region(model: Model, key: tuple[int, ...]) -> Region:
    outcomes = list(model.outcomes.values())
    states = []
    for mask, outcome in zip(key[: len(key) // 2], key[len(key) // 2 :], strict=True):
        if mask == NONE:
            continue
        state = state_of(model, mask)
        if state.by_outcome and outcome != NONE:
            shown = outcomes[outcome]
            state = replace(state, label=shown.label, colour=shown.colour, outcome=shown.name)
        states.append(state)
    return Region(tuple(sorted(states, key=lambda state: (state.name, state.colour))))


class ParameterGrid:
    """The grid as lines. Where a parameter moves no equilibrium, as a delay, lines run along it."""

    def __init__(
        self,
        model: Model,
        x: Axis,
        y: Axis,
        params: Values | None,
        start: Values | None = None,
        *,
        previews: bool = True,
    ):
        self.x = _axis_values(model, x)
        self.y = _axis_values(model, y)
        if len(self.x) * len(self.y) > MAX_CELLS:
            reason = tr("That map has {count:,} cells; the limit is {limit:,}.")
            raise InputError(reason.format(count=len(self.x) * len(self.y), limit=MAX_CELLS))
        corner = checked_plane(model, x[:3], y[:3], params)
        ranges = [x[:3], y[:3]]
        if start:
            model.resolve_start(corner, start, allow_overfull=True)
        self._system = reduced(model, corner, start, ranges)
        self.model = model = self._system.model
        check_unforced(model)
        self._sizes = sizes_over(self._system, start, x[:3], y[:3])
        self._names = x[0], y[0]
        middle = {name: (low + high) / 2 for name, low, high in ranges}
        self._slidings = slidings(System(model, self._system.params | middle), start)
        self._sharp = may_turn_sharply(*self._system, ranges)
        self._slots = _USUAL_STABLE
        bounds = [bound for each in model.variables.values() for bound in (each.min, each.max)]
        moving = set().union(*(each.symbols for each in (*native(model).steady_equations, *bounds)))
        self._turned = y[0] not in moving
        axes = (x[0], self.x), (y[0], self.y)
        self._across, self._along = axes if self._turned else axes[::-1]
        self._same_states = self._along[0] not in moving
        self.shape = (len(self._across[1]), len(self._along[1]))
        sketch = max(self.shape) // _SKETCH_CELLS
        coarse = {each for each in (sketch, min(sketch // 2, _SECOND_STRIDE)) if previews and each > 1}
        self._strides = [*sorted(coarse, reverse=True), 1]

    def _batches(self, stride: int) -> list[range]:
        """A few of the lines at a time, and at least one batch for each core."""
        lines = range(0, self.shape[0], stride)
        count = _BATCH_CELLS * (3 if self._same_states else 1) * stride // self.shape[1]
        count = max(1, min(count, math.ceil(len(lines) / core_count())))
        return [lines[first : first + count] for first in range(0, len(lines), count)]

    def sweep(self, compute: Callable[[int, range], Result]) -> Iterator[tuple[int, range, Result, float]]:
        """Each stride and batch with its result, computed on all cores, and the share of the work done.

        No finer stride is begun until the last result of the one before has been taken.
        """
        lengths = {stride: len(range(0, self.shape[1], stride)) for stride in self._strides}
        total = sum(len(range(0, self.shape[0], stride)) * length for stride, length in lengths.items())
        done = 0
        for stride, length in lengths.items():
            batches = self._batches(stride)
            for lines, result in zip(batches, in_parallel(functools.partial(compute, stride), batches), strict=True):
                done += len(lines) * length
                yield stride, lines, result, done / total

    def fill(self, cells: np.ndarray, stride: int, lines: range, values: np.ndarray) -> bool:
        """Spread a batch's values over `cells`, which are by (y, x). Says whether every cell now has a value."""
        target = (cells.T if self._turned else cells)[lines[0] : lines[-1] + stride]
        spread = values.reshape(len(lines), -1).repeat(stride, axis=0).repeat(stride, axis=1)
        target[:] = spread[: len(target), : self.shape[1]]
        return stride < self._strides[0] or lines[-1] + stride >= self.shape[0]

    def params_on(self, stride: int, lines: range, system: System | None = None) -> dict[str, Floats]:
        """Every parameter as an array by (line, cell)."""
        varied = {self._across[0]: self._across[1][lines][:, None], self._along[0]: self._along[1][::stride]}
        values: dict[str, Any] = {**(system or self._system).params, **varied}
        return dict(zip(values, np.broadcast_arrays(*values.values()), strict=True))

    def cells_on(self, stride: int, lines: range, system: System | None = None) -> tuple[Floats, ...]:
        """By (line, cell): the packed parameters, the delays, the box and the variables' sizes."""
        (model, params) = system or self._system
        values = self.params_on(stride, lines, system)

        def columns(arrays: list[Floats]) -> Floats:
            result = np.empty((*values[self._along[0]].shape, len(arrays)))
            for index, array in enumerate(arrays):
                result[..., index] = array
            return result

        box, sizes = columns(model.box_evaluator(values)), self._sizes(*(values[name] for name in self._names))
        return (
            columns([values[name] for name, _ in native(model).slots]),
            columns([evaluate(delay, values) for delay in model.delays]),
            np.ascontiguousarray(opened(model, params, box, sizes)),
            sizes,
        )

    def outcomes(self, stride: int, lines: range, states: Floats) -> Ints:
        """By (line, cell, state): the index of the first outcome that holds there, if states are named so, or NONE."""
        found = np.full(states.shape[:3], NONE)
        if any(state.by_outcome for state in self.model.states):
            values = self._values_at(stride, lines, states)
            for index, outcome in reversed(list(enumerate(self.model.outcomes.values()))):
                found = np.where(evaluate(outcome.when, values), index, found)
        return found

    def _values_at(self, stride: int, lines: range, states: Floats) -> dict[str, Floats]:
        """Every parameter and variable, as arrays that broadcast by (line, cell, state)."""
        params = {name: each[..., None] for name, each in self.params_on(stride, lines).items()}
        return params | dict(zip(self.model.variables, np.moveaxis(states, -1, 0), strict=True))

    def stable_states(self, stride: int, lines: range, *, on_switches: bool = True) -> tuple[Ints, Floats]:
        """By (line, cell, state): a bit mask of the variables present, or NONE; and the state itself."""
        masks, states = self._stable_states(stride, lines, self._system)
        for sliding in self._slidings if on_switches else ():
            more, along = self._stable_states(stride, lines, sliding.system)
            applies = sliding.applies(self._values_at(stride, lines, along))
            masks = np.concatenate([masks, np.where(applies, more, NONE)], axis=2)
            states = np.concatenate([states, np.where(applies[..., None], along, np.nan)], axis=2)
        states[..., [name in accumulators_of(self.model) for name in self.model.variables]] = np.nan
        return masks, states

    def _stable_states(self, stride: int, lines: range, system: System) -> tuple[Ints, Floats]:
        model = system.model
        size = len(self.model.variables)
        slots = self._slots
        packed, delays, box, sizes = self.cells_on(stride, lines, system)
        masks = np.empty((*packed.shape[:2], slots), np.int64)
        states = np.empty((*masks.shape, size))
        search, back = (new_search(model, sharp=self._sharp) for _ in range(2))
        scratch = new_scratch(size)
        least = min(full_effort(search), _SPARE_EFFORT // cost_of(search) // (self.shape[0] * self.shape[1]))
        later = 0 if self._same_states else max(least, MAP_EFFORT)
        first = max(least, line_effort(search, later * masks.shape[1]))
        is_sketch = stride == self._strides[0] and stride > 1
        efforts = math.ceil(_SKETCH_SHARE * first) if is_sketch else first, later
        model_facts = (new_linearisation(model), len(model.conserved), 1 / model.until)
        for arrays in zip(packed, delays, box, sizes, masks, states, strict=True):
            if (most := stable_along(search, back, scratch, Line(*model_facts, *arrays), efforts)) > slots:
                self._slots = max(self._slots, 2 * most)
                return self._stable_states(stride, lines, system)
        return masks, states
