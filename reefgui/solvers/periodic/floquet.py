"""The Floquet multipliers of a periodic orbit: by what factors small departures from it grow in one period.

The variational equation is collocated at Radau points, which damp what is stiff, on a mesh fine enough for its own
rates. The trivial multiplier 1, of a shift along the orbit, is projected out, and how far it is from 1 tells the error.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from reefgui.base.arrays import Complexes, Floats
from reefgui.models.model import Model, Values
from reefgui.solvers.periodic.collocation import GAUSS_WEIGHTS, Collocation, PeriodicOrbit, fitted
from reefgui.solvers.periodic.factors import factorised
from reefgui.solvers.periodic.mesh import DEGREE
from reefgui.solvers.periodic.year import Forcing

# The roots are real, but from NumPy 2.5 on they come as complex numbers.
_RADAU = np.append(np.polynomial.Legendre([0] * (DEGREE - 1) + [1, -1]).roots().real[:-1] + 1, 2) / 2
# The most e-folds or radians in one interval, and the most unknowns that finer intervals may lead to.
_FASTEST, _MOST_UNKNOWNS, _MOST_DELAYED_UNKNOWNS = 2.0, 12_000, 3000
# A delay gives endless multipliers. So many are kept, or more while they are not yet well inside the unit circle.
_KEPT, _MOST_KEPT = 8, 32
_MOST_DENSE, _LONGEST_PAST = 90, 6000
# The logarithm of the largest multiplier that is told apart from a larger one.
_LARGEST = 600.0


class Floquet(NamedTuple):
    """`multipliers` are largest first, without the trivial one. Each is uncertain by `error` of itself plus `blur`.

    `invasion` has the multiplier of each absent population, and these are among the others too.
    """

    multipliers: Complexes
    error: float
    blur: float
    invasion: Floats

    @property
    def exponents(self) -> Floats:
        """The logarithms of their sizes."""
        return np.log(np.maximum(abs(self.multipliers), 1e-300))

    @property
    def margin(self) -> float:
        """A multiplier this near the unit circle may lie on either side."""
        return self.error + self.blur

    @property
    def unstable(self) -> int | None:
        """How many lie outside the unit circle, or None if that cannot be told."""
        clear = (abs(self.exponents) > self.margin).all() and self.blur < 0.3
        return int((self.exponents > 0).sum()) if clear else None

    @property
    def stable(self) -> bool | None:
        if self.exponents.max(initial=-1.0) > self.error + 3 * self.blur / abs(self.multipliers).max(initial=1.0):
            return False
        return None if self.unstable is None else not self.unstable


def floquet(orbit: PeriodicOrbit) -> Floquet | None:
    """None if the equations have no slope along it, or a delay spans too many periods."""
    with np.errstate(all="ignore"):
        rates = Collocation(orbit).rates
        if not np.isfinite(rates.slopes).all() or np.isnan(rates.growth).any():
            return None
        durations = orbit.period * orbit.mesh.widths
        growth = np.outer(durations, GAUSS_WEIGHTS).ravel() @ rates.growth
        invasion = np.exp(np.minimum(growth, _LARGEST))
        delayed = bool(rates.slopes[:, :, 1:][:, :, orbit.delays > 0].any())
        middles = rates.slopes[DEGREE // 2 :: DEGREE]
        fastest = abs(np.linalg.eigvals(middles[:, :, 0] if delayed else middles.sum(axis=2))).max(axis=1)
        needed = durations * fastest / _FASTEST
        room = (_MOST_DELAYED_UNKNOWNS if delayed else _MOST_UNKNOWNS) / (DEGREE * orbit.values.shape[1])
        parts = np.maximum(1, np.ceil(needed * min(1.0, room / (needed.sum() + 1)))).astype(np.int64)
        equations = Collocation(orbit.on(orbit.mesh.split(parts)) if parts.max() > 1 else orbit, _RADAU)
        try:
            found = _with_delay(equations) if delayed else _without_delay(equations)
        except np.linalg.LinAlgError:
            return None
    if found is None:
        return None
    values, error, blur = found
    for _ in orbit.coordinates.settled:
        values, miss = _without_a_one(values)
        error += miss
    every = np.concatenate([values, invasion]).astype(complex)
    return Floquet(every[np.lexsort((-every.imag, -abs(every)))], 1e-9 + error, blur, invasion)


def _without_a_one(values: Complexes) -> tuple[Complexes, float]:
    """Without the multiplier of a conserved total, and how far that was from 1."""
    order = np.argsort(abs(values - 1))
    one = values[order[0]]
    rest = values[order[1:]]
    if len(rest) and abs(rest[0] - 1) < 0.05 and abs((one * rest[0]).imag) < 1e-9:
        # Two that are this near each other are uncertain one by one, but their product is not.
        return np.append((one * rest[0]).real, rest[1:]), 0.0
    return rest, abs(one - 1)


def multipliers_along(
    model: Model,
    params: Values,
    times: Floats,
    states_at: Callable[[Floats], Floats],
    scales: Floats,
    forcing: Forcing | None = None,
) -> Complexes | None:
    """Those of the orbit that a run went round once in the steps `times`, or None unless they are known to 0.001.

    An orbit that is held at zero or meets a jump has none. Under forcing no multiplier is trivial.
    """
    orbit = fitted(model, params, times, states_at, scales, forcing)
    if orbit is None or (found := floquet(orbit)) is None:
        return None
    largest = abs(found.multipliers).max(initial=0.0)
    return found.multipliers if found.error * largest + found.blur < 1e-3 * max(1.0, largest) else None


def _velocities(orbit: PeriodicOrbit, phases: Floats) -> Floats:
    """In units of the orbit's sizes. The rates are the more exact, except where they are stiff."""
    stencil = orbit.mesh.stencil(orbit.lagged(phases))
    slopes = stencil.slopes(orbit.values)[:, 0] / orbit.sizes
    rates = orbit.coordinates.rates(stencil.values(orbit.values), orbit.params, phases).values
    rates = rates * orbit.period / orbit.sizes
    agree = abs(rates - slopes).max(axis=1) < 1e-3 * abs(slopes).max(axis=1)
    return np.where(agree[:, None], rates, slopes)


def _without_delay(equations: Collocation) -> tuple[Complexes, float, float]:
    """The direction of the flow is taken out of each interval's own matrix, so that no error along it can grow."""
    orbit = equations.orbit
    count = len(orbit.mesh)
    size = len(orbit.sizes)
    acting = np.append(True, orbit.delays <= 0)
    blocks = equations.entries[:, :, acting].sum(axis=2).reshape(count, DEGREE * size, -1)
    transfers = -np.linalg.solve(blocks[..., size:], blocks[..., :size])[:, -size:] * orbit.sizes / orbit.sizes[:, None]
    error = orbit.error
    if not orbit.coordinates.model.depends_on_time:
        flow = _velocities(orbit, orbit.mesh.edges[:-1])
        flow /= np.linalg.norm(flow, axis=1, keepdims=True)
        # Reflections that turn the first axis into the flow.
        flow[:, 0] += np.copysign(1.0, flow[:, 0])
        frames = np.eye(size) - flow[:, :, None] * flow[:, None] / abs(flow[:, :1, None])
        transfers = np.roll(frames, -1, axis=0) @ transfers @ frames
        error += float(np.arctan2(np.linalg.norm(transfers[:, 1:, 0], axis=1), abs(transfers[:, 0, 0])).sum())
        transfers = transfers[:, 1:, 1:]
    if not transfers.size:
        return np.empty(0, complex), error, 0.0
    exponent = 0.0
    while len(transfers) > 1:
        pairs = len(transfers) // 2 * 2
        transfers = np.concatenate([transfers[1:pairs:2] @ transfers[:pairs:2], transfers[pairs:]])
        norms = abs(transfers).max(axis=(1, 2), keepdims=True) + 1e-300
        transfers = transfers / norms
        exponent = exponent + float(np.log(norms).sum())
    factor = math.exp(min(exponent, _LARGEST))
    return np.linalg.eigvals(transfers[0]).astype(complex) * factor, error, 1e-12 * factor * (len(transfers[0]) > 1)


def _with_delay(equations: Collocation) -> tuple[Complexes, float, float] | None:
    """The eigenvalues of the matrix that takes the values at the nodes of the past to those one period later."""
    orbit = equations.orbit
    size = len(orbit.sizes)
    count = orbit.values.size
    entries = (equations.entries * (orbit.sizes / orbit.sizes[:, None])[:, None, None, :]).reshape(count, -1)
    # Unknowns are counted from the first node after phase 0, so those of the past are negative.
    places = (equations.stencil.nodes - 1)[:, None, :, :, None] * size + np.arange(size)
    places = np.broadcast_to(places, equations.entries.shape).reshape(count, -1)
    new = (places >= 0) & (entries != 0)
    old = (places < 0) & (entries != 0)
    # The past of a variable matters only as far back as it is read.
    read = places[old]
    past = np.arange(places[old].min(), 0)
    past = past[past >= np.array([read[read % size == i].min(initial=0) for i in range(size)])[past % size]]
    if len(past) > _LONGEST_PAST or (factors := factorised(entries[new], places[new], new.sum(axis=1))) is None:
        return None
    from scipy.sparse import csr_array

    starts = np.append(0, np.cumsum(old.sum(axis=1)))
    pull = csr_array((-entries[old], np.searchsorted(past, read), starts), shape=(count, len(past)))
    later = past + count
    sources = np.where(later < 0, np.searchsorted(past, later), len(past) + later)

    def advanced(pasts: Floats) -> Floats:
        return np.vstack([pasts, factors.solve(pull @ pasts)])[sources]

    shift = np.zeros((len(past), 1))
    drift = 0.0
    if not orbit.coordinates.model.depends_on_time:
        shift[:, 0] = _velocities(orbit, orbit.mesh.nodes).ravel()[(past + size) % count]
        shift /= np.linalg.norm(shift)
        drift = float(np.linalg.norm(advanced(shift) - shift))

    def projected(pasts: Floats) -> Floats:
        result = advanced(pasts.reshape(len(past), -1))
        return result - shift @ (shift.T @ result)

    if (values := _largest_eigenvalues(projected, len(past))) is None:
        return None
    return values, orbit.error + drift / max(1.0, abs(values).max()), drift


def _largest_eigenvalues(apply: Callable[[Floats], Floats], size: int) -> Complexes | None:
    """Arnoldi's method, which needs few steps since the multipliers of a delay crowd towards zero."""
    if size <= _MOST_DENSE:
        return _kept(np.linalg.eigvals(apply(np.eye(size))).astype(complex))
    from scipy.sparse.linalg import ArpackError, LinearOperator, eigs

    start = np.cos(np.arange(size) ** 2.0)
    for wanted in (_KEPT + 1, _MOST_KEPT + 1):
        try:
            values = eigs(
                LinearOperator((size, size), apply, dtype=float),
                wanted,
                v0=start,
                tol=1e-9,
                maxiter=30,
                return_eigenvectors=False,
            )
        except ArpackError:
            continue
        if abs(values).min() < 0.7:
            return _kept(values)
    return None


def _kept(values: Complexes) -> Complexes:
    """The largest, and both of each pair."""
    upper = np.unique(values.real + 1j * abs(values.imag))
    upper = upper[np.argsort(-abs(upper))]
    before = np.cumsum(1 + (upper.imag > 0)) - 1 - (upper.imag > 0)
    upper = upper[(before < _KEPT) | (abs(upper) > 0.7)]
    return np.append(upper, upper[upper.imag > 0].conj())
