"""Editing the model, starting a new one, and saving it for ReefGUI or for XPPAUT."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QObject, QTimer

from reefgui.base.errors import InputError
from reefgui.base.translation import tr
from reefgui.models.library import is_ode, list_models, load_model, read_model_text
from reefgui.models.model import Model
from reefgui.ui.files.choose import choose_file, file_filter
from reefgui.ui.files.work import work_of
from reefgui.ui.host import Host
from reefgui.ui.widgets.messages import tell

if TYPE_CHECKING:
    from reefgui.ui.editor.dialog import ModelEditor


class ModelMenu(QObject):
    """One editor is open at a time."""

    def __init__(self, window: Host):
        super().__init__(window)
        self.editor: ModelEditor | None = None
        self._window = window
        self._session = window.session
        self._ids: set[str] = set()
        window.add_action("model", tr("&Edit the equations…"), self.edit, "Ctrl+M")
        window.add_action("model", tr("&New model…"), self.new, "Ctrl+Shift+M")
        window.add_action("model", tr("&Open a file in the editor…"), self.choose)
        window.menus["model"].addSeparator()
        window.add_action("model", tr("&Save the model as…"), self.save)
        window.add_action("model", tr("Export for &XPPAUT…"), self.export)
        # Before the project's own question, since applying a draft changes the project.
        window.before_closing.insert(0, self.may_close)
        work_of(window).protect_draft("editor", lambda: self.editor and self.editor.unkept_draft(), self._recover)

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
        from reefgui.models.draft import starter

        self._open(starter(), self._new_id("my-model"), None)

    def choose(self) -> None:
        filters = [file_filter(tr("Models"), [".toml", ".ode"]), file_filter(tr("All files"), [""])]
        choose_file(self._window, tr("Open in the editor"), filters, self.open_file)

    def open_file(self, path: Path) -> None:
        """A model file opens even with errors, so that they can be mended."""
        try:
            text = load_model(path).text if is_ode(path) else read_model_text(path)
        except InputError as error:
            tell(self._window, tr("{file} could not be opened.").format(file=path.name), str(error))
        else:
            self._open(text, path.stem, None)

    def _recover(self, draft: Any) -> None:
        match draft:
            case {"id": str(model_id), "text": str(text), "edits_open_model": bool(edits_open_model)}:
                self._ids.add(model_id)
                self._open(text, model_id, self._session.setup.model if edits_open_model else None, recovered=True)

    def _new_id(self, stem: str) -> str:
        """In the list of models, one takes the place of an earlier one with the same id."""
        self._ids.add(self._session.setup.model.id)
        model_id = stem if stem not in self._ids else f"{stem}-{len(self._ids)}"
        self._ids.add(model_id)
        return model_id

    def _open(self, text: str, model_id: str, origin: Model | None, *, recovered: bool = False) -> None:
        from reefgui.ui.editor.dialog import ModelEditor

        if self.editor:
            self.editor.close_then(partial(self._open, text, model_id, origin, recovered=recovered))
            return
        self.editor = ModelEditor(self._session, self._window, text, model_id, origin)
        self.editor.finished.connect(self._forget)
        if recovered:
            self.editor.mark_recovered()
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
