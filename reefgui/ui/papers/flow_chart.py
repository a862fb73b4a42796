"""A model's variables on a ring, with a named arrow for each flow between two of them."""

import textwrap
from collections import Counter

import numpy as np

from reefgui.models.flows import flows
from reefgui.teaching.gallery_figures import FlowsPanel
from reefgui.ui.plots.callouts import Caption
from reefgui.ui.plots.figure import Figure
from reefgui.ui.plots.marks import Arrows, Line, Mark, Points, Text
from reefgui.ui.text import named
from reefgui.ui.theme import series_colour

_DISC_PIXELS = 104
# In radii of the ring: how far an arrow stays from a disc's centre, and how far it bows out.
_CLEARANCE = 0.33
_BOW = 0.12
_ASIDE = 0.08


def flow_chart(panel: FlowsPanel) -> Figure:
    model = panel.setup.model
    inner = [(flow.source, flow.target, flow.parameter) for flow in flows(model) if flow.source and flow.target]
    names = [name for name in model.series if any(name in flow[:2] for flow in inner)]
    places = {name: np.exp(1j * np.pi * (7 / 6 - 2 * index / len(names))) for index, name in enumerate(names)}
    pairs = Counter(frozenset(flow[:2]) for flow in inner)
    marks: list[Mark] = []
    for source, target, parameter in inner:
        bow = _BOW if pairs[frozenset((source, target))] > 1 else 0.0
        marks += _arrow(places[source], places[target], bow, named(model.parameters[parameter]) if parameter else "")
    for name, place in places.items():
        series = model.series[name]
        colour = series_colour(model, name)
        # The name goes first, or it would keep off the disc.
        marks.append(Text(place.real, place.imag, f"{series.label}\n{series.symbol}", colour=colour, bold=True))
        marks.append(Points(place.real, place.imag, size=_DISC_PIXELS, colour=colour, opacity=0.2, name=series.label))
    return Figure(panel.title, ("", ""), ((-1.35, 1.35), (-0.9, 1.3)), marks, [], [], framed=False)


def _arrow(tail: complex, head: complex, bow: float, text: str) -> list[Mark]:
    """It bows to its left, so that two opposite flows keep apart."""
    margin = _CLEARANCE / abs(head - tail)
    along = np.linspace(margin, 1 - margin, 21)
    left = 1j * (head - tail) / abs(head - tail)
    path = tail + along * (head - tail) + 4 * along * (1 - along) * bow * left
    last = path[-1:] - path[-2:-1]
    beside = path[len(path) // 2] + _ASIDE * left
    return [
        Line(path.real, path.imag, width=1.6, colour="muted", name=text),
        Arrows(path[-2:-1].real, path[-2:-1].imag, last.real, last.imag, 30),
        Caption(beside.real, beside.imag, textwrap.fill(text, 14)),
    ]
