"""The kernels behind the first trajectory and its verdict, so that a first launch can compile them side by side."""

from typing import Any

import numpy as np

from reefgui.jit.deferred import Deferred
from reefgui.models.model import Model
from reefgui.solvers.adaptive import destinations, stepper
from reefgui.solvers.adaptive.workspace import EXPLICIT, bare_workspace
from reefgui.solvers.steady.characteristic import count_right_of, new_scratch, split_blocks, typical_rate
from reefgui.solvers.steady.search import find_all, new_search


def first_kernels(model: Model) -> list[tuple[Deferred, tuple[Any, ...]]]:
    """Each with arguments of the types that it is called with. Of those needed together, the slowest comes first."""
    vector = np.empty(0)
    table = np.empty((0, 0))
    matrices = np.empty((0, 0, 0))
    work = bare_workspace(model)
    scratch = new_scratch(1)
    targets = destinations.Targets(table, table, vector, vector, 0.0, 0.0, vector, 0)
    return [
        (stepper.advance, (work, 0.0, vector, table, 0)),
        (EXPLICIT.try_step, (work, 0, 0.0)),
        (stepper.begin, (work, vector, vector, vector)),
        (find_all, (new_search(model), vector, vector, 0, 0, 0)),
        (destinations.follow_all, (work, targets, table, vector, vector, 0, table, destinations.new_ends(1, 1))),
        (count_right_of, (matrices, vector, 0, 0.0, scratch)),
        (split_blocks, (matrices, scratch)),
        (typical_rate, (matrices,)),
    ]
