"""The Lessons page of the side panel: the list of lessons, or the one being taken."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QToolButton, QWidget

from reefgui.base.errors import InputError
from reefgui.base.translation import labelled, tr, tr_context, tr_plural
from reefgui.models.library import list_models
from reefgui.teaching.lessons.answers import Answers, Progress
from reefgui.teaching.lessons.lesson import Lesson
from reefgui.teaching.lessons.reader import built_in_lessons
from reefgui.teaching.scene import Scene
from reefgui.ui.files.work import work_of
from reefgui.ui.host import Host
from reefgui.ui.learn import wording
from reefgui.ui.learn.step_page import StepPage
from reefgui.ui.text import tooltip
from reefgui.ui.widgets.basic import STRETCH, Choice, button, clear, column, label, row
from reefgui.ui.widgets.messages import tell
from reefgui.ui.widgets.scrolling import scrolling


class LessonsPanel(QWidget):
    # The trainee wants to save an answers file.
    answers_wanted = Signal()

    def __init__(self, window: Host):
        super().__init__(window)
        self._session, self._work = window.session, work_of(window)
        self.progress = Progress()
        self.lessons = list(built_in_lessons())
        self.lesson: Lesson | None = None
        self.page: StepPage | None = None
        self._index, self._warned = 0, False
        self._title, self.steps = label(wrap=True, bold=True), Choice(tr_context("of a lesson", "Step"))
        self.back = QToolButton(autoRaise=True, arrowType=Qt.ArrowType.LeftArrow)
        self.back.setAccessibleName(tr("All lessons"))
        self.back.setToolTip(tr("All lessons"))
        self._heading, self._body = QWidget(), column()
        self._heading.setLayout(column(row(self.back, self._title), self.steps))
        layout = column(self._heading, self._body)
        layout.setStretch(1, 1)
        layout.setContentsMargins(10, 6, 6, 8)
        self.setLayout(layout)
        self.back.clicked.connect(self.show_list)
        self.steps.chosen.connect(self.go_to)
        self.show_list()

    def show_list(self) -> None:
        self.lesson, answers = None, self.progress.answers
        entries = column(label(tr("In each step you predict, try it, and let the model check you."), wrap=True))
        starts = []
        for number, lesson in enumerate(self.lessons, 1):
            done, count = sum(answers.done(lesson)), len(lesson.steps)
            start = button(tr("Go on") if done else tr_context("button", "Start"), partial(self.take, lesson))
            start.setAccessibleName(labelled(start.text(), lesson.title))
            starts.append(start)
            progress = tr_plural("{done} of {count} step done", "{done} of {count} steps done", count)
            state = progress.format(done=done, count=count) if done else wording.length(lesson)
            title = label(f"{number}. {lesson.title}", wrap=True, bold=True)
            entry = column(title, label(lesson.summary, wrap=True), row(label(state, tone="muted"), STRETCH, start))
            entry.setSpacing(2)
            entries.addLayout(entry)
        entries.addStretch(1)
        listing = scrolling(entries)
        listing.setFocusProxy(starts[0])
        self._show(listing)

    def take(self, lesson: Lesson) -> None:
        """At its first step that is not done. A newer version of an instructor's lesson replaces the older."""
        if lesson not in self.lessons:
            self.lessons = [*(other for other in self.lessons if other.id != lesson.id), lesson]
            self.show_list()
        self._open(lesson, [*self.progress.answers.done(lesson), False].index(False))

    def go_to(self, index: int) -> None:
        """One past the last step is the summary."""
        if self.lesson:
            # The trainee may yet choose to stay.
            self._offer_steps(self.lesson)
            self._open(self.lesson, index)

    def forget_all(self) -> None:
        self._keep(Answers())
        self.show_list()

    def _open(self, lesson: Lesson, index: int) -> None:
        show = partial(self._show_step, lesson, index)
        if index < len(lesson.steps):
            self._set_up(lesson, lesson.steps[index].scene, show)
        else:
            show()

    def _set_up(self, lesson: Lesson, scene: Scene, then: Callable[[], object] = bool) -> None:
        """What a trainee tries within a lesson gives way to its next scene. Anything else is asked about first."""
        document, work = self._session.document, self._work
        models = [*list_models(), *(step.scene.setup.model for step in lesson.steps)]
        only_tried = lesson is self.lesson and document.setup.model in models

        def apply(*, afresh: bool) -> None:
            scene.apply(document, afresh=afresh)
            work.disown_settings()
            then()

        if work.is_scratch and only_tried:
            apply(afresh=False)
        else:
            work.give_way(partial(apply, afresh=True))

    def _show_step(self, lesson: Lesson, index: int) -> None:
        self.lesson, self._index = lesson, index
        self._title.setText(lesson.title)
        self._title.setToolTip(tooltip(lesson.summary))
        self._offer_steps(lesson)
        if index == len(lesson.steps):
            self._show(self._summary(lesson))
            return
        step = lesson.steps[index]
        page = StepPage(self._session, step, self.progress.answers.attempt(lesson, step))
        page.attempted.connect(self._keep_attempt)
        page.scene_wanted.connect(partial(self._set_up, lesson))
        page.left.connect(partial(self.go_to, index + 1))
        self._show(page)

    def _offer_steps(self, lesson: Lesson) -> None:
        titles = [
            tr("Step {number} of {count}: {title}").format(number=number, count=len(lesson.steps), title=step.title)
            for number, step in enumerate(lesson.steps, 1)
        ]
        self.steps.offer(list(enumerate([*titles, tr("Summary")])), self._index)

    def _keep_attempt(self) -> None:
        if self.lesson and self.page and (attempt := self.page.attempt):
            self._keep(self.progress.answers.with_attempt(self.lesson, self.page.step, attempt))
            if attempt.finding:
                self._work.disown_settings()

    def _keep(self, answers: Answers) -> None:
        try:
            self.progress.keep(answers)
        except InputError as error:
            if not self._warned:
                tell(self, tr("Your answers will be lost when ReefGUI closes, unless you save them."), str(error))
            self._warned = True

    def _start_again(self, lesson: Lesson) -> None:
        self._keep(self.progress.answers.without(lesson))
        self.take(lesson)

    def _summary(self, lesson: Lesson) -> QWidget:
        answers = self.progress.answers
        attempts = [(step, answers.attempt(lesson, step)) for step in lesson.steps]
        score = tr_plural(
            "You did {done} of {count} step, and the model agreed with {right} of your predictions.",
            "You did {done} of {count} steps, and the model agreed with {right} of your predictions.",
            len(attempts),
        )
        right = sum(attempt.is_right(step) for step, attempt in attempts if attempt)
        words = column(label(score.format(done=sum(answers.done(lesson)), count=len(attempts), right=right), wrap=True))
        for title, texts in ((tr("To remember"), lesson.takeaways), (tr("To discuss"), (lesson.discussion,))):
            if any(texts):
                words.addWidget(label(title, bold=True))
                for text in texts:
                    words.addWidget(label(text, wrap=True))
        words.addStretch(1)
        words.setSpacing(10)
        save = button(tr("Save my answers…"), self.answers_wanted.emit, tr("A small file to give to the instructor"))
        again = button(tr("Start again"), partial(self._start_again, lesson), tr("Clears your answers to this lesson"))
        summary, leave = QWidget(), button(tr("All lessons"), self.show_list)
        summary.setLayout(column(scrolling(words, snug=True), save, row(again, leave), STRETCH))
        summary.setFocusProxy(leave)
        return summary

    def _show(self, body: QWidget) -> None:
        choosing = self.steps.hasFocus()
        clear(self._body)
        self.page = body if isinstance(body, StepPage) else None
        self._heading.setVisible(self.lesson is not None)
        self._body.addWidget(body)
        body.show()
        self.setFocusProxy(body)
        if self.isVisible() and not choosing:
            body.setFocus()
