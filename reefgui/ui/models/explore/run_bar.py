"""Under Details: the length of the run, what happens at zero, and what the phase plane shows."""

from dataclasses import replace

from PySide6.QtWidgets import QCheckBox, QWidget

from reefgui.base.translation import tr
from reefgui.ui.models.controls import RunLength
from reefgui.ui.models.explore import Settings
from reefgui.ui.session import Session
from reefgui.ui.text import tooltip
from reefgui.ui.widgets.basic import STRETCH, Choice, label, row


def at_zero_titles() -> dict[str, str]:
    return {"hold": tr("Hold at zero"), "stop": tr("Stop the run"), "continue": tr("Go on (unphysical)")}


class RunBar(QWidget):
    def __init__(self, session: Session, unstable_cycles: QWidget):
        super().__init__()
        self._session = session
        self.until = RunLength(session)
        self._at_zero_title = label(tr("At zero"))
        self.at_zero = Choice(tr("At zero"), 8)
        self.at_zero.setToolTip(tr("What a cover or a population does when it reaches zero"))
        self.table = QCheckBox(tr("Table"))
        self.table.setToolTip(tooltip(tr("List the steady states, in place of the picture")))
        self.basins = QCheckBox(tr("Basins"))
        self.basins.setToolTip(tooltip(tr("Shade each start by where it ends, and give each basin's share")))
        self.setLayout(
            row(self.until, self._at_zero_title, self.at_zero, STRETCH, self.table, self.basins, unstable_cycles)
        )
        self.table.clicked.connect(lambda on: Settings.table.write(session.document, on))
        self.at_zero.chosen.connect(self._set_rule)
        self.basins.clicked.connect(lambda on: Settings.basins.write(session.document, on))

    def refresh(self, table_shown: bool) -> None:
        self.table.setChecked(table_shown)
        setup = self._session.setup
        self.until.refresh()
        self.at_zero.offer(list(at_zero_titles().items()), setup.at_zero)
        self.basins.setChecked(Settings.basins.read(self._session.document.view, True))
        for widget in (self.at_zero, self._at_zero_title):
            widget.setVisible(any(each.nonnegative for each in setup.model.variables.values()))
        # They belong to the whole run, so a change would end a live one.
        for control in (self.until, self.at_zero):
            control.setEnabled(not self._session.live.active)

    def _set_rule(self, rule: str) -> None:
        self._session.change_setup(lambda setup: replace(setup, at_zero=rule))
