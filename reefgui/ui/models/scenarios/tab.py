"""Scenarios: edit a timeline of events, and compare it with the others and with no events at all."""

import math
import textwrap
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from PySide6.QtWidgets import QGridLayout, QSizePolicy, QWidget

from reefgui.base.translation import tr
from reefgui.project.comparison import Comparison, stream_comparison
from reefgui.project.setup import Setup
from reefgui.ui.models.controls import RunLength, SettingChoice
from reefgui.ui.models.scenarios import Settings, results
from reefgui.ui.models.scenarios.editor import ScenarioEditor
from reefgui.ui.models.scenarios.event_form import main_variable
from reefgui.ui.models.scenarios.events import chosen_scenario, listed_scenarios
from reefgui.ui.pages.view import View
from reefgui.ui.plots.figure import Figure
from reefgui.ui.plots.plot import Plot
from reefgui.ui.session import Session
from reefgui.ui.text import tooltip
from reefgui.ui.widgets.basic import STRETCH, column, label, row
from reefgui.ui.widgets.progress import Progress
from reefgui.ui.widgets.table import TextTable

_MOST_PANELS = 4
_LONGEST_NOTE = 250


class _Panel(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.plot, self._heading = Plot(tr("Scenarios")), label(bold=True)
        self._heading.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.plot.graphics.setMinimumHeight(100)
        layout = column(self._heading, self.plot)
        layout.setSpacing(2)
        self.setLayout(layout)

    def show_figure(self, figure: Figure) -> None:
        self._heading.setText(figure.title)
        self.plot.show_figure(figure)


class Tab(View):
    def __init__(self, session: Session):
        super().__init__(session)
        self.comparison: Comparison = ()
        self.editor, self.table = ScenarioEditor(session), TextTable(tr("Outcomes of the scenarios"), 4)
        self.shown, self.until = SettingChoice(self.document, Settings.show, tr("Series shown"), 16), RunLength(session)
        self.panels = [_Panel() for _ in range(_MOST_PANELS)]
        self._note = label(wrap=True, tone="muted")
        self._channel = self.channel(self._receive, self._fail)
        self.progress = Progress(self._channel, self.refresh)
        plots = QGridLayout()
        for index, panel in enumerate(self.panels):
            plots.addWidget(panel, *divmod(index, 2))
        for panel in self.panels[1:]:
            panel.hide()
        controls = row(label(tr("Show")), self.shown, self.until, STRETCH)
        # At rest it takes no room.
        self.progress.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Preferred)
        controls.addWidget(self.progress)
        right = column(controls, plots, self._note)
        right.setStretch(1, 1)
        top = row(self.editor, right)
        top.setSpacing(14)
        right.setSpacing(6)
        top.setStretch(0, 3)
        top.setStretch(1, 7)
        layout = column(top, self.table)
        layout.setContentsMargins(9, 9, 9, 4)
        layout.setStretch(0, 1)
        self.setLayout(layout)
        self.editor.events.itemSelectionChanged.connect(self._draw)
        self.panels[0].plot.picked.connect(self._pick)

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
        setup, scenarios = self.session.setup, listed_scenarios(self.document.content)
        self.editor.refresh()
        self.until.refresh()
        series = [(name, each.label) for name, each in setup.model.series.items()]
        self.shown.offer([*series, ("", tr("All, side by side"))], self._series())
        base = replace(setup, events=())
        self._channel.request(partial(stream_comparison, base, scenarios, self.comparison), key=(base, scenarios))
        if self._base() is None:
            self._fail(tr("Running the scenarios…"))
        self._draw()

    def _base(self) -> Setup | None:
        """The setup of the comparison at hand, unless that is of another model."""
        setup = self.comparison[0].setup if self.comparison else None
        return setup if setup and setup.model is self.session.setup.model else None

    def _receive(self, comparison: Comparison) -> None:
        self.comparison = comparison
        self.progress.set_share(sum(entry.has_run + entry.finished for entry in comparison) / (2 * len(comparison)))
        self._draw()

    def _fail(self, message: str) -> None:
        self.comparison = ()
        self.table.set_rows([], [])
        for panel in self.panels:
            panel.plot.show_message(message)

    def _draw(self) -> None:
        base, series, chosen = self._base(), self._series(), chosen_scenario(self.document.content)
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
                panel.show_figure(figures[index])
        event = self.editor.selected_event if series else None
        self.panels[0].plot.set_overlay([results.handle(event, figures[0].spans[1])] if event else [])
        self.table.set_rows(*results.outcome_table(base, self.comparison, series or main_variable(base.model)))
        notes = results.remarks(self.comparison)
        if len(entries) < sum(not entry.trouble for entry in self.comparison):
            notes.insert(0, tr("Not all scenarios are drawn: choose one to see it."))
        if event:
            notes.append(tr("Click or drag on the plot to move the selected event."))
        self._note.setText(textwrap.shorten(" ".join(notes), _LONGEST_NOTE, placeholder=" …"))
        self._note.setToolTip(tooltip(" ".join(notes)))

    def _pick(self, time: float, _: float, gesture: object) -> None:
        if self._series():
            until = self.session.setup.until
            self.editor.move_event(min(until, round(time, 1 - math.floor(math.log10(until / 5)))), gesture)
