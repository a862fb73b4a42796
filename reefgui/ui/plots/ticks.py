"""Round numbers along an axis, for the screen and for print."""

import math
from collections.abc import Sequence

from reefgui.base.translation import number
from reefgui.ui.plots.canvas import Span

Ticks = Sequence[tuple[float, str]]


def round_ticks(span: Span, most: int, *, per_cent: bool = False, whole: bool = False) -> Ticks:
    """At most `most` + 1 ticks, a step of 1, 2 or 5 times a power of ten apart, and `whole` numbers if asked."""
    factor = 100 if per_cent else 1
    low, high = (factor * end for end in span)
    power = math.floor(math.log10((high - low) / most))
    step = next(size * 10.0**power for size in (1, 2, 5, 10) if (high - low) / (size * 10.0**power) <= most)
    if whole:
        step = max(step, 1.0)
    values = [index * step for index in range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)]
    decimals = max(0, -math.floor(math.log10(step) + 1e-9))
    form = f".{decimals}f" if decimals <= 6 and max(-low, high) < 1e7 else ".12g"
    sign = " %" if per_cent else ""
    return [(value / factor, number(value, form).replace("-", "−") + sign) for value in values]
