"""Opens CSV and other delimited text, whatever its encoding and separator."""

import codecs
import csv
import io
import itertools
import re
from collections import Counter
from functools import partial

from reefgui.base.errors import InputError, quoted
from reefgui.base.files import unicode_encoding
from reefgui.base.translation import tr, tr_later
from reefgui.surveys.cells.sheets import HEAD_ROWS, MAX_ROWS, Rows, Sheet
from reefgui.surveys.headings import is_recognised
from reefgui.surveys.questions import Question, choice
from reefgui.surveys.remarks import Remark, remark

# Some programs give a web page the ending xls.
_DOCUMENTS = ("%pdf", "<html", "<!doctype", "<?xml", "<table")
_SEPARATORS = "\t;|, "
_WESTERN_PAGES = ("cp1252", "mac_roman", "cp850")
_WESTERN_LETTERS = frozenset("áéíóúñçãõâêôàèùüöäïëîûßåøæÁÉÍÓÚÑÇÎÜÖÄ°²±µ–—’“”\xa0")


def open_text(data: bytes, name: str, encoding: str = "") -> Sheet:
    if not data or data.isspace():
        raise InputError(tr("{file} is empty.").format(file=name))
    chosen, note = _encoding(data, encoding)
    start = data[:400_000].decode(chosen, errors="ignore").lstrip("\ufeff")
    if "\x00" in start.rstrip("\x00") or start.lstrip().lower().startswith(_DOCUMENTS):
        cause = tr("{file} is neither plain text nor a workbook. Save the survey as CSV or xlsx.")
        raise InputError(cause.format(file=name))
    if max(data.count(b"\n"), data.count(b"\r")) > MAX_ROWS + HEAD_ROWS:
        raise InputError(tr("{file} has more than the limit of {limit:,} rows.").format(file=name, limit=MAX_ROWS))
    separator = _separator(re.split(r"\r\n|\r|\n", start)[:HEAD_ROWS])
    return Sheet("", partial(_text_rows, data, chosen, separator), separator, note)


def _encoding(data: bytes, given: str) -> tuple[str, Remark | None]:
    """The encoding, and a note if it is a guess."""
    encoding = given or unicode_encoding(data)
    try:
        data.decode(encoding)
        return encoding, None
    except LookupError:
        cause = tr("Unknown encoding {name}. Try utf-8, cp1252 or mac_roman.")
        raise InputError(cause.format(name=quoted(given))) from None
    except UnicodeError as error:
        if given or encoding != "utf-8-sig":
            cause = tr("The file is not valid {name}.").format(name=encoding)
            raise Question(cause, choice("encoding", ("utf-8", *_WESTERN_PAGES))) from error
    lines = (line for line in data[:4_000_000].splitlines() if not line.isascii())
    sample = b"\n".join(itertools.islice(lines, 300))
    lenient = sample.decode(errors="replace")
    if data.startswith(codecs.BOM_UTF8) or 4 * lenient.count("\ufffd") < sum(not each.isascii() for each in lenient):
        return encoding, remark(tr_later("The file is UTF-8 with a few damaged characters, which are shown as \ufffd."))
    note = tr_later("The file is not Unicode and was read as {name}. If names look wrong, choose the encoding.")
    page = _code_page(sample)
    return page, remark(note, name=page)


def _code_page(sample: bytes) -> str:
    # Statistics misjudge a few accents in a table of numbers, so the Western pages are tried first.
    unusual = bytes(byte for byte in sample if byte > 127)
    misfits = {
        page: sum(
            1 if each not in _WESTERN_LETTERS else each.isupper() / 10 for each in unusual.decode(page, "replace")
        )
        for page in _WESTERN_PAGES
    }
    page = min(misfits, key=misfits.__getitem__)
    if misfits[page] <= len(unusual) / 5 and not re.search(rb"[\x80-\xff]{4}", sample):
        return page
    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_exclusion=["utf_16", "utf_16_le", "utf_16_be", "utf_32"]).best()
    return best.encoding if best else page


def _separator(lines: list[str]) -> str:
    """The one that gives the most known headings, and then the most rows of one width."""
    if declared := re.fullmatch(r'"?sep=(.)"?', lines[0]):
        return declared[1]

    def merit(separator: str) -> tuple[int, int]:
        try:
            rows = [row for row in csv.reader(lines, delimiter=separator, skipinitialspace=True) if len(row) > 1]
        except csv.Error:
            return 0, 0
        if not rows:
            return 0, 0
        width, count = Counter(map(len, rows)).most_common(1)[0]
        headings = (sum(is_recognised(cell.strip()) for cell in row[:60]) for row in rows[:40] if len(row) >= width)
        return max(headings, default=0), count

    merits = {separator: merit(separator) for separator in _SEPARATORS[:-1]}
    best = max(merits, key=merits.__getitem__)
    return " " if merits[best][0] < 2 and merit(" ")[1] > 2 * merits[best][1] else best


def _text_rows(data: bytes, encoding: str, separator: str) -> Rows:
    text = io.TextIOWrapper(io.BytesIO(data), encoding, errors="replace")
    reader = csv.reader(text, delimiter=separator, skipinitialspace=True)
    try:
        yield from reader
    except csv.Error as error:
        cause = tr("Cannot read line {number:,} ({why}). Is a quotation mark left open?")
        raise InputError(cause.format(number=reader.line_num, why=error)) from error
