"""Before a batch joins the record: what in it is new, repeated or in conflict."""

from dataclasses import replace

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QComboBox, QDialog, QLabel, QWidget

from reefgui.base.translation import tr
from reefgui.monitoring.addition import addition_of
from reefgui.monitoring.batch import Origin
from reefgui.monitoring.record import Record
from reefgui.reports.addition_words import addition_sentences
from reefgui.reports.wording import name_order
from reefgui.ui.my_reef.conflicts import ConflictTable
from reefgui.ui.theme import GAP, MARGIN
from reefgui.ui.widgets.basic import STRETCH, button, clear, column, label, row, size_window


class AdditionDialog(QDialog):
    """`record` already holds the batch of this `number`. `added` gives it with the user's answers."""

    added = Signal(object)

    def __init__(self, parent: QWidget, record: Record, number: int):
        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle(tr("Add to the record"))
        self._given = self._record = record
        self._number = number
        self.conflicts: ConflictTable | None = None
        self.sentences: list[QLabel] = []
        self._body = column()
        self._body.setSpacing(GAP - 4)
        self.add_button = button(tr("&Add to the record"), self._add, look="primary")
        self.add_button.setDefault(True)
        batch = record.batches[number]
        layout = column(label(batch.title, wrap=True, look="headline"))
        if batch.origin is not Origin.TYPED and [site.name for site in batch.observations.sites] == [""]:
            self.site = self._site_choice()
            layout.addLayout(row(label(tr("The file names no site. It is a survey of:")), self.site))
        layout.addLayout(self._body, 1)
        layout.addLayout(row(STRETCH, self.add_button, button(tr("Cancel"), self.reject)))
        layout.setContentsMargins(MARGIN, MARGIN, MARGIN, GAP)
        layout.setSpacing(GAP)
        self.setLayout(layout)
        self._show()

    def _site_choice(self) -> QComboBox:
        choice = QComboBox(editable=True)
        choice.setAccessibleName(tr("Site"))
        choice.addItems(sorted(filter(None, self._given.units.site_names), key=name_order))
        choice.setEditText(self._given.names[""])
        if field := choice.lineEdit():
            field.setPlaceholderText(tr("Unnamed site"))
        choice.editTextChanged.connect(self._name_site)
        return choice

    def _name_site(self, text: str) -> None:
        batch = self._given.batches[self._number]
        sites = (replace(batch.observations.sites[0], name=" ".join(text.split())),)
        named = replace(batch, observations=replace(batch.observations, sites=sites))
        self._record = self._given.replacing_batch(self._number, named)
        self._show()

    def _show(self) -> None:
        added = addition_of(self._record, self._number)
        clear(self._body)
        self.sentences = [label(text, wrap=True) for text in addition_sentences(added)]
        self.conflicts = ConflictTable(self._record, added.conflicts) if added.conflicts else None
        for sentence in self.sentences:
            self._body.addWidget(sentence)
        if self.conflicts:
            self._body.addWidget(self.conflicts, 1)
            size_window(self, 820, 460)
        else:
            self._body.addStretch(1)
            size_window(self, 540, 200)

    def _add(self) -> None:
        self.accept()
        self.added.emit(self._record.settled(self.conflicts.answers) if self.conflicts else self._record)


class ConflictDialog(QDialog):
    """For conflicts that arise within the record, as after a merge. `settled` gives it with the user's answers."""

    settled = Signal(object)

    def __init__(self, parent: QWidget, record: Record):
        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle(tr("Surveys in conflict"))
        self.conflicts = ConflictTable(record, record.open_conflicts)
        self.keep_button = button(tr("&Keep these"), self.accept, look="primary")
        self.accepted.connect(lambda: self.settled.emit(record.settled(self.conflicts.answers)))
        layout = column(self.conflicts, row(STRETCH, self.keep_button, button(tr("Cancel"), self.reject)))
        layout.setContentsMargins(MARGIN, MARGIN, MARGIN, GAP)
        self.setLayout(layout)
        size_window(self, 820, 420)
