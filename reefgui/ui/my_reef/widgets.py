"""The pieces that the pages of My reef are set with."""

import re
from collections.abc import Iterable

from PySide6.QtCore import Qt
from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QFrame, QLabel, QLayout, QWidget

from reefgui.base.translation import tr
from reefgui.ui.rich_text import joined, tag
from reefgui.ui.widgets.basic import column, label


def unbroken(text: str) -> str:
    """A line never ends inside "7 in 10", or before a per cent sign."""
    return re.sub(r"\d \w+ 10\b| %", lambda found: found[0].replace(" ", "\u00a0"), text)


class Title(QLabel):
    """Large type that still follows the application's font."""

    def __init__(self, words: str = ""):
        super().__init__(textFormat=Qt.TextFormat.RichText, wordWrap=True)
        self.set_words(words)

    def set_words(self, words: str) -> None:
        self.words = words
        self.setText(tag("font", tag("b", words), size="+2"))


class Passage(QFrame):
    """A heading and a few sentences, each set apart."""

    def __init__(self, title: str = "", tone: str = "ink"):
        super().__init__()
        self.lines: list[str] = []
        self._words = label(wrap=True, tone=tone)
        self._words.setTextFormat(Qt.TextFormat.RichText)
        self._words.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self._layout = column(*[label(title, wrap=True, bold=True, tone=tone)] * bool(title), self._words)
        self._layout.setSpacing(3)
        self.setLayout(self._layout)

    def set_lines(self, lines: Iterable[str]) -> None:
        self.lines = list(filter(None, lines))
        self._words.setText(joined(tag("p", unbroken(line), style="margin: 4px 0 0 0") for line in self.lines))

    def say(self, lines: Iterable[str]) -> None:
        """Hidden if there is nothing to say."""
        self.set_lines(lines)
        self.setVisible(bool(self.lines))


class Cautions(Passage):
    """What could make the numbers wrong, boxed apart from the rest."""

    def __init__(self) -> None:
        super().__init__(tr("⚠ Take care"), "warning")
        self._layout.setContentsMargins(7, 5, 7, 5)
        self.setFrameShape(QFrame.Shape.Box)
        self.setForegroundRole(QPalette.ColorRole.BrightText)


def card(layout: QLayout, ground: QPalette.ColorRole) -> QWidget:
    widget = QWidget()
    widget.setAutoFillBackground(True)
    widget.setBackgroundRole(ground)
    widget.setLayout(layout)
    return widget
