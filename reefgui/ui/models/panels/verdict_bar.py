"""The verdict above the plots, with its caveats, or the reason why some input was refused."""

from PySide6.QtCore import QEvent, Qt, QTimer
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from reefgui.base.translation import tr
from reefgui.jit.process import compiler_process
from reefgui.reports.verdict import caveats, verdict
from reefgui.ui import theme
from reefgui.ui.guard import called_by_qt
from reefgui.ui.pages.entry import TabEntry
from reefgui.ui.registry import TABS, open_tab
from reefgui.ui.session import Session
from reefgui.ui.text import tooltip
from reefgui.ui.widgets.basic import column, in_short_window, label

_WATCH_MS = 400


class VerdictBar(QWidget):
    def __init__(self, session: Session):
        super().__init__()
        self._session = session
        self.notice = label(wrap=True)
        self.headline = label(wrap=True, bold=True)
        self.notes = label(wrap=True, tone="warning")
        self.headline.setAccessibleName(tr("Verdict"))
        self.notes.setAccessibleName(tr("Caveats"))
        self.notes.setAlignment(Qt.AlignmentFlag.AlignTop)
        layout = column(self.notice, self.headline, self.notes)
        layout.setSpacing(2)
        layout.setContentsMargins(9, 7, 9, 0)
        self.setLayout(layout)
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Maximum)
        self._context = self._tab_and_notice()
        self._compiling = self._was_busy = False
        session.changed.connect(self._follow_document)
        session.snapshot_changed.connect(self._follow)
        session.refused.connect(self._refuse)
        self._reserve_room()
        self._watch = QTimer(self, interval=_WATCH_MS)
        self._watch.timeout.connect(self._watch_compiler)
        self._watch.start()
        self._follow()

    def _watch_compiler(self) -> None:
        """Two looks must agree, so that the notice neither flashes up nor blinks between one kernel and the next."""
        before, self._was_busy = self._was_busy, compiler_process.busy
        if before == self._was_busy != self._compiling:
            self._compiling = before
            self._follow()

    def _follow_document(self) -> None:
        before, self._context = self._context, self._tab_and_notice()
        if self._session.snapshot is None or self._context != before:
            self._follow()

    def _tab_and_notice(self) -> tuple[TabEntry, str]:
        document = self._session.document
        return open_tab(document.view), " ".join(
            filter(None, (each.notice(document.content, document.view) for each in TABS.values()))
        )

    def _follow(self) -> None:
        snapshot, (tab, notice) = self._session.snapshot, self._context
        if snapshot is None:
            headline, notes = tr("Preparing the model. The first time on a computer this takes a few seconds…"), ""
        else:
            headline, notes = verdict(snapshot), " ".join(caveats(snapshot))
        if self._compiling and snapshot:
            notes = tr("Preparing the calculations… Only their first use on a computer takes this long.") + " " + notes
        self.notice.setText(notice)
        self.notice.setVisible(bool(notice) and tab.about_the_setup)
        self.headline.setText(headline)
        self.headline.setVisible(tab.about_the_setup)
        if not tab.about_the_setup:
            # It was shown for a refusal only.
            self.hide()
        self.notes.setText(notes)
        self.notes.setToolTip(tooltip(notes))

    def _refuse(self, reason: str) -> None:
        self.notes.setText(f"⚠ {reason}")
        self.show()

    def _reserve_room(self) -> None:
        """So that the plots do not jump when a caveat comes and goes under a moving slider."""
        lines = 1 if theme.current().type_scale > 1 or in_short_window(self) else 2
        self.notes.setMinimumHeight(lines * self.fontMetrics().lineSpacing())

    @called_by_qt
    def resizeEvent(self, event: QResizeEvent) -> None:
        self._reserve_room()

    @called_by_qt
    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.FontChange:
            self._reserve_room()
