"""Errors whose message is written for the user and shown as it is."""

import difflib
from collections.abc import Iterable, Sequence

from reefgui.base.translation import tr


class InputError(ValueError):
    """Something the user gave cannot be used. The message names the cause."""


class ModelError(InputError):
    """A fault in a model file. `line` and `column` count from 1, and are None where unknown."""

    def __init__(self, reason: str, line: int | None = None, column: int | None = None, source: str = ""):
        place = [source, tr("line {line}").format(line=line) if line else ""]
        place.append(tr("column {column}").format(column=column) if column else "")
        prefix = ", ".join(part for part in place if part)
        super().__init__(f"{prefix}: {reason}" if prefix else reason)
        self.reason = reason
        self.line = line
        self.column = column


def quoted(value: object) -> str:
    """The user's text for use in a message, cut to a readable length."""
    text = str(value)
    return repr(text if len(text) <= 60 else text[:57] + "...")


def nearest_name(name: str, known: Sequence[str]) -> str:
    """The one that `name` may be a misspelling of, or else nothing."""
    same = [other for other in known if other.lower() == str(name).lower()]
    return next(iter(same or difflib.get_close_matches(str(name)[:60], known, n=1)), "")


def unknown_name(sentence: str, name: str, known: Iterable[str]) -> str:
    """`sentence`, with `name` in its slot {name}, followed by the nearest of the `known` names or else their list."""
    names = list(known)
    close = nearest_name(name, names)
    sentences = [sentence.format(name=quoted(name))]
    if close:
        sentences.append(tr("Did you mean {name}?").format(name=repr(close)))
    elif names:
        shown = [*names[:30], "..."] if len(names) > 30 else names
        sentences.append(tr("Choose from: {names}.").format(names=", ".join(shown)))
    return " ".join(sentences)
