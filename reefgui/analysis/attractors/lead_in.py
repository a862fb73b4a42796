"""Brings a run to the time from which its equations no longer change, so that its end can be judged."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from reefgui.analysis.attractors.variants import growth_rates
from reefgui.analysis.steady.structure import forcing_period
from reefgui.models.model import Model
from reefgui.solvers.adaptive.destinations import FAILS, STOPS, UNDECIDED
from reefgui.solvers.adaptive.driver import integrate_and_keep
from reefgui.solvers.adaptive.layout import Workspace
from reefgui.solvers.run import Problem
from reefgui.solvers.time_features import jumps_and_peaks

_RTOL, _MOST_STEPS = 1e-8, 400_000
# Of a forcing that never repeats, in the model's run lengths: the least that is waited out, and how far its last jump
# is looked for. With very many jumps it has no last one.
_SHORTEST_FORCED, _LONGEST_FORCED, _MOST_JUMPS = 50, 1000, 100


class LeadIn(NamedTuple):
    """A run that has been brought past its events, in the workspace of `model`. `code` is set if it got no further."""

    work: Workspace
    model: Model
    code: int | None
    # The populations that it has lost to underflow, as a bit mask.
    lost: int


def stream_lead_in(problem: Problem) -> Iterator[LeadIn | None]:
    """The run past its last event, and past the last jump of a forcing that never repeats."""
    model, timeline = problem.model, problem.timeline
    until = max([1e-9 * model.until, *timeline.corners(), *(event.time for event in timeline.events)])
    params = timeline.params_at(math.inf)
    if model.depends_on_time and forcing_period(model, params) is None:
        jumps = jumps_and_peaks(model.rates, params, 0.0, _LONGEST_FORCED * model.until)[0]
        until = max(until, _SHORTEST_FORCED * model.until, *(jumps if len(jumps) < _MOST_JUMPS else ()))
    run, work = yield from integrate_and_keep(replace(problem, times=np.array([0.0, until])), _RTOL, _MOST_STEPS)
    code = FAILS if run.failure else UNDECIDED if not run.finished else STOPS if run.t[-1] < until else None
    removed = {shock.variable for shock in timeline.shocks if shock.scale == 0}
    lasting = growth_rates(problem.solved[0]).keys() - removed
    lost = [name in lasting and problem.start[name] != 0 and run[name][-1] == 0 for name in model.variables]
    yield LeadIn(work, problem.solved[0], code, sum(flag << i for i, flag in enumerate(map(int, lost))))
