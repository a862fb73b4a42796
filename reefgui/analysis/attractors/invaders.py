"""What upsets an unstable equilibrium at which some variables are zero, read off its characteristic roots."""

from collections.abc import Collection

import numpy as np

from reefgui.analysis.steady.equilibria import Equilibrium, critical_margin, linearise
from reefgui.base.arrays import Bools, Floats
from reefgui.solvers.steady.characteristic import count_right_of, new_scratch, split_blocks

_REAL_AXIS = np.append(0.0, np.geomspace(1e-6, 1, 400))


def must_be_absent(equilibrium: Equilibrium) -> Bools | None:
    """An unstable state still attracts runs in which its invaders are exactly zero. None if it never does."""
    absent = equilibrium.point == 0
    if not absent.any():
        return None
    matrices, delays = _linearised(equilibrium)
    if not _attracts_without(equilibrium, matrices, delays, absent):
        return None
    # Keep only those whose presence would upset it.
    for index in np.flatnonzero(absent):
        if absent.sum() > 1:
            absent[index] = False
            absent[index] = not _attracts_without(equilibrium, matrices, delays, absent)
    return absent


def invaders(equilibrium: Equilibrium) -> list[str]:
    """The absent variables of which a trace would grow by itself, without swinging through zero."""
    matrices, delays = _linearised(equilibrium)
    absent = [(index, name) for index, (name, value) in enumerate(equilibrium.state.items()) if value == 0]
    return [name for index, name in absent if _grows_steadily(matrices, delays, [index])]


def lasts_when_held(equilibrium: Equilibrium, held: Collection[str]) -> bool:
    """Whether an unstable state is upset only by swings of the `held` variables through zero, which a run forbids."""
    at_zero = np.array([name in held and value == 0 for name, value in equilibrium.state.items()])
    matrices, delays = _linearised(equilibrium)
    if not at_zero.any() or not delays.any():
        return False
    if _grows_steadily(matrices, delays, np.flatnonzero(at_zero).tolist()):
        return False
    return _attracts_without(equilibrium, matrices, delays, at_zero)


def _linearised(equilibrium: Equilibrium) -> tuple[Floats, Floats]:
    return linearise(*equilibrium.system, np.nan_to_num(equilibrium.point))


def _attracts_without(equilibrium: Equilibrium, matrices: Floats, delays: Floats, absent: Bools) -> bool:
    model = equilibrium.system.model
    margin = critical_margin(model, matrices)
    scratch = new_scratch(len(absent))
    # Absent variables are made to decay, so that only the roots of the others count.
    rest = np.where(absent | absent[:, None], 0.0, matrices)
    rest[0, absent, absent] = -1e6 * margin
    blocks = scratch.blocks[: split_blocks(rest, scratch)].tolist()
    counts = [count_right_of(rest, delays, block, -margin, scratch) for block in blocks]
    return min(counts) >= 0 and sum(counts) <= len(model.conserved)


def _grows_steadily(matrices: Floats, delays: Floats, group: list[int]) -> bool:
    """Whether these variables, by themselves, have a positive real root. `matrices` is (1 + delays, n, n)."""
    own = matrices[:, group][:, :, group]
    if not np.isfinite(own).all():
        return False
    # No root lies beyond the sum of the entries' sizes, and there the determinant is positive.
    rates = _REAL_AXIS * abs(own).sum()
    weights = np.exp(-np.outer(rates, np.append(0.0, delays)))
    characteristic = rates[:, None, None] * np.eye(len(group)) - np.tensordot(weights, own, 1)
    return bool((np.linalg.det(characteristic) < 0).any())
