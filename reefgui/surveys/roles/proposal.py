"""The order in which roles are given."""

import re
from collections.abc import Callable

from reefgui.surveys.cells.table import SHEET_COLUMN, Column
from reefgui.surveys.mapping import NO_COLUMN
from reefgui.surveys.roles import cover_rules, key_rules, label_rules
from reefgui.surveys.roles.assignment import Roles, ranked
from reefgui.surveys.roles.name_parts import date_in_name, holds_file_names, site_in_name
from reefgui.surveys.roles.role import Role

# Each rule proposes roles for columns that are still free, so an earlier rule outranks a later one.
RULES: tuple[Callable[[Roles], None], ...] = (
    label_rules.label,
    key_rules.dates_by_heading,
    key_rules.dates_by_cells,
    key_rules.dates_in_names,
    key_rules.sites,
    cover_rules.chosen_covers,
    key_rules.parts_of_dates,
    key_rules.coordinates,
    key_rules.weights,
    cover_rules.errors,
    key_rules.sizes_of_summaries,
    label_rules.machine_labels,
    label_rules.conditions,
    label_rules.finer_labels,
    label_rules.amounts,
    cover_rules.totals,
    key_rules.sampling_units,
    key_rules.attributes_by_heading,
    cover_rules.covers,
    key_rules.attributes_by_cells,
)
# Once the user has given one of these, a profile gives it to no further column.
_USERS_ALONE = (Role.SITE, Role.DATE, Role.LABEL, Role.AMOUNT, Role.WEIGHT, Role.LATITUDE, Role.LONGITUDE)


def give_roles(roles: Roles) -> None:
    """If a rule raises a Question, `roles` keeps what was given before it."""
    key_rules.cut_up_names(roles)
    _follow_the_user(roles)
    _follow_the_profile(roles)
    roles.stated = set(roles.of(*Role))
    for rule in RULES:
        rule(roles)


def _follow_the_user(roles: Roles) -> None:
    mapping = roles.mapping
    headings = {each.name for each in roles.columns}
    site_names = [
        part for name in mapping.site_columns for part in ([name] if name in headings else re.split("[+,]", name))
    ]
    stated = [
        *((name, Role.SITE) for name in site_names),
        (mapping.date_column, Role.DATE),
        (mapping.label_column, Role.LABEL),
        (mapping.value_column, Role.AMOUNT),
        *((name, Role.UNIT) for name in mapping.unit_columns),
    ]
    stated = [(name, role) for name, role in stated if name not in ("", NO_COLUMN)]
    for name, role in [*stated, *((name, Role(role)) for name, role in mapping.roles.items())]:
        column = roles.named(name)
        is_end = role == Role.AMOUNT and bool(ranked([column], "end"))
        roles.propose([_part_for(column, role, roles)], Role.END if is_end else role)
    if roles.of(Role.END) and not roles.of(Role.START):
        roles.propose(ranked(roles.free, "start")[:1], Role.START)


def _part_for(column: Column, role: Role, roles: Roles) -> Column:
    """The name of an image can give both the site and the date."""
    cuts = {Role.SITE: site_in_name, Role.DATE: date_in_name}
    if role not in cuts or not (holds_file_names(column) or roles[column] != Role.UNUSED):
        return column
    name = f"{column.name} ({role})"
    return next((each for each in roles.columns if each.name == name), None) or column.part(role, cuts[role])


def _follow_the_profile(roles: Roles) -> None:
    mapping = roles.mapping
    closed = {role for role in _USERS_ALONE if roles.of(role)}
    refused = {
        Role.SITE: mapping.site_columns,
        Role.DATE: mapping.date_column or mapping.year,
        Role.AMOUNT: mapping.value_column,
        Role.UNIT: mapping.unit_columns,
    }
    closed |= {role for role, stated in refused.items() if stated}
    # A column of years outranks one of dates, wherever it stands.
    for column in sorted(roles.free, key=lambda each: not ranked([each], "year")):
        role = roles.profile.role_of(column.name)
        if role and role not in closed and not column.origin and column.name != SHEET_COLUMN:
            roles.propose([column], role)
