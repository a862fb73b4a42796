"""Communities with too many species to search face by face."""

import itertools

import numpy as np
import pytest
from scipy.optimize import nnls

import reefgui
from reefgui.analysis.steady.equilibria import search_warnings


def community(make_model, growth, matrix, inflow=0):
    rates = {
        f"x{i}": f"{inflow} + x{i}*({rate} - h - " + " - ".join(f"{a}*x{j}" for j, a in enumerate(row) if a) + ")"
        for i, (rate, row) in enumerate(zip(growth, matrix, strict=True))
    }
    return make_model(rates, {"h": 0.0, "unused": 0.0}, **dict.fromkeys(rates, "start = 0.3, min = 0, max = 3"))


def stable_points(model, params=None):
    return np.array([each.point for each in reefgui.equilibria(model, params) if each.stable])


def test_weak_competitors_have_the_one_state_that_least_squares_gives(make_model):
    """With a symmetric, positive definite matrix the stable state minimises a quadratic over x ≥ 0."""
    random = np.random.default_rng(1)
    pairs = np.triu(random.uniform(0, 0.2, (30, 30)).round(2), 1)
    matrix, growth = np.eye(30) + pairs + pairs.T, random.uniform(0.5, 1.5, 30).round(2)
    factor, model = np.linalg.cholesky(matrix), community(make_model, growth, matrix)

    def expected(harvest):
        return nnls(factor.T, np.linalg.solve(factor, growth - harvest))[0]

    for harvest in (0, 0.6, 1.3, 2):
        np.testing.assert_allclose(stable_points(model, {"h": harvest}), [expected(harvest)], atol=1e-10)
    assert "could be missing" in " ".join(search_warnings(model))
    result = reefgui.stability_map(model, ("h", 0.003, 1.603, 9), ("unused", 0, 1, 2))
    names = [["+".join(f"x{i}" for i in np.flatnonzero(expected(h))) or "zero"] for h in result.x]
    assert [result.regions[cell].stable for cell in result.cells[1]] == names


def test_strong_competitors_have_a_state_for_each_largest_set_that_can_live_together(make_model):
    rivals = np.triu(np.random.default_rng(2).random((14, 14)) < 0.45, 1)
    rivals |= rivals.T
    sets = [np.array(each) for each in itertools.product([False, True], repeat=14)]
    largest = {tuple(each) for each in sets if (rivals[:, each].any(axis=1) != each).all()}
    found = stable_points(community(make_model, np.ones(14), np.eye(14) + 2 * rivals))
    assert len(largest) > 20
    assert {tuple(point > 0) for point in found} == largest


def test_with_immigrants_no_species_is_absent(make_model):
    matrix = np.full((16, 16), 2.0) - np.eye(16)
    found = stable_points(community(make_model, np.ones(16), matrix, inflow=1e-4))
    assert sorted(found.argmax(axis=1)) == list(range(16))
    assert found.min() == pytest.approx(1e-4, rel=0.05)


def test_a_diagram_follows_the_stable_state_as_species_drop_out(make_model):
    growth = np.linspace(0.5, 1.8, 14).round(1)
    diagram = reefgui.bifurcations(community(make_model, growth, np.eye(14)), ("h", 0.02, 0.83), cycles=False)
    assert diagram.failure is None
    assert [each.at for each in diagram.points if each.changes_stability] == pytest.approx(growth[:4])
    assert [diagram.lasting_states(value) for value in (0.1, 0.55, 0.65, 0.75, 0.82)] == [1] * 5
