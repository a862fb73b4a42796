"""The key to a plot's marks, set below it so that it covers no data."""

import math
from collections.abc import Sequence

from PySide6.QtCore import QRectF, QSize, Qt
from PySide6.QtGui import QFont, QFontMetricsF, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QWidget

from reefgui.ui import theme
from reefgui.ui.guard import called_by_qt
from reefgui.ui.plots.canvas import Canvas
from reefgui.ui.plots.marks import Mark

_MARGIN, _GAP, _KEY = 8, 12, 24


def keys_of(marks: Sequence[Mark]) -> list[Mark]:
    """One entry for each label."""
    return list({key.label: key for mark in marks for key in mark.keys()}.values())  # noqa: SIM118


class KeySheet:
    """The entries of a legend laid out at one width, for the screen or for print."""

    def __init__(self, keys: Sequence[Mark], font: QFont, width: float, colours: theme.Theme):
        self._keys = keys
        self._font = font
        self._colours = colours
        self._metrics = metrics = QFontMetricsF(font)
        self._sample = round(_KEY * colours.scale)
        self._boxes = []
        left = float(_MARGIN)
        top = 2
        line = math.ceil(metrics.height())
        for key in keys:
            wide = min(self._sample + 6 + math.ceil(metrics.horizontalAdvance(key.label)), width - _MARGIN)
            if left + wide > width and left > _MARGIN:
                left = _MARGIN
                top = top + line + 2
            self._boxes.append(QRectF(left, top, wide, line))
            left += wide + _GAP
        self.height = round(max((box.bottom() + 5 for box in self._boxes), default=0))

    def draw(self, painter: QPainter) -> None:
        """From the painter's origin."""
        canvas = Canvas(painter, QRectF(), (0, 1), (0, 1), self._colours)
        sample = self._sample
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setFont(self._font)
        for key, box in zip(self._keys, self._boxes, strict=True):
            key.paint_key(canvas, QRectF(box.left(), box.top() + 2, sample, box.height() - 4))
            text = self._metrics.elidedText(key.label, Qt.TextElideMode.ElideRight, box.width() - sample - 4)
            painter.setPen(self._colours.colour("ink"))
            flags = Qt.AlignmentFlag.AlignVCenter | Qt.TextFlag.TextSingleLine | Qt.TextFlag.TextDontClip
            painter.drawText(box.adjusted(sample + 4, 0, 4, 0), flags, text)


class Legend(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.keys: Sequence[Mark] = ()

    def set_keys(self, keys: Sequence[Mark]) -> None:
        looks = [[_look(key) for key in each] for each in (self.keys, keys)]
        self.keys = keys
        if looks[0] != looks[1]:
            self.setAccessibleDescription(", ".join(key.label for key in keys))
            self.fit()

    def _sheet(self) -> KeySheet:
        return KeySheet(self.keys, self.font(), self.width(), theme.current())

    def fit(self) -> None:
        self.setFixedHeight(self._sheet().height)
        self.update()

    def sizeHint(self) -> QSize:
        return QSize(100, self.height())

    @called_by_qt
    def resizeEvent(self, event: QResizeEvent) -> None:
        self.fit()

    @called_by_qt
    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), theme.current().colour("paper"))
            self._sheet().draw(painter)


def _look(key: Mark) -> tuple[object, ...]:
    return type(key), key.label, key.colour, key.opacity, *(getattr(key, name, None) for name in ("style", "shape"))
