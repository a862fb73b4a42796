"""A button for each answer to the reader's question, beside what it would give."""

from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QGridLayout, QPushButton, QWidget

from reefgui.base.errors import InputError
from reefgui.base.translation import tr
from reefgui.surveys.questions import Answer, LabelQuestion, Question
from reefgui.ui.survey_import.titles import answer_title, group_titles
from reefgui.ui.widgets.basic import ShortLabel, button, clear

_LONGEST_BUTTON = 40
# More answers than this stand side by side, with their outcomes as tooltips.
_MOST_ROWS = 3
_MOST_ANSWERS = 6


class QuestionBar(QWidget):
    # A list of answers, to be applied together.
    answered = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setVerticalSpacing(4)
        self.buttons: list[QPushButton] = []
        self.hide()

    def show_problem(self, problem: InputError | None) -> None:
        clear(self._grid)
        self.buttons = []
        for at in range(self._grid.columnCount()):
            self._grid.setColumnStretch(at, 0)
        if isinstance(problem, LabelQuestion):
            self._ask_about_label(problem)
        elif isinstance(problem, Question):
            self._offer(list(problem.answers[:_MOST_ANSWERS]))
        self.setVisible(bool(self.buttons))

    def _add(self, title: str, answers: list[Answer], row: int, at: int, hint: str = "", look: str = "") -> None:
        short = title if len(title) <= _LONGEST_BUTTON else title[: _LONGEST_BUTTON - 1] + "…"
        self.buttons.append(button(short.replace("&", "&&"), partial(self.answered.emit, answers), hint, look=look))
        self._grid.addWidget(self.buttons[-1], row, at)

    def _ask_about_label(self, question: LabelQuestion) -> None:
        suggested, *others = question.doubts[0].answers
        title = tr("{group} (suggested)").format(group=group_titles()[question.doubts[0].suggestion])
        self._add(title, [suggested], 0, 0, look="primary")
        for at, answer in enumerate(others, 1):
            assert answer.group is not None
            self._add(group_titles()[answer.group], [answer], 0, at)
        self._grid.setColumnStretch(len(others) + 1, 1)
        if len(question.doubts) > 1:
            title = tr("Take all {count} suggestions").format(count=len(question.doubts))
            hint = "\n".join(answer_title(each)[:300] for each in question.suggestions)
            self._add(title, question.suggestions, 0, len(others) + 2, hint, look="link")

    def _offer(self, answers: list[Answer]) -> None:
        in_rows = len(answers) <= _MOST_ROWS
        for index, answer in enumerate(answers):
            title = answer_title(answer)
            if in_rows:
                self._add(title, [answer], index, 0, title)
                self._grid.addWidget(ShortLabel(answer.outcome, tone="muted"), index, 1)
            else:
                self._add(title, [answer], 0, index, f"{title}\n{answer.outcome}")
        self._grid.setColumnStretch(1 if in_rows else len(answers), 1)
