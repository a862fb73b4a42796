"""The project's notes, in a small window beside the work."""

from PySide6.QtCore import QSignalBlocker, QTimer
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QDialog, QPlainTextEdit

from reefgui.base.translation import tr
from reefgui.project.project_file import MAX_NOTES
from reefgui.ui.files.work import work_of
from reefgui.ui.host import Host
from reefgui.ui.widgets.basic import button, column, label, row, size_window

# Typing without a pause this long is one step to undo.
_PAUSE_MS = 1500


class Notes(QDialog):
    def __init__(self, window: Host):
        super().__init__(window)
        self._document = window.session.document
        self._gesture = object()
        self._shown: str | None = None
        self._typing = QTimer(self, singleShot=True, interval=_PAUSE_MS)
        self.text = QPlainTextEdit()
        self._hint = label(wrap=True, tone="muted")
        self.text.setAccessibleName(tr("Notes"))
        self.text.setPlaceholderText(tr("What you tried, what you found, and what to do next."))
        self.text.setTabChangesFocus(True)
        foot = row(self._hint, button(tr("Close"), self.close))
        foot.setStretch(0, 1)
        layout = column(self.text, foot)
        layout.setContentsMargins(9, 9, 9, 9)
        self.setLayout(layout)
        self.setWindowTitle(tr("Notes"))
        size_window(self, 480, 340)
        QShortcut(QKeySequence(QKeySequence.StandardKey.Save), self).activated.connect(lambda: work_of(window).save())
        self.text.textChanged.connect(self._keep)
        window.session.changed.connect(self._follow)
        window.closed.connect(self.close)
        self._follow()

    def _follow(self) -> None:
        if self._document.content.notes != self._shown:
            self._shown = self._document.content.notes
            with QSignalBlocker(self.text):
                self.text.setPlainText(self._shown)
        self._hint.setText(tr("Notes are saved with the project, and printed in its report."))

    def _keep(self) -> None:
        notes = self.text.toPlainText()
        if len(notes) > MAX_NOTES:
            self._shown = None
            self._follow()
            self._hint.setText(tr("That is too long: notes hold {limit:,} characters.").format(limit=MAX_NOTES))
            return
        self._gesture = self._gesture if self._typing.isActive() else object()
        self._typing.start()
        self._shown = notes
        self._document.set_notes(notes, self._gesture)
