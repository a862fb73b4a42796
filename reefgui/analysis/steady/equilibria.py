"""Every equilibrium of a model, with its stability, from the equations alone."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from reefgui.analysis.steady.reduction import (
    Sliding,
    System,
    accumulators_of,
    has_unsearched_switches,
    reduced,
    slidings,
)
from reefgui.analysis.steady.roots import blocks_of, spectrum, without_zero_delays
from reefgui.analysis.steady.search_range import Roots, find_roots, unbounded
from reefgui.base.arrays import Complexes, Floats
from reefgui.base.errors import InputError
from reefgui.base.translation import listed, tr, tr_plural
from reefgui.models.library import ModelLike, load_model
from reefgui.models.model import Model, Values
from reefgui.models.native import call, native
from reefgui.models.parts import StateName
from reefgui.solvers.steady.characteristic import CRITICAL, CRITICAL_AT_FOLD, new_scratch, typical_rate
from reefgui.solvers.steady.newton import MULTIPLE, SIMPLE
from reefgui.solvers.steady.search import MAX_EQUILIBRIA, is_large_community
from reefgui.solvers.steady.singular import jacobians

# The most radians of the fastest rate that a delay may span, in an analysis that judges many states.
MAX_PHASE = 100_000
# A face with more than _CROWD equilibria may hold a continuum, which is listed by a few samples.
_CROWD, _SAMPLES_OF_A_CONTINUUM = 40, 5


@dataclass(frozen=True, eq=False)
class Equilibrium:
    """A state at rest.

    `stability` is "stable", "unstable", "critical" (a root on the imaginary axis and none beyond it) or
    "undetermined" (the equations have no slope there). `roots` are the rightmost, without the zeros of
    conserved totals; `unstable_roots` counts all with a positive real part. `isolated` is False for a
    sample from a whole line or surface of equilibria. A variable that only accumulates is NaN in `state`.
    A state `on_switch` is held there by rates that jump, and has roots only for the motion along that switch.
    """

    name: str
    state: dict[str, float]
    stability: str
    unstable_roots: int
    roots: Complexes
    isolated: bool
    kind: StateName = field(repr=False)
    # The equations of which it is a root.
    system: System = field(repr=False)
    on_switch: bool = False

    @property
    def stable(self) -> bool:
        return self.stability == "stable"

    @property
    def label(self) -> str:
        return self.kind.label

    @property
    def point(self) -> Floats:
        return np.array(list(self.state.values()))


def equilibria(model: ModelLike, params: Values | None = None, start: Values | None = None) -> list[Equilibrium]:
    """Every equilibrium within the bounds that the model gives, those on the boundary first. Noise is ignored.

    The start sets the totals that the equations conserve, and the scale of variables that have no bounds.
    """
    model = load_model(model)
    if start:
        model.resolve_start(model.resolve_params(params), start)
    return equilibria_of(reduced(model, params, start), start)


def equilibria_of(system: System, start: Values | None = None) -> list[Equilibrium]:
    """Those of a model that is reduced already."""
    roots = find_roots(system, start)
    found = _classified(system, roots)
    for sliding in slidings(system, start):
        along = find_roots(sliding.system, start, roots.sizes)
        kept = sliding.applies(dict(zip(system.model.variables, along.points.T, strict=True)))
        kept = np.broadcast_to(kept, len(along.points))
        found += _classified(sliding.system, Roots(along.points[kept], along.kinds[kept], along.sizes), sliding)
    return found


def search_warnings(model: Model, found: Sequence[Equilibrium] = ()) -> list[str]:
    """Why a list of this model's equilibria may be incomplete, or may not show where its runs end."""
    notes = []
    if names := [name for name, is_open in zip(model.variables, unbounded(model), strict=True) if is_open]:
        note = tr_plural(
            "{names} lacks a min or a max, so its scale was taken from the model's own runs. An equilibrium at a "
            "very different scale could be missing.",
            "{names} lack a min or a max, so their scales were taken from the model's own runs. An equilibrium at a "
            "very different scale could be missing.",
            len(names),
        )
        notes.append(note.format(names=listed(names)))
    notes += community_warnings(model)
    if is_crowded(found):
        notes.append(tr("There are too many equilibria to list, so some are missing. Stable ones were sought first."))
    if has_unsearched_switches(model):
        notes.append(tr("The rates have many switches, and a state that rests on several at once could be missing."))
    if model.events:
        notes.append(tr("The equilibria ignore the model's events, which may keep a run from ever reaching one."))
    return notes


def community_warnings(model: Model) -> list[str]:
    if not is_large_community(model):
        return []
    return [
        tr(
            "With so many species, only states that no absent species can invade were sought, from many starts. "
            "A stable state that few starts lead to could be missing, and most unstable ones are."
        )
    ]


def is_crowded(found: Sequence[Equilibrium]) -> bool:
    return len(found) > 0.9 * MAX_EQUILIBRIA


def _classified(system: System, roots: Roots, sliding: Sliding | None = None) -> list[Equilibrium]:
    low, high = system.model.box(system.params)
    widths = np.where(np.isfinite(roots.sizes), roots.sizes, high - low)
    found = []
    loose = []
    for point, kind in _distinct(system, roots, widths):
        each = classify(*system, point, multiple=kind == MULTIPLE)
        # A line of equilibria has a root at zero, which most states plainly lack.
        sizes = abs(each.roots)
        beyond = each.roots.real.min(initial=0.0) < 0 or not system.model.delays
        plain = kind == SIMPLE and beyond and sizes.min(initial=1.0) > 1e-6 * sizes.max(initial=1 / system.model.until)
        if not plain and lies_on_continuum(system, point, widths):
            loose.append(point)
        else:
            found.append(each)
    samples = loose[:: max(1, math.ceil(len(loose) / _SAMPLES_OF_A_CONTINUUM))]
    found += [replace(classify(*system, point, multiple=True), isolated=False) for point in samples]
    return [_on_switch(each, sliding) for each in found] if sliding else found


def _on_switch(found: Equilibrium, sliding: Sliding) -> Equilibrium:
    artificial = np.argsort(abs(found.roots + sliding.pull))
    return replace(found, roots=np.delete(found.roots, artificial[: sliding.switches]), on_switch=True)


def check_delays(model: Model, params: Values, *ranges: tuple[str, float, float]) -> None:
    """Refuse a scan over `ranges` whose roots would take very long to count, judging by its middle.

    This is for the window, where one such count would hold up every other job. A script may wait.
    """
    if not model.delays:
        return
    middle = {**params, **{name: (low + high) / 2 for name, low, high in ranges}}
    system = reduced(model, middle)
    for point in () if system.model.depends_on_time else find_roots(system).points:
        matrices, delays = linearise(*system, point)
        for _, block in blocks_of(without_zero_delays(matrices, delays), new_scratch(len(point))):
            delay = delays[block[1:].any(axis=(1, 2))].max(initial=0.0)
            rate = typical_rate(block)
            # Where the diagonal outweighs the rest, the count costs nothing.
            plain = (2 * abs(block[0].diagonal()) > abs(block).sum(axis=(0, 2))).all()
            if delay * rate > MAX_PHASE and not plain:
                reason = tr(
                    "In the middle of the range a delay of {delay:.3g} meets a rate of {rate:.3g}. The window scans "
                    "stability only while their product is at most {limit:,}. Use smaller values."
                )
                raise InputError(reason.format(delay=delay, rate=rate, limit=MAX_PHASE))


def _distinct(system: System, roots: Roots, widths: Floats) -> list[tuple[Floats, int]]:
    """Each equilibrium once, with its kind of root."""
    points = roots.points
    multiple = roots.kinds == MULTIPLE
    keep = _without_crowds(system, points, widths)
    for index in np.flatnonzero(multiple).tolist():
        if index in keep:
            # Rounding scatters a triple root over a small patch.
            alike = multiple | ((points == 0) == (points[index] == 0)).all(axis=1)
            copies = alike & (abs(points - points[index]) < 2e-5 * widths).all(axis=1)
            keep = [other for other in keep if other == index or not copies[other]]
    keep.sort(key=lambda k: (np.count_nonzero(points[k]), (points[k] == 0).tolist(), points[k].tolist()))
    return [(points[index], int(roots.kinds[index])) for index in keep]


def _without_crowds(system: System, points: Floats, widths: Floats) -> list[int]:
    """The indices of the points, but only a few from a face on which every start found a point of one continuum."""
    faces: dict[bytes, list[int]] = {}
    for index, point in enumerate(points):
        faces.setdefault((point == 0).tobytes(), []).append(index)
    keep = []
    for members in faces.values():
        samples = members[:: max(1, len(members) // _SAMPLES_OF_A_CONTINUUM)]
        crowded = len(members) > _CROWD and all(lies_on_continuum(system, points[i], widths) for i in samples)
        keep += samples if crowded else members
    return keep


def linearise(model: Model, params: Values, point: Floats) -> tuple[Floats, Floats]:
    """The Jacobians (1 + delays, n, n) by the present state and each delayed one, and the delays."""
    return jacobians(model, point, native(model).pack(params)), np.array(model.delay_values(params), dtype=float)


def critical_margin(model: Model, matrices: Floats, *, multiple: bool = False) -> float:
    """A root this near the imaginary axis is on it. A `multiple` equilibrium is itself known less exactly."""
    return (CRITICAL_AT_FOLD if multiple else CRITICAL) * max(typical_rate(matrices), 1 / model.until)


def classify(model: Model, params: Values, point: Floats, *, multiple: bool = False, wanted: int = 6) -> Equilibrium:
    """The name and stability of the equilibrium at `point`, with at least `wanted` roots under a delay."""
    matrices, delays = linearise(model, params, point)
    margin = critical_margin(model, matrices, multiple=multiple)
    found = spectrum(matrices, delays, margin, wanted + len(model.conserved))
    # Each conserved total has a zero root, which says nothing about stability.
    nearest_zero = np.argsort(abs(found.roots))[: len(model.conserved)]
    roots = np.delete(found.roots, nearest_zero[abs(found.roots[nearest_zero]) < 1e4 * margin])
    if found.unstable:
        stability = "unstable"
    elif found.undecided:
        stability = "undetermined"
    else:
        stability = "critical" if found.critical > len(model.conserved) else "stable"
    state = dict(zip(model.variables, (point + 0.0).tolist(), strict=True))
    state |= dict.fromkeys(accumulators_of(model), math.nan)
    kind = model.state_name(frozenset(name for name, value in state.items() if value != 0), {**params, **state})
    return Equilibrium(kind.name, state, stability, found.unstable, roots, True, kind, System(model, dict(params)))


def lies_on_continuum(system: System, point: Floats, widths: Floats) -> bool:
    """Whether a small move along a direction that changes no rate leads to another equilibrium."""
    compiled = native(system.model)
    size = len(point)
    packed = compiled.pack(system.params)
    widths = np.maximum(widths, abs(point))

    def scaled(state: Floats) -> tuple[Floats, Floats]:
        """The equations and their Jacobian, free of the units of the variables and of their rates."""
        values = call(compiled.steady, state, packed, (1 + size, size))
        with np.errstate(all="ignore"):
            jacobian = values[1:] * widths
            rows = abs(jacobian).max(axis=1) + 1e-300
            return values[0] / rows, jacobian / rows[:, None]

    jacobian = scaled(point)[1]
    if not np.isfinite(jacobian).all():
        return False
    _, gains, directions = np.linalg.svd(jacobian)
    for direction in directions[gains <= 1e-10 * gains[0]]:
        moved = point + 1e-2 * direction * widths
        for _ in range(8):
            residual, jacobian = scaled(moved)
            if not ((abs(residual) < 1e100).all() and np.isfinite(jacobian).all()):
                return False
            moved = moved - np.linalg.lstsq(np.vstack([jacobian, direction]), np.append(residual, 0))[0] * widths
        if abs(residual).max() <= 1e-13:
            return True
    return False
