"""The units of time that ReefGUI knows by name. A model may give any other, which is then shown as written."""

from typing import NamedTuple

from reefgui.base.translation import tr, tr_later
from reefgui.models.model import Model


class TimeUnit(NamedTuple):
    spellings: tuple[str, ...]
    plural: str
    per: str


_UNITS = (
    TimeUnit(("years", "year", "yrs", "yr"), tr_later("years"), tr_later("per year")),
    TimeUnit(("months", "month"), tr_later("months"), tr_later("per month")),
    TimeUnit(("weeks", "week"), tr_later("weeks"), tr_later("per week")),
    TimeUnit(("days", "day"), tr_later("days"), tr_later("per day")),
    TimeUnit(("hours", "hour"), tr_later("hours"), tr_later("per hour")),
    TimeUnit(("minutes", "minute"), tr_later("minutes"), tr_later("per minute")),
    TimeUnit(("seconds", "second"), tr_later("seconds"), tr_later("per second")),
    TimeUnit(("generations", "generation"), tr_later("generations"), tr_later("per generation")),
)
_BY_SPELLING = {spelling: unit for unit in _UNITS for spelling in unit.spellings}


def known_unit(written: str) -> TimeUnit | None:
    return _BY_SPELLING.get(written.strip().lower())


def unit_name(written: str) -> str:
    """A model's `time_unit` in the user's language, such as "years". Empty if it has none."""
    known = known_unit(written)
    return tr(known.plural) if known else written


def time_unit(model: Model) -> str:
    """To stand after a number, so never empty."""
    return unit_name(model.time_unit) or tr("time units")


def per_unit(written: str) -> str:
    """The unit of a rate: "per year", or "1/ms" for a unit whose singular is not known. Empty if there is none."""
    known = known_unit(written)
    return tr(known.per) if known else written and f"1/{written}"
