import pytest
from PySide6.QtCore import QCoreApplication, QEvent, QThread
from PySide6.QtWidgets import QApplication

from reefgui.ui import theme
from reefgui.ui.shell import selfcheck
from reefgui.ui.shell.application import start_qt
from reefgui.ui.shell.menus import new_window


@pytest.fixture
def window(qtbot):
    """The real window at rest. A test that leaves a thread or a visible window behind fails."""
    start_qt()
    theme.apply(theme.Theme())
    main = new_window()
    main.resize(1366, 768)
    main.show()
    assert selfcheck.settle(main)
    yield main
    main.before_closing.clear()
    main.close()
    assert not any(thread.isRunning() for thread in main.findChildren(QThread))
    main.deleteLater()
    QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    assert not [widget for widget in QApplication.topLevelWidgets() if widget.isVisible()]


@pytest.fixture
def settle(window):
    """Waits until the window has nothing left to compute."""

    def wait():
        assert selfcheck.settle(window)

    return wait
