"""The site and the year of each row. A visit is one site in one year."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from reefgui.base.arrays import Bools, Ints
from reefgui.base.errors import InputError, quoted, unknown_name
from reefgui.base.translation import tr, tr_later
from reefgui.surveys.cells.table import Column, joined
from reefgui.surveys.data_rows import data_rows
from reefgui.surveys.dates import days_of, month_number, years_of
from reefgui.surveys.headings import has_role
from reefgui.surveys.log import Log
from reefgui.surveys.mapping import NO_COLUMN
from reefgui.surveys.numbering import combined, firsts
from reefgui.surveys.observations import Codes, Texts
from reefgui.surveys.questions import Answer, Question, choice
from reefgui.surveys.remarks import Remark, Slot
from reefgui.surveys.roles.assignment import Roles, ranked
from reefgui.surveys.roles.name_parts import holds_names, tokens
from reefgui.surveys.roles.role import Role
from reefgui.surveys.spellings import is_missing, is_season, year_in
from reefgui.surveys.vocabulary import key_of, known, words

_MOST_OFFERED = 20


@dataclass(frozen=True, eq=False)
class Visits:
    """`rows` hold observations. The other arrays have an item for every row of the table.

    `focus` marks the rows of the `site` in hand, or all if there is none. Faults in other rows are let pass.
    """

    roles: Roles
    log: Log
    rows: Ints
    sites: Column
    years: Codes
    number: Codes
    site: str | None
    focus: Bools

    def warn(self, rows: Ints, sentence: str, **slots: Slot) -> None:
        """Says nothing unless some of the `rows` are in hand. Their first {place} and their {visits} are filled in."""
        rows = rows[self.focus[rows]]
        if not len(rows):
            return
        first = rows[firsts(self.number[rows])]
        if "{place}" in sentence:
            slots["place"] = self.roles.table.place(rows.min())
        if "{visits}" in sentence:
            slots["visits"] = tuple(map(self.name, first))
        sites = tuple(filter(None, dict.fromkeys(map(self.sites.text, first))))
        self.log.warnings.append(Remark(sentence, slots, sites))

    def name(self, row: int) -> str:
        return f"{self.sites.text(row)} {self.years[row] or ''}".strip()


def find_visits(roles: Roles, site: str | None, file_name: str, log: Log) -> Visits:
    data = data_rows(roles, log)
    sites = joined(roles.of(Role.SITE), roles.table.length)
    focus = np.ones(roles.table.length, bool)
    if site is not None:
        sites, site = _with_site(roles, sites, site, file_name)
        focus = sites.codes == sites.texts.index(site)
    years = _years(roles, data & focus, log)
    dates = roles.of(Role.DATE)
    lost = ((years == 0) & bool(dates)) | ((sites.codes == 0) & bool(roles.of(Role.SITE)))
    visits = Visits(roles, log, np.flatnonzero(data & ~lost), sites, years, combined(sites.codes, years), site, focus)
    # A row with no site may belong to the one in hand.
    unplaced = replace(visits, focus=focus | (sites.codes == 0))
    unplaced.warn(
        _with_numbers(roles, np.flatnonzero(data & lost)),
        tr_later("Rows with no date or no site were left out, from {place}."),
    )
    if not len(visits.rows):
        sentences = [tr("There are no rows of covers below the headings.")]
        if roles.table.blocks[0].sheet:
            sentences.append(tr("If they are formulas, open and save the workbook first."))
        raise InputError(" ".join(sentences))
    log.note(tr_later("Years are from {names}."), names=tuple(each.name for each in dates[:1]))
    log.note(tr_later("Sites are from {names}."), names=tuple(each.name for each in roles.of(Role.SITE)))
    if not dates and not roles.mapping.year:
        log.note(tr_later("No column gives a date, so all rows count as one survey of unknown year."))
    if not roles.of(Role.SITE):
        log.note(tr_later("No column gives a site, so all rows count as one."))
    return visits


def _with_numbers(roles: Roles, rows: Ints) -> Ints:
    """Those of the rows in which anything was measured."""
    columns = roles.of(Role.COVER, Role.AMOUNT)
    if not columns or not len(rows):
        return rows
    return rows[np.any([np.isfinite(each.numbers[each.codes[rows]]) for each in columns], axis=0)]


def _with_site(roles: Roles, usual: Column, site: str, file_name: str) -> tuple[Column, str]:
    """A column of sites that has the one asked for, and its spelling there."""
    if spelt := _spelling(usual, site):
        return usual, spelt
    for columns in _other_site_columns(roles):
        if len(columns) > 1 or _spelling(columns[0], site):
            sites = joined(columns, roles.table.length)
            if spelt := _spelling(sites, site):
                _make_sites(roles, columns)
                return sites, spelt
    places = [roles.named(each.origin) if each.origin else each for each in roles.of(Role.SITE)[-1:]]
    for column in [*places, *filter(holds_names, roles.columns)]:
        sites = _cut_back(column, site, strictly=not holds_names(column))
        if site in sites.texts:
            _make_sites(roles, [sites])
            return sites, site
    titles = [file_name, *(text for block in roles.table.blocks for text in (block.sheet, *block.titles))]
    is_titled = any(_holds(words(title), words(site)) for title in titles)
    is_one_guess = len(usual.texts) == 2 and bool(usual.origin)
    if is_titled and (len(usual.texts) == 1 or is_one_guess):
        _make_sites(roles, [])
        return Column("", ["", site], np.ones(roles.table.length, np.int32)), site
    if not roles.of(Role.SITE):
        raise InputError(tr("No column names the site {name}.").format(name=quoted(site)))
    unknown = unknown_name(tr("Unknown site {name}."), site, sorted(usual.texts[1:]))
    source = tr("Sites were read from {column}; --site-column chooses another column.")
    raise InputError(f"{unknown} {source.format(column=quoted(usual.name))}")


def _spelling(column: Column, site: str) -> str:
    for alike in (key_of, words):
        found = {key_of(text): text for text in column.texts if text and alike(text) == alike(site)}
        if len(found) == 1:
            return found.popitem()[1]
    return ""


def _other_site_columns(roles: Roles) -> list[list[Column]]:
    """Where else the name of a site may be: a code, a site with its habitat, any other text."""
    own = roles.of(Role.SITE)
    labels = roles.of(Role.LABEL, Role.FINER_LABEL, Role.MACHINE_LABEL)
    free = [each for each in roles.columns if each.sample and each not in (*labels, *own[-1:])]
    strata = [[*own, each] for each in ranked(free, "stratum")]
    if roles.mapping.site_columns:
        return strata if own else []
    texts = [[each] for each in free if not each.is_numeric]
    return [*([each] for each in ranked(free, "site")), *strata, *texts]


def _cut_back(column: Column, site: str, *, strictly: bool) -> Column:
    """Names such as "Bay 1 Transect 2" cut back to the site that they hold.

    `strictly`, the site must come first and a sampling unit after it, so that "Bay" does not pool two bays.
    """
    wanted = tokens(site)

    def cut(name: str) -> str:
        own = tokens(name)
        if strictly:
            rest = words(" ".join(own[len(wanted) :]))
            has_unit = not (known("columns", "unit") | {"t", "q"}).isdisjoint(rest)
            return site if own[: len(wanted)] == wanted and has_unit else name
        return site if _holds(own, wanted) else name

    return column.part("site", cut)


def _holds(parts: Sequence[str], wanted: Sequence[str]) -> bool:
    return bool(wanted) and f" {' '.join(wanted)} " in f" {' '.join(parts)} "


def _make_sites(roles: Roles, columns: Sequence[Column]) -> None:
    """The former sites still tell sampling units apart."""
    for column in roles.of(Role.SITE):
        roles.change(column, Role.UNUSED if column.origin else Role.UNIT)
    for column in columns:
        # An earlier cut of the same names gives way.
        for earlier in [each for each in roles.columns if each.name == column.name and each is not column]:
            roles.swap(earlier, column)
        if roles[column] != Role.DATE:
            roles.change(column, Role.SITE)


def _years(roles: Roles, checked: Bools, log: Log) -> Codes:
    """0 where a row has none. A date that cannot be read is an error in the `checked` rows."""
    mapping = roles.mapping
    dates = roles.of(Role.DATE)
    years = np.full(roles.table.length, mapping.year, np.int32)
    for column in dates:
        if column is not dates[0] and years[checked].all():
            dated = np.array([year_in(text) for text in column.texts])[column.codes]
            if (checked & (dated > 0) & (dated != years)).any():
                log.note(tr_later("In some rows {names} gives another year, which was not used."), names=(column.name,))
            return years
        own = np.array(years_of(column.texts, mapping.date_order), np.int32)[column.codes]
        years = np.where(years > 0, years, own)
        # Up to 12, as in 2011-12, the second part may as well be a month.
        if any(is_season(text) and int(text[-2:]) > 12 for text in column.sample):
            log.note(tr_later("Seasons in {names} count as the year in which they begin."), names=(column.name,))
    for column in dates:
        bad = checked & (years == 0) & ~column.where(lambda text: is_missing(text, mapping.missing))
        if bad.any():
            raise _not_a_date(roles, column, np.flatnonzero(bad))
    return years


def _not_a_date(roles: Roles, column: Column, rows: Ints) -> Question:
    cells = [column.texts[code] for code in np.unique(column.codes[rows])]
    cause = tr("{cell} in {place}, column {column}, is not a date or a year.")
    cause = cause.format(
        cell=quoted(column.text(rows[0])), place=roles.table.place(rows[0]).text, column=quoted(column.name)
    )
    answers = choice("date_order", ["ymd"]) if all(cell.isdigit() and len(cell) <= 2 for cell in cells) else []
    if len(cells) <= _MOST_OFFERED and len(cells) < len(column.sample):
        answers.append(Answer("missing", tuple(cells)))
    others = [
        each.name for each in roles.columns if each is not column and has_role(each.name, "year", "date", "period")
    ]
    return Question(cause, [*answers, *choice("date_column", [*others, NO_COLUMN])])


def dates_at(visits: Visits, rows: Ints) -> Texts:
    """The day of each of these rows, from a column of dates or from those of the month and the day."""
    roles = visits.roles
    for column in reversed(roles.of(Role.DATE)):
        days = days_of(column.texts, roles.mapping.date_order)
        if any(days):
            return Texts(days, column.codes[rows])
    parts = [*ranked(roles.of(Role.DATE_PART), "month")[:1], *ranked(roles.of(Role.DATE_PART), "day")[:1]]
    parts = parts or roles.of(Role.DATE_PART)
    numbering = combined(visits.years[rows], *(each.codes[rows] for each in parts))
    first = rows[firsts(numbering)]
    return Texts([_composed(visits.years[row], [each.text(row) for each in parts]) for row in first], numbering)


def _composed(year: int, parts: list[str]) -> str:
    if not year or not any(parts):
        return ""
    month = month_number(parts[0])
    try:
        return datetime.date(year, month, int(parts[1])).isoformat()
    except (ValueError, IndexError, OverflowError):
        return f"{year}-{month:02}" if month else " ".join([str(year), *parts])
