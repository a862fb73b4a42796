"""The lesson being taken: its steps in the side panel, and the veil over the page."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from reefgui.base.errors import InputError
from reefgui.base.translation import tr, tr_context, tr_plural
from reefgui.models.library import list_models
from reefgui.teaching.lessons.answers import Answers, Progress
from reefgui.teaching.lessons.lesson import Deed, Lesson, Step
from reefgui.teaching.lessons.reader import built_in_lessons
from reefgui.teaching.lessons.sample import SAMPLE_FILE, with_sample
from reefgui.teaching.scene import Scene
from reefgui.ui import learn
from reefgui.ui.files.work import work_of
from reefgui.ui.host import Host
from reefgui.ui.learn.step_page import StepPage
from reefgui.ui.learn.veil import Veil
from reefgui.ui.pages.entry import OPEN_TAB
from reefgui.ui.text import tooltip
from reefgui.ui.theme import GAP
from reefgui.ui.widgets.basic import STRETCH, Choice, button, clear, column, icon_button, label, row
from reefgui.ui.widgets.messages import tell
from reefgui.ui.widgets.scrolling import scrolling


class LessonsPanel(QWidget):
    # The trainee wants to save an answers file.
    answers_wanted = Signal()
    # The instructor wants to see again how the room answered.
    room_wanted = Signal()
    # `lessons` or the answers have changed.
    progressed = Signal()

    def __init__(self, window: Host):
        super().__init__(window)
        self._window = window
        self._session = window.session
        self._work = work_of(window)
        self.progress = Progress()
        self.lessons = list(built_in_lessons())
        self.lesson: Lesson | None = None
        self.page: StepPage | None = None
        self.veil = Veil(window)
        self._index = 0
        self._warned = False
        # The instructor is showing the step to the room. Nothing is veiled, and no answer is kept.
        self._demonstrating = False
        self._peeking = False
        self._title = label(wrap=True, bold=True)
        self.steps = Choice(tr_context("of a lesson", "Step"))
        self.back = icon_button(tr("All lessons"), "arrow-left", self.show_lessons)
        self.back.setAutoRaise(True)
        self.to_room = button(tr("Back to the room’s answers"), self.room_wanted.emit, look="link")
        self._body = column()
        layout = column(row(self.back, self._title), self.steps, self.to_room, self._body)
        layout.setStretch(3, 1)
        layout.setContentsMargins(GAP, 6, GAP - 4, GAP - 2)
        self.setLayout(layout)
        self.steps.chosen.connect(self.go_to)
        self.veil.lifted.connect(self._peek)
        self._session.changed.connect(self._follow_work)

    def take(self, lesson: Lesson) -> None:
        """At its first step that is not done."""
        self._open(lesson, [*self.progress.answers.done(lesson), False].index(False), demonstrating=False)

    def demonstrate(self, lesson: Lesson, index: int) -> None:
        self._open(lesson, index, demonstrating=True)

    def go_to(self, index: int) -> None:
        """One past the last step is the summary."""
        if self.lesson:
            # The trainee may yet choose to stay.
            self._offer_steps(self.lesson)
            self._open(self.lesson, index, demonstrating=self._demonstrating)

    def leave(self) -> None:
        if self.lesson and self._was_only_tried(self.lesson):
            self._work.disown_settings()
        self.lesson = None
        self.page = None
        clear(self._body)
        self._window.show_guide(None)
        self._dress_window()

    def show_lessons(self) -> None:
        OPEN_TAB.write(self._session.document, learn.TAB.key)
        self.leave()

    def forget_all(self) -> None:
        self._keep(Answers())
        if self.lesson:
            self.show_lessons()

    def _open(self, lesson: Lesson, index: int, *, demonstrating: bool) -> None:
        if lesson not in self.lessons:
            # A newer version of an instructor's lesson replaces the older.
            self.lessons = [*(other for other in self.lessons if other.id != lesson.id), lesson]
            self.progressed.emit()
        show = partial(self._show_step, lesson, index, demonstrating)
        if index < len(lesson.steps):
            step = lesson.steps[index]
            self._set_up(lesson, step, step.scene, show)
        else:
            show()

    def _set_up(self, lesson: Lesson, step: Step, scene: Scene, then: Callable[[], object] = bool) -> None:
        """What a trainee tries within a lesson gives way to its next scene. Anything else is asked about first."""
        document = self._session.document
        work = self._work

        def apply(*, afresh: bool) -> None:
            self._session.live.stop()
            scene.apply(document, afresh=afresh)
            if lesson.uses_sample and (step.deed is not Deed.IMPORT or scene is step.solution):
                document.set_record(with_sample(document.content.record))
            work.disown_settings()
            then()

        if self._was_only_tried(lesson):
            apply(afresh=False)
        else:
            work.give_way(partial(apply, afresh=True))

    def _was_only_tried(self, lesson: Lesson) -> bool:
        """Whether the present settings are no more than a trainee's tries within this lesson."""
        models = [*list_models(), *(step.scene.setup.model for step in lesson.steps)]
        return self._work.is_scratch and lesson is self.lesson and self._session.document.setup.model in models

    def _show_step(self, lesson: Lesson, index: int, demonstrating: bool) -> None:
        self.lesson = lesson
        self._index = index
        self._demonstrating = demonstrating
        self._peeking = False
        self._title.setText(lesson.title)
        self._title.setToolTip(tooltip(lesson.summary))
        self.to_room.setVisible(demonstrating)
        self._offer_steps(lesson)
        if index == len(lesson.steps):
            self._show(self._summary(lesson))
            return
        step = lesson.steps[index]
        attempt = None if demonstrating else self.progress.answers.attempt(lesson, step)
        page = StepPage(self._session, step, attempt, demonstrating=demonstrating)
        page.attempted.connect(self._keep_attempt)
        page.reset.clicked.connect(lambda: self._set_up(lesson, step, step.scene))
        page.show_me.clicked.connect(lambda: self._set_up(lesson, step, step.solution, partial(self._perform, step)))
        page.open_sample.clicked.connect(lambda: self._window.open_requested.emit(SAMPLE_FILE))
        page.left.connect(partial(self.go_to, index + 1))
        self.veil.show_step(lesson, step)
        self._show(page)

    def _perform(self, step: Step) -> None:
        """The part of a task that is no setting."""
        if step.live:
            self._session.live.play()
        if step.deed is Deed.REPORT:
            self._window.open_view.export_own_report()

    def _peek(self) -> None:
        self._peeking = True
        self._dress_window()

    def _follow_work(self) -> None:
        if self.page:
            self._dress_window()

    def _dress_window(self) -> None:
        """The veil and the details last as long as the step, and end if the user opens work of their own."""
        page = self.page if self._work.is_scratch else None
        veiled = page and page.attempt is None and not (self._peeking or self._demonstrating)
        self._window.show_veil(self.veil if veiled else None, self.veil.place)
        self._session.lend_details(bool(page and page.step.details))

    def _offer_steps(self, lesson: Lesson) -> None:
        titles = [
            tr("Step {number} of {count}: {title}").format(number=number, count=len(lesson.steps), title=step.title)
            for number, step in enumerate(lesson.steps, 1)
        ]
        self.steps.offer(list(enumerate([*titles, tr("Summary")])), self._index)

    def _keep_attempt(self) -> None:
        self._dress_window()
        attempt = self.page.attempt if self.page else None
        if self.lesson and self.page and attempt and not self._demonstrating:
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
        self.progressed.emit()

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
        leave = button(tr("All lessons"), self.show_lessons, look="primary")
        summary = QWidget()
        summary.setLayout(column(scrolling(words, snug=True), save, again, leave, STRETCH))
        summary.setFocusProxy(leave)
        return summary

    def _show(self, body: QWidget) -> None:
        choosing = self.steps.hasFocus()
        clear(self._body)
        self.page = body if isinstance(body, StepPage) else None
        self._body.addWidget(body)
        body.show()
        self.setFocusProxy(body)
        self._dress_window()
        self._window.show_guide(self)
        if choosing:
            self.steps.setFocus()
