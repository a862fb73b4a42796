"""Starts Qt and opens the window."""

import sys
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication

from reefgui.jit.process import compiler_process
from reefgui.ui import theme
from reefgui.ui.housekeeping import Housekeeping
from reefgui.ui.window import MainWindow
from reefgui.version import __version__


def start_qt() -> QApplication:
    """The application, set up once however often this is called."""
    existing = QApplication.instance()
    app = existing if isinstance(existing, QApplication) else QApplication(sys.argv[:1])
    if not app.findChild(Housekeeping):
        app.setApplicationName("ReefGUI")
        app.setApplicationVersion(__version__)
        app.setStyle("Fusion")
        theme.apply(theme.Theme(dark=app.styleHints().colorScheme() == Qt.ColorScheme.Dark))
        Housekeeping(app)
        compiler_process.enabled = True
    return app


def run(file: Path | None) -> int:
    app = start_qt()
    window = MainWindow()
    window.show()
    if file:
        window.open_requested.emit(file)
    return app.exec()
