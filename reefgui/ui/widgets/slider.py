"""Sliding a number."""

import math
from collections.abc import Sequence

from PySide6.QtCore import QLineF, QPoint, QRectF, QSignalBlocker, QSize, Qt, QTimer, Signal
from PySide6.QtGui import QFont, QFontMetricsF, QMouseEvent, QPainter, QPaintEvent, QPen, QWheelEvent
from PySide6.QtWidgets import QSizePolicy, QSlider, QStyle, QStyleOptionSlider, QWidget

from reefgui.base.translation import tr
from reefgui.models.parts import Quantity, Series
from reefgui.reports.amounts import rounded
from reefgui.ui import theme
from reefgui.ui.guard import called_by_qt
from reefgui.ui.text import named, tooltip
from reefgui.ui.widgets.basic import ShortLabel, column, icon_button, label, row
from reefgui.ui.widgets.numbers import NumberField

_FRAME_MS = 16
_WIDEST_UNIT = 11
# A value and its name.
Threshold = tuple[float, str]


class Slider(QSlider):
    """Slides over round numbers. While dragged it speaks once a frame, so that each reply can be drawn."""

    # The value, and an object that is the same throughout one drag.
    slid = Signal(float, object)

    def __init__(self, name: str):
        super().__init__(Qt.Orientation.Horizontal)
        self.ticks: Sequence[float] = ()
        self._step = 1.0
        self._gesture: object = None
        self._waiting: int | None = None
        self._frame = QTimer(self, singleShot=True, interval=_FRAME_MS)
        self.setAccessibleName(name)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self._frame.timeout.connect(self._emit_position)
        self.valueChanged.connect(self._moved)
        self.sliderPressed.connect(self._begin)
        self.sliderReleased.connect(self._end)

    def show_value(self, value: float, low: float, high: float) -> None:
        if self.isSliderDown():
            return
        self._step = 10.0 ** math.floor(math.log10(max(high - low, 1e-6 * abs(high), 1e-290) / 200))
        with QSignalBlocker(self):
            self.setRange(math.ceil(low / self._step - 1e-6), math.floor(high / self._step + 1e-6))
            self.setSingleStep(10 if self.maximum() - self.minimum() > 700 else 5)
            self.setPageStep(5 * self.singleStep())
            self.setValue(round(min(max(value, low), high) / self._step))

    def _handle(self) -> QRectF:
        option = QStyleOptionSlider()
        self.initStyleOption(option)
        part = QStyle.SubControl.SC_SliderHandle
        return QRectF(self.style().subControlRect(QStyle.ComplexControl.CC_Slider, option, part, self))

    def pixel_of(self, value: float) -> float:
        """Where the middle of the handle is at this value."""
        handle = self._handle().width()
        share = (value / self._step - self.minimum()) / max(1, self.maximum() - self.minimum())
        return handle / 2 + share * (self.width() - handle)

    def _moved(self, position: int) -> None:
        self._waiting = position
        if not self._frame.isActive() or not self.isSliderDown():
            self._emit_position()

    def _emit_position(self) -> None:
        position = self._waiting
        self._waiting = None
        if position is not None:
            self._frame.start()
            self.slid.emit(float(f"{position * self._step:.12g}"), self._gesture)

    def _begin(self) -> None:
        self._gesture = self._gesture or object()

    def _end(self) -> None:
        self._emit_position()
        self._gesture = None

    @called_by_qt
    def mousePressEvent(self, event: QMouseEvent) -> None:
        """A click on the groove takes the handle there, where Qt would only move it a step."""
        handle = self._handle()
        across = event.position().x()
        if event.button() == Qt.MouseButton.LeftButton and not handle.left() <= across <= handle.right():
            self._begin()
            offset = round(across - handle.width() / 2)
            span = round(self.width() - handle.width())
            self.setValue(QStyle.sliderValueFromPosition(self.minimum(), self.maximum(), offset, span))
        super().mousePressEvent(event)
        if not self.isSliderDown():
            self._gesture = None

    @called_by_qt
    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if not self.ticks:
            return
        handle = self._handle()
        with QPainter(self) as painter:
            painter.setPen(QPen(theme.current().colour("ink"), 1))
            for across in map(self.pixel_of, self.ticks):
                if not handle.left() <= across <= handle.right():
                    painter.drawLine(QLineF(across, handle.top() + 2, across, handle.bottom() - 2))

    @called_by_qt
    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()


class _ThresholdNames(QWidget):
    """The names under a slider's ticks. One that finds no room is left to the tooltip."""

    def __init__(self, slider: Slider):
        super().__init__()
        self.thresholds: Sequence[Threshold] = ()
        self._slider = slider
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)

    def _small_font(self) -> QFont:
        font = self.font()
        font.setPointSizeF(0.83 * font.pointSizeF())
        return font

    def sizeHint(self) -> QSize:
        return QSize(0, math.ceil(QFontMetricsF(self._small_font()).height()))

    @called_by_qt
    def paintEvent(self, event: QPaintEvent) -> None:
        metrics = QFontMetricsF(self._small_font())
        offset = self._slider.mapTo(self.window(), QPoint()).x() - self.mapTo(self.window(), QPoint()).x()
        places = [(offset + self._slider.pixel_of(value), name) for value, name in sorted(self.thresholds) if name]
        free_from = 0.0
        with QPainter(self) as painter:
            painter.setFont(self._small_font())
            painter.setPen(theme.current().colour("muted"))
            for index, (across, name) in enumerate(places):
                width = metrics.horizontalAdvance(name) + 6
                # It keeps to its own side of the midpoint to the next tick, while it can.
                limit = (across + places[index + 1][0]) / 2 if index + 1 < len(places) else self.width()
                left = max(free_from, min(across - width / 2, limit - width))
                if left <= across + 4 and left + width <= self.width() + 3:
                    painter.drawText(QRectF(left, 0, width, self.height()), Qt.AlignmentFlag.AlignCenter, name)
                    free_from = left + width


class ValueRow(QWidget):
    """A quantity's name, value and unit above its slider. A cover is shown and typed in per cent."""

    slid = Signal(float, object)
    entered = Signal(float)
    refused = Signal(str)

    def __init__(self, quantity: Quantity):
        super().__init__()
        self._quantity = quantity
        self._default = 0.0
        self._factor = 100 if isinstance(quantity, Series) and quantity.cover else 1
        self.slider = Slider(named(quantity))
        self.field = NumberField(named(quantity), 4)
        self.field.setProperty("look", "bare")
        self.reset = icon_button(tr("Reset {name}").format(name=quantity.label), "rotate-ccw", self._reset)
        self.reset.setAutoRaise(True)
        theme.set_icon(self.reset, "rotate-ccw", "muted", 0.8)
        policy = self.reset.sizePolicy()
        policy.setRetainSizeWhenHidden(True)
        self.reset.setSizePolicy(policy)
        self.setToolTip(tooltip(quantity.description))
        self._name = label(quantity.label, wrap=True)
        self._name.setMinimumWidth(1)
        unit = ShortLabel("%" if self._factor == 100 else quantity.unit, tone="muted", look="small")
        unit.setMaximumWidth(_WIDEST_UNIT * self.fontMetrics().horizontalAdvance("n"))
        heading = row(self._name, self.field, unit)
        heading.setSpacing(1)
        heading.setStretch(0, 1)
        track = row(self.slider, self.reset)
        track.setSpacing(2)
        self._names = _ThresholdNames(self.slider)
        self._names.hide()
        layout = column(heading, track, self._names)
        layout.setSpacing(0)
        self.setLayout(layout)
        self.slider.slid.connect(self.slid)
        self.field.entered.connect(self._enter)
        self.field.refused.connect(self.refused)

    def show_symbol(self, shown: bool) -> None:
        self._name.setText(named(self._quantity) if shown else self._quantity.label)

    def show_value(self, value: float, default: float, low: float, high: float) -> None:
        self._default = default
        self.slider.show_value(value, low, high)
        self.field.set_value(self._factor * value)
        self._widen_field()
        self.reset.setHidden(value == default)
        self.reset.setToolTip(tr("Back to {value:g}").format(value=self._factor * default))

    def _widen_field(self) -> None:
        """It never narrows again, so that the name beside it keeps still."""
        needed = self.field.fontMetrics().horizontalAdvance(self.field.text()) + 12
        if needed > self.field.minimumWidth():
            self.field.setFixedWidth(needed)

    def show_thresholds(self, thresholds: Sequence[Threshold]) -> None:
        """Once there are names, their line keeps its room, so that the sliders below keep still."""
        if list(thresholds) == self._names.thresholds:
            return
        self._names.thresholds = list(thresholds)
        self.slider.ticks = [value for value, _ in thresholds]
        if any(name for _, name in thresholds):
            self._names.show()
        listed = "; ".join(f"{name}: {rounded(self._factor * value)}" for value, name in sorted(thresholds) if name)
        self._names.setToolTip(tooltip(listed))
        self.slider.setAccessibleDescription(listed)
        self.slider.update()
        self._names.update()

    def _enter(self, typed: float) -> None:
        self.entered.emit(float(f"{typed / self._factor:.15g}"))

    def _reset(self) -> None:
        self.entered.emit(self._default)
