"""The options side by side, each with its gain over doing nothing and the range of that gain."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QAbstractButton, QSizePolicy, QWidget

from reefgui.forecast.comparison import Range
from reefgui.reports import options as words
from reefgui.reports.document import printable
from reefgui.ui import theme
from reefgui.ui.guard import called_by_qt
from reefgui.ui.plots.canvas import Span
from reefgui.ui.text import tooltip
from reefgui.ui.widgets.basic import STRETCH, ShortLabel, column, label, row

_DOT = 4.5
# The axis is never shorter than this, so that a tiny gain does not look large.
_LEAST_REACH = 0.02


class _GainBar(QWidget):
    """The middle estimate as a dot on its range, beside a line for doing nothing."""

    def __init__(self) -> None:
        super().__init__()
        self._gain: Range | None = None
        self._span: Span = (0.0, _LEAST_REACH)
        self.setMinimumWidth(90)

    def show_gain(self, gain: Range | None, span: Span) -> None:
        self._gain = gain
        self._span = span
        self.update()

    def _across(self, gain: float) -> float:
        low, high = self._span
        return 2 * _DOT + (gain - low) / (high - low) * (self.width() - 4 * _DOT)

    @called_by_qt
    def paintEvent(self, event: QPaintEvent) -> None:
        colours = theme.current()
        level = self.height() / 2
        with QPainter(self) as painter:
            painter.setPen(colours.colour("faint"))
            painter.drawLine(QLineF(self._across(0), 0, self._across(0), self.height()))
            if self._gain is None:
                return
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            colour = "accent" if self._gain.middle >= 0 else "warning"
            painter.setPen(QPen(colours.colour(colour, 0.35), 6, c=Qt.PenCapStyle.RoundCap))
            painter.drawLine(QLineF(self._across(self._gain.low), level, self._across(self._gain.high), level))
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(colours.colour(colour))
            painter.drawEllipse(QPointF(self._across(self._gain.middle), level), _DOT, _DOT)


class OptionRow(QAbstractButton):
    def __init__(self) -> None:
        super().__init__()
        self.gain: Range | None = None
        self.title = ShortLabel(look="title")
        self.description = label(wrap=True, tone="muted", look="small")
        self.middle = label(bold=True)
        self.range = label(tone="muted", look="small")
        self._bar = _GainBar()
        names = column(self.title, self.description)
        numbers = column(self.middle, self.range)
        for part in (names, numbers):
            part.setSpacing(0)
            part.setContentsMargins(0, 3, 0, 3)
        # So that every row gives its bar the same width, whatever its words.
        for text in (self.title, self.description):
            policy = text.sizePolicy()
            policy.setHorizontalPolicy(QSizePolicy.Policy.Ignored)
            text.setSizePolicy(policy)
        for number in (self.middle, self.range):
            number.setAlignment(Qt.AlignmentFlag.AlignRight)
            number.setFixedWidth(self.fontMetrics().horizontalAdvance(words.gain_range(Range(-0.08, 0, -0.08))) + 8)
        layout = row(names, self._bar, numbers)
        layout.setContentsMargins(8, 0, 8, 0)
        layout.setStretch(0, 7)
        layout.setStretch(1, 3)
        self.setLayout(layout)
        for child in self.findChildren(QWidget):
            child.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Preferred)
        self.setCheckable(True)
        self.setAutoExclusive(True)
        self.setCursor(Qt.CursorShape.PointingHandCursor)

    def show_entry(self, title: str, description: str) -> None:
        self.title.setText(title)
        self.description.setText(printable(description))
        self.setToolTip(tooltip(title))
        self.setAccessibleName(title)

    def show_gain(self, gain: Range | None, span: Span) -> None:
        self.gain = gain
        self._bar.show_gain(gain, span)
        self.middle.setText(words.points(gain.middle) if gain else "")
        self.range.setText(words.gain_range(gain) if gain else "")
        self.setAccessibleDescription(" ".join([self.description.text(), self.middle.text(), self.range.text()]))

    @called_by_qt
    def paintEvent(self, event: QPaintEvent) -> None:
        colours = theme.current()
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(colours.colour("accent", float(self.hasFocus())))
            painter.setBrush(colours.colour("tint", float(self.isChecked())))
            painter.drawRoundedRect(QRectF(self.rect()).adjusted(0.5, 0.5, -0.5, -0.5), 6, 6)


class OptionList(QWidget):
    # The index of the row that the user has clicked.
    picked = Signal(int)

    def __init__(self) -> None:
        super().__init__()
        self.rows: list[OptionRow] = []
        self._layout = column(STRETCH)
        self._layout.setSpacing(0)
        self.setLayout(self._layout)

    def show_entries(self, entries: Sequence[words.Entry], selected: int) -> None:
        while len(self.rows) > len(entries):
            spare = self.rows.pop()
            spare.hide()
            spare.deleteLater()
        while len(self.rows) < len(entries):
            added = OptionRow()
            added.clicked.connect(partial(self._pick, len(self.rows)))
            self._layout.insertWidget(len(self.rows), added)
            self.rows.append(added)
        for shown, entry in zip(self.rows, entries, strict=True):
            shown.show_entry(entry.title, entry.description)
        self.rows[selected].setChecked(True)

    def show_gains(self, gains: Sequence[Range | None]) -> None:
        """On one axis for all."""
        ends = [end for gain in gains if gain for end in gain]
        low = min([0.0, *ends])
        span = low, max([0.0, low + _LEAST_REACH, *ends])
        for shown, gain in zip(self.rows, gains, strict=True):
            shown.show_gain(gain, span)

    def _pick(self, index: int, _checked: bool = False) -> None:
        self.picked.emit(index)
