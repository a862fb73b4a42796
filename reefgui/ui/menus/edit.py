"""Undo, redo and the notes. Also puts up the strip that shows when a scenario is acting."""

from functools import partial

from PySide6.QtGui import QKeySequence

from reefgui.ui.files.notes import Notes
from reefgui.ui.text import tr
from reefgui.ui.views.scenarios.acting_bar import ActingBar
from reefgui.ui.window import MainWindow


def install(window: MainWindow) -> None:
    document = window.session.document
    undo = window.add_action("edit", tr("&Undo"), document.undo, QKeySequence.StandardKey.Undo)
    redo = window.add_action("edit", tr("&Redo"), document.redo)
    redo.setShortcuts([QKeySequence("Ctrl+Shift+Z"), QKeySequence("Ctrl+Y")])
    window.menus["edit"].addSeparator()
    window.add_action("edit", tr("&Notes…"), partial(_show_notes, window), "Ctrl+Shift+N")

    def follow() -> None:
        undo.setEnabled(document.can_undo)
        redo.setEnabled(document.can_redo)

    window.session.changed.connect(follow)
    follow()
    acting = ActingBar(window.session)
    window.setStatusBar(acting)
    acting.follow()


def _show_notes(window: MainWindow) -> None:
    notes = window.findChild(Notes) or Notes(window)
    notes.show()
    notes.raise_()
    notes.activateWindow()
