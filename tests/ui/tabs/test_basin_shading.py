import threading

import pytest

from reefgui import load_model
from reefgui.project.setup import Setup
from reefgui.ui.models.explore import basin_watch
from reefgui.ui.models.explore.basin_jobs import stream_pictures
from reefgui.ui.plots.legend import keys_of
from reefgui.ui.plots.marks import Text


def legend(tab):
    """As a printed figure has it."""
    return [key.label for key in keys_of(tab.phase_plane.marks)]


def test_the_plane_names_each_basin_with_its_share(window):
    plane = window.tabs.current.phase_plane
    assert {"Coral reef", "Macroalgal\nreef", "Tipping line"} <= {m.text for m in plane.marks if isinstance(m, Text)}
    assert not plane.legend.keys
    window.session.set_details(True)
    assert len(plane.legend.keys) <= 5
    labels = legend(window.tabs.current)
    assert {"Macroalgal reef: 47 %", "Coral reef: 53 %", "Tipping line", "After tipping"} <= set(labels)


def test_an_old_shading_turns_grey_unless_a_new_one_comes_soon(window, settle, qtbot, monkeypatch):
    tab, released = window.tabs.current, threading.Event()

    def held_back(*arguments):
        while not released.wait(0.01):
            yield None
        yield from stream_pictures(*arguments)

    monkeypatch.setattr(basin_watch, "stream_pictures", held_back)
    window.session.change_setup(lambda setup: setup.with_params({"g": 0.5}))
    assert tab.basins.picture is None
    qtbot.waitUntil(lambda: "Tipping line" not in legend(tab))
    assert not any("region" in mark.columns() for mark in tab.phase_plane.marks)
    released.set()
    settle()
    assert "Coral reef: 100 %" in legend(tab)


def test_a_quick_return_to_the_old_settings_shades_again(window, settle):
    for grazing in (0.5, 0.3):
        window.session.change_setup(lambda setup, grazing=grazing: setup.with_params({"g": grazing}))
    settle()
    assert "Coral reef: 53 %" in legend(window.tabs.current)
    assert window.tabs.current.basins.margin


def test_moving_the_start_keeps_the_shading_and_renews_the_margin(window, settle):
    basins = window.tabs.current.basins
    picture = basins.picture
    assert basins.margin.startswith("A rise of “Coral” (35.6 % instead of 20 %) would tip")
    window.session.change_setup(lambda setup: setup.with_start({"M": 0.2, "C": 0.5}))
    assert not basins.margin
    settle()
    assert basins.picture is picture
    assert basins.margin.startswith("Losing 65 % of “Coral”")


def test_the_switch_removes_and_restores_the_shading(window, settle):
    window.session.set_details(True)
    tab = window.tabs.current
    for wanted in (False, True):
        tab.run_bar.basins.click()
        settle()
        assert window.session.document.view["explore.basins"] is wanted
        assert ("Tipping line" in legend(tab)) is wanted


@pytest.mark.parametrize(("model", "words"), [("coral-delay", "an unchanging past"), ("harvest", "Parrotfish = 0.3")])
def test_it_says_what_the_shading_assumes(window, settle, model, words):
    window.session.document.set_setup(Setup.of(load_model(model)))
    settle()
    assert words in window.tabs.current.basins.scope()


def test_models_of_one_variable_or_with_seasons(window, settle, make_model):
    tab, document = window.tabs.current, window.session.document
    document.set_setup(Setup.of(make_model({"x": "x * (1 - x) * (x - 0.3)"}, x="start = 0.6, min = 0, max = 1")))
    settle()
    assert {"All at zero: 30 %", "Tipping line"} <= set(legend(tab))
    assert tab.basins.margin == "Losing 50 % of “x” (from 0.6 to 0.3) tips this start to “all at zero”."
    window.grab()
    document.set_setup(Setup.of(make_model({"x": "sin(t) - x"})))
    settle()
    assert "Seasonal cycle, x present: 100 %" in legend(tab)
    document.set_setup(Setup.of(make_model({"x": "step(t - 3) - x"})))
    settle()
    assert "depend on time" in tab.basins.scope()
    assert not tab.problem()
