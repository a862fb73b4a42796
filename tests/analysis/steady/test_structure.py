import math

import pytest

from reefgui.analysis.steady.structure import conserved_totals, forcing_period, switches, unread_variables
from reefgui.models.expression import evaluate

PARAMS = {"a": 2.0, "b": 3.0, "zero": 0.0}


@pytest.mark.parametrize(
    ("rates", "varied", "weights"),
    [
        ({"x": "b*y - a*x", "y": "a*x - b*y"}, "", [{"x": 1, "y": 1}]),
        ({"x": "y - x*y/(1 + x)", "y": "(y*x/(x + 1) - y)/a"}, "", [{"x": 1, "y": 2}]),
        ({"x": "a*(x + y) - a*x - x*y", "y": "y*(x - a)"}, "", [{"x": 1, "y": 1}]),
        ({"x": "y - x + zero", "y": "x - y"}, "", [{"x": 1, "y": 1}]),
        ({"x": "y - x + zero", "y": "x - y"}, "zero", []),
        ({"x": "y - x", "y": "x - 1.000001*y"}, "", []),
        ({"x": "y(t - 1) - x", "y": "x - y"}, "", [{"x": 1, "y": 1}]),
        ({"x": "x*y(t - 1) - x*y", "y": "1 - y*x"}, "", []),
        ({"x": "-x*y", "y": "x*y - (a + b)*y", "z": "a*y"}, "", [{"x": 0.4, "y": 0.4, "z": 1}]),
        ({"x": "1 - x", "y": "x", "z": "2*x"}, "", []),
    ],
)
def test_totals_are_found_however_they_are_written(make_model, rates, varied, weights):
    totals = conserved_totals(make_model(rates, PARAMS), PARAMS, varied.split())
    found = [{name: evaluate(weight, PARAMS) for name, weight in total.weights.items()} for total in totals.values()]
    assert found == [pytest.approx(each) for each in weights]


def test_what_acts_on_nothing_is_unread(make_model):
    assert unread_variables(make_model({"x": "1 - x", "catch": "x", "money": "catch"})) == {"catch", "money"}
    assert not unread_variables(make_model({"x": "1 - y(t - 1)", "y": "x"}))
    assert not unread_variables(make_model({"x": "1"}))


@pytest.mark.parametrize(
    ("forcing", "period"),
    [
        ("zero*sin(t)", 0),
        ("sin(a*t + 1)", math.pi),
        ("sin(pi*t)^2", 1),
        ("cos(2*pi*t/4) + sin(2*pi*t/6)", 12),
        ("step(mod(t, 365) - 300)", 365),
        ("t - floor(t)", 1),
        ("sin(t) + sin(pi*t)", None),
        ("sin(t) + t/1000", None),
        ("sin(t)*step(t - 5000)", None),
        ("exp(-t)", None),
    ],
)
def test_the_period_of_a_forcing(make_model, forcing, period):
    assert forcing_period(make_model({"x": f"x*({forcing}) - x"}, PARAMS), PARAMS) == pytest.approx(period)


def test_one_surface_is_one_switch(make_model):
    (switch,) = switches(make_model({"x": "step(x - a) - 2*step(a - x) + (x > a) + step(t - 1)"}, PARAMS))
    assert sorted(switch.sides.values()) == [(0, 1), (0, 1), (1, 0)]
