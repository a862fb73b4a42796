"""Lays out a stretch of a noisy run for the kernel: where to land, the parameters on the way, and the shocks."""

import math

import numpy as np

from reefgui.base.arrays import Floats
from reefgui.models.model import Model
from reefgui.models.native import native
from reefgui.solvers.adaptive.layout import CONTINUE
from reefgui.solvers.adaptive.workspace import AT_ZERO
from reefgui.solvers.forcing_stops import ForcingStops
from reefgui.solvers.run import FULL_COVER, Problem
from reefgui.solvers.shocks import shock_rules
from reefgui.solvers.stochastic.lanes import SAME_IN_STEP, Plan
from reefgui.solvers.stochastic.milstein import lane_model
from reefgui.solvers.stochastic.normals import LANES

# Covers that a conserved total ties to 100 % keep to it only as exactly as the step allows.
_FULL_TIED_COVER = 1.001


class Planner:
    def __init__(self, problem: Problem, dt: float, *, halved: bool = False):
        model = problem.model
        self._problem = problem
        # Every stop takes a draw, so a seed keeps its path only while the stops stay as they were released.
        self._forcing = ForcingStops(problem, [*model.rates, *model.noise], steered=False)
        self._blank = _blank_plan(problem, dt, halved)

    def plan(self, now: float | None, until: float, times: Floats, *, hold_back: bool = False) -> Plan:
        """From `now`, which is None before the start and the shocks there, to `until`, sampled at `times`."""
        after = -math.inf if now is None else now
        strikes = self._problem.timeline.shocks_in(after, until)
        strike_times = [time for time, _ in strikes]
        stops = self._stops(now or 0.0, until, strike_times)
        names = self._problem.model.variable_names
        shocks = [(names.index(shock.variable), shock.scale, shock.add) for _, shock in strikes]
        return self._blank._replace(
            holds_back=hold_back,
            times=np.ascontiguousarray(times, dtype=float),
            stops=stops,
            lines=self._lines(stops),
            first_shock=np.append(0, np.searchsorted(strike_times, stops, side="right")).astype(np.int64),
            shocks=np.array(shocks, dtype=float).reshape(-1, 3),
        )

    def _stops(self, now: float, until: float, strike_times: list[float]) -> Floats:
        """The times to land on: the ends of the stretch, events, and the jumps and peaks of any forcing."""
        model = self._problem.model
        jumps, peaks = self._forcing.between(now, until)
        times = {until, *self._problem.timeline.corners(now, until), *strike_times, *jumps, *peaks}
        if model.conserved and self._blank.history:
            # The two-step rule across the echo of the start would leave a lasting error in the total.
            times.update(model.delay_values(self._problem.params))
        ahead = sorted(time for time in times if now < time <= until)
        # Of stops that all but coincide the last is kept, so that the next step starts beyond every jump.
        near = SAME_IN_STEP * self._blank.dt
        kept = [time for time, later in zip(ahead, [*ahead[1:], math.inf], strict=False) if later - time > near]
        return np.array([now, *kept], dtype=float)

    def _lines(self, stops: Floats) -> Floats:
        timeline = self._problem.timeline
        line = timeline.line_from(float(stops[0]))
        lines = np.empty((len(stops) - 1, 2, len(line.values)))
        for row, stop in zip(lines, stops.tolist(), strict=False):
            if stop >= line.end:
                line = timeline.line_from(stop)
            row[0] = line.values + line.slopes * (stop - line.time)
            row[1] = line.slopes
        return lines


def with_steps(plan: Plan, model: Model, width: int, pitch: int) -> Plan:
    """With the compiled steps for `width` lanes whose rows lie `pitch` apart."""
    compiled = lane_model(model)
    step = compiled.step(pitch, "free" if plan.at_zero == CONTINUE else "held")
    # A calm step is worth its compilation only where it leaves out much.
    calm_step = compiled.step(pitch, "calm") if width == LANES and plan.nonnegative.any() else step
    return plan._replace(step=step, calm_step=calm_step)


def _blank_plan(problem: Problem, dt: float, halved: bool) -> Plan:
    model, params = problem.solved
    size = len(model.variables)
    covers = [[name in surface.covers for name in model.variables] for surface in model.surfaces]
    rules = shock_rules(problem.model)
    return Plan(
        calm_step=0,
        step=0,
        history=native(model).history,
        at_zero=AT_ZERO.index(problem.at_zero),
        dt=dt,
        halved=halved,
        holds_back=False,
        full_cover=_FULL_TIED_COVER if any(each.variable in model.covers for each in model.conserved) else FULL_COVER,
        start=np.array([problem.start[name] for name in model.variables], dtype=float),
        covers=np.array(covers or [[False] * size]),
        nonnegative=np.array([each.nonnegative for each in model.variables.values()]),
        initial_params=native(model).pack(params),
        reads=np.array(lane_model(model).reads, bool).reshape(-1, size),
        times=np.empty(0),
        stops=np.empty(0),
        lines=np.empty((0, 2, 0)),
        first_shock=np.empty(0, np.int64),
        shocks=np.empty((0, 3)),
        takers=rules.takers,
        rooms=rules.rooms,
        floored=rules.floored,
    )
