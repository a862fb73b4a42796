"""Loads the rest of the app in idle moments, a module at a time, so that no tab stalls when first opened."""

import importlib
import pkgutil
import time
from collections.abc import Iterator

from PySide6.QtCore import QObject, QTimer

# From the bottom up, so that each import finds most of what it needs already there.
_LAYERS = (
    "models",
    "solvers",
    "analysis",
    "surveys",
    "monitoring",
    "fitting",
    "forecast",
    "project",
    "teaching",
    "reports",
    "ui.widgets",
    "ui.plots",
    "ui",
)
_PAUSE_MS = 4
# A turn that comes later than this has waited for the window, so the moment is not idle.
_LATE_SECONDS = 0.02


class Preloader(QObject):
    def __init__(self, parent: QObject):
        super().__init__(parent)
        self._steps, self._last_turn = _steps(), time.monotonic()
        self.timer = QTimer(self, interval=_PAUSE_MS)
        self.timer.timeout.connect(self._take_turn)

    def _take_turn(self) -> None:
        if time.monotonic() - self._last_turn < _LATE_SECONDS and next(self._steps, None) is None:
            self.timer.stop()
        self._last_turn = time.monotonic()


def _steps() -> Iterator[object]:
    for layer in _LAYERS:
        package = importlib.import_module(f"reefgui.{layer}")
        for module in pkgutil.walk_packages(package.__path__, f"{package.__name__}."):
            yield importlib.import_module(module.name)
    from reefgui.teaching.gallery import papers

    yield papers()
