"""Measures the cycle of a start that keeps swinging, without noise. Whether it does is for `attractors` to say."""

import math
from collections.abc import Generator, Iterator
from dataclasses import dataclass, field

import numpy as np

from reefgui.analysis.attractors.destination import Destination, Ending
from reefgui.analysis.attractors.landscape import Landscape
from reefgui.analysis.attractors.variants import growth_rates, in_logarithms
from reefgui.analysis.resilience.repeats import MOST_TURNS, Effort, Turn, extremes_along, find_repeat
from reefgui.analysis.simulation import build_problem
from reefgui.analysis.steady.structure import forcing_period
from reefgui.base.arrays import Complexes, Floats
from reefgui.base.streams import final
from reefgui.base.translation import number, tr
from reefgui.models.library import ModelLike
from reefgui.models.model import Values
from reefgui.solvers.adaptive.orbit import Orbit
from reefgui.solvers.periodic.floquet import multipliers_along
from reefgui.solvers.periodic.year import year_of

_EXACT = Effort(1e-10, 1e-6, 4_000_000)
# The names that scripts know, for a run with no cycle to measure.
_KINDS = {Ending.SETTLES: "rest", Ending.RESTS: "rest", Ending.STOPS: "stopped", Ending.FAILS: "failed"}


@dataclass(frozen=True, eq=False)
class Cycle:
    """`range` holds the least and greatest value of each variable, and `outputs` those of each output.

    Without a cycle `period` is None, the ranges are empty and `reason` says what happens instead. `kind` is
    "cycle", "rest", "irregular", "undecided", "stopped" or "failed". `state` is where the run ended, with
    NaN for a variable that only accumulates. `multipliers` are Floquet's, largest first and without the trivial 1,
    or None where they cannot be told.
    """

    kind: str
    state: dict[str, float]
    reason: str | None = None
    period: float | None = None
    range: dict[str, tuple[float, float]] = field(default_factory=dict)
    outputs: dict[str, tuple[float, float]] = field(default_factory=dict)
    multipliers: Complexes | None = None
    turn: Turn | None = field(default=None, repr=False)


def cycle(
    model: ModelLike, params: Values | None = None, start: Values | None = None, *, at_zero: str = "hold"
) -> Cycle:
    """The period and range of the cycle reached from the start. Noise is ignored."""
    return final(stream_cycle(model, params, start, at_zero=at_zero))


def stream_cycle(
    model: ModelLike, params: Values | None = None, start: Values | None = None, *, at_zero: str = "hold"
) -> Iterator[Cycle | None]:
    """None while it works, then the result."""
    problem = build_problem(model, params, start, at_zero=at_zero)
    landscape = Landscape(problem.model, problem.params, at_zero, problem.start)
    end = yield from landscape.stream_destination()
    if end.kind.keeps_moving and not end.loop:
        yield (yield from _measure(landscape, end, np.array(list(problem.start.values()))))
    else:
        state = dict(zip(problem.model.variables, end.point.tolist(), strict=True))
        yield Cycle(_KINDS.get(end.kind, "undecided"), state, _why_no_cycle(end, state))


def _why_no_cycle(end: Destination, state: dict[str, float]) -> str:
    if end.kind.at_rest:
        place = ", ".join(f"{name} = {number(value, '.6g')}" for name, value in state.items() if not math.isnan(value))
        sentences = [tr("The run comes to rest at {state}.").format(state=place)]
        if end.equilibrium and end.equilibrium.stability == "unstable":
            sentences.append(tr("That state is unstable: it lasts only while nothing disturbs it."))
        return " ".join(sentences)
    if end.balanced_on or end.underflows or end.loop:
        return end.why_not_steady
    if end.kind is Ending.STOPS:
        reason = tr("A variable reaches zero at t = {time:.6g}, which ends the run.")
    elif end.kind is Ending.FAILS:
        reason = tr("The solution blows up or the equations lose their value near t = {time:.6g}.")
    else:
        reason = tr("By t = {time:.3g} the run has neither come to rest nor repeated itself.")
    return reason.format(time=end.time)


def _measure(landscape: Landscape, end: Destination, start: Floats) -> Generator[None, None, Cycle]:
    """Of a run that keeps moving. A population whose troughs underflow is followed as its logarithm."""
    model, params = landscape.system
    logged = end.underflows & (end.point > 0) & [name in growth_rates(model) for name in model.variables]
    names = frozenset(np.array(model.variable_names)[logged].tolist())
    spans = np.where(logged, 1.0, landscape.spans)
    start[logged] = np.log(start[logged])
    orbit = Orbit(in_logarithms(model, names) if names else model, params, start, _EXACT.rtol, landscape.at_zero)
    turn, wanders = yield from find_repeat(orbit, _EXACT, spans)
    held = {name for name, judged in zip(model.variables, landscape.judged, strict=True) if not judged}

    def plain(name: str, value: float) -> float:
        return math.nan if name in held else float(np.exp(value)) if name in names else value

    state = {name: plain(name, value) for name, value in zip(model.variables, orbit.state.tolist(), strict=True)}
    if turn is None:
        return Cycle("irregular" if wanders else "undecided", state, _why_no_period(orbit, wanders=wanders))
    extremes = zip(model.series, extremes_along(orbit, turn).T.tolist(), strict=True)
    ranges = {name: (plain(name, low), plain(name, high)) for name, (low, high) in extremes}
    length = forcing_period(orbit.model, params)
    year = year_of(orbit.model, params, length) if length else None
    return Cycle(
        "cycle",
        state,
        period=turn.period,
        range={name: ranges[name] for name in model.variables if name not in held},
        outputs={name: ranges[name] for name, each in model.outputs.items() if held.isdisjoint(each.value.symbols)},
        multipliers=multipliers_along(orbit.model, params, *turn, spans, (lambda _: year) if year else None),
        turn=turn,
    )


def _why_no_period(orbit: Orbit, *, wanders: bool) -> str:
    if not orbit.alive:
        return orbit.failure or tr("A variable reaches zero, which ends the run.")
    if wanders:
        reason = tr(
            "By t = {time:.3g} the swings have not repeated themselves within {turns} turns. They may be chaotic."
        )
    else:
        reason = tr("By t = {time:.3g} the swings are still slowly fading or growing.")
    return reason.format(time=orbit.t, turns=MOST_TURNS)
