"""The mappings remembered for next season's file."""

import contextlib
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from reefgui.base.errors import InputError
from reefgui.base.paths import state_folder
from reefgui.base.translation import tr
from reefgui.surveys.mapping import SurveyMapping, check_format, read_json, write_json

FORMAT = 1
_MOST_REMEMBERED = 30
# The share of headings that two files of one kind have in common.
_ALIKE = 0.7


@dataclass(frozen=True)
class Recipe:
    """A mapping, with the headings of the file it was made for."""

    mapping: SurveyMapping
    headings: tuple[str, ...] = ()

    def to_json(self) -> dict[str, Any]:
        return {"mapping": self.mapping.to_json(), "headings": list(self.headings)}

    @classmethod
    def from_json(cls, data: Any) -> "Recipe":
        return cls(SurveyMapping.from_json(data["mapping"]), tuple(map(str, data["headings"])))

    def suits(self, headings: Iterable[str]) -> bool:
        own, other = set(self.headings), set(headings)
        return bool(own) and len(own & other) >= _ALIKE * len(own | other)


def _memory() -> Path:
    return state_folder() / "survey-mappings.json"


def remembered() -> list[Recipe]:
    """Newest first. They are a convenience, so a damaged list counts as none."""
    with contextlib.suppress(InputError, KeyError, TypeError):
        data = read_json(_memory())
        check_format(data, FORMAT, tr("survey mapping"))
        return [Recipe.from_json(each) for each in data["recipes"]]
    return []


def remember(recipe: Recipe) -> None:
    """An empty mapping forgets what was kept for such files."""
    others = [each for each in remembered() if not each.suits(recipe.headings)]
    recipes = others if recipe.mapping == SurveyMapping() else [recipe, *others]
    with contextlib.suppress(InputError):
        write_json(_memory(), {"format": FORMAT, "recipes": [each.to_json() for each in recipes[:_MOST_REMEMBERED]]})
