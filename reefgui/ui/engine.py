"""Computes on background threads. A view draws a reply only if it answers the view's newest request."""

import logging
import os
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any, Protocol, TypeVar

from PySide6.QtCore import QEvent, QObject, Qt, QThread, QTimer, Signal

from reefgui.base import precedence
from reefgui.base.errors import InputError
from reefgui.base.translation import tr
from reefgui.ui.guard import called_by_qt

# Makes a stream of ever better results. It runs off the GUI thread, so it must hold no widget and read
# only frozen data. A None in the stream is not delivered; it is a chance to cancel.
Job = Callable[[], Iterable[Any]]
log = logging.getLogger(__name__)
_HEAD_START_MS = 15
# Of the event loop: a layout, the scene's request for a repaint, and the repaint.
_PASSES_TO_PAINT = 3
_LONGEST_HOLD_SECONDS, _NAP_SECONDS = 2.0, 0.005


class _Advancing(Protocol):
    @property
    def progress(self) -> float: ...


Result = TypeVar("Result", bound=_Advancing)


def paced(stream: Iterable[Result | None], seconds: float = 0.1) -> Iterator[Result | None]:
    """Passes on an unfinished result only every so many `seconds`, since each costs a picture."""
    due = 0.0
    for result in stream:
        if result is None or (result.progress < 1 and time.monotonic() < due):
            yield None
        else:
            yield result
            due = time.monotonic() + seconds


@dataclass(frozen=True)
class _Reply:
    number: int
    result: Any = None
    done: bool = False
    error: Exception | None = None


class _Mailbox:
    """What a channel shares with the threads, free of Qt objects. It holds the latest reply only."""

    def __init__(self) -> None:
        self.newest = 0
        self._reply: _Reply | None = None
        self._lock = threading.Lock()

    def put(self, reply: _Reply) -> None:
        with self._lock:
            unread = self._reply
            if reply.result is None and unread and unread.number == reply.number:
                reply = _Reply(reply.number, unread.result, reply.done, reply.error)
            if reply.number == self.newest:
                self._reply = reply

    def take(self) -> _Reply | None:
        with self._lock:
            reply = self._reply
            self._reply = None
        return reply if reply and reply.number == self.newest else None


class _Worker(QThread):
    """Takes its requests by turns, one chunk each."""

    replied = Signal()

    def __init__(self, parent: QObject, *, slow: bool):
        super().__init__(parent)
        self.slow = slow
        self._requests: deque[tuple[_Mailbox, int, Iterator[Any]]] = deque()
        self._waiting = threading.Semaphore(0)
        # Until this time by the monotonic clock, the worker takes no turn.
        self.resumes = 0.0
        # Python and LLVM both recurse deeply while compiling, and macOS gives a thread only 512 kB.
        self.setStackSize(16 * 2**20)

    def submit(self, mailbox: _Mailbox, number: int, stream: Iterator[Any]) -> None:
        self._requests.append((mailbox, number, stream))
        self._waiting.release()

    def stop(self) -> None:
        self.requestInterruption()
        self._waiting.release()

    def run(self) -> None:
        precedence.this_thread.in_background = self.slow
        if self.slow and sys.platform == "linux":
            # Linux ignores a QThread's priority. This applies to the one thread, and to the pools it starts.
            os.nice(5)
        while self._waiting.acquire() and not self.isInterruptionRequested():
            while time.monotonic() < self.resumes and not self.isInterruptionRequested():
                time.sleep(_NAP_SECONDS)
            if self.slow:
                precedence.give_way()
            else:
                precedence.hold(self)
            self._take_turn(*self._requests.popleft())
            if not self._requests:
                precedence.release(self)
        self._requests.clear()
        precedence.release(self)

    def _take_turn(self, mailbox: _Mailbox, number: int, stream: Iterator[Any]) -> None:
        if number != mailbox.newest:
            return
        try:
            reply = _Reply(number, next(stream))
            self.submit(mailbox, number, stream)
        except StopIteration:
            reply = _Reply(number, done=True)
        except Exception as error:
            reply = _Reply(number, done=True, error=error)
        if reply.done or reply.result is not None:
            mailbox.put(reply)
            self.replied.emit()


class Channel(QObject):
    """One view's line to the engine. A new request cancels the one before.

    Every job speaks this way: `replied` with each partial result and the last, `progressed` if a result has a
    `progress` from 0 to 1, `failed` with a reason, and `busy_changed` when it starts and when it ends or is cancelled.
    """

    progressed = Signal()
    replied = Signal(object)
    failed = Signal(str)
    busy_changed = Signal(bool)

    def __init__(self, engine: "Engine", worker: _Worker, parent: QObject):
        super().__init__(parent)
        self.busy = False
        # How much of the job is done, if it has said.
        self.share: float | None = None
        self.crash: Exception | None = None
        self._engine = engine
        self._worker = worker
        self._mailbox = mailbox = _Mailbox()
        self._key: object = None
        worker.replied.connect(self._deliver, Qt.ConnectionType.QueuedConnection)
        self.destroyed.connect(lambda: setattr(mailbox, "newest", -1))

    def request(self, job: Job, key: object = None) -> bool:
        """Start `job`, unless the request under way or last answered had an equal `key`. Says if it started."""
        if key is not None and key == self._key:
            return False
        self._key = key
        self.crash = None
        self.share = None
        self._mailbox.newest += 1
        self._engine.put_window_first()
        self._worker.submit(self._mailbox, self._mailbox.newest, _stream(job))
        self._set_busy(True)
        return True

    def report(self, share: float) -> None:
        self.share = share
        self.progressed.emit()

    def cancel(self) -> None:
        if self.busy:
            self._mailbox.newest += 1
            self._key = None
            self._set_busy(False)

    def _set_busy(self, busy: bool) -> None:
        if busy != self.busy:
            self.busy = busy
            self.busy_changed.emit(busy)

    def _deliver(self) -> None:
        reply = self._mailbox.take()
        if reply is None:
            return
        self._engine.put_window_first()
        try:
            share = getattr(reply.result, "progress", None)
            if isinstance(share, int | float):
                self.report(share)
            if reply.result is not None:
                self.replied.emit(reply.result)
            if isinstance(reply.error, InputError):
                self.failed.emit(str(reply.error))
            elif reply.error:
                self.crash = reply.error
                log.error("A computation failed", exc_info=reply.error)
                self.failed.emit(tr("This could not be computed because of a fault in ReefGUI. Your work is safe."))
        finally:
            if reply.done and reply.number == self._mailbox.newest:
                self._set_busy(False)


def _stream(job: Job) -> Iterator[Any]:
    yield from job()


class Engine(QObject):
    """Two threads, so that a trajectory under a moving slider never waits behind a map or a sweep."""

    def __init__(self, parent: QObject):
        super().__init__(parent)
        self._quick = _Worker(self, slow=False)
        self._slow = _Worker(self, slow=True)
        # The first job loads numba, which would take the GIL from a window that has yet to be built and painted.
        self._starter = QTimer(self, singleShot=True, interval=_HEAD_START_MS)
        self._starter.timeout.connect(self._start)
        self._starter.start()
        self._passes_left = 0
        self._pass = QTimer(self, interval=0)
        self._pass.timeout.connect(self._count_pass)

    def put_window_first(self) -> None:
        """Slow jobs pause until what the GUI thread is now doing has been laid out and painted."""
        precedence.hold(self)
        self._passes_left = _PASSES_TO_PAINT
        self._pass.start()

    def give_way_to(self, window: QObject) -> None:
        """Slow jobs pause whenever this window is painted, whatever the cause."""
        window.installEventFilter(self)

    @called_by_qt
    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.UpdateRequest:
            self.put_window_first()
        return False

    def _count_pass(self) -> None:
        self._passes_left -= 1
        if self._passes_left <= 0:
            self._pass.stop()
            precedence.release(self)

    def _start(self) -> None:
        self._quick.start()
        self._slow.start(QThread.Priority.LowPriority)

    def channel(self, owner: QObject, *, quick: bool = False) -> Channel:
        """A quick job takes a few milliseconds between results, once compiled."""
        return Channel(self, self._quick if quick else self._slow, owner)

    def hold_slow_jobs(self, held: bool) -> None:
        """While a new model's first run is compiled. Slow jobs would queue at the one compiler ahead of it."""
        self._slow.resumes = time.monotonic() + _LONGEST_HOLD_SECONDS if held else 0.0

    def shut_down(self) -> None:
        self._starter.stop()
        precedence.release(self)
        for worker in (self._quick, self._slow):
            worker.stop()
        for worker in (self._quick, self._slow):
            worker.wait()
