"""What both pages of Bifurcations have: the diagram over one parameter, and the pointer on it."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from reefgui.analysis.continuation.bifurcations import BRANCHES_DONE
from reefgui.analysis.continuation.results import Diagram
from reefgui.analysis.steady.search_range import plot_spans
from reefgui.base.arrays import Floats
from reefgui.base.translation import labelled, tr
from reefgui.models.time_units import unit_name
from reefgui.project.setup import Setup
from reefgui.reports.amounts import amount, rounded
from reefgui.reports.left_out import left_out
from reefgui.ui.models import explore
from reefgui.ui.models.bifurcations import Settings
from reefgui.ui.models.bifurcations.picture import PERIOD, DiagramPicture, DiagramPlace, stream_diagrams
from reefgui.ui.models.controls import (
    ParameterRange,
    SettingChoice,
    control_row,
    first_parameter,
    first_series,
    grouped,
    titled,
)
from reefgui.ui.models.totals import start_that_matters
from reefgui.ui.pages.entry import OPEN_TAB
from reefgui.ui.pages.page import Page
from reefgui.ui.plots.canvas import Span
from reefgui.ui.plots.marks import Points
from reefgui.ui.plots.plot import Plot
from reefgui.ui.session import Session
from reefgui.ui.text import axis_title, with_unit
from reefgui.ui.widgets.cards import Card

_REACH_PIXELS = 18
# A run starts this share of each variable's range away from a state that does not last.
_PUSH = 0.005
_PERIODS_SHOWN = 6


@dataclass
class LastDiagram:
    """The last one that either page finished, so that the other need not compute it again."""

    inputs: object = None
    diagram: Diagram | None = None


class DiagramPage(Page):
    def __init__(self, session: Session, last: LastDiagram, title: str, hint: str):
        super().__init__(session)
        self.plot = Plot(tr("Bifurcation diagram"))
        self.vary = ParameterRange(session, Settings.vary, tr("Vary"))
        self.shown = SettingChoice(self.document, Settings.show, tr("Show"))
        self.diagram: Diagram | None = None
        self.picture: DiagramPicture | None = None
        self.spans: tuple[Span, Span] = ((0.0, 1.0), (0.0, 1.0))
        self._last = last
        self._hint = hint
        self._series = ""
        self._inputs: object = None
        self._axis: object = None
        self._channel = self.job(self._receive, self._refuse)
        self._controls = grouped(control_row(self.vary, titled(self.shown)))
        self.card = Card(title, self.plot, beside=self._controls)
        self.plot.picked.connect(self._pick)
        self.plot.nudged.connect(self._nudge)
        self.plot.hovered.connect(self._describe)

    def draw(self) -> None:
        """Show `diagram` and `picture`, either of which may be None."""
        raise NotImplementedError

    def more_heights(self, series: str) -> list[Floats]:
        """What else the upright axis must hold."""
        return []

    def chosen_place(self) -> DiagramPlace | None:
        """What is lit up while the pointer is on nothing."""
        return None

    def refresh(self) -> None:
        model = self.session.setup.model
        self._controls.setVisible(bool(model.parameters))
        if not model.parameters:
            self._axis = None
            self._channel.request(tuple)
            self._refuse(tr("A bifurcation diagram needs a parameter, and this model has none."))
            return
        vary = self.vary.refresh(first_parameter(model))
        choices = [(name, series.label) for name, series in model.series.items()]
        self._series = self.shown.follow([*choices, (PERIOD, tr("Period of cycles"))], first_series(model))
        inputs = (model, vary, self.vary.others(), start_that_matters(self.session.setup))
        self._inputs = inputs
        if self._axis != (model, vary):
            self._axis = (model, vary)
            self._clear(tr("Following the steady states…"))
            self.headline.say(self.plot.message)
        if self._last.inputs == inputs:
            self._channel.request(tuple, key=())
            self.diagram = self._last.diagram
        else:
            self._channel.request(partial(stream_diagrams, *inputs), key=inputs)
        self.compose()
        self._describe(None)

    def compose(self) -> None:
        setup = self.session.setup
        model = setup.model
        if self._axis != (model, self.vary.span):
            return
        name, low, high = self.vary.span
        span = None
        if self.diagram:
            self.picture = DiagramPicture(model, setup.params, self.diagram, self._series, self.session.details)
            span = self.picture.span(*self.more_heights(self._series))
        if self._series == PERIOD:
            title = with_unit(tr("Period"), unit_name(model.time_unit))
        else:
            title = axis_title(model.series[self._series])
        self.spans = ((low, high), span or (0.0, 1.0))
        self.plot.set_axes(axis_title(model.parameters[name]), self.spans[0], title, self.spans[1], padding=0.03)
        if self.diagram and span is None:
            self.picture = None
            self.plot.show_message(self._why_empty(self.diagram))
        self.draw()
        self.light_up()

    def warnings(self) -> list[str]:
        failure = self.diagram.failure if self.diagram else None
        return [failure or "", *left_out(self.session.setup)]

    def _receive(self, diagram: Diagram) -> None:
        if diagram.progress == 1:
            self._last.inputs = self._inputs
            self._last.diagram = diagram
        # Under a slider the old diagram stays until the new one has all its branches.
        if self.diagram is None or diagram.progress >= BRANCHES_DONE or self.diagram.progress < BRANCHES_DONE:
            self.diagram = diagram
            self.compose()

    def _clear(self, message: str) -> None:
        self.diagram = None
        self.picture = None
        self.plot.show_message(message)

    def _refuse(self, reason: str) -> None:
        self._clear(reason)
        self.headline.say(tr("There is no answer at these settings."))
        self.draw()

    def _why_empty(self, diagram: Diagram) -> str:
        if diagram.progress < 1:
            return tr("Following the steady states…")
        if self._series == PERIOD:
            return tr("No cycle was found in this range.")
        return " ".join(diagram.notes) or tr("This output has no value at any steady state in this range.")

    def light_up(self, place: DiagramPlace | None = None) -> None:
        place = place or self.chosen_place()
        self.plot.set_overlay([Points(place.x, place.y, size=26, colour="accent", opacity=0.3)] if place else [])

    def _near(self, x: float, y: float) -> DiagramPlace | None:
        (left, right), (bottom, top) = self.plot.spans
        size = self.plot.graphics.size()
        reach = (_REACH_PIXELS * (right - left) / size.width(), _REACH_PIXELS * (top - bottom) / size.height())
        return self.picture.nearest(x, y, reach) if self.picture else None

    def _describe(self, point: tuple[float, float] | None) -> None:
        place = self._near(*point) if point else None
        self.light_up(place)
        if place is None:
            self.card.set_hint(self._hint)
            return
        model = self.session.setup.model
        values = [f"{model.parameters[self.vary.span[0]].symbol} = {rounded(place.x, 4)}"]
        if self._series != PERIOD:
            series = model.series[self._series]
            values.append(f"{series.symbol} = {amount(series, place.y)}")
        self.card.set_hint(labelled(place.description, ", ".join(values)))

    def _pick(self, x: float, y: float, gesture: object = None) -> None:
        if place := self._near(x, y):
            self.open_in_explore(place, gesture)
        elif self.picture:
            self.move_to(x, gesture)

    def move_to(self, value: float, gesture: object) -> None:
        self.vary.move_to(value, gesture)

    def open_in_explore(self, place: DiagramPlace, gesture: object = None) -> None:
        if self.session.change_setup(partial(_setup_at, self.vary.span[0], place), gesture):
            if place.unstable_cycle:
                explore.Settings.unstable_cycles.write(self.document, True)
            OPEN_TAB.write(self.document, "explore")

    def _nudge(self, dx: float, _: float) -> None:
        if self.picture:
            self.vary.nudge(dx)


def _setup_at(name: str, place: DiagramPlace, setup: Setup) -> Setup:
    """A run exactly on an unstable state would stay there, and seem to say that it lasts."""
    setup = setup.with_params({name: float(f"{place.x:.7g}")})
    spans = plot_spans(setup.model, setup.params)
    pushes = (0.0 if place.lasts else _PUSH) * spans * np.linspace(1, 0.6, len(spans))
    pairs = zip(place.state.items(), pushes, strict=True)
    # A variable that only accumulates has no value here.
    start = {key: float(f"{x + push:.6g}") for (key, x), push in pairs if np.isfinite(x)}
    return replace(
        setup.with_start_near(start), until=max(setup.until, float(f"{_PERIODS_SHOWN * (place.period or 0):.2g}"))
    )
