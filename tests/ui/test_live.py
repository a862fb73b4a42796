"""The live run in the real window."""

import numpy as np
import pytest
from PIL import Image
from PySide6.QtCore import QPoint, Qt

from reefgui import Change, Shock, load_model, simulate
from reefgui.project.setup import Setup
from reefgui.ui.models.explore.animation import AnimationJob
from reefgui.ui.plots.seabed import Fish, Seabed
from tests.ui.test_window import click_at, mark


@pytest.fixture
def go_to(window, settle):
    def go(time):
        window.session.live.go_to(time)
        settle()
        return window.session.live.frame

    return go


def set_grazing(window, qtbot, value):
    slider = window.model_side.values_panel.rows["g"].slider
    place = QPoint(round(slider.pixel_of(value)), slider.height() // 2)
    qtbot.mouseClick(slider, Qt.MouseButton.LeftButton, pos=place)


def test_a_collapsed_reef_stays_so_until_rescued_and_is_kept_as_it_ran(window, qtbot, settle, go_to):
    session, tab = window.session, window.tabs.current
    session.change_setup(lambda setup: setup.with_start({"M": 0.1, "C": 0.5}))
    origin = session.setup
    before = go_to(10).past["C"]
    assert tab.headline.text() == "Year 10: the reef is heading for “coral reef”."
    set_grazing(window, qtbot, 0.05)
    go_to(60)
    set_grazing(window, qtbot, 0.3)
    frame = go_to(100)
    assert tab.headline.text() == "Year 100: the reef has settled as “macroalgal reef”."
    assert "“Coral reef” can also last" in tab.headline.line.text()
    np.testing.assert_array_equal(session.live.frame.past.t[:1], [0])
    assert np.interp(10, frame.past.t, frame.past["C"]) == pytest.approx(before[-1], abs=1e-9)
    for name in ("weed", "plant", "plant"):
        window.model_side.actions_panel.buttons[name].click()
    go_to(101)
    assert tab.headline.text() == "Year 101: the reef has tipped, and is heading for “coral reef”."
    end = go_to(140).past.states[:, -1]
    assert session.document.setup is origin
    tab.transport.keep.click()
    settle()
    assert not session.live.active and session.document.content.scenario.name == "My run"
    assert session.snapshot.run.t[-1] == 140
    np.testing.assert_allclose(session.snapshot.run.states[:, -1], end, atol=1e-6)


def test_play_streams_and_a_drag_leaves_the_past_alone(window, qtbot, settle):
    live, tab = window.session.live, window.tabs.current
    panel = window.model_side.values_panel
    assert "whole run" in panel.mode.text()
    tab.transport.play.click()
    qtbot.waitUntil(lambda: live.frame is not None and live.frame.time > 1, timeout=60_000)
    assert "from now on" in panel.mode.text()
    past = live.frame.past
    set_grazing(window, qtbot, 0.6)
    qtbot.waitUntil(lambda: live.frame.course[1][-1:].round(2).tolist() == [0.6], timeout=60_000)
    tab.transport.play.click()
    settle()
    count = len(past.t) - 1
    np.testing.assert_array_equal(live.frame.past.states[:, :count], past.states[:, :count])
    assert "coral reef" in tab.headline.text()
    assert [name.title for name in tab.basins.picture.shading.names] == ["Coral reef"]
    tab.transport.restart.click()
    settle()
    assert window.session.setup.params["g"] == 0.3 and "This start leads" in tab.headline.text()


def test_the_dotted_line_is_what_follows_and_dragging_back_restores_the_sliders(window, qtbot, go_to):
    session, tab = window.session, window.tabs.current
    go_to(10)
    session.change_setup(lambda setup: setup.with_params({"g": 0.5}))
    window.model_side.actions_panel.buttons["hurricane"].click()
    go_to(20)
    dotted = mark(tab.time_series, "Coral")
    expected = simulate("coral", until=dotted.x[-1], events=[Change(10, "g", 0.5), Shock(10, "C", 0.4)])
    assert (dotted.x[0], dotted.y[-1]) == (20, pytest.approx(expected["C"][-1], abs=1e-5))
    assert not go_to(5).jolts and session.setup.params["g"] == 0.3
    assert go_to(15).jolts and session.setup.params["g"] == 0.5
    go_to(5)
    tab.transport.step.click()
    assert not go_to(15).jolts and session.setup.params["g"] == 0.3


def test_the_map_follows_a_live_run_and_a_click_on_the_plane_moves_it(window, qtbot, settle, go_to):
    go_to(10)
    click_at(qtbot, window.tabs.current.phase_plane, 0.1, 0.6)
    settle()
    assert window.session.live.frame.past.states[:, -1] == pytest.approx([0.1, 0.6], abs=0.01)
    window.session.document.set_view({"tab": "stability_map"})
    window.session.change_setup(lambda setup: setup.with_params({"g": 0.45}))
    settle()
    (star,) = (each for each in window.tabs.current.plot.marks if getattr(each, "shape", "") == "star")
    assert (star.x, window.session.document.setup.params["g"]) == (0.45, 0.3)


def test_with_a_delay_the_headline_follows_the_real_past(window, go_to):
    """Two runs that stand at one point with different pasts end apart, as long runs confirm."""
    model, params, place = load_model("coral-delay"), {"g": 0.3, "tau": 0.7}, {"M": 0.2, "C": 0.2}
    ends = []
    for start in ({"M": 0.6, "C": 0.02}, {"M": 0.02, "C": 0.5}):
        window.session.document.set_setup(Setup.of(model).with_params(params).with_start(start))
        go_to(1)
        window.session.live.move_to(place)
        go_to(1)
        shocks = [Shock(1, name, 0) for name in place] + [Shock(1, name, add=value) for name, value in place.items()]
        run = simulate(model, params, start, until=500, events=shocks)
        ends.append("“coral reef”" if run["C"][-1] > 0.5 else "“macroalgal reef”")
        assert ends[-1] in window.tabs.current.headline.text()
    assert len(set(ends)) == 2


def test_another_model_or_project_ends_the_run(window, settle, go_to):
    document, live = window.session.document, window.session.live
    for change in (
        lambda: document.load(document.content, {}),
        lambda: document.set_setup(Setup.of(load_model("refuge"))),
    ):
        go_to(5)
        change()
        assert not live.active
    settle()
    assert not window.tabs.current.problem()


@pytest.mark.parametrize(("model", "seabeds", "shoals"), [("herbivores", 1, 1), ("two-reefs", 2, 0), ("refuge", 0, 0)])
def test_each_surface_has_a_seabed_with_its_covers(window, go_to, model, seabeds, shoals):
    window.session.document.set_setup(Setup.of(load_model(model)))
    frame = go_to(3)
    marks = window.tabs.current.picture.plot.marks
    drawn = [each for each in marks if isinstance(each, Seabed)]
    assert (len(drawn), sum(isinstance(each, Fish) for each in marks)) == (seabeds, shoals)
    for seabed, surface in zip(drawn, load_model(model).surfaces, strict=True):
        shares = [share for _, share in seabed.covers]
        assert shares[: len(surface.covers)] == pytest.approx([frame.past[n][-1] for n in surface.covers], abs=5e-4)
    assert not window.tabs.current.problem()


def test_a_run_exports_as_an_animation(window, qtbot, tmp_path):
    tab, path = window.tabs.current, tmp_path / "run.gif"
    AnimationJob(window, window.session.snapshot, tab.time_series.figure(), path)
    qtbot.waitUntil(path.exists, timeout=120_000)
    with Image.open(path) as gif:
        coral = []
        for index in (0, gif.n_frames - 1):
            gif.seek(index)
            red, green, _ = np.moveaxis(np.asarray(gif.convert("RGB"), int)[:, : gif.width // 2], -1, 0)
            coral.append((red > green + 60).mean())
        assert gif.n_frames > 50 and coral[0] > 0.1 and coral[1] < 0.01


def test_two_states_with_the_same_species_are_told_apart(window, go_to):
    window.session.document.set_setup(Setup.of(load_model("herbivores")).with_params({"f": 0.45}))
    go_to(10)
    window.session.live.move_to({"C": 0.05, "M": 0.8})
    go_to(11)
    headline = window.tabs.current.headline
    assert headline.text() == "Time 11: the reef has tipped, and is heading for “macroalgal reef”."
    assert headline.line.text().startswith("“Coral reef” can also last")
