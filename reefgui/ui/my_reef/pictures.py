"""The pictures of a site: its surveys, the fan of its outlook, and its sparkline."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter

from reefgui.base.arrays import Floats
from reefgui.base.translation import tr
from reefgui.forecast.assessment import YEARS, Assessment
from reefgui.forecast.projection import Projection
from reefgui.surveys.survey import Year, series
from reefgui.surveys.vocabulary import CORAL, GROUPS, MACROALGAE
from reefgui.ui.export.figure_sheet import round_ticks
from reefgui.ui.my_reef.outlooks import latest_survey
from reefgui.ui.plots.canvas import Canvas, Span
from reefgui.ui.plots.figure import Figure, Ticks
from reefgui.ui.plots.marks import Band, Line, Mark, Points
from reefgui.ui.plots.plot import Plot
from reefgui.ui.theme import Theme

SHAPES, STYLES = {CORAL: "circle", MACROALGAE: "triangle"}, {CORAL: "solid", MACROALGAE: "dash"}


@dataclass(frozen=True, eq=False)
class Means(Points):
    """Points with a bar of one standard error each way."""

    errors: Any = 0.0

    def paint(self, canvas: Canvas) -> None:
        ends = np.transpose([self.y - self.errors, self.y + self.errors, np.full(np.shape(self.y), np.nan)])
        Line(np.repeat(self.x, 3), ends.ravel(), width=1.2, colour=self.colour, opacity=self.opacity).paint(canvas)
        super().paint(canvas)

    def columns(self) -> dict[str, Any]:
        return {**super().columns(), tr("Standard error"): self.errors}


def group_title(group: str) -> str:
    return tr("Coral") if group == CORAL else tr("Macroalgae")


def cover_title(group: str) -> str:
    return tr("Coral cover") if group == CORAL else tr("Macroalgal cover")


def means(years: Sequence[Year], group: str, label: str) -> Means:
    """In per cent, for the years that have this cover. An undated survey stands at year 0."""
    known = [each for each in years if getattr(each, group) is not None]
    when, errors = np.nan_to_num(series(known, "year")), 100 * series(known, f"{group}_se")
    return Means(when, 100 * series(known, group), SHAPES[group], 8, errors=errors, colour=group, label=label)


def year_ticks(first: int, last: int) -> Ticks:
    every = next((step for step in (1, 2, 5, 10, 20) if last - first <= 8 * step), 50)
    return [(float(year), str(year)) for year in range(first, last + 1) if year % every == 0]


def cover_span(marks: Sequence[Mark]) -> Span:
    """From zero to a round percentage just above all that is drawn."""
    tops = [mark.y + np.nan_to_num(mark.errors) for mark in marks if isinstance(mark, Means)]
    tops += [values for mark in marks for key, values in mark.columns().items() if key in ("y", "high")]
    top = max(1.0, *(float(np.nanmax(values, initial=0)) for values in tops))
    step = next((step for step in (1, 2, 5, 10) if top <= 5 * step), 20)
    return 0.0, float(step * math.ceil(top / step - 1e-9))


def surveyed_groups(years: Sequence[Year]) -> list[str]:
    return [group for group in GROUPS if np.isfinite(series(years, group)).any()]


def _fan(bands: Floats) -> Floats:
    """Percentages (levels, years). It opens from the last survey, which was made and needs no range."""
    return 100 * np.vstack([np.full(bands.shape[1], bands[0, bands.shape[1] // 2]), bands[1:]]).T


def outlook_figure(
    years: Sequence[Year], group: str, site: Assessment | None, tried: Projection | None, scenario: str
) -> Figure:
    """The surveys of one cover, running into the fan. A fan that the surveys do not back is grey."""
    errors = np.isfinite(series(years, f"{group}_se")).any()
    surveys = means(years, group, tr("Surveys ± error") if errors else tr("Surveys"))
    marks: list[Mark] = []
    if site and (bands := getattr(site.outlook, group)) is not None:
        when, (low, lower, middle, upper, high) = site.outlook.years, _fan(bands)
        colour = group if (site.trusted if group == CORAL else site.macroalgae_trusted) else "muted"
        marks += [
            Band(when, low, high, colour=colour, opacity=0.16, label=tr("Range (9 in 10)")),
            Band(when, lower, upper, colour=colour, opacity=0.3, label=tr("Likeliest half")),
            Line(when, middle, "dash", 2, colour=colour, label=tr("Middle estimate")),
        ]
        if tried:
            low, _, middle, _, high = _fan(getattr(tried, group))
            edges = np.concatenate([when, [np.nan], when]), np.concatenate([low, [np.nan], high])
            marks += [
                Line(when, middle, width=2.6, colour="accent", label=scenario or tr("What if")),
                Line(*edges, "dot", 1.5, colour="accent", label=tr("Its range")),
            ]
    marks += [Line(surveys.x, surveys.y, width=1.3, colour=group, opacity=0.6, name=tr("Year by year")), surveys]
    first, last = years[0].year or 0, max(years[-1].year or 0, (latest_survey(years).year or 0) + YEARS)
    # Years explain themselves, and the room is better spent on the picture.
    across = "" if years[0].year or group != (surveyed_groups(years) or [group])[-1] else tr("Years after the survey")
    up = tr("Coral (%)") if group == CORAL else tr("Macroalgae (%)")
    top = cover_span(marks)[1]
    # A little room under zero, so that a survey that found none is drawn whole.
    spans = (first - 0.5, last + 0.5), (-0.03 * top, top)
    return Figure(cover_title(group), (across, up), spans, marks, year_ticks(first, last), round_ticks((0, top), 5))


def show(plot: Plot, figure: Figure) -> None:
    plot.show_figure(figure)
    plot.set_ticks("bottom", figure.x_ticks)
    plot.set_ticks("left", figure.y_ticks)


def shared_years(histories: Sequence[Sequence[Year]]) -> Span:
    """One axis of time for all sparklines, so that a site that was given up stops short."""
    dated = [each.year for years in histories for each in years if each.year] or [0]
    first, last = min(dated), max(dated)
    return (first, last) if last > first else (first - 1, last + 1)


def draw_sparkline(
    painter: QPainter, box: QRectF, years: Sequence[Year], span: Span, colours: Theme, colour: str
) -> None:
    """Coral cover from zero to the site's own highest."""
    surveys = means(years, CORAL, "")
    x, y = np.asarray(surveys.x), np.asarray(surveys.y)
    if not x.any():
        return
    painter.save()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    canvas = Canvas(painter, box, span, (0, max(float(y.max()), 1.0)), colours, fine=True)
    Band(x, 0 * y, y, colour=colour, opacity=0.15).paint(canvas)
    Line(x, y, width=1.2, colour=colour).paint(canvas)
    Points(x[-1], y[-1], size=4, colour=colour).paint(canvas)
    painter.restore()
