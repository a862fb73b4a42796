"""Results go to standard output; warnings and progress go to standard error."""

import json
import math
import sys
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np


def print_json(result: Mapping[str, Any]) -> None:
    print(json.dumps(_strict(result), allow_nan=False))


def _strict(value: Any) -> Any:
    """Plain lists and numbers, with null for what is not finite and [re, im] for a complex number."""
    if isinstance(value, np.ndarray | np.generic):
        plain = value.dtype.kind in "biuf" and np.isfinite(value).all()
        return value.tolist() if plain else _strict(value.tolist())
    if isinstance(value, Mapping):
        return {key: _strict(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_strict(item) for item in value]
    if isinstance(value, complex):
        return _strict([value.real, value.imag])
    return None if isinstance(value, float) and not math.isfinite(value) else value


def print_table(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    lines = [
        list(header),
        *([f"{cell:.6g}" if isinstance(cell, float) else str(cell) for cell in row] for row in rows),
    ]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for line in lines:
        print("  ".join(cell.ljust(width) for cell, width in zip(line, widths, strict=True)).rstrip())


def warn(messages: Iterable[str]) -> None:
    for message in messages:
        print(f"reefgui: {message}", file=sys.stderr)
