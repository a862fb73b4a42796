"""The outlook as pictures: a site's surveys running into its fan, and an option beside doing nothing."""

from collections.abc import Sequence

import numpy as np

from reefgui.base.arrays import Floats
from reefgui.base.translation import tr
from reefgui.forecast.assessment import YEARS, Assessment
from reefgui.forecast.comparison import Comparison, Course
from reefgui.surveys.survey import Year
from reefgui.surveys.vocabulary import CORAL
from reefgui.ui.plots.covers import cover_axis, cover_span, group_title, means
from reefgui.ui.plots.figure import Figure
from reefgui.ui.plots.marks import Band, Line, Mark
from reefgui.ui.text import YearTitle


def outlook_figure(years: Sequence[Year], site: Assessment | None, group: str = CORAL) -> Figure:
    """The fan is grey where the outlook has failed on the site's own past. Without `site` there is none yet."""
    surveys = means(years, group, tr("Surveys"))
    marks: list[Mark] = []
    bands = getattr(site.outlook, group) if site else None
    if site and bands is not None:
        colour = "muted" if site.failed_its_past else group
        marks += _fan(site.outlook.years, _from_the_survey(bands), colour)
    marks += [Line(surveys.x, surveys.y, width=1.3, colour=group, opacity=0.6, name=tr("Year by year")), surveys]
    last = site.outlook.years[-1] if site else (years[-1].year or 0) + YEARS
    title = tr("Outlook: {cover}").format(cover=group_title(group))
    return _figure(title, group, marks, years[0].year or 0, max(last, years[-1].year or 0))


def option_figure(comparison: Comparison, course: Course | None = None, name: str = "") -> Figure:
    """Coral with nothing changed, and with one option if there is a `course`."""
    years = comparison.years
    marks = _fan(years, comparison.nothing.coral, CORAL, tr("Doing nothing"))
    if course:
        low, _, middle, _, high = course.coral.T
        edges = np.concatenate([years, [np.nan], years]), np.concatenate([low, [np.nan], high])
        marks += [
            Line(years, middle, width=2.6, colour="accent", label=name),
            Line(*edges, "dot", 1.5, colour="accent", label=tr("Its range")),
        ]
    title = tr("Coral cover") if len(comparison.sites) == 1 else tr("Mean coral cover")
    return _figure(title, CORAL, marks, years[0], years[-1])


def _from_the_survey(bands: Floats) -> Floats:
    """The fan opens from the last survey, which was made and needs no range."""
    return np.vstack([np.full(bands.shape[1], bands[0, bands.shape[1] // 2]), bands[1:]])


def _fan(years: Sequence[int], bands: Floats, colour: str, middle_label: str = "") -> list[Mark]:
    low, lower, middle, upper, high = bands.T
    return [
        Band(years, low, high, colour=colour, opacity=0.14, label=tr("Range (9 in 10)")),
        Band(years, lower, upper, colour=colour, opacity=0.22, name=tr("Likeliest half")),
        Line(years, middle, "dash", 2, colour=colour, label=middle_label, name=middle_label or tr("Middle estimate")),
    ]


def _figure(title: str, group: str, marks: Sequence[Mark], first: int, last: int) -> Figure:
    # Years explain themselves.
    across = YearTitle("" if first else tr("Years after the survey"))
    spans = (first - 0.3, last), cover_span(marks)
    return Figure(title, (across, cover_axis(group_title(group))), spans, marks)
