"""The row of tabs. A tab is imported and built when it is first opened, which keeps the start quick."""

from PySide6.QtCore import QSize
from PySide6.QtWidgets import QTabWidget, QWidget

from reefgui.base.translation import tr
from reefgui.ui.pages.entry import OPEN_TAB
from reefgui.ui.pages.view import View
from reefgui.ui.registry import TABS, module_of, open_tab
from reefgui.ui.session import Session
from reefgui.ui.widgets.basic import column
from reefgui.ui.widgets.scrolling import scrolling


class Tabs(QTabWidget):
    """The `verdict` stands at the top of the open tab. A tab that lacks room scrolls, so the window fits the screen."""

    def __init__(self, session: Session, verdict: QWidget):
        super().__init__()
        self._verdict = verdict
        self._session = session
        self._views: dict[str, View] = {}
        self.keys = list(TABS)
        self.setAccessibleName(tr("Views"))
        self.tabBar().setAccessibleName(tr("Views"))
        self._holders = {key: column() for key in self.keys}
        for key, entry in TABS.items():
            self._holders[key].setSpacing(0)
            self.setTabToolTip(
                self.addTab(scrolling(self._holders[key], squeeze=True), tr(entry.title)), tr(entry.question)
            )
        self.currentChanged.connect(self._choose)
        session.changed.connect(self._follow)
        self._follow()

    @property
    def current(self) -> View:
        return self.view(self.keys[self.currentIndex()])

    def view(self, key: str) -> View:
        if key not in self._views:
            self._views[key] = module_of(key, "tab").Tab(self._session)
            self._holders[key].addWidget(self._views[key], 1)
            self._views[key].show()
        return self._views[key]

    def least_room(self) -> QSize:
        """The size below which a tab that has been opened needs scroll bars."""
        room = QSize(0, 0)
        for key, view in self._views.items():
            verdict = self._verdict.minimumSizeHint().height() if TABS[key].about_the_setup else 0
            room = room.expandedTo(view.minimumSizeHint() + QSize(0, verdict))
        return room + QSize(4, self.tabBar().sizeHint().height() + 4)

    def _follow(self) -> None:
        key = open_tab(self._session.document.view).key
        self.setCurrentIndex(self.keys.index(key))
        self.view(key)
        # Within the scroll area, or each new verdict would have the whole row of tabs laid out and painted again.
        if self._holders[key].indexOf(self._verdict) < 0:
            self._holders[key].insertWidget(0, self._verdict)
            # Above a survey or a paper's figure, the verdict would be read as being about those.
            self._verdict.setVisible(TABS[key].about_the_setup)

    def _choose(self, index: int) -> None:
        OPEN_TAB.write(self._session.document, self.keys[index])
