"""A measured figure with its target, and how times are taken."""

import math
import statistics
import timeit
from collections.abc import Callable, Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Figure:
    name: str
    value: float
    unit: str = ""
    at_most: float = math.inf
    at_least: float = -math.inf

    @property
    def met(self) -> bool:
        return self.at_least <= self.value <= self.at_most

    def __str__(self) -> str:
        bounds = [
            f"{sign} {end:g}" for sign, end in (("<=", self.at_most), (">=", self.at_least)) if math.isfinite(end)
        ]
        target = f"target {' and '.join(bounds)}: {'met' if self.met else 'MISSED'}" if bounds else ""
        return f"  {self.name:<66}{self.value:>10.3g} {self.unit:<6}{target}".rstrip()


def median_seconds(work: Callable[[], object], repeats: int = 5) -> float:
    return median_seconds_by_turns([work], repeats)[0]


def median_seconds_by_turns(works: Sequence[Callable[[], object]], turns: int, repeats: int = 1) -> list[float]:
    """Peers take turns, so that a slow spell of the machine falls on all. The first run is not counted."""
    times: list[list[float]] = [[] for _ in works]
    for work in works:
        work()
    for _ in range(turns):
        for work, own in zip(works, times, strict=True):
            own += timeit.repeat(work, repeat=repeats, number=1)
    return list(map(statistics.median, times))
