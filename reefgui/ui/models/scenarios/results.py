"""A comparison as figures and as a table of outcomes, for the tab and for the report."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from reefgui.base.arrays import Floats
from reefgui.base.translation import labelled, tr
from reefgui.base.valued import Valued
from reefgui.models.model import Model
from reefgui.project.comparison import PATHS, Compared, Comparison
from reefgui.project.setup import Setup
from reefgui.reports.amounts import amount
from reefgui.reports.verdict import fate_title
from reefgui.solvers.timeline import Event
from reefgui.ui.models.marks import amounts_span, series_line
from reefgui.ui.models.scenarios.events import event_marks
from reefgui.ui.plots.canvas import Span
from reefgui.ui.plots.figure import Figure
from reefgui.ui.plots.marks import Band, Line, Mark, Points
from reefgui.ui.text import amounts_title, axis_title, percent, time_title
from reefgui.ui.theme import COMPARISON_COLOURS, comparison_look, series_colour

MOST_LINES = len(COMPARISON_COLOURS) + 1
_MOST_COLUMNS = 3


def scenario_look(index: int) -> tuple[str, str]:
    """The colour and style of a line. The first is that without events."""
    return comparison_look(index - 1)[0] if index else "ink", comparison_look(index)[1]


def name_of(entry: Compared) -> str:
    return entry.name or tr("No events")


def some_of(comparison: Comparison, chosen: str, most: int) -> list[Compared]:
    """Those to draw: the run without events, the chosen scenario, and as many others as there is room for."""
    usable = [entry for entry in comparison if not entry.trouble]
    kept = sorted(usable, key=lambda entry: entry.name not in ("", chosen))[:most]
    return [entry for entry in usable if entry in kept]


def _curve(entry: Compared, series: str) -> tuple[Floats, Floats]:
    """The run, or the median of the paths."""
    if entry.ensemble:
        return entry.ensemble.t, entry.ensemble.bands[series][2]
    if entry.snapshot:
        return entry.snapshot.run.t, entry.snapshot.run[series]
    return np.empty(0), np.empty(0)


def _band(entry: Compared, series: str, colour: str, name: str) -> list[Mark]:
    if not entry.ensemble:
        return []
    low, *_, high = entry.ensemble.bands[series]
    name = tr("{name}: 90 % of paths").format(name=name)
    return [Band(entry.ensemble.t, low, high, colour=colour, opacity=0.13, name=name)]


def _y_span(model: Model, entries: Sequence[Compared], names: Sequence[str]) -> Span:
    curves = [np.zeros(1)]
    for entry in entries:
        # The last sample of a run that blows up would flatten all the others.
        end = -1 if entry.snapshot and entry.snapshot.run.failure else None
        for name in names:
            curves.append(entry.ensemble.bands[name].ravel() if entry.ensemble else _curve(entry, name)[1][:end])
    return amounts_span(model, names, np.concatenate(curves))


def overlaid(setup: Setup, entries: Sequence[Compared], series: str, chosen: str) -> Figure:
    """One series under each scenario. Only the chosen one shows its events and its spread, or they would blur."""
    model = setup.model
    details: list[Mark] = []
    lines: list[Mark] = []
    for index, entry in enumerate(entries):
        colour, style = scenario_look(index)
        if entry.name == chosen and entry.setup:
            details += [
                replace(band, label=band.name, keyed=False) for band in _band(entry, series, colour, name_of(entry))
            ]
            details += event_marks(model, entry.setup.events, setup.until, [series], timed=False)
        lines.append(
            Line(*_curve(entry, series), style, 2.4 if entry.name else 1.5, colour=colour, label=name_of(entry))
        )
    noisy = any(entry.noisy for entry in entries)
    title = tr("{series} under each scenario: the median") if noisy else tr("{series} under each scenario")
    title = title.format(series=model.series[series].label)
    titles = (time_title(model), axis_title(model.series[series]))
    return Figure(title, titles, ((0.0, setup.until), _y_span(model, entries, [series])), lines + details)


def side_by_side(setup: Setup, entries: Sequence[Compared]) -> list[Figure]:
    """All the variables under each scenario, on equal axes."""
    model = setup.model
    names = list(model.variables)
    y_title = amounts_title(model, names)
    spans = ((0.0, setup.until), _y_span(model, entries, names))
    figures = []
    for entry in entries:
        marks = [mark for n in names for mark in _band(entry, n, series_colour(model, n), model.series[n].label)]
        marks += [series_line(model, name, *_curve(entry, name)) for name in names]
        events = event_marks(model, entry.setup.events if entry.setup else (), setup.until, names)
        marks += [replace(mark, label=tr("Event"), keyed=False) for mark in events]
        figures.append(Figure(name_of(entry), (time_title(model), y_title), spans, marks))
    return figures


def handle(event: Event, span: Span) -> Mark:
    """Marks the selected event at the top of a plot."""
    return Points(event.time, span[1] - 0.02 * (span[1] - span[0]), "diamond", 11, colour="accent")


def outcome_table(
    setup: Setup, comparison: Comparison, series: str, *, brief: bool = False
) -> tuple[list[str], list[list[str]]]:
    """If `brief`, with one series at the end, or one outcome, only."""
    most = 1 if brief else _MOST_COLUMNS
    model = setup.model
    noisy = any(entry.noisy for entry in comparison)
    outcomes = list(model.outcomes)[:most] if noisy else []
    names = [series, *(name for name in model.variables if name != series)]
    if outcomes:
        names = [] if brief else names[:1]
    names = names[:most]
    at_end, lowest = (
        (tr("{series} at the end, median"), tr("Lowest median"))
        if noisy
        else (tr("{series} at the end"), tr("{series} at its lowest"))
    )
    header = [
        tr("Scenario"),
        *(tr("Chance of {outcome}").format(outcome=model.outcomes[name].label) for name in outcomes),
        *(at_end.format(series=model.series[name].label) for name in names),
        *([] if outcomes or brief else [lowest.format(series=model.series[series].label)]),
        tr("Long run, no noise") if noisy else tr("In the long run"),
    ]
    rows = []
    for entry in comparison:
        cells: list[str] = [Valued("–" if entry.trouble else "…")] * (len(header) - 2)
        if entry.has_run:
            cells = [_chance(entry, name) for name in outcomes]
            cells += [amount(model.series[name], _at_end(entry, name, setup.until)) for name in names]
            if not outcomes and not brief:
                cells.append(amount(model.series[series], np.fmin.reduce(_curve(entry, series)[1])))
        rows.append([name_of(entry), *cells, _long_run(model, entry)])
    return header, rows


def _at_end(entry: Compared, series: str, until: float) -> float:
    t, values = _curve(entry, series)
    return float(values[-1]) if t[-1] == until else np.nan


def _chance(entry: Compared, outcome: str) -> str:
    if not entry.ensemble:
        return tr("no noise")
    share = entry.ensemble.outcomes[outcome]
    text = f"{percent(share.share)} % ({percent(share.low)}–{percent(share.high)})"
    return Valued(text, share.share, low=share.low, high=share.high, share=True)


def _long_run(model: Model, entry: Compared) -> str:
    if entry.trouble:
        return " ".join([tr("Cannot run."), entry.trouble])
    fate = entry.snapshot.fate if entry.snapshot else None
    return fate_title(model, fate) if fate else "…"


def remarks(comparison: Comparison) -> list[str]:
    """What a reader must know about the table, the gravest first."""
    return [*run_warnings(comparison), *filter(None, [paths_note(comparison)])]


def run_warnings(comparison: Comparison) -> list[str]:
    notes = []
    for entry in comparison:
        run = entry.snapshot.run if entry.snapshot and entry.has_run else None
        own = entry.ensemble.warnings if entry.ensemble and run else [run.failure, *run.warnings] if run else []
        notes += [labelled(name_of(entry), note) for note in own if note]
    return notes


def paths_note(comparison: Comparison) -> str:
    if not any(entry.noisy for entry in comparison):
        return ""
    return tr("{paths:,} paths for each scenario, all from one seed. In brackets: 95 % intervals.").format(paths=PATHS)
