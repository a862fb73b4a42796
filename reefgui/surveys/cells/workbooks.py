"""Opens xlsx, xls and ods workbooks."""

import io
import zipfile
import zlib
from functools import cache, partial
from typing import Any

from reefgui.base.errors import InputError
from reefgui.base.translation import tr
from reefgui.surveys.cells.repacking import repacked
from reefgui.surveys.cells.sheets import Rows, Sheet

_ZIP = b"PK\x03\x04"
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"


def is_workbook(data: bytes) -> bool:
    """The content decides, not the file's name."""
    return data.startswith((_ZIP, _OLD_EXCEL))


def open_workbook(data: bytes, name: str) -> list[Sheet]:
    from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    def unreadable(error: Exception) -> InputError:
        cause = tr("{file} cannot be read as a workbook ({why}). It may be damaged or have a password.")
        return InputError(cause.format(file=name, why=error))

    try:
        safe = repacked(data, name) if data.startswith(_ZIP) else data
        book = CalamineWorkbook.from_filelike(io.BytesIO(safe))
    except (CalamineError, zipfile.BadZipFile, zlib.error, OSError, RuntimeError, EOFError) as error:
        raise unreadable(error) from error

    @cache
    def loaded(title: str) -> Any:
        try:
            return book.get_sheet_by_name(title)
        except CalamineError as error:
            raise unreadable(error) from error

    def rows(title: str) -> Rows:
        return iter(loaded(title).iter_rows() if loaded(title).start else ())

    return [
        Sheet(each.name, partial(rows, each.name), hidden=each.visible != SheetVisibleEnum.Visible)
        for each in book.sheets_metadata
        if each.typ == SheetTypeEnum.WorkSheet
    ]
