"""The Floquet multipliers of the diagram's cycles, on the unit circle."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from reefgui.analysis.continuation.cycles_at import SolvedCycle, cycles_at, solved_cycle
from reefgui.analysis.continuation.results import CyclePoint, Diagram
from reefgui.base.translation import tr
from reefgui.reports.amounts import duration, rounded
from reefgui.ui.models.bifurcations.picture import CYCLE_COLOUR
from reefgui.ui.pages.view import View
from reefgui.ui.plots.marks import Area, Line, Mark, Points, Rule
from reefgui.ui.plots.plot import Plot
from reefgui.ui.session import Session
from reefgui.ui.widgets.basic import column
from reefgui.ui.widgets.cards import Card

_SHAPES = ("circle", "square", "diamond", "triangle", "cross")
# A multiplier that is larger is drawn at this size, in its own direction.
_RIM = 1.5


def _stream_cycles(diagram: Diagram, value: float, point: CyclePoint | None) -> Iterator[list[SolvedCycle]]:
    if point and point.orbit:
        yield [solved_cycle(point.orbit, stable=False)]
    else:
        yield cycles_at(diagram, [*diagram.cycles, *diagram.unstable_cycles], value)[: len(_SHAPES)]


class Multipliers(View):
    def __init__(self, session: Session):
        super().__init__(session)
        self.plot = Plot(tr("Floquet multipliers"))
        self._card = Card(self.plot.title, self.plot)
        self.plot.box.setAspectLocked()
        self._channel = self.channel(self._draw, self.plot.show_message)
        self._point: CyclePoint | None = None
        self.setLayout(column(self._card))

    def follow(self, diagram: Diagram | None, point: CyclePoint | None) -> None:
        """Those of the cycle at a threshold, or else of every cycle at the parameter's current value."""
        setup = self.session.setup
        self._point = point
        if diagram is None or diagram.parameter not in setup.params or not self.isVisible():
            self._channel.request(tuple)
            self._card.set_hint("")
            self.plot.show_message(tr("There is no cycle to show."))
            return
        value = point.at if point else setup.params[diagram.parameter]
        text = (
            tr("At the chosen threshold, {symbol} = {value}")
            if point
            else tr("At the current value, {symbol} = {value}")
        )
        self._card.set_hint(
            text.format(symbol=setup.model.parameters[diagram.parameter].symbol, value=rounded(value, 5))
        )
        self._channel.request(partial(_stream_cycles, diagram, value, point), key=(diagram, value, point))

    def _draw(self, cycles: list[SolvedCycle]) -> None:
        known = [(each, each.multipliers) for each in cycles if each.multipliers is not None]
        if not known:
            self.plot.show_message(tr("No smooth cycle was found at this value. Click in the diagram to move it."))
            return
        circle = np.exp(2j * np.pi * np.linspace(0, 1, 121))
        marks: list[Mark] = [
            Area(circle.real, circle.imag, colour="shade", label=tr("Stable if all marks are inside")),
            Line(circle.real, circle.imag, width=1, colour="muted"),
            Rule(x=0.0, style="solid", colour="faint"),
            Rule(y=0.0, style="solid", colour="faint"),
        ]
        for shape, (cycle, values) in zip(_SHAPES, known, strict=False):
            if self._point:
                text = tr("Period {time}; largest {size}")
            else:
                text = tr("Stable, {time}; largest {size}") if cycle.stable else tr("Unstable, {time}; largest {size}")
            time = duration(self.session.setup.model, cycle.period, 3)
            text = text.format(time=time, size=rounded(abs(values).max(initial=0.0)))
            near = values[abs(values) <= _RIM]
            far = values[abs(values) > _RIM]
            marks.append(Points(near.real, near.imag, shape, 10, cycle.stable, colour=CYCLE_COLOUR, label=text))
            if len(far):
                rim = _RIM * far / abs(far)
                marks.append(
                    Points(rim.real, rim.imag, shape, 10, False, colour="muted", label=tr("Further out than drawn"))
                )
        self.plot.set_axes(tr("Real part"), (-_RIM, _RIM), tr("Imaginary part"), (-_RIM, _RIM), 0.05)
        self.plot.set_marks(marks)
