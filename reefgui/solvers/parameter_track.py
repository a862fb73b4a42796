"""One parameter as a function of time, under the changes made to it."""

from __future__ import annotations

import copy
from bisect import bisect_left, bisect_right, insort
from typing import NamedTuple

import numpy as np

from reefgui.base.arrays import Floats
from reefgui.models.timed_events import Change


class Ramp(NamedTuple):
    """A change with both its ends worked out. A step has no duration."""

    time: float
    duration: float
    old: float
    new: float


class ParameterTrack:
    """It is right-continuous. Adding a change or reading a value costs about the same however many there are."""

    def __init__(self, initial: float, pieces: int = 1):
        """A ramp has a corner at each end, and between its `pieces`."""
        self.initial = initial
        self.corners: list[float] = []
        self._pieces = pieces
        self._changes: list[Change] = []
        self._times: list[float] = []
        self._ramps: list[Ramp] = []

    def __len__(self) -> int:
        return len(self._changes)

    def copy(self) -> ParameterTrack:
        other = copy.copy(self)
        other.corners = self.corners.copy()
        other._changes = self._changes.copy()
        other._times = self._times.copy()
        other._ramps = self._ramps.copy()
        return other

    def add(self, change: Change) -> list[Ramp]:
        """After any others of its time. Gives its ramp, and the later ones that are different because of it."""
        index = bisect_right(self._times, change.time)
        self._changes.insert(index, change)
        self._times.insert(index, change.time)
        self._ramps.insert(index, self._ramp(index))
        for corner in self._corners_of(change):
            insort(self.corners, corner)
        return [self._ramps[index], *self._update_from(index + 1)]

    def remove(self, change: Change) -> None:
        index = bisect_right(self._times, change.time) - 1
        while self._changes[index] is not change:
            index -= 1
        del self._changes[index], self._times[index], self._ramps[index]
        for corner in self._corners_of(change):
            del self.corners[bisect_left(self.corners, corner)]
        self._update_from(index)

    def at(self, time: float) -> float:
        return self._value(bisect_right(self._times, time) - 1, time)

    def change_at(self, time: float) -> Change | None:
        """The last one to have begun by then."""
        count = bisect_right(self._times, time)
        return self._changes[count - 1] if count else None

    def over(self, times: Floats) -> Floats:
        """The value at each of `times`."""
        if not np.size(times):
            return np.empty(np.shape(times))
        first = bisect_right(self._times, np.min(times))
        last = bisect_right(self._times, np.max(times))
        earlier = self._ramps[first - 1] if first else Ramp(0.0, 0.0, self.initial, self.initial)
        ramps = np.array([earlier, *self._ramps[first:last]], dtype=float)
        begin, duration, old, new = ramps[np.searchsorted(ramps[1:, 0], times, side="right")].T
        with np.errstate(all="ignore"):
            under_way = old + (new - old) * (times - begin) / duration
        return np.where((duration == 0) | (times >= begin + duration), new, under_way)

    def corners_in(self, after: float, until: float) -> list[float]:
        return self.corners[bisect_right(self.corners, after) : bisect_right(self.corners, until)]

    def _value(self, index: int, time: float) -> float:
        if index < 0:
            return self.initial
        begin, duration, old, new = self._ramps[index]
        return new if time >= begin + duration else old + (new - old) * (time - begin) / duration

    def _ramp(self, index: int) -> Ramp:
        change = self._changes[index]
        old = self._value(index - 1, change.time)
        return Ramp(change.time, change.duration, old, old * change.value if change.relative else change.value)

    def _update_from(self, first: int) -> list[Ramp]:
        updated = []
        for index in range(first, len(self._changes)):
            ramp = self._ramp(index)
            if ramp == self._ramps[index]:
                break
            self._ramps[index] = ramp
            updated.append(ramp)
        return updated

    def _corners_of(self, change: Change) -> list[float]:
        if not change.duration:
            return [change.time]
        return [change.time + change.duration * (piece / self._pieces) for piece in range(self._pieces + 1)]
