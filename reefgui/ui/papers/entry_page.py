"""One entry of the gallery: its figure, and the printed values beside those computed now."""

import re
from dataclasses import replace
from functools import partial

from PySide6.QtWidgets import QSizePolicy

from reefgui.base.translation import number, tr, tr_later, tr_plural
from reefgui.base.valued import Valued
from reefgui.teaching.gallery import Check, Entry, Findings, Paper, stream_findings
from reefgui.teaching.measures import Value
from reefgui.ui.pages.page import Page
from reefgui.ui.papers.figures import Figures
from reefgui.ui.registry import TABS
from reefgui.ui.session import Session
from reefgui.ui.theme import GAP
from reefgui.ui.widgets.basic import STRETCH, button, column, label, row
from reefgui.ui.widgets.cards import Card
from reefgui.ui.widgets.scrolling import scrolling
from reefgui.ui.widgets.table import TextTable

_EXPLORE = "explore"
# The names that measurements give. Any other is one of the paper's symbols, such as E2.
_NAMES = {
    "coral": tr_later("coral"),
    # Two columns of the longer word do not fit a small screen.
    "macroalgae": tr_later("algae"),
    "stable": tr_later("stable"),
    "unstable": tr_later("unstable"),
    "swings": tr_later("swings"),
    "subcritical": tr_later("subcritical"),
    "none": tr_later("none"),
}


class EntryPage(Page):
    """The tab places `live_button` and `open_button` in the header."""

    def __init__(self, session: Session):
        super().__init__(session)
        self.findings: Findings | None = None
        self._paper: Paper | None = None
        self.text = label(wrap=True)
        self.notes = label(wrap=True, tone="warning")
        self.hidden_rows = label(wrap=True, tone="muted", look="small")
        self.citation = label(wrap=True, tone="muted", look="small")
        hint = tr("Sets up the model and the view. Undo brings your settings back.")
        self.live_button = button(tr("Run it live"), self.run_live, hint, icon="play", look="primary")
        self.open_button = button("", self.open, hint)
        self.figures = Figures(self)
        self.table = TextTable(tr("Printed values and ours"), snug=True)
        self.table.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        # The ticks need less than the least width that Qt gives a column.
        self.table.horizontalHeader().setMinimumSectionSize(1)
        self._channel = self.job(self._receive, self._fail)
        words = column(self.text, self.table, self.hidden_rows, self.notes, STRETCH, self.citation)
        words.setSpacing(GAP - 2)
        cards = row(self.figures, Card(tr("What it shows"), scrolling(words)))
        cards.setSpacing(GAP)
        cards.setStretch(0, 11)
        cards.setStretch(1, 10)
        self.lay_out(cards)

    def show_entry(self, paper: Paper, entry: Entry) -> None:
        if self.findings is None or self.findings.entry is not entry:
            self._paper = paper
            self.findings = Findings(entry)
            self.text.setText(entry.text)
            self.citation.setText(f"{paper.citation} {paper.remark}".strip())
            self.open_button.setText(tr("Open in {tab}").format(tab=tr(TABS[entry.scene.tab or _EXPLORE].title)))
            # Or the columns would stay as wide as those of the last entry.
            self.table.set_rows([], [])
        self.refresh()

    def refresh(self) -> None:
        if self.findings is None or self._paper is None or not self.isVisible():
            return
        entry = self.findings.entry
        self.figures.show_entry(entry, tr("After {paper}, {entry}").format(paper=self._paper.title, entry=entry.title))
        self._channel.request(partial(stream_findings, entry), key=entry)
        self._receive(self.findings)

    def open(self) -> None:
        if self.findings:
            scene = self.findings.entry.scene
            replace(scene, tab=scene.tab or _EXPLORE).apply(self.document)

    def run_live(self) -> None:
        if self.findings:
            scene = self.findings.entry.scene
            view = {key: value for key, value in scene.view.items() if key.startswith(f"{_EXPLORE}.")}
            self.session.live.stop()
            replace(scene, tab=_EXPLORE, view=view, pins=()).apply(self.document)
            self.session.live.play()

    def _fail(self, message: str) -> None:
        self.notes.setText(message)
        self.notes.show()

    def _receive(self, findings: Findings) -> None:
        assert self._paper is not None
        self.findings = findings
        known = list(zip(findings.entry.checks, findings.values, strict=False))
        verdicts = [bool(check.agrees(value)) for check, value in known if check.printed]
        line = self._paper.title + "."
        if verdicts and findings.progress == 1:
            tally = tr("Printed values that agree with ours: {agree} of {all}")
            line += " " + tally.format(agree=sum(verdicts), all=len(verdicts)) + "."
        self.headline.say(findings.entry.title, line)
        self.notes.setText(" ".join(dict.fromkeys(check.note for check, _ in known if check.note)))
        self.notes.setVisible(bool(self.notes.text()))
        self._fill_table(findings)

    def _fill_table(self, findings: Findings) -> None:
        checks = findings.entry.checks
        compares = any(check.printed for check in checks)
        rows = []
        for index, check in enumerate(checks):
            if check.for_specialists and not self.session.details:
                continue
            ours: str = Valued("…")
            verdict = ""
            if index < len(findings.values):
                ours = _cell(check.shown(findings.values[index]), findings.values[index])
                verdict = _verdict(check, findings.values[index])
            rows.append([check.label, _cell(check.printed), ours, verdict] if compares else [check.label, ours])
        header = [tr("Quantity"), tr("Printed"), tr("Ours"), ""] if compares else [tr("Quantity"), tr("Ours")]
        self.table.set_rows(header, rows)
        self.table.setVisible(bool(rows))
        hidden = len(checks) - len(rows)
        text = tr_plural(
            "Details lists {count} more value, on eigenvalues.",
            "Details lists {count} more values, on eigenvalues.",
            hidden,
        )
        self.hidden_rows.setText(text.format(count=hidden))
        self.hidden_rows.setVisible(hidden > 0)


def _verdict(check: Check, value: Value) -> Valued:
    looks = {True: ("✓", tr("Agrees")), False: ("✗", tr("Differs")), None: ("", tr("Not printed"))}
    return Valued(*looks[check.agrees(value)])


def _cell(text: str, value: Value = None) -> str:
    """Names in the user's language, or a number with just the digits of `text`. `value` has all of them."""
    if not re.fullmatch(r"-?\d+(\.\d+)?", text):
        return ", ".join(tr(_NAMES[name]) if name in _NAMES else name for name in text.split(", ")) or Valued("–")
    shown = number(float(text), f".{len(text.partition('.')[2])}f").replace("-", "−")
    return Valued(shown, float(text) if value is None else value)
