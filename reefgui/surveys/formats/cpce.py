"""CPCe's summaries, which give each cover twice: by major category, and by subcategory."""

import itertools
import math
from collections.abc import Iterator, Sequence

import numpy as np

from reefgui.surveys.cells.sheets import Sheet
from reefgui.surveys.cells.table import Block
from reefgui.surveys.cells.transposed import grid_of
from reefgui.surveys.cells.upright import title_fields
from reefgui.surveys.formats.profiles import CPCE_SUMMARY, CPCE_TRANSECT
from reefgui.surveys.spellings import is_missing, number
from reefgui.surveys.vocabulary import phrase_of

_HEADER = ("Transect name", "Major category", "Subcategory", "Percent cover")
# In percentage points: by more than this, subcategories miss their category for a reason other than rounding.
_ROUNDING = 0.02

Row = Sequence[str]


def cpce_block(sheet: Sheet) -> Block | None:
    """A row for each subcategory of each transect. None if the sheet is not one of CPCe's summaries."""
    starts = [phrase_of(row[0]) if row else "" for row in sheet.head[:40]]
    if "transect name" in starts and "major category of transect" in starts:
        return _of_all_transects(sheet, starts.index("transect name"))
    if "results summary chart" in starts:
        return _of_one_transect(sheet, starts.index("results summary chart"))
    return None


def _of_all_transects(sheet: Sheet, at: int) -> Block:
    """The sheet Data Summary has a column for each transect."""
    grid = grid_of(sheet)
    transects = [index for index, name in enumerate(grid[at]) if index and name]
    majors = _without_sums(_section(grid, "major category of transect"))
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
        profile=CPCE_SUMMARY,
    )


def _of_one_transect(sheet: Sheet, at: int) -> Block | None:
    """A transect's own sheet has the major categories on the left, and the subcategories to their right."""
    grid = grid_of(sheet)
    percents = [index for index, name in enumerate(grid[at]) if name == "%"]
    if not percents or percents[0] < 2:
        return None
    left = itertools.takewhile(lambda row: row[0], grid[at + 1 :])
    majors = _without_sums([(row[0], row[percents[0]]) for row in left])
    right = [(row[index - 2], row[index]) for index in percents[1:2] for row in grid[at + 1 :] if row[index - 2]]
    # Notes, such as bleaching, follow the last category and repeat its points.
    listed = list(itertools.takewhile(lambda row: not row[0].lower().startswith(("notes", "total")), right))
    rows = list(_rows_of(1, majors, _parts_by_major(majors, listed)))
    numbers = {row[0]: at + 2 + index for index, row in enumerate(majors)}
    return Block(
        sheet.name,
        _HEADER,
        lambda: ([sheet.name or "1", *own] for own in rows),
        lambda indices: np.array([numbers[own[0]] for own in rows], int)[indices],
        titles=tuple(cell for row in grid[:at] for cell in row[:2] if cell),
        fields=title_fields([row[:2] for row in grid[:at]], _HEADER),
        profile=CPCE_TRANSECT,
    )


def _without_sums(majors: Sequence[Row]) -> list[Row]:
    return [row for row in majors if not row[0].lower().startswith(("sum", "total"))]


def _section(grid: Sequence[Row], title: str) -> list[Row]:
    """The rows from below a title to the next empty row or title."""
    starts = [phrase_of(row[0]) for row in grid]
    if title not in starts:
        return []
    rows: list[Row] = []
    for index in range(starts.index(title) + 1, len(grid)):
        if starts[index].endswith("of transect") or (rows and not starts[index]):
            break
        if starts[index]:
            rows.append(grid[index])
    return rows


def _parts_by_major(majors: Sequence[Row], subcategories: Sequence[Row]) -> dict[str, list[Row]]:
    """Among the subcategories, each major category stands again as a heading without numbers."""
    parts: dict[str, list[Row]] = {row[0]: [] for row in majors}
    names = {_without_code(name): name for name in parts}
    current: list[Row] = []
    for row in subcategories:
        if any(row[1:]):
            current.append(row)
        else:
            current = parts.get(names.get(_without_code(row[0]), ""), [])
    return parts


def _without_code(name: str) -> str:
    return phrase_of(name.rpartition("(")[0] or name)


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
