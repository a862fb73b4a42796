"""A strip at the foot of the window, there for as long as events act on the runs."""

from PySide6.QtWidgets import QFrame

from reefgui.base.translation import tr
from reefgui.ui.models.scenarios import TAB
from reefgui.ui.models.scenarios.events import summary
from reefgui.ui.pages.entry import OPEN_TAB, Place
from reefgui.ui.registry import open_tab
from reefgui.ui.session import Session
from reefgui.ui.text import tooltip
from reefgui.ui.theme import MARGIN
from reefgui.ui.widgets.basic import ShortLabel, button, row

_MOST_NAMED = 2
_MOST_IN_TOOLTIP = 20


class ActingBar(QFrame):
    def __init__(self, session: Session):
        super().__init__()
        self._document = document = session.document
        self.text = ShortLabel()
        self.switch_off = button(
            tr("Switch off"), lambda: document.choose_scenario(None), tr("Run without events"), look="link"
        )
        edit = button(tr("Edit events"), lambda: OPEN_TAB.write(document, "scenarios"), look="link")
        layout = row(self.text, edit, self.switch_off)
        layout.setStretch(0, 1)
        layout.setSpacing(MARGIN)
        layout.setContentsMargins(MARGIN + 4, 4, MARGIN, 4)
        self.setLayout(layout)
        self.setAccessibleName(tr("Acting scenario"))
        self.setProperty("look", "strip")
        session.changed.connect(self.follow)

    def follow(self) -> None:
        setup = self._document.setup
        scenario = self._document.content.scenario
        tab = open_tab(self._document.view)
        self.setVisible(bool(setup.events) and tab.place is Place.MODELS and tab is not TAB)
        if setup.events:
            text = (
                tr("Runs include the scenario “{name}”: {events}") if scenario else tr("Runs include events: {events}")
            )
            events = summary(setup.model, setup.events, _MOST_NAMED)
            self.text.setText(text.format(name=scenario and scenario.name, events=events))
            self.text.setToolTip(tooltip(summary(setup.model, setup.events, _MOST_IN_TOOLTIP)))
