import pytest
from PySide6.QtWidgets import QApplication, QPushButton

from reefgui.ui.shell.welcome import Welcome, welcome_once


@pytest.mark.parametrize(
    ("way", "tab", "side"),
    [
        ("Explore a model", "explore", "Model"),
        ("Look at my reef", "my_reef", None),
        ("Take a lesson", "explore", "Lessons"),
    ],
)
def test_each_way_in_is_offered_once_and_blocks_nothing(window, settle, way, tab, side):
    welcome_once(window)
    settle()
    assert window.findChild(Welcome).isVisible() and QApplication.activeModalWidget() is None
    next(each for each in window.findChild(Welcome).findChildren(QPushButton) if each.text() == way).click()
    settle()
    assert window.tabs.keys[window.tabs.currentIndex()] == tab
    assert side in (None, window.side.tabText(window.side.currentIndex()))
    welcome_once(window)
    assert window.findChild(Welcome) is None
