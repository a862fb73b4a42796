"""A trainee's answers: kept between runs of the app, and saved as a file for the instructor.

Nothing in them depends on the language. A lesson is named by its id, a step by its key, and a choice by its index.
"""

import contextlib
import datetime
import json
import os
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from reefgui.base.errors import InputError
from reefgui.base.files import read_text
from reefgui.base.paths import state_folder
from reefgui.base.translation import tr
from reefgui.models.table import Table
from reefgui.project.saving import save_bytes
from reefgui.teaching.challenges.play import Play, play_data, read_play
from reefgui.teaching.lessons.checking import Finding, is_right, values_of
from reefgui.teaching.lessons.lesson import Lesson, Step
from reefgui.version import __version__

SUFFIX = ".answers"
FORMAT = 1
MAX_BYTES = 2_000_000
_KIND = "ReefGUI answers"
# With the most moves that a game can have, they stay within MAX_BYTES.
_MOST_PLAYS = 12


@dataclass(frozen=True)
class Attempt:
    """How far a trainee has got with a step. `prediction` is a number, or the index of a choice."""

    prediction: float
    finding: Finding | None = None

    def fits(self, step: Step) -> bool:
        """A file may have been edited, so each attempt is held against its step before it is shown."""
        choices = range(len(step.choices))
        if choices and self.prediction not in choices:
            return False
        if self.finding is None:
            return True
        names = {*values_of(step.scene.setup), *step.measurements}
        return names <= self.finding.values.keys() and self.finding.right in (None, *choices)

    def is_right(self, step: Step) -> bool:
        return self.finding is not None and is_right(step, self.finding, self.prediction)


def _now() -> datetime.datetime:
    return datetime.datetime.now(datetime.UTC)


@dataclass(frozen=True)
class Answers:
    """`trainee` is a random word. It names nobody, and only shows that two files come from one person."""

    trainee: str = field(default_factory=lambda: os.urandom(8).hex())
    changed: datetime.datetime = field(default_factory=_now)
    # By the lesson's id, and then by the step's key.
    lessons: Mapping[str, Mapping[str, Attempt]] = field(default_factory=dict)
    plays: tuple[Play, ...] = ()

    @property
    def is_empty(self) -> bool:
        return not (any(self.lessons.values()) or self.plays)

    def has_played(self, play: Play) -> bool:
        """Whether there is a play of the same game."""
        return any(each.game == play.game for each in self.plays)

    def with_play(self, play: Play) -> "Answers":
        """Only the first play of a game is kept, since a second knows the years to come."""
        if self.has_played(play):
            return self
        return replace(self, changed=_now(), plays=(*self.plays, play)[-_MOST_PLAYS:])

    def attempt(self, lesson: Lesson, step: Step) -> Attempt | None:
        attempt = self.lessons.get(lesson.id, {}).get(step.key)
        return attempt if attempt and attempt.fits(step) else None

    def done(self, lesson: Lesson) -> list[bool]:
        attempts = (self.attempt(lesson, step) for step in lesson.steps)
        return [bool(attempt and attempt.finding) for attempt in attempts]

    def with_attempt(self, lesson: Lesson, step: Step, attempt: Attempt) -> "Answers":
        steps = {**self.lessons.get(lesson.id, {}), step.key: attempt}
        return replace(self, changed=_now(), lessons={**self.lessons, lesson.id: steps})

    def without(self, lesson: Lesson) -> "Answers":
        return replace(self, changed=_now(), lessons={k: each for k, each in self.lessons.items() if k != lesson.id})


def answers_bytes(answers: Answers) -> bytes:
    data: dict[str, Any] = {
        "kind": _KIND,
        "format": FORMAT,
        "written_by": __version__,
        "trainee": answers.trainee,
        "changed": answers.changed.isoformat(),
        "lessons": {
            lesson: {key: _attempt_data(attempt) for key, attempt in steps.items()}
            for lesson, steps in answers.lessons.items()
        },
    }
    if answers.plays:
        data["plays"] = [play_data(play) for play in answers.plays]
    return json.dumps(data, indent=1, allow_nan=False).encode() + b"\n"


def _attempt_data(attempt: Attempt) -> dict[str, Any]:
    finding = attempt.finding
    return {"prediction": attempt.prediction} | ({"found": finding.values, "right": finding.right} if finding else {})


def read_answers(path: Path) -> Answers:
    """Raises InputError, with a sentence that says what is wrong with the file."""
    text = read_text(path, MAX_BYTES)
    try:
        data = json.loads(text)
    except (ValueError, RecursionError):
        if _KIND in text or not text.strip():
            raise InputError(tr("It is damaged or cut short.")) from None
        data = None
    if not isinstance(data, dict) or data.get("kind") != _KIND:
        raise InputError(tr("It is not an answers file."))
    if type(data.get("format")) is int and data["format"] > FORMAT:
        raise InputError(tr("It was saved by a newer version of ReefGUI. Update ReefGUI to read it."))
    try:
        return _answers(Table(data, "", ""))
    except ValueError:
        raise InputError(tr("It is damaged or cut short.")) from None


def _answers(file: Table) -> Answers:
    changed, lessons = datetime.datetime.fromisoformat(file.text("changed")), file.table("lessons")
    if file.number("format") != FORMAT or changed.tzinfo is None or "lessons" not in file:
        raise ValueError
    steps = {lesson: lessons.table(lesson) for lesson in lessons}
    attempts = {lesson: {key: _attempt(table.table(key)) for key in table} for lesson, table in steps.items()}
    return Answers(file.text("trainee"), changed, attempts, tuple(map(read_play, file.tables("plays"))))


def _attempt(table: Table) -> Attempt:
    if "found" not in table:
        return Attempt(table.number("prediction"))
    found, right = table.table("found"), table.data.get("right")
    if right is not None and type(right) is not int:
        raise ValueError
    values = {name: each if isinstance(each, str | None) else found.number(name) for name, each in found.data.items()}
    return Attempt(table.number("prediction"), Finding(values, True, right))


class Progress:
    """The answers of whoever uses this computer, written after each one."""

    def __init__(self) -> None:
        # The version is in the name, so that an older app neither misreads nor overwrites a newer file.
        self._path = state_folder() / f"lessons-{FORMAT}{SUFFIX}"
        self._answers = Answers()
        self._is_on_disk = True

    @property
    def answers(self) -> Answers:
        """Read afresh each time, since another window may have added to them."""
        if self._is_on_disk and os.path.lexists(self._path):
            try:
                self._answers = read_answers(self._path)
            except InputError:
                with contextlib.suppress(OSError):
                    self._path.replace(self._path.with_suffix(".unreadable"))
        return self._answers

    def keep(self, answers: Answers) -> None:
        """Raises InputError if they cannot be written. They then last until the app closes."""
        self._answers, self._is_on_disk = answers, False
        save_bytes(self._path, answers_bytes(answers))
        self._is_on_disk = True
