"""Noisy paths against NumPy and XPPAUT, and the whole Monte Carlo study."""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.figures import Figure, median_seconds, median_seconds_by_turns
from reefgui.analysis.noise.ensemble import ensemble
from reefgui.analysis.noise.sweep import sweep
from reefgui.base.streams import core_count
from reefgui.models.library import load_model
from reefgui.models.reader import read_model

G, TAU, BETA, START, UNTIL, DT = 0.15, 0.75, 0.2, {"M": 0.5, "C": 0.2}, 50, 0.01
STEPS = round(UNTIL / DT)
NUMPY_PATHS, OUR_PATHS, XPPAUT_PATHS = 4096, 100_000, 1000
# One long run stands for many short ones, so that XPPAUT starts only once and writes little.
XPPAUT_MODEL = f"""
wiener w
m' = 0.1*m*c - {G}*delay(m,{TAU})/(1 - delay(c,{TAU})) + 0.8*m*(1 - m - c) + {BETA}*m*(1 - m)*w
c' = (1 - m - c)*c - 0.44*c - 0.1*m*c
init m={START["M"]}, c={START["C"]}
m(0)={START["M"]}
c(0)={START["C"]}
@ meth=euler, dt={DT}, total={UNTIL * XPPAUT_PATHS}, nout={STEPS}, delay=1, maxstor={XPPAUT_PATHS + 10}
done
"""


def numpy_paths() -> np.ndarray:
    """Euler–Maruyama, with the past kept as the grazing term alone. Gives M at the end."""
    generator, lag = np.random.default_rng(0), round(TAU / DT)
    macroalgae, coral = (np.full(NUMPY_PATHS, START[name]) for name in "MC")
    grazing = [G * macroalgae / (1 - coral)] * lag
    for step in range(STEPS):
        turf, overgrowth = 1 - macroalgae - coral, 0.1 * macroalgae * coral
        drift = overgrowth - grazing[step % lag] + 0.8 * macroalgae * turf
        grazing[step % lag] = G * macroalgae / (1 - coral)
        noise = BETA * DT**0.5 * macroalgae * (1 - macroalgae) * generator.standard_normal(NUMPY_PATHS)
        macroalgae = np.maximum(macroalgae + DT * drift + noise, 0)
        coral = coral + DT * ((turf - 0.44) * coral - overgrowth)
    return macroalgae


def xppaut_ns() -> float:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "reef.ode").write_text(XPPAUT_MODEL.lstrip())
        command = ["xppaut", "reef.ode", "-silent"]
        seconds = median_seconds(lambda: subprocess.run(command, cwd=folder, capture_output=True, check=True), 1)
        reached = np.loadtxt(Path(folder, "output.dat"))[-1, 0]
    return 1e9 * seconds / (reached / DT)


def study() -> tuple[float, float]:
    """The seconds and the peak megabytes of the command, start-up included. NaN where the system does not tell."""
    began = time.perf_counter()
    process = subprocess.Popen(
        [sys.executable, "-m", "reefgui", "sweep", "coral-noise"], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    )
    if hasattr(os, "wait4"):
        _, status, usage = os.wait4(process.pid, 0)
        megabytes = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    else:
        status, megabytes = process.wait(), np.nan
    if status:
        raise RuntimeError("The study failed.")
    return time.perf_counter() - began, megabytes


def function_figures() -> Iterator[Figure]:
    """Growth laws that differ only in the function they call."""
    text = 'format = 1\n[variables]\nx.start = 0.5\nx.nonnegative = true\n[equations]\nx = "{}"\n[noise]\nx = "0.2*x"'
    rates = ["x*(1 - x)", "x*(exp(1 - x) - 1)", "-x*log(x)"]
    models = [read_model(text.format(rate)) for rate in rates]
    runs = [lambda model=model: ensemble(model, paths=20_000, until=UNTIL, dt=DT, threads=1) for model in models]
    plain, *others = median_seconds_by_turns(runs, 5)
    for rate, seconds in zip(rates[1:], others, strict=True):
        yield Figure(f"noisy paths of {rate}: time over that of {rates[0]}", seconds / plain, "x", at_most=3)


def measure() -> Iterator[Figure]:
    model = load_model("coral-noise")

    def ours(paths=OUR_PATHS, threads=None):
        return ensemble(
            model, {"g": G, "tau": TAU, "beta": BETA}, START, paths=paths, until=UNTIL, dt=DT, threads=threads
        )

    seconds = median_seconds_by_turns([numpy_paths, lambda: ours(threads=1), ours], 7)
    theirs, alone, together = 1e9 * np.array(seconds) / (np.array([NUMPY_PATHS, OUR_PATHS, OUR_PATHS]) * STEPS)
    if shutil.which("xppaut"):
        yield Figure("coral-noise, a step of one path: XPPAUT", xppaut := xppaut_ns(), "ns")
        yield Figure("speed over XPPAUT", xppaut / together, "x")
    yield Figure(f"a step of one path: NumPy over {NUMPY_PATHS:,} paths", theirs, "ns")
    yield Figure("the same: reefgui.ensemble on one core", alone, "ns")
    yield Figure(f"the same: reefgui.ensemble on {core_count()} cores", together, "ns")
    yield Figure("speed over NumPy", theirs / together, "x", at_least=18)
    ends = numpy_paths()
    gap = abs(ours().mean["M"] - ends.mean()) / (ends.std() / NUMPY_PATHS**0.5)
    yield Figure("gap between their means of M, in standard errors", gap, at_most=4)
    yield Figure("10,000 paths of 50 years", median_seconds(lambda: ours(10_000), 9), "s", at_most=0.1)
    yield from function_figures()
    # Whatever the study needs is compiled before it is timed.
    sweep(model, paths=2, until=1)
    seconds, megabytes = study()
    yield Figure("the 7 x 6 x 6 x 8 study at 1,000 paths a cell", seconds, "s", at_most=20)
    yield Figure("the same: peak memory", megabytes, "MB", at_most=500)
