"""Autosaves every second while there is unsaved work, and offers back what a crash left behind."""

import contextlib
import logging
from collections.abc import Callable
from concurrent.futures import Future
from functools import partial
from pathlib import Path

from PySide6.QtCore import QDateTime, QLocale, QObject, QTimer

from reefgui.base.errors import InputError
from reefgui.base.translation import tr
from reefgui.project.project_file import Project, read_project
from reefgui.ui.files.autosave import Autosave, Slot, claim_abandoned, saved_at
from reefgui.ui.host import Host
from reefgui.ui.widgets.messages import ask, notify, tell

_EVERY_MS = 1000
_PATIENCE_SECONDS = 10
log = logging.getLogger(__name__)

# Puts an autosaved project into the window, and then calls back. The user may decline.
Restore = Callable[[Project, Callable[[], object]], None]


class CrashRecovery(QObject):
    def __init__(self, window: Host, unsaved: Callable[[], Project | None], restore: Restore):
        super().__init__(window)
        self._window = window
        self._unsaved = unsaved
        self._restore = restore
        self._autosave: Autosave | None = None
        self._kept: Project | None = None
        self._writing: Future[str] | None = None
        self._offered: Slot | None = None
        self._warned = False
        self._timer = QTimer(self, interval=_EVERY_MS)
        self._timer.timeout.connect(self._tick)
        window.closed.connect(self._stop)

    def start(self) -> None:
        self._timer.start()
        self.offer(asked=False)

    def save_now(self) -> bool:
        try:
            return not self._write().result(_PATIENCE_SECONDS)
        except Exception:
            log.exception("Autosave failed")
            return False

    def _write(self) -> Future[str]:
        self._autosave = self._autosave or Autosave()
        self._kept = self._unsaved()
        self._writing = self._autosave.keep(self._kept)
        return self._writing

    def _tick(self) -> None:
        if self._writing and not self._writing.done():
            return
        trouble = self._writing.result() if self._writing else ""
        if trouble and not self._warned:
            tell(self._window, tr("Autosave is not working, so save your project now."), trouble)
        self._warned = bool(trouble)
        if trouble or self._unsaved() != self._kept:
            self._write()

    def _stop(self) -> None:
        self._timer.stop()
        self._let_go()
        if self._autosave:
            self._autosave.close()
            self._autosave = None

    def _let_go(self) -> None:
        if self._offered:
            self._offered.release()
            self._offered = None

    def offer(self, *, asked: bool = True) -> None:
        """Asking first means that work which crashes the app cannot do so at every start."""
        self._let_go()
        slot = self._offered = claim_abandoned()
        if slot is None:
            if asked:
                notify(self._window, tr("There is no unsaved work to recover."))
            return
        written = saved_at(slot.path)
        try:
            project = read_project(slot.path)
        except InputError as error:
            self._set_aside(slot, str(error))
            return
        when = QLocale().toString(QDateTime.fromSecsSinceEpoch(int(written)), "d MMMM yyyy, HH:mm")
        name = Path(project.origin).stem or project.content.setup.model.name
        ask(
            self._window,
            tr("ReefGUI stopped before your work was saved."),
            tr("It kept a copy of “{name}” from {when}.").format(name=name[:80], when=when),
            (tr("&Recover"), partial(self._restore, project, partial(self._adopt, slot))),
            (tr("&Discard"), partial(self._discard, slot)),
            cancel=tr("&Later"),
        )

    def _adopt(self, slot: Slot) -> None:
        # The old copy goes only once there is a new one.
        if self.save_now():
            slot.discard()
        notify(self._window, tr("Your work is back. Save it to keep it."))

    def _discard(self, slot: Slot) -> None:
        slot.discard()
        self.offer(asked=False)

    def _set_aside(self, slot: Slot, reason: str) -> None:
        """Out of the way of the next start, but not deleted: a newer version may be able to read it."""
        aside = slot.path.parent / "unreadable" / slot.path.name
        with contextlib.suppress(OSError):
            aside.parent.mkdir(exist_ok=True)
            slot.path.rename(aside)
        self._let_go()
        kept = tr("It is kept as {path}.").format(path=aside if aside.exists() else slot.path)
        tell(self._window, tr("Unsaved work from an earlier run could not be recovered."), f"{reason} {kept}")
