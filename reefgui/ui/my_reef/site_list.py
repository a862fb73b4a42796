"""All sites in one table. What was observed shows at once, and the outlooks stream in behind it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLineEdit

from reefgui.base.translation import tr
from reefgui.base.valued import Valued
from reefgui.monitoring.status import SiteStatus, Status
from reefgui.monitoring.unit_table import COVERS
from reefgui.reports import findings
from reefgui.reports.wording import UNKNOWN, graded_cover, name_order, signed_points
from reefgui.surveys.observations import Group
from reefgui.surveys.vocabulary import key_of
from reefgui.ui.my_reef import Settings
from reefgui.ui.my_reef.outlook_rows import OutlookRow, stream_outlooks
from reefgui.ui.my_reef.reef import open_site, reef_in
from reefgui.ui.my_reef.site_table import FaintCell, HistoryCell, SiteTable, change_cell, coral_grade_cell, year_span
from reefgui.ui.pages.page import Page
from reefgui.ui.session import Session
from reefgui.ui.widgets.cards import Card

# Values of `Settings.sort` up to release 0.3.1, and the columns that took their place.
_FORMER_COLUMNS = {"trend": "change", "range": "outlook"}


@dataclass(frozen=True)
class Column:
    title: str
    cell: Callable[[SiteStatus], str]
    # None sorts last, whichever the direction.
    rank: Callable[[SiteStatus], Any]


class SiteList(Page):
    def __init__(self, session: Session):
        super().__init__(session)
        self.outlooks: Mapping[str, OutlookRow] = {}
        self._shown: object = None
        self._keys: list[str] = []
        self._sorted_by = ""
        self._outlook_job = self.channel(self._receive, self.session.refused.emit)
        self.search = QLineEdit(placeholderText=tr("Find a site"), clearButtonEnabled=True)
        self.search.setAccessibleName(tr("Find a site"))
        self.search.setMaximumWidth(220)
        self.search.textChanged.connect(self.refresh)
        self.table = SiteTable(tr("All sites"))
        self.table.opened.connect(partial(open_site, self.document))
        self.table.horizontalHeader().setSortIndicatorShown(True)
        # Qt does not lay the columns out while the click is still under way.
        self.table.horizontalHeader().sectionClicked.connect(self._sort_by, Qt.ConnectionType.QueuedConnection)
        self.lay_out(Card(tr("All sites"), self.table, beside=self.search))

    def refresh(self) -> None:
        reef = reef_in(self.document)
        if reef is None:
            return
        years = reef.record.years
        if self._outlook_job.request(partial(stream_outlooks, years), key=(years,)):
            self.outlooks = {}
        view = self.document.view
        sort = Settings.sort.read(view, "")
        descending = Settings.descending.read(view, False)
        shown = (reef.status, len(self.outlooks), sort, descending, self.search.text())
        if shown != self._shown:
            self._shown = shown
            self._show(reef.status, _FORMER_COLUMNS.get(sort, sort), descending)

    def _receive(self, outlooks: Mapping[str, OutlookRow]) -> None:
        self.outlooks = outlooks
        self.refresh()

    def _show(self, status: Status, sort: str, descending: bool) -> None:
        self.headline.say(*findings.about_the_sites(status))
        columns = _columns(status, self.outlooks)
        self._keys = list(columns)
        if sort not in columns:
            sort = "change" if "change" in columns else "coral"
        wanted = key_of(self.search.text())
        found = [site for site in status.sites if wanted in key_of(" ".join([site.title, *site.attributes.values()]))]
        found.sort(key=lambda site: name_order(site.title))
        rank = columns[sort].rank
        sites = sorted((site for site in found if rank(site) is not None), key=rank, reverse=descending)
        sites += [site for site in found if rank(site) is None]
        if sort not in ("site", "year"):
            sites.sort(key=lambda site: not site.current)
        rows = [[column.cell(site) for column in columns.values()] for site in sites]
        self.table.set_sites([column.title for column in columns.values()], sites, rows)
        order = Qt.SortOrder.DescendingOrder if descending else Qt.SortOrder.AscendingOrder
        self.table.horizontalHeader().setSortIndicator(self._keys.index(sort), order)
        self._sorted_by = sort

    def _sort_by(self, index: int) -> None:
        key = self._keys[index]
        again = key == self._sorted_by and not Settings.descending.read(self.document.view, False)
        self.document.set_view({Settings.sort.key: key, Settings.descending.key: again})
        self.table.scrollToTop()


def _columns(status: Status, outlooks: Mapping[str, OutlookRow]) -> dict[str, Column]:
    """Those that say something about these sites, by their value of `Settings.sort`."""
    span = year_span(status)
    coral, macroalgae = (partial(_cover_cell, status, kind) for kind in COVERS)

    def group_of(site: SiteStatus) -> str:
        return site.attributes.get(status.by, UNKNOWN)

    def change_of(site: SiteStatus) -> float | None:
        return site.change.coral if site.change else None

    def outlook_of(site: SiteStatus) -> float | None:
        return outlooks[site.site].rank if site.site in outlooks else None

    columns = {
        "site": Column(tr("Site"), lambda site: site.title, lambda site: name_order(site.title)),
        "group": Column(status.by, group_of, lambda site: name_order(group_of(site))),
        "year": Column(tr("Last survey"), _year_cell, lambda site: site.year),
        "coral": Column(tr("Coral"), coral, lambda site: site.coral),
        "grade": Column(tr("Grade"), lambda site: coral_grade_cell(site, status), lambda site: site.coral),
        "macroalgae": Column(tr("Macroalgae"), macroalgae, lambda site: site.macroalgae),
        "history": Column(tr("Coral over time"), lambda site: HistoryCell(site, span), lambda site: len(site.years)),
        "change": Column(tr("Change, in points"), _points_cell, change_of),
        "clear": Column(tr("Is it clear?"), change_cell, _clarity_rank),
        "outlook": Column(tr("Coral in ten years"), partial(_outlook_cell, outlooks), outlook_of),
    }
    if not status.by:
        del columns["group"]
    if all(site.macroalgae is None for site in status.sites):
        del columns["macroalgae"]
    if not any(site.change for site in status.sites):
        del columns["history"], columns["change"], columns["clear"]
    return columns


def _cover_cell(status: Status, kind: Group, site: SiteStatus) -> str:
    return graded_cover(getattr(site, kind), status.scale, kind)


def _year_cell(site: SiteStatus) -> str:
    if site.year is None:
        return Valued(tr("Undated"))
    return Valued(str(site.year) if site.current else tr("{year} (old)").format(year=site.year), site.year)


def _points_cell(site: SiteStatus) -> str:
    if site.change is None:
        return UNKNOWN
    change = signed_points(site.change.coral)
    return Valued(tr("{change} since {year}").format(change=change, year=site.change.since), change.value)


def _clarity_rank(site: SiteStatus) -> tuple[bool, float] | None:
    return (not site.change.clear, site.change.coral) if site.change else None


def _outlook_cell(outlooks: Mapping[str, OutlookRow], site: SiteStatus) -> str:
    if site.site in outlooks:
        return outlooks[site.site].range_text
    return FaintCell(UNKNOWN if all(each.coral is None for each in site.years) else "…")
