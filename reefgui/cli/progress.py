"""A progress bar on standard error, when that is a terminal."""

import sys
import time
from collections.abc import Callable, Iterable
from typing import TypeVar

from reefgui.base.translation import tr

Result = TypeVar("Result")
# The exit code that shells give to a program ended by Ctrl+C.
INTERRUPTED = 130
_WIDTH = 30


def follow(stream: Iterable[Result], share: Callable[[Result], float]) -> tuple[Result, bool]:
    """The last result, and whether Ctrl+C cut the stream short."""
    began = time.monotonic()
    results = []
    line = ""
    try:
        for result in stream:
            results = [result]
            if sys.stderr.isatty():
                line = _bar(share(result), time.monotonic() - began).ljust(len(line))
                print(f"\r{line}", end="", file=sys.stderr, flush=True)
    except KeyboardInterrupt:
        if not results:
            raise
        return results[0], True
    finally:
        if line:
            print(f"\r{' ' * len(line)}\r", end="", file=sys.stderr, flush=True)
    return results[0], False


def _bar(share: float, seconds: float) -> str:
    bar = f"[{'#' * int(_WIDTH * share):-<{_WIDTH}}] {int(100 * share):3d} %"
    if share > 0.01 and seconds > 1:
        bar += "  " + tr("{seconds:,.0f} s left").format(seconds=seconds * (1 - share) / share)
    return bar
