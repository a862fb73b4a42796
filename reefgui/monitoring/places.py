"""What the sites' coordinates show: a flat map of them, and names that seem to be one site."""

import itertools
import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from reefgui.base.arrays import Floats
from reefgui.base.errors import InputError
from reefgui.base.translation import tr
from reefgui.monitoring.record import Position, Record
from reefgui.surveys.vocabulary import key_of

_KM_PER_DEGREE = 111.195
# About what a hand-held receiver is out by.
_SAME_PLACE_KM = 0.015
# More names than this at one point have been given the coordinates of their island, not their own.
_MOST_NAMES_OF_A_SITE = 4
# No survey site is as wide as this.
_DIFFERENT_PLACE_KM = 5.0


@dataclass(frozen=True)
class Twins:
    """Two names at one place. `new` was surveyed last."""

    old: str
    new: str


def position_text(position: Position | None) -> str:
    """As map programs write it, in every language."""
    return "" if position is None else "{:.5f}, {:.5f}".format(*position)


def position_from(text: str) -> Position:
    """From two numbers of degrees, with either decimal sign. Raises InputError."""
    numbers = re.findall(r"-?\d+(?:[.,]\d+)?", text.replace("−", "-"))
    if len(numbers) == 2 and not re.search(r"[^\d\s.,;+−-]", text):
        latitude, longitude = (float(each.replace(",", ".")) for each in numbers)
        if abs(latitude) <= 90 and abs(longitude) <= 180:
            return latitude, longitude
    raise InputError(tr("Give the latitude and the longitude in degrees, such as -8.125, 119.44."))


def flat_map(positions: Sequence[Position]) -> Floats:
    """Kilometres east and north of the middle, as (positions, 2), by the equirectangular projection."""
    latitude, longitude = np.array(positions, float).T
    # Measured from the first site, so that a programme across the date line stays in one piece.
    east = (longitude - longitude[0] + 180) % 360 - 180
    squeeze = np.cos(np.radians(latitude.mean()))
    return _KM_PER_DEGREE * np.column_stack([(east - east.mean()) * squeeze, latitude - latitude.mean()])


def distance_km(first: Position, second: Position) -> float:
    one, other = flat_map([first, second])
    return float(np.hypot(*(one - other)))


def probable_twins(record: Record) -> list[Twins]:
    """Sites at the same coordinates, unless one file has both in one year, as it has a shallow and a deep site."""
    placed = {name: own.position for name, own in record.details.items() if own.position and name in record.years}
    if len(placed) < 2:
        return []
    names = list(placed)
    pairs = _close_pairs(flat_map(list(placed.values())))
    neighbours = np.bincount(np.array(pairs, int).ravel(), minlength=len(names))
    twins = []
    for first, second in pairs:
        pair = sorted((names[first], names[second]), key=lambda name: record.years[name][-1].year or 0)
        plausible = neighbours[first] < _MOST_NAMES_OF_A_SITE and frozenset(pair) not in record.kept_apart
        if plausible and _seasons(record, pair[0]).isdisjoint(_seasons(record, pair[1])):
            twins.append(Twins(*pair))
    return twins


def _close_pairs(points: Floats) -> list[tuple[int, int]]:
    """Each point is compared with those just north of it. A crowded point gives only enough pairs to show that."""
    order = np.argsort(points[:, 1], kind="stable")
    north = points[order, 1]
    ends = np.searchsorted(north, north + _SAME_PLACE_KM, side="right")
    pairs = []
    for start in np.flatnonzero(ends > np.arange(len(order)) + 1).tolist():
        others = order[start + 1 : ends[start]]
        close = others[np.hypot(*(points[others] - points[order[start]]).T) <= _SAME_PLACE_KM]
        pairs += [(int(order[start]), other) for other in close[:_MOST_NAMES_OF_A_SITE].tolist()]
    return pairs


def _seasons(record: Record, site: str) -> set[tuple[int, int]]:
    """The batches and years in which a site was surveyed."""
    units = record.units
    own = units.site == units.site_names.index(site)
    return set(zip(units.batch[own].tolist(), units.year[own].tolist(), strict=True))


def scattered_sites(record: Record) -> list[str]:
    """Those that two files put far apart, so that one name may stand for two reefs."""
    positions: dict[str, set[Position]] = {}
    for table in record.tables:
        for site in table.sites:
            if site.latitude is not None and site.longitude is not None:
                positions.setdefault(record.names[key_of(site.name)], set()).add((site.latitude, site.longitude))
    return [
        name
        for name, own in positions.items()
        if name in record.years
        and not (name in record.edited and record.edited[name].position)
        and any(distance_km(*pair) > _DIFFERENT_PLACE_KM for pair in itertools.combinations(own, 2))
    ]
