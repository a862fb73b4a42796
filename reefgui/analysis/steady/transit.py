"""The part of a conserved total that is in transit through a delay, as the young in a nursery are.

Where the rate of a weighted sum is c·(m(t − τ) − m(t)), what stays constant is that sum plus c·∫ m over the last τ.
"""

from collections.abc import Mapping
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from reefgui.models.expression import ZERO, Node, apply, evaluate, number, substitute
from reefgui.models.model import Model, Values
from reefgui.solvers.time_features import jumps_and_peaks

# A history is integrated by Gauss's rule, on so many even panels and between its jumps and peaks.
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(10)
_EVEN_PANELS = 3
_MOST_PEAKS = 40


class Transit(NamedTuple):
    """What has left at the rate `flow`, an expression in the present state, and arrives a `delay` later."""

    flow: Node
    delay: Node

    @property
    def at_rest(self) -> Node:
        return self.delay * self.flow

    def at_start(self, model: Model, starts: Mapping[str, Node], longest: Values) -> Node:
        """How much is under way at t = 0, from the variables' histories and `starts`.

        The history's jumps and peaks are sought under the parameters `longest`, which make the delay its longest.
        """
        pasts = {
            name: substitute(variable.history, starts) if variable.history else starts[name]
            for name, variable in model.variables.items()
        }
        flow = substitute(self.flow, pasts)
        if "t" not in flow.symbols:
            return self.delay * flow
        reach = float(evaluate(self.delay, longest))
        jumps, peaks = jumps_and_peaks([flow], longest, -reach, 0.0) if reach > 0 else ([], [])
        even = np.linspace(-reach, 0.0, _EVEN_PANELS + 1)[1:].tolist()
        times = sorted({*jumps, *peaks[:_MOST_PEAKS], *even})
        # Panels that lie beyond a shorter delay shrink to nothing.
        edges = [-self.delay, *(apply("max", number(time), -self.delay) for time in times)]
        return sum((_integral(flow, begin, end) for begin, end in pairwise(edges)), ZERO)


def _integral(flow: Node, begin: Node, end: Node) -> Node:
    width = end - begin
    mean = ZERO
    for place, weight in zip(_NODES, _WEIGHTS, strict=True):
        mean = mean + number(weight / 2) * substitute(flow, {"t": begin + number((1 + place) / 2) * width})
    return width * mean
