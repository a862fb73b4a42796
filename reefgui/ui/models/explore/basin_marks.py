"""The marks of basins of attraction. They hold no Qt objects, so a job can build them."""

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from reefgui.analysis.attractors.destination import Destination
from reefgui.analysis.resilience.basins import Basins
from reefgui.base.arrays import Floats
from reefgui.base.translation import labelled, tr
from reefgui.models.model import Model
from reefgui.reports.amounts import per_cent
from reefgui.ui.plots.canvas import Canvas
from reefgui.ui.plots.grids import Regions, roomiest_cell
from reefgui.ui.plots.marks import Line, Mark, Rule, Text
from reefgui.ui.text import state_heading
from reefgui.ui.theme import not_taken

_KIND_COLOURS = {"swings": "grazed", "stops": "turf", "fails": "ink", "undecided": "muted"}
_SPARE_COLOURS = ("fish", "turf", "predator", "macroalgae", "coral", "grazed")
_OPACITY = 0.2
# The half-height that a label needs, as a share of the plane.
_ROOM_FOR_LABEL = 0.035


@dataclass(frozen=True, eq=False)
class BasinShading:
    """What goes `under` the flow, what goes `over` it, and the basins' names in `words`."""

    under: Sequence[Mark] = ()
    over: Sequence[Mark] = ()
    words: Sequence[Mark] = ()

    def outdated(self) -> "BasinShading":
        """A grey ghost without lines or numbers. It keeps the legend's size, so that the plot does not jump."""
        under = [
            _Outdated.of(mark) if type(mark) is Regions else mark for mark in self.under if type(mark) is not _Strips
        ]
        keys = [key for mark in self.over for key in mark.keys()]  # noqa: SIM118
        return BasinShading(under, [_KeyOnly(key) for key in keys])


@dataclass(frozen=True, eq=False)
class _Outdated(Regions):
    @classmethod
    def of(cls, regions: Regions) -> "_Outdated":
        kinds = [
            Mark(colour="muted", opacity=0.05 + 0.08 * (index % 2), label=kind.label.rpartition(": ")[0] + ": … %")
            for index, kind in enumerate(regions.kinds)
        ]
        return cls(regions.x, regions.y, regions.cells, kinds)

    def columns(self) -> dict[str, Any]:
        return {}


@dataclass(frozen=True, eq=False)
class _KeyOnly(Mark):
    key: Mark

    def paint(self, canvas: Canvas) -> None:
        pass

    def keys(self) -> Sequence[Mark]:
        return [self.key]


@dataclass(frozen=True, eq=False)
class _Strips(Regions):
    """The basins of a single variable, over the whole height of the plot."""

    def paint(self, canvas: Canvas) -> None:
        Regions(self.x, np.array(canvas.y_span), self.cells, self.kinds).paint(canvas)

    def columns(self) -> dict[str, Any]:
        return {key: values[: len(self.x)] for key, values in super().columns().items() if key != "y"}


def destination_colours(ends: Sequence[Destination]) -> list[str]:
    """A state keeps its own colour unless another has taken it. The rest get spare ones."""
    wishes = [_KIND_COLOURS.get(end.kind, end.state.colour if end.state else "") for end in ends]
    spare = not_taken(_SPARE_COLOURS, wishes)
    colours: list[str] = []
    for wish in wishes:
        if not wish or wish in colours:
            wish, spare = spare[0], [*spare[1:], spare[0]]
        colours.append(wish)
    return colours


def end_title(end: Destination) -> str:
    """In lower case, for a legend or in quotation marks."""
    titles = {"swings": tr("keeps cycling"), "stops": tr("stops at zero"), "fails": tr("blows up")}
    return titles.get(end.kind, tr("undecided") if end.kind == "undecided" else end.label)


def basin_shading(
    model: Model, basins: Basins, orbits: Sequence[Floats] = (), *, one_axis: bool = False
) -> BasinShading:
    """`orbits` are rows x, y of what leaves the saddles."""
    titles = [state_heading(model, end_title(end)) for end in basins.destinations]
    about = "" if basins.progress == 1 else "≈"
    kinds = [
        Mark(colour=colour, opacity=_OPACITY, label=labelled(title, about + per_cent(share)))
        for title, colour, share in zip(titles, destination_colours(basins.destinations), basins.shares, strict=True)
    ]
    cells = (_Strips if one_axis else Regions)(basins.x, basins.y, basins.cells, kinds, name=tr("Basins"))
    if one_axis:
        places = np.unique(basins.border[0][np.isfinite(basins.border[0])]).tolist()
        return BasinShading([cells], [Rule(x=x, style="solid", width=1.6, label=tr("Tipping line")) for x in places])
    lines: list[Mark] = []
    if orbits:
        x, y = np.hstack([part for orbit in orbits for part in (orbit, np.full((2, 1), np.nan))])
        lines.append(Line(x, y, "dot", 1.6, label=tr("After tipping")))
    if basins.border.size:
        lines.append(Line(basins.border[0], basins.border[1], width=1.6, label=tr("Tipping line")))
    # Runs and nullclines crowd along the saddles' orbits, so the names keep off those.
    free, words = np.ones(basins.cells.shape, bool), []
    for x, y in orbits:
        free[np.searchsorted(basins.y[:-1], y), np.searchsorted(basins.x[:-1], x)] = False
    for index, title in enumerate(titles if len(titles) > 1 else ()):
        if (inside := free & (basins.cells == index)).any():
            j, i, room = roomiest_cell(inside, aspect=2.0)
            if room >= _ROOM_FOR_LABEL:
                words.append(Text(basins.x[i], basins.y[j], textwrap.fill(title, 14)))
    return BasinShading([cells], lines, words)
