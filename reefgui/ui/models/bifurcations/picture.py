"""The marks of a bifurcation diagram, and the places on it that a click can open."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from reefgui.analysis.continuation.bifurcations import stream_diagram
from reefgui.analysis.continuation.family import Vary
from reefgui.analysis.continuation.results import Branch, CyclePoint, Diagram, Envelope, Point
from reefgui.base.arrays import Bools, Floats
from reefgui.base.translation import number, tr
from reefgui.models.expression import evaluate
from reefgui.models.model import Model, Values
from reefgui.reports.amounts import duration, rounded, state_heading
from reefgui.reports.bifurcations import kind_name, landmark_at, thresholds
from reefgui.ui.engine import paced
from reefgui.ui.plots.callouts import Caption, Pin
from reefgui.ui.plots.canvas import Span
from reefgui.ui.plots.marks import Band, Line, Mark, Points
from reefgui.ui.theme import not_taken

# In place of a variable on the upright axis. No variable can have this name.
PERIOD = "(period)"
CYCLE_COLOUR = "grazed"
_SPARE_COLOURS = ("predator", "fish", "sand", "sky", "accent")
_MOST_NUMBERED, _MOST_CAPTIONS = 30, 4
_SHAPES = {"hopf": "circle", "fold": "triangle", "transcritical": "diamond"}
_CYCLE_SHAPES = {
    "fold": "square",
    "period-doubling": "cross",
    "torus": "circle",
    "homoclinic": "star",
    "transcritical": "diamond",
}
_SECONDS_BETWEEN_PICTURES = 0.2


def stream_diagrams(model: Model, vary: Vary, params: Values, start: Values) -> Iterator[Diagram | None]:
    return paced(stream_diagram(model, vary, params, start=start), _SECONDS_BETWEEN_PICTURES)


@dataclass(frozen=True, eq=False)
class DiagramPlace:
    """`period` is that of the swings there, if any. Unless it `lasts`, a run must start just beside it."""

    x: float
    y: float
    state: dict[str, float]
    description: str
    period: float | None
    lasts: bool
    unstable_cycle: bool = False


class DiagramPicture:
    """A diagram with the variable or output `shown` upright. `params` are the other parameters.

    With `details` it marks every threshold, tells their kinds apart, and gives the periods of cycles.
    """

    def __init__(self, model: Model, params: Values, diagram: Diagram, shown: str, details: bool = False):
        self._details = details
        self._points = thresholds(diagram, every=details)
        self.model = model
        self.diagram = diagram
        self.shown = shown
        self._params = params
        self._branches = [] if shown == PERIOD else [(b, self._height(b.at, b.values)) for b in diagram.branches]
        self._spots = [self.place_of(point) for point in self._points]
        self._families = [*diagram.cycles, *diagram.unstable_cycles]
        self._colours = _colours(diagram.branches)

    def title_of(self, branch: Branch) -> str:
        return state_heading(self.model, branch.label)

    def _height(self, at: Floats, values: dict[str, Floats]) -> Floats:
        params = {**self._params, self.diagram.parameter: at}
        heights = {**values, **self.model.output_values(params, values)}[self.shown] + np.zeros_like(at)  # type: ignore[arg-type]
        return np.where(np.isfinite(heights), heights, np.nan)

    def place_of(self, point: Point | CyclePoint) -> DiagramPlace:
        if self.shown == PERIOD:
            height = point.period or np.nan
        elif isinstance(point, CyclePoint):
            height = point.high[self.shown]
        else:
            height = self._height(np.array([point.at]), {name: np.array([x]) for name, x in point.state.items()})[0]
        return DiagramPlace(point.at, height, point.state, kind_name(point), point.period, lasts=False)

    def _edges(self, cycles: Envelope) -> list[Floats]:
        return [cycles.period] if self.shown == PERIOD else [cycles.low[self.shown], cycles.high[self.shown]]

    def span(self, *more: Floats) -> Span | None:
        """The upright range that holds the diagram, but for the far tail of a ratio or a period."""
        heights = [y for _, y in self._branches] + [y for each in self._families for y in self._edges(each)]
        values = np.concatenate([[spot.y for spot in self._spots], *heights, *more])
        values = values[np.isfinite(values)]
        if not len(values):
            return None
        low = min(float(values.min()), 0.0 if values.min() < 0.5 * values.max() else np.inf)
        high = float(values.max())
        if self.shown not in self.model.variables and (bulk := float(np.quantile(values, 0.8))) > 0:
            high = min(high, 4 * bulk)
        return low, high + 0.06 * (high - low)

    def marks(self, *, faded: bool = False) -> list[Mark]:
        """For `named_in_place`. `faded` makes it the background to a ramp, without pins and periods."""
        strength = 0.4 if faded else 1.0
        bare = tr("Cycle that goes below zero")
        curves = [
            *(
                Line(each.at, y, "dot", 1.2, colour=CYCLE_COLOUR, opacity=0.7 * strength, label=bare)
                for each in self.diagram.cycles_below_zero
                for y in self._edges(each)
            ),
            *(mark for each in self.diagram.cycles for mark in self._envelope(each, strength)),
            *self._lines(strength),
            *(
                Line(each.at, y, "dash", 1.8, colour=CYCLE_COLOUR, opacity=strength, label=tr("Unstable cycle"))
                for each in self.diagram.unstable_cycles
                for y in self._edges(each)
            ),
        ]
        if faded:
            return curves
        return [*curves, *self._pins(), *(self._captions() if self._details else [])]

    def _envelope(self, cycles: Envelope, strength: float) -> list[Mark]:
        edges = self._edges(cycles)
        label = tr("Stable cycle")
        if len(cycles.at) == 1:
            return [Points(np.repeat(cycles.at, len(edges)), np.ravel(edges), size=6, colour=CYCLE_COLOUR, label=label)]
        if len(edges) == 1:
            return [Line(cycles.at, edges[0], width=2.5, colour=CYCLE_COLOUR, label=label)]
        return [
            Band(cycles.at, *edges, colour=CYCLE_COLOUR, opacity=0.25 * strength, label=tr("Range of a stable cycle")),
            *(Line(cycles.at, y, width=1.3, colour=CYCLE_COLOUR, opacity=strength, name=label) for y in edges),
        ]

    def _lines(self, strength: float) -> list[Mark]:
        weak: list[Mark] = []
        strong: list[Mark] = []
        for branch, y in self._branches:
            stability = np.array(branch.stability)
            name = self.title_of(branch)
            stable = branch.stable[:-1] | branch.stable[1:]
            unstable = ~stable & ((stability[:-1] == "unstable") | (stability[1:] == "unstable"))
            neither = ~stable & ~unstable & (abs(np.diff(branch.at)) > 1e-4 * np.ptp(branch.at))
            if (part := segments_of(branch.at, y, unstable)) is not None:
                export = tr("{state}, unstable").format(state=name)
                weak.append(Line(*part, "dash", 1.4, colour="muted", label=tr("Unstable"), name=export))
            if (part := segments_of(branch.at, y, neither)) is not None:
                weak.append(Line(*part, "dot", 2.0, colour="muted", label=tr("Neutral or unknown")))
            for title, colour, holds in self._guises(branch):
                if (part := segments_of(branch.at, y, stable & holds)) is not None:
                    export = tr("{state}, stable").format(state=title)
                    strong.append(Line(*part, width=3.5, colour=colour, opacity=strength, label=title, name=export))
        return weak + strong

    def _guises(self, branch: Branch) -> list[tuple[str, str, Bools]]:
        """A branch's title and colour, with the segments that they hold for. A model file may name it by outcome."""
        colour = self._colours.get(branch.name, "ink")
        left = np.ones(len(branch.at) - 1, bool)
        guises = []
        if any(state.by_outcome for state in self.model.states if state.name == branch.name):
            values = {**self._params, self.diagram.parameter: branch.at, **branch.values}
            for outcome in self.model.outcomes.values():
                holds = left & np.broadcast_to(evaluate(outcome.when, values), branch.at.shape)[:-1].astype(bool)
                guises.append((state_heading(self.model, outcome.label), outcome.colour or colour, holds))
                left = left & ~holds
        return [*guises, (self.title_of(branch), colour, left)]

    def _pins(self) -> list[Pin]:
        """Filled where something stable is gained or lost, and small and hollow elsewhere. Those come last."""
        pins = []
        for index, (point, spot) in enumerate(zip(self._points, self._spots, strict=True), 1):
            if np.isfinite(spot.y):
                pins.append(self._pin(index, point, spot))
        return sorted(pins, key=lambda pin: not pin.filled)

    def words_at(self, index: int, point: Point | CyclePoint) -> str:
        """What stands beside a threshold: its number, or without details the model file's words for it."""
        words = "" if self._details else landmark_at(self.model, self._params, self.diagram, point)
        return words or (number(index, "d") if point.changes_stability or len(self._spots) <= _MOST_NUMBERED else "")

    def _pin(self, index: int, point: Point | CyclePoint, spot: DiagramPlace) -> Pin:
        matters = point.changes_stability
        of_cycle = isinstance(point, CyclePoint)
        shape = (_CYCLE_SHAPES if of_cycle else _SHAPES)[point.kind] if self._details else "circle"
        text = self.words_at(index, point)
        size = 11 if matters else 8
        colour = CYCLE_COLOUR if of_cycle else "ink"
        return Pin(spot.x, spot.y, shape, size, matters, text, colour=colour, label=kind_name(point), keyed=False)

    def _captions(self) -> list[Caption]:
        """The periods of the widest stable families."""
        captions = []
        widest = sorted(self.diagram.cycles, key=lambda each: each.at[0] - each.at[-1])[:_MOST_CAPTIONS]
        for cycles in [] if self.shown == PERIOD else widest:
            middle = float(cycles.at[[0, -1]].mean())
            shortest = rounded(cycles.period.min())
            longest = duration(self.model, cycles.period.max(), 3)
            if any(
                each.kind == "homoclinic" and each.period == cycles.period.max() for each in self.diagram.cycle_points
            ):
                text = tr("period {time} or more").format(time=duration(self.model, cycles.period.min(), 3))
            elif shortest == rounded(cycles.period.max()):
                text = tr("period {time}").format(time=longest)
            else:
                text = tr("period {shortest} to {time}").format(shortest=shortest, time=longest)
            top = float(np.interp(middle, cycles.at, cycles.high[self.shown]))
            if np.isfinite(top):
                captions.append(Caption(middle, top, text, colour=CYCLE_COLOUR))
        return captions

    def nearest(self, x: float, y: float, reach: tuple[float, float]) -> DiagramPlace | None:
        """What lies within `reach` of (x, y): a bifurcation first, then a branch or a cycle, stable ones first."""
        spots = [(np.hypot((spot.x - x) / reach[0], (spot.y - y) / reach[1]), spot) for spot in self._spots]
        if close := [(gap, spot) for gap, spot in spots if gap < 0.5]:
            return min(close, key=lambda pair: pair[0])[1]
        found: list[tuple[float, DiagramPlace]] = []
        for branch, heights in self._branches:
            gap, position = _closest((branch.at - x) / reach[0], (heights - y) / reach[1])
            if gap < 1:
                place = self._on_branch(branch, heights, position)
                found.append((gap - 0.2 * place.lasts, place))
        for cycles in self._families:
            at = float(np.clip(x, cycles.at[0], cycles.at[-1]))
            edges = [float(np.interp(at, cycles.at, edge)) for edge in self._edges(cycles)]
            height = min(edges, key=lambda edge: abs(edge - y))
            gap = float(np.hypot((at - x) / reach[0], (height - y) / reach[1]))
            if gap < 1 or (cycles.stable and at == x and edges[0] <= y <= edges[-1]):
                state = dict(zip(self.model.variables, cycles.states[abs(cycles.at - at).argmin()], strict=True))
                period = float(np.interp(at, cycles.at, cycles.period))
                if cycles.stable:
                    text = tr("Stable cycle with a period of {time}")
                else:
                    text = tr("Unstable cycle with a period of {time}")
                text = text.format(time=duration(self.model, period, 3))
                place = DiagramPlace(at, height, state, text, period, lasts=False, unstable_cycle=not cycles.stable)
                found.append((min(gap, 1.0), place))
        return min(found, key=lambda pair: pair[0])[1] if found else None

    def _on_branch(self, branch: Branch, heights: Floats, position: float) -> DiagramPlace:
        def there(values: Floats) -> float:
            return float(np.interp(position, np.arange(len(values)), values))

        stable = bool(branch.stable[int(position) : int(position) + 2].any())
        text = (tr("{state}, stable") if stable else tr("{state}, not stable")).format(state=self.title_of(branch))
        state = {name: there(values) for name, values in branch.values.items()}
        return DiagramPlace(there(branch.at), there(heights), state, text, None, stable)


def _colours(branches: list[Branch]) -> dict[str, str]:
    """A state keeps the model file's colour; the others that are ever stable take spare ones."""
    colours = {branch.name: branch.colour for branch in branches if branch.colour and branch.stable.any()}
    spare = not_taken(_SPARE_COLOURS, colours.values())
    others = dict.fromkeys(branch.name for branch in branches if branch.stable.any() and branch.name not in colours)
    return colours | {name: spare[index % len(spare)] for index, name in enumerate(others)}


def segments_of(x: Floats, y: Floats, segments: np.ndarray) -> tuple[Floats, Floats] | None:
    """The chosen segments of a line, with NaN between those that do not join."""
    runs = np.flatnonzero(np.diff(segments, prepend=False, append=False)).reshape(-1, 2).tolist()
    if not runs or not np.isfinite(y).any():
        return None
    across, up = (np.concatenate([np.append(each[a : b + 1], np.nan) for a, b in runs])[:-1] for each in (x, y))
    return across, up


def _closest(x: Floats, y: Floats) -> tuple[float, float]:
    """The distance from the origin to a line of points, and where along the line it is least."""
    dx = np.diff(x)
    dy = np.diff(y)
    with np.errstate(all="ignore"):
        shares = np.clip(np.nan_to_num(-(x[:-1] * dx + y[:-1] * dy) / (dx**2 + dy**2)), 0, 1)
        gaps = np.nan_to_num(np.hypot(x[:-1] + shares * dx, y[:-1] + shares * dy), nan=np.inf)
    if not len(gaps):
        return np.inf, 0.0
    index = int(gaps.argmin())
    return float(gaps[index]), index + float(shares[index])
