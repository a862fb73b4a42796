"""The answers of the built-in lessons, and the claims in their prose, against closed forms and plain integration."""

import csv

import numpy as np
from pytest import approx
from scipy.integrate import solve_ivp
from scipy.optimize import brentq, fsolve, newton

from reefgui.base.streams import final
from reefgui.forecast.simulated import EXAMPLE
from reefgui.forecast.site_outlook import outlook
from reefgui.teaching.lessons.checking import stream_finding
from reefgui.teaching.lessons.played import solved_setup
from reefgui.teaching.lessons.reader import built_in_lessons


def found(lesson):
    """What the engine finds at the solution of each step."""
    findings = [final(stream_finding(step, solved_setup(step))) for step in built_in_lessons()[lesson - 1].steps]
    assert all(each.goal_met for each in findings)
    return [each.values for each in findings]


def holds(values, **expected):
    for name, value in expected.items():
        assert values[name] == (value if isinstance(value, str) else approx(value, rel=1e-4, abs=1e-6)), name


def course(rates, start, until, **params):
    """Each variable at 1,001 times."""
    times = np.linspace(0, until, 1001)
    return solve_ivp(lambda _, y: rates(*y, **params), (0, until), start, "LSODA", times, rtol=1e-8, atol=1e-12).y


def end(rates, start, until, **params):
    return course(rates, start, until, **params)[:, -1]


def coral(m, c, g=0.3, d=0.44):
    return [m * (0.1 * c - g / (1 - c) + 0.8 * (1 - m - c)), c * (1 - m - c - d - 0.1 * m)]


def thresholds(d):
    """g0 and g1 of Li et al."""
    return 0.1 * d + 0.7 * d**2, 0.8 * (0.1 + d) / 1.1


def delayed(m, c, until, g=0.3, tau=0.75, dt=0.01):
    """Macroalgae and coral after each of Euler's steps, with macroalgae held at zero."""
    grazed, steps = [g * m / (1 - c)] * round(tau / dt), []
    for index in range(round(until / dt)):
        grazed.append(g * m / (1 - c))
        turf = 1 - m - c
        m, c = max(0, m + dt * (m * (0.1 * c + 0.8 * turf) - grazed[index])), c + dt * c * (turf - 0.44 - 0.1 * m)
        steps.append((m, c))
    return np.transpose(steps)


def with_bare_patches(m, c, until, tau, dt=0.01):
    turf, grazed = 1 - m - c, [0.0] * round(tau / dt)
    for index in range(round(until / dt)):
        grazed.append(0.3 * m / (m + turf))
        m, c, turf = (
            m + dt * (m * (0.1 * c + 0.8 * turf) - grazed[-1]),
            c + dt * c * (turf - 0.44 - 0.1 * m),
            turf + dt * (grazed[index] - turf * (0.8 * m + c) + 0.44 * c),
        )
    return m, c


def growth_per_head(p, c, x, h=0.0, k1=0.8):
    feeding = 1.5 + p + c
    return [
        0.3 * (1 - (p + 0.3 * c) / k1) - x / feeding,
        0.2 * (1 - (c + 0.75 * p**7 / (0.3**7 + p**7)) / 0.7) - 0.1 * x / feeding,
        (0.7 * p + 0.08 * c) / feeding - h / (5 + x) - 0.1,
    ]


def harvest(*state, **params):
    return np.multiply(state, growth_per_head(*state, **params))


def prey_growth(x, r):
    return (0.003 + 0.004 * r**12 / (0.1 + r**12)) * x * (1 - x / 2)


def refuge(x, y, r):
    exposed = 1 / (1 + np.exp(-10 * (x - r)))
    return [prey_growth(x, r) - 0.24 * exposed * y, (0.036 * exposed - 0.0005) * y]


def balance(r, m=0.0, catch=0.0):
    """Prey, predators and their ratio where both rates are zero."""
    exposed = (0.0005 + catch) / 0.036
    x = r + np.log(exposed / (1 - exposed)) / 10
    y = prey_growth(x, r) / (0.24 * exposed) - m
    return x, y, y / x


def test_two_stable_states():
    hurricane, planted, blows, line, helped = found(1)
    struck = end(coral, [0.05, 0.55], 8) * [1, 0.4]
    assert end(coral, struck, 200) == approx([0, 0.56], abs=1e-6) and hurricane["answer"] == "coral"
    holds(planted, answer=100 * end(coral, [0.1, 0.8], 50)[1], before=100 * end(coral, [0.1, 0.4], 50)[1])
    least = brentq(lambda c: end(coral, [0.3, c], 400)[1] - 0.25, 0.24, 0.3, xtol=1e-3)
    assert line["answer"] == np.ceil(100 * least)
    holds(line, kept=0.56, with_less=0)
    # Wherever the goals leave the reef, the explanations hold: these are the corners nearest to the tipping line.
    assert end(coral, [0.5, 0.3], 300) == approx([0.625, 0], abs=1e-6) and blows["answer"] == "macroalgae"
    assert (
        all(end(coral, [each, each], 400)[1] > 0.55 for each in (0.01, 0.1, 0.3, 0.5)) and helped["answer"] == "coral"
    )


def test_grazing_and_hysteresis():
    fewer, collapse, undone, way_back, warmer = found(2)
    keep, win = thresholds(0.44)
    assert keep < 0.25 < win < 0.4 and win > 2 * keep
    holds(fewer, answer=56, before=56)
    holds(collapse, answer=keep)
    holds(undone, answer="macroalgae", lowest=0.1)
    assert end(coral, [0.4, 0.05], 400, g=0.33)[1] < 1e-3
    holds(way_back, answer=win, collapse=keep)
    holds(warmer, keep=keep, win=win, answer=thresholds(0.55)[0], back=thresholds(0.55)[1])


def test_delay():
    lag, swings, critical, unstable, other_kind = found(3)
    holds(lag, answer=100 * delayed(0.4, 0.2, 100)[0, -1], before=100 * end(coral, [0.4, 0.2], 100)[0])
    m, c = delayed(0.1, 0.5, 50, tau=3)
    assert (unstable["cleared"], c[-1]) == approx((0.01 * m.argmin(), 0.56), rel=0.01)
    # Without coral, the characteristic equation is λ = 2g - γ - g·exp(-λτ).
    root = newton(lambda z: z + 0.1 + 0.35 * np.exp(-4 * z), 0.4j)
    holds(swings, answer=root.real, turning=root.imag)
    holds(critical, answer=np.arccos(2 - 0.8 / 0.35) / np.sqrt((0.8 - 0.35) * (3 * 0.35 - 0.8)))
    assert delayed(0.5, 0, 150, g=0.35, tau=6)[0, -1] == 0
    keep = thresholds(0.44)[0]
    assert 0.75 < np.arccos(keep / 0.3) * 0.44 / np.sqrt(0.3**2 - keep**2) < 3 and unstable["answer"] == "coral"
    assert with_bare_patches(0.4, 0.2, 100, 1.5) == approx((0, 0.56), abs=1e-3) and other_kind["answer"] == "coral"


def test_noise_and_risk():
    """Each chance is from 20,000 NumPy paths, too slow to repeat here: the steps of `delayed` plus β·M·(1 − M)·dW."""
    steps = found(4)
    chances = [
        {"share": 0.852},
        {"share": 0.355},
        {"lost": 0.015, "unweeded": 0.148},
        {"share": 0.893, "bare": 0.738},
        {"share": 0.532, "surveyed": 0.674},
    ]
    for values, expected in zip(steps, chances, strict=True):
        for name, chance in expected.items():
            assert values[name] == approx(chance, abs=4 * np.sqrt(chance * (1 - chance) * (1 / 10_000 + 1 / 20_000)))
    calm = [delayed(m, c, 150, g=g)[1, -1] for m, c, g in ((0.25, 0.3, 0.3), (0.4, 0.2, 0.3), (0.4, 0.2, 0.33))]
    assert calm == approx([0.56, 0, 0.56], abs=1e-3)


def test_fishing_the_parrotfish():
    light, no_coral, no_fish, closed, enriched = found(5)
    reef, damaged = [0.6, 0.2, 0.3], [0.5, 0.01, 0.22]
    algae, cover, fish = 100 * (end(harvest, reef, 3000, h=0.1) / end(harvest, reef, 3000) - 1)
    holds(light, algae=algae, answer=-cover, fish=-fish)
    assert cover < -50
    coral_lost = fsolve(lambda z: growth_per_head(z[0], 0, z[1], h=z[2]), [0.4, 0.3, 0.2])[2]
    holds(no_coral, answer=coral_lost, left=100 * end(harvest, reef, 1000, h=0.24)[2] / end(harvest, reef, 1000)[2])
    fish_lost = 5 * (0.7 * 0.8 / (1.5 + 0.8) - 0.1)
    holds(no_fish, answer=fish_lost, times=fish_lost / coral_lost)
    recovery = course(harvest, damaged, 400)
    halfway = (abs(recovery - recovery[:, :1]) > abs(recovery[:, -1:] - recovery[:, :1]) / 2).argmax(axis=1)
    assert halfway[2] < halfway[0] < halfway[1] and recovery[:, -1].min() > 0.2 and closed["answer"] == "E*"
    assert np.ptp(course(harvest, [0.3, 0.3, 0.5], 800, h=0.1, k1=2.5)[0, -200:]) > 0.3
    # Sarkar et al. print this Hopf point.
    holds(enriched, answer="swings", onset=2.1569)


def test_refuges():
    larger, level, prey_fished, predators_fished, flattened = found(6)
    assert balance(0.65)[2] < 1 and round(balance(0.8)[2], 2) == 1.13
    holds(larger, answer=balance(0.9)[2], predators=balance(0.9)[1], predators_before=balance(0.65)[1])
    holds(level, settled=balance(0.75)[2], answer=round(brentq(lambda r: balance(r)[2] - 1, 0.65, 0.9), 2))
    prey, predators, _ = balance(0.8)
    holds(prey_fished, prey=prey, prey_before=prey, before=predators, answer=balance(0.8, m=0.15)[1])
    holds(predators_fished, answer=balance(0.8, catch=0.0002)[2], extra=40)
    assert course(refuge, [0.17, 0.15], 500, r=0.5)[0].min() < 0

    def trace(r):
        x, y, _ = balance(r)
        return refuge(x + 1e-6, y, r)[0] - refuge(x - 1e-6, y, r)[0]

    holds(flattened, answer="empty", onset=brentq(trace, 0.45, 0.8))


def test_from_survey_to_outlook():
    """The survey against the file itself, and the outlook against the public function."""
    rows = list(csv.reader(EXAMPLE.read_text(encoding="utf-8").splitlines()[2:]))

    def transects(site, year, column=3):
        return np.array([float(row[column]) for row in rows if row[:2] == [f"Simulated {site}", str(year)]])

    def site(name, **controls):
        return outlook(EXAMPLE, site=f"Simulated {name}", **controls).sites[0]

    error, spread, grazed, record, report = found(7)
    assert len(rows) == 4 * 15 * 6
    quoted = [("Bay", 2010), ("Point", 2024), ("Lagoon", 2024)]
    assert [round(transects(*each).mean()) for each in quoted] == [39, 51, 11]
    then, now = (
        np.array([transects(name, year).mean() for name in ("Bay", "Point", "Lagoon", "Cay")]) for year in (2010, 2024)
    )
    assert (round(then.mean()), round(now.mean()), report["answer"]) == (23, 32, sum(now < then))
    holds(error, answer=transects("Bay", 2010).std(ddof=1) / 6**0.5)
    point, lagoon, bay = map(site, ("Point", "Lagoon", "Bay"))
    holds(spread, low=point.coral[10, 0], high=point.coral[10, 4])
    assert point.years[10] == 2034 and point.coral[10, 2] < 0.6, "the rise is not extended"
    more = site("Lagoon", grazing=1.5)
    holds(grazed, coral_after=more.coral[10, 2], algae_after=more.macroalgae[10, 2], algae=lagoon.macroalgae[10, 2])
    holds(record, answer="same", own=bay.record["miss"], rival=bay.record["no_change_miss"])
