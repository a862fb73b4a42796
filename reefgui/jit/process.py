"""Compiles kernels in other processes, which fill the disk cache for this one.

numba compiles in Python, so on a thread it would fight the window for the GIL and could use only one core.
The window turns this on; a script has no need of it. If a process fails, the caller compiles for itself.
"""

import contextlib
import ctypes
import gc
import importlib
import multiprocessing
import os
import queue
import signal
import sys
import threading
from collections.abc import Callable
from typing import Any

from reefgui.base.paths import cache_folder
from reefgui.jit.shipped import aim_numba

_IDLE_SECONDS = 60
_MOST_PROCESSES = 3
_WINDOWS_IDLE_PRIORITY = 0x40


class CompilerPool:
    def __init__(self) -> None:
        self.enabled = False
        self._size = min(os.cpu_count() or 1, _MOST_PROCESSES)
        # The one used last comes first, since it is running already.
        self._idle: queue.LifoQueue[_Worker] = queue.LifoQueue()
        for _ in range(self._size):
            self._idle.put(_Worker())
        self._unfinished: dict[tuple[Any, ...], threading.Event] = {}
        self._lock = threading.Lock()

    @property
    def busy(self) -> bool:
        return bool(self._unfinished)

    def submit(self, task: Callable[..., Any], *args: Any) -> threading.Event:
        """Have `task(*args)` done, unless it is under way. The event is set once it has been tried."""
        done = threading.Event()
        if not self.enabled:
            done.set()
            return done
        with self._lock:
            if (task, args) not in self._unfinished:
                self._unfinished[task, args] = done
                # An executor's threads would keep the app from closing until all is compiled.
                threading.Thread(target=self._run, args=(task, args), daemon=True).start()
            return self._unfinished[task, args]

    def start_all(self) -> None:
        """Each process takes a second to start, which it can do before there is work for it."""
        for number in range(self._size):
            self.submit(_load_numba, number)

    def _run(self, task: Callable[..., Any], args: tuple[Any, ...]) -> None:
        worker = self._idle.get()
        try:
            worker.run(task, args)
        finally:
            self._idle.put(worker)
            with self._lock:
                self._unfinished.pop((task, args)).set()


class _Worker:
    def __init__(self) -> None:
        self._process: Any = None
        self._pipe: Any = None

    def run(self, task: Callable[..., Any], args: tuple[Any, ...]) -> None:
        # The first try may meet a process that is just leaving for lack of work.
        for _ in range(2):
            try:
                self._start()
                self._pipe.send((str(cache_folder()), task, args))
                self._pipe.recv()
                return
            except (OSError, EOFError):
                self._process = None

    def _start(self) -> None:
        if self._process is None or not self._process.is_alive():
            context = multiprocessing.get_context("spawn")
            self._pipe, other_end = context.Pipe()
            process = context.Process(target=_serve, args=(other_end,), name="reefgui-compiler", daemon=True)
            process.start()
            other_end.close()
            self._process = process


def _load_numba(_number: int) -> None:
    importlib.import_module("reefgui.jit.compiler").cpu_target.target_context.refresh()


def _serve(pipe: Any) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    aim_numba()
    # Nearly all that numba makes stays alive, so looking for garbage as often as usual is time lost.
    gc.set_threshold(200_000)
    with contextlib.suppress(OSError, EOFError):
        while pipe.poll(_IDLE_SECONDS):
            # A fault comes up again, and is reported, when the caller compiles for itself.
            with contextlib.suppress(Exception):
                os.environ["REEFGUI_CACHE"], task, args = pipe.recv()
                task(*args)
            pipe.send(None)


def lower_priority() -> None:
    """Leaves the processor to every other process that wants it."""
    if sys.platform == "win32":
        this_process = ctypes.c_void_p(-1)
        ctypes.windll.kernel32.SetPriorityClass(this_process, _WINDOWS_IDLE_PRIORITY)
    else:
        os.nice(19)


compiler_pool = CompilerPool()
