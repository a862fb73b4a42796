import math

import numpy as np
import pytest
from scipy.special import lambertw

from reefgui.solvers.periodic.collocation import fitted
from reefgui.solvers.periodic.floquet import floquet, multipliers_along
from reefgui.solvers.periodic.mesh import DEGREE, Mesh
from reefgui.solvers.periodic.year import year_of

GROWTH = "(1 - x^2 - y^2)"
CIRCLE = {"x": f"{GROWTH} * x - y", "y": f"x + {GROWTH} * y"}
TIMES = np.linspace(0, 2 * math.pi, 50)
RADIAL = math.exp(-4 * math.pi)


def circle(*more, radius=1.0):
    return lambda t: np.column_stack([radius * np.cos(t), radius * np.sin(t), *(each + 0 * t for each in more)])


def multipliers(model, states_at):
    return multipliers_along(model, model.defaults, TIMES, states_at, np.ones(len(model.variables)))


def test_the_mesh_has_its_order_and_knows_its_error():
    phases, errors = np.linspace(0, 1, 997), []
    for mesh in (Mesh.uniform(10), Mesh.uniform(20)):
        values = np.sin(2 * np.pi * mesh.nodes)[:, None]
        errors.append(abs(mesh.at(values, phases)[:, 0] - np.sin(2 * np.pi * phases)).max())
        assert 0.3 < mesh.error(values) / errors[-1] < 3
    assert math.log2(errors[0] / errors[1]) == pytest.approx(DEGREE + 1, abs=0.2)


def test_an_adapted_mesh_resolves_a_spike_with_few_intervals():
    def spike(phases):
        return np.exp(2000 * (np.cos(2 * np.pi * (phases - 0.3)) - 1))[:, None]

    mesh, phases = Mesh.uniform(200), np.linspace(0, 1, 20001)
    for _ in range(5):
        mesh = mesh.adapted(spike(mesh.nodes), 1e-7, 300)
    assert len(mesh) < 60
    assert abs(mesh.at(spike(mesh.nodes), phases) - spike(phases)).max() < 1e-5


def test_a_rough_guess_is_solved_for(make_model):
    orbit = fitted(make_model(CIRCLE), {}, TIMES, circle(radius=1.02), np.ones(2))
    assert orbit.period == pytest.approx(2 * math.pi, rel=1e-9)
    assert orbit.extremes() == pytest.approx(np.array([[-1, -1], [1, 1]]), abs=1e-6)
    assert floquet(orbit).multipliers == pytest.approx([RADIAL], rel=1e-5)


@pytest.mark.parametrize("delay", [0, 0.01, 2, 15])
def test_multipliers_with_a_delay_shorter_than_an_interval_or_longer_than_the_period(make_model, delay):
    model = make_model({**CIRCLE, "z": "-0.3 * z(t - tau)"}, {"tau": delay})
    roots = [lambertw(-0.3 * delay, k) / delay for k in range(-3, 4)] if delay else [-0.3]
    wanted = sorted([*abs(np.exp(2 * math.pi * np.array(roots))), RADIAL], reverse=True)[:2]
    assert abs(multipliers(model, circle(0))[:2]) == pytest.approx(wanted, rel=1e-4)


@pytest.mark.parametrize("delay", [0, 2])
def test_multipliers_do_not_depend_on_how_the_edges_of_the_mesh_round(make_model, delay):
    model = make_model({**CIRCLE, "z": "-0.3 * z(t - tau)"}, {"tau": delay})
    orbit = fitted(model, model.defaults, TIMES, circle(0), np.ones(3))
    wanted = abs(np.exp(2 * math.pi * (lambertw(-0.3 * delay) / delay if delay else -0.3)))
    first, second = np.random.default_rng(0).uniform([0.001, 0.02], [0.009, 0.04], (200, 2)).T
    overshooting = first + (second - first) > second
    assert overshooting.any()
    for edges in zip(first[overshooting], second[overshooting], strict=True):
        found = floquet(orbit.on(Mesh(np.array([0, *edges, *np.linspace(0.05, 1, 20)]))))
        assert (abs(found.multipliers[0]), found.stable) == (pytest.approx(wanted, rel=1e-4), True)


def test_an_absent_population_has_its_mean_growth(make_model):
    model = make_model({**CIRCLE, "z": "z * (x^2 - 0.4 - z)"})
    assert multipliers(model, circle(0))[0] == pytest.approx(math.exp(2 * math.pi * 0.1))


def test_a_stiff_direction_is_damped(make_model):
    model = make_model({**CIRCLE, "z": "1e7 * (1 - z)"})
    assert multipliers(model, circle(1)) == pytest.approx([RADIAL, 0], abs=1e-9)


def test_a_conserved_total_has_no_multiplier(make_model):
    more = '[conserved]\nw = { sum = "z + w", total = 2 }'
    model = make_model({**CIRCLE, "z": "0.1 * (w - z)", "w": "0.1 * (z - w)"}, more=more)
    assert multipliers(model, circle(3, 3)) == pytest.approx([math.exp(-0.4 * math.pi), RADIAL], abs=1e-7)


def test_under_forcing_none_is_trivial(make_model):
    model = make_model({"x": "sin(t) - x"})
    year = year_of(model, {}, 2 * math.pi)
    found = multipliers_along(
        model, {}, TIMES, lambda t: (np.sin(t) - np.cos(t))[:, None] / 2, np.ones(1), lambda _: year
    )
    assert found == pytest.approx([math.exp(-2 * math.pi)])


def test_an_orbit_that_meets_a_jump_or_solves_nothing_has_none(make_model):
    assert multipliers(make_model({**CIRCLE, "z": "1e-9 * step(x) - z"}), circle(0)) is None
    assert multipliers(make_model(CIRCLE), circle(radius=2)) is None
