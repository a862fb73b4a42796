import math
from pathlib import Path

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.optimize import fsolve

from reefgui import bifurcations, cycle, load_model, stability_map
from reefgui.analysis.continuation import cycle_search
from reefgui.analysis.continuation.cycles_at import cycles_at, stream_trials
from reefgui.base.streams import final
from reefgui.models.native import call, native

DATA = Path(__file__).parents[2] / "data" / "cycles"
WIDE, POSITIVE = "start = 0.5, min = -3, max = 3", "start = 0.5, min = 0, max = 3, nonnegative = true"
SQUARE = "(x^2 + y^2)"


@pytest.fixture
def circling(make_model):
    """Circles of period 2π, whose radius grows at the rate `growth`, and further variables."""

    def make(growth, boxes=(), **more):
        rates = {"x": f"({growth}) * x - y", "y": f"x + ({growth}) * y", **more}
        return make_model(rates, {"r": 1}, **{**dict.fromkeys(rates, WIDE), **dict(boxes)})

    return make


def points(diagram):
    return [(point.kind, point.at) for point in diagram.cycle_points]


def near(*pairs, within=1e-5):
    return [(kind, pytest.approx(at, abs=within)) for kind, at in pairs]


def spans(families):
    return np.array(sorted(each.at[[0, -1]].round(4).tolist() for each in families)).tolist()


def test_a_fold_of_cycles():
    diagram = bifurcations(DATA / "bautin.toml", ("mu", -0.5, 0.3))
    assert (points(diagram), diagram.notes) == (near(("fold", -0.25), within=1e-7), [])
    assert "Below that both are gone" in diagram.cycle_points[0].explanation
    assert (spans(diagram.cycles), spans(diagram.unstable_cycles)) == ([[-0.25, 0.3]], [[-0.25, 0]])
    for (family,), sign in ((diagram.cycles, 1), (diagram.unstable_cycles, -1)):
        square = family.high["x"] ** 2
        assert square**2 - square == pytest.approx(family.at, abs=2e-4)
        assert (sign * (square - 0.5) > -1e-4).all()
        assert family.period == pytest.approx(2 * math.pi, rel=1e-6)
    (unstable,) = cycles_at(diagram, diagram.unstable_cycles, -0.1)
    square = (1 - math.sqrt(0.6)) / 2
    assert unstable.multipliers == pytest.approx([math.exp(4 * math.pi * square * (1 - 2 * square))])


def test_a_fold_in_a_very_narrow_range():
    diagram = bifurcations(DATA / "bautin.toml", ("mu", -0.2501, -0.2499))
    assert (points(diagram), diagram.notes) == (near(("fold", -0.25), within=1e-8), [])
    assert spans(diagram.cycles) == spans(diagram.unstable_cycles) == [[-0.25, -0.2499]]


@pytest.mark.parametrize(("size", "speed"), [(1e-7, 1e4), (1e6, 1e-3)])
def test_units_do_not_matter(make_model, size, speed):
    square = f"({SQUARE} / {size}^2)"
    growth, box = f"(r + {square} - {square}^2)", f"start = {size}, min = {-2 * size}, max = {2 * size}"
    rates = {"x": f"{speed} * ({growth} * x - y)", "y": f"{speed} * (x + {growth} * y)"}
    (fold,) = bifurcations(make_model(rates, {"r": 1}, x=box, y=box), ("r", -0.5, 0.3)).cycle_points
    assert (fold.at, fold.period * speed, fold.high["x"] / size) == pytest.approx((-0.25, 2 * math.pi, 0.5**0.5), 1e-4)


@pytest.mark.parametrize(
    ("file", "vary", "at", "period"),
    [("rossler", ("c", 2.2, 3), 2.832445, 5.76982), ("mackey_glass", ("tau", 0.3, 1.45), 1.3249215, 3.91965)],
)
def test_a_period_doubling_and_its_doubled_cycle(file, vary, at, period):
    """The reference values come from single shooting."""
    model = load_model(DATA / f"{file}.toml")
    diagram = bifurcations(model, vary)
    assert points(diagram) == near(("period-doubling", at), within=2e-6)
    assert diagram.cycle_points[0].period == pytest.approx(period, rel=1e-5)
    assert "takes over" in diagram.cycle_points[0].explanation
    assert spans(diagram.unstable_cycles) == [[round(at, 4), vary[2]]]
    doubled, run = diagram.cycles[-1], cycle(model, {vary[0]: vary[2]})
    assert doubled.period[[0, -1]] == pytest.approx([2 * period, run.period], rel=1e-5)
    assert doubled.high["x"][-1] == pytest.approx(run.range["x"][1], rel=1e-4)


def test_a_run_that_never_settles_leads_to_an_unstable_cycle():
    """The cycle is also thousands of times wider than the equilibria, which set the scale, are apart."""
    diagram = bifurcations(DATA / "rossler.toml", ("c", 4.49, 4.5))
    (single,) = (each for each in diagram.unstable_cycles if each.period[0] < 6)
    assert single.at[[0, -1]].tolist() == [4.49, 4.5]
    assert "without repeating" in " ".join(diagram.notes)


def test_a_torus_point(make_model):
    """Langford's system. Its cycle has z = 0.7, and the trace in the plane of radius and z vanishes at r² = 2.04."""
    rates = {
        "x": "(z - 0.7) * x - 3.5 * y",
        "y": "3.5 * x + (z - 0.7) * y",
        "z": f"a + z - z^3 / 3 - {SQUARE} * (1 + z / 4)",
    }
    diagram = bifurcations(make_model(rates, {"a": 2}, x=WIDE, y=WIDE, z=WIDE), ("a", 1.75, 2))
    assert points(diagram) == near(("torus", 2.04 * 1.175 - 0.7 + 0.7**3 / 3))
    assert "stable above" in diagram.cycle_points[0].explanation


def test_a_homoclinic_end(make_model):
    """The level x² − 2x³/3 − y² = r attracts, and at r = 0 it is the saddle's own."""
    level = "(x^2 - 2 * x^3 / 3 - y^2 - r)"
    box = "start = 0.1, min = -1, max = 2"
    model = make_model({"x": "y", "y": f"x - x^2 + y * {level}"}, {"r": 0.1}, x=box.replace("0.1", "1"), y=box)
    diagram = bifurcations(model, ("r", -0.1, 0.5))
    assert points(diagram) == near(("homoclinic", 0))
    assert diagram.cycles[0].high["x"][0] == pytest.approx(1.5, abs=1e-3)


def test_a_fold_on_a_cycle_can_be_undone(make_model):
    rates = {"x": f"x * (1 - {SQUARE}) - y * (w - y)", "y": f"y * (1 - {SQUARE}) + x * (w - y)"}
    diagram = bifurcations(make_model(rates, {"w": 1}, x=WIDE, y=WIDE), ("w", 0.5, 1.5))
    assert points(diagram) == near(("homoclinic", 1), within=1e-6)
    (family,), (fold,) = diagram.cycles, diagram.points
    assert np.hypot(1, 2 * math.pi / family.period) == pytest.approx(family.at, abs=1e-5)
    assert "going back restores" in fold.explanation


def test_a_canard_is_a_fold_and_no_homoclinic_end(make_model):
    rates = {"v": "v - v^3 / 3 - w + I", "w": "0.08 * (v + 0.7 - 0.8 * w)"}
    diagram = bifurcations(make_model(rates, {"I": 0}, v=WIDE, w=WIDE), ("I", 0, 2))
    first, second = diagram.cycle_points
    # The model is symmetric about I = 0.875.
    assert (first.kind, second.kind, first.at + second.at) == ("fold", "fold", pytest.approx(1.75, abs=1e-6))
    assert (len(diagram.cycles), len(diagram.unstable_cycles), diagram.notes) == (1, 2, [])


def test_an_isolated_loop_of_cycles_is_gone_round_once(circling):
    diagram = bifurcations(circling(f"0.25 - r^2 - ({SQUARE} - 0.6)^2"), ("r", -1, 1))
    assert points(diagram) == near(("fold", -0.5), ("fold", 0.5))
    for families in (diagram.cycles, diagram.unstable_cycles):
        assert (len(families), spans(families)) == (1, [[-0.5, 0.5]])


def test_a_population_invades_a_cycle(circling):
    diagram = bifurcations(circling(f"1 - {SQUARE}", {"z": POSITIVE}, z="z * (r - x^2 - z)"), ("r", 0.1, 1))
    assert points(diagram) == near(("transcritical", 0.5))
    assert (spans(diagram.cycles), spans(diagram.unstable_cycles)) == ([[0.1, 0.5], [0.5, 1]], [[0.5, 1]])


def test_a_pitchfork_of_cycles_is_no_fold(circling):
    diagram = bifurcations(circling(f"1 - {SQUARE}", z=f"(r - {SQUARE}) * tanh(z) - z^3"), ("r", 0.5, 1.5))
    assert points(diagram) == near(("transcritical", 1), within=1e-4)
    assert spans(diagram.cycles) == [[0.5, 1], [1, 1.5], [1, 1.5]]


@pytest.mark.parametrize("lagged", ["x(t - tau)", "(x(t - tau) + x(t - 1)) / 2"])
def test_one_and_two_delays_meet_a_run(make_model, lagged):
    model = make_model({"x": f"1.5 * x * (1 - {lagged})"}, {"tau": 1}, x=POSITIVE)
    diagram = bifurcations(model, ("tau", 0.5, 2.5))
    (family,), run = diagram.cycles, cycle(model, {"tau": 2.5})
    assert family.at[[0, -1]].tolist() == [diagram.points[0].at, 2.5]
    assert (family.period[-1], family.low["x"][-1], family.high["x"][-1]) == pytest.approx(
        (run.period, *run.range["x"]), rel=1e-4
    )


def test_the_unstable_cycle_of_the_macroalgal_reef():
    """The reference values come from single shooting."""
    diagram = bifurcations("coral-delay", ("tau", 5.2, 6), {"g": 0.35})
    (found,) = cycles_at(diagram, diagram.unstable_cycles, 5.4)
    assert (found.period, abs(found.multipliers[0])) == pytest.approx((18.724011, 1.12114), rel=1e-5)
    assert (found.states.min(axis=0), found.states.max(axis=0)) == (
        pytest.approx([0.443017, 0], abs=2e-5),
        pytest.approx([0.662939, 0], abs=2e-5),
    )


def test_the_fold_of_harvest_meets_shooting():
    model = load_model("harvest")
    (fold,) = bifurcations(model, ("K1", 2.6, 3)).cycle_points
    compiled, (fixed, *start) = native(model), fold.state.values()

    def flow(_, state, packed):
        return call(compiled.rates, state, packed, (3,))

    def miss(unknowns, coral):
        state, (period, value) = np.array([fixed, coral, unknowns[0]]), unknowns[1:]
        return (
            solve_ivp(
                flow,
                (0, period),
                state,
                "DOP853",
                args=(compiled.pack({**model.defaults, "K1": value}),),
                rtol=1e-10,
                atol=1e-12,
            ).y[:, -1]
            - state
        )

    shifts = np.array([-1e-3, 0, 1e-3])
    values = [fsolve(miss, [start[1], fold.period, fold.at], start[0] + each, xtol=1e-9)[2] for each in shifts]
    parabola = np.polynomial.Polynomial.fit(shifts, values, 2)
    assert (fold.kind, fold.at) == ("fold", pytest.approx(parabola(parabola.deriv().roots().real[0]), abs=1e-6))
    assert values[0] > values[1] < values[2]


def test_a_family_starts_at_its_hopf_point_and_meets_the_reference():
    (family,) = bifurcations("harvest", ("K1", 1, 2.5), {"h": 0.1}).cycles
    assert family.at[[0, -1]] == pytest.approx([2.1568731884, 2.5])
    assert family.period[[0, -1]] == pytest.approx([2 * math.pi / 0.16790297807, 42.3448], rel=1e-5)
    assert (family.low["P"][-1], family.high["P"][-1]) == pytest.approx((0.08964, 0.75934), rel=1e-4)


def test_cycles_below_zero_are_kept_apart():
    diagram = bifurcations("coral-delay", ("tau", 1.4, 1.55), {"g": 0.35})
    assert (diagram.cycles, diagram.unstable_cycles, diagram.lasting_states(1.54)) == ([], [], 1)
    assert diagram.cycles_below_zero[0].low["M"].min() < -0.01
    assert "take Macroalgae below zero" in " ".join(diagram.notes)


@pytest.mark.parametrize(
    ("rate", "box", "period"),
    [
        pytest.param("1 - 2 * step(x(t - a))", WIDE, 12, id="jump"),
        pytest.param("1 - a * x(t - 1)", POSITIVE, None, id="held at zero"),
    ],
)
def test_a_cycle_that_is_not_smooth_is_followed_by_runs(make_model, rate, box, period):
    model = make_model({"x": rate}, {"a": 2}, x=box)
    diagram = bifurcations(model, ("a", 2, 3))
    (family,) = diagram.cycles
    assert (spans([family]), diagram.cycle_points) == ([[2, 3]], [])
    assert family.period[-1] == pytest.approx(period or cycle(model, {"a": 3}).period, rel=1e-3)
    assert "from runs alone" in " ".join(diagram.notes)


def test_closed_orbits_round_a_centre_are_no_family(circling):
    diagram = bifurcations(circling("r"), ("r", -1, 1))
    assert (diagram.cycles, diagram.unstable_cycles, diagram.cycle_points) == ([], [], [])
    assert "neither attract nor repel" in " ".join(diagram.notes)


def test_a_family_that_cannot_be_followed_ends_with_a_note(circling):
    diagram = bifurcations(circling(f"r + {SQUARE} + 1e-9 * sqrt(0.5 - x)"), ("r", -1, 1))
    (family,) = diagram.unstable_cycles
    assert (family.at[0], diagram.cycle_points) == (pytest.approx(-0.25, abs=5e-3), [])
    assert "could not be followed beyond r = -0.2" in " ".join(diagram.notes)


def test_families_left_out_are_said(monkeypatch):
    monkeypatch.setattr(cycle_search, "MAX_FAMILIES", 1)
    diagram = bifurcations(DATA / "mackey_glass.toml", ("tau", 1.25, 1.35))
    assert (len(diagram.cycles), "more families" in " ".join(diagram.notes)) == (1, True)
    assert "takes over" not in diagram.cycle_points[0].explanation


def test_runs_tell_where_a_map_without_a_stable_state_has_a_cycle(make_model):
    growth = f"(p + q * {SQUARE})"
    model = make_model({"x": f"{growth} * x - y", "y": f"x + {growth} * y"}, {"p": 1, "q": 1}, x=WIDE, y=WIDE)
    trials = final(stream_trials(model, stability_map(model, ("p", -1, 1, 20), ("q", -1, 1, 20)), {}, None))
    assert (trials.x > 0).all() and 0 < trials.cycles.sum() < len(trials.x)
    assert trials.cycles.tolist() == (trials.y < 0).tolist()


def test_a_cycle_that_grows_into_an_event_is_listed_once_and_ends_where_it_touches(make_model):
    rates = {"x": "x*(a - x^2 - y^2) - y", "y": "y*(a - x^2 - y^2) + x"}
    cull = '[[events]]\nwhen = "y > 0.9"\nset = { y = "0.89" }'
    diagram = bifurcations(make_model(rates, {"a": 0.5}, cull, x="start = 0.3", y="start = 0"), ("a", -0.2, 0.83))
    (smooth,) = [each for each in diagram.cycles if any(each.orbits)]
    assert smooth.at[-1] == pytest.approx(0.81, abs=1e-4)
    assert all(each.at[0] > 0.81 for each in diagram.cycles if each is not smooth)
