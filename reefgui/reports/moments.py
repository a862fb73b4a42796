"""A time in a run, as a heading names it."""

import math

from reefgui.base.translation import number, tr
from reefgui.models.model import Model
from reefgui.models.time_units import known_unit, time_unit


def moment(model: Model, time: float) -> str:
    """Such as "Year 26". It has decimals only if the model's usual run is short."""
    decimals = min(12, max(0, 1 - math.floor(math.log10(model.until))))
    passed = math.floor(time * 10**decimals + 1e-9) / 10**decimals
    written = number(passed, f",.{decimals}f" if passed >= 10_000 else f".{decimals}f")
    unit = known_unit(model.time_unit)
    known = unit.spellings[0] if unit else ""
    if known == "years":
        return tr("Year {time}").format(time=written)
    if known == "days":
        return tr("Day {time}").format(time=written)
    if model.time_unit:
        return tr("After {time} {unit}").format(time=written, unit=time_unit(model))
    return tr("Time {time}").format(time=written)
