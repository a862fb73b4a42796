"""A run under way. Each solver has its own kind, and `simulate` and `Simulation` drive both alike."""

from collections.abc import Iterator
from typing import Protocol, Self

import numpy as np

from reefgui.base.arrays import Floats
from reefgui.solvers.run import Problem, Run


class Path(Protocol):
    """`advance` can hold back: it then takes only the steps that no event at `until` or later could alter.

    So a path that is only ever held back takes the same steps wherever it pauses. A fork of it lands on the time.
    """

    # The number of columns that the last `advance` has filled.
    samples: int
    seed: int | None

    @property
    def time(self) -> float: ...

    @property
    def state(self) -> Floats:
        """(n,), after any shocks at `time`."""

    @property
    def ended(self) -> bool:
        """Whether it has failed or stopped at zero, and can go no further."""

    @property
    def failure(self) -> str | None: ...

    @property
    def reached_zero(self) -> dict[str, float]: ...

    @property
    def steps(self) -> int: ...

    def advance(self, until: float, times: Floats, out: Floats, *, hold_back: bool = False) -> Iterator[None]:
        """Go on to `until`, yielding between chunks of steps. Each of `times` passed gets its column of `out`."""

    def step_end(self, time: float) -> float:
        """How far to go for the samples before `time` to be those of a run that does not pause there."""

    def fork(self) -> Self:
        """A copy that can go its own way."""


def stream_path(path: Path, problem: Problem) -> Iterator[Run]:
    """The run so far after each chunk of steps. The last one is `finished`."""
    times = problem.times
    out = np.empty((len(problem.start), len(times)))
    for _ in path.advance(float(times[-1]), times, out):
        count = path.samples
        yield Run(problem, times[:count], out[:, :count], path.reached_zero, False, None, path.seed, path.steps)
    # The last sample is wherever the run ended.
    count = min(path.samples, len(times) - 1)
    out[:, count] = path.state
    if path.time < times[-1]:
        times = np.append(times[:count], path.time)
    count += 1
    yield Run(problem, times[:count], out[:, :count], path.reached_zero, True, path.failure, path.seed, path.steps)
