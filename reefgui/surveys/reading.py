"""From a file and a mapping to a finished reading."""

from collections.abc import Generator, Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from reefgui.base.errors import InputError
from reefgui.base.files import read_bytes
from reefgui.base.translation import tr
from reefgui.surveys.cells.sheets import MAX_BYTES, Sheet
from reefgui.surveys.cells.table import SHEET_COLUMN, Block, SurveyTable, stream_table
from reefgui.surveys.cells.text_files import open_text
from reefgui.surveys.cells.workbooks import is_workbook, open_workbook
from reefgui.surveys.interpretation import Reading as Reading
from reefgui.surveys.interpretation import interpret
from reefgui.surveys.mapping import SurveyMapping
from reefgui.surveys.recipes import Recipe
from reefgui.surveys.rivals import settled
from reefgui.surveys.sheet_choice import choose_blocks, refuse_overlap, report_left_out
from reefgui.surveys.vocabulary import key_of


class Source:
    """A file or pasted cells. It keeps its last table, so that a change of mapping need not read it again."""

    def __init__(self, content: Path | bytes, name: str = ""):
        self.content = content
        self.name = name or (content.name if isinstance(content, Path) else tr("Pasted cells"))
        # As found without a mapping. Files of one kind are known by them.
        self.headings: tuple[str, ...] = ()
        self._sheets: dict[str, list[Sheet]] = {}
        self._table: dict[object, SurveyTable] = {}

    def sheets(self, encoding: str) -> list[Sheet]:
        if encoding not in self._sheets:
            data = read_bytes(self.content, MAX_BYTES) if isinstance(self.content, Path) else self.content
            sheets = open_workbook(data, self.name) if is_workbook(data) else [open_text(data, self.name, encoding)]
            if not sheets:
                raise InputError(tr("{file} is empty.").format(file=self.name))
            self._sheets = {encoding: sheets}
        return self._sheets[encoding]

    def table(self, blocks: list[Block], encoding: str) -> Generator[int, None, SurveyTable]:
        key = (encoding, *((each.sheet, each.header, each.transposed) for each in blocks))
        if key not in self._table:
            self._table = {key: (yield from stream_table(blocks))}
        return self._table[key]


def stream_reading(source: Source, mapping: SurveyMapping, site: str | None = None) -> Iterator[int | Reading]:
    """The number of rows read so far, and at last the Reading. With a `site`, faults at other sites are let pass."""
    reading = yield from settled(partial(_read_once, source, site), mapping)
    reading.mapping = mapping
    yield reading


def _read_once(source: Source, site: str | None, mapping: SurveyMapping) -> Generator[int, None, Reading]:
    reading = Reading(mapping)
    try:
        sheets = source.sheets(mapping.encoding)
        reading.sheets = [sheet.name for sheet in sheets if sheet.name]
        reading.log.notes += [sheet.note for sheet in sheets if sheet.note]
        blocks, left_out = yield from choose_blocks(sheets, mapping)
        reading.table = yield from source.table(blocks, mapping.encoding)
        yield from interpret(reading, source.name, site)
        refuse_overlap(reading)
        report_left_out(reading, left_out)
    except InputError as problem:
        reading.problem = problem
    return reading


def stream_first_reading(source: Source, known: Sequence[Recipe]) -> Iterator[int | Reading]:
    """As `stream_reading`, with the mapping of the first of `known` that was made for such a file."""
    for step in stream_reading(source, SurveyMapping()):
        if isinstance(step, int):
            yield step
    assert isinstance(step, Reading)
    columns = [each.name for each in step.table.columns if each.name != SHEET_COLUMN] if step.table else []
    source.headings = tuple(map(key_of, columns or step.sheets))
    saved = next((each.mapping for each in known if each.suits(source.headings)), SurveyMapping())
    # Next season's file has its own year, and perhaps its own sheets and columns.
    sheets = saved.sheets if set(saved.sheets) <= set(step.sheets) else ()
    present = {each.name for each in step.roles.columns} if step.roles and not sheets else set(saved.roles)
    roles = {name: role for name, role in saved.roles.items() if name in present}
    saved = replace(saved, year=0, sheets=sheets, roles=roles)
    yield from stream_reading(source, saved) if saved != SurveyMapping() else [step]
