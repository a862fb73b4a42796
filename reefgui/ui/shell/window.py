"""The main window: panels on the left, tabs on the right. `menus.new_window` gives one with its menus filled."""

from PySide6.QtCore import QEvent, QSize, Qt, QTimer
from PySide6.QtGui import QCloseEvent, QResizeEvent
from PySide6.QtWidgets import QStackedWidget, QTabWidget, QWidget

from reefgui.base.translation import tr
from reefgui.ui.engine import Channel
from reefgui.ui.guard import called_by_qt
from reefgui.ui.host import Host
from reefgui.ui.models.panels.model_panel import ModelPanel
from reefgui.ui.models.panels.values_panel import ValuesPanel
from reefgui.ui.models.panels.verdict_bar import VerdictBar
from reefgui.ui.pages.view import View
from reefgui.ui.shell.preload import Preloader
from reefgui.ui.shell.tab_row import Tabs
from reefgui.ui.widgets.basic import STRETCH, column, row, size_window
from reefgui.ui.widgets.scrolling import scrolling

_SIDE_CHARACTERS = 42
_MOST_SIDE_SHARE = 0.27


class MainWindow(Host):
    def __init__(self) -> None:
        super().__init__()
        self.setWindowTitle("ReefGUI")
        self.session.engine.give_way_to(self)
        self.model_panel = ModelPanel(self.session)
        self.values_panel = ValuesPanel(self.session, self.model_panel.presets)
        self.verdict = VerdictBar(self.session)
        self.tabs = Tabs(self.session, self.verdict)
        panels = column(self.model_panel, self.values_panel, STRETCH)
        panels.setContentsMargins(10, 8, 6, 6)
        # A lesson adds a second page, and only then do the tabs appear.
        self.side = QTabWidget(documentMode=True, tabBarAutoHide=True)
        self.side.tabBar().setAccessibleName(tr("Side panel"))
        self._model_side, self._first_side = scrolling(panels), QStackedWidget()
        self._first_side.addWidget(self._model_side)
        self.side.addTab(self._first_side, tr("Model"))
        self.session.changed.connect(self._follow_side)
        centre = column(self.tabs)
        centre.setContentsMargins(6, 8, 8, 6)
        self._body = QWidget()
        halves = row(self.side, centre)
        halves.setSpacing(0)
        self._body.setLayout(halves)
        self.setCentralWidget(self._body)
        self._arranged = self.session.setup.model, self.tabs.current
        self._repainter = QTimer(self, singleShot=True, interval=0)
        self._repainter.timeout.connect(self._resume_painting)
        self.session.changed.connect(self._pause_painting)
        self._preloader = Preloader(self)
        self.session.snapshot_changed.connect(self._preloader.timer.start, Qt.ConnectionType.SingleShotConnection)
        size_window(self, 1366, 768)
        self._fit_side()

    @property
    def open_view(self) -> View:
        return self.tabs.current

    def show_guide(self, guide: QWidget | None) -> None:
        if guide is None:
            self.side.removeTab(1)
            return
        if self.side.indexOf(guide) < 0:
            self.side.addTab(guide, tr("Lessons"))
        self.side.show()
        self.side.setCurrentWidget(guide)
        guide.setFocus()

    def is_busy(self) -> bool:
        return any(channel.busy for channel in self.findChildren(Channel))

    def minimumSizeHint(self) -> QSize:
        """The size at which no tab scrolls. The window can still be made smaller."""
        lacking = self.tabs.least_room() - self.tabs.minimumSizeHint()
        return super().minimumSizeHint() + lacking.expandedTo(QSize(0, 0))

    def _follow_side(self) -> None:
        own = self.tabs.current.side_panel()
        shown = own or self._model_side
        if shown is not self._first_side.currentWidget():
            if self._first_side.indexOf(shown) < 0:
                self._first_side.addWidget(shown)
            self._first_side.setCurrentWidget(shown)
            self.side.setTabText(0, own.accessibleName() if own else tr("Model"))

    def _pause_painting(self) -> None:
        """Until a new model or tab is laid out. Each plot would have the window painted at every stage of that."""
        before, self._arranged = self._arranged, (self.session.setup.model, self.tabs.current)
        if self._arranged != before:
            self._body.setUpdatesEnabled(False)
            self._repainter.start()

    def _resume_painting(self) -> None:
        self._body.setUpdatesEnabled(True)

    def _fit_side(self) -> None:
        """In large type or a small window the side gives up some width to the plots."""
        wanted = _SIDE_CHARACTERS * self.fontMetrics().horizontalAdvance("n") * 0.95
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
