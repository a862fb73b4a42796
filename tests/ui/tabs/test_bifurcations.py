import itertools
import math
from pathlib import Path

import numpy as np
import pytest
from PySide6.QtCore import QRectF
from PySide6.QtGui import QImage, QPainter

from reefgui import load_model
from reefgui.project.setup import Setup
from reefgui.ui.plots.callouts import Callouts, Caption, Pin
from reefgui.ui.plots.canvas import Canvas
from reefgui.ui.plots.marks import Line, Points
from reefgui.ui.theme import Theme

BAUTIN = Path(__file__).parents[2] / "data" / "cycles" / "bautin.toml"


@pytest.fixture
def show(window, settle):
    def open_tab(model, *, details=True, **settings):
        window.session.set_details(details)
        document = window.session.document
        document.set_setup(Setup.of(load_model(model)))
        document.set_view({"tab": "bifurcations", **{f"bifurcations.{key}": x for key, x in settings.items()}})
        settle()
        assert not window.tabs.current.problem()
        return window.tabs.current.page["ramp" if document.view.get("bifurcations.page") == "ramp" else "points"]

    return open_tab


def labels(tab):
    return {mark.name for mark in tab.plot.marks} | {mark.label for mark in tab.plot.marks}


def said(page):
    return " ".join([page.headline.text(), *page.headline.notes])


def test_thresholds_are_listed_explained_and_opened(window, show):
    tab = show("coral")
    assert [row[1] for row in tab.points.table.rows] == ["0.17952", "0.3927273"]
    assert {"Coral reef, stable", "Macroalgal reef, stable", "Unstable"} <= labels(tab)
    assert (
        window.tabs.current.minimumSizeHint().width() <= 1000 and window.tabs.current.minimumSizeHint().height() <= 650
    )
    tab.points.table.selectRow(1)
    assert "0.39273" in tab.points.words.text()
    tab.points.open.click()
    assert window.session.document.view["tab"] == "explore"
    assert window.session.setup.params["g"] == pytest.approx(0.3927273)


def test_without_details_the_diagram_is_named_in_place_and_says_where_two_states_last(show, settle):
    tab = show("coral", details=False)
    assert tab.headline.text() == "With “Parrotfish grazing” from 0.18 to 0.393, more than one state can last."
    assert {"Coral reef", "Macroalgal reef", "Now"} <= {
        mark.text for mark in tab.plot.marks if isinstance(mark, Caption)
    }
    assert not tab.plot.legend.keys
    assert not any(each.isVisible() for each in (tab.points.table, tab.with_multipliers, tab.vary.low))
    tab.points.list.setCurrentIndex(1)
    assert "0.39273" in tab.points.words.text()
    tab.document.set_view({"bifurcations.vary.range": ["coral", "g", 0.5, 0.8]})
    settle()
    assert tab.headline.text().startswith("No threshold")


def test_a_branch_that_the_model_names_by_outcome_changes_its_colour(show):
    tab = show("herbivores", details=False)
    lines = {mark.colour: mark for mark in tab.plot.marks if mark.name.endswith(", stable")}
    assert np.nanmax(lines["coral"].x) == pytest.approx(0.510625, abs=1e-5)
    assert np.nanmin(lines["macroalgae"].x) == pytest.approx(0.330117, abs=1e-5)


def test_a_click_opens_a_branch_and_elsewhere_moves_the_parameter(window, show):
    tab = show("coral")
    diagram = tab.diagram
    tab.plot.picked.emit(0.6, 0.3, None)
    assert (window.session.setup.params["g"], tab.isVisible(), tab.diagram) == (0.6, True, diagram)
    tab.plot.picked.emit(0.5, 0.555, None)
    assert window.session.document.view["tab"] == "explore"
    assert (window.session.setup.params["g"], window.session.setup.start) == (0.5, {"M": 0, "C": 0.56})


def test_cycles_are_drawn_and_opened(window, show, settle):
    tab = show("harvest", vary="K1", **{"vary.range": ["harvest", "K1", 0.45, 0.6]})
    assert {"Range of a stable cycle", "Swings begin (Hopf)"} <= labels(tab)
    assert "Supercritical" in tab.points.words.text()
    tab.shown.chosen.emit("(period)")
    assert tab.picture.nearest(0.48, 155, (0.002, 5)).period == pytest.approx(155.55, rel=0.01)
    tab.plot.picked.emit(0.48, 155.5, None)
    settle()
    assert (window.session.snapshot.fate.end.kind, window.session.setup.until) == ("swings", pytest.approx(930, abs=20))


def test_an_unstable_cycle_is_drawn_has_multipliers_and_opens_as_a_loop(window, show, settle):
    tab = show(BAUTIN, vary="mu", multipliers=True, **{"vary.range": ["bautin", "mu", -0.3, -0.05]})
    assert {"Unstable cycle", "Cycles vanish (fold)"} <= labels(tab)
    assert [row[1:3] for row in tab.points.table.rows] == [["−0.25", "Cycles vanish (fold)"]]
    assert "meets an unstable one" in tab.points.words.text()

    def multipliers():
        return [float(mark.x[0]) for mark in tab.multipliers.plot.marks if isinstance(mark, Points) and len(mark.x)]

    assert multipliers() == pytest.approx([1], abs=1e-4)
    tab.plot.picked.emit(-0.24, -1.0, None)
    settle()
    # The radius squared is 0.6 on the stable cycle and 0.4 on the unstable one, whose multiplier lies beyond the rim.
    assert multipliers() == pytest.approx([math.exp(-0.48 * math.pi), 1.5], abs=1e-4)
    tab.plot.picked.emit(-0.16, 0.2**0.5, None)
    settle()
    (loop,) = (mark for mark in window.tabs.current.phase_plane.marks if mark.label == "Unstable cycle")
    assert (loop.style, np.hypot(loop.x, loop.y)) == ("dash", pytest.approx(0.2**0.5, abs=1e-5))


def test_crowded_markers_move_apart_and_labels_keep_off_curves(qtbot):
    line = Line([0, 1], [0.5, 0.5])
    pins = [Pin(0.5, 0.5, text=str(number)) for number in range(6)]
    callouts, image = (
        Callouts([line], pins, [Caption(0.2, 0.5, "period")]),
        QImage(400, 300, QImage.Format.Format_RGB32),
    )
    with QPainter(image) as painter:
        placed = callouts._lay_out(Canvas(painter, QRectF(image.rect()), (0, 1), (0, 1), Theme()))
    boxes = [QRectF(*(centre - 0.4 * size), *(0.8 * size)) for _, _, centre, size in placed]
    assert len(boxes) == 13 and not any(a.intersects(b) for a, b in itertools.combinations(boxes, 2))
    assert [box.top() < 150 < box.bottom() for box in boxes] == [True] + [False] * 12


def test_the_ramp_can_be_watched_and_owns_up_to_its_trickle(show, settle):
    tab = show("coral", page="ramp")
    assert "hysteresis" in tab.headline.text() and "not part of the model" in said(tab)
    tab.playback.position.setValue(250)
    head = next(mark for mark in tab.plot.marks if mark.label == "The reef")
    assert (head.x, head.y) == pytest.approx((0.4, 0.56), abs=0.01)
    tab.trickle.click()
    settle()
    assert "nothing returns from zero" in said(tab) and "adds" not in said(tab)


def test_a_slider_of_another_parameter_moves_the_thresholds(window, show, settle):
    tab = show("coral")
    window.session.change_setup(lambda setup: setup.with_params({"d": 0.5}))
    settle()
    assert tab.diagram.points[0].at == pytest.approx(0.225)


@pytest.mark.parametrize("page", ["points", "ramp"])
def test_models_without_a_diagram_get_a_plain_message(show, make_model, page):
    show("coral", page=page, show="M")
    assert "has none" in show(make_model({"x": "-x"})).plot.message
    assert "depend on time" in show(make_model({"x": "t - k * x"}, {"k": 1})).plot.message
    tab = show(make_model({"x": "1 + k^2"}, {"k": 1}))
    assert "no equilibrium" in tab.plot.message + said(tab)
    assert "No cycle" in show("coral", show="(period)").plot.message


def test_unusable_settings_are_ignored(show):
    tab = show("coral", vary=[1], show={}, page=7, **{"ramp.length": "long", "vary.range": "all"})
    assert (tab.vary.span[0], tab.picture.shown) == ("g", "C")
