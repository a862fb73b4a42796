"""A plain map: marks in kilometres, drawn at one scale in both directions, with a scale bar."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from PySide6.QtCore import QPointF

from reefgui.base.translation import tr
from reefgui.ui.plots.canvas import Canvas, Span
from reefgui.ui.plots.marks import Mark, Points

# As a share of the map's width.
_LONGEST_BAR = 0.3
_INSET = 8
_MOST_KEPT_CLEAR = 100


def true_spans(spans: tuple[Span, Span], width: float, height: float) -> tuple[Span, Span]:
    """Widened so that a kilometre is as many pixels across as up."""
    (left, right), (bottom, top) = spans
    km_per_pixel = max((right - left) / width, (top - bottom) / height)
    return _around((left + right) / 2, km_per_pixel * width), _around((bottom + top) / 2, km_per_pixel * height)


def _around(middle: float, length: float) -> Span:
    return middle - length / 2, middle + length / 2


def _true_canvas(canvas: Canvas) -> Canvas:
    spans = true_spans((canvas.x_span, canvas.y_span), canvas.area.width(), canvas.area.height())
    true = Canvas(canvas.painter, canvas.area, *spans, canvas.theme, canvas.fine)
    true.taken = canvas.taken
    return true


@dataclass(frozen=True, eq=False)
class OnMap(Mark):
    """Another mark, drawn to scale whatever the shape of the plot."""

    mark: Mark

    def paint(self, canvas: Canvas) -> None:
        self.mark.paint(_true_canvas(canvas))

    def keys(self) -> Sequence[Mark]:
        return self.mark.keys()

    def columns(self) -> dict[str, Any]:
        return self.mark.columns()


@dataclass(frozen=True, eq=False)
class SitePoints(Points):
    """Points that later names keep clear of, unless they are too many to leave any room."""

    def paint(self, canvas: Canvas) -> None:
        super().paint(canvas)
        if np.size(self.x) > _MOST_KEPT_CLEAR:
            return
        for x, y in zip(*map(np.atleast_1d, canvas.pixels(self.x, self.y)), strict=True):
            canvas.keep_clear(x, y, self.size)


@dataclass(frozen=True, eq=False)
class ScaleBar(Mark):
    """In the lower left corner, with north marked in the upper left."""

    def paint(self, canvas: Canvas) -> None:
        canvas = _true_canvas(canvas)
        area = canvas.area
        width_km = canvas.x_span[1] - canvas.x_span[0]
        km = round_length(_LONGEST_BAR * width_km)
        left = area.left() + _INSET
        right = left + km / width_km * area.width()
        y = area.bottom() - _INSET
        across = np.array([left, left, right, right])
        canvas.polyline(across, np.array([y - 4, y, y, y - 4]), canvas.pen("muted", 1.4))
        length = tr("{length:,g} km").format(length=km) if km >= 1 else tr("{length:g} m").format(length=1000 * km)
        canvas.label(length, QPointF((left + right) / 2, y - 3), (0.5, 1), "muted", backed=False)
        canvas.label(tr("↑ North"), area.topLeft(), (0, 0), "muted", backed=False)


def round_length(most: float) -> float:
    """The longest of 1, 2, 5, 10, 20… that is no more than `most`."""
    power = 10.0 ** math.floor(math.log10(most))
    return power * max(step for step in (1, 2, 5) if step == 1 or step * power <= most)
