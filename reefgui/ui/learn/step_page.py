"""One step of a lesson on screen: predict, try it, check."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import QCoreApplication, QEvent, QTimer, Signal
from PySide6.QtWidgets import QWidget

from reefgui.base.errors import InputError
from reefgui.base.translation import tr
from reefgui.teaching.lessons.answers import Attempt
from reefgui.teaching.lessons.checking import Finding, stream_finding
from reefgui.teaching.lessons.lesson import Step
from reefgui.ui.learn import wording
from reefgui.ui.learn.inputs import Prediction, Sliders
from reefgui.ui.session import Session
from reefgui.ui.widgets.basic import STRETCH, button, column, label, row
from reefgui.ui.widgets.scrolling import scrolling


class StepPage(QWidget):
    """The words scroll if they must. The sliders and buttons below them always stay in view."""

    # `attempt` has changed.
    attempted = Signal()
    # The Scene that the trainee wants the app set to.
    scene_wanted = Signal(object)
    left = Signal()

    def __init__(self, session: Session, step: Step, attempt: Attempt | None):
        super().__init__()
        self._session, self.step, self.attempt = session, step, attempt
        self._asked: object = None
        self._channel = session.engine.channel(self)
        self._scroll = QTimer(self, singleShot=True, interval=0)
        self.prediction, self.sliders = Prediction(step), Sliders(session, step)
        self._text, self._predicted = label(step.text, wrap=True), label(wrap=True, tone="muted")
        self._task = _headed(tr("2. Try it"), label(step.task, wrap=True))
        self.judgement, self.explanation = label(wrap=True, bold=True), label(wrap=True)
        self._result = _headed(tr("3. What happened"), self.judgement, self.explanation)
        self.note = label(wrap=True, tone="warning")
        self.reset = button(
            tr("Reset"), partial(self.scene_wanted.emit, step.scene), tr("Set the app up for this step again")
        )
        self.show_me = button(tr("Show me"), partial(self.scene_wanted.emit, step.solution), tr("Do the task for me"))
        self.proceed = button("", self._proceed)
        self.proceed.setAutoDefault(True)
        question = _headed(tr("1. Predict"), label(step.question, wrap=True), self.prediction, self._predicted)
        words = column(self._text, question, self._task, self._result, STRETCH)
        words.setSpacing(12)
        self.words = scrolling(words, snug=True)
        buttons = row(self.reset, self.show_me, self.proceed)
        buttons.setStretch(2, 1)
        self.setLayout(column(self.words, self.note, self.sliders, buttons, STRETCH))
        self.prediction.entered.connect(self._proceed)
        self._channel.replied.connect(self._receive)
        self._channel.failed.connect(self._say)
        self._channel.busy_changed.connect(self._show_stage)
        self._scroll.timeout.connect(self._scroll_to_newest)
        session.changed.connect(self._follow)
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
        next((each.slider for each in self.sliders.rows.values()), self.proceed).setFocus()

    def _check(self) -> None:
        self._asked = self._subject()
        obstacle = wording.obstacle(self.step, self._session.setup, self._session.document.view)
        self._say(obstacle or tr("Asking the model…"))
        if not obstacle:
            self._channel.request(partial(stream_finding, self.step, self._session.setup))

    def _subject(self) -> object:
        return self._session.setup, [self._session.document.view.get(key) for key in self.step.needs]

    def _follow(self) -> None:
        """A check, or what it said, is about the settings it was asked for and no others."""
        if self._asked is not None and self._subject() != self._asked:
            self._asked = None
            self._channel.cancel()
            self._say("")

    def _receive(self, finding: Finding) -> None:
        if finding.goal_met and self.attempt:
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
        for widget in (self._predicted, self._task, self.sliders, self.show_me):
            widget.setVisible(prediction is not None)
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
