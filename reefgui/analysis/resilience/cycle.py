"""Measures the cycle of a start that keeps swinging, without noise. Whether it does is for `attractors` to say."""

from collections.abc import Callable, Generator, Iterator
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from reefgui.analysis.attractors.destination import Destination
from reefgui.analysis.attractors.landscape import Landscape
from reefgui.analysis.attractors.variants import growth_rates, in_logarithms
from reefgui.analysis.simulation import build_problem
from reefgui.analysis.steady.search_range import plot_spans
from reefgui.base.arrays import Complexes, Floats
from reefgui.base.streams import final
from reefgui.base.translation import number, tr
from reefgui.models.library import ModelLike
from reefgui.models.model import Values
from reefgui.models.native import native
from reefgui.solvers.adaptive.orbit import Orbit, Stretch
from reefgui.solvers.periodic.floquet import multipliers_along

_MOST_TURNS = 32
# In the model's own run lengths.
_LONGEST_RUN = 1e7
# The steps of the first and of the longest stretch, and the most numbers kept of them.
_FIRST_STEPS, _CHUNK_STEPS, _KEPT_VALUES = 500, 30_000, 8_000_000
# Where in each turn the state is compared with that of an earlier turn.
_PHASES = np.array([0.0, 0.23, 0.61])


class Effort(NamedTuple):
    """A cycle has closed when it changes by less than `closure`, as a share of its size, in a turn."""

    rtol: float
    closure: float
    steps: int


_EXACT = Effort(1e-10, 1e-6, 4_000_000)


class Turn(NamedTuple):
    """Once round a cycle: the solver's steps, both ends included, and the states (times, n) at any times between."""

    times: Floats
    states_at: Callable[[Floats], Floats]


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
    end = landscape.destination()
    yield None
    if end.kind == "undecided" and not end.balanced_on:
        end = landscape.destination(most_steps=_EXACT.steps)
    if end.kind in ("swings", "seasonal"):
        yield (yield from _measure(landscape, end, np.array(list(problem.start.values()))))
    else:
        yield _no_cycle(end, dict(zip(problem.model.variables, end.point.tolist(), strict=True)))


def _no_cycle(end: Destination, state: dict[str, float]) -> Cycle:
    if end.kind in ("settles", "rests"):
        place = ", ".join(f"{name} = {number(value, '.6g')}" for name, value in state.items() if value == value)
        sentences = [tr("The run comes to rest at {state}.").format(state=place)]
        if end.equilibrium and end.equilibrium.stability == "unstable":
            sentences.append(tr("That state is unstable: it lasts only while nothing disturbs it."))
        return Cycle("rest", state, " ".join(sentences))
    if end.balanced_on or end.underflows:
        return Cycle("undecided", state, end.why_not_steady)
    kind, reason = {
        "stops": ("stopped", tr("A variable reaches zero at t = {time:.6g}, which ends the run.")),
        "fails": ("failed", tr("The solution blows up or the equations lose their value near t = {time:.6g}.")),
    }.get(end.kind, ("undecided", tr("By t = {time:.3g} the run has neither come to rest nor repeated itself.")))
    return Cycle(kind, state, reason.format(time=end.time))


def _measure(landscape: Landscape, end: Destination, start: Floats) -> Generator[None, None, Cycle]:
    model, params = landscape.system
    logged = end.underflows & (end.point > 0) & [name in growth_rates(model) for name in model.variables]
    names = frozenset(np.array(model.variable_names)[logged].tolist())
    spans = np.where(logged, 1.0, landscape.spans)
    start[logged] = np.log(start[logged])
    orbit = Orbit(in_logarithms(model, names) if names else model, params, start, _EXACT.rtol, landscape.at_zero)
    found = yield from settle(orbit, _EXACT, spans)
    held = {name for name, judged in zip(model.variables, landscape.judged, strict=True) if not judged}

    def plain(name: str, value: float) -> float:
        return np.nan if name in held else float(np.exp(value)) if name in names else value

    return replace(
        found,
        state={name: plain(name, value) for name, value in found.state.items()},
        range={n: (plain(n, low), plain(n, high)) for n, (low, high) in found.range.items() if n not in held},
        outputs={
            name: ends for name, ends in found.outputs.items() if held.isdisjoint(model.outputs[name].value.symbols)
        },
        multipliers=multipliers_along(orbit.model, params, *found.turn, spans) if found.turn else None,
    )


def settle(orbit: Orbit, effort: Effort, spans: Floats | None = None) -> Generator[None, None, Cycle]:
    """Run on, in ever longer stretches, until the orbit repeats itself: "cycle", "irregular" or else "undecided"."""
    model = orbit.model
    spans = plot_spans(model, orbit.params) if spans is None else spans
    shortest = max([model.until, *(4 * delay for delay in model.delay_values(orbit.params))])
    kept: list[Floats] = []
    steps, turns = 0, np.empty(0)
    while steps < effort.steps and orbit.t - orbit.origin < _LONGEST_RUN * shortest:
        budget = min(max(steps, _FIRST_STEPS), _CHUNK_STEPS)
        kept.append(orbit.advance(orbit.t + max(3 * (orbit.t - orbit.origin), shortest), budget))
        steps += max(len(kept[-1]), budget // 4)
        if not orbit.alive:
            return Cycle(
                "undecided", _state(orbit), orbit.failure or tr("A variable reaches zero, which ends the run.")
            )
        yield None
        # A slow cycle of a stiff model needs many stretches to show enough turns.
        if len(kept) > 1 and len(kept[0]) > 2 * _CHUNK_STEPS * len(kept):
            continue
        # Only the later half of the run is judged.
        rows = np.concatenate(kept)[-(_KEPT_VALUES // kept[0].shape[1]) :]
        rows = rows[min(int(np.searchsorted(rows[:, 0], (orbit.origin + orbit.t) / 2)), max(0, len(rows) - 8)) :]
        kept = [rows]
        if len(rows) < 2:
            continue
        stretch = Stretch(rows)
        states = np.ascontiguousarray(stretch.states.T)
        swings = np.ptp(states, axis=1) / (abs(states).max(axis=1) + 1e-3 * spans)
        if swings.max() < 100 * effort.rtol:
            if not (model.depends_on_time or _invaded(orbit, states[:, 0], states[:, -1], spans)):
                reason = tr("By t = {time:.3g} the swings have become too small to measure.")
                return Cycle("undecided", _state(orbit), reason.format(time=orbit.t - orbit.origin))
            continue
        liveliest = int(np.argmax(np.ptp(states, axis=1) / spans * (swings >= 100 * effort.rtol)))
        late = states[liveliest, states.shape[1] // 2 :]
        # A turn is a rise through a level near the middle of the liveliest variable's swing.
        turns = stretch.rises(liveliest, 0.55 * late.max() + 0.45 * late.min())
        if count := _turns_in_a_cycle(orbit, stretch, turns, np.ptp(states, axis=1), spans, effort.closure):
            return _measured(orbit, stretch, turns[-1 - count], turns[-1])
        if len(turns) >= 3 * _MOST_TURNS:
            kept = []
    return _unsettled(orbit, stretch, turns, spans)


def _state(orbit: Orbit) -> dict[str, float]:
    return dict(zip(orbit.model.variables, orbit.state.tolist(), strict=True))


def _invaded(orbit: Orbit, before: Floats, after: Floats, spans: Floats) -> bool:
    """Whether a population too small to see is on its way back."""
    populations = np.array([each is not None for each in native(orbit.model).per_head_equations])
    return bool((populations & (abs(after) < 1e-3 * spans) & (abs(after) > 1.01 * abs(before))).any())


def _turns_in_a_cycle(
    orbit: Orbit, stretch: Stretch, turns: Floats, sizes: Floats, spans: Floats, closure: float
) -> int:
    """After how many turns the orbit repeats itself, or 0."""
    lengths = np.diff(turns)
    if len(lengths) < 3:
        return 0
    states = stretch.at((turns[:-1, None] + lengths[:, None] * _PHASES).ravel()).reshape(len(lengths), len(_PHASES), -1)
    # Measured against the swing itself, a fading one never seems to close.
    sizes = np.maximum(sizes, 1e-2 * (sizes / spans).max() * spans)
    marks = np.column_stack([(states / sizes).reshape(len(lengths), -1), lengths / lengths.max()])
    gaps = abs(marks[::-1] - marks[-1]).max(axis=1)
    for count in range(1, min(_MOST_TURNS, len(lengths) // 3) + 1):
        if gaps[count] < closure and gaps[::count].max() < 20 * closure:
            if _invaded(orbit, states[-1 - (len(lengths) - 1) // count * count, 0], states[-1, 0], spans):
                return 0
            # An orbit that closes in from alternate sides repeats after two turns before it does after one.
            return next(each for each in range(1, count + 1) if count % each == 0 and gaps[each] < 50 * closure)
    return 0


def _measured(orbit: Orbit, stretch: Stretch, begin: float, end: float) -> Cycle:
    model, nodes = orbit.model, np.concatenate([[begin], stretch.t[(begin < stretch.t) & (stretch.t < end)], [end]])
    times = np.interp(np.linspace(0, len(nodes) - 1, max(4000, 4 * len(nodes))), np.arange(len(nodes)), nodes)
    values = dict(zip(model.variables, stretch.at(times).T, strict=True))
    outputs = model.output_values(orbit.params, values, times)
    ranges = [{name: (float(np.min(x)), float(np.max(x))) for name, x in each.items()} for each in (values, outputs)]
    return Cycle("cycle", _state(orbit), None, float(end - begin), ranges[0], ranges[1], turn=Turn(nodes, stretch.at))


def _unsettled(orbit: Orbit, stretch: Stretch, turns: Floats, spans: Floats) -> Cycle:
    kind, reason = "undecided", tr("By t = {time:.3g} the run has neither come to rest nor repeated itself.")
    if len(turns) >= 8:
        states = stretch.at(turns[:-1] + _PHASES[1] * np.diff(turns)) / spans
        moves = np.diff(states[:: max(1, len(states) // 12), np.ptp(states, axis=0).argmax()])
        if (moves > 0).all() or (moves < 0).all():
            reason = tr("By t = {time:.3g} the swings are still slowly fading or growing.")
        else:
            kind = "irregular"
            reason = tr(
                "By t = {time:.3g} the swings have not repeated themselves within {turns} turns. They may be chaotic."
            )
    return Cycle(kind, _state(orbit), reason.format(time=orbit.t - orbit.origin, turns=_MOST_TURNS))
