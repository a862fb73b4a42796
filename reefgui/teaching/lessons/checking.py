"""Checks a step: is the app set as the task asks, what does the engine find there, and was the prediction right?"""

import math
from collections.abc import Generator, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from reefgui.base.checks import parse_number
from reefgui.base.errors import InputError
from reefgui.base.translation import tr
from reefgui.models.expression import Node, evaluate
from reefgui.project.setup import Setup
from reefgui.teaching.lessons.lesson import ANSWER, NOTHING, Lesson, Step
from reefgui.teaching.lessons.played import solved_setup
from reefgui.teaching.measures import Value

# A slider cannot be dragged to an exact value. As a share of its range: about a pixel and a half.
_SLACK = 0.008


@dataclass(frozen=True)
class Finding:
    """`values` holds the parameters, the start and the measurements. `right` is the first choice that fits them."""

    values: Mapping[str, Value]
    goal_met: bool
    right: int | None

    @property
    def answer(self) -> Value:
        return self.values[ANSWER]


def values_of(setup: Setup) -> dict[str, float]:
    """All that has a slider."""
    return {**setup.params, **{name: setup.start[name] for name in setup.model.free_variables}}


def slider_range(setup: Setup, name: str) -> tuple[float, float]:
    parameter = setup.model.parameters.get(name)
    return (parameter.min, parameter.max) if parameter else setup.model.plot_range(name, setup.params)


def misplaced_value(step: Step, setup: Setup) -> str | None:
    """The first parameter or start that is not where the step needs it. `setup` is of the step's model."""
    before, found = values_of(step.scene.setup), values_of(setup)
    for name, wanted in values_of(step.solution.setup).items():
        if step.goal and name in step.sliders:
            continue
        low, high = slider_range(step.solution.setup, name)
        # Less slack for a small change, or the task would be done before it was begun.
        slack = min(_SLACK * (high - low), abs(wanted - before[name]) / 4 or math.inf)
        if abs(found[name] - wanted) > slack:
            return name
    return None


def view_is_set(step: Step, view: Mapping[str, Any]) -> bool:
    return all(view.get(key) == step.solution.view[key] for key in step.needs)


def stream_finding(step: Step, setup: Setup) -> Iterator[Finding | None]:
    """None while it works, then what the engine finds at the trainee's own setup."""
    yield (yield from _find(step, setup))


def stream_answer_key(lesson: Lesson) -> Generator[None, None, list[Finding | str]]:
    """For each step, the finding at its solution or the reason why there is none."""
    key: list[Finding | str] = []
    for step in lesson.steps:
        try:
            key.append((yield from _find(step, solved_setup(step))))
        except InputError as error:
            key.append(str(error))
    return key


def _find(step: Step, setup: Setup) -> Generator[None, None, Finding]:
    values: dict[str, Value] = dict(values_of(setup))
    for name, measurement in step.measurements.items():
        if isinstance(measurement, Node):
            values[name] = _computed(measurement, values)
        else:
            values[name] = yield from measurement.stream(setup)
    answer = NOTHING if values[ANSWER] is None else values[ANSWER]
    fits = [bool(_computed(choice.when, values)) if choice.when else choice.name == answer for choice in step.choices]
    goal_met = step.goal is None or bool(_computed(step.goal, values))
    return Finding(values, goal_met, fits.index(True) if any(fits) else None)


def _computed(expression: Node, values: Mapping[str, Value]) -> float | None:
    """None if it needs a number where the engine found a name or nothing."""
    if any(values[name] is None or isinstance(values[name], str) for name in expression.symbols):
        return None
    value = float(evaluate(expression, values))
    return value if math.isfinite(value) else None


def is_right(step: Step, finding: Finding, prediction: float) -> bool:
    """`prediction` is a number, or the index of a choice."""
    if step.choices:
        return prediction == finding.right
    return isinstance(finding.answer, float) and abs(prediction - finding.answer) <= step.within * (1 + 1e-9)


def parse_prediction(step: Step, text: str) -> float:
    """A typed number in the step's unit, which may follow it. A share may be typed as 0.56 or as 56 %."""
    in_percent = step.unit.startswith("%")
    typed = " ".join(text.split()).removesuffix(" ".join(step.unit.removeprefix("%").split())).strip()
    digits = typed.strip("%％ ")
    if not digits:
        raise InputError(tr("Type a number first. A guess is fine."))
    number = parse_number(tr("Your prediction"), digits)
    if digits != typed:
        return number if in_percent else number / 100
    # Where tenths of a per cent matter, 0.56 may well mean 0.56 %.
    is_share = in_percent and 0 < abs(number) < 1 and step.within >= 1
    return round(100 * number, 12) if is_share else number
