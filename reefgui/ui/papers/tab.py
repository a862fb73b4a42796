"""From the papers: each figure and example, computed live and one click from the tab that shows it."""

from collections.abc import Iterator, Sequence

from PySide6.QtCore import QEvent, QModelIndex, QObject, QPersistentModelIndex, QSignalBlocker, QSize, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QStyledItemDelegate, QStyleOptionViewItem, QWidget

from reefgui.base.translation import tr
from reefgui.teaching.gallery import papers
from reefgui.ui.guard import called_by_qt
from reefgui.ui.pages.view import View
from reefgui.ui.papers import Settings
from reefgui.ui.papers.entry_page import EntryPage
from reefgui.ui.session import Session
from reefgui.ui.widgets.basic import bold_font, row

_AIR_PIXELS = 7


class _Airy(QStyledItemDelegate):
    """Sets the titles apart. The list's own spacing would wrap them at one width and paint them at another."""

    def sizeHint(self, option: QStyleOptionViewItem, index: QModelIndex | QPersistentModelIndex) -> QSize:
        return super().sizeHint(option, index) + QSize(0, _AIR_PIXELS)


class Tab(View):
    """Browsing leaves the user's work alone."""

    def __init__(self, session: Session):
        super().__init__(session)
        self.list = QListWidget()
        self.page = EntryPage(session)
        self.list.setAccessibleName(tr("Figures and examples"))
        self.list.setWordWrap(True)
        self.list.setItemDelegate(_Airy(self.list))
        self.list.setResizeMode(QListWidget.ResizeMode.Adjust)
        # Or the titles would be wrapped for a width that the bar then takes from them.
        self.list.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._entries = {entry.id: (paper, entry) for paper in papers() for entry in paper.entries}
        self._items: dict[str, QListWidgetItem] = {}
        for paper in papers():
            heading = QListWidgetItem(paper.title, self.list)
            heading.setFont(bold_font())
            heading.setFlags(Qt.ItemFlag.ItemIsEnabled)
            for entry in paper.entries:
                item = self._items[entry.id] = QListWidgetItem(entry.title, self.list)
                item.setData(Qt.ItemDataRole.UserRole, entry.id)
        self.setLayout(row(self.page))
        self._side = QWidget(self, accessibleName=tr("Papers"), visible=False)
        layout = row(self.list)
        layout.setContentsMargins(10, 8, 0, 6)
        self._side.setLayout(layout)
        self.list.currentItemChanged.connect(self._choose)
        self.list.itemDoubleClicked.connect(self._open)
        self.list.installEventFilter(self)

    def side_panel(self) -> QWidget:
        """The sliders have no say in a paper's figure, so the list takes their place."""
        return self._side

    def header_controls(self) -> Sequence[QWidget]:
        return self.page.open_button, self.page.live_button

    def refresh(self) -> None:
        chosen = Settings.entry.read(self.document.view, next(iter(self._entries)), self._entries)
        if self._chosen_in_list() not in (chosen, None) or not self.list.currentItem():
            with QSignalBlocker(self.list):
                self.list.setCurrentItem(self._items[chosen])
        self.page.show_entry(*self._entries[chosen])

    def pages(self) -> Iterator[str]:
        """The last entry that uses the current model."""
        model = self.session.setup.model
        for _, entry in reversed(self._entries.values()):
            if entry.scene.setup.model is model:
                Settings.entry.write(self.document, entry.id)
                break
        yield ""

    def _chosen_in_list(self) -> str | None:
        """None on a heading, which the arrow keys must be able to pass."""
        item = self.list.currentItem()
        return item.data(Qt.ItemDataRole.UserRole) if item else None

    def _choose(self) -> None:
        if chosen := self._chosen_in_list():
            Settings.entry.write(self.document, chosen)

    def _open(self) -> None:
        if self._chosen_in_list():
            self.page.open()

    @called_by_qt
    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """Enter opens an entry. Qt's own activation would do so on a single click on some desktops."""
        pressed = isinstance(event, QKeyEvent) and event.type() == QEvent.Type.KeyPress and event.key()
        if pressed in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self._open()
            return True
        return False
