"""A measured figure with its target, and how times are taken."""

import math
import statistics
import time
from collections.abc import Callable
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
    """After one run that is not counted, in which anything needed compiles."""
    work()
    times = []
    for _ in range(repeats):
        began = time.perf_counter()
        work()
        times.append(time.perf_counter() - began)
    return statistics.median(times)
