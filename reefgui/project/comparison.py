"""Scenarios run from one setup, beside the run without events."""

import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from reefgui.analysis.noise.ensemble import MAX_SAMPLED, stream_ensemble
from reefgui.analysis.noise.tally import Ensemble
from reefgui.base.errors import InputError
from reefgui.project.scenario import Scenario
from reefgui.project.setup import Setup
from reefgui.project.snapshot import Snapshot, stream_snapshot
from reefgui.solvers.stochastic.driver import is_noisy
from reefgui.solvers.timeline import Event

PATHS = 2000
_SAMPLES = 400
# Until then the last comparison stays on screen, so that lines do not flicker under a slider.
_QUIET_SECONDS = 0.4


@dataclass(frozen=True, eq=False)
class Compared:
    """One scenario's results so far. `name` is empty for the run without events, and `trouble` unless it cannot run.

    Where there is noise, `ensemble` holds the paths. All scenarios draw them from the same seed.
    """

    name: str
    setup: Setup | None
    trouble: str = ""
    noisy: bool = False
    snapshot: Snapshot | None = None
    ensemble: Ensemble | None = None

    @property
    def has_run(self) -> bool:
        return bool(self.snapshot and self.snapshot.run.finished) and (
            not self.noisy or bool(self.ensemble and self.ensemble.finished)
        )

    @property
    def finished(self) -> bool:
        return bool(self.trouble) or (self.has_run and bool(self.snapshot and self.snapshot.fate))


Comparison = tuple[Compared, ...]


def stream_comparison(
    setup: Setup, scenarios: Sequence[Scenario], previous: Comparison = ()
) -> Iterator[Comparison | None]:
    """All the runs first, then their fates. Results in `previous` are used again."""
    entries = [_posed("", setup, (), previous)]
    entries += [_posed(each.name, setup, each.events, previous) for each in scenarios]
    streams = [_stream_one(entry) for entry in entries]
    quiet_until = time.monotonic() + _QUIET_SECONDS
    for last_round in (False, True):
        for index, stream in enumerate(streams):
            while not entries[index].finished and (last_round or not entries[index].has_run):
                entries[index] = next(stream)
                yield tuple(entries) if time.monotonic() > quiet_until else None
        yield tuple(entries)


def _posed(name: str, base: Setup, events: tuple[Event, ...], previous: Comparison) -> Compared:
    try:
        setup = replace(base, events=events)
    except InputError as error:
        return Compared(name, None, str(error))
    known = next((each for each in previous if each.setup == setup and each.finished), None)
    return replace(known, name=name) if known else Compared(name, setup, noisy=is_noisy(setup.problem(1)))


def _stream_one(entry: Compared) -> Iterator[Compared]:
    setup = entry.setup
    assert setup is not None
    try:
        if entry.noisy:
            samples = max(1, min(_SAMPLES, MAX_SAMPLED // len(setup.model.series) - 1))
            for ensemble in stream_ensemble(setup.problem(samples), PATHS, seed=setup.seed, dt=setup.dt):
                yield (entry := replace(entry, ensemble=ensemble or entry.ensemble))
        for snapshot in stream_snapshot(setup, (), None):
            yield (entry := replace(entry, snapshot=snapshot or entry.snapshot))
    except InputError as error:
        yield Compared(entry.name, setup, str(error))
