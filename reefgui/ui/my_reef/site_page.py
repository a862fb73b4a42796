"""One site: a sentence, its surveys running into the outlook, what that rests on, and what would change it."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QPalette

from reefgui.base.translation import tr
from reefgui.forecast import sentences
from reefgui.forecast.assessment import Assessment
from reefgui.forecast.projection import Projection, SiteEvent
from reefgui.models.library import load_model
from reefgui.project.setup import Setup
from reefgui.surveys.vocabulary import CORAL, GROUPS
from reefgui.ui.my_reef import handover, outlooks, pictures
from reefgui.ui.my_reef.reef import Reef, reef_in
from reefgui.ui.my_reef.what_if import WhatIf
from reefgui.ui.my_reef.widgets import Cautions, Passage, Title, card, unbroken
from reefgui.ui.pages.entry import OPEN_TAB
from reefgui.ui.pages.view import View
from reefgui.ui.plots.legend import Legend, keys_of
from reefgui.ui.plots.plot import Plot
from reefgui.ui.session import Session
from reefgui.ui.widgets.basic import STRETCH, Fold, button, column, label, row
from reefgui.ui.widgets.scrolling import scrolling


def _stream_tried(site: Assessment, events: Sequence[SiteEvent]) -> Iterator[Projection]:
    if events:
        yield site.project(events=events)


class SitePage(View):
    """`site` and `tried` are None until they are worked out. `assessing` is told when that begins and ends."""

    def __init__(self, session: Session, assessing: Callable[[bool], None]):
        super().__init__(session)
        self.reef: Reef | None = None
        self.site: Assessment | None = None
        self.tried: Projection | None = None
        self._refusal = ""
        self._assessing = self.channel(self._receive_site, self._refuse)
        self._assessing.busy_changed.connect(assessing)
        self._trying = self.channel(self._receive_tried, self._refuse_tried, quick=True)
        self.name, self.facts = Title(), label(wrap=True, tone="muted")
        self.headline, self.effect = label(wrap=True, bold=True), label(wrap=True)
        self.explore_button = button(
            tr("Open in Explore"),
            self._explore,
            tr("Put typical rates for this site, and its last survey, in the other tabs."),
        )
        self.plots = {group: Plot(pictures.cover_title(group)) for group in GROUPS}
        self.legend, self.what_if = Legend(), WhatIf(self.document)
        self.cautions = Cautions()
        self.tipping, self.help = Passage(tr("How near to tipping")), Passage(tr("What would help"))
        self.record, self.limits, self.reading = (
            Passage(tr("Track record")),
            Passage(tone="muted"),
            Passage(tone="muted"),
        )
        self._lay_out()

    def _lay_out(self) -> None:
        for plot in self.plots.values():
            plot.legend.hide()
            plot.graphics.setMinimumHeight(100)
        plots = column(*self.plots.values(), self.legend)
        plots.setSpacing(0)
        plots.setStretch(0, 3)
        plots.setStretch(1, 2)
        self._limits = Fold(tr("How to read this"), self.limits)
        self._reading = Fold(tr("How the survey was read"), self.reading)
        folds = column(self._limits, self._reading)
        folds.setSpacing(0)
        words = column(self.cautions, self.tipping, self.help, self.record, folds, STRETCH)
        words.setContentsMargins(6, 4, 6, 0)
        words.setSpacing(14)
        middle = row(card(plots, QPalette.ColorRole.Base), scrolling(words))
        middle.setStretch(0, 3)
        middle.setStretch(1, 2)
        title = row(self.name, self.explore_button)
        title.setStretch(0, 1)
        top = column(title, self.headline, self.facts)
        top.setSpacing(3)
        # Two lines are kept free, so that the plots stand still while a slider moves.
        self.effect.setMinimumHeight(2 * self.fontMetrics().lineSpacing())
        self.effect.setAlignment(Qt.AlignmentFlag.AlignTop)
        controls = column(self.what_if, self.effect)
        controls.setContentsMargins(10, 6, 10, 4)
        controls.setSpacing(3)
        layout = column(top, middle, card(controls, QPalette.ColorRole.Window))
        layout.setStretch(1, 1)
        self.setLayout(layout)

    def refresh(self) -> None:
        self.reef = reef = reef_in(self.document)
        if reef:
            if self._assessing.request(partial(outlooks.stream_site, reef.site, reef.years), (reef.site, reef.years)):
                self.site, self.tried, self._refusal = None, None, ""
            self.what_if.show_reef(reef)
            self._show(reef)

    def _receive_site(self, site: Assessment) -> None:
        self.site = site
        self.refresh()

    def _refuse(self, reason: str) -> None:
        self._refusal = reason
        self.refresh()

    def _receive_tried(self, tried: Projection) -> None:
        self.tried = tried
        self.refresh()

    def _refuse_tried(self, reason: str) -> None:
        self.effect.setText(reason)

    def _show(self, reef: Reef) -> None:
        site, events = self.site, reef.events
        self._trying.request(partial(_stream_tried, site, events) if site else tuple, key=(site, events))
        # While a slider moves, the last curve stays until the next is ready.
        self.tried = self.tried if events else None
        headline = sentences.headline(site) if site else self._refusal or tr("Working out the outlook…")
        self.name.set_words(reef.title)
        self.headline.setText(unbroken(headline))
        self.facts.setText(unbroken(outlooks.survey_facts(reef.years)))
        self.cautions.say(outlooks.cautions(reef))
        self.tipping.say([*sentences.tipping(site), sentences.lead(site)] if site else ())
        self.help.say(outlooks.what_would_help(site) if site else ())
        self.record.say(sentences.trust(site) if site else ())
        self.limits.set_lines(outlooks.how_to_read(site))
        self.reading.set_lines(reef.survey.notes)
        self._reading.setVisible(bool(reef.survey.notes))
        self.explore_button.setEnabled(site is not None)
        self.what_if.setEnabled(not self._refusal)
        self.effect.setText(unbroken(self._effect(reef, site)) if site else "")
        self._draw(reef)

    def _effect(self, reef: Reef, site: Assessment) -> str:
        effect = sentences.effect(site, self.tried) if self.tried else ""
        if reef.scenario:
            return " ".join(filter(None, [outlooks.explained(reef.scenarios[reef.scenario]), effect]))
        if not reef.events:
            return tr("Move a slider to compare. A change acts from the last survey on.")
        return effect

    def _draw(self, reef: Reef) -> None:
        shown = pictures.surveyed_groups(reef.years) or [CORAL]
        for group, plot in self.plots.items():
            plot.setVisible(group in shown)
            # The same for both, so that their years line up.
            plot.sides["left"].setWidth(self.fontMetrics().horizontalAdvance("100") + 2 * self.fontMetrics().height())
            if group in shown:
                pictures.show(plot, pictures.outlook_figure(reef.years, group, self.site, self.tried, reef.scenario))
        self.legend.set_keys(keys_of(self.plots[shown[0]].marks))

    def _explore(self) -> None:
        if not (self.site and self.reef):
            return
        typical, last = self.site.typical, self.site.latest
        setup = Setup.of(load_model(typical.model_id)).with_params(typical.params).with_start_near(typical.start)
        covers = zip(typical.start.items(), (last.coral, last.macroalgae), strict=True)
        content = handover.handed_over(
            self.document.content,
            setup,
            site=self.reef.title,
            source=handover.PRIOR_DRAW if self.site.side == "cannot_tell" else handover.DRAW,
            rates=typical.params,
            surveyed=dict(start for start, cover in covers if cover is not None),
            year=last.year,
        )
        self.document.edit(content)
        OPEN_TAB.write(self.document, "explore")
