import math

import numpy as np
import pytest

from reefgui.analysis.resilience.cycle import cycle
from reefgui.analysis.resilience.repeats import Effort, find_repeat
from reefgui.solvers.adaptive.orbit import Orbit

ROSSLER = {"x": "-y - z", "y": "x + 0.2 * y", "z": "0.2 + z * (x - c)"}


@pytest.mark.reference("cycles")
def test_reference_cycles(case):
    result = cycle(case["model"], case["set"], case["start"])
    assert result.period == pytest.approx(case["period"], rel=1e-5)
    assert result.range == {name: pytest.approx(ends, abs=1e-5) for name, ends in case["range"].items()}


@pytest.mark.parametrize(("mu", "period"), [(1, 6.6632868593), (10, 19.0783695669)])
def test_van_der_pol(make_model, mu, period):
    model = make_model({"x": "y", "y": "mu * (1 - x^2) * y - x"}, {"mu": mu})
    assert cycle(model).period == pytest.approx(period, rel=1e-7)


def test_a_slowly_fading_swing_is_no_cycle_but_a_slowly_settling_one_is(make_model):
    model = make_model({"x": "r * x * (1 - x(t - 1))"}, {"r": 1}, x="start = 0.5, min = 0, max = 3")
    fading = cycle(model, {"r": math.pi / 2 - 0.002})
    assert (fading.period, fading.kind, fading.state) == (None, "rest", {"x": pytest.approx(1)})
    small = cycle(model, {"r": math.pi / 2 + 0.002})
    assert np.ptp(small.range["x"]) / 2 == pytest.approx(math.sqrt(40 * 0.002 / (3 * math.pi - 2)), rel=0.01)


def test_period_doubling_and_chaos(make_model):
    model = make_model(ROSSLER, {"c": 1})
    turns = [cycle(model, {"c": c}).period / 5.77 for c in (2.5, 2.8, 3.5, 4)]
    assert turns == pytest.approx([1, 1, 2, 4], rel=0.01)
    with pytest.raises(StopIteration) as stop:
        run = find_repeat(Orbit(model, {"c": 5.7}, np.ones(3), 1e-8), Effort(1e-8, 1e-6, 100_000), np.full(3, 20.0))
        while True:
            next(run)
    assert (stop.value.value.wanders, stop.value.value.turn) == (True, None)


def test_a_forced_response(make_model):
    result = cycle(make_model({"x": "sin(t) - x"}))
    assert (result.period, *result.range["x"]) == pytest.approx((2 * math.pi, -(0.5**0.5), 0.5**0.5))


def test_a_cycle_that_a_rare_invader_ends_is_not_reported(make_model):
    growth = "(1 - z - x^2 - y^2)"
    rates = {"x": f"{growth} * x - y", "y": f"x + {growth} * y", "z": "0.05 * z * (2 - z)"}
    assert cycle(make_model(rates), start={"z": 0}).period == pytest.approx(2 * math.pi)
    assert cycle(make_model(rates), start={"z": 1e-60}).kind == "rest"


def test_runs_that_end(make_model):
    assert cycle(make_model({"x": "x^2"})).kind == "failed"
    assert cycle("coral-delay", {"g": 0.5}, at_zero="stop").kind == "stopped"
