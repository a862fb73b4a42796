"""Keeps Python's own machinery from stalling or crashing the GUI thread."""

import ctypes
import gc
import sys
import time
from collections.abc import Callable

import numpy as np
from PySide6.QtCore import QObject, QTimer

_TICK_MS = 100
_TICKS_BETWEEN_FULL_COLLECTIONS = 50
_SLOW_COLLECTION_SECONDS = 0.035
# What is frozen is never collected, so freezing without end would be a leak.
_MOST_FREEZES = 3
_M_ARENA_MAX = -8


class Housekeeping(QObject):
    """Collects garbage on the GUI thread only, because a worker must never destroy a Qt object."""

    def __init__(self, parent: QObject):
        super().__init__(parent)
        self._ticks = self._freezes = 0
        self._trim = _trimmer()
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


def _trimmer() -> Callable[[int], int] | None:
    """glibc keeps freed arrays until asked, and cannot give back a thread's own heap or part of a huge page."""
    libc = ctypes.CDLL(None) if sys.platform == "linux" else None
    if libc is None or not hasattr(libc, "malloc_trim"):
        return None
    libc.mallopt(_M_ARENA_MAX, 1)
    np._core.multiarray._set_madvise_hugepage(False)  # type: ignore[attr-defined]
    return libc.malloc_trim
