"""One state as a picture: a seabed for each surface, a biomass pyramid, or a bar for each variable."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from PySide6.QtCore import QRectF, Qt

from reefgui.base.translation import labelled, number, tr
from reefgui.models.model import Model, Values
from reefgui.models.surfaces import Surface
from reefgui.project.snapshot import Snapshot
from reefgui.reports.amounts import per_cent, rounded
from reefgui.solvers.run import Run
from reefgui.ui.models.marks import span_with
from reefgui.ui.plots.canvas import Canvas
from reefgui.ui.plots.marks import Mark, Text
from reefgui.ui.plots.seabed import MOST_FISH, Fish, Seabed
from reefgui.ui.theme import series_colour

_BETWEEN_SEABEDS = 0.015
_MOST_BARS = 8
# A fish crosses the picture in about this share of the model's usual run.
_CROSSING = 1.6
# Covers are drawn to this share, so that a reef at rest is not painted again and again.
_FINEST_COVER = 0.0005


def trophic_levels(model: Model) -> list[list[str]]:
    """The variables of each level from the bottom up, or nothing if there are fewer than two levels."""
    levels = sorted({each.trophic_level for each in model.variables.values()} - {0})
    groups = [[name for name, each in model.variables.items() if each.trophic_level == level] for level in levels]
    return groups if len(groups) > 1 else []


def picture_title(model: Model) -> str:
    if model.surfaces:
        return tr("The seabed")
    return tr("The biomass pyramid") if trophic_levels(model) else tr("The amounts")


def present_title(model: Model) -> str:
    if model.surfaces:
        return tr("The seabed now")
    return tr("The biomass pyramid now") if trophic_levels(model) else tr("The amounts now")


def picture_hint(model: Model) -> str:
    if not model.surfaces:
        return ""
    return tr("An illustration: the areas are exact, but the model has no space in it.")


def values_at(run: Run, index: int) -> dict[str, float]:
    """The variables and the outputs at one sample."""
    return {name: float(run[name][index]) for name in run.problem.model.series}


def scales_of(snapshot: Snapshot) -> dict[str, float]:
    """The largest size to expect of each variable that is no cover."""
    model = snapshot.setup.model
    scales = {}
    for name in model.variables.keys() - set(model.covers):
        fate = snapshot.fate
        usual = fate.landscape.shown_range(name) if fate else model.plot_range(name, snapshot.setup.params)
        scales[name] = max(map(abs, span_with(usual, snapshot.run[name])))
    return scales


def covers_of(model: Model, surface: Surface, values: Values) -> dict[str, float]:
    """By variable or output, the remainder included."""
    names = [*surface.covers, *([surface.remainder] if surface.remainder else [])]
    return {name: values[name] for name in names}


def seabeds(model: Model, values: Values) -> list[Mark]:
    """`values` holds the variables and the outputs. Several surfaces lie side by side."""
    marks: list[Mark] = []
    count = len(model.surfaces)
    width = (1 - _BETWEEN_SEABEDS * (count - 1)) / max(1, count)
    for index, surface in enumerate(model.surfaces):
        left = index * (width + _BETWEEN_SEABEDS)
        shares = covers_of(model, surface, values)
        covers = [(model.series[name].colour or series_colour(model, name), share) for name, share in shares.items()]
        names = [labelled(model.series[name].label, per_cent(round(share, 3))) for name, share in shares.items()]
        marks.append(Seabed(covers, names, (left, left + width), keyed=False, name=surface.label))
        if count > 1:
            coral = [share for kind, share in covers if kind == "coral"]
            cover = labelled(tr("Coral"), f"{number(100 * sum(coral), 'z.0f')} %")
            words = f"{surface.label} · {cover}" if coral else surface.label
            marks.append(Text(left + 0.01, 0.97, words, (0.0, 0.0), backed=True, bold=True))
    return marks


def seabed_key(model: Model, values: Values) -> list[float]:
    """Equal for states whose seabeds look alike."""
    return [float(np.round(values[name] / _FINEST_COVER)) for name in model.covers]


def life(model: Model, values: Values, scales: Mapping[str, float], time: float) -> list[Mark]:
    """What moves: the fish over a seabed, or else the bars. `scales` are as from `scales_of`."""
    if model.surfaces:
        swum = time / (_CROSSING * model.until)
        return [
            Fish(MOST_FISH * values[name] / scales[name], swum, shoal, colour=series_colour(model, name))
            for shoal, name in enumerate(model.fish)
        ]
    levels = trophic_levels(model)
    if levels:
        widest = max(sum(scales[name] for name in names) for names in levels)
        rows = [[_bar(model, name, values, widest) for name in names] for names in reversed(levels)]
        return [_Bars(rows, centred=True)]
    return [_Bars([[_bar(model, name, values, scales[name])] for name in model.variable_names[:_MOST_BARS]])]


@dataclass(frozen=True)
class _Bar:
    name: str
    value: float
    # Of the room for it.
    share: float
    colour: str


def _bar(model: Model, name: str, values: Values, scale: float) -> _Bar:
    share = float(np.clip(np.nan_to_num(abs(values[name]) / scale), 0, 1))
    return _Bar(model.variables[name].label, values[name], share, series_colour(model, name))


@dataclass(frozen=True, eq=False)
class _Bars(Mark):
    """Rows of lying bars from top to bottom, with their names at the left and their values at the right."""

    rows: list[list[_Bar]]
    centred: bool = False

    def paint(self, canvas: Canvas) -> None:
        painter = canvas.painter
        area = canvas.area
        metrics = painter.fontMetrics()
        names = [" + ".join(bar.name for bar in bars) for bars in self.rows]
        name_width = min(max(map(metrics.horizontalAdvance, names)), 0.35 * area.width()) + 10
        value_width = metrics.horizontalAdvance("000,000") + 6
        room = area.width() - name_width - value_width
        pitch = min(area.height() / len(self.rows), 5.5 * metrics.height())
        top = area.center().y() - pitch * len(self.rows) / 2
        for name, bars in zip(names, self.rows, strict=True):
            line = QRectF(area.left(), top, area.width(), pitch)
            painter.setPen(canvas.theme.colour("ink"))
            shown = metrics.elidedText(name, Qt.TextElideMode.ElideRight, round(name_width) - 8)
            painter.drawText(line, Qt.AlignmentFlag.AlignVCenter, shown)
            total = sum(bar.value for bar in bars)
            painter.drawText(line, Qt.AlignmentFlag.AlignVCenter | Qt.AlignmentFlag.AlignRight, rounded(total))
            track = QRectF(area.left() + name_width, top + 0.1 * pitch, room, 0.8 * pitch)
            self._paint_row(canvas, track, bars)
            top += pitch

    def _paint_row(self, canvas: Canvas, track: QRectF, bars: list[_Bar]) -> None:
        painter = canvas.painter
        painter.setPen(Qt.PenStyle.NoPen)
        left = track.left()
        if self.centred:
            left = track.center().x() - track.width() * sum(bar.share for bar in bars) / 2
        else:
            painter.setBrush(canvas.theme.colour("shade"))
            painter.drawRoundedRect(track, 4, 4)
        for bar in bars:
            width = bar.share * track.width()
            painter.setBrush(canvas.theme.colour(bar.colour))
            painter.drawRoundedRect(QRectF(left, track.top(), width, track.height()), 4, 4)
            left += width

    def columns(self) -> dict[str, Any]:
        bars = [bar for row in self.rows for bar in row]
        return {"x": np.array([bar.name for bar in bars], object), "y": [bar.value for bar in bars]}
