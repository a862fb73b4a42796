"""A model over a plane of two parameters, and a survey of its equilibria along a line in that plane.

A `place` is (u, v, state…), where u and v run from 0 to 1 across the plane.
"""

import functools
from typing import NamedTuple

import numpy as np

from reefgui.base.arrays import Complexes, Floats, Ints
from reefgui.jit import call_native, kernel
from reefgui.models.model import Model, Values
from reefgui.models.native import native
from reefgui.solvers.steady.characteristic import Scratch, typical_rate
from reefgui.solvers.steady.newton import Search
from reefgui.solvers.steady.rightmost import roots_right_of
from reefgui.solvers.steady.search import find_all
from reefgui.solvers.steady.singular import Linearisation, linearise_at, new_linearisation

# A parameter's name, and its lowest and highest value.
Side = tuple[str, float, float]
# What a survey notes of an equilibrium: its face, its number of unstable roots, and a bit mask of the absent
# variables that could invade.
FACE, UNSTABLE, INVADERS, FACT_COUNT = range(4)


class Plane(NamedTuple):
    """One thread's arrays. `visit` fills those from `params` on."""

    reduced: int
    linearisation: Linearisation
    limits: int  # the address of the function that fills `delays_and_box`
    slowest: float  # the slowest rate of interest
    corners: Floats  # the packed parameters at u = v = 0, and their change with u and with v
    params: Floats
    delays_and_box: Floats
    delays: Floats
    box: Floats  # the lows, then the highs
    values: Floats  # (1 + n, n), as `NativeModel.reduced`
    matrices: Floats
    root: Complexes


@functools.lru_cache(maxsize=32)
def limits_of(model: Model) -> int:
    """The address of a function of the parameters that gives the delays, the variables' lows, and their highs."""
    variables = model.variables.values()
    return native(model).compile([*model.delays, *(each.min for each in variables), *(each.max for each in variables)])


def new_plane(model: Model, x: Side, y: Side, params: Values) -> Plane:
    compiled = native(model)
    size = len(model.variables)
    lags = len(model.delays)
    origin = {**params, x[0]: x[1], y[0]: y[1]}
    corners = np.array([compiled.pack({**origin, **moved}) for moved in ({}, {x[0]: x[2]}, {y[0]: y[2]})])
    corners[1:] -= corners[0]
    limits = np.empty(lags + 2 * size)
    return Plane(
        compiled.reduced,
        new_linearisation(model),
        limits_of(model),
        1 / model.until,
        corners,
        np.empty(corners.shape[1]),
        limits,
        limits[:lags],
        limits[lags:],
        np.empty((1 + size, size)),
        np.empty((1 + lags, size, size)),
        np.empty(1, complex),
    )


@kernel()
def visit(plane: Plane, place: Floats) -> None:
    for slot in range(len(plane.params)):
        moved = place[0] * plane.corners[1, slot] + place[1] * plane.corners[2, slot]
        plane.params[slot] = plane.corners[0, slot] + moved
    call_native(plane.limits, 0.0, place[2:], plane.params, plane.delays_and_box)
    call_native(plane.reduced, 0.0, place[2:], plane.params, plane.values)
    linearise_at(plane.linearisation, place[2:], plane.params, plane.matrices)


@kernel()
def unstable_here(plane: Plane, scratch: Scratch) -> int:
    """The roots clearly right of the axis at the place last visited; or UNDECIDED."""
    margin = 1e-6 * max(typical_rate(plane.matrices), plane.slowest)
    return roots_right_of(plane.matrices, plane.delays, margin, scratch)


@kernel()
def survey(
    plane: Plane, search: Search, scratch: Scratch, efforts: tuple[int, int], places: Floats, facts: Ints
) -> None:
    """Complete places (cells, k, 2 + n), whose u and v are given, with the equilibria of each cell.

    Their facts go to (cells, k, FACT_COUNT). The rest of `facts` is left as it is, and so is a cell with more than
    k equilibria. The first cell is searched with efforts[0], and the others with efforts[1].
    """
    size = len(search.point)
    count = 0
    for cell in range(len(places)):
        visit(plane, places[cell, 0])
        count = find_all(search, plane.params, plane.box, efforts[1] if cell else efforts[0], count, cell)
        if count > places.shape[1]:
            continue
        for index in range(count):
            for i in range(size):
                places[cell, index, 2 + i] = search.found[index, i]
            visit(plane, places[cell, index])
            face = search.found_on[index]
            growing = 0
            for i in range(size):
                growing |= (plane.values[0, i] > 0.0) << i
            facts[cell, index, FACE], facts[cell, index, INVADERS] = face, growing & face
            facts[cell, index, UNSTABLE] = unstable_here(plane, scratch)
