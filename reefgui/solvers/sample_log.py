"""The samples of a run that keeps growing."""

import math

import numpy as np

from reefgui.base.arrays import Floats
from reefgui.solvers.run import SAME_SAMPLE, sample_grid

_FIRST_ROOM = 4096


class SampleLog:
    """States at 0, every, 2·every and so on. The times are not stored."""

    def __init__(self, every: float, size: int):
        self.every = every
        self._count = 0
        self._states = np.empty((_FIRST_ROOM, size))

    def due_before(self, time: float) -> Floats:
        """The times before `time` that have no sample yet."""
        return sample_grid(self.every, self._count, self._count_before(time))

    def extend(self, states: Floats) -> None:
        """With the next samples, (n, k)."""
        count = self._count + states.shape[1]
        if count > len(self._states):
            larger = np.empty((count + count // 2, len(states)))
            larger[: self._count] = self._states[: self._count]
            self._states = larger
        self._states[self._count : count] = states.T
        self._count = count

    def keep_before(self, time: float) -> None:
        self._count = min(self._count, self._count_before(time))

    def since(self, start: float, most: int | None) -> tuple[Floats, Floats]:
        """Copies of the times (k,) and states (n, k) from `start` on, or of every second, fourth… of them."""
        stop = self._count
        first = min(math.floor(max(start, 0.0) / self.every), stop)
        stride = 1
        while most and stop - first > most * stride:
            stride *= 2
        # The same samples are picked as the stretch moves on, so that a thinned line does not shimmer.
        first -= first % stride
        return sample_grid(self.every, first, stop, stride), self._states[first:stop:stride].T.copy()

    def _count_before(self, time: float) -> int:
        return math.ceil(time / self.every * (1 - SAME_SAMPLE))
