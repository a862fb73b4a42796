"""One delayed run against jitcdde, stiff runs against LSODA, and the stability maps."""

import contextlib
import tempfile
import warnings
from collections.abc import Callable, Iterator

import numpy as np
from jitcdde import jitcdde, t, y
from scipy.integrate import odeint, solve_ivp

import reefgui
from benchmarks.figures import Figure, median_seconds, median_seconds_by_turns
from reefgui.analysis.steady.stability_map import stream_map
from reefgui.models.reader import read_model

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


# For each: the equations, the start, the length of the run, and the rates and their Jacobian for SciPy.
STIFF = {
    "Robertson": (
        {"a": "-0.04*a + 1e4*b*c", "b": "0.04*a - 1e4*b*c - 3e7*b^2", "c": "3e7*b^2"},
        [1.0, 0.0, 0.0],
        4e5,
        lambda _, y: [
            -0.04 * y[0] + 1e4 * y[1] * y[2],
            0.04 * y[0] - 1e4 * y[1] * y[2] - 3e7 * y[1] ** 2,
            3e7 * y[1] ** 2,
        ],
        lambda _, y: [
            [-0.04, 1e4 * y[2], 1e4 * y[1]],
            [0.04, -1e4 * y[2] - 6e7 * y[1], -1e4 * y[1]],
            [0, 6e7 * y[1], 0],
        ],
    ),
    "van der Pol, mu = 1000": (
        {"x": "y", "y": "1000*(1 - x^2)*y - x"},
        [2.0, 0.0],
        3000.0,
        lambda _, y: [y[1], 1000 * (1 - y[0] ** 2) * y[1] - y[0]],
        lambda _, y: [[0, 1], [-2000 * y[0] * y[1] - 1, 1000 * (1 - y[0] ** 2)]],
    ),
}


def stiff_figures(name, equations, start, until, rates, jacobian) -> Iterator[Figure]:
    """1,001 samples at rtol 1e-8. LSODA gets the exact Jacobian, and the absolute tolerance that ours comes to."""
    variables = [f"{each} = {{ start = {value} }}" for each, value in zip(equations, start, strict=True)]
    lines = [f'{each} = "{rate}"' for each, rate in equations.items()]
    model = read_model("\n".join(["format = 1", "[variables]", *variables, "[equations]", *lines]))
    times, tolerances = np.linspace(0, until, 1001), {"rtol": 1e-8, "atol": 1e-11}
    truth = odeint(rates, start, times, Dfun=jacobian, tfirst=True, rtol=1e-13, atol=1e-20, mxstep=10**6).T
    runs = [
        lambda: reefgui.simulate(model, until=until, rtol=1e-8).states,
        lambda: solve_ivp(rates, (0, until), start, "LSODA", times, jac=jacobian, **tolerances).y,
        lambda: odeint(rates, start, times, Dfun=jacobian, tfirst=True, mxstep=10**6, **tolerances).T,
    ]
    ours, theirs, bare = median_seconds_by_turns(runs, 15, 3)
    our_error, their_error = ((abs(run() - truth).max(axis=1) / abs(truth).max(axis=1)).max() for run in runs[:2])
    yield Figure(f"{name}: LSODA through solve_ivp", 1e3 * theirs, "ms")
    yield Figure("the same: reefgui.simulate", 1e3 * ours, "ms")
    yield Figure("speed over LSODA through solve_ivp", theirs / ours, "x")
    yield Figure("speed over LSODA through odeint", bare / ours, "x", at_least=10)
    yield Figure("largest error, over the variable's range: LSODA", their_error)
    yield Figure("the same: reefgui.simulate", our_error, at_most=their_error)


def measure() -> Iterator[Figure]:
    warnings.simplefilter("ignore")
    model, theirs, truth = reefgui.load_model("coral-delay"), peer(), exact()

    def ours(rtol=1e-8):
        return reefgui.simulate(model, {"g": G, "tau": TAU}, {"M": 0.4, "C": 0.2}, until=100, every=0.1, rtol=rtol)

    our_time, loose_time, their_time = median_seconds_by_turns([ours, lambda: ours(3e-7), theirs], 20, 10)
    their_error = abs(theirs() - truth).max()
    yield Figure("coral-delay, 100 years: jitcdde", 1e3 * their_time, "ms")
    yield Figure("the same: reefgui.simulate", 1e3 * our_time, "ms")
    yield Figure("speed over jitcdde", their_time / our_time, "x")
    yield Figure("largest error: jitcdde", their_error)
    yield Figure("largest error: reefgui.simulate", abs(ours().states.T[1:] - truth).max(), at_most=their_error)
    yield Figure("speed over jitcdde at rtol 3e-7", their_time / loose_time, "x", at_least=20)
    yield Figure("the same: largest error", abs(ours(3e-7).states.T[1:] - truth).max(), at_most=their_error)
    for name, problem in STIFF.items():
        yield from stiff_figures(name, *problem)

    maps = [
        ("300 x 300 (g, tau) map of coral-delay", ("coral-delay", ("g", 0.01, 0.79, 300), ("tau", 0, 12, 300))),
        ("140 x 140 (K1, h) map of harvest", ("harvest", ("K1", 0.05, 3, 140), ("h", 0, 2, 140))),
    ]
    for name, (model, *axes) in maps:
        arguments = (reefgui.load_model(model), *axes)
        sketch = median_seconds(lambda a=arguments: next(stream_map(*a)), 5)
        yield Figure(f"{name}: the first, coarse one", 1000 * sketch, "ms", at_most=33)
        yield Figure(name, median_seconds(lambda a=arguments: reefgui.stability_map(*a), 3), "s")
