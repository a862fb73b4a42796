"""Rules for columns of numbers: errors, totals, and the covers of a table with a column for each label."""

import numpy as np

from reefgui.surveys.cells.table import Column
from reefgui.surveys.headings import (
    has_other_units,
    has_role,
    is_error_heading,
    is_value_heading,
    says_cover,
)
from reefgui.surveys.numbering import combined, count_of
from reefgui.surveys.roles.assignment import Roles, is_a_category
from reefgui.surveys.roles.label_rules import is_by_machine, is_tally_heading
from reefgui.surveys.roles.role import Role
from reefgui.surveys.vocabulary import GROUPS, Kind, bare, meaning, mentions, phrase_of

# Beside these codes of Reef Check, SD is sand.
_SUBSTRATE_CODES = {"rb", "rc", "nia", "rkc", "si", "sp", "sc", "ot"}
# So many labels do not come twice, once headed as cover, by chance.
_MANY_TWINS = 3


def errors(roles: Roles) -> None:
    has_codes = any(bare(each.name) in _SUBSTRATE_CODES for each in roles.columns)
    for column in roles.free:
        is_sand = has_codes and bare(column.name) == "sd"
        if column.is_numeric and is_error_heading(column.name) and not is_sand:
            roles.propose([column], Role.ERROR)


def totals(roles: Roles) -> None:
    """The number of points, or the length of the tape. A column headed "Tape" may also count points on it."""
    has_tallies = any(is_tally_heading(each.name) for each in roles.of(Role.AMOUNT))
    for column in roles.free:
        is_label = meaning(column.name).kind == Kind.NOT_SEABED and (len(column.sample) > 1 or column.sample == ["0"])
        is_out_of = has_tallies and meaning(column.name).kind == Kind.TOTAL
        if column.is_numeric and (has_role(column.name, "points", "whole") or is_out_of) and not is_label:
            roles.propose([column], Role.TOTAL)


def chosen_covers(roles: Roles) -> None:
    """A heading that the user has put in a group holds a cover, whatever else it looks like."""
    if not roles.is_long and roles.mapping.layout != "long":
        roles.propose([x for x in roles.free if x.is_numeric and roles.mapping.group_of(x.name)], Role.COVER)


def covers(roles: Roles) -> None:
    if roles.is_long:
        return
    found = [each for each in roles.free if _may_be_cover(each, roles)]
    stated = roles.of(Role.COVER)
    if not any(meaning(each.name).kind == Kind.CORAL for each in (*stated, *found)):
        found += [each for each in roles.free if each.is_numeric and meaning(each.name).amount_of]
    found = _without_machine_twins(found)
    found = _without_relative_twins(found)
    found = _without_counts_of_covers(found)
    found = _without_other_measures(found)
    roles.propose(sorted(found, key=roles.columns.index), Role.COVER)


def _may_be_cover(column: Column, roles: Roles) -> bool:
    kind = meaning(column.name).kind
    if column.origin or has_other_units(column.name) or has_role(column.name, "year", "period", "position"):
        return False
    if kind in GROUPS and len(column.name) > 1:
        return column.is_numeric or (
            not has_role(column.name, "label") and len(column.sample) < 4 + len(column.codes) / 2
        )
    if not column.is_numeric or kind == Kind.MEASURE:
        return False
    if kind != Kind.UNKNOWN:
        return True
    usual = np.median(column.numbers[np.isfinite(column.numbers)])
    fits = usual >= 0 and (usual <= 100 or roles.mapping.units == "points")
    return bool(fits) and not column.is_sequence and not _numbers_readings(column, roles)


def _numbers_readings(column: Column, roles: Roles) -> bool:
    """Whether named units come several times, each time with another of its few numbers."""
    if not roles.of(Role.UNIT) or not is_a_category(column) or says_cover(column.name):
        return False
    keys = roles.of(Role.SITE, Role.DATE, Role.DATE_PART, Role.UNIT, Role.ATTRIBUTE)
    named = combined(roles.table.block, *(each.codes for each in keys))
    often_again = np.mean(np.bincount(named)[named] > 1) > 0.3
    return bool(often_again) and "0" not in column.sample and count_of(combined(named, column.codes)) == len(named)


def _is_coral(column: Column) -> bool:
    return meaning(column.name).kind == Kind.CORAL


def _without_machine_twins(columns: list[Column]) -> list[Column]:
    by_person = [each for each in columns if not is_by_machine(each.name)]
    return (
        by_person if any(mentions(each.name, "words", "person") or _is_coral(each) for each in by_person) else columns
    )


def _without_relative_twins(columns: list[Column]) -> list[Column]:
    """Beside "Porites", "Porites_rel" is its share of the coral."""
    relative = [each for each in columns if mentions(each.name, "words", "relative")]
    absolute = [each for each in columns if each not in relative]
    return absolute if any(map(_is_coral, absolute)) and any(map(_is_coral, relative)) else columns


def _without_counts_of_covers(columns: list[Column]) -> list[Column]:
    """Where coral comes twice, once headed as cover, the plain columns are the counts behind the covers."""
    ready = [each for each in columns if says_cover(each.name)]
    plain = [each for each in columns if each not in ready]
    twins = {bare(each.name) for each in ready if _is_coral(each)} & {bare(each.name) for each in plain}
    twins = {
        name for name in twins if not any(x.name.isupper() and bare(x.name) == name for x in plain) or len(plain) < 20
    }
    repeated = {bare(each.name) for each in ready} & {bare(each.name) for each in plain}
    if not twins and not (len(repeated) >= _MANY_TWINS and any(map(_is_coral, ready))):
        return columns
    # A group that has no ready-made cover would be lost, so then the counts are read.
    lacks_macroalgae = not any(meaning(each.name).kind == Kind.MACROALGAE for each in ready)
    return plain if lacks_macroalgae and any(meaning(x.name).kind == Kind.MACROALGAE for x in plain) else ready


def _without_other_measures(columns: list[Column]) -> list[Column]:
    """Where every known cover is headed as one, an unknown column that is not measures something else."""
    recognised = [each for each in columns if meaning(each.name).kind in (*GROUPS, Kind.OTHER)]
    has_whole = any(_is_coral(each) and meaning(each.name).whole for each in recognised)
    if not has_whole or not all(says_cover(each.name) for each in recognised):
        return columns
    return [each for each in columns if says_cover(each.name) or meaning(each.name).kind != Kind.UNKNOWN]


def error_of(cover: Column, roles: Roles) -> Column | None:
    """The column of standard errors or deviations that belongs to a cover: by its name, or as its right neighbour."""
    known = [
        each for each in roles.of(Role.ERROR) if is_deviation(each) or mentions(each.name, "words", "standard_error")
    ]
    if roles.is_long or is_value_heading(cover.name):
        return next(iter(known), None)
    subject = bare(cover.name)
    for column in known:
        rest = [word for word in phrase_of(column.name).split() if not mentions(word, "words", "error")]
        own = bare(" ".join(word for word in rest if word != "standard"))
        if own == subject or (not own and roles.columns.index(column) == roles.columns.index(cover) + 1):
            return column
    return None


def is_deviation(column: Column) -> bool:
    return mentions(column.name, "words", "deviation") and not mentions(column.name, "words", "standard_error")
