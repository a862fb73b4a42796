"""What is played by hand can be kept, and replays to the same run."""

from pathlib import Path

import numpy as np
import pytest

import reefgui
from reefgui.models.reader import read_model
from reefgui.project.live_run import LiveRun
from reefgui.project.project_file import read_project, write_project
from reefgui.project.running import simulate_setup
from reefgui.project.scenario import RunSettings, Scenario
from reefgui.project.setup import Setup


def drag(live, name, to, frames):
    """As a hand does: slowly at both ends, and by whole steps of the slider."""
    parameter, start = live.setup.model.parameters[name], live.sliders[name]
    notch = (parameter.max - parameter.min) / 400
    for share in (1 - np.cos(np.linspace(0, np.pi, frames))) / 2:
        live.steer(name, to - round((1 - share) * (to - start) / notch) * notch)
        play(live, 1)


def play(live, frames):
    for _ in range(frames):
        live.advance_to(live.time + live.setup.model.until / 625)


@pytest.mark.parametrize("model", reefgui.list_models(), ids=lambda model: model.id)
def test_a_drag_is_a_few_ramps_that_replay_to_the_same_run(model):
    live = LiveRun(Setup.of(model))
    parameter = next(each for each in model.parameters.values() if each.main)
    target = parameter.min + 0.6 * (parameter.max - parameter.min)
    play(live, 20)
    drag(live, parameter.name, target, 120)
    play(live, 50)
    assert live.params[parameter.name] == live.sliders[parameter.name] == pytest.approx(target)
    assert len(live.events) <= 6
    live.add(model.actions[0].shocks_at(live.time))
    play(live, 50)
    replay = simulate_setup(live.kept("Mine").replayed_on(Setup.of(model)), None, None, every=model.until / 1000)
    assert live.recent().states == pytest.approx(replay.states, abs=1e-6)


def test_moves_during_a_pause_are_one_step():
    live = LiveRun(Setup.of(reefgui.load_model("coral")))
    live.advance_to(5)
    for value in (0.2, 0.1, 0.15):
        live.steer("g", value, playing=False)
    assert live.events == (reefgui.Change(5, "g", 0.15),)
    live.advance_to(6)
    times, values = live.param_track("g", 4)
    assert (times.tolist(), values.tolist()) == (pytest.approx([4, 5, 5, 6]), [0.3, 0.3, 0.15, 0.15])


def test_the_future_is_kept_until_something_else_is_tried():
    model = reefgui.load_model("coral-noise")
    planned = reefgui.Shock(8, "C", 0.5)
    live = LiveRun(Scenario("Storm", (planned,)).applied_to(Setup.of(model)))
    drag(live, "g", 0.1, 200)
    play(live, 60)
    end, state, events = live.time, live.state, live.events
    live.rewind_to(3)
    live.rewind_to(6)
    live.rewind_to(end + 1)
    assert (live.time, live.state, live.events) == (end, pytest.approx(state, abs=1e-12), events)
    live.rewind_to(6)
    grazing = live.params["g"]
    live.advance_to(7)
    assert (live.furthest, live.params["g"], live.events[-1]) == (7, grazing, planned)
    assert 0.1 < grazing < 0.3


def test_a_long_run_is_read_thinned():
    live = LiveRun(Setup.of(reefgui.load_model("coral")))
    live.advance_to(2000)
    assert live.recent(1990).t == pytest.approx(np.linspace(1990, 2000, 201))
    assert 250 < len(live.recent(most=500).t) <= 502


def test_the_frozen_sample_replays_the_noisy_run_that_was_kept(tmp_path):
    path = Path(__file__).parents[1] / "data" / "project-steered.reef"
    project = read_project(path)
    events = (reefgui.Shock(1.234, "x", 0.5, 1, 1, 4), reefgui.Change(2, "k", 2, 1, relative=True))
    settings = RunSettings({"k": 0.2}, {"x": 2}, until=5.5, seed=7, dt=0.002)
    assert (project.content.scenarios, project.content.setup.dt) == ((Scenario("Kept", events, settings),), 0.002)
    write_project(tmp_path / "again.reef", project)
    # Where the live run stood when it was kept.
    assert reefgui.simulate_project(tmp_path / "again.reef", scenario="Kept")["x"][-1] == pytest.approx(0.56389236)


def test_a_kept_run_with_seasons_and_noise_replays_at_any_length():
    model = read_model('format = 1\n[variables]\nx = 1\n[equations]\nx = "sin(2 * pi * t) - x"\n[noise]\nx = "0.3"')
    live = LiveRun(Setup.of(model))
    live.advance_to(333.33)
    replay = simulate_setup(live.kept("Long").replayed_on(Setup.of(model)), None, None)
    assert replay["x"][-1] == pytest.approx(live.state["x"], abs=1e-9)
