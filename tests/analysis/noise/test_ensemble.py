import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from reefgui.analysis.noise.ensemble import ensemble, stream_ensemble, stream_ensembles
from reefgui.analysis.noise.outcomes import wilson
from reefgui.analysis.noise.quantiles import Quantiles
from reefgui.analysis.noise.sweep import Study, stream_sweep, sweep
from reefgui.analysis.noise.sweep_boundary import stream_boundary
from reefgui.analysis.noise.tally import LEVELS
from reefgui.analysis.simulation import build_problem, simulate
from reefgui.base.errors import InputError
from reefgui.base.streams import final
from reefgui.models.library import load_model
from reefgui.solvers.stochastic.driver import PathSolver
from reefgui.solvers.timeline import Change, Shock


@pytest.fixture(scope="module")
def walk(make_model):
    """Brownian motion with drift, from 1."""
    more = '[noise]\nx = "s"\n[outcomes]\nup = "x > 1"\nfar = "x < -1"'
    return make_model({"x": "c"}, {"c": 0.0, "s": 1.0}, more, x="start = 1, nonnegative = true")


@pytest.mark.reference("ensembles")
def test_reference(case):
    result = ensemble(case["model"], case["set"], case["start"], paths=100_000, until=case["until"])
    assert result.outcomes["coral"].share == pytest.approx(case["coral"], abs=0.01)
    assert result.failed == 0
    assert any("start covers 141.4 %" in each for each in result.warnings) == (case["radius"] == 1)


@given(st.integers(1, 10**6), st.floats(0, 1))
def test_wilson_interval_matches_scipy(total, share):
    count = round(share * total)
    expected = stats.binomtest(count, total).proportion_ci(method="wilson")
    assert wilson(count, total)[2:] == pytest.approx(tuple(expected), abs=1e-12)


@pytest.mark.parametrize("g", [0.25, 0.33, 0.34, 0.5])
def test_without_noise_the_outcome_is_the_deterministic_one(g):
    run, result = simulate("coral-delay", {"g": g}), ensemble("coral-noise", {"g": g, "beta": 0})
    assert result.outcomes["coral"].share == (run["C"][-1] > run["M"][-1])
    assert result.mean["C"] == pytest.approx(run["C"][-1], abs=1e-9)
    assert (result.variance["C"], result.dt, result.cleared["M"]) == (0, None, 10_000 * len(run.reached_zero))


def test_any_number_of_threads_gives_identical_results():
    one, *others = (ensemble("coral-noise", paths=5001, until=10, every=1, seed=5, threads=n) for n in (1, 2, 7))
    for other in others:
        assert (other.outcomes, other.mean, other.variance) == (one.outcomes, one.mean, one.variance)
        assert np.array_equal(other.bands["T"], one.bands["T"])
    assert np.array_equal(one.examples["M"][:, 0], simulate("coral-noise", until=10, every=1, seed=5)["M"])


def test_a_reef_that_is_all_coral_gives_no_nan():
    result = ensemble("coral-noise", theta=np.pi / 2, radius=1, paths=100, every=1)
    assert result.problem.start == {"M": 0, "C": 1}
    assert (result.outcomes["coral"].share, result.failed) == (1, 0)
    assert all(np.isfinite(band).all() for band in result.bands.values())


def test_brownian_motion_has_its_bands_shares_and_tipping_times(walk):
    result = ensemble(walk, paths=60_000, until=4, every=0.02, dt=0.02, at_zero="continue")
    assert result.bands["x"] == pytest.approx(1 + np.outer(stats.norm.ppf(LEVELS), np.sqrt(result.t)), abs=0.06)
    assert (result.mean["x"], result.variance["x"]) == pytest.approx((1, 4), rel=0.025)
    assert result.shares["far"][1:] == pytest.approx(stats.norm.cdf(-2 / np.sqrt(result.t[1:])), abs=0.006)
    assert result.unclassified == 60_000 - sum(each.paths for each in result.outcomes.values()) > 0
    # The last crossing of the start, of the paths that end above it.
    assert result.tipped["up"].sum() == result.outcomes["up"].paths
    by_then = result.tipped["up"].cumsum()[[49, 99, 149]] / result.tipped["up"].sum()
    above = np.random.default_rng(0).standard_normal((40_000, 200)).cumsum(axis=1) > 0
    above = above[above[:, -1]]
    assert by_then == pytest.approx([above[:, first:].all(axis=1).mean() for first in (49, 99, 149)], abs=0.012)


def test_paths_that_reach_zero_are_counted_under_every_rule(walk):
    results = {rule: ensemble(walk, until=1, dt=5e-4, at_zero=rule) for rule in ("hold", "stop", "continue")}
    (cleared,) = {each.cleared["x"] for each in results.values()}
    assert cleared / 10_000 == pytest.approx(2 * stats.norm.cdf(-1), abs=0.015)
    assert [each.stopped for each in results.values()] == [0, cleared, 0]
    assert results["stop"].mean["x"] == pytest.approx(1, abs=0.03)
    assert results["hold"].mean["x"] == pytest.approx(stats.foldnorm.mean(1), abs=0.03)


def test_paths_that_leave_the_triangle_are_counted():
    settings = {"params": {"beta": 1}, "theta": 0.3, "paths": 200, "until": 5, "every": 0.01}
    result = ensemble("coral-noise", **settings)
    assert 0 < result.left_triangle < 200
    every_step = PathSolver(result.problem, result.dt).batch(0, 0, 200).states
    assert result.left_triangle == (every_step.sum(axis=1).max(axis=0) > 1 + 1e-6).sum()
    assert f"{result.left_triangle} of 200 paths left" in result.warnings[0]
    assert ensemble("coral-noise", **settings, at_zero="continue").left_triangle > result.left_triangle


def test_failed_paths_are_counted_and_spoil_nothing(make_model):
    model = make_model({"x": "x^3 - x"}, more='[noise]\nx = "0.3"', x="start = 1, min = -2, max = 2")
    result = ensemble(model, paths=3000, until=10, every=1)
    assert 0.4 < result.failed / 3000 < 0.65
    assert sum(each.paths for each in result.outcomes.values()) + result.failed == 3000
    assert "blows up" in result.failure
    assert abs(result.bands["x"][2, -1]) < 0.05
    hopeless = ensemble(model, start={"x": 9}, paths=2000, until=10, every=1)
    assert hopeless.failed == 2000
    assert np.isnan([hopeless.mean["x"], *hopeless.bands["x"][:, -1]]).all()


def test_a_model_without_outcomes_is_split_at_its_saddle_or_its_start(make_model):
    model = make_model(
        {"x": "-x * (x - 0.3) * (x - a)"}, {"a": 1.0}, '[noise]\nx = "0.1"', x="start = 0.5, min = -1, max = 2"
    )
    assert [each.label for each in ensemble(model, paths=9).kinds.values()] == [
        "high x (over 0.3)",
        "low x (up to 0.3)",
    ]
    assert ensemble(model, {"a": 0.1}, paths=9).kinds["high"].label == "high x (over 0.1)"
    assert ensemble(model, {"a": 5}, paths=9).kinds["high"].label == "high x (over 0.3)"
    single = make_model({"x": "-x"}, more='[noise]\nx = "0.1"', x="start = 0.5")
    assert ensemble(single, paths=9).kinds["high"].label == "high x (over 0.5)"


def test_events_act_on_every_path(walk):
    events = [Change(0, "s", 0), Change(1, "s", 2, duration=1), Shock(2, "x", 3), Change(2, "s", 0), Change(2, "c", 1)]
    result = ensemble(walk, paths=50_000, until=3, at_zero="continue", events=events, dt=0.005)
    assert (result.mean["x"], result.variance["x"]) == pytest.approx((4, 9 * 4 / 3), rel=0.025)


def test_results_sharpen_as_paths_arrive():
    results = list(stream_ensemble(build_problem("coral-noise", every=1), 3000))
    assert results[0].paths < results[-1].paths == 3000
    assert [each.finished for each in results] == [False] * (len(results) - 1) + [True]


def test_many_problems_share_their_random_numbers_unless_told_not_to(walk):
    problems = [build_problem(walk, until=1, every=1)] * 2
    for independent in (False, True):
        first, second = filter(None, stream_ensembles(problems, 1500, dt=0.1, independent=independent))
        assert (first.mean != second.mean) == independent


def test_memory_does_not_grow_with_paths_or_steps(walk):
    def peak(paths, dt):
        tracemalloc.start()
        ensemble(walk, paths=paths, until=1, every=0.1, dt=dt, threads=1)
        size = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return size

    peak(10, 0.1)
    usual = peak(150_000, 0.1)
    assert peak(1_500_000, 0.1) < 1.5 * usual
    assert peak(3000, 1e-4) < 1.5 * usual


@pytest.mark.parametrize("batch", [8, 700, 5000])
def test_quantiles_on_any_scale_with_atoms_and_gaps(batch):
    z = np.random.default_rng(1).standard_normal(20_000)
    rows = np.array([z, np.exp(5 * z), np.maximum(z, 0.1), z + 50 * (z > 0.3), np.where(z > 1, np.nan, z), 0 * z + 7])
    quantiles = Quantiles(len(rows))
    for first in range(0, len(z), batch):
        quantiles.add(rows[:, first : first + batch])
    below, above = (np.nanquantile(rows, np.array(LEVELS) + slack, axis=1).T for slack in (-0.002, 0.002))
    assert (below <= quantiles.at(LEVELS)).all()
    assert (quantiles.at(LEVELS) <= above).all()


def test_each_cell_of_a_sweep_is_its_own_ensemble():
    over = {"g": (0.2, 0.4, 3), "tau": (0, 1, 2), "beta": (0, 0.6, 2), "theta": (0.4, np.pi / 2, 2)}
    result = sweep("coral-noise", over, paths=300, until=20, radius=0.6, seed=4)
    assert result.shares["coral"].shape == (3, 2, 2, 2)
    assert [cell["g"] for cell in result.cells[::8]] == [0.2, 0.3, 0.4]
    for cell, share in zip(result.cells, result.shares["coral"].ravel(), strict=True):
        params = {name: cell[name] for name in ("g", "tau", "beta")}
        alone = ensemble("coral-noise", params, theta=cell["theta"], radius=0.6, paths=300, until=20, seed=4)
        assert cell["outcomes"]["coral"] == alone.outcomes["coral"]._asdict()
        assert (share, cell["cleared"]) == (alone.outcomes["coral"].share, alone.cleared)


def test_a_sweep_over_starts_matches_the_closed_form(walk):
    result = sweep(walk, {"x": (0, 2, 3), "c": (-1, 1, 3)}, paths=20_000, until=1, at_zero="continue")
    assert result.shares["up"] == pytest.approx(stats.norm.cdf(np.add.outer([0, 1, 2], [-1, 0, 1]) - 1), abs=0.012)


def test_a_sweep_goes_on_from_its_finished_cells(walk):
    study = Study(walk, {"c": (-1, 1, 4), "s": (0, 1, 3)}, {}, {}, 200, 1.0)
    part = final(stream_sweep(study, first=[(3, 1), (0, 2)], rest=False))
    assert [(cell["c"], cell["s"]) for cell in part.cells] == [(-1, 1), (1, 0.5)]
    assert final(stream_sweep(study, earlier=part)).cells == final(stream_sweep(study)).cells
    assert part.done.sum() == 2


def test_the_boundary_without_noise(walk):
    study = Study(walk, {"x": (0.1, 2, 3), "c": (-1, 1, 3)}, {}, {}, 1, 0.7)
    x, c = final(stream_boundary(study, "x", "c", {}, "up"))
    assert (c.min(), c.max()) == (-1, 1)
    assert x + 0.7 * c == pytest.approx(1, abs=1e-3)


def test_the_default_study_takes_the_default_step():
    model = load_model("coral-noise")
    for radius in (0.7, 1):
        study = Study(model, model.study, {}, {}, 1000, 50.0, radius)
        assert (study.shape, study.dt) == ((7, 6, 6, 8), 0.01)


def test_a_long_step_is_warned_of():
    assert "is long for this model" in ensemble("coral-noise", paths=10, dt=0.5).warnings[0]


def test_an_angle_needs_two_variables(walk):
    with pytest.raises(InputError, match="needs two variables"):
        ensemble(walk, theta=1)


def test_a_value_that_most_paths_share_is_their_median_whatever_strays_come_later():
    quantiles = Quantiles(1)
    quantiles.add(np.full((1, 1024), 0.56))
    quantiles.add(np.append(np.full(970, 0.56), np.zeros(6))[None])
    assert quantiles.at([0.05, 0.5, 0.95])[0] == pytest.approx([0.56] * 3)
