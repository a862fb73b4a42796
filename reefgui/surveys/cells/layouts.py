"""Which way up a sheet is. Every layout is turned into rows under one row of headings."""

import itertools
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from reefgui.surveys.cells.sheets import Rows, Sheet
from reefgui.surveys.cells.table import Block
from reefgui.surveys.cells.transposed import transposed
from reefgui.surveys.cells.upright import TITLE_ROWS, block_of, header_row, names_a_key, unique, upright
from reefgui.surveys.headings import has_role, is_summary_heading, is_value_heading, names_a_unit
from reefgui.surveys.mapping import SurveyMapping
from reefgui.surveys.spellings import is_missing, is_number, looks_like_date
from reefgui.surveys.vocabulary import GROUPS, Kind, meaning, mentions

# How far to the right a column of labels may stand.
_LEADING_COLUMNS = 12
# The least number of columns that are taken for points: if numbered alike, as P1 and P2 are, and otherwise.
_NUMBERED_POINTS = 5
_MANY_POINTS = 8
_YEAR_IN_HEADING = re.compile(r"(?<!\d)(?:19[6-9]|20[0-4])\d(?!\d)")


def find_block(sheet: Sheet, mapping: SurveyMapping) -> Block | None:
    """None if the sheet has nothing like a table."""
    if mapping.layout in ("", "long") and not mapping.label_column:
        points = _with_a_cell_for_each_point(sheet, mapping)
        if points:
            return points
    at = header_row(sheet.head, mapping)
    labels = None if mapping.layout in ("wide", "long") else _label_position(sheet.head, mapping)
    if mapping.layout == "transposed":
        return transposed(sheet, labels or 0, mapping)
    if labels is not None:
        return _with_labels_running_down(sheet, at, labels, mapping)
    return None if at is None else _with_a_row_for_each_year(upright(sheet, at), mapping)


def _with_a_row_for_each_year(block: Block, mapping: SurveyMapping) -> Block:
    """Of a table with headings such as "Coral 2018" and "Coral 2019", or just years. Any other stays as it is."""
    dated = {index: found for index, name in enumerate(block.header) if (found := _YEAR_IN_HEADING.search(name))}
    years = sorted({found[0] for found in dated.values()})
    is_stated = any(mapping.group_of(block.header[index]) for index in dated)
    if len(years) < 2 or is_stated or any(has_role(name, "year", "date") for name in block.header):
        return block
    cells = {
        (found[0], (found.string[: found.start()] + found.string[found.end() :]).strip(" _-.()X") or "Cover"): index
        for index, found in dated.items()
    }
    subjects = list(dict.fromkeys(subject for _, subject in cells))
    kept = [index for index, name in enumerate(block.header) if index not in dated and not is_summary_heading(name)]

    def rows() -> Rows:
        for row in block.rows():
            padded = [*row, *[""] * (len(block.header) - len(row))]
            for year in years:
                own = [padded[cells[year, each]] if (year, each) in cells else "" for each in subjects]
                yield [*(padded[index] for index in kept), year, *own]

    header = unique([*(block.header[index] for index in kept), "Year", *subjects])
    return replace(block, header=header, units=(), rows=rows, source=lambda each: block.source(each // len(years)))


def _with_a_cell_for_each_point(sheet: Sheet, mapping: SurveyMapping) -> Block | None:
    """A column for each point or for each transect, whose cells are labels from one set."""

    def is_label(text: str) -> bool:
        return bool(mapping.group_of(text)) or meaning(text).kind in (*GROUPS, Kind.OTHER)

    filled = [at for at, row in enumerate(sheet.head) if sum(not is_missing(cell) for cell in row[:60]) > 1]
    at = next((at for at, below in itertools.pairwise(filled) if any(map(is_label, sheet.head[below]))), None)
    if at is None:
        return None
    header = sheet.head[at]
    columns = _columns_of_words(header, [sheet.head[each] for each in filled if each > at][:40])
    pool = Counter(text for cells in columns.values() if any(map(is_label, cells)) for text in cells)
    stems = {index: re.sub(r"[\d.,]+", "#", header[index]) for index in columns}
    found = {stems[index] for index, cells in columns.items() if 2 * len(cells & pool.keys()) >= len(cells)}
    spread = [index for index in columns if stems[index] in found]
    of_units = all(names_a_unit(header[index]) for index in spread)
    least = _NUMBERED_POINTS if len(found) == 1 else _MANY_POINTS
    labels_recur = len(pool) <= 0.7 * pool.total()
    if len(spread) < (2 if of_units else least) or not labels_recur:
        return None
    block = replace(block_of(sheet, header, at, at + 1), of_points=True)
    return _stacked(block, spread, ("Replicate", "Label"), by_row=not of_units)


def _columns_of_words(header: Sequence[str], rows: Sequence[Sequence[str]]) -> dict[int, set[str]]:
    """The distinct cells of each column that could hold a point's label."""
    columns = {}
    for index, name in enumerate(header):
        if has_role(name, "site", "label", "stratum", "remarks") or mentions(name, "words", "machine"):
            continue
        cells = [row[index] for row in rows if index < len(row)]
        cells = [cell for cell in cells if not is_missing(cell) and not is_number(cell)]
        if 2 * len(cells) > len(rows):
            columns[index] = set(cells)
    return columns


def _is_label_row(row: Sequence[str], position: int, mapping: SurveyMapping) -> bool:
    return len(row) > position and any(map(is_number, row[position + 1 :])) and mapping.names_a_group(row[position])


def _label_position(head: list[list[str]], mapping: SurveyMapping) -> int | None:
    """The column in which the names of covers run down the sheet, unless they run across it."""
    for row in head[:TITLE_ROWS]:
        if not any(map(is_number, row)) and sum(len(cell) > 1 and mapping.names_a_group(cell) for cell in row) > 1:
            return None
    for position in range(min(_LEADING_COLUMNS, max(map(len, head), default=0))):
        if any(len(row[position]) > 1 for row in head if _is_label_row(row, position, mapping)):
            return position
    return None


def _with_labels_running_down(sheet: Sheet, at: int | None, labels: int, mapping: SurveyMapping) -> Block | None:
    """A transposed table, a long one, or a long one whose covers are spread over years or transects.

    `at` is the row of the headings, and `labels` the column of the labels.
    """
    head = sheet.head
    header = [] if at is None else head[at]
    spread = [index for index in range(labels + 1, len(header)) if _names_a_year_or_unit(header[index])]
    has_value_column = any(is_value_heading(cell) and not is_summary_heading(cell) for cell in header)
    is_plainly_long = len(spread) < 2 and bool(mapping.value_column or any(map(is_value_heading, header)))
    has_keys = any(names_a_key(cell) for index, cell in enumerate(header) if index not in (labels, *spread))
    labels_lead = not any(cell for row in head for cell in row[:labels] if not is_number(cell))
    names = [row[labels] for row in head if _is_label_row(row, labels, mapping)]
    rows_are_records = has_keys or not labels_lead or len(set(names)) < len(names)
    if at is not None and spread and rows_are_records and not is_plainly_long:
        if has_value_column:
            return upright(sheet, at)
        key = "Year" if looks_like_date(header[spread[0]]) else "Replicate"
        return _stacked(upright(sheet, at), spread, (key, "Cover"))
    if labels_lead and not (has_keys or mapping.label_column or is_plainly_long):
        return transposed(sheet, labels, mapping)
    return None if at is None else upright(sheet, at)


def _names_a_year_or_unit(heading: str) -> bool:
    return (looks_like_date(heading) or names_a_unit(heading)) and not is_summary_heading(heading)


def _stacked(block: Block, spread: list[int], added: tuple[str, str], *, by_row: bool = False) -> Block:
    """With a row for each cell of the `spread` columns. Those `added` hold its heading, or its row, and the cell."""
    kept = [index for index, name in enumerate(block.header) if index not in spread and not is_summary_heading(name)]

    def rows() -> Rows:
        for number, row in enumerate(block.rows(), 1):
            cells = [*row, *[""] * (len(block.header) - len(row))]
            keys = [cells[index] for index in kept]
            for index in spread:
                yield [*keys, number if by_row else block.header[index], cells[index]]

    header = unique([*(block.header[index] for index in kept), *added])
    return replace(block, header=header, units=(), rows=rows, source=lambda each: block.source(each // len(spread)))
