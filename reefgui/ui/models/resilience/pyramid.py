"""The biomass pyramid, for a model whose variables have trophic levels."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

from reefgui.analysis.attractors.destination import Destination
from reefgui.analysis.attractors.landscape import Landscape
from reefgui.base.translation import tr
from reefgui.models.model import Values
from reefgui.project.setup import Setup
from reefgui.reports.amounts import rounded
from reefgui.reports.resilience import pyramid_headline
from reefgui.ui.models.explore.basin_marks import end_title
from reefgui.ui.models.explore.portrayal import trophic_levels
from reefgui.ui.models.resilience.question import QuestionPage
from reefgui.ui.plots.canvas import Canvas
from reefgui.ui.plots.marks import Area, Mark, Text
from reefgui.ui.plots.plot import Plot
from reefgui.ui.session import Session
from reefgui.ui.text import with_unit
from reefgui.ui.theme import GAP, series_colour
from reefgui.ui.widgets.basic import row
from reefgui.ui.widgets.cards import Card


def _stream_end(setup: Setup) -> Iterator[Destination]:
    yield Landscape(setup.model, setup.params, setup.at_zero, setup.chosen_start).destination()


class PyramidPage(QuestionPage):
    def __init__(self, session: Session):
        super().__init__(session, tr("Biomass pyramid in the long run"))
        self.start_plot = Plot(tr("Biomass pyramid at the start"))
        self._end_card = Card(tr("In the long run"), self.plot)
        cards = row(Card(tr("At the start"), self.start_plot), self._end_card)
        cards.setSpacing(GAP)
        cards.setStretch(0, 1)
        cards.setStretch(1, 1)
        self.lay_out(cards)
        for plot in (self.start_plot, self.plot):
            plot.set_framed(False)

    def refresh(self) -> None:
        setup = self.session.setup
        if trophic_levels(setup.model):
            self.ask(partial(_stream_end, setup), setup.model, setup)

    def say(self, message: str) -> None:
        super().say(message)
        self._draw_pyramids({self.start_plot: self.session.setup.start})

    def draw(self) -> None:
        end: Destination = self.result
        setup = self.session.setup
        if not (end.kind.at_rest or end.kind.keeps_moving):
            self.say(end.why_not_steady)
            return
        if end.rough:
            self.say(tr("The long-run mean of this start is not known, since it is still drifting."))
            return
        state = dict(zip(setup.model.variables, end.point.tolist(), strict=True))
        if any(math.isnan(state[name]) for names in trophic_levels(setup.model) for name in names):
            self.say(tr("A level of the pyramid only accumulates, and has no long-run value."))
            return
        self._end_card.set_title(tr("Mean over the swings") if end.kind.keeps_moving else tr("In the long run"))
        self._draw_pyramids({self.start_plot: setup.start, self.plot: state})
        levels = trophic_levels(setup.model)
        bottom, top = (sum(state[name] for name in levels[index]) for index in (0, -1))
        self.answer(
            pyramid_headline(top, bottom, end_title(end)), tr("Each bar is as wide as the biomass of its level.")
        )

    def _draw_pyramids(self, states: dict[Plot, Values]) -> None:
        """All to one scale."""
        model = self.session.setup.model
        levels = trophic_levels(model)
        heights = [model.variables[names[0]].trophic_level for names in levels]
        unit = model.variables[levels[0][0]].unit
        widest = max(sum(state[name] for name in names) for state in states.values() for names in levels) or 1.0
        for plot, state in states.items():
            bars = list[Mark]()
            words = list[Mark]()
            for height, names in zip(heights, levels, strict=True):
                total = sum(state[name] for name in names)
                left = -total / 2
                for name in names:
                    colour = series_colour(model, name)
                    label = model.variables[name].label
                    bars.append(
                        _Block(
                            left, state[name], height, colour=colour, opacity=0.35, label=label, keyed=len(names) > 1
                        )
                    )
                    left += state[name]
                caption = " + ".join(model.variables[name].label for name in names)
                words.append(Text(0.0, height, f"{caption}\n{rounded(total)} {unit}".strip(), bold=True))
            across = with_unit(tr("Amount"), unit)
            up = (heights[0] - 0.7, heights[-1] + 0.7)
            plot.set_axes(across, (-0.55 * widest, 0.55 * widest), tr("Trophic level"), up)
            plot.set_marks([*bars, *words])


@dataclass(frozen=True, eq=False)
class _Block(Mark):
    """One variable's part of a level: `width` wide from `left`."""

    left: float
    width: float
    height: float

    def paint(self, canvas: Canvas) -> None:
        right = self.left + self.width
        low = self.height - 0.47
        high = self.height + 0.47
        across = [self.left, right, right, self.left]
        Area(across, [low, low, high, high], colour=self.colour, opacity=self.opacity).paint(canvas)

    def columns(self) -> dict[str, Any]:
        return {"x": [self.width], "y": [self.height]}
