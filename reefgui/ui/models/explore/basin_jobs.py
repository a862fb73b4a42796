"""The background work behind Explore's basins."""

import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from reefgui.analysis.resilience.attractors import Landscape
from reefgui.analysis.resilience.basins import Basins, stream_basins
from reefgui.analysis.resilience.tipping import Tipping, stream_outgoing, stream_tipping, variable_at_risk
from reefgui.analysis.steady.search_range import guessed
from reefgui.base.translation import tr
from reefgui.models.model import Model, Values
from reefgui.project.setup import Setup
from reefgui.ui.models.explore.basin_marks import BasinShading, basin_shading, per_cent
from reefgui.ui.models.marks import span_with
from reefgui.ui.text import amount

# Longer than a frame of a dragged slider, which would only cancel the work after slowing the plots down.
_CALM_SECONDS, _NAP_SECONDS = 0.05, 0.01
_SECONDS_BETWEEN_PICTURES = 0.08


@dataclass(frozen=True, eq=False)
class BasinPicture:
    basins: Basins
    shading: BasinShading


def final_params(setup: Setup) -> Values:
    """Those of the flow and the equilibria on the plane: as the last event leaves them."""
    return setup.problem(1).timeline.params_at(float("inf")) if setup.events else setup.params


def shading_depends_on(setup: Setup, axes: Sequence[str]) -> object:
    """What of the start the shading must follow: little, unless the start sets the scale."""
    model, params = setup.model, final_params(setup)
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
    yield from _wait_for_calm()
    landscape = _landscape(setup)
    ranges = [span_with(landscape.shown_range(name), np.array([setup.start[name]])) for name in axes]
    orbits, due = None, 0.0
    for basins in stream_basins(landscape, axes, setup.chosen_start, ranges=ranges):
        if basins is None or (basins.progress < 1 and not basins.border.size and time.monotonic() < due):
            yield None
            continue
        if orbits is None and (basins.border.size or basins.progress == 1):
            orbits = []
            for run in stream_outgoing(landscape):
                orbits += [] if run is None else [np.array([run[name] for name in axes])]
                yield None
        yield BasinPicture(basins, basin_shading(setup.model, basins, orbits or (), one_axis=len(axes) == 1))
        due = time.monotonic() + _SECONDS_BETWEEN_PICTURES


def stream_margin(setup: Setup, axes: Sequence[str]) -> Iterator[str | None]:
    """A sentence on the smallest loss that tips the start, or failing that the smallest gain."""
    yield from _wait_for_calm()
    model, landscape = setup.model, _landscape(setup)
    name = variable_at_risk(landscape, tuple(axes))
    low, high = landscape.shown_range(name)
    found: list[Tipping] = []
    for goal in (min(0.0, low) if setup.start[name] <= 0 else 0.0, max(high, setup.start[name])):
        for result in stream_tipping(landscape, setup.chosen_start, name, goal):
            found += [result] if result else []
            yield None
        if found[-1].after:
            break
    yield margin_sentence(model, *found)


def margin_sentence(model: Model, loss: Tipping, gain: Tipping | None = None) -> str:
    variable, found = model.variables[loss.variable], gain or loss
    if loss.before.kind == "undecided":
        return tr("Where this start ends is undecided.")
    words = {"name": variable.label}
    if found.after and found.value is not None:
        words |= {
            "state": found.after.label,
            "old": amount(variable, found.origin),
            "new": amount(variable, found.value),
        }
    if gain and gain.after:
        text = tr("A rise of “{name}” ({new} instead of {old}) would tip this start to “{state}”. A fall would not.")
    elif gain and loss.unsure:
        text = tr("No loss of “{name}” was found that tips this start.")
    elif gain and loss.before.kind in ("rests", "swings"):
        text = tr("No loss of “{name}” changes the kind of end that this start reaches.")
    elif gain:
        text = tr("No loss of “{name}” tips this start.")
    elif loss.value == 0:
        text = tr("Only losing all of “{name}” tips this start, to “{state}”.")
    elif loss.share is not None and 0 < loss.share < 1:
        words["share"] = per_cent(loss.share)
        text = tr("Losing {share} of “{name}” (from {old} to {new}) tips this start to “{state}”.")
    else:
        text = tr("A fall of “{name}” from {old} to {new} tips this start to “{state}”.")
    return text.format(**words) + (" " + tr("Some runs on the way were undecided.") if loss.unsure else "")
