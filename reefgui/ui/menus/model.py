"""Editing the model, starting a new one, and saving it for ReefGUI or for XPPAUT."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, QTimer

from reefgui.models.library import list_models
from reefgui.models.model import Model
from reefgui.ui.text import tr
from reefgui.ui.window import MainWindow

if TYPE_CHECKING:
    from reefgui.ui.editor.dialog import ModelEditor


def install(window: MainWindow) -> None:
    menu = ModelMenu(window)
    window.add_action("model", tr("&Edit the equations…"), menu.edit, "Ctrl+M")
    window.add_action("model", tr("&New model…"), menu.new, "Ctrl+Shift+M")
    window.menus["model"].addSeparator()
    window.add_action("model", tr("&Save the model as…"), menu.save)
    window.add_action("model", tr("Export for &XPPAUT…"), menu.export)
    # Before the project's own question, since applying a draft changes the project.
    window.before_closing.insert(0, menu.may_close)


class ModelMenu(QObject):
    """One editor is open at a time."""

    def __init__(self, window: MainWindow):
        super().__init__(window)
        self.editor: ModelEditor | None = None
        self._window = window
        self._session = window.session
        self._ids: set[str] = set()

    def edit(self) -> None:
        """A built-in model stays as it is, and a copy is edited."""
        from reefgui.models.draft import copy_of

        model = self._session.setup.model
        if self.editor and self.editor.edits(model):
            self.editor.raise_()
            self.editor.activateWindow()
        elif model in list_models():
            text = copy_of(model, tr("{name} (my copy)").format(name=model.name))
            self._open(text, self._new_id(f"my-{model.id}"), model)
        else:
            self._open(model.text, model.id, model)

    def new(self) -> None:
        from reefgui.models.draft import STARTER

        self._open(STARTER, self._new_id("my-model"), None)

    def _new_id(self, stem: str) -> str:
        """In the list of models, one takes the place of an earlier one with the same id."""
        self._ids.add(self._session.setup.model.id)
        model_id = stem if stem not in self._ids else f"{stem}-{len(self._ids)}"
        self._ids.add(model_id)
        return model_id

    def _open(self, text: str, model_id: str, origin: Model | None) -> None:
        from reefgui.ui.editor.dialog import ModelEditor

        if self.editor:
            self.editor.close_then(partial(self._open, text, model_id, origin))
            return
        self.editor = ModelEditor(self._session, self._window, text, model_id, origin)
        self.editor.finished.connect(self._forget)
        self.editor.show()

    def _forget(self) -> None:
        self.editor = None

    def save(self) -> None:
        from reefgui.ui.editor.saving import save_model

        model = self._session.setup.model
        save_model(self._window, model.name, model.text)

    def export(self) -> None:
        from reefgui.ui.editor.saving import export_for_xppaut

        export_for_xppaut(self._window, self._session.setup)

    def may_close(self) -> bool:
        if self.editor and self.editor.has_unkept_changes:
            self.editor.close_then(partial(QTimer.singleShot, 0, self._window, self._window.close))
            return False
        if self.editor:
            self.editor.accept()
        return True
