"""Periodic piecewise polynomials over the phase 0 to 1, and meshes that suit them.

A function is an array (nodes, variables) of its values. Each interval has DEGREE nodes of its own.
"""

import math
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from reefgui.base.arrays import Floats, Ints

DEGREE = 5
_NODES = (1 - np.cos(np.pi * np.arange(DEGREE + 1) / DEGREE)) / 2
_POWERS = np.arange(DEGREE + 1)
# From the values in an interval to the coefficients of their polynomial, and of its slope.
_TO_POWERS = np.linalg.inv(_NODES[:, None] ** _POWERS)
_TO_SLOPE = np.roll(_POWERS[:, None] * _TO_POWERS, -1, axis=0)
# The error in an interval of width h is about this · h^(DEGREE + 1) · the next derivative.
_ERROR_CONSTANT = 1 / (math.factorial(DEGREE + 1) * 4**DEGREE)
# Two corners that are closer than this enclose a jump, which has one interval.
INSTANT = 1e-7
_FEWEST_INTERVALS, _SAMPLES_AN_INTERVAL = 10, 12


class Stencil(NamedTuple):
    """For each phase, the DEGREE + 1 nodes around it and their weights in the value and in the slope there.

    Nodes are counted on through later periods and back through earlier ones.
    """

    nodes: Ints
    weights: Floats
    slope_weights: Floats

    def values(self, function: Floats) -> Floats:
        return self._weighted(self.weights, function)

    def slopes(self, function: Floats) -> Floats:
        return self._weighted(self.slope_weights, function)

    def _weighted(self, weights: Floats, function: Floats) -> Floats:
        return np.asarray(weights[..., None, :] @ function.take(self.nodes, axis=0, mode="wrap"))[..., 0, :]


class Mesh:
    """`corners` are edges, from 0 to under 1, at which the function may have a kink. They stay where they are."""

    def __init__(self, edges: Floats, corners: Floats | None = None):
        self.edges = edges
        self.widths = edges[1:] - edges[:-1]
        self.corners = np.empty(0) if corners is None else corners

    @staticmethod
    def between(corners: Floats, intervals: int) -> "Mesh":
        """About so many even intervals."""
        return Mesh.uniform(1)._shared_out(np.array([0.0, 1.0]), intervals, corners)

    @staticmethod
    def uniform(intervals: int = _FEWEST_INTERVALS) -> "Mesh":
        return Mesh(np.linspace(0, 1, intervals + 1))

    def __len__(self) -> int:
        return len(self.widths)

    def within_each(self, shares: Floats) -> Floats:
        """The phases at these shares of every interval. Rounding must not carry its end into the next one."""
        return np.minimum(self.edges[:-1, None] + self.widths[:, None] * shares, self.edges[1:, None]).ravel()

    @cached_property
    def nodes(self) -> Floats:
        return self.within_each(_NODES[:-1])

    @cached_property
    def at_nodes(self) -> Stencil:
        return self.stencil(self.nodes)

    @cached_property
    def samples(self) -> tuple[Floats, Stencil]:
        """Enough phases to find a function's extremes."""
        phases = self.within_each(np.arange(_SAMPLES_AN_INTERVAL) / _SAMPLES_AN_INTERVAL)
        return phases, self.stencil(phases)

    def spread(self, count: int) -> Floats:
        """So many phases from 0 to 1, both included, as crowded as the mesh is."""
        return np.interp(np.linspace(0, len(self), count), np.arange(len(self) + 1), self.edges)

    def stencil(self, phases: Floats) -> Stencil:
        """A phase on an edge belongs to the interval that ends there."""
        turns = np.ceil(phases) - 1
        interval = np.searchsorted(self.edges[1:-1], phases - turns)
        widths = self.widths[interval]
        shares = (phases - turns - self.edges[interval]) / widths
        powers = np.vander(shares.ravel(), DEGREE + 1, increasing=True).reshape(*shares.shape, -1)
        first = DEGREE * (interval + len(self) * turns.astype(np.int64))
        return Stencil(first[..., None] + _POWERS, powers @ _TO_POWERS, powers @ _TO_SLOPE / widths[..., None])

    def at(self, function: Floats, phases: Floats) -> Floats:
        return self.stencil(phases).values(function)

    def split(self, parts: Ints) -> "Mesh":
        """With each interval cut into so many equal ones."""
        ends = np.append(0, np.cumsum(parts))
        return Mesh(np.interp(np.arange(ends[-1] + 1), ends, self.edges), self.corners)

    def doubled(self) -> "Mesh":
        """For two periods in one."""
        return Mesh(np.append(self.edges[:-1], 1 + self.edges) / 2, np.append(self.corners, 1 + self.corners) / 2)

    def halved(self) -> "Mesh":
        return Mesh(np.append(2 * self.edges[self.edges < 0.4999], 1.0), 2 * self.corners[self.corners < 0.4999])

    def stretched_to(self, corners: Floats) -> "Mesh":
        """With its corners moved to these, which must be as many, and the edges between them in proportion."""
        if np.array_equal(corners, self.corners):
            return self
        return Mesh(np.interp(self.edges, np.append(self.corners, 1.0), np.append(corners, 1.0)), corners)

    def _density(self, function: Floats) -> Floats:
        """Times a width, its power DEGREE + 1 is the error. From the jumps in the highest derivative (de Boor)."""
        nodes = DEGREE * np.arange(len(self))[:, None] + _POWERS
        highest = _TO_POWERS[-1] @ function.take(nodes, axis=0, mode="wrap") / self.widths[:, None] ** DEGREE
        before = np.arange(len(self)) - 1
        jumps = 2 * abs(highest - highest[before]).max(axis=1) / (self.widths + self.widths[before])
        at_edges = (_ERROR_CONSTANT * math.factorial(DEGREE) * jumps) ** (1 / (DEGREE + 1))
        at_ends = np.append(at_edges[1:], at_edges[0])
        if not len(self.corners):
            return np.asarray(at_edges + at_ends) / 2
        # A jump at a corner is no error, so an interval beside one goes by its other edge.
        smooth = np.ones(len(self), bool)
        smooth[abs(self.edges[:-1, None] - self.corners).argmin(axis=0)] = False
        smooth_end = np.roll(smooth, -1)
        total = np.where(smooth, at_edges, 0.0) + np.where(smooth_end, at_ends, 0.0)
        return np.asarray(total / np.where(smooth & smooth_end, 2, 1))

    def error(self, function: Floats) -> float:
        """An estimate of the largest, in the function's own units."""
        return float((self._density(function) * self.widths).max() ** (DEGREE + 1))

    def refined(self, function: Floats, tolerance: float) -> "Mesh":
        """With the intervals halved whose error is above `tolerance`."""
        return self.split(1 + ((self._density(function) * self.widths) ** (DEGREE + 1) > tolerance))

    def adapted(
        self, function: Floats, tolerance: float, most: int, kept: float = 0.0, corners: Floats | None = None
    ) -> "Mesh":
        """The mesh that spreads the error evenly, with enough intervals to bring it to `tolerance`, up to `most`.

        It has at least the share `kept` of the present number, and these `corners` or else its own.
        """
        density = self._density(function) / tolerance ** (1 / (DEGREE + 1))
        # No stretch is left bare, since the function may change there next.
        density += 0.1 * density @ self.widths + 1
        needed = np.append(0, np.cumsum(density * self.widths))
        count = min(max(math.ceil(needed[-1]), _FEWEST_INTERVALS, int(kept * len(self))), most)
        return self._shared_out(needed, count, self.corners if corners is None else corners)

    def _shared_out(self, needed: Floats, count: int, corners: Floats) -> "Mesh":
        """About `count` intervals that take equal shares of `needed`, which rises from 0 along the present edges."""
        bounds = np.union1d(corners, [0.0, 1.0])
        edges = []
        for corner, next_corner in pairwise(bounds):
            begin, end = np.interp([corner, next_corner], self.edges, needed)
            # The error shows only at an edge that is no corner.
            parts = max(2, math.ceil(count * (end - begin) / needed[-1] - 1e-9))
            edges.append(corner)
            if next_corner - corner >= INSTANT:
                edges.extend(np.interp(np.linspace(begin, end, parts + 1)[1:-1], needed, self.edges))
        return Mesh(np.array([*edges, 1.0]), corners)
