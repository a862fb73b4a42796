"""The tidy table in which ReefGUI exports a record: a row for each label of each sampling unit."""

import re

import numpy as np

from reefgui.base.arrays import Floats, Ints
from reefgui.base.errors import InputError, quoted
from reefgui.base.translation import tr
from reefgui.surveys.cells.table import SHEET_COLUMN, Column, SurveyTable
from reefgui.surveys.dates import days_of, years_of
from reefgui.surveys.mapping import SurveyMapping
from reefgui.surveys.numbering import combined, firsts
from reefgui.surveys.observations import Group, Label, Observations, Scale, Site, Texts, Units
from reefgui.surveys.roles.role import Role
from reefgui.surveys.vocabulary import key_of

ROLES = {
    "site": Role.SITE,
    "year": Role.DATE,
    "date": Role.DATE,
    "unit": Role.UNIT,
    "label": Role.FINER_LABEL,
    "group": Role.LABEL,
    "cover (%)": Role.AMOUNT,
    "weight": Role.WEIGHT,
    "standard error (%)": Role.ERROR,
    "latitude": Role.LATITUDE,
    "longitude": Role.LONGITUDE,
    "file": Role.UNUSED,
    "sheet": Role.UNUSED,
    "row": Role.UNUSED,
    key_of(SHEET_COLUMN): Role.UNUSED,
}
# The export tells units of one name apart by a number, and guards text that a spreadsheet would take for a formula.
_SERIAL = re.compile(r" ?#\d+$")
_GUARD = re.compile(r"^'(?=[=+\-@])")


def is_tidy(table: SurveyTable) -> bool:
    columns = {key_of(each.name): each for each in table.columns}
    if not columns.keys() >= {"site", "year", "date", "unit", "label", "group", "cover (%)", "weight"}:
        return False
    return set(columns["group"].texts[1:]) <= set(Group)


def read_tidy(table: SurveyTable, name: str, mapping: SurveyMapping) -> Observations:
    blank = Column("", [""], np.zeros(table.length, np.int32))
    columns = dict.fromkeys(ROLES, blank) | {key_of(each.name): each for each in table.columns}
    rows = np.flatnonzero(columns["group"].codes)
    if not len(rows):
        raise InputError(tr("There are no rows of covers below the headings."))

    def numbered(*keys: str) -> tuple[Ints, Ints]:
        """A number for each row, and a row for each number."""
        numbering = combined(*(columns[key].codes[rows] for key in keys))
        return numbering.astype(np.int64), rows[firsts(numbering)]

    unit, unit_rows = numbered("site", "year", "date", "unit", "file", "sheet")
    label, label_rows = numbered("label", "group")
    site, site_rows = numbered("site")
    amount = _numbers(table, columns["cover (%)"], rows, most=200)
    error = _numbers(table, columns["standard error (%)"], rows, most=200)
    dates = columns["date"]
    units = Units(
        site=site[firsts(unit)].astype(np.int32),
        year=np.array(years_of(columns["year"].texts), np.int32)[columns["year"].codes[unit_rows]],
        date=Texts(days_of(dates.texts, mapping.date_order), dates.codes[unit_rows]),
        name=Texts.of([_SERIAL.sub("", _text(columns["unit"], row)) for row in unit_rows]),
        weight=np.fmax(_numbers(table, columns["weight"], unit_rows, most=1e9), 1),
        total=np.full(len(unit_rows), np.nan),
        sheet=Texts([block.sheet for block in table.blocks], table.block[unit_rows]),
    )
    labels = [Label(_text(columns["label"], row), Group(columns["group"].text(row))) for row in label_rows]
    # Here a group with no row in a unit was not measured there.
    gaps = []
    for group in (Group.CORAL, Group.MACROALGAE):
        members = [index for index, each in enumerate(labels) if each.group == group]
        if members:
            lacking = np.setdiff1d(np.arange(len(unit_rows)), unit[np.isin(label, members)])
            gaps.append((lacking, np.full(len(lacking), members[0])))
    unknown = np.full(sum(len(lacking) for lacking, _ in gaps), np.nan)
    observations = Observations(
        name,
        Scale.PERCENT,
        tuple(_site(columns, row) for row in site_rows),
        tuple(labels),
        units,
        unit=np.concatenate([unit, *(lacking for lacking, _ in gaps)]).astype(np.int32),
        label=np.concatenate([label, *(own for _, own in gaps)]).astype(np.int32),
        amount=np.concatenate([amount, unknown]),
        row=table.source[np.concatenate([rows, *(unit_rows[lacking] for lacking, _ in gaps)])],
        error=None if np.isnan(error).all() else np.concatenate([error, unknown]),
    )
    return observations.regrouped(
        {x.name: Group(mapping.group_of(x.name) or x.group) for x in labels if mapping.group_of(x.name)}
    )


def _text(column: Column, row: int) -> str:
    return _GUARD.sub("", column.text(row))


def _numbers(table: SurveyTable, column: Column, rows: Ints, most: float) -> Floats:
    values = column.numbers[column.codes[rows]]
    bad = (column.codes[rows] > 0) & ~((values >= 0) & (values <= most))
    if bad.any():
        row = rows[bad.argmax()]
        cause = tr("{cell} in {place} is not a possible value of {column}.")
        raise InputError(
            cause.format(cell=quoted(column.text(row)), place=table.place(row).text, column=quoted(column.name))
        )
    return values


def _site(columns: dict[str, Column], row: int) -> Site:
    described = [each for key, each in columns.items() if key not in ROLES and each.codes[row]]
    latitude, longitude = (columns[key].numbers[columns[key].codes[row]] for key in ("latitude", "longitude"))
    attributes = {_GUARD.sub("", each.name): _text(each, row) for each in described}
    if np.isnan([latitude, longitude]).any():
        return Site(_text(columns["site"], row), attributes)
    return Site(_text(columns["site"], row), attributes, float(latitude), float(longitude))
