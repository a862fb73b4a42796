"""What a lesson says about a trainee's work."""

import math
from collections.abc import Mapping
from typing import Any

from reefgui.base.translation import tr, tr_plural
from reefgui.models.parts import Quantity
from reefgui.project.setup import Setup
from reefgui.teaching.lessons.checking import Finding, is_right, misplaced_value, values_of, view_is_set
from reefgui.teaching.lessons.lesson import ANSWER, PLACEHOLDER, Lesson, Step
from reefgui.ui.text import named, rounded


def length(lesson: Lesson) -> str:
    return tr_plural("About {minutes} minute", "About {minutes} minutes", math.ceil(lesson.minutes)).format(
        minutes=rounded(lesson.minutes)
    )


def quantity(setup: Setup, name: str) -> Quantity:
    return setup.model.parameters.get(name) or setup.model.variables[name]


def obstacle(step: Step, setup: Setup, view: Mapping[str, Any]) -> str:
    """Why the prediction cannot fairly be checked at this setup, if it cannot."""
    wanted = step.solution.setup
    if setup.model.text != wanted.model.text:
        return tr("This step uses the model “{model}”. Press Reset to go back to it.").format(model=wanted.model.name)
    if name := misplaced_value(step, setup):
        if name in step.sliders:
            text = tr("Not yet: set “{name}” to {wanted}. It is {found} now.")
        else:
            text = tr("“{name}” should be {wanted} in this step, but is {found}. Change it, or press Reset.")
        return text.format(
            name=named(quantity(setup, name)),
            wanted=rounded(values_of(wanted)[name], 6),
            found=rounded(values_of(setup)[name], 6),
        )
    if setup.until != wanted.until:
        return tr("Set “Run for” in Explore to {time} for this step.").format(time=rounded(wanted.until, 6))
    if setup.at_zero != wanted.at_zero:
        return tr("This step needs another rule for “At zero” in Explore. Change it, or press Show me.")
    if setup.events != wanted.events:
        return tr("This step needs other events than those of the scenario now chosen. Press Show me.")
    if not view_is_set(step, view):
        hint = step.hint if step.hint and not step.goal else tr("Do the task, or press Show me.")
        return " ".join([tr("Not there yet."), hint])
    return ""


def filled(template: str, step: Step, finding: Finding) -> str:
    return PLACEHOLDER.sub(lambda match: _value_text(step, finding, match[1]), template)


def _value_text(step: Step, finding: Finding, name: str) -> str:
    value = finding.values[name]
    if value is None:
        return tr("(none)")
    if not isinstance(value, str):
        return rounded(round(value, 9))
    model = step.scene.setup.model
    labels = {key: each.label for key, each in model.outcomes.items()} | {
        each.name: each.label for each in model.states
    }
    return labels.get(value, value)


def number_text(step: Step, value: float, digits: int = 3) -> str:
    return f"{rounded(value, digits)} {step.unit}".strip()


def prediction_text(step: Step, prediction: float) -> str:
    return step.choices[int(prediction)].text if step.choices else number_text(step, prediction, 6)


def answer_text(step: Step, finding: Finding) -> str:
    if finding.right is not None:
        return step.choices[finding.right].text
    found = _value_text(step, finding, ANSWER)
    if step.choices:
        return tr("{answer}, which none of the choices describes").format(answer=found)
    return f"{found} {step.unit}".strip() if isinstance(finding.answer, float) else found


def judgement(step: Step, finding: Finding, prediction: float) -> str:
    if is_right(step, finding, prediction):
        text = tr("✓ As you predicted: {answer}") if step.choices else tr("✓ Close enough. The model gives {answer}")
    else:
        text = tr("✗ The model says otherwise: {answer}") if step.choices else tr("✗ The model gives {answer}")
    return text.format(answer=answer_text(step, finding))
