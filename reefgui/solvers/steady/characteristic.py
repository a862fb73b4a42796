"""The characteristic function det(λI − A0 − Σ Ak·exp(−λτk)) and the exact number of its roots in a half-plane.

`matrices` is (1 + delays, n, n). A `block` is a bit mask of variables that all feed back on each other;
the function is the product of its blocks', so each is treated alone.
"""

import cmath
import math
from typing import NamedTuple

import numpy as np

from reefgui.base.arrays import Complexes, Floats, Ints
from reefgui.jit import kernel
from reefgui.solvers.steady.linear import eliminate

UNDECIDED = -1
# A root this near the imaginary axis, relative to the model's rates, is on it.
CRITICAL, CRITICAL_AT_FOLD = 1e-10, 1e-6
_MOST_STEPS = 2_000_000


class Scratch(NamedTuple):
    blocks: Ints
    members: Ints  # the variables of the selected block
    weights: Floats  # for `_root_bound`
    matrix: Complexes  # the characteristic matrix, and beside it its derivative


def new_scratch(size: int) -> Scratch:
    return Scratch(
        np.empty(size, np.int64),
        np.empty(size, np.int64),
        np.empty((2, size)),
        np.empty((size, 2 * size), complex),
    )


@kernel()
def split_blocks(matrices: Floats, scratch: Scratch) -> int:
    """Fill scratch.blocks and return how many there are."""
    # Bit j of reach[i] is set if variable j acts on variable i, directly or not (Warshall's algorithm).
    size = matrices.shape[1]
    reach = scratch.members
    for i in range(size):
        reach[i] = 1 << i
        for k in range(len(matrices)):
            for j in range(size):
                reach[i] |= (matrices[k, i, j] != 0.0) << j
    for via in range(size):
        for i in range(size):
            reach[i] |= reach[via] if reach[i] >> via & 1 else 0
    count = 0
    for i in range(size):
        block = 0
        for j in range(size):
            block |= (reach[i] >> j & reach[j] >> i & 1) << j
        # Each block is listed at its first member.
        if block & ((1 << i) - 1) == 0:
            scratch.blocks[count] = block
            count += 1
    return count


@kernel()
def typical_rate(matrices: Floats) -> float:
    """The fastest rate in the matrices, whatever the units of the variables."""
    fastest = 0.0
    for i in range(matrices.shape[1]):
        for j in range(i + 1):
            forth = back = 0.0
            for k in range(len(matrices)):
                forth = forth + abs(matrices[k, i, j])
                back = back + abs(matrices[k, j, i])
            if math.isfinite(forth * back):
                fastest = max(fastest, forth * back)
    return math.sqrt(fastest)


@kernel(inner=True)
def _select(block: int, scratch: Scratch) -> int:
    count = 0
    for i in range(len(scratch.members)):
        if block >> i & 1:
            scratch.members[count] = i
            count += 1
    return count


@kernel(inner=True)
def _evaluate(matrices: Floats, delays: Floats, size: int, root: complex, scratch: Scratch) -> tuple[complex, complex]:
    """The function of the selected block at `root`, and its logarithmic derivative."""
    members = scratch.members
    work = scratch.matrix
    for a in range(size):
        for b in range(size):
            work[a, b] = (root if a == b else 0.0) - matrices[0, members[a], members[b]]
            work[a, size + b] = 1.0 if a == b else 0.0
    for k in range(len(delays)):
        angle = root.imag * delays[k]
        shrink = math.exp(-root.real * delays[k])
        wave = complex(shrink * math.cos(angle), -shrink * math.sin(angle))
        for a in range(size):
            for b in range(size):
                if matrices[k + 1, members[a], members[b]] != 0.0:
                    term = matrices[k + 1, members[a], members[b]] * wave
                    work[a, b] -= term
                    work[a, size + b] += delays[k] * term
    value = eliminate(work, size, 2 * size)
    slope = 0j
    for a in range(size):
        slope += work[a, size + a]
    return value, slope


@kernel(inner=True)
def _root_bound(matrices: Floats, delays: Floats, size: int, edge: float, scratch: Scratch) -> tuple[float, float]:
    """A bound on |λ| for roots right of `edge` (Collatz–Wielandt), and the longest delay in the block."""
    members = scratch.members
    weights = scratch.weights
    bound = math.inf
    longest = 0.0
    for a in range(size):
        weights[0, a] = 1.0
    for _ in range(1 if size == 1 else 12):
        worst = 0.0
        for a in range(size):
            total = 0.0
            for k in range(len(matrices)):
                part = 0.0
                for b in range(size):
                    part += abs(matrices[k, members[a], members[b]]) * weights[0, b]
                if k and part:
                    part = part * math.exp(-edge * delays[k - 1])
                    longest = max(longest, delays[k - 1])
                total += part
            if not math.isfinite(total):
                return math.inf, longest
            worst = max(worst, total / weights[0, a])
            weights[1, a] = total
        bound = min(bound, worst)
        for a in range(size):
            weights[0, a] = math.sqrt(weights[0, a] * weights[1, a] / worst) if worst else 1.0
    return bound, longest


@kernel(inner=True)
def _count_by_diagonal(matrices: Floats, delays: Floats, size: int, edge: float, scratch: Scratch) -> int:
    """The count if each variable's own rate outweighs the rest of its row, or else UNDECIDED.

    No root then crosses the edge as that rest fades away (Gershgorin), however long the delays are.
    """
    members = scratch.members
    count = 0
    for a in range(size):
        own = matrices[0, members[a], members[a]] - edge
        rest = 0.0
        for k in range(len(matrices)):
            gain = math.exp(-edge * delays[k - 1]) if k else 1.0
            for b in range(size):
                if (k or a != b) and matrices[k, members[a], members[b]] != 0.0:
                    rest += gain * abs(matrices[k, members[a], members[b]])
        if not rest < abs(own) < math.inf:
            return UNDECIDED
        count += own > 0.0
    return count


@kernel(inner=True)
def _count_of_scalar(matrices: Floats, delays: Floats, variable: int, edge: float) -> int:
    """The count for λ = a + b·exp(−λτ) with |b| > |a|, or else UNDECIDED.

    As τ grows from zero, a pair of roots crosses at ±iω once in each period, and always to the right (Hayes).
    """
    a = matrices[0, variable, variable] - edge
    b = 0.0
    delay = 0.0
    for k in range(len(delays)):
        if matrices[k + 1, variable, variable] != 0.0:
            if b != 0.0:
                return UNDECIDED
            b = matrices[k + 1, variable, variable] * math.exp(-edge * delays[k])
            delay = delays[k]
    omega = math.sqrt((b - a) * (b + a))
    if not 0.0 < omega * delay < _MOST_STEPS:
        return UNDECIDED
    first = math.acos(-a / b) if b < 0.0 else 2.0 * math.pi - math.acos(-a / b)
    return (b > 0.0) + 2 * math.ceil((omega * delay - first) / (2.0 * math.pi))


@kernel()
def count_right_of(matrices: Floats, delays: Floats, block: int, edge: float, scratch: Scratch) -> int:
    """How many roots of a block lie right of `edge`, or UNDECIDED. The last resort is the argument principle."""
    size = _select(block, scratch)
    count = _count_by_diagonal(matrices, delays, size, edge, scratch)
    if count == UNDECIDED and size == 1:
        count = _count_of_scalar(matrices, delays, scratch.members[0], edge)
    if count != UNDECIDED:
        return count
    bound, longest = _root_bound(matrices, delays, size, edge, scratch)
    # Above this height the function stays within half a turn of λ^size, so the rest is known.
    top = 1.05 * bound / math.sin(min(0.5 * math.pi, 3.0 / size)) + abs(edge)
    widest = min(0.5 * top, 1.0 / (size * longest))
    if not top < widest * _MOST_STEPS:
        return UNDECIDED
    value, slope = _evaluate(matrices, delays, size, complex(edge, 0.0), scratch)
    height = 0.0
    turned = 0.0
    step = widest
    for _ in range(_MOST_STEPS):
        if value == 0.0 or not cmath.isfinite(value):
            return UNDECIDED
        if height >= top:
            angle = size * math.atan2(height, edge)
            rest = (cmath.phase(value) - angle + math.pi) % (2.0 * math.pi) - math.pi
            return round((angle + rest - turned) / math.pi)
        step = min(step, widest, 0.8 / math.sqrt(slope.real**2 + slope.imag**2))
        if height + step == height:
            return UNDECIDED
        new_value, new_slope = _evaluate(matrices, delays, size, complex(edge, height + step), scratch)
        ratio = new_value * value.conjugate()
        turn = math.atan2(ratio.imag, ratio.real)
        foreseen = 0.5 * step * (slope.real + new_slope.real)
        # A step counts only if it turns as the slopes foretell, so that no whole turn hides in it.
        if abs(turn - foreseen) < 0.3 and step**2 * (new_slope.real**2 + new_slope.imag**2) < 3.0:
            height = height + step
            turned = turned + turn
            step = 2.0 * step
            value = new_value
            slope = new_slope
        else:
            step *= 0.5
    return UNDECIDED


@kernel(inner=True)
def is_stable(matrices: Floats, delays: Floats, zero_roots: int, margin: float, scratch: Scratch) -> bool:
    """Whether all roots, but for the zeros of conserved totals, lie left of the axis by `margin`."""
    blocks = split_blocks(matrices, scratch)
    total = 0
    if not zero_roots:
        # A quick refusal: a negative value on the real axis has a root to its right.
        for index in range(blocks):
            size = _select(scratch.blocks[index], scratch)
            has_formula = size == 1 and len(delays) <= 1
            if not (has_formula or _evaluate(matrices, delays, size, complex(-margin, 0.0), scratch)[0].real > 0.0):
                return False
    for index in range(blocks):
        count = count_right_of(matrices, delays, scratch.blocks[index], -margin, scratch)
        total += count
        if count == UNDECIDED or total > zero_roots:
            return False
    return True


@kernel()
def polish(matrices: Floats, delays: Floats, block: int, roots: Complexes, scratch: Scratch) -> None:
    """Newton's method on each of `roots`, in place. One that does not converge becomes NaN."""
    size = _select(block, scratch)
    for index in range(len(roots)):
        root = roots[index]
        step = 0j
        for _ in range(60):
            value, slope = _evaluate(matrices, delays, size, root, scratch)
            if value == 0.0 or slope == 0.0:
                step = 0j if value == 0.0 else complex(math.inf)
                break
            step = 1.0 / slope
            root -= step
            if not abs(step) > 1e-14 * abs(root):
                break
        roots[index] = root if abs(step) <= 1e-6 * abs(root) + 1e-14 else complex(math.nan)
