"""A stability map in words."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from reefgui.analysis.steady.equilibria import community_warnings
from reefgui.analysis.steady.stability_map import StabilityMap
from reefgui.base.translation import tr
from reefgui.project.setup import Setup
from reefgui.project.snapshot import stream_snapshot
from reefgui.reports.amounts import rounded
from reefgui.reports.verdict import possible


def stream_headline(setup: Setup) -> Iterator[str | None]:
    """Which states can last at the star. It is computed at that very point, since a cell may straddle a boundary."""
    for snapshot in stream_snapshot(replace(setup, events=()), (), None):
        if snapshot is None or snapshot.fate is None:
            yield None
        else:
            yield possible(snapshot) or tr("The map shows which steady states are stable.")


def nearest_changes(setup: Setup, found: StabilityMap) -> str:
    """What lies next to the left of the star, and next to its right. Empty if the star is off the map."""
    x = setup.params[found.x_name]
    y = setup.params[found.y_name]
    if not (found.x[0] <= x <= found.x[-1] and found.y[0] <= y <= found.y[-1]):
        return ""
    cells = found.cells[abs(found.y - y).argmin()]
    step = found.x[1] - found.x[0]
    # A region one cell wide is a boundary itself, as where a rate is exactly zero.
    firsts = np.flatnonzero(np.diff(cells, prepend=-1))
    widths = np.diff(firsts, append=len(cells))
    firsts = firsts[widths > 1]
    firsts = firsts[np.diff(cells[firsts], prepend=-1) != 0]
    edges = found.x[firsts[1:]] - step / 2
    here = int(np.searchsorted(edges, x))
    decimals = -math.ceil(math.log10(step))
    symbol = setup.model.parameters[found.x_name].symbol

    def sentence(text: str, edge: int, stretch: int) -> str:
        value = rounded(round(float(edges[edge]), decimals), 6)
        return text.format(symbol=symbol, value=value, states=found.regions[cells[firsts[stretch]]].label)

    sentences = []
    if here > 0:
        sentences.append(sentence(tr("Left of the star, from about {symbol} = {value}: {states}."), here - 1, here - 1))
    if here < len(edges):
        sentences.append(sentence(tr("Right of the star, from about {symbol} = {value}: {states}."), here, here + 1))
    return " ".join(sentences)


def map_notes(setup: Setup) -> list[str]:
    model = setup.model
    if not model.delays or not any(each.nonnegative for each in model.variables.values()):
        return community_warnings(model)
    return [
        *community_warnings(model),
        tr(
            "Stability is that of the bare equations. A long delay can make a state unstable by swinging a "
            "cover below zero; a run that holds it at zero may still end in that state."
        ),
    ]
