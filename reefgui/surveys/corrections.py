"""The changes of mapping that a click in the import window stands for."""

from collections.abc import Sequence
from dataclasses import replace

from reefgui.surveys.mapping import SurveyMapping
from reefgui.surveys.roles.role import Role

# One column at a time has these, so that choosing another replaces it.
_SINGLE = (
    Role.SITE,
    Role.DATE,
    Role.LABEL,
    Role.AMOUNT,
    Role.WEIGHT,
    Role.LATITUDE,
    Role.LONGITUDE,
    Role.START,
    Role.END,
)
_FLAGGED = {Role.DATE: "date_column", Role.LABEL: "label_column", Role.AMOUNT: "value_column"}


def with_role(mapping: SurveyMapping, column: str, role: Role) -> SurveyMapping:
    roles = {
        name: own for name, own in mapping.roles.items() if name != column and not (own == role and role in _SINGLE)
    }
    sites = () if role == Role.SITE else tuple(name for name in mapping.site_columns if name != column)
    units = tuple(name for name in mapping.unit_columns if name != column)
    mapping = replace(mapping, roles={**roles, column: role.value}, site_columns=sites, unit_columns=units)
    for own, setting in _FLAGGED.items():
        if own == role or getattr(mapping, setting) == column:
            mapping = replace(mapping, **{setting: ""})  # type: ignore[arg-type]
    return replace(mapping, year=0) if role == Role.DATE else mapping


def with_site_columns(mapping: SurveyMapping, columns: Sequence[str]) -> SurveyMapping:
    """Their cells together name the site."""
    roles = {name: own for name, own in mapping.roles.items() if name not in columns and own != Role.SITE}
    return replace(mapping, roles=roles, site_columns=tuple(columns))


def with_sheets(mapping: SurveyMapping, sheets: Sequence[str]) -> SurveyMapping:
    """Other sheets have other columns, so only the groups of labels are kept."""
    return SurveyMapping(sheets=tuple(sheets), groups=mapping.groups)
