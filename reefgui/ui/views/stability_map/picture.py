"""The marks of a stability map, built off the GUI thread."""

import textwrap
import time
from collections.abc import Iterator
from dataclasses import dataclass

from reefgui.analysis.stability_map import Axis, Region, StabilityMap, stream_map
from reefgui.models.model import Model, Values
from reefgui.ui.plots.grids import Regions, roomiest_cell
from reefgui.ui.plots.marks import Mark, Text
from reefgui.ui.text import capitalised

_SPARE_COLOURS = ("predator", "turf", "grazed", "fish", "accent", "coral", "macroalgae")
_SECONDS_BETWEEN_PICTURES = 0.1
# The half-height that a label needs, as a share of the map.
_ROOM_FOR_LABEL = 0.025


@dataclass(frozen=True, eq=False)
class Picture:
    map: StabilityMap
    cells: Regions
    labels: list[Text]


def stream_pictures(model: Model, x: Axis, y: Axis, params: Values) -> Iterator[Picture | None]:
    due = 0.0
    for result in stream_map(model, x, y, params):
        if result.progress < 1 and time.monotonic() < due:
            yield None
        else:
            yield Picture(
                result,
                Regions(result.x, result.y, result.cells, _kinds(model, result.regions)),
                _labels(result),
            )
            due = time.monotonic() + _SECONDS_BETWEEN_PICTURES


def _kinds(model: Model, regions: list[Region]) -> list[Mark]:
    """A lone state keeps its own colour; other regions take those that no state of the model has."""
    spare = [colour for colour in _SPARE_COLOURS if colour not in {state.colour for state in model.states}]
    spare = spare or list(_SPARE_COLOURS)
    kinds, others = [], 0
    for region in regions:
        colour, opacity = region.states[0].colour if len(region.states) == 1 else "", 0.5
        if not region.states:
            colour = "faint"
        elif not colour:
            colour, opacity = spare[others % len(spare)], (0.5, 0.22, 0.85)[others // len(spare) % 3]
            others += 1
        kinds.append(Mark(colour=colour, opacity=opacity, label=capitalised(region.label)))
    return kinds


def _labels(result: StabilityMap) -> list[Text]:
    labels = []
    for index, region in enumerate(result.regions):
        if (inside := result.cells == index).any():
            j, i, room = roomiest_cell(inside, aspect=1.5)
            if room >= _ROOM_FOR_LABEL:
                labels.append(Text(result.x[i], result.y[j], textwrap.fill(capitalised(region.label), 16)))
    return labels
