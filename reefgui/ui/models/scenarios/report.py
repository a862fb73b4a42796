"""The scenarios side by side, for the report."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from reefgui.base.streams import last_of
from reefgui.base.translation import tr
from reefgui.project.comparison import Comparison, stream_comparison
from reefgui.ui.export.layout import LayoutBlock, figure_block, heading, paragraph, table
from reefgui.ui.export.section import Reported, Section
from reefgui.ui.models.scenarios import Settings, results
from reefgui.ui.models.scenarios.event_form import main_variable
from reefgui.ui.models.scenarios.events import chosen_scenario, listed_scenarios, summary, what, when
from reefgui.ui.text import time_title

_MOST_LISTED = 100


def stream_section(reported: Reported) -> Iterator[Section | None]:
    if scenarios := listed_scenarios(reported.content):
        comparison = yield from last_of(stream_comparison(replace(reported.content.setup, events=()), scenarios))
        yield partial(_blocks, reported, comparison)


def _blocks(reported: Reported, comparison: Comparison) -> Iterator[list[LayoutBlock]]:
    content = reported.content
    setup = content.setup
    model = content.setup.model
    series = Settings.show.read(reported.view, main_variable(model), model.series)
    chosen = chosen_scenario(content)
    yield heading(tr("Scenarios"))
    usable = [entry for entry in comparison if not entry.trouble]
    for first in range(1, len(usable), results.MOST_LINES - 1):
        entries = [usable[0], *usable[first : first + results.MOST_LINES - 1]]
        yield figure_block(results.overlaid(setup, entries, series, chosen.name if chosen else ""))
    yield table(*results.outcome_table(setup, comparison, series))
    yield from (paragraph(note, 8.5, colour="muted") for note in results.remarks(comparison))
    rows = []
    for scenario in listed_scenarios(content):
        rows += [[scenario.name, when(event), what(model, event)] for event in scenario.events[:_MOST_LISTED]]
        if rest := scenario.events[_MOST_LISTED:]:
            rows.append([scenario.name, "…", summary(model, rest, 0)])
    yield table([tr("Scenario"), time_title(model), tr("Event")], rows)
