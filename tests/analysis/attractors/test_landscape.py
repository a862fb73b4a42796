"""The one judge, as each of its users reports it."""

import math
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import reefgui
from reefgui.analysis.attractors.landscape import Landscape
from reefgui.analysis.resilience.basins import stream_basins
from reefgui.base.streams import final
from reefgui.project.setup import Setup
from reefgui.project.snapshot import stream_snapshot
from reefgui.reports.verdict import verdict


def textbook(name):
    return reefgui.load_model(Path(__file__).parents[2] / "data" / "textbook" / f"{name}.toml")


def headline(model, **changes):
    return verdict(final(stream_snapshot(replace(Setup.of(model), **changes), (), None)))


def shares(model):
    basins = final(stream_basins(Landscape(model, model.defaults), model.variable_names[:2], cells=20))
    return {end.label: share for end, share in zip(basins.destinations, basins.shares, strict=True)}


def test_a_trough_below_the_smallest_number_is_followed():
    model = textbook("long_lag")
    assert "keeps swinging" in headline(model)
    assert reefgui.cycle(model).period == pytest.approx(156.805, abs=1e-3)


def test_a_population_lost_to_underflow_in_a_scenario_is_not_called_extinct():
    model = textbook("with_catch")
    events = (reefgui.Change(0, "h", 9), reefgui.Change(200, "h", 0.3))
    assert "cannot be told" in headline(model, events=events)
    assert "leads to “all at zero”" in headline(model, events=events[:1])


def test_balancing_on_a_saddle_is_not_rest(make_model):
    model = make_model({"x": "x*(1 - x - 2*y)", "y": "y*(1 - y - 2*x)"})
    assert "cannot be told" in headline(model)
    assert reefgui.cycle(model).kind == "undecided"
    assert reefgui.cycle(model, start={"x": 1.001}).state == pytest.approx({"x": 1, "y": 0})


def test_undecided_is_never_worded_as_no_change(make_model):
    result = reefgui.threshold(make_model({"x": "a + 1/(1 + x^2)"}, {"a": 1}), vary=("a", 1, 2))
    assert (result.at, "cannot be ruled out" in result.reason) == (None, True)
    assert "from 1 to 2" in result.warnings[0]


def test_an_accumulator_hides_nothing():
    model = textbook("with_catch")
    # From half of 0.7 to within 0.1 % of it, along the logistic curve.
    assert reefgui.recover(model, scale={"x": 0.5}).time == pytest.approx(math.log(999) / 0.7)
    assert reefgui.sensitivity(model, of="x").indices == pytest.approx({"h": -3 / 7})
    assert math.isnan(reefgui.equilibria(model)[-1].state["Y"])


def test_a_total_is_that_of_the_start_and_of_the_last_shock():
    model = textbook("sirs")
    assert reefgui.equilibria(model, start={"S": 0.6})[-1].state["I"] == pytest.approx(0.01)
    assert "S = 0.5, I = 0.01," in headline(model, events=(reefgui.Shock(0, "S", 0.6 / 0.99),))
    assert "changes a total" in reefgui.recover(model, scale={"I": 0.5}).reason
    # The disease dies out where S + I < 0.5.
    assert shares(model)["S only"] == pytest.approx(1 / 8, abs=0.02)


def test_rest_on_a_switch_is_a_state_like_any_other():
    model = textbook("fishing_ban")
    assert reefgui.sensitivity(model, of="x").indices == pytest.approx({"h": 0, "T": 1})
    assert reefgui.recover(model, scale={"x": 0.5}).time == pytest.approx(math.log(4 * 0.3996 / 0.6004), rel=1e-5)
    chart = reefgui.stability_map(model, ("h", 0.1, 0.245, 2), ("T", 0.4, 0.4, 1))
    assert [chart.regions[cell].stable for cell in chart.cells[0]] == [["x"], ["x", "x"]]


def test_seasons_have_an_outcome_and_basins(make_model):
    assert "seasonal cycle" in headline(textbook("seasonal_stock"))
    assert reefgui.cycle(textbook("seasonal_stock")).multipliers == pytest.approx([math.exp(-0.8)], rel=1e-4)
    # y = x − sin(2πt)/10 obeys an Allee equation without seasons.
    y = "(x - sin(2*pi*t)/10)"
    model = make_model({"x": f"pi/5*cos(2*pi*t) + {y}*({y} - 0.3)*(1 - {y})"}, x="start = 0.5, min = 0, max = 1")
    assert list(shares(model).values()) == pytest.approx([0.3, 0.7])


def test_a_forcing_that_never_repeats_is_waited_out(make_model):
    model = make_model({"x": "x*(1 - x) - 0.3*x*step(t - 4000)"})
    assert "“x = 0.7” in about 4,000" in headline(model)


def test_a_power_far_under_one_moves_no_threshold():
    model = textbook("theta_logistic")
    assert [each.state["N"] for each in reefgui.equilibria(model, {"theta": 0.1, "h": 0.99})] == pytest.approx(
        [0, 1e-20], abs=1e-26
    )
    assert reefgui.threshold(model, {"theta": 0.1}, vary=("h", 0, 1.9)).at == pytest.approx(1, abs=1e-6)


def test_states_at_both_ends_of_the_scale(make_model):
    model = make_model({"n": "n*(n/A - 1)*(1 - n/K)"}, {"A": 1e-9, "K": 1e9}, n="start = 1e-3, nonnegative = true")
    assert [each.state["n"] for each in reefgui.equilibria(model)] == pytest.approx([0, 1e-9, 1e9], abs=1e-15)
    assert reefgui.threshold(model, {"A": 0.002}, vary=("A", 1e-4, 1e3)).at == pytest.approx(1e-3, rel=1e-5)


def test_a_map_keeps_every_stable_state_of_coupled_patches():
    chart = reefgui.stability_map(textbook("five_patches"), ("D", 0.001, 0.004, 3), ("A", 0.3, 0.5, 2))
    assert np.array([len(region.stable) for region in chart.regions])[chart.cells].tolist() == [[32] * 3] * 2
