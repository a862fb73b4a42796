"""The phase plane: basins, equilibria and the run, and under Details the flow. One variable shows its rate instead."""

import functools
from collections.abc import Sequence

import numpy as np

from reefgui.analysis.steady.portrait import portrait
from reefgui.analysis.steady.search_range import guessed
from reefgui.base.arrays import Floats
from reefgui.base.translation import tr
from reefgui.models.expression import evaluate
from reefgui.models.model import Model
from reefgui.project.live_frames import Frame
from reefgui.project.snapshot import Snapshot
from reefgui.reports.amounts import rounded
from reefgui.solvers.run import Run
from reefgui.ui.models.explore.basin_marks import BasinName, BasinShading
from reefgui.ui.models.marks import equilibrium_points, span_with
from reefgui.ui.plots.canvas import Span
from reefgui.ui.plots.growing import Tail
from reefgui.ui.plots.marks import Area, Arrows, Line, Mark, Points, Rule, Text
from reefgui.ui.plots.plot import Plot
from reefgui.ui.text import axis_title
from reefgui.ui.theme import series_colour, series_style, state_colour


def usual_axes(model: Model) -> tuple[str, str]:
    """Coral goes up the plane wherever a surface has it beside one other cover. Otherwise the first two variables."""
    names = model.variable_names
    pairs = (surface.covers for surface in model.surfaces if len(surface.covers) == 2)
    first, second = next(pairs, (names * 2)[:2])
    return (second, first) if model.variables[first].colour == "coral" and model.surfaces else (first, second)


class PhasePlane(Plot):
    """`flow_note` says what the arrows leave out, if there are any."""

    def __init__(self) -> None:
        super().__init__(tr("Phase plane"))
        self.axes: Sequence[str] = ()
        self.flow_note = ""
        self._backdrop_key: object = None
        self._backdrop: list[Mark] = []
        self._states: list[Mark] = []
        self._run: list[Mark] = []
        # The older part of a live run.
        self._settled: list[Mark] = []
        self._settled_key: object = None
        self._path = np.empty((2, 0))
        # With what lies ahead, and thinned.
        self._whole_path = self._path
        self._shading = BasinShading()
        self._loops: list[Mark] = []
        self._details = False

    def show_snapshot(self, snapshot: Snapshot, axes: Sequence[str], details: bool) -> None:
        """The whole run, before Play."""
        self._settled = []
        self._settled_key = None
        self._prepare(snapshot, axes, details)
        x, y = self._path
        self._whole_path = _thinned(self._path)
        self._run = [
            Line(x, y, width=2.4, colour="accent", label=tr("This run"), keyed=False),
            *_here(x[0], y[0], tr("Start")),
        ]
        self._draw()

    def show_frame(self, snapshot: Snapshot, frame: Frame, axes: Sequence[str], details: bool) -> None:
        """The run up to now, broken where a shock moved it, and dotted beyond."""
        self._prepare(snapshot, axes, details)
        x, y = self._path
        later = self._path_of(frame.ahead)[:, frame.later]
        ahead = np.column_stack([self._path[:, -1], later])
        self._whole_path = np.hstack([_thinned(self._path), _thinned(ahead)])
        jumps = np.searchsorted(frame.past.t, [jolt.time for jolt in frame.jolts])
        jumps = np.unique(jumps[(jumps > 0) & (jumps < len(x))])
        pieces = np.insert(self._path, jumps, np.nan, axis=1)
        gaps = np.full((2, len(jumps)), np.nan)
        leaps = np.stack([self._path[:, jumps - 1], self._path[:, jumps], gaps], axis=-1).reshape(2, -1)
        first = frame.settled + int((jumps <= frame.settled).sum())
        path = Tail(pieces[0], pieces[1], "solid", 2.4, first, colour="accent", label=tr("This run"), keyed=False)
        key = (frame.window, len(jumps), list(axes), frame.settled_key)
        if key != self._settled_key:
            self._settled_key = key
            shocks = Line(leaps[0], leaps[1], "dash", 1.2, colour="muted", label=tr("Shock"), keyed=False)
            self._settled = [shocks, path.head()]
        self._run = [
            path,
            # From its far end, so that the dots keep still while the run moves through them.
            Line(
                ahead[0, ::-1], ahead[1, ::-1], "dot", 1.8, colour="accent", label=tr("If nothing changes"), keyed=False
            ),
            *_here(x[-1], y[-1], tr("Now")),
        ]
        self._draw()

    def show_until_now(self, snapshot: Snapshot, axes: Sequence[str], notes: Sequence[Mark]) -> None:
        """A run that has got so far, with nothing of what follows."""
        self._prepare(snapshot, axes, details=False)
        x, y = self._path
        self._whole_path = _thinned(self._path)
        path = Line(x, y, width=2.0, colour="accent", label=tr("This run"), keyed=False)
        self._run = [path, *notes, Points(x[-1], y[-1], size=13, colour="accent")]
        self._draw()

    def shade(self, shading: BasinShading) -> None:
        """Put basins behind the flow."""
        self._shading = shading
        if self.marks:
            self._draw()

    def show_loops(self, loops: list[Mark]) -> None:
        """Put unstable cycles behind the run."""
        changed = bool(loops or self._loops)
        self._loops = loops
        if changed and self.marks:
            self._draw()

    def show_cursor(self, index: int | None) -> None:
        x, y = self._path
        self.set_overlay([] if index is None else [Points(x[index], y[index], filled=False, colour="accent")])

    def sample_near(self, x: float, y: float) -> int | None:
        """The sample of the run under the pointer, if there is one."""
        sizes = np.diff(self.spans)
        distances = np.nan_to_num(np.hypot(*((self._path - [[x], [y]]) / sizes)), nan=np.inf)
        return int(distances.argmin()) if len(distances) and distances.min() < 0.03 else None

    def _draw(self) -> None:
        shading = self._shading
        orbits = shading.orbits if self._details else ()
        sizes = np.diff(self.spans).ravel()
        words = [_name(name, name.clear_of(self._whole_path, sizes), self._details) for name in shading.names]
        still = [
            *shading.under,
            *self._backdrop,
            *orbits,
            *shading.over,
            *self._loops,
            *self._settled,
            *self._states,
            *words,
        ]
        self.set_marks(still, self._run)

    def _prepare(self, snapshot: Snapshot, axes: Sequence[str], details: bool) -> None:
        """Work out what lies behind the run, unless it is as before."""
        self.axes = axes
        self._details = details
        self._path = self._path_of(snapshot.run)
        spans = [self._span(snapshot, name) for name in axes]
        # A live run's frames differ only in the run.
        key = (snapshot.fate or snapshot.setup, snapshot.pinned_runs, list(axes), spans, details)
        if key == self._backdrop_key:
            return
        self._backdrop_key = key
        self.flow_note = ""
        self._backdrop = self._plane(snapshot, spans) if len(axes) == 2 else self._line(snapshot, spans[0])
        for number, run in enumerate(snapshot.pinned_runs, 1):
            x, y = self._path_of(run)
            self._backdrop.append(Line(x, y, width=1.5, colour="muted", label=tr("Pinned run")))
            self._backdrop.append(Text(x[0], y[0], str(number), colour="muted", backed=True))
        self._states = self._equilibria(snapshot)

    def _equilibria(self, snapshot: Snapshot) -> list[Mark]:
        # A state has no place along a variable that only accumulates.
        placed = [each for each in snapshot.equilibria or () if not np.isnan([each.state[n] for n in self.axes]).any()]
        if self._details:
            return equilibrium_points(placed, self.axes)
        marks: list[Mark] = []
        for each in placed:
            x, y = [*(each.state[name] for name in self.axes), 0.0][:2]
            if each.stable:
                marks.append(Points(x, y, size=13, colour=state_colour(each.kind), label=each.label, keyed=False))
            elif all(each.state.values()):
                marks.append(Points(x, y, size=9, filled=False, label=each.label, keyed=False))
        return marks

    def _path_of(self, run: Run) -> Floats:
        if len(self.axes) == 2:
            return np.array([run[name] for name in self.axes])
        values = run[self.axes[0]]
        # A noisy path has no slope.
        smooth = len(values) > 2 and run.seed is None
        with np.errstate(all="ignore"):
            return np.array([values, np.gradient(values, run.t) if smooth else np.zeros_like(values)])

    def _span(self, snapshot: Snapshot, name: str) -> Span:
        model = snapshot.setup.model
        runs = [run[name] for run in (snapshot.run, *snapshot.pinned_runs) if not run.failure]
        points = np.array([snapshot.setup.start[name], *(each.state[name] for each in snapshot.equilibria or ())])
        if not snapshot.fate:
            return span_with(model.plot_range(name, snapshot.final_params), points, *runs)
        low, high = snapshot.fate.landscape.shown_range(name)
        if guessed(model).any():
            # A search without bounds also finds far states that no run comes near.
            points = points[abs(points - (low + high) / 2) < 1.5 * (high - low)]
        return span_with((low, high), points, *runs)

    def _plane(self, snapshot: Snapshot, spans: list[Span]) -> list[Mark]:
        model = snapshot.setup.model
        x_title, y_title = (axis_title(model.variables[name]) for name in self.axes)
        self.set_axes(x_title, spans[0], y_title, spans[1], padding=0.025)
        shares_a_surface = any(set(self.axes) <= set(surface.covers) for surface in model.surfaces)
        edge = [Line([0, 1], [1, 0], width=1, colour="faint")] if shares_a_surface else []
        if not self._details or _is_forced(snapshot):
            return [*edge]
        flow = self._flow(snapshot, [(0.0, 1.0)] * 2 if shares_a_surface else spans)
        if not shares_a_surface:
            return flow
        # Beyond 100 % cover the flow has no meaning.
        beyond = Area([0, 1.01, 1.01], [1.01, 0, 1.01], colour="paper")
        return [*flow, beyond, *edge]

    def _flow(self, snapshot: Snapshot, spans: list[Span]) -> list[Mark]:
        model = snapshot.setup.model
        run = snapshot.run
        end = snapshot.setup.start if run.failure else {name: values[-1] for name, values in run.values.items()}
        drawn = portrait(model, snapshot.final_params, end, self.axes, spans)
        delayed = any(model.delay_values(snapshot.final_params))
        flow = tr("Flow without delay") if delayed else tr("Flow")
        if drawn.fixed:
            # What is left of a variable that dies out is no value worth reading.
            shown = {name: v * (abs(v) > 1e-6 * np.ptp(self._span(snapshot, name))) for name, v in drawn.fixed.items()}
            slices = ", ".join(f"{model.variables[name].symbol} = {rounded(v, 2)}" for name, v in shown.items())
            flow = (tr("Flow without delay, at {slice}") if delayed else tr("Flow, at {slice}")).format(slice=slices)
        if delayed or drawn.fixed:
            self.flow_note = flow
        marks: list[Mark] = [Arrows(*drawn.flow, colour="faint", label=flow, keyed=False)]
        for name, (x, y) in drawn.nullclines.items():
            label = tr("{variable} steady").format(variable=model.variables[name].label)
            marks.append(Line(x, y, series_style(model, name), 1.5, colour=series_colour(model, name), label=label))
        return marks

    def _line(self, snapshot: Snapshot, span: Span) -> list[Mark]:
        model = snapshot.setup.model
        (name,) = self.axes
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


# The same Text each time, so that the picture behind the run can be kept.
_name = functools.lru_cache(maxsize=32)(BasinName.text)


def _thinned(path: Floats) -> Floats:
    return path[:, :: 1 + path.shape[1] // 150]


def _here(x: float, y: float, word: str) -> list[Mark]:
    return [
        Points(x, y, size=24, colour="accent", opacity=0.2),
        Points(x, y, size=13, colour="accent", label=word, keyed=False),
        Text(x, y, word, (-0.2, 1.45), colour="accent", bold=True),
    ]


def _is_forced(snapshot: Snapshot) -> bool:
    return snapshot.fate.landscape.period != 0 if snapshot.fate else snapshot.setup.model.depends_on_time
