"""Gathers the rows of a long table into sampling units."""

from collections.abc import Iterable

import numpy as np

from reefgui.base.arrays import Floats, Ints
from reefgui.base.errors import InputError, quoted
from reefgui.base.translation import tr, tr_later
from reefgui.surveys.amounts import BY_CHANCE, Amounts, Entry, fills_the_reef, numbers_of, thousands_in
from reefgui.surveys.cells.table import SHEET_COLUMN, Column
from reefgui.surveys.headings import has_role, is_value_heading
from reefgui.surveys.long_labels import RowLabel, label_rows
from reefgui.surveys.numbering import combined, count_of, firsts, kinds_within
from reefgui.surveys.observations import Codes
from reefgui.surveys.questions import Question, choice
from reefgui.surveys.roles.assignment import Roles, is_a_category
from reefgui.surveys.roles.cover_rules import error_of
from reefgui.surveys.roles.label_rules import is_tally_heading
from reefgui.surveys.roles.role import Role
from reefgui.surveys.visits import Visits
from reefgui.surveys.vocabulary import Kind, mentions

# Repeats in fewer rows than this are slips of entry rather than a part of the design.
_RARE = 0.02
# A column with more values than this, as a share of the rows, describes single rows rather than sampling units.
_NEARLY_UNIQUE = 0.7
# A column tells units apart if it leaves less than this share of the repeated labels.
_CLEARLY_FEWER = 0.8


def holds_tallies(roles: Roles) -> bool:
    """Whether the rows are points, counts of points or lengths of tape."""
    if roles.mapping.units:
        return roles.mapping.units == "points"
    amount = roles.first(Role.AMOUNT)
    if amount is None or is_value_heading(amount.name):
        return amount is None
    if roles.profile.units:
        return roles.profile.units == "points"
    return is_tally_heading(amount.name) or bool(np.mean(amount.numbers > 100) > 0.2)


def long_amounts(visits: Visits) -> Amounts:
    roles = visits.roles
    rows = visits.rows
    thousands = thousands_in(roles)
    label, labels = label_rows(visits)
    column, numbers = _amount_column(roles, thousands)
    values = numbers[column.codes[rows]]
    counted = holds_tallies(roles)
    units = _Units(visits, label, np.fmax(values, 0), counted).find()
    if counted and column.name:
        column, numbers = _as_lengths(visits, column, numbers, units, thousands)
    repeated = count_of(combined(units, label)) < len(rows)
    if repeated and not counted:
        units = _settle_repeats(visits, labels, label, np.fmax(values, 0), units)
    surveyed = np.bincount(units, ~np.isnan(values))[units] > 0
    if surveyed.any() and not surveyed.all():
        sentence = tr_later("Units with only missing values were left out, from {place}.")
        visits.log.note(sentence, place=roles.table.place(rows[surveyed.argmin()]))
        rows = rows[surveyed]
        label = label[surveyed]
        units = combined(units[surveyed])
    order = np.argsort(label, kind="stable")
    error = error_of(column, roles)
    entries = {}
    for own in np.split(order, np.flatnonzero(np.diff(label[order])) + 1):
        said = labels[label[own[0]]]
        entries[said.name] = Entry(said.name, said.aliases, said.meaning, column, numbers, rows[own], units[own], error)
    # In the file's own order, in which a total stands next to its parts.
    entries = dict(sorted(entries.items(), key=lambda item: item[1].rows[0]))
    has_totals = any(each.meaning.says_total for each in labels)
    tallied = counted and (not column.name or (repeated and not has_totals))
    return Amounts(visits, entries, rows[firsts(units)], thousands, tallied)


def _amount_column(roles: Roles, thousands: str) -> tuple[Column, Floats]:
    """And the number of each of its texts. Several columns of amounts are added; with none, each row counts once."""
    columns = roles.of(Role.AMOUNT) or roles.of(Role.END)
    numbers = [numbers_of(each, thousands, roles.mapping.missing) for each in columns]
    if not columns:
        return Column("", ["", "1"], np.ones(roles.table.length, np.int32)), np.array([np.nan, 1])
    if len(columns) == 1:
        return columns[0], numbers[0]
    parts = np.array([own[each.codes] for each, own in zip(columns, numbers, strict=True)])
    sums = np.where(np.isnan(parts).all(axis=0), np.nan, np.nansum(parts, axis=0))
    return _computed(" + ".join(each.name for each in columns), sums)


def _computed(name: str, values: Floats) -> tuple[Column, Floats]:
    distinct, codes = np.unique(values, return_inverse=True)
    column = Column(name, ["", *(f"{each:.12g}" for each in distinct)], codes.astype(np.int32) + 1)
    return column, np.concatenate([[np.nan], distinct])


class _Units:
    """Finds the columns that tell sampling units apart within a visit, and checks them against the numbers."""

    def __init__(self, visits: Visits, label: Codes, values: Floats, counted: bool):
        self.visits = visits
        self.roles = visits.roles
        self.rows = visits.rows
        self.label = label
        self.values = values
        self.counted = counted
        self.has_one_label = count_of(label) == 1

    def find(self) -> Codes:
        """A number for the unit of each row."""
        keys = self._keys()
        units = self._numbered(keys)
        if not self.roles.mapping.unit_columns:
            if self.counted:
                units = self._split_further(units, only_if_complete=True) if self.roles.of(Role.AMOUNT) else units
            elif not fills_the_reef(np.bincount(units, self.values)):
                coarser = self._without_a_key(keys)
                units = self._split_further(units, only_if_complete=False) if coarser is None else coarser
        names = tuple(each.name for each in self.roles.of(Role.UNIT))
        self.visits.log.note(tr_later("Sampling units are told apart by {names}."), names=names)
        return units

    def _keys(self) -> list[Column]:
        roles = self.roles
        if roles.mapping.unit_columns:
            return roles.of(Role.DATE, Role.UNIT)
        for column in roles.of(Role.UNIT):
            # A record number would give each row a unit of its own.
            is_record_number = len(column.texts) > len(self.rows) and not self.has_one_label
            if is_record_number and column.name not in roles.mapping.roles:
                roles.change(column, Role.UNUSED)
        keys = roles.of(Role.DATE, Role.DATE_PART, Role.UNIT)
        return keys + [each for each in roles.of(Role.ATTRIBUTE) if not self._measures_rows(each)]

    def _measures_rows(self, column: Column) -> bool:
        """Transects at different depths often have the same number, but a depth for every row is not of the unit."""
        nearly_unique = len(column.texts) - 1 >= _NEARLY_UNIQUE * len(self.rows)
        if not has_role(column.name, "depth"):
            return column.varies and not has_role(column.name, "site", "stratum", "region")
        return nearly_unique or (column.varies and self.counted)

    def _numbered(self, columns: Iterable[Column]) -> Codes:
        rows = self.rows
        return combined(
            self.visits.number[rows], self.roles.table.block[rows], *(x.folded.codes[rows] for x in columns)
        )

    def _repeats(self, units: Codes) -> int:
        return len(self.rows) - count_of(combined(units, self.label))

    def _without_a_key(self, keys: list[Column]) -> Codes | None:
        """Where the units add up to 100 % only without one of the keys, that one names something else."""
        for column in reversed(keys):
            coarser = self._numbered(each for each in keys if each is not column)
            sums = np.bincount(coarser, self.values)
            if fills_the_reef(sums) and (len(sums) > BY_CHANCE or not self._repeats(coarser)):
                if self.roles[column] == Role.UNIT and column.name not in self.roles.mapping.roles:
                    self.roles.change(column, Role.UNUSED)
                return coarser
        return None

    def _split_further(self, units: Codes, *, only_if_complete: bool) -> Codes:
        """While labels still repeat within a unit, any column that ends that is taken to name units too."""
        roles = self.roles
        left = self._repeats(units)
        candidates = [each for each in roles.columns if roles[each] in (Role.UNUSED, Role.LATITUDE, Role.LONGITUDE)]
        for column in candidates:
            if not left or not column.sample or column.name in (SHEET_COLUMN, *roles.mapping.roles):
                continue
            split = combined(units, column.codes[self.rows])
            # "Count" may number the replicates, and then each has every label.
            complete = not self.has_one_label and count_of(split) * count_of(self.label) <= len(self.rows)
            shared = count_of(split) < _NEARLY_UNIQUE * len(self.rows) or self.has_one_label
            measures = any(mentions(column.name, "columns", each) for each in ("remarks", "value", "statistic"))
            if not (complete or (shared and not measures and not only_if_complete)):
                continue
            now = self._repeats(split)
            if now == 0 if only_if_complete else now < _CLEARLY_FEWER * left:
                units = split
                left = now
                # A few words or numbers beside named units are rather ways of reading them, which the checks report.
                if roles[column] == Role.UNUSED and not (roles.of(Role.UNIT) and is_a_category(column)):
                    roles.change(column, Role.UNIT)
        return units


def _as_lengths(visits: Visits, column: Column, numbers: Floats, units: Codes, thousands: str) -> tuple[Column, Floats]:
    """Positions along a tape as the lengths between them. Any other amounts stay as they are."""
    roles = visits.roles
    order = np.argsort(units, kind="stable")
    rows = visits.rows[order]
    ends = numbers[column.codes[rows]]
    follows = np.diff(units[order], prepend=-1) == 0
    starts = np.where(follows, np.roll(ends, 1), 0)
    rising = (ends > starts)[follows].sum() >= 0.95 * follows.sum()
    is_end = roles[column] == Role.END
    start = roles.first(Role.START)
    if is_end and start:
        starts = numbers_of(start, thousands, roles.mapping.missing)[start.codes[rows]]
    elif not is_end and (follows.sum() < 12 or not rising):
        return column, numbers
    elif not ends[~follows].all() or not rising:
        cause = tr("It is not clear whether {column} gives where each intercept ends. Add a column of lengths.")
        raise InputError(cause.format(column=quoted(column.name)))
    visits.log.note(tr_later("Each intercept is taken to end at the position in {names}."), names=(column.name,))
    lengths = np.full(roles.table.length, np.nan)
    with np.errstate(invalid="ignore"):
        lengths[rows] = np.where(np.isinf(ends) | np.isinf(starts), -np.inf, ends - starts)
    return _computed(column.name, lengths)


def _settle_repeats(visits: Visits, labels: list[RowLabel], label: Codes, values: Floats, units: Codes) -> Codes:
    """A label given twice in a unit is either two patches, to add, or two unnamed replicates, to average."""
    rows = visits.rows
    choice_made = visits.roles.mapping.repeats
    turn = _turns(combined(units, label))
    turns = kinds_within(units, turn)
    if choice_made == "add" or (not choice_made and fills_the_reef(np.bincount(units, values)[turns > 1])):
        return units
    kinds = np.bincount(units, turn == 0)
    all_come_again = (kinds > 1) & (kinds * turns == np.bincount(units))
    if choice_made or all_come_again[turns > 1].all():
        visits.log.note(tr_later("Labels come again within a sampling unit, and such rows count as further units."))
        return combined(units, turn)
    again = np.flatnonzero(turn > 0)
    if len(again) < _RARE * len(rows):
        matters = np.array([each.meaning.kind != Kind.OTHER for each in labels])[label[again]]
        sentence = tr_later("A label comes again in its sampling unit, first in {place}, and the rows were added.")
        visits.warn(rows[again[matters]], sentence)
        return units
    index = again[visits.focus[rows[again]].argmax()]
    cause = tr("{label} comes again in one sampling unit, in {place}. Such rows may be parts or replicates.")
    cause = cause.format(label=quoted(labels[label[index]].name), place=visits.roles.table.place(rows[index]).text)
    raise Question(cause, choice("repeats"), exhaustive=True)


def _turns(pairs: Codes) -> Ints:
    """0 where a number comes for the first time, 1 for the second, and so on."""
    order = np.argsort(pairs, kind="stable")
    turn = np.empty(len(pairs), np.int64)
    turn[order] = np.arange(len(pairs)) - np.searchsorted(pairs[order], pairs[order])
    return turn
