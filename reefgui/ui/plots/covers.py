"""Surveyed covers by year, as marks and axes."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from reefgui.base.translation import tr
from reefgui.surveys.survey import Year, series
from reefgui.surveys.vocabulary import CORAL, MACROALGAE
from reefgui.ui.plots.canvas import Canvas, Span
from reefgui.ui.plots.marks import Line, Mark, Points
from reefgui.ui.text import ShareTitle

SHAPES = {CORAL: "circle", MACROALGAE: "triangle"}
STYLES = {CORAL: "solid", MACROALGAE: "dash"}


@dataclass(frozen=True, eq=False)
class Means(Points):
    """Points with a bar of one standard error each way."""

    errors: Any = 0.0

    def paint(self, canvas: Canvas) -> None:
        ends = np.transpose([self.y - self.errors, self.y + self.errors, np.full(np.shape(self.y), np.nan)])
        # A bar of no length would make a faulty path in a PDF.
        ends[ends[:, 0] == ends[:, 1]] = np.nan
        Line(np.repeat(self.x, 3), ends.ravel(), width=1.2, colour=self.colour, opacity=self.opacity).paint(canvas)
        super().paint(canvas)

    def columns(self) -> dict[str, Any]:
        return {**super().columns(), tr("Standard error"): self.errors}


def group_title(group: str) -> str:
    return tr("Coral") if group == CORAL else tr("Macroalgae")


def cover_axis(name: str) -> ShareTitle:
    return ShareTitle(tr("{name} (share)").format(name=name), name)


def means(years: Sequence[Year], group: str, label: str) -> Means:
    """For the years that have this cover. An undated survey stands at year 0."""
    known = [each for each in years if getattr(each, group) is not None]
    when = np.nan_to_num(series(known, "year"))
    errors = series(known, f"{group}_se")
    return Means(when, series(known, group), SHAPES[group], 8, errors=errors, colour=group, label=label)


def cover_span(marks: Sequence[Mark]) -> Span:
    """Up to a round percentage above all that is drawn, with room under zero for a survey that found none."""
    tops = [mark.y + np.nan_to_num(mark.errors) for mark in marks if isinstance(mark, Means)]
    tops += [values for mark in marks for key, values in mark.columns().items() if key in ("y", "high")]
    percent = max([1.0, *(100 * float(np.nanmax(values, initial=0)) for values in tops)])
    step = next((step for step in (1, 2, 5, 10) if percent <= 5 * step), 20)
    top = step * math.ceil(percent / step - 1e-9) / 100
    return -0.03 * top, top
