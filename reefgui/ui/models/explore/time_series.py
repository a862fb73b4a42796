"""Every variable against time, with the events, and in a live run what follows if nothing changes."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from PySide6.QtCore import QRectF

from reefgui.base.arrays import Floats
from reefgui.base.translation import tr
from reefgui.base.valued import Valued
from reefgui.models.model import Model
from reefgui.models.timed_events import Change
from reefgui.project.live_frames import Frame, Jolt
from reefgui.project.snapshot import Snapshot
from reefgui.reports.amounts import amount, capitalised, duration, rounded
from reefgui.solvers.run import Run
from reefgui.ui.icons import paint_icon
from reefgui.ui.models.marks import amounts_span, series_line, span_with
from reefgui.ui.models.scenarios.events import event_marks
from reefgui.ui.plots.canvas import Canvas, Span
from reefgui.ui.plots.growing import Tail
from reefgui.ui.plots.marks import Area, Line, Mark, Points, Rule, Text
from reefgui.ui.plots.plot import Plot
from reefgui.ui.plots.ticks import round_ticks
from reefgui.ui.text import ShareTitle, amounts_title, time_title
from reefgui.ui.theme import series_colour

# As shares of the main plot's height: a strip, the gap above it, and the room for the events' icons.
_STRIP, _STRIP_GAP, _HEADROOM = 0.27, 0.06, 0.14
_USUAL_COVERS = (0.0, 0.8)
_MOST_STRIPS = 2
_MOST_ICONS = 40
# With more lines than this, colours repeat, and dashes must tell them apart.
_MOST_PLAIN = 6
_MOST_IN_CURSOR = 8


def main_series(model: Model) -> list[str]:
    """The variables and the outputs that are covers like them. Amounts beside covers get a strip, if they are few."""
    names = [*model.variables, *(name for name, output in model.outputs.items() if output.cover)]
    if len(model.surfaces) > 1:
        names = list(model.variables)
    return [name for name in names if name not in _beside_covers(model)]


def _beside_covers(model: Model) -> list[str]:
    others = [name for name in model.variables if name not in model.covers]
    return others if model.covers and len(others) < _MOST_STRIPS else []


@dataclass(frozen=True)
class _Strip:
    """A band under the plot, from `bottom` to `top`, that shows one quantity on its own scale `span`."""

    title: str
    span: Span
    bottom: float
    top: float

    def heights(self, values: Any) -> Floats:
        low, high = self.span
        share = (np.asarray(values, float) - low) / (high - low)
        return self.bottom + (0.06 + 0.88 * share.clip(0, 1)) * (self.top - self.bottom)

    def ground(self, times: Span) -> Mark:
        left, right = times
        return Area([left, right, right, left], [self.bottom, self.bottom, self.top, self.top], colour="shade")

    def line(self, t: Floats, values: Floats, colour: str, style: str = "solid", named: bool = True) -> Mark:
        label = self.title if named else ""
        return _StripLine(t, self.heights(values), style, 1.8, values, colour=colour, label=label, name=self.title)

    def reading(self, time: float, value: float, colour: str) -> Mark:
        """A strip has no scale, so its last value is written out, on the side of the line that has more room."""
        height = float(self.heights(value))
        below = height > (self.bottom + self.top) / 2
        return Text(time, height, rounded(value), (-0.1, 0.0 if below else 1.0), colour=colour)


@dataclass(frozen=True, eq=False)
class _StripLine(Line):
    """Its data are the true `values`, not the heights at which they are drawn."""

    values: Any = ()

    def columns(self) -> dict[str, Any]:
        return {"x": self.x, "y": self.values}


@dataclass(frozen=True, eq=False)
class JoltMarks(Mark):
    """A dashed line for each, under its icon."""

    jolts: Sequence[Jolt]
    floor: float

    def paint(self, canvas: Canvas) -> None:
        side = 15 * canvas.theme.scale
        top = canvas.area.top()
        bottom = canvas.point(0, self.floor).y()
        pen = canvas.pen("muted", 1, "dash", 1.0 if len(self.jolts) <= _MOST_ICONS else 0.3)
        free_from = -np.inf
        for jolt in self.jolts:
            across = canvas.point(jolt.time, 0).x()
            canvas.polyline(np.array([across, across]), np.array([top + side + 2, bottom]), pen)
            if across >= free_from and len(self.jolts) <= _MOST_ICONS:
                box = QRectF(max(canvas.area.left(), across - side / 2), top + 1, side, side)
                paint_icon(canvas.painter, jolt.icon, canvas.theme.colour("ink").name(), box)
                canvas.taken.append(box)
                free_from = across + 0.8 * side


@dataclass(frozen=True, eq=False)
class _Now(Mark):
    """An upright line at the present, up to `top`."""

    time: float
    top: float

    def paint(self, canvas: Canvas) -> None:
        Line([self.time] * 2, [canvas.y_span[0], self.top], width=1, colour="accent").paint(canvas)


class TimeSeries(Plot):
    def __init__(self) -> None:
        super().__init__(tr("Time series"))
        self._run: Run | None = None
        self._names: list[str] = []
        self._strips: dict[str, _Strip] = {}
        self._ceiling = 1.0
        self._frame_key: object = None
        self._still: list[Mark] = []

    def show_snapshot(self, snapshot: Snapshot, names: list[str]) -> None:
        """The whole run, before Play."""
        setup = snapshot.setup
        model = setup.model
        run = snapshot.run
        until = max(each.until for each in (setup, *snapshot.pins))
        changed = next((event.parameter for event in setup.events if isinstance(event, Change)), None)
        course = run.problem.timeline.changing_params(run.t).get(changed or "")
        runs = [run, *snapshot.pinned_runs]
        self._frame_key = None
        self._lay_out(model, names, (0.0, until), runs, {changed: course} if changed and course is not None else {})
        marks = [strip.ground((0.0, until)) for strip in self._strips.values()]
        # A change of a parameter shows in its strip.
        marks += event_marks(model, [event for event in setup.events if not _is_change_of(event, changed)], until)
        marks += self._pinned(snapshot)
        marks += [_series(model, name, run, plain=len(names) <= _MOST_PLAIN) for name in names]
        for name, strip in self._strips.items():
            values = run[name] if course is None or name != changed else course
            colour = self._colour(model, name)
            marks += [strip.line(run.t, values, colour), strip.reading(until, values[-1], colour)]
        self._run = run
        self.set_marks([*marks, *self._zeros(run)])

    def show_frame(self, frame: Frame, names: list[str]) -> None:
        """The run up to now, and dotted beyond."""
        past = frame.past
        ahead = frame.ahead
        model = past.problem.model
        courses = {frame.steered: frame.course[1]} if frame.steered else {}
        self._lay_out(model, names, frame.window, [past, ahead], courses, headroom=_HEADROOM)
        lines = [
            Tail(
                past.t,
                past[name],
                "solid",
                2.2,
                frame.settled,
                colour=series_colour(model, name),
                name=model.series[name].label,
            )
            for name in names
        ]
        key = (frame.window, frame.jolts, self._strips, self.spans, names, frame.settled_key)
        if key != self._frame_key:
            self._frame_key = key
            grounds = [strip.ground(frame.window) for strip in self._strips.values()]
            self._still = [*grounds, JoltMarks(frame.jolts, self.spans[1][0]), *(line.head() for line in lines)]
        later = frame.later
        moving: list[Mark] = [_Now(frame.time, self._ceiling), *lines]
        for name in names:
            colour = series_colour(model, name)
            label = model.series[name].label
            t = np.append(frame.time, ahead.t[later])
            values = np.append(past[name][-1], ahead[name][later])
            moving.append(Line(t, values, "dot", 1.8, colour=colour, label=label, name=_foreseen(label)))
            moving.append(Points(frame.time, past[name][-1], size=8, colour=colour))
        for name, strip in self._strips.items():
            colour = self._colour(model, name)
            if name == frame.steered:
                t, values = frame.course
                t_ahead = np.append(frame.time, ahead.t[later])
                foreseen = frame.onward.timeline.changing_params(t_ahead).get(name, np.full(len(t_ahead), values[-1]))
            else:
                t = past.t
                values = past[name]
                t_ahead = ahead.t[later]
                foreseen = ahead[name][later]
            moving.append(strip.line(t, values, colour, named=False))
            moving.append(strip.line(t_ahead, foreseen, colour, "dot"))
            moving.append(strip.reading(frame.time, values[-1], colour))
        if len(later):
            hint = tr("If nothing changes, without noise") if frame.noisy else tr("If nothing changes")
            moving.append(Text(frame.window[1], self.spans[1][1], hint, (1.0, 0.0), colour="muted"))
        self._run = past
        self.set_marks(self._still, moving)

    def _lay_out(
        self,
        model: Model,
        names: list[str],
        times: Span,
        runs: list[Run],
        courses: dict[str, Floats],
        headroom: float = 0.0,
    ) -> None:
        """Sets the axes, with room below for the strips. `courses` are those of parameters."""
        self._names = names
        values = _values(runs, names)
        only_covers = all(model.series[name].cover for name in names)
        low, high = span_with(_USUAL_COVERS, values) if only_covers else amounts_span(model, names, values)
        spans = {
            name: amounts_span(model, [name], _values(runs, [name])) for name in _beside_covers(model) if len(names) > 1
        }
        for name, course in courses.items():
            spans[name] = span_with((model.parameters[name].min, model.parameters[name].max), course)
        self._ceiling = high
        height = high - low
        floor = low
        self._strips = {}
        for name, span in spans.items():
            top = floor - _STRIP_GAP * height
            floor = top - _STRIP * height
            title = (model.parameters.get(name) or model.series[name]).label
            self._strips[name] = _Strip(title, span, floor, top)
        title = amounts_title(model, names)
        self.set_axes(time_title(model), times, title, (floor, high + headroom * height), padding=0.012)
        ticks = round_ticks((low, high), 5, per_cent=isinstance(title, ShareTitle))
        own_ticks = [(value, Valued(text, value)) for value, text in ticks]
        self.set_ticks("left", own_ticks if spans or headroom else None)

    def _colour(self, model: Model, name: str) -> str:
        return series_colour(model, name) if name in model.series else "accent"

    def _pinned(self, snapshot: Snapshot) -> list[Mark]:
        model = snapshot.setup.model
        marks: list[Mark] = [
            replace(
                series_line(model, name, run.t, run[name], opacity=0.35, keyed=False),
                name=tr("{series}, pin {number}").format(series=model.series[name].label, number=number),
            )
            for number, run in enumerate(snapshot.pinned_runs, 1)
            for name in self._names
        ]
        if marks:
            marks.append(Line([], [], opacity=0.35, label=tr("Pinned runs, paler")))
        return marks

    def _zeros(self, run: Run) -> list[Mark]:
        model = run.problem.model
        marks: list[Mark] = []
        for name, time in run.reached_zero.items():
            event = capitalised(model.variables[name].zero_label)
            label = tr("{event} after {time}").format(event=event, time=duration(model, time, 3))
            marks.append(Points(time, 0.0, "cross", 11, colour=series_colour(model, name), label=label))
        return marks

    def show_cursor(self, index: int | None) -> None:
        run = self._run
        if index is None or run is None:
            self.set_overlay([])
            return
        model = run.problem.model
        time = run.t[index]
        lines: list[str] = [duration(model, time, 3)]
        for name in self._names[:_MOST_IN_CURSOR]:
            lines.append(f"{model.series[name].label} {amount(model.series[name], run[name][index])}")
        (left, right), (_, top) = self.spans
        anchor = (1.05 if time > (left + right) / 2 else -0.05, 0.0)
        dots = [Points(time, run[name][index], size=8, colour=series_colour(model, name)) for name in self._names]
        self.set_overlay(
            [Rule(x=time, style="solid", colour="muted"), *dots, Text(time, top, "\n".join(lines), anchor, True)]
        )


@dataclass(frozen=True, eq=False)
class _NamedLine(Line):
    """Solid on screen, where its name stands beside it, and in its own style in print, which has a legend."""

    def paint(self, canvas: Canvas) -> None:
        Line.paint(self if canvas.fine else replace(self, style="solid"), canvas)


def _series(model: Model, name: str, run: Run, plain: bool) -> Line:
    line = series_line(model, name, run.t, run[name])
    return _NamedLine(**vars(line)) if plain else line


def _foreseen(label: str) -> str:
    return tr("{series}, if nothing changes").format(series=label)


def _is_change_of(event: object, parameter: str | None) -> bool:
    return isinstance(event, Change) and event.parameter == parameter


def _values(runs: list[Run], names: list[str]) -> Floats:
    """The last sample of a run that blows up would flatten all the others."""
    counts = [len(run.t) - 1 if run.failure and len(run.t) > 1 else len(run.t) for run in runs]
    return np.concatenate([run[name][:count] for run, count in zip(runs, counts, strict=True) for name in names])
