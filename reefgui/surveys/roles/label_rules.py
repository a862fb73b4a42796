"""Rules for a table with a row for each label or point: which columns say what is covered, and which how much."""

import re

import numpy as np

from reefgui.base.errors import quoted
from reefgui.base.translation import tr
from reefgui.surveys.cells.table import SHEET_COLUMN, Column
from reefgui.surveys.headings import has_other_units, has_role, is_unit_heading, is_value_heading
from reefgui.surveys.mapping import NO_COLUMN
from reefgui.surveys.numbering import combined, firsts
from reefgui.surveys.questions import Question, choice
from reefgui.surveys.remarks import some
from reefgui.surveys.roles.assignment import Roles, ranked
from reefgui.surveys.roles.role import Role
from reefgui.surveys.spellings import is_missing
from reefgui.surveys.vocabulary import GROUPS, Kind, known, meaning, mentions, phrase_of, words

_MOST_OFFERED = 5
_MOST_SEARCHED = 100


def is_by_machine(text: str) -> bool:
    return mentions(text, "words", "machine") and not mentions(text, "words", "person")


def label(roles: Roles) -> None:
    if roles.of(Role.LABEL):
        return
    # An export may lack its column of groups, or have only a machine's labels.
    if roles.of(Role.FINER_LABEL, Role.MACHINE_LABEL):
        roles.change((roles.of(Role.FINER_LABEL) or roles.of(Role.MACHINE_LABEL))[0], Role.LABEL)
        return
    if _is_wide(roles):
        return
    mapping = roles.mapping
    texts = [each for each in roles.free if not each.is_numeric and not each.origin and each.name != SHEET_COLUMN]
    texts = [each for each in texts if not mentions(each.name, "columns", "remarks")]
    texts = [each for each in texts if not is_unit_heading(each.name) or _names_whole_groups(each)]
    candidates = [each for each in texts if any(map(mapping.names_a_group, each.sample))]
    # A person's label outranks a machine's.
    candidates = [each for each in candidates if not is_by_machine(each.name)] or candidates
    checked = [each for each in candidates if mentions(each.name, "words", "person")]
    candidates = [each for each in candidates if not any(_is_first_reading(each, final) for final in checked)]
    has_covers = any(is_value_heading(each.name) for each in roles.columns)
    has_numbers = any(each.is_numeric and each.varies and not each.is_sequence for each in roles.free)
    if not candidates and (has_covers or not has_numbers):
        candidates = ranked(texts, "label")[:1]
    if not candidates and mapping.layout == "long":
        answers = choice("label_column", [each.name for each in texts[:_MOST_OFFERED]]) if texts else []
        raise Question(tr("No column holds the names of the covers."), answers)
    if candidates:
        roles.propose([max(candidates, key=lambda each: _merit_as_label(each, roles))], Role.LABEL)


def _names_whole_groups(column: Column) -> bool:
    """A column headed "Name" may hold labels rather than the names of samples."""
    return phrase_of(column.name) == "name" and any(meaning(text).whole for text in column.sample[:_MOST_SEARCHED])


def _is_first_reading(column: Column, final: Column) -> bool:
    """As "Label" is beside "Corrected label": it has much the same labels, and only the other is a person's."""
    if mentions(column.name, "words", "person") or not mentions(final.name, "words", "person"):
        return False
    shared = set(column.sample) & set(final.sample)
    names_coral_alike = any(meaning(text).kind == Kind.CORAL for text in shared)
    return names_coral_alike or 2 * len(shared) > len(column.sample)


def _is_wide(roles: Roles) -> bool:
    mapping = roles.mapping
    if mapping.layout or roles.of(Role.COVER) or roles.table.blocks[0].transposed:
        return mapping.layout != "long"
    headed = [each for each in roles.free if each.is_numeric and mapping.names_a_group(each.name)]
    values = [each for each in roles.free if is_value_heading(each.name) and not meaning(each.name).says_total]
    labelled = [each for each in ranked(roles.free, "label") if any(map(mapping.names_a_group, each.sample))]
    if headed and values and labelled:
        cause = tr("The covers could be in columns such as {wide}, or in {values} with their labels in {labels}.")
        cause = cause.format(
            wide=quoted(headed[0].name), values=quoted(values[0].name), labels=quoted(labelled[0].name)
        )
        raise Question(cause, choice("layout", ["wide", "long"]), exhaustive=True)
    return bool(headed)


def _merit_as_label(column: Column, roles: Roles) -> tuple[bool, int, float, bool]:
    """A column of whole groups is safer than one of species. "Porites reef" under "Habitat" is no label."""
    meanings = [meaning(text) for text in column.sample]
    wholes = len({each.kind for each in meanings if each.whole})
    understood = sum(each.kind not in (Kind.UNKNOWN, Kind.MEASURE) for each in meanings) / len(meanings)
    is_a_place = has_role(column.name, "site", "stratum", "region") and not has_role(column.name, "label")
    return not is_a_place, wholes, understood, has_role(column.name, "label")


def machine_labels(roles: Roles) -> None:
    """Only a machine's first suggestion is of use."""
    for column in roles.free if roles.is_long else ():
        if is_by_machine(column.name) or _is_first_reading(column, roles.of(Role.LABEL)[0]):
            is_later = bool(re.search(r"[2-9]$", column.name))
            roles.propose([column], Role.UNUSED if column.is_numeric or is_later else Role.MACHINE_LABEL)


def conditions(roles: Roles) -> None:
    def tells_of_death(column: Column) -> bool:
        if mentions(column.name, "words", "dead") or mentions(column.name, "words", "alive"):
            answers = known("words", "yes") | known("words", "no")
            if all(phrase_of(text) in answers for text in column.sample):
                return True
        if column.is_numeric or len(column.sample) > 12:
            return False
        states = [text for text in column.sample if mentions(text, "words", "dead") or mentions(text, "words", "alive")]
        is_plain = all(len(words(text)) < 3 and meaning(text).kind not in GROUPS for text in column.sample)
        by_cells = is_plain and 2 * len(states) > len(column.sample)
        letters = {text.lower() for text in column.sample}
        by_letters = (
            {"l", "d"} <= letters and all(len(text) < 3 for text in letters) and not is_unit_heading(column.name)
        )
        by_heading = has_role(column.name, "condition") or mentions(column.name, "words", "mortality")
        return by_heading or by_cells or (by_letters and len(letters) < 6)

    if roles.is_long:
        roles.propose(filter(tells_of_death, roles.free), Role.CONDITION)


def finer_labels(roles: Roles) -> None:
    labels = roles.first(Role.LABEL)
    if labels:
        roles.propose([each for each in roles.free if _says_more_of(each, labels)], Role.FINER_LABEL)


def _says_more_of(column: Column, labels: Column) -> bool:
    """As a column of species does beside one of groups. The habitat "Orbicella reef" comes with most labels."""
    if column.is_numeric or column.origin or column.name == SHEET_COLUMN or is_unit_heading(column.name):
        return False
    is_a_place = has_role(column.name, "stratum", "region") or (not column.varies and _is_a_place(column))
    if is_a_place or has_role(column.name, "date_part", "remarks"):
        return False
    covers = sum(meaning(text).kind in (*GROUPS, Kind.OTHER) for text in column.sample if len(text) > 1)
    if not (has_role(column.name, "label") or 5 * covers > len(column.sample)):
        return False
    # A value that comes with nearly every label describes the unit instead.
    pairs = firsts(combined(column.codes, labels.codes))
    reach = np.bincount(column.codes[pairs], np.bincount(labels.codes)[labels.codes[pairs]]) / len(labels.codes)
    crosses = (reach > 0.8) & (np.bincount(column.codes[pairs]) > 1)
    given = column.codes[column.codes > 0]
    return 2 * int(crosses[given].sum()) <= len(given)


def _is_a_place(column: Column) -> bool:
    return has_role(column.name, "site") or mentions(column.name, "columns", "attribute")


def is_tally_heading(heading: str) -> bool:
    """Of counts of points or lengths of tape."""
    is_length = mentions(heading, "words", "length") and is_value_heading(re.sub(r"(?i)\bc?m\b", "", heading))
    return is_length or has_role(heading, "amount")


def amounts(roles: Roles) -> None:
    """With none, each row is one point."""
    labels = roles.first(Role.LABEL)
    if labels is None or roles.of(Role.AMOUNT, Role.END) or _is_known_to_hold_points(roles):
        return
    numeric = [each for each in roles.free if each.is_numeric]
    headed = [each for each in numeric if is_value_heading(each.name)]
    headed = [each for each in headed if not is_by_machine(each.name)] or headed
    headed = [each for each in headed if not mentions(each.name, "words", "relative")] or headed
    numeric = [each for each in numeric if _may_be_an_amount(each)]
    varied = [each for each in numeric if each.varies]
    tallies = [*ranked(varied, "amount"), *(each for each in varied if is_tally_heading(each.name))]
    ends = ranked(varied, "end")
    if ends and not (headed or tallies):
        roles.propose(ends[:1], Role.END)
        roles.propose(ranked(roles.free, "start")[:1], Role.START)
        return
    found = headed or tallies[:1] or ranked(numeric, "amount")[:1]
    if len(found) == 1:
        roles.propose(found, Role.AMOUNT)
    elif found:
        names = [each.name for each in found]
        cause = tr("The covers could be in {names}.").format(names=some(names))
        raise Question(cause, choice("value_column", names[:_MOST_OFFERED]), exhaustive=True)
    else:
        _unheaded_amounts(roles, labels, varied)


def _is_known_to_hold_points(roles: Roles) -> bool:
    stated = roles.mapping.value_column == NO_COLUMN or roles.table.blocks[0].of_points
    has_covers = any(is_value_heading(each.name) for each in roles.free)
    return stated or (roles.profile.units == "points" and not has_covers)


def _may_be_an_amount(column: Column) -> bool:
    """The number of a point rises in even steps, and a depth or a latitude is no amount either."""
    is_other = has_role(column.name, "depth", "date_part", "position", "latitude", "longitude")
    # In Indonesian one word heads both the number of a point and a count of points.
    if is_other and has_role(column.name, "amount"):
        is_other = bool(np.mean(np.diff(column.numbers[column.codes]) == 1) > 0.5)
    return not (is_other or column.is_sequence or is_unit_heading(column.name) or has_other_units(column.name))


def _unheaded_amounts(roles: Roles, labels: Column, varied: list[Column]) -> None:
    # Among points, a label sometimes follows itself. Among intercepts or covers it hardly does.
    repeats = np.mean(np.diff(labels.codes) == 0) if len(labels.codes) > 1 else 0
    numbers_points = any(has_role(each.name, "position") and each.varies for each in roles.columns)
    if repeats > 0.1:
        varied = [each for each in varied if not (numbers_points or _is_a_score(each))]
    if len(varied) == 1 and repeats == 0 and meaning(varied[0].name).kind != Kind.MEASURE:
        roles.propose(varied, Role.AMOUNT)
    elif varied:
        names = [each.name for each in varied]
        cause = tr("No column is headed as cover. It could be {names}, or each row could be one point.")
        answers = choice("value_column", [*names[:_MOST_OFFERED], NO_COLUMN])
        raise Question(cause.format(names=some(names)), answers, exhaustive=True)


def _is_a_score(column: Column) -> bool:
    """Something measured at some of the points, such as the height of the algae."""
    is_measure = meaning(column.name).kind == Kind.MEASURE and not mentions(column.name, "columns", "extent")
    return is_measure or bool(np.mean(column.where(is_missing)) > 0.2)
