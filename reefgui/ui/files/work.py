"""The window's work and the file it belongs in: New, Open, Save, and the questions that keep it from being lost."""

import hashlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QApplication, QLineEdit

from reefgui.base.errors import InputError
from reefgui.base.translation import tr
from reefgui.models.library import list_models, load_model
from reefgui.project.document import Content
from reefgui.project.project_file import MAX_BYTES, SUFFIX, Project, read_project, write_project
from reefgui.project.recent import remember_file, set_last_project, take_last_project
from reefgui.project.setup import Setup
from reefgui.ui.files.choose import choose_file, file_filter, file_name
from reefgui.ui.files.recovery import CrashRecovery
from reefgui.ui.host import Host
from reefgui.ui.widgets.messages import ask, notify, tell

# View settings with this prefix hold results that took long to compute. Undo leaves them alone, but they count as work.
RESULTS = "results."
# Drafts travel among the view settings of an autosave, and are never written to the user's own file.
_DRAFT = "draft."
# So does the fingerprint of the project's file as this window last read or wrote it.
_BASED_ON = _DRAFT + "based_on"


@dataclass(frozen=True)
class Opener:
    title: str
    suffixes: Sequence[str]
    open: Callable[[Path], object]


def work_of(window: Host) -> "Work":
    return window.findChild(Work) or Work(window)


class Work(QObject):
    def __init__(self, window: Host):
        super().__init__(window)
        self.path: Path | None = None
        self._window = window
        self._document = window.session.document
        self._saved: Project | None = Project(self._document.content)
        self._drafts: dict[str, tuple[Callable[[], Any], Callable[[Any], object]]] = {}
        # The work is a lesson's, and none of the user's lies under it.
        self.is_scratch = False
        # Of the file as this window last read or wrote it. If it differs now, someone else has saved since.
        self._fingerprint: object = None
        self._protected = False
        self._given_up: Content | None = None
        self._openers = [
            Opener(tr("Projects"), (SUFFIX,), self._open_project),
            Opener(tr("Models"), (".toml", ".ode"), self._open_model),
        ]
        self.recovery = CrashRecovery(window, self._unsaved, self._recover)
        window.before_closing.append(self._may_close)
        window.session.changed.connect(self._show_title)
        window.open_requested.connect(self.open)
        window.closed.connect(self._note_for_next_launch)
        self._show_title()

    @property
    def modified(self) -> bool:
        return self._saved != Project(self._document.content, _results(self._document.view))

    @property
    def name(self) -> str:
        return self.path.stem if self.path else tr("Untitled")

    def protect(self) -> None:
        """Turn on autosave, recovery, reopening and the question before closing. A script's window does without."""
        self._protected = True
        self.recovery.start()

    def autosave_now(self) -> bool:
        """Whether all the work is on disk when this returns. Never raises."""
        return self.recovery.save_now()

    def add_opener(self, title: str, suffixes: Sequence[str], opener: Callable[[Path], object]) -> None:
        """Send files with these suffixes to `opener`, which may raise InputError."""
        self._openers.append(Opener(title, suffixes, opener))

    def protect_draft(self, key: str, current: Callable[[], Any], restore: Callable[[Any], object]) -> None:
        """Autosave something that is not yet in the document, such as text in an editor.

        `current` gives it as JSON data, or None if there is nothing to lose. It is called every second, so it must be
        quick and change nothing. After a crash, `restore` gets that data once the project is back, and must check it.
        """
        self._drafts[_DRAFT + key] = (current, restore)

    def give_way(self, then: Callable[[], object]) -> None:
        """Before a lesson replaces the work, ask the user. `then` is called if they agree, and may change anything."""

        def begin() -> None:
            self._belong_to(None)
            self.is_scratch = True
            self._document.set_view(dict.fromkeys(_results(self._document.view)))
            then()
            self._saved = Project(self._document.content)
            self._show_title()

        if self._protected and self.path and not self.modified:
            headline = tr("Close “{name}” and go to the lesson?").format(name=self.name)
            ask(self._window, headline, tr("It is saved, and stays under File › Open recent."), (tr("&Go on"), begin))
        else:
            self._after_saving(begin, tr("The lesson takes the place of your work."))

    def disown_settings(self) -> None:
        """A lesson made the present settings, so they need no saving. Notes, scenarios and surveys still do."""
        if self.is_scratch and self._saved:
            now = self._document.content
            self._saved = Project(replace(self._saved.content, setup=now.setup, pins=now.pins))
            self._show_title()

    def new(self) -> None:
        self._after_saving(lambda: self._begin(Project(Content(Setup.of(list_models()[0]))), None))

    def choose_and_open(self) -> None:
        known = dict.fromkeys(suffix for each in self._openers for suffix in each.suffixes)
        filters = [file_filter(each.title, each.suffixes) for each in self._openers]
        filters = [file_filter(tr("All that ReefGUI opens"), list(known)), *filters, file_filter(tr("All files"), [""])]
        choose_file(self._window, tr("Open"), filters, self.open)

    def open(self, path: Path) -> None:
        """Any kind of file, by its suffix."""
        # Notepad adds .txt to a name unasked.
        suffixes = (Path(path.stem).suffix.lower(), ".txt") if path.suffix.lower() == ".txt" else (path.suffix.lower(),)
        openers = (each for suffix in suffixes for each in reversed(self._openers) if suffix in each.suffixes)
        try:
            opener = next(openers, None)
            if opener is None:
                kinds = "; ".join(f"{each.title} ({' '.join(each.suffixes)})" for each in self._openers)
                raise InputError(tr("ReefGUI opens these kinds of file: {kinds}.").format(kinds=kinds))
            opener.open(path)
        except InputError as error:
            tell(self._window, tr("{file} could not be opened.").format(file=path.name), str(error))
        else:
            remember_file(path)

    def _open_model(self, path: Path) -> None:
        self._document.set_setup(Setup.of(load_model(path)))

    def _open_project(self, path: Path) -> None:
        fingerprint = _fingerprint(path)
        project = read_project(path)

        def begin() -> None:
            if _fingerprint(path) != fingerprint:
                # The answer to the question was to save, and into this very file.
                self.open(path)
                return
            self._begin(project, path.absolute())
            if project.content.notes.strip():
                notify(self._window, tr("This project has notes. To read them, choose Edit › Notes."))

        self._after_saving(begin)

    def _belong_to(self, path: Path | None) -> None:
        self.path = path
        self._fingerprint = _fingerprint(path)
        self.is_scratch = False
        self._note_for_next_launch()

    def _note_for_next_launch(self) -> None:
        if self._protected:
            set_last_project(self.path)

    def reopen_last_project(self) -> bool:
        """Whether there was one to open. Call this at launch, before `protect`."""
        path = take_last_project()
        if path is None:
            return False
        try:
            self._open_project(path)
        except InputError:
            notify(self._window, tr("Your last project, {file}, could not be reopened.").format(file=path.name))
            return False
        return True

    def _begin(self, project: Project, path: Path | None, *, saved: bool = True) -> None:
        self._belong_to(path)
        self._saved = Project(project.content, _results(project.view)) if saved else None
        view = {key: value for key, value in project.view.items() if not key.startswith(_DRAFT)}
        self._document.load(project.content, view)

    def _recover(self, project: Project, then: Callable[[], object]) -> None:
        def begin() -> None:
            self._begin(project, Path(project.origin) if project.origin else None, saved=False)
            # An autosave of release 0.3.1 has none, so Save then asks before it replaces the file.
            self._fingerprint = project.view.get(_BASED_ON)
            for key, (_, restore) in self._drafts.items():
                if key in project.view:
                    restore(project.view[key])
            then()

        self._after_saving(begin)

    def save(self, then: Callable[[], object] = bool) -> None:
        """`then` is called once the work is saved."""
        if self.path is None:
            self.save_as(then)
        elif _fingerprint(self.path) in (self._fingerprint, None):
            self.save_to(self.path, then)
        else:
            ask(
                self._window,
                tr("{file} has changed on disk since you opened it.").format(file=self.path.name),
                tr("Another window or program saved it. Replacing it loses those changes."),
                (tr("Save &as…"), partial(self.save_as, then)),
                (tr("&Replace"), partial(self.save_to, self.path, then)),
            )

    def save_as(self, then: Callable[[], object] = bool) -> None:
        filters = [file_filter(tr("Projects"), [SUFFIX])]
        name = file_name(self.name, SUFFIX)
        chosen = partial(self.save_to, then=then)
        choose_file(self._window, tr("Save the project"), filters, chosen, save_as=name, suffixes=[SUFFIX])

    def save_to(self, path: Path, then: Callable[[], object] = bool) -> None:
        _finish_typing()
        content = self._document.content
        view = self._document.view
        if self._protected:
            # Should the save be cut short, the file is as it was and the autosave has the rest.
            self.autosave_now()
        try:
            write_project(path, Project(content, view))
        except InputError as error:
            tell(self._window, tr("The project was not saved. Your work is still open."), str(error))
            return
        self._belong_to(path.absolute())
        self._saved = Project(content, _results(view))
        if self._protected:
            self.autosave_now()
        remember_file(path)
        self._show_title()
        notify(self._window, tr("Saved {file}").format(file=path))
        then()

    def _unsaved(self) -> Project | None:
        drafts = {key: draft for key, (current, _) in self._drafts.items() if (draft := current()) is not None}
        if not (drafts or self.modified):
            return None
        view = {**self._document.view, **drafts, _BASED_ON: self._fingerprint}
        return Project(self._document.content, view, str(self.path or ""))

    def _after_saving(self, then: Callable[[], object], reason: str = "") -> None:
        if self._protected and self.modified:
            headline = tr("Save the changes to “{name}”?").format(name=self.name)
            advice = " ".join([reason, tr("Changes that you do not save are lost.")]).strip()
            ask(self._window, headline, advice, (tr("&Save"), partial(self.save, then)), (tr("Do&n’t save"), then))
        else:
            then()

    def close_then(self, then: Callable[[], object]) -> None:
        """`then` is called only if the window does close."""

        def leave() -> None:
            self._leave()
            if not self._window.isVisible():
                then()

        self._after_saving(leave)

    def _may_close(self) -> bool:
        _finish_typing()
        if self._protected and self.modified and self._document.content is not self._given_up:
            self._after_saving(self._leave)
            return False
        return True

    def _leave(self) -> None:
        self._given_up = self._document.content
        self._window.close()

    def _show_title(self) -> None:
        # Qt shows [*] as the sign of unsaved changes, and a doubled one as itself.
        self._window.setWindowTitle(f"{self.name.replace('[*]', '[*][*]')}[*] – ReefGUI")
        # Each call goes to the window system, which a moving slider cannot afford.
        if self._window.isWindowModified() != self.modified:
            self._window.setWindowModified(self.modified)


def _results(view: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in view.items() if key.startswith(RESULTS) and value is not None}


def _fingerprint(path: Path | None) -> str | None:
    """A hash of the file, if there is one. Its time would not do: a memory stick keeps that to two seconds."""
    try:
        if path is None or not path.is_file():
            return None
        with path.open("rb") as file:
            # No project is longer.
            return hashlib.sha256(file.read(MAX_BYTES + 1)).hexdigest()
    except (OSError, ValueError):
        return None


def _finish_typing() -> None:
    """A number typed but not yet entered belongs to the work."""
    field = QApplication.focusWidget()
    if isinstance(field, QLineEdit) and field.isModified():
        field.editingFinished.emit()
