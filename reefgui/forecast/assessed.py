"""Keeps the assessments of the sites seen lately, since each takes a good part of a second."""

from collections.abc import Generator, Iterator, Mapping
from dataclasses import dataclass

from reefgui.base.streams import last_of
from reefgui.forecast.assessment import Assessment, stream_assessment
from reefgui.surveys.survey import Year

Years = tuple[Year, ...]
# Each site of a group takes part with this many draws, so that hundreds of sites fit in memory.
GROUP_DRAWS = 512


@dataclass
class _Recent:
    """The `limit` assessments used last. Each step is a single operation on a dict, so threads may share it."""

    limit: int
    kept: dict[tuple[str, Years], Assessment]

    def get(self, key: tuple[str, Years]) -> Assessment | None:
        found = self.kept.pop(key, None)
        if found:
            self.kept[key] = found
        return found

    def put(self, key: tuple[str, Years], site: Assessment) -> None:
        self.kept[key] = site
        for oldest in list(self.kept)[: -self.limit]:
            self.kept.pop(oldest, None)


_whole = _Recent(16, {})
_thinned = _Recent(1000, {})


def assessed(site: str, years: Years) -> Generator[None, None, Assessment]:
    """With all its draws. Raises InputError for a site without coral cover."""
    key = (site, years)
    found = _whole.get(key)
    if found is None:
        found = yield from last_of(stream_assessment(site, years))
        _thinned.put(key, found.thinned(GROUP_DRAWS))
        _whole.put(key, found)
    return found


def assessed_briefly(site: str, years: Years) -> Generator[None, None, Assessment]:
    """It says the same of the site as the whole assessment does, but has fewer draws for trying changes."""
    found = _thinned.get((site, years))
    if found is None:
        found = (yield from assessed(site, years)).thinned(GROUP_DRAWS)
    return found


def has_outlook(years: Years) -> bool:
    return any(year.coral is not None for year in years)


def stream_assessments(sites: Mapping[str, Years]) -> Iterator[Assessment | None]:
    """The brief assessment of each site that has an outlook. None is a chance to cancel."""
    for site, years in sites.items():
        if has_outlook(years):
            yield (yield from assessed_briefly(site, years))
