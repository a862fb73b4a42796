"""Every branch of equilibria over one parameter, with its bifurcations and the cycles."""

from collections.abc import Generator, Iterator
from dataclasses import replace

import numpy as np

from reefgui.analysis.continuation import cycle_words
from reefgui.analysis.continuation.crossings import PITCHFORK_REACH, Crossing, find_crossings
from reefgui.analysis.continuation.curves import Curve, trace
from reefgui.analysis.continuation.cycle_search import CycleSearch
from reefgui.analysis.continuation.family import Face, Family, Vary
from reefgui.analysis.continuation.points import (
    Sighting,
    after_a_fold,
    describe,
    distinct,
    name_at,
    sightings_along,
    tidied,
)
from reefgui.analysis.continuation.results import Branch, Diagram, Point
from reefgui.analysis.continuation.stability import MAX_UNSTABLE, Hopf, Sample, judge_path
from reefgui.analysis.steady.equilibria import search_warnings
from reefgui.analysis.steady.reduction import reduction_notes, source_of
from reefgui.analysis.steady.search_range import guessed
from reefgui.analysis.steady.structure import switches
from reefgui.base.arrays import Floats
from reefgui.base.errors import InputError
from reefgui.base.streams import final
from reefgui.base.translation import tr
from reefgui.models.library import ModelLike, load_model
from reefgui.models.model import Model, Values
from reefgui.solvers.steady.search import is_large_community

MAX_BRANCHES = 300
# A diagram's progress once it has all its steady states.
BRANCHES_DONE = 0.4
_SLICES_A_PAUSE, _MOST_FOLDS_TRIED = 20, 24
# Seeds through which no single curve passes, as on a plane of equilibria.
_MOST_SINGULAR = 2000
# Under seasons: at how many values cycles are sought around the mean season's equilibria, and around how many at most.
_SEASONAL_SLICES, _MOST_MEAN_STATES = 12, 200


def bifurcations(
    model: ModelLike, vary: Vary, params: Values | None = None, *, cycles: bool = True, start: Values | None = None
) -> Diagram:
    """The diagram over `vary`, which is (parameter, low, high). Noise is ignored.

    Without `cycles` it has the equilibria and their bifurcations only, which is quicker. `start` sets any total that
    the equations conserve, and is among the starts from which cycles are sought. A model with seasons needs `cycles`.
    """
    return final(stream_diagram(load_model(model), vary, params, cycles=cycles, start=start))


def stream_diagram(
    model: Model, vary: Vary, params: Values | None = None, *, cycles: bool = True, start: Values | None = None
) -> Iterator[Diagram | None]:
    """Ever more complete diagrams, or None as a chance to cancel."""
    family = Family(model, vary, params, start)
    if family.seasons and cycles:
        yield from _stream_seasonal(family)
        return
    if family.seasons:
        raise InputError(tr("The equations of this model follow seasons, so its diagram cannot leave out the cycles."))
    atlas = _Atlas(family)
    for share in atlas.stream_branches():
        yield None if share is None else atlas.diagram(BRANCHES_DONE * share)
    yield from atlas.stream_points()
    yield atlas.diagram(BRANCHES_DONE)
    yield from atlas.stream_folds()
    if cycles and (len(model.variables) > 1 or model.delays or model.events):
        for share in atlas.stream_cycles():
            yield None if share is None else atlas.diagram(BRANCHES_DONE + (0.99 - BRANCHES_DONE) * share)
    yield atlas.diagram(1.0)


def _stream_seasonal(family: Family) -> Iterator[Diagram | None]:
    """Under seasons there are only cycles, and those states at rest on which the seasons have no hold."""
    # From the middle outwards, and off round numbers.
    shares = (np.arange(_SEASONAL_SLICES) + 0.382) / _SEASONAL_SLICES
    shares = np.append(shares[np.argsort(abs(shares - 0.5))], [0.004, 0.996])
    slices = []
    for found in family.required_seasons.mean_states(family.low + shares * (family.high - family.low)):
        slices.append(found)
        yield None
    seeds = np.concatenate(slices)
    family.fit_scale(seeds if len(seeds) else np.append(np.zeros(family.size), family.low)[None])
    search = CycleSearch(family, mean_states=list(seeds[:_MOST_MEAN_STATES]))
    notes = [cycle_words.seasons(), *reduction_notes(family.model)]
    if len(seeds) > _MOST_MEAN_STATES:
        notes.append(cycle_words.too_many())
    empty = Diagram(family.name, family.low, family.high, [], [], [], notes, None, 0.0, seasonal=True)
    for share in search.stream():
        yield None if share is None else _with_cycles(replace(empty, progress=0.99 * share), search)
    yield _with_cycles(replace(empty, progress=1.0), search)


def _with_cycles(diagram: Diagram, search: CycleSearch) -> Diagram:
    return replace(
        diagram,
        branches=[*diagram.branches, *search.branches],
        cycles=search.envelopes(stable=True),
        unstable_cycles=search.envelopes(stable=False),
        cycles_below_zero=search.envelopes(stable=None),
        cycle_points=search.points,
        notes=list(dict.fromkeys([*diagram.notes, *search.notes])),
    )


class _Atlas:
    """The diagram so far. Its streams are run in turn: branches, points, folds, cycles."""

    def __init__(self, family: Family):
        self._family = family
        self._curves: list[Curve] = []
        self._branches: list[Branch] = []
        self._sightings: list[Sighting] = []
        self._swinging: list[Sample] = []
        self._breaks: list[Floats] = []
        self._points: list[Point] = []
        self._cycles: CycleSearch | None = None
        self._notes = {
            note: note for note in (*reduction_notes(family.model), *search_warnings(source_of(family.model)))
        }
        if switches(family.model):
            self._notes["switches"] = tr(
                "States that rest on a switch in the equations, pressed against it, are left out."
            )
        self._failure: str | None = None

    def diagram(self, progress: float) -> Diagram:
        family = self._family
        notes = list(self._notes.values())
        span = (family.name, family.low, family.high)
        steady = Diagram(*span, self._points, list(self._branches), [], notes, self._failure, progress)
        return _with_cycles(steady, self._cycles) if self._cycles else steady

    def stream_branches(self) -> Iterator[float | None]:
        """Follows a curve from each equilibrium that is on none so far, and from each crossing."""
        family = self._family
        slices = []
        for found in family.stream_seeds():
            slices.append(found)
            if len(slices) % _SLICES_A_PAUSE == 0 or len(found) > 20:
                yield None
        seeds = np.concatenate(slices)
        total = len(seeds)
        singular: list[float] = []
        if total:
            family.fit_scale(seeds)
        # From the middle outwards, since the ends of a range are often special.
        seeds = seeds[np.argsort(abs(seeds[:, -1] - (family.low + family.high) / 2), kind="stable")]
        while len(seeds) and len(self._curves) < MAX_BRANCHES and len(singular) < _MOST_SINGULAR:
            seed = seeds[0]
            seeds = seeds[1:]
            if curve := (yield from trace(Face(family, int(family.faces_of(seed[None])[0])), seed)):
                crossing = yield from self._add(curve)
                seeds = np.concatenate([_off_the_curves(crossing, self._curves), _off_the_curves(seeds, [curve])])
                yield max(0.0, 1 - len(seeds) / total)
            else:
                singular.append(seed[-1])
                yield None
        if len(self._curves) == MAX_BRANCHES:
            text = tr("There are more than {limit} branches; the rest are left out. Narrow the range.")
            self._failure = text.format(limit=MAX_BRANCHES)
        if len(set(singular)) > 3:
            self._notes["singular"] = tr(
                "Some equilibria are degenerate or form whole lines, and are left out. "
                "If the model conserves a total, declare it under [conserved]."
            )
        elif not self._branches:
            if singular:
                text = tr(
                    "The search found no equilibrium between the min and max of the variables for {symbol} "
                    "from {low:g} to {high:g}, except at {symbol} = {value:.6g} itself."
                )
            else:
                text = tr(
                    "The search found no equilibrium between the min and max of the variables for {symbol} "
                    "from {low:g} to {high:g}."
                )
            self._note("none", text, low=family.low, high=family.high, value=singular[0] + 0.0 if singular else 0)

    def _note(self, key: str, text: str, **slots: object) -> None:
        self._notes.setdefault(key, text.format(symbol=self._family.symbol, **slots))

    def _add(self, curve: Curve) -> Generator[None, None, Floats]:
        """Returns points on the curves that cross this one."""
        family = self._family
        self._curves.append(curve)
        # At one value alone, as where a common rate is zero, every state may be at rest.
        if curve.upright:
            return np.empty((0, family.size + 1))
        stops = yield from judge_path(curve.face, find_crossings(curve))
        points = tidied(family, np.array([stop.point for stop in stops]))
        state = name_at(family, abs(points).max(axis=0))
        stability = [stop.stability if isinstance(stop, Sample) else "critical" for stop in stops]
        counts = np.array([stop.unstable if isinstance(stop, Sample) else -1 for stop in stops])
        # A bifurcation takes the lesser count of its neighbours.
        for index in np.flatnonzero(counts < 0):
            counts[index] = min((count for count in counts[max(0, index - 1) : index + 2] if count >= 0), default=0)
        values = family.shown(points.T[:-1])
        stable = np.array(stability) == "stable"
        self._branches.append(
            Branch(state.name, state.label, state.colour, points[:, -1], values, stability, stable, counts)
        )
        sightings = sightings_along(curve.face, state, stops)
        self._sightings += sightings
        samples = [stop for stop in stops if isinstance(stop, Sample)]
        self._swinging += [each for each in samples if (each.pairs.real > each.margin).any()]
        self._note_ends(curve)
        self._note_limits(samples, state.label)
        crossings = [stop for stop in stops if isinstance(stop, Crossing)]
        if is_large_community(family.model):
            # Every set of species has a branch, so only those that take over from a stable one are followed.
            crossings = [each.event for each in sightings if isinstance(each.event, Crossing) and each.stable_side()]
        others = [each for crossing in crossings for each in crossing.others if family.contains(each)]
        return np.array(others).reshape(-1, family.size + 1)

    def _note_ends(self, curve: Curve) -> None:
        family = self._family
        for end, (step, inner) in zip(curve.ends, (curve.steps[:2], curve.steps[:-3:-1]), strict=True):
            inside = family.low + 1e-4 * family.scale[-1] < step.point[-1] < family.high - 1e-4 * family.scale[-1]
            low, high = (bound[:-1] for bound in family.bounds(step.point[-1]))
            limited = ((step.point[:-1] == high) | (step.point[:-1] == low)) & (step.point[:-1] != 0)
            vanishes = ((step.point[:-1] == 0) & (inner.point[:-1] != 0)).any()
            if end == "endless":
                text = tr("A branch was given up at {symbol} = {value:.5g}, after {count:,} steps.")
                self._failure = text.format(symbol=family.symbol, value=step.point[-1], count=Face.most_steps)
            elif end == "broken" and inside:
                self._breaks.append(step.point)
            elif end == "bound" and inside and limited.any() and not vanishes:
                if guessed(source_of(family.model))[:, limited.argmax()].any():
                    text = tr("A branch leaves the range that was searched for {name} at {symbol} = {value:.5g}.")
                else:
                    text = tr("A branch leaves the model's range for {name} at {symbol} = {value:.5g}.")
                self._note(end, text, name=family.model.variable_names[limited.argmax()], value=step.point[-1])

    def _note_limits(self, samples: list[Sample], label: str) -> None:
        skipped = [each.point[-1] for each in samples if not each.counted or each.unstable > MAX_UNSTABLE]
        if len(set(skipped)) > 2:
            text = tr(
                "No Hopf points were sought on “{state}” for {symbol} from {low:.3g} to {high:.3g}: it has too many "
                "roots there, or the equations have no slope."
            )
            self._note(f"skipped {label}", text, state=label, low=min(skipped), high=max(skipped))

    def stream_points(self) -> Iterator[None]:
        family = self._family
        points = []
        for end in self._breaks:
            if all(family.distance(end, each.event.point) > 5 * PITCHFORK_REACH for each in self._sightings):
                text = tr("A branch breaks off at {symbol} = {value:.5g}: the equations jump or lose their value.")
                self._note("broken", text, value=end[-1])
        self._sightings = sorted(distinct(family, self._sightings), key=lambda each: each.event.point[-1])
        for sighting in self._sightings:
            points.append(describe(family, sighting))
            yield None
        self._points = points

    def stream_folds(self) -> Iterator[None]:
        """Adds what follows the loss of each stable state, which takes a run."""
        points = list(self._points)
        folds = [k for k, point in enumerate(points) if point.kind == "fold" and point.changes_stability]
        for k in folds[:_MOST_FOLDS_TRIED]:
            more = after_a_fold(self._family, self._sightings[k])
            points[k] = replace(points[k], explanation=f"{points[k].explanation} {more}")
            yield None
        self._points = points

    def stream_cycles(self) -> Iterator[float | None]:
        hopf_points = [each for each in self._sightings if isinstance(each.event, Hopf)]
        self._cycles = CycleSearch(self._family, hopf_points, self._swinging)
        yield from self._cycles.stream()


def _off_the_curves(seeds: Floats, curves: list[Curve]) -> Floats:
    for curve in curves:
        # A seed may also lie on a face by chance, where this curve crosses it.
        possible = np.flatnonzero((seeds[:, curve.face.pinned] == 0).all(axis=1))
        seeds = np.delete(seeds, possible[curve.passes(seeds[possible])], axis=0)
    return seeds
