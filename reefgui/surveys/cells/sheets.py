"""A sheet of rows, as a text file or a workbook yields it, and the limits on its size."""

import datetime
import itertools
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from reefgui.surveys.remarks import Remark

MAX_BYTES = 500_000_000
MAX_ROWS = 5_000_000
MAX_CELLS = 100_000_000
HEAD_ROWS = 400

Rows = Iterator[Sequence[Any]]


@dataclass(frozen=True, eq=False)
class Sheet:
    """`rows()` starts from the first row each time. `separator` is empty in a workbook, and `name` in a text file."""

    name: str
    rows: Callable[[], Rows]
    separator: str = ""
    note: Remark | None = None
    hidden: bool = False

    @cached_property
    def head(self) -> list[list[str]]:
        """The first rows, from which the layout is found."""
        return [[cell_text(cell) for cell in row] for row in itertools.islice(self.rows(), HEAD_ROWS)]


def cell_text(cell: Any) -> str:
    if isinstance(cell, str):
        text = cell.replace("\ufeff", "").replace("\u200b", "").strip().strip("\x00\x1a")
        return unicodedata.normalize("NFC", text)
    if isinstance(cell, float):
        return f"{cell:.15g}"
    return cell.isoformat() if isinstance(cell, datetime.date) else str(cell)
