"""A table with a row for each variable, parameter, definition or event of a draft, edited in place."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, QSize, Qt, Signal
from PySide6.QtWidgets import (
    QAbstractItemView,
    QHeaderView,
    QLineEdit,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QTableView,
    QWidget,
)

from reefgui.base.checks import parse_number
from reefgui.base.errors import InputError
from reefgui.models.draft import Draft
from reefgui.models.places import KeyPath
from reefgui.ui import theme
from reefgui.ui.text import tooltip
from reefgui.ui.widgets.basic import bold_font

Index = QModelIndex | QPersistentModelIndex
Edit = Callable[[Draft], object]
_Role = Qt.ItemDataRole


def typed_value(text: str, kind: str) -> Any:
    """What a field's text becomes in the file. A faulty number is kept as text, so that the check can point at it."""
    if not text.strip():
        return None
    if kind == "assignments":
        pairs = [[side.strip() for side in part.split("=", 1)] for part in text.split(";") if part.strip()]
        named = {pair[0]: pair[1].strip('"') for pair in pairs if len(pair) == 2}
        return named if len(named) == len(pairs) else text
    try:
        number = parse_number("", text) if kind == "number" else None
    except InputError:
        number = None
    if number is None:
        return text
    return int(number) if number.is_integer() and abs(number) < 1e9 else number


@dataclass(frozen=True)
class EntryColumn:
    """`kind` is "name", "text", "number", "assignments" or "flag". A width of 0 takes the room that is left."""

    title: str
    hint: str
    table: str
    key: str = ""
    kind: str = "text"
    characters: int = 0

    def path(self, name: str | int) -> KeyPath:
        return (self.table, name, self.key) if self.key else (self.table, name)


class _Entries(QAbstractTableModel):
    edited = Signal(object)

    def __init__(self, columns: Sequence[EntryColumn], parent: QWidget):
        super().__init__(parent)
        self.columns = columns
        self.names: Sequence[str | int] = []
        self.draft: Draft | None = None
        self.fault = (-1, -1)

    def rowCount(self, parent: Index = QModelIndex()) -> int:  # noqa: B008
        return 0 if parent.isValid() else len(self.names)

    def columnCount(self, parent: Index = QModelIndex()) -> int:  # noqa: B008
        return len(self.columns)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _Role.DisplayRole) -> Any:
        if orientation != Qt.Orientation.Horizontal:
            return None
        column = self.columns[section]
        return (
            column.title if role == _Role.DisplayRole else tooltip(column.hint) if role == _Role.ToolTipRole else None
        )

    def flags(self, index: Index) -> Qt.ItemFlag:
        is_flag = self.columns[index.column()].kind == "flag"
        return super().flags(index) | (Qt.ItemFlag.ItemIsUserCheckable if is_flag else Qt.ItemFlag.ItemIsEditable)

    def data(self, index: Index, role: int = _Role.DisplayRole) -> Any:
        column = self.columns[index.column()]
        name = self.names[index.row()]
        if role in (_Role.BackgroundRole, _Role.FontRole):
            if (index.row(), index.column()) != self.fault:
                return None
            return bold_font() if role == _Role.FontRole else theme.current().colour("warning", 0.25)
        if role in (_Role.ToolTipRole, _Role.UserRole):
            return tooltip(column.hint) if role == _Role.ToolTipRole else column.kind
        if column.kind == "flag":
            checked = self.draft and self.draft.get(column.path(name)) is True
            return (
                (Qt.CheckState.Checked if checked else Qt.CheckState.Unchecked)
                if role == _Role.CheckStateRole
                else None
            )
        if role not in (_Role.DisplayRole, _Role.EditRole) or self.draft is None:
            return None
        value = name if column.kind == "name" else self.draft.get(column.path(name))
        if column.kind == "assignments" and isinstance(value, dict):
            return "; ".join(f"{variable} = {formula}" for variable, formula in value.items())
        return "" if value is None else str(value)

    def setData(self, index: Index, value: Any, role: int = _Role.EditRole) -> bool:
        column = self.columns[index.column()]
        name = self.names[index.row()]
        if column.kind == "flag":
            checked = Qt.CheckState(value) == Qt.CheckState.Checked
            self.edited.emit(lambda draft: draft.set(column.path(name), checked or None))
        elif column.kind == "name":
            if value.strip() != name:
                self.edited.emit(lambda draft: draft.rename(str(name), value.strip()))
        elif column.key in ("when", "every"):
            if value != self.data(index):
                self.edited.emit(lambda draft: draft.set_timing(int(name), column.key, typed_value(value, column.kind)))
        elif value != self.data(index):
            # An emptied formula keeps its row and its place in the file.
            blank = "" if column.table in ("equations", "definitions") or column.key == "set" else None
            typed = typed_value(value, column.kind)
            self.edited.emit(lambda draft: draft.set(column.path(name), blank if typed is None else typed))
        return True


class _LiveDelegate(QStyledItemDelegate):
    """Passes on every keystroke, except in a name, which is changed everywhere once it is complete."""

    def createEditor(self, parent: QWidget, option: QStyleOptionViewItem, index: Index) -> QWidget:
        field = QLineEdit(parent)
        field.setAccessibleName(index.model().headerData(index.column(), Qt.Orientation.Horizontal))
        field.setText(index.data())
        field.setProperty("before", index.data())
        if index.data(_Role.UserRole) != "name":
            field.textEdited.connect(self._pass_on)
        return field

    def _pass_on(self) -> None:
        self.commitData.emit(self.sender())

    def setEditorData(self, editor: QWidget, index: Index) -> None:
        """What is being typed stays as it is: "0," must not turn into "0"."""


class EntryTable(QTableView):
    """`edited` carries an `Edit`."""

    def __init__(self, name: str, columns: Sequence[EntryColumn]):
        super().__init__()
        self.kind = columns[0].table
        self._entries = _Entries(columns, self)
        self.edited = self._entries.edited
        self.setModel(self._entries)
        self.setItemDelegate(_LiveDelegate(self))
        self.setAccessibleName(name)
        trigger = QAbstractItemView.EditTrigger
        self.setEditTriggers(trigger.EditKeyPressed | trigger.AnyKeyPressed)
        self.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.setTabKeyNavigation(False)
        self.setWordWrap(False)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 8)
        header = self.horizontalHeader()
        header.setHighlightSections(False)
        header.setDefaultAlignment(Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter)
        for index, column in enumerate(columns):
            if column.characters:
                width = self.fontMetrics().horizontalAdvance("0" * column.characters)
                self.setColumnWidth(index, max(width, header.sectionSizeHint(index)))
            else:
                header.setSectionResizeMode(index, QHeaderView.ResizeMode.Stretch)
        self.clicked.connect(self._begin)
        self.activated.connect(self._begin)

    @property
    def current_row(self) -> str | int | None:
        """The name of the row with the cursor, or its index if it is an event."""
        return self._entries.names[self.currentIndex().row()] if self.currentIndex().isValid() else None

    def show_draft(self, draft: Draft) -> None:
        entries = self._entries
        names = draft.rows(self.kind)
        if len(names) == len(entries.names):
            entries.draft = draft
            entries.names = names
        else:
            entries.beginResetModel()
            entries.draft = draft
            entries.names = names
            entries.endResetModel()
            self.updateGeometry()
        self.viewport().update()

    def cell(self, path: KeyPath) -> QModelIndex:
        """The cell that shows an entry, or else the name of an entry such as ("parameters", "r")."""
        entries = self._entries
        if len(path) > 1 and path[1] in entries.names:
            for index, column in enumerate(entries.columns):
                shown = path[:3] if column.kind == "assignments" else path
                if column.path(path[1]) == shown and (index or self.kind != "definitions"):
                    return entries.index(entries.names.index(path[1]), index)
        return QModelIndex()

    def mark(self, path: KeyPath) -> None:
        self._entries.fault = (self.cell(path).row(), self.cell(path).column())
        self.viewport().update()

    def open_cell(self, cell: QModelIndex, offset: int | None = None, length: int = 0) -> None:
        """Start editing, with `length` characters from `offset` selected, or else all."""
        self.setFocus()
        self.setCurrentIndex(cell)
        self.scrollTo(cell)
        self._begin(cell)
        if isinstance(field := self.indexWidget(cell), QLineEdit):
            field.setSelection(offset or 0, len(field.text()) if offset is None else length)

    def finish_typing(self) -> None:
        if field := self.indexWidget(self.currentIndex()):
            self.commitData(field)
            self.closeEditor(field, QStyledItemDelegate.EndEditHint.NoHint)

    def closeEditor(self, editor: QWidget, hint: QStyledItemDelegate.EndEditHint) -> None:
        """Escape takes back what was typed, although it has been passed on."""
        if hint == QStyledItemDelegate.EndEditHint.RevertModelCache:
            self._entries.setData(self.currentIndex(), editor.property("before"))
        super().closeEditor(editor, hint)

    def _begin(self, cell: QModelIndex) -> None:
        """One click opens a cell. A formula is not selected, so that a key does not wipe it."""
        if cell.flags() & Qt.ItemFlag.ItemIsEditable and not self.indexWidget(cell):
            self.edit(cell)
            if isinstance(field := self.indexWidget(cell), QLineEdit) and (
                self.kind == "events" or not self._entries.columns[cell.column()].key
            ):
                field.deselect()

    def sizeHint(self) -> QSize:
        rows = min(max(len(self._entries.names), 1), 8)
        return QSize(
            400, rows * self.verticalHeader().defaultSectionSize() + self.horizontalHeader().sizeHint().height() + 4
        )

    def minimumSizeHint(self) -> QSize:
        return QSize(300, min(self.sizeHint().height(), 3 * self.verticalHeader().defaultSectionSize() + 4))
