"""Starts Qt and opens the window."""

import signal
import sys
from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QEvent, Qt, QTimer, Signal
from PySide6.QtGui import QFileOpenEvent, QFontDatabase, QIcon
from PySide6.QtWidgets import QApplication

from reefgui.base.desktop import restore_environment
from reefgui.base.paths import ICON
from reefgui.jit.process import compiler_pool
from reefgui.project.first_launch import compile_ahead, compile_first_view, is_first_launch
from reefgui.ui import learn, theme
from reefgui.ui.faults import FaultReporter, log, start_log
from reefgui.ui.files.work import work_of
from reefgui.ui.guard import called_by_qt
from reefgui.ui.housekeeping import Housekeeping
from reefgui.ui.language import speak, wanted_code
from reefgui.ui.pages.entry import OPEN_TAB
from reefgui.ui.preferences import Preference, prefer, preferred
from reefgui.ui.shell.menus import new_window
from reefgui.ui.shell.window import MainWindow
from reefgui.version import __version__

_ONCE = Qt.ConnectionType.SingleShotConnection


class _Application(QApplication):
    # macOS hands over a double-clicked file as an event, not as an argument.
    file_opened = Signal(Path)

    @called_by_qt
    def event(self, event: QEvent) -> bool:
        if isinstance(event, QFileOpenEvent):
            self.file_opened.emit(Path(event.file()))
        return super().event(event)


def start_qt() -> QApplication:
    """The application, set up once however often this is called."""
    existing = QApplication.instance()
    # macOS repeats each argument as a file to open, and Qt drops only those that it was given.
    arguments = sys.argv if sys.platform == "darwin" else sys.argv[:1]
    app = existing if isinstance(existing, QApplication) else _Application(arguments)
    if not app.findChild(Housekeeping):
        app.setApplicationName("ReefGUI")
        app.setApplicationVersion(__version__)
        app.setDesktopFileName("reefgui")
        app.setWindowIcon(QIcon(str(ICON)))
        app.setStyle("Fusion")
        speak(app, wanted_code())
        system_is_dark = app.styleHints().colorScheme() == Qt.ColorScheme.Dark
        theme.apply(theme.Theme(dark=preferred(Preference.DARK, system_is_dark)))
        Housekeeping(app)
        restore_environment()
        compiler_pool.enabled = True
    return app


def can_draw_text() -> bool:
    """Qt lists these three names even where there is no font behind them."""
    return bool(set(QFontDatabase.families()) - {"Monospace", "Sans Serif", "Serif"})


def run(file: Path | None) -> int:
    log_path = start_log()
    app = start_qt()
    window = new_window()
    FaultReporter(window, log_path, work_of(window).autosave_now)
    signal.signal(signal.SIGINT, lambda *_: window.close())
    if isinstance(app, _Application):
        app.file_opened.connect(window.open_requested)
    window.show()
    _log_start_up(window)
    if is_first_launch():
        QTimer.singleShot(0, compile_first_view)
    _after_first_verdict(window, lambda: QTimer.singleShot(500, compile_ahead))
    open_at_launch(window, file)
    work_of(window).protect()
    return app.exec()


def open_at_launch(window: MainWindow, file: Path | None) -> None:
    """The file, or else the last project. With neither, the very first launch begins in Learn."""
    if file:
        window.open_requested.emit(file)
    elif not work_of(window).reopen_last_project() and not preferred(Preference.WELCOMED, False):
        OPEN_TAB.write(window.session.document, learn.TAB.key)
    prefer(Preference.WELCOMED, True)


def _log_start_up(window: MainWindow) -> None:
    """Each line is written once the event loop has had its turn to paint. The benchmark reads them."""

    def note(milestone: str) -> None:
        QTimer.singleShot(0, lambda: QTimer.singleShot(0, lambda: log.info(milestone)))

    note("Window shown")
    window.session.snapshot_changed.connect(lambda: note("First trajectory drawn"), _ONCE)
    _after_first_verdict(window, lambda: note("First verdict drawn"))


def _after_first_verdict(window: MainWindow, then: Callable[[], object]) -> None:
    def look() -> None:
        snapshot = window.session.snapshot
        if snapshot and snapshot.fate:
            window.session.snapshot_changed.disconnect(look)
            then()

    window.session.snapshot_changed.connect(look)
