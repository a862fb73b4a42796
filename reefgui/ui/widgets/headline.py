"""A page's one message, and the line under it."""

from collections.abc import Sequence

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QSizePolicy, QWidget

from reefgui.base.translation import tr, tr_plural
from reefgui.ui.text import tooltip
from reefgui.ui.widgets.basic import ShortLabel, button, column, label, row, set_tone
from reefgui.ui.widgets.messages import explain


class Headline(QWidget):
    """The line shows the first warning, or else the first note. A link opens whatever it has no room for."""

    def __init__(self, corner: QWidget):
        super().__init__()
        self.notes: list[str] = []
        self.title = label(wrap=True, look="headline")
        self.title.setAccessibleName(tr("Headline"))
        self.title.setMinimumWidth(1)
        self.line = ShortLabel(tone="muted")
        self.line.setAccessibleName(tr("Notes on this result"))
        self.more = button("", self._show_all)
        self.more.setProperty("look", "link")
        self.more.hide()
        under = row(self.line, self.more, corner)
        under.setStretch(0, 1)
        # The link and the corner come and go, and must not move the plots.
        under.addStrut(self.more.sizeHint().height())
        layout = column(self.title, under)
        layout.setContentsMargins(4, 0, 2, 0)
        layout.setSpacing(1)
        self.setLayout(layout)
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Preferred)
        self.title.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.line.shortened.connect(self._offer_more, Qt.ConnectionType.QueuedConnection)

    def text(self) -> str:
        return self.title.text()

    def say(self, text: str, *notes: str, warnings: Sequence[str] = ()) -> None:
        """A warning is what a reader must know so as not to misread the page. Empty notes are left out."""
        self.title.setText(text)
        self.set_notes(*notes, warnings=warnings)

    def set_notes(self, *notes: str, warnings: Sequence[str] = ()) -> None:
        wanted = list(dict.fromkeys(filter(None, [*warnings, *notes])))
        if wanted == self.notes:
            return
        self.notes = wanted
        set_tone(self.line, "warning" if any(warnings) else "muted")
        self.line.setText(wanted[0] if wanted else "")
        self._offer_more()

    def _offer_more(self) -> None:
        others = len(self.notes) - 1
        if others > 0:
            self.more.setText(tr_plural("{count} more note", "{count} more notes", others).format(count=others))
        else:
            self.more.setText(tr("Read all"))
        self.more.setToolTip(tooltip(" ".join(self.notes)))
        taken = self.more.width() if self.more.isVisible() else 0
        too_long = self.line.full_width() > self.line.width() + taken
        self.more.setVisible(others > 0 or too_long)

    def _show_all(self) -> None:
        explain(self, self.text(), self.notes)

    def minimumSizeHint(self) -> QSize:
        return QSize(1, super().minimumSizeHint().height())
