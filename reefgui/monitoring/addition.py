"""What a new batch would bring to the record: the surveys that are new, repeated or in conflict."""

from dataclasses import dataclass

import numpy as np

from reefgui.monitoring.batch import Keep
from reefgui.monitoring.overlaps import Overlap
from reefgui.monitoring.record import Record


@dataclass(frozen=True)
class Addition:
    new_surveys: int
    new_years: tuple[int, ...]
    new_sites: tuple[str, ...]
    repeats: int
    # Repeats that say more than the record's version, such as the original of a summary, and take its place.
    fuller: int
    conflicts: tuple[Overlap, ...]


def addition_of(record: Record, number: int) -> Addition:
    """Of the record's batch with this number, against all its others."""
    units = record.units
    own = units.batch == number
    overlaps = [each for each in record.overlaps if own[each.later].any() or own[each.earlier].any()]
    new = own.copy()
    new[[unit for each in overlaps for unit in each.earlier + each.later]] = False
    dates = [units.dates[unit] for unit in np.flatnonzero(new).tolist()]
    surveys = set(zip(units.site[new].tolist(), units.year[new].tolist(), dates, strict=True))
    new_sites = np.setdiff1d(units.site[own], units.site[~own])
    fuller = sum(each.agrees and each.keep is Keep.LATER for each in overlaps)
    return Addition(
        new_surveys=len(surveys),
        new_years=tuple(sorted({year for _, year, _ in surveys if year})),
        new_sites=tuple(units.site_names[site] for site in new_sites),
        repeats=sum(each.agrees for each in overlaps) - fuller,
        fuller=fuller,
        conflicts=tuple(each for each in overlaps if each.keep is None),
    )
