"""The surveys, mappings and fits that a project keeps, and the mappings remembered for next season's file."""

import contextlib
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from reefgui.errors import InputError, quoted
from reefgui.field.fit_result import Fit
from reefgui.field.mapping import SurveyMapping, check_format, read_json, write_json
from reefgui.field.reading import Reading, Source, stream_reading
from reefgui.field.surveys import Survey
from reefgui.field.vocabulary import key_of
from reefgui.paths import state_folder

FORMAT = 1
_MOST_FITS, _MOST_REMEMBERED = 50, 30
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


@dataclass(frozen=True)
class Entry:
    """`typed` holds the cells of a survey that was typed in, so that it can be added to."""

    survey: Survey
    recipe: Recipe
    typed: str = ""


@dataclass(frozen=True)
class Records:
    entries: tuple[Entry, ...] = ()
    fits: tuple[Fit, ...] = ()

    def with_entry(self, entry: Entry) -> "Records":
        """It takes the place of one with the same name."""
        return replace(self, entries=(*self.without(entry.survey.name).entries, entry))

    def without(self, name: str) -> "Records":
        return replace(self, entries=tuple(each for each in self.entries if each.survey.name != name))

    def with_fit(self, fit: Fit) -> "Records":
        others = [each for each in self.fits if each.fingerprint != fit.fingerprint]
        return replace(self, fits=(*others, fit)[-_MOST_FITS:])

    def to_json(self) -> dict[str, Any]:
        surveys = [{**each.survey.to_json(), **each.recipe.to_json(), "typed": each.typed} for each in self.entries]
        return {"format": FORMAT, "surveys": surveys, "fits": [each.to_json() for each in self.fits]}

    @classmethod
    def from_json(cls, data: Any) -> "Records":
        if data is None:
            return cls()
        check_format(data, FORMAT, "set of surveys")
        try:
            entries = [Entry(Survey.from_json(e), Recipe.from_json(e), str(e["typed"])) for e in data["surveys"]]
            return cls(tuple(entries), tuple(map(Fit.from_json, data["fits"])))
        except (KeyError, TypeError) as error:
            raise InputError(f"The saved surveys are damaged: {quoted(error)}.") from error


def _memory() -> Path:
    return state_folder() / "survey-mappings.json"


def remembered() -> list[Recipe]:
    """Newest first. They are a convenience, so a damaged list counts as none."""
    with contextlib.suppress(InputError, KeyError, TypeError):
        data = read_json(_memory())
        check_format(data, FORMAT, "list of survey mappings")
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
    source.headings = tuple(map(key_of, [each.name for each in step.table.columns] if step.table else step.sheets))
    saved = next((each.mapping for each in known if each.suits(source.headings)), SurveyMapping())
    # Next season's file has its own year, and perhaps its own sheet.
    saved = replace(saved, year=0, sheets=saved.sheets if set(saved.sheets) <= set(step.sheets) else ())
    yield from stream_reading(source, saved) if saved != SurveyMapping() else [step]
