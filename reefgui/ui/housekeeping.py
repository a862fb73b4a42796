"""Keeps Python's own machinery from stalling or crashing the GUI thread."""

import ctypes
import gc
import sys
import time

from PySide6.QtCore import QObject, QTimer

_TICK_MS = 100
_TICKS_BETWEEN_FULL_COLLECTIONS = 50
_SLOW_COLLECTION_SECONDS = 0.035
# What is frozen is never collected, so freezing without end would be a leak.
_MOST_FREEZES = 3


class Housekeeping(QObject):
    """Collects garbage on the GUI thread only, because a worker must never destroy a Qt object."""

    def __init__(self, parent: QObject):
        super().__init__(parent)
        self._ticks = self._freezes = 0
        # glibc keeps each thread's freed arrays until it is asked to give them back.
        self._trim = getattr(ctypes.CDLL(None), "malloc_trim", None) if sys.platform == "linux" else None
        # By default the GUI thread would wait 5 ms for a worker that runs Python, after every Qt call.
        sys.setswitchinterval(0.0002)
        gc.disable()
        gc.freeze()
        timer = QTimer(self, interval=_TICK_MS)
        timer.timeout.connect(self._collect)
        timer.start()

    def _collect(self) -> None:
        self._ticks += 1
        began = time.thread_time()
        gc.collect(1 if self._ticks % _TICKS_BETWEEN_FULL_COLLECTIONS else 2)
        if time.thread_time() - began > _SLOW_COLLECTION_SECONDS and self._freezes < _MOST_FREEZES:
            self._freezes += 1
            # What survived is mostly modules and compiled code, which live as long as the app.
            gc.freeze()
        if self._trim and self._ticks % _TICKS_BETWEEN_FULL_COLLECTIONS == _TICKS_BETWEEN_FULL_COLLECTIONS // 2:
            self._trim(0)
