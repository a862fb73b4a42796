"""What the pages of the Resilience tab share."""

from collections.abc import Collection, Iterator
from typing import Any

import numpy as np

from reefgui.analysis.steady.equilibria import check_delays
from reefgui.base.arrays import Floats
from reefgui.models.model import Model, Values
from reefgui.project.snapshot import Snapshot
from reefgui.ui.engine import Job, paced
from reefgui.ui.models.controls import SettingChoice
from reefgui.ui.plots.canvas import Span


class AbsentVariables:
    """`names` are zero where the start ends, or only accumulate, and so make a poor first choice."""

    def __init__(self) -> None:
        self.names: set[str] = set()

    def learn(self, snapshot: Snapshot | None) -> bool:
        """Says whether they have changed. Until a snapshot has its fate, the last ones hold."""
        before = self.names
        if snapshot and snapshot.fate:
            state = snapshot.fate.equilibrium.state if snapshot.fate.equilibrium else {}
            self.names = {name for name, value in state.items() if not abs(value) > 0}
        return self.names != before


def offer_outputs(widget: SettingChoice, model: Model, avoided: Collection[str] = ()) -> str:
    options = [(name, each.label) for name, each in model.series.items()]
    return str(widget.follow(options, min(headline_series(model), key=lambda name: name in avoided)))


def scan(job: Job, model: Model, params: Values, *ranges: tuple[str, float, float]) -> Iterator[Any]:
    """`job`, unless a vast delay in these ranges would make it hold up all others."""
    check_delays(model, params, *ranges)
    yield from paced(job())


def headline_series(model: Model) -> list[str]:
    """The coral, then the outputs that are no covers, then the variables."""
    corals = [name for name, each in model.variables.items() if each.colour == "coral"]
    return [*corals, *(name for name, each in model.outputs.items() if not each.cover), *model.variables]


def span_from_zero(*arrays: Floats) -> Span:
    values = np.concatenate([[0.0], *arrays])
    values = values[np.isfinite(values)]
    return (1.05 * float(values.min()), 1.05 * float(values.max())) if np.ptp(values) else (0.0, 1.0)
