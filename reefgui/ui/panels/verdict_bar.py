"""The verdict above the plots, with its caveats, or the reason why some input was refused."""

from PySide6.QtCore import QEvent, Qt
from PySide6.QtWidgets import QSizePolicy, QWidget

from reefgui.ui import theme
from reefgui.ui.guard import called_by_qt
from reefgui.ui.session import Session
from reefgui.ui.text import tooltip, tr
from reefgui.ui.verdict import caveats, verdict
from reefgui.ui.widgets.basic import column, label


class VerdictBar(QWidget):
    def __init__(self, session: Session):
        super().__init__()
        self._session = session
        self.headline = label(wrap=True, bold=True)
        self.notes = label(wrap=True, tone="warning")
        self.headline.setAccessibleName(tr("Verdict"))
        self.notes.setAccessibleName(tr("Caveats"))
        self.notes.setAlignment(Qt.AlignmentFlag.AlignTop)
        layout = column(self.headline, self.notes)
        layout.setSpacing(2)
        self.setLayout(layout)
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Maximum)
        session.changed.connect(self._follow_model)
        session.snapshot_changed.connect(self._follow)
        session.refused.connect(self._refuse)
        self._reserve_room()
        self._follow()

    def _follow_model(self) -> None:
        if self._session.snapshot is None:
            self._follow()

    def _follow(self) -> None:
        snapshot = self._session.snapshot
        if snapshot is None:
            self.headline.setText(tr("Preparing the model. The first time on a computer this takes a few seconds…"))
        else:
            self.headline.setText(verdict(snapshot))
        notes = " ".join(caveats(snapshot)) if snapshot else ""
        self.notes.setText(notes)
        self.notes.setToolTip(tooltip(notes))

    def _refuse(self, reason: str) -> None:
        self.notes.setText(f"⚠ {reason}")

    def _reserve_room(self) -> None:
        """So that the plots do not jump when a caveat comes and goes under a moving slider."""
        lines = 1 if theme.current().type_scale > 1 else 2
        self.notes.setMinimumHeight(lines * self.fontMetrics().lineSpacing())

    @called_by_qt
    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.FontChange:
            self._reserve_room()
