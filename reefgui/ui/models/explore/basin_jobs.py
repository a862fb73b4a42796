"""The background work behind Explore's basins."""

import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from reefgui.analysis.attractors.landscape import Landscape
from reefgui.analysis.resilience.basins import Basins, stream_basins
from reefgui.analysis.resilience.tipping import stream_outgoing
from reefgui.analysis.steady.search_range import guessed
from reefgui.base.streams import last_of
from reefgui.models.model import Values
from reefgui.project.setup import Setup
from reefgui.reports.margin import stream_margin_sentence
from reefgui.ui.models.explore.basin_marks import BasinShading, basin_shading
from reefgui.ui.models.marks import span_with

# Longer than a frame of a dragged slider, which would only cancel the work after slowing the plots down.
_CALM_SECONDS, _NAP_SECONDS = 0.05, 0.01
_COARSE_CELLS = 48


@dataclass(frozen=True, eq=False)
class BasinPicture:
    basins: Basins
    shading: BasinShading
    progress: float


def final_params(setup: Setup) -> Values:
    """Those of the flow and the equilibria on the plane: as the last event leaves them."""
    return setup.problem(1).timeline.params_at(float("inf")) if setup.events else setup.params


def shading_depends_on(setup: Setup, axes: Sequence[str]) -> object:
    """What of the start the shading must follow: little, unless the start sets the scale."""
    model = setup.model
    params = final_params(setup)
    if guessed(model).any():
        return setup.start
    off_plane = {name: setup.start[name] for name in model.free_variables if name not in axes}
    return off_plane, [span_with(model.plot_range(name, params), np.array([setup.start[name]])) for name in axes]


def _landscape(setup: Setup) -> Landscape:
    return Landscape(setup.model, final_params(setup), setup.at_zero, setup.chosen_start)


def _wait_for_calm() -> Iterator[None]:
    due = time.monotonic() + _CALM_SECONDS
    while time.monotonic() < due:
        time.sleep(_NAP_SECONDS)
        yield None


def stream_pictures(setup: Setup, axes: Sequence[str]) -> Iterator[BasinPicture | None]:
    """A coarse picture at once, which can follow a slider, and a fine one after a moment's calm."""
    landscape = _landscape(setup)
    ranges = [span_with(landscape.shown_range(name), np.array([setup.start[name]])) for name in axes]
    one_axis = len(axes) == 1
    coarse = yield from last_of(stream_basins(landscape, axes, setup.chosen_start, _COARSE_CELLS, ranges))
    yield BasinPicture(coarse, basin_shading(setup.model, coarse, one_axis=one_axis, exact=False), 0.1)
    yield from _wait_for_calm()
    orbits = []
    for run in stream_outgoing(landscape):
        if run is not None:
            orbits.append(np.array([run[name] for name in axes]))
        yield None
    for basins in stream_basins(landscape, axes, setup.chosen_start, ranges=ranges):
        if basins is None or not (basins.border.size or basins.progress == 1):
            yield None
            continue
        shading = basin_shading(setup.model, basins, orbits, one_axis=one_axis, exact=basins.progress == 1)
        yield BasinPicture(basins, shading, basins.progress)


def stream_margin(setup: Setup, axes: Sequence[str]) -> Iterator[str | None]:
    """A sentence on the smallest loss that tips the start, or failing that the smallest gain."""
    yield from _wait_for_calm()
    yield from stream_margin_sentence(_landscape(setup), setup.chosen_start, axes)
