"""Works through every view with every model in the real window."""

import itertools
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from types import TracebackType

from PySide6.QtCore import QCoreApplication, QEvent, QEventLoop, QTimer
from PySide6.QtWidgets import QWidget

from reefgui.base.translation import tr
from reefgui.models.library import list_models
from reefgui.project.setup import Setup
from reefgui.teaching.lessons.reader import built_in_lessons
from reefgui.ui.editor.menu import ModelMenu
from reefgui.ui.help.browser import HelpBrowser
from reefgui.ui.learn.menu import LessonsMenu
from reefgui.ui.pages.entry import OPEN_TAB
from reefgui.ui.shell.application import can_draw_text, start_qt
from reefgui.ui.shell.menus import new_window, show_help
from reefgui.ui.shell.window import MainWindow

_PATIENCE_SECONDS = 180


def settle(window: MainWindow, seconds: float = _PATIENCE_SECONDS) -> bool:
    """Run the event loop until nothing is being computed. False if that takes too long."""
    deadline, calm = time.monotonic() + seconds, 0
    while calm < 2 and time.monotonic() < deadline:
        loop = QEventLoop()
        QTimer.singleShot(5, loop.quit)
        loop.exec()
        QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
        calm = 0 if window.is_busy() else calm + 1
    return calm >= 2


def check_every_view(screenshots: Path | None, quick: bool = False) -> list[dict[str, object]]:
    """An entry for each model and view, whose "problem" is None if it computed and drew.

    The `quick` check opens each tab once.
    """
    start_qt()
    raised: list[str] = []
    usual_hook = sys.excepthook

    def note(kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
        raised.append(repr(error))
        sys.__excepthook__(kind, error, trace)

    sys.excepthook = note
    window = new_window()
    window.show()
    checks: list[dict[str, object]] = []
    try:
        for name, shown in _each_tab_once(window) if quick else itertools.chain(_tabs(window), tools(window)):
            model = window.session.setup.model
            problem = _check(window, shown, screenshots and screenshots / f"{model.id}-{name}.png")
            checks.append({"model": model.id, "view": name, "problem": "; ".join(raised) or problem or None})
            raised.clear()
    finally:
        sys.excepthook = usual_hook
        window.close()
    return checks


def _tabs(window: MainWindow) -> Iterator[tuple[str, QWidget]]:
    for model in list_models():
        window.session.document.set_setup(Setup.of(model))
        for key in window.tabs.keys:
            OPEN_TAB.write(window.session.document, key)
            yield from (("-".join(filter(None, [key, page])), window) for page in window.tabs.current.pages())


def _each_tab_once(window: MainWindow) -> Iterator[tuple[str, QWidget]]:
    document, models = window.session.document, list_models()
    for key in window.tabs.keys:
        # The first model is the quickest, and one with delay and noise calls on the most.
        richest = max(models, key=lambda model: (model.is_noisy(model.defaults), len(model.delays)))
        document.set_setup(Setup.of(richest if key in ("explore", "noise") else models[0]))
        OPEN_TAB.write(document, key)
        yield from ((key, window) for _ in itertools.islice(window.tabs.current.pages(), 1))


def tools(window: MainWindow) -> Iterator[tuple[str, QWidget]]:
    """A lesson, the help, and a new model from the editor."""
    lessons, models = window.findChildren(LessonsMenu)[0], window.findChildren(ModelMenu)[0]
    lessons.shown.trigger()
    lessons.panel.take(built_in_lessons()[0])
    yield "lesson", window
    lessons.shown.trigger()
    show_help(window, None)
    yield from (("help", browser) for browser in window.findChildren(HelpBrowser))
    window.findChildren(HelpBrowser)[0].close()
    OPEN_TAB.write(window.session.document, "explore")
    models.new()
    if editor := models.editor:
        settle(window)
        editor.apply()
        settle(window)
        if window.session.setup.model in list_models():
            raise RuntimeError("The editor did not apply its model.")
        yield "editor", editor
        editor.accept()
        yield "explore", window


def _check(window: MainWindow, shown: QWidget, screenshot: Path | None) -> str:
    if not settle(window):
        return tr("It was still computing after {seconds} seconds.").format(seconds=_PATIENCE_SECONDS)
    picture = shown.grab()
    if screenshot and not picture.save(str(screenshot)):
        return tr("Cannot save {path}.").format(path=screenshot)
    if not can_draw_text():
        return tr("This system has no font to draw text with.")
    snapshot = window.session.snapshot
    if snapshot is None or snapshot.fate is None or snapshot.run.failure:
        return tr("The run was not completed.")
    return window.tabs.current.problem()
