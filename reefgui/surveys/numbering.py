"""Numbering rows by the keys that they share."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from reefgui.base.arrays import Ints
from reefgui.surveys.observations import Codes


def combined(*keys: NDArray[Any]) -> Codes:
    """A number from 0 for each distinct combination of whole, non-negative keys, in the order of the keys."""
    result = _ranks(keys[0])
    for key in keys[1:]:
        result = _ranks(result.astype(np.int64) * count_of(key) + key)
    return result


def _ranks(values: NDArray[Any]) -> Codes:
    span = count_of(values)
    if span > 8 * len(values) + 10_000:
        return np.unique(values, return_inverse=True)[1].astype(np.int32)
    # Marking the values that occur is much quicker than sorting them.
    occurs = np.zeros(span, bool)
    occurs[values] = True
    return (np.cumsum(occurs, dtype=np.int32) - 1)[values]


def firsts(numbering: NDArray[Any]) -> Ints:
    """Where each number first comes, in the order of the numbers."""
    first = np.full(count_of(numbering), -1)
    first[numbering[::-1]] = np.arange(len(numbering))[::-1]
    return first[first >= 0]


def count_of(numbering: NDArray[Any]) -> int:
    return int(numbering.max(initial=-1)) + 1


def kinds_within(groups: NDArray[Any], values: NDArray[Any]) -> Ints:
    """For each number of `groups`, how many distinct values its rows have."""
    return np.bincount(groups[firsts(combined(groups, values))], minlength=count_of(groups))
