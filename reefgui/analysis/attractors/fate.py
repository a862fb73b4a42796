"""Where the run on screen ends up, events included, and how soon: the judge's answer, for the headline."""

import functools
import math
from collections.abc import Generator, Iterator
from dataclasses import dataclass, replace

import numpy as np

from reefgui.analysis.attractors.destination import Destination
from reefgui.analysis.attractors.landscape import Landscape
from reefgui.analysis.attractors.lead_in import stream_lead_in
from reefgui.analysis.attractors.watch import MOST_STEPS
from reefgui.analysis.steady.equilibria import Equilibrium
from reefgui.analysis.steady.search_range import guessed
from reefgui.analysis.steady.structure import conserved_totals
from reefgui.base.streams import last_of
from reefgui.base.translation import language
from reefgui.models.model import Model, Values
from reefgui.solvers.adaptive.driver import integrate_within
from reefgui.solvers.adaptive.layout import Y
from reefgui.solvers.run import Problem

_RTOL = 1e-6
# Where along the run it is looked at. The judge may wait far longer than the run takes to arrive.
_SHARES = np.concatenate([[0.0], np.geomspace(1e-12, 1e-3, 150, endpoint=False), np.geomspace(1e-3, 1, 1000)])
# A run has arrived once it stays within this share of each variable's span.
_NEAR = 0.05


@dataclass(frozen=True)
class Fate:
    """A run that comes to rest is close to its `end` after `time`. Any other was followed for so long.

    The time counts from where the problem begins.
    """

    end: Destination
    time: float
    landscape: Landscape

    @property
    def equilibrium(self) -> Equilibrium | None:
        return self.end.equilibrium


def stream_fate(problem: Problem) -> Iterator[Fate | None]:
    """None while it works, then the fate. A problem that goes on from a live run is judged from its real past."""
    model = problem.model
    start = problem.start
    params = problem.timeline.params_at(math.inf)
    if problem.timeline.events or problem.begins > 0:
        lead_in = yield from last_of(stream_lead_in(problem))
        if lead_in.ending is None:
            # A shock can change a total.
            state = zip(model.variables.values(), lead_in.work.vectors[Y].tolist(), strict=True)
            start = {each.name: max(value, 0.0) if each.nonnegative or each.cover else value for each, value in state}
        landscape = _landscape(model, params, problem.at_zero, start)
        end = yield from landscape.stream_destination_after(lead_in)
    else:
        landscape = _landscape(model, params, problem.at_zero, start)
        yield None
        end = yield from landscape.stream_destination(start)
    time = (yield from _arrival(problem, end, landscape)) if end.kind.at_rest else end.time - problem.begins
    yield Fate(end, time, landscape)


def _landscape(model: Model, params: Values, at_zero: str, start: Values) -> Landscape:
    """Kept while only the start is dragged, if the equilibria do not depend on it."""
    if guessed(model).any() or conserved_totals(model, params):
        return Landscape(model, params, at_zero, start)
    return _kept_landscape(model, tuple(params.items()), at_zero, language())


@functools.lru_cache(maxsize=4)
def _kept_landscape(model: Model, params: tuple[tuple[str, float], ...], at_zero: str, _language: str) -> Landscape:
    return Landscape(model, dict(params), at_zero)


def _arrival(problem: Problem, end: Destination, landscape: Landscape) -> Generator[None, None, float]:
    length = end.time - problem.begins
    times = np.unique(problem.begins + length * _SHARES)
    run = yield from integrate_within(replace(problem, times=times), _RTOL, 5 * MOST_STEPS)
    gaps = abs(run.states - end.point[:, None]) / np.maximum(landscape.spans, abs(end.point))[:, None]
    gap = gaps[landscape.judged].max(axis=0)
    if not (gap > _NEAR).any():
        return 0.0
    elapsed = run.t - problem.begins
    last = int(np.flatnonzero(gap > _NEAR)[-1])
    # A run that was cut short may only have been passing through.
    if last + 1 == len(run.t) or (not run.finished and elapsed[last] > elapsed[-1] / 2):
        return length
    return float(np.interp(_NEAR, gap[[last + 1, last]], elapsed[[last + 1, last]]))
