"""One site: its grade and change, what covers it, its seabed then and now, and then its outlook."""

from functools import partial

from PySide6.QtCore import QSize
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QBoxLayout, QLayout, QWidget

from reefgui.base.translation import labelled, tr
from reefgui.monitoring.provenance import composition
from reefgui.monitoring.status import SiteStatus, Status
from reefgui.monitoring.unit_table import COVERS
from reefgui.reports import site_findings
from reefgui.reports.wording import cover, cover_name, graded_cover, name_order
from reefgui.surveys.means import Year
from reefgui.ui.guard import called_by_qt
from reefgui.ui.my_reef import Settings, charts
from reefgui.ui.my_reef.grade_widgets import GradePill
from reefgui.ui.my_reef.outlook_panel import OutlookPanel
from reefgui.ui.my_reef.reef import open_site, reef_in
from reefgui.ui.pages.page import Page
from reefgui.ui.plots.plot import Plot
from reefgui.ui.plots.seabed import Seabed, seabed_plot
from reefgui.ui.session import Session
from reefgui.ui.theme import GAP
from reefgui.ui.widgets.basic import Choice, ShortLabel, button, column, label, row
from reefgui.ui.widgets.cards import Card

_MOST_ATTRIBUTES = 4


class SitePage(Page):
    def __init__(self, session: Session):
        super().__init__(session)
        self._shown: object = None
        self.back = button(
            tr("All sites"), partial(Settings.page.write, self.document, "sites"), icon="arrow-left", look="link"
        )
        self.choice = Choice(tr("Site"))
        self.choice.setProperty("look", "title")
        self.choice.chosen.connect(partial(open_site, self.document))
        self.facts = ShortLabel(tone="muted")
        self.covers = {kind: (label(), GradePill()) for kind in COVERS}
        top = row(self.back, self.choice, self.facts, *(part for pair in self.covers.values() for part in pair))
        top.setSpacing(GAP - 2)
        top.setStretch(2, 1)
        self.history = Plot(tr("Cover over time"))
        bars = ShortLabel(tr("Bars show one standard error."), tone="muted", look="small")
        self.history_card = Card(tr("Cover over time"), self.history, beside=bars)
        self.labels = Plot(tr("What covers it"))
        self.units_button = button(
            tr("Sampling units"), self._open_units, tr("With their files and rows."), look="link"
        )
        self.labels_card = Card(tr("What covers it"), self.labels, beside=self.units_button)
        self.seabeds = [seabed_plot(tr("The seabed then")), seabed_plot(tr("The seabed now"))]
        self.captions = [ShortLabel(look="small"), ShortLabel(look="small")]
        pictures = row(*(column(plot, caption) for plot, caption in zip(self.seabeds, self.captions, strict=True)))
        drawn = ShortLabel(tr("An illustration of the covers"), tone="muted", look="small")
        self.seabed_card = Card(tr("The seabed"), pictures, beside=drawn)
        self.outlook = OutlookPanel(session)
        for plot in (self.history, self.labels):
            plot.graphics.setMinimumSize(180, 100)
        self.lay_out(_grid(self.history_card, self.seabed_card, self.labels_card, _InShares(self.outlook)))
        layout = self.layout()
        assert isinstance(layout, QBoxLayout)
        layout.insertLayout(0, top)

    def refresh(self) -> None:
        reef = reef_in(self.document)
        if reef is None or (reef.status, reef.site) == self._shown:
            return
        self._shown = reef.status, reef.site
        status = reef.status
        site = status.site(reef.site)
        self.back.setVisible(len(status.sites) > 1)
        names = sorted(((each.site, each.title) for each in status.sites), key=lambda pair: name_order(pair[1]))
        self.choice.offer(names, site.site)
        self.facts.setText("  ·  ".join(_facts(site, status)[:_MOST_ATTRIBUTES]))
        for kind, (words, pill) in self.covers.items():
            share = getattr(site, kind)
            words.setText(labelled(cover_name(kind), graded_cover(share, status.scale, kind)))
            words.setVisible(share is not None)
            pill.set_grade(status.scale, site.grade[kind])
        warnings = reef.record.warnings_for(site.site)
        self.headline.say(site_findings.site_headline(site, status), site_findings.certainty(site), warnings=warnings)
        self.history_card.setVisible(len(site.years) > 1)
        if len(site.years) > 1:
            self.history.show_figure(charts.site_figure(site, status))
        self._show_labels(site, status)
        self._show_seabeds(site)

    def _show_labels(self, site: SiteStatus, status: Status) -> None:
        figure = charts.composition_figure(composition(status.record, site.site, site.year), site.year)
        self.labels_card.set_title(figure.title)
        self.labels.show_figure(figure)

    def _show_seabeds(self, site: SiteStatus) -> None:
        then = next((each for each in site.years if site.change and each.year == site.change.since), None)
        for plot, caption, year in zip(self.seabeds, self.captions, (then, site.years[-1]), strict=True):
            plot.setVisible(year is not None)
            caption.setVisible(year is not None)
            if year:
                plot.set_marks([_seabed(year)])
                coral = tr("{cover} coral").format(cover=cover(year.coral)) if year.coral is not None else ""
                caption.setText(labelled(str(year.year), coral) if year.year and coral else coral)

    def _open_units(self) -> None:
        self.document.set_view({Settings.page.key: "data", Settings.data_part.key: "units"})


class _InShares(QWidget):
    """Holds a card whose wrapped words would otherwise claim all the height that its plot would like."""

    def __init__(self, card: QWidget):
        super().__init__()
        self._card = card
        card.setParent(self)

    def minimumSizeHint(self) -> QSize:
        return self._card.minimumSizeHint()

    @called_by_qt
    def resizeEvent(self, event: QResizeEvent) -> None:
        self._card.resize(self.size())


def _grid(history: QWidget, seabed: QWidget, labels: QWidget, outlook: QWidget) -> QLayout:
    """What was observed comes first."""
    layout = column()
    layout.setSpacing(GAP - 2)
    for cards, widths, height in (((history, seabed), (3, 2), 3), ((labels, outlook), (2, 3), 4)):
        line = row()
        line.setSpacing(GAP - 2)
        for card, width in zip(cards, widths, strict=True):
            line.addWidget(card, width)
        layout.addLayout(line, height)
    return layout


def _facts(site: SiteStatus, status: Status) -> list[str]:
    """Its attributes, those that set it apart from other sites first."""

    def is_shared(attribute: tuple[str, str]) -> bool:
        return all(attribute in other.attributes.items() for other in status.sites)

    return [labelled(heading, text) for heading, text in sorted(site.attributes.items(), key=is_shared)]


def _seabed(year: Year) -> Seabed:
    coral = min(year.coral or 0.0, 1.0)
    macroalgae = min(year.macroalgae or 0.0, 1 - coral)
    covers = [("coral", coral), ("macroalgae", macroalgae), ("turf", 1 - coral - macroalgae)]
    return Seabed(covers, [tr("Coral"), tr("Macroalgae"), tr("All else")], keyed=False)
