"""The main window: the rail, the side panel, and the open page under its header.

`menus.new_window` gives one with its menus filled.
"""

from PySide6.QtCore import QEvent, QSize, Qt
from PySide6.QtGui import QCloseEvent, QResizeEvent
from PySide6.QtWidgets import QWidget

from reefgui.ui.engine import Channel
from reefgui.ui.guard import called_by_qt
from reefgui.ui.host import Host
from reefgui.ui.models.panels.side import ModelSide
from reefgui.ui.models.scenarios.acting_bar import ActingBar
from reefgui.ui.pages.entry import OPEN_TAB, Place
from reefgui.ui.pages.view import View
from reefgui.ui.registry import open_tab, tabs_of
from reefgui.ui.shell.compiler_notice import CompilerNotice
from reefgui.ui.shell.header import Header
from reefgui.ui.shell.preload import Preloader
from reefgui.ui.shell.rail import Rail
from reefgui.ui.shell.side import Side
from reefgui.ui.shell.tabs import Tabs
from reefgui.ui.widgets.basic import column, row, size_window
from reefgui.ui.widgets.messages import notify

_SIDE_CHARACTERS = 36
_MOST_SIDE_SHARE = 0.235


class MainWindow(Host):
    def __init__(self) -> None:
        super().__init__()
        self.setWindowTitle("ReefGUI")
        self.session.engine.give_way_to(self)
        self.rail = Rail(self.menus)
        self.side = Side()
        self.model_side = ModelSide(self.session)
        self.header = Header(self.session)
        self.tabs = Tabs(self.session)
        self.acting = ActingBar(self.session)
        # So that a return to a place opens the tab on which it was left.
        self._last_tabs = {place: tabs_of(place)[0].key for place in Place}
        self._shown: object = None
        self._veils: dict[Place, QWidget] = {}
        main = column(self.header, self.tabs, self.acting)
        main.setSpacing(0)
        main.setStretch(1, 1)
        layout = row(self.rail, self.side, main)
        layout.setSpacing(0)
        layout.setStretch(2, 1)
        body = QWidget()
        body.setLayout(layout)
        self.setCentralWidget(body)
        self.side.show_controls(self.model_side)
        # The rail has the menus. macOS keeps its bar at the top of the screen.
        self.menuBar().setVisible(self.menuBar().isNativeMenuBar())
        self.addActions([menu.menuAction() for menu in self.menus.values()])
        self.rail.chosen.connect(self._go_to)
        self.session.changed.connect(self._follow)
        self.session.refused.connect(self._refuse)
        CompilerNotice(self)
        self._preloader = Preloader(self)
        self.session.snapshot_changed.connect(self._preloader.timer.start, Qt.ConnectionType.SingleShotConnection)
        size_window(self, 1366, 768)
        self._fit_side()
        self._follow()
        self.acting.follow()
        # Or the first button of the rail would look chosen.
        self.tabs.setFocus()

    @property
    def open_view(self) -> View:
        return self.tabs.current

    def show_guide(self, guide: QWidget | None) -> None:
        self.side.show_guide(guide)
        if guide:
            guide.setFocus()

    def show_veil(self, veil: QWidget | None, place: Place) -> None:
        self._veils = {place: veil} if veil else {}
        self._follow()

    def is_busy(self) -> bool:
        return any(channel.busy for channel in self.findChildren(Channel))

    def minimumSizeHint(self) -> QSize:
        """The size at which no tab scrolls. The window can still be made smaller."""
        room = self.tabs.least_room()
        side = 0 if self.side.isHidden() else self.side.width()
        width = self.rail.sizeHint().width() + side + room.width()
        height = self.header.sizeHint().height() + room.height()
        return super().minimumSizeHint().expandedTo(QSize(width, height))

    def _go_to(self, place: Place) -> None:
        OPEN_TAB.write(self.session.document, self._last_tabs[place])

    def _follow(self) -> None:
        entry = open_tab(self.session.document.view)
        view = self.tabs.view(entry.key)
        veil = self._veils.get(entry.place)
        controls = view.side_panel() or (self.model_side if entry.place is Place.MODELS else None)
        shown = (entry, controls, veil, self.session.details)
        if shown == self._shown:
            return
        self._shown = shown
        self._last_tabs[entry.place] = entry.key
        self.rail.show_place(entry.place)
        self.side.show_controls(None if veil else controls)
        self.header.show_tab(entry, view)
        self.header.setEnabled(veil is None)
        self.tabs.show_tab(entry.key, veil)

    def _refuse(self, reason: str) -> None:
        notify(self, reason, refusal=True)

    def _fit_side(self) -> None:
        """In large type or a small window the side gives up some width to the plots."""
        wanted = _SIDE_CHARACTERS * self.fontMetrics().horizontalAdvance("n")
        self.side.setFixedWidth(round(max(0.75 * wanted, min(wanted, _MOST_SIDE_SHARE * self.width()))))

    @called_by_qt
    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit_side()

    @called_by_qt
    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.FontChange:
            self._fit_side()

    @called_by_qt
    def closeEvent(self, event: QCloseEvent) -> None:
        if not all(may_close() for may_close in self.before_closing):
            event.ignore()
            return
        self.closed.emit()
        # A compilation cannot be interrupted, so leave the screen before waiting for it.
        self.hide()
        self.session.engine.shut_down()
