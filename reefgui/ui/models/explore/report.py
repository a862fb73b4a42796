"""The run, its equilibria and its phase plane, for the report."""

import contextlib
from collections.abc import Iterator, Sequence
from functools import partial

from reefgui.base.errors import InputError
from reefgui.base.translation import tr
from reefgui.ui.export.layout import LayoutBlock, figure_block, heading, table
from reefgui.ui.export.section import Reported, Section
from reefgui.ui.models.explore import Settings
from reefgui.ui.models.explore.basin_jobs import stream_pictures
from reefgui.ui.models.explore.basin_marks import BasinShading
from reefgui.ui.models.explore.equilibria_table import EquilibriaTable
from reefgui.ui.models.explore.phase_plane import PhasePlane, usual_axes
from reefgui.ui.models.explore.time_series import TimeSeries, main_series


def stream_section(reported: Reported) -> Iterator[Section | None]:
    setup = reported.content.setup
    view = reported.view
    variables = setup.model.variable_names
    chosen = [each.read(view, "") for each in (Settings.x, Settings.y)]
    axes, basins = (
        list(dict.fromkeys(name for name in (*chosen, *usual_axes(setup.model), *variables) if name in variables))[:2],
        BasinShading(),
    )
    # Some models have no basins, and their phase plane goes without.
    with contextlib.suppress(InputError):
        for picture in stream_pictures(setup, axes) if Settings.basins.read(view, True) else ():
            basins = picture.shading if picture else basins
            yield None
    yield partial(_blocks, reported, axes, basins)


def _blocks(reported: Reported, axes: Sequence[str], basins: BasinShading) -> Iterator[list[LayoutBlock]]:
    snapshot = reported.snapshot
    model = reported.content.setup.model
    output = Settings.output.read(reported.view, "", model.outputs)
    yield heading(tr("The run"))
    for names in (main_series(model), *([[output]] if output else [])):
        series = TimeSeries()
        series.show_snapshot(snapshot, names)
        yield _figure(series)
    states = EquilibriaTable()
    states.show_snapshot(snapshot)
    states.deleteLater()
    if states.rows:
        yield table(states.header, states.rows)
    plane = PhasePlane()
    plane.shade(basins)
    plane.show_snapshot(snapshot, axes, details=True)
    yield _figure(plane)


def _figure(plot: TimeSeries | PhasePlane) -> list[LayoutBlock]:
    plot.deleteLater()
    return figure_block(plot.figure())
