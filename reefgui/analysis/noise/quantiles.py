"""Quantiles of many rows of values that arrive in batches, in memory that does not grow.

The first values are kept, and give exact quantiles. Their order statistics then become the edges of a histogram
for each row, which so has narrow bins wherever that row's values crowd, on any scale.
"""

import math
from collections.abc import Sequence

import numpy as np

from reefgui.base.arrays import Floats, Ints
from reefgui.jit import kernel

_KEPT, _EDGES = 1024, 256


class Quantiles:
    def __init__(self, rows: int):
        self._kept = np.empty((rows, 0))
        # The first and last edge of a row are its least and greatest value so far.
        self._edges = np.empty((rows, 0))
        self._at_or_below = np.zeros((rows, _EDGES + 2), np.int64)
        # Paths that have come to rest share one value, which then is an edge and must not be spread over its bin.
        self._below = np.zeros_like(self._at_or_below)

    def add(self, values: Floats) -> None:
        """`values` is (rows, any). NaN is left out."""
        if not self._edges.size:
            self._kept = values = np.sort(np.concatenate([self._kept, values], axis=1))
            if values.shape[1] < _KEPT:
                return
            self._edges = _of_sorted(values, np.r_[0, np.linspace(0, 1, _EDGES), 1])
            self._kept = np.empty((len(values), 0))
        else:
            values = np.sort(values)
        _count(np.ascontiguousarray(values), self._edges, self._below, self._at_or_below)

    def at(self, levels: Sequence[float]) -> Floats:
        """(rows, levels), NaN for a row with no values."""
        if not self._edges.size:
            return _of_sorted(self._kept, np.array(levels))
        counts = self._at_or_below
        ranks = counts[:, -1:] * np.array(levels)
        upper = (counts[:, :, None] < ranks[:, None, :]).sum(axis=1).clip(1, _EDGES + 1)
        fewer = np.take_along_axis(counts, upper - 1, 1)
        more = np.take_along_axis(self._below, upper, 1)
        low, high = (np.take_along_axis(self._edges, index, 1) for index in (upper - 1, upper))
        return low + (high - low) * ((ranks - fewer) / np.maximum(more - fewer, 1)).clip(0, 1)


def _of_sorted(values: Floats, levels: Floats) -> Floats:
    places = np.maximum((~np.isnan(values)).sum(axis=1, keepdims=True) - 1, 0) * levels
    low, high = (np.take_along_axis(values, way(places).astype(int), 1) for way in (np.floor, np.ceil))
    return np.ascontiguousarray(low + (high - low) * (places % 1))


@kernel()
def _count(values: Floats, edges: Floats, below: Ints, at_or_below: Ints) -> None:
    """Rows of `values` are sorted, with any NaN last."""
    for row in range(len(values)):
        end = values.shape[1]
        while end and math.isnan(values[row, end - 1]):
            end -= 1
        if end:
            edges[row, 0] = min(edges[row, 0], values[row, 0])
            edges[row, -1] = max(edges[row, -1], values[row, end - 1])
        seen = 0
        less = 0
        for edge in range(1, edges.shape[1]):
            while seen < end and values[row, seen] <= edges[row, edge]:
                seen += 1
            while less < seen and values[row, less] < edges[row, edge]:
                less += 1
            at_or_below[row, edge] += seen
            below[row, edge] += less
