"""What a lesson says about a trainee's work."""

import math

from reefgui.base.translation import tr, tr_plural
from reefgui.models.parts import Quantity
from reefgui.project.setup import Setup
from reefgui.reports.amounts import rounded
from reefgui.teaching.lessons.checking import Finding, is_right
from reefgui.teaching.lessons.lesson import ANSWER, PLACEHOLDER, Lesson, Step


def length(lesson: Lesson) -> str:
    return tr_plural("About {minutes} minute", "About {minutes} minutes", math.ceil(lesson.minutes)).format(
        minutes=rounded(lesson.minutes)
    )


def quantity(setup: Setup, name: str) -> Quantity:
    return setup.model.parameters.get(name) or setup.model.variables[name]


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
