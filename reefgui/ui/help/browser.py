"""The help window: a searchable list of pages beside the page."""

from PySide6.QtCore import QEvent, QSignalBlocker, Qt, QTimer, QUrl
from PySide6.QtGui import QKeySequence, QResizeEvent, QShortcut, QTextDocument, QTextDocumentFragment
from PySide6.QtWidgets import QDialog, QLineEdit, QListWidget, QTextBrowser, QTextEdit

from reefgui.base.translation import tr
from reefgui.ui import theme
from reefgui.ui.guard import called_by_qt
from reefgui.ui.help.contents import pages
from reefgui.ui.help.page import HelpTopic, Pictures
from reefgui.ui.host import Host
from reefgui.ui.rich_text import tag
from reefgui.ui.widgets.basic import column, row

_MARGIN = 16
_MOST_HIGHLIGHTS = 200
_STYLE = """h1 { font-size: x-large } h2 { font-size: large }
dt { font-weight: bold; margin-top: 10px } table { margin-top: 8px }"""


class HelpBrowser(QDialog):
    """It stays open beside the work, and follows the theme and the size of the type."""

    def __init__(self, window: Host):
        super().__init__(window)
        self._window = window
        self._pages: list[HelpTopic] = []
        self._listed: list[HelpTopic] = []
        self._texts: dict[str, str] = {}
        self._later = QTimer(self, singleShot=True, interval=100)
        self.setWindowTitle(tr("ReefGUI help"))
        self.search = QLineEdit(placeholderText=tr("Search the help"), clearButtonEnabled=True)
        self.contents = QListWidget()
        self.contents.setWordWrap(True)
        self.contents.setSpacing(2)
        self.contents.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.text = QTextBrowser(openLinks=False)
        self.text.document().setDocumentMargin(_MARGIN)
        self.text.document().setDefaultStyleSheet(_STYLE)
        self.search.setAccessibleName(tr("Search the help"))
        self.contents.setAccessibleName(tr("Help pages"))
        self.text.setAccessibleName(tr("Help page"))
        layout = row(column(self.search, self.contents), self.text)
        layout.setContentsMargins(8, 8, 8, 8)
        layout.setStretch(0, 1)
        layout.setStretch(1, 3)
        self.setLayout(layout)
        self.resize(window.size() * 0.85)
        self.search.textChanged.connect(self._filter)
        self.contents.currentRowChanged.connect(self._write)
        self.text.anchorClicked.connect(self._follow_link)
        self._later.timeout.connect(self._rewrite)
        QShortcut(QKeySequence.StandardKey.Find, self).activated.connect(self.search.setFocus)

    @property
    def page(self) -> HelpTopic | None:
        return self._listed[self.contents.currentRow()] if self._listed else None

    def open_page(self, key: str) -> None:
        self._pages = pages(self._window)
        self._texts = {}
        with QSignalBlocker(self.search):
            self.search.clear()
        self.show()
        self._list(self._pages, key)
        self.raise_()
        self.activateWindow()

    def _follow_link(self, link: QUrl) -> None:
        self.open_page(link.path())

    def _filter(self, words: str) -> None:
        for page in self._pages:
            if page.key not in self._texts:
                self._texts[page.key] = QTextDocumentFragment.fromHtml(page.write(None)).toPlainText().casefold()
        found = [page for page in self._pages if words.strip().casefold() in self._texts[page.key]]
        self._list(found, self.page.key if self.page else "")

    def _list(self, listed: list[HelpTopic], key: str) -> None:
        self._listed = listed
        with QSignalBlocker(self.contents):
            self.contents.clear()
            self.contents.addItems([page.title for page in listed])
            self.contents.setCurrentRow(next((index for index, page in enumerate(listed) if page.key == key), 0))
        self._write()

    def _write(self) -> None:
        room = self.text.width() - self.text.verticalScrollBar().sizeHint().width() - 2 * _MARGIN - 8
        pictures = Pictures(self.font(), max(room, 100), self.devicePixelRatioF())
        content = self.page.write(pictures) if self.page else tag("p", tr("No page has these words."))
        self.text.clear()
        for name, image in pictures.images.items():
            self.text.document().addResource(QTextDocument.ResourceType.ImageResource, QUrl(name), image)
        self.text.setHtml(content)
        self._highlight(self.search.text().strip())

    def _highlight(self, words: str) -> None:
        marks: list[QTextEdit.ExtraSelection] = []
        cursor = self.text.document().find(words)
        while not cursor.isNull() and len(marks) < _MOST_HIGHLIGHTS:
            mark = QTextEdit.ExtraSelection()
            mark.cursor = cursor
            mark.format.setBackground(theme.current().colour("turf", 0.4))
            marks.append(mark)
            cursor = self.text.document().find(words, cursor)
        self.text.setExtraSelections(marks)
        if marks:
            first = marks[0].cursor
            first.clearSelection()
            self.text.setTextCursor(first)

    def _rewrite(self) -> None:
        position = self.text.verticalScrollBar().value()
        self._write()
        self.text.verticalScrollBar().setValue(position)

    @called_by_qt
    def resizeEvent(self, event: QResizeEvent) -> None:
        if event.oldSize().isValid():
            self._later.start()

    @called_by_qt
    def changeEvent(self, event: QEvent) -> None:
        if event.type() in (QEvent.Type.PaletteChange, QEvent.Type.FontChange):
            self._later.start()
