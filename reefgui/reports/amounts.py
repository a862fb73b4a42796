"""A model's amounts, times and states as a sentence shows them."""

import numpy as np

from reefgui.base.translation import number
from reefgui.base.valued import Valued
from reefgui.models.model import Model
from reefgui.models.parts import Series
from reefgui.models.time_units import time_unit

_USUAL_DIGITS, _MOST_DIGITS = 3, 12


def capitalised(text: str) -> str:
    """A first word that could be a variable's name, such as v or x1, keeps its case."""
    first = text.partition(" ")[0]
    return text if len(first) == 1 or not first.replace("-", "").isalpha() else text[:1].upper() + text[1:]


def rounded(value: float, digits: int = 3) -> Valued:
    """To so many significant digits, with an exponent only for the very large and the very small."""
    short = float(f"{value:.{digits}g}") + 0.0
    if 1e-6 <= abs(short) < 1e-4:
        spec = f".{len(np.format_float_positional(short).partition('.')[2])}f"
    else:
        spec = ",.0f" if 1000 <= abs(short) < 1e9 else f".{max(digits, 4)}g"
    return Valued(number(short, spec).replace("-", "−"), value)


def amount(series: Series, value: float) -> Valued:
    """A cover as a percentage, anything else as a number."""
    if value != value:
        return Valued("–")
    return Valued(f"{rounded(round(100 * value, 2))} %", value, share=True) if series.cover else rounded(value)


def duration(model: Model, time: float, digits: int = 2) -> Valued:
    return Valued(f"{rounded(time, digits)} {time_unit(model)}", time, unit=time_unit(model))


def state_heading(model: Model, title: str) -> str:
    """A state's title with a capital, unless it begins with the name of a variable."""
    return title if title.partition(" ")[0].rstrip(",") in model.variables else capitalised(title)


def per_cent(share: float) -> str:
    """Whole per cents, with more digits where those would round to none or to all."""
    value = 100 * share
    if 1 <= value <= 99 or value in (0, 100):
        return f"{number(value, '.0f')} %"
    return f"{rounded(value, 1) if value < 1 else rounded(100 - float(f'{100 - value:.1g}'), 8)} %"


def amounts_apart(series: Series, first: float, second: float) -> tuple[str, str]:
    """Two amounts, with enough digits that they differ and that only zero reads as zero."""
    usual = (amount(series, first), amount(series, second))
    zeros_shown = usual.count(amount(series, 0.0))
    if usual[0] != usual[1] and zeros_shown == (first, second).count(0):
        return usual

    def written(value: float, digits: int) -> str:
        return f"{rounded(100 * value, digits)} %" if series.cover else rounded(value, digits)

    digits = _USUAL_DIGITS
    while digits < _MOST_DIGITS and written(first, digits) == written(second, digits):
        digits += 1
    return written(first, digits), written(second, digits)
