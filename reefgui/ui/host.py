"""What files, exports, lessons and help may ask of the window. How it is laid out is the shell's business."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMainWindow, QMenu, QWidget

from reefgui.base.translation import tr
from reefgui.models.library import list_models
from reefgui.project.document import Document
from reefgui.project.setup import Setup
from reefgui.ui.pages.entry import Place
from reefgui.ui.pages.view import View
from reefgui.ui.session import Session


class Host(QMainWindow):
    """A parent for dialogs, with the session and the menus."""

    open_requested = Signal(Path)
    # Closing has been agreed to.
    closed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.session = Session(Document(Setup.of(list_models()[0])), self)
        # Each may keep the window open by returning False.
        self.before_closing: list[Callable[[], bool]] = []
        titles = {
            "file": tr("&File"),
            "edit": tr("&Edit"),
            "model": tr("&Model"),
            "view": tr("&View"),
            "lessons": tr("&Lessons"),
            "help": tr("&Help"),
        }
        self.menus: dict[str, QMenu] = {key: self.menuBar().addMenu(title) for key, title in titles.items()}

    def add_action(
        self, menu: str, text: str, action: Callable[[], Any], shortcut: QKeySequence.StandardKey | str = ""
    ) -> QAction:
        item = self.menus[menu].addAction(text)
        item.setShortcut(QKeySequence(shortcut))
        item.triggered.connect(lambda: action())
        return item

    @property
    def open_view(self) -> View:
        """The tab that is on screen."""
        raise NotImplementedError

    def show_guide(self, guide: QWidget | None) -> None:
        """Keep a lesson's steps at the side of whichever page is open. None takes them away."""
        raise NotImplementedError

    def show_veil(self, veil: QWidget | None, place: Place) -> None:
        """Show this in place of every page of `place`, and hide its controls. None lifts it."""
        raise NotImplementedError
