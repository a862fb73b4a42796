"""Surveys about which two files disagree, with the choice of which to keep."""

from collections.abc import Sequence

import numpy as np
from PySide6.QtWidgets import QWidget

from reefgui.base.translation import listed, tr, tr_plural
from reefgui.monitoring.batch import Keep
from reefgui.monitoring.doubts import site_title
from reefgui.monitoring.overlaps import Overlap
from reefgui.monitoring.record import Record
from reefgui.monitoring.unit_table import COVERS
from reefgui.reports.wording import UNKNOWN, exact_cover
from reefgui.ui.my_reef.roomy_table import RoomyTable
from reefgui.ui.widgets.basic import STRETCH, button, column, label, row


class ConflictTable(QWidget):
    """Each button answers for the selected rows, or for all if none is selected."""

    def __init__(self, record: Record, conflicts: Sequence[Overlap]):
        super().__init__()
        self._record = record
        self._conflicts = conflicts
        self._answers = [Keep.EARLIER] * len(conflicts)
        self._names = {Keep.EARLIER: tr("The earlier"), Keep.LATER: tr("The later"), Keep.BOTH: tr("Both")}
        self.table = RoomyTable(tr("Surveys in conflict"))
        self.table.setSelectionMode(RoomyTable.SelectionMode.ExtendedSelection)
        hints = {Keep.BOTH: tr("If they are different transects of one survey.")}
        self.buttons = {
            keep: button(name, lambda keep=keep: self._answer(keep), hints.get(keep, ""))  # type: ignore[misc]
            for keep, name in self._names.items()
        }
        self._prompt = label()
        self.table.itemSelectionChanged.connect(self._say_which)
        explained = label(tr("Each version gives coral / macroalgae, and its sampling units."), wrap=True, tone="muted")
        self.setLayout(column(explained, self.table, row(self._prompt, *self.buttons.values(), STRETCH)))
        self._rows = [self._row(each) for each in conflicts]
        self._show()
        self._say_which()

    @property
    def answers(self) -> list[tuple[Overlap, Keep]]:
        return list(zip(self._conflicts, self._answers, strict=True))

    def _selected(self) -> list[int]:
        return [index.row() for index in self.table.selectionModel().selectedRows()]

    def _say_which(self) -> None:
        self._prompt.setText(tr("For the selected, keep:") if self._selected() else tr("For all, keep:"))

    def _answer(self, keep: Keep) -> None:
        for index in self._selected() or range(len(self._answers)):
            self._answers[index] = keep
        self._show()

    def _show(self) -> None:
        earlier = self._files([unit for each in self._conflicts for unit in each.earlier])
        later = self._files([unit for each in self._conflicts for unit in each.later])
        versions = tr("Earlier: {files}").format(files=earlier), tr("Later: {files}").format(files=later)
        rows = [[*cells, self._names[keep]] for cells, keep in zip(self._rows, self._answers, strict=True)]
        self.table.set_rows([tr("Site"), tr("Date"), *versions, tr("Keep")], rows)

    def _files(self, units: list[int]) -> str:
        titles = [self._record.batches[number].title for number in np.unique(self._record.units.batch[units])]
        return listed(titles) if len(titles) < 3 else tr("several files")

    def _row(self, conflict: Overlap) -> list[str]:
        date = conflict.date or str(conflict.year or UNKNOWN)
        return [site_title(conflict.site), date, self._version(conflict.earlier), self._version(conflict.later)]

    def _version(self, units: list[int]) -> str:
        table = self._record.units
        covers = " / ".join(exact_cover(table.mean(units, kind)) for kind in COVERS)
        count = round(table.weight[units].sum())
        return tr_plural("{covers}, {count:,} unit", "{covers}, {count:,} units", count).format(
            covers=covers, count=count
        )
