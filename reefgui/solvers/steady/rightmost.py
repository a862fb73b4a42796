"""How fast a stable equilibrium is regained: the real part of its rightmost characteristic root."""

import math

import numpy as np

from reefgui.base.arrays import Complexes, Floats
from reefgui.jit import kernel
from reefgui.solvers.steady.characteristic import UNDECIDED, Scratch, count_right_of, polish, split_blocks, typical_rate
from reefgui.solvers.steady.singular import Linearisation, linearise_at

# How many guesses along the line of the rightmost root are tried, to find the root itself for the next cell.
_HEIGHTS = 24


@kernel(inner=True)
def roots_right_of(matrices: Floats, delays: Floats, edge: float, scratch: Scratch) -> int:
    """How many roots, of all blocks, have a real part above `edge`; or UNDECIDED."""
    total = 0
    for index in range(split_blocks(matrices, scratch)):
        count = count_right_of(matrices, delays, scratch.blocks[index], edge, scratch)
        if count == UNDECIDED:
            return UNDECIDED
        total += count
    return total


@kernel(inner=True)
def _clear_of(matrices: Floats, delays: Floats, zero_roots: int, edge: float, scratch: Scratch) -> bool:
    return 0 <= roots_right_of(matrices, delays, edge, scratch) <= zero_roots


@kernel(inner=True)
def _find_rightmost(matrices: Floats, delays: Floats, zero_roots: int, root: Complexes, scratch: Scratch) -> None:
    """root[0] holds a guess, and then the answer. Only where the guess fails are half-planes bisected."""
    size = matrices.shape[1]
    rate = typical_rate(matrices)
    everything = (1 << size) - 1
    polish(matrices, delays, everything, root, scratch)
    if root[0].real < -1e-9 * rate and _clear_of(matrices, delays, zero_roots, (1 - 1e-5) * root[0].real, scratch):
        return
    near = 0.0
    far = -1e-3 * rate
    for _ in range(60):
        if not _clear_of(matrices, delays, zero_roots, far, scratch):
            break
        near = far
        far = 2 * far
    for _ in range(60):
        middle = 0.5 * (near + far)
        if near - far < -1e-6 * far:
            break
        if _clear_of(matrices, delays, zero_roots, middle, scratch):
            near = middle
        else:
            far = middle
    for height in range(_HEIGHTS):
        root[0] = complex(far, size * rate * (height / _HEIGHTS) ** 2)
        polish(matrices, delays, everything, root, scratch)
        if abs(root[0].real - far) < -1e-5 * far:
            return
    root[0] = far


@kernel(allocates=True)
def return_rates(
    scratch: Scratch,
    linearisation: Linearisation,
    zero_roots: int,
    params: Floats,
    delays: Floats,
    states: Floats,
    rates: Floats,
) -> None:
    """Fill rates (cells, k) for the stable states (cells, k, n) along a line. A state of NaN is skipped."""
    size = states.shape[2]
    matrices = np.empty((1 + delays.shape[1], size, size))
    roots = np.zeros((states.shape[1], 1), np.complex128)
    for cell in range(len(states)):
        for index in range(states.shape[1]):
            if not math.isnan(states[cell, index, 0]):
                linearise_at(linearisation, states[cell, index], params[cell], matrices)
                _find_rightmost(matrices, delays[cell], zero_roots, roots[index], scratch)
                rates[cell, index] = -roots[index, 0].real
