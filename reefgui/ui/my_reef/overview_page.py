"""The overview: one sentence, the grades, the trend, the largest changes, and every site on a plane or a map."""

from collections.abc import Sequence
from functools import partial

from reefgui.base.translation import tr, tr_plural
from reefgui.monitoring.places import probable_twins
from reefgui.monitoring.status import SiteStatus, Status
from reefgui.monitoring.unit_table import COVERS
from reefgui.reports import findings, site_findings, survey_limits
from reefgui.reports import reef_summary as summary
from reefgui.reports.wording import cover_name, graded_cover
from reefgui.surveys.observations import Group
from reefgui.ui.my_reef import Settings, charts
from reefgui.ui.my_reef.reef import open_site, reef_in
from reefgui.ui.my_reef.site_plot import SitePlot
from reefgui.ui.my_reef.site_table import FaintCell, HistoryCell, SiteTable, change_cell, coral_grade_cell, year_span
from reefgui.ui.my_reef.tiles import Tiles
from reefgui.ui.pages.page import Page
from reefgui.ui.plots.plot import Plot
from reefgui.ui.session import Session
from reefgui.ui.theme import GAP
from reefgui.ui.widgets.basic import ShortLabel, button, column, row
from reefgui.ui.widgets.cards import Card, frame

_SITES_LISTED = 5


class OverviewPage(Page):
    def __init__(self, session: Session):
        super().__init__(session)
        self._shown: object = None
        self.question = ShortLabel()
        settle = row(self.question, button(tr("Decide in Data"), self._open_data, look="link"))
        settle.setContentsMargins(GAP, 3, GAP, 3)
        settle.setStretch(0, 1)
        self._strip = frame("tint", settle)
        self.tiles = Tiles(self.document)
        self.trend = Plot(tr("Cover over time"))
        self.trend.graphics.setMinimumHeight(100)
        self.cover_button = button("", self._switch_cover, look="link")
        self.trend_card = Card(tr("Cover over time"), self.trend, beside=self.cover_button)
        self.table = SiteTable(tr("Largest changes"))
        self.table.horizontalHeader().hide()
        self.table.share_height()
        self.table.opened.connect(partial(open_site, self.document))
        self.list_button = button("", self._switch_list, look="link")
        self.table_card = Card(tr("Largest changes"), self.table, beside=self.list_button)
        self.sites = SitePlot(tr("Each site"))
        self.sites.opened.connect(partial(open_site, self.document))
        self.map_button = button("", self._switch_map, look="link")
        self.sites_card = Card(tr("Each site"), self.sites, beside=self.map_button)
        left = column(self.trend_card, self.table_card)
        left.setSpacing(GAP - 2)
        left.setStretch(0, 6)
        left.setStretch(1, 5)
        cards = row(left, self.sites_card)
        cards.setSpacing(GAP - 2)
        cards.setStretch(0, 8)
        cards.setStretch(1, 5)
        self.lay_out(self._strip, self.tiles, cards)

    def refresh(self) -> None:
        reef = reef_in(self.document)
        shown = (reef and reef.status, self._gains, self._map, self._grouped_cover)
        if reef is None or shown == self._shown:
            return
        self._shown = shown
        status = reef.status
        example = tr("Simulated by ReefGUI: this is not field data.") if reef.is_simulated else ""
        basis = " ".join([example, survey_limits.thin_last_year(status) or findings.basis(status)]).strip()
        doubts = survey_limits.doubts_to_show(status)
        self.headline.say(findings.headline(status), basis, *survey_limits.method_notes(status), warnings=doubts)
        self._ask(status)
        self.tiles.show_status(status, editable=not reef.is_example)
        self._show_trend(status)
        self._show_list(status)
        self._show_sites(status)

    @property
    def _gains(self) -> bool:
        return Settings.gains.read(self.document.view, False)

    @property
    def _map(self) -> bool:
        return Settings.map.read(self.document.view, False)

    @property
    def _grouped_cover(self) -> Group:
        return Group(Settings.grouped_cover.read(self.document.view, Group.CORAL, COVERS))

    def _ask(self, status: Status) -> None:
        conflicts = len(status.record.open_conflicts)
        twins = len(probable_twins(status.record))
        if conflicts:
            text = tr_plural(
                "Files disagree about {count:,} survey.", "Files disagree about {count:,} surveys.", conflicts
            )
        else:
            text = tr_plural(
                "{count:,} site seems to have been renamed, and counts as two until you merge its names.",
                "{count:,} sites seem to have been renamed, and count twice until you merge their names.",
                twins,
            )
        self.question.setText(text.format(count=conflicts or twins))
        self._strip.setVisible(bool(conflicts or twins))

    def _show_trend(self, status: Status) -> None:
        grouped = bool(charts.drawn_groups(status))
        if grouped:
            figure = charts.groups_figure(status, self._grouped_cover)
            hint = tr("A gap between groups does not show its cause.")
            if any(share > summary.ESTIMATED for group in charts.drawn_groups(status) for share in group.filled):
                hint += " " + tr("Hollow dots are largely estimated.")
            if len(status.groups) - 1 > charts.MOST_GROUPS_DRAWN:
                hint += " " + tr("The {count} largest groups are drawn.").format(count=charts.MOST_GROUPS_DRAWN)
        elif len(status.groups[0].years) > 1:
            figure = charts.trend_figure(status)
            hint = findings.trend_basis(status)
        else:
            figure = charts.ranking_figure(status)
            hint = tr("A trend will show once the same sites are surveyed in another year.")
        self.trend_card.set_title(figure.title)
        self.trend_card.set_hint(hint)
        self.trend.show_figure(figure)
        if not figure.marks:
            self.trend.show_message(tr("The surveys do not give this cover."))
        self.cover_button.setText(cover_name(self._other_cover()))
        self.cover_button.setVisible(grouped)

    def _show_list(self, status: Status) -> None:
        losses = summary.losses(status)
        gains = summary.gains(status)
        if losses or gains:
            show_gains = (self._gains and bool(gains)) or not losses
            titles = tr("Largest losses"), tr("Largest gains")
            sites = (gains if show_gains else losses)[:_SITES_LISTED]
            header, rows = _changes(status, sites)
        else:
            show_gains = self._gains
            titles = tr("Least coral"), tr("Most coral")
            sites = summary.by_coral(status)[:: -1 if show_gains else 1][:_SITES_LISTED]
            header, rows = _covers(status, sites)
        start = summary.common_start(sites)
        since = tr("{title}, since {year}").format(title=titles[show_gains], year=start)
        self.table_card.set_title(since if start else titles[show_gains])
        self.list_button.setText(titles[not show_gains])
        self.list_button.setVisible(bool(losses) == bool(gains))
        self.table.set_sites(header, sites, rows)

    def _show_sites(self, status: Status) -> None:
        on_plane = charts.on_the_plane(status)
        map_figure = charts.map_figure(status)
        if map_figure and (self._map or not on_plane.sites):
            self.sites.show_sites(map_figure, charts.on_the_map(status))
            self.sites_card.set_title(map_figure.title)
            self.sites_card.set_hint(findings.unmapped(status))
            self.map_button.setText(tr("Covers"))
        elif on_plane.sites:
            self.sites.show_sites(charts.plane_figure(status), on_plane)
            self.sites_card.set_title(tr("Each site"))
            moved = any(site.change for site in on_plane.sites)
            self.sites_card.set_hint(tr("A line leads from its earlier survey.") if moved else "")
            self.map_button.setText(tr("Map"))
        self.map_button.setVisible(bool(map_figure and on_plane.sites))
        self.sites_card.setVisible(bool(map_figure or on_plane.sites))

    def _other_cover(self) -> Group:
        return Group.MACROALGAE if self._grouped_cover is Group.CORAL else Group.CORAL

    def _switch_cover(self) -> None:
        Settings.grouped_cover.write(self.document, self._other_cover().value)

    def _switch_list(self) -> None:
        Settings.gains.write(self.document, not self._gains)

    def _switch_map(self) -> None:
        Settings.map.write(self.document, not self._map)

    def _open_data(self) -> None:
        Settings.page.write(self.document, "data")


def _changes(status: Status, sites: Sequence[SiteStatus]) -> tuple[list[str], list[list[str]]]:
    header = [tr("Site"), tr("Coral over time"), tr("Coral"), tr("Coral grade"), tr("Change")]
    span = year_span(status)
    rows = [
        [
            site.title,
            HistoryCell(site, span),
            site_findings.span(site),
            coral_grade_cell(site, status),
            change_cell(site),
        ]
        for site in sites
    ]
    return header, rows


def _covers(status: Status, sites: Sequence[SiteStatus]) -> tuple[list[str], list[list[str]]]:
    rows: list[list[str]] = []
    for site in sites:
        coral, macroalgae = (graded_cover(getattr(site, kind), status.scale, kind) for kind in COVERS)
        beside = "" if site.macroalgae is None else tr("with {cover} macroalgae").format(cover=macroalgae)
        rows.append([site.title, coral, coral_grade_cell(site, status), FaintCell(beside)])
    return [tr("Site"), tr("Coral"), tr("Coral grade"), tr("Macroalgae")], rows
