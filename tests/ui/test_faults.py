import ast
import re
import sys
import threading
from pathlib import Path

import pytest
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QMessageBox

from reefgui.ui import faults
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


def test_every_method_that_qt_calls_is_guarded():
    unguarded = [
        f"{path.name}: {method.name}"
        for path in Path(faults.__file__).parent.rglob("*.py")
        for method in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(method, ast.FunctionDef) and re.fullmatch(r"[a-z]\w*Event|event|eventFilter", method.name)
        if "called_by_qt" not in map(ast.unparse, method.decorator_list)
    ]
    assert unguarded == []
