"""Which pages the help has, and those about the app itself."""

import platform
import re
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from unicodedata import normalize

import numpy
import pyqtgraph
from PySide6.QtCore import qVersion
from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QMenu

from reefgui.base.paths import RESOURCES, cache_folder, state_folder
from reefgui.base.prose import reword_html
from reefgui.base.translation import tr
from reefgui.jit import compiler_description
from reefgui.models.library import list_models
from reefgui.ui.help.model_page import model_page
from reefgui.ui.help.page import HelpTopic, Pictures
from reefgui.ui.host import Host
from reefgui.ui.rich_text import Html, joined, table, tag
from reefgui.version import __version__


def pages(window: Host) -> list[HelpTopic]:
    """The files of resources/help, then the models with the open one among them, then the app."""
    models = list(dict.fromkeys([*list_models(), window.session.setup.model]))
    return [
        *map(_written, sorted((RESOURCES / "help").glob("*.html"))),
        *(
            HelpTopic(f"model-{index}", tr("Model: {name}").format(name=model.name), partial(model_page, model))
            for index, model in enumerate(models)
        ),
        HelpTopic("shortcuts", tr("Keyboard shortcuts"), partial(_shortcuts, window)),
        HelpTopic("about", tr("About ReefGUI"), _about),
    ]


def open_model_key(window: Host) -> str:
    return f"model-{[*list_models(), window.session.setup.model].index(window.session.setup.model)}"


def _written(path: Path) -> HelpTopic:
    """A file's name is a number, which sets the order, then a dash and the key. Its first line is its title."""
    text = reword_html(path.read_text(encoding="utf-8"))
    # A glossary is in the order of the alphabet, in any language.
    if path.stem.endswith("glossary"):
        text = re.sub(r"(?s)(?<=<dl>).*?(?=</dl>)", lambda found: _alphabetical(found[0]), text)
    title = text.partition("</h1>")[0].removeprefix("<h1>")
    return HelpTopic(path.stem.lstrip("0123456789-"), title, lambda pictures: text)


def _alphabetical(terms: str) -> str:
    return "\n".join(sorted(re.findall(r"(?s)<dt>.*?</dd>", terms), key=lambda term: normalize("NFD", term.casefold())))


def _shortcuts(window: Host, pictures: Pictures | None) -> Html:
    menus = [action.menu() for action in window.menuBar().actions()]
    commands = [row for menu in menus if isinstance(menu, QMenu) for row in _commands(menu, _plain(menu.title()))]
    others = [
        (tr("Tab, Shift+Tab"), tr("Anywhere"), tr("Go to the next or the previous control")),
        (tr("Space"), tr("A button or a list"), tr("Press it or open it")),
        (tr("Left, Right"), tr("A slider"), tr("Move by a small step")),
        (tr("Page Up, Page Down"), tr("A slider"), tr("Move by a large step")),
        (tr("Enter"), tr("A typed number"), tr("Use it")),
        (tr("Arrow keys"), tr("The phase plane or the map"), tr("Move the start or the settings")),
        (tr("+, −"), tr("A plot"), tr("Zoom in or out")),
        (tr("Home"), tr("A plot"), tr("Reset the zoom")),
    ]
    return joined(
        [
            tag("h1", tr("Keyboard shortcuts")),
            table([tr("Keys"), tr("Menu"), tr("Command")], commands),
            tag("h2", tr("In the window")),
            table([tr("Keys"), tr("Where"), tr("Effect")], others),
        ]
    )


def _commands(menu: QMenu, place: str) -> Iterator[tuple[str, str, str]]:
    for action in menu.actions():
        if isinstance(inner := action.menu(), QMenu):
            yield from _commands(inner, f"{place} › {_plain(inner.title())}")
        elif not action.shortcut().isEmpty():
            yield action.shortcut().toString(QKeySequence.SequenceFormat.NativeText), place, _plain(action.text())


def _plain(title: str) -> str:
    return title.replace("&", "").rstrip("…")


def _about(pictures: Pictures | None) -> Html:
    facts = [
        ("ReefGUI", __version__),
        ("Python", platform.python_version()),
        ("Qt", qVersion()),
        *((each.__name__, each.__version__) for each in (numpy, pyqtgraph)),
        ("numba", compiler_description()),
        (tr("System"), f"{platform.system()} {platform.release()}, {platform.machine()}"),
        (tr("Settings, autosaves and logs"), str(state_folder())),
        (tr("Compiled models (safe to delete)"), str(cache_folder())),
    ]
    return joined(
        [
            tag("h1", tr("About ReefGUI")),
            tag("p", tr("ReefGUI explores coral-reef models: tipping points, delay, noise and fishing.")),
            tag("p", tr("It never uses the network. Your surveys and projects stay on this computer.")),
            tag("p", tr("When you publish a result, cite the source on the model’s page, and give this version.")),
            tag("p", tr("The translations are model-made and unreviewed. View › Language says how to correct one.")),
            table([tr("Part"), tr("Version or place")], facts),
            tag("p", tr("ReefGUI uses Qt and PySide6 under the GNU Lesser General Public License, version 3.")),
        ]
    )
