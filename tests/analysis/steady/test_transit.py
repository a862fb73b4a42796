"""Totals that are partly in transit through a delay, against closed forms and the ends of runs."""

import math

import numpy as np
import pytest

import reefgui

PARAMS = {"b": 2.0, "g": 1.0, "tau": 2.0}
IMMUNITY = {"S": "-b*S*I + g*I(t - tau)", "I": "b*S*I - g*I"}


def endemic(model, params=None, start=None):
    (found,) = [each for each in reefgui.equilibria(model, params, start) if each.stable]
    return found


@pytest.mark.parametrize(
    ("history", "immune"),
    [
        ("", lambda tau: 0.1 * tau),
        (', history = "0"', lambda tau: 0),
        (', history = "0.1*exp(t)"', lambda tau: 0.1 * (1 - math.exp(-tau))),
        (', history = "0.2*step(t + 1.3)"', lambda tau: 0.2 * min(tau, 1.3)),
    ],
)
def test_the_past_counts_towards_the_total(make_model, history, immune):
    model = make_model(IMMUNITY, PARAMS, S="start = 0.8, min = 0, max = 3", I=f"start = 0.1, min = 0, max = 3{history}")

    def infected(tau):
        return (0.9 + immune(tau) - 0.5) / (1 + tau)

    assert endemic(model).state == pytest.approx({"S": 0.5, "I": infected(2)})
    (branch,) = [
        each for each in reefgui.bifurcations(model, ("tau", 0.5, 3), cycles=False).branches if each.stable.any()
    ]
    np.testing.assert_allclose(branch.values["I"], [infected(tau) for tau in branch.at], rtol=1e-7)


def test_two_stages_in_a_row_end_where_a_run_does(make_model):
    rates = {
        "S": "-new + g*I(t - tau)",
        "E": "new - new(t - 0.5)",
        "I": "new(t - 0.5) - g*I",
        "R": "g*(I - I(t - tau))",
    }
    starts = {
        name: f"start = {value}, min = 0, max = 2" for name, value in zip(rates, (0.7, 0.1, 0.05, 0.15), strict=True)
    }
    model = make_model(rates, PARAMS, '[definitions]\nnew = "b*S*I/(1 + I)"', **starts)
    end = reefgui.simulate(model, until=300, rtol=1e-9).states[:, -1]
    np.testing.assert_allclose(endemic(model).point, end, atol=1e-6)


def test_a_population_of_fixed_lifespan_keeps_its_one_total(make_model):
    """Cooke and Yorke's equation. The total is x less the births of the last lifespan."""
    more = '[definitions]\nbirths = "2*x/(1 + x)"'
    model = make_model({"x": "births - births(t - 1.5)"}, {}, more, x='start = 0.5, min = 0, max = 9, history = "0"')
    assert endemic(model).state["x"] == pytest.approx((2.5 + math.sqrt(2.5**2 + 2)) / 2)


def test_the_cycles_beyond_the_hopf_point_keep_the_total(make_model):
    model = make_model(
        IMMUNITY, PARAMS, S="start = 0.99, min = 0, max = 1", I='start = 0.01, min = 0, max = 1, history = "0"'
    )
    (family,) = reefgui.bifurcations(model, ("tau", 7, 9)).cycles
    assert family.at[0] == pytest.approx(7.839107, abs=1e-5)
    run = reefgui.simulate(model, {"tau": 9}, until=1500, every=0.02, rtol=1e-8)
    assert family.high["I"][-1] == pytest.approx(run["I"][-2000:].max(), rel=1e-3)
