"""What a project without scenarios shows: the model's ready ones, each with a picture of its run."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QSizePolicy, QWidget

from reefgui.base.translation import tr
from reefgui.models.model import Model
from reefgui.models.steering import ReadyScenario
from reefgui.project.scenario import Scenario
from reefgui.project.setup import Setup
from reefgui.project.snapshot import stream_snapshot
from reefgui.solvers.run import Run
from reefgui.ui.models.marks import amounts_span, series_line
from reefgui.ui.models.scenarios.event_form import main_variable
from reefgui.ui.models.scenarios.events import event_marks
from reefgui.ui.pages.page import Page
from reefgui.ui.plots.plot import Plot
from reefgui.ui.text import axis_title, time_title
from reefgui.ui.theme import GAP
from reefgui.ui.widgets.basic import STRETCH, button, column, label, row
from reefgui.ui.widgets.cards import Card

# The list of scenarios offers any others.
_MOST_OFFERS = 3


def _stream_runs(model: Model) -> Iterator[tuple[Run, ...] | None]:
    runs: list[Run] = []
    for ready in model.scenarios[:_MOST_OFFERS]:
        setup = Scenario.ready(model, ready).replayed_on(Setup.of(model))
        for snapshot in stream_snapshot(setup, (), None):
            yield None
            if snapshot and (snapshot.run.finished or snapshot.run.failure):
                runs.append(snapshot.run)
                break
    yield tuple(runs)


class _Offer(QWidget):
    def __init__(self, chosen: Callable[[], object]):
        super().__init__()
        self.plot = Plot(tr("Scenarios"))
        self.name = label(wrap=True, look="title")
        self.words = label(wrap=True, tone="muted")
        self.button = button(tr("Try it"), chosen, look="primary")
        foot = row(self.button, STRETCH)
        foot.setContentsMargins(0, 4, 0, 4)
        self.setLayout(column(Card("", self.plot, self.name, self.words, foot)))
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)

    def show_run(self, ready: ReadyScenario, run: Run) -> None:
        model = run.problem.model
        name = main_variable(model)
        until = ready.until or model.until
        events = [replace(mark, keyed=False) for mark in event_marks(model, ready.events, until, [name])]
        line = replace(series_line(model, name, run.t, run[name]), keyed=False)
        span = amounts_span(model, [name], run[name])
        self.plot.title = ready.label
        self.plot.set_axes(time_title(model), (0, until), axis_title(model.series[name]), span)
        self.plot.set_marks([*events, line])


class Offers(QWidget):
    chosen = Signal(object)

    def __init__(self, page: Page):
        super().__init__()
        self._session = page.session
        self._channel = page.job(self._show_runs)
        self.offers = [_Offer(partial(self._choose, index)) for index in range(_MOST_OFFERS)]
        words = tr(
            "A scenario is a timeline of events. A shock removes or adds some of a cover or a population. A trigger "
            "acts whenever something passes a level, as a cull does. A step or a ramp changes a condition."
        )
        self._cards = QWidget()
        cards = row(*self.offers)
        cards.setSpacing(GAP)
        self._cards.setLayout(cards)
        explanation = Card(tr("Make your own"), label(words, wrap=True, tone="muted"))
        explanation.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Maximum)
        layout = column(self._cards, explanation)
        layout.setSpacing(GAP)
        layout.setStretch(0, 1)
        layout.addStretch(0)
        self.setLayout(layout)

    def refresh(self) -> None:
        model = self._session.setup.model
        fresh = self._channel.request(partial(_stream_runs, model), key=model)
        self._cards.setVisible(bool(model.scenarios))
        for index, offer in enumerate(self.offers):
            offer.setVisible(index < len(model.scenarios))
        for offer, ready in zip(self.offers, model.scenarios, strict=False):
            offer.name.setText(ready.label)
            offer.words.setText(ready.description)
            offer.button.setAccessibleDescription(ready.label)
            if fresh:
                offer.plot.show_message(tr("Computing…"))

    def _show_runs(self, runs: tuple[Run, ...]) -> None:
        model = self._session.setup.model
        for offer, ready, run in zip(self.offers, model.scenarios, runs, strict=False):
            if run.problem.model is model:
                offer.show_run(ready, run)

    def _choose(self, index: int) -> None:
        self.chosen.emit(self._session.setup.model.scenarios[index])
