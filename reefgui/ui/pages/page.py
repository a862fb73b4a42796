"""A page asks the engine one question and shows the answer. A tab may have several."""

from collections.abc import Callable, Collection, Mapping
from typing import Any, Generic, TypeVar

from PySide6.QtCore import QSignalBlocker
from PySide6.QtWidgets import QLayout, QTabBar, QWidget

from reefgui.base.translation import tr
from reefgui.project.document import Document
from reefgui.ui.engine import Channel, Job
from reefgui.ui.pages.entry import Setting
from reefgui.ui.pages.view import View
from reefgui.ui.plots.plot import Plot
from reefgui.ui.session import Session
from reefgui.ui.widgets.basic import column, label, row
from reefgui.ui.widgets.progress import Progress

Shown = TypeVar("Shown", bound=View)


class Page(View):
    """Controls, then plots, then the `answer` in words. `result` is None unless it answers the current settings."""

    def __init__(self, session: Session, title: str):
        super().__init__(session)
        self.plot = Plot(title)
        self.result: Any = None
        self.answer, self.note = label(wrap=True, bold=True), label(wrap=True, tone="muted")
        self._work = self.channel(self._receive, self.say)
        self._subject: object = None
        self._awaited = False
        self._work.busy_changed.connect(self._note_stop)

    def lay_out(
        self, *controls: QWidget | QLayout, plots: QWidget | QLayout | None = None, long_job: Channel | None = None
    ) -> None:
        self.progress = Progress(long_job or self._work, self.refresh)
        words = row(column(self.answer, self.note), self.progress)
        words.setStretch(0, 1)
        layout = column(*controls, plots or self.plot, words)
        layout.setContentsMargins(9, 9, 9, 9)
        layout.setStretch(len(controls), 1)
        self.setLayout(layout)

    def ask(self, job: Job, subject: object, settings: object) -> None:
        """The old picture stays while only `settings` change, so that it follows a slider without flicker."""
        if self._work.request(job, key=(subject, settings)):
            self.result, self._awaited = None, True
            self.answer.setText(tr("Computing…"))
            if subject != self._subject or self.plot.message:
                self._subject = subject
                self.plot.show_message(tr("Computing…"))

    def _note_stop(self, busy: bool) -> None:
        """A page that has left the screen says nothing: the model may be one that it cannot show."""
        if not busy and self.isVisible() and self._awaited:
            self.answer.setText(tr("Cancelled before the end."))
            if self.result is None:
                self.say(self.answer.text())

    def decline(self, reason: str) -> None:
        """There is nothing to compute for this model."""
        self._work.request(tuple)
        self._subject = None
        self.note.clear()
        self.say(reason)

    def say(self, message: str) -> None:
        self.result, self._awaited = None, False
        self.answer.clear()
        self.plot.show_message(message)

    def _receive(self, result: Any) -> None:
        self.result = result
        self._awaited = getattr(result, "progress", 1) < 1
        if hasattr(result, "progress"):
            self.progress.set_share(result.progress)
        self.draw()

    def draw(self) -> None:
        """Show `result`."""
        raise NotImplementedError


class Pages(Generic[Shown]):
    """`kinds` gives each page's title and how to build it, which is done when it is first opened.

    The open one is the `setting`. The tab places `bar` and `stack` in its layout.
    """

    def __init__(
        self, document: Document, setting: Setting[str], name: str, kinds: Mapping[str, tuple[str, Callable[[], Shown]]]
    ):
        self._document, self._setting, self._kinds = document, setting, kinds
        self._built: dict[str, Shown] = {}
        self.keys = list(kinds)
        self.bar, self.stack = QTabBar(expanding=False), column()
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
