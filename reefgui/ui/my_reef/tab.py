"""My reef: the pages, and the header's choices that hold for all of them."""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path

from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QTabBar, QWidget

from reefgui.base.translation import tr
from reefgui.monitoring.status import Status
from reefgui.project.old_surveys import unread_surveys
from reefgui.ui.my_reef import Settings
from reefgui.ui.my_reef.adding import Adding
from reefgui.ui.my_reef.data.page import DataPage
from reefgui.ui.my_reef.invitation import Invitation
from reefgui.ui.my_reef.options_page import OptionsPage
from reefgui.ui.my_reef.overview_page import OverviewPage
from reefgui.ui.my_reef.reef import SITE_PAGE, SITE_PAGES, Reef, reef_in
from reefgui.ui.my_reef.report_dialog import open_report
from reefgui.ui.my_reef.sites_page import SitesPage
from reefgui.ui.pages.entry import Setting, ViewSettings
from reefgui.ui.pages.subpages import Pages
from reefgui.ui.pages.view import View
from reefgui.ui.session import Session
from reefgui.ui.widgets.basic import Choice, button

_MOST_GROUPS = 30


class _PageSetting(Setting[str]):
    """One site's page lies under Sites."""

    def read(self, view: ViewSettings, default: str, allowed: object = None) -> str:
        stored = super().read(view, default)
        return "sites" if stored in SITE_PAGES else stored


class Tab(View):
    def __init__(self, session: Session):
        super().__init__(session)
        self.adding = Adding(self)
        self.page = Pages[View](
            self.document,
            _PageSetting(Settings.page.key, str),
            tr("Pages of My reef"),
            {
                "overview": (tr("Overview"), partial(OverviewPage, session)),
                "sites": (tr("Sites"), partial(SitesPage, session)),
                "options": (tr("Options"), partial(OptionsPage, session)),
                "data": (tr("Data"), partial(DataPage, session, self.adding)),
            },
        )
        self.page.bar.tabBarClicked.connect(self._choose_page)
        self._offered_for: Status | None = None
        self.by = Choice(tr("Group the sites"), 8)
        self.by.chosen.connect(partial(Settings.by.write, self.document))
        self.since = Choice(tr("The year from which changes start"), 8)
        self.since.chosen.connect(partial(Settings.since.write, self.document))
        self.leave_button = button(tr("Close the example"), partial(Settings.example.write, self.document, None))
        self.add_button = button(tr("Add a survey"), bool, icon="plus")
        self.add_button.setMenu(self.adding.menu())
        self.report_button = button(tr("Report"), self.export_own_report, icon="file-text", look="primary")
        # Until the header takes them, so that none shows as a window of its own.
        self._holder = QWidget(self)
        self._holder.hide()
        for widget in (self.page.bar, *self.header_controls()):
            widget.setParent(self._holder)
        self.invitation = Invitation(self.adding, self.open_example)
        self.page.stack.addWidget(self.invitation, 1)
        self.setLayout(self.page.stack)
        QShortcut(QKeySequence.StandardKey.Paste, self, self.adding.paste)

    def page_bar(self) -> QTabBar:
        return self.page.bar

    def header_controls(self) -> Sequence[QWidget]:
        return self.by, self.since, self.leave_button, self.add_button, self.report_button

    def refresh(self) -> None:
        reef = reef_in(self.document)
        offered = self._pages_for(reef)
        self.invitation.setVisible(not offered)
        if not offered:
            self.invitation.show_problem(unread_surveys(self.document.content.sections))
        self.page.follow(offered)
        self.leave_button.setVisible(bool(reef and reef.is_example))
        self.add_button.setVisible(bool(offered) and not (reef and reef.is_example))
        self.report_button.setVisible(reef is not None)
        self._offer_choices(reef.status if reef else None)

    def _pages_for(self, reef: Reef | None) -> list[str]:
        if reef is None:
            return ["data"] if self.document.content.record.batches else []
        # One site's own page says all that an overview would.
        return [key for key in self.page.keys if key != "overview" or len(reef.status.sites) > 1]

    def _offer_choices(self, status: Status | None) -> None:
        if status is self._offered_for and status is not None:
            return
        self._offered_for = status
        headings = _groupings(status) if status else []
        years = sorted({year for _, year in status.record.visits if year})[:-1] if status else []
        self.by.setVisible(bool(headings))
        self.since.setVisible(len(years) > 1)
        if status:
            groupings = [(heading, tr("By {column}").format(column=heading)) for heading in headings]
            self.by.offer([(None, tr("No groups")), *groupings], status.by or None)
            starts = [(year, tr("Since {year}").format(year=year)) for year in years]
            chosen = next((year for year in years if year >= (status.since or 0)), None)
            self.since.offer(starts, chosen)

    def _choose_page(self, index: int) -> None:
        """A click on Sites also leads back from one site to the list."""
        if index >= 0:
            self.page.choose(self.page.keys[index])

    def pages(self) -> Iterator[str]:
        self.open_example()
        for key in (*self.page.keys, SITE_PAGE):
            self.page.choose(key)
            yield key
        self.document.set_view({Settings.example.key: None, Settings.page.key: None})

    def open_file(self, path: Path) -> None:
        self.adding.open_file(path)

    def open_example(self) -> None:
        Settings.example.write(self.document, True)

    def export_own_report(self) -> bool:
        if reef_in(self.document) is None:
            return False
        open_report(self, self.session)
        return True


def _groupings(status: Status) -> list[str]:
    """The attributes that put the sites into a few groups, and not each into its own."""
    values: dict[str, Counter[str]] = {}
    for site in status.sites:
        for heading, text in site.attributes.items():
            values.setdefault(heading, Counter())[text] += 1
    few = range(2, min(_MOST_GROUPS, max(2, 2 * len(status.sites) // 3)) + 1)
    return [heading for heading, counts in values.items() if len(counts) in few or heading == status.by]
