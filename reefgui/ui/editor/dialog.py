"""The editor's window. It checks and typesets the draft as it is typed, and hands it to the views on Apply."""

from collections.abc import Callable, Iterator
from functools import partial

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QDialog, QFrame, QScrollArea, QWidget

from reefgui.base.errors import InputError, ModelError
from reefgui.base.translation import tr
from reefgui.models.model import Model
from reefgui.models.reader import read_model
from reefgui.project.revision import revised
from reefgui.project.setup import Setup
from reefgui.ui.editor.form import Form
from reefgui.ui.editor.saving import export_for_xppaut, save_model
from reefgui.ui.editor.status import Status
from reefgui.ui.session import Session
from reefgui.ui.widgets.basic import STRETCH, button, column, label, row, size_window
from reefgui.ui.widgets.equations import Equations
from reefgui.ui.widgets.messages import ask

_CHECK_AFTER_MS = 200


def _check(text: str, model_id: str) -> Iterator[tuple[str, Model | ModelError]]:
    try:
        model = read_model(text, model_id)
        Setup.of(model)
        yield text, model
    except InputError as error:
        yield text, error if isinstance(error, ModelError) else ModelError(str(error))


class ModelEditor(QDialog):
    """`origin` is the model that the text was taken from. Apply keeps the choices made on it."""

    def __init__(self, session: Session, parent: QWidget, text: str, model_id: str, origin: Model | None):
        super().__init__(parent)
        self._session = session
        self._id = model_id
        self._origin = origin
        self._checked: tuple[str, Model | ModelError | None] = ("", None)
        self._once_valid: Callable[[Model], object] | None = None
        self._advice = ("", "")
        self.form = Form(text)
        self.typeset = Equations()
        self.status = Status(self.form)
        # Closing loses nothing while the text is one of these: as it was opened, applied or saved.
        self._kept = {"opened": self.form.text}
        session.engine.give_way_to(self)
        self._checker = session.engine.channel(self, quick=True)
        self._check_timer = QTimer(self, singleShot=True, interval=_CHECK_AFTER_MS)
        self.setWindowTitle(tr("Model editor"))
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._lay_out()
        size_window(self, 1180, 640)
        self.form.changed.connect(self._wait_for_a_pause)
        self.form.advised.connect(self._advise)
        self._checker.replied.connect(self._show_check)
        self._checker.failed.connect(self._show_failure)
        self._check_timer.timeout.connect(self.check)
        self.check()

    def _lay_out(self) -> None:
        self._heading = label(bold=True)
        content = QWidget()
        guide = column(label(tr("How to write formulas"), bold=True), label(_guide(), wrap=True, tone="muted"))
        content.setLayout(column(self._heading, self.typeset, STRETCH, guide))
        side = QScrollArea(widgetResizable=True)
        side.setWidget(content)
        side.setFrameShape(QFrame.Shape.NoFrame)
        side.setAccessibleName(tr("Typeset equations"))
        halves = row(self.form, side)
        halves.setStretch(0, 7)
        halves.setStretch(1, 3)
        undo = button(tr("&Undo"), self.form.undo)
        redo = button(tr("&Redo"), self.form.redo)
        for control, available in ((undo, self.form.source.undoAvailable), (redo, self.form.source.redoAvailable)):
            control.setEnabled(False)
            available.connect(control.setEnabled)
        save = button(tr("&Save as…"), self.save, tr("Save the model as a .toml file."))
        export = button(tr("Export for &XPPAUT…"), self.export, tr("Save the model as an .ode file."))
        apply = button(tr("&Apply"), self.apply, tr("Use this model in every view (Ctrl+Enter)."))
        done = button(tr("Apply and c&lose"), partial(self.apply, self.accept))
        buttons = row(undo, redo, save, export, STRETCH, apply, done, button(tr("Close"), self.reject))
        layout = column(halves, self.status, buttons)
        layout.setStretch(0, 1)
        layout.setContentsMargins(10, 10, 10, 10)
        self.setLayout(layout)
        keys = QKeySequence.StandardKey
        QShortcut(QKeySequence("Ctrl+Return"), self, self.apply)
        for key, action in ((keys.Save, self.save), (keys.Undo, self.form.undo), (keys.Redo, self.form.redo)):
            QShortcut(QKeySequence(key), self, action)

    def edits(self, model: Model) -> bool:
        return model is self._origin or model.id == self._id

    @property
    def has_unkept_changes(self) -> bool:
        self.form.finish_typing()
        return self.form.text not in self._kept.values()

    def unkept_draft(self) -> dict[str, object] | None:
        """What a crash would lose, for the autosave."""
        if self.form.text in self._kept.values():
            return None
        return {"id": self._id, "text": self.form.text, "edits_open_model": self.edits(self._session.setup.model)}

    def mark_recovered(self) -> None:
        """The text exists nowhere else, so closing must ask."""
        self._kept.clear()
        self._advise(tr("This text was recovered. It has not been applied or saved yet."))

    def _wait_for_a_pause(self) -> None:
        self._once_valid = None
        self._check_timer.start()

    def check(self) -> None:
        self._check_timer.stop()
        if self._checked[0] == self.form.text and self._checked[1]:
            self._show_check(self._checked)
        else:
            self._checker.request(partial(_check, self.form.text, self._id))

    def _show_check(self, checked: tuple[str, Model | ModelError | None]) -> None:
        text, result = checked
        if text != self.form.text:
            return
        self._checked, then, self._once_valid = checked, self._once_valid, None
        advice = self._advice[1] if self._advice[0] == text else ""
        if isinstance(result, Model):
            self._heading.setText(tr("The model reads"))
            self.typeset.set_model(result)
            self.status.show_model(result, advice)
            if then:
                then(result)
        elif result:
            self._heading.setText(tr("As it read when last valid"))
            self.status.show_error(result, advice)
            if then:
                self.status.go_to_error()

    def _show_failure(self, reason: str) -> None:
        self._show_check((self.form.text, ModelError(reason)))

    def _advise(self, advice: str) -> None:
        self._advice = (self.form.text, advice)
        self.check()

    def _when_valid(self, then: Callable[[Model], object]) -> None:
        """If the draft has a fault, the cursor goes there instead."""
        self.form.finish_typing()
        self._once_valid = then
        self.check()

    def _setup_on(self, model: Model) -> Setup:
        setup = self._session.setup
        return revised(setup, model) if self.edits(setup.model) else Setup.of(model)

    def apply(self, then: Callable[[], object] = bool) -> None:
        def use(model: Model) -> None:
            before = self._session.setup
            setup = self._setup_on(model)
            self._session.document.set_setup(setup)
            self._kept["applied"] = self.form.text
            lost = tr("The scenario does not fit it, and is switched off.") if before.events != setup.events else ""
            self.status.show_model(model, " ".join([tr("It is now in every view."), lost]).strip())
            then()

        self._when_valid(use)

    def save(self, then: Callable[[], object] = bool) -> None:
        self.form.finish_typing()
        text = self.form.text

        def saved() -> None:
            self._kept["saved"] = text
            then()

        model = self._checked[1]
        save_model(self, model.name if isinstance(model, Model) else self._id, text, saved)

    def export(self) -> None:
        self._when_valid(lambda model: export_for_xppaut(self, self._setup_on(model)))

    def reject(self) -> None:
        self.close_then(bool)

    def close_then(self, then: Callable[[], object]) -> None:
        """Close, asking first if that would lose changes. `then` is not called if the user stays."""

        def leave() -> None:
            self.accept()
            then()

        if not self.has_unkept_changes:
            leave()
            return
        self.raise_()
        headline = tr("Apply the changes to the model?")
        advice = tr("They are lost if you do not apply or save them.")
        ask(self, headline, advice, (tr("&Apply"), partial(self.apply, leave)), (tr("&Discard"), leave))


def _guide() -> str:
    return "\n".join(
        [
            tr("Write + - * / ^ and brackets: r * x * (1 - x / K)"),
            tr("x as it was tau ago: x(t - tau)"),
            tr("Seasons: 1 + sin(2 * pi * t)"),
            tr("From year 10 on: step(t - 10)"),
            tr("a if x is above 1, else b: where(x > 1, a, b)"),
            tr("a / b, but 0 if a is 0: safediv(a, b)"),
            tr("Also exp, log, sqrt, abs, min, max, tanh and more"),
        ]
    )
