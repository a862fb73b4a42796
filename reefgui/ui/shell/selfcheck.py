"""Works through every view with every model in the real window."""

import itertools
import sys
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from types import TracebackType

from PySide6.QtCore import QCoreApplication, QEvent, QEventLoop, QTimer
from PySide6.QtWidgets import QWidget

from reefgui.base.streams import final
from reefgui.base.translation import tr
from reefgui.models.library import list_models
from reefgui.project.setup import Setup
from reefgui.teaching.challenges.debrief import stream_debrief
from reefgui.teaching.challenges.game import Game
from reefgui.teaching.challenges.reader import built_in_challenges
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
        checks.append(_attempt("exports", lambda: _export(window)))
        if not quick:
            checks.append(_attempt("challenges", _play_challenges))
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
        yield from _live_run(window)


def _live_run(window: MainWindow) -> Iterator[tuple[str, QWidget]]:
    """A step, and one more after each of the model's actions."""
    live = window.session.live
    OPEN_TAB.write(window.session.document, "explore")
    live.step()
    for action in window.session.setup.model.actions:
        live.act(action)
        live.step()
    yield "live", window
    live.stop()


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
    lessons.panel.take(built_in_lessons()[0])
    yield "lesson", window
    lessons.panel.leave()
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


def _export(window: MainWindow) -> None:
    """These two rest on libraries and templates that nothing else loads, so a bundle could lack them unnoticed."""
    from reefgui.reports.document import Report
    from reefgui.reports.word import word_bytes
    from reefgui.ui.export.gif import frame_of, gif_bytes

    word_bytes(Report("ReefGUI", author="", byline="", footer="", blocks=[]), {})
    gif_bytes([frame_of(window.grab().toImage())], frame_ms=100)


def _play_challenges() -> None:
    for challenge in built_in_challenges():
        game = Game(challenge, code="check")
        game.advance_to(challenge.years)
        final(stream_debrief(challenge, game.standing().play))


def _attempt(name: str, task: Callable[[], object]) -> dict[str, object]:
    """The entry for something that has no view of its own."""
    problem = None
    try:
        task()
    except Exception as error:
        problem = repr(error)
    return {"model": "", "view": name, "problem": problem}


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
