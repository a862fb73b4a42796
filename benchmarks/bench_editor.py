"""From Apply in the editor until the views are drawn, and how long the window's thread is ever blocked.

The solvers are compiled first, as after any earlier use; each edit is new, so its equations are in no cache.
"""

import os
import tempfile
import time
from collections.abc import Iterator

from PySide6.QtCore import QEventLoop, QTimer

from benchmarks.bench_window import Heartbeat
from benchmarks.figures import Figure
from reefgui.models.library import list_models
from reefgui.project.setup import Setup
from reefgui.ui.editor.menu import ModelMenu
from reefgui.ui.shell.application import start_qt
from reefgui.ui.shell.menus import new_window
from reefgui.ui.shell.selfcheck import settle
from reefgui.ui.shell.window import MainWindow


def _pause(milliseconds: int) -> None:
    loop = QEventLoop()
    QTimer.singleShot(milliseconds, loop.quit)
    loop.exec()


def _apply_seconds(window: MainWindow, menu: ModelMenu, change: int) -> tuple[float, float]:
    """Until the run, the equilibria and the verdict are there, and until the open tab has nothing left to refine."""
    editor, session = menu.editor, window.session
    before = session.setup.model
    name, rate = next(iter(before.written["equations"].items()))
    editor.form.edit(lambda draft: draft.set(("equations", name), f"{rate} - {change}e-6 * {name}^2"))
    began = time.perf_counter()
    editor.apply()
    while session.setup.model is before or session.channel.busy:
        _pause(2)
    answered = time.perf_counter() - began
    settle(window)
    return answered, time.perf_counter() - began


def measure() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        os.environ.update(REEFGUI_CACHE=folder, REEFGUI_STATE=folder)
        if not os.environ.get("DISPLAY"):
            os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
        start_qt()
        window = new_window()
        window.show()
        document, menu, heartbeat = window.session.document, window.findChild(ModelMenu), Heartbeat()
        opening, applying = [], []
        for model in list_models():
            document.set_view({"tab": "explore"})
            document.set_setup(Setup.of(model))
            settle(window)
            heartbeat.take_ms()
            menu.edit()
            _pause(1500)
            opening.append(heartbeat.take_ms())
            answered, refined = _apply_seconds(window, menu, 1)
            applying.append(heartbeat.take_ms())
            yield Figure(f"Apply to run, equilibria and verdict: {model.id}", answered, "s", at_most=0.2)
            yield Figure(f"Apply to Explore fully refined: {model.id}", refined, "s")
            menu.editor.accept()
        document.set_setup(Setup.of(list_models()[2]))
        menu.edit()
        for change, tab in enumerate(window.tabs.keys[1:], 2):
            document.set_view({"tab": tab})
            settle(window)
            heartbeat.take_ms()
            answered, refined = _apply_seconds(window, menu, change)
            applying.append(heartbeat.take_ms())
            yield Figure(f"Apply to run, equilibria and verdict, with {tab} open", answered, "s", at_most=0.2)
            yield Figure(f"Apply to {tab} fully refined", refined, "s")
        yield Figure("longest block: opening the editor", max(opening), "ms", at_most=50)
        yield Figure("longest block: editing and applying", max(applying), "ms", at_most=50)
        window.close()
