"""The linearisation at a state where the rates have no slope, because they hold a ratio of variables that are zero.

Fish whose carrying capacity is the coral cover have the growth 1 − P/C, which at P = C = 0 depends on the direction
of approach. Beside such a state the flow runs along rays, on which all that is present grows at one rate per head.
The Jacobian a hair along a ray has that rate as an eigenvalue (Euler's theorem for homogeneous functions), so the
Jacobian on the ray of fastest growth stands in for the one that does not exist.
"""

import functools
import math
from typing import NamedTuple

import numpy as np

from reefgui.base.arrays import Floats, Ints
from reefgui.jit import call_native, kernel
from reefgui.models.expression import ZERO, substitute, walk
from reefgui.models.model import Model, at_rest
from reefgui.models.native import call, native

# Logarithms: of the variable that leads a ray, of the least and the most of those that follow, and a step between.
_LEADER, _LEAST, _MOST, _STRIDE = -140.0, -320.0, -40.0, 10.0
_HALVINGS = 44
_MOST_SWEEPS = 40


class Linearisation(NamedTuple):
    """One thread's means to linearise a model. The masks have a bit for each variable."""

    jacobians: int  # the address of `NativeModel.linearisation`
    equations: int  # and of `NativeModel.reduced`
    per_head: int  # the mask of those whose equation is per head
    vanishing: int  # the mask of those that approach zero from above only
    ratios: Ints  # the masks of variables without which a divisor is zero, so that even a finite slope may be false
    point: Floats
    best: Floats
    values: Floats


def new_linearisation(model: Model) -> Linearisation:
    size = len(model.variables)
    compiled = native(model)
    work = np.empty(size), np.empty(size), np.empty((1 + size, size))
    return Linearisation(compiled.linearisation, compiled.reduced, *_structure(model), *work)


@functools.lru_cache(maxsize=32)
def _structure(model: Model) -> tuple[int, int, Ints]:
    settled = {total.variable for total in model.conserved}
    per_head = vanishing = 0
    equations = native(model).per_head_equations
    for i, (variable, equation) in enumerate(zip(model.variables.values(), equations, strict=True)):
        if equation:
            per_head |= 1 << i
        if variable.name not in settled and (equation or variable.min is ZERO):
            vanishing |= 1 << i
    return per_head, vanishing, np.array(sorted(_zeros_of_divisors(model)), np.int64)


def _zeros_of_divisors(model: Model) -> set[int]:
    """For each divisor, the masks of single variables that make it zero, or of all its variables if they do."""
    bits = {name: 1 << i for i, name in enumerate(model.variables)}
    masks = set()
    for divisor in {at_rest(each.args[1]) for each in walk(model.rates) if each.op in ("/", "safediv")}:
        names = sorted(divisor.symbols & bits.keys())
        if names and substitute(divisor, dict.fromkeys(names, ZERO)) is ZERO:
            masks.add(sum(bits[name] for name in names))
            masks.update(bits[name] for name in names if substitute(divisor, {name: ZERO}) is ZERO)
    return masks


def jacobians(model: Model, state: Floats, params: Floats) -> Floats:
    """(1 + delays, n, n): at rest, by the present state and each delayed one. `params` are packed."""
    size = len(model.variables)
    matrices = call(native(model).linearisation, state, params, (1 + len(model.delays), size, size))
    may_divide_by_zero = len(_structure(model)[2]) and not state[:size].all()
    if may_divide_by_zero or math.isnan(matrices.trace(axis1=1, axis2=2).sum()):
        linearise_at(new_linearisation(model), np.array(state[:size], dtype=float), params, matrices)
    return matrices


@kernel(forceinline=True)
def linearise_at(work: Linearisation, state: Floats, params: Floats, matrices: Floats) -> None:
    """Fill `matrices` as `jacobians` does. They keep their NaN where some rays lead in and others out."""
    call_native(work.jacobians, 0.0, state, params, matrices)
    absent = 0
    singular = False
    for i in range(len(state)):
        if state[i] == 0.0 and work.vanishing >> i & 1:
            absent |= 1 << i
            for k in range(len(matrices)):
                singular |= math.isnan(matrices[k, i, i])
    for mask in work.ratios:
        singular |= mask & absent == mask
    if singular:
        _linearise_on_a_ray(work, state, params, absent, matrices)


@kernel()
def _linearise_on_a_ray(work: Linearisation, state: Floats, params: Floats, absent: int, matrices: Floats) -> None:
    if not _find_fastest_ray(work, state, params, absent):
        return
    call_native(work.jacobians, 0.0, work.best, params, matrices)
    # At the state itself, nothing that is present moves what is absent.
    for k in range(len(matrices)):
        for i in range(len(state)):
            for j in range(len(state)):
                if absent >> i & 1 and not absent >> j & 1:
                    matrices[k, i, j] = 0.0


@kernel(inner=True)
def _find_fastest_ray(work: Linearisation, state: Floats, params: Floats, absent: int) -> bool:
    """Leave a point of it in work.best. False if there is none, or if another ray leads in while it leads out."""
    fastest = -math.inf
    found = decays = False
    for leader in range(len(state)):
        if not absent >> leader & 1:
            continue
        for i in range(len(state)):
            work.point[i] = math.exp(_LEADER if i == leader else _LEAST) if absent >> i & 1 else state[i]
        # First the leader alone, which matters only if it grows, and then with those that follow it.
        for alone in (True, False):
            if not alone and not _settle_followers(work, params, absent, leader):
                break
            call_native(work.equations, 0.0, work.point, params, work.values)
            growth = _growth(work, leader)
            if math.isnan(growth):
                return False
            decays |= growth < 0.0 and not alone
            if growth >= fastest and (growth > 0.0 or not alone):
                fastest = growth
                found = True
                for i in range(len(state)):
                    work.best[i] = work.point[i]
    return found and not (decays and fastest > 0.0)


@kernel(inner=True)
def _growth(work: Linearisation, i: int) -> float:
    """Per head, at the point last evaluated."""
    return work.values[0, i] if work.per_head >> i & 1 else work.values[0, i] / work.point[i]


@kernel(inner=True, forceinline=False)
def _gains(work: Linearisation, params: Floats, follower: int, logarithm: float, leader: int) -> bool:
    """Set the follower to this size, and say whether it then grows faster than the leader."""
    work.point[follower] = math.exp(logarithm)
    call_native(work.equations, 0.0, work.point, params, work.values)
    return _growth(work, follower) > _growth(work, leader)


@kernel(inner=True)
def _settle_followers(work: Linearisation, params: Floats, absent: int, leader: int) -> bool:
    """Raise each other absent variable until it grows no faster than the leader. False if one never stops gaining."""
    for _ in range(_MOST_SWEEPS):
        moved = False
        for follower in range(len(work.point)):
            if follower == leader or not absent >> follower & 1:
                continue
            before = math.log(work.point[follower])
            low = high = _LEAST
            while _gains(work, params, follower, high, leader):
                low = high
                high += _STRIDE
                if high > _MOST:
                    return False
            for _ in range(_HALVINGS if high > low else 0):
                middle = 0.5 * (low + high)
                if _gains(work, params, follower, middle, leader):
                    low = middle
                else:
                    high = middle
            work.point[follower] = math.exp(high)
            moved |= abs(high - before) > 1e-9
        if not moved:
            break
    return True
