"""Chooses the step of a noisy run from the model's own time scales."""

import functools
import math
from dataclasses import replace
from typing import Any

import numpy as np

from reefgui.base.arrays import Floats
from reefgui.models.derivative import derivative
from reefgui.models.expression import Evaluator
from reefgui.models.model import Model, at_rest
from reefgui.models.native import native
from reefgui.solvers.adaptive.driver import integrate
from reefgui.solvers.run import Problem, Run

# Steps in a run of the model's usual length, and the fewest and most in any run before the rates have their say.
_USUAL_STEPS, _FEWEST_STEPS, _MOST_STEPS = 5000, 100, 100_000
# The step, as a share of the time scale that holds for most of the run, and of the shortest that occurs.
_OF_USUAL_SCALE, _OF_SHORTEST_SCALE = 0.05, 0.5
# A passing rate shortens the step by this factor at most.
_MOST_SHORTENING = 100
_STEPS_IN_AN_ADAPTIVE_STEP = 4
_PILOT_SAMPLES, _PILOT_RTOL = 40, 1e-5


def default_step(problem: Problem) -> float:
    """1, 2 or 5 times a power of ten, short against every rate met on a run without the noise."""
    model = problem.model
    until = float(problem.times[-1])
    step = min(max(model.until / _USUAL_STEPS, until / _MOST_STEPS), until / _FEWEST_STEPS)
    pilot = next(integrate(replace(problem, times=np.linspace(0, until, _PILOT_SAMPLES + 1)), _PILOT_RTOL))
    immediate, overall = _rates(pilot, step)
    if (usual := float(np.quantile(overall, 0.75))) > 0:
        step = min(step, _OF_USUAL_SCALE / usual)
    if (fastest := float(immediate.max())) > 0:
        step = min(step, max(_OF_SHORTEST_SCALE / fastest, step / _MOST_SHORTENING))
    if model.depends_on_time and pilot.t[-1] > 0 and not pilot.failure:
        # Quick forcing shows in no derivative by the state, but the adaptive solver has had to follow it.
        step = min(step, pilot.t[-1] / max(pilot.steps, 1) / _STEPS_IN_AN_ADAPTIVE_STEP)
    unit = math.floor(math.log10(step * (1 + 1e-9)))
    return max(each for digit in (1, 2, 5) if (each := float(f"{digit}e{unit}")) <= step * (1 + 2e-9))


def _rates(pilot: Run, step: float) -> tuple[Floats, Floats]:
    """At each sample: the fastest rate that acts within one step, and the fastest of all."""
    problem = pilot.problem
    size = len(pilot.states)
    # The last sample of a failed run is at its singularity, and a run under way may have no sample yet.
    count = len(pilot.t) - bool(pilot.failure)
    t = pilot.t[:count] if count else np.zeros(1)
    values: dict[str, Any] = {**problem.params, **problem.timeline.changing_params(t), "t": t}
    values |= {name: each[:count] for name, each in pilot.values.items()} if count else problem.start
    slopes = np.array(np.broadcast_arrays(t, *_slopes(problem.model)(values))[1:])
    slopes = np.nan_to_num(slopes, posinf=0, neginf=0).clip(-1e100, 1e100).reshape(-1, size, size, len(t))
    noise = slopes[0]
    jacobians = slopes[1:].transpose(0, 3, 1, 2)
    short = [True, *(delay < step for delay in problem.model.delay_values(problem.params))]
    immediate, overall = abs(np.linalg.eigvals([jacobians[short].sum(axis=0), jacobians.sum(axis=0)])).max(axis=2)
    # Noise as steep as √x is near zero would ask for no step at all.
    spreading = np.minimum((noise.diagonal() ** 2).max(axis=1), _MOST_SHORTENING * _OF_USUAL_SCALE / step)
    return immediate, np.max([immediate, overall, spreading], axis=0)


@functools.lru_cache(maxsize=32)
def _slopes(model: Model) -> Evaluator:
    """At rest: the Jacobian of the noise, then those of the rates by the present and by each delayed state."""
    symbols = native(model).state_symbols
    size = len(model.variables)
    groups = [symbols[first : first + size] for first in range(0, len(symbols), size)]
    noise = [derivative(at_rest(term), name) for term in model.noise for name in model.variables]
    rates = [at_rest(derivative(rate, name)) for names in groups for rate in model.rates for name in names]
    return Evaluator([*noise, *rates])
