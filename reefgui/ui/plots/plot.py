"""A plot: pyqtgraph's axes and zoom around a list of marks, with its legend below."""

import math
from collections.abc import Sequence
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import QEvent, QRectF, Qt, Signal
from PySide6.QtGui import QKeyEvent, QPainter, QPen
from PySide6.QtWidgets import QGraphicsGridLayout, QSizePolicy, QVBoxLayout, QWidget

from reefgui.base.translation import tr
from reefgui.ui import theme
from reefgui.ui.guard import called_by_qt
from reefgui.ui.plots.axis import Axis
from reefgui.ui.plots.canvas import Canvas, Span
from reefgui.ui.plots.figure import Figure, Ticks
from reefgui.ui.plots.legend import Legend, keys_of
from reefgui.ui.plots.marks import Mark

_RESET_PIXELS = 14
_ARROWS = {
    Qt.Key.Key_Left: (-1, 0),
    Qt.Key.Key_Right: (1, 0),
    Qt.Key.Key_Down: (0, -1),
    Qt.Key.Key_Up: (0, 1),
}


class _Box(pg.ViewBox):
    """The left button picks, the wheel zooms and the middle button pans."""

    picked = Signal(float, float, object)
    hovered = Signal(object)

    def __init__(self) -> None:
        super().__init__(enableMenu=False)
        self._gesture = object()
        self.disableAutoRange()

    def _pick(self, event: Any, *, begins: bool) -> None:
        self._gesture = object() if begins else self._gesture
        point = self.mapToView(event.pos())
        event.accept()
        self.picked.emit(point.x(), point.y(), self._gesture)

    @called_by_qt
    def mouseClickEvent(self, event: Any) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self._pick(event, begins=True)

    @called_by_qt
    def mouseDragEvent(self, event: Any, axis: int | None = None) -> None:
        if event.button() == Qt.MouseButton.LeftButton and axis is None:
            self._pick(event, begins=event.isStart())
        elif event.button() != Qt.MouseButton.RightButton:
            super().mouseDragEvent(event, axis)

    @called_by_qt
    def hoverEvent(self, event: Any) -> None:
        self.hovered.emit(None if event.isExit() else self.mapToView(event.pos()).toTuple())


class _Marks(pg.GraphicsWidget):
    """Paints all the marks in one pass, which is far cheaper than a scene item for each."""

    def __init__(self, box: _Box):
        super().__init__(box)
        self.marks: Sequence[Mark] = ()
        self.overlay: Sequence[Mark] = ()
        self.message = ""
        self.colours = theme.current()
        box.sigResized.connect(self._follow)
        box.sigRangeChanged.connect(self._follow)

    def _follow(self, box: _Box, *_: Any) -> None:
        self.setGeometry(box.rect())
        self.update()

    @called_by_qt
    def paint(self, painter: QPainter, *_: Any) -> None:
        area = QRectF(self.rect())
        painter.setFont(self.font())
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        if self.message:
            painter.setPen(self.colours.colour("muted"))
            flags = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
            painter.drawText(area.adjusted(20, 0, -20, 0), flags, self.message)
        elif area.width() > 1 and area.height() > 1:
            x_span, y_span = self.parentItem().viewRange()
            canvas = Canvas(painter, area, x_span, y_span, self.colours)
            for mark in (*self.marks, *self.overlay):
                mark.paint(canvas)


class _Frame(pg.GraphicsWidget):
    """The box between its two axes. pyqtgraph's PlotItem would also build menus of settings, which is slow."""

    def __init__(self, box: _Box, axes: dict[str, Axis]):
        super().__init__()
        self.reset = pg.ButtonItem(pg.icons.getGraphPixmap("auto"), _RESET_PIXELS, self)
        self.reset.setToolTip(tr("Reset the zoom"))
        self.reset.hide()
        self.grid = QGraphicsGridLayout()
        self.grid.setSpacing(0)
        self.setLayout(self.grid)
        self.grid.addItem(box, 0, 1)
        for side, place in (("left", (0, 0)), ("bottom", (1, 1))):
            axes[side].linkToView(box)
            self.grid.addItem(axes[side], *place)
        self.grid.setRowStretchFactor(0, 1)
        self.grid.setColumnStretchFactor(1, 1)

    @called_by_qt
    def resizeEvent(self, event: Any) -> None:
        self.reset.setPos(0, self.height() - _RESET_PIXELS)


class Plot(QWidget):
    # A click or a drag at (x, y), and an object that is the same throughout one drag.
    picked = Signal(float, float, object)
    # The pointer's (x, y), or None when it leaves.
    hovered = Signal(object)
    # An arrow key, as a move of a hundredth of each axis.
    nudged = Signal(float, float)
    # It has new marks, or a new message.
    drawn = Signal()

    def __init__(self, title: str):
        super().__init__()
        self.title = title
        self.axis_titles = ("", "")
        self._home: tuple[Span, Span] = ((0.0, 1.0), (0.0, 1.0))
        self._ticks: dict[str, Ticks | None] = {"bottom": None, "left": None}
        self.box = _Box()
        self.sides = {side: Axis(side) for side in self._ticks}
        self._frame = _Frame(self.box, self.sides)
        self.graphics = pg.GraphicsView()
        self.graphics.setCentralItem(self._frame)
        self.graphics.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.graphics.setAccessibleName(title)
        self.graphics.setMinimumSize(200, 130)
        self.graphics.installEventFilter(self)
        # Dropped files and the context menu are not the scene's business.
        self.graphics.setContextMenuPolicy(Qt.ContextMenuPolicy.NoContextMenu)
        self.graphics.setAcceptDrops(False)
        self.graphics.viewport().setAcceptDrops(False)
        self._marks = _Marks(self.box)
        self.legend = Legend()
        self.box.picked.connect(self.picked)
        self.box.hovered.connect(self.hovered)
        self.box.sigRangeChangedManually.connect(self._offer_reset)
        self._frame.reset.clicked.connect(self.reset_zoom)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addWidget(self.graphics, 1)
        layout.addWidget(self.legend)
        self.restyle(theme.current())

    @property
    def marks(self) -> Sequence[Mark]:
        return self._marks.marks

    @property
    def message(self) -> str:
        return self._marks.message

    @property
    def spans(self) -> tuple[Span, Span]:
        """What is in view, zoom included."""
        x, y = self.box.viewRange()
        return (x[0], x[1]), (y[0], y[1])

    def figure(self) -> Figure:
        """What is in view, as data that can be drawn anywhere."""
        return Figure(self.title, self.axis_titles, self.spans, tuple(self.marks), *self._ticks.values())

    def show_figure(self, figure: Figure, padding: float = 0.02) -> None:
        self.title = figure.title
        self.graphics.setAccessibleName(figure.title)
        self.set_axes(figure.axis_titles[0], figure.spans[0], figure.axis_titles[1], figure.spans[1], padding)
        self.set_ticks("bottom", figure.x_ticks)
        self.set_ticks("left", figure.y_ticks)
        self.set_marks(figure.marks)

    def set_axes(self, x_title: str, x_span: Span, y_title: str, y_span: Span, padding: float = 0.02) -> None:
        """The user's zoom stays until these change."""
        if (x_title, y_title) != self.axis_titles:
            self.axis_titles = (x_title, y_title)
            self._write_titles()
        home = (_padded(x_span, padding), _padded(y_span, padding))
        if home != self._home:
            self._home = home
            self.reset_zoom()

    def set_ticks(self, side: str, ticks: Ticks | None) -> None:
        """Names in place of numbers along the "left" or "bottom" axis."""
        self._ticks[side] = ticks
        self.sides[side].setTicks(None if ticks is None else [list(ticks), []])

    def set_marks(self, marks: Sequence[Mark]) -> None:
        """Later marks are drawn over earlier ones."""
        self._show(marks, "")

    def _show(self, marks: Sequence[Mark], message: str) -> None:
        if bool(message) != bool(self.message):
            # Beside a message the axes could be those of another model. They keep their room, so nothing jumps.
            for axis in self.sides.values():
                axis.setOpacity(0 if message else 1)
        self._marks.marks, self._marks.message = marks, message
        self.legend.set_keys(keys_of(marks))
        self._marks.update()
        self.drawn.emit()

    def set_overlay(self, marks: Sequence[Mark]) -> None:
        """Passing marks such as a cursor: on top, and neither in the legend nor in the data."""
        if marks or self._marks.overlay:
            self._marks.overlay = marks
            self._marks.update()

    def show_message(self, message: str) -> None:
        """Words in place of the marks: what is being waited for, or why there is nothing to draw."""
        self._show((), message)

    def reset_zoom(self) -> None:
        (left, right), (bottom, top) = self._home
        wide, tall = right - left, top - bottom
        self.box.setLimits(minXRange=1e-3 * wide, maxXRange=20 * wide, minYRange=1e-3 * tall, maxYRange=20 * tall)
        self.box.setRange(xRange=self._home[0], yRange=self._home[1], padding=0)
        self._frame.reset.hide()

    def _offer_reset(self) -> None:
        self._frame.reset.show()

    def restyle(self, colours: theme.Theme) -> None:
        self._marks.colours = colours
        self._marks.setFont(self.font())
        # pyqtgraph drops a tick label that would stick out of its axis by more than this.
        line = self.fontMetrics().height()
        self._frame.grid.setContentsMargins(4, line // 2, line, 4)
        self.sides["bottom"].setStyle(hideOverlappingLabels=line)
        self.graphics.setBackground(colours.colour("paper"))
        for axis in self.sides.values():
            # Unlike pyqtgraph's own pens, this one grows with the screen's scaling.
            axis.setPen(QPen(colours.colour("muted"), 1))
            axis.setTextPen(colours.colour("ink"))
            axis.setTickFont(self.font())
            axis.label.setFont(self.font())
        self._write_titles()
        self.legend.fit()

    def _write_titles(self) -> None:
        for side, title in zip(("bottom", "left"), self.axis_titles, strict=True):
            self.sides[side].set_title(title, self._marks.colours.colour("ink").name())

    @called_by_qt
    def changeEvent(self, event: QEvent) -> None:
        if event.type() in (QEvent.Type.PaletteChange, QEvent.Type.FontChange):
            self.restyle(theme.current())

    @called_by_qt
    def eventFilter(self, watched: Any, event: QEvent) -> bool:
        if event.type() != QEvent.Type.KeyPress or not isinstance(event, QKeyEvent):
            return False
        key = Qt.Key(event.key())
        if key in _ARROWS:
            self.nudged.emit(
                *(way * (high - low) / 100 for way, (low, high) in zip(_ARROWS[key], self.spans, strict=True))
            )
        elif key in (Qt.Key.Key_Plus, Qt.Key.Key_Minus):
            self.box.scaleBy((0.8, 0.8) if key == Qt.Key.Key_Plus else (1.25, 1.25))
            self._offer_reset()
        elif key == Qt.Key.Key_Home:
            self.reset_zoom()
        else:
            return False
        return True


def _padded(span: Span, padding: float) -> Span:
    low, high = (max(-1e150, min(float(end), 1e150)) for end in span)
    if math.isnan(span[0] + span[1]):
        return 0.0, 1.0
    margin = padding * (high - low) if high - low > 1e-9 * abs(high) + 1e-150 else 0.05 * abs(high) or 0.5
    return low - margin, high + margin
