"""A paper's phase planes and time series, with its own names for the equilibria. Built off the GUI thread."""

from collections.abc import Generator, Sequence

import numpy as np

from reefgui.analysis.attractors.landscape import Landscape
from reefgui.analysis.continuation.cycles_at import stream_unstable_cycles
from reefgui.analysis.resilience.basins import stream_basins
from reefgui.analysis.resilience.tipping import stream_outgoing
from reefgui.analysis.steady.equilibria import Equilibrium
from reefgui.analysis.steady.portrait import portrait
from reefgui.base.arrays import Floats
from reefgui.base.streams import last_of
from reefgui.base.translation import tr
from reefgui.models.expression import evaluate
from reefgui.models.parts import StateName
from reefgui.project.snapshot import Snapshot, stream_snapshot
from reefgui.reports.amounts import rounded
from reefgui.teaching.gallery_figures import Case, CoursePanel, PlanePanel
from reefgui.ui.models.bifurcations.picture import CYCLE_COLOUR
from reefgui.ui.models.marks import series_line
from reefgui.ui.plots.callouts import Pin
from reefgui.ui.plots.figure import Figure
from reefgui.ui.plots.grids import Regions
from reefgui.ui.plots.marks import Arrows, Line, Mark, Points
from reefgui.ui.text import amounts_title, axis_title, time_title
from reefgui.ui.theme import COMPARISON_COLOURS, series_colour, series_style, state_colour

_SHADED_CELLS = 500
_ARROW_PIXELS = 22


def paper_name(state: StateName) -> str:
    """Such as E* or E5: a model file gives it as the state's symbol, or else as its name."""
    return state.symbol or state.name


def _snapshots(cases: Sequence[Case]) -> Generator[None, None, list[Snapshot]]:
    snapshots = []
    for case in cases:
        snapshots.append((yield from last_of(stream_snapshot(case.setup, (), None))))
    return snapshots


def _reached(snapshot: Snapshot) -> Equilibrium | None:
    return snapshot.fate.equilibrium if snapshot.fate else None


def stream_course(panel: CoursePanel) -> Generator[None, None, Figure]:
    """A labelled case is named with the equilibrium that it reaches."""
    model = panel.setup.model
    snapshots = yield from _snapshots(panel.cases)
    marks: list[Mark] = []
    for index, (case, snapshot) in enumerate(zip(panel.cases, snapshots, strict=True)):
        run = snapshot.run
        end = _reached(snapshot)
        label = f"{case.label} → {paper_name(end.kind)}" if end and case.label else case.label
        for name in panel.series:
            if len(panel.series) == 1:
                colour = COMPARISON_COLOURS[index % len(COMPARISON_COLOURS)] if case.label else "accent"
                marks.append(Line(run.t, run[name], case.style, colour=colour, label=label))
            else:
                marks.append(series_line(model, name, run.t, run[name]))
    highest = max(float(snapshot.run[name].max()) for snapshot in snapshots for name in panel.series)
    spans = ((0.0, panel.cases[0].setup.until), (0.0, 1.08 * highest))
    return Figure(panel.title, (time_title(model), amounts_title(model, panel.series)), spans, marks)


def stream_plane(panel: PlanePanel) -> Generator[None, None, Figure]:
    setup = panel.setup
    model = setup.model
    axes = (panel.x[0], panel.y[0])
    spans = (panel.x[1:], panel.y[1:])
    landscape = Landscape(model, setup.params, setup.at_zero, setup.chosen_start)
    snapshots = yield from _snapshots(panel.cases)
    marks = _backdrop(panel)
    if panel.manifolds:
        marks += yield from _manifolds(landscape, panel)
    if panel.cycles_along:
        marks += yield from _cycles(panel, panel.cycles_along)
    for index, (case, snapshot) in enumerate(zip(panel.cases, snapshots, strict=True)):
        path = np.array([snapshot.run[name] for name in axes])
        colour = COMPARISON_COLOURS[index % len(COMPARISON_COLOURS)] if case.label else "accent"
        marks.append(Line(path[0], path[1], case.style, 1.7, colour=colour, label=case.label))
        marks += [_arrow_on(path, np.ptp(spans, axis=1), colour), Points(path[0, 0], path[1, 0], size=6, colour=colour)]
    states = landscape.all_equilibria if panel.all_states else filter(None, map(_reached, snapshots))
    marks += [_pin(each, axes) for each in states]
    titles = (axis_title(model.variables[axes[0]]), axis_title(model.variables[axes[1]]))
    return Figure(panel.title, titles, spans, marks)


def _backdrop(panel: PlanePanel) -> list[Mark]:
    setup = panel.setup
    model = setup.model
    axes = (panel.x[0], panel.y[0])
    marks: list[Mark] = [_shading(panel)] if panel.shaded else []
    on_one_reef = any(set(axes) <= set(surface.covers) for surface in model.surfaces)
    if on_one_reef:
        marks.append(Line([0, 1], [1, 0], width=1, colour="faint"))
    drawn = portrait(model, setup.params, setup.start, axes, (panel.x[1:], panel.y[1:]))

    def possible(rows: Floats) -> Floats:
        return np.where(on_one_reef and rows[0] + rows[1] > 1 + 1e-6, np.nan, rows)

    if panel.flow:
        marks.append(Arrows(*possible(drawn.flow), colour="faint"))
    for name, rows in drawn.nullclines.items() if panel.nullclines else ():
        x, y = possible(rows)
        label = tr("{variable} steady").format(variable=model.variables[name].label)
        marks.append(Line(x, y, series_style(model, name), colour=series_colour(model, name), label=label, keyed=False))
    return marks


def _shading(panel: PlanePanel) -> Regions:
    setup = panel.setup
    outcome = setup.model.outcomes[panel.shaded]
    x = np.linspace(*panel.x[1:], _SHADED_CELLS)
    y = np.linspace(*panel.y[1:], _SHADED_CELLS)
    holds = evaluate(outcome.when, {**setup.params, **setup.start, panel.x[0]: x, panel.y[0]: y[:, None]})
    kind = Mark(colour=outcome.colour or "muted", opacity=0.16, label=outcome.label)
    return Regions(x, y, np.where(holds, 0, -1), [kind], keyed=False)


def _manifolds(landscape: Landscape, panel: PlanePanel) -> Generator[None, None, list[Mark]]:
    """A saddle's stable manifold is the border between the basins, and its unstable one the orbits that leave it."""
    axes = (panel.x[0], panel.y[0])
    ranges = (panel.x[1:], panel.y[1:])
    basins = yield from last_of(stream_basins(landscape, axes, panel.setup.chosen_start, ranges=ranges))
    marks: list[Mark] = [Line(basins.border[0], basins.border[1], width=2.2, label=tr("Tipping line"))]
    for run in stream_outgoing(landscape):
        yield None
        if run is not None:
            marks.append(Line(run[axes[0]], run[axes[1]], "dot", 2.2, label=tr("After tipping")))
    return marks


def _cycles(panel: PlanePanel, along: tuple[str, float, float]) -> Generator[None, None, list[Mark]]:
    """A cycle on which one of the two variables is absent belongs to another equilibrium, and is left out."""
    model = panel.setup.model
    marks: list[Mark] = []
    for value in panel.cycles_at:
        params = {**panel.setup.params, along[0]: value}
        for cycle in (yield from last_of(stream_unstable_cycles(model, params, None, [along]))):
            x, y = (cycle.states[:, model.variable_names.index(name)] for name in (panel.x[0], panel.y[0]))
            if x.any() and y.any():
                label = f"{model.parameters[along[0]].symbol} = {rounded(value, 6)}"
                marks.append(Line(x, y, "dash", 2.2, colour=CYCLE_COLOUR, label=label))
    return marks


def _arrow_on(path: Floats, sizes: Floats, colour: str) -> Arrows:
    """A third of the way along a path of rows x, y."""
    along = np.hypot(*(np.diff(path) / sizes[:, None])).cumsum()
    index = int(along.searchsorted(along[-1] / 3))
    x, y = path[:, index : index + 1]
    dx, dy = np.diff(path[:, index : index + 2])
    return Arrows(x, y, dx, dy, _ARROW_PIXELS, colour=colour)


def _pin(state: Equilibrium, axes: Sequence[str]) -> Pin:
    x, y = (state.state[name] for name in axes)
    colour = state_colour(state.kind) if state.stable else "ink"
    name = paper_name(state.kind)
    return Pin(x, y, "circle", 12 if state.stable else 9, state.stable, name, colour=colour, name=name)
