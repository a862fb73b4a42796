import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractItemView,
    QComboBox,
    QGraphicsView,
    QHeaderView,
    QLineEdit,
    QPlainTextEdit,
    QSlider,
    QTabBar,
    QTextEdit,
)

from reefgui import load_model
from reefgui.project.setup import Setup

CONTROLS = (QAbstractButton, QAbstractItemView, QComboBox, QGraphicsView, QLineEdit, QPlainTextEdit, QSlider, QTextEdit)


def controls(window):
    found = [each for kind in CONTROLS for each in window.findChildren(kind) if each.isVisible() and each.isEnabled()]
    # Qt's own parts of a table or a tab bar are worked through their owner.
    return [each for each in found if not isinstance(each, QHeaderView) and not isinstance(each.parent(), QTabBar)]


@pytest.mark.parametrize("model", ["coral-noise", "refuge"])
def test_every_control_has_a_name_and_is_reached_by_the_tab_key(window, model):
    window.session.document.set_setup(Setup.of(load_model(model)))
    for key in window.tabs.keys:
        window.session.document.set_view({"tab": key})
        for page in window.tabs.current.pages():
            assert len(controls(window)) > 5
            for control in controls(window):
                name = control.accessibleName() or (control.text() if isinstance(control, QAbstractButton) else "")
                assert any(map(str.isalpha, name)), (key, page, control)
                assert control.focusPolicy() & Qt.FocusPolicy.TabFocus, (key, page, name)
