"""What a user has said about how to read a survey file. Whatever is left empty is worked out from the file."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, fields, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from reefgui.base.checks import whole
from reefgui.base.errors import InputError, quoted, unknown_name
from reefgui.base.files import read_text, write_atomically
from reefgui.base.translation import tr
from reefgui.surveys.observations import Group
from reefgui.surveys.roles.role import Role
from reefgui.surveys.vocabulary import GROUPS, key_of, meaning, programme_kind

FORMAT = 2
# A mapping without these is saved as format 1, which older releases can read too.
_SINCE_FORMAT_2 = ("roles", "keep", "gaps")
FIRST_YEAR = 1900
LAST_YEAR = 2100
# In place of a column's name: the file has no such column.
NO_COLUMN = "none"
CHOICES = {
    "layout": ("wide", "long", "transposed"),
    "units": ("percent", "fraction", "points"),
    "date_order": ("dmy", "mdy", "ymd"),
    "repeats": ("add", "average"),
    "decimal": ("point", "comma"),
    "gaps": ("zero", "skip"),
}
_MAX_BYTES = 4_000_000


@dataclass(frozen=True)
class SurveyMapping:
    """`groups` gives labels their group. The groups in `complete` have no labels but those.

    `roles` gives columns their role, and each of `keep` is COLUMN=VALUE: only rows with such a value are read.
    """

    sheets: tuple[str, ...] = ()
    encoding: str = ""
    layout: str = ""
    site_columns: tuple[str, ...] = ()
    date_column: str = ""
    label_column: str = ""
    value_column: str = ""
    unit_columns: tuple[str, ...] = ()
    units: str = ""
    date_order: str = ""
    repeats: str = ""
    year: int = 0
    missing: tuple[str, ...] = ()
    groups: Mapping[str, str] = field(default_factory=dict)
    complete: tuple[str, ...] = ()
    decimal: str = ""
    roles: Mapping[str, str] = field(default_factory=dict)
    keep: tuple[str, ...] = ()
    gaps: str = ""

    def __post_init__(self) -> None:
        for name, allowed in CHOICES.items():
            if getattr(self, name) not in ("", *allowed):
                raise InputError(unknown_name(tr("Unknown choice {name}."), getattr(self, name), allowed))
        groups = [group.value for group in Group if group != Group.UNKNOWN]
        for group in (*self.groups.values(), *self.complete):
            if group not in groups:
                raise InputError(unknown_name(tr("Unknown group {name}."), group, groups))
        roles = [role.value for role in Role]
        for role in self.roles.values():
            if role not in roles:
                raise InputError(unknown_name(tr("Unknown role {name}."), role, roles))
        if self.year:
            whole(tr("The year"), self.year, FIRST_YEAR, LAST_YEAR)

    @cached_property
    def _keyed(self) -> dict[str, str]:
        return {key_of(label): group for label, group in self.groups.items()}

    @property
    def named_columns(self) -> list[str]:
        names = (*self.site_columns, self.date_column, self.label_column, self.value_column, *self.unit_columns)
        return [name for name in (*names, *self.roles) if name and name != NO_COLUMN]

    def with_groups(self, groups: Mapping[str, Group]) -> "SurveyMapping":
        changed = {key_of(label) for label in groups}
        kept = {label: group for label, group in self.groups.items() if key_of(label) not in changed}
        return replace(self, groups=kept | {label: group.value for label, group in groups.items()})

    def group_of(self, label: str) -> str:
        """As the user has given it, if at all."""
        return self._keyed.get(key_of(label), "") if self.groups else ""

    def names_a_group(self, label: str) -> bool:
        coded = programme_kind(label) if label.isupper() and len(label) > 3 else ""
        return not {self.group_of(label), meaning(label).kind, coded}.isdisjoint(GROUPS)

    def to_json(self) -> dict[str, Any]:
        given = {name: value for name, value in asdict(self).items() if value}
        is_new = any(name in given for name in _SINCE_FORMAT_2) or Group.NOT_SEABED in self.groups.values()
        lists = {name: list(value) for name, value in given.items() if isinstance(value, tuple)}
        return {"format": FORMAT if is_new else 1} | given | lists

    @classmethod
    def from_json(cls, data: Any) -> "SurveyMapping":
        check_format(data, FORMAT, tr("survey mapping"))
        blank = cls()
        names = [each.name for each in fields(cls)]
        values: dict[str, Any] = {}
        for name in data.keys() - {"format"}:
            if name not in names:
                raise InputError(unknown_name(tr("Unknown setting of a survey mapping {name}."), name, names))
            value = tuple(data[name]) if isinstance(data[name], list) else data[name]
            texts = not isinstance(value, tuple) or all(isinstance(item, str) for item in value)
            if type(value) is not type(getattr(blank, name)) or not texts:
                cause = tr("The survey mapping is damaged: {name} cannot be {value}.")
                raise InputError(cause.format(name=name, value=quoted(value)))
            values[name] = value
        return cls(**values)


def stated_roles(entries: Sequence[str]) -> dict[str, str]:
    """From texts such as "Depth=attribute"."""
    roles = {}
    for entry in entries:
        name, sign, role = entry.rpartition("=")
        if not sign:
            raise InputError(tr("{entry} is not of the form COLUMN=ROLE.").format(entry=quoted(entry)))
        roles[name] = role
    return roles


def check_format(data: Any, newest: int, what: str) -> None:
    if not isinstance(data, dict) or type(data.get("format")) is not int:
        raise InputError(tr("This has no format number, so it is not of the kind expected ({what}).").format(what=what))
    if data["format"] > newest:
        cause = tr("This was saved by a newer ReefGUI ({what}, format {number}). Update to read it.")
        raise InputError(cause.format(what=what, number=data["format"]))


def read_json(path: Path) -> Any:
    text = read_text(path, _MAX_BYTES)
    try:
        return json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(tr("{file} is not a survey mapping: {why}.").format(file=path.name, why=error)) from error


def write_json(path: Path, data: Any) -> None:
    try:
        write_atomically(path, json.dumps(data, indent=1, ensure_ascii=False).encode())
    except OSError as error:
        raise InputError(tr("Cannot write {path}: {why}.").format(path=path, why=error.strerror)) from error
