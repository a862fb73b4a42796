"""Scenarios: edit a timeline of events, and compare it with the others and with no events at all."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from PySide6.QtWidgets import QGridLayout, QWidget

from reefgui.base.translation import tr
from reefgui.project.comparison import Comparison, stream_comparison
from reefgui.project.setup import Setup
from reefgui.reports.scenarios import comparison_sentences
from reefgui.ui.models.controls import RunLength, SettingChoice, control_row, grouped
from reefgui.ui.models.in_place import show_named
from reefgui.ui.models.scenarios import TAB, Settings, results
from reefgui.ui.models.scenarios.editor import ScenarioEditor
from reefgui.ui.models.scenarios.event_form import main_variable
from reefgui.ui.models.scenarios.events import chosen_scenario, listed_scenarios
from reefgui.ui.models.scenarios.offers import Offers
from reefgui.ui.pages.page import Page
from reefgui.ui.plots.figure import Figure
from reefgui.ui.plots.plot import Plot
from reefgui.ui.session import Session
from reefgui.ui.theme import GAP
from reefgui.ui.widgets.basic import STRETCH, ShortLabel, column, row
from reefgui.ui.widgets.cards import Card
from reefgui.ui.widgets.table import TextTable

_MOST_PANELS = 4
_MOST_ROWS = 4


class _Panel(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.plot = Plot(tr("Scenarios"))
        self.heading = ShortLabel()
        self.plot.graphics.setMinimumSize(150, 90)
        layout = column(self.heading, self.plot)
        layout.setSpacing(2)
        self.setLayout(layout)

    def show_figure(self, figure: Figure, *, alone: bool) -> None:
        self.heading.setText(figure.title)
        self.heading.setHidden(alone)
        self.plot.show_figure(figure)
        show_named(self.plot, figure.marks, figure.spans)


class Tab(Page):
    def __init__(self, session: Session):
        super().__init__(session)
        self.comparison: Comparison = ()
        self.editor = ScenarioEditor(session)
        self.offers = Offers(self)
        self.table = TextTable(tr("Outcomes of the scenarios"), 2)
        self.shown = SettingChoice(self.document, Settings.show, tr("Series shown"))
        self.until = RunLength(session)
        self.panels = [_Panel() for _ in range(_MOST_PANELS)]
        self._channel = self.job(self._receive, self._fail)
        self._lay_out()
        self.offers.chosen.connect(self.editor.take)
        self.editor.selected.connect(self._draw)
        self.panels[0].plot.picked.connect(self._pick)

    def _lay_out(self) -> None:
        plots = QGridLayout()
        for index, panel in enumerate(self.panels):
            plots.addWidget(panel, *divmod(index, 2))
        for panel in self.panels[1:]:
            panel.hide()
        self._card = Card(tr("Scenarios"), plots, beside=self.shown)
        cards = row(self._card, self.editor)
        cards.setStretch(0, 13)
        cards.setStretch(1, 7)
        layout = column(cards, Card("", self.table))
        layout.setStretch(0, 1)
        for each in (layout, cards):
            each.setSpacing(GAP)
        self._results = grouped(layout)
        body = column(self.offers, self._results)
        self.lay_out(control_row(self.editor.bar, STRETCH, self.until), body)

    def pages(self) -> Iterator[str]:
        content = self.document.content
        self.editor.new.click()
        yield "overlaid"
        Settings.show.write(self.document, "")
        yield "side-by-side"
        Settings.show.write(self.document, None)
        self.document.edit(content)

    def _series(self) -> str:
        """Empty for all the variables, side by side."""
        model = self.session.setup.model
        return Settings.show.read(self.document.view, main_variable(model), ["", *model.series])

    def refresh(self) -> None:
        setup = self.session.setup
        scenarios = listed_scenarios(self.document.content)
        self.editor.refresh()
        self.until.refresh()
        self.offers.setHidden(bool(scenarios))
        for widget in (self._results, self.until):
            widget.setVisible(bool(scenarios))
        if not scenarios:
            self._channel.request(tuple, key=())
            self.comparison = ()
            self.offers.refresh()
            advice = tr("Try a ready scenario, or make your own.") if setup.model.scenarios else ""
            self.headline.say(tr(TAB.question), advice)
            return
        series = [(name, each.label) for name, each in setup.model.series.items()]
        self.shown.offer([*series, ("", tr("All, side by side"))], self._series())
        base = replace(setup, events=())
        self._channel.request(partial(stream_comparison, base, scenarios, self.comparison), key=(base, scenarios))
        if self._base() is None:
            self._clear(tr("Running the scenarios…"))
            self.headline.say(tr("Running the scenarios…"))
        self._draw()

    def _base(self) -> Setup | None:
        """The setup of the comparison at hand, unless that is of another model."""
        setup = self.comparison[0].setup if self.comparison else None
        return setup if setup and setup.model is self.session.setup.model else None

    def _receive(self, comparison: Comparison) -> None:
        self.comparison = comparison
        self._channel.report(sum(entry.has_run + entry.finished for entry in comparison) / (2 * len(comparison)))
        self._draw()

    def _fail(self, reason: str) -> None:
        self._clear(reason)
        self.headline.say(tr("There is no answer at these settings."), reason)

    def _clear(self, message: str) -> None:
        self.comparison = ()
        self.table.set_rows([], [])
        for panel in self.panels:
            panel.plot.show_message(message)

    def _draw(self) -> None:
        base = self._base()
        series = self._series()
        chosen = chosen_scenario(self.document.content)
        if base is None:
            return
        name = chosen.name if chosen else ""
        entries = results.some_of(self.comparison, name, results.MOST_LINES if series else _MOST_PANELS)
        if not entries:
            self._fail(self.comparison[0].trouble)
            return
        figures = [results.overlaid(base, entries, series, name)] if series else results.side_by_side(base, entries)
        for index, panel in enumerate(self.panels):
            panel.setVisible(index < len(figures))
            if index < len(figures):
                panel.show_figure(figures[index], alone=bool(series))
        event = self.editor.selected_event if series else None
        self.panels[0].plot.set_overlay([results.handle(event, figures[0].spans[1])] if event else [])
        self._card.set_title(figures[0].title if series else tr("All, side by side"))
        self._card.set_hint(tr("Click or drag on the plot to move the selected event.") if event else "")
        main = series or main_variable(base.model)
        self.table.set_rows(*results.outcome_table(base, self.comparison, main, brief=not self.session.details))
        self.table.set_visible_rows(min(len(self.comparison), _MOST_ROWS))
        warnings = [self.editor.doubt(), *results.run_warnings(self.comparison), *base.model.warnings(base.params)]
        if len(entries) < sum(not entry.trouble for entry in self.comparison):
            warnings.append(tr("Not all scenarios are drawn: choose one to see it."))
        sentences = comparison_sentences(self.comparison, name, main)
        self.headline.say(*sentences, results.paths_note(self.comparison), warnings=warnings)

    def _pick(self, time: float, _: float, gesture: object) -> None:
        if self._series():
            until = self.session.setup.until
            self.editor.move_event(min(until, round(time, 1 - math.floor(math.log10(until / 5)))), gesture)
