"""Covers typed in by hand."""

from dataclasses import replace

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QDialog, QHeaderView, QTableWidget, QTableWidgetItem, QWidget

from reefgui.base.streams import final
from reefgui.base.translation import tr
from reefgui.project.document import Document
from reefgui.project.reef_records import StoredSurvey
from reefgui.surveys.mapping import SurveyMapping
from reefgui.surveys.reading import Reading, Source, stream_reading
from reefgui.surveys.recipes import Recipe
from reefgui.surveys.spellings import number, year_in
from reefgui.ui.widgets.basic import STRETCH, button, column, label, row, size_window
from reefgui.ui.widgets.messages import notify

_HEADINGS = ("Year", "Site", "Coral", "Macroalgae")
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
        rows = [line.split("\t")[: len(_HEADINGS)] for line in typed.splitlines()]
        self.grid = CoverGrid(len(rows) + _SPARE_ROWS, len(_HEADINGS))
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
        return [[self._text(j, i) for i in range(len(_HEADINGS))] for j in range(self.grid.rowCount())]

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
        rows = self._rows()
        named = any(cells[1] for cells in rows)
        for index, cells in enumerate(rows):
            if any(cells) and (fault := _fault(*cells, named=named)):
                self.fault.setText(fault.format(number=index + 1))
                return
        typed = self._typed()
        source = Source(("\t".join(_HEADINGS) + "\n" + typed).encode(), tr("Typed covers"))
        reading = final(stream_reading(source, SurveyMapping(units="percent", layout="wide")))
        assert isinstance(reading, Reading)
        if reading.survey is None:
            self.fault.setText(tr("Type at least one year with its coral cover."))
            return
        # The checks above are those that typed covers need: a blank here is plainly a gap.
        survey = replace(reading.survey, warnings=(), warned_sites={})
        self._document.set_view({_DRAFT: None})
        self.imported.emit(StoredSurvey(survey, Recipe(SurveyMapping()), typed))
        self.accept()


def _fault(year: str, site: str, coral: str, macroalgae: str, *, named: bool) -> str:
    covers = [number(text) for text in (coral, macroalgae) if text]
    if not year_in(year):
        return tr("Row {number}: give the year in four digits.")
    if named and not site:
        return tr("Row {number}: give the site, as other rows do.")
    if not covers or not all(0 <= cover <= 100 for cover in covers):
        return tr("Row {number}: give each cover as a number from 0 to 100.")
    return tr("Row {number}: the covers add up to more than 100 %.") if sum(covers) > 100 else ""
