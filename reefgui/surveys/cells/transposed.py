"""Turns a sheet whose labels run down the side, and whose columns are its sampling units."""

from collections.abc import Sequence

import numpy as np

from reefgui.base.errors import InputError
from reefgui.base.translation import tr
from reefgui.surveys.cells.sheets import Sheet, cell_text
from reefgui.surveys.cells.table import Block
from reefgui.surveys.cells.upright import names_a_key, title_fields, unique
from reefgui.surveys.headings import has_role, is_summary_heading, is_value_heading, names_a_unit
from reefgui.surveys.mapping import SurveyMapping
from reefgui.surveys.spellings import is_number, looks_like_date

_MAX_CELLS = 10_000_000


def grid_of(sheet: Sheet, left: int = 0) -> list[list[str]]:
    """The whole sheet from column `left` on, as a rectangle of text."""
    grid = []
    cells = 0
    for row in sheet.rows():
        grid.append([cell_text(cell) for cell in row[left:]] or [""])
        cells += len(row)
        if cells > _MAX_CELLS:
            raise InputError(tr("A transposed sheet may have {limit:,} cells at most.").format(limit=_MAX_CELLS))
    width = max(map(len, grid), default=0)
    return [row + [""] * (width - len(row)) for row in grid]


def transposed(sheet: Sheet, labels: int, mapping: SurveyMapping) -> Block | None:
    """`labels` is the index of the column that holds them."""
    grid = grid_of(sheet, labels)
    measured = [row for row in grid if row[0] and any(map(is_number, row[1:]))]
    covers = [row for row in measured if mapping.names_a_group(row[0])] or measured
    if not covers:
        return None
    top = grid[: grid.index(covers[0])]
    units = [
        index
        for index in range(1, len(grid[0]))
        if any(is_number(row[index]) for row in covers) and not any(is_summary_heading(row[index]) for row in top)
    ]
    if not units:
        return None
    above = [row for row in top if _describes_units(row, units, may_be_merged=True)]
    below = [row for row in grid[len(top) :] if _describes_units(row, units, may_be_merged=False)]
    header = [_heading_for(row[0], [row[index] for index in units if row[index]]) for row in above]
    header += [row[0] for row in below]
    if not header:
        return None
    stated = " ".join(row[0] for row in top if is_value_heading(row[0]) or "%" in row[0])
    return Block(
        sheet.name,
        unique(header),
        lambda: ([row[index] for row in (*above, *below)] for index in units),
        lambda indices: labels + np.array(units)[indices] + 1,
        titles=tuple(cell for row in top for cell in row if cell),
        fields=title_fields([row for row in top if row not in above], header),
        units=(stated,) * len(header),
        transposed=True,
    )


def _describes_units(row: Sequence[str], units: Sequence[int], *, may_be_merged: bool) -> bool:
    """Whether a row says something of each sampling unit, rather than being a title or a field of a form."""
    filled = sum(bool(row[index]) for index in units)
    is_field = row[0].endswith(":") and (not names_a_key(row[0]) or filled == 1)
    if is_field or any(cell.endswith(":") for cell in row[1:]):
        return False
    if names_a_key(row[0]) or (row[0] and any(map(is_number, row[1:]))):
        return filled > 0
    # Merged cells name a site or a year only above the first of its columns.
    merged = may_be_merged and filled > 1 and not row[0] and bool(row[units[0]])
    return merged or 2 * filled > len(units)


def _heading_for(corner: str, cells: list[str]) -> str:
    """The corner of a transposed table often says "Category", which is not what the cells beside it hold."""
    if corner and not has_role(corner, "label") and not is_value_heading(corner):
        return corner
    if all(map(looks_like_date, cells)):
        return "Year"
    return "Replicate" if all(names_a_unit(cell) or is_number(cell) for cell in cells) else "Site"
