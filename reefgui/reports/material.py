"""All that the report and the workbook are made from: what the project holds, and the outlooks computed for it."""

from collections.abc import Generator, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from reefgui.forecast.assessed import has_outlook, stream_assessments
from reefgui.forecast.assessment import Assessment
from reefgui.forecast.comparison import Comparison, stream_comparison
from reefgui.monitoring.status import Status
from reefgui.project.report_details import ReportDetails
from reefgui.reports.options import Entry

# The share of the work that assessing the sites takes.
_ASSESSING = 0.85


@dataclass(frozen=True, eq=False)
class ReportRequest:
    """The options are compared for all the current sites, and also for `focus`: some sites under a title."""

    status: Status
    details: ReportDetails = field(default_factory=ReportDetails)
    entries: Sequence[Entry] = ()
    notes: str = ""
    focus: tuple[str, tuple[str, ...]] | None = None
    is_example: bool = False


@dataclass(frozen=True, eq=False)
class Material:
    """A site without coral cover has no outlook. `overall` and `focused` are None if none of their sites has one."""

    request: ReportRequest
    outlooks: Mapping[str, Assessment]
    overall: Comparison | None
    focused: Comparison | None


def stream_material(request: ReportRequest) -> Iterator[float | Material]:
    """The share of the work that is done, and at last the result."""
    years = request.status.record.years
    outlooks: dict[str, Assessment] = {}
    for site in stream_assessments(years):
        if site:
            outlooks[site.site] = site
        yield _ASSESSING * len(outlooks) / len(years)
    overall = yield from _compare(request, request.status.groups[0].members)
    focused = yield from _compare(request, request.focus[1] if request.focus else ())
    yield Material(request, outlooks, overall, focused)


def _compare(request: ReportRequest, names: Sequence[str]) -> Generator[float, None, Comparison | None]:
    sites = {name: request.status.record.years[name] for name in names}
    if any(map(has_outlook, sites.values())):
        for step in stream_comparison(sites, [entry.events for entry in request.entries]):
            if isinstance(step, Comparison):
                return step
            yield _ASSESSING
    return None
