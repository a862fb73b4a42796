"""Landmarks: values of a parameter that a model's source has named. They label plots and decide nothing."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from reefgui.base.translation import tr
from reefgui.models.equations_reader import EquationsReader
from reefgui.models.expression import ONE, Evaluator, Node, symbol
from reefgui.models.table import Table

_SAMPLES = 257
_REFINEMENTS = 6


@dataclass(frozen=True)
class Landmark:
    """It lies where `gap` is zero and `when` is not."""

    name: str
    parameter: str
    gap: Node
    when: Node
    description: str
    # A word or two for its tick on a slider. One without is for specialists.
    label: str = ""

    @cached_property
    def _evaluator(self) -> Evaluator:
        return Evaluator([self.gap, self.when])

    def gaps(self, params: Mapping[str, Any]) -> Any:
        """For parameters that are numbers or arrays. NaN where the landmark does not apply."""
        gap, applies = self._evaluator(params)
        # The last term gives the result the shape of the parameter, even if the gap does not depend on it.
        return np.where(applies != 0, gap, np.nan) + 0 * params[self.parameter]

    def at(self, params: Mapping[str, float], low: float, high: float) -> list[float]:
        """Its values between `low` and `high`, at these values of the other parameters."""
        brackets = [(low, high)]
        for _ in range(_REFINEMENTS):
            narrower = []
            for ends in brackets[:_SAMPLES]:
                values = np.linspace(*ends, _SAMPLES)
                signs = np.sign(self.gaps({**params, self.parameter: values}))
                crossings = np.flatnonzero((signs[:-1] != 0) & (signs[:-1] * signs[1:] <= 0))
                # Once a crossing is bracketed, further ones inside the bracket are rounding errors.
                kept = crossings if ends == (low, high) else crossings[:1]
                narrower += [(values[k], values[k + 1]) for k in kept]
            brackets = narrower
        return [float(end) for _, end in brackets]


def read_landmarks(file: Table, equations: EquationsReader) -> tuple[Landmark, ...]:
    """The terms under a landmark's `let` serve it and all later ones, and nothing else."""
    scope = equations.scope
    definitions = scope.definitions
    scope.definitions = dict(scope.definitions)
    landmarks = tuple(_landmark(table, equations) for table in file.tables("landmarks"))
    scope.definitions = definitions
    return landmarks


def _landmark(table: Table, equations: EquationsReader) -> Landmark:
    table.allow("name", "parameter", "value", "zero_of", "when", "let", "description", "label")
    scope = equations.scope
    terms = table.table("let")
    parameter = table.choice("parameter", tr("Unknown parameter {name}."), scope.parameters)
    for name in terms:
        if name in (*scope.parameters, *scope.variables, *scope.definitions, *scope.tables, "t", "pi"):
            raise terms.error(name, tr("The name {name} is already taken.").format(name=name))
        scope.definitions[name] = equations.expression(terms, name, ())
    if ("value" in table) == ("zero_of" in table):
        raise table.error("name", tr("A landmark needs either a value or a zero_of, and not both."))
    if "value" in table:
        gap = equations.expression(table, "value", ()) - symbol(parameter)
    else:
        gap = equations.expression(table, "zero_of", ())
    when = equations.expression(table, "when", ()) if "when" in table else ONE
    return Landmark(table.text("name"), parameter, gap, when, table.text("description", ""), table.text("label", ""))
