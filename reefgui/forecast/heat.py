"""Coral lost to a marine heat wave.

The surviving share is exp(-k · max(D - 4, 0) · e), with D the summer's highest degree heating weeks and e drawn for
each path from an exponential with mean 1. docs/outlook.md says what the curve rests on.
"""

import math
from dataclasses import dataclass
from enum import StrEnum
from typing import Any

import numpy as np

from reefgui.base.checks import finite
from reefgui.base.errors import InputError, unknown_name
from reefgui.base.translation import tr

# In degree heating weeks.
HARMLESS_HEAT = 4.0
MOST_HEAT = 50.0


class Sensitivity(StrEnum):
    HARDY = "hardy"
    TYPICAL = "typical"
    SENSITIVE = "sensitive"

    @classmethod
    def named(cls, name: str) -> "Sensitivity":
        if name not in list(cls):
            raise InputError(unknown_name(tr("Unknown sensitivity {name}."), str(name), [each.value for each in cls]))
        return cls(name)


# k, per degree heating week.
_MORTALITY = {Sensitivity.HARDY: 0.04, Sensitivity.TYPICAL: 0.07, Sensitivity.SENSITIVE: 0.15}


@dataclass(frozen=True)
class HeatWave:
    """An event of the outlook, `time` years after the last survey, and then again after `every` years."""

    time: float
    degree_heating_weeks: float
    sensitivity: Sensitivity = Sensitivity.TYPICAL
    every: float | None = None

    def __post_init__(self) -> None:
        heat = finite(tr("The heat stress"), self.degree_heating_weeks)
        if not 0 <= heat <= MOST_HEAT:
            message = tr("The heat stress must be from 0 to {most:g} degree heating weeks, not {value:g}.")
            raise InputError(message.format(most=MOST_HEAT, value=heat))

    def surviving(self, severity: Any) -> Any:
        """The share of coral that is left, for each draw of the exponential `severity`."""
        excess = max(self.degree_heating_weeks - HARMLESS_HEAT, 0.0)
        return np.exp(-_MORTALITY[self.sensitivity] * excess * severity)

    def loss(self, level: float = 0.5) -> float:
        """The quantile of the share of coral lost."""
        return float(1 - self.surviving(-math.log(1 - level)))
