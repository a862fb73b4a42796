"""How a site's coral changed between two years, and whether its sampling units make that clear."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from reefgui.base.arrays import Ints
from reefgui.monitoring.record import Record
from reefgui.monitoring.unit_table import UnitTable
from reefgui.surveys.means import Year
from reefgui.surveys.observations import Group

_UPPER_QUANTILE = 0.975
# A difference between two means that is no more than rounding.
NO_CHANGE = 1e-9


@dataclass(frozen=True)
class Change:
    """Coral from the year `since` to the year `until`, as fractions. `low` and `high` are its 95 % interval, if any."""

    since: int
    until: int
    before: float
    after: float
    low: float | None = None
    high: float | None = None
    paired: bool = False

    @property
    def coral(self) -> float:
        return self.after - self.before

    @property
    def fell(self) -> bool:
        return self.coral < -NO_CHANGE

    @property
    def rose(self) -> bool:
        return self.coral > NO_CHANGE

    @property
    def clear(self) -> bool:
        """Whether the interval leaves out zero."""
        return self.low is not None and self.high is not None and (self.low > NO_CHANGE or self.high < -NO_CHANGE)


@dataclass(frozen=True)
class _Uncertainty:
    standard_error: float
    degrees_of_freedom: float


def change_at(record: Record, site: str, since: int | None = None) -> Change | None:
    """From the first year with coral in or after `since`, to the latest. None without two such years."""
    years = [each for each in record.years[site] if each.coral is not None and (each.year or 0) >= (since or 0)]
    if len(years) < 2:
        return None
    first = years[0]
    last = years[-1]
    assert first.year and last.year and first.coral is not None and last.coral is not None
    table = record.units
    visits = [_with_coral(table, record.visits[site, each.year]) for each in (first, last)]
    paired = _paired(table, *visits)
    uncertainty = paired or _welch(table, (first, last), visits)
    if uncertainty is None:
        return Change(first.year, last.year, first.coral, last.coral)
    margin = uncertainty.standard_error * float(stdtrit(uncertainty.degrees_of_freedom, _UPPER_QUANTILE))
    change = last.coral - first.coral
    return Change(first.year, last.year, first.coral, last.coral, change - margin, change + margin, paired is not None)


def _with_coral(table: UnitTable, units: Ints) -> Ints:
    return units[np.isfinite(table.covers[Group.CORAL][units])]


def _paired(table: UnitTable, before: Ints, after: Ints) -> _Uncertainty | None:
    """Of the paired t interval. None unless both visits have the same named units, and at least two."""
    first = _by_name(table, before)
    second = _by_name(table, after)
    if len(first) < 2 or first.keys() != second.keys():
        return None
    # For so few numbers, plain Python is several times quicker than arrays.
    differences = [second[name] - first[name] for name in first]
    count = len(differences)
    mean = sum(differences) / count
    variance = sum((each - mean) ** 2 for each in differences) / (count - 1)
    return _Uncertainty(math.sqrt(variance / count), count - 1)


def _by_name(table: UnitTable, units: Ints) -> dict[str, float]:
    """Each named unit's mean coral over the year. Empty unless all weigh alike in the year's mean."""
    covers: dict[str, list[float]] = {}
    for unit, cover in zip(units.tolist(), table.covers[Group.CORAL][units].tolist(), strict=True):
        covers.setdefault(table.names[unit].casefold(), []).append(cover)
    balanced = len(set(map(len, covers.values()))) == 1 and len(set(table.weight[units].tolist())) == 1
    if "" in covers or not balanced:
        return {}
    return {name: sum(values) / len(values) for name, values in covers.items()}


def _welch(table: UnitTable, years: Sequence[Year], visits: Sequence[Ints]) -> _Uncertainty | None:
    """Of Welch's interval, with the Welch–Satterthwaite degrees of freedom. None if a visit has no spread."""
    freedoms = np.array([_degrees_of_freedom(table, units) for units in visits])
    variances = np.array([each.coral_se for each in years], float) ** 2
    if freedoms.min() < 1 or np.isnan(variances).any():
        return None
    total = variances.sum()
    if total < NO_CHANGE**2:
        return _Uncertainty(0.0, freedoms.sum())
    return _Uncertainty(float(np.sqrt(total)), total**2 / (variances**2 / freedoms).sum())


def _degrees_of_freedom(table: UnitTable, units: Ints) -> float:
    """A unit that is a mean stands for all its transects only if its error is known."""
    weights = table.weight[units]
    errors_known = np.isfinite(table.errors[Group.CORAL][units][weights > 1]).all()
    return float(weights.sum() if errors_known else len(units)) - 1
