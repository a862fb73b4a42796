"""The two scene items that paint a plot: its marks, and the names of its lines beside them."""

from collections.abc import Sequence
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import QLineF, QRectF, Qt
from PySide6.QtGui import QPainter, QPixmap

from reefgui.ui import theme
from reefgui.ui.guard import called_by_qt
from reefgui.ui.plots.axis import Axis
from reefgui.ui.plots.canvas import Canvas
from reefgui.ui.plots.line_labels import LineLabel, line_font, paint_labels
from reefgui.ui.plots.marks import Mark


class MarksLayer(pg.GraphicsWidget):
    """Paints all the marks in one pass, which is far cheaper than a scene item for each.

    The `still` marks are kept as a picture, so that a frame costs only the `moving` ones and the `overlay`.
    """

    def __init__(self, box: pg.ViewBox, y_axis: Axis):
        super().__init__(box)
        self.still: Sequence[Mark] = ()
        self.moving: Sequence[Mark] = ()
        self.overlay: Sequence[Mark] = ()
        self.message = ""
        self.colours = theme.current()
        self._y_axis = y_axis
        self._picture = QPixmap()
        self._picture_key: object = None
        self._taken: list[QRectF] = []
        box.sigResized.connect(self._follow)
        box.sigRangeChanged.connect(self._follow)

    def _follow(self, box: pg.ViewBox, *_: Any) -> None:
        self.setGeometry(box.rect())
        self.update()

    def _canvas(self, painter: QPainter) -> Canvas:
        painter.setFont(self.font())
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        x_span, y_span = self.parentItem().viewRange()
        return Canvas(painter, QRectF(self.rect()), x_span, y_span, self.colours)

    @called_by_qt
    def paint(self, painter: QPainter, *_: Any) -> None:
        canvas = self._canvas(painter)
        if self.message:
            painter.setPen(self.colours.colour("muted"))
            flags = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
            painter.drawText(canvas.area.adjusted(20, 0, -20, 0), flags, self.message)
            return
        if canvas.area.width() <= 1 or canvas.area.height() <= 1:
            return
        ratio = painter.device().devicePixelRatioF()
        key = (tuple(self.still), canvas.area, *canvas.x_span, *canvas.y_span, self.colours, self.font(), ratio)
        if key != self._picture_key:
            self._picture_key = key
            self._paint_picture(ratio)
        painter.drawPixmap(0, 0, self._picture)
        canvas.taken = list(self._taken)
        for mark in (*self.moving, *self.overlay):
            mark.paint(canvas)

    def _paint_picture(self, ratio: float) -> None:
        size = (self.rect().size() * ratio).toSize()
        if size != self._picture.size():
            self._picture = QPixmap(size)
        self._picture.setDevicePixelRatio(ratio)
        self._picture.fill(self.colours.colour("paper"))
        with QPainter(self._picture) as painter:
            canvas = self._canvas(painter)
            painter.setPen(canvas.pen("shade"))
            for value in self._y_axis.grid_values():
                down = round(canvas.point(0, value).y()) + 0.5
                painter.drawLine(QLineF(0, down, canvas.area.width(), down))
            for mark in self.still:
                mark.paint(canvas)
        self._taken = canvas.taken


class LabelsLayer(pg.GraphicsWidget):
    """The strip at the right of the marks."""

    def __init__(self, box: pg.ViewBox):
        super().__init__()
        self.labels: Sequence[LineLabel] = ()
        self.colours = theme.current()
        self._box = box
        box.sigRangeChanged.connect(self._follow)

    def _follow(self, *_: Any) -> None:
        self.update()

    def boundingRect(self) -> QRectF:
        """The lowest label may hang below the axis."""
        return self.rect().adjusted(0, 0, 0, 12)

    @called_by_qt
    def paint(self, painter: QPainter, *_: Any) -> None:
        if self.labels:
            painter.setFont(line_font(self.font()))
            paint_labels(painter, self.labels, QRectF(self.rect()), self._box.viewRange()[1], self.colours)
