"""The few figures that sum a status up. The overview's tiles and the findings both take them from here."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean, median

from reefgui.monitoring.status import GroupStatus, SiteStatus, Status
from reefgui.surveys.observations import Group

# Above this share of sites filled in, a year's mean is called an estimate.
ESTIMATED = 1 / 3
# A year with under this share of the usual number of sites is too thin to speak for the group.
_THIN = 0.5
# In cover. A smaller fall that is not clear calls for no attention.
_LARGE_FALL = 0.05
_MOST_NEEDING_ATTENTION = 10


@dataclass(frozen=True)
class Mean:
    """A group's mean cover. `year` is None if it is undated, or made of each site's latest survey."""

    cover: float
    year: int | None = None
    estimated: bool = False


def well_surveyed(group: GroupStatus, kind: Group) -> list[Mean]:
    """The years of a trend, without those in which too few sites were surveyed."""
    if not group.years:
        return []
    least = _THIN * median(1 - share for share in group.filled)
    return [
        Mean(cover, year, filled > ESTIMATED)
        for year, cover, filled in zip(group.years, getattr(group, kind), group.filled, strict=True)
        if cover is not None and 1 - filled >= least
    ]


def course(status: Status, group: GroupStatus, kind: Group) -> list[Mean]:
    """The well surveyed years from the chosen one on. The last is there even if it lies before that."""
    means = well_surveyed(group, kind)
    return [each for each in means[:-1] if (each.year or 0) >= (status.since or 0)] + means[-1:]


def speaks_for_all(status: Status, group: GroupStatus) -> bool:
    """Whether the trend is over all of the group's current sites that have coral cover."""
    averaged = set(group.averaged)
    return all(name in averaged or status.site(name).coral is None for name in group.members)


def mean_now(status: Status, group: GroupStatus, kind: Group) -> Mean | None:
    """The end of the trend. Where that leaves sites out, or is out of date, the mean of each site's latest survey."""
    means = well_surveyed(group, kind)
    coral = well_surveyed(group, Group.CORAL) or means
    if means and speaks_for_all(status, group) and means[-1].year == coral[-1].year:
        return means[-1]
    latest = [getattr(status.site(name), kind) for name in group.members]
    known = [cover for cover in latest if cover is not None]
    return Mean(fmean(known)) if known else None


def cover_now(status: Status, group: GroupStatus, kind: Group) -> float | None:
    mean = mean_now(status, group, kind)
    return mean.cover if mean else None


def mean_before(status: Status, group: GroupStatus, kind: Group) -> Mean | None:
    """What `mean_now` can be compared with, if anything."""
    means = course(status, group, kind)
    return means[0] if len(means) > 1 and means[-1] == mean_now(status, group, kind) else None


def changed_sites(status: Status) -> list[SiteStatus]:
    """The current sites that have a change, from the largest loss to the largest gain."""
    return sorted((site for site in status.current if site.change), key=_change)


def losses(status: Status) -> list[SiteStatus]:
    return [site for site in changed_sites(status) if site.change and site.change.fell]


def gains(status: Status) -> list[SiteStatus]:
    return [site for site in reversed(changed_sites(status)) if site.change and site.change.rose]


def clear_ones(sites: Sequence[SiteStatus]) -> list[SiteStatus]:
    return [site for site in sites if site.change and site.change.clear]


def common_start(sites: Sequence[SiteStatus]) -> int | None:
    """The year in which all their changes start, if there is one."""
    starts = {site.change.since for site in sites if site.change}
    return starts.pop() if len(starts) == 1 else None


def by_coral(status: Status) -> list[SiteStatus]:
    """The current sites, from the least coral to the most."""
    return sorted((site for site in status.current if site.coral is not None), key=lambda site: site.coral or 0)


def grade_counts(status: Status) -> dict[str, int]:
    """How many current sites have each grade for coral, the worst first."""
    counts = Counter(site.grade[Group.CORAL] for site in status.current)
    return {grade: counts[grade] for grade in status.scale.grades if counts[grade]}


def attention(status: Status) -> list[SiteStatus]:
    """Sites whose fall is clear or large, the largest first, and then those of the worst grade, the barest first."""
    clear = clear_ones(losses(status))
    large = [site for site in losses(status) if _change(site) <= -_LARGE_FALL]
    worst = [site for site in by_coral(status) if site.grade[Group.CORAL] == status.scale.grades[0]]
    # The very largest falls are listed even where many smaller ones are clear.
    falls = _first_few([*large[:3], *clear, *large])
    return _first_few([*sorted(falls, key=_change), *worst])


def _first_few(sites: Sequence[SiteStatus]) -> list[SiteStatus]:
    return list({site.site: site for site in sites}.values())[:_MOST_NEEDING_ATTENTION]


def _change(site: SiteStatus) -> float:
    return site.change.coral if site.change else 0.0
