import numpy as np
import pytest
from PySide6.QtCore import QEvent, QPointF
from PySide6.QtGui import QHelpEvent
from PySide6.QtWidgets import QApplication, QToolTip

import reefgui
from reefgui.project.scenario import Scenario
from reefgui.project.setup import Setup
from reefgui.solvers.timeline import Change
from reefgui.ui.plots.marks import Points, Text


@pytest.fixture
def tab(window, settle):
    window.session.set_details(True)
    window.session.document.set_setup(Setup.of(reefgui.load_model("coral-delay")))
    window.session.document.set_view({"tab": "stability_map"})
    settle()
    return window.tabs.current


def texts(tab):
    return {mark.text: mark for mark in tab.plot.marks if isinstance(mark, Text)}


def roots(tab):
    return np.concatenate([mark.x + 1j * mark.y for mark in tab.roots.plot.marks if isinstance(mark, Points)])


def test_pointing_at_the_name_of_a_line_gives_its_meaning(tab, qtbot):
    said, graphics = [], tab.plot.graphics
    for point in (*((texts(tab)[name].x, texts(tab)[name].y - 0.1) for name in ("g0", "Hopf C")), (0.05, 3)):
        tab.plot.hovered.emit(point)
        place = graphics.mapFromScene(tab.plot.box.mapViewToScene(QPointF(*point)))
        QApplication.sendEvent(graphics.viewport(), QHelpEvent(QEvent.Type.ToolTip, place, graphics.mapToGlobal(place)))
        said.append(QToolTip.text())
    qtbot.waitUntil(lambda: not QToolTip.isVisible())
    assert "Below this grazing the coral reef is unstable." in said[0]
    assert "swings about “coral reef”" in said[1]


def test_the_coral_map_is_labelled_and_follows_the_sliders(tab, settle):
    assert {"g0", "g1", "g2", "g3", "γ/3", "Hopf C", "Hopf B", "Hopf E*"} <= set(texts(tab))
    assert "No stable state, no cycle found" in {text.replace("\n", " ") for text in texts(tab)}
    tab.plot.hovered.emit((0.7, 6))
    assert "a stable cycle at 0 of 10 points" in tab.card.hint.text()
    # The name of the two-state region moves off the star, and stays in its region.
    for g, tau in ((0.3, 0.75), (0.24, 0.9), (0.2, 1.0)):
        tab.session.change_setup(lambda setup, g=g, tau=tau: setup.with_params({"g": g, "tau": tau}))
        settle()
        (name,) = (mark for text, mark in texts(tab).items() if text == "2 states" or " or" in text)
        assert 0.18 < name.x < 0.39 and name.y < 1.7
        assert abs(name.x - g) > 0.04
    assert texts(tab)["g3"].x == pytest.approx(0.352731, abs=1e-4)
    tab.session.change_setup(lambda setup: setup.with_params({"d": 0.3}))
    settle()
    assert texts(tab)["g0"].x == pytest.approx(0.093)
    assert any(np.allclose(curve.x, 0.093) for curve in tab.overlay.boundaries.curves)
    tab.options_bar.curves.setCurrentText("Boundaries")
    assert "Hopf C" in texts(tab)
    assert "Hopf E*" not in texts(tab)
    tab.options_bar.curves.setCurrentText("None")
    assert "Hopf C" not in texts(tab)


def test_a_pair_of_roots_crosses_at_the_hopf_delay_and_all_unstable_roots_are_shown(tab, settle):
    tab.document.set_view({"map.roots.state": "coral"})
    assert roots(tab).real.max() < 0
    tab.session.change_setup(lambda setup: setup.with_params({"tau": 1.7011587263}))
    settle()
    assert roots(tab)[:2] == pytest.approx([0.546271025j, -0.546271025j], abs=1e-8)
    tab.session.change_setup(lambda setup: setup.with_params({"g": 0.8, "tau": 20}))
    settle()
    assert (roots(tab).real > 0).sum() == 12


def test_colouring_by_a_quantity(tab, settle):
    tab.options_bar.colour.setCurrentText("Coral")
    settle()
    assert np.nanmax(tab.plot.marks[0].values) == pytest.approx(56)
    tab.options_bar.state.setCurrentText("Mixed reef")
    settle()
    assert "No such state is stable" in tab.plot.message
    tab.document.set_view({"map.colour": ["nonsense"], "map.curves": 3})
    settle()
    assert tab.plot.marks[0] is tab.picture.cells


def test_without_details_the_map_speaks_plainly_unless_a_project_asks_for_more(tab, settle):
    tab.session.set_details(False)
    assert tab.headline.text() == "Two states are possible: macroalgal reef or coral reef."
    assert tab.headline.notes[0] == (
        "Left of the star, from about g = 0.18: macroalgal reef. Right of the star, from about g = 0.39: coral reef."
    )
    assert not {"g2", "Hopf C"} & set(texts(tab)) and "swings begin" in texts(tab)
    assert len(tab.plot.legend.keys) <= 5 and not tab.roots.isVisible()
    tab.document.set_view({"map.roots": True, "map.curves": "all"})
    settle()
    assert tab.roots.isVisible() and "Hopf C" in texts(tab)


def test_the_headline_is_about_the_star_even_while_a_scenario_changes_the_grazing(tab, settle):
    tab.document.put_scenario(Scenario("Ban", (Change(5, "g", 0.6),)))
    settle()
    assert tab.headline.text().startswith("Two states are possible")
    assert "events are left out" in tab.headline.notes[0]


def test_a_refused_range_leaves_no_old_curves(tab, settle):
    tab.document.set_view({"map.y.range": ["coral-delay", "tau", -1, 3]})
    settle()
    assert "negative" in tab.plot.message
    assert tab.overlay is None


def test_a_map_over_a_vast_delay_is_refused(tab, settle):
    tab.document.set_view({"map.y.range": ["coral-delay", "tau", 0, 1e6]})
    settle()
    assert "at most 100,000" in tab.plot.message
