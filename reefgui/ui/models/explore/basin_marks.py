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
from reefgui.reports.amounts import per_cent, state_heading
from reefgui.ui.plots.canvas import Canvas
from reefgui.ui.plots.grids import Regions, roomiest_cell
from reefgui.ui.plots.marks import Line, Mark, Rule, Text
from reefgui.ui.theme import not_taken

_KIND_COLOURS = {"swings": "grazed", "stops": "turf", "fails": "ink", "undecided": "muted"}
_SPARE_COLOURS = ("fish", "turf", "predator", "macroalgae", "coral", "grazed")
_OPACITY = 0.16
# The half-height that a label needs, as a share of the plane.
_ROOM_FOR_LABEL = 0.035
# How far a run keeps from a name, as shares of the plane across and up.
_CLEARANCE = np.array([0.17, 0.09])
_PLACES_FOR_A_NAME = 4


@dataclass(frozen=True, eq=False)
class BasinName:
    """`places` are rows x, y, the roomiest first."""

    title: str
    share: str
    colour: str
    places: Floats

    def clear_of(self, path: Floats, sizes: Floats) -> int:
        """The first place that a path of rows x, y keeps off, in a plot of these `sizes`, or else the clearest."""
        gaps = abs(path[:, None, :] - self.places[:, :, None]) / (sizes * _CLEARANCE)[:, None, None]
        clearance = np.nan_to_num(gaps.max(axis=0), nan=np.inf).min(axis=1)
        return int(np.minimum(clearance, 1).argmax())

    def text(self, place: int, with_share: bool) -> Text:
        words = textwrap.fill(self.title, 14)
        x, y = self.places[:, place]
        return Text(
            x, y, f"{words}\n{self.share}" if with_share else words, backed=with_share, colour=self.colour, bold=True
        )


@dataclass(frozen=True, eq=False)
class BasinShading:
    """What goes `under` the flow, what goes `over` it, and the basins' names. `orbits` leave the saddles."""

    under: Sequence[Mark] = ()
    over: Sequence[Mark] = ()
    names: Sequence[BasinName] = ()
    orbits: Sequence[Mark] = ()

    def outdated(self) -> "BasinShading":
        """A grey ghost without lines or names."""
        return BasinShading([_Outdated.of(mark) for mark in self.under if type(mark) in (Regions, _Outdated)])


@dataclass(frozen=True, eq=False)
class _Outdated(Regions):
    @classmethod
    def of(cls, regions: Any) -> "_Outdated":
        kinds = [Mark(colour="muted", opacity=0.05 + 0.08 * (index % 2)) for index in range(len(regions.kinds))]
        return cls(regions.x, regions.y, regions.cells, kinds)

    def columns(self) -> dict[str, Any]:
        return {}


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
    model: Model, basins: Basins, orbits: Sequence[Floats] = (), *, one_axis: bool = False, exact: bool = True
) -> BasinShading:
    """`orbits` are rows x, y of what leaves the saddles. Shares that are not `exact` say so."""
    titles = [state_heading(model, end_title(end)) for end in basins.destinations]
    colours = destination_colours(basins.destinations)
    shares = [per_cent(share) if exact else f"≈{per_cent(share)}" for share in basins.shares]
    kinds = []
    names = []
    for index, (title, colour, share) in enumerate(zip(titles, colours, shares, strict=True)):
        places = [] if one_axis else _places_for_name(basins, index)
        kinds.append(Mark(colour=colour, opacity=_OPACITY, label=labelled(title, share), keyed=not places))
        if places:
            names.append(BasinName(title, share, colour, np.array(places).T))
    cells = (_Strips if one_axis else Regions)(basins.x, basins.y, basins.cells, kinds, name=tr("Basins"))
    if one_axis:
        borders = np.unique(basins.border[0][np.isfinite(basins.border[0])]).tolist()
        return BasinShading([cells], [Rule(x=x, style="solid", width=1.6, label=tr("Tipping line")) for x in borders])
    leaving: list[Mark] = []
    if orbits:
        x, y = np.hstack([part for orbit in orbits for part in (orbit, np.full((2, 1), np.nan))])
        leaving.append(Line(x, y, "dot", 1.6, label=tr("After tipping")))
    return BasinShading([cells], _tipping_line(basins), names, leaving)


def _tipping_line(basins: Basins) -> list[Mark]:
    """With its name at the end that lies furthest up and to the right."""
    if not basins.border.size:
        return []
    x, y = basins.border
    end = int(np.nanargmax((x - basins.x[0]) / np.ptp(basins.x) + (y - basins.y[0]) / np.ptp(basins.y)))
    name = tr("Tipping line")
    return [Line(x, y, width=1.4, label=name, keyed=False), Text(x[end], y[end], name, (-0.02, 1.0))]


def _places_for_name(basins: Basins, index: int) -> list[tuple[float, float]]:
    """The roomiest places in a basin, apart from one another."""
    stride = max(1, len(basins.x) // 48)
    free = basins.cells[::stride, ::stride] == index
    reach = len(free) // 8
    places: list[tuple[float, float]] = []
    while len(places) < _PLACES_FOR_A_NAME and free.any():
        j, i, room = roomiest_cell(free, aspect=2.0)
        if room < _ROOM_FOR_LABEL:
            break
        places.append((basins.x[i * stride], basins.y[j * stride]))
        free[max(0, j - reach // 2) : j + reach // 2 + 1, max(0, i - reach) : i + reach + 1] = False
    return places
