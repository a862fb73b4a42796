"""What the reader says of a file, kept as an English sentence with its slots so that it shows in today's language."""

import math
import re
import string
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeAlias

from reefgui.base.errors import quoted
from reefgui.base.translation import listed, tr

_MOST_NAMES = 8
# A warning names many labels, since each may need an answer, but only a few of the visits that it concerns.
_MOST_LABELS = 30
_MOST_VISITS = 4
_NUMBER_FORMAT = re.compile(r",?(?:\.\d[fg]|g)?")


def some(names: Sequence[str], most: int = _MOST_NAMES) -> str:
    """The user's names for a message. A long list is cut short."""
    if len(names) <= most:
        return listed(map(quoted, names))
    return tr("{names} and {count:,} more").format(names=", ".join(map(quoted, names[:most])), count=len(names) - most)


@dataclass(frozen=True)
class Remark:
    """`sentence` is marked with `tr_later`. A slot holds a number, the user's text, a tuple of names or a Remark.

    It concerns the named `sites`, or all if there are none. With no slots and `verbatim`, the sentence is shown as
    it is: releases up to 0.3.1 stored finished text.
    """

    sentence: str
    slots: Mapping[str, "Slot"] = field(default_factory=dict)
    sites: tuple[str, ...] = ()
    verbatim: bool = False

    @property
    def text(self) -> str:
        if self.verbatim:
            return self.sentence
        return tr(self.sentence).format(**{name: _shown(name, value) for name, value in self.slots.items()})

    def to_json(self) -> dict[str, Any]:
        if self.verbatim:
            return {"text": self.sentence, "sites": list(self.sites)}
        slots = {name: _stored(value) for name, value in self.slots.items()}
        return {"sentence": self.sentence, "slots": slots, "sites": list(self.sites)}

    @classmethod
    def from_json(cls, data: Any) -> "Remark":
        """Also reads the plain text of older releases. Raises KeyError, TypeError or ValueError if it is damaged."""
        if isinstance(data, str):
            return cls(data, verbatim=True)
        sites = tuple(map(str, data["sites"]))
        if "sentence" not in data:
            return cls(str(data["text"]), sites=sites, verbatim=True)
        slots = {name: _restored(value) for name, value in dict(data["slots"]).items()}
        for _, name, spec, conversion in string.Formatter().parse(data["sentence"]):
            if name is None:
                continue
            if name not in slots or conversion or not _NUMBER_FORMAT.fullmatch(spec or ""):
                raise ValueError(name)
            if spec and not isinstance(slots[name], int | float):
                raise ValueError(name)
        return cls(data["sentence"], slots, sites)


Slot: TypeAlias = int | float | str | tuple[str, ...] | Remark


def remark(sentence: str, **slots: Slot) -> Remark:
    return Remark(sentence, slots)


def _shown(name: str, value: Slot) -> object:
    if isinstance(value, Remark):
        return value.text
    if isinstance(value, tuple):
        return some(value, _MOST_VISITS if name == "visits" else _MOST_LABELS)
    return quoted(value) if isinstance(value, str) else value


def _stored(value: Slot) -> Any:
    if isinstance(value, Remark):
        return value.to_json()
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else 0.0
    return list(value) if isinstance(value, tuple) else value


def _restored(value: Any) -> Slot:
    if isinstance(value, dict):
        return Remark.from_json(value)
    if isinstance(value, list):
        return tuple(map(str, value))
    if not isinstance(value, int | float | str):
        raise TypeError(value)
    return value
