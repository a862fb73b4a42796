"""The record as one tidy table, which the survey reader knows: a row for each label in each unit that counts."""

import io
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from reefgui.base.spreadsheet import write_csv
from reefgui.monitoring.provenance import Standing, UnitEntry, unit_entries
from reefgui.monitoring.record import Record
from reefgui.monitoring.status import attribute_headings
from reefgui.monitoring.unit_table import COVERS, known
from reefgui.surveys.means import observation_covers, unit_wholes
from reefgui.surveys.observations import SEABED, Observations
from reefgui.surveys.vocabulary import key_of

# The reader knows the table by these, so they are never translated.
_HEADINGS = (
    *("Site", "Year", "Date", "Unit", "Label", "Group", "Cover (%)", "Weight", "Standard error (%)"),
    *("Latitude", "Longitude", "File", "Sheet", "Row"),
)
# The reader takes one such ending off a unit's name.
_NUMBERED = re.compile(r"#\d+$")


def tidy_bytes(record: Record) -> bytes:
    """As CSV in UTF-8, with the mark by which Excel knows that."""
    taken = set(map(key_of, _HEADINGS))
    attributes = [heading for heading in attribute_headings(record) if key_of(heading) not in taken]
    file = io.StringIO()
    write_csv(file, [*_HEADINGS, *attributes], _rows(record, attributes))
    return file.getvalue().encode("utf-8-sig", "replace")


def _rows(record: Record, attributes: Sequence[str]) -> Iterator[list[Any]]:
    labelled = [_LabelCovers(table) for table in record.tables]
    seen: Counter[tuple[Any, ...]] = Counter()
    for unit in unit_entries(record):
        if unit.standing is not Standing.COUNTS:
            continue
        details = record.details[unit.site]
        weight = float(record.units.weight[unit.number])
        start = [unit.site, unit.year, unit.date, _distinct_name(unit, seen)]
        place = [*(details.position or (None, None)), unit.file, unit.sheet]
        described = [details.attributes.get(heading) for heading in attributes]
        own = labelled[record.units.batch[unit.number]].of(record.units.index[unit.number])
        for label, group, cover, error, row in own:
            yield [*start, label, group, cover, weight, error, *place, row or None, *described]


def _distinct_name(unit: UnitEntry, seen: Counter[tuple[Any, ...]]) -> str:
    key = unit.site, unit.year, unit.date, unit.file, unit.sheet, key_of(unit.name)
    seen[key] += 1
    if unit.name and seen[key] == 1 and not _NUMBERED.search(unit.name):
        return unit.name
    return f"{unit.name} #{seen[key]}".strip()


class _LabelCovers:
    """One batch's covers in per cent, looked up by unit."""

    def __init__(self, table: Observations):
        self._table = table
        order = np.argsort(table.unit, kind="stable")
        self._starts = np.searchsorted(table.unit[order], np.arange(len(table.units) + 1)).tolist()
        errors = np.full(len(order), np.nan) if table.error is None else table.error / unit_wholes(table)[table.unit]
        self._labels: list[int] = table.label[order].tolist()
        self._rows: list[int] = table.row[order].tolist()
        self._covers = known(100 * observation_covers(table)[order])
        self._errors = known(100 * errors[order])
        self._first_labels = {label.group: label for label in reversed(table.labels) if label.group in COVERS}

    def of(self, unit: int) -> Iterator[tuple[str, str, float | None, float | None, int]]:
        """The label, group, cover, standard error and row of each of the unit's observations of seabed."""
        present = set()
        for k in range(self._starts[unit], self._starts[unit + 1]):
            label = self._table.labels[self._labels[k]]
            present.add(label.group)
            if label.group in SEABED:
                yield label.name, label.group.value, self._covers[k], self._errors[k], self._rows[k]
        # The file left a label out where there was none of it. In this table that would mean "not measured".
        for group, label in self._first_labels.items():
            if group not in present:
                yield label.name, group.value, 0.0, None, 0
