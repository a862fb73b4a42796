"""The Lessons menu: the panel, a trainee's answers, and an instructor's lessons, worksheets and room."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QWidget

from reefgui.base.errors import InputError
from reefgui.base.prose import translated_toml
from reefgui.base.translation import tr
from reefgui.project.saving import save_bytes
from reefgui.ui.files.choose import choose_file, choose_folder, file_filter, file_name
from reefgui.ui.files.work import work_of
from reefgui.ui.host import Host
from reefgui.ui.registry import TABS
from reefgui.ui.widgets.messages import ask, notify, tell

if TYPE_CHECKING:
    from reefgui.teaching.lessons.lesson import Lesson
    from reefgui.ui.learn.panel import LessonsPanel
    from reefgui.ui.learn.room import RoomWindow

SUFFIX, ANSWERS_SUFFIX = ".lesson", ".answers"


def lessons_of(widget: QWidget) -> LessonsMenu:
    (lessons,) = widget.window().findChildren(LessonsMenu)
    return lessons


class LessonsMenu(QObject):
    """Nothing of the lessons is imported or read until it is asked for."""

    def __init__(self, window: Host):
        super().__init__(window)
        self._window = window
        self._panel: LessonsPanel | None = None
        self._key_file = Path()
        self._channel = window.session.engine.channel(self)
        add, menu = partial(window.add_action, "lessons"), window.menus["lessons"]
        self.menu = menu
        add(tr("Show &lessons"), lambda: self.panel.show_lessons(), "Ctrl+L")
        add(tr("&Open a lesson file…"), self._choose)
        menu.addSeparator()
        add(tr("Save &my answers for the instructor…"), self.choose_answers)
        add(tr("Start as a &new trainee…"), self._ask_to_forget)
        menu.addSeparator()
        add(tr("See how the &room answered…"), self._choose_room)
        add(tr("Save &worksheet to print…"), self._choose_worksheet)
        add(tr("Save answer &key…"), self._choose_key)
        copy = add(tr("Save a &copy to edit…"), self._choose_copy)
        menu.aboutToShow.connect(lambda: copy.setEnabled(self._lesson is not None))
        self._channel.replied.connect(self._write_key)
        self._channel.failed.connect(self._refuse)
        work_of(window).add_opener(tr("Lessons"), (SUFFIX,), self.open)
        work_of(window).add_opener(
            tr("Answers"), (ANSWERS_SUFFIX,), lambda path: self.show_room(path.absolute().parent)
        )

    @property
    def panel(self) -> LessonsPanel:
        from reefgui.ui.learn.panel import LessonsPanel

        if self._panel is None:
            self._panel = LessonsPanel(self._window)
            self._panel.hide()
            self._panel.answers_wanted.connect(self.choose_answers)
            self._panel.room_wanted.connect(self._return_to_room)
        return self._panel

    @property
    def _lesson(self) -> Lesson | None:
        return self._panel.lesson if self._panel else None

    def open(self, path: Path) -> None:
        """Raises InputError, and then nothing has changed."""
        from reefgui.teaching.lessons.reader import load_lesson

        self.take(load_lesson(path, list(TABS)))

    def take(self, lesson: Lesson) -> None:
        self.panel.take(lesson)

    def _choose(self) -> None:
        # Notepad adds ".txt" to a name unasked.
        filters = [file_filter(tr("Lessons"), (SUFFIX, ".toml", ".txt"))]
        choose_file(self._window, tr("Open a lesson"), filters, self._open_or_tell)

    def _open_or_tell(self, path: Path) -> None:
        try:
            self.open(path)
        except InputError as error:
            tell(self._window, tr("{file} could not be opened.").format(file=path.name), str(error))

    def choose_answers(self) -> None:
        answers = self.panel.progress.answers
        if answers.is_empty:
            tell(self._window, tr("There are no answers to save yet."), tr("Take a lesson, and make a prediction."))
            return
        # Files from a whole room go into one folder, so no two suggested names are alike.
        name = file_name(tr("Answers {code}").format(code=answers.trainee[:6]), ANSWERS_SUFFIX)
        filters = [file_filter(tr("Answers"), [ANSWERS_SUFFIX])]
        title = tr("Save my answers")
        choose_file(self._window, title, filters, self.save_answers, save_as=name, suffixes=[ANSWERS_SUFFIX])

    def save_answers(self, path: Path) -> None:
        from reefgui.teaching.lessons.answers import answers_bytes

        self._save(answers_bytes(self.panel.progress.answers), path)

    def _ask_to_forget(self) -> None:
        ask(
            self._window,
            tr("Clear the answers on this computer?"),
            tr("Every lesson starts again. Answers files that have been saved stay as they are."),
            (tr("&Keep them"), bool),
            (tr("C&lear them"), self.panel.forget_all),
        )

    def _choose_room(self) -> None:
        choose_folder(self._window, tr("Choose the folder with the answers files"), self.show_room)

    def show_room(self, folder: Path) -> RoomWindow:
        from reefgui.ui.learn.room import RoomWindow

        for earlier in self._window.findChildren(RoomWindow):
            earlier.close()
        room = RoomWindow(self._window, folder, self.panel.lessons)
        room.step_wanted.connect(self.panel.demonstrate)
        room.show()
        return room

    def _return_to_room(self) -> None:
        from reefgui.ui.learn.room import RoomWindow

        for room in self._window.findChildren(RoomWindow):
            room.show()

    def _choose_worksheet(self) -> None:
        self._ask_where(tr("Save the worksheet"), tr("{lesson} - worksheet"), self.save_worksheet)

    def _choose_key(self) -> None:
        self._ask_where(tr("Save the answer key"), tr("{lesson} - answer key"), self.save_key)

    def _ask_where(self, title: str, stem: str, save: Callable[[Sequence[Lesson], Path], None]) -> None:
        """For the lesson being taken, or else for all that are built in."""
        from reefgui.teaching.lessons.reader import built_in_lessons

        lessons = [self._lesson] if self._lesson else built_in_lessons()
        name = file_name(stem.format(lesson=self._lesson.title if self._lesson else tr("All lessons")), ".pdf")
        filters = [file_filter("PDF", [".pdf"])]
        choose_file(self._window, title, filters, partial(save, lessons), save_as=name, suffixes=[".pdf"])

    def save_worksheet(self, lessons: Sequence[Lesson], path: Path) -> None:
        from reefgui.ui.learn.worksheet import worksheet_pdf

        self._save(worksheet_pdf(lessons), path)

    def save_key(self, lessons: Sequence[Lesson], path: Path) -> None:
        from reefgui.ui.learn.worksheet import stream_keys

        self._key_file = path
        notify(self._window, tr("Working out the answer key…"))
        self._channel.request(partial(stream_keys, lessons))

    def _write_key(self, keys: dict[Lesson, Any]) -> None:
        from reefgui.ui.learn.worksheet import worksheet_pdf

        self._save(worksheet_pdf(list(keys), keys), self._key_file)

    def _choose_copy(self) -> None:
        if lesson := self._lesson:
            text = translated_toml(lesson.text) if lesson.built_in else lesson.text
            save, name = partial(self._save, text.encode()), file_name(lesson.title, SUFFIX)
            filters = [file_filter(tr("Lessons"), [SUFFIX])]
            choose_file(self._window, tr("Save a copy"), filters, save, save_as=name, suffixes=[SUFFIX])

    def _save(self, data: bytes, path: Path) -> None:
        try:
            save_bytes(path, data)
        except InputError as error:
            self._refuse(str(error))
        else:
            notify(self._window, tr("Saved {file}").format(file=path))

    def _refuse(self, reason: str) -> None:
        tell(self._window, tr("The file was not saved."), reason)
