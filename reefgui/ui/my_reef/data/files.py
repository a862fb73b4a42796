"""The files in the record."""

from reefgui.base.translation import number, tr
from reefgui.monitoring.batch import Batch, Origin
from reefgui.monitoring.provenance import batch_summaries
from reefgui.project.document import Document
from reefgui.reports.wording import year_range
from reefgui.ui.my_reef.adding import Adding
from reefgui.ui.my_reef.data.part import Part
from reefgui.ui.my_reef.roomy_table import RoomyTable
from reefgui.ui.widgets.basic import button
from reefgui.ui.widgets.messages import explain, notify


class FilesPart(Part):
    def __init__(self, document: Document, adding: Adding):
        super().__init__(document)
        self._adding = adding
        self.table = RoomyTable(tr("Files"))
        self.notes_button = button(tr("How it was read"), self._explain)
        self.edit_button = button(tr("Edit…"), self._edit)
        self.remove_button = button(tr("Remove"), self._remove)
        hint = tr("The project keeps every row, so the files are no longer needed.")
        self.lay_out(self.table, hint, self.notes_button, self.edit_button, self.remove_button)

    def fill(self) -> None:
        rows = [
            [
                each.title,
                number(each.sites, ",d"),
                year_range(each.first_year, each.last_year),
                number(each.units, ",d"),
                number(each.in_use, ",d"),
                _remark(batch),
            ]
            for each, batch in zip(batch_summaries(self.record), self.record.batches, strict=True)
        ]
        self.table.set_rows(
            [tr("File"), tr("Sites"), tr("Years"), tr("Sampling units"), tr("In use"), tr("Note")], rows
        )
        if not self.selected():
            self.table.selectRow(len(rows) - 1)

    def enable(self) -> None:
        batch = next((self.record.batches[k] for k in self.selected() if k < len(self.record.batches)), None)
        self.notes_button.setEnabled(bool(batch and (batch.observations.notes or batch.observations.warnings)))
        self.edit_button.setVisible(bool(batch and batch.origin is Origin.TYPED))
        self.remove_button.setEnabled(self.editable and batch is not None)

    def _explain(self) -> None:
        batch = self.record.batches[self.selected()[0]]
        explain(self, batch.title, [each.text for each in batch.observations.warnings + batch.observations.notes])

    def _edit(self) -> None:
        self._adding.type_in(self.selected()[0])

    def _remove(self) -> None:
        chosen = self.selected()[0]
        notify(self, tr("Removed {file}. Undo brings it back.").format(file=self.record.batches[chosen].title))
        self.document.set_record(self.record.without_batch(chosen))


def _remark(batch: Batch) -> str:
    if batch.origin is Origin.SUMMARY:
        return tr("Yearly means only. Add the original file for its sampling units.")
    return batch.observations.warnings[0].text if batch.observations.warnings else ""
