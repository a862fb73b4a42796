"""A short list of things to tick."""

from collections.abc import Collection, Mapping

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtWidgets import QListWidget, QListWidgetItem

from reefgui.ui.text import tooltip


class Checklist(QListWidget):
    """`chosen` gives the keys that are ticked, and comes from the user only."""

    chosen = Signal(list)

    def __init__(self, name: str):
        super().__init__()
        self._options: dict[str, str] = {}
        self.setAccessibleName(name)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.itemChanged.connect(self._announce)

    def offer(self, options: Mapping[str, str], ticked: Collection[str]) -> None:
        with QSignalBlocker(self):
            if list(options.items()) != list(self._options.items()):
                self._options = dict(options)
                self.clear()
                for text in options.values():
                    QListWidgetItem(text, self).setToolTip(tooltip(text))
            for index, key in enumerate(options):
                self.item(index).setCheckState(Qt.CheckState.Checked if key in ticked else Qt.CheckState.Unchecked)

    def _announce(self) -> None:
        self.chosen.emit(
            [key for i, key in enumerate(self._options) if self.item(i).checkState() == Qt.CheckState.Checked]
        )
