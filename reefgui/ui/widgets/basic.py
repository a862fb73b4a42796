"""Labels, buttons and choices, made alike: plain text, an accessible name, and no surprise from the wheel."""

from collections.abc import Callable, Sequence
from typing import Any

from PySide6.QtCore import QRect, QSignalBlocker, QSize, Qt, Signal
from PySide6.QtGui import QFont, QPainter, QPaintEvent, QPalette, QResizeEvent, QWheelEvent
from PySide6.QtWidgets import (
    QApplication,
    QBoxLayout,
    QComboBox,
    QHBoxLayout,
    QLabel,
    QLayout,
    QLineEdit,
    QPushButton,
    QSizePolicy,
    QStyle,
    QStyleOptionComboBox,
    QStylePainter,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from reefgui.ui import theme
from reefgui.ui.guard import called_by_qt
from reefgui.ui.text import tooltip

_TONES = {
    "ink": QPalette.ColorRole.WindowText,
    "muted": QPalette.ColorRole.PlaceholderText,
    "accent": QPalette.ColorRole.Link,
    "warning": QPalette.ColorRole.BrightText,
}
_ICON_COLOURS = {"": "ink", "primary": "paper", "link": "accent"}
STRETCH = None
_LONGEST_CHOICE = 36
_ARROW_PIXELS = 22
_MOST_TITLE_LINES = 3
_SHORT_WINDOW = 660
# Room for a window's title bar and borders, whose size is unknown until it is shown.
_FRAME = QSize(4, 34)


def label(text: str = "", *, wrap: bool = False, tone: str = "ink", bold: bool = False, look: str = "") -> QLabel:
    """`look` is one of the sizes in window.qss: "headline", "figure", "title", "section" or "small"."""
    widget = QLabel(text)
    widget.setTextFormat(Qt.TextFormat.PlainText)
    widget.setWordWrap(wrap)
    widget.setProperty("look", look)
    set_tone(widget, tone)
    if bold:
        widget.setFont(bold_font())
    return widget


def section(title: str) -> QLabel:
    """A small heading in a side panel."""
    return label(title.upper(), wrap=True, tone="muted", look="section")


def set_tone(widget: QWidget, tone: str) -> None:
    widget.setForegroundRole(_TONES[tone])


class ShortLabel(QWidget):
    """One line that never pushes its neighbours aside. What does not fit ends in "…", and is whole in the tooltip."""

    # The text, or the room for it, has changed.
    shortened = Signal()

    def __init__(self, text: str = "", *, tone: str = "ink", look: str = ""):
        super().__init__()
        self._text = text
        self.setProperty("look", look)
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Fixed)
        set_tone(self, tone)

    def text(self) -> str:
        return self._text

    def setText(self, text: str) -> None:
        if text != self._text:
            self._text = text
            self.setAccessibleDescription(text)
            self._follow_room()
            self.updateGeometry()
            self.update()

    def full_width(self) -> int:
        return self.fontMetrics().horizontalAdvance(self._text) + 2

    def sizeHint(self) -> QSize:
        return QSize(self.full_width(), self.fontMetrics().height())

    def minimumSizeHint(self) -> QSize:
        return QSize(0, self.fontMetrics().height())

    def _follow_room(self) -> None:
        self.setToolTip(tooltip(self._text) if self.full_width() > self.width() else "")
        self.shortened.emit()

    @called_by_qt
    def resizeEvent(self, event: QResizeEvent) -> None:
        self._follow_room()

    @called_by_qt
    def paintEvent(self, event: QPaintEvent) -> None:
        shown = self.fontMetrics().elidedText(self._text, Qt.TextElideMode.ElideRight, self.width())
        with QPainter(self) as painter:
            painter.drawText(self.rect(), Qt.AlignmentFlag.AlignVCenter | Qt.TextFlag.TextSingleLine, shown)


def bold_font() -> QFont:
    """Sets the weight only, so that the size still follows the application's."""
    font = QFont()
    font.setWeight(QFont.Weight.DemiBold)
    return font


def button(text: str, action: Callable[[], Any], hint: str = "", *, icon: str = "", look: str = "") -> QPushButton:
    """`icon` is a name of Lucide's. `look` is "primary" for a page's main action, or "link"."""
    widget = QPushButton(text)
    widget.setToolTip(tooltip(hint))
    widget.setAutoDefault(False)
    widget.setProperty("look", look)
    widget.clicked.connect(lambda: action())
    if icon:
        theme.set_icon(widget, icon, _ICON_COLOURS[look])
    return widget


def icon_button(name: str, icon: str, action: Callable[[], Any]) -> QToolButton:
    """A button with no words but its tooltip."""
    widget = QToolButton()
    widget.setAccessibleName(name)
    widget.setToolTip(tooltip(name))
    widget.pressed.connect(finish_typing)
    widget.clicked.connect(lambda: action())
    theme.set_icon(widget, icon)
    return widget


def finish_typing() -> None:
    """A number typed but not yet entered counts before a button acts."""
    field = QApplication.focusWidget()
    if isinstance(field, QLineEdit) and field.isModified():
        field.editingFinished.emit()


def row(*items: QWidget | QLayout | None) -> QHBoxLayout:
    layout = QHBoxLayout()
    _fill(layout, items)
    return layout


def column(*items: QWidget | QLayout | None) -> QVBoxLayout:
    layout = QVBoxLayout()
    _fill(layout, items)
    return layout


def _fill(layout: QBoxLayout, items: Sequence[QWidget | QLayout | None]) -> None:
    layout.setContentsMargins(0, 0, 0, 0)
    for item in items:
        if item is STRETCH:
            layout.addStretch(1)
        elif isinstance(item, QLayout):
            layout.addLayout(item)
        elif item:
            layout.addWidget(item)


def size_window(window: QWidget, width: int, height: int) -> None:
    """To this many pixels at the usual size of type, but never beyond the screen."""
    size = QSize(width, height) * theme.current().type_scale
    on_screen = QApplication.platformName() != "offscreen"
    window.resize(size.boundedTo(window.screen().availableSize() - _FRAME) if on_screen else size)


def in_short_window(widget: QWidget) -> bool:
    """As on a 1366 × 768 screen at 125 %, where the plots need whatever room can be spared."""
    return widget.window().height() < _SHORT_WINDOW


def clear(layout: QLayout) -> None:
    """Delete the widgets in a layout."""
    while item := layout.takeAt(0):
        if widget := item.widget():
            widget.hide()
            widget.deleteLater()


class Choice(QComboBox):
    """A drop-down list of (value, text), `characters` wide unless its text needs more or the window has less.

    `chosen` comes from the user only, never from `offer`.
    """

    chosen = Signal(object)

    def __init__(self, name: str, characters: int = 12):
        super().__init__()
        self._options: list[tuple[Any, str]] = []
        self.setAccessibleName(name)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(characters)
        self.setMaxVisibleItems(24)
        self.currentIndexChanged.connect(self._announce)

    def offer(self, options: Sequence[tuple[Any, str]], current: Any) -> None:
        before = self.currentText()
        with QSignalBlocker(self):
            if list(options) != self._options:
                self._options = list(options)
                self.clear()
                self.addItems([text for _, text in options])
                self.view().setMinimumWidth(min(600, self.view().sizeHintForColumn(0) + 30))
            self.setCurrentIndex(next((i for i, (value, _) in enumerate(options) if value == current), -1))
        if self.currentText() != before:
            self.updateGeometry()

    def _announce(self, index: int) -> None:
        if index >= 0:
            self.updateGeometry()
            self.chosen.emit(self._options[index][0])

    def _look(self) -> tuple[QStyleOptionComboBox, int]:
        """How Qt would draw it, and the width that this leaves for the text."""
        option = QStyleOptionComboBox()
        self.initStyleOption(option)
        part = QStyle.ComplexControl.CC_ComboBox, option, QStyle.SubControl.SC_ComboBoxEditField
        return option, self.style().subControlRect(*part, self).width() - 2

    def _width_for_text(self) -> int:
        frame = self.width() - self._look()[1]
        return self.fontMetrics().horizontalAdvance(self.currentText()[:_LONGEST_CHOICE]) + frame + 2

    def sizeHint(self) -> QSize:
        return super().sizeHint().expandedTo(QSize(self._width_for_text(), 0))

    def minimumSizeHint(self) -> QSize:
        usual = super().minimumSizeHint()
        return QSize(min(usual.width(), self._width_for_text()), usual.height())

    @called_by_qt
    def paintEvent(self, event: QPaintEvent) -> None:
        """Qt would cut a long text off, and with it the symbol at its end."""
        option, room = self._look()
        shortened = self.fontMetrics().elidedText(self.currentText(), Qt.TextElideMode.ElideMiddle, room)
        if shortened == self.currentText():
            super().paintEvent(event)
            return
        option.currentText = shortened
        painter = QStylePainter(self)
        with painter:
            painter.drawComplexControl(QStyle.ComplexControl.CC_ComboBox, option)
            painter.drawControl(QStyle.ControlElement.CE_ComboBoxLabel, option)

    @called_by_qt
    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()


class TitleChoice(Choice):
    """A choice that reads as a heading. A long text wraps."""

    def __init__(self, name: str):
        super().__init__(name, 4)
        self.setProperty("look", "title")
        policy = QSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        policy.setHeightForWidth(True)
        self.setSizePolicy(policy)

    def heightForWidth(self, width: int) -> int:
        metrics = self.fontMetrics()
        room = QRect(0, 0, width - _ARROW_PIXELS, 1000)
        needed = metrics.boundingRect(room, Qt.TextFlag.TextWordWrap, self.currentText()).height()
        return min(needed, _MOST_TITLE_LINES * metrics.lineSpacing()) + 8

    @called_by_qt
    def paintEvent(self, event: QPaintEvent) -> None:
        painter = QStylePainter(self)
        with painter:
            painter.drawComplexControl(QStyle.ComplexControl.CC_ComboBox, self._look()[0])
            painter.setPen(theme.current().colour("ink"))
            painter.drawText(
                self.rect().adjusted(0, 4, -_ARROW_PIXELS, -4), Qt.TextFlag.TextWordWrap, self.currentText()
            )


class Fold(QWidget):
    """A heading that shows or hides its content."""

    def __init__(self, title: str, content: QWidget, *, opened: bool = False):
        super().__init__()
        self._content = content
        self.heading = QToolButton()
        self.heading.setText(title)
        self.heading.setAutoRaise(True)
        self.heading.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.heading.clicked.connect(self._toggle)
        layout = column(self.heading, content)
        layout.setSpacing(2)
        self.setLayout(layout)
        self.set_open(opened)

    def set_open(self, opened: bool) -> None:
        theme.set_icon(self.heading, "chevron-down" if opened else "chevron-right", "muted")
        self._content.setVisible(opened)

    def _toggle(self) -> None:
        self.set_open(self._content.isHidden())
