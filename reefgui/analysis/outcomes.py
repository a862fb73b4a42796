"""How the end of a path is named: by the model file's [outcomes], or else by a level of one variable."""

import contextlib
from collections.abc import Mapping

import numpy as np

from reefgui.analysis.equilibria import equilibria
from reefgui.errors import InputError
from reefgui.models.expression import ZERO, apply, number, symbol
from reefgui.models.parts import Outcome
from reefgui.solvers.run import Problem


def outcomes_of(problem: Problem) -> Mapping[str, Outcome]:
    """Without [outcomes] there are two, "high" and "low", whose labels give the level."""
    model = problem.model
    if model.outcomes:
        return model.outcomes
    name, level = _divide(problem)
    level, label = float(f"{level:.6g}") + 0.0, model.variables[name].label
    return {
        "high": Outcome("high", f"{label} above {level:g}", "fish", apply(">", symbol(name), number(level))),
        "low": Outcome("low", f"{label} at or below {level:g}", "coral", apply("<=", symbol(name), number(level))),
    }


def _divide(problem: Problem) -> tuple[str, float]:
    """Between the stable states if there are several, and otherwise at the start of the first noisy variable."""
    model, found = problem.model, []
    with contextlib.suppress(InputError):
        found = [] if model.depends_on_time else equilibria(model, problem.params)
    stable = np.array([each.point for each in found if each.stable])
    if len(stable) < 2:
        noisy = [name for name, term in zip(model.variables, model.noise, strict=True) if term is not ZERO]
        name = (noisy or model.variable_names)[0]
        return name, problem.start[name]
    low, high = model.box(problem.params)
    index = int((np.ptp(stable, axis=0) / (high - low)).argmax())
    levels = np.sort(stable[:, index])
    below, above = levels[np.diff(levels).argmax() :][:2]
    saddles = [each.point[index] for each in found if below < each.point[index] < above]
    level = saddles[0] if len(saddles) == 1 else (below + above) / 2
    return model.variable_names[index], 0.0 if abs(level) < 1e-9 * (above - below) else float(level)
