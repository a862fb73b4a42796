"""A page that asks the engine one question, and answers with a sentence and a plot."""

from typing import Any

from PySide6.QtWidgets import QLayout, QWidget

from reefgui.base.translation import tr
from reefgui.ui.engine import Job
from reefgui.ui.pages.page import Page
from reefgui.ui.plots.plot import Plot
from reefgui.ui.session import Session
from reefgui.ui.widgets.cards import Card


class QuestionPage(Page):
    """`result` is None unless it answers the current settings."""

    def __init__(self, session: Session, title: str):
        super().__init__(session)
        self.plot = Plot(title)
        self.result: Any = None
        self._work = self.job(self._receive, self.say)
        self._subject: object = None

    def lay_out_under(self, *controls: QWidget | QLayout, plots: QWidget | QLayout | None = None) -> None:
        self.lay_out(*controls, Card(self.plot.title, plots or self.plot))

    def ask(self, job: Job, subject: object, settings: object) -> None:
        """The old picture stays while only `settings` change, so that it follows a slider without flicker."""
        if self._work.request(job, key=(subject, settings)):
            self.result = None
            self.headline.title.setText(tr("Computing…"))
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
        self.headline.set_notes()
        self.say(reason)

    def say(self, message: str) -> None:
        self.result = None
        self.headline.title.setText(tr("There is no answer at these settings."))
        self.plot.show_message(message)

    def _receive(self, result: Any) -> None:
        self.result = result
        self.draw()

    def draw(self) -> None:
        """Show `result`."""
        raise NotImplementedError
