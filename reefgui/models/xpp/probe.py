"""Works out parts of an .ode file's formulas at one state, each part once."""

import math
from collections.abc import Mapping

import numpy as np

from reefgui.models.expression import Node, number, walk
from reefgui.models.operations import OPERATIONS
from reefgui.models.xpp.program import Program


class FormulaProbe:
    """At t = 0 and the file's parameters. A variable missing from `state` or `past` is zero there."""

    def __init__(self, program: Program, state: Mapping[str, float], past: Mapping[str, float]):
        self._values = {**program.parameters, **state, "pi": math.pi}
        self._past = past
        self._tables = program.tables
        self._known: dict[Node, float] = {}
        for name, formula in program.definitions.items():
            self._values[name] = self(formula)

    def __call__(self, formula: Node) -> float:
        with np.errstate(all="ignore"):
            for each in walk([formula], skip=self._known):
                self._known[each] = self._compute(each)
        return self._known[formula]

    def _compute(self, each: Node) -> float:
        if each.op == "lookup":
            return self._tables[each.name].at(number(self._known[each.args[0]])).value
        if each.name:
            return (self._past if each.op == "at" else self._values).get(each.name, 0.0)
        return float(OPERATIONS[each.op].compute(*(self._known[arg] for arg in each.args))) if each.args else each.value
