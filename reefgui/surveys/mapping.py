"""What a user has said about how to read a survey file. Whatever is left empty is worked out from the file."""

import json
import shlex
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, fields, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from reefgui.base.checks import whole
from reefgui.base.errors import InputError, quoted, unknown_name
from reefgui.base.files import read_text, write_atomically
from reefgui.base.translation import tr
from reefgui.surveys.remarks import some as some
from reefgui.surveys.vocabulary import GROUPS, IGNORED, OTHER, key_of, meaning, programme_kind

FORMAT = 1
FIRST_YEAR, LAST_YEAR = 1900, 2100
# In place of a column's name: the file has no such column.
NO_COLUMN = "none"
CHOICES = {
    "layout": ("wide", "long", "transposed"),
    "units": ("percent", "fraction", "points"),
    "date_order": ("dmy", "mdy", "ymd"),
    "repeats": ("add", "average"),
    "decimal": ("point", "comma"),
}
_MAX_BYTES = 4_000_000


@dataclass(frozen=True)
class Answer:
    """A value for one setting of the mapping, or the group of some `labels`. `outcome` says what it would give."""

    setting: str
    value: str
    labels: tuple[str, ...] = ()
    outcome: str = ""

    @property
    def flag(self) -> str:
        if not self.labels:
            return shlex.join([f"--{self.setting.replace('_', '-')}", self.value])
        flag = f"--add-{self.value}" if self.value in GROUPS else f"--{self.value}"
        return shlex.join([flag, *self.labels[:4]]) + " …" * (len(self.labels) > 4)

    def applied(self, mapping: "SurveyMapping") -> "SurveyMapping":
        value: Any = {**mapping.groups, **dict.fromkeys(self.labels, self.value)} if self.labels else self.value
        return replace(mapping, **{self.setting: value})


def choice(setting: str, values: Sequence[str] = ()) -> list[Answer]:
    return [Answer(setting, value) for value in values or CHOICES[setting]]


class Question(InputError):
    """The file can be read in more than one way. `flags` says how a command settles it."""

    def __init__(self, cause: str, flags: str, answers: Sequence[Answer] = ()):
        outcomes = "".join(f"\n  {each.flag}: {each.outcome}" for each in answers if each.outcome)
        advice = tr("Settle this with: {flags}").format(flags=flags)
        super().__init__(f"{cause} {advice}{outcomes}")
        self.cause, self.flags, self.answers = cause, flags, answers


@dataclass(frozen=True)
class SurveyMapping:
    """`groups` gives labels their group. The groups in `complete` have no labels but those."""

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

    def __post_init__(self) -> None:
        for name, allowed in CHOICES.items():
            if getattr(self, name) not in ("", *allowed):
                raise InputError(unknown_name(tr("Unknown choice {name}."), getattr(self, name), allowed))
        for group in {*self.groups.values(), *self.complete} - {*GROUPS, OTHER, IGNORED}:
            raise InputError(unknown_name(tr("Unknown group {name}."), group, (*GROUPS, OTHER, IGNORED)))
        if self.year:
            whole(tr("The year"), self.year, FIRST_YEAR, LAST_YEAR)

    @cached_property
    def _keyed(self) -> dict[str, str]:
        return {key_of(label): group for label, group in self.groups.items()}

    def group_of(self, label: str) -> str:
        """As the user has given it, if at all."""
        return self._keyed.get(key_of(label), "") if self.groups else ""

    def names_a_group(self, label: str) -> bool:
        coded = programme_kind(label) if label.isupper() and len(label) > 3 else ""
        return not {self.group_of(label), meaning(label).kind, coded}.isdisjoint(GROUPS)

    def to_json(self) -> dict[str, Any]:
        given = {name: value for name, value in asdict(self).items() if value}
        return {"format": FORMAT} | {name: list(v) if isinstance(v, tuple) else v for name, v in given.items()}

    @classmethod
    def from_json(cls, data: Any) -> "SurveyMapping":
        check_format(data, FORMAT, tr("survey mapping"))
        blank, values = cls(), dict[str, Any]()
        for name in data.keys() - {"format"}:
            if name not in (names := [each.name for each in fields(cls)]):
                raise InputError(unknown_name(tr("Unknown setting of a survey mapping {name}."), name, names))
            value = tuple(data[name]) if isinstance(data[name], list) else data[name]
            texts = not isinstance(value, tuple) or all(isinstance(item, str) for item in value)
            if type(value) is not type(getattr(blank, name)) or not texts:
                cause = tr("The survey mapping is damaged: {name} cannot be {value}.")
                raise InputError(cause.format(name=name, value=quoted(value)))
            values[name] = value
        return cls(**values)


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
