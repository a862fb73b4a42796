"""The boundary curves and the landmarks of a stability map as marks, built off the GUI thread."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import contourpy
import numpy as np

from reefgui.analysis.continuation.boundaries import Boundaries, Boundary, stream_boundaries
from reefgui.analysis.steady.stability_map import StabilityMap
from reefgui.base.arrays import Floats
from reefgui.base.streams import last_of
from reefgui.base.translation import number, tr
from reefgui.models.landmarks import Landmark
from reefgui.models.model import Model, Values
from reefgui.solvers.steady.plane import Side
from reefgui.ui.models.stability_map.options import Curves
from reefgui.ui.models.stability_map.picture import RegionName, region_labels
from reefgui.ui.plots.callouts import Caption
from reefgui.ui.plots.marks import Line, Mark, Text
from reefgui.ui.theme import state_colour

_LANDMARK_CELLS = 200
_MOST_LABELS = 12
# A label is about this many times wider than high, in shares of the map.
_LABEL_ASPECT = 2.5
_LABEL_CLEARANCE = 0.05
_SHORTEST_LABELLED = 0.12


@dataclass(frozen=True, eq=False)
class CurveName(Caption):
    meaning: str = ""


@dataclass(frozen=True, eq=False)
class Layer:
    lines: list[Line]
    labels: list[CurveName]
    region_names: list[RegionName]


@dataclass(frozen=True, eq=False)
class Overlay:
    boundaries: Boundaries
    layers: dict[Curves, Layer]


def stream_overlay(
    model: Model, x: Side, y: Side, params: Values, start: Values, regions: StabilityMap
) -> Iterator[Overlay | None]:
    found = yield from last_of(stream_boundaries(model, x, y, params, start))
    guides = [(each, line) for each in model.landmarks for line in _landmark_lines(each, x, y, params)]
    bounding = [(curve, curve.bounding) for curve in found.curves if curve.bounding.any()]
    every = [(curve, np.ones_like(curve.bounding)) for curve in found.curves]
    layers = {Curves.PLAIN: _plain_layer(bounding, guides, x, y, regions)}
    for key, pieces in ((Curves.BOUNDARIES, bounding), (Curves.ALL, every)):
        lines = [_guide(landmark, line) for landmark, line in guides]
        if key is Curves.ALL:
            lines += [_line(curve, bounding=False) for curve, _ in pieces if not curve.bounding.all()]
        lines += [_line(curve, bounding=True) for curve, _ in bounding]
        names = region_labels(regions, _cells_under(lines, regions))
        labels = [_landmark_label(landmark, landmark.name, line, x, y) for landmark, line in guides]
        layers[key] = Layer(lines, labels + _hopf_labels(pieces, x, y, [*names, *labels]), names)
    yield Overlay(found, layers)


def _plain_layer(
    pieces: list[tuple[Boundary, np.ndarray]],
    guides: list[tuple[Landmark, Floats]],
    x: Side,
    y: Side,
    regions: StabilityMap,
) -> Layer:
    """Every boundary alike, and only the landmarks that the model file has plain words for."""
    worded = [(landmark, line) for landmark, line in guides if landmark.label]
    lines = [_guide(landmark, line) for landmark, line in worded]
    lines += [replace(_line(curve, bounding=True), style="solid", width=1.3, label="") for curve, _ in pieces]
    names = region_labels(regions, _cells_under(lines, regions))
    labels = [_landmark_label(landmark, landmark.label, line, x, y) for landmark, line in worded]
    swings = _hopf_labels(pieces, x, y, [*names, *labels])
    return Layer(lines, labels + [replace(each, text=tr("swings begin")) for each in swings], names)


def _cells_under(lines: Sequence[Line], regions: StabilityMap) -> np.ndarray:
    covered = np.zeros(regions.cells.shape, bool)
    for line in lines:
        across, up = np.array([line.x, line.y])
        known = np.isfinite(across)
        covered[regions.y[:-1].searchsorted(up[known]), regions.x[:-1].searchsorted(across[known])] = True
    return covered


def _kind_label(kind: str) -> str:
    return {
        "transcritical": tr("Transcritical: two states meet"),
        "fold": tr("Fold: a state vanishes"),
        "hopf": tr("Hopf: swings begin"),
        "border": tr("A state leaves its range"),
    }[kind]


def _line(curve: Boundary, *, bounding: bool) -> Line:
    part = curve.bounding == bounding
    if not bounding:
        part = np.convolve(part, [1, 1, 1])[1:-1] > 0
    x = np.where(part, curve.x, np.nan)
    y = np.where(part, curve.y, np.nan)
    name = f"{curve.kind}: {curve.state.label}"
    if not bounding:
        return _FaintLine(x, y, "dash", 1.4, colour=state_colour(curve.state), name=name)
    style = {"hopf": "solid", "transcritical": "dash", "fold": "dashdot", "border": "dot"}[curve.kind]
    return Line(x, y, style, 1.8, label=_kind_label(curve.kind), name=name)


class _FaintLine(Line):
    """In the colour of its state, with one key for all of them."""

    def keys(self) -> Sequence[Mark]:
        return [Line((), (), self.style, self.width, colour="muted", label=tr("Change in an unstable state"))]


def _landmark_lines(landmark: Landmark, x: Side, y: Side, params: Values) -> list[Floats]:
    if landmark.parameter not in (x[0], y[0]):
        return []
    across, up = (np.linspace(low, high, _LANDMARK_CELLS) for _, low, high in (x, y))
    gaps = landmark.gaps({**params, x[0]: across, y[0]: up[:, None]}) + np.zeros((len(up), len(across)))
    lines = contourpy.contour_generator(across, up, np.ma.masked_invalid(gaps), line_type="Separate").lines(0.0)
    return sorted((np.asarray(line) for line in lines), key=len)[-1:]


def _guide(landmark: Landmark, line: Floats) -> Line:
    x, y = line.T
    return Line(x, y, "dot", 1.0, opacity=0.7, label=tr("Named threshold"), name=landmark.name, keyed=False)


def _landmark_label(landmark: Landmark, text: str, line: Floats, x: Side, y: Side) -> CurveName:
    """At the far end of the other axis if the line is straight. Curved ones often meet at their ends."""
    other = int(landmark.parameter == x[0])
    side = (x, y)[1 - other]
    straight = np.ptp(line[:, 1 - other]) < 1e-6 * (side[2] - side[1])
    point = line[line[:, other].argmax() if straight else len(line) // 2]
    return CurveName(float(point[0]), float(point[1]), text, meaning=landmark.description)


def _hopf_labels(pieces: list[tuple[Boundary, np.ndarray]], x: Side, y: Side, taken: Sequence[Text]) -> list[CurveName]:
    """Each belongs to a point of its own curve, as far as it can from the other curves, the labels and the frame."""
    origin = np.array([x[1], y[1]])
    size = np.array([_LABEL_ASPECT * (x[2] - x[1]), y[2] - y[1]])
    paths = [(np.column_stack([curve.x, curve.y])[shown] - origin) / size for curve, shown in pieces]
    occupied = [(np.array([text.x, text.y]) - origin) / size for text in taken]
    labels: list[CurveName] = []
    several_states = len({curve.state for curve, _ in pieces if curve.kind == "hopf"}) > 1
    for index in sorted(range(len(pieces)), key=lambda index: pieces[index][0].family):
        curve = pieces[index][0]
        path = paths[index]
        reach = np.ptp(path, axis=0) @ [_LABEL_ASPECT, 1]
        if curve.kind != "hopf" or reach < _SHORTEST_LABELLED or len(labels) == _MOST_LABELS:
            continue
        stride = 1 + len(path) // 100
        spots = path[::stride]
        others = np.vstack([np.full((1, 2), np.inf), *(each[::2] for each in paths if each is not path)])
        room = np.minimum(spots, [1 / _LABEL_ASPECT, 1] - spots).min(axis=1)
        room = np.minimum(room, abs(spots[:, None] - others).max(axis=2).min(axis=1))
        for label in occupied:
            room = np.minimum(room, abs(spots - label).max(axis=1) - _LABEL_CLEARANCE)
        best = int(room.argmax())
        occupied.append(spots[best])
        state = curve.state.symbol or (curve.state.name if several_states else "")
        text = " ".join(filter(None, [tr("Hopf"), state, f"({number(curve.family + 1, 'd')})" if curve.family else ""]))
        across, up = (origin + spots[best] * size).tolist()
        labels.append(CurveName(across, up, text, meaning=_meaning(curve)))
    return labels


def _meaning(hopf: Boundary) -> str:
    if hopf.family:
        text = tr("Across this line yet another kind of swing about “{state}” changes from fading to growing.")
    else:
        text = tr("Across this line, swings about “{state}” change from fading to growing.")
    return text.format(state=hopf.state.label)
