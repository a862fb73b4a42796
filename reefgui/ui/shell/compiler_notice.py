"""Says why results are slow to come while the calculations are being compiled."""

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QWidget

from reefgui.base.translation import tr
from reefgui.jit.process import compiler_pool
from reefgui.ui.widgets.messages import notify

_WATCH_MS = 400


class CompilerNotice(QTimer):
    def __init__(self, window: QWidget):
        super().__init__(window, interval=_WATCH_MS)
        self._window = window
        self._was_busy = False
        self._told = False
        self.timeout.connect(self._look)
        self.start()

    def _look(self) -> None:
        """Two looks must agree, so that the notice neither flashes up nor returns between one kernel and the next."""
        busy = compiler_pool.busy
        if busy == self._was_busy:
            if busy and not self._told:
                notify(
                    self._window, tr("Preparing the calculations… Only their first use on a computer takes this long.")
                )
            self._told = busy
        self._was_busy = busy
