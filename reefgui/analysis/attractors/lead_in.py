"""Brings a run to the time from which its equations no longer change, so that its end can be judged."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from reefgui.analysis.attractors.destination import Ending
from reefgui.analysis.attractors.forcing import end_of_trends
from reefgui.analysis.attractors.variants import growth_rates
from reefgui.analysis.steady.structure import forcing_period
from reefgui.models.model import Model
from reefgui.solvers.adaptive.driver import integrate_and_keep
from reefgui.solvers.adaptive.layout import Workspace
from reefgui.solvers.run import Problem, Run
from reefgui.solvers.time_features import jumps_and_peaks

_RTOL, _MOST_STEPS = 1e-8, 2_000_000
# Of a forcing that never repeats, in the model's run lengths: the least that is waited out, and how far its last jump
# is looked for. With very many jumps it has no last one.
_SHORTEST_FORCED, _LONGEST_FORCED, _MOST_JUMPS = 50, 1000, 100


class LeadIn(NamedTuple):
    """A run that has been brought past its events, in the workspace of `model`. An `ending` stopped it sooner."""

    work: Workspace
    model: Model
    ending: Ending | None
    # The populations that it has lost to underflow, as a bit mask.
    lost: int


def stream_lead_in(problem: Problem) -> Iterator[LeadIn | None]:
    """The run past its last event, and past the last jump and trend of a forcing that never repeats."""
    model = problem.model
    timeline = problem.timeline
    until = max([1e-9 * model.until, problem.begins, timeline.last_time])
    params = timeline.params_at(math.inf)
    if model.depends_on_time and forcing_period(model, params) is None:
        jumps = jumps_and_peaks(model.rates, params, 0.0, _LONGEST_FORCED * model.until)[0]
        until = max(until, _SHORTEST_FORCED * model.until, *(jumps if len(jumps) < _MOST_JUMPS else ()))
        if (spent := end_of_trends(model, params)) < math.inf:
            until = max(until, spent)
    run, work = yield from integrate_and_keep(
        replace(problem, times=np.unique([problem.begins, until])), _RTOL, _MOST_STEPS
    )
    removed = {shock.variable for shock in timeline.shocks if shock.scale == 0 and not shock.add}
    lasting = growth_rates(problem.solved[0]).keys() - removed
    lost = [name in lasting and problem.start[name] != 0 and run[name][-1] == 0 for name in model.variables]
    yield LeadIn(
        work, problem.solved[0], _early_ending(run, until), sum(flag << i for i, flag in enumerate(map(int, lost)))
    )


def _early_ending(run: Run, until: float) -> Ending | None:
    if run.failure:
        return Ending.FAILS
    if not run.finished:
        return Ending.UNDECIDED
    if run.t[-1] < until:
        return Ending.STOPS
    return Ending.UNDECIDED if run.problem.timeline.endless else None
