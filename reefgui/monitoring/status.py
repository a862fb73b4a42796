"""What a record shows: each site's grade and change, and the trend of all sites and of groups of them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from reefgui.base.arrays import Floats
from reefgui.base.errors import InputError, unknown_name
from reefgui.base.translation import listed, tr
from reefgui.monitoring.change import Change, change_at
from reefgui.monitoring.doubts import doubts_about, site_title
from reefgui.monitoring.grades import GradeScale
from reefgui.monitoring.record import Event, Position, Record
from reefgui.monitoring.trend import trend_of
from reefgui.monitoring.unit_table import COVERS, known
from reefgui.surveys.means import Year
from reefgui.surveys.observations import Group
from reefgui.surveys.remarks import some
from reefgui.surveys.vocabulary import key_of

# A site is current if it was surveyed in this many of the record's last years.
CURRENT_YEARS = 5
ALL_SITES = "all"


@dataclass(frozen=True)
class SiteStatus:
    """`year`, `units` and the covers are those of its latest year. Covers are fractions, and None where unknown."""

    site: str
    attributes: Mapping[str, str]
    year: int | None
    units: int
    coral: float | None
    macroalgae: float | None
    # By "coral" and "macroalgae".
    grade: Mapping[str, str | None]
    change: Change | None
    years: tuple[Year, ...]
    current: bool
    position: Position | None

    @property
    def title(self) -> str:
        return site_title(self.site)


@dataclass(frozen=True)
class GroupStatus:
    """The mean covers of a group's current sites. `coral[k]`, `macroalgae[k]` and `filled[k]` belong to `years[k]`."""

    name: str
    members: tuple[str, ...]
    years: tuple[int | None, ...]
    coral: tuple[float | None, ...]
    macroalgae: tuple[float | None, ...]
    # The share of the averaged sites that was not surveyed, and is estimated.
    filled: tuple[float, ...]
    # The members in the means. Others share no year with these, directly or through other sites.
    averaged: tuple[str, ...]
    # Years with surveys that cannot be compared with `years`, for the same reason.
    unjoined_years: tuple[int, ...]

    @property
    def sites(self) -> int:
        return len(self.members)


@dataclass(frozen=True, eq=False)
class Status:
    """`groups[0]` is all the sites, and one follows for each value of the attribute `by`."""

    record: Record
    sites: tuple[SiteStatus, ...]
    groups: tuple[GroupStatus, ...]
    by: str
    since: int | None

    @property
    def scale(self) -> GradeScale:
        return self.record.scale

    @property
    def events(self) -> tuple[Event, ...]:
        return self.record.events

    @cached_property
    def current(self) -> tuple[SiteStatus, ...]:
        return tuple(each for each in self.sites if each.current)

    @cached_property
    def _by_name(self) -> dict[str, SiteStatus]:
        return {each.site: each for each in self.sites}

    def site(self, name: str) -> SiteStatus:
        return self._by_name[name]

    @cached_property
    def warnings(self) -> list[str]:
        """What could make the numbers wrong."""
        return [*doubts_about(self.record), *self.limits]

    @property
    def limits(self) -> list[str]:
        """What the groups' means leave out."""
        limits = _unjoined(self.groups[0])
        limits += [
            tr("{name}: {value}").format(name=group.name, value=text)
            for group in self.groups[1:]
            for text in _unjoined(group)
        ]
        ungrouped = [each.title for each in self.current if self.by and self.by not in each.attributes]
        if ungrouped:
            text = tr("These sites have no value for {column}, and are in no group: {names}.")
            limits.append(text.format(column=self.by, names=some(ungrouped)))
        return limits


def _unjoined(group: GroupStatus) -> list[str]:
    if not group.members:
        return [tr("No site was surveyed in the last {count} years, so there is no mean.").format(count=CURRENT_YEARS)]
    if not group.unjoined_years:
        return []
    if len(group.years) == 1:
        text = tr("There is no trend, since no site links the surveys of {year} to those of {years}.")
    else:
        text = tr("The trend leaves out {years}, since no site links those surveys to the rest.")
    return [text.format(year=next(iter(group.years), ""), years=listed(map(str, group.unjoined_years)))]


def status_of(record: Record, by: str = "", since: int | None = None, site: str | None = None) -> Status:
    """`since` sets where changes start, and `site` leaves the others out. Raises InputError for an unknown name."""
    by = _heading(record, by) if by else ""
    names = list(record.years.keys() if site is None else record.years.keys() & {record.site_named(site)})
    last_year = max((record.years[name][-1].year or 0 for name in names), default=0)
    sites = tuple(_site_status(record, name, since, last_year) for name in names)
    groups = [_group_status(ALL_SITES, sites)]
    groups += [_group_status(name, members) for name, members in _grouped(sites, by).items()]
    return Status(record, sites, tuple(groups), by, since)


def attribute_headings(record: Record) -> list[str]:
    return list(dict.fromkeys(heading for name in record.years for heading in record.details[name].attributes))


def _heading(record: Record, wanted: str) -> str:
    headings = attribute_headings(record)
    for heading in headings:
        if key_of(heading) == key_of(wanted):
            return heading
    cause = tr("{name} is not a column that describes the sites, with one value for each.")
    raise InputError(unknown_name(cause, wanted, headings))


def _grouped(sites: Sequence[SiteStatus], by: str) -> dict[str, list[SiteStatus]]:
    """Spellings of one value are one group."""
    spellings: dict[str, str] = {}
    groups: dict[str, list[SiteStatus]] = {}
    for site in sites:
        if by in site.attributes:
            value = site.attributes[by]
            groups.setdefault(spellings.setdefault(key_of(value), value), []).append(site)
    return dict(sorted(groups.items(), key=lambda item: key_of(item[0])))


def _site_status(record: Record, name: str, since: int | None, last_year: int) -> SiteStatus:
    years = record.years[name]
    latest = years[-1]
    return SiteStatus(
        site=name,
        attributes=record.details[name].attributes,
        year=latest.year,
        units=latest.units,
        coral=latest.coral,
        macroalgae=latest.macroalgae,
        grade={group.value: record.scale.grade(group, getattr(latest, group)) for group in COVERS},
        change=change_at(record, name, since),
        years=years,
        current=(latest.year or 0) > last_year - CURRENT_YEARS,
        position=record.details[name].position,
    )


def _group_status(name: str, sites: Sequence[SiteStatus]) -> GroupStatus:
    years = sorted({each.year or 0 for site in sites for each in site.years})
    current = np.array([site.current for site in sites], bool)
    covers = {group: _cover_table(sites, years, group) for group in COVERS}
    trends = {group: trend_of(covers[group], current) for group in COVERS}
    leading = Group.CORAL if trends[Group.CORAL].averaged.any() else Group.MACROALGAE
    joined = np.isfinite(trends[leading].mean)
    unjoined = np.isfinite(covers[leading]).any(axis=0) & ~joined
    return GroupStatus(
        name=name,
        members=tuple(site.site for site in sites if site.current),
        years=tuple(years[k] or None for k in np.flatnonzero(joined)),
        coral=tuple(known(trends[Group.CORAL].mean[joined])),
        macroalgae=tuple(known(trends[Group.MACROALGAE].mean[joined])),
        filled=tuple(trends[leading].filled[joined].tolist()),
        averaged=tuple(sites[k].site for k in np.flatnonzero(trends[leading].averaged).tolist()),
        unjoined_years=tuple(years[k] for k in np.flatnonzero(unjoined) if years[k]),
    )


def _cover_table(sites: Sequence[SiteStatus], years: Sequence[int], group: Group) -> Floats:
    """(sites, years), with NaN where a site was not surveyed."""
    column_of = {year: column for column, year in enumerate(years)}
    table = np.full((len(sites), len(years)), np.nan)
    for row, site in enumerate(sites):
        columns = [column_of[each.year or 0] for each in site.years]
        table[row, columns] = np.array([getattr(each, group) for each in site.years], float)
    return table
