import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractItemView,
    QApplication,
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
from reefgui.ui.widgets.basic import Fold

CONTROLS = (QAbstractButton, QAbstractItemView, QComboBox, QGraphicsView, QLineEdit, QPlainTextEdit, QSlider, QTextEdit)


def controls(window):
    QApplication.processEvents()
    found = [each for kind in CONTROLS for each in window.findChildren(kind) if each.isVisible() and each.isEnabled()]
    # Qt's own parts of a table or a tab bar are worked through their owner.
    return [each for each in found if not isinstance(each, QHeaderView) and not isinstance(each.parent(), QTabBar)]


@pytest.mark.parametrize("model", ["coral-noise", "refuge"])
def test_every_control_has_a_name_and_is_reached_by_the_tab_key(window, model):
    window.session.document.set_setup(Setup.of(load_model(model)))
    for key in window.tabs.keys:
        window.session.document.set_view({"tab": key})
        for page in window.tabs.current.pages():
            # A paper's page has four controls once its Cancel button has gone.
            assert len(controls(window)) >= (4 if window.tabs.current.side_panel() else 11)
            for control in controls(window):
                name = control.accessibleName() or (control.text() if isinstance(control, QAbstractButton) else "")
                assert any(map(str.isalpha, name)), (key, page, control)
                assert control.focusPolicy() & Qt.FocusPolicy.TabFocus, (key, page, name)


def test_the_tab_key_goes_down_the_side_panel_of_a_newly_chosen_model(window):
    window.session.document.set_setup(Setup.of(load_model("coral-delay")))
    for fold in window.model_side.values_panel.findChildren(Fold)[-2:]:
        fold.heading.click()
    QApplication.processEvents()
    names, widget = [], window.model_side.model_panel.presets
    while len(names) < 8:
        widget = widget.nextInFocusChain()
        names += [widget.accessibleName().split()[-1]] if isinstance(widget, QSlider) and not widget.isHidden() else []
    assert names == ["g", "τ", "d", "a", "γ", "r", "M", "C"]
    assert window.model_side.values_panel.rows["gamma"].field.text() == "0.8"
