"""What the PDF report says: the verdict, the figures, and all that is needed to repeat the run."""

import datetime
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from reefgui.base.translation import number, tr
from reefgui.project.document import Content
from reefgui.project.setup import Setup
from reefgui.project.snapshot import Snapshot, stream_snapshot
from reefgui.reports.amounts import duration
from reefgui.reports.verdict import caveats, verdict
from reefgui.ui.export.figure_sheet import WIDTH
from reefgui.ui.export.layout import LayoutBlock, figure_block, fitted, heading, paragraph, table
from reefgui.ui.export.paper import print_font
from reefgui.ui.export.section import Reported, Section
from reefgui.ui.models.explore.run_bar import at_zero_titles
from reefgui.ui.models.scenarios.events import summary
from reefgui.ui.plots.figure import Figure
from reefgui.ui.registry import TABS, module_of
from reefgui.ui.widgets.equations import EquationSheet
from reefgui.version import __version__

Table = tuple[Sequence[str], Sequence[Sequence[str]]]

_MOST_EVENTS = 20


@dataclass(frozen=True)
class Extract:
    """What a tab shows, to go in under its title."""

    title: str
    figures: Sequence[Figure]
    tables: Sequence[Table]
    remark: str = ""


@dataclass(frozen=True)
class ReportFindings:
    reported: Reported
    sections: Sequence[Section]


def stream_findings(
    content: Content, view: Mapping[str, Any], known: Snapshot | None
) -> Iterator[ReportFindings | None]:
    """None while it works. Everything is computed from the content, whichever tabs have been opened."""
    snapshot = known
    for latest in stream_snapshot(content.setup, content.pins, known):
        snapshot = latest or snapshot
        yield None
    assert snapshot is not None
    reported = Reported(content, view, snapshot)
    sections = []
    for entry in TABS.values():
        if entry.report:
            for section in module_of(entry.key, entry.report).stream_section(reported):
                sections += [section] if section else []
                yield None
    yield ReportFindings(reported, sections)


def report_parts(title: str, findings: ReportFindings, extract: Extract | None) -> Iterator[list[LayoutBlock]]:
    """A little at a time, since this runs on the GUI thread."""
    content = findings.reported.content
    setup = findings.reported.content.setup
    yield paragraph(title, 18, bold=True)
    made = tr("Made with ReefGUI {version} on {date}.").format(version=__version__, date=datetime.date.today())
    yield paragraph(" ".join(filter(None, [made, setup.model.summary])), colour="muted")
    yield from _verdict(findings.reported.snapshot, content, findings.reported.view)
    for section in findings.sections:
        yield from section()
    if extract:
        yield heading(extract.title) + (paragraph(extract.remark, colour="warning") if extract.remark else [])
        yield from map(figure_block, extract.figures)
        yield from (table(*each) for each in extract.tables)
    if content.notes.strip():
        yield heading(tr("Notes"))
        yield from (paragraph(line)[:-1] for line in content.notes.strip().splitlines())
    yield from _model(setup)
    yield from _settings(content)
    yield heading(tr("Sources"))
    yield paragraph(setup.model.citation or tr("The model file names no source."))
    yield paragraph(tr("Computed with ReefGUI, version {version}.").format(version=__version__))


def _verdict(snapshot: Snapshot, content: Content, view: Mapping[str, Any]) -> Iterator[list[LayoutBlock]]:
    yield heading(tr("Verdict")) + paragraph(verdict(snapshot), 10.5, bold=True)
    yield from (paragraph(notice) for entry in TABS.values() if (notice := entry.notice(content, view)))
    if content.setup.events:
        if content.scenario:
            sentence = tr("The run includes the scenario “{name}”: {events}.")
        else:
            sentence = tr("The run includes events: {events}.")
        events = summary(content.setup.model, content.setup.events, _MOST_EVENTS)
        yield paragraph(sentence.format(name=content.scenario and content.scenario.name, events=events))
    yield from (paragraph(note, colour="warning") for note in caveats(snapshot))
    yield paragraph(tr("This is what the model says under its assumptions. It is not a forecast."), colour="muted")


def _model(setup: Setup) -> Iterator[list[LayoutBlock]]:
    model = setup.model
    sheet = EquationSheet(model, print_font(10.5), WIDTH)
    yield [*heading(tr("The model: {name}").format(name=model.name)), fitted(sheet.height, sheet.draw), LayoutBlock(8)]
    if model.assumptions:
        yield [replace(block, leads=True) for block in paragraph(tr("It assumes:"))]
        yield from (paragraph(f"• {assumption}") for assumption in model.assumptions)


def _settings(content: Content) -> Iterator[list[LayoutBlock]]:
    setup = content.setup
    model = content.setup.model
    runs = [tr("Value"), *(tr("Pin {number}").format(number=n) for n, _ in enumerate(content.pins, 1))]
    setups = (setup, *content.pins)
    yield heading(tr("Parameters and settings"))
    for title, quantities, values in (
        (tr("Parameter"), model.parameters, [each.params for each in setups]),
        (tr("Start"), model.variables, [each.start for each in setups]),
    ):
        rows = [
            [each.label, each.symbol, *(number(own[name], ".12g") for own in values), each.unit]
            for name, each in quantities.items()
        ]
        yield table([title, tr("Symbol"), *runs, tr("Unit")], rows)
    rows = [
        [tr("Run length"), *(duration(model, each.until, 12) for each in setups)],
        [tr("At zero"), *(at_zero_titles()[each.at_zero] for each in setups)],
        [tr("Seed"), *(number(each.seed, "d") for each in setups)],
        [tr("Events"), *(summary(model, each.events, _MOST_EVENTS) or tr("None") for each in setups)],
    ]
    yield table([tr("Setting"), *runs], rows)
