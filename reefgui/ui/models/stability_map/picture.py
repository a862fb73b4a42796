"""The marks of a stability map, built off the GUI thread."""

import textwrap
import time
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from reefgui.analysis.continuation.cycles_at import Trials
from reefgui.analysis.steady.equilibria import check_delays
from reefgui.analysis.steady.map_values import RETURN_RATE, ValueMap, stream_values
from reefgui.analysis.steady.stability_map import Axis, Region, StabilityMap, stream_map
from reefgui.base.translation import tr, tr_plural
from reefgui.models.model import Model, Values
from reefgui.reports.amounts import capitalised
from reefgui.ui.engine import paced
from reefgui.ui.models.in_place import Key
from reefgui.ui.plots.grids import Heat, Regions, roomiest_cell
from reefgui.ui.plots.marks import Mark, Points, Text
from reefgui.ui.text import per_time, with_unit
from reefgui.ui.theme import not_taken

_SPARE_COLOURS = ("predator", "fish", "grazed", "sand", "sky")
# Regions beyond the spare colours take them again, in these strengths.
_OPACITIES = (0.2, 0.45, 0.08)
_OUTLYING, _LETTERS = 3, 16
# The half-height that a label needs, as a share of the map.
_ROOM_FOR_LABEL, _ROOM_BETWEEN_CURVES = 0.025, 0.05
# From the centre, across and up, as shares of the map.
_REACH_OF_A_NAME, _REACH_OF_THE_STAR = (0.1, 0.07), (0.025, 0.035)
# A name is moved under a slider, so on a grid of about this many cells across.
_COARSE_CELLS = 70
_SECONDS_AT_REST = 0.08


@dataclass(frozen=True, eq=False)
class RegionName(Text):
    """`whole` is False where there is room only for the number of its states."""

    region: int = 0
    whole: bool = True


@dataclass(frozen=True, eq=False)
class MapPicture:
    map: StabilityMap
    cells: Regions
    labels: list[RegionName]

    @property
    def progress(self) -> float:
        return self.map.progress


def _resting_after_the_sketch(maps: Iterator[StabilityMap]) -> Iterator[StabilityMap | None]:
    """A moving slider cancels the job within this wait, and so never waits for a finer batch to end."""
    yield next(maps)
    due = time.monotonic() + _SECONDS_AT_REST
    while time.monotonic() < due:
        time.sleep(0.003)
        yield None
    yield from maps


def stream_pictures(model: Model, x: Axis, y: Axis, params: Values, start: Values) -> Iterator[MapPicture | None]:
    check_delays(model, params, x[:3], y[:3])
    for result in paced(_resting_after_the_sketch(stream_map(model, x, y, params, start))):
        if result is None:
            yield None
            continue
        cells = Regions(result.x, result.y, result.cells, _kinds(model, result.regions), keyed=False)
        yield MapPicture(result, cells, region_labels(result))


@dataclass(frozen=True, eq=False)
class HeatShading:
    """`heat` is None if the quantity has no value anywhere. A cover is in per cent."""

    map: ValueMap
    heat: Heat | None

    @property
    def progress(self) -> float:
        return self.map.progress


def stream_shadings(
    model: Model, x: Axis, y: Axis, params: Values, start: Values, quantity: str, state: str
) -> Iterator[HeatShading | None]:
    check_delays(model, params, x[:3], y[:3])
    for result in paced(stream_values(model, x, y, params, quantity, state, start)):
        if result is None:
            yield None
            continue
        if quantity != RETURN_RATE and model.series[quantity].cover:
            result = replace(result, values=100 * result.values)
        yield HeatShading(result, _heat(result, quantity_title(model, quantity)))


def quantity_title(model: Model, quantity: str) -> str:
    if quantity == RETURN_RATE:
        return with_unit(tr("Return rate"), per_time(model))
    if model.series[quantity].cover:
        return with_unit(model.series[quantity].label, "%")
    return with_unit(model.series[quantity].label, model.series[quantity].unit)


def _heat(result: ValueMap, title: str) -> Heat | None:
    known = result.values[np.isfinite(result.values)]
    if not len(known):
        return None
    low, usual_low, usual_high, high = np.quantile(known, [0, 0.02, 0.98, 1]).tolist()
    # A few extreme cells, such as a ratio near a zero, would leave all the others in one colour.
    if high - low > _OUTLYING * (usual_high - usual_low) > 0:
        low = usual_low
        high = usual_high
        title = tr("{title}; the end colours include all beyond").format(title=title)
    return Heat(result.x, result.y, result.values, 0.0 if 0 < low < 0.02 * high else low, high, label=title)


def with_trials(picture: MapPicture, trials: Trials) -> MapPicture:
    """With the region's label saying what runs found where no state is stable."""
    count = int(trials.cycles.sum())
    tried = len(trials.cycles)
    text = tr_plural(
        "No stable state; a stable cycle at {count} of {tried} point tried",
        "No stable state; a stable cycle at {count} of {tried} points tried",
        tried,
    ).format(count=count, tried=tried)
    pairs = zip(picture.cells.kinds, picture.map.regions, strict=True)
    kinds = [kind if region.states else replace(kind, label=text) for kind, region in pairs]
    return replace(picture, cells=replace(picture.cells, kinds=kinds))


def named_by_trials(name: RegionName, picture: MapPicture, trials: Trials | None) -> RegionName:
    if picture.map.regions[name.region].states or trials is None:
        return name
    if trials.cycles.all():
        text = tr("No stable state, but a cycle")
    else:
        text = tr("No stable state; cycles in part") if trials.cycles.any() else tr("No stable state, no cycle found")
    return replace(name, text=textwrap.fill(text, _LETTERS, break_long_words=False))


def trial_marks(trials: Trials) -> list[Mark]:
    """Where the runs were made, if they differ."""
    looks = (
        (trials.cycles, "circle", tr("A stable cycle here")),
        (~trials.cycles, "cross", tr("No stable cycle found here")),
    )
    return [
        Points(
            trials.x[chosen], trials.y[chosen], shape, 9, colour="grazed" if shape == "circle" else "muted", label=text
        )
        for chosen, shape, text in looks
        if chosen.any() and not chosen.all()
    ]


def _kinds(model: Model, regions: list[Region]) -> list[Mark]:
    """A lone state keeps its own colour; other regions take those that no state of the model has."""
    spare = not_taken(_SPARE_COLOURS, (state.colour for state in model.states))
    kinds = []
    others = 0
    for region in regions:
        text = capitalised(region.label)
        if not region.states:
            kinds.append(Mark(colour="muted", opacity=0.12, label=text))
        elif len(region.states) == 1 and region.states[0].colour:
            kinds.append(Mark(colour=region.states[0].colour, opacity=_OPACITIES[0], label=text))
        else:
            turn, index = divmod(others, len(spare))
            kinds.append(Mark(colour=spare[index], opacity=_OPACITIES[turn % len(_OPACITIES)], label=text))
            others += 1
    return kinds


def keys_of_unnamed(picture: MapPicture, names: list[RegionName]) -> list[Key]:
    """For the regions that have no room for their names, the largest first."""
    named = {name.region for name in names if name.whole}
    sizes = np.bincount(picture.map.cells.ravel())
    unnamed = [index for index in np.argsort(-sizes) if index not in named and not _is_edge(picture.map, index)]
    kinds = [picture.cells.kinds[index] for index in unnamed]
    return [Key(colour=kind.colour, opacity=kind.opacity, label=kind.label) for kind in kinds]


def _is_edge(result: StabilityMap, region: int) -> bool:
    """It holds on the frame alone, as where a rate is exactly zero."""
    return not (result.cells[1:-1, 1:-1] == region).any()


def clear_of_star(name: RegionName, result: StabilityMap, star: tuple[float, float]) -> RegionName | None:
    """A region's name, moved within its region if the star would cover it. None if there is no room."""
    stride = max(1, len(result.x) // _COARSE_CELLS)
    x = result.x[::stride]
    y = result.y[::stride]
    sizes = np.array([np.ptp(result.x), np.ptp(result.y)])
    if (abs(np.subtract((name.x, name.y), star)) > sizes * _REACH_OF_A_NAME).any():
        return name
    wide, tall = sizes * _REACH_OF_THE_STAR
    free = result.cells[::stride, ::stride] == name.region
    free[np.ix_(abs(y - star[1]) < tall, abs(x - star[0]) < wide)] = False
    if not free.any():
        return None
    j, i, room = roomiest_cell(free, aspect=2.0)
    return _name(result, name.region, x[i], y[j], room)


def _name(result: StabilityMap, index: int, x: float, y: float, room: float) -> RegionName | None:
    """Where a list of states does not fit, their number does, and the legend has the list."""
    region = result.regions[index]
    count = len(region.states)
    too_long = count > 2 or (count == 2 and room < _ROOM_BETWEEN_CURVES)
    if too_long and room >= _ROOM_FOR_LABEL / 2:
        text = tr_plural("{count} state", "{count} states", count).format(count=count)
        return RegionName(x, y, text, region=index, whole=False)
    if room < _ROOM_FOR_LABEL:
        return None
    letters = _LETTERS if room >= _ROOM_BETWEEN_CURVES else 11
    text = textwrap.fill(capitalised(region.label), letters, break_long_words=False)
    colour = region.states[0].colour if count == 1 else ""
    return RegionName(x, y, text, bold=True, region=index, colour=colour or "ink")


def region_labels(result: StabilityMap, covered: np.ndarray | None = None) -> list[RegionName]:
    """Each where its region has most room, off the `covered` cells if there is room enough beside them."""
    labels = []
    for index in range(len(result.regions)):
        if (inside := result.cells == index).any():
            j, i, room = roomiest_cell(inside, aspect=1.5)
            if covered is not None and (inside & ~covered).any():
                clear = roomiest_cell(inside & ~covered, aspect=1.5)
                j, i, room = clear if clear[2] >= _ROOM_BETWEEN_CURVES else (j, i, room)
            if name := _name(result, index, result.x[i], result.y[j], room):
                labels.append(name)
    return labels
