"""The one table that every survey file is read into: how much of each label lies in each sampling unit."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import StrEnum

import numpy as np
from numpy.typing import NDArray

from reefgui.base.arrays import Floats
from reefgui.surveys.remarks import Remark

Codes = NDArray[np.int32]


class Group(StrEnum):
    """What a label counts as. The values are stored, and are never respelt."""

    CORAL = "coral"
    MACROALGAE = "macroalgae"
    OTHER = "other"
    # Seabed that nobody has yet put in a group.
    UNKNOWN = "unknown"
    # Tape, wand or shadow. Such points are taken out of a count's total.
    NOT_SEABED = "not_seabed"
    # Not counted at all, as a total beside its parts is.
    IGNORED = "ignore"


SEABED = (Group.CORAL, Group.MACROALGAE, Group.OTHER, Group.UNKNOWN)


class Scale(StrEnum):
    """What the amounts are. POINTS stands for lengths of tape too."""

    PERCENT = "percent"
    FRACTION = "fraction"
    POINTS = "points"


@dataclass(frozen=True, eq=False)
class Texts:
    """A column of text that repeats: item i is `texts[codes[i]]`."""

    texts: Sequence[str]
    codes: Codes

    @classmethod
    def of(cls, items: Sequence[str]) -> "Texts":
        index: dict[str, int] = {}
        codes = np.array([index.setdefault(item, len(index)) for item in items], np.int32)
        return cls(tuple(index), codes)

    def __getitem__(self, index: int) -> str:
        return self.texts[self.codes[index]]

    def __len__(self) -> int:
        return len(self.codes)


@dataclass(frozen=True)
class Site:
    """`attributes` are the columns that describe it, under the file's own headings. The name may be empty."""

    name: str
    attributes: Mapping[str, str] = field(default_factory=dict)
    latitude: float | None = None
    longitude: float | None = None


@dataclass(frozen=True)
class Label:
    """A kind of cover, as the file names it."""

    name: str
    group: Group


@dataclass(frozen=True, eq=False)
class Units:
    """The sampling units, such as transects or photographs. Every column has one item for each."""

    # An index into the sites.
    site: Codes
    # 0 where unknown.
    year: Codes
    # As 2019-08-14 where the day is certain, else as the file writes it; empty if it gives only the year.
    date: Texts
    # Such as "T1" or "3 / 12"; the same name at a later visit may be the same place. Empty if the file gives none.
    name: Texts
    # How many transects it stands for: 1, unless it is itself a mean.
    weight: Floats
    # Of points or tape, where the file states it. Otherwise NaN.
    total: Floats
    # Empty for a text file.
    sheet: Texts

    def __len__(self) -> int:
        return len(self.site)


@dataclass(frozen=True, eq=False)
class Observations:
    """Observation i says that unit `unit[i]` has `amount[i]` of label `label[i]`.

    A label with no observation in a unit is zero there. An amount of NaN was not measured, which leaves its whole
    group unknown in that unit. Observations of one label in one unit are added.
    """

    name: str
    scale: Scale
    sites: tuple[Site, ...]
    labels: tuple[Label, ...]
    units: Units
    unit: Codes
    label: Codes
    amount: Floats
    # Counted from 1, on the unit's sheet; the first, where points were tallied. If `transposed`, it is a column.
    row: Codes
    # The standard error of each amount that is a mean, with NaN where unknown. None if the file gives none.
    error: Floats | None = None
    transposed: bool = False
    # How the file was read, and what could make the numbers wrong.
    notes: tuple[Remark, ...] = ()
    warnings: tuple[Remark, ...] = ()

    def regrouped(self, groups: Mapping[str, Group]) -> "Observations":
        """With other groups for the labels of these names."""
        labels = tuple(replace(label, group=groups.get(label.name, label.group)) for label in self.labels)
        return replace(self, labels=labels)
