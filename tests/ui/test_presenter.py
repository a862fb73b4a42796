import pytest
from PySide6.QtGui import QFontInfo
from PySide6.QtWidgets import QApplication, QScrollArea

from reefgui.ui import theme
from reefgui.ui.shell.presenter import Presenter


@pytest.fixture
def presenter(window):
    window.resize(1366, 720)
    yield window.findChild(Presenter).action
    theme.apply(theme.Theme())


def type_size(widget):
    return QFontInfo(widget.font()).pixelSize()


def test_type_and_lines_grow_and_shrink_back(window, presenter, settle):
    widgets = (
        window.tabs.current.headline.title,
        window.tabs.current.phase_plane,
        window.model_side.values_panel.rows["g"].field,
    )
    before = [type_size(each) for each in widgets], QApplication.font(), window.side.width()
    theme.apply(theme.Theme(dark=True))
    presenter.trigger()
    settle()
    assert all(type_size(each) > 1.1 * size for each, size in zip(widgets, before[0], strict=True))
    assert theme.current().scale > 1.3 and theme.current().dark
    presenter.trigger()
    settle()
    assert ([type_size(each) for each in widgets], QApplication.font(), window.side.width()) == before
    assert theme.current() == theme.Theme(dark=True)


def test_no_tab_pushes_the_window_off_the_screen(window, presenter, qtbot):
    presenter.trigger()
    for key in window.tabs.keys:
        window.session.document.set_view({"tab": key})
        qtbot.wait(1)
        assert (window.width(), window.height()) == (1366, 720)


def test_a_tab_scrolls_only_when_it_lacks_room(window, settle):
    area = window.tabs.findChild(QScrollArea)
    bars = area.horizontalScrollBar(), area.verticalScrollBar()
    assert not any(bar.isVisible() for bar in bars)
    window.resize(700, 440)
    settle()
    assert (window.width(), window.height()) == (700, 440)
    assert all(bar.isVisible() for bar in bars)
    assert window.minimumSizeHint().width() > 700


def test_the_side_panel_gives_way_to_the_plots(window, settle):
    width = window.tabs.width()
    next(each for each in window.menus["view"].actions() if each.shortcut().toString() == "F9").trigger()
    settle()
    assert window.tabs.width() == width + window.side.width()


def test_a_full_hd_screen_at_200_per_cent_needs_no_scrolling_in_explore(window, settle):
    window.resize(956, 506)
    settle()
    area = window.tabs.findChild(QScrollArea)
    assert not area.horizontalScrollBar().isVisible() and not area.verticalScrollBar().isVisible()
