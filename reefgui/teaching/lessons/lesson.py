"""A lesson, once read. It holds questions for the engine, never their answers."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum

from reefgui.models.expression import Node
from reefgui.models.steering import Action
from reefgui.teaching.measurement import Measurement
from reefgui.teaching.scene import Scene

# The measurement that a prediction is about.
ANSWER = "answer"
# What a choice calls a measurement that finds no such thing.
NOTHING = "none"
PLACEHOLDER = re.compile(r"\{(\w+)\}")


class Deed(StrEnum):
    """What a task may ask for besides settings. Lesson files hold the values."""

    IMPORT = "import"
    REPORT = "report"


@dataclass(frozen=True)
class Picture:
    """An illustration: two shares of the seabed, and a number of fish."""

    coral: float = 0.4
    macroalgae: float = 0.15
    fish: float = 0.0


@dataclass(frozen=True)
class Option:
    """A choice is right if the answer has this `name`, or else if `when` holds."""

    text: str
    name: str
    when: Node | None


@dataclass(frozen=True, eq=False, kw_only=True)
class Step:
    """A prediction is one of `choices` or, without any, a number that counts as right `within` so much.

    The task is done when the setup matches `solution`. With a `goal`, the `sliders` may be anywhere that meets it.
    A `live` task is done while the run plays, and the run as it was played is what is measured.
    """

    # Names the step in stored answers. It changes with the question, but not with the language or the step's place.
    key: str
    title: str
    text: str
    scene: Scene
    question: str
    choices: tuple[Option, ...]
    unit: str
    within: float
    task: str
    sliders: tuple[str, ...]
    live: bool
    actions: tuple[Action, ...]
    deed: Deed | None
    # Whether it needs what lies behind the Details switch.
    details: bool
    # Whether the trainee may see the page before predicting.
    may_peek: bool
    picture: Picture | None
    solution: Scene
    # The view settings that must be as in the solution too.
    needs: tuple[str, ...]
    goal: Node | None
    hint: str
    # Each is a question for the engine, or an expression in those before it.
    measurements: Mapping[str, Measurement | Node]
    explanation: str


@dataclass(frozen=True, eq=False, kw_only=True)
class Lesson:
    # Names the lesson in stored answers: a built-in one by its file, and an instructor's by its title.
    id: str
    built_in: bool
    text: str
    title: str
    summary: str
    minutes: float
    picture: Picture
    # Whether its steps are about the sample survey file.
    uses_sample: bool
    steps: tuple[Step, ...]
    takeaways: tuple[str, ...]
    discussion: str
