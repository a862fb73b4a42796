"""A page that asks the engine one question, and answers with a sentence and a plot."""

from collections.abc import Sequence
from typing import Any

from reefgui.base.translation import tr
from reefgui.reports.left_out import left_out
from reefgui.ui.engine import Job
from reefgui.ui.pages.page import Page
from reefgui.ui.plots.plot import Plot
from reefgui.ui.session import Session


class QuestionPage(Page):
    """`result` is None unless it answers the current settings."""

    def __init__(self, session: Session, title: str):
        super().__init__(session)
        self.plot = Plot(title)
        self.result: Any = None
        self._work = self.job(self._receive, self.say)
        self._subject: object = None

    def answer(self, headline: str, *notes: str, warnings: Sequence[str] = ()) -> None:
        self.headline.say(headline, *notes, warnings=[*warnings, *left_out(self.session.setup)])

    def ask(self, job: Job, subject: object, settings: object) -> None:
        """The old picture stays while only `settings` change, so that it follows a slider without flicker."""
        if self._work.request(job, key=(subject, settings)):
            self.result = None
            self.answer(tr("Computing…"))
            if subject != self._subject or self.plot.message:
                self._subject = subject
                self.plot.show_message(tr("Computing…"))

    def stopped(self) -> None:
        super().stopped()
        if self.result is None:
            self.plot.show_message(self.headline.text())

    def decline(self, reason: str) -> None:
        """There is nothing to compute for this model."""
        self._work.request(tuple)
        self._subject = None
        self.say(reason)

    def say(self, message: str) -> None:
        self.result = None
        self.answer(tr("There is no answer at these settings."))
        self.plot.show_message(message)

    def _receive(self, result: Any) -> None:
        self.result = result
        self.draw()

    def draw(self) -> None:
        """Show `result`."""
        raise NotImplementedError
