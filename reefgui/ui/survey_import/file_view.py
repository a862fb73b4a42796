"""The top of the file, with the role of each column above it. A click on a role changes it."""

from functools import partial
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, QRectF, QSize, Qt, Signal
from PySide6.QtGui import QPainter
from PySide6.QtWidgets import QAbstractItemView, QMenu, QStyle, QStyledItemDelegate, QStyleOptionViewItem, QTableView

from reefgui.base.translation import tr
from reefgui.surveys.cells.table import SHEET_COLUMN, Column
from reefgui.surveys.reading import Reading
from reefgui.surveys.roles.role import Role
from reefgui.ui import theme
from reefgui.ui.guard import called_by_qt
from reefgui.ui.icons import paint_icon
from reefgui.ui.survey_import.titles import role_titles
from reefgui.ui.text import tooltip
from reefgui.ui.widgets.basic import bold_font

Index = QModelIndex | QPersistentModelIndex
_ROLE_ROW = 0
_HEADING_ROW = 1
_ROWS_SHOWN = 200
_LONGEST_CELL = 200
# In pixels.
_ARROW = 14
_PADDING = 8
_WIDEST_COLUMN = 190
_ONLY_IN_LONG = (Role.FINER_LABEL, Role.MACHINE_LABEL, Role.CONDITION, Role.AMOUNT, Role.START, Role.END)


class _Cells(QAbstractTableModel):
    def __init__(self, parent: QTableView):
        super().__init__(parent)
        self.columns: list[Column] = []
        self.roles: list[Role] = []
        self.titles = role_titles()

    def show_columns(self, columns: list[Column], roles: list[Role]) -> None:
        self.beginResetModel()
        self.columns = columns
        self.roles = roles
        self.endResetModel()

    @called_by_qt
    def rowCount(self, parent: Index = QModelIndex()) -> int:  # noqa: B008
        return 2 + min(_ROWS_SHOWN, len(self.columns[0].codes)) if self.columns else 0

    @called_by_qt
    def columnCount(self, parent: Index = QModelIndex()) -> int:  # noqa: B008
        return len(self.columns)

    def text(self, row: int, at: int) -> str:
        if row == _ROLE_ROW:
            return self.titles[self.roles[at]]
        column = self.columns[at]
        return column.name if row == _HEADING_ROW else " ".join(column.text(row - 2)[:_LONGEST_CELL].split())

    @called_by_qt
    def data(self, index: Index, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        if role == Qt.ItemDataRole.DisplayRole:
            return self.text(index.row(), index.column())
        if role == Qt.ItemDataRole.ToolTipRole:
            return tooltip(self.text(index.row(), index.column()))
        if role == Qt.ItemDataRole.FontRole and index.row() == _HEADING_ROW:
            return bold_font()
        if role == Qt.ItemDataRole.ForegroundRole and self.roles[index.column()] == Role.UNUSED:
            return theme.current().colour("muted")
        return None


class _RoleChip(QStyledItemDelegate):
    def __init__(self, cells: _Cells):
        super().__init__(cells)
        self._cells = cells

    @called_by_qt
    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        colours = theme.current()
        is_used = self._cells.roles[index.column()] != Role.UNUSED
        ink = colours.colour("accent" if is_used else "muted")
        box = QRectF(option.rect).adjusted(2, 2, -2, -2)
        painter.save()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(ink if option.state & QStyle.StateFlag.State_HasFocus else colours.colour("paper", 0))
        painter.setBrush(colours.colour("tint" if is_used else "shade"))
        painter.drawRoundedRect(box, 6, 6)
        painter.setPen(ink)
        painter.drawText(box.adjusted(_PADDING - 2, 0, 0, 0), Qt.AlignmentFlag.AlignVCenter, index.data())
        arrow = QRectF(box.right() - _ARROW - 3, box.center().y() - _ARROW / 2, _ARROW, _ARROW)
        paint_icon(painter, "chevron-down", ink.name(), arrow)
        painter.restore()


class FileView(QTableView):
    role_chosen = Signal(str, object)
    # The columns whose cells together are to name the site.
    site_extended = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self.cells = _Cells(self)
        self._is_long = False
        self.setModel(self.cells)
        self.setAccessibleName(tr("The file, with the role of each column"))
        self.setItemDelegateForRow(_ROLE_ROW, _RoleChip(self.cells))
        self.setSelectionMode(QAbstractItemView.SelectionMode.NoSelection)
        self.setHorizontalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        self.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.setTabKeyNavigation(False)
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.horizontalHeader().hide()
        self.verticalHeader().hide()
        self.verticalHeader().setMinimumSectionSize(1)
        self.clicked.connect(self._offer_roles)
        self.activated.connect(self._offer_roles)

    def show_reading(self, reading: Reading) -> None:
        roles = reading.roles
        columns = roles.columns if roles else []
        if roles and len(roles.table.blocks) == 1:
            columns = [each for each in columns if each.name != SHEET_COLUMN]
        self._is_long = bool(roles and roles.is_long)
        scrolled = self.horizontalScrollBar().value()
        current = self.currentIndex().column()
        self.cells.show_columns(columns, [roles[each] for each in columns] if roles else [])
        metrics = self.fontMetrics()
        self.verticalHeader().setDefaultSectionSize(metrics.height() + 4)
        self.setRowHeight(_ROLE_ROW, metrics.height() + 12)
        for at in range(len(columns)):
            chip, *cells = (
                metrics.horizontalAdvance(self.cells.text(row, at)) for row in range(min(6, self.cells.rowCount()))
            )
            self.setColumnWidth(
                at, 2 * _PADDING + max(chip + _ARROW + 2, min(round(1.08 * max(cells)), _WIDEST_COLUMN))
            )
        self.setCurrentIndex(self.cells.index(_ROLE_ROW, max(current, 0)))
        self.updateGeometries()
        self.horizontalScrollBar().setValue(scrolled)

    def role_menu(self, at: int) -> QMenu:
        name = self.cells.columns[at].name
        sites = [
            each.name for each, role in zip(self.cells.columns, self.cells.roles, strict=True) if role == Role.SITE
        ]
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        for role, title in self.cells.titles.items():
            if role in _ONLY_IN_LONG and not self._is_long:
                continue
            action = menu.addAction(title, partial(self.role_chosen.emit, name, role))
            action.setCheckable(True)
            action.setChecked(role == self.cells.roles[at])
            if role == Role.SITE and sites and name not in sites:
                menu.addAction(tr("Add to the site's name"), partial(self.site_extended.emit, [*sites, name]))
        return menu

    def _offer_roles(self, index: QModelIndex) -> None:
        is_open = any(menu.isVisible() for menu in self.findChildren(QMenu))
        if index.row() in (_ROLE_ROW, _HEADING_ROW) and not is_open:
            corner = self.visualRect(self.cells.index(_ROLE_ROW, index.column())).bottomLeft()
            self.role_menu(index.column()).popup(self.viewport().mapToGlobal(corner))

    def minimumSizeHint(self) -> QSize:
        return QSize(200, 4 * self.fontMetrics().height() + 26)
