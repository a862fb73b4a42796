"""One entry of the gallery: its figure, and the printed values beside those computed now."""

import re
from functools import partial

import numpy as np

from reefgui.base.translation import number, tr
from reefgui.base.valued import Valued
from reefgui.teaching.gallery import Chart, Check, Entry, Findings, Paper, stream_findings
from reefgui.teaching.measures import Value
from reefgui.ui.pages.view import View
from reefgui.ui.papers.figures import Figures
from reefgui.ui.plots.figure import Figure
from reefgui.ui.plots.marks import Line, Mark, Rule
from reefgui.ui.registry import TABS
from reefgui.ui.session import Session
from reefgui.ui.text import axis_title
from reefgui.ui.theme import comparison_look
from reefgui.ui.widgets.basic import STRETCH, button, column, label, row
from reefgui.ui.widgets.progress import Progress
from reefgui.ui.widgets.table import TextTable


class EntryPage(View):
    def __init__(self, session: Session):
        super().__init__(session)
        self.findings: Findings | None = None
        self.title, self.text = label(wrap=True, bold=True), label(wrap=True)
        self.notes, self.citation = label(wrap=True, tone="warning"), label(wrap=True, tone="muted")
        self.tally = label(wrap=True)
        self.open_button = button("", self.open, tr("Sets up the model and the view. Undo brings your settings back."))
        self.figures, self.table = Figures(session), TextTable(tr("Printed values and ours"), snug=True)
        self._channel = self.channel(self._receive, self._fail)
        self.progress = Progress(self._channel, self.refresh)
        heading = row(self.title, self.open_button)
        heading.setStretch(0, 1)
        status = row(self.tally, self.progress)
        status.setStretch(0, 1)
        halves = row(self.figures, column(self.table, status, self.notes, STRETCH))
        halves.setSpacing(12)
        for index in range(2):
            halves.setStretch(index, 1)
        layout = column(heading, self.text, halves, self.citation)
        layout.setContentsMargins(9, 9, 9, 9)
        layout.setStretch(2, 1)
        self.setLayout(layout)

    def show_entry(self, paper: Paper, entry: Entry) -> None:
        if self.findings and self.findings.entry is entry:
            return
        self.title.setText(entry.title)
        self.text.setText(entry.text)
        self.citation.setText(paper.citation)
        tab = tr(TABS[entry.scene.tab].title) if entry.scene.tab else ""
        self.open_button.setText(tr("Open in {tab}").format(tab=tab) if tab else tr("Use these settings"))
        self.figures.show_entry(entry, tr("After {paper}, {entry}").format(paper=paper.title, entry=entry.title))
        # Or the columns would stay as wide as those of the last entry.
        self.table.set_rows([], [])
        self._receive(Findings(entry))
        self.refresh()

    def refresh(self) -> None:
        if self.findings and self.isVisible():
            self._channel.request(partial(stream_findings, self.findings.entry), key=self.findings.entry)

    def open(self) -> None:
        if self.findings:
            self.findings.entry.scene.apply(self.document)

    def _fail(self, message: str) -> None:
        self.notes.setText(message)
        self.notes.show()

    def _receive(self, findings: Findings) -> None:
        self.findings, checks = findings, findings.entry.checks
        self.progress.set_share(findings.progress)
        known = list(zip(checks, findings.values, strict=False))
        rows = [
            [check.label, _cell(check.printed), _cell(check.shown(value), value), _verdict(check, value)]
            for check, value in known
        ]
        rows += [[check.label, _cell(check.printed), Valued("…"), ""] for check in checks[len(known) :]]
        self.table.set_rows([tr("Quantity"), tr("Printed"), tr("Ours"), tr("Comparison")], rows)
        verdicts = [bool(check.agrees(value)) for check, value in known if check.printed]
        tally = tr("Printed values that agree with ours: {agree} of {all}").format(
            agree=sum(verdicts), all=len(verdicts)
        )
        self.tally.setText(tally if verdicts and findings.progress == 1 else "")
        self.notes.setText(" ".join(dict.fromkeys(check.note for check, _ in known if check.note)))
        self.notes.setVisible(bool(self.notes.text()))
        if findings.entry.chart and findings.curves:
            self.figures.show_chart(_chart(findings, findings.entry.chart))


def _chart(findings: Findings, chart: Chart) -> Figure:
    model, (name, low, high) = findings.entry.scene.setup.model, chart.over
    marks: list[Mark] = [Rule(y=0.0, style="solid", colour="faint")]
    for index, (text, values) in enumerate(zip(chart.curves, findings.curves, strict=True)):
        colour, style = comparison_look(index)
        marks.append(Line(chart.x, values, style, colour=colour, label=text))
    known = np.concatenate([[0.0], *findings.curves])
    titles = (axis_title({**model.parameters, **model.variables}[name]), chart.title)
    return Figure(findings.entry.title, titles, ((low, high), (np.nanmin(known), np.nanmax(known))), marks)


def _verdict(check: Check, value: Value) -> Valued:
    looks = {True: ("✓ ", tr("Agrees")), False: ("✗ ", tr("Differs")), None: ("", tr("Not printed"))}
    sign, word = looks[check.agrees(value)]
    return Valued(sign + word, word)


def _cell(text: str, value: Value = None) -> str:
    """A name as it is, or a number with just the digits of `text`. `value` has all of them."""
    if not re.fullmatch(r"-?\d+(\.\d+)?", text):
        return text or Valued("–")
    shown = number(float(text), f".{len(text.partition('.')[2])}f").replace("-", "−")
    return Valued(shown, float(text) if value is None else value)
