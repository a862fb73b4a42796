"""An unexpected error is logged, the work is saved, and the user gets a plain message."""

import logging
import logging.handlers
import platform
import sys
import threading
from collections.abc import Callable
from pathlib import Path
from types import TracebackType

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtWidgets import QWidget

from reefgui.base.paths import state_folder
from reefgui.base.translation import tr
from reefgui.ui.widgets.messages import tell
from reefgui.version import __version__

log = logging.getLogger("reefgui")
_LOG_BYTES = 1_000_000


def start_log() -> Path:
    path = state_folder() / "reefgui.log"
    handler = logging.handlers.RotatingFileHandler(path, "a", _LOG_BYTES, 1, encoding="utf-8", delay=True)
    handler.setFormatter(logging.Formatter("%(asctime)s %(process)d %(levelname)s %(message)s"))
    # A log that cannot be written, as on a full disk, must not become a fault itself.
    logging.raiseExceptions = False
    log.addHandler(handler)
    log.setLevel(logging.INFO)
    log.info("ReefGUI %s, Python %s, %s", __version__, platform.python_version(), sys.platform)
    return path


class FaultReporter(QObject):
    """Catches what no other code does, on any thread. `save_work` says whether it could."""

    _caught = Signal(str)

    def __init__(self, window: QWidget, log_path: Path, save_work: Callable[[], bool]):
        super().__init__(window)
        self._window = window
        self._log_path = log_path
        self._save_work = save_work
        self._told: set[str] = set()
        # Queued, because a fault may come from a worker or from the middle of painting.
        self._caught.connect(self._report, Qt.ConnectionType.QueuedConnection)
        sys.excepthook = self._catch
        threading.excepthook = lambda fault: self._catch(fault.exc_type, fault.exc_value, fault.exc_traceback)

    def _catch(self, kind: type[BaseException], error: BaseException | None, trace: TracebackType | None) -> None:
        log.error("Unexpected error", exc_info=error)
        while trace and trace.tb_next:
            trace = trace.tb_next
        self._caught.emit(f"{kind.__name__} {trace and (trace.tb_frame.f_code.co_filename, trace.tb_lineno)}")

    def _report(self, place: str) -> None:
        """Once for each place, or a fault in painting would bury the window in messages."""
        if place in self._told:
            return
        self._told.add(place)
        if self._save_work():
            advice = tr("Your work has been kept, and you can carry on.")
        else:
            advice = tr("Your work is still open. Save it now, with File > Save As.")
        details = tr("If you report this, include the file {path}.").format(path=self._log_path)
        tell(self._window, tr("Something went wrong in ReefGUI."), f"{advice} {details}")
