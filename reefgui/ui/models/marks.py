"""Marks that several views draw in the same way."""

from collections.abc import Sequence

import numpy as np

from reefgui.analysis.steady.equilibria import Equilibrium
from reefgui.base.arrays import Floats
from reefgui.base.translation import tr
from reefgui.models.model import Model
from reefgui.ui.plots.canvas import Span
from reefgui.ui.plots.marks import Area, Line, Mark, Points
from reefgui.ui.theme import series_colour, series_style

_LARGEST = 1e100


def series_line(model: Model, name: str, x: Floats, y: Floats, *, opacity: float = 1.0, keyed: bool = True) -> Line:
    """A variable or output in its own colour and line style."""
    label = model.series[name].label if keyed else ""
    return Line(x, y, series_style(model, name), 2.2, colour=series_colour(model, name), opacity=opacity, label=label)


def beyond_the_reef(model: Model, axes: Sequence[str]) -> list[Mark]:
    """On a plane of two covers, greys out what lies outside the feasible triangle."""
    if len(axes) < 2 or not any(set(axes) <= set(surface.covers) for surface in model.surfaces):
        return []
    return [
        Area([0, 1, 1], [1, 0, 1], colour="shade", label=tr("Over 100 % cover")),
        Line([0, 1, 0, 0], [0, 0, 1, 0], width=1, colour="faint"),
    ]


def equilibrium_points(equilibria: Sequence[Equilibrium], axes: Sequence[str]) -> list[Mark]:
    """Filled if stable, hollow if unstable. With one axis they lie along y = 0."""
    looks = {
        "unstable": (tr("Unstable"), "circle", False, 10),
        "undetermined": (tr("Stability unknown"), "square", False, 9),
        "critical": (tr("Critical"), "diamond", False, 11),
        "stable": (tr("Stable"), "circle", True, 14),
    }
    marks: list[Mark] = []
    for stability, (label, shape, filled, size) in looks.items():
        states = [each.state for each in equilibria if each.stability == stability]
        if states:
            x, y = [[state[name] for state in states] for name in axes] + [[0.0] * len(states)] * (2 - len(axes))
            marks.append(Points(x, y, shape, size, filled, label=label))
    return marks


def span_with(span: Span, *arrays: Floats) -> Span:
    """`span`, widened in steps of a tenth to hold the values, so that axes keep still under a slider."""
    values = np.concatenate([span, *arrays])
    least = float(values.min())
    most = float(values.max())
    if not -_LARGEST < least <= most < _LARGEST:
        values = np.clip(values[np.isfinite(values)], -_LARGEST, _LARGEST)
        least = float(values.min())
        most = float(values.max())
    step = (span[1] - span[0]) / 10
    below = float(np.ceil((span[0] - least) / step - 1e-3)) * step
    above = float(np.ceil((most - span[1]) / step - 1e-3)) * step
    return span[0] - below, span[1] + above


def amounts_span(model: Model, names: Sequence[str], values: Floats) -> Span:
    """From zero to the whole reef for covers, and otherwise to a round number above the values."""
    if all(model.series[name].cover for name in names):
        return span_with((0.0, 1.0), values)
    largest = float(np.max(abs(values[np.isfinite(values)]), initial=0.0))
    return span_with(
        (0.0, 10 ** np.floor(np.log10(np.clip(largest, 1 / _LARGEST, _LARGEST))) if largest else 1.0), 1.03 * values
    )
