"""An entry's figures, one at a time."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import QSignalBlocker, Qt, QTimer
from PySide6.QtGui import QHideEvent
from PySide6.QtWidgets import QTabBar, QWidget

from reefgui.base.translation import tr
from reefgui.project.document import Document
from reefgui.teaching.gallery import Entry
from reefgui.teaching.gallery_figures import Panel, TabPanel
from reefgui.teaching.scene import Scene
from reefgui.ui.guard import called_by_qt
from reefgui.ui.models import noise
from reefgui.ui.pages.page import Page
from reefgui.ui.papers import Settings
from reefgui.ui.papers.drawing import stream_figure
from reefgui.ui.plots.figure import Figure
from reefgui.ui.plots.plot import Plot
from reefgui.ui.registry import module_of
from reefgui.ui.session import Session
from reefgui.ui.widgets.basic import column, label
from reefgui.ui.widgets.cards import Card

_PADDING = 0.035


class OffscreenTab(QWidget):
    """A scene's tab on a document of its own. It counts as shown, and so computes, but never comes on screen."""

    def __init__(self, scene: Scene, session: Session, parent: QWidget):
        super().__init__(parent, Qt.WindowType.Window)
        self.setAttribute(Qt.WidgetAttribute.WA_DontShowOnScreen)
        self.setEnabled(False)
        self.setUpdatesEnabled(False)
        document = Document(scene.setup)
        scene.apply(document)
        # A figure needs only the cells that it shows.
        noise.Settings.study_started.write(document, False)
        own = Session(document, self, session.engine)
        own.details = False
        self.setLayout(column(module_of(scene.tab, "tab").Tab(own)))
        self.resize(1100, 700)

    @property
    def plots(self) -> list[Plot]:
        return [plot for plot in self.findChildren(Plot) if plot.isVisibleTo(self)]


class Figures(QWidget):
    """A panel of the scene's tab is what that tab draws, so the gallery cannot differ from the window."""

    def __init__(self, page: Page):
        super().__init__()
        self._session = page.session
        self._entry: Entry | None = None
        self._panel: Panel | None = None
        self._source = ""
        self._drawn: dict[Panel, Figure] = {}
        self._tab: OffscreenTab | None = None
        self.plot = Plot(tr("Figure from the paper"))
        self.bar = QTabBar(expanding=False)
        self.bar.setAccessibleName(tr("Figures"))
        self._title = label(wrap=True, look="title")
        content = column(self._title, self.bar, self.plot)
        content.setStretch(2, 1)
        self.setLayout(column(Card("", content)))
        self._channel = page.job(self._receive, self.plot.show_message)
        # An arrow key that is held down passes over entries without building their tabs.
        self._builder = QTimer(self, singleShot=True, interval=0)
        self._builder.timeout.connect(self._build_tab)
        self.bar.currentChanged.connect(self._choose)

    def show_entry(self, entry: Entry, source: str) -> None:
        """`source` names the paper in the title of an exported figure."""
        self._source = source
        if entry is not self._entry:
            self._entry = entry
            self._drop_tab()
            self._list(entry)
        index = self._chosen(entry)
        with QSignalBlocker(self.bar):
            self.bar.setCurrentIndex(index)
        self._show(entry, entry.panels[index])

    def _list(self, entry: Entry) -> None:
        with QSignalBlocker(self.bar):
            while self.bar.count():
                self.bar.removeTab(0)
            for panel in entry.panels:
                self.bar.addTab(panel.title)
        self.bar.setVisible(len(entry.panels) > 1)
        self._title.setText(entry.panels[0].title)
        self._title.setVisible(len(entry.panels) == 1)

    def _chosen(self, entry: Entry) -> int:
        match Settings.figure.read(self._session.document.view, []):
            case [entry.id, int(index)] if 0 <= index < len(entry.panels):
                return index
        return 0

    def _choose(self, index: int) -> None:
        if self._entry:
            Settings.figure.write(self._session.document, [self._entry.id, index])

    def _show(self, entry: Entry, panel: Panel) -> None:
        self._panel = panel
        if isinstance(panel, TabPanel):
            self._channel.request(tuple, key=())
            self._builder.start()
            self._copy_from_tab()
        elif panel in self._drawn:
            self._channel.request(tuple, key=())
            self._put(self._drawn[panel], _PADDING)
        elif self._channel.request(partial(stream_figure, panel, entry.chart), key=panel):
            self.plot.show_message(tr("Computing…"))

    def _receive(self, figure: Figure) -> None:
        if self._panel:
            self._drawn[self._panel] = figure
            self._put(figure, _PADDING)

    def _put(self, figure: Figure, padding: float) -> None:
        self.plot.show_figure(replace(figure, marks=[mark for mark in figure.marks if not mark.current]), padding)
        self.plot.title = self._source

    def _build_tab(self) -> None:
        if self._tab or not self._entry or not isinstance(self._panel, TabPanel) or not self.isVisible():
            return
        self._tab = OffscreenTab(self._entry.scene, self._session, self)
        self._tab.show()
        for plot in self._tab.plots:
            plot.drawn.connect(self._copy_from_tab)
        self._copy_from_tab()

    def _copy_from_tab(self) -> None:
        if not isinstance(self._panel, TabPanel):
            return
        plot = self._tab.plots[self._panel.plot - 1] if self._tab else None
        if plot and plot.marks:
            self._put(plot.figure(), 0)
        else:
            self.plot.show_message((plot and plot.message) or tr("Computing…"))

    def _drop_tab(self) -> None:
        tab = self._tab
        self._tab = None
        if tab:
            tab.hide()
            tab.deleteLater()

    @called_by_qt
    def hideEvent(self, event: QHideEvent) -> None:
        if not event.spontaneous():
            self._drop_tab()
