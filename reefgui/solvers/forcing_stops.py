"""The jumps and peaks of a forcing along a run, which may have no end."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from reefgui.base.arrays import Floats
from reefgui.models.expression import Node
from reefgui.solvers.run import Problem
from reefgui.solvers.time_features import jumps_and_peaks, peaks_of

# As a share of the horizon.
_EDGE_SHIFT = 1.23e-4


class _Found(NamedTuple):
    window: int
    revision: int
    jumps: Floats
    peaks: Floats


class ForcingStops:
    """They are looked for on a grid: over the whole run, or for a steered run over one `horizon` after another.

    `clocked` are terms whose peaks count but whose jumps the solver locates by itself. With `steered`, the forcing
    follows the changes of its parameters.
    """

    def __init__(self, problem: Problem, terms: Sequence[Node], clocked: Sequence[Node] = (), *, steered: bool):
        self.timeline = problem.timeline
        self._problem = problem
        self._terms = [term for term in terms if "t" in term.symbols]
        self._clocked = clocked
        self._steered = steered
        self._last: _Found | None = None

    def between(self, after: float, until: float) -> tuple[list[float], list[float]]:
        """The jumps and the peaks later than `after` and up to `until`."""
        jumps: list[float] = []
        peaks: list[float] = []
        if not (self._terms or self._clocked) or until <= 0:
            return jumps, peaks
        horizon = self._problem.horizon
        windows = range(1)
        if horizon is not None:
            first, last = (int(2 * (max(time, 0.0) / horizon + _EDGE_SHIFT)) for time in (after, until))
            windows = range(first, last + 1)
        for window in windows:
            found = self._found(window)
            jumps += found.jumps[(found.jumps > after) & (found.jumps <= until)].tolist()
            peaks += found.peaks[(found.peaks > after) & (found.peaks <= until)].tolist()
        return jumps, peaks

    def _found(self, window: int) -> _Found:
        revision = self.timeline.revision if self._steered else 0
        if self._last is None or self._last[:2] != (window, revision):
            self._last = _Found(window, revision, *self._search(window))
        return self._last

    def _search(self, window: int) -> tuple[Floats, Floats]:
        horizon = self._problem.horizon
        if horizon is None:
            start = 0.0
            end = float(self._problem.times[-1])
            low = start
            high = end
        else:
            # Only the middle half of each search counts, since a peak at the end of a grid cannot be seen. The edges
            # lie off the round times at which peaks tend to be, so that rounding cannot lose one between two halves.
            start = horizon * (window / 2 - 0.25)
            end = horizon * (window / 2 + 0.75)
            low, high = (horizon * (edge / 2 - _EDGE_SHIFT) for edge in (window, window + 1))
        params = self._problem.params
        changing = self._moving_params if self._steered else None
        jumps, peaks = jumps_and_peaks(self._terms, params, start, end, changing) if self._terms else ([], [])
        if self._clocked:
            peaks += peaks_of(self._clocked, params, start, end, changing).tolist()
        own_jumps, own_peaks = ([t for t in times if max(low, 0.0) < t <= high] for times in (jumps, peaks))
        return np.array(own_jumps), np.array(own_peaks)

    def _moving_params(self, times: Floats) -> dict[str, Floats]:
        return self.timeline.changing_params(times, self._problem.model.forcing_parameters)
