"""Sheets as columns. Each distinct cell is kept and parsed once, so a million rows cost little more than reading."""

import array
import itertools
from collections import defaultdict
from collections.abc import Callable, Generator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from reefgui.base.arrays import Bools, Floats, Ints
from reefgui.base.errors import InputError, quoted
from reefgui.base.precedence import share_the_gil
from reefgui.base.translation import tr, tr_later
from reefgui.surveys.cells.sheets import MAX_CELLS, MAX_ROWS, Rows, cell_text
from reefgui.surveys.formats.profiles import Profile
from reefgui.surveys.numbering import combined, firsts
from reefgui.surveys.observations import Codes
from reefgui.surveys.remarks import Remark, remark
from reefgui.surveys.spellings import is_missing, is_number, number
from reefgui.surveys.vocabulary import key_of

# Mapping files name this column, so it is not translated.
SHEET_COLUMN = "Sheet name"
# Small chunks stay in the processor's cache, and are freed before the garbage collector looks at them.
_CHUNK_CELLS = 2500
_CHUNKS_A_REPORT = 20
_SAMPLED_TEXTS = 2000
_SAMPLED_ROWS = 300


@dataclass(frozen=True)
class Block:
    """The part of a sheet that holds the survey, turned so that `header` names the cells of each of `rows()`."""

    sheet: str
    header: tuple[str, ...]
    rows: Callable[[], Rows]
    # From indices into `rows()` to the sheet's own row numbers; to its column numbers, if it is `transposed`.
    source: Callable[[Ints], Ints]
    # The cells above the headings.
    titles: tuple[str, ...] = ()
    # Headings and values that stand among the titles, as in "Site: Gull Ledge". They hold for every row.
    fields: tuple[tuple[str, str], ...] = ()
    # What a row of units says of each column.
    units: tuple[str, ...] = ()
    separator: str = ""
    transposed: bool = False
    # Each row is one point, from a sheet that has a cell for each.
    of_points: bool = False
    # Of an export that is known by its layout rather than its headings.
    profile: Profile | None = None

    def place(self, number: int) -> Remark:
        place = remark(tr_later("column {number:,}") if self.transposed else tr_later("row {number:,}"), number=number)
        return remark(tr_later("{place} of sheet {sheet}"), place=place, sheet=self.sheet) if self.sheet else place


@dataclass(frozen=True, eq=False)
class Column:
    """Row i holds `texts[codes[i]]`. `texts[0]` is empty. One that was cut out of another names that `origin`."""

    name: str
    texts: list[str]
    codes: Codes
    unit: str = ""
    origin: str = ""

    @cached_property
    def numbers(self) -> Floats:
        """Of each text."""
        return np.fromiter(map(number, self.texts), float, len(self.texts))

    @cached_property
    def sample(self) -> list[str]:
        """Distinct cells from all over the column, less the missing ones."""
        step = len(self.texts) // _SAMPLED_TEXTS + 1
        return [text for text in self.texts[::step] if not is_missing(text)]

    @cached_property
    def is_numeric(self) -> bool:
        cells = [self.texts[code] for code in self.codes[:: len(self.codes) // _SAMPLED_ROWS + 1]]
        cells = [text for text in cells if not is_missing(text)] or self.sample
        return 2 * sum(is_number(text) for text in cells) >= max(1, len(cells))

    @cached_property
    def is_sequence(self) -> bool:
        """Whether the numbers mostly rise in even steps, as those of rows and of points do."""
        steps = np.round(np.diff(self.numbers[self.codes[:_SAMPLED_TEXTS]]), 6)
        return bool(len(steps) > 2 and np.median(steps) > 0 and np.mean(steps == np.median(steps)) > 0.74)

    @cached_property
    def varies(self) -> bool:
        """From row to row, as covers do and the depth of a transect does not."""
        return bool((self.codes[1:] != self.codes[:-1]).sum() > 0.3 * (len(self.codes) - 1))

    @cached_property
    def folded(self) -> "Column":
        """With spellings that differ only in case or spacing made one: the commonest."""
        return self.renamed(str)

    def where(self, test: Callable[[str], object]) -> Bools:
        return np.fromiter(map(bool, map(test, self.texts)), bool, len(self.texts))[self.codes]

    def text(self, row: int) -> str:
        return self.texts[self.codes[row]]

    def renamed(self, rename: Callable[[str], str]) -> "Column":
        """With each text changed, and then folded."""
        texts = [""]
        index = {"": 0}
        recode = np.zeros(len(self.texts), np.int32)
        commonest_first = np.argsort(-np.bincount(self.codes, minlength=len(self.texts)), kind="stable")
        for code in commonest_first.tolist():
            share_the_gil()
            name = " ".join(rename(self.texts[code]).split())
            recode[code] = new = index.setdefault(key_of(name), len(texts))
            if new == len(texts):
                texts.append(name)
        return replace(self, texts=texts, codes=recode[self.codes])

    def part(self, what: str, cut: Callable[[str], str]) -> "Column":
        """A new column of what `cut` finds in each cell, such as the year in an image's name."""
        return replace(self.renamed(cut), name=f"{self.name} ({what})", origin=self.name)


def joined(columns: Sequence[Column], length: int, between: str = " ") -> Column:
    """One column of names, however many hold them. With none, every row has the empty name."""
    if not columns:
        return Column("", [""], np.zeros(length, np.int32))
    if len(columns) == 1:
        return columns[0].folded
    parts = [each.folded for each in columns]
    numbering = combined(*(each.codes for each in parts))
    first = firsts(numbering)
    cells = [[part.texts[code] for code in part.codes[first].tolist()] for part in parts]
    names = [between.join(filter(None, own)) for own in zip(*cells, strict=True)]
    return Column(" + ".join(each.name for each in parts), ["", *names], numbering + 1).folded


@dataclass(frozen=True, eq=False)
class SurveyTable:
    columns: list[Column]
    blocks: Sequence[Block]
    # For each row, the index of its block and its number in the file.
    block: Codes
    source: Codes

    @property
    def length(self) -> int:
        return len(self.source)

    def place(self, row: int) -> Remark:
        return self.blocks[self.block[row]].place(int(self.source[row]))

    def has(self, column: Column) -> Bools:
        """For each block, whether the column is among its own."""
        return np.array([key_of(column.name) in map(key_of, block.header) for block in self.blocks])


class _Gatherer:
    """Numbers the distinct cells of one column as they come."""

    def __init__(self, name: str, unit: str):
        self.name = name
        self.unit = unit
        self._codes: dict[Any, int] = defaultdict(itertools.count(1).__next__, {"": 0})
        self._rows = array.array("i")

    def add(self, cells: Sequence[Any]) -> None:
        self._rows.fromlist(list(map(self._codes.__getitem__, cells)))

    def column(self) -> Column:
        index = {"": 0}
        recode = np.array([index.setdefault(cell_text(cell), len(index)) for cell in self._codes], np.int32)
        return Column(self.name, list(index), recode[np.asarray(self._rows)], self.unit)


def stream_table(blocks: Sequence[Block]) -> Generator[int, None, SurveyTable]:
    """Yields the number of rows read. Several blocks are stacked by heading. Sheets gain a column of their names."""
    gatherers: dict[str, _Gatherer] = {}
    for block in blocks:
        names = [*block.header, *(name for name, _ in block.fields)]
        for name, unit in itertools.zip_longest(names, block.units[: len(block.header)], fillvalue=""):
            gatherers.setdefault(key_of(name), _Gatherer(name, unit))
    sources = []
    length = 0
    for block in blocks:
        keys = [key_of(name) for name in block.header]
        fields = {key_of(name): value for name, value in block.fields}
        runs = []
        for count, (start, chunk) in enumerate(_chunks(block), 1):
            cells = dict(zip(keys, itertools.zip_longest(*chunk, fillvalue=""), strict=False))
            for key, gatherer in gatherers.items():
                gatherer.add(cells.get(key) or [fields.get(key, "")] * len(chunk))
            runs.append(range(start, start + len(chunk)))
            length += len(chunk)
            if length > MAX_ROWS or length * len(gatherers) > MAX_CELLS:
                cause = tr("The survey is larger than the limit of {rows:,} rows or {cells:,} cells.")
                raise InputError(cause.format(rows=MAX_ROWS, cells=MAX_CELLS))
            if count % _CHUNKS_A_REPORT == 0:
                yield length
        indices = np.fromiter(itertools.chain.from_iterable(runs), np.int64)
        sources.append(block.source(indices).astype(np.int32))
    columns = []
    for key in list(gatherers):
        columns.append(gatherers.pop(key).column())
        yield length
    which = np.repeat(np.arange(len(blocks), dtype=np.int32), [len(each) for each in sources])
    if blocks[0].sheet:
        columns.append(Column(SHEET_COLUMN, ["", *(block.sheet for block in blocks)], which + 1))
    table = SurveyTable(columns, blocks, which, np.concatenate(sources))
    _refuse_swallowed_rows(table)
    return table


def _chunks(block: Block) -> Generator[tuple[int, list[Sequence[Any]]], None, None]:
    """Runs of rows with the index of their first. Empty runs, of which a sheet may have a million, are passed over."""
    rows = block.rows()
    size = max(_CHUNK_CELLS // len(block.header), 100)
    for start in itertools.count(0, size):
        share_the_gil()
        chunk = list(itertools.islice(rows, size))
        if not chunk:
            return
        if any(row.count("") < len(row) for row in chunk):
            _refuse_overlong(block, chunk, start)
            yield start, chunk


def _refuse_overlong(block: Block, chunk: list[Sequence[Any]], start: int) -> None:
    width = len(block.header)
    if not block.separator or max(map(len, chunk)) <= width:
        return
    for index, row in enumerate(chunk):
        if any(map(cell_text, row[width:])) and sum(is_number(cell_text(cell)) for cell in row) > 1:
            place = block.place(int(block.source(np.array([start + index]))[0]))
            cause = tr("There are more cells than headings in {place}.").format(place=place.text)
            advice = tr("A name or a decimal comma may have been split at {sign}: put it in quotation marks.")
            raise InputError(f"{cause} {advice.format(sign=quoted(block.separator))}")


def _refuse_swallowed_rows(table: SurveyTable) -> None:
    separator = table.blocks[0].separator
    if not separator:
        return
    for column in table.columns:
        for code, text in enumerate(column.texts):
            spans_rows = "\n" in text and text.count(separator) >= len(table.blocks[0].header) - 1
            if spans_rows and any(map(is_number, text.replace("\n", separator).split(separator))):
                cause = tr("A quotation mark in {place} is left open, and takes in the rows after it.")
                raise InputError(cause.format(place=table.place(int(np.argmax(column.codes == code))).text))
