"""Opening a model file, and quitting."""

from functools import partial
from pathlib import Path

from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QFileDialog

from reefgui.errors import InputError
from reefgui.models.library import load_model
from reefgui.project.setup import Setup
from reefgui.ui.text import tr
from reefgui.ui.widgets.messages import tell
from reefgui.ui.window import MainWindow


def install(window: MainWindow) -> None:
    window.add_action("file", tr("&Open…"), partial(_choose, window), QKeySequence.StandardKey.Open)
    window.add_action("file", tr("&Quit"), window.close, QKeySequence.StandardKey.Quit)
    window.open_requested.connect(partial(_open, window))


def _choose(window: MainWindow) -> None:
    name, _ = QFileDialog.getOpenFileName(window, tr("Open a model"), "", tr("Model files (*.toml)"))
    if name:
        _open(window, Path(name))


def _open(window: MainWindow, path: Path) -> None:
    try:
        window.session.document.set_setup(Setup.of(load_model(path)))
    except InputError as error:
        tell(window, tr("{file} could not be opened.").format(file=path.name), str(error))
