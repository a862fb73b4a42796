"""Qt without a window, for a command that draws."""

import sys

from PySide6.QtWidgets import QApplication

from reefgui.ui import theme


def start_drawing() -> None:
    """Unlike the window's start, it needs no display, leaves the language alone and starts no compiler."""
    if QApplication.instance() is None:
        platform = ["-platform", "offscreen"] if sys.platform == "linux" else []
        QApplication(["reefgui", *platform]).setFont(theme.usual_font())
