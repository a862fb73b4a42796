"""The pictures of what the surveys show, for the window and the report alike."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from reefgui.base.arrays import Floats
from reefgui.base.translation import tr, tr_plural
from reefgui.monitoring.places import flat_map
from reefgui.monitoring.provenance import LabelEntry
from reefgui.monitoring.record import Event
from reefgui.monitoring.status import GroupStatus, SiteStatus, Status
from reefgui.monitoring.unit_table import COVERS
from reefgui.reports import reef_summary as summary
from reefgui.reports.findings import with_both_covers
from reefgui.reports.wording import cover_name, grade_name
from reefgui.surveys.observations import SEABED, Group
from reefgui.ui import theme
from reefgui.ui.my_reef.grade_looks import grade_colour, grade_shape
from reefgui.ui.my_reef.site_map import OnMap, ScaleBar, SitePoints
from reefgui.ui.plots.canvas import Span
from reefgui.ui.plots.figure import Figure
from reefgui.ui.plots.marks import Bars, Line, Mark, Points, Rule, Text
from reefgui.ui.text import ShareTitle, YearTitle

MOST_GROUPS_DRAWN = 8
_MOST_YEARS_DOTTED = 12
_MOST_SITES_NAMED = 16
_MOST_SITES_TRAILED = 120
_MOST_LABELS = 5
_LEAST_REST = 0.005
_FEWEST_BAR_PLACES = 4
_LONGEST_NAME = 24
_LEAST_MAP_KM = 0.2


@dataclass(frozen=True)
class Placed:
    """Sites, and where a figure puts them, as (sites, 2)."""

    sites: Sequence[SiteStatus]
    points: Floats


def _cover_title(title: str = "") -> ShareTitle:
    """Without a title the axis shows none, as its card's title says enough."""
    share = ShareTitle(tr("{name} (share)").format(name=title or tr("Cover")))
    share.short = title
    return share


def _short(name: str) -> str:
    return name if len(name) <= _LONGEST_NAME else name[: _LONGEST_NAME - 1] + "…"


def _cover_span(marks: Sequence[Mark], headroom: float) -> Span:
    covers = np.concatenate([[0.02], *(np.array(mark.y, float) for mark in marks if isinstance(mark, Line | Points))])
    return 0.0, min(1.0, headroom * float(np.nanmax(covers)))


def _over_time(title: str, y_title: str, marks: list[Mark], years: Sequence[int], events: Sequence[Event]) -> Figure:
    first = min(years, default=0)
    last = max(years, default=0)
    shown = [each for each in events if first <= each.year <= last]
    y_span = _cover_span(marks, 1.25 if shown else 1.1)
    rules: list[Mark] = [Rule(x=each.year, colour="muted", name=each.name) for each in shown]
    names = [Text(each.year, y_span[1], _short(each.name), (-0.03, 0), colour="muted") for each in shown]
    x_span = (first - 1, last + 1) if first == last else (first, last)
    return Figure(title, (YearTitle(""), _cover_title(y_title)), (x_span, y_span), [*rules, *marks, *names])


def _series(years: Floats, covers: Floats, label: str, colour: str, style: str = "solid") -> Line:
    given = np.isfinite(covers)
    return Line(years[given], covers[given], style, 2.2, colour=colour, label=label)


def _group_marks(group: GroupStatus, kind: Group, label: str, colour: str, style: str = "solid") -> list[Mark]:
    """A hollow dot marks a year that is largely estimated."""
    years = np.array(group.years, float)
    covers = np.array(getattr(group, kind), float)
    if np.isnan(covers).all():
        return []
    estimated = np.array(group.filled) > summary.ESTIMATED
    marks: list[Mark] = [_series(years, covers, label, colour, style)]
    if len(years) <= _MOST_YEARS_DOTTED and not estimated.all():
        marks.append(Points(years[~estimated], covers[~estimated], size=7, colour=colour, name=label))
    if estimated.any():
        name = tr("{name}: largely estimated").format(name=label)
        marks.append(Points(years[estimated], covers[estimated], size=5.5, filled=False, colour=colour, name=name))
    return marks


def drawn_groups(status: Status) -> list[GroupStatus]:
    """Those with the most sites, in their usual order."""
    groups = [group for group in status.groups[1:] if group.years]
    largest = sorted(groups, key=lambda group: -group.sites)[:MOST_GROUPS_DRAWN]
    return [group for group in groups if group in largest]


def trend_figure(status: Status) -> Figure:
    """Coral and macroalgae over all the sites."""
    whole = status.groups[0]
    marks = [mark for kind in COVERS for mark in _group_marks(whole, kind, cover_name(kind), kind.value)]
    return _over_time(tr("Cover over time"), "", marks, list(filter(None, whole.years)), status.events)


def groups_figure(status: Status, kind: Group = Group.CORAL) -> Figure:
    """One cover in each group: over time, or as bars where no group has two years."""
    groups = drawn_groups(status)
    title = tr("{cover} by {column}").format(cover=cover_name(kind), column=status.by)
    if all(len(group.years) == 1 for group in groups):
        means = {_with_size(group): summary.mean_now(status, group, kind) for group in groups}
        return _bars(title, cover_name(kind), [(name, mean.cover, kind.value) for name, mean in means.items() if mean])
    marks: list[Mark] = []
    for index, group in enumerate(groups):
        marks += _group_marks(group, kind, _short(group.name), *theme.comparison_look(index))
    years = [year for group in groups for year in group.years if year]
    return _over_time(title, cover_name(kind), marks, years, status.events)


def _with_size(group: GroupStatus) -> str:
    sites = tr_plural("{count} site", "{count} sites", group.sites).format(count=group.sites)
    return f"{_short(group.name)} ({sites})"


def _bars(title: str, axis_title: str, bars: Sequence[tuple[str, float, str]]) -> Figure:
    """Lying bars of (name, cover, colour), the first on top."""
    marks = [Bars(cover, -k, 0.6, lying=True, colour=colour, name=name) for k, (name, cover, colour) in enumerate(bars)]
    spans = (0.0, max([0.02, *(1.05 * cover for _, cover, _ in bars)])), (0.5 - max(len(bars), _FEWEST_BAR_PLACES), 0.5)
    ticks = [(float(-k), name) for k, (name, _, _) in enumerate(bars)]
    return Figure(title, (_cover_title(axis_title), ""), spans, marks, y_ticks=ticks)


def composition_figure(labels: Sequence[LabelEntry], year: int | None) -> Figure:
    """A site's commonest labels, in the colours of their groups."""
    seabed = [each for each in labels if each.group in SEABED]
    shown = [each for each in seabed if each.cover > 0][:_MOST_LABELS] or seabed[:1]
    bars = [
        (_short(_label_name(each)), each.cover, each.group.value if each.group in COVERS else "faint") for each in shown
    ]
    rest = 1 - sum(each.cover for each in shown)
    if rest >= _LEAST_REST:
        bars.append((tr("All else"), rest, "border"))
    title = tr("What covered it in {year}").format(year=year) if year else tr("What covers it")
    return _bars(title, "", bars)


def _label_name(label: LabelEntry) -> str:
    """Typed covers and yearly means have no labels but the two groups."""
    if label.name == label.group and label.group in COVERS:
        return cover_name(label.group)
    return label.name.replace("_", " ").removesuffix("(%)").strip()


def ranking_figure(status: Status) -> Figure:
    """Each site's coral as a bar, from the most to the least."""
    sites = summary.by_coral(status)[::-1]
    marks: list[Mark] = []
    for grade in reversed(summary.grade_counts(status)):
        places = [k for k, site in enumerate(sites) if site.grade[Group.CORAL] == grade]
        covers = np.array([sites[k].coral for k in places], float)
        marks.append(Bars(places, covers, colour=grade_colour(status.scale, grade), label=grade_name(grade)))
    spans = (-0.5, len(sites) - 0.5), (0.0, max([0.02, *(1.1 * (site.coral or 0) for site in sites)]))
    titles = tr("Sites, from the most coral to the least"), _cover_title(tr("Coral"))
    return Figure(tr("Coral at each site"), titles, spans, marks, x_ticks=[])


def site_figure(site: SiteStatus, status: Status) -> Figure:
    """Each year's mean, with a bar of one standard error each way."""
    years = np.array([each.year or 0 for each in site.years], float)
    marks: list[Mark] = []
    for kind in COVERS:
        covers = np.array([getattr(each, kind) for each in site.years], float)
        errors = np.array([getattr(each, f"{kind}_se") for each in site.years], float)
        if np.isnan(covers).all():
            continue
        label = cover_name(kind)
        if np.isfinite(errors).any():
            name = tr("{name}: standard error").format(name=label)
            low, high = (np.column_stack([years, covers + way * errors]) for way in (-1, 1))
            marks.append(_strokes(low, high, kind.value, name))
        marks.append(_series(years, covers, label, kind.value))
        marks.append(Points(years, covers, size=6, colour=kind.value, name=label))
    return _over_time(tr("Cover over time"), "", marks, years.astype(int).tolist(), status.events)


def _strokes(starts: Floats, ends: Floats, colour: str, name: str) -> Line:
    """Separate thin lines between points given as (lines, 2). One of no length would spoil a PDF."""
    moved = (starts != ends).any(axis=1)
    points = np.stack([starts, ends, np.full_like(starts, np.nan)], axis=1)[moved].reshape(-1, 2)
    return Line(points[:, 0], points[:, 1], width=1.0, colour=colour, opacity=0.6, name=name)


def _by_grade(status: Status, placed: Placed, *, keyed: bool) -> list[Mark]:
    """On a map the grade has a shape and a key, since the place of a point does not show it."""
    marks: list[Mark] = []
    size = 9 if len(placed.sites) <= _MOST_SITES_TRAILED else 6
    for grade in (*status.scale.grades, None):
        own = np.array([site.grade[Group.CORAL] == grade for site in placed.sites], bool)
        if own.any():
            name = grade_name(grade) if grade else tr("No grade")
            shape = grade_shape(status.scale, grade) if keyed else "circle"
            x, y = placed.points[own].T
            colour = grade_colour(status.scale, grade)
            marks.append(SitePoints(x, y, shape, size, colour=colour, name=name, label=name if keyed else ""))
    return marks


def on_the_plane(status: Status) -> Placed:
    sites = with_both_covers(status.current)
    return Placed(sites, np.array([(site.macroalgae, site.coral) for site in sites], float).reshape(-1, 2))


def _start_on_the_plane(site: SiteStatus) -> tuple[float | None, float | None]:
    first = next((each for each in site.years if site.change and each.year == site.change.since), None)
    return (first.macroalgae, first.coral) if first else (None, None)


def plane_figure(status: Status) -> Figure:
    """Each site now, with a trail from where its change starts. The largest loss is named."""
    placed = on_the_plane(status)
    starts = np.array([_start_on_the_plane(site) for site in placed.sites], float).reshape(-1, 2)
    lost = next((site for site in summary.losses(status)[:1] if site in placed.sites), None)
    named = placed.sites.index(lost) if lost else None
    if len(placed.sites) > _MOST_SITES_TRAILED:
        starts[np.arange(len(starts)) != named] = np.nan
    in_view = starts if named is None else starts[[named]]
    right, top = np.minimum(1.0, 1.1 * np.nanmax([*placed.points, *in_view, (0.05, 0.05)], axis=0)).tolist()
    marks: list[Mark] = [Line([0, 1], [0, 1], "dash", 1.0, colour="muted", name=tr("Equal covers"))]
    if np.isfinite(starts).any():
        marks.append(_strokes(starts, placed.points, "faint", tr("Change")))
    labels: list[Mark] = []
    if lost and lost.change and named is not None and np.isfinite(starts[named]).all():
        x, y = np.array([starts[named], placed.points[named]]).T
        name = f"{_short(lost.title)}, {lost.change.since}"
        marks += [Line(x, y, width=1.4, name=lost.title), Points(x[0], y[0], size=6, filled=False, name=name)]
        labels.append(Text(x[0], y[0], name, (-0.06, 0.5)))
    labels += [
        Text(0.5 * min(right, 0.85 * top), 0.85 * top, tr("More coral"), colour="coral", bold=True),
        Text(0.85 * right, 0.55 * min(top, 0.85 * right), tr("More macroalgae"), colour="macroalgae", bold=True),
    ]
    marks += [*_by_grade(status, placed, keyed=False), *labels]
    titles = _cover_title(tr("Macroalgae")), _cover_title(tr("Coral"))
    return Figure(tr("Coral against macroalgae"), titles, ((0.0, right), (0.0, top)), marks)


def on_the_map(status: Status) -> Placed:
    sites = [site for site in status.current if site.position]
    return Placed(sites, flat_map([site.position for site in sites if site.position]) if sites else np.zeros((0, 2)))


def map_figure(status: Status) -> Figure | None:
    """None unless a current site has coordinates."""
    placed = on_the_map(status)
    if not placed.sites:
        return None
    marks = _by_grade(status, placed, keyed=True)
    if len(placed.sites) <= _MOST_SITES_NAMED:
        for site, (x, y) in zip(placed.sites, placed.points, strict=True):
            marks.append(Text(x, y, _short(site.title), (-0.15, 0.5), colour="muted"))
    margin = max(0.12 * np.ptp(placed.points, axis=0).max(), _LEAST_MAP_KM)
    left, bottom = (placed.points.min(axis=0) - margin).tolist()
    right, top = (placed.points.max(axis=0) + margin).tolist()
    drawn = [ScaleBar(), *(OnMap(mark, name=mark.name) for mark in marks)]
    titles = tr("Kilometres east"), tr("Kilometres north")
    return Figure(
        tr("Map of the sites"), titles, ((left, right), (bottom, top)), drawn, x_ticks=[], y_ticks=[], framed=False
    )
