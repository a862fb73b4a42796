"""A plot: pyqtgraph's axes and zoom around a list of marks, with names on its lines or in a legend below."""

import math
from collections.abc import Sequence
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import QEvent, Qt, Signal
from PySide6.QtGui import QKeyEvent, QPen, QResizeEvent
from PySide6.QtWidgets import QGraphicsGridLayout, QSizePolicy, QVBoxLayout, QWidget

from reefgui.base.translation import tr
from reefgui.ui import theme
from reefgui.ui.guard import called_by_qt
from reefgui.ui.plots.axis import Axis
from reefgui.ui.plots.canvas import Span
from reefgui.ui.plots.figure import Figure
from reefgui.ui.plots.layers import LabelsLayer, MarksLayer
from reefgui.ui.plots.legend import Legend, keys_of
from reefgui.ui.plots.line_labels import line_font, line_labels, room_needed
from reefgui.ui.plots.marks import Mark
from reefgui.ui.plots.ticks import Ticks

_RESET_PIXELS = 14
# The names of lines, as shares of the plot's width and height.
_WIDEST_LABEL, _TALLEST_LABELS = 0.27, 0.75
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


class _Frame(pg.GraphicsWidget):
    """The box between its two axes. pyqtgraph's PlotItem would also build menus of settings, which is slow."""

    def __init__(self, box: _Box, axes: dict[str, Axis], labels: LabelsLayer):
        super().__init__()
        self.reset = pg.ButtonItem(pg.icons.getGraphPixmap("auto"), _RESET_PIXELS, self)
        self.reset.setToolTip(tr("Reset the zoom"))
        self.reset.hide()
        self.grid = QGraphicsGridLayout()
        self.grid.setSpacing(0)
        self.setLayout(self.grid)
        self.grid.addItem(box, 0, 1)
        self.grid.addItem(labels, 0, 2)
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
        self._framed = True
        self._margins: object = None
        self._ticks: dict[str, Ticks | None] = {"bottom": None, "left": None}
        self.box = _Box()
        self.sides = {side: Axis(side) for side in self._ticks}
        self._labels = LabelsLayer(self.box)
        self._frame = _Frame(self.box, self.sides, self._labels)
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
        # The scene fills it, so the card behind need not be painted with every frame.
        self.graphics.viewport().setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self._marks = MarksLayer(self.box, self.sides["left"])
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
        return (*self._marks.still, *self._marks.moving)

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
        return Figure(
            self.title,
            self.axis_titles,
            self.spans,
            tuple(self.marks),
            self._ticks["bottom"],
            self._ticks["left"],
            self._framed,
        )

    def show_figure(self, figure: Figure, padding: float = 0.02) -> None:
        self.title = figure.title
        self.graphics.setAccessibleName(figure.title)
        self.set_framed(figure.framed)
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
            self._name_marks()

    def set_framed(self, framed: bool) -> None:
        """A picture that is no graph has no axes, and cannot be zoomed."""
        self._framed = framed
        self.box.setMouseEnabled(framed, framed)
        for side, axis in self.sides.items():
            axis.setVisible(framed)
            self.set_ticks(side, None if framed else [])
        self._name_marks()

    def set_ticks(self, side: str, ticks: Ticks | None) -> None:
        """Names in place of numbers along the "left" or "bottom" axis."""
        self._ticks[side] = ticks
        self.sides[side].set_names(ticks)

    def set_marks(self, marks: Sequence[Mark], moving: Sequence[Mark] = ()) -> None:
        """Later marks are drawn over earlier ones. While only the `moving` ones change, the rest are not redrawn."""
        self._show(marks, moving, "")

    def _show(self, still: Sequence[Mark], moving: Sequence[Mark], message: str) -> None:
        if bool(message) != bool(self.message):
            # Beside a message the axes could be those of another model. They keep their room, so nothing jumps.
            for axis in self.sides.values():
                axis.setOpacity(0 if message else 1)
        self._marks.still = still
        self._marks.moving = moving
        self._marks.message = message
        self._name_marks()
        self._marks.update()
        self.drawn.emit()

    def _name_marks(self) -> None:
        """The legend holds only what is not named where it lies."""
        marks = [mark for mark in self.marks if mark.keyed]
        labels = line_labels(marks, self._home[0])
        texts = tuple(each.text for each in labels)
        width, height = room_needed(texts, line_font(self.font()), _WIDEST_LABEL * self.width())
        if height > _TALLEST_LABELS * self.height():
            labels = []
            width = 0
        named = {each.text for each in labels}
        self.legend.set_keys([key for key in keys_of(marks) if key.keyed and key.label not in named])
        if labels != self._labels.labels:
            self._labels.labels = labels
            self._labels.update()
        line = self.fontMetrics().height() if self._framed else 0
        if (width, line) != self._margins:
            self._margins = (width, line)
            # The last number on the lower axis hangs over the edge of the marks.
            self._labels.setFixedWidth(math.ceil(max(width, line)))
            self._frame.grid.setContentsMargins(0, line // 2, 0, line // 6)

    def set_overlay(self, marks: Sequence[Mark]) -> None:
        """Passing marks such as a cursor: on top, and neither in the legend nor in the data."""
        if marks or self._marks.overlay:
            self._marks.overlay = marks
            self._marks.update()

    def show_message(self, message: str) -> None:
        """Words in place of the marks: what is being waited for, or why there is nothing to draw."""
        self._show((), (), message)

    def reset_zoom(self) -> None:
        (left, right), (bottom, top) = self._home
        wide = right - left
        tall = top - bottom
        self.box.setLimits(minXRange=1e-3 * wide, maxXRange=20 * wide, minYRange=1e-3 * tall, maxYRange=20 * tall)
        self.box.setRange(xRange=self._home[0], yRange=self._home[1], padding=0)
        self._frame.reset.hide()

    def _offer_reset(self) -> None:
        self._frame.reset.show()

    def restyle(self, colours: theme.Theme) -> None:
        for layer in (self._marks, self._labels):
            layer.colours = colours
            layer.setFont(self.font())
        small = theme.small_font(self.font())
        # pyqtgraph drops a tick label that would stick out of its axis by more than this.
        line = self.fontMetrics().height()
        self.sides["bottom"].setStyle(hideOverlappingLabels=line)
        self.graphics.setBackground(colours.colour("paper"))
        for axis in self.sides.values():
            axis.setTextPen(colours.colour("muted"))
            axis.setTickFont(small)
            axis.label.setFont(small)
        # Unlike pyqtgraph's own pens, these grow with the screen's scaling.
        self.sides["bottom"].setPen(QPen(colours.colour("outline"), 1))
        self.sides["left"].setPen(QPen(colours.colour("paper"), 1))
        self._write_titles()
        self.legend.fit()
        self._name_marks()

    def _write_titles(self) -> None:
        for side, title in zip(("bottom", "left"), self.axis_titles, strict=True):
            self.sides[side].set_title(title, self._marks.colours.colour("muted").name())

    @called_by_qt
    def resizeEvent(self, event: QResizeEvent) -> None:
        self._name_marks()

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
