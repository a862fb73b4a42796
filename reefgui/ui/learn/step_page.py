"""One step of a lesson on screen: predict, try it, check."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import QCoreApplication, QEvent, QTimer, Signal
from PySide6.QtWidgets import QWidget

from reefgui.base.errors import InputError
from reefgui.base.translation import tr
from reefgui.teaching.lessons.answers import Attempt
from reefgui.teaching.lessons.checking import Finding, stream_finding
from reefgui.teaching.lessons.lesson import Deed, Step
from reefgui.ui.learn import wording
from reefgui.ui.learn.inputs import Controls, Prediction
from reefgui.ui.learn.obstacles import setup_to_check
from reefgui.ui.session import Session
from reefgui.ui.widgets.basic import STRETCH, button, column, label, row
from reefgui.ui.widgets.scrolling import scrolling


class StepPage(QWidget):
    """The words scroll if they must. The sliders and buttons below them always stay in view."""

    # `attempt` has changed.
    attempted = Signal()
    left = Signal()

    def __init__(self, session: Session, step: Step, attempt: Attempt | None, *, demonstrating: bool = False):
        """While `demonstrating`, the task can be done without a prediction."""
        super().__init__()
        self._session = session
        self.step = step
        self.attempt = attempt
        self._demonstrating = demonstrating
        self._has_reported = False
        self._asked: object = None
        self._channel = session.engine.channel(self)
        self._scroll = QTimer(self, singleShot=True, interval=0)
        self.prediction = Prediction(step)
        self.controls = Controls(session, step)
        self.open_sample = button(tr("Open the sample file"), bool, icon="folder-open")
        self._text = label(step.text, wrap=True)
        self._predicted = label(wrap=True, tone="muted")
        self._task = _headed(tr("2. Try it"), label(step.task, wrap=True))
        self.judgement, self.explanation = label(wrap=True, bold=True), label(wrap=True)
        self._result = _headed(tr("3. What happened"), self.judgement, self.explanation)
        self.note = label(wrap=True, tone="warning")
        self.reset = button(tr("Reset"), bool, tr("Set the app up for this step again"))
        self.show_me = button(tr("Show me"), bool, tr("Do the task for me"))
        self.proceed = button("", self._proceed, look="primary")
        self.proceed.setAutoDefault(True)
        question = _headed(tr("1. Predict"), label(step.question, wrap=True), self.prediction, self._predicted)
        words = column(self._text, question, self._task, self._result, STRETCH)
        words.setSpacing(12)
        words.setContentsMargins(0, 4, 0, 4)
        self.words = scrolling(words, snug=True)
        helps = row(self.reset, self.show_me)
        layout = column(self.words, self.note, self.controls, self.open_sample, helps, self.proceed, STRETCH)
        layout.setSpacing(8)
        self.setLayout(layout)
        self.prediction.entered.connect(self._proceed)
        self._channel.replied.connect(self._receive)
        self._channel.failed.connect(self._say)
        self._channel.busy_changed.connect(self._show_stage)
        self._scroll.timeout.connect(self._scroll_to_newest)
        session.changed.connect(self._follow)
        session.live.advanced.connect(self._follow)
        session.report_made.connect(self._note_report)
        self._say("")
        self._show_stage()

    def _proceed(self) -> None:
        if self.attempt is None:
            self._predict()
        elif self.attempt.finding:
            self.left.emit()
        elif self._channel.busy:
            self._channel.cancel()
            self._say("")
        else:
            self._check()

    def _predict(self) -> None:
        try:
            self.attempt = Attempt(self.prediction.value())
        except InputError as error:
            self._say(str(error))
            return
        self._say("")
        self._show_stage()
        self.attempted.emit()
        next((each.slider for each in self.controls.rows.values()), self.proceed).setFocus()

    def _check(self) -> None:
        self._asked = self._subject()
        try:
            setup = setup_to_check(self._session, self.step, has_reported=self._has_reported)
        except InputError as obstacle:
            self._say(str(obstacle))
            return
        self._say(tr("Asking the model…"))
        self._channel.request(partial(stream_finding, self.step, setup))

    def _subject(self) -> object:
        """A live run may play on while it is checked."""
        session = self._session
        frame = session.live.frame
        view = [session.document.view.get(key) for key in self.step.needs]
        presses = frame.jolts[-1:] if frame else None
        return session.setup, view, presses, session.document.content.record, self._has_reported

    def _note_report(self) -> None:
        self._has_reported = True
        self._follow()

    def _follow(self) -> None:
        """A check, or what it said, is about the settings it was asked for and no others."""
        if self._asked is not None and self._subject() != self._asked:
            self._asked = None
            self._channel.cancel()
            self._say("")

    def _receive(self, finding: Finding) -> None:
        if finding.goal_met and self.attempt:
            self._session.live.pause()
            self.attempt = replace(self.attempt, finding=finding)
            self._say("")
            self._show_stage()
            self.attempted.emit()
        else:
            self._say(" ".join([tr("Not there yet."), wording.filled(self.step.hint, self.step, finding)]))

    def _say(self, note: str) -> None:
        self.note.setText(note)
        self.note.setVisible(bool(note))

    def _show_stage(self) -> None:
        step = self.step
        prediction, finding = (self.attempt.prediction, self.attempt.finding) if self.attempt else (None, None)
        self._text.setVisible(bool(step.text))
        self.prediction.setVisible(prediction is None)
        self._predicted.setVisible(prediction is not None)
        trying = prediction is not None or self._demonstrating
        for widget in (self._task, self.controls, self.reset, self.show_me):
            widget.setVisible(trying)
        self.open_sample.setVisible(trying and step.deed is Deed.IMPORT and finding is None)
        self._result.setVisible(finding is not None)
        self.setFocusProxy(self.prediction if prediction is None else self.proceed)
        if prediction is None:
            self.proceed.setText(tr("That is my prediction"))
            return
        self._predicted.setText(tr("You predicted: {answer}").format(answer=wording.prediction_text(step, prediction)))
        self.proceed.setText(tr("Next") if finding else tr("Cancel") if self._channel.busy else tr("Check"))
        if finding:
            self.judgement.setText(wording.judgement(step, finding, prediction))
            self.explanation.setText(wording.filled(step.explanation, step, finding))
        self._scroll.start()

    def _scroll_to_newest(self) -> None:
        newest = self._result if self.attempt and self.attempt.finding else self._task
        # The new text has no place until the layouts have run.
        for _ in range(3):
            QCoreApplication.sendPostedEvents(None, QEvent.Type.LayoutRequest)
        self.words.verticalScrollBar().setValue(newest.y())


def _headed(title: str, *parts: QWidget) -> QWidget:
    section = QWidget()
    layout = column(label(title, bold=True, tone="muted"), *parts)
    layout.setSpacing(5)
    section.setLayout(layout)
    return section
