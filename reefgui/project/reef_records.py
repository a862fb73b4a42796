"""The surveys, mappings and fits that a project keeps."""

from dataclasses import dataclass, replace
from typing import Any

from reefgui.base.errors import InputError, quoted
from reefgui.base.translation import tr
from reefgui.fitting.result import Fit
from reefgui.surveys.recipes import Recipe
from reefgui.surveys.survey import Survey

FORMAT = 1
_MOST_FITS = 50


@dataclass(frozen=True)
class StoredSurvey:
    """`typed` holds the cells of a survey that was typed in, so that it can be added to."""

    survey: Survey
    recipe: Recipe
    typed: str = ""


@dataclass(frozen=True)
class Records:
    entries: tuple[StoredSurvey, ...] = ()
    fits: tuple[Fit, ...] = ()

    def with_entry(self, entry: StoredSurvey) -> "Records":
        """Typed covers take the place of those typed before. A file whose name is taken gets a number."""
        typed_before = next((each for each in self.entries if each.typed and entry.typed), None)
        others = [each for each in self.entries if each is not typed_before]
        taken = {each.survey.name for each in others}
        name = entry.survey.name
        number = 1
        while name in taken:
            number += 1
            name = f"{entry.survey.name} ({number})"
        return replace(self, entries=(*others, replace(entry, survey=replace(entry.survey, name=name))))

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
        if isinstance(data, dict) and type(data.get("format")) is int and data["format"] > FORMAT:
            raise InputError(tr("These surveys were saved by a newer ReefGUI. Update to read them."))
        try:
            if data["format"] != FORMAT:
                raise KeyError("format")
            entries = [StoredSurvey(Survey.from_json(e), Recipe.from_json(e), str(e["typed"])) for e in data["surveys"]]
            return cls(tuple(entries), tuple(map(Fit.from_json, data["fits"])))
        except (KeyError, TypeError) as error:
            raise InputError(tr("The saved surveys are damaged: {detail}.").format(detail=quoted(error))) from error
