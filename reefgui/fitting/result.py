"""What a fit found, how it is stored, and what it does and does not show."""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, fields
from typing import Any

from reefgui.base.checks import finite
from reefgui.base.errors import InputError, quoted
from reefgui.base.translation import tr
from reefgui.fitting.subject import Subject
from reefgui.models import identity
from reefgui.surveys.mapping import check_format
from reefgui.surveys.survey import Year

FORMAT = 1
Series = Mapping[str, Sequence[float | None]]


@dataclass(frozen=True)
class Hindcast:
    """The model is fitted to the years up to `since` and run on from that survey, beside "no change" from it."""

    since: int
    years: Sequence[int]
    predicted: Series
    rmse: float
    no_change_rmse: float


@dataclass(frozen=True, kw_only=True)
class Fit:
    """`parameters` are the fitted ones, each with a 95 % interval in `intervals`, and `start` is the first year's.

    `rmse` is over the yearly means of both covers, and `flat_rmse` that of a flat line through each. `residuals`
    are survey less model, by cover, for each of `years`. `notes` judge the fit and say what it cannot show, and
    `warnings` what could make its numbers wrong. `failure` is None, or why no fit was found.
    """

    parameters: Mapping[str, float]
    start: Mapping[str, float]
    rmse: float
    flat_rmse: float
    years: Sequence[int]
    residuals: Series
    intervals: Mapping[str, Sequence[float]] = field(default_factory=dict)
    hindcast: Hindcast | None = None
    notes: Sequence[str] = ()
    failure: str | None = None
    # None in a fit that release 0.2.0 saved.
    warnings: Sequence[str] | None = None
    # The parameters that were not fitted, and the fitted ones that the data leave open.
    held: Mapping[str, float] = field(default_factory=dict, repr=False)
    unpinned: Sequence[str] = ()
    # Bootstrap values of `parameters`, which only the window of release 0.2.0 made and saved.
    draws: Sequence[Sequence[float]] = field(default_factory=list, repr=False)
    # Of the model and the data, to tell whether a saved fit still belongs to them.
    fingerprint: str = field(default="", repr=False)

    @property
    def params(self) -> dict[str, float]:
        return {**self.held, **self.parameters}

    def to_json(self) -> dict[str, Any]:
        return {"format": FORMAT, **asdict(self)}

    @classmethod
    def from_json(cls, data: Any) -> "Fit":
        check_format(data, FORMAT, "fit")
        try:
            values = {each.name: data[each.name] for each in fields(cls) if each.name != "warnings"}
            values["hindcast"] = Hindcast(**values["hindcast"]) if values["hindcast"] else None
            fit = cls(**values, warnings=data.get("warnings"))
            fit._check()
        except (KeyError, TypeError, ValueError, AttributeError) as error:
            raise InputError(tr("The saved fit is damaged: {detail}.").format(detail=quoted(error))) from error
        return fit

    def _check(self) -> None:
        numbers = [self.rmse, self.flat_rmse, *self.params.values(), *self.start.values(), *self.years]
        rows: list[tuple[Sequence[Any], int]] = [(self.intervals[name], 2) for name in self.parameters]
        rows += [(draw, len(self.parameters)) for draw in self.draws]
        gappy = [(values, len(self.years)) for values in self.residuals.values()]
        if hindcast := self.hindcast:
            numbers += [hindcast.since, hindcast.rmse, hindcast.no_change_rmse, *hindcast.years]
            rows += [(values, len(hindcast.years)) for values in hindcast.predicted.values()]
        numbers += [value for values, _ in rows for value in values]
        for value in (*numbers, *(value for values, _ in gappy for value in values if value is not None)):
            finite(tr("Each value"), value)
        if any(len(values) != length for values, length in rows + gappy) or len(self.years) < 2:
            raise ValueError("a list has the wrong length")
        if not all(isinstance(text, str) for text in (*self.notes, *self.unpinned, *(self.warnings or ()))):
            raise ValueError("a note is not text")


def fingerprint_of(subject: Subject, years: Sequence[Year]) -> str:
    """Of the mathematics and the yearly means, so a fit outlasts a change of wording or of language."""
    return _digest(identity.fingerprint(subject.model), subject, years)


def text_fingerprint_of(subject: Subject, years: Sequence[Year]) -> str:
    """The fingerprint that releases up to 0.3.1 stored."""
    return _digest(subject.model.text, subject, years)


def fingerprints_of(subject: Subject, years: Sequence[Year]) -> list[str]:
    """All under which a sound fit may be stored. An older one is unsound if it took the unit of time for a year."""
    unit = subject.model.time_unit.lower().removesuffix("s")
    if subject.year == 1 or unit in ("decade", "month", "week", "day"):
        return [fingerprint_of(subject, years), text_fingerprint_of(subject, years)]
    return [fingerprint_of(subject, years)]


def _digest(model: str, subject: Subject, years: Sequence[Year]) -> str:
    means = [(each.year, each.coral, each.macroalgae) for each in years]
    return hashlib.sha256(repr((model, subject.variables, means)).encode()).hexdigest()[:20]
