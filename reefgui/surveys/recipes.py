"""The mappings remembered for next season's file."""

import contextlib
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from reefgui.base.errors import InputError
from reefgui.base.paths import state_folder
from reefgui.base.translation import tr
from reefgui.surveys.cells.table import SHEET_COLUMN
from reefgui.surveys.mapping import SurveyMapping, check_format, read_json, write_json
from reefgui.surveys.reading import Reading, Source, stream_reading
from reefgui.surveys.vocabulary import key_of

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


def stream_first_reading(source: Source, known: Sequence[Recipe]) -> Iterator[int | Reading]:
    """As `stream_reading`, with the mapping of the first of `known` that was made for such a file."""
    for step in stream_reading(source, SurveyMapping()):
        if isinstance(step, int):
            yield step
    assert isinstance(step, Reading)
    columns = [each.name for each in step.table.columns if each.name != SHEET_COLUMN] if step.table else []
    source.headings = tuple(map(key_of, columns or step.sheets))
    saved = next((each.mapping for each in known if each.suits(source.headings)), SurveyMapping())
    # Next season's file has its own year, and perhaps its own sheets and columns.
    sheets = saved.sheets if set(saved.sheets) <= set(step.sheets) else ()
    present = {each.name for each in step.roles.columns} if step.roles and not sheets else set(saved.roles)
    roles = {name: role for name, role in saved.roles.items() if name in present}
    saved = replace(saved, year=0, sheets=sheets, roles=roles)
    yield from stream_reading(source, saved) if saved != SurveyMapping() else [step]
