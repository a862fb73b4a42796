"""The length of the run, what happens at zero, the random path, and the pins."""

from dataclasses import replace

from PySide6.QtCore import Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from reefgui.analysis.simulation import MAX_SEED
from reefgui.base.translation import tr
from reefgui.solvers.stochastic.driver import is_noisy
from reefgui.ui import theme
from reefgui.ui.guard import called_by_qt
from reefgui.ui.models.controls import RunLength
from reefgui.ui.session import Session
from reefgui.ui.widgets.basic import Choice, button, label, row


def at_zero_titles() -> dict[str, str]:
    return {"hold": tr("Hold at zero"), "stop": tr("Stop the run"), "continue": tr("Go on (unphysical)")}


class _Hint(QWidget):
    """Takes the room that is left, and says nothing if that is too little."""

    def __init__(self, text: str):
        super().__init__()
        self._text = text
        self.setAccessibleName(text)

    @called_by_qt
    def paintEvent(self, event: QPaintEvent) -> None:
        if self.fontMetrics().horizontalAdvance(self._text) < self.width():
            with QPainter(self) as painter:
                painter.setPen(theme.current().colour("muted"))
                painter.drawText(self.rect(), Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter, self._text)


class RunBar(QWidget):
    def __init__(self, session: Session):
        super().__init__()
        self._session = session
        self.until = RunLength(session)
        self.at_zero, self._at_zero_title = Choice(tr("At zero"), 13), label(tr("At zero"))
        self.at_zero.setToolTip(tr("What a cover or a population does when it reaches zero"))
        self.reroll = button(tr("Another path"), self._reroll, tr("Draw another random path, with the next seed"))
        self.pin = button(tr("Pin run"), session.document.pin, tr("Keep this run on the plots, to compare"))
        self.unpin = button(tr("Clear pins"), session.document.clear_pins)
        left = (self.until, label(" "), self._at_zero_title, self.at_zero)
        layout = row(*left, self.reroll)
        layout.addWidget(_Hint(tr("Click the left plot to set the start")), 1)
        layout.addLayout(row(self.pin, self.unpin))
        self.setLayout(layout)
        self.at_zero.chosen.connect(self._set_rule)

    def refresh(self) -> None:
        setup, pins = self._session.setup, self._session.document.content.pins
        self.until.refresh()
        self.at_zero.offer(list(at_zero_titles().items()), setup.at_zero)
        for widget in (self.at_zero, self._at_zero_title):
            widget.setVisible(any(each.nonnegative for each in setup.model.variables.values()))
        self.reroll.setVisible(is_noisy(setup.problem(1)))
        self.pin.setEnabled(setup not in pins)
        self.unpin.setEnabled(bool(pins))

    def _set_rule(self, rule: str) -> None:
        self._session.change_setup(lambda setup: replace(setup, at_zero=rule))

    def _reroll(self) -> None:
        self._session.change_setup(lambda setup: replace(setup, seed=(setup.seed + 1) % MAX_SEED))
