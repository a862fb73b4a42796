import sys
import threading

import pytest
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QMessageBox

from reefgui.ui.faults import FaultReporter, log, start_log


@pytest.mark.qt_no_exception_capture
def test_a_fault_is_logged_saves_the_work_and_is_told_once(window, settle, monkeypatch):
    monkeypatch.setattr(sys, "excepthook", sys.excepthook)
    monkeypatch.setattr(threading, "excepthook", threading.excepthook)
    monkeypatch.setattr(log, "handlers", [])
    saves, path = [], start_log()
    FaultReporter(window, path, lambda: not saves.append(window.session.setup))
    for _ in range(3):
        QTimer.singleShot(0, lambda: 1 / 0)
    settle()
    log.handlers[0].close()

    (message,) = window.findChildren(QMessageBox)
    assert "work has been kept" in message.informativeText()
    assert "ZeroDivisionError" not in message.text() + message.informativeText()
    assert path.read_text().count("ZeroDivisionError") == 3
    assert saves == [window.session.setup]
    message.close()
