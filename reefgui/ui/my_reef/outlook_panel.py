"""A site's outlook, for its page: a sentence and the fan. The rest is under Details."""

from collections.abc import Iterator
from functools import partial

from reefgui.base.translation import tr
from reefgui.forecast import sentences
from reefgui.forecast.assessed import Years, assessed
from reefgui.forecast.assessment import Assessment
from reefgui.project.handover import with_site
from reefgui.reports.document import printable
from reefgui.surveys.vocabulary import MACROALGAE
from reefgui.ui.my_reef import Settings
from reefgui.ui.my_reef.outlook_charts import outlook_figure
from reefgui.ui.my_reef.reef import reef_in
from reefgui.ui.my_reef.trying import ONE_SITE, revise_old_heat
from reefgui.ui.pages.entry import OPEN_TAB
from reefgui.ui.pages.view import View
from reefgui.ui.plots.plot import Plot
from reefgui.ui.session import Session
from reefgui.ui.widgets.basic import STRETCH, button, column, label, row
from reefgui.ui.widgets.cards import Card
from reefgui.ui.widgets.messages import explain


def _stream_site(name: str, years: Years) -> Iterator[Assessment | None]:
    site = yield from assessed(name, years)
    # Worked out here, off the GUI thread, and kept by the assessment.
    _ = site.tipping_told, site.typical
    yield site


class OutlookPanel(View):
    """A card that follows the site in view. `site` is None until its outlook is worked out."""

    def __init__(self, session: Session):
        super().__init__(session)
        self.site: Assessment | None = None
        self._refusal = ""
        self._drawn: object = None
        self._assessing = self.channel(self._receive, self._refuse)
        self.headline = label(wrap=True)
        self.caution = label(wrap=True, tone="warning", look="small")
        self.plot = Plot(tr("Outlook"))
        self.macroalgae_plot = Plot(tr("Outlook"))
        self.trust_button = button(tr("How far to trust this"), self._explain, look="link")
        self.tipping_button = button(tr("How near to tipping"), self._explain_tipping, look="link")
        self.options_button = button(tr("Compare options"), self._compare)
        self.live_button = button(
            tr("Open as a live reef"),
            self._open_live,
            tr("Run the model with rates typical of this site, from its last survey."),
            icon="play",
        )
        for plot in (self.plot, self.macroalgae_plot):
            plot.graphics.setMinimumSize(150, 90)
        body = column(self.headline, self.caution, row(self.plot, self.macroalgae_plot))
        body.setSpacing(3)
        body.setStretch(2, 1)
        buttons = row(self.trust_button, STRETCH, self.options_button, self.live_button)
        self.setLayout(column(Card(tr("Outlook"), body, buttons, beside=self.tipping_button)))

    def refresh(self) -> None:
        reef = reef_in(self.document)
        if reef is None:
            return
        revise_old_heat(self, self.document)
        if self._assessing.request(partial(_stream_site, reef.site, reef.years), key=(reef.site, reef.years)):
            self.site = None
            self._refusal = ""
        shown = (self.site, reef.years, self._refusal, self.session.details)
        if shown != self._drawn:
            self._drawn = shown
            self._say()
            self._draw(reef.years)

    def _say(self) -> None:
        site = self.site
        headline = sentences.headline(site) if site else self._refusal or tr("Working out the outlook…")
        self.headline.setText(printable(headline))
        self.caution.setText(sentences.out_of_date(site.latest) if site else "")
        self.caution.setVisible(bool(self.caution.text()))
        self.tipping_button.setVisible(bool(self.session.details and site and site.tipping_told))
        for action in (self.trust_button, self.options_button, self.live_button):
            action.setEnabled(site is not None)

    def _draw(self, years: Years) -> None:
        self.plot.setVisible(not self._refusal)
        if not self._refusal:
            self.plot.show_figure(outlook_figure(years, self.site))
        has_macroalgae = bool(self.session.details and self.site and self.site.macroalgae_surveys)
        self.macroalgae_plot.setVisible(has_macroalgae)
        if has_macroalgae:
            self.macroalgae_plot.show_figure(outlook_figure(years, self.site, MACROALGAE))

    def _receive(self, site: Assessment) -> None:
        self.site = site
        self.refresh()

    def _refuse(self, reason: str) -> None:
        self._refusal = reason
        self.refresh()

    def _explain(self) -> None:
        if self.site:
            limits = sentences.limits_of_the_range()
            paragraphs = [" ".join(sentences.trust(self.site)), *limits, *sentences.what_would_help(self.site)]
            explain(self, tr("How far to trust this"), paragraphs)

    def _explain_tipping(self) -> None:
        if self.site:
            paragraphs = [*sentences.tipping(self.site), sentences.remedy(self.site), *sentences.limits_of_tipping()]
            explain(self, tr("How near to tipping"), paragraphs)

    def _compare(self) -> None:
        self.document.set_view({Settings.page.key: "options", Settings.options_for.key: ONE_SITE})

    def _open_live(self) -> None:
        reef = reef_in(self.document)
        if reef and self.site:
            self.document.edit(with_site(self.document.content, self.site, reef.title))
            OPEN_TAB.write(self.document, "explore")
            self.session.live.play()
