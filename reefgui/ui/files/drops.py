"""Files dragged onto the window."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QEvent, QObject, Qt, QTimer
from PySide6.QtGui import QDropEvent

from reefgui.base.translation import tr
from reefgui.ui.guard import called_by_qt
from reefgui.ui.host import Host
from reefgui.ui.widgets.messages import tell


class Drops(QObject):
    def __init__(self, window: Host):
        super().__init__(window)
        window.setAcceptDrops(True)
        window.installEventFilter(self)

    @called_by_qt
    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if not isinstance(event, QDropEvent) or not isinstance(watched, Host):
            return False
        paths = [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]
        if not paths:
            return False
        # Accepting a move would let the file manager delete the original.
        event.setDropAction(Qt.DropAction.CopyAction)
        event.accept()
        if event.type() == QEvent.Type.Drop:
            # Later, so that the program the file came from is not kept waiting.
            QTimer.singleShot(0, watched, partial(_open, watched, paths))
        return True


def _open(window: Host, paths: list[Path]) -> None:
    if len(paths) == 1:
        window.open_requested.emit(paths[0])
    else:
        tell(window, tr("Drop one file at a time."))
