import math

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from reefgui import InputError, load_model, simulate
from reefgui.analysis.attractors.landscape import Landscape
from reefgui.analysis.resilience.basins import stream_basins
from reefgui.analysis.resilience.tipping import stream_outgoing, stream_tipping
from reefgui.base.streams import final

SQUARE = "start = 0.5, min = -2, max = 2"


def landscape(model, at_zero="hold", **params):
    model = load_model(model)
    return Landscape(model, model.resolve_params(params), at_zero)


def basins_of(land, start=None, cells=48):
    return final(stream_basins(land, land.model.variable_names[:2], start, cells))


def shares(basins):
    return {end.label: share for end, share in zip(basins.destinations, basins.shares, strict=True)}


def nearest_border(basins, x, y):
    """The distance to the border in the units of the axes, and the point of it that is nearest."""
    points = basins.border[0] + 1j * basins.border[1]
    begins, along = points[:-1], np.diff(points)
    with np.errstate(all="ignore"):
        feet = begins + along * np.clip(((complex(x, y) - begins) / along).real, 0, 1)
    feet = feet[np.isfinite(feet)]
    if not len(feet):
        return None
    foot = feet[abs(feet - complex(x, y)).argmin()]
    return float(abs(foot - complex(x, y))), float(foot.real), float(foot.imag)


def border_points(basins):
    return basins.border[:, np.isfinite(basins.border[0])]


@pytest.fixture(scope="module")
def rings(make_model):
    """The radius obeys r' = −k·r(1 − r²)(2.25 − r²): a stable focus, an unstable circle, and a stable one."""
    growth = "-k * (1 - x^2 - y^2) * (2.25 - x^2 - y^2)"
    return make_model({"x": f"{growth} * x - y", "y": f"{growth} * y + x"}, {"k": 0.2}, x=SQUARE, y=SQUARE)


def test_a_cycle_has_its_own_basin_outside_the_unstable_circle(rings):
    basins = basins_of(landscape(rings))
    assert [end.kind for end in basins.destinations] == ["settles", "swings"]
    assert basins.shares[0] == pytest.approx(math.pi / 16, abs=0.01)
    assert np.hypot(*border_points(basins)) == pytest.approx(1, abs=0.004)
    assert nearest_border(basins, 0.3, 0.4) == pytest.approx((0.5, 0.6, 0.8), abs=0.03)


def test_a_slow_spiral_is_never_called_a_cycle(rings):
    ends = landscape(rings, k=1e-6).follow(np.array([[0.5, 0.0]]), 1e-6, 5000)
    assert landscape(rings).describe(ends.codes[0], ends.states[0]).kind == "undecided"
    assert landscape(rings, k=1e-3).destination({"x": 0.5, "y": 0}).kind == "settles"


def test_the_separatrix_is_the_saddles_stable_manifold():
    def backwards(t, state):
        m, c = state
        turf = 1 - m - c
        return [-(0.1 * m * c - 0.3 * m / (1 - c) + 0.8 * m * turf), -(turf * c - 0.44 * c - 0.1 * m * c)]

    land = landscape("coral")
    basins, saddle = basins_of(land, cells=100), land.equilibria[-1].point
    points = np.hstack(
        [solve_ivp(backwards, (0, 40), saddle * (1 + side), rtol=1e-10, atol=1e-13).y for side in (1e-6, -1e-6)]
    )
    inside = points[:, (points.min(axis=0) > 0.02) & (points.sum(axis=0) < 0.97)]
    assert np.ptp(inside[0]) > 0.4
    assert max(nearest_border(basins, *point)[0] for point in inside.T) < 1e-3


@pytest.mark.parametrize(
    ("model", "params"), [("coral-delay", {}), ("coral-delay", {"tau": 3}), ("turf-delay", {}), ("refuge", {})]
)
def test_cells_agree_with_plain_long_runs(model, params):
    land = landscape(model, **params)
    basins = basins_of(land, cells=100)
    assert len(basins.destinations) == 2
    assert basins.shares.sum() == pytest.approx(1)
    for index, end in enumerate(basins.destinations):
        for j, i in np.random.default_rng(1).choice(np.argwhere(basins.cells == index), 8):
            start = dict(zip(land.model.variables, (basins.x[i], basins.y[j]), strict=False))
            run = simulate(model, params, start, until=30 * land.model.until)
            assert run.states[:, -1] == pytest.approx(end.point, abs=1e-4)


def test_starts_off_the_reef_are_blank():
    basins = basins_of(landscape("coral"))
    assert ((basins.cells < 0) == (basins.x + basins.y[:, None] > 1)).all()


def test_a_run_that_stops_at_zero_has_its_own_label():
    assert shares(basins_of(landscape("coral-delay", "stop", g=0.5)))["a stop at zero"] > 0.95


def test_a_third_variable_is_a_slice(make_model):
    model = make_model({"x": "(x - z) - (x - z)^3 - z", "y": "-y", "z": "-z"}, x=SQUARE, y=SQUARE, z=SQUARE)
    basins = basins_of(landscape(model), {"z": 0.7})
    assert basins.fixed == {"z": 0.7}
    assert border_points(basins)[0] == pytest.approx(0.7, abs=0.004)
    assert list(shares(basins)) == ["x only (x = -1)", "x only (x = 1)"]


def test_one_variable_with_a_blow_up(make_model):
    basins = basins_of(landscape(make_model({"x": "x * (x - 1)"}, x=SQUARE)))
    assert shares(basins) == {"all at zero": 0.75, "a blow-up": 0.25}


def test_a_line_of_resting_states_is_not_undecided(make_model):
    model = make_model({"x": "y - x", "y": "x - y"}, x=SQUARE, y=SQUARE)
    assert [end.kind for end in basins_of(landscape(model), cells=8).destinations] == ["rests"]


def test_a_slow_drift_is_not_rest(make_model):
    model = make_model({"x": "1e-6 * x * (1 - x) * (x - 0.3)"}, x="start = 0.5, min = 0, max = 1")
    assert shares(basins_of(landscape(model), cells=50)) == {"all at zero": 0.3, "x present": 0.7}


def test_neutral_cycles_swing(make_model):
    box = "start = 0.5, min = 0, max = 3"
    land = landscape(make_model({"x": "x * (1 - y)", "y": "y * (x - 1)"}, x=box, y=box))
    assert land.destination().kind == "swings"
    assert shares(basins_of(land, cells=8)) == {"lasting swings": 1}


def test_chaos_under_a_delay_keeps_swinging(make_model):
    model = make_model({"x": "2 * x(t - 2) / (1 + x(t - 2)^9.65) - x"}, x="start = 0.5, min = 0, max = 2")
    assert landscape(model).destination().kind == "swings"


def test_a_coarse_picture_comes_first_and_covers_the_plane():
    pictures = [each for each in stream_basins(landscape("coral"), ("M", "C")) if each]
    assert pictures[0].followed < 0.01
    assert pictures[0].shares == pytest.approx(pictures[-1].shares, abs=0.03)
    assert ((pictures[0].cells < 0) == (pictures[-1].cells < 0)).all()
    assert (pictures[-1].followed, pictures[-1].progress) == (1, 1)


def test_an_axis_that_follows_the_others_is_refused():
    with pytest.raises(InputError, match="“Turf” follows from the other"):
        next(stream_basins(landscape("turf-delay"), ("M", "T")))


def test_the_smallest_loss_is_the_allee_threshold(make_model):
    model = make_model({"x": "x * (1 - x) * (x - 0.3)"}, x="start = 0.8, min = 0, max = 2")
    found = final(stream_tipping(landscape(model), {}, "x"))
    assert (found.value, found.share) == pytest.approx((0.3, 0.625), abs=1e-6)
    assert found.after.equilibrium.name == "zero"
    assert final(stream_tipping(landscape(model), {"x": 0.2}, "x")).value is None


@pytest.mark.parametrize("model", ["coral", "coral-delay", "turf-delay"])
def test_the_smallest_loss_of_coral_just_tips_a_run(model):
    value = final(stream_tipping(landscape(model), {"M": 0.2, "C": 0.5}, "C")).value
    ends = [simulate(model, None, {"M": 0.2, "C": value * factor}, until=900)["C"][-1] for factor in (0.999, 1.001)]
    assert ends == pytest.approx([0, 0.56], abs=1e-4)


@pytest.mark.parametrize("model", ["coral", "coral-delay", "turf-delay"])
def test_the_saddles_orbits_end_at_both_stable_states(model):
    land = landscape(model)
    ends = sorted(run.states[:, -1].tolist() for run in stream_outgoing(land) if run)
    assert np.array(ends) == pytest.approx(
        np.array(sorted(each.point.tolist() for each in land.equilibria if each.stable)), abs=2e-3
    )
