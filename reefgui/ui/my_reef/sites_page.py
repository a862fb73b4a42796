"""The Sites page: the list of them all, or one site."""

from functools import cached_property

from reefgui.ui.my_reef import Settings
from reefgui.ui.my_reef.reef import SITE_PAGES, reef_in
from reefgui.ui.my_reef.site_list import SiteList
from reefgui.ui.my_reef.site_page import SitePage
from reefgui.ui.pages.view import View
from reefgui.ui.session import Session
from reefgui.ui.widgets.basic import column


class SitesPage(View):
    def __init__(self, session: Session):
        super().__init__(session)
        self._stack = column()
        self._open: View | None = None
        self.setLayout(self._stack)

    @cached_property
    def list(self) -> SiteList:
        return SiteList(self.session)

    @cached_property
    def site(self) -> SitePage:
        return SitePage(self.session)

    def refresh(self) -> None:
        reef = reef_in(self.document)
        if reef is None:
            return
        one_site = len(reef.status.sites) == 1 or Settings.page.read(self.document.view, "") in SITE_PAGES
        wanted = self.site if one_site else self.list
        if wanted is not self._open:
            if self._open:
                self._open.hide()
            self._open = wanted
            if self._stack.indexOf(wanted) < 0:
                self._stack.addWidget(wanted)
            wanted.show()
