"""Turns results into what strict JSON can hold."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np


def plain(value: Any) -> Any:
    """Python's own lists and numbers, with None for what is not finite and [re, im] for a complex number."""
    if isinstance(value, np.ndarray | np.generic):
        all_finite = value.dtype.kind in "biuf" and np.isfinite(value).all()
        return value.tolist() if all_finite else plain(value.tolist())
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, complex):
        return plain([value.real, value.imag])
    return None if isinstance(value, float) and not math.isfinite(value) else value
