"""The phase plane: flow, nullclines, equilibria and runs. A model of one variable shows its rate instead."""

from collections.abc import Sequence

import numpy as np

from reefgui.analysis.steady.portrait import Portrait, portrait
from reefgui.analysis.steady.search_range import guessed
from reefgui.base.arrays import Floats
from reefgui.base.translation import tr
from reefgui.models.expression import evaluate
from reefgui.project.snapshot import Snapshot
from reefgui.solvers.run import Run
from reefgui.ui.models.explore.basin_marks import BasinShading
from reefgui.ui.models.marks import beyond_the_reef, equilibrium_points, span_with
from reefgui.ui.plots.canvas import Span
from reefgui.ui.plots.marks import Arrows, Line, Mark, Points, Rule, Text
from reefgui.ui.plots.plot import Plot
from reefgui.ui.text import axis_title, rounded
from reefgui.ui.theme import series_colour, series_style


class PhasePlane(Plot):
    def __init__(self) -> None:
        super().__init__(tr("Phase plane"))
        self.axes: Sequence[str] = ()
        self._backdrop: list[Mark] = []
        self._foreground: list[Mark] = []
        self._path = np.empty((2, 0))
        self._count = 0
        self._shading = BasinShading()
        self._loops: list[Mark] = []

    def prepare(self, snapshot: Snapshot, axes: Sequence[str]) -> None:
        """Work out all that stays the same while the run unfolds."""
        self.axes = axes
        self._path = self._path_of(snapshot.run)
        self._backdrop = self._plane(snapshot) if len(axes) == 2 else self._line(snapshot)
        for number, run in enumerate(snapshot.pinned_runs, 1):
            x, y = self._path_of(run)
            self._backdrop.append(Line(x, y, width=1.5, colour="muted", label=tr("Pinned run")))
            self._backdrop.append(Text(x[0], y[0], str(number), colour="muted", backed=True))
        x, y = self._path[:, :1]
        start = Points(x, y, "star", 13, colour="accent", label=tr("Start"))
        # A state has no place along a variable that only accumulates.
        placed = [each for each in snapshot.equilibria or () if not np.isnan([each.state[n] for n in axes]).any()]
        self._foreground = [*equilibrium_points(placed, axes), start]

    def unfold(self, count: int) -> None:
        """Show the first `count` samples of the run."""
        self._count = count
        x, y = self._path[:, :count]
        run = Line(x, y, width=2.4, colour="accent", label=tr("This run"))
        under, over, words = self._shading.under, self._shading.over, self._shading.words
        self.set_marks([*under, *self._backdrop, *over, *self._loops, run, *self._foreground, *words])

    def shade(self, shading: BasinShading) -> None:
        """Put basins behind the flow."""
        self._shading = shading
        if self.marks:
            self.unfold(self._count)

    def show_loops(self, loops: list[Mark]) -> None:
        """Put unstable cycles behind the run."""
        changed, self._loops = bool(loops or self._loops), loops
        if changed and self.marks:
            self.unfold(self._count)

    def show_cursor(self, index: int | None) -> None:
        x, y = self._path
        self.set_overlay([] if index is None else [Points(x[index], y[index], filled=False, colour="accent")])

    def sample_near(self, x: float, y: float) -> int | None:
        """The sample of the run under the pointer, if there is one."""
        sizes = np.diff(self.spans)
        distances = np.nan_to_num(np.hypot(*((self._path - [[x], [y]]) / sizes)), nan=np.inf)
        return int(distances.argmin()) if len(distances) and distances.min() < 0.03 else None

    def _path_of(self, run: Run) -> Floats:
        if len(self.axes) == 2:
            return np.array([run[name] for name in self.axes])
        values = run[self.axes[0]]
        # A noisy path has no slope.
        smooth = len(values) > 2 and run.seed is None
        with np.errstate(all="ignore"):
            return np.array([values, np.gradient(values, run.t) if smooth else np.zeros_like(values)])

    def _span(self, snapshot: Snapshot, name: str) -> Span:
        runs = [run[name] for run in (snapshot.run, *snapshot.pinned_runs) if not run.failure]
        points = np.array([snapshot.setup.start[name], *(each.state[name] for each in snapshot.equilibria or ())])
        model, params = snapshot.setup.model, snapshot.final_params
        if not snapshot.fate:
            return span_with(model.plot_range(name, params), points, *runs)
        low, high = snapshot.fate.landscape.shown_range(name)
        # A search without bounds also finds far states that no run comes near.
        return span_with(
            (low, high),
            points[abs(points - (low + high) / 2) < 1.5 * (high - low)] if guessed(model).any() else points,
            *runs,
        )

    def _plane(self, snapshot: Snapshot) -> list[Mark]:
        model, run = snapshot.setup.model, snapshot.run
        spans = [self._span(snapshot, name) for name in self.axes]
        x_title, y_title = (axis_title(model.variables[name]) for name in self.axes)
        self.set_axes(x_title, spans[0], y_title, spans[1], padding=0.03)
        outside = beyond_the_reef(model, self.axes)
        if _is_forced(snapshot):
            return outside
        end = snapshot.setup.start if run.failure else {name: values[-1] for name, values in run.values.items()}
        # Outside the triangle the flow has no meaning.
        drawn = portrait(model, snapshot.final_params, end, self.axes, [(0.0, 1.0)] * 2 if outside else spans)
        return [*outside[1:], *self._flow_marks(snapshot, drawn), *outside[:1]]

    def _flow_marks(self, snapshot: Snapshot, drawn: Portrait) -> list[Mark]:
        model = snapshot.setup.model
        delayed = any(model.delay_values(snapshot.final_params))
        flow = tr("Flow without delay") if delayed else tr("Flow")
        if drawn.fixed:
            # What is left of a variable that dies out is no value worth reading.
            shown = {name: v * (abs(v) > 1e-6 * np.ptp(self._span(snapshot, name))) for name, v in drawn.fixed.items()}
            slices = ", ".join(f"{model.variables[name].symbol} = {rounded(v, 2)}" for name, v in shown.items())
            flow = (tr("Flow without delay, at {slice}") if delayed else tr("Flow, at {slice}")).format(slice=slices)
        marks: list[Mark] = [Arrows(*drawn.flow, colour="faint", label=flow)]
        for name, (x, y) in drawn.nullclines.items():
            label = tr("{variable} steady").format(variable=model.variables[name].label)
            marks.append(Line(x, y, series_style(model, name), 1.5, colour=series_colour(model, name), label=label))
        return marks

    def _line(self, snapshot: Snapshot) -> list[Mark]:
        model, (name,) = snapshot.setup.model, self.axes
        span = self._span(snapshot, name)
        x = np.linspace(*span, 400)
        rate = evaluate(model.resting_rates[0], {**snapshot.final_params, name: x, "t": 0.0}) + 0 * x
        # The far ends of the curve would flatten the part that the run visits.
        shown = np.append(self._path[1] if not snapshot.run.failure else [], rate[abs(rate) <= np.nanmedian(abs(rate))])
        reach = 1.2 * float(np.max(abs(shown[np.isfinite(shown)]), initial=0.0)) or 1.0
        y_title = tr("Rate of change of {name}").format(name=model.variables[name].symbol)
        self.set_axes(axis_title(model.variables[name]), span, y_title, (-reach, reach))
        label = tr("Rate without delay") if model.delays else tr("Rate")
        curve = [] if _is_forced(snapshot) else [Line(x, rate, "dash", 1.5, colour="muted", label=label)]
        return [Rule(y=0.0, style="solid", colour="faint"), *curve]


def _is_forced(snapshot: Snapshot) -> bool:
    return snapshot.fate.landscape.period != 0 if snapshot.fate else snapshot.setup.model.depends_on_time
