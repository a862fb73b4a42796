"""Words and numbers as the interface shows them."""

import html
from collections.abc import Sequence
from typing import Self

from reefgui.base.translation import number, tr
from reefgui.base.valued import Valued
from reefgui.models.model import Model
from reefgui.models.parts import Quantity, Series
from reefgui.models.time_units import per_unit, time_unit, unit_name


class ShareTitle(str):
    """The title of an axis of shares from 0 to 1. It is drawn in per cent under `short`, and exported as it is."""

    short: str

    def __new__(cls, title: str, short: str = "") -> Self:
        self = super().__new__(cls, title)
        self.short = short or title
        return self


class YearTitle(str):
    """The title of an axis of calendar years, whose ticks are whole. It may be empty."""


def shown_title(title: str) -> str:
    return title.short if isinstance(title, ShareTitle) else title


def tooltip(text: str) -> str:
    """Qt guesses whether a tooltip is HTML, so any text from a file goes through here."""
    return f"<qt>{html.escape(text)}</qt>" if text else ""


def percent(share: float) -> str:
    """A chance, without the sign. It never rounds a rare event to 0, or a near certainty to 100."""
    digits = next((n for n in range(1, 7) if min(share, 1 - share) > 0.95 * 10.0 ** -(n + 2)), 0)
    return number(100 * share, f".{digits}f")


def percentage(share: float) -> Valued:
    """A chance, with the sign."""
    return Valued(f"{percent(share)} %", share, share=True)


def short_time_unit(model: Model) -> str:
    """Cut to fit beside a number field."""
    return time_unit(model)[:20]


def per_time(model: Model) -> str:
    """Such as "per year", or empty if the model names no unit of time."""
    return per_unit(model.time_unit)


def named(quantity: Quantity) -> str:
    """Such as "Grazing delay, τ"."""
    return quantity.label if quantity.symbol == quantity.label else f"{quantity.label}, {quantity.symbol}"


def with_unit(title: str, unit: str) -> str:
    return f"{title} ({unit})" if unit else title


def axis_title(quantity: Quantity) -> str:
    title = with_unit(named(quantity), quantity.unit)
    return ShareTitle(title, quantity.label) if isinstance(quantity, Series) and quantity.cover else title


def time_title(model: Model) -> str:
    return with_unit(tr("Time"), unit_name(model.time_unit))


def shared_unit(model: Model, names: Sequence[str]) -> str:
    units = {model.series[name].unit for name in names}
    return units.pop() if len(units) == 1 else ""


def amounts_title(model: Model, names: Sequence[str]) -> str:
    """For an axis that these variables and outputs share."""
    if len(names) == 1:
        return axis_title(model.series[names[0]])
    if all(model.series[name].cover for name in names):
        return ShareTitle(with_unit(tr("Cover"), shared_unit(model, names)), tr("Cover"))
    return with_unit(tr("Amount"), shared_unit(model, names))
