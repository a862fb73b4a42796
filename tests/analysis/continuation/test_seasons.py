"""Diagrams of models with seasons, against closed forms and the stroboscopic map in SciPy."""

import math

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.optimize import fsolve

import reefgui

UNIT = "start = 0.9, min = 0, max = 1.2"
WIDE = "start = 0.5, min = 0, max = 10"


def pulse(assignment):
    return f'[[events]]\nwhen = "mod(t, 1) > 0.3"\nset = {{ x = "{assignment}" }}'


def points(diagram):
    return [(point.kind, point.at) for point in diagram.cycle_points]


def near(value):
    return pytest.approx(value, abs=1e-5)


def fold_by_shooting(seasons, guess):
    """Where the yearly map has a fixed point of slope 1. `seasons(value)` gives each one's end and rate of fishing."""

    def rates(t, y, fishing):
        x, slope = y
        return [10 * x * (x - 0.2) * (1 - x) - fishing(t) * x, (-30 * x * x + 24 * x - 2 - fishing(t)) * slope]

    def excess(unknowns):
        y, begin = [unknowns[0], 1.0], 0.0
        for end, fishing in seasons(unknowns[1]):
            y = solve_ivp(rates, (begin, end), y, args=(fishing,), method="DOP853", rtol=1e-11, atol=1e-13).y[:, -1]
            begin = end
        return [y[0] - unknowns[0], y[1] - 1]

    return fsolve(excess, guess, xtol=1e-10)[1]


@pytest.mark.parametrize(
    ("fishing", "vary", "seasons", "guess"),
    [
        ("p*(1 + sin(2*pi*t))", (0.5, 2), lambda p: [(1, lambda t: p * (1 + math.sin(2 * math.pi * t)))], (0.7, 1.5)),
        ("3*(mod(t, 1) < p)", (0, 1), lambda p: [(p, lambda t: 3), (1, lambda t: 0)], (0.8, 0.5)),
        (
            "1.3*(1 + sin(2*pi*t/p))",
            (0.5, 4),
            lambda p: [(p, lambda t: 1.3 * (1 + math.sin(2 * math.pi * t / p)))],
            (0.8, 2.2),
        ),
    ],
    ids=["strength", "length of a season", "length of the year"],
)
def test_the_fold_of_a_yearly_cycle(make_model, fishing, vary, seasons, guess):
    model = make_model({"x": f"10*x*(x - 0.2)*(1 - x) - {fishing}*x"}, {"p": 1.0}, x=UNIT)
    diagram = reefgui.bifurcations(model, ("p", *vary))
    fold = fold_by_shooting(seasons, guess)
    assert points(diagram) == [("fold", near(fold))]
    assert [(each.at[0], each.at[-1]) for each in diagram.cycles + diagram.unstable_cycles] == [
        (vary[0], near(fold))
    ] * 2
    assert [diagram.lasting_states(fold + shift) for shift in (-0.01, 0.01)] == [2, 1]


def test_a_yearly_quota_folds_where_it_equals_the_greatest_surplus(make_model):
    model = make_model({"x": "x*(1 - x)"}, {"q": 0.2}, pulse("x - q"), x=UNIT)
    assert points(reefgui.bifurcations(model, ("q", 0.02, 0.4))) == [("fold", near(math.tanh(0.25)))]


def test_yearly_breeding_doubles_as_rickers_map_does(make_model):
    model = make_model({"x": "-x"}, {"r": 2.0}, pulse("x*exp(r*(1 - x))"), x=WIDE)
    diagram = reefgui.bifurcations(model, ("r", 0.5, 3.6))
    assert points(diagram) == [
        ("transcritical", near(1)),
        ("period-doubling", near(3)),
        ("period-doubling", near(3.526468)),
    ]
    assert sorted(round(each.period[0], 9) for each in diagram.cycles) == [1, 2, 4]
    assert [diagram.lasting_states(r) for r in (0.7, 2, 3.2, 3.58)] == [1, 1, 1, 1]


def test_a_disease_persists_where_its_mean_transmission_allows(make_model):
    rates = {"S": "0.1*(1 - S) - new", "I": "new - 20.1*I"}
    model = make_model(rates, {"b": 30.0}, '[definitions]\nnew = "b*(1 + 0.3*cos(2*pi*t))*S*I"', S=UNIT, I=UNIT)
    diagram = reefgui.bifurcations(model, ("b", 10, 30))
    assert points(diagram) == [("transcritical", pytest.approx(20.1, rel=1e-5))]
    (healthy,) = [each for each in diagram.branches if each.stable.all()]
    assert (healthy.name, healthy.at[0], healthy.values["S"][0]) == ("S", 10, near(1))
    (endemic,) = diagram.cycles
    assert (endemic.at[0], endemic.at[-1]) == pytest.approx((20.1, 30), rel=1e-5)


def test_a_cycle_is_followed_through_a_forcing_of_zero(make_model):
    diagram = reefgui.bifurcations(make_model({"x": "1 - x + a*sin(t)"}, {"a": 0.5}), ("a", -1, 1))
    (family,) = diagram.cycles
    np.testing.assert_allclose(family.high["x"], 1 + abs(family.at) / math.sqrt(2), atol=1e-5)
    np.testing.assert_allclose(family.states[:, 0], 1 - family.at / 2, atol=1e-5)
    assert (family.at[0], family.at[-1], diagram.cycle_points) == (-1, 1, [])


def test_a_forcing_that_never_repeats_is_refused(make_model):
    with pytest.raises(reefgui.InputError, match="do not repeat"):
        reefgui.bifurcations(make_model({"x": "sin(t) + sin(pi*t) - a*x"}, {"a": 1.0}), ("a", 1, 2))


def test_the_cycle_of_a_pulsed_harvest_and_its_multiplier(make_model):
    found = reefgui.cycle(make_model({"x": "x*(1 - x)"}, {}, pulse("0.6*x"), x=UNIT))
    low = (0.6 * math.e - 1) / (math.e - 1)
    assert (found.period, *found.range["x"]) == pytest.approx((1, low, low / 0.6))
    assert found.multipliers == pytest.approx([1 / (0.6 * math.e)])


def test_a_state_without_coral_or_its_fish_stays_stable_under_seasons(make_model):
    rates = {"M": "M*(1 - M)", "C": "C*(0.5 - M - C)", "P": "P*(1 - P/C) - f*(1 + sin(2*pi*t))*P"}
    diagram = reefgui.bifurcations(make_model(rates, {"f": 0.2}, M=UNIT, C=UNIT, P=UNIT), ("f", 0.1, 0.3))
    assert [(each.name, each.at[0], each.at[-1]) for each in diagram.branches if each.stable.any()] == [("M", 0.1, 0.3)]
