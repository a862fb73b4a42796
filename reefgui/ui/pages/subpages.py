"""Several pages within one tab."""

from collections.abc import Callable, Collection, Mapping
from typing import Generic, TypeVar

from PySide6.QtCore import QSignalBlocker
from PySide6.QtWidgets import QTabBar

from reefgui.project.document import Document
from reefgui.ui.pages.entry import Setting
from reefgui.ui.pages.view import View
from reefgui.ui.widgets.basic import column

Shown = TypeVar("Shown", bound=View)


class Pages(Generic[Shown]):
    """`kinds` gives each page's title and how to build it, which is done when it is first opened.

    The open one is the `setting`. The tab places `bar` and `stack` in its layout.
    """

    def __init__(
        self, document: Document, setting: Setting[str], name: str, kinds: Mapping[str, tuple[str, Callable[[], Shown]]]
    ):
        self._document = document
        self._setting = setting
        self._kinds = kinds
        self._built: dict[str, Shown] = {}
        self.keys = list(kinds)
        self.bar = QTabBar(expanding=False)
        self.stack = column()
        self.bar.setAccessibleName(name)
        for title, _ in kinds.values():
            self.bar.addTab(title)
        self.bar.currentChanged.connect(self._choose_at)

    def __getitem__(self, key: str) -> Shown:
        if key not in self._built:
            self._built[key] = self._kinds[key][1]()
            self.stack.addWidget(self._built[key], 1)
        return self._built[key]

    def choose(self, key: str) -> None:
        self._setting.write(self._document, key)

    def follow(self, offered: Collection[str]) -> None:
        """Show the chosen page if it is among those `offered`, or else the first of them. None hides them all."""
        stored = self._setting.read(self._document.view, "")
        chosen = next((key for key in offered if key == stored), next(iter(offered), None))
        for key, page in self._built.items():
            if key != chosen:
                page.hide()
        self.bar.setVisible(chosen is not None)
        if chosen is not None:
            with QSignalBlocker(self.bar):
                for index, key in enumerate(self.keys):
                    if self.bar.isTabVisible(index) != (key in offered):
                        self.bar.setTabVisible(index, key in offered)
                self.bar.setCurrentIndex(self.keys.index(chosen))
            self[chosen].show()

    def _choose_at(self, index: int) -> None:
        self.choose(self.keys[index])
