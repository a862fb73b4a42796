"""A table with a row for each site, in which a grade is a pill and a history a small line."""

from collections.abc import Sequence
from typing import Self

import numpy as np
from PySide6.QtCore import QModelIndex, QPersistentModelIndex, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QPainter, QPalette, QPen
from PySide6.QtWidgets import QHeaderView, QStyle, QStyledItemDelegate, QStyleOptionViewItem

from reefgui.monitoring.status import SiteStatus, Status
from reefgui.reports.site_findings import change_words
from reefgui.reports.wording import UNKNOWN, grade_name
from reefgui.surveys.observations import Group
from reefgui.ui import theme
from reefgui.ui.guard import called_by_qt
from reefgui.ui.my_reef.grade_looks import grade_colour
from reefgui.ui.my_reef.grade_widgets import paint_pill
from reefgui.ui.my_reef.roomy_table import RoomyTable
from reefgui.ui.plots.canvas import label_font, polygon

Index = QModelIndex | QPersistentModelIndex
# A small line is never scaled to less cover than this, or noise would look like a collapse.
_LEAST_TOP = 0.1


class GradeCell(str):
    colour: str

    def __new__(cls, status: Status, grade: str | None) -> Self:
        # The spaces make room for the ends of the pill.
        self = super().__new__(cls, f"{grade_name(grade)}  " if grade else UNKNOWN)
        self.colour = grade_colour(status.scale, grade) if grade else ""
        return self


class HistoryCell(str):
    """Its text is what stands for the line in an export, and for a screen reader."""

    site: SiteStatus
    span: tuple[int, int]

    def __new__(cls, site: SiteStatus, span: tuple[int, int]) -> Self:
        first = site.years[0].year
        last = site.years[-1].year
        self = super().__new__(cls, str(first or UNKNOWN) if first == last else f"{first}–{last}")
        self.site = site
        self.span = span
        return self


class StrongCell(str):
    pass


class FaintCell(str):
    pass


def coral_grade_cell(site: SiteStatus, status: Status) -> str:
    return GradeCell(status, site.grade[Group.CORAL])


def change_cell(site: SiteStatus) -> str:
    return StrongCell(change_words(site)) if site.change and site.change.clear else FaintCell(change_words(site))


def year_span(status: Status) -> tuple[int, int]:
    """The years that the small lines share: those from the chosen one on."""
    years = status.record.units.year[status.record.in_use]
    first = int(years[years > 0].min(initial=years.max()))
    return max(first, status.since or 0), int(years.max())


class SiteTable(RoomyTable):
    """A click or Enter opens a site."""

    opened = Signal(str)

    def __init__(self, name: str):
        super().__init__(name)
        self.sites: list[str] = []
        self.setItemDelegate(_Cells(self))
        self.viewport().setCursor(Qt.CursorShape.PointingHandCursor)
        self.clicked.connect(self._open)
        self.activated.connect(self._open)

    def share_height(self) -> None:
        """For a few rows, which then fill the table's height."""
        line = self.fontMetrics().height()
        self.verticalHeader().setMinimumSectionSize(line + 7)
        self.verticalHeader().setMaximumSectionSize(round(2.5 * line))
        self.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)

    def set_sites(self, header: Sequence[str], sites: Sequence[SiteStatus], rows: Sequence[Sequence[str]]) -> None:
        self.sites = [site.site for site in sites]
        self.verticalHeader().setDefaultSectionSize(round(1.8 * self.fontMetrics().height()))
        self.set_rows(header, rows)
        self.viewport().update()

    def _open(self, index: QModelIndex) -> None:
        self.clearSelection()
        self.opened.emit(self.sites[index.row()])


class _Cells(QStyledItemDelegate):
    def __init__(self, table: SiteTable):
        super().__init__(table)
        self._table = table

    @called_by_qt
    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        cell = self._table.rows[index.row()][index.column()]
        self.initStyleOption(option, index)
        is_pill = isinstance(cell, GradeCell) and bool(cell.colour)
        if is_pill or isinstance(cell, HistoryCell):
            option.text = ""
        elif isinstance(cell, StrongCell):
            option.font = label_font(option.font)
        elif isinstance(cell, FaintCell):
            option.palette.setColor(QPalette.ColorRole.Text, theme.current().colour("muted"))
        self._table.style().drawControl(QStyle.ControlElement.CE_ItemViewItem, option, painter, self._table)
        box = QRectF(option.rect)
        if index.row():
            painter.fillRect(QRectF(box.left(), box.top(), box.width(), 1), theme.current().colour("shade"))
        if is_pill and isinstance(cell, GradeCell):
            paint_pill(painter, box.adjusted(2, 0, 0, 0), cell.strip(), cell.colour)
        elif isinstance(cell, HistoryCell):
            _paint_history(painter, box.adjusted(5, 5, -14, -4), cell)


def _paint_history(painter: QPainter, box: QRectF, cell: HistoryCell) -> None:
    first, last = cell.span
    known = [
        (each.year, each.coral) for each in cell.site.years if each.coral is not None and (each.year or 0) >= first
    ]
    if not known or first >= last:
        return
    years, covers = np.array(known, float).T
    across = box.left() + (years - first) / (last - first) * box.width()
    down = box.bottom() - covers / max(covers.max(), _LEAST_TOP) * box.height()
    colour = theme.current().colour("coral")
    painter.save()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setPen(QPen(colour, 1.5))
    painter.drawPolyline(polygon(across, down))
    painter.setBrush(colour)
    painter.drawEllipse(QPointF(across[-1], down[-1]), 1.2, 1.2)
    painter.restore()
