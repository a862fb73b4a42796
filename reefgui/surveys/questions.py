"""What the reader asks where a file can be read in several ways. Every answer is a complete flag."""

import os
import shlex
import subprocess
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from reefgui.base.errors import InputError, quoted
from reefgui.base.translation import tr
from reefgui.surveys.mapping import CHOICES, SurveyMapping, stated_roles
from reefgui.surveys.observations import Group

_GROUP_FLAGS = {
    Group.CORAL: "--add-coral",
    Group.MACROALGAE: "--add-macroalgae",
    Group.OTHER: "--other",
    Group.NOT_SEABED: "--not-seabed",
    Group.IGNORED: "--ignore",
}
_LIST_FLAGS = {
    "sheets": "--sheet",
    "site_columns": "--site-column",
    "unit_columns": "--unit-column",
    "missing": "--missing",
    "keep": "--keep",
    "roles": "--role",
}


@dataclass(frozen=True)
class Answer:
    """The `values` of one setting of the mapping, or the labels of a `group`. `outcome` says what it would give."""

    setting: str
    values: tuple[str, ...]
    group: Group | None = None
    outcome: str = ""

    @property
    def flag(self) -> str:
        """Ready to paste into a command."""
        name = _LIST_FLAGS.get(self.setting, "--" + self.setting.replace("_", "-"))
        if self.group:
            name = _GROUP_FLAGS[self.group]
        values = [subprocess.list2cmdline([value]) if os.name == "nt" else shlex.quote(value) for value in self.values]
        if any(value.startswith("-") for value in self.values):
            return " ".join(f"{name}={value}" for value in values)
        return " ".join([name, *values])

    def applied(self, mapping: SurveyMapping) -> SurveyMapping:
        if self.group:
            return mapping.with_groups(dict.fromkeys(self.values, self.group))
        if self.setting == "roles":
            return replace(mapping, roles={**mapping.roles, **stated_roles(self.values)})
        value: Any = self.values if self.setting in _LIST_FLAGS else self.values[0]
        if self.setting in ("missing", "keep"):
            value = getattr(mapping, self.setting) + value
        return replace(mapping, **{self.setting: value})


def choice(setting: str, values: Sequence[str] = ()) -> list[Answer]:
    """One answer for each value; by default for all that the setting can take."""
    return [Answer(setting, (value,)) for value in values or CHOICES[setting]]


def grouped(group: Group, labels: Sequence[str]) -> Answer:
    return Answer("groups", tuple(labels), group)


class Question(InputError):
    """If the answers are `exhaustive`, one of them must be right, so nobody is asked where they all agree."""

    def __init__(self, cause: str, answers: Sequence[Answer] = (), *, exhaustive: bool = False):
        super().__init__(cause)
        self.cause = cause
        self.answers = answers
        self.exhaustive = exhaustive

    def __str__(self) -> str:
        if not self.answers:
            return self.cause
        lines = [f"{each.flag}: {each.outcome}" if each.outcome else each.flag for each in self.answers]
        return "\n  ".join([" ".join([self.cause, tr("Add the flag that fits:")]), *lines])


@dataclass(frozen=True)
class LabelDoubt:
    """A label of unknown group. `share` is its largest mean cover at one site in one year, if that is known yet."""

    label: str
    suggestion: Group
    share: float | None = None
    # The known name that it resembles.
    likeness: str = ""

    @property
    def description(self) -> str:
        sentences = [tr("{label} is not known.").format(label=quoted(self.label))]
        if self.share is not None:
            size = tr("{label} covers up to {share:.3g} % of a site.")
            sentences = [size.format(label=quoted(self.label), share=100 * self.share)]
        if self.likeness:
            sentences.append(tr("It may mean {word}.").format(word=quoted(self.likeness)))
        return " ".join(sentences)

    @property
    def answers(self) -> list[Answer]:
        """The suggestion comes first."""
        groups = dict.fromkeys([self.suggestion, Group.CORAL, Group.MACROALGAE, Group.OTHER])
        return [grouped(group, [self.label]) for group in groups]


class LabelQuestion(Question):
    """Asks about each label by itself, the largest first."""

    def __init__(self, cause: str, doubts: Sequence[LabelDoubt]):
        super().__init__(cause)
        self.doubts = doubts

    @property
    def suggestions(self) -> list[Answer]:
        labels: dict[Group, list[str]] = {}
        for doubt in self.doubts:
            labels.setdefault(doubt.suggestion, []).append(doubt.label)
        return [grouped(group, own) for group, own in labels.items()]

    def __str__(self) -> str:
        lines = [" ".join([self.cause, tr("Add one flag for each label. The first is the suggestion.")])]
        for doubt in self.doubts:
            lines.append(f"  {doubt.description}")
            lines += [f"    {answer.flag}" for answer in doubt.answers]
        if len(self.doubts) > 1:
            lines.append(tr("If every suggestion is right, add:"))
            lines.append("  " + " ".join(answer.flag for answer in self.suggestions))
        return "\n".join(lines)
