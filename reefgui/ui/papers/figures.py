"""An entry's figures. Each is what the entry's own tab draws, so the gallery cannot differ from the window."""

from dataclasses import replace

from PySide6.QtCore import QSignalBlocker, Qt, QTimer
from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QTabBar, QWidget

from reefgui.base.translation import tr
from reefgui.project.document import Document
from reefgui.teaching.gallery import Entry
from reefgui.teaching.scene import Scene
from reefgui.ui.guard import called_by_qt
from reefgui.ui.models import noise
from reefgui.ui.papers import Settings
from reefgui.ui.plots.figure import Figure
from reefgui.ui.plots.plot import Plot
from reefgui.ui.registry import module_of
from reefgui.ui.session import Session
from reefgui.ui.widgets.basic import column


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
        self.setLayout(column(module_of(scene.tab, "tab").Tab(Session(document, self, session.engine))))
        self.resize(1100, 700)

    @property
    def plots(self) -> list[Plot]:
        return [plot for plot in self.findChildren(Plot) if plot.isVisibleTo(self)]


class Figures(QWidget):
    """One at a time: the entry's own chart, if it has one, and then the plots of its tab."""

    def __init__(self, session: Session):
        super().__init__()
        self._session = session
        self._entry: Entry | None = None
        self._source = ""
        self._chart: Figure | None = None
        self._tab: OffscreenTab | None = None
        self._plots: list[Plot | None] = []
        self.plot, self.bar = Plot(tr("Figure from the paper")), QTabBar(expanding=False, autoHide=True, drawBase=False)
        self.bar.setAccessibleName(tr("Figures"))
        self.setLayout(column(self.bar, self.plot))
        # An arrow key that is held down passes over entries without building their tabs.
        self._builder = QTimer(self, singleShot=True, interval=0)
        self._builder.timeout.connect(self._build)
        self.bar.currentChanged.connect(self._choose)
        session.changed.connect(self._follow_choice)

    def show_entry(self, entry: Entry, source: str) -> None:
        """`source` names the paper in the title of an exported figure."""
        self._entry, self._source, self._chart, self._plots = entry, source, None, []
        if self._tab:
            self._tab.hide()
            self._tab.deleteLater()
            self._tab = None
        self._draw()
        self._builder.start()

    def show_chart(self, chart: Figure) -> None:
        self._chart = chart
        self._draw()

    def _build(self) -> None:
        entry = self._entry
        if entry is None:
            return
        self._plots = [None] if entry.chart else []
        if entry.scene.tab:
            self._tab = OffscreenTab(entry.scene, self._session, self)
            self._tab.show()
            self._plots += self._tab.plots
            self._tab.setVisible(self.isVisible())
        with QSignalBlocker(self.bar):
            while self.bar.count():
                self.bar.removeTab(0)
            for plot in self._plots:
                self.bar.addTab(plot.title if plot else tr("The paper’s curves"))
                if plot:
                    plot.drawn.connect(self._draw)
            self.bar.setCurrentIndex(self._chosen(entry))
        self._draw()

    def _chosen(self, entry: Entry) -> int:
        match Settings.figure.read(self._session.document.view, []):
            case [entry.id, int(index)] if 0 <= index < len(self._plots):
                return index
        return entry.figure - 1

    def _choose(self, index: int) -> None:
        if self._entry:
            Settings.figure.write(self._session.document, [self._entry.id, index])

    def _follow_choice(self) -> None:
        if self._entry and self._plots and self.isVisible():
            with QSignalBlocker(self.bar):
                self.bar.setCurrentIndex(self._chosen(self._entry))
            self._draw()

    def _draw(self) -> None:
        plot = self._plots[self.bar.currentIndex()] if self._plots else None
        figure = plot.figure() if plot else self._chart
        if figure and figure.marks:
            self.plot.show_figure(
                replace(figure, marks=[mark for mark in figure.marks if not mark.current]), padding=0 if plot else 0.02
            )
            self.plot.title = self._source
        else:
            self.plot.show_message((plot and plot.message) or tr("Computing…"))

    @called_by_qt
    def showEvent(self, event: QShowEvent) -> None:
        self._follow_choice()
        if self._tab:
            self._tab.show()

    @called_by_qt
    def hideEvent(self, event: QHideEvent) -> None:
        if self._tab and not event.spontaneous():
            self._tab.hide()
