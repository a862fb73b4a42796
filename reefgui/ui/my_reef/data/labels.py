"""The files' labels, and the group that each counts in."""

from functools import partial

from PySide6.QtWidgets import QMenu

from reefgui.base.translation import tr
from reefgui.base.valued import Valued
from reefgui.monitoring.provenance import LabelEntry, label_entries
from reefgui.project.document import Document
from reefgui.reports.wording import cover, group_name
from reefgui.surveys.observations import Group
from reefgui.ui.my_reef.data.part import Part
from reefgui.ui.my_reef.roomy_table import RoomyTable
from reefgui.ui.widgets.basic import button


class LabelsPart(Part):
    def __init__(self, document: Document):
        super().__init__(document)
        self._entries: list[LabelEntry] = []
        self.table = RoomyTable(tr("Labels"))
        self.table.setSelectionMode(RoomyTable.SelectionMode.ExtendedSelection)
        self.menu = QMenu(self)
        for group in Group:
            if group is not Group.UNKNOWN:
                self.menu.addAction(group_name(group), partial(self._regroup, group))
        self.group_button = button(tr("Count as…"), bool)
        self.group_button.setMenu(self.menu)
        self.lay_out(
            self.table, tr("Select labels to regroup them, in these files and in later ones."), self.group_button
        )

    def fill(self) -> None:
        self._entries = label_entries(self.record)
        rows = [
            [each.name, Valued(cover(each.cover), each.cover, share=True), group_name(each.group)]
            for each in self._entries
        ]
        self.table.set_rows([tr("Label"), tr("Mean cover"), tr("Counts as")], rows)

    def enable(self) -> None:
        self.group_button.setEnabled(self.editable and bool(self.selected()))

    def _regroup(self, group: Group) -> None:
        self.document.set_record(self.record.regrouped([self._entries[k].name for k in self.selected()], group))
