"""A card holds one picture or one table, under a title."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QLayout, QWidget

from reefgui.ui.theme import GAP
from reefgui.ui.widgets.basic import ShortLabel, column, row


def frame(look: str, layout: QLayout) -> QFrame:
    """`look` is one of those that window.qss gives a QFrame."""
    widget = QFrame()
    widget.setProperty("look", look)
    widget.setLayout(layout)
    return widget


class Card(QFrame):
    """The first of `content` takes the spare height. `beside` stands at the right of the title."""

    def __init__(
        self, title: str, *content: QWidget | QLayout, hint: str = "", beside: QWidget | QLayout | None = None
    ):
        super().__init__()
        self.setProperty("look", "card")
        self.title = ShortLabel(title, look="title")
        self.hint = ShortLabel(tone="muted", look="small")
        self.heading = row(self.title)
        self.heading.setStretch(0, 1)
        if beside is not None:
            self.heading.addLayout(row(beside))
            self.heading.setAlignment(Qt.AlignmentFlag.AlignVCenter)
        layout = column(self.heading, self.hint, *content)
        layout.setContentsMargins(GAP + 2, GAP - 2, GAP, GAP - 4)
        layout.setSpacing(3)
        layout.setStretch(2, 1)
        self.setLayout(layout)
        self.set_title(title)
        self.set_hint(hint)

    def set_title(self, title: str) -> None:
        self.title.setText(title)
        self.title.setHidden(not title)

    def set_hint(self, hint: str) -> None:
        self.hint.setText(hint)
        self.hint.setHidden(not hint)
