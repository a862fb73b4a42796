"""How soon the basins of coral-delay are there, from the request to the marks that Explore draws."""

import statistics
import time
from collections.abc import Iterator

from benchmarks.figures import Figure
from reefgui.models.library import load_model
from reefgui.project.setup import Setup
from reefgui.ui.models.explore.basin_jobs import stream_pictures


def timed(setup: Setup) -> tuple[float, float, float]:
    """Seconds until the first picture and the last, and the share of the cells that had a run of their own."""
    began = time.perf_counter()
    pictures = [(time.perf_counter() - began, each) for each in stream_pictures(setup, ("M", "C")) if each]
    last = pictures[-1][1].basins
    if last.cells.shape != (200, 200) or len(last.destinations) != 2:
        raise RuntimeError("These are not the two basins on 200 x 200 cells.")
    return pictures[0][0], pictures[-1][0], last.followed


def measure() -> Iterator[Figure]:
    usual = Setup.of(load_model("coral-delay"))
    timed(usual)
    for tau in (usual.params["tau"], 0.05, 3.0):
        runs = [timed(usual.with_params({"tau": tau})) for _ in range(5)]
        first, whole, followed = map(statistics.median, zip(*runs, strict=True))
        name = f"basins of coral-delay, tau = {tau:g}"
        yield Figure(f"{name}: coarse picture", 1e3 * first, "ms", at_most=150)
        yield Figure(f"{name}: 200 x 200", whole, "s", at_most=1)
        yield Figure(f"{name}: cells with their own run", 100 * followed, "%")
