"""Dated events, such as a storm, which the plots over time then mark."""

import datetime

from PySide6.QtWidgets import QLineEdit, QSpinBox

from reefgui.base.translation import tr
from reefgui.monitoring.record import Event
from reefgui.project.document import Document
from reefgui.surveys.mapping import FIRST_YEAR, LAST_YEAR
from reefgui.ui.my_reef.data.part import Part
from reefgui.ui.my_reef.roomy_table import RoomyTable
from reefgui.ui.widgets.basic import button

_LONGEST_NAME = 80


class EventsPart(Part):
    def __init__(self, document: Document):
        super().__init__(document)
        self.table = RoomyTable(tr("Events"))
        self.year = QSpinBox(minimum=FIRST_YEAR, maximum=LAST_YEAR, value=datetime.date.today().year)
        self.year.setButtonSymbols(QSpinBox.ButtonSymbols.NoButtons)
        self.year.setAccessibleName(tr("Year"))
        self.name = QLineEdit(placeholderText=tr("Such as a storm"), maxLength=_LONGEST_NAME)
        self.name.setAccessibleName(tr("Event"))
        self.name.setMinimumWidth(180)
        self.name.textChanged.connect(self.enable)
        self.add_button = button(tr("Add the event"), self._add)
        self.name.returnPressed.connect(self.add_button.click)
        self.remove_button = button(tr("Remove"), self._remove)
        hint = tr("Events are marked on the plots over time.")
        self.lay_out(self.table, hint, self.year, self.name, self.add_button, self.remove_button)

    def fill(self) -> None:
        self.table.set_rows([tr("Year"), tr("Event")], [[str(each.year), each.name] for each in self.record.events])

    def enable(self) -> None:
        self.add_button.setEnabled(self.editable and bool(self.name.text().strip()))
        self.remove_button.setEnabled(self.editable and bool(self.selected()))

    def _add(self) -> None:
        event = Event(self.year.value(), " ".join(self.name.text().split()))
        self.name.clear()
        self.document.set_record(self.record.with_events([*self.record.events, event]))

    def _remove(self) -> None:
        chosen = self.selected()
        self.document.set_record(
            self.record.with_events(e for k, e in enumerate(self.record.events) if k not in chosen)
        )
