"""The base of every page: one headline, the progress of its jobs, and then its controls and cards."""

from collections.abc import Callable
from typing import Any

from PySide6.QtWidgets import QLayout, QWidget

from reefgui.base.translation import tr
from reefgui.ui.engine import Channel
from reefgui.ui.pages.view import View
from reefgui.ui.session import Session
from reefgui.ui.theme import GAP, MARGIN
from reefgui.ui.widgets.basic import column
from reefgui.ui.widgets.headline import Headline
from reefgui.ui.widgets.progress import Progress


class Page(View):
    def __init__(self, session: Session):
        super().__init__(session)
        self.progress = Progress(self.refresh)
        self.headline = Headline(self.progress)
        self.progress.stopped.connect(self.stopped)

    def lay_out(self, *parts: QWidget | QLayout, main: QWidget | QLayout | None = None) -> None:
        """`parts` stand under the headline, from top to bottom. `main`, or else the last, takes the spare height."""
        layout = column(self.headline, *parts)
        layout.setContentsMargins(MARGIN, GAP, MARGIN - 4, GAP)
        layout.setSpacing(GAP - 2)
        layout.setStretch(len(parts) if main is None else 1 + parts.index(main), 1)
        self.setLayout(layout)

    def job(self, replied: Callable[[Any], None], failed: Callable[[str], None] | None = None) -> Channel:
        """A line to the engine for a job whose progress the page shows, and that the user can stop."""
        channel = self.channel(replied, failed or self.headline.say)
        self.progress.watch(channel)
        return channel

    def stopped(self) -> None:
        """The user has stopped the page's jobs. What is on screen may be incomplete."""
        self.headline.say(tr("Stopped before the end, so what is shown may be incomplete."))
