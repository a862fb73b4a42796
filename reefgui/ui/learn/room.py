"""The instructor's window: for each question of a lesson, how the room answered."""

import math
import statistics
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtWidgets import QCheckBox, QDialog, QGridLayout, QProgressBar, QScrollArea, QWidget

from reefgui.base.spreadsheet import Worksheet, workbook_bytes
from reefgui.base.translation import number, tr, tr_context, tr_plural
from reefgui.teaching.challenges.tally import Round
from reefgui.teaching.lessons.answers import SUFFIX as ANSWERS_SUFFIX
from reefgui.teaching.lessons.checking import Finding, is_right
from reefgui.teaching.lessons.lesson import Lesson, Step
from reefgui.teaching.lessons.room import Room, stream_room
from reefgui.ui.challenges.plots import scores_figure
from reefgui.ui.export.actions import choose_export, export
from reefgui.ui.export.menu import ContextExports
from reefgui.ui.host import Host
from reefgui.ui.learn import wording
from reefgui.ui.plots.plot import Plot
from reefgui.ui.widgets.basic import Choice, button, clear, column, label, row, size_window
from reefgui.ui.widgets.scrolling import scrolling
from reefgui.ui.widgets.table import TextTable

_MOST_REMARKS_IN_VIEW = 4
_MOST_BARS_OF_GUESSES = 5


class Group(NamedTuple):
    """The trainees who gave one answer, or whose numbers fell on one side of the model's."""

    text: str
    trainees: int
    right: bool


def groups(step: Step, predictions: Sequence[float], finding: Finding | None) -> list[Group]:
    if step.choices:
        return [
            Group(choice.text, predictions.count(index), bool(finding and finding.right == index))
            for index, choice in enumerate(step.choices)
        ]
    if not finding or not isinstance(answer := finding.answer, float):
        return []
    wrong = [each for each in predictions if not is_right(step, finding, each)]
    low, high = (wording.number_text(step, answer + way * step.within) for way in (-1, 1))
    return [
        Group(tr("Under {low}").format(low=low), sum(each < answer for each in wrong), False),
        Group(tr("From {low} to {high}").format(low=low, high=high), len(predictions) - len(wrong), True),
        Group(tr("Over {high}").format(high=high), sum(each > answer for each in wrong), False),
    ]


def groups_of_guesses(step: Step, predictions: Sequence[float]) -> list[Group]:
    """Numbers grouped by their own spread, which says nothing of where the model's lies."""
    counts = Counter(predictions)
    guesses = sorted(counts)
    size = math.ceil(len(guesses) / _MOST_BARS_OF_GUESSES)
    found = []
    for first in range(0, len(guesses), size):
        members = guesses[first : first + size]
        low = wording.number_text(step, members[0])
        high = wording.number_text(step, members[-1])
        text = low if low == high else tr("From {low} to {high}").format(low=low, high=high)
        found.append(Group(text, sum(counts[each] for each in members), False))
    return found


def _questions(room: Room, lesson: Lesson) -> Iterator[tuple[int, Step, dict[str, float], Finding | None]]:
    for index, step in enumerate(lesson.steps):
        found = room.keys[lesson][index] if lesson in room.keys else None
        yield index + 1, step, room.predictions(lesson, step), found if isinstance(found, Finding) else None


def worksheets(room: Room) -> list[Worksheet]:
    counts: list[list[Any]] = []
    answers: list[list[Any]] = []
    yes, no = tr("Yes"), tr("No")
    for lesson in room.lessons:
        for place, step, predictions, finding in _questions(room, lesson):
            asked = [lesson.title, place, step.question]
            for each in groups(step, list(predictions.values()), finding) if predictions else ():
                verdict = finding and (yes if each.right else no)
                counts.append([*asked, each.text, each.trainees, each.trainees / len(predictions), verdict])
            for file, value in predictions.items():
                given = step.choices[int(value)].text if step.choices else value
                verdict = finding and (yes if is_right(step, finding, value) else no)
                answers.append([*asked, file, given, step.unit, verdict])
    question, agrees = [tr("Lesson"), tr_context("of a lesson", "Step"), tr("Question")], tr("The model agrees")
    return [
        Worksheet(tr("The room"), [*question, tr("Answer"), tr("Trainees"), tr("Share"), agrees], counts, {5: "0%"}),
        Worksheet(tr("Each trainee"), [*question, tr("File"), tr("Answer"), tr("Unit"), agrees], answers),
        *([_games_sheet(room)] if room.rounds else []),
        Worksheet(tr("Not counted"), [tr("File"), tr("Reason")], room.remarks),
    ]


def _games_sheet(room: Room) -> Worksheet:
    header = [tr("Challenge"), tr("The room’s code"), tr("File"), tr("First score"), tr("Coral left")]
    rows = [
        [each.challenge.title, each.code, file, scores.catch, scores.coral]
        for each in room.rounds
        for file, scores in each.players.items()
    ]
    return Worksheet(tr("Challenges"), header, rows, {3: "0.0", 4: "0%"})


def _round_plot(played: Round) -> Plot:
    plot = Plot(played.challenge.title)
    players = {file.removesuffix(ANSWERS_SUFFIX): scores for file, scores in played.players.items()}
    plot.show_figure(scores_figure(played.challenge, players, played.constants))
    return plot


class RoomWindow(QDialog):
    # A Lesson, and the index of the step to show in the main window.
    step_wanted = Signal(object, int)

    def __init__(self, window: Host, folder: Path, lessons: Sequence[Lesson]):
        super().__init__(window)
        self.room: Room | None = None
        self._folder, self._lessons, self._chosen = folder, lessons, ""
        self._shown: object = None
        self._channel = window.session.engine.channel(self)
        self.status, self.lesson = label(wrap=True), Choice(tr("Lesson"), 24)
        self.remarks = TextTable(tr("Files not counted in full"), 1)
        self.reveal = QCheckBox(tr("Show the model’s answers (✓)"))
        self.reveal.toggled.connect(self._show_or_hide_answers)
        self._bars: QScrollArea | None = None
        self._body = column()
        self.export = button(tr("Save as a &workbook…"), self._choose_file)
        again = button(tr("&Read the folder again"), self.read, tr("For files that have come in since"))
        foot = row(again, self.export, label(), button(tr("Close"), self.close))
        foot.setStretch(2, 1)
        head = row(self.lesson, self.status, self.reveal)
        head.setStretch(1, 1)
        layout = column(head, self._body, self.remarks, foot)
        layout.setStretch(1, 1)
        layout.setContentsMargins(10, 10, 10, 10)
        self.setLayout(layout)
        self.setWindowTitle(tr("How the room answered"))
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        size_window(self, 900, 660)
        self.lesson.chosen.connect(self._choose)
        self._channel.replied.connect(self._receive)
        self._channel.failed.connect(self._say)
        self._channel.busy_changed.connect(self._allow_export)
        ContextExports(self)
        window.closed.connect(self.close)
        self.read()

    def read(self) -> None:
        self._say(tr("Reading the answers…"))
        self._channel.request(partial(stream_room, self._folder, self._lessons))

    def _say(self, message: str) -> None:
        self.room = self._shown = None
        self.status.setText(message)
        self._bars = None
        self.lesson.hide()
        self.reveal.hide()
        self.remarks.hide()
        clear(self._body)
        self._body.addWidget(QWidget())

    def _allow_export(self, busy: bool) -> None:
        self.export.setEnabled(not busy and bool(self.room and (self.room.lessons or self.room.rounds)))

    def _receive(self, room: Room) -> None:
        self.room, count = room, len(room.trainees)
        if count:
            status = tr_plural("{count} trainee in “{folder}”.", "{count} trainees in “{folder}”.", count)
        else:
            status = tr("There are no answers in “{folder}”. Trainees save theirs in Learn, under More.")
        self.status.setText(status.format(count=count, folder=self._folder.name or self._folder))
        self.remarks.set_rows([tr("File not counted in full"), tr("Reason")], room.remarks)
        self.remarks.set_visible_rows(min(len(room.remarks), _MOST_REMARKS_IN_VIEW))
        self.remarks.setVisible(bool(room.remarks))
        self.lesson.setVisible(bool(room.lessons or room.rounds))
        self._choose(self._chosen)

    def _choose(self, key: str) -> None:
        """A lesson goes by its id, and a round by its challenge and code."""
        room = self.room
        if not room or not (room.lessons or room.rounds):
            return
        lessons = {each.id: each for each in room.lessons}
        rounds = {f"{each.challenge.id}\n{each.code}": each for each in room.rounds}
        options = [(name, each.title) for name, each in lessons.items()]
        options += [(name, f"{each.challenge.title} ({each.code})") for name, each in rounds.items()]
        self._chosen = key if key in dict(options) else options[0][0]
        self.lesson.offer(options, self._chosen)
        lesson = lessons.get(self._chosen)
        revealed = self.reveal.isChecked()
        self.reveal.setVisible(lesson is not None)
        shown = (self._chosen, revealed and lesson in room.keys, revealed)
        if shown == self._shown:
            return
        self._shown = shown
        clear(self._body)
        self._bars = scrolling(_bars(room, lesson, self._open_step, revealed=revealed)) if lesson else None
        self._body.addWidget(self._bars or _round_plot(rounds[self._chosen]))

    def _show_or_hide_answers(self) -> None:
        """The question under discussion stays in view."""
        position = self._bars.verticalScrollBar().value() if self._bars else 0
        self._choose(self._chosen)
        if self._bars:
            bar = self._bars.verticalScrollBar()
            QTimer.singleShot(0, bar, partial(bar.setValue, position))

    def _open_step(self, lesson: Lesson, index: int) -> None:
        # It would cover the scene.
        self.hide()
        self.step_wanted.emit(lesson, index)

    def _choose_file(self) -> None:
        if self.room:
            window, encode = self.parentWidget() or self, partial(workbook_bytes, worksheets(self.room))
            choose_export(self, self.windowTitle(), ".xlsx", lambda path: export(window, path, encode))


def _bars(room: Room, lesson: Lesson, open_step: Callable[[Lesson, int], None], *, revealed: bool) -> QGridLayout:
    grid = QGridLayout()
    grid.setContentsMargins(0, 0, 12, 0)
    grid.setVerticalSpacing(3)
    grid.setColumnStretch(1, 1)
    grid.setColumnStretch(2, 1)
    for place, step, by_file, finding in _questions(room, lesson):
        predictions = list(by_file.values())
        grid.setRowMinimumHeight(grid.rowCount(), 10)
        jump = button(tr("Open this step"), partial(open_step, lesson, place - 1), look="link")
        heading = row(label(f"{place}. {step.question}", wrap=True, bold=True), jump)
        heading.setStretch(0, 1)
        grid.addLayout(heading, grid.rowCount(), 0, 1, 4)
        if not predictions:
            found = []
        elif revealed or step.choices:
            found = groups(step, predictions, finding if revealed else None)
        else:
            found = groups_of_guesses(step, predictions)
        for each in found:
            bar, line = QProgressBar(textVisible=False, maximum=len(predictions), value=each.trainees), grid.rowCount()
            bar.setAccessibleName(each.text)
            bar.setFixedHeight(bar.fontMetrics().height() - 2)
            grid.addWidget(label("✓" if each.right else "", bold=True), line, 0)
            grid.addWidget(label(each.text, wrap=True), line, 1)
            grid.addWidget(bar, line, 2)
            grid.addWidget(label(number(each.trainees, "d")), line, 3, Qt.AlignmentFlag.AlignRight)
        remark = _on_the_room(step, predictions)
        if revealed and predictions:
            remark += " " + _on_the_model(step, finding, computed=lesson in room.keys)
        grid.addWidget(label(remark, wrap=True, tone="muted"), grid.rowCount(), 1, 1, 3)
    grid.setRowStretch(grid.rowCount(), 1)
    return grid


def _on_the_room(step: Step, predictions: Sequence[float]) -> str:
    if not predictions:
        return tr("Nobody has answered this.")
    count = len(predictions)
    sentences = [tr_plural("{count} answered.", "{count} answered.", count).format(count=count)]
    if not step.choices:
        ends = {"least": min(predictions), "middle": statistics.median(predictions), "most": max(predictions)}
        spread = tr("The middle guess was {middle}, the lowest {least} and the highest {most}.")
        sentences.append(spread.format(**{name: wording.number_text(step, value) for name, value in ends.items()}))
    return " ".join(sentences)


def _on_the_model(step: Step, finding: Finding | None, *, computed: bool) -> str:
    if not finding:
        return tr("The model could not answer this.") if computed else tr("Asking the model…")
    if finding.right is None:
        return tr("The model gives {answer}.").format(answer=wording.answer_text(step, finding))
    return ""
