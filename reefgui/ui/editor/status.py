"""Says whether the draft is a valid model, and offers the likely cure if it is not."""

from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QWidget

from reefgui.base.errors import ModelError
from reefgui.base.translation import tr
from reefgui.models.model import Model
from reefgui.models.table import EntryError
from reefgui.reports.amounts import capitalised
from reefgui.ui.editor.form import Form
from reefgui.ui.widgets.basic import button, label, row


class Status(QWidget):
    def __init__(self, form: Form):
        super().__init__()
        self._form = form
        self._error: ModelError | None = None
        self._error_text = ""
        self.message = label(wrap=True)
        self.message.setAccessibleName(tr("State of the model"))
        self.message.setMinimumHeight(2 * self.fontMetrics().lineSpacing() + 2)
        self.mend = button("", self._mend)
        self.declare = button("", self._declare)
        self.show_me = button(tr("Sho&w me"), self.go_to_error)
        layout = row(self.message, self.mend, self.declare, self.show_me)
        layout.setStretch(0, 1)
        self.setLayout(layout)
        self._show("", None)

    def _show(self, text: str, error: ModelError | None) -> None:
        self._error, self._error_text = error, self._form.text
        self._form.mark(error)
        self.message.setText(text)
        self.message.setForegroundRole(QPalette.ColorRole.BrightText if error else QPalette.ColorRole.WindowText)
        fault = error.fault if isinstance(error, EntryError) else None
        self.show_me.setVisible(error is not None)
        self.mend.setVisible(bool(fault and fault.mend))
        self.declare.setVisible(bool(fault and fault.unknown))
        if fault:
            self.mend.setText(tr("&Change to “{text}”").format(text=fault.mend[:20]))
            self.declare.setText(tr("Add &parameter {name}").format(name=fault.found[:20]))

    def show_error(self, error: ModelError, advice: str) -> None:
        self._show(f"{advice} ⚠ {capitalised(str(error))}".strip(), error)

    def show_model(self, model: Model, advice: str) -> None:
        events = (each for event in model.events for each in (event.condition, *event.assignments.values()))
        used = {
            name.partition("@")[0]
            for each in (*model.rates, *model.noise, *model.delays, *events)
            for name in each.symbols
        }
        idle = [name for name in model.parameters if name not in used]
        note = tr("No equation uses {names}.").format(names=", ".join(idle[:8])) if idle else ""
        notes = [advice or note, *model.event_warnings(model.defaults)[:1]]
        self._show(" ".join(filter(None, ["✓", tr("The model is valid."), *notes])), None)

    def go_to_error(self) -> None:
        if self._error:
            self._form.go_to(self._error)

    def _entry_error(self) -> EntryError | None:
        """None if the text has moved on since it was checked."""
        self._form.finish_typing()
        return self._error if isinstance(self._error, EntryError) and self._error_text == self._form.text else None

    def _mend(self) -> None:
        if error := self._entry_error():
            self._form.edit(lambda draft: draft.mend(error))

    def _declare(self) -> None:
        if (error := self._entry_error()) and (fault := error.fault):
            self._form.edit(lambda draft: draft.add("parameters", fault.found))
            parameters = self._form.parameters
            if parameters.isVisible():
                parameters.open_cell(parameters.cell(("parameters", fault.found, "value")))
