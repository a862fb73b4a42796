"""One addition to the record: a file, typed covers, or the yearly means that an older project held."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum

from reefgui.base.translation import tr
from reefgui.surveys.observations import Observations
from reefgui.surveys.recipes import Recipe


class Origin(StrEnum):
    """The values are stored, and are never respelt."""

    FILE = "file"
    PASTED = "pasted"
    TYPED = "typed"
    # Yearly means from a project of release 0.3.1 or earlier, which did not keep the file's rows.
    SUMMARY = "summary"


class Keep(StrEnum):
    """Which version of a survey counts, where two batches have it. The values are stored."""

    EARLIER = "earlier"
    LATER = "later"
    BOTH = "both"


@dataclass(frozen=True, eq=False)
class Batch:
    """Its observations stay as they were read. Units are given by their index in those."""

    observations: Observations
    origin: Origin = Origin.FILE
    # How the file was read, for next season's.
    recipe: Recipe | None = None
    # The cells of typed covers, so that they can be edited.
    typed: str = ""
    # The reason for each unit that is left out.
    left_out: Mapping[int, str] = field(default_factory=dict)
    # The user's answer where a survey conflicts with an earlier batch, by the survey's first unit.
    choices: Mapping[int, Keep] = field(default_factory=dict)

    @property
    def title(self) -> str:
        """In today's language, so nothing may be identified by it."""
        if self.origin is Origin.TYPED:
            return tr("Typed covers")
        return tr("Pasted cells") if self.origin is Origin.PASTED else self.observations.name
