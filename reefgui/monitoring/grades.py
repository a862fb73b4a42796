"""Scales that turn a cover into a grade. Each is a small TOML file, so a programme can add its own."""

import functools
import itertools
import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from reefgui.base.errors import InputError, unknown_name
from reefgui.base.files import read_text
from reefgui.base.paths import RESOURCES
from reefgui.base.translation import tr
from reefgui.models.table import Table
from reefgui.surveys.observations import Group

DEFAULT_SCALE = "healthy-reefs"
_FORMAT = 1
_MOST_BYTES = 100_000
_MOST_GRADES = 10
# In per cent. A mean that lies on a border can miss it by rounding.
_ON_THE_BORDER = 1e-9


@dataclass(frozen=True)
class GradeScale:
    """`grades` run from worst to best, and the borders between them are in per cent.

    Those of coral rise, and those of macroalgae fall. A scale without the latter grades coral only.
    """

    name: str
    title: str
    grades: tuple[str, ...]
    coral: tuple[float, ...]
    macroalgae: tuple[float, ...] = ()

    def grade(self, group: Group, cover: float | None) -> str | None:
        """Of a cover given as a fraction. A value on a border takes the better grade."""
        if cover is None:
            return None
        if group is Group.CORAL:
            return self.grades[sum(100 * cover >= border - _ON_THE_BORDER for border in self.coral)]
        if not self.macroalgae:
            return None
        return self.grades[sum(100 * cover <= border + _ON_THE_BORDER for border in self.macroalgae)]

    def to_json(self) -> dict[str, Any]:
        return {
            "format": _FORMAT,
            "name": self.name,
            "title": self.title,
            "grades": list(self.grades),
            "coral": list(self.coral),
            "macroalgae": list(self.macroalgae),
        }


@functools.cache
def built_in_scales() -> dict[str, GradeScale]:
    return {path.stem: _read_file(path) for path in sorted((RESOURCES / "scales").glob("*.toml"))}


def load_scale(name: str | os.PathLike[str]) -> GradeScale:
    """A built-in scale by its name, or a programme's own by the path of its file."""
    scales = built_in_scales()
    if str(name).lower() in scales:
        return scales[str(name).lower()]
    if str(name).lower().endswith(".toml"):
        return _read_file(Path(name))
    raise InputError(unknown_name(tr("Unknown scale {name}."), str(name), scales))


def _read_file(path: Path) -> GradeScale:
    return read_scale(Table.parse(read_text(path, _MOST_BYTES), path.name), path.stem)


def read_scale(table: Table, name: str = "") -> GradeScale:
    table.allow("format", "name", "title", "grades", "coral", "macroalgae").check_format(_FORMAT)
    grades = table.texts("grades")
    if not 2 <= len(grades) <= _MOST_GRADES or len(set(grades)) < len(grades) or not all(grades):
        reason = tr("A scale needs from 2 to {limit} different grades, the worst first.")
        raise table.error("grades", reason.format(limit=_MOST_GRADES))
    coral = _borders(table, "coral", len(grades) - 1)
    macroalgae = _borders(table, "macroalgae", len(grades) - 1) if table.data.get("macroalgae") else ()
    if any(low >= high for low, high in itertools.pairwise(coral)):
        raise table.error("coral", tr("The borders for coral must rise."))
    if any(high <= low for high, low in itertools.pairwise(macroalgae)):
        raise table.error("macroalgae", tr("The borders for macroalgae must fall."))
    name = table.text("name", name)
    return GradeScale(name, table.text("title", "").strip() or name, grades, coral, macroalgae)


def _borders(table: Table, key: str, count: int) -> tuple[float, ...]:
    borders = table.data.get(key)
    if isinstance(borders, list) and len(borders) == count and all(map(_is_percentage, borders)):
        return tuple(map(float, borders))
    reason = tr("{key} must list {count} borders in per cent, one between each two grades.")
    raise table.error(key, reason.format(key=key, count=count))


def _is_percentage(value: object) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and 0 <= value <= 100
