"""A run that is steered: the cost of many events, and of a frame at the start and after an hour of play."""

import math
import tracemalloc
from collections.abc import Iterator

import reefgui
from benchmarks.figures import Figure, median_seconds, median_seconds_by_turns
from reefgui.project.live_run import LiveRun
from reefgui.project.setup import Setup

FRAMES_A_SECOND = 60
YEARS_A_FRAME = 0.08


def run_with_events(model: str, count: int) -> None:
    events = [reefgui.Change(k / 10, "g", 0.2 + 0.1 * (k % 2)) for k in range(count)]
    reefgui.simulate(model, until=count / 10, events=events, dt=0.01)


def frame(live: LiveRun) -> None:
    """All that the window asks for while a slider is dragged."""
    live.steer("g", 0.3 + 0.1 * math.sin(live.time / 2))
    live.advance_to(live.time + YEARS_A_FRAME)
    live.recent(live.time - 50)
    live.forecast(live.time + 25)


def played_for(model: str, seconds: int) -> LiveRun:
    """With the slider moved once a second."""
    live = LiveRun(Setup.of(reefgui.load_model(model)))
    for _ in range(seconds):
        frame(live)
        live.advance_to(live.time + (FRAMES_A_SECOND - 1) * YEARS_A_FRAME)
    return live


def figures_of(model: str) -> Iterator[Figure]:
    few = median_seconds(lambda: run_with_events(model, 2000), 3)
    many = median_seconds(lambda: run_with_events(model, 20_000), 1)
    yield Figure(f"{model}: 20,000 events over 2,000", many / few, "times", at_most=13)
    fresh = played_for(model, 15)
    tracemalloc.start()
    old = played_for(model, 3600)
    megabytes = tracemalloc.get_traced_memory()[0] / 1e6
    tracemalloc.stop()
    at_first, at_last = median_seconds_by_turns([lambda: frame(fresh), lambda: frame(old)], 10, 30)
    yield Figure(f"{model}: the engine's share of a frame", 1000 * at_first, "ms", at_most=4)
    yield Figure(f"{model}: a frame after an hour over one at the start", at_last / at_first, "times", at_most=1.5)
    yield Figure(f"{model}: memory held after an hour", megabytes, "MB", at_most=20)


def measure() -> Iterator[Figure]:
    for model in ("coral-delay", "coral-noise"):
        yield from figures_of(model)
