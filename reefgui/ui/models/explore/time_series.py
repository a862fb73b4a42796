"""Every variable against time."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from reefgui.base.translation import tr
from reefgui.models.model import Model
from reefgui.project.snapshot import Snapshot
from reefgui.ui.models.marks import amounts_span, series_line
from reefgui.ui.models.scenarios.events import event_marks
from reefgui.ui.plots.canvas import Span
from reefgui.ui.plots.marks import Line, Mark, Points, Rule, Text
from reefgui.ui.plots.plot import Plot
from reefgui.ui.text import amount, amounts_title, capitalised, duration, time_title
from reefgui.ui.theme import series_colour


def main_series(model: Model) -> list[str]:
    """The variables, and the outputs that are covers like them."""
    return [*model.variables, *(name for name, output in model.outputs.items() if output.cover)]


class TimeSeries(Plot):
    def __init__(self) -> None:
        super().__init__(tr("Time series"))
        self._snapshot: Snapshot | None = None
        self._names: list[str] = []
        self._pinned: list[Mark] = []
        self._events: Sequence[Mark] = ()

    def prepare(self, snapshot: Snapshot, names: list[str]) -> None:
        model = snapshot.setup.model
        self._snapshot, self._names = snapshot, names
        until = max(setup.until for setup in (snapshot.setup, *snapshot.pins))
        self.set_axes(time_title(model), (0.0, until), amounts_title(model, names), self._y_span(snapshot))
        self._events = event_marks(model, snapshot.setup.events, until)
        self._pinned = [
            replace(
                series_line(model, name, run.t, run[name], opacity=0.35, keyed=False),
                name=tr("{series}, pin {number}").format(series=model.series[name].label, number=number),
            )
            for number, run in enumerate(snapshot.pinned_runs, 1)
            for name in names
        ]
        if self._pinned:
            self._pinned.append(Line([], [], opacity=0.35, label=tr("Pinned runs, paler")))

    def _y_span(self, snapshot: Snapshot) -> Span:
        # The last samples of a run that blows up would flatten all the others.
        runs = [
            (run, len(run.t) - bool(run.failure and len(run.t) > 1)) for run in (snapshot.run, *snapshot.pinned_runs)
        ]
        values = np.concatenate([run[name][:count] for run, count in runs for name in self._names])
        return amounts_span(snapshot.setup.model, self._names, values)

    def unfold(self, count: int) -> None:
        if self._snapshot is None:
            return
        model, run = self._snapshot.setup.model, self._snapshot.run
        marks = [
            *self._events,
            *self._pinned,
            *(series_line(model, name, run.t[:count], run[name][:count]) for name in self._names),
        ]
        for name, time in run.reached_zero.items():
            if count and time <= run.t[count - 1]:
                label = tr("{event} after {time}").format(
                    event=capitalised(model.variables[name].zero_label), time=duration(model, time, 3)
                )
                marks.append(Points(time, 0.0, "cross", 11, colour=series_colour(model, name), label=label))
        self.set_marks(marks)

    def show_cursor(self, index: int | None) -> None:
        if index is None or self._snapshot is None:
            self.set_overlay([])
            return
        model, run = self._snapshot.setup.model, self._snapshot.run
        time = run.t[index]
        lines = [
            duration(model, time, 3),
            *(f"{model.series[n].label} {amount(model.series[n], run[n][index])}" for n in self._names[:8]),
        ]
        (left, right), (_, top) = self.spans
        anchor = (1.05 if time > (left + right) / 2 else -0.05, 0.0)
        dots = [Points(time, run[name][index], size=8, colour=series_colour(model, name)) for name in self._names]
        self.set_overlay(
            [
                Rule(x=time, style="solid", colour="muted"),
                *dots,
                Text(time, top, "\n".join(lines), anchor, True),
            ]
        )
