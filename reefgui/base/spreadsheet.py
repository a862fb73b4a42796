"""Writes CSV and workbooks in which numbers are numbers and text stays text when a spreadsheet opens them."""

import csv
import io
import math
import numbers
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, TextIO

from reefgui.base.errors import InputError
from reefgui.base.translation import tr

# Excel's limits.
_MOST_ROWS, _MOST_COLUMNS, _LONGEST_TITLE = 1_048_576, 16_384, 31
# In characters.
_NARROWEST_COLUMN, _WIDEST_COLUMN = 11, 70


def write_csv(file: TextIO, header: Sequence[str], rows: Iterable[Iterable[Any]]) -> None:
    """Numbers keep 12 digits. None and NaN become empty cells."""
    writer = csv.writer(file, lineterminator="\n")
    writer.writerow(map(_cell, header))
    writer.writerows(map(_cell, row) for row in rows)


def _cell(value: Any) -> Any:
    if isinstance(value, float):
        return "" if math.isnan(value) else f"{value:.12g}"
    if isinstance(value, str) and (value.lstrip().startswith(("=", "+", "-", "@")) or value.startswith(("\t", "\r"))):
        return f"'{value}"
    return value


@dataclass(frozen=True)
class Worksheet:
    """One table. `formats` gives Excel's number format, such as "0.0%", by the index of a column."""

    title: str
    header: Sequence[str]
    rows: Iterable[Iterable[Any]]
    formats: Mapping[int, str] = field(default_factory=dict)


def workbook_bytes(sheets: Iterable[Worksheet]) -> bytes:
    """An .xlsx file. None and NaN become empty cells, and no text ever becomes a formula, a link or a number."""
    import xlsxwriter

    file = io.BytesIO()
    titles = list[str]()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        for sheet in sheets:
            titles.append(_sheet_title(sheet.title, titles))
            _fill(book, book.add_worksheet(titles[-1]), sheet)
    return file.getvalue()


def _sheet_title(wanted: str, taken: Sequence[str]) -> str:
    """One that Excel accepts. It counts length in UTF-16, ignores case, and keeps "History" for itself."""
    units = " ".join(re.sub(r"[\x00-\x1f\[\]:*?/\\\ufffe\uffff]", " ", wanted).split()).encode("utf-16-le", "replace")
    used = {"", "history", *(title.lower() for title in taken)}
    endings = ("", *(f" {count}" for count in range(2, len(used) + 2)))
    titles = (
        (units[: 2 * (_LONGEST_TITLE - len(ending))].decode("utf-16-le", "ignore") + ending).strip("' ")
        for ending in endings
    )
    return next(title for title in titles if title.lower() not in used)


def _fill(book: Any, page: Any, sheet: Worksheet) -> None:
    too_large = tr("“{table}” is too large for a workbook. Save it as CSV instead.").format(table=sheet.title)
    if len(sheet.header) > _MOST_COLUMNS:
        raise InputError(too_large)
    heading = book.add_format({"bold": True, "text_wrap": True, "valign": "top", "bottom": 1})
    looks = [
        book.add_format({"num_format": sheet.formats.get(column, "General"), "valign": "top"})
        for column in range(len(sheet.header))
    ]
    # Marked as text, a cell stays text even after someone edits it.
    wrapped = book.add_format({"text_wrap": True, "valign": "top", "quote_prefix": True})
    widths = [max(_NARROWEST_COLUMN, len(title) // 2 + 4) for title in sheet.header]
    for column, title in enumerate(sheet.header):
        _write_text(page, 0, column, title, heading)
    for row, cells in enumerate(sheet.rows, 1):
        if row == _MOST_ROWS:
            raise InputError(too_large)
        for column, value in enumerate(cells):
            if isinstance(value, numbers.Real) and not math.isinf(value):
                if not math.isnan(value):
                    page.write_number(row, column, float(value), looks[column])
            elif value is not None:
                _write_text(page, row, column, str(value), wrapped)
                widths[column] = max(widths[column], len(str(value)) + 2)
    for column, width in enumerate(widths):
        page.set_column(column, column, min(width, _WIDEST_COLUMN))
    page.freeze_panes(1, 0)


def _write_text(page: Any, row: int, column: int, text: str, look: Any) -> None:
    text = text.encode(errors="replace").decode()
    if text.startswith("<r>") and text.endswith("</r>"):
        # XlsxWriter would pass this on as markup of its own.
        page.write_rich_string(row, column, text[:1], text[1:2], text[2:], look)
    else:
        page.write_string(row, column, text, look)
