"""Ends that watching a run for a while gets wrong. Each is tried just to either side of a known threshold."""

import math
from pathlib import Path

import pytest

import reefgui
from reefgui.analysis.attractors.destination import Ending
from reefgui.analysis.attractors.landscape import Landscape

BOX = "start = 0.5, min = 0, max = 10"
SIGNED = "min = -5, max = 5"


def textbook(name):
    return reefgui.load_model(Path(__file__).parents[2] / "data" / "textbook" / f"{name}.toml")


def end_of(model, **params):
    return Landscape(model, model.resolve_params(params)).destination()


def outcome(model, **params):
    end = end_of(model, **params)
    return end.kind, "".join(sorted(end.state.present)) if end.state else None


def predator_and_prey(capacity):
    """Its Hopf point is at a capacity of 3."""
    return {"x": f"x*(1 - x/({capacity})) - x*y/(1 + x)", "y": "x*y/(1 + x) - y/2"}


@pytest.mark.parametrize("e", [0.03, 1e-4])
def test_a_rare_species_lasts_on_a_cycle_while_it_can_invade(e):
    # The mean of x on the cycle without z is 2.021763 (SciPy).
    model = textbook("second_predator")
    inside = end_of(model, d=2.0215, e=e)
    assert (inside.kind, inside.point[0]) == (Ending.SWINGS, pytest.approx(2.0215, abs=1e-5))
    assert inside.point[2] > 0
    assert outcome(model, d=2.022, e=e) == (Ending.SWINGS, "xy")


def test_an_invader_with_two_stages(make_model):
    # x circles round 1, so slow stages grow when rare while d < 1.
    shrink = "(0.25 - (x - 1)^2 - y^2)"
    rates = {
        "x": f"y + (x - 1)*{shrink} - a",
        "y": f"1 - x + y*{shrink}",
        "j": "0.01*(x*a - d*j)",
        "a": "0.01*(j - a - a^2)",
    }
    few = "start = 0.05, min = 0, max = 10"
    model = make_model(rates, {"d": 1}, x=BOX, y=f"start = 0.1, {SIGNED}", j=few, a=few)
    assert {"a", "j"} <= end_of(model, d=0.999).state.present
    assert {"a", "j"}.isdisjoint(end_of(model, d=1.001).state.present)


def test_an_invader_of_a_delayed_cycle(make_model):
    # The delayed logistic cycle has a mean of 1.
    model = make_model({"x": "1.8*x*(1 - x(t - 1) - 0.2*z)", "z": "0.01*z*(x - d)"}, {"d": 1}, x=BOX, z=BOX)
    assert outcome(model, d=0.999) == (Ending.SWINGS, "xz")
    assert outcome(model, d=1.001) == (Ending.SWINGS, "x")


@pytest.mark.parametrize("k", [6, 1.5])
def test_a_slow_driver_is_followed_to_its_end(k):
    model = textbook("slow_habitat")
    for capacity, kind in ((2.995, Ending.SETTLES), (3.005, Ending.SWINGS), (4, Ending.SWINGS)):
        end = Landscape(model, model.resolve_params({"K": capacity, "e": 1e-5}), start={"k": k}).destination()
        assert (end.kind, end.point[2]) == (kind, pytest.approx(capacity, rel=1e-3))


def test_a_slow_driver_that_is_written_in_time(make_model):
    model = make_model(predator_and_prey("K + (6 - K)*exp(-t/3000)"), {"K": 2}, x=BOX, y=BOX)
    assert outcome(model, K=2.99) == (Ending.RESTS, "xy")
    assert outcome(model, K=3.01) == (Ending.SWINGS, "xy")


def test_swings_under_a_trend_without_end_are_not_said_to_last(make_model):
    model = make_model(predator_and_prey("6 - t/1e8"), x=BOX, y=BOX)
    assert end_of(model).kind is Ending.UNDECIDED


def test_beside_a_weak_hopf_point():
    model = textbook("weak_saturation")
    assert outcome(model, K=102.0)[0] is Ending.SETTLES
    assert outcome(model, K=102.04)[0] is Ending.SWINGS


def test_a_slow_spiral_ends_on_its_side_of_an_unstable_cycle(make_model):
    # r' = r (m + 2 r² − r⁴)/1000. Cycles exist from m = −1 on, and the unstable one has r = 0.5 at m = −0.4375.
    growth = "(m + 2*(x^2 + y^2) - (x^2 + y^2)^2)/1000"
    rates = {"x": f"x*{growth} - y", "y": f"y*{growth} + x"}
    model = make_model(rates, {"m": 0}, x=f"start = 0.5, {SIGNED}", y=f"start = 0, {SIGNED}")
    assert [outcome(model, m=m)[0] for m in (-0.4376, -0.4374)] == [Ending.SETTLES, Ending.SWINGS]
    ends = [Landscape(model, {"m": m}, start={"x": 2}).destination().kind for m in (-1.0001, -0.9999)]
    assert ends == [Ending.SETTLES, Ending.SWINGS]


def test_a_heteroclinic_loop_is_one_end():
    model = textbook("three_corals")
    assert outcome(model, b=1.1999) == (Ending.SETTLES, "xyz")
    for b in (1.2001, 1.21, 1.3, 1.4):
        end = end_of(model, b=b)
        assert (end.kind, sorted(each.name for each in end.loop)) == (Ending.SWINGS, ["x", "y", "z"])
    assert "stays ever longer at each" in end.why_not_steady


def test_a_loop_is_seen_however_far_off_other_equilibria_lie(make_model):
    rates = {x: f"{x}*(1 - {x} - {y}/2 - 2.05*{z})" for x, y, z in ("xyz", "yzx", "zxy")}
    assert len(end_of(make_model(rates, x="start = 0.6", y="start = 0.2", z="start = 0.1")).loop) == 3


def test_states_that_are_called_after_different_outcomes_need_no_values():
    model = reefgui.load_model("herbivores")
    landscape = Landscape(model, model.resolve_params({"f": 0.45}))
    labels = {landscape.settled(each).label for each in landscape.equilibria if each.stable}
    assert labels == {"coral reef", "macroalgal reef"}


def test_a_state_that_drifts_into_another_outcome_is_not_said_to_stay(make_model):
    more = """
    [[states]]
    name = "stock"
    present = ["x"]
    by_outcome = true
    [outcomes]
    rich = { when = "x > 1", label = "rich" }
    poor = { when = "x <= 1", label = "poor" }
    """
    result = reefgui.threshold(make_model({"x": "x*(K - x)"}, {"K": 1}, more, x=BOX), vary=("K", 0.5, 2))
    assert "shifts gradually, between “poor” and “rich”" in result.reason


def test_a_deep_cycle_is_no_loop():
    end = end_of(textbook("enrichment"), K=100)
    assert (end.kind, end.loop) == (Ending.SWINGS, ())


def test_two_rhythms_that_never_repeat():
    model = textbook("two_rhythms")
    assert outcome(model, h=0.9999) == (Ending.SWINGS, "x")
    assert outcome(model, h=1.0001) == (Ending.RESTS, "")


def test_a_consumer_under_two_rhythms_is_lost_however_fast(make_model):
    supply = "1 + 0.5*sin(2*pi*t) + 0.3*sin(2*pi*t/sqrt(13))"
    model = make_model({"r": f"{supply} - r - r*n", "n": "n*(r - m)"}, {"m": 1}, r=BOX, n=BOX)
    assert [outcome(model, m=m)[1] for m in (0.999, 1.5)] == ["nr", "r"]


def test_an_invasion_rate_is_taken_on_the_conserved_total(make_model):
    infections = "b*(1 + 0.5*sin(2*pi*t) + 0.3*sin(2*pi*t/sqrt(13)))*s*i"
    model = make_model({"s": f"i - {infections}", "i": f"{infections} - i"}, {"b": 1}, s=BOX, i=BOX)
    assert [outcome(model, b=b)[1] for b in (0.9998, 1.0002)] == ["s", "is"]


def test_seasons_with_a_delay(make_model):
    model = make_model({"x": "x*(1 + 0.5*sin(2*pi*t) - h - x(t - 0.5))"}, {"h": 1}, x=BOX)
    assert outcome(model, h=0.9999) == (Ending.SEASONAL, "x")
    assert outcome(model, h=1.0001) == (Ending.RESTS, "")


def test_a_resonance_is_not_taken_for_following_the_seasons(make_model):
    """The swing of x'' + x = sin t grows as t / 2. With friction it ends."""
    model = make_model({"x": "y", "y": "sin(t) - x - friction*y"}, {"friction": 0.0})
    assert outcome(model, friction=0)[0] is Ending.UNDECIDED
    assert outcome(model, friction=0.01)[0] is Ending.SEASONAL


def test_a_beat_without_friction_never_fades(make_model):
    """The free swing of x'' + x = sin wt lasts, and fits the seasons only if 1 / w is whole."""
    model = make_model({"x": "y", "y": "sin(w*t) - x"}, {"w": 0.25})
    assert outcome(model, w=0.25)[0] is Ending.SEASONAL
    assert [outcome(model, w=w)[0] for w in (0.2505, 0.5005)] == [Ending.SWINGS] * 2


def test_a_yearly_harvest_is_borne_while_the_stock_regrows():
    model = textbook("yearly_harvest")
    assert outcome(model, h=1 - 1 / math.e - 1e-5) == (Ending.SEASONAL, "x")
    assert outcome(model, h=1 - 1 / math.e + 1e-5) == (Ending.RESTS, "")


def test_an_end_that_the_search_missed_is_owned_up_to(make_model):
    model = make_model({"x": "x*(1 - x/K)"}, {"K": 5}, x="start = 0.5, min = 0, max = 1")
    result = reefgui.threshold(model, vary=("K", 4, 6))
    assert "did not find" in result.warnings[0]
    assert "does not change" in result.reason
