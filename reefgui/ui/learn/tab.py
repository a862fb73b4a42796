"""Learn: a card for each lesson, with how far the trainee has got."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtWidgets import QGridLayout, QWidget

from reefgui.base.translation import labelled, tr, tr_context, tr_plural
from reefgui.teaching.lessons.lesson import Lesson
from reefgui.ui.learn import wording
from reefgui.ui.learn.menu import lessons_of
from reefgui.ui.pages.page import Page
from reefgui.ui.session import Session
from reefgui.ui.theme import GAP
from reefgui.ui.widgets.basic import STRETCH, button, clear, column, label, row
from reefgui.ui.widgets.cards import frame

_COLUMNS = 3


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
        answers = lessons.panel.progress.answers
        shown = [(lesson, sum(answers.done(lesson))) for lesson in lessons.panel.lessons]
        if shown == self._shown:
            return
        self._shown = shown
        clear(self._cards)
        for index, (lesson, done) in enumerate(shown):
            self._cards.addWidget(self._card(index + 1, lesson, done), *divmod(index, _COLUMNS))

    def _card(self, number: int, lesson: Lesson, done: int) -> QWidget:
        count = len(lesson.steps)
        start = button(tr("Go on") if done else tr_context("button", "Start"), partial(lessons_of(self).take, lesson))
        start.setAccessibleName(labelled(start.text(), lesson.title))
        progress = tr_plural("{done} of {count} step done", "{done} of {count} steps done", count)
        state = progress.format(done=done, count=count) if done else wording.length(lesson)
        title = label(f"{number}. {lesson.title}", wrap=True, look="title")
        foot = row(label(state, tone="muted"), STRETCH, start)
        layout = column(title, label(lesson.summary, wrap=True, tone="muted"), STRETCH, foot)
        layout.setContentsMargins(GAP + 2, GAP, GAP, GAP)
        return frame("card", layout)
