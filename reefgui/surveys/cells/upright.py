"""Finds the headings of a sheet whose rows are its records: below any titles, and perhaps on two rows."""

import itertools
import re
from collections import Counter
from collections.abc import Sequence

from reefgui.surveys.cells.sheets import Sheet
from reefgui.surveys.cells.table import Block
from reefgui.surveys.headings import has_role, is_recognised, stated_units
from reefgui.surveys.mapping import SurveyMapping
from reefgui.surveys.spellings import is_missing, is_number, looks_like_date, year_in
from reefgui.surveys.vocabulary import GROUPS, key_of, known, meaning, mentions, phrase_of

# How far down the headings may stand.
TITLE_ROWS = 120
_MANY_HEADINGS = 4


def names_a_key(heading: str) -> bool:
    return has_role(heading, "year", "date", "site", "unit")


def header_row(head: list[list[str]], mapping: SurveyMapping) -> int | None:
    """Of the rows without measurements, the first with the most known headings, and then the most cells."""
    named = {key_of(name) for name in (*mapping.groups, *mapping.named_columns)}
    is_one_column = all(sum(map(bool, row)) <= 1 for row in head)
    best = None
    most_known = most_cells = 0
    for index, row in enumerate(head[:TITLE_ROWS]):
        cells = [cell for cell in row if cell]
        if not cells or (len(cells) == 1 and not is_one_column) or _holds_measurements(cells):
            continue
        if most_known > 1 and _may_be_a_record(cells, most_cells):
            continue
        recognised = sum(is_recognised(cell) or key_of(cell) in named for cell in set(cells))
        if (recognised, len(cells)) > (most_known, most_cells):
            best = index
            most_known = recognised
            most_cells = len(cells)
    return best


def _plain_numbers(cells: Sequence[str]) -> int:
    return sum(is_number(cell) and not looks_like_date(cell) for cell in cells)


def _holds_measurements(cells: Sequence[str]) -> bool:
    """Among many headings, a few labels may have a number for their code."""
    numbers = _plain_numbers(cells)
    return numbers > 0 and (numbers > len(cells) / 5 or sum(map(is_recognised, cells)) < _MANY_HEADINGS)


def _may_be_a_record(cells: Sequence[str], header_width: int) -> bool:
    """A row of data can be full of known words, where it holds labels."""
    dated = len(cells) <= header_width and any(map(looks_like_date, cells))
    return dated or _plain_numbers(cells) > 0 or any(map(is_missing, cells))


def upright(sheet: Sheet, at: int) -> Block:
    """With its main headings in row `at`."""
    head = sheet.head
    header = _with_row_above(head[at], _padded(head[at - 1] if at else [], len(head[at])))
    later = [index for index in range(at + 1, len(head)) if any(head[index])]
    below = _padded(head[later[0]] if later else [], len(header))
    first = at + 1
    units: list[str] = []
    if later and not any(is_number(cell) or looks_like_date(cell) for cell in below):
        if _gives_statistics(below):
            header = _joined(header, below)
            first = later[0] + 1
        elif any(is_recognised(lower) and not own for own, lower in zip(header, below, strict=True)):
            header = [lower or own for own, lower in zip(header, below, strict=True)]
            first = later[0] + 1
        elif _gives_units(below, [head[index] for index in later[1:4]]):
            units = below
            first = later[0] + 1
    if _has_row_names(header, head[first : first + 3]):
        header = ["", *header]
        units = ["", *units]
    return block_of(sheet, header, at, first, units)


def _padded(row: Sequence[str], width: int) -> list[str]:
    return [*row, *[""] * width][:width]


def _with_row_above(header: Sequence[str], above: Sequence[str]) -> list[str]:
    """Groups may stand above "Mean" and "SE", and merged cells leave "Site" in the upper row alone."""
    if any(map(_is_statistic, header)) and any(meaning(cell).kind in GROUPS for cell in above):
        return _joined(above, header)
    years = [cell for cell in above if cell.isdigit() and year_in(cell)]
    if len(years) > 1 and len(years) == sum(map(bool, above[1:])) and len(set(header)) < len(header):
        return [f"{own} {year}" if year in years else own for own, year in zip(header, _reaching(above), strict=True)]
    if sum(map(bool, above)) > 1:
        return [own or (upper if names_a_key(upper) else "") for own, upper in zip(header, above, strict=True)]
    return list(header)


def _is_statistic(text: str) -> bool:
    return mentions(text, "words", "mean") or phrase_of(text) in known("words", "error") or text == "±"


def _gives_statistics(row: Sequence[str]) -> bool:
    return any(mentions(cell, "words", "mean") for cell in row)


def _gives_units(row: Sequence[str], records: Sequence[Sequence[str]]) -> bool:
    """As "%" and "(m)" do, or any words above columns of numbers, such as "degrees_north"."""
    if any(stated_units(cell) or re.fullmatch(r"[(\[].*[)\]]", cell) for cell in row):
        return True
    over_numbers = [
        cell
        for index, cell in enumerate(row)
        if not is_missing(cell) and records and all(index < len(each) and is_number(each[index]) for each in records)
    ]
    return len(set(over_numbers)) > 1


def _has_row_names(header: Sequence[str], records: Sequence[Sequence[str]]) -> bool:
    """R numbers its rows in a column that has no heading."""
    return [row[0] for row in records if len(row) == len(header) + 1 and row[-1]] == ["1", "2", "3"]


def _joined(upper: Sequence[str], lower: Sequence[str]) -> list[str]:
    """Two rows of headings as one."""
    pairs = zip(_reaching(upper), lower, strict=True)
    return [f"{top} {own}" if _is_statistic(own) else own or top for top, own in pairs]


def _reaching(row: Sequence[str]) -> list[str]:
    """A merged cell reaches over the blanks to its right."""
    cells = list(row)
    for index in range(1, len(cells)):
        cells[index] = cells[index] or cells[index - 1]
    return cells


def unique(header: Sequence[str]) -> tuple[str, ...]:
    """A repeated heading is marked with asterisks, which do not change its meaning."""
    seen: Counter[str] = Counter()
    names = []
    for index, text in enumerate(header):
        name = " ".join(text.split()) or f"Column {index + 1}"
        names.append(name + "*" * seen[key_of(name)])
        seen[key_of(name)] += 1
    return tuple(names)


def title_fields(titles: Sequence[Sequence[str]], header: Sequence[str]) -> tuple[tuple[str, str], ...]:
    """The site and the date, where a form gives them above a table that has no such columns."""
    pairs = []
    for row in titles:
        cells = [cell for cell in row if cell]
        for cell, following in itertools.zip_longest(cells, cells[1:], fillvalue=""):
            name, colon, value = cell.partition(":")
            if colon or len(cells) == 2:
                pairs.append((name.strip(), value.strip() or following))
    fields = []
    for kinds in (("site",), ("date", "year")):
        given = [(name, value) for name, value in pairs if has_role(name, *kinds) and value and ":" not in value[-1]]
        given = [(name, value) for name, value in given if kinds == ("site",) or looks_like_date(value)]
        if given and not any(has_role(name, *kinds) for name in header):
            fields.append(given[0])
    return tuple(fields)


def block_of(sheet: Sheet, header: Sequence[str], at: int, first: int, units: Sequence[str] = ()) -> Block:
    """With its headings in row `at`, and its records from row `first` on."""
    # A stray cell to the right widens every row of a workbook, and of the text that is saved from it.
    used = {index for row in sheet.head[at:] for index, cell in enumerate(row) if cell}
    while len(header) > 1 and not header[-1] and len(header) - 1 not in used:
        header = header[:-1]
    return Block(
        sheet.name,
        unique(header),
        lambda: itertools.islice(sheet.rows(), first, None),
        lambda indices: indices + first + 1,
        titles=tuple(cell for row in sheet.head[:at] for cell in row if cell),
        fields=title_fields(sheet.head[:at], header),
        units=tuple(units),
        separator=sheet.separator,
    )
