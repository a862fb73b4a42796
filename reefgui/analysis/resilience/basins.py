"""Basins of attraction over a plane of starts, and the line that divides them."""

from collections.abc import Generator, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from reefgui.analysis.attractors.destination import Destination
from reefgui.analysis.attractors.landscape import Landscape
from reefgui.analysis.contours import contour
from reefgui.base.arrays import Bools, Floats, Ints
from reefgui.base.errors import InputError
from reefgui.base.streams import in_parallel
from reefgui.base.translation import tr
from reefgui.models.expression import evaluate
from reefgui.models.model import COVER_SLACK, Values
from reefgui.solvers.adaptive.destinations import UNDECIDED

CELLS = 200
_STEPS_A_CELL = 20_000
# Away from the borders a small error changes nothing.
_RTOL, _FILL_RTOL = 1e-5, 1e-4
_STRIDES = (16, 8, 4, 2, 1)
# From this stride up every cell is followed. Below it the borders come first.
_WHOLE_STRIDE = 8
# In solver steps: a chunk of work, all that the borders may take, and all that the cells between them may.
_CHUNK, _BORDER_BUDGET, _FILL_BUDGET = 40_000, 20_000_000, 2_000_000
_HALVINGS = 4
# The code of a cell that has no result yet.
_UNKNOWN = -100


@dataclass(frozen=True, eq=False)
class Basins:
    """`cells[j, i]` is the index in `destinations` of the start at `y[j]`, `x[i]`, or −1 where none can be.

    `border` is rows x, y, with NaN between its pieces. `fixed` gives the variables off the plane. `followed` is
    the share of the cells that were run; each of the others lies among cells that agree, and takes their result.
    """

    x: Floats
    y: Floats
    cells: Ints
    destinations: list[Destination]
    border: Floats
    fixed: dict[str, float]
    followed: float
    progress: float

    @property
    def shares(self) -> Floats:
        """Of all possible starts, for each of `destinations`."""
        counts = np.bincount(self.cells[self.cells >= 0], minlength=len(self.destinations))
        return counts / max(1, counts.sum())


def starts_with(landscape: Landscape, start: Values, varied: Mapping[str, Floats]) -> tuple[Floats, Bools]:
    """Whole states (…, n) in which `varied` replace part of `start`, and which of them are possible."""
    model = landscape.model
    params = landscape.params
    resolved = model.resolve_start(params, start)
    values: dict[str, Any] = {name: resolved[name] for name in resolved if name in model.free_variables}
    values |= varied
    for name, variable in model.variables.items():
        if name not in values:
            value = evaluate(variable.start, {**params, **values})
            values[name] = np.maximum(value, 0.0) if variable.cover else value
    states = np.stack(np.broadcast_arrays(*(values[name] for name in model.variables)), axis=-1).astype(float)
    floored = [each.nonnegative or each.cover for each in model.variables.values()]
    possible = np.isfinite(states).all(axis=-1) & (states[..., floored] >= 0).all(axis=-1)
    return states, possible & (model.fullest_cover(values) <= 1 + COVER_SLACK)


def stream_basins(
    landscape: Landscape,
    axes: Sequence[str],
    start: Values | None = None,
    cells: int = CELLS,
    ranges: Sequence[tuple[float, float]] = (),
) -> Iterator[Basins | None]:
    """Ever finer basins over `ranges` of one or two variables, by default the plotted ones.

    The other variables are as in `start`. With one axis there are two equal rows. None is a chance to cancel.
    """
    starts = _Starts(landscape, axes, start or {}, cells, ranges)
    codes = np.full(starts.possible[:: _STRIDES[0], :: _STRIDES[0]].shape, _UNKNOWN, np.int64)
    for level, stride in enumerate(_STRIDES):
        possible = starts.possible[::stride, ::stride]
        followed = starts.followed[::stride, ::stride]
        codes = _enlarged(codes, 2, possible.shape) if level else codes
        while stride >= _WHOLE_STRIDE or starts.steps < _BORDER_BUDGET:
            wanted = possible & ~followed & (stride >= _WHOLE_STRIDE or _doubtful(codes, possible))
            if not wanted.any():
                break
            codes[wanted] = yield from starts.follow(starts.states[::stride, ::stride][wanted])
            followed |= wanted
        if stride > 1:
            yield starts.result(_enlarged(codes, stride, starts.possible.shape), (level + 1) / (len(_STRIDES) + 2))
    border = yield from starts.border(codes)
    rest = starts.possible & ~starts.followed
    if rest.any() and rest.sum() * starts.steps_a_run < _FILL_BUDGET:
        yield starts.result(codes, 1 - 1 / (len(_STRIDES) + 2), border)
        guessed = codes.copy()
        codes[rest] = yield from starts.follow(starts.states[rest], _FILL_RTOL)
        starts.followed |= rest
        if (codes != guessed).any():
            border = yield from starts.border(codes)
    yield starts.result(codes, 1.0, border)


def _enlarged(codes: Ints, factor: int, shape: tuple[int, ...]) -> Ints:
    return codes.repeat(factor, axis=0).repeat(factor, axis=1)[: shape[0], : shape[1]]


def _doubtful(codes: Ints, possible: Bools) -> Bools:
    """The cells with no result, or with a neighbour whose result differs."""
    rows, columns = codes.shape
    around = np.pad(codes, 1)
    counts = np.pad(possible, 1)
    doubtful = codes == _UNKNOWN
    for j, i in np.ndindex(3, 3):
        window = np.s_[j : j + rows, i : i + columns]
        doubtful |= counts[window] & (around[window] != codes)
    return doubtful


class _Starts:
    """The start of each cell, which of them have been followed, and the steps that took."""

    def __init__(
        self,
        landscape: Landscape,
        axes: Sequence[str],
        start: Values,
        cells: int,
        ranges: Sequence[tuple[float, float]],
    ):
        model = landscape.model
        for name in axes:
            if model.variable(name).name not in model.free_variables:
                reason = tr(
                    "The start of “{name}” follows from the other variables. Put those on the axes to see the basins."
                )
                raise InputError(reason.format(name=model.variables[name].label))
        self.landscape = landscape
        self.axes = axes
        self.start = start
        ranges = ranges or [landscape.shown_range(name) for name in axes]
        # Just off the centres, so that no row of cells lies along the border of a symmetric model.
        centres = [
            low + (np.arange(cells) + offset) / cells * (high - low)
            for (low, high), offset in zip(ranges, (0.4999, 0.4997), strict=False)
        ]
        self.x = centres[0]
        self.y = centres[1] if len(axes) > 1 else np.array([-0.5, 0.5])
        self.states, self.possible = self._states_at(*np.meshgrid(self.x, self.y))
        self.followed = np.zeros_like(self.possible)
        self.steps = self._runs = 0
        resolved = model.resolve_start(landscape.params, start)
        self._fixed = {n: v for n, v in resolved.items() if n not in axes and n in model.free_variables}

    @property
    def steps_a_run(self) -> float:
        return self.steps / self._runs if self._runs else _STEPS_A_CELL / 10

    def _states_at(self, x: Floats, y: Floats) -> tuple[Floats, Bools]:
        return starts_with(self.landscape, self.start, dict(zip(self.axes, (x, y), strict=False)))

    def follow(self, states: Floats, rtol: float = _RTOL) -> Generator[None, None, Ints]:
        size = max(1, round(_CHUNK / max(self.steps_a_run, 20)))
        chunks = [states[first : first + size] for first in range(0, len(states), size)]
        parts = []
        for ends in in_parallel(lambda chunk: self.landscape.follow(chunk, rtol, _STEPS_A_CELL), chunks):
            parts.append(ends.codes)
            self.steps += int(ends.steps.sum())
            self._runs += len(ends.codes)
            yield None
        return np.concatenate(parts)

    def border(self, codes: Ints) -> Generator[None, None, Floats]:
        """Traced between unlike cells, then moved to its place between each pair by bisection."""
        hidden = ~self.possible | (codes == UNDECIDED) | (codes == _UNKNOWN)
        pieces = [np.empty((0, 2))]
        for code in np.unique(codes[~hidden])[:-1]:
            if len(line := contour(np.ma.masked_array(codes == code, hidden, float), 0.5)):
                pieces += [line, np.full((1, 2), np.nan)]
            hidden = hidden | (codes == code)
        indices = np.concatenate(pieces).T
        real = np.isfinite(indices[0])
        pair = [side(indices[:, real]).astype(int) for side in (np.floor, np.ceil)]
        near, far = (np.array([self.x[i], self.y[j]]) for i, j in pair)
        affordable = 0 < real.sum() * _HALVINGS * self.steps_a_run < _FILL_BUDGET
        for _ in range(_HALVINGS if affordable else 0):
            middle = (near + far) / 2
            same = (yield from self.follow(self._states_at(*middle)[0])) == codes[pair[0][1], pair[0][0]]
            near = np.where(same, middle, near)
            far = np.where(same, far, middle)
        indices[:, real] = (near + far) / 2
        return indices

    def result(self, codes: Ints, progress: float, border: Floats | None = None) -> Basins:
        known = self.possible & (codes != _UNKNOWN)
        # Equilibria first, in their own order.
        present = sorted(np.unique(codes[known]).tolist(), key=lambda code: (code < 0, abs(code)))
        cells = np.full(codes.shape, -1, np.int64)
        for index, code in enumerate(present):
            cells[known & (codes == code)] = index
        nowhere = np.full(len(self.landscape.spans), np.nan)
        ends = [self.landscape.describe(code, nowhere) for code in present]
        followed = float(self.followed.sum() / max(1, self.possible.sum()))
        line = np.empty((2, 0)) if border is None else border
        return Basins(self.x, self.y, cells, ends, line, self._fixed, followed, progress)
