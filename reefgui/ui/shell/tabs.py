"""Every tab, one on screen at a time. A tab is built when it is first opened, which keeps the start quick."""

from PySide6.QtCore import QSize
from PySide6.QtWidgets import QWidget

from reefgui.ui.pages.view import View
from reefgui.ui.registry import TABS, module_of, open_tab
from reefgui.ui.session import Session
from reefgui.ui.widgets.basic import column
from reefgui.ui.widgets.scrolling import scrolling


class Tabs(QWidget):
    """A tab that lacks room scrolls, so the window fits the screen."""

    def __init__(self, session: Session):
        super().__init__()
        self._session = session
        self._views: dict[str, View] = {}
        self._areas: dict[str, QWidget] = {}
        self._veil: QWidget | None = None
        self._layout = column()
        self.keys = list(TABS)
        self.setLayout(self._layout)

    @property
    def current(self) -> View:
        return self.view(open_tab(self._session.document.view).key)

    def view(self, key: str) -> View:
        if key not in self._views:
            self._views[key] = module_of(key, "tab").Tab(self._session)
            self._areas[key] = scrolling(column(self._views[key]), squeeze=True)
            self._layout.addWidget(self._areas[key])
            self._areas[key].hide()
        return self._views[key]

    def show_tab(self, key: str, veil: QWidget | None = None) -> None:
        """A veil takes the tab's place. The tab is then hidden, from the keyboard and from exports too."""
        self.view(key)
        shown = veil or self._areas[key]
        for other in (*self._areas.values(), self._veil):
            if other and other is not shown:
                other.hide()
        self._veil = veil
        if self._layout.indexOf(shown) < 0:
            self._layout.addWidget(shown)
        shown.show()

    def least_room(self) -> QSize:
        """The size below which a tab that has been opened needs scroll bars."""
        room = QSize(0, 0)
        for view in self._views.values():
            room = room.expandedTo(view.minimumSizeHint())
        return room
