"""The first look: follows starts until each is caught by an equilibrium, rests, repeats or has no steps left."""

import numpy as np

from reefgui.analysis.attractors.tracer import MOST_PAST_BYTES, Setting, Tracer
from reefgui.analysis.attractors.variants import populations
from reefgui.base.arrays import Bools, Floats
from reefgui.solvers.adaptive import destinations
from reefgui.solvers.adaptive.destinations import OUT_OF_ROOM, STOPS, UNDECIDED, Ends, Targets
from reefgui.solvers.adaptive.workspace import extended

RTOL, MOST_STEPS = 1e-8, 100_000


class Watcher:
    """`stable` holds the indices of the stable ones among the equilibria of `targets`."""

    def __init__(self, setting: Setting, targets: Targets, stable: list[int]):
        self.setting = setting
        self.targets = targets
        self.stable = stable
        self._bits = 1 << np.arange(len(setting.spans))

    def run(self, starts: Floats, rtol: float = RTOL, most_steps: int = MOST_STEPS) -> tuple[Ends, Tracer]:
        """The end of each row of `starts`, and the last run that was made.

        A run that loses a population to underflow, or its time in deep troughs, is made again in logarithms.
        """
        ends = destinations.new_ends(*starts.shape)
        tracer = Tracer.new(self.setting, rtol)
        self._follow(tracer, starts, most_steps, ends)
        if not (ends.lost.any() or ends.deep.any()):
            return ends, tracer
        ends.codes[self.is_lost(ends)] = UNDECIDED
        lost = np.flatnonzero((ends.codes == UNDECIDED) & (ends.lost | ends.deep != 0))
        model = self.setting.model
        masks = ((starts[lost] > 0) & [name in populations(model) for name in model.variables]) @ self._bits
        for mask in np.unique(masks[masks != 0]).tolist():
            rows = lost[masks == mask]
            tracer = Tracer.new(self.setting, rtol, (mask & self._bits) != 0)
            first = starts[rows]
            first[:, tracer.logged] = np.log(first[:, tracer.logged])
            again = destinations.new_ends(*first.shape)
            self._follow(tracer, first, most_steps, again)
            again.codes[self.is_lost(again)] = UNDECIDED
            again.lost[:] |= np.where(again.codes == UNDECIDED, 0, ends.lost[rows])
            for whole, part in zip(ends, again, strict=True):
                whole[rows] = part
        return ends, tracer

    def resume(self, tracer: Tracer, lost: int = 0) -> Ends:
        """Watch a run from where it stands. `lost` marks the populations that it has lost to underflow so far."""
        size = len(self.setting.spans)
        ends = destinations.new_ends(1, size)
        ends.lost[0] = lost
        self._follow(tracer, np.empty((0, size)), MOST_STEPS, ends)
        return ends

    def is_lost(self, ends: Ends) -> Bools:
        """Underflow is extinction only where the population could not come back."""
        return (ends.lost != 0) & ~np.isin(ends.codes, [*self.stable, STOPS])

    def _follow(self, tracer: Tracer, starts: Floats, most_steps: int, ends: Ends) -> None:
        targets = self.targets._replace(logarithms=int(tracer.logged @ self._bits))
        scratch = np.zeros((destinations.SCRATCH_ROWS, len(self._bits)))
        starts = np.ascontiguousarray(starts)
        while True:
            work = tracer.work
            destinations.follow_all(work, targets, starts, tracer.packed, tracer.delays, most_steps, scratch, ends)
            if not (ends.codes == OUT_OF_ROOM).any():
                return
            larger = extended(tracer.model, work, MOST_PAST_BYTES)
            if larger is None:
                ends.codes[ends.codes == OUT_OF_ROOM] = UNDECIDED
                return
            tracer.work = larger
