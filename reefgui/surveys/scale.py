"""Whether the amounts are percentages, fractions or counts, and what a count is out of."""

import numpy as np

from reefgui.base.arrays import Floats
from reefgui.base.errors import InputError, quoted
from reefgui.base.translation import tr, tr_later
from reefgui.surveys.amounts import BY_CHANCE, ROUNDING, fills_the_reef, matches
from reefgui.surveys.cells.table import Column
from reefgui.surveys.grouping import FOLLOWED, Grouping
from reefgui.surveys.headings import has_role, is_value_heading, stated_units
from reefgui.surveys.long_amounts import holds_tallies
from reefgui.surveys.observations import Group, Scale
from reefgui.surveys.questions import Question, choice
from reefgui.surveys.roles.assignment import ranked
from reefgui.surveys.roles.role import Role
from reefgui.surveys.vocabulary import mentions

SLACK = 1 + ROUNDING
# Percentages hardly ever stay at or below 1 in this share of the units, nor in one year or site where others reach 10.
_SUSPECT_SHARE = 0.6
_CLEARLY_PERCENT = 10


def _doubt(cause: str, *scales: Scale) -> Question:
    values = [each.value for each in scales or (Scale.PERCENT, Scale.FRACTION)]
    return Question(cause, choice("units", values), exhaustive=True)


def find_scale(grouping: Grouping) -> Scale:
    roles = grouping.amounts.roles
    if roles.mapping.units:
        return Scale(roles.mapping.units)
    if roles.is_long and holds_tallies(roles):
        return Scale.POINTS
    if _has_percent_signs(grouping):
        return Scale.PERCENT
    stated = _stated_scale(grouping)
    full = any(fills_the_reef(grouping.covers(names)) for names in (grouping.certain, grouping.possible))
    if stated == Scale.POINTS or (roles.profile.units != Scale.PERCENT and _are_counts(grouping, bool(stated), full)):
        return Scale.POINTS
    largest = _largest(grouping)
    if largest.max() <= 1:
        if stated == Scale.PERCENT and not full and largest.any():
            raise _doubt(tr("The covers are headed as percentages, but none is above 1, as with fractions."))
        return Scale.FRACTION
    if roles.profile.units != Scale.PERCENT:
        _check_for_fractions(grouping, largest, stated)
        if not stated:
            _warn_of_short_sums(grouping)
    return Scale.PERCENT


def _columns(grouping: Grouping) -> set[Column]:
    return {grouping.amounts.entries[name].column for name in grouping.of(*FOLLOWED)}


def _has_percent_signs(grouping: Grouping) -> bool:
    texts = [text for column in _columns(grouping) for text in column.sample if text[0] in "123456789" or "." in text]
    return bool(texts) and all("%" in text for text in texts)


def _stated_scale(grouping: Grouping) -> Scale | None:
    """By the headings, a row of units, or a column such as Darwin Core's organismQuantityType."""
    amounts = grouping.amounts
    said = [column.text(amounts.first_rows[0]) for column in ranked(amounts.roles.columns, "value_unit")]
    headings = [*grouping.of(*FOLLOWED), *(f"{each.name} {each.unit}" for each in _columns(grouping))]
    stated = set(map(stated_units, [*headings, *(f"in {text}" for text in said)])) - {""}
    if any(said) and not stated and not any(map(is_value_heading, said)):
        cause = tr("The values are given as {unit}, which may not be a cover.").format(unit=quoted(said[0]))
        raise Question(cause, choice("units"))
    if {Scale.PERCENT, Scale.FRACTION} <= stated:
        raise InputError(tr("Some covers are headed as percentages and some as fractions. Give all in one way."))
    return next((each for each in Scale if each in stated), None)


def _largest(grouping: Grouping) -> Floats:
    """The largest amount of any known cover in each unit."""
    amounts = grouping.amounts
    largest = np.zeros(len(amounts.first_rows))
    for name in grouping.certain:
        if grouping.groups[name] in FOLLOWED or name not in grouping.chosen:
            np.fmax(largest, amounts.total([name]), out=largest)
    return largest


def _check_for_fractions(grouping: Grouping, largest: Floats, stated: Scale | None) -> None:
    """Of amounts that reach above 1. Each year or site may have been entered in its own way."""
    visits = grouping.amounts.visits
    rows = grouping.amounts.first_rows
    focus = visits.focus[rows]
    in_hand = largest[(largest > 0) & focus]
    mostly_small = (in_hand <= 1).sum() > _SUSPECT_SHARE * len(in_hand)
    if stated == Scale.FRACTION or (stated != Scale.PERCENT and mostly_small):
        raise _doubt(tr("The covers look like fractions, but reach {largest:g}.").format(largest=largest.max()))
    sentence = tr_later("The covers are percentages, but those of one year or site are all below 1, from {place}.")
    for numbering in (visits.years[rows], visits.sites.codes[rows], visits.roles.table.block[rows]):
        peaks = np.zeros(int(numbering.max()) + 1)
        np.maximum.at(peaks, numbering, largest)
        small = rows[((peaks > 0) & (peaks < 1))[numbering] & focus]
        if len(small) > (2 if stated else 0) and np.median(peaks[peaks >= 1]) > _CLEARLY_PERCENT:
            if not stated and np.ptp(visits.sites.codes[rows][focus]) == 0:
                raise _doubt(tr(sentence).format(place=visits.roles.table.place(small[0]).text))
            visits.warn(small, sentence)
            return


def _warn_of_short_sums(grouping: Grouping) -> None:
    sums = grouping.amounts.total(grouping.possible)
    short = sums.max() < 50 or (np.median(sums) < 85 and not (sums % 1).any())
    if short and len(grouping.of(Group.OTHER)) > 1:
        sentence = tr_later("The covers add up to only {least:.3g} to {most:.3g}: they may be counts, not percentages.")
        grouping.amounts.visits.warn(grouping.amounts.first_rows, sentence, least=sums.min(), most=sums.max())


def _are_counts(grouping: Grouping, stated: bool, full: bool) -> bool:
    """Covers that add up to a number of points or a length of tape are shares of it. Any other such sum is a doubt."""
    amounts = grouping.amounts
    sums = amounts.total(grouping.possible)
    surveyed = sums[sums > 0]
    if not len(surveyed):
        return False
    rest = amounts.total(grouping.of(Group.OTHER))
    usual = float(np.median(surveyed))
    are_whole = not (surveyed % 1).any()
    many = len(surveyed) > BY_CHANCE and len(np.unique(amounts.total(grouping.of(Group.CORAL))[:5000])) > 2
    # Percentages that leave out a small category come to a little less than 100.
    like_counts = (many or (len(surveyed) > 1 and usual > 110)) and are_whole and not stated and not 85 < usual < 110
    if like_counts and rest.any() and matches(surveyed, usual, 0.002):
        return True
    for name, total in _possible_totals(grouping).items():
        if _add_up_to(grouping, name, total, stated=stated, full=full, are_whole=are_whole):
            return True
    if full:
        return False
    telling = many or (len(np.unique(rest[rest > 0])) > 1 and not stated and (are_whole or usual % 5 == 0))
    has_more = (sums > SLACK * amounts.total(grouping.of(*FOLLOWED))).any()
    if telling and has_more and matches(surveyed, usual, 0.05 if like_counts else 0.002):
        cause = tr("The covers add up to {sum:g}, not to 100: they may be points or lengths.")
        raise _doubt(cause.format(sum=usual), Scale.POINTS, Scale.PERCENT)
    return False


def _possible_totals(grouping: Grouping) -> dict[str, Floats]:
    amounts = grouping.amounts
    roles = amounts.roles
    columns = [each for each in roles.columns if roles[each] in (Role.TOTAL, Role.UNUSED) and each.sample]
    totals = {each.name: amounts.at_units(each) for each in columns if each.is_numeric}
    return totals | {name: amounts.total([name]) for name in grouping.grand_totals}


def _add_up_to(grouping: Grouping, name: str, total: Floats, *, stated: bool, full: bool, are_whole: bool) -> bool:
    """Whether the covers are plainly parts of this column. Raises a Question where they may be."""
    amounts = grouping.amounts
    everything = amounts.total(grouping.possible)
    certain = amounts.total(grouping.certain)
    has_rest = bool(amounts.total(grouping.of(Group.OTHER)).any())
    is_named = any(each.name == name for each in amounts.roles.of(Role.TOTAL))
    # A tape in metres may go with intercepts in centimetres.
    factors = (1, 100) if is_named else (1,)
    equal = any(matches(sums, total * factor) for sums in (everything, certain) for factor in factors)
    if is_named and not stated and (matches(everything, total) or (equal and not full)) and (total != 100).any():
        return True
    if full:
        return False
    steady = len(total) > 2 and matches(total, float(np.median(np.nan_to_num(total))))
    if equal and (is_named or steady or (not stated and has_rest)):
        cause = tr("The covers add up to {column}, not to 100: they may be points or lengths.")
        raise _doubt(cause.format(column=quoted(name)), Scale.POINTS, Scale.PERCENT)
    fit = not (certain > SLACK * total).any() and (are_whole if has_role(name, "points") else has_rest)
    if is_named and fit and not stated and not matches(total, 100) and (certain > 1).any():
        cause = tr("The covers could be percentages, or parts of {column}.")
        raise _doubt(cause.format(column=quoted(name)), Scale.PERCENT, Scale.POINTS)
    return False


def stated_totals(grouping: Grouping) -> Floats:
    """What the counts of each unit are out of, where the file says so. Otherwise NaN: they are out of their sum."""
    amounts = grouping.amounts
    roles = amounts.roles
    sums = amounts.total(grouping.possible)
    only_groups = not (sums > SLACK * amounts.total(grouping.of(*FOLLOWED))).any()
    headings = {entry.column.name for entry in amounts.entries.values()}
    tapes = ranked(roles.of(Role.TOTAL), "whole")
    candidates = [(each, amounts.at_units(each)) for each in roles.of(Role.TOTAL) if each not in tapes]
    totals: list[tuple[Column | None, Floats]] = [
        *candidates,
        *((None, amounts.total([x])) for x in grouping.grand_totals),
    ]
    # The length of a tape says nothing of a number of points.
    if any(mentions(name, "words", "length") or (name and only_groups) for name in headings):
        totals += [(each, factor * amounts.at_units(each)) for each in tapes for factor in (1, 100)]
    for column, total in totals:
        given = total > 0
        fits = given.any() and np.mean((sums <= SLACK * total)[given]) > 0.9
        if fits and (only_groups or np.median(sums[given] / total[given]) > 0.3):
            for other in roles.of(Role.TOTAL):
                if other is not column:
                    roles.change(other, Role.UNUSED)
            return np.where(given, total, np.nan)
    _check_own_sums(grouping, sums, only_groups=only_groups, are_points=not any(headings))
    return np.full(len(sums), np.nan)


def _check_own_sums(grouping: Grouping, sums: Floats, *, only_groups: bool, are_points: bool) -> None:
    amounts = grouping.amounts
    if are_points and np.median(sums) == 1:
        raise InputError(tr("Most sampling units hold a single point, so the points or their amounts were not found."))
    if only_groups:
        cause = tr("Only coral and macroalgae are counted, so their share of the seabed cannot be told.")
        answers = [] if are_points else choice("units", [Scale.PERCENT.value])
        raise Question(" ".join([cause, tr("Add a column headed Total points.")]), answers)
    is_export = amounts.roles.profile.units == Scale.POINTS
    seabed = sums - amounts.total(grouping.of(Group.NOT_SEABED))
    is_steady = any(matches(each, float(np.median(each)), 0.05) for each in (sums, seabed))
    if not are_points and not is_export and not is_steady:
        sentence = tr_later(
            "Covers are shares of totals from {least:g} to {most:g}: right only if all seabed was recorded."
        )
        amounts.visits.warn(amounts.first_rows, sentence, least=sums.min(), most=sums.max())
