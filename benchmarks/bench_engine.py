"""One delayed run against jitcdde, and the stability maps."""

import contextlib
import tempfile
import warnings
from collections.abc import Callable, Iterator

import numpy as np
from jitcdde import jitcdde, t, y
from scipy.integrate import solve_ivp

import reefgui
from benchmarks.figures import Figure, median_seconds, median_seconds_by_turns

G, TAU, START, TIMES = 0.3, 2.0, [0.4, 0.2], np.arange(1, 1001) / 10


def rates(now, then):
    (macroalgae, coral), turf = now, 1 - now[0] - now[1]
    return [
        0.1 * macroalgae * coral - G * then[0] / (1 - then[1]) + 0.8 * macroalgae * turf,
        turf * coral - 0.44 * coral - 0.1 * macroalgae * coral,
    ]


def exact() -> np.ndarray:
    """The method of steps on SciPy's DOP853."""
    past, state, rows = (lambda _: START), START, []
    for begin in np.arange(0, TIMES[-1], TAU):
        options = {"method": "DOP853", "rtol": 1e-13, "atol": 1e-15, "dense_output": True, "args": (past,)}
        piece = solve_ivp(lambda time, now, past: rates(now, past(time - TAU)), (begin, begin + TAU), state, **options)
        past, state = piece.sol, piece.y[:, -1]
        rows.append(past(TIMES[(begin < TIMES) & (begin + TAU >= TIMES)]).T)
    return np.vstack(rows)


def peer() -> Callable[[], np.ndarray]:
    solver = jitcdde(rates([y(0), y(1)], [y(0, t - TAU), y(1, t - TAU)]), verbose=False)
    # Its build would otherwise read this project's pyproject.toml.
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        solver.compile_C()

    def run() -> np.ndarray:
        solver.purge_past()
        solver.constant_past(START)
        solver.set_integration_parameters(rtol=1e-8, atol=1e-10)
        solver.adjust_diff()
        return np.array([solver.integrate(time) for time in TIMES])

    return run


def measure() -> Iterator[Figure]:
    warnings.simplefilter("ignore")
    model, theirs, truth = reefgui.load_model("coral-delay"), peer(), exact()

    def ours():
        return reefgui.simulate(model, {"g": G, "tau": TAU}, {"M": 0.4, "C": 0.2}, until=100, every=0.1, rtol=1e-8)

    our_time, their_time = median_seconds_by_turns([ours, theirs], 20, 10)
    their_error = abs(theirs() - truth).max()
    yield Figure("coral-delay, 100 years: jitcdde", 1e3 * their_time, "ms")
    yield Figure("the same: reefgui.simulate", 1e3 * our_time, "ms")
    yield Figure("speed over jitcdde", their_time / our_time, "x", at_least=10)
    yield Figure("largest error: jitcdde", their_error)
    yield Figure("largest error: reefgui.simulate", abs(ours().states.T[1:] - truth).max(), at_most=their_error)

    maps = [
        ("300 x 300 (g, tau) map of coral-delay", ("coral-delay", ("g", 0.01, 0.79, 300), ("tau", 0, 12, 300)), 1),
        ("100 x 100 (K1, h) map of harvest", ("harvest", ("K1", 0.05, 3, 100), ("h", 0, 2, 100)), 3),
    ]
    for name, arguments, target in maps:
        yield Figure(name, median_seconds(lambda a=arguments: reefgui.stability_map(*a), 3), "s", at_most=target)
