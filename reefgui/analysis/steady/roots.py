"""The rightmost characteristic roots: Chebyshev collocation, polished by Newton, checked by an exact count."""

import functools
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from reefgui.base.arrays import Complexes, Floats
from reefgui.solvers.steady.characteristic import (
    UNDECIDED,
    Scratch,
    count_right_of,
    new_scratch,
    polish,
    split_blocks,
    typical_rate,
)

# In rows of its matrix.
_LARGEST_COLLOCATION = 500


@dataclass(frozen=True)
class Spectrum:
    """`roots` are the rightmost, in falling order of real part. The counts cover all roots."""

    roots: Complexes
    unstable: int
    critical: int
    undecided: bool


def spectrum(matrices: Floats, delays: Floats, margin: float, wanted: int = 6) -> Spectrum:
    """The roots of det(λI − A0 − Σ Ak·exp(−λτk)), for matrices (1 + delays, n, n).

    Roots within `margin` of the imaginary axis are critical. Without delay all are listed; with it at
    least `wanted`, unless the delay drops out of the equation.
    """
    matrices = without_zero_delays(matrices, delays)
    found: list[Complexes] = [np.empty(0, complex)]
    unstable = 0
    critical = 0
    undecided = False
    endless = False
    for _, block in blocks_of(matrices, new_scratch(matrices.shape[1])):
        if block.shape[1] == 1 and block[0, 0, 0] == -np.inf and np.isfinite(block[1:]).all():
            # An infinitely steep pull, as that of −√x at zero, has no root but is stable.
            continue
        if not np.isfinite(block).all():
            unstable = unstable + repels(block)
            undecided = undecided or not repels(block)
            continue
        if block[1:].any():
            delayed = _DelayedBlock(block, delays)
            found.append(delayed.rightmost(wanted))
            beyond = delayed.count(margin)
            within = delayed.count(-margin)
            endless = True
        else:
            found.append(np.linalg.eigvals(block[0]).astype(complex))
            beyond = int((found[-1].real > margin).sum())
            within = int((found[-1].real > -margin).sum())
        if UNDECIDED in (beyond, within):
            beyond = within = int((found[-1].real > margin).sum())
            undecided = True
        unstable = unstable + beyond
        critical = critical + within - beyond
    roots = _in_order(np.concatenate(found))
    return Spectrum(_first(roots, wanted) if endless else roots, unstable, critical, undecided)


def without_zero_delays(matrices: Floats, delays: Floats) -> Floats:
    """A copy in which the Jacobian of each delay of zero has joined that of the present."""
    matrices = matrices.copy()
    for k in np.flatnonzero(delays <= 0):
        matrices[0] += matrices[k + 1]
        matrices[k + 1] = 0
    return matrices


def blocks_of(matrices: Floats, scratch: Scratch) -> Iterator[tuple[int, Floats]]:
    """Each group of variables that feed back on each other, as a bit mask and as its part of the matrices."""
    for mask in scratch.blocks[: split_blocks(matrices, scratch)].tolist():
        members = members_of(mask)
        yield mask, np.ascontiguousarray(matrices[:, members][:, :, members])


def members_of(mask: int) -> list[int]:
    """The indices of the variables in a bit mask."""
    return [i for i in range(mask.bit_length()) if mask >> i & 1]


def repels(block: Floats) -> bool:
    """Whether a block without a finite slope is still plainly unstable, as √x is at zero."""
    return bool(block.shape[1] == 1 and block[0, 0, 0] == np.inf)


def _in_order(roots: Complexes) -> Complexes:
    return roots[np.lexsort((-roots.imag, abs(roots.imag), -roots.real))]


def _first(roots: Complexes, count: int) -> Complexes:
    """The first `count`, and more if that would part a conjugate pair."""
    while count < len(roots) and np.sign(roots[:count].imag).sum() > 0:
        count += 1
    return roots[:count]


class _DelayedBlock:
    def __init__(self, matrices: Floats, delays: Floats):
        acting = matrices[1:].any(axis=(1, 2))
        self._matrices = np.concatenate([matrices[:1], matrices[1:][acting]])
        self._delays = delays[acting]
        self._size = matrices.shape[1]
        self._all = (1 << self._size) - 1
        self._scratch = new_scratch(self._size)
        self._longest = float(self._delays.max())
        self._rate = self._size * typical_rate(self._matrices) or float(abs(matrices).max())

    def count(self, edge: float) -> int:
        return count_right_of(self._matrices, self._delays, self._all, edge, self._scratch)

    def rightmost(self, wanted: int) -> Complexes:
        """Gathers candidates until the exact count confirms that none is missing among the first `wanted`."""
        roots = upper = np.empty(0, complex)
        for candidates in self._candidates(wanted):
            distances = abs(candidates[:, None] - upper)
            known = (distances <= 1e-6 * (abs(candidates[:, None]) + 1e-3 * self._rate)).any(axis=1)
            upper = np.concatenate([upper, candidates[~known]])
            roots = _in_order(np.concatenate([upper, upper[upper.imag > 0].conj()]))
            if len(roots) >= wanted:
                edge = roots[wanted - 1].real - 1e-4 / self._longest
                if self.count(edge) == (roots.real > edge).sum():
                    break
        return roots

    def _candidates(self, wanted: int) -> Iterator[Complexes]:
        """Roots in the upper half-plane, from ever more costly searches."""
        span = self._rate * self._longest
        if span < 1e-4:
            yield self._confirmed(np.linalg.eigvals(self._matrices.sum(axis=0)))
        most = max(8, _LARGEST_COLLOCATION // self._size)
        degree = int(min(most, 10 + 2 * wanted + min(span, 20)))
        yield self._confirmed(self._collocate(degree, 0.0))
        # The far roots of a short delay lie well to the left, and are resolved only from there.
        depth = max(4.0, -np.log(span) + 4) / self._longest
        for shift in (-depth, -self._size * depth):
            yield self._confirmed(self._collocate(min(most, 2 * degree), shift))
        # Those of a long delay crowd along the imaginary axis, about 2π/τ apart.
        heights = np.linspace(0, 2 * self._rate, int(min(5000, 20 + 2 * span)))
        yield self._distinct(self._polished(1j * heights))
        yield self._confirmed(self._collocate(int(min(most, 4 * degree + span)), 0.0))

    def _polished(self, guesses: Complexes) -> Complexes:
        roots = guesses.astype(complex)
        polish(self._matrices, self._delays, self._all, roots, self._scratch)
        return roots

    def _confirmed(self, guesses: Complexes) -> Complexes:
        """The roots that are where the guesses said. A double root comes twice."""
        roots = self._polished(guesses)
        roots = self._flattened(roots[abs(roots - guesses) <= 1e-3 * (abs(roots) + 1e-3 * self._rate)])
        return roots[roots.imag >= 0]

    def _flattened(self, roots: Complexes) -> Complexes:
        return np.where(abs(roots.imag) <= 1e-7 * abs(roots.real) + 1e-13 * self._rate, roots.real + 0j, roots)

    def _distinct(self, roots: Complexes) -> Complexes:
        roots = self._flattened(roots[np.isfinite(roots)])
        roots = _in_order(roots.real + 1j * abs(roots.imag))
        return roots[abs(np.diff(roots, prepend=np.inf)) > 1e-7 * abs(roots)][:200]

    def _collocate(self, degree: int, shift: float) -> Complexes:
        """Eigenvalues of the generator on a Chebyshev grid (Breda, Maset and Vermiglio 2005), near `shift`."""
        points, weights, slopes = _chebyshev(degree)
        size = self._size
        generator = np.kron(slopes * 2, np.eye(size))
        generator[:size] = 0
        generator[:size, :size] = self._longest * (self._matrices[0] - shift * np.eye(size))
        with np.errstate(all="ignore"):
            for matrix, delay in zip(self._matrices[1:], self._delays, strict=True):
                gaps = 1 - 2 * delay / self._longest - points
                basis = (gaps == 0) * 1.0 if (gaps == 0).any() else weights / gaps / (weights / gaps).sum()
                generator[:size] += np.kron(basis, self._longest * matrix * np.exp(-shift * delay))
            if not np.isfinite(generator).all():
                return np.empty(0, complex)
            return (np.linalg.eigvals(generator) / self._longest + shift).astype(complex)


@functools.lru_cache(maxsize=64)
def _chebyshev(degree: int) -> tuple[Floats, Floats, Floats]:
    """Points from 1 to −1, their barycentric weights, and the differentiation matrix."""
    points = np.cos(np.pi * np.arange(degree + 1) / degree)
    weights = np.where(np.arange(degree + 1) % 2, -1.0, 1.0)
    weights[[0, -1]] /= 2
    slopes = weights / weights[:, None] / (points[:, None] - points + np.eye(degree + 1))
    return points, weights, slopes - np.diag(slopes.sum(axis=1))
