"""Shocks that add and repeat, and relative changes, in both solvers."""

import math

import numpy as np
import pytest

import reefgui
from reefgui import Change, InputError, Shock
from reefgui.models.reader import read_model
from reefgui.solvers.timeline import MAX_EVENTS, Timeline

STILL = read_model(
    """format = 1
[variables]
a = { start = 0.3, cover = true }
b = { start = 0.5, cover = true }
c = { start = 0.6, cover = true }
n = { start = 2, nonnegative = true }
z = 0
[surfaces]
near = ["a", "b"]
far = ["c"]
[parameters]
k = 0
s = 0
[equations]
a = "0"
b = "0"
c = "0"
n = "k"
z = "0"
[noise]
z = "s"
"""
)
in_both_solvers = pytest.mark.parametrize("params", [{}, {"s": 1e-12}], ids=["adaptive", "noisy"])


@in_both_solvers
@pytest.mark.parametrize(
    ("shock", "expected"),
    [
        (Shock(1, "n", 0.5, add=3), 4),
        (Shock(1, "n", add=-5), 0),
        (Shock(1, "z", add=-5), -5),
        (Shock(1, "a", add=0.1), 0.4),
        (Shock(1, "a", add=0.9), 0.5),
        (Shock(1, "a", 0.0, add=0.4), 0.4),
        (Shock(1, "a", 2.0, add=0.1), 0.6),
        (Shock(1, "c", add=0.9), 1),
        (Shock(0, "n", add=1, every=0.1, until=0.3), 6),
        (Shock(0.5, "n", 0.5, every=0.5), 2 / 16),
    ],
)
def test_what_a_shock_leaves(params, shock, expected):
    run = reefgui.simulate(STILL, params, until=2, events=[shock])
    assert run[shock.variable][-1] == pytest.approx(expected, abs=1e-9)
    assert bool(run.warnings) == (shock.scale > 1)


@in_both_solvers
def test_repeats_fall_on_the_samples(params):
    run = reefgui.simulate(STILL, params, until=10.3, every=0.1, events=[Shock(0, "n", add=1, every=0.1)])
    assert run["n"] == pytest.approx(3 + np.arange(104))


@in_both_solvers
def test_a_relative_change_multiplies_the_value_just_before(params):
    events = [Change(0, "k", 4, duration=2), Change(1, "k", 3, relative=True), Change(2, "k", 0.5, 1, relative=True)]
    run = reefgui.simulate(STILL, params, until=4, events=events[::-1], dt=0.001)
    assert run["n"][-1] == pytest.approx(2 + 1 + 6 + 4.5 + 3, abs=1e-5)


def test_an_addition_takes_only_what_a_conserved_total_can_give():
    run = reefgui.simulate("turf-delay", until=5, every=5, events=[Shock(5, "C", add=1)])
    plain = reefgui.simulate("turf-delay", until=5, every=5)
    assert (run["T"][-1], run["G"][-1]) == pytest.approx((0, plain["G"][-1]))
    assert run["C"][-1] == pytest.approx(plain["C"][-1] + plain["T"][-1])


@pytest.mark.parametrize(
    ("shock", "cause"),
    [
        (Shock(1, "C", add=math.nan), "addition to C"),
        (Shock(1, "C", every=0), "greater than zero"),
        (Shock(1, "C", until=3), "needs the interval"),
        (Shock(2, "C", every=1, until=1), "cannot end at"),
        (Shock(1, "C", every=1e-9), "limit is 200,000"),
        (Shock(1, "C", every=1e-300), "cannot repeat as often"),
    ],
)
def test_bad_shocks(shock, cause):
    with pytest.raises(InputError, match=cause):
        reefgui.simulate("coral", events=[shock])


def test_the_most_events():
    events = [Change(k / 1000, "k", k % 2) for k in range(MAX_EVENTS)]
    assert reefgui.simulate(STILL, until=20, events=events)["n"][-1] == pytest.approx(12)
    with pytest.raises(InputError, match="20,001 events"):
        reefgui.simulate(STILL, events=[*events, Shock(1, "n", 0.5)])


def test_the_order_of_adding_does_not_matter():
    random = np.random.default_rng(1)
    events = [Change(*random.uniform(0, 9, 1), "k", *random.uniform(0.5, 2, 2), k % 3 == 0) for k in range(40)]
    timeline, times = Timeline(STILL, {"k": 1, "s": 0}), np.linspace(0, 12, 97)
    for event in events:
        timeline.add(event)
    for event in events[30:]:
        timeline.remove(event)
    at_once = Timeline(STILL, {"k": 1, "s": 0}, events[:30])
    assert timeline.corners() == at_once.corners()
    assert timeline.changing_params(times)["k"].tolist() == [at_once.params_at(time)["k"] for time in times]


def test_a_change_echoes_where_a_moving_delay_reaches_it():
    model = reefgui.load_model("turf-delay")
    timeline = Timeline(model, model.defaults | {"tau": 1}, [Change(1, "g", 0.1), Change(1.5, "tau", 3, duration=4)])
    # t − (1 + (t − 1.5) / 2) = 1
    assert timeline.corners() == pytest.approx([1, 1.5, 2.5, 5.5])


def test_a_narrow_pulse_is_found_where_a_change_has_moved_it():
    model = read_model(
        'format = 1\n[variables]\nx = 0\n[parameters]\nonset = 5\n[equations]\nx = "(t > onset) * (t < onset + 0.001)"'
    )
    assert reefgui.simulate(model, events=[Change(1, "onset", 31.7)])["x"][-1] == pytest.approx(0.001)
    sim = reefgui.Simulation(model)
    sim.advance_to(1)
    sim.add(Change(1, "onset", 11.7))
    sim.advance_to(50)
    assert sim.state["x"] == pytest.approx(0.001)
