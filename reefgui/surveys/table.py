"""A sheet as columns. Each distinct cell is kept and parsed once, so a million rows cost little more than reading."""

import itertools
from collections import defaultdict
from collections.abc import Callable, Generator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from reefgui.base.arrays import Bools, Floats, Ints
from reefgui.base.errors import InputError, quoted, unknown_name
from reefgui.base.precedence import share_the_gil
from reefgui.base.translation import tr
from reefgui.surveys.sheets import MAX_CELLS, MAX_ROWS, Rows, cell_text
from reefgui.surveys.spellings import is_missing, is_number, number
from reefgui.surveys.vocabulary import key_of

SHEET_COLUMN = "Sheet name"
# Small chunks stay in the processor's cache, and are freed before the garbage collector looks at them.
_CHUNK_CELLS, _CHUNKS_A_REPORT = 2500, 20
_SAMPLED_TEXTS, _SAMPLED_ROWS = 2000, 300


@dataclass(frozen=True)
class Block:
    """The part of a sheet that holds the survey, turned so that `header` names the cells of each of `rows()`."""

    sheet: str
    header: tuple[str, ...]
    rows: Callable[[], Rows]
    # Where in the sheet the row with this index is, for messages.
    place: Callable[[int], str]
    titles: tuple[str, ...]
    # What a row of units says of each column.
    units: tuple[str, ...]
    separator: str = ""
    transposed: bool = False
    # Each row is one point, from a sheet that has a cell for each.
    of_points: bool = False


@dataclass(frozen=True, eq=False)
class Column:
    """Row i holds `texts[codes[i]]`. `texts[0]` is empty."""

    name: str
    texts: list[str]
    codes: NDArray[np.int32]
    unit: str = ""

    @cached_property
    def numbers(self) -> Floats:
        """Of each text."""
        return np.fromiter(map(number, self.texts), float, len(self.texts))

    @cached_property
    def sample(self) -> list[str]:
        """Distinct cells from all over the column, less the missing ones."""
        return [text for text in self.texts[:: len(self.texts) // _SAMPLED_TEXTS + 1] if not is_missing(text)]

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

    def where(self, test: Callable[[str], bool]) -> Bools:
        return np.fromiter(map(test, self.texts), bool, len(self.texts))[self.codes]

    def text(self, row: int) -> str:
        return self.texts[self.codes[row]]

    def folded(self, rename: Callable[[str], str] = str) -> "Column":
        """With spellings that differ only in case or spacing made one: the commonest."""
        names = [" ".join(rename(text).split()) for text in self.texts]
        texts, index, recode = [""], {"": 0}, np.zeros(len(names), np.int32)
        for code in np.argsort(-np.bincount(self.codes, minlength=len(names)), kind="stable").tolist():
            recode[code] = index.setdefault(key_of(names[code]), len(texts))
            if recode[code] == len(texts):
                texts.append(names[code])
        return Column(self.name, texts, recode[self.codes], self.unit)


@dataclass(frozen=True, eq=False)
class SurveyTable:
    columns: list[Column]
    blocks: Sequence[Block]
    # The index of each block's first row.
    starts: list[int]
    length: int

    def column(self, name: str) -> Column:
        for alike in (str, key_of):
            for column in self.columns:
                if alike(column.name) == alike(name):
                    return column
        raise InputError(unknown_name(tr("Unknown column {name}."), name, [column.name for column in self.columns]))

    def place(self, row: int) -> str:
        index = int(np.searchsorted(self.starts, row, side="right")) - 1
        block = self.blocks[index]
        place = block.place(int(row) - self.starts[index])
        return tr("{place} of sheet {sheet}").format(place=place, sheet=quoted(block.sheet)) if block.sheet else place


def combined(*keys: NDArray[Any]) -> Ints:
    """A number from 0 for each distinct combination of whole, non-negative keys."""
    result = keys[0].astype(np.int64)
    for key in keys[1:] or keys:
        result = np.unique(result * count_of(key) + key, return_inverse=True)[1]
    return result


def firsts(numbering: NDArray[Any]) -> Ints:
    """Where each number first comes."""
    return np.unique(numbering, return_index=True)[1]


def count_of(numbering: NDArray[Any]) -> int:
    return int(numbering.max(initial=-1)) + 1


def stream_table(blocks: Sequence[Block]) -> Generator[int, None, SurveyTable]:
    """Yields the number of rows read. Several blocks are stacked by heading, and gain a column of sheet names."""
    headings: dict[str, tuple[str, str]] = {}
    for block in blocks:
        for name, unit in itertools.zip_longest(block.header, block.units, fillvalue=""):
            headings.setdefault(key_of(name), (name, unit))
    lookups: dict[str, dict[Any, int]] = {key: defaultdict(itertools.count(1).__next__, {"": 0}) for key in headings}
    chunks: dict[str, list[NDArray[np.int32]]] = {key: [np.zeros(0, np.int32)] for key in headings}
    starts, length = [], 0
    for block in blocks:
        starts.append(length)
        rows, keys = block.rows(), [key_of(name) for name in block.header]
        while chunk := list(itertools.islice(rows, max(_CHUNK_CELLS // len(keys), 100))):
            share_the_gil()
            _refuse_overlong(block, chunk, length - starts[-1])
            cells = dict(zip(keys, itertools.zip_longest(*chunk, fillvalue=""), strict=False))
            for key, lookup in lookups.items():
                own = cells.get(key) or itertools.repeat("", len(chunk))
                chunks[key].append(np.fromiter(map(lookup.__getitem__, own), np.int32, len(chunk)))
            length += len(chunk)
            if length > MAX_ROWS or length * len(headings) > MAX_CELLS:
                cause = tr("The survey is larger than the limit of {rows:,} rows or {cells:,} cells.")
                raise InputError(cause.format(rows=MAX_ROWS, cells=MAX_CELLS))
            if len(chunks[keys[0]]) % _CHUNKS_A_REPORT == 0:
                yield length
    columns = []
    for key, (name, unit) in headings.items():
        index = {"": 0}
        recode = np.array([index.setdefault(cell_text(cell), len(index)) for cell in lookups.pop(key)], np.int32)
        columns.append(Column(name, list(index), recode[np.concatenate(chunks.pop(key))], unit))
        yield length
    if len(blocks) > 1:
        codes = np.repeat(np.arange(1, len(blocks) + 1, dtype=np.int32), np.diff([*starts, length]))
        columns.append(Column(SHEET_COLUMN, ["", *(block.sheet for block in blocks)], codes))
    table = SurveyTable(columns, blocks, starts, length)
    _refuse_swallowed_rows(table)
    return table


def _refuse_overlong(block: Block, chunk: list[Sequence[Any]], first: int) -> None:
    width = len(block.header)
    if max(map(len, chunk)) > width:
        for index, row in enumerate(chunk):
            if any(map(cell_text, row[width:])) and sum(is_number(cell_text(cell)) for cell in row) > 1:
                cause = tr("There are more cells than headings in {place}.").format(place=block.place(first + index))
                advice = tr("A name or a decimal comma may have been split at {sign}: put it in quotation marks.")
                raise InputError(f"{cause} {advice.format(sign=quoted(block.separator))}")


def _refuse_swallowed_rows(table: SurveyTable) -> None:
    separator = table.blocks[0].separator
    for column in table.columns if separator else ():
        for code, text in enumerate(column.texts):
            spans_rows = "\n" in text and text.count(separator) >= len(table.columns) - 1
            if spans_rows and any(map(is_number, text.replace("\n", separator).split(separator))):
                cause = tr("A quotation mark in {place} is left open, and takes in the rows after it.")
                raise InputError(cause.format(place=table.place(int(np.argmax(column.codes == code)))))
