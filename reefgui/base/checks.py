"""Checks of the numbers that users give, with messages that name the quantity."""

import math
import re
from typing import Any

from reefgui.base.errors import InputError, quoted
from reefgui.base.translation import tr

# Products of a few such numbers still fit in a float.
LARGEST = 1e50
# Such as 1,200 and 12.500, in which the sign may be a decimal one or may separate thousands.
EITHER_SIGN = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([.,'’\s])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d*)?")


def finite(name: str, value: Any) -> float:
    try:
        number = math.nan if isinstance(value, bool | str | bytes) else float(value)
    except (TypeError, ValueError, OverflowError):
        number = math.nan
    if not math.isfinite(number):
        raise InputError(tr("{name} must be a finite number, not {value}.").format(name=name, value=quoted(value)))
    if abs(number) > LARGEST:
        cause = tr("{name} is {value:g}, which is past the limit of {limit:g}.")
        raise InputError(cause.format(name=name, value=number, limit=LARGEST))
    return number


def positive(name: str, value: Any) -> float:
    number = finite(name, value)
    if number <= 0:
        raise InputError(tr("{name} must be greater than zero, not {value:g}.").format(name=name, value=number))
    return number


def whole(name: str, value: Any, least: int, most: int) -> int:
    number = finite(name, value)
    exact = value if isinstance(value, int) else int(number)
    if not number.is_integer() or not least <= exact <= most:
        cause = tr("{name} must be a whole number from {least:,} to {most:,}, not {value:g}.")
        raise InputError(cause.format(name=name, least=least, most=most, value=number))
    return exact


def interval(name: str, low: Any, high: Any) -> tuple[float, float]:
    low = finite(tr("The start of the range of {name}").format(name=name), low)
    high = finite(tr("The end of the range of {name}").format(name=name), high)
    if not low < high:
        cause = tr("The range of {name} must run from low to high, not from {low:g} to {high:g}.")
        raise InputError(cause.format(name=name, low=low, high=high))
    return low, high


def ungrouped(text: str, thousands: str) -> str:
    """A number as `float` reads it. Only where its form leaves a doubt, as in 1,200, does `thousands` decide."""
    text = text.strip().replace("−", "-")
    grouped = _GROUPED.fullmatch(text)
    if grouped and (grouped[1] == thousands or not EITHER_SIGN.fullmatch(text)):
        text = text.replace(grouped[1], "")
    return text.replace(",", ".")


def parse_number(name: str, text: str, *, in_script: bool = False, count: bool = False) -> float:
    """A typed number. A lone point or comma is the decimal sign, in every language, unless it is a `count`.

    A script may have been written to mean a thousand by 1,000, so what is typed `in_script` is then asked about.
    """
    doubtful = EITHER_SIGN.fullmatch(text.strip())
    if doubtful and in_script and "," in text:
        cause = tr("{name} is {text}, which could be {large} or {small}. Give one of those.")
        raise InputError(cause.format(name=name, text=text, large=ungrouped(text, ","), small=ungrouped(text, "")))
    # The sign stands before the last three digits.
    thousands = doubtful[0][-4] if doubtful and count else ""
    try:
        number = float(ungrouped(text, thousands))
    except ValueError:
        raise InputError(tr("{name} must be a number, not {text}.").format(name=name, text=quoted(text))) from None
    return finite(name, number)
