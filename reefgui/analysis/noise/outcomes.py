"""How the end of a path is named, and the share of paths with each outcome."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from reefgui.analysis.steady.equilibria import equilibria
from reefgui.base.errors import InputError
from reefgui.base.translation import tr
from reefgui.models.expression import ZERO, apply, number, symbol
from reefgui.models.model import Model, Values
from reefgui.models.parts import Outcome
from reefgui.solvers.run import Problem

_Z_95 = 1.959963984540054


class Share(NamedTuple):
    """`low` and `high` bound the 95 % Wilson interval. It covers the luck of the draw, and no other error."""

    paths: int
    share: float
    low: float
    high: float


def wilson(count: int, total: int) -> Share:
    square = _Z_95**2
    centre = (count + square / 2) / (total + square)
    reach = _Z_95 * math.sqrt(count * (total - count) / total + square / 4) / (total + square)
    return Share(count, count / total, centre - reach if count else 0.0, centre + reach if count < total else 1.0)


def outcomes_of(problem: Problem, related: Sequence[Problem] = ()) -> Mapping[str, Outcome]:
    """The model file's [outcomes]. Without those there are two, "high" and "low", whose labels give the level.

    It lies between the stable states of the first that has several: this problem, the `related` ones, or the model
    at its defaults. Otherwise it is the start of the first noisy variable.
    """
    model = problem.model
    if model.outcomes:
        return model.outcomes
    noisy = [name for name, term in zip(model.variables, model.noise, strict=True) if term is not ZERO]
    first = (noisy or model.variable_names)[0]
    candidates = (problem.params, *(each.params for each in related), model.defaults)
    levels_found = (_dividing_level(model, params) for params in candidates if not model.depends_on_time)
    name, level = next(filter(None, levels_found), (first, problem.start[first]))
    level = float(f"{level:.6g}") + 0.0
    label = model.variables[name].label
    high, low = (apply(sign, symbol(name), number(level)) for sign in (">", "<="))
    return {
        "high": Outcome(
            "high", tr("high {variable} (over {level:g})").format(variable=label, level=level), "fish", high
        ),
        "low": Outcome("low", tr("low {variable} (up to {level:g})").format(variable=label, level=level), "coral", low),
    }


def _dividing_level(model: Model, params: Values) -> tuple[str, float] | None:
    """The variable in which the stable states differ most, and its level at the saddle, or else midway."""
    try:
        found = equilibria(model, params)
    except InputError:
        return None
    stable = np.array([each.point for each in found if each.stable])
    if len(stable) < 2:
        return None
    low, high = model.box(params)
    index = int((np.ptp(stable, axis=0) / (high - low)).argmax())
    levels = np.sort(stable[:, index])
    below, above = levels[np.diff(levels).argmax() :][:2]
    saddles = [each.point[index] for each in found if below < each.point[index] < above]
    level = saddles[0] if len(saddles) == 1 else (below + above) / 2
    return model.variable_names[index], 0.0 if abs(level) < 1e-9 * (above - below) else float(level)
