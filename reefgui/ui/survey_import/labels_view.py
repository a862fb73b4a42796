"""Each label of the file with its cover, and a button for each group that it could be in."""

from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, QRectF, QSize, Qt, Signal
from PySide6.QtGui import QKeyEvent, QPainter, QPen
from PySide6.QtWidgets import (
    QAbstractItemView,
    QHeaderView,
    QStyle,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QTableView,
)

from reefgui.base.translation import tr, tr_context
from reefgui.surveys.observations import Group
from reefgui.surveys.preview import Preview
from reefgui.ui import theme
from reefgui.ui.guard import called_by_qt
from reefgui.ui.survey_import.titles import group_titles
from reefgui.ui.text import tooltip
from reefgui.ui.widgets.basic import bold_font

Index = QModelIndex | QPersistentModelIndex
# The columns of the table are the label, its cover, and then one for each of these.
CHOICES = (Group.CORAL, Group.MACROALGAE, Group.OTHER, Group.NOT_SEABED, Group.IGNORED)
FIRST_CHOICE = 2
_ORDER = (Group.UNKNOWN, *CHOICES)
_DOT_COLOURS = {Group.CORAL: "coral", Group.MACROALGAE: "macroalgae"}


class _Labels(QAbstractTableModel):
    def __init__(self, parent: QTableView):
        super().__init__(parent)
        self.names: list[str] = []
        self.groups: dict[str, Group] = {}
        self.covers: dict[str, float] = {}
        self.header = [
            tr_context("of a kind of cover", "Label"),
            tr("Cover"),
            *map(group_titles().__getitem__, CHOICES),
        ]

    def show_labels(self, groups: dict[str, Group], covers: dict[str, float]) -> None:
        """Rows keep their places while they are being grouped."""
        is_new = groups.keys() != self.groups.keys()
        if is_new:
            self.beginResetModel()
            self.names = sorted(groups, key=lambda name: (_ORDER.index(groups[name]), -covers.get(name, 0)))
        self.groups = dict(groups)
        self.covers = covers
        if is_new:
            self.endResetModel()

    @called_by_qt
    def rowCount(self, parent: Index = QModelIndex()) -> int:  # noqa: B008
        return len(self.names)

    @called_by_qt
    def columnCount(self, parent: Index = QModelIndex()) -> int:  # noqa: B008
        return len(self.header)

    @called_by_qt
    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        if role == Qt.ItemDataRole.TextAlignmentRole:
            across = Qt.AlignmentFlag.AlignHCenter if section >= FIRST_CHOICE else Qt.AlignmentFlag.AlignLeft
            return across | Qt.AlignmentFlag.AlignVCenter
        is_title = role == Qt.ItemDataRole.DisplayRole and orientation == Qt.Orientation.Horizontal
        return self.header[section] if is_title else None

    @called_by_qt
    def data(self, index: Index, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        name = self.names[index.row()]
        is_unknown = self.groups[name] == Group.UNKNOWN
        if role == Qt.ItemDataRole.DisplayRole and index.column() == 0:
            return name
        if role == Qt.ItemDataRole.DisplayRole and index.column() == 1 and name in self.covers:
            return tr("{cover:.1f} %").format(cover=100 * self.covers[name])
        if role in (Qt.ItemDataRole.ToolTipRole, Qt.ItemDataRole.AccessibleTextRole):
            what = self.header[index.column()] if index.column() >= FIRST_CHOICE else group_titles()[self.groups[name]]
            text = tr("{name}: {value}").format(name=name, value=what)
            return tooltip(text) if role == Qt.ItemDataRole.ToolTipRole else text
        if role == Qt.ItemDataRole.ForegroundRole and is_unknown:
            return theme.current().colour("warning")
        return bold_font() if role == Qt.ItemDataRole.FontRole and is_unknown else None


class _Dot(QStyledItemDelegate):
    """A radio button."""

    def __init__(self, labels: _Labels):
        super().__init__(labels)
        self._labels = labels

    @called_by_qt
    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        colours = theme.current()
        group = CHOICES[index.column() - FIRST_CHOICE]
        is_chosen = self._labels.groups[self._labels.names[index.row()]] == group
        colour = colours.colour(_DOT_COLOURS.get(group, "muted") if is_chosen else "outline")
        box = QRectF(option.rect)
        radius = 0.27 * box.height()
        painter.save()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        if option.state & QStyle.StateFlag.State_HasFocus:
            painter.fillRect(box, colours.colour("tint"))
        painter.setPen(QPen(colour, 1.4))
        painter.setBrush(colour if is_chosen else colours.colour("paper"))
        painter.drawEllipse(box.center(), radius, radius)
        painter.restore()


class LabelsView(QTableView):
    group_chosen = Signal(str, object)

    def __init__(self) -> None:
        super().__init__()
        self.labels = _Labels(self)
        self.setModel(self.labels)
        self.setAccessibleName(tr("Labels and their groups"))
        dot = _Dot(self.labels)
        for at in range(FIRST_CHOICE, self.labels.columnCount()):
            self.setItemDelegateForColumn(at, dot)
        self.setSelectionMode(QAbstractItemView.SelectionMode.NoSelection)
        self.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.setTabKeyNavigation(False)
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.verticalHeader().hide()
        self.horizontalHeader().setSectionsClickable(False)
        self.horizontalHeader().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self.clicked.connect(self._choose)

    def show_preview(self, preview: Preview) -> None:
        self.labels.show_labels(preview.reading.groups, preview.label_covers)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 7)
        for at in range(1, self.labels.columnCount()):
            self.setColumnWidth(at, max(self.horizontalHeader().sectionSizeHint(at), 60))
        self.viewport().update()

    def _choose(self, index: QModelIndex) -> None:
        if index.isValid() and index.column() >= FIRST_CHOICE:
            name = self.labels.names[index.row()]
            self.labels.groups[name] = group = CHOICES[index.column() - FIRST_CHOICE]
            self.viewport().update()
            self.group_chosen.emit(name, group)

    @called_by_qt
    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Space:
            self._choose(self.currentIndex())
        else:
            super().keyPressEvent(event)

    def minimumSizeHint(self) -> QSize:
        return QSize(300, 4 * self.fontMetrics().height())
