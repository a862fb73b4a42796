"""Uses the window at random, as a room full of people would.

python -m tests.ui.random_use ACTIONS [SEED] runs a long trial and prints the memory in use along the way.
"""

import collections
import gc
import logging
import os
import random
import sys
import tempfile
from pathlib import Path

import numpy as np
from PySide6.QtCore import QCoreApplication, QEvent, QEventLoop, QPoint, Qt, QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractItemView,
    QApplication,
    QComboBox,
    QSlider,
    QTabBar,
)

from reefgui.base.translation import tr
from reefgui.ui import engine, theme
from reefgui.ui.challenges import tab as challenges
from reefgui.ui.learn.panel import LessonsPanel
from reefgui.ui.models.bifurcations.playback import Playback
from reefgui.ui.models.noise.study_page import StudyPage
from reefgui.ui.plots.plot import Plot
from reefgui.ui.shell.application import start_qt
from reefgui.ui.shell.menus import new_window
from reefgui.ui.shell.selfcheck import settle
from reefgui.ui.widgets.numbers import NumberField
from reefgui.ui.widgets.progress import Progress

TYPED = (
    "0",
    "1",
    "2",
    "0,5",
    "0.25",
    "0.05",
    "7",
    "100",
    "-1",
    "1e-9",
    "1e9",
    "1e49",
    "1e308",
    "nan",
    "",
    "many",
    "<b>",
)
KEYS = (Qt.Key.Key_Left, Qt.Key.Key_Up, Qt.Key.Key_Right, Qt.Key.Key_Plus, Qt.Key.Key_Minus, Qt.Key.Key_Home)
ACTIONS_BETWEEN_CHECKS = 250
_SECONDS_BEFORE_GIVING_UP = 4


def pause(milliseconds):
    """QTest.qWait would hold the GIL, and so stop the engine."""
    loop = QEventLoop()
    QTimer.singleShot(milliseconds, loop.quit)
    loop.exec()
    QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)


def open_window():
    window = new_window()
    window.resize(1366, 768)
    window.show()
    return window


def close_window(window):
    window.close()
    window.deleteLater()
    pause(0)


def plotted(window):
    """The data of each plot on screen."""
    plots = [plot for plot in window.tabs.current.findChildren(Plot) if plot.isVisible()]
    return {plot.title: [(mark.label, mark.columns()) for mark in plot.marks if mark.columns()] for plot in plots}


class Crowd:
    def __init__(self, seed):
        self.random = random.Random(seed)
        self.window = open_window()
        self.recent = collections.deque(maxlen=12)
        self.done = collections.Counter()
        self.faults = []
        self.weights = {
            **{self.slide: 22, self.type_number: 8, self.choose: 14, self.press: 14, self.switch_tab: 10},
            **{self.use_plot: 14, self.pick_row: 4, self.use_menu: 6, self.undo_or_redo: 7, self.reopen: 0.3},
        }

    def run(self, count, on_check=lambda: None):
        usual_hook, sys.excepthook = sys.excepthook, lambda _, error, __: self.faults.append(error)
        crashes = logging.Handler(logging.ERROR)
        crashes.emit = lambda record: self.faults.append(record.exc_info[1])
        engine.log.addHandler(crashes)
        font, colours = QApplication.font(), theme.current()
        try:
            for number in range(1, count + 1):
                self.act()
                if number % ACTIONS_BETWEEN_CHECKS == 0:
                    self.check_nothing_is_stale()
                    on_check()
        finally:
            sys.excepthook = usual_hook
            engine.log.removeHandler(crashes)
            close_window(self.window)
            QApplication.setFont(font)
            theme.apply(colours)

    def act(self):
        (action,) = self.random.choices(list(self.weights), list(self.weights.values()))
        self.recent.append(f"{self.window.session.setup.model.id} {action.__name__}")
        action()
        self.done[action.__name__] += 1
        # Often the next action comes before the window has had time to answer.
        if (wait := self.random.choice((None, None, None, 0, 0, 2, 15))) is not None:
            pause(wait)
        for other in QApplication.topLevelWindows():
            if other.isVisible() and other is not self.window.windowHandle():
                other.close()
        if self.faults:
            setup = self.window.session.setup
            raise AssertionError(f"After {list(self.recent)}, at {setup}") from self.faults[0]

    def pick(self, kind):
        """A control that a user could reach now."""
        found = [each for each in self.window.findChildren(kind) if each.isVisible() and each.isEnabled()]
        widget = self.random.choice(found) if found else None
        self.recent[-1] += f" {widget and (widget.accessibleName() or getattr(widget, 'text', str)())}"
        return widget

    def slide(self):
        if slider := self.pick(QSlider):
            slider.setSliderDown(True)
            for _ in range(self.random.randint(1, 3)):
                slider.setValue(self.random.randint(slider.minimum(), slider.maximum()))
            slider.setSliderDown(False)

    def type_number(self):
        if field := self.pick(NumberField):
            text = self.random.choice(TYPED)
            self.recent[-1] += f" {text}"
            field.selectAll()
            field.insert(text)
            QTest.keyClick(field, Qt.Key.Key_Return)

    def choose(self):
        if (box := self.pick(QComboBox)) and box.count():
            box.setCurrentIndex(self.random.randrange(box.count()))

    def press(self):
        if button := self.pick(QAbstractButton):
            button.click()

    def switch_tab(self):
        if bar := self.pick(QTabBar):
            bar.setCurrentIndex(self.random.randrange(bar.count()))

    def use_plot(self):
        if plot := self.pick(Plot):
            surface = plot.graphics.viewport()
            point = QPoint(self.random.randrange(1, surface.width()), self.random.randrange(1, surface.height()))
            QTest.mouseMove(surface, point)
            if self.random.random() < 0.5:
                QTest.mouseClick(surface, Qt.MouseButton.LeftButton, pos=point)
            else:
                QTest.keyClick(plot.graphics, self.random.choice(KEYS))

    def pick_row(self):
        if view := self.pick(QAbstractItemView):
            point = QPoint(30, self.random.randrange(1, max(2, view.viewport().height())))
            QTest.mouseClick(view.viewport(), Qt.MouseButton.LeftButton, pos=point)

    def menu_actions(self):
        menus = [entry.menu() for entry in self.window.menuBar().actions()]
        return [action for menu in menus for action in menu.actions() if action.isEnabled() and not action.menu()]

    def use_menu(self):
        # One ends the trial, and the other starts a second copy of the app.
        left_out = (tr("&Quit"), tr("&Check this computer"))
        action = self.random.choice([each for each in self.menu_actions() if each.text() not in left_out])
        self.recent[-1] += f" {action.text()}"
        action.trigger()

    def undo_or_redo(self):
        word = self.random.choice(("Undo", "Undo", "Redo"))
        for action in self.menu_actions():
            if action.text().replace("&", "").startswith(word):
                action.trigger()

    def reopen(self):
        self.slide()
        close_window(self.window)
        self.window = open_window()

    def check_nothing_is_stale(self):
        """Once at rest, the window must show what a new window shows of the same document."""
        document = self.window.session.document
        self.window.session.live.stop()
        for progress in self.window.findChildren(Progress):
            if progress.isVisible() and not progress.busy:
                progress.button.click()
        for study in self.window.findChildren(StudyPage):
            # A cancelled study stays so. Starting it and taking that back leaves the cells on screen to compute.
            if study.isVisible():
                study.runner.button.click()
        document.set_view({"noise.study.started": False})
        # Games and lessons are no part of the document, so a new window has neither open.
        for game in self.window.findChildren(challenges.Tab):
            game.show_list()
        for lessons in self.window.findChildren(LessonsPanel):
            lessons.leave()
        for playback in self.window.findChildren(Playback):
            playback.position.setValue(playback.position.maximum())
        if not settle(self.window, _SECONDS_BEFORE_GIVING_UP):
            # Some settings ask for hours of work. Leaving the tab must end it.
            document.set_view({"tab": "explore", "explore.basins": False})
        assert settle(self.window), f"Hung after {list(self.recent)}, at {document.setup}, {document.view}"
        assert self.window.session.snapshot.setup == document.setup
        twin = open_window()
        twin.session.document.edit(document.content)
        twin.session.document.set_view(document.view)
        assert settle(twin)
        expected = plotted(twin)
        close_window(twin)
        np.testing.assert_equal(plotted(self.window), expected, f"at {document.setup}, {document.view}")


def memory_mb():
    return int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 1e6


def main(count, seed=1):
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    start_qt()
    crowd = Crowd(seed)

    def report():
        gc.collect()
        widgets = len(QApplication.allWidgets())
        print(f"{crowd.done.total():>6} actions {memory_mb():5.0f} MB {widgets:>5} widgets", flush=True)

    with tempfile.TemporaryDirectory() as folder:
        os.environ["REEFGUI_STATE"] = folder
        crowd.run(count, report)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
