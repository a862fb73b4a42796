"""The strip above a page: the place's pages at the left, and its buttons at the right."""

from PySide6.QtCore import QCoreApplication, QEvent, QObject, QSignalBlocker, QSize
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QFrame, QMenu, QPushButton, QTabBar, QWidget

from reefgui.base.translation import tr
from reefgui.ui.guard import called_by_qt
from reefgui.ui.pages.entry import OPEN_TAB, Place, TabEntry
from reefgui.ui.pages.view import View
from reefgui.ui.registry import tabs_of
from reefgui.ui.session import Session
from reefgui.ui.shell.rail import PLACE_TITLES
from reefgui.ui.theme import MARGIN
from reefgui.ui.widgets.basic import STRETCH, button, row


class Header(QFrame):
    """Where room is short, Details and Export keep their icons only, and then the tabs move closer."""

    def __init__(self, session: Session):
        super().__init__()
        self._session = session
        self._keys: list[str] = []
        self._own: list[QWidget] = []
        self._holders: dict[str, QWidget] = {}
        self.setProperty("look", "header")
        self.bar = QTabBar(expanding=False)
        self.bar.setAccessibleName(tr("Views"))
        self.bar.setProperty("look", "main")
        hint = tr("Show what specialists need: equilibria, flow, roots and the solver's settings")
        self.details = button(tr("Details"), self._switch_details, hint, icon="list-tree")
        self.details.setCheckable(True)
        self.export = button(tr("Export"), bool, tr("Save a figure, its data or a report"), icon="download")
        self._titles: dict[QPushButton, str] = {each: each.text() for each in (self.details, self.export)}
        for each, title in self._titles.items():
            each.setAccessibleName(title)
        self._bars = row(self.bar)
        self._controls = row()
        layout = row(self._bars, STRETCH, self._controls, self.details, self.export)
        layout.setContentsMargins(MARGIN - 6, 0, MARGIN - 4, 1)
        self.setLayout(layout)
        self.bar.currentChanged.connect(self._choose)

    def set_export_menu(self, menu: QMenu) -> None:
        self.export.setMenu(menu)

    def show_tab(self, entry: TabEntry, view: View) -> None:
        self.details.setChecked(self._session.details)
        self._list_tabs(entry)
        own_bar = view.page_bar()
        wanted = [each for each in (own_bar, self._controls_of(entry, view)) if each]
        if wanted != self._own:
            for widget in self._own:
                widget.hide()
            self._own = wanted
            if own_bar and self._bars.indexOf(own_bar) < 0:
                self._bars.addWidget(own_bar)
            for widget in wanted:
                widget.show()
            self.bar.setHidden(own_bar is not None)
        for each in self._titles:
            each.setHidden(entry.place is Place.LEARN)
        self._fit()

    def _controls_of(self, entry: TabEntry, view: View) -> QWidget:
        if entry.key not in self._holders:
            holder = self._holders[entry.key] = QWidget()
            holder.setLayout(row(*view.header_controls()))
            holder.installEventFilter(self)
            self._controls.addWidget(holder)
        return self._holders[entry.key]

    def _list_tabs(self, current: TabEntry) -> None:
        entries = [
            each
            for each in tabs_of(current.place)
            if self._session.details or each is current or not each.for_specialists
        ]
        keys = [each.key for each in entries]
        with QSignalBlocker(self.bar):
            if keys != self._keys:
                self._keys = keys
                while self.bar.count():
                    self.bar.removeTab(0)
                for index, each in enumerate(entries):
                    title = each.title if len(entries) > 1 else PLACE_TITLES[each.place]
                    self.bar.addTab(tr(title))
                    self.bar.setTabToolTip(index, tr(each.question))
            self.bar.setCurrentIndex(keys.index(current.key))

    def _choose(self, index: int) -> None:
        OPEN_TAB.write(self._session.document, self._keys[index])

    def _switch_details(self) -> None:
        self._session.set_details(self.details.isChecked())

    def _fit(self) -> None:
        _set_look(self.bar, "main")
        self.setMinimumHeight(self.bar.sizeHint().height() + 1)
        for brief, look in ((False, "main"), (True, "main"), (True, "tight")):
            for each, title in self._titles.items():
                each.setText("" if brief else title)
            for bar in self.findChildren(QTabBar):
                _set_look(bar, look)
            if self.sizeHint().width() <= self.width():
                break

    def minimumSizeHint(self) -> QSize:
        return QSize(0, super().minimumSizeHint().height())

    @called_by_qt
    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """A tab's own controls may come and go."""
        if event.type() == QEvent.Type.LayoutRequest:
            self._fit()
        return False

    @called_by_qt
    def resizeEvent(self, event: QResizeEvent) -> None:
        # Fitting can change the height, which must not set it off again.
        if event.size().width() != event.oldSize().width():
            self._fit()


def _set_look(bar: QTabBar, look: str) -> None:
    if bar.property("look") != look:
        bar.setProperty("look", look)
        # Qt reads the style sheet again only when asked.
        bar.style().unpolish(bar)
        bar.style().polish(bar)
        QCoreApplication.sendEvent(bar, QEvent(QEvent.Type.StyleChange))
        bar.updateGeometry()
