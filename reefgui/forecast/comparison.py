"""Options side by side against doing nothing, for one site or for the mean of a group.

Every option meets the same luck on a path as doing nothing does, so a gain is the difference of paired paths.
The sites of a group are joined by a Gaussian copula, separately for each year and for each cover or gain.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from reefgui.base.arrays import Floats, Ints
from reefgui.base.errors import InputError
from reefgui.base.translation import tr
from reefgui.forecast.assessed import Years, assessed, assessed_briefly, has_outlook
from reefgui.forecast.assessment import YEARS, Assessment
from reefgui.forecast.dynamics import Draws, to_cover
from reefgui.forecast.projection import SiteEvent, quantiles, surveys_ahead
from reefgui.solvers.timeline import Shock

# Between any two sites. With it, a region's 90 % band held 94 % of later means; with none, 66 %.
CORRELATION = 0.3
Events = tuple[SiteEvent, ...]


class Range(NamedTuple):
    """The 5th, 50th and 95th percentiles."""

    low: float
    middle: float
    high: float

    @classmethod
    def of(cls, levels: Floats) -> "Range":
        return cls(float(levels[0]), float(levels[2]), float(levels[-1]))


@dataclass(frozen=True, eq=False)
class Course:
    """Quantiles (years + 1, levels) of each cover, and of its gain over doing nothing, as fractions of the seabed."""

    coral: Floats
    macroalgae: Floats
    coral_gain: Floats
    macroalgae_gain: Floats

    @property
    def final_coral(self) -> Range:
        return Range.of(self.coral[-1])

    @property
    def final_gain(self) -> Range:
        return Range.of(self.coral_gain[-1])


@dataclass(frozen=True, eq=False, kw_only=True)
class Comparison:
    """`since` is the latest year in which any of the `sites` was surveyed, or None if they have no dates."""

    sites: tuple[Assessment, ...]
    since: int | None
    nothing: Course
    courses: Mapping[Events, Course]

    @property
    def years(self) -> list[int]:
        return [(self.since or 0) + ahead for ahead in range(YEARS + 1)]

    @property
    def has_macroalgae(self) -> bool:
        return all(site.macroalgae_surveys for site in self.sites)


def stream_comparison(sites: Mapping[str, Years], options: Sequence[Events]) -> Iterator[float | Comparison | None]:
    """The share of the sites that is done, and at last the comparison. Sites without coral cover are left out."""
    sites = {name: years for name, years in sites.items() if has_outlook(years)}
    if not sites:
        raise InputError(tr("The survey has no coral cover in any year, so it has no outlook."))
    since = max(year.year or 0 for years in sites.values() for year in years if year.coral is not None)
    assess = assessed if len(sites) == 1 else assessed_briefly
    copula = _Copula()
    members: list[Assessment] = []
    totals: dict[Events, Draws] = {}
    yield 0.0
    for name, years in sites.items():
        site = yield from assess(name, years)
        order = copula.next_order(site.posterior.size)
        usual = _paths(site, since, ())
        for events in dict.fromkeys([(), *options]):
            changed = _paths(site, since, events) if events else usual
            ranked = np.sort(np.concatenate([changed, changed - usual], axis=1))
            totals[events] = totals.get(events, 0) + ranked[..., order]
            yield None
        members.append(site)
        yield len(members) / len(sites)
    courses = {events: Course(*quantiles(total).swapaxes(0, 1) / len(sites)) for events, total in totals.items()}
    yield Comparison(sites=tuple(members), since=since or None, nothing=courses[()], courses=courses)


def _paths(site: Assessment, since: int, events: Events) -> Draws:
    """Covers (years + 1, 2, draws) from `since` on. A site last surveyed before then runs unchanged until then."""
    wait = since - (site.since or since)
    ahead = surveys_ahead(site.posterior, wait + YEARS, [_delayed(event, wait) for event in events], site.seed)
    surveyed = to_cover(site.posterior.state)
    for row, cover in enumerate((site.latest.coral, site.latest.macroalgae)):
        if cover is not None:
            surveyed[row] = cover
    return np.concatenate([[surveyed], ahead])[wait:]


def _delayed(event: SiteEvent, years: int) -> SiteEvent:
    if isinstance(event, Shock) and event.until is not None:
        event = replace(event, until=event.until + years)
    # A loss at the very start shows in the first survey after it, and not in the one that it starts from.
    return replace(event, time=max(event.time, 1e-9) + years) if years else event


class _Copula:
    """Deals each site's sorted draws to the group's paths, so that a bad path tends to be bad at every site."""

    def __init__(self) -> None:
        self._random = np.random.default_rng(0)
        self._shared: Floats | None = None

    def next_order(self, draws: int) -> Ints:
        """For each path, the rank of the next site's draw."""
        if self._shared is None:
            self._shared = self._random.standard_normal(draws)
        own = self._random.standard_normal(draws)
        scores = np.sqrt(CORRELATION) * self._shared + np.sqrt(1 - CORRELATION) * own
        return np.argsort(np.argsort(scores))
