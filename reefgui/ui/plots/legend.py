"""The key to a plot's marks, set below it so that it covers no data."""

from collections.abc import Sequence

from PySide6.QtCore import QRectF, QSize, Qt
from PySide6.QtGui import QFontMetrics, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QWidget

from reefgui.ui import theme
from reefgui.ui.plots.canvas import Canvas
from reefgui.ui.plots.marks import Mark

_MARGIN, _GAP, _KEY = 8, 12, 24


class Legend(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.keys: Sequence[Mark] = ()

    def set_keys(self, keys: Sequence[Mark]) -> None:
        looks = [[(key.label, key.colour, key.opacity, type(key)) for key in each] for each in (self.keys, keys)]
        self.keys = keys
        if looks[0] != looks[1]:
            self.setAccessibleDescription(", ".join(key.label for key in keys))
            self.fit()

    def fit(self) -> None:
        self.setFixedHeight(self.height_for(self.fontMetrics(), self.width()))
        self.update()

    def sizeHint(self) -> QSize:
        return QSize(100, self.height())

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.fit()

    def _boxes(self, metrics: QFontMetrics, width: int) -> list[QRectF]:
        boxes, left, top = [], _MARGIN, 2
        for key in self.keys:
            wide = min(
                round(_KEY * theme.current().scale) + 6 + metrics.horizontalAdvance(key.label),
                width - _MARGIN,
            )
            if left + wide > width and left > _MARGIN:
                left, top = _MARGIN, top + metrics.height() + 2
            boxes.append(QRectF(left, top, wide, metrics.height()))
            left += wide + _GAP
        return boxes

    def height_for(self, metrics: QFontMetrics, width: int) -> int:
        return round(max((box.bottom() + 5 for box in self._boxes(metrics, width)), default=0))

    def draw(self, painter: QPainter, width: int, colours: theme.Theme) -> None:
        """At the painter's origin and in its font."""
        canvas, metrics = Canvas(painter, QRectF(), (0, 1), (0, 1), colours), painter.fontMetrics()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        sample = round(_KEY * theme.current().scale)
        for key, box in zip(self.keys, self._boxes(metrics, width), strict=True):
            key.paint_key(canvas, QRectF(box.left(), box.top() + 2, sample, box.height() - 4))
            text = metrics.elidedText(key.label, Qt.TextElideMode.ElideRight, round(box.width()) - sample - 4)
            painter.setPen(colours.colour("ink"))
            painter.drawText(box.adjusted(sample + 4, 0, 4, 0), Qt.AlignmentFlag.AlignVCenter, text)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), theme.current().colour("paper"))
            self.draw(painter, self.width(), theme.current())
