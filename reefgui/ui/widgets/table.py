"""A read-only table of plain text. A cell that is `Valued` gives its value to a workbook."""

from collections.abc import Sequence

from PySide6.QtCore import QEvent, QSize, Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QAbstractItemView, QSizePolicy, QTableWidget, QTableWidgetItem

from reefgui.ui.guard import called_by_qt
from reefgui.ui.text import tooltip
from reefgui.ui.widgets.basic import in_short_window

_PADDING = 14
_MOST_CHARACTERS = 48
_ROWS_MEASURED = 50

# In a short window a table gives up its other rows before the tab scrolls.
_FEWEST_ROWS = 2


class TextTable(QTableWidget):
    """With `visible_rows` it is just that high, and if `snug` no higher than its rows. Otherwise it fills its room.

    Where the columns do not fit, the titles go onto two lines, and then the widest column wraps.
    """

    def __init__(self, name: str, visible_rows: int = 0, *, snug: bool = False):
        super().__init__()
        self._visible_rows = visible_rows
        self._snug = snug
        self.header: list[str] = []
        self.rows: list[list[str]] = []
        # Of the cells in each column. They never shrink under one header, so that columns keep still under a slider.
        self._widths: list[int] = []
        self._titles: list[str] = []
        self._scrolls_sideways = False
        self.setAccessibleName(name)
        self.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.setTabKeyNavigation(False)
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.verticalHeader().hide()
        self.verticalHeader().setMinimumSectionSize(1)
        self.horizontalHeader().setMinimumSectionSize(1)
        self.horizontalHeader().setStretchLastSection(True)
        self.horizontalHeader().setHighlightSections(False)
        self.horizontalHeader().setDefaultAlignment(Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter)
        if visible_rows or snug:
            policy = QSizePolicy.Policy
            self.setSizePolicy(policy.Expanding, policy.Maximum if snug else policy.Fixed)
        self._follow_font()

    def set_rows(self, header: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
        """Only cells that differ are touched, so this can follow a slider."""
        if list(header) != self.header:
            # With no header, a resize on the way arranges nothing.
            self.header = []
            self.clear()
            self.setColumnCount(len(header))
            self.header = list(header)
            self.rows = []
            self._titles = []
            self._widths = [0] * len(header)
        old = self.rows
        self.rows = [list(row) for row in rows]
        self.setRowCount(len(rows))
        advance = self.fontMetrics().horizontalAdvance
        widths = list(self._widths)
        for j, row in enumerate(self.rows):
            for i, text in enumerate(row):
                if j >= len(old) or old[j][i] != text:
                    item = QTableWidgetItem(text)
                    item.setToolTip(tooltip(text))
                    self.setItem(j, i, item)
                    self._widths[i] = max(self._widths[i], advance(text) if j < _ROWS_MEASURED else 0)
        if widths != self._widths or self.wordWrap() or not self._titles:
            self._arrange()
        if self._snug:
            self.updateGeometry()

    def set_visible_rows(self, count: int) -> None:
        if count != self._visible_rows:
            self._visible_rows = count
            self.updateGeometry()

    def _needs(self, titles: Sequence[str]) -> list[int]:
        advance = self.fontMetrics().horizontalAdvance
        widest = _MOST_CHARACTERS * self.fontMetrics().averageCharWidth()
        limits = [*[widest] * (len(titles) - 1), self._widths[-1]]
        return [
            _PADDING + max(min(cells, limit), *map(advance, title.split("\n")))
            for title, cells, limit in zip(titles, self._widths, limits, strict=True)
        ]

    def _arrange(self) -> None:
        if not self.header:
            return
        # As if there were a scroll bar, or its coming and going would change the layout that brought it.
        room = self.width() - 2 * self.frameWidth() - self.verticalScrollBar().sizeHint().width()
        titles = self.header
        needs = self._needs(self.header)
        if sum(needs) > room:
            folded = self._needs(list(map(_on_two_lines, titles)))
            titles = [_on_two_lines(text) if a < b else text for text, a, b in zip(titles, folded, needs, strict=True)]
            needs = folded
        if titles != self._titles:
            self._titles = list(titles)
            self.setHorizontalHeaderLabels(titles)
            self.updateGeometry()
        cramped = sum(needs) > room
        if cramped:
            widest = needs.index(max(needs))
            needs[widest] = max(self._longest_word(widest), needs[widest] + room - sum(needs))
        self._scrolls_sideways = sum(needs) > room
        # While the last column stretches, Qt keeps an older width for it.
        self.horizontalHeader().setStretchLastSection(False)
        for index, width in enumerate(needs):
            self.setColumnWidth(index, width)
        self.horizontalHeader().setStretchLastSection(True)
        if cramped or self.wordWrap():
            self.setWordWrap(cramped)
            for row in range(self.rowCount()):
                wrapped = cramped and row < _ROWS_MEASURED
                self.setRowHeight(row, max(self._row_height, self.sizeHintForRow(row) if wrapped else 0))
            self.updateGeometry()

    def _longest_word(self, column: int) -> int:
        """A column is no narrower than this. The table scrolls sideways instead."""
        words = [
            *self._titles[column].splitlines(),
            *" ".join(row[column] for row in self.rows[:_ROWS_MEASURED]).split(),
        ]
        widths = (self.fontMetrics().horizontalAdvance(word[:_MOST_CHARACTERS]) for word in words)
        return _PADDING + max(widths, default=0)

    @property
    def _row_height(self) -> int:
        return self.verticalHeader().defaultSectionSize()

    def _follow_font(self) -> None:
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 5)
        advance = self.fontMetrics().horizontalAdvance
        rows = self.rows[:_ROWS_MEASURED]
        self._widths = [max((advance(row[i]) for row in rows), default=0) for i in range(len(self.header))]
        self._arrange()
        self.updateGeometry()

    def sizeHint(self) -> QSize:
        wanted = min(self._visible_rows, _FEWEST_ROWS) if in_short_window(self) else self._visible_rows
        rows = self.verticalHeader().length() if self._snug else (wanted or 8) * self._row_height
        if self._snug and self._scrolls_sideways:
            rows += self.horizontalScrollBar().sizeHint().height()
        return QSize(300, rows + self.horizontalHeader().sizeHint().height() + 2 * self.frameWidth())

    def minimumSizeHint(self) -> QSize:
        return self.sizeHint() if self._visible_rows else super().minimumSizeHint().boundedTo(self.sizeHint())

    @called_by_qt
    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self.updateGeometry()
        self._arrange()

    @called_by_qt
    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.FontChange:
            self._follow_font()


def _on_two_lines(title: str) -> str:
    """Broken at the space nearest to its middle."""
    spaces = [index for index, letter in enumerate(title) if letter == " "]
    at = min(spaces, key=lambda index: abs(2 * index + 1 - len(title)), default=None)
    return title if at is None else f"{title[:at]}\n{title[at + 1 :]}"
