"""A read-only table of plain text."""

from collections.abc import Sequence

from PySide6.QtCore import QEvent, QSize, Qt
from PySide6.QtWidgets import QAbstractItemView, QSizePolicy, QTableWidget, QTableWidgetItem

from reefgui.ui.guard import called_by_qt
from reefgui.ui.text import tooltip


class TextTable(QTableWidget):
    """With `visible_rows` it is just that high; otherwise it takes the room it is given."""

    def __init__(self, name: str, visible_rows: int = 0):
        super().__init__()
        self._visible_rows = visible_rows
        self.header: list[str] = []
        self.rows: list[list[str]] = []
        self.setAccessibleName(name)
        self.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.setTabKeyNavigation(False)
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.verticalHeader().hide()
        # The last column takes what is left. At its default width it would bring up a scroll bar too soon.
        self.horizontalHeader().setDefaultSectionSize(60)
        self.horizontalHeader().setStretchLastSection(True)
        self.horizontalHeader().setHighlightSections(False)
        self.horizontalHeader().setDefaultAlignment(Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter)
        if visible_rows:
            self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        self._fit()

    def set_rows(self, header: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
        """Only cells that differ are touched, so this can follow a slider."""
        if list(header) != self.header:
            self.header, self.rows = list(header), []
            self.clear()
            self.setColumnCount(len(header))
            self.setHorizontalHeaderLabels(self.header)
            self._widen(reset=True)
            self.updateGeometry()
        old, self.rows = self.rows, [list(row) for row in rows]
        self.setRowCount(len(rows))
        for j, row in enumerate(self.rows):
            for i, text in enumerate(row):
                if j >= len(old) or old[j][i] != text:
                    item = QTableWidgetItem(text)
                    item.setToolTip(tooltip(text))
                    self.setItem(j, i, item)
        self._widen(reset=False)

    def _widen(self, *, reset: bool) -> None:
        metrics = self.fontMetrics()
        for i, title in enumerate(self.header[:-1]):
            needed = 18 + max(map(metrics.horizontalAdvance, [title, *(row[i] for row in self.rows[:50])]))
            if reset or needed > self.columnWidth(i):
                self.setColumnWidth(i, min(needed, 40 * metrics.averageCharWidth()))

    def _fit(self) -> None:
        self.verticalHeader().setMinimumSectionSize(1)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 5)
        self._widen(reset=True)
        self.updateGeometry()

    def sizeHint(self) -> QSize:
        rows = (self._visible_rows or 8) * self.verticalHeader().defaultSectionSize()
        return QSize(300, rows + self.horizontalHeader().sizeHint().height() + 2 * self.frameWidth())

    def minimumSizeHint(self) -> QSize:
        return self.sizeHint() if self._visible_rows else super().minimumSizeHint()

    @called_by_qt
    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.FontChange:
            self._fit()
