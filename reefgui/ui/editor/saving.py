"""Saving a model as a model file, or as a file for XPPAUT."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtWidgets import QWidget

from reefgui.base.errors import InputError
from reefgui.base.translation import tr
from reefgui.models.xpp.writer import export_ode
from reefgui.project.recent import remember_file
from reefgui.project.saving import save_bytes
from reefgui.project.setup import Setup
from reefgui.ui.files.choose import choose_file, file_filter, file_name
from reefgui.ui.widgets.messages import notify, tell


def save_model(parent: QWidget, name: str, text: str, then: Callable[[], object] = bool) -> None:
    """The text need not be a valid model, so that unfinished work can be kept."""

    def save(path: Path) -> None:
        if _write(parent, path, text):
            remember_file(path)
            then()

    filters = [file_filter(tr("Models"), [".toml"])]
    choose_file(parent, tr("Save the model"), filters, save, save_as=file_name(name, ".toml"), suffixes=[".toml"])


def export_for_xppaut(parent: QWidget, setup: Setup) -> None:
    """With the setup's parameters, start and length."""
    at_zero = "continue" if setup.at_zero == "continue" else "hold"
    try:
        text = export_ode(setup.model, setup.params, setup.chosen_start, until=setup.until, at_zero=at_zero)
    except InputError as error:
        tell(parent, tr("The model cannot be written for XPPAUT."), str(error))
        return

    def save(path: Path) -> None:
        if _write(parent, path, text) and (setup.events or setup.at_zero == "stop"):
            advice = tr("An .ode file holds no scenario, and does not stop at zero. XPPAUT's run will differ in that.")
            tell(parent, tr("{file} holds the model and its values only.").format(file=path.name), advice)

    filters = [file_filter(tr("XPPAUT files"), [".ode"])]
    name = file_name(setup.model.id, ".ode")
    choose_file(parent, tr("Export for XPPAUT"), filters, save, save_as=name, suffixes=[".ode"])


def _write(parent: QWidget, path: Path, text: str) -> bool:
    try:
        save_bytes(path, text.encode(errors="replace"))
    except InputError as error:
        tell(parent, tr("The model was not saved."), str(error))
        return False
    notify(parent, tr("Saved {file}").format(file=path))
    return True
