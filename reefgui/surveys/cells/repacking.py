"""Prepares a zipped workbook for calamine, the library that reads it.

calamine holds a sheet as one rectangle, so a stray space in a far corner would ask for gigabytes: long runs of empty
rows and columns are shortened first. It also reads an error such as #REF! as an empty cell, so errors become text.
"""

import bisect
import io
import re
import zipfile
from collections.abc import Callable, Collection, Iterator
from functools import partial

from reefgui.base.errors import InputError
from reefgui.base.precedence import share_the_gil
from reefgui.base.translation import tr
from reefgui.surveys.cells.sheets import MAX_CELLS

_MAX_UNPACKED_BYTES = 2_000_000_000
# A rectangle of this many cells costs about 30 MB, however empty it is.
_HARMLESS_CELLS = 1_000_000
_MOST_CELLS_PER_VALUE = 200
_LONGEST_ROW_GAP = 100
_LONGEST_COLUMN_GAP = 5
_PIECE_BYTES = 1 << 19

_SHEET_PART = re.compile(r"xl/worksheets/[^/]+\.xml", re.IGNORECASE)
_FILLED_CELL = re.compile(rb"""<(?:\w+:)?c\s(?:[^>]*\s)?r=["']([A-Z]{1,3})(\d{1,9})["'][^>]*(?<!/)>""")
_FILLED_ROW = re.compile(rb"""<(?:\w+:)?row\s(?:[^>]*\s)?r=["'](\d{1,9})["'][^>]*(?<!/)>""")
_EMPTY_CELL = re.compile(rb"<(?:\w+:)?c\s[^>]*/>")
_POSITION = re.compile(rb"""(<(?:\w+:)?(?:c|row)\s(?:[^>]*\s)?r=["'])([A-Z]{0,3})(\d{1,9})""")
_ERROR_TYPE = re.compile(rb"""(<(?:\w+:)?c\s[^>]*\bt=["'])e(["'])""")
_ODS_EMPTY_CELLS = re.compile(rb'(<table:table-cell(?![^>]*value)[^>]*number-columns-repeated=")\d{2,}')
_ODS_EMPTY_ROWS = re.compile(
    rb'(<table:table-row[^>]*number-rows-repeated=")\d{3,}("[^>]*>\s*(?:<table:table-cell(?![^>]*value)[^>]*/>\s*)*</)'
)

Mend = Callable[[bytes], bytes]


def repacked(data: bytes, name: str) -> bytes:
    """The same bytes, unless a sheet needs mending."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(each.file_size for each in archive.infolist()) > _MAX_UNPACKED_BYTES:
            cause = tr("{file} unpacks to more than the limit of {limit:g} GB.")
            raise InputError(cause.format(file=name, limit=_MAX_UNPACKED_BYTES / 1e9))
        mends = {part: _mends_for(archive, part) for part in archive.namelist()}
        if not any(mends.values()):
            return data
        result = io.BytesIO()
        with zipfile.ZipFile(result, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as copy:
            for part, own in mends.items():
                if not own:
                    copy.writestr(part, archive.read(part))
                    continue
                with copy.open(part, "w") as file:
                    for piece in _pieces(archive, part):
                        for mend in own:
                            piece = mend(piece)
                        file.write(piece)
    return result.getvalue()


def _pieces(archive: zipfile.ZipFile, part: str) -> Iterator[bytes]:
    """The XML of a sheet in pieces that end with a row."""
    rest = b""
    with archive.open(part) as file:
        while more := file.read(max(_PIECE_BYTES, len(rest))):
            share_the_gil()
            whole, end, rest = (rest + more).rpartition(b"row>")
            yield whole + end
    yield rest


def _mends_for(archive: zipfile.ZipFile, part: str) -> list[Mend]:
    if part == "content.xml":
        return [_shorten_ods_runs]
    if not _SHEET_PART.fullmatch(part):
        return []
    letters: set[bytes] = set()
    rows: set[int] = set()
    values = 0
    has_errors = False
    for piece in _pieces(archive, part):
        cells = _FILLED_CELL.findall(piece)
        values += len(cells)
        letters.update(cell[0] for cell in cells)
        # Cells need not state their position.
        rows.update(map(int, {cell[1] for cell in cells} or _FILLED_ROW.findall(piece)))
        has_errors = has_errors or b't="e"' in piece or b"t='e'" in piece
    mends: list[Mend] = [partial(_ERROR_TYPE.sub, rb"\1str\2")] if has_errors else []
    columns = set(map(_column_number, letters))
    if max(rows, default=0) * max(columns, default=100) > max(_HARMLESS_CELLS, 3 * values):
        new_row = _renumbering(rows, _LONGEST_ROW_GAP)
        new_column = _renumbering(columns or {1}, _LONGEST_COLUMN_GAP)
        area = new_row(max(rows)) * new_column(max(columns, default=1))
        limit = min(MAX_CELLS, max(10 * _HARMLESS_CELLS, _MOST_CELLS_PER_VALUE * values))
        if area > limit:
            cause = tr("A sheet spans more than {limit:,} cells. Look for a stray value far from the table.")
            raise InputError(cause.format(limit=limit))
        mends.append(partial(_close_gaps, new_row, new_column))
    return mends


def _renumbering(used: Collection[int], longest_gap: int) -> Callable[[int], int]:
    """New numbers for rows or columns. Those before the first long gap keep their own."""
    old = [0, *sorted(used)]
    new = [0]
    for index in range(1, len(old)):
        new.append(new[-1] + min(old[index] - old[index - 1], longest_gap))
    return lambda number: max(1, new[bisect.bisect_right(old, number) - 1])


def _close_gaps(new_row: Callable[[int], int], new_column: Callable[[int], int], piece: bytes) -> bytes:
    def moved(found: re.Match[bytes]) -> bytes:
        letters = _column_letters(new_column(_column_number(found[2]))) if found[2] else b""
        return b"%s%s%d" % (found[1], letters, new_row(int(found[3])))

    return _POSITION.sub(moved, _EMPTY_CELL.sub(lambda cell: b"" if b" r=" in cell[0] else cell[0], piece))


def _shorten_ods_runs(piece: bytes) -> bytes:
    # Runs of empty cells within a table must keep their length, or later cells would slide under other headings.
    def cells(found: re.Match[bytes]) -> bytes:
        return found[1] + b"%d" % min(int(found[0][len(found[1]) :]), 1024)

    return _ODS_EMPTY_ROWS.sub(rb"\g<1>%d\2" % _LONGEST_ROW_GAP, _ODS_EMPTY_CELLS.sub(cells, piece))


def _column_number(letters: bytes) -> int:
    number = 0
    for letter in letters:
        number = 26 * number + letter - ord("A") + 1
    return number


def _column_letters(number: int) -> bytes:
    letters = b""
    while number:
        number, digit = divmod(number - 1, 26)
        letters = bytes([ord("A") + digit]) + letters
    return letters
