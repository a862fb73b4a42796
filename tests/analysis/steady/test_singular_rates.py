"""Rates with a pole, with 0/0, or with a steep sigmoid. The answers are closed forms or come from SciPy."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import brentq
from scipy.special import expit

import reefgui

UNIT = "start = 0.4, min = 0, max = 1"
WIDE = "start = 0.4, min = 0, max = 4"


def by_name(model, params=None):
    found = reefgui.equilibria(model, params)
    assert len({each.name for each in found}) == len(found)
    return {each.name: each for each in found}


@pytest.mark.parametrize("ratio", ["P/C", "safediv(P, C)", "P/(3*C)", "P/C^2", "P/sqrt(C)"])
def test_fish_follow_their_coral_down(make_model, ratio):
    """The coral has an Allee effect, so beside zero it shrinks at the rate 0.3 whatever the fish do."""
    model = make_model({"C": "C*(C - 0.3)*(0.9 - C)/0.9", "P": f"2*P*(1 - {ratio}) - 0.5*P"}, C=UNIT, P=WIDE)
    found = reefgui.equilibria(model)
    assert [round(each.state["C"], 9) for each in found] == [0, 0.3, 0.9, 0.3, 0.9]
    assert [each.stability for each in found] == ["stable", "unstable", "unstable", "unstable", "stable"]
    assert found[0].state["P"] == 0
    assert found[0].roots[0] == pytest.approx(-0.3)


def test_a_chain_of_capacities_is_as_stable_as_its_base(make_model):
    rates = {"x": "x*(r - x)", "y": "y*(1 - y/x)", "z": "0.5*z*(1 - z/y)"}
    model = make_model(rates, {"r": 0.5}, x=UNIT, y=UNIT, z=UNIT)
    assert by_name(model)["zero"].stability == "unstable"
    assert {name: each.stability for name, each in by_name(model, {"r": -0.2}).items()} == {"zero": "stable"}
    (point,) = [
        each for each in reefgui.bifurcations(model, ("r", -0.5, 0.8), cycles=False).points if each.changes_stability
    ]
    assert point.at == pytest.approx(0, abs=1e-6)


def test_a_state_that_attracts_from_some_directions_only_is_not_called_stable_or_unstable(make_model):
    model = make_model({"x": "x*(1 - x) - 1.5*x*y/(x + y)", "y": "y*(x/(x + y) - 0.3)"}, x=WIDE, y=WIDE)
    assert by_name(model)["zero"].stability == "undetermined"


def test_a_state_is_found_where_a_present_variable_has_no_rate(make_model):
    rates = {"N": "1 - N - S*I/(S + I)", "S": "S*(N - 2)", "I": "I*(S/(S + I) - 3)"}
    (found,) = reefgui.equilibria(make_model(rates, N=WIDE, S=UNIT, I=UNIT))
    assert found.state == {"N": 1, "S": 0, "I": 0}
    assert found.stable


@pytest.mark.parametrize(
    "rates",
    [
        {"C": "C*(C - 2)", "P": "P*(1 - P/C) + 0.1*C"},
        {"C": "C*(C - 2)", "J": "3*P - J", "P": "J - P - P^2/C"},
        {"C": "(1 - C)*(C + 0.5)", "P": "P*(1 - P/(1 - C))"},
    ],
    ids=["fish that also immigrate", "fish in two stages", "a capacity that vanishes at full cover"],
)
def test_fish_vanish_with_their_capacity_however_they_are_written(make_model, rates):
    (found,) = reefgui.equilibria(make_model(rates, **dict.fromkeys(rates, UNIT)))
    assert (found.state["P"], found.stability) == (0, "stable")


def test_a_diagram_has_no_crossings_on_a_state_where_a_share_is_zero_over_zero(make_model):
    rates = {"S": "0.1*(S + I)*(1 - S - I) - b*S*I/(S + I)", "I": "b*S*I/(S + I) - 0.5*I"}
    diagram = reefgui.bifurcations(make_model(rates, {"b": 0.55}, S=UNIT, I=UNIT), ("b", 0.3, 0.6), cycles=False)
    assert [(each.kind, each.at) for each in diagram.points] == [("transcritical", pytest.approx(0.5))]


def test_a_capacity_of_zero_leaves_only_zero(make_model):
    (found,) = reefgui.equilibria(make_model({"x": "x*(1 - x/K)"}, {"K": 0.0}, x=UNIT))
    assert (found.state, found.stability) == ({"x": 0}, "stable")


@pytest.mark.parametrize(
    ("growth", "slope"),
    [
        ("x*(1 - exp(-2*x))/x", 2),
        ("(1/x)*log(1 + 3*x)*x", 3),
        ("x*tanh(2*x)/(4*x)", 0.5),
        ("x*x/(exp(x) - 1)", 1),
        ("x*(x - 1 + exp(-x))/x^2", 0.5),
        ("x*(1/x - exp(-x)/x)", 1),
        ("x*(sqrt(1 + 4*x) - 1)/x", 2),
        ("x*min(2*x, 1)/x", 2),
        ("x/(x + w)*log(3/(1 + 2*exp(-x - w)))", 2 / 3),
        ("x*(1 - exp(-x(t - 0.1)))/x(t - 0.1)", 1),
    ],
)
def test_a_rate_that_is_zero_over_zero_has_the_slope_of_its_limit(make_model, growth, slope):
    model = make_model({"x": f"{growth} - m*x"}, {"m": 4.0, "w": 0.0}, x="start = 1, min = 0, max = 50")
    (zero,) = reefgui.equilibria(model)
    assert zero.stable
    assert zero.roots[0] == pytest.approx(slope - 4)
    if "min" not in growth:
        (point,) = reefgui.bifurcations(model, ("m", 0.3, 4), cycles=False).points
        assert (point.kind, point.at) == ("transcritical", pytest.approx(slope, rel=1e-6))


def test_the_command_says_when_a_run_ends_at_a_state_that_was_not_found(make_model, cli, tmp_path):
    file = tmp_path / "narrow.toml"
    file.write_text(make_model({"x": "x*(K - x)"}, {"K": 3.0}, x=UNIT).text)
    (warning,) = cli("equilibria", file, "--json")[1]["warnings"]
    assert "comes to rest at x = 3," in warning
    assert not cli("equilibria", file, "--set", "K=0.7", "--json")[1]["warnings"]


def test_gompertz_growth_repels_from_zero(make_model):
    found = by_name(make_model({"x": "x*log(2/x)"}, x=WIDE))
    assert {name: each.stability for name, each in found.items()} == {"zero": "unstable", "x": "stable"}


@pytest.mark.parametrize(
    ("sigmoid", "function"),
    [
        ("1/(1 + exp(-1e5*(y - 1.3)))", lambda y: expit(1e5 * (y - 1.3))),
        ("(1 + tanh(3000*(y - 1.3)))/2", lambda y: (1 + math.tanh(3000 * (y - 1.3))) / 2),
        ("y^400/(1.3^400 + y^400)", lambda y: y**400 / (1.3**400 + y**400)),
        ("min(1, max(0, 5000*(y - 1.3)))", lambda y: min(1, max(0, 5000 * (y - 1.3)))),
    ],
)
def test_the_tipping_point_on_a_steep_sigmoid_is_found(make_model, sigmoid, function):
    model = make_model({"x": f"0.1 + 2*{sigmoid} - x", "y": "z - y", "z": "x - z"}, x=WIDE, y=WIDE, z=WIDE)
    found = reefgui.equilibria(model)
    tipping = brentq(lambda y: 0.1 + 2 * function(y) - y, 1, 1.6, xtol=1e-14)
    assert [each.state["y"] for each in found] == pytest.approx([0.1, tipping, 2.1], abs=1e-9)
    assert [each.stable for each in found] == [True, False, True]


@given(st.floats(0.3, 3), st.floats(0.05, 3), st.floats(1, 4), st.booleans())
def test_every_crossing_of_a_sigmoid_is_found(make_model, height, threshold, log_steepness, rises):
    model = make_model({"x": "0.01 + a/(1 + exp(-k*(x - T))) - x"}, {"a": 1.0, "k": 1.0, "T": 1.0}, x=WIDE)
    steepness = 10**log_steepness * (1 if rises else -1)
    x = np.linspace(0, 4, 100_001)
    crossings = np.count_nonzero(np.diff(0.01 + height * expit(steepness * (x - threshold)) > x))
    assert len(reefgui.equilibria(model, {"a": height, "k": steepness, "T": threshold})) == crossings


def test_a_saddle_on_two_steep_sigmoids_at_once_is_found(make_model):
    rates = {"x": "2/(1 + exp(4000*(y - 0.7))) - x + 0.1", "y": "2/(1 + exp(4000*(x - 1.2))) - y + 0.1"}
    found = reefgui.equilibria(make_model(rates, x=WIDE, y=WIDE))
    np.testing.assert_allclose([each.point for each in found], [[0.1, 2.1], [1.2, 0.7], [2.1, 0.1]], atol=1e-3)


def test_a_map_keeps_a_stable_state_that_lies_on_a_steep_sigmoid(make_model):
    model = make_model({"x": "a/(1 + exp(5000*(x - T))) - x"}, {"a": 3.0, "T": 1.0}, x=WIDE)
    for axes in [("T", 0.2, 2, 150), ("a", 2.5, 3.5, 150)], [("a", 2.5, 3.5, 150), ("T", 0.2, 2, 150)]:
        assert [region.stable for region in reefgui.stability_map(model, *axes).regions] == [["x"]]


def test_the_folds_of_a_steep_sigmoid(make_model):
    model = make_model({"x": "b + 2/(1 + exp(-800*(x - 1))) - x"}, {"b": 0.1}, x="start = 0, min = -3, max = 5")
    share = (1 - math.sqrt(1 - 4 / 1600)) / 2
    fold = 1 + math.log(share / (1 - share)) / 800 - 2 * share
    diagram = reefgui.bifurcations(model, ("b", -1.5, 1.5))
    assert [(each.kind, each.at) for each in diagram.points] == [("fold", pytest.approx(b)) for b in (-fold, fold)]
