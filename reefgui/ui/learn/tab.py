"""Learn: a card for each lesson, with how far the trainee has got."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QGridLayout, QProgressBar, QWidget

from reefgui.base.translation import labelled, tr, tr_context, tr_plural
from reefgui.teaching.lessons.lesson import Lesson
from reefgui.ui.guard import called_by_qt
from reefgui.ui.learn import wording
from reefgui.ui.learn.menu import lessons_of
from reefgui.ui.learn.pictures import marks_of
from reefgui.ui.pages.page import Page
from reefgui.ui.plots.plot import Plot
from reefgui.ui.plots.seabed import seabed_plot
from reefgui.ui.session import Session
from reefgui.ui.theme import GAP
from reefgui.ui.widgets.basic import STRETCH, button, clear, column, label, row
from reefgui.ui.widgets.cards import frame

_COLUMNS = 4
# In lines of text: what the header, the headline and the words of two rows of cards take of the window.
_LINES_OF_WORDS = 28
_LEAST_PICTURE_LINES = 3
_MOST_PICTURE_LINES = 11


class Tab(Page):
    def __init__(self, session: Session):
        super().__init__(session)
        self._cards = QGridLayout()
        self._cards.setSpacing(GAP)
        self._shown: object = None
        self._more = button(tr("More"), bool, tr("Lesson files, answers and worksheets"), icon="ellipsis")
        self.headline.say(
            tr("Why does a reef tip, and what brings it back?"),
            tr("In each step you predict, try it, and let the model check you."),
        )
        self.lay_out(column(self._cards, STRETCH))

    def header_controls(self) -> Sequence[QWidget]:
        return [self._more]

    def refresh(self) -> None:
        lessons = lessons_of(self)
        self._more.setMenu(lessons.menu)
        lessons.panel.progressed.connect(self._list, Qt.ConnectionType.UniqueConnection)
        self._list()

    def _list(self) -> None:
        panel = lessons_of(self).panel
        answers = panel.progress.answers
        shown = [(lesson, sum(answers.done(lesson))) for lesson in panel.lessons]
        if shown == self._shown or not self.isVisible():
            return
        self._shown = shown
        clear(self._cards)
        next_up = next((lesson for lesson, done in shown if done < len(lesson.steps)), None)
        for index, (lesson, done) in enumerate(shown):
            line, place = divmod(index, _COLUMNS)
            self._cards.addWidget(self._card(index + 1, lesson, done, is_next=lesson is next_up), line, place)
            self._cards.setColumnStretch(place, 1)

    def _picture_height(self) -> int:
        """So that two rows of cards fill the window."""
        line = self.fontMetrics().height()
        spare = (self.window().height() - _LINES_OF_WORDS * line) // 2
        return min(max(spare, _LEAST_PICTURE_LINES * line), _MOST_PICTURE_LINES * line)

    @called_by_qt
    def resizeEvent(self, event: QResizeEvent) -> None:
        for picture in self.findChildren(Plot):
            picture.setFixedHeight(self._picture_height())

    def _card(self, number: int, lesson: Lesson, done: int, *, is_next: bool) -> QWidget:
        count = len(lesson.steps)
        picture = seabed_plot(lesson.title)
        picture.set_marks(marks_of(lesson.picture))
        picture.setFixedHeight(self._picture_height())
        verb = tr("Review") if done == count else tr("Go on") if done else tr_context("button", "Start")
        start = button(verb, partial(lessons_of(self).take, lesson), look="primary" if is_next else "")
        start.setAccessibleName(labelled(verb, lesson.title))
        steps_done = tr_plural("{done} of {count} step done", "{done} of {count} steps done", count)
        state = steps_done.format(done=done, count=count) if done else wording.length(lesson)
        bar = QProgressBar(textVisible=False, maximum=count, value=done)
        bar.setAccessibleName(labelled(tr("Progress"), lesson.title))
        bar.setFixedHeight(5)
        foot = row(label(state, wrap=True, tone="muted", look="small"), start)
        foot.setStretch(0, 1)
        title = label(f"{number}. {lesson.title}", wrap=True, look="title")
        layout = column(picture, title, label(lesson.summary, wrap=True, tone="muted"), STRETCH, bar, foot)
        layout.setContentsMargins(GAP, GAP, GAP, GAP)
        return frame("card", layout)
