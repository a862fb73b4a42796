"""What the parts of the Data page have in common."""

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QInputDialog, QLayout, QTableView, QVBoxLayout, QWidget

from reefgui.base.translation import tr
from reefgui.monitoring.record import Record
from reefgui.project.document import Document
from reefgui.ui.text import tooltip
from reefgui.ui.widgets.basic import ShortLabel, column, row


class Part(QWidget):
    """A table with a hint and buttons under it. `record` is the one in view, which only the user's own may edit."""

    def __init__(self, document: Document):
        super().__init__()
        self.document = document
        self.record = Record()
        self.editable = False

    def lay_out(self, table: QTableView, hint: str, *controls: QWidget | QLayout) -> QVBoxLayout:
        self._table = table
        under = row(ShortLabel(hint, tone="muted"), *controls)
        under.setStretch(0, 1)
        layout = column(table, under)
        layout.setStretch(0, 1)
        self.setLayout(layout)
        table.selectionModel().selectionChanged.connect(self.enable)
        return layout

    def follow(self, record: Record, *, editable: bool) -> None:
        if record is not self.record:
            self.record = record
            self.editable = editable
            self.fill()
            self.enable()

    def selected(self) -> list[int]:
        return sorted({index.row() for index in self._table.selectionModel().selectedIndexes()})

    def fill(self) -> None:
        """Show `record`."""
        raise NotImplementedError

    def enable(self) -> None:
        """Let each button follow the selection."""
        raise NotImplementedError

    def ask_text(self, question: str, then: Callable[[str], object]) -> None:
        """`then` is called unless the user cancels or gives nothing."""

        def answered(text: str) -> None:
            if text.strip():
                then(" ".join(text.split()))

        dialog = QInputDialog(self)
        dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        dialog.setWindowTitle("ReefGUI")
        dialog.setLabelText(tooltip(question))
        dialog.setCancelButtonText(tr("Cancel"))
        dialog.textValueSelected.connect(answered)
        dialog.open()
