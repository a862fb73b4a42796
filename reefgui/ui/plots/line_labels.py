"""Lines that run to the right edge of a plot are named there, in their own colours, and not in a legend."""

import functools
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QFont, QFontMetricsF, QPainter

from reefgui.ui.plots.canvas import Span, label_font
from reefgui.ui.plots.marks import Line, Mark
from reefgui.ui.theme import Theme, small_font

_MOST_LABELS = 8
# A line counts as reaching the edge if it ends within this share of the plot's width.
_NEAR_THE_EDGE = 0.08
_INDENT = 5
_WRAPPED = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter | Qt.TextFlag.TextWordWrap


@dataclass(frozen=True)
class LineLabel:
    text: str
    colour: str
    y: float


def line_labels(marks: Sequence[Mark], x_span: Span) -> list[LineLabel]:
    """For lines with a label of their own that run from left to right, up to the edge. None if they are many."""
    left, right = x_span
    found: dict[str, LineLabel] = {}
    uses = Counter(mark.label for mark in marks)
    for mark in marks:
        if not isinstance(mark, Line) or not mark.label or uses[mark.label] > 1:
            continue
        x = np.asarray(mark.x, float)
        y = np.asarray(mark.y, float)
        if len(x) < 2 or not x[-1] >= right - _NEAR_THE_EDGE * (right - left) or not (x[1:] >= x[:-1]).all():
            continue
        end = float(np.interp(right, x, y))
        if np.isfinite(end):
            found[mark.label] = LineLabel(mark.label, mark.colour, end)
    return list(found.values()) if len(found) <= _MOST_LABELS else []


@functools.lru_cache(maxsize=64)
def room_needed(texts: tuple[str, ...], font: QFont, widest: float) -> tuple[float, float]:
    """Width and height. A label wraps rather than be wider than `widest`."""
    metrics = QFontMetricsF(font)
    boxes = [metrics.boundingRect(QRectF(0, 0, widest, 1000), _WRAPPED, text) for text in texts]
    if not boxes:
        return 0.0, 0.0
    return min(max(box.width() for box in boxes), 1.5 * widest) + _INDENT + 2, sum(box.height() for box in boxes)


def line_font(font: QFont) -> QFont:
    return label_font(small_font(font))


def paint_labels(painter: QPainter, labels: Sequence[LineLabel], area: QRectF, y_span: Span, theme: Theme) -> None:
    """Each as near to the height of its line as the others allow."""
    metrics = QFontMetricsF(painter.font())
    width = area.width() - _INDENT
    ordered = sorted(labels, key=lambda each: -each.y)
    heights = [metrics.boundingRect(QRectF(0, 0, width, 1000), _WRAPPED, each.text).height() for each in ordered]
    low, high = y_span
    tops = []
    free_from = area.top()
    for each, height in zip(ordered, heights, strict=True):
        wanted = area.bottom() - (each.y - low) / (high - low) * area.height() - height / 2
        tops.append(max(wanted, free_from))
        free_from = tops[-1] + height
    free_until = area.bottom() + metrics.height() / 3
    for each, top, height in reversed(list(zip(ordered, tops, heights, strict=True))):
        free_until = min(top, free_until - height)
        painter.setPen(theme.colour(each.colour))
        painter.drawText(QRectF(area.left() + _INDENT, free_until, width, height), _WRAPPED, each.text)
