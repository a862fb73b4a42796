"""A message is a plain headline with advice below it."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMessageBox, QWidget

from reefgui.ui.text import tooltip


def tell(parent: QWidget | None, headline: str, advice: str = "") -> QMessageBox:
    """Show a message over the window without waiting for it to be dismissed."""
    box = QMessageBox(QMessageBox.Icon.Warning, "ReefGUI", tooltip(headline), QMessageBox.StandardButton.Ok, parent)
    box.setTextFormat(Qt.TextFormat.RichText)
    box.setInformativeText(tooltip(advice))
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    box.open()
    return box
