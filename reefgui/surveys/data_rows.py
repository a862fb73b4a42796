"""Which rows of a table hold observations, and which are headings, footnotes, totals or another reader's."""

import re

import numpy as np

from reefgui.base.arrays import Bools, Ints
from reefgui.base.errors import InputError, quoted, unknown_name
from reefgui.base.translation import tr, tr_later
from reefgui.surveys.cells.table import SHEET_COLUMN, Column
from reefgui.surveys.formats.profiles import fits
from reefgui.surveys.headings import has_role, is_error_heading, is_value_heading, stated_units
from reefgui.surveys.log import Log
from reefgui.surveys.numbering import combined
from reefgui.surveys.observations import Codes
from reefgui.surveys.remarks import remark
from reefgui.surveys.roles.assignment import Roles
from reefgui.surveys.roles.label_rules import is_by_machine
from reefgui.surveys.roles.role import Role
from reefgui.surveys.spellings import is_missing
from reefgui.surveys.vocabulary import GROUPS, Kind, key_of, known, meaning, mentions, phrase_of

_KEYS = (Role.DATE, Role.SITE, Role.UNIT)
_SIGNS = re.compile(r"[ .%-]")


def data_rows(roles: Roles, log: Log) -> Bools:
    """Also fills in the cells that merging has left blank."""
    table = roles.table
    restating = _follow_restated_fields(roles)
    data = _filled_rows(roles) & _kept_rows(roles) & ~restating
    derived = data & (_other_statistics(roles) | _summary_rows(roles))
    if derived.any():
        sentence = tr_later("Rows of totals, means or other statistics were left out, from {place}.")
        log.note(sentence, place=table.place(int(derived.argmax())))
    data &= ~derived
    for pattern, values in roles.profile.left_out.items():
        for column in (each for each in roles.columns if fits(pattern, each.name)):
            marked = data & np.isin([text.lower() for text in column.texts], values)[column.codes]
            if marked.any():
                sentence = tr_later("Rows with {value} in {column} were left out.")
                log.note(sentence, value=column.text(int(marked.argmax())), column=column.name)
            data &= ~marked
    _fill_merged_cells(roles, np.flatnonzero(data), log)
    _warn_of_sections(roles, data, ~(data | derived | restating), log)
    return data & ~_outranked_rows(roles, data, log)


def _own_columns(roles: Roles) -> list[Column]:
    """Without those that the reader has added."""
    added = {SHEET_COLUMN, *(name for block in roles.table.blocks for name, _ in block.fields)}
    return [each for each in roles.columns if not each.origin and each.name not in added]


def _follow_restated_fields(roles: Roles) -> Bools:
    """Below "Site: North" and its table may come "Site: South". Returns the rows that say so."""
    table = roles.table
    first, *rest = _own_columns(roles)
    restating = np.zeros(table.length, bool)
    for name in {name for block in table.blocks for name, _ in block.fields}:
        column = roles.named(name)
        rows = np.flatnonzero(np.array([key_of(x.partition(":")[0]) == key_of(name) for x in first.texts])[first.codes])
        if not len(rows):
            continue
        values = [
            first.text(row).partition(":")[2].strip() or (rest[0].text(row) if rest else "") for row in rows.tolist()
        ]
        latest = np.searchsorted(rows, np.arange(table.length), side="right") - 1
        follows = (latest >= 0) & (table.block[rows[latest]] == table.block)
        codes = np.where(follows, len(column.texts) + latest, column.codes).astype(np.int32)
        roles.swap(column, Column(column.name, [*column.texts, *values], codes).folded)
        restating[rows] = True
    return restating


def _warn_of_sections(roles: Roles, data: Bools, passed_over: Bools, log: Log) -> None:
    """A line of text between the covers may start another site or year, which no column tells of."""
    own = _own_columns(roles)
    if all(any(each in own for each in roles.of(role)) for role in (Role.SITE, Role.DATE)) or not data.any():
        return
    first = own[0]
    rows = np.flatnonzero(passed_over & (first.codes > 0))
    rows = rows[np.all([each.codes[rows] == 0 for each in own[1:]], axis=0)] if own[1:] else rows[:0]
    following = np.flatnonzero(data)
    after = np.searchsorted(following, rows)
    between = rows[(after > 0) & (after < len(following))]
    between = between[roles.table.block[following[np.searchsorted(following, between)]] == roles.table.block[between]]
    if len(between) and roles[first] not in (Role.LABEL, Role.FINER_LABEL):
        sentence = tr_later(
            "{cell} in {place} was passed over. If it starts another site or year, put that in a column."
        )
        log.warnings.append(remark(sentence, cell=first.text(between[0]), place=roles.table.place(between[0])))


def _filled_rows(roles: Roles) -> Bools:
    columns = _own_columns(roles)
    filled = np.zeros(roles.table.length, np.int32)
    echoes = np.zeros(roles.table.length, np.int32)
    for column in columns:
        filled += column.codes > 0
        if column.name in column.texts:
            echoes += column.codes == column.texts.index(column.name)
    telling = roles.of(Role.LABEL, Role.FINER_LABEL, Role.MACHINE_LABEL, Role.COVER) or columns
    data = np.zeros(roles.table.length, bool)
    are_points = roles.is_long and not roles.of(Role.AMOUNT, Role.END)
    for column in telling:
        data |= ~column.where(lambda text: is_missing(text, roles.mapping.missing)) if are_points else column.codes > 0
    is_heading = echoes >= min(2, len(columns))
    # A footnote fills one cell, with words.
    is_footnote = (filled == 1) & np.isnan(columns[0].numbers[columns[0].codes]) & (len(columns) > 1)
    if are_points and roles.of(Role.LABEL)[0] in columns:
        is_footnote &= ~roles.of(Role.LABEL)[0].where(lambda text: 0 < len(text.split()) < 4)
    return data & ~is_heading & ~is_footnote


def _kept_rows(roles: Roles) -> Bools:
    wanted: dict[Column, set[str]] = {}
    for entry in roles.mapping.keep:
        name, sign, value = entry.partition("=")
        if not sign:
            raise InputError(tr("{entry} is not of the form COLUMN=VALUE.").format(entry=quoted(entry)))
        column = roles.named(name)
        if key_of(value) not in map(key_of, column.texts):
            raise InputError(unknown_name(tr("No row has the value {name}."), value, column.texts[1:]))
        wanted.setdefault(column, set()).add(key_of(value))
    kept = np.ones(roles.table.length, bool)
    for column, values in wanted.items():
        kept &= np.array([key_of(text) in values for text in column.texts])[column.codes]
    return kept


def _summary_rows(roles: Roles) -> Bools:
    """Rows of totals and means."""
    first = roles.columns[0]
    naming = [each for each in dict.fromkeys([*roles.of(*_KEYS), first]) if each in _own_columns(roles)]
    naming = [each for each in naming if roles[each] not in (Role.LABEL, Role.FINER_LABEL)]
    dates = roles.of(Role.DATE)
    undated = np.full(roles.table.length, bool(dates))
    for column in dates:
        undated &= ~column.where(lambda text: any(map(str.isdigit, text)))
    found = np.zeros(roles.table.length, bool)
    for column in naming:
        plain = _named_as_summaries(column)
        short = column.where(lambda text: _SIGNS.sub("", text.lower()) in known("words", "short_summary"))
        means = plain | column.where(lambda text: text.lower() == "media")
        has_means = plain.any() or (means.any() and (short & ~means).any())
        # Beside a row of means, SE is a standard error rather than the south-east.
        own = plain | (short & (undated | has_means))
        if (column.codes[~own] > 0).any():
            found |= own
    # Below named transects, a row with no name at all is their mean.
    is_keyed = any(roles[each] in (Role.DATE, Role.SITE) for each in naming)
    if naming and not is_keyed and not roles.is_long and meaning(first.name).kind not in GROUPS:
        for block in range(len(roles.table.blocks)):
            rows = np.flatnonzero(roles.table.block == block)
            named = rows[np.any([each.codes[rows] > 0 for each in naming], axis=0)]
            if len(named):
                found[rows[rows > named[-1]]] = True
    return found


def _named_as_summaries(column: Column) -> Bools:
    phrases = known("words", "summary")
    hints = {word for phrase in phrases for word in phrase.split()}
    plain = hints | known("words", "of_what")
    others = set(map(key_of, column.sample))

    def is_summary(text: str) -> bool:
        """As "Tektite total", "Mean 2019" and "Site mean" are, but not "Mean Point"."""
        parts = text.lower().replace(".", " ").replace(":", " ").split()
        if hints.isdisjoint(parts) and text.lower().replace("-", " ") not in phrases:
            return False
        rests = [rest for word, rest in ((parts[0], parts[1:]), (parts[-1], parts[:-1])) if word in phrases - {"all"}]
        named = any(" ".join(rest) in others or plain >= {x for x in rest if x.isalpha()} for rest in rests)
        return named or phrase_of(text) in phrases

    return column.where(is_summary)


def _other_statistics(roles: Roles) -> Bools:
    """Rows of standard errors, counts and the like, where a column says which rows hold the covers."""
    for column in roles.columns:
        if column.is_numeric or len(column.sample) > 20 or roles[column] == Role.LABEL:
            continue
        covers = {text for text in column.sample if is_value_heading(text) or stated_units(text) == "percent"}
        others = set(column.sample) - covers
        are_statistics = all(meaning(text).kind == Kind.MEASURE or is_error_heading(text) for text in others)
        if covers and (are_statistics or has_role(column.name, "value_unit")):
            return column.where(others.__contains__)
    return np.zeros(roles.table.length, bool)


def _outranked_rows(roles: Roles, data: Bools, log: Log) -> Bools:
    """A machine's rows, where a person has read the same unit, or the same point."""
    are_points = roles.is_long and not roles.of(Role.AMOUNT, Role.END)
    points = [each for each in roles.columns if has_role(each.name, "position")] if are_points else []
    for column in roles.columns:
        if len(column.sample) > 4 or roles[column] in (Role.LABEL, Role.SITE) or (are_points and not points):
            continue
        by_machine = column.where(is_by_machine)
        by_person = data & column.where(lambda text: mentions(text, "words", "person"))
        if not (by_machine.any() and by_person.any()):
            continue
        keys = [each for each in (*roles.of(*_KEYS, Role.DATE_PART), *points) if each is not column]
        units = combined(roles.table.block, *(each.folded.codes for each in keys))
        outranked = by_machine & np.isin(units, units[by_person])
        if outranked.any():
            sentence = tr_later("Where {column} has a person's reading, the machine's was left out.")
            log.note(sentence, column=column.name)
            roles.change(column, Role.UNUSED)
        return outranked
    return np.zeros(roles.table.length, bool)


def _fill_merged_cells(roles: Roles, rows: Ints, log: Log) -> None:
    changed: list[str] = []
    for column in roles.of(*_KEYS, Role.DATE_PART, Role.ATTRIBUTE):
        # A blank zone is more likely unknown than merged, unless the keys are merged too.
        if roles[column] == Role.ATTRIBUTE and not changed:
            continue
        if not column.origin and _looks_merged(column.codes[rows]):
            codes = column.codes.copy()
            written = np.where(codes[rows] > 0, np.arange(len(rows)), 0)
            codes[rows] = codes[rows][np.maximum.accumulate(written)]
            roles.swap(column, Column(column.name, column.texts, codes, column.unit))
            changed.append(column.name)
    log.note(
        tr_later("Blank cells of {names} were filled from the row above, as for merged cells."), names=tuple(changed)
    )


def _looks_merged(codes: Codes) -> bool:
    """Merged cells leave a name in the first row of its block only."""
    written = np.flatnonzero(codes)
    if len(written) in (0, len(codes)) or written[0] > 0:
        return False
    restated = ((codes[1:] == codes[:-1]) & (codes[1:] > 0)).any()
    stray_blanks = 3 * len(written) > 2 * len(codes)
    # Blanks only after a full column are those of an unlabelled summary.
    blank_tail = len(written) > 1 and written[-1] == len(written) - 1
    return not (restated or stray_blanks or blank_tail)
