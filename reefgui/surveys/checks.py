"""Checks a finished reading against its own numbers, so that a kind of file that nobody foresaw becomes a warning."""

import numpy as np

from reefgui.base.arrays import Ints
from reefgui.base.translation import tr, tr_later
from reefgui.surveys.amounts import matches
from reefgui.surveys.cells.table import SHEET_COLUMN, Column
from reefgui.surveys.dates import may_lack_a_year
from reefgui.surveys.grouping import FOLLOWED
from reefgui.surveys.headings import has_role, is_recognised, is_value_heading
from reefgui.surveys.numbering import combined, count_of, firsts, kinds_within
from reefgui.surveys.observations import Codes, Group, Scale
from reefgui.surveys.questions import Question, choice
from reefgui.surveys.roles.assignment import is_a_category, ranked
from reefgui.surveys.roles.label_rules import is_by_machine
from reefgui.surveys.roles.name_parts import holds_names, occasion_in_name
from reefgui.surveys.roles.role import Role
from reefgui.surveys.scale import SLACK
from reefgui.surveys.shares import Shares
from reefgui.surveys.spellings import degrees, in_brackets, is_missing, number
from reefgui.surveys.vocabulary import known, mentions, phrase_of, words

# A visit is off if its units miss the whole by this share on average, and a single unit if it does by that.
_VISIT_OFF = 0.1
_UNIT_OFF = 0.25
# Coral and macroalgae may overfill this share of the units before the reading itself is in doubt.
_SLIPS = 0.2
# A unit with less than this share of the usual number of points is a scrap.
_SCRAP = 1 / 3


def check_reading(shares: Shares) -> None:
    for check in (
        _displaced_labels,
        _overfilled_units,
        _sums,
        _all_coral,
        _scraps,
        _guessed_amounts,
        _split_units,
        _points_read_twice,
        _unequal_events,
        _short_years,
        _pooled_names,
        _bracketed_shares,
        _repeated_rows,
        _contradicting_columns,
        _doubtful_conditions,
        _rejected_rows,
        _pooled_places,
        _distant_places,
    ):
        check(shares)


def _unused(shares: Shares) -> list[Column]:
    roles = shares.amounts.roles
    own = [each for each in roles.columns if not each.origin and each.name != SHEET_COLUMN]
    return [each for each in own if roles[each] == Role.UNUSED and each.sample]


def _displaced_labels(shares: Shares) -> None:
    sentences = {
        Group.CORAL: tr_later(
            "Recognised as coral, but left out because other labels were given as all of it: {names}."
        ),
        Group.MACROALGAE: tr_later(
            "Recognised as macroalgae, but left out because other labels were given as all of it: {names}."
        ),
    }
    for group, names in shares.grouping.displaced.items():
        shares.visits.warn(shares.rows[shares.of(names) > 0], sentences[group], names=tuple(names))


def _overfilled_units(shares: Shares) -> None:
    over = shares.focus & (shares.of(shares.grouping.of(*FOLLOWED)) > SLACK)
    sentence = tr_later("Coral and macroalgae add up to more than all of the seabed, first in {place}.")
    if over.sum() > _SLIPS * shares.focus.sum():
        place = shares.amounts.roles.table.place(shares.rows[over.argmax()])
        answers = [] if shares.scale == Scale.POINTS else choice("units", [Scale.POINTS.value])
        if shares.amounts.roles.is_long:
            answers += choice("repeats", ["average"])
        raise Question(tr(sentence).format(place=place.text), answers)
    shares.visits.warn(shares.rows[over], sentence)


def _sums(shares: Shares) -> None:
    """Where the file records all of the seabed, each unit should come to 100 %."""
    warn = shares.visits.warn
    sums = shares.sums
    often_full = 3 * (abs(sums - 1) < 0.005)[shares.focus].sum() > shares.focus.sum()
    if not shares.full and not often_full:
        certain = shares.visit_means(shares.of(shares.grouping.certain))
        sentence = tr_later("The covers add up to more than 100 % in {visits}: they may overlap, or be counts.")
        warn(shares.rows[certain > 1 + _VISIT_OFF], sentence)
        return
    # A unit with gaps has been dealt with as such.
    complete = np.ones(len(sums), bool)
    for name in shares.grouping.possible:
        entry = shares.amounts.entries[name]
        values = entry.values
        complete[entry.units[~((values >= 0) & (values <= SLACK * shares.wholes[entry.units]))]] = False
    warn(
        shares.rows[complete & (sums == 0)],
        tr_later("Units in which every cover is zero lower the means, from {place}."),
    )
    miss = abs(sums - 1) * (sums > 0)
    off = shares.visit_means(miss) > _VISIT_OFF
    warn(shares.rows[off], tr_later("The covers add up to 100 % in some years, but not in {visits}."))
    far = complete & ~off & (miss > _UNIT_OFF) & shares.focus
    if far.any():
        sentence = tr_later("Most units add up to 100 %, but some are far from it, such as {sum:.0f} % in {place}.")
        warn(shares.rows[far], sentence, sum=100 * float(sums[far][shares.rows[far].argmin()]))


def _all_coral(shares: Shares) -> None:
    """No reef is all coral everywhere, but the shares of its genera add up to that."""
    coral = shares.of(shares.grouping.of(Group.CORAL))
    if shares.focus.sum() > 1 and matches(coral[shares.focus], 1):
        sentence = tr_later(
            "Coral covers all of nearly every unit. These may be shares of the coral, not of the seabed."
        )
        shares.visits.warn(shares.rows, sentence)


def _scraps(shares: Shares) -> None:
    """A few stray points weigh as much in a mean as a whole transect."""
    if shares.scale != Scale.POINTS:
        return
    sizes = np.nan_to_num(shares.wholes)
    counts = np.bincount(shares.visit)
    ordered = sizes[np.lexsort((sizes, shares.visit))]
    # The upper median, so that one scrap beside one transect is found.
    usual = ordered[np.cumsum(counts) - counts + counts // 2][shares.visit]
    largest = ordered[np.cumsum(counts) - 1][shares.visit]
    usual = np.where(usual < _SCRAP**2 * largest, largest, usual)
    usual = np.where(counts[shares.visit] == 1, np.median(sizes) / 3, usual)
    small = np.flatnonzero((sizes > 0) & (sizes < _SCRAP * usual) & shares.focus)
    if len(small):
        roles = shares.amounts.roles
        first = small[shares.rows[small].argmin()]
        row = shares.rows[first]
        name = " ".join([shares.visits.name(row), *(each.text(row) for each in roles.of(Role.UNIT))]).strip()
        sentence = tr_later(
            "Some units have far fewer points, or far less tape, than the rest, yet count as much. "
            "{unit} in {place} has {size:g}, where {usual:g} is usual."
        )
        typical = max(usual[first], np.median(sizes))
        shares.visits.warn(shares.rows[small], sentence, unit=name, size=float(sizes[first]), usual=float(typical))


def _guessed_amounts(shares: Shares) -> None:
    roles = shares.amounts.roles
    column = roles.first(Role.AMOUNT)
    if column is None or column in roles.stated or shares.full or shares.scale == Scale.POINTS:
        return
    if not is_value_heading(column.name):
        sentence = tr_later("{column} was taken as the cover, since no other column holds numbers that could be.")
        shares.visits.warn(shares.rows, sentence, column=column.name)


def _named_units(shares: Shares, rows: Ints) -> Codes:
    """For each of these rows, a number for the unit that its own cells name."""
    roles = shares.amounts.roles
    keys = roles.of(Role.DATE, Role.DATE_PART, Role.UNIT, Role.ATTRIBUTE)
    return combined(shares.visits.number[rows], roles.table.block[rows], *(each.codes[rows] for each in keys))


def _warn_of_split(shares: Shares, rows: Ints, column: Column) -> None:
    sentence = tr_later("One sampling unit comes once for each of {names} in {column}, and they were averaged.")
    shares.visits.warn(rows, sentence, names=tuple(column.sample), column=column.name)


def _split_units(shares: Shares) -> None:
    """An unused column that has several values for one named unit, as two observers or two methods do."""
    roles = shares.amounts.roles
    candidates = [each for each in _unused(shares) if is_a_category(each)]
    if not candidates or not roles.of(Role.UNIT):
        return
    rows = shares.rows
    named = _named_units(shares, rows)
    for column in candidates:
        split = kinds_within(named, column.codes[rows]) > 1
        # A score from 1 to 3 also differs among unnamed quadrats, but a reader's number does not come twice.
        is_a_score = column.is_numeric and count_of(combined(named, column.codes[rows])) < len(rows)
        if split[named][shares.focus].mean() > 0.3 and not is_a_score:
            _warn_of_split(shares, rows[split[named]], column)
            return


def _points_read_twice(shares: Shares) -> None:
    """Two readers who each label every point of a unit. Two who share its points out do not repeat their numbers."""
    roles = shares.amounts.roles
    readers = [each for each in _unused(shares) if is_a_category(each) and mentions(each.name, "words", "person")]
    if not readers or not shares.amounts.tallied or not roles.of(Role.UNIT):
        return
    rows = shares.visits.rows
    named = _named_units(shares, rows)
    positions = [each.codes[rows] for each in ranked(roles.columns, "position") if each.varies]
    if positions and count_of(combined(named, *positions)) > 0.7 * len(rows):
        return
    for column in readers:
        # Each reader has as many rows of the unit as the others.
        own = combined(named, column.codes[rows])
        kinds = kinds_within(named, column.codes[rows])[named]
        twice = (kinds > 1) & (np.bincount(own)[own] * kinds == np.bincount(named)[named])
        if twice[shares.visits.focus[rows]].mean() > 0.3:
            _warn_of_split(shares, rows[twice], column)
            return


def _unequal_events(shares: Shares) -> None:
    """Rows of one year with no named units may be means, and a column such as "n" the units behind each."""
    roles = shares.amounts.roles
    if shares.scale == Scale.POINTS or roles.of(Role.WEIGHT, Role.UNIT):
        return
    for column in (each for each in _unused(shares) if _may_count_units(each) and each not in roles.stated):
        sizes = np.nan_to_num(column.numbers[column.codes[shares.rows]])
        largest = np.zeros(count_of(shares.visit))
        np.maximum.at(largest, shares.visit, sizes)
        small = (sizes > 0) & (2 * sizes <= largest[shares.visit])
        sentence = tr_later(
            "Rows of {visits} differ widely in {column}, yet count equally. "
            "If that is their number of transects, give the column that role."
        )
        shares.visits.warn(shares.rows[small], sentence, column=column.name)


def _may_count_units(column: Column) -> bool:
    own = set(words(column.name))
    says_so = bool(own) and own <= known("columns", "sample_size") | known("columns", "counting")
    return says_so and column.is_numeric and not column.is_sequence


def _short_years(shares: Shares) -> None:
    """Of dates that were cut out of names."""
    for column in shares.amounts.roles.of(Role.DATE)[:1]:
        if column.origin and column.sample and all(map(may_lack_a_year, column.sample)):
            sentence = tr_later("In {column}, the number in {date} was taken as the year, though it may be the day.")
            shares.visits.warn(shares.rows, sentence, column=column.origin, date=column.sample[0])


def _pooled_names(shares: Shares) -> None:
    """With no dates, one site may pool Bay_18_T1 and Bay_19_T1, which are two years or two places."""
    roles = shares.amounts.roles
    if roles.of(Role.DATE) or roles.mapping.year or roles.mapping.date_column:
        return
    rows = shares.rows[shares.focus]
    sites = shares.visits.sites.codes[rows]
    for column in (each for each in roles.columns if holds_names(each) and each.name != SHEET_COLUMN):
        occasions = set(map(occasion_in_name, column.sample))
        if "" in occasions or len(occasions) == len(column.sample):
            continue
        stems = column.renamed(occasion_in_name)
        mixed = rows[kinds_within(sites, stems.codes[rows])[sites] > 1]
        names = tuple(sorted(stems.texts[code] for code in np.unique(stems.codes[mixed])))
        sentence = tr_later("One survey pools {names} of {column}, which may be different years or places.")
        shares.visits.warn(mixed, sentence, names=names, column=column.name)


def _bracketed_shares(shares: Shares) -> None:
    """In "35 (2.1)" the brackets hold an error. If they keep step with the number, one of the two is a count."""
    entries = shares.amounts.entries
    for column in dict.fromkeys(entries[name].column for name in shares.grouping.of(*FOLLOWED)):
        cells = [text for text in column.sample if in_brackets(text) > 0 and number(text) > 0]
        ratios = np.array([in_brackets(text) / number(text) for text in cells])
        if len(cells) > 2 and matches(ratios, float(np.median(ratios)), 0.1):
            sentence = tr_later("In cells such as {cell}, the number in brackets was not used, but may be the cover.")
            shares.visits.warn(shares.rows, sentence, cell=cells[0])
            return


def _repeated_rows(shares: Shares) -> None:
    """Of a wide table: a named unit that comes again with the very same covers, as after pasting twice."""
    roles = shares.amounts.roles
    if roles.is_long or not roles.of(Role.UNIT) or len(roles.of(Role.COVER)) < 3:
        return
    rows = shares.rows
    named = _named_units(shares, rows)
    # Where several rows have each name, they are unnamed quadrats, and may be alike by chance.
    if not len(rows) / 2 <= count_of(named) < len(rows):
        return
    shared = np.bincount(named)[named] > 1
    rows = rows[shared]
    alike = combined(named[shared], *(each.codes[rows] for each in roles.of(Role.COVER)))
    again = np.setdiff1d(rows, rows[firsts(alike)])
    shares.visits.warn(
        again, tr_later("A sampling unit comes again with the same covers in {place}, and counts twice.")
    )


def _contradicting_columns(shares: Shares) -> None:
    """Of a long table: an unused column that calls dead what is counted as coral, or coral what is not."""
    roles = shares.amounts.roles
    grouping = shares.grouping
    labels = roles.first(Role.LABEL)
    if labels is None or roles.profile.closed:
        return

    def rows_of(names: list[str]) -> np.ndarray:
        return np.concatenate([np.zeros(0, np.int64), *(shares.amounts.entries[name].rows for name in names)])

    for column in (each for each in _unused(shares) if not each.is_numeric and not is_by_machine(each.name)):
        if any(map(_speaks_of_death, column.sample)):
            coral = rows_of(grouping.of(Group.CORAL))
            dead = column.where(_speaks_of_death)
            sentence = tr_later("{column} calls some coral dead, from {place}, but it was counted as live.")
            shares.visits.warn(coral[dead[coral]], sentence, column=column.name)
    for column in [*_unused(shares), *roles.of(Role.FINER_LABEL)]:
        is_second_label = not column.is_numeric and not set(column.sample).isdisjoint(labels.sample)
        if is_second_label and not is_by_machine(column.name):
            plain = [name for name in grouping.of(Group.OTHER) if name not in grouping.chosen]
            rows = rows_of([name for name in plain if not mentions(name, "words", "dead")])
            rows = rows[
                column.where(roles.mapping.names_a_group)[rows] & ~labels.where(roles.mapping.names_a_group)[rows]
            ]
            sentence = tr_later(
                "{column} names coral or macroalgae where {labels} does not, from {place}. It was not used."
            )
            shares.visits.warn(rows, sentence, column=column.name, labels=labels.name)


def _doubtful_conditions(shares: Shares) -> None:
    """Of a long table: coral that is counted as live, though its condition is unknown or a part of it is dead."""
    roles = shares.amounts.roles
    own = [shares.amounts.entries[name].rows for name in shares.grouping.of(Group.CORAL)]
    if not roles.is_long or not own:
        return
    coral = np.concatenate(own)
    algae = [shares.amounts.entries[name].rows for name in shares.grouping.of(Group.MACROALGAE)]
    for column in (each for each in roles.of(Role.CONDITION) if not each.is_numeric):
        states = [column.texts[code] for code in np.unique(column.codes[coral])]
        # What is also said of the algae, as "Fished" may be under "Status", describes the place.
        of_algae = {column.texts[code] for each in algae for code in np.unique(column.codes[each])}
        unknown = [text for text in states if not _speaks_of_life(text) and text not in of_algae]
        if unknown and len(states) > 1:
            sentence = tr_later("Coral with {names} in {column} was counted as live, though that may mean dead.")
            rows = coral[column.where(unknown.__contains__)[coral]]
            shares.visits.warn(rows, sentence, names=tuple(unknown), column=column.name)
    for column in (each for each in _unused(shares) if each.is_numeric and mentions(each.name, "words", "dead")):
        sentence = tr_later("{column} calls some coral dead, from {place}, but it was counted as live.")
        shares.visits.warn(coral[column.numbers[column.codes[coral]] > 0], sentence, column=column.name)


def _speaks_of_life(text: str) -> bool:
    return is_missing(text) or any(mentions(text, "words", key) for key in ("alive", "not_dead", "partly", "yes", "no"))


def _rejected_rows(shares: Shares) -> None:
    """A column such as "Exclude" or "Valid" by which the file's authors left rows out."""
    roles = shares.amounts.roles
    for heading, answer in (("exclude", "yes"), ("include", "no")):
        for column in (each for each in ranked(roles.columns, heading) if each not in roles.stated):
            is_rejected = np.array([phrase_of(text) in known("words", answer) for text in column.texts])
            rows = shares.visits.rows[is_rejected[column.codes[shares.visits.rows]]]
            sentence = tr_later("{column} marks some rows as not to be used, from {place}, but they were counted.")
            shares.visits.warn(rows, sentence, column=column.name)


def _speaks_of_death(text: str) -> bool:
    is_code = len(text) > 1 and text.lower() in known("words", "short_dead")
    return is_code or (mentions(text, "words", "dead") and not mentions(text, "words", "partly"))


def _pooled_places(shares: Shares) -> None:
    """One name may stand for places in several regions, habitats or depth zones."""
    visits = shares.visits
    rows = shares.rows[shares.focus]
    for column in _wider_places(shares):
        own = rows[column.codes[rows] > 0]
        sites = visits.sites.codes[own]
        mixed = own[kinds_within(sites, column.folded.codes[own])[sites] > 1]
        names = tuple(column.folded.texts[code] for code in np.unique(column.folded.codes[mixed]))
        sentence = tr_later("One site pools {names} of {column}. To keep them apart, add that as a site column.")
        visits.warn(mixed, sentence, names=tuple(sorted(names)), column=column.name)


def _wider_places(shares: Shares) -> list[Column]:
    roles = shares.amounts.roles
    sites = roles.of(Role.SITE)
    columns = [each for each in roles.columns if each.sample and each not in sites and not each.origin]
    texts = [each for each in columns if not each.is_numeric]
    # A wider place has a more telling heading than the site's, or stands to its left under one that is not known.
    by_rank = ranked([*columns, *sites], "site")
    places = by_rank[: next((index for index, each in enumerate(by_rank) if each in sites), 0)]
    if sites:
        left = [
            each for each in texts if not sites[0].origin and roles.columns.index(each) < roles.columns.index(sites[0])
        ]
        places += ranked(columns, "region")
    else:
        left = [] if roles.mapping.site_columns else texts[:1]
    left = [each for each in left if roles[each] in (Role.UNUSED, Role.ATTRIBUTE) and each.name != SHEET_COLUMN]
    left = [each for each in left if each not in roles.stated and not mentions(each.name, "columns", "remarks")]
    places += [each for each in left if not is_recognised(each.name) and not has_role(each.name, "date_part")]
    wider = [each for each in places if not sites or len(each.texts) <= len(shares.visits.sites.texts)]
    # A country cannot lie within a site, even where the file has more countries than sites.
    territories = ranked(columns, "territory") if sites else []
    return list(dict.fromkeys([*wider, *territories, *ranked(columns, "stratum"), *ranked(texts, "depth")]))


def _distant_places(shares: Shares) -> None:
    rows = shares.rows[shares.focus]
    far = np.zeros(len(rows), bool)
    for column in shares.amounts.roles.of(Role.LATITUDE, Role.LONGITUDE):
        position = np.array([degrees(text) for text in column.texts])[column.codes[rows]]
        sites = combined(shares.visits.sites.codes[rows])
        far |= abs(position - position[firsts(sites)][sites]) > 0.5
    shares.visits.warn(rows[far], tr_later("One site pools places that lie over half a degree apart, from {place}."))
