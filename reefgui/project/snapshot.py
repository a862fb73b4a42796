"""What the window shows of a setup at once: its run, its equilibria and its fate."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from reefgui.analysis.attractors.fate import Fate, stream_fate
from reefgui.analysis.simulation import stream_run
from reefgui.analysis.steady.equilibria import Equilibrium
from reefgui.base.errors import InputError
from reefgui.base.streams import last_of
from reefgui.project.setup import Setup
from reefgui.solvers.run import Run

# A run of the model's usual length gets the fewest, and a longer one more in proportion.
_FEWEST_SAMPLES, _MOST_SAMPLES = 1000, 20_000


@dataclass(frozen=True, eq=False)
class Snapshot:
    """`equilibria` and `fate` are None until the snapshot is complete.

    The equilibria are those under `final_params`, which differ from the setup's if events change them.
    """

    setup: Setup
    run: Run
    pins: tuple[Setup, ...]
    pinned_runs: tuple[Run, ...]
    equilibria: tuple[Equilibrium, ...] | None = None
    no_equilibria_because: str = ""
    fate: Fate | None = None

    @property
    def final_params(self) -> dict[str, float]:
        return self.run.problem.timeline.params_at(float("inf"))

    def runs_by_setup(self) -> list[tuple[Setup, Run]]:
        pairs = zip((*self.pins, self.setup), (*self.pinned_runs, self.run), strict=True)
        return [(setup, run) for setup, run in pairs if run.finished]


def _stream_run(setup: Setup) -> Iterator[Run]:
    """The run of a setup, sampled finely enough to draw. One that is refused ends at its start, saying why."""
    samples = min(max(_FEWEST_SAMPLES, round(_FEWEST_SAMPLES * setup.until / setup.model.until)), _MOST_SAMPLES)
    problem = setup.problem(samples)
    try:
        yield from stream_run(problem, seed=setup.seed, dt=setup.dt)
    except InputError as error:
        start = np.array(list(problem.start.values()))[:, None]
        yield Run(problem, problem.times[:1], start, {}, failure=str(error))


def stream_snapshot(setup: Setup, pins: tuple[Setup, ...], previous: Snapshot | None) -> Iterator[Snapshot | None]:
    """Ever more complete snapshots, or None as a chance to cancel. Runs in `previous` are used again."""
    known = previous.runs_by_setup() if previous else []
    runs: list[Run] = []
    for each in (*pins, setup):
        run = next((run for other, run in known if other == each), None)
        if run is None:
            for run in _stream_run(each):
                if not run.finished:
                    yield Snapshot(setup, run, pins, tuple(runs)) if len(runs) == len(pins) else None
        assert run is not None
        runs.append(run)
    snapshot = Snapshot(setup, runs[-1], pins, tuple(runs[:-1]))
    if previous is None or previous.setup.model is not setup.model or previous.equilibria is None:
        # The rest may have to be compiled first.
        yield snapshot
    fate = yield from last_of(stream_fate(snapshot.run.problem))
    found = tuple(fate.landscape.all_equilibria)
    yield replace(snapshot, equilibria=found, no_equilibria_because=fate.landscape.no_equilibria_because, fate=fate)
