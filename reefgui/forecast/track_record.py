"""How the outlook would have done on a site's own past, beside "no change"."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum
from statistics import NormalDist, fmean

import numpy as np

from reefgui.base.arrays import Floats
from reefgui.forecast.projection import LEVELS
from reefgui.surveys.survey import Year, series

HORIZON = 5
# "No change" takes its spread from the site's past, and needs this many surveys for that.
FEWEST_SURVEYS = 3
# Fewer later surveys than this cannot show one forecast to be better than another.
_FEWEST_TO_JUDGE = 4
# A site's checks overlap, so misses must differ by this factor, and by this much cover, to be called different.
_FACTOR, _LEAST_GAP = 1.2, 0.003
# The 90 % band is said to fail if it held less than this share.
_BAND_FAILS = 0.7
NORMAL_QUANTILES = np.array([NormalDist().inv_cdf(level) for level in LEVELS])


class Skill(StrEnum):
    """Of the outlook on a site's own past, beside "no change"."""

    UNTESTED = "untested"
    # Its band held too seldom.
    UNRELIABLE = "unreliable"
    WORSE = "worse"
    SAME = "same"
    BETTER = "better"


@dataclass(frozen=True, eq=False)
class Check:
    """The coral cover `found` in `year`, and the quantiles forecast for it from the surveys up to `since`."""

    since: int
    year: int
    found: float
    outlook: Floats
    no_change: Floats
    last: float

    @property
    def held(self) -> bool:
        return bool(self.outlook[0] <= self.found <= self.outlook[-1])


@dataclass(frozen=True, eq=False)
class TrackRecord:
    """The figures are None without checks."""

    checks: Sequence[Check]

    @property
    def held(self) -> float | None:
        """The share of the checks inside the 90 % band."""
        return fmean(each.held for each in self.checks) if self.checks else None

    @property
    def miss(self) -> float | None:
        """The mean distance of the median from the survey, as a cover."""
        return fmean(abs(each.outlook[2] - each.found) for each in self.checks) if self.checks else None

    @property
    def no_change_miss(self) -> float | None:
        return fmean(abs(each.last - each.found) for each in self.checks) if self.checks else None

    @property
    def loss_ratio(self) -> float | None:
        """The quantile loss as a ratio to that of no change. It judges the band as well as the median."""
        baseline = sum(quantile_loss(each.no_change, each.found) for each in self.checks)
        return sum(quantile_loss(each.outlook, each.found) for each in self.checks) / baseline if baseline else None

    @property
    def verdict(self) -> Skill:
        """It goes by the misses that it reports."""
        if len({each.year for each in self.checks}) < _FEWEST_TO_JUDGE:
            return Skill.UNTESTED
        if (self.held or 0.0) < _BAND_FAILS:
            return Skill.UNRELIABLE
        miss = self.miss or 0.0
        baseline = self.no_change_miss or 0.0
        smaller, larger = sorted((miss, baseline))
        if larger <= max(_FACTOR * smaller, smaller + _LEAST_GAP):
            return Skill.SAME
        return Skill.BETTER if miss < baseline else Skill.WORSE


def checks_from(past: Sequence[Year], later: Sequence[Year], forecast: Floats) -> list[Check]:
    """`forecast` (years, levels) begins a year after the last of `past`. Every year has a date and a coral cover."""
    years = series(past, "year")
    covers = series(past, "coral")
    since = int(years[-1])
    last = float(covers[-1])
    yearly_variance = np.mean(np.diff(covers) ** 2 / np.diff(years))
    checks = []
    for year, found in zip(series(later, "year").astype(int).tolist(), series(later, "coral").tolist(), strict=True):
        if year - since <= len(forecast):
            walk = np.clip(last + NORMAL_QUANTILES * np.sqrt(yearly_variance * (year - since)), 0, 1)
            checks.append(Check(since, year, found, forecast[year - since - 1], walk, last))
    return checks


def quantile_loss(quantiles: Floats, found: float) -> float:
    """Twice the mean pinball loss, which is near the CRPS and in the units of cover."""
    return float(2 * np.mean((found - quantiles) * (np.array(LEVELS) - (found < quantiles))))
