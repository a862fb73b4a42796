"""A strip at the foot of the window, there for as long as events act on the runs."""

from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QSizePolicy, QStatusBar

from reefgui.base.translation import tr
from reefgui.ui.models.scenarios import TAB
from reefgui.ui.models.scenarios.events import described
from reefgui.ui.pages.entry import OPEN_TAB
from reefgui.ui.registry import open_tab
from reefgui.ui.session import Session
from reefgui.ui.text import tooltip
from reefgui.ui.widgets.basic import button, label

_MOST_NAMED = 2


class ActingBar(QStatusBar):
    def __init__(self, session: Session):
        super().__init__()
        self._document = document = session.document
        self.text = label(bold=True)
        self.text.setForegroundRole(QPalette.ColorRole.HighlightedText)
        self.text.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.text.setIndent(8)
        self.switch_off = button(tr("Switch off"), lambda: document.choose_scenario(None), tr("Run without events"))
        self.addWidget(self.text, 1)
        self.addPermanentWidget(button(tr("Edit events"), lambda: OPEN_TAB.write(document, "scenarios")))
        self.addPermanentWidget(self.switch_off)
        self.setAccessibleName(tr("Acting scenario"))
        self.setSizeGripEnabled(False)
        self.setAutoFillBackground(True)
        self.setBackgroundRole(QPalette.ColorRole.Highlight)
        session.changed.connect(self.follow)

    def follow(self) -> None:
        setup, scenario = self._document.setup, self._document.content.scenario
        tab = open_tab(self._document.view)
        self.setVisible(bool(setup.events) and tab.about_the_setup and tab is not TAB)
        if setup.events:
            events = [described(setup.model, event) for event in setup.events[:20]]
            text = (
                tr("Runs include the scenario “{name}”: {events}") if scenario else tr("Runs include events: {events}")
            )
            named = events if len(events) <= _MOST_NAMED else [*events[:_MOST_NAMED], "…"]
            self.text.setText(text.format(name=scenario and scenario.name, events="; ".join(named)))
            self.text.setToolTip(tooltip("; ".join(events)))
