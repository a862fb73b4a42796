"""The biomass pyramid, for a model whose variables have trophic levels."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

from reefgui.analysis.attractors.destination import Destination
from reefgui.analysis.attractors.landscape import Landscape
from reefgui.base.translation import tr
from reefgui.models.model import Model, Values
from reefgui.project.setup import Setup
from reefgui.ui.models.explore.basin_marks import end_title
from reefgui.ui.models.resilience.common import noise_note
from reefgui.ui.models.resilience.question import QuestionPage
from reefgui.ui.plots.canvas import Canvas
from reefgui.ui.plots.marks import Area, Mark, Text
from reefgui.ui.plots.plot import Plot
from reefgui.ui.session import Session
from reefgui.ui.text import rounded
from reefgui.ui.theme import series_colour
from reefgui.ui.widgets.basic import row


def trophic_levels(model: Model) -> list[list[str]]:
    """The variables of each level from the bottom up, or nothing if there are fewer than two levels."""
    levels = sorted({each.trophic_level for each in model.variables.values()} - {0})
    groups = [[name for name, each in model.variables.items() if each.trophic_level == level] for level in levels]
    return groups if len(groups) > 1 else []


def _stream_end(setup: Setup) -> Iterator[Destination]:
    yield Landscape(setup.model, setup.params, setup.at_zero, setup.chosen_start).destination()


class PyramidPage(QuestionPage):
    def __init__(self, session: Session):
        super().__init__(session, tr("Biomass pyramid in the long run"))
        self.start_plot = Plot(tr("Biomass pyramid at the start"))
        self.lay_out_under(plots=row(self.start_plot, self.plot))

    def refresh(self) -> None:
        setup = self.session.setup
        if trophic_levels(setup.model):
            self.ask(partial(_stream_end, setup), setup.model, setup)
            self.headline.set_notes(
                " ".join([tr("Each bar is as wide as the biomass of its level."), noise_note(setup)])
            )

    def say(self, message: str) -> None:
        super().say(message)
        self._draw_pyramids({self.start_plot: (tr("At the start"), self.session.setup.start)})

    def draw(self) -> None:
        end: Destination = self.result
        setup = self.session.setup
        if end.kind not in ("settles", "swings", "seasonal", "rests"):
            self.say(end.why_not_steady)
            return
        state = dict(zip(setup.model.variables, end.point.tolist(), strict=True))
        if any(math.isnan(state[name]) for names in trophic_levels(setup.model) for name in names):
            self.say(tr("A level of the pyramid only accumulates, and has no long-run value."))
            return
        title = tr("Mean over the swings") if end.kind in ("swings", "seasonal") else tr("In the long run")
        self._draw_pyramids({self.start_plot: (tr("At the start"), setup.start), self.plot: (title, state)})
        levels = trophic_levels(setup.model)
        bottom, top = (sum(state[name] for name in levels[index]) for index in (0, -1))
        if bottom <= 0 or top <= 0:
            text = tr("This start ends at “{state}”, where a level of the pyramid is missing.")
        elif top > bottom:
            text = tr("The pyramid ends up inverted: its top weighs {ratio} times as much as its base.")
        else:
            text = tr("The pyramid ends up upright: its top weighs {ratio} times as much as its base.")
        self.headline.title.setText(text.format(state=end_title(end), ratio=rounded(top / bottom) if bottom else ""))

    def _draw_pyramids(self, states: dict[Plot, tuple[str, Values]]) -> None:
        """All to one scale."""
        model = self.session.setup.model
        levels = trophic_levels(model)
        heights = [model.variables[names[0]].trophic_level for names in levels]
        unit = model.variables[levels[0][0]].unit
        widest = max(sum(state[name] for name in names) for _, state in states.values() for names in levels) or 1.0
        for plot, (title, state) in states.items():
            bars, words = list[Mark](), list[Mark]()
            for height, names in zip(heights, levels, strict=True):
                total = sum(state[name] for name in names)
                left = -total / 2
                for name in names:
                    colour, label = series_colour(model, name), model.variables[name].label
                    bars.append(_Block(left, state[name], height, colour=colour, label=label))
                    left += state[name]
                caption = " + ".join(model.variables[name].label for name in names)
                words.append(Text(0.0, height, f"{caption}\n{rounded(total)} {unit}".strip(), backed=True))
            plot.set_axes(
                title, (-0.55 * widest, 0.55 * widest), tr("Trophic level"), (heights[0] - 0.7, heights[-1] + 0.7)
            )
            plot.set_ticks("bottom", [])
            plot.set_ticks("left", [(height, str(height)) for height in heights])
            plot.set_marks([*bars, *words])


@dataclass(frozen=True, eq=False)
class _Block(Mark):
    """One variable's part of a level: `width` wide from `left`."""

    left: float
    width: float
    height: float

    def paint(self, canvas: Canvas) -> None:
        right, low, high = self.left + self.width, self.height - 0.47, self.height + 0.47
        Area([self.left, right, right, self.left], [low, low, high, high], colour=self.colour).paint(canvas)

    def columns(self) -> dict[str, Any]:
        return {"x": [self.width], "y": [self.height]}
