import numpy as np
import pytest

import reefgui
from reefgui.analysis.steady.stability_map import stream_map


def closed_forms(g, tau, a, gamma, r, d):
    g0, g1 = a * d / r + (gamma - a) * d**2 / r**2, gamma * (a + d) / (a + r)
    with np.errstate(all="ignore"):
        coral = (g > g0) & (tau < np.arccos(g0 / g) / (r / d * np.sqrt(g**2 - g0**2)))
        limit = np.arccos(2 - gamma / g) / np.sqrt((gamma - g) * (3 * g - gamma))
    return {"coral": coral, "macroalgae": (g < g1) & ((g <= gamma / 3) | (tau < limit))}


def cells_with(result, name):
    return np.array([name in region.stable for region in result.regions])[result.cells]


@pytest.mark.parametrize(
    "rates", [(0.1, 0.8, 1, 0.44), (0.2, 0.9, 1.3, 0.5), (0.05, 0.6, 0.7, 0.3), (0.3, 1.4, 1.9, 0.9)]
)
def test_every_cell_agrees_with_the_closed_forms(rates):
    params = dict(zip(("a", "gamma", "r", "d"), rates, strict=True))
    result = reefgui.stability_map("coral-delay", ("g", 0.01, params["gamma"] - 0.01, 300), ("tau", 0, 12, 300), params)
    for name, expected in closed_forms(result.x, result.y[:, None], **params).items():
        np.testing.assert_array_equal(cells_with(result, name), expected)
    assert {name for region in result.regions for name in region.stable} == {"coral", "macroalgae"}


def test_a_state_that_is_stable_under_any_delay_stays_so_under_a_vast_one(make_model):
    # Stable for every delay exactly where |b| < a, and unstable for every delay where b > a.
    model = make_model({"x": "b * x(t - 1e7) - a * x"}, {"a": 1, "b": 0}, x="start = 0, min = -1, max = 1")
    result = reefgui.stability_map(model, ("a", 1, 3, 5), ("b", -0.9, 1.9, 5))
    np.testing.assert_array_equal(cells_with(result, "zero"), result.y[:, None] < result.x)


@pytest.mark.parametrize(
    ("x", "y", "cause"),
    [
        (("g", 0.1, 0.5, 3), ("tau", -1, 12, 3), "cannot be negative"),
        (("g", "a", "a", 1), ("tau", 0, 12, 3), "finite number"),
    ],
)
def test_a_map_past_the_limits_is_refused(x, y, cause):
    with pytest.raises(reefgui.InputError, match=cause):
        reefgui.stability_map("coral-delay", x, y)


def test_axes_in_any_order_and_without_the_delay():
    turned = reefgui.stability_map("coral-delay", ("tau", 0, 6, 31), ("g", 0.01, 0.79, 17))
    expected = closed_forms(turned.y[:, None], turned.x, 0.1, 0.8, 1, 0.44)
    np.testing.assert_array_equal(cells_with(turned, "coral"), expected["coral"])
    other = reefgui.stability_map("coral-delay", ("g", 0.01, 0.79, 40), ("d", 0.15, 0.75, 23), {"tau": 1.5})
    expected = closed_forms(other.x, 1.5, 0.1, 0.8, 1, other.y[:, None])
    np.testing.assert_array_equal(cells_with(other, "coral"), expected["coral"])


@pytest.mark.parametrize(
    ("model", "x", "y"),
    [
        ("harvest", ("K1", 0.3, 0.55, 14), ("h", 0, 0.5, 7)),
        ("harvest", ("K2", 0.1, 2.5, 10), ("K1", 0.1, 3, 8)),
        ("turf-delay", ("g", 0.05, 0.7, 8), ("tau", 0, 12, 6)),
        ("refuge", ("r", 0.3, 1.4, 10), ("m", 0, 0.5, 6)),
    ],
)
def test_cells_agree_with_the_full_search(model, x, y):
    result = reefgui.stability_map(model, x, y)
    for (j, i), cell in np.ndenumerate(result.cells):
        found = reefgui.equilibria(model, {x[0]: result.x[i], y[0]: result.y[j]})
        assert result.regions[cell].stable == sorted(each.name for each in found if each.stable)


def test_the_map_fills_in_from_coarse_to_fine():
    maps = list(stream_map(reefgui.load_model("coral-delay"), ("g", 0.01, 0.79, 96), ("tau", 0, 12, 96)))
    wrong = [(cells_with(each, "macroalgae") != cells_with(maps[-1], "macroalgae")).mean() for each in maps]
    assert 0 < wrong[0] < 0.2
    assert maps[0].progress < 0.05
    assert maps[-1].progress == 1


def stable_counts(result):
    return np.array([len(region.stable) for region in result.regions])[result.cells]


def test_an_island_of_states_is_filled_to_its_edge(make_model):
    """No neighbour leads to it, and Newton's method seldom finds it from afar."""
    rate = "(b - a^2 - (x - 2)^2) * (x + 3)^3 / (1 + x^2)"
    model = make_model({"x": rate}, {"a": 0, "b": 0}, x="start = 1, min = -5, max = 5")
    result = reefgui.stability_map(model, ("a", -1, 1, 150), ("b", 0.001, 0.1, 150))
    np.testing.assert_array_equal(stable_counts(result), result.x**2 < result.y[:, None])


def test_a_state_first_found_in_a_crowd_is_followed_back(make_model):
    """Five coupled patches. All full is stable for any A below 1, and all empty for any above 0."""
    rates = {
        f"x{i}": f"x{i} * (x{i} - A) * (1 - x{i}) + D * (x{(i + 1) % 5} + x{(i - 1) % 5} - 2 * x{i})" for i in range(5)
    }
    model = make_model(rates, {"A": 0.3, "D": 0.002}, **dict.fromkeys(rates, "start = 0.5, min = 0, max = 1.2"))
    result = reefgui.stability_map(model, ("A", 0, 0.05, 50), ("D", 0.001, 0.02, 250))
    assert (stable_counts(result) >= 1 + (result.x > 0)).all()


def test_states_with_the_same_species_are_told_apart_by_their_outcomes():
    """The folds are at f = 0.3301 and 0.5106."""
    result = reefgui.stability_map("herbivores", ("f", 0.2, 0.6, 3), ("sigma", 0.6, 0.6, 1))
    labels = [result.regions[cell].label for cell in result.cells[0]]
    assert labels == ["coral reef", "coral reef or macroalgal reef", "macroalgal reef"]


def test_the_sketch_gives_way_to_the_same_map():
    axes = ("g", 0.01, 0.79, 70), ("d", 0.1, 0.6, 50)
    sketch, *_, last = stream_map(reefgui.load_model("coral"), *axes)
    whole = reefgui.stability_map("coral", *axes)

    def labels(result):
        return np.array([region.label for region in result.regions])[result.cells]

    assert sketch.progress < 0.1
    assert 0.85 < (labels(sketch) == labels(whole)).mean() < 1
    assert (labels(last) == labels(whole)).all()
