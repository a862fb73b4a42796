"""A clone's first launch; and start-up, memory and size of the bundle, if it has been built. Linux only."""

import os
import re
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from pathlib import Path

from benchmarks.figures import Figure
from reefgui import list_models

DIST = Path(__file__).parent.parent / "dist"
PROGRAM = DIST / "ReefGUI" / "reefgui"
MILESTONES = ("Window shown", "First trajectory drawn", "First verdict drawn")


def environment(cache: str, state: str) -> dict[str, str]:
    screen = {name: os.environ[name] for name in ("DISPLAY", "XAUTHORITY") if name in os.environ}
    return {"REEFGUI_CACHE": cache, "REEFGUI_STATE": state, **(screen or {"QT_QPA_PLATFORM": "offscreen"})}


def launch(cache: str, program: Sequence[str | Path] = (PROGRAM,)) -> list[float]:
    """The seconds to each milestone in the app's log."""
    with tempfile.TemporaryDirectory() as state:
        log, times, began = Path(state) / "reefgui.log", [], time.perf_counter()
        app = subprocess.Popen(program, cwd=state, env=environment(cache, state), stderr=subprocess.DEVNULL)
        for milestone in MILESTONES:
            while not (log.exists() and milestone in log.read_text()):
                if app.poll() is not None or time.perf_counter() - began > 120:
                    app.kill()
                    raise RuntimeError(f"The app never logged: {milestone}")
                time.sleep(0.01)
            times.append(time.perf_counter() - began)
        app.terminate()
        app.wait()
        return times


def _children(pid: int) -> list[int]:
    try:
        return [int(n) for each in Path(f"/proc/{pid}/task").glob("*/children") for n in each.read_text().split()]
    except OSError:
        return []


def _mb_with_children(pid: int) -> float:
    """Memory that processes share counts once."""
    try:
        own = re.search(r"^Pss: +(\d+)", Path(f"/proc/{pid}/smaps_rollup").read_text(), re.MULTILINE)
    except OSError:
        return 0.0
    return (int(own[1]) * 1024 / 1e6 if own else 0.0) + sum(map(_mb_with_children, _children(pid)))


def use_every_model(cache: str) -> None:
    """A run, and a diagram over a parameter that no view opens on."""
    for model in list_models():
        last = list(model.parameters.values())[-1]
        for command in (["simulate"], ["bifurcations", "--vary", f"{last.name}={last.min}:{last.max}"]):
            with tempfile.TemporaryDirectory() as state:
                subprocess.run(
                    [PROGRAM, *command, model.id],
                    cwd=state,
                    env=environment(cache, state),
                    capture_output=True,
                    check=True,
                )


def selfcheck(cache: str, *flags: str) -> tuple[float, float]:
    """Its seconds, and the peak MB of all its processes."""
    with tempfile.TemporaryDirectory() as state:
        began = time.perf_counter()
        peak = 0.0
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        app = subprocess.Popen([PROGRAM, "selfcheck", *flags], cwd=state, env=environment(cache, state), **quiet)
        while app.poll() is None:
            peak = max(peak, _mb_with_children(app.pid))
            time.sleep(0.2)
        if app.returncode:
            raise RuntimeError("The bundle failed its selfcheck.")
        return time.perf_counter() - began, peak


def measure() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as cache:
        _, trajectory, verdict = launch(cache, [sys.executable, DIST.parent / "main.py"])
    yield Figure("a clone's very first launch: first trajectory", trajectory, "s", at_most=5)
    yield Figure("a clone's very first launch: its verdict", verdict, "s", at_most=10)
    if not PROGRAM.exists():
        print("  Skipped: build the Linux bundle first, with python dev.py package.")
        return
    unpacked = sum(path.lstat().st_size for path in PROGRAM.parent.rglob("*") if not path.is_dir())
    yield Figure("unpacked", unpacked / 1e6, "MB", at_most=450)
    for archive in DIST.glob("*.tar.xz"):
        yield Figure("archive", archive.stat().st_size / 1e6, "MB", at_most=150)
    pairs = []
    for _ in range(7):
        with tempfile.TemporaryDirectory() as cache:
            pairs.append([*launch(cache), *launch(cache)])
    first_window, first, _, window, later, _ = map(statistics.median, zip(*pairs, strict=True))
    yield Figure("very first launch: window", first_window, "s", at_most=1.5)
    yield Figure("very first launch: first trajectory", first, "s", at_most=3)
    yield Figure("later launches: window", window, "s", at_most=1.5)
    yield Figure("later launches: first trajectory", later, "s", at_most=3)
    yield Figure("the very first over a later one", first / later, "x", at_most=1.2)
    with tempfile.TemporaryDirectory() as cache:
        yield Figure("selfcheck --quick", selfcheck(cache, "--quick")[0], "s", at_most=20)
        _, built_in = selfcheck(cache)
        yield Figure("peak memory, through every view of every built-in model", built_in, "MB", at_most=450)
        use_every_model(cache)
        yield Figure("functions compiled in all that", len(list(Path(cache).glob("*.bin"))), at_most=0)
