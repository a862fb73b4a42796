"""A tab that is a row of pages."""

from collections.abc import Callable, Iterator, Mapping

from reefgui.ui.pages.entry import Setting
from reefgui.ui.pages.page import Page
from reefgui.ui.pages.subpages import Pages
from reefgui.ui.pages.view import View
from reefgui.ui.session import Session
from reefgui.ui.theme import GAP, MARGIN
from reefgui.ui.widgets.basic import STRETCH, column, row

# By key: each page's title, and how to build it.
PageKinds = Mapping[str, tuple[str, Callable[[], Page]]]


class PagedTab(View):
    def __init__(self, session: Session, setting: Setting[str], name: str, kinds: PageKinds):
        super().__init__(session)
        self.page = Pages[Page](self.document, setting, name, kinds)
        bar = row(self.page.bar, STRETCH)
        bar.setContentsMargins(MARGIN, GAP - 4, MARGIN, 0)
        layout = column(bar, self.page.stack)
        layout.setSpacing(0)
        layout.setStretch(1, 1)
        self.setLayout(layout)

    def offered(self) -> list[str]:
        """The keys of the pages that suit the model."""
        return self.page.keys

    def refresh(self) -> None:
        self.page.follow(self.offered())

    def pages(self) -> Iterator[str]:
        for key in self.offered():
            self.page.choose(key)
            yield key
