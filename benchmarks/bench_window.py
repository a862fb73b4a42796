"""How quickly the window answers a slider, and how long its thread is ever blocked."""

import itertools
import math
import os
import statistics
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from PySide6.QtCore import QEvent, QEventLoop, QObject, Qt, QTimer
from PySide6.QtWidgets import QWidget

from benchmarks.bench_survey import write_survey
from benchmarks.figures import Figure
from reefgui.base.streams import core_count
from reefgui.models.library import list_models, load_model
from reefgui.project.setup import Setup
from reefgui.surveys.reading import Source
from reefgui.ui.shell.application import start_qt
from reefgui.ui.shell.menus import new_window
from reefgui.ui.shell.selfcheck import settle
from reefgui.ui.shell.window import MainWindow
from reefgui.ui.survey_import.dialog import ImportDialog

# Windows may stretch any wait for the GIL to one tick of its clock.
_WINDOWS_TICK_SECONDS = 0.016


class Heartbeat:
    """The longest gap between the ticks of a 1 ms timer."""

    def __init__(self) -> None:
        self._timer = QTimer(interval=1, timerType=Qt.TimerType.PreciseTimer)
        self._timer.timeout.connect(self._tick)
        self._timer.start()
        self._last, self._longest = time.perf_counter(), 0.0

    def _tick(self) -> None:
        now = time.perf_counter()
        self._last, self._longest = now, max(self._longest, now - self._last)

    def take_ms(self) -> float:
        longest, self._longest, self._last = self._longest, 0.0, time.perf_counter()
        return 1e3 * longest


def slider_ms(window: MainWindow) -> float:
    """From moving the first slider until the complete result has been painted."""
    app, slider, times = start_qt(), next(iter(window.model_side.values_panel.rows.values())).slider, []
    for position in range(1, 61):
        began = time.perf_counter()
        slider.setValue(slider.minimum() + (slider.maximum() - slider.minimum()) * position // 90)
        while window.session.channel.busy:
            app.processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)
        # The scene asks for a repaint in one pass of the event loop, and gets it in the next.
        app.processEvents()
        app.processEvents()
        times.append(time.perf_counter() - began)
    return 1e3 * statistics.median(times)


class Frames(QObject):
    """The times at which the window has painted a new frame of the live run."""

    def __init__(self, window: MainWindow):
        super().__init__(window)
        self.times: list[float] = []
        self._live = window.session.live
        self._painted: object = None
        window.tabs.current.time_series.graphics.viewport().installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Paint and self._live.frame is not self._painted:
            self._painted = self._live.frame
            self.times.append(time.perf_counter())
        return False


def live_frames_ms(window: MainWindow, seconds: float = 8.0) -> list[float]:
    """The gaps between painted frames, while the run plays and the first slider is dragged to and fro."""
    slider = next(iter(window.model_side.values_panel.rows.values())).slider
    home = slider.value()
    reach = (slider.maximum() - slider.minimum()) / 5
    began = time.perf_counter()
    mouse = QTimer(interval=8, timerType=Qt.TimerType.PreciseTimer)
    mouse.timeout.connect(lambda: slider.setValue(round(home + reach * math.sin(2 * (time.perf_counter() - began)))))
    window.session.live.step()
    settle(window)
    frames = Frames(window)
    window.session.live.play()
    slider.setSliderDown(True)
    mouse.start()
    loop = QEventLoop()
    QTimer.singleShot(round(1000 * seconds), loop.quit)
    loop.exec()
    mouse.stop()
    slider.setSliderDown(False)
    window.session.live.stop()
    frames.deleteLater()
    return [1e3 * (later - earlier) for earlier, later in itertools.pairwise(frames.times)]


def live_figures(window: MainWindow) -> Iterator[Figure]:
    one_core = core_count() == 1
    for model in list_models():
        window.session.document.set_setup(Setup.of(model))
        settle(window)
        gaps = live_frames_ms(window)
        # To the millisecond, since the clock itself ticks every 16.
        yield Figure(
            f"live frame, median: {model.id}", round(statistics.median(gaps)), "ms", at_most=33 if one_core else 16
        )
        if not one_core:
            yield Figure(f"live frame, 19 in 20: {model.id}", statistics.quantiles(gaps, n=20)[-1], "ms", at_most=33)


def repaint_ms(window: MainWindow, shown: QWidget) -> float:
    """The slowest but one in twenty of the repaints of `shown` while a long job runs."""
    times = []
    while window.is_busy():
        loop, heartbeat = QEventLoop(), Heartbeat()
        shown.update()
        QTimer.singleShot(30, loop.quit)
        loop.exec()
        times.append(heartbeat.take_ms())
    return statistics.quantiles(times, n=20)[-1]


def repaints_with_a_long_switch_interval(window: MainWindow, folder: Path) -> Iterator[Figure]:
    """Under two jobs that spend much of their time in Python."""
    document, usual = window.session.document, sys.getswitchinterval()
    write_survey(path := folder / "survey.csv", 500_000, "wide")
    sys.setswitchinterval(_WINDOWS_TICK_SECONDS)
    document.set_view({"tab": "bifurcations"})
    document.set_setup(Setup.of(load_model("harvest")))
    yield Figure("repaint, 16 ms switches: the harvest diagram", repaint_ms(window, window), "ms", at_most=80)
    preview = ImportDialog(window, window.session.engine, Source(path), [])
    preview.open()
    yield Figure("repaint, 16 ms switches: reading a survey", repaint_ms(window, preview), "ms", at_most=80)
    preview.close()
    sys.setswitchinterval(usual)


def measure() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        os.environ.update(REEFGUI_STATE=folder)
        if not os.environ.get("DISPLAY"):
            os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
        app = start_qt()
        window = new_window()
        window.resize(1366, 768)
        window.show()
        app.processEvents()
        document, heartbeat = window.session.document, Heartbeat()
        settle(window)
        yield Figure("longest block: the first run", heartbeat.take_ms(), "ms", at_most=50)
        for tab in window.tabs.keys:
            for model in list_models():
                document.set_view({"tab": tab})
                settle(window)
                document.set_setup(Setup.of(model))
                settle(window)
            yield Figure(f"longest block: {tab}, with every model in turn", heartbeat.take_ms(), "ms", at_most=50)
        document.set_view({"tab": "explore"})
        for model in list_models():
            document.set_setup(Setup.of(model))
            settle(window)
            yield Figure(f"slider to redrawn plots: {model.id}", slider_ms(window), "ms", at_most=20)
        yield from live_figures(window)
        yield from repaints_with_a_long_switch_interval(window, Path(folder))
        window.close()
