"""The sites' names, coordinates and attributes, in a grid that can be edited."""

from functools import partial
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt, Signal
from PySide6.QtWidgets import QMenu, QTableView

from reefgui.base.errors import InputError, quoted
from reefgui.base.translation import tr
from reefgui.monitoring.doubts import site_title
from reefgui.monitoring.places import position_from, position_text
from reefgui.monitoring.record import Record, SiteDetails
from reefgui.monitoring.status import attribute_headings
from reefgui.project.document import Document
from reefgui.reports.wording import name_order
from reefgui.surveys.vocabulary import key_of
from reefgui.ui.guard import called_by_qt
from reefgui.ui.my_reef import Settings
from reefgui.ui.my_reef.data.part import Part
from reefgui.ui.widgets.basic import button
from reefgui.ui.widgets.messages import ask, notify

Index = QModelIndex | QPersistentModelIndex
_NAME = 0
_TOP = QModelIndex()


class _Grid(QAbstractTableModel):
    # The row, the column and the text.
    edited = Signal(int, int, str)

    def __init__(self, parent: Part):
        super().__init__(parent)
        self.header: list[str] = []
        self.rows: list[list[str]] = []
        self.editable = False

    def show(self, header: list[str], rows: list[list[str]]) -> None:
        """The cursor stays where it is unless the grid changes its shape."""
        if header == self.header and rows and len(rows) == len(self.rows):
            self.rows = rows
            self.dataChanged.emit(self.index(0, 0), self.index(len(rows) - 1, len(header) - 1))
            return
        self.beginResetModel()
        self.header = header
        self.rows = rows
        self.endResetModel()

    @called_by_qt
    def rowCount(self, parent: Index = _TOP) -> int:
        return len(self.rows)

    @called_by_qt
    def columnCount(self, parent: Index = _TOP) -> int:
        return len(self.header)

    @called_by_qt
    def data(self, index: Index, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        shown = role in (Qt.ItemDataRole.DisplayRole, Qt.ItemDataRole.EditRole)
        return self.rows[index.row()][index.column()] if shown else None

    @called_by_qt
    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        shown = role == Qt.ItemDataRole.DisplayRole and orientation == Qt.Orientation.Horizontal
        return self.header[section] if shown and section < len(self.header) else None

    @called_by_qt
    def flags(self, index: Index) -> Qt.ItemFlag:
        flags = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable
        return flags | Qt.ItemFlag.ItemIsEditable if self.editable else flags

    @called_by_qt
    def setData(self, index: Index, value: Any, role: int = Qt.ItemDataRole.EditRole) -> bool:
        self.edited.emit(index.row(), index.column(), " ".join(str(value).split()))
        return True


class SitesPart(Part):
    def __init__(self, document: Document):
        super().__init__(document)
        self.names: list[str] = []
        self._headings: list[str] = []
        # Columns that the user has added. The record knows of one only once a site has a value in it.
        self._added: list[str] = []
        self.grid = _Grid(self)
        self.grid.edited.connect(self._edit)
        self.table = QTableView()
        self.table.setAccessibleName(tr("Sites"))
        self.table.setModel(self.grid)
        self.table.setTabKeyNavigation(False)
        self.table.setWordWrap(False)
        self.table.verticalHeader().hide()
        self.table.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 9)
        self.table.horizontalHeader().setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)
        self.table.horizontalHeader().setResizeContentsPrecision(50)
        self.table.horizontalHeader().setMaximumSectionSize(260)
        self.table.horizontalHeader().setMinimumSectionSize(90)
        self.grid.modelReset.connect(self.table.resizeColumnsToContents)
        self.merge_menu = QMenu(self)
        self.merge_menu.aboutToShow.connect(self._offer_names)
        self.merge_button = button(tr("Merge…"), bool, tr("Select the sites that are one."))
        self.merge_button.setMenu(self.merge_menu)
        self.column_button = button(tr("Add a column…"), self._ask_heading, tr("Such as whether a site is protected."))
        hint = tr("Double-click a cell to edit it. Select several and type, to fill them all.")
        self.lay_out(self.table, hint, self.merge_button, self.column_button)

    def fill(self) -> None:
        record = self.record
        self.names = sorted(record.years, key=name_order)
        self._headings = list(dict.fromkeys([*self._added, *attribute_headings(record)]))
        rows = []
        for name in self.names:
            details = record.details[name]
            attributes = [details.attributes.get(heading, "") for heading in self._headings]
            rows.append([site_title(name), *attributes, position_text(details.position)])
        self.grid.editable = self.editable
        self.grid.show([tr("Site"), *self._headings, tr("Latitude, longitude")], rows)

    def enable(self) -> None:
        self.merge_button.setEnabled(self.editable and len(self.selected()) > 1)
        self.column_button.setEnabled(self.editable)

    def _edit(self, row: int, column: int, text: str) -> None:
        site = self.names[row]
        is_attribute = _NAME < column <= len(self._headings)
        if text == self.grid.rows[row][column] and not is_attribute:
            return
        try:
            if column == _NAME:
                self._rename(site, text)
            elif is_attribute:
                self._describe(row, column, text)
            else:
                self.document.set_record(self.record.described(site, SiteDetails(position=position_from(text))))
        except InputError as error:
            notify(self, str(error), refusal=True)

    def _describe(self, row: int, column: int, text: str) -> None:
        record = self.record
        rows = {row, *(index.row() for index in self.table.selectedIndexes() if index.column() == column)}
        for each in rows:
            if self.grid.rows[each][column] != text:
                record = record.described(self.names[each], SiteDetails({self._headings[column - 1]: text}))
        self.document.set_record(record)

    def _rename(self, site: str, name: str) -> None:
        renamed = self.record.renamed(site, name)
        if len(renamed.units.site_names) == len(self.record.units.site_names):
            self._keep(renamed, [site], name)
            return
        name = self.record.site_named(name)
        headline = tr("Merge {old} into {new}?").format(old=quoted(site_title(site)), new=quoted(name))
        merge = partial(self._keep, renamed, [site], name)
        ask(self, headline, tr("Their surveys will count as those of one site."), (tr("&Merge"), merge))

    def _offer_names(self) -> None:
        self.merge_menu.clear()
        for name in filter(None, (self.names[k] for k in self.selected()[:20])):
            title = tr("As {name}").format(name=name.replace("&", "&&"))
            self.merge_menu.addAction(title, partial(self._merge_as, name))

    def _merge_as(self, name: str) -> None:
        record = self.record
        sites = [self.names[k] for k in self.selected()]
        for site in sites:
            record = record.renamed(site, name)
        self._keep(record, sites, name)

    def _keep(self, record: Record, old_names: list[str], name: str) -> None:
        """The site in view stays in view under its new name."""
        self.document.set_record(record)
        if self.document.view.get(Settings.site.key) in old_names:
            Settings.site.write(self.document, name)

    def _ask_heading(self) -> None:
        self.ask_text(tr("The heading of the new column:"), self._add_column)

    def _add_column(self, heading: str) -> None:
        if key_of(heading) not in map(key_of, self._headings):
            self._added.append(heading)
            self.fill()
