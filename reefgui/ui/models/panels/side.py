"""The side of the place Models: the model, its conditions, and what can be made to happen to it."""

from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QWidget

from reefgui.base.translation import tr
from reefgui.ui.guard import called_by_qt
from reefgui.ui.models import explore
from reefgui.ui.models.panels.actions_panel import ActionsPanel
from reefgui.ui.models.panels.model_panel import ModelPanel
from reefgui.ui.models.panels.values_panel import ValuesPanel
from reefgui.ui.registry import TABS, open_tab
from reefgui.ui.session import Session
from reefgui.ui.theme import GAP
from reefgui.ui.widgets.basic import STRETCH, column, label
from reefgui.ui.widgets.scrolling import scrolling


class ModelSide(QWidget):
    def __init__(self, session: Session):
        super().__init__()
        self._session = session
        self.setAccessibleName(tr("Model"))
        self.model_panel = ModelPanel(session)
        self.notice = label(wrap=True, tone="warning", look="small")
        self.values_panel = ValuesPanel(session, self.model_panel.presets)
        self.actions_panel = ActionsPanel(session)
        panels = column(self.model_panel, self.notice, self.values_panel, self.actions_panel, STRETCH)
        panels.setContentsMargins(16, GAP, GAP, GAP)
        panels.setSpacing(GAP + 4)
        self.setLayout(column(scrolling(panels)))
        session.changed.connect(self._follow)
        self._follow()

    def _follow(self) -> None:
        document = self._session.document
        notices = [each.notice(document.content, document.view) for each in TABS.values()]
        self.notice.setText(" ".join(filter(None, notices)))
        self.notice.setVisible(any(notices))
        self.actions_panel.setVisible(open_tab(document.view) is explore.TAB)

    @called_by_qt
    def resizeEvent(self, event: QResizeEvent) -> None:
        self.model_panel.fit_summary()
