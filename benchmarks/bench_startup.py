"""Start-up, memory and size of the bundle, which `python dev.py package` must have built. Linux only."""

import os
import re
import statistics
import subprocess
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from benchmarks.figures import Figure
from reefgui import list_models

DIST = Path(__file__).parent.parent / "dist"
PROGRAM = DIST / "ReefGUI" / "reefgui"
MILESTONES = ("Window shown", "First trajectory drawn")


def environment(cache: str, state: str) -> dict[str, str]:
    screen = {name: os.environ[name] for name in ("DISPLAY", "XAUTHORITY") if name in os.environ}
    return {"REEFGUI_CACHE": cache, "REEFGUI_STATE": state, **(screen or {"QT_QPA_PLATFORM": "offscreen"})}


def launch(cache: str) -> list[float]:
    """The seconds to each milestone in the app's log."""
    with tempfile.TemporaryDirectory() as state:
        log, times, began = Path(state) / "reefgui.log", [], time.perf_counter()
        app = subprocess.Popen([PROGRAM], cwd=state, env=environment(cache, state), stderr=subprocess.DEVNULL)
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


def finish_compiling(cache: str) -> tuple[float, float]:
    """The seconds that an open app takes to compile the rest, and the peak MB of all its processes meanwhile."""
    with tempfile.TemporaryDirectory() as state:
        began, peak = time.perf_counter(), 0.0
        app = subprocess.Popen([PROGRAM], cwd=state, env=environment(cache, state), stderr=subprocess.DEVNULL)
        while not any(Path(cache).glob("complete-*")) and time.perf_counter() - began < 300:
            peak = max(peak, _mb_with_children(app.pid))
            time.sleep(0.5)
        app.terminate()
        app.wait()
        return time.perf_counter() - began, peak


def _mb_with_children(pid: int) -> float:
    """Memory that processes share counts once."""
    try:
        lists = [each.read_text() for each in Path(f"/proc/{pid}/task").glob("*/children")]
        own = re.search(r"^Pss: +(\d+)", Path(f"/proc/{pid}/smaps_rollup").read_text(), re.MULTILINE)
    except OSError:
        return 0.0
    return (int(own[1]) * 1024 / 1e6 if own else 0.0) + sum(_mb_with_children(int(n)) for n in " ".join(lists).split())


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


def peak_mb_of_selfcheck(cache: str) -> float:
    with tempfile.TemporaryDirectory() as state:
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        app = subprocess.Popen([PROGRAM, "selfcheck"], cwd=state, env=environment(cache, state), **quiet)
        _, status, usage = os.wait4(app.pid, 0)
        if status:
            raise RuntimeError("The bundle failed its selfcheck.")
        return usage.ru_maxrss * 1024 / 1e6


def measure() -> Iterator[Figure]:
    if not PROGRAM.exists():
        print("  Skipped: build the Linux bundle first, with python dev.py package.")
        return
    unpacked = sum(path.lstat().st_size for path in PROGRAM.parent.rglob("*") if not path.is_dir())
    yield Figure("unpacked", unpacked / 1e6, "MB", at_most=450)
    for archive in DIST.glob("*.tar.xz"):
        yield Figure("archive", archive.stat().st_size / 1e6, "MB", at_most=150)
    with tempfile.TemporaryDirectory() as cache:
        window, trajectory = launch(cache)
        yield Figure("very first launch: window", window, "s", at_most=1.5)
        yield Figure("very first launch: first trajectory", trajectory, "s", at_most=8)
        seconds, peak = finish_compiling(cache)
        yield Figure("compiling the rest, in the background", seconds, "s")
        yield Figure("peak memory of all processes meanwhile", peak, "MB")
        compiled = set(Path(cache).iterdir())
        window, trajectory = map(statistics.median, zip(*(launch(cache) for _ in range(5)), strict=True))
        yield Figure("later launches: window", window, "s", at_most=1.5)
        yield Figure("later launches: first trajectory", trajectory, "s", at_most=3)
        use_every_model(cache)
        yield Figure("functions compiled after that", len(set(Path(cache).iterdir()) - compiled), at_most=0)
        yield Figure("peak memory, through every view of every model", peak_mb_of_selfcheck(cache), "MB", at_most=500)
