"""Covers typed in by hand."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QDialog, QHeaderView, QTableWidget, QTableWidgetItem, QWidget

from reefgui.base.errors import InputError
from reefgui.base.translation import tr
from reefgui.monitoring.typed import COLUMNS, cells_of, typed_batch
from reefgui.project.document import Document
from reefgui.ui.widgets.basic import STRETCH, button, column, label, row, size_window
from reefgui.ui.widgets.messages import notify

_SPARE_ROWS = 12
# Rows that are not yet in use. A view setting with this prefix counts as work, so it is saved and autosaved.
_DRAFT = "results.typed_covers"


class CoverGrid(QTableWidget):
    """A class of its own, so that the theme can give it lines."""


class TypingDialog(QDialog):
    imported = Signal(object)

    def __init__(self, parent: QWidget, document: Document, in_use: str):
        super().__init__(parent)
        self._document = document
        self._in_use = in_use
        draft = document.view.get(_DRAFT)
        typed = draft if isinstance(draft, str) else in_use
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle(tr("Type in covers"))
        rows = cells_of(typed)
        self.grid = CoverGrid(len(rows) + _SPARE_ROWS, COLUMNS)
        self.grid.setAccessibleName(tr("Covers"))
        self.grid.setHorizontalHeaderLabels([tr("Year"), tr("Site (optional)"), tr("Coral (%)"), tr("Macroalgae (%)")])
        self.grid.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        for j, cells in enumerate(rows):
            for i, text in enumerate(cells):
                self.grid.setItem(j, i, QTableWidgetItem(text))
        self.grid.setCurrentCell(len(rows), 0)
        self.grid.cellChanged.connect(self._grow)
        self.grid.cellChanged.connect(self._keep_draft)
        self.rejected.connect(self._leave)
        self.fault = label(wrap=True, tone="warning")
        self.keep_button = button(tr("&Use these covers"), self._keep)
        hint = label(
            tr("One row for each year, or for each transect. Rows of the same year and site are averaged."), wrap=True
        )
        layout = column(hint, self.grid, self.fault, row(STRETCH, self.keep_button, button(tr("Close"), self.reject)))
        layout.setContentsMargins(12, 12, 12, 12)
        self.setLayout(layout)
        size_window(self, 580, 480)

    def _grow(self, changed_row: int) -> None:
        self.grid.setRowCount(max(self.grid.rowCount(), changed_row + _SPARE_ROWS // 2))

    def _text(self, j: int, i: int) -> str:
        item = self.grid.item(j, i)
        return " ".join(item.text().replace('"', "").split()) if item else ""

    def _rows(self) -> list[list[str]]:
        return [[self._text(j, i) for i in range(COLUMNS)] for j in range(self.grid.rowCount())]

    def _typed(self) -> str:
        return "\n".join(map("\t".join, self._rows())).rstrip()

    def _keep_draft(self) -> None:
        typed = self._typed()
        self._document.set_view({_DRAFT: None if typed == self._in_use else typed})

    def _finish_cell(self) -> None:
        # Moving the cursor ends the edit of a cell.
        self.grid.setCurrentCell(-1, -1)

    def _leave(self) -> None:
        self._finish_cell()
        parent = self.parentWidget()
        if parent and self._typed() != self._in_use:
            notify(parent, tr("Your rows are kept under “Type in covers”, but are not in use yet."))

    def _keep(self) -> None:
        self._finish_cell()
        try:
            batch = typed_batch(self._typed())
        except InputError as error:
            self.fault.setText(str(error))
            return
        self.accept()
        self.imported.emit(batch)


def forget_draft(document: Document) -> None:
    """Once the typed rows are in the record."""
    document.set_view({_DRAFT: None})
