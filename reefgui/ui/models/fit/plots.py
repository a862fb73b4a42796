"""The pictures of a fit: its curves among the surveys, and its residuals."""

from collections.abc import Iterator, Sequence

import numpy as np

from reefgui.base.translation import labelled, tr
from reefgui.fitting.objective import Objective
from reefgui.fitting.result import Fit
from reefgui.fitting.subject import Subject
from reefgui.surveys.survey import Year
from reefgui.surveys.vocabulary import GROUPS
from reefgui.ui.plots.canvas import Span
from reefgui.ui.plots.covers import SHAPES, STYLES, cover_axis, cover_span, group_title, means
from reefgui.ui.plots.marks import Line, Mark, Points, Rule
from reefgui.ui.plots.plot import Plot
from reefgui.ui.text import YearTitle

_CURVE_SAMPLES = 200


def stream_curves(subject: Subject, years: Sequence[Year], fit: Fit) -> Iterator[list[Mark]]:
    when = np.linspace(fit.years[0], fit.years[-1], _CURVE_SAMPLES)
    course = Objective.of(subject, fit.params, fit.start, {}, years).course(fit.params, fit.start, when)
    marks: list[Mark] = []
    for group, values in zip(subject.variables, course, strict=True):
        title = tr("{cover}, fitted").format(cover=group_title(group))
        marks.append(Line(when, values, STYLES[group], 2.2, colour=group, name=title))
        marks += _hindcast_marks(fit, years, group)
    yield marks


def _hindcast_marks(fit: Fit, years: Sequence[Year], group: str) -> list[Mark]:
    """From the last survey that the hindcast was shown: its forecast, and that of no change."""
    hindcast = fit.hindcast
    since = next((getattr(each, group) for each in years if hindcast and each.year == hindcast.since), None)
    if hindcast is None or since is None or group not in hindcast.predicted:
        return []
    x = [hindcast.since, *hindcast.years]
    y = np.array([since, *hindcast.predicted[group]], dtype=float)
    looks = ((y, "dashdot", "ink", tr("Hindcast")), ([y[0]] * len(x), "dot", "muted", tr("No change")))
    return [
        Line(x, values, style, 1.8, colour=colour, label=title, name=labelled(title, group_title(group)))
        for values, style, colour, title in looks
    ]


def draw_fit(plot: Plot, years: Sequence[Year], curves: Sequence[Mark]) -> None:
    surveys = [means(years, group, group_title(group)) for group in GROUPS]
    marks = [*(each for each in surveys if np.size(each.x)), *curves]
    _set_axes(plot, years, cover_axis(tr("Cover")), cover_span(marks))
    plot.set_marks(marks)


def draw_residuals(plot: Plot, years: Sequence[Year], fit: Fit) -> None:
    gaps = {group: np.array(values, dtype=float) for group, values in fit.residuals.items()}
    gaps = {group: values for group, values in gaps.items() if group in GROUPS and np.isfinite(values).any()}
    reach = 1.15 * max([0.01, *(float(np.nanmax(abs(values))) for values in gaps.values())])
    _set_axes(plot, years, cover_axis(tr("Residual")), (-reach, reach))
    points = [
        Points(fit.years, values, SHAPES[group], 8, colour=group, name=group_title(group))
        for group, values in gaps.items()
    ]
    plot.set_marks([Rule(y=0, style="solid", colour="faint"), *points])


def _set_axes(plot: Plot, years: Sequence[Year], title: str, span: Span) -> None:
    first = years[0].year or 0
    last = years[-1].year or 0
    plot.set_axes(YearTitle(""), (first - 0.7, last + 0.7), title, span)
    plot.set_ticks("bottom", None if first else [(0.0, tr("Undated"))])
