"""The two plots of the recovery page."""

from collections.abc import Sequence

import numpy as np

from reefgui.analysis.resilience.recovery import Recovery, travelled
from reefgui.base.translation import labelled, tr
from reefgui.models.model import Model
from reefgui.models.time_units import unit_name
from reefgui.project.setup import Setup
from reefgui.reports.amounts import duration, rounded, state_heading
from reefgui.solvers.run import Run
from reefgui.ui.models.in_place import named_in_place, show_named
from reefgui.ui.models.marks import series_line
from reefgui.ui.models.resilience.common import span_from_zero
from reefgui.ui.models.resilience.recovery_jobs import RecoveryCurve
from reefgui.ui.plots.marks import Line, Mark, Points, Rule
from reefgui.ui.plots.plot import Plot
from reefgui.ui.text import amounts_title, axis_title, per_time, shared_unit, with_unit
from reefgui.ui.theme import COMPARISON_COLOURS, comparison_look, not_taken

_MOST_SAMPLES = 6000


def measure_titles(model: Model) -> dict[str, tuple[str, str]]:
    """The name and the unit of each measure."""
    unit = shared_unit(model, model.variable_names)
    time = unit_name(model.time_unit)
    return {
        "time": (tr("Recovery time"), time),
        "path_length": (tr("Path length"), unit),
        "speed": (tr("Mean speed"), f"{unit} {per_time(model)}" if unit and time else ""),
    }


def _shown(run: Run, until: float) -> slice:
    count = int(np.searchsorted(run.t, until)) + 1
    return slice(0, count, 1 + count // _MOST_SAMPLES)


def _until(result: Recovery, model: Model) -> float:
    return 1.15 * result.time if result.time else min(result.run.t[-1] or np.inf, 2 * model.until) if result.run else 0


def draw_amounts(plot: Plot, model: Model, result: Recovery) -> None:
    """Every variable after the shock, against its steady value."""
    run = result.run
    until = _until(result, model)
    if run is None or result.equilibrium is None:
        return
    shown = _shown(run, until)
    marks = list[Mark]()
    # What only accumulates has no steady value to come back to.
    steady = {name: value for name, value in result.equilibrium.state.items() if not np.isnan(value)}
    for name, value in steady.items():
        marks.append(Rule(y=value, style="dot", colour="muted", label=tr("Before the shock"), keyed=False))
        marks.append(series_line(model, name, run.t[shown], run[name][shown]))
    if result.time:
        marks.append(Rule(x=result.time, label=tr("Back after {time}").format(time=duration(model, result.time, 3))))
    span = span_from_zero(*(run[name][shown] for name in steady), np.array([*steady.values()]))
    plot.set_axes(
        with_unit(tr("Time since the shock"), unit_name(model.time_unit)),
        (0, until),
        amounts_title(model, list(steady)),
        span,
    )
    show_named(plot, marks, ((0, until), span))


def draw_distances(plot: Plot, setups: Sequence[Setup], results: Sequence[Recovery]) -> None:
    """The path travelled against time, whose slope is the speed, for the current setup and the pinned ones."""
    model = setups[0].model
    marks = list[Mark]()
    lengths = []
    differing = [name for name in model.parameters if len({setup.params[name] for setup in setups}) > 1][:3]
    for index, (setup, result) in enumerate(zip(setups, results, strict=True)):
        if result.run is None:
            continue
        values = ", ".join(f"{model.parameters[name].symbol} = {rounded(setup.params[name])}" for name in differing)
        name = tr("Pinned run {number}").format(number=index) if index else tr("Current settings")
        shown = _shown(result.run, result.time or _until(result, model))
        colour, style = comparison_look(index)
        lengths.append(travelled(result.run)[shown])
        export = labelled(name, values) if values else name
        marks.append(Line(result.run.t[shown], lengths[-1], style, colour=colour, label=values or name, name=export))
        if result.time is not None and result.path_length is not None:
            marks.append(Points(result.time, result.path_length, label=tr("Recovered"), keyed=False))
    until = max(_until(result, model) for result in results)
    y_title = with_unit(tr("Distance travelled"), shared_unit(model, model.variable_names))
    span = span_from_zero(*lengths)
    plot.set_axes(with_unit(tr("Time since the shock"), unit_name(model.time_unit)), (0, until), y_title, span)
    plot.set_marks(named_in_place(marks, ((0, until), span)))


def draw_curve(plot: Plot, setup: Setup, name: str, measure: str, curve: RecoveryCurve, here: Recovery | None) -> None:
    """One line for each state that was shocked, since the times of different states do not join up."""
    model = setup.model
    values = curve.measures[measure]
    # A model file may call one equilibrium by the outcome that holds there.
    called = [state.as_called if state else None for state in curve.states]
    called += [None] * (len(values) - len(called))
    shocked = np.array([each is not None for each in called])
    returning = {
        state.as_called: state for state, value in zip(curve.states, values, strict=False) if state and value == value
    }
    spare = not_taken(COMPARISON_COLOURS, (state.colour for state in returning.values()))
    marks: list[Mark] = []
    for index, state in enumerate(returning.values()):
        y = np.where([each == state.as_called for each in called], values, np.nan)
        colour = state.colour or spare[index % len(spare)]
        title = state_heading(model, state.label)
        marks.append(Line(curve.x, y, comparison_look(index)[1], colour=colour, label=title))
        marks.append(Points(curve.x, y, size=4, colour=colour, name=title))
    missing = np.isnan(curve.measures["time"])
    done = np.arange(len(curve.x)) < len(curve.states)
    for chosen, shape, text in (
        (missing & shocked & ~curve.absent, "cross", tr("No return found")),
        (curve.absent, "triangle", tr("None there to lose")),
        (missing & done & ~shocked, "square", tr("Reaches no stable state")),
    ):
        if chosen.any():
            marks.append(Points(curve.x[chosen], 0 * curve.x[chosen], shape, 6, colour="muted", label=text))
    now = getattr(here, measure, None)
    if now is not None:
        marks.append(Points(setup.params[name], now, "star", 15, colour="accent", label=tr("Now"), current=True))
    # Recovery slows without bound at a bifurcation, which would flatten the rest of the curve.
    positive = values[values > 0]
    span = span_from_zero(np.minimum(values, 8 * np.median(positive)) if len(positive) else values)
    y_title = with_unit(*measure_titles(model)[measure])
    plot.set_axes(axis_title(model.parameters[name]), (curve.x[0], curve.x[-1]), y_title, span, padding=0.03)
    plot.set_marks(named_in_place(marks, ((curve.x[0], curve.x[-1]), span)))
