"""The cycles at given parameters: read off a diagram, or found by runs where a map has no stable state."""

import functools
from collections.abc import Generator, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from reefgui.analysis.attractors.landscape import Landscape
from reefgui.analysis.continuation.bifurcations import stream_diagram
from reefgui.analysis.continuation.family import Vary
from reefgui.analysis.continuation.results import Diagram, Envelope
from reefgui.analysis.resilience.repeats import Effort, find_repeat
from reefgui.analysis.steady.reduction import start_or_nearest
from reefgui.analysis.steady.search_range import plot_spans
from reefgui.analysis.steady.stability_map import StabilityMap
from reefgui.base.arrays import Bools, Complexes, Floats
from reefgui.base.errors import InputError
from reefgui.base.streams import last_of
from reefgui.models.model import Model, Values
from reefgui.solvers.adaptive.orbit import Orbit
from reefgui.solvers.periodic.collocation import PeriodicOrbit, solved
from reefgui.solvers.periodic.floquet import floquet, multipliers_along

_LOOP_SAMPLES = 241
_MOST_TRIALS, _EFFORT = 10, Effort(1e-7, 5e-5, 30_000)


@dataclass(frozen=True, eq=False)
class SolvedCycle:
    """`times` and `states` (times, variables) go once round. `multipliers` are None if they cannot be told."""

    period: float
    stable: bool
    times: Floats
    states: Floats
    multipliers: Complexes | None


def solved_cycle(orbit: PeriodicOrbit, *, stable: bool) -> SolvedCycle:
    phases = orbit.mesh.spread(_LOOP_SAMPLES)
    found = floquet(orbit)
    multipliers = found.multipliers if found and (found.stable is not None or found.margin < 1e-2) else None
    return SolvedCycle(orbit.period, stable, orbit.period * phases, orbit.states(phases), multipliers)


def cycles_at(diagram: Diagram, families: Sequence[Envelope], value: float) -> list[SolvedCycle]:
    """Each family's cycle at this value of the parameter, but for those that come from runs alone."""
    found = []
    for family in families:
        known = [(abs(at - value), k) for k, at in enumerate(family.at) if family.orbits[k]]
        if not known or not family.at[0] <= value <= family.at[-1] or not (near := family.orbits[min(known)[1]]):
            continue
        params = {**near.params, diagram.parameter: value}
        with np.errstate(all="ignore"):
            orbit = solved(near.under(params, np.array(near.coordinates.model.delay_values(params))))
        # Beside a bifurcation Newton's method may fail, or find the other cycle. The nearest one is then very near.
        same = (
            orbit
            and abs(orbit.period / near.period - 1) < 0.05
            and (check := floquet(orbit))
            and check.stable == family.stable
        )
        found.append(solved_cycle(orbit if orbit and same else near, stable=family.stable))
    return found


@functools.lru_cache(maxsize=6)
def _kept(model: Model, vary: Vary, others: tuple[object, ...]) -> list[Diagram]:
    """A place for the finished diagram, so that a slider along it needs no new one."""
    return []


def stream_unstable_cycles(
    model: Model, params: Values, start: Values | None, ranges: Sequence[Vary]
) -> Iterator[list[SolvedCycle] | None]:
    """Ever more of those that the diagrams over `ranges` have at these parameters."""
    found: list[SolvedCycle] = []
    for name, low, high in ranges:
        value = params[name]
        others = {key: each for key, each in params.items() if key != name}
        vary = (name, min(low, value), max(high, value))
        kept = _kept(model, vary, (*others.items(), *(start or {}).items()))
        if not kept:
            kept.append((yield from last_of(stream_diagram(model, vary, others, start=start))))
        for cycle in cycles_at(kept[0], kept[0].unstable_cycles, value):
            if not any(_is_same(cycle, other) for other in found):
                found.append(cycle)
        yield list(found)


def _is_same(first: SolvedCycle, second: SolvedCycle) -> bool:
    ends = np.array([[each.states.min(axis=0), each.states.max(axis=0)] for each in (first, second)])
    return (
        abs(first.period / second.period - 1) < 1e-2
        and abs(ends[0] - ends[1]).max() < 1e-2 * np.ptp(ends, axis=1).max()
    )


class Trials(NamedTuple):
    """Points of a map at which runs were made, and whether one of them reached a stable cycle."""

    x: Floats
    y: Floats
    cycles: Bools


def stream_trials(model: Model, result: StabilityMap, params: Values, start: Values | None) -> Iterator[Trials | None]:
    """At points spread over the cells in which no state is stable."""
    empty = np.array([not region.states for region in result.regions])[result.cells]
    rows, columns = _spread(empty).T
    x = result.x[columns]
    y = result.y[rows]
    cycles = []
    for across, up in zip(x.tolist(), y.tolist(), strict=True):
        try:
            cycles.append(
                (yield from _has_stable_cycle(model, {**params, result.x_name: across, result.y_name: up}, start))
            )
        except InputError:
            cycles.append(False)
    yield Trials(x, y, np.array(cycles, bool))


def _spread(inside: Bools) -> np.ndarray:
    """Cells (count, 2) that lie far from each other and from the edge, where runs settle slowly.

    The largest separate parts each have one.
    """
    from scipy import ndimage

    depths = ndimage.distance_transform_edt(np.pad(inside, 1))[1:-1, 1:-1]
    (parts, count) = ndimage.label(inside)
    cells = np.argwhere(inside)
    depths = depths[inside]
    parts = parts[inside]
    places = cells / inside.shape
    deepest = [int(np.where(parts == part, depths, 0).argmax()) for part in range(1, min(count, 100) + 1)]
    chosen = sorted(deepest, key=lambda cell: -depths[cell])[: _MOST_TRIALS // 2]
    chosen = chosen[:1] + [cell for cell in chosen[1:] if depths[cell] > 1]
    while 0 < len(chosen) < _MOST_TRIALS:
        gaps = np.linalg.norm(places[:, None] - places[chosen], axis=2).min(axis=1) * (depths > 0.02 * len(inside))
        if gaps.max() < 0.05:
            break
        chosen.append(int(gaps.argmax()))
    return np.asarray(cells[chosen])


def _has_stable_cycle(model: Model, params: Values, start: Values | None) -> Generator[None, None, bool]:
    """From the start, and then from beside each equilibrium with a growing swing."""
    landscape = Landscape(model, model.resolve_params(params), start=start)
    system = landscape.system
    spans = plot_spans(*system)

    def starts() -> Iterator[Floats]:
        yield np.array(list(start_or_nearest(*system, start).values()))
        for each in [] if system.model.conserved else landscape.all_equilibria[::-1]:
            if ((each.roots.real > 0) & (each.roots.imag > 0)).any():
                yield np.nan_to_num(each.point) + 0.01 * spans

    for _, state in zip(range(4), starts(), strict=False):
        end = landscape.destination(dict(zip(model.variables, state.tolist(), strict=True)), _EFFORT.steps)
        yield None
        if end.loop or not end.kind.keeps_moving:
            continue
        turn, _ = yield from find_repeat(Orbit(*system, state, _EFFORT.rtol), _EFFORT, spans)
        if turn:
            # One that is held at zero or meets a jump has no multipliers, and the run is all there is to go by.
            multipliers = multipliers_along(*system, *turn, spans)
            if multipliers is None or (abs(multipliers) < 1 - 1e-4).all():
                return True
    return False
