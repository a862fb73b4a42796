"""A run that is steered as it goes, against closed forms and against `simulate`."""

import math
from dataclasses import replace

import numpy as np
import pytest

import reefgui
from reefgui import Change, InputError, Shock, Simulation, Trigger
from reefgui.analysis.simulation import build_problem
from reefgui.base.streams import final
from reefgui.models.reader import read_model
from reefgui.solvers.adaptive.driver import integrate
from reefgui.solvers.steered import SteeredRun


def model_of(variables, parameters, equations, more=""):
    return read_model(
        f"format = 1\nuntil = 10\n[variables]\n{variables}\n"
        f"[parameters]\n{parameters}\n[equations]\n{equations}\n{more}"
    )


DECAY = model_of("x = { start = 1, nonnegative = true }", "k = 0.5", 'x = "-k * x"')
CHAOS = model_of("x = 1.2", "tau = 17", 'x = "0.2 * x(t - tau) / (1 + x(t - tau)^10) - 0.1 * x"')
STIFF = model_of("x = 1\ny = 0.3", "g = 0.3", 'x = "1e6 * (y - x)"\ny = "g - x * y"')
SLIDING = model_of("y = 0.1", "g = 0.3", 'y = "g - 0.6 * (y > 0.5)"')
SEASONS = model_of("y = 0.3", "g = 0.3", 'y = "g * (1 + sin(2 * pi * t)) - y"', '[noise]\ny = "0.2 * y"')
CASES = {
    "coral": "C",
    "coral-delay": "C",
    "coral-noise": "C",
    "turf-delay": "C",
    STIFF: "y",
    SLIDING: "y",
    SEASONS: "y",
}


def steered(model, **options):
    return SteeredRun(build_problem(model, **options), every=0.05, rtol=1e-8, seed=1, dt=None)


def test_steering_follows_the_closed_form():
    sim = Simulation(DECAY, every=0.1)
    sim.advance_to(2)
    sim.add(Shock(2, "x", 0.5, add=1))
    assert sim.state["x"] == sim.run["x"][-1] == pytest.approx(1 + 0.5 * math.exp(-1))
    sim.add(Change(3, "k", 2, relative=True))
    sim.advance_to(5)
    assert sim.state["x"] == pytest.approx((1 + 0.5 * math.exp(-1)) * math.exp(-0.5 - 2), rel=1e-7)
    assert sim.run.t.tolist() == [k / 10 for k in range(51)]


@pytest.mark.parametrize("model", CASES, ids=str)
def test_random_steering_replays_and_leaves_the_past_alone(model):
    random = np.random.default_rng(3)
    sim = Simulation(model, every=0.1, seed=5)
    parameters = reefgui.load_model(model).parameters
    for _ in range(60):
        before = sim.run
        sim.advance_to(sim.time + random.choice([0.0, 0.003, 0.1, random.uniform(0, 2)]))
        when = sim.time + random.choice([0, 0, 0.37])
        choice = random.integers(7)
        if choice == 0:
            sim.add(Shock(when, CASES[model], random.uniform(0.5, 1), add=random.uniform(0, 0.1)))
        elif choice == 1:
            sim.add(Shock(when, CASES[model], 0.95, every=0.7, until=when + 3))
        elif choice == 2:
            sim.add(Change(when, "g", random.uniform(0.1, 0.4), random.choice([0, 1.3])))
        elif choice == 3 and "tau" in parameters:
            sim.add(Change(when, "tau", random.uniform(0.2, 1.5), random.choice([0, 0.9])))
        elif choice == 4:
            sim.rewind_to(max(0, sim.time - random.uniform(0, 1)))
        shared = min(len(before.t), len(sim.run.t)) - 1
        assert np.array_equal(before.states[:, :shared], sim.run.states[:, :shared])
    replay = reefgui.simulate(model, until=sim.time, every=0.1, seed=5, dt=sim.dt, events=sim.events)
    assert sim.time > 10
    assert np.array_equal(replay.t, sim.run.t)
    assert sim.run.states == pytest.approx(replay.states, abs=2e-6)


def test_pauses_do_not_show_even_in_chaos():
    whole, pieces = Simulation(CHAOS, every=1), Simulation(CHAOS, every=1)
    whole.advance_to(5000)
    for time in [*np.sort(np.random.default_rng(0).uniform(0, 5000, 100)), 5000]:
        pieces.advance_to(time)
    assert pieces.state == whole.state
    at_3000 = whole.run["x"][3000]
    pieces.rewind_to(3000)
    assert pieces.state["x"] == pytest.approx(at_3000, abs=1e-7)


def test_samples_between_noisy_steps_do_not_depend_on_pauses():
    sim = Simulation("coral-noise", every=0.01, dt=0.07)
    for time in np.arange(1, 71) * 0.1:
        sim.advance_to(time)
    assert sim.run["M"] == pytest.approx(reefgui.simulate("coral-noise", until=7, every=0.01, dt=0.07)["M"], abs=1e-12)


@pytest.mark.parametrize(
    ("model", "params", "event"),
    [
        ("coral-delay", {}, Change(60, "tau", 40)),
        ("coral-noise", {}, Change(60, "tau", 40)),
        ("coral-noise", {"beta": 0}, Change(60, "beta", 0.3)),
        ("coral", {}, Trigger(60, "M", 0.5, "M", 0.7)),
    ],
)
def test_an_event_that_needs_another_solver_or_more_history(model, params, event):
    sim = Simulation(model, params, every=1)
    sim.advance_to(60)
    past = sim.run["M"][:-1]
    sim.add(event)
    sim.add(Change(61, "g", 0.15))
    sim.advance_to(80)
    replay = reefgui.simulate(model, params, until=80, every=1, dt=sim.dt, events=sim.events)
    assert np.array_equal(sim.run["M"][:60], past)
    assert sim.run["M"][61:] == pytest.approx(replay["M"][61:], abs=1e-6)


def test_rewinding_forgets_later_events_only():
    sim = Simulation(DECAY, events=[Shock(1, "x", 0.5), Shock(2, "x", 0.5), Shock(3, "x", 0.5)])
    sim.advance_to(200)
    sim.rewind_to(2)
    assert [event.time for event in sim.events] == [1, 2]
    assert (sim.time, sim.run.t[-1], sim.state["x"]) == (2, 2, pytest.approx(0.25 * math.exp(-1)))
    sim.rewind_to(0)
    assert (sim.events, sim.state, sim.run.t.tolist()) == ([], {"x": 1}, [0])


@pytest.mark.parametrize(
    ("misuse", "cause"),
    [
        (lambda sim: sim.add(Shock(1, "C", 0.5)), "lies in its past"),
        (lambda sim: sim.add(Change(3, "tau", -1, relative=True)), "delay cannot be negative"),
        (lambda sim: sim.add(Shock(3, "coral", 0.5)), "Unknown variable"),
        (lambda sim: sim.add((3, "C", 0.5)), "must be a Shock"),
        (lambda sim: sim.advance_to(1), "Rewind it instead"),
        (lambda sim: sim.advance_to(math.nan), "finite number"),
        (lambda sim: sim.advance_to(1e12), "samples"),
        (lambda sim: sim.rewind_to(3), "cannot be rewound"),
        (lambda sim: sim.rewind_to(-1), "cannot be rewound"),
    ],
)
def test_bad_input_changes_nothing(misuse, cause):
    sim = Simulation("coral-delay")
    sim.advance_to(2)
    with pytest.raises(InputError, match=cause):
        misuse(sim)
    assert (sim.time, sim.events) == (2, [])
    sim.advance_to(5)
    assert sim.state["C"] == pytest.approx(reefgui.simulate("coral-delay", until=5)["C"][-1], abs=1e-7)


def test_a_run_that_fails_stays_there_until_it_is_rewound():
    sim = Simulation(DECAY, events=[Change(1, "k", -100)])
    sim.advance_to(20)
    sim.advance_to(30)
    assert "blows up" in sim.run.failure
    assert sim.time == sim.run.t[-1] == pytest.approx(5.6, abs=0.05)
    sim.rewind_to(0.5)
    sim.advance_to(4)
    assert (sim.run.failure, sim.state["x"]) == (None, pytest.approx(math.exp(-2)))


@pytest.mark.parametrize("model", ["coral-delay", "coral-noise"])
def test_stopping_at_zero(model):
    options = {"params": {"g": 0.5}, "start": {"M": 0.3, "C": 0.3}, "at_zero": "stop", "every": 0.1}
    sim = Simulation(model, **options)
    for time in range(1, 21):
        sim.advance_to(time)
    replay = reefgui.simulate(model, until=20, dt=sim.dt, **options)
    assert sim.time < 20
    assert sim.run.t == pytest.approx(replay.t)
    assert sim.run.reached_zero == pytest.approx(replay.reached_zero)


def test_the_forecast_goes_on_from_the_real_history():
    run = steered("coral-delay", params={"tau": 3, "g": 0.25}, events=[Shock(9, "M", 0.7), Change(15, "g", 0.2, 2)])
    run.advance_to(10)
    forecast = run.forecast(20)
    problem = run.ahead()
    run.advance_to(20)
    assert forecast.states == pytest.approx(run.samples(10).states, abs=1e-5)
    later = final(integrate(replace(problem, times=np.array([10.0, 20.0])), 1e-8))
    assert later["M"][-1] == pytest.approx(run.state["M"], abs=1e-7)


def test_the_forecast_of_a_noisy_run_is_that_run_with_the_noise_turned_off():
    run = steered("coral-noise", params={"tau": 2, "g": 0.25}, events=[Shock(29.5, "M", 0.7)])
    run.advance_to(30)
    forecast = run.forecast(40)
    run.add(Change(30, "beta", 0))
    run.advance_to(40)
    assert forecast.states == pytest.approx(run.samples(30).states, abs=2e-3)
