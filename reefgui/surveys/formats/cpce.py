"""CPCe's sheet Data Summary: a column for each transect, under sections of major categories and subcategories."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from reefgui.surveys.cells.sheets import Sheet
from reefgui.surveys.cells.table import Block
from reefgui.surveys.cells.transposed import grid_of
from reefgui.surveys.cells.upright import title_fields
from reefgui.surveys.formats.profiles import CPCE_SUMMARY
from reefgui.surveys.spellings import is_missing, number
from reefgui.surveys.vocabulary import phrase_of

_HEADER = ("Transect name", "Major category", "Subcategory", "Percent cover")
# In percentage points: by more than this, subcategories miss their category for a reason other than rounding.
_ROUNDING = 0.02

Row = Sequence[str]


def summary_block(sheet: Sheet) -> Block | None:
    """A row for each subcategory of each transect. None if the sheet is not of this kind."""
    starts = [phrase_of(row[0]) if row else "" for row in sheet.head[:40]]
    if "transect name" not in starts or "major category of transect" not in starts:
        return None
    grid = grid_of(sheet)
    at = starts.index("transect name")
    transects = [index for index, name in enumerate(grid[at]) if index and name]
    majors = [row for row in _section(grid, "major category of transect") if not row[0].lower().startswith("sum")]
    parts = _parts_by_major(majors, _section(grid, "subcategories of transect"))
    cells = [(index, own) for index in transects for own in _rows_of(index, majors, parts)]
    return Block(
        sheet.name,
        _HEADER,
        lambda: ([grid[at][index], *own] for index, own in cells),
        lambda indices: np.array([index + 1 for index, _ in cells], int)[indices],
        titles=tuple(cell for row in grid[:at] for cell in row if cell),
        fields=title_fields(grid[:at], _HEADER),
        transposed=True,
        export=CPCE_SUMMARY.name,
    )


def _section(grid: Sequence[Row], title: str) -> list[Row]:
    """The rows from below a title to the next empty row or title."""
    starts = [phrase_of(row[0]) for row in grid]
    if title not in starts:
        return []
    rows = []
    for index in range(starts.index(title) + 1, len(grid)):
        if starts[index].endswith("of transect") or (rows and not starts[index]):
            break
        if starts[index]:
            rows.append(grid[index])
    return rows


def _parts_by_major(majors: Sequence[Row], subcategories: Sequence[Row]) -> dict[str, list[Row]]:
    """Among the subcategories, each major category stands again as a heading without numbers."""
    parts: dict[str, list[Row]] = {row[0]: [] for row in majors}
    current: list[Row] = []
    for row in subcategories:
        if any(row[1:]):
            current.append(row)
        else:
            current = parts.get(row[0], [])
    return parts


def _rows_of(index: int, majors: Sequence[Row], parts: dict[str, list[Row]]) -> Iterator[Row]:
    """Of one transect. The major category stands, so what its subcategories leave over is kept under its name."""
    for major in majors:
        own = [row for row in parts[major[0]] if not is_missing(row[index])]
        rest = number(major[index]) - sum(number(row[index]) for row in own)
        slack = _ROUNDING * max(1, len(own))
        if not own or math.isnan(rest) or rest < -slack:
            yield major[0], "", major[index]
            continue
        for row in own:
            yield major[0], row[0], row[index]
        if rest > slack:
            yield major[0], "", f"{rest:.12g}"
