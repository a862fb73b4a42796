"""A pseudo-language marks every text that goes through the catalogue. Any word on screen without a mark has not."""

import gettext
import re
from pathlib import Path

import pytest
from PySide6.QtWidgets import QAbstractButton, QComboBox, QLabel, QLineEdit, QMenu, QTabBar, QTableWidget, QWidget

from reefgui.base import translation
from reefgui.base.translation import Language
from reefgui.forecast.simulated import EXAMPLE
from reefgui.models.library import list_models, load_model
from reefgui.project.setup import Setup
from reefgui.teaching.gallery import papers
from reefgui.ui.plots.plot import Plot
from reefgui.ui.shell.application import start_qt
from reefgui.ui.shell.selfcheck import tools

MARKED = re.compile("⟦[^⟦⟧]*⟧")
# Names of the app, of keys, of languages and of scales of grades, and the example's own text.
NAMES = {"ReefGUI", "reefgui", "Ctrl", "Shift", "Language", "Simulated", "Bay", "Cay", "Lagoon", "Point"}
NAMES |= {"Healthy", "Reefs", "Indo", "Pacific"}


class Pseudo(gettext.NullTranslations):
    def gettext(self, message):
        # A translator writes the numbers in the prose too.
        return "⟦" + re.sub(r"(?<=\d)\.(?=\d)", ",", message) + "⟧"

    def ngettext(self, singular, plural, count):
        return self.gettext(singular if count == 1 else plural)

    def pgettext(self, context, message):
        return self.gettext(message)


@pytest.fixture(autouse=True)
def pseudo_language(monkeypatch, qapp):
    start_qt()
    monkeypatch.delenv("REEFGUI_LANGUAGE")
    monkeypatch.setattr(translation, "_language", Language("xx", Pseudo(), ",", "."))


def bypassing(text, names=()):
    """The words outside all marks, and any number with an English decimal point."""
    for paper in papers():
        text = text.replace(paper.citation, "")
    text = re.sub(r"<[^>]*>|&#?\w+;", " ", text)
    numbers = re.findall(r"(?<![\w.,])0\.\d+", text)
    while MARKED.search(text):
        text = MARKED.sub(" ", text)
    return [word for word in re.findall(r"\b[A-Za-z]{3,}\b", text) if word not in {*NAMES, *names}] + numbers


def texts_in(root):
    for widget in [root, *root.findChildren(QWidget)]:
        if not widget.isVisible():
            continue
        yield from (widget.toolTip(), widget.accessibleName())
        match widget:
            case QLabel() | QAbstractButton():
                yield widget.text()
            case QLineEdit():
                yield widget.placeholderText()
            case QComboBox():
                yield from map(widget.itemText, range(widget.count()))
            case QTabBar():
                yield from map(widget.tabText, range(widget.count()))
            case QTableWidget():
                columns, rows = range(widget.columnCount()), range(widget.rowCount())
                cells = [
                    *map(widget.horizontalHeaderItem, columns),
                    *(widget.item(j, i) for j in rows for i in columns),
                ]
                yield from (cell.text() for cell in cells if cell)
            case Plot():
                yield from (widget.title, widget.message, *widget.axis_titles, *(mark.label for mark in widget.marks))
    yield from (action.text() for menu in root.findChildren(QMenu) for action in menu.actions())


def names_in(model):
    return {*model.series, *model.parameters, *model.definitions}


@pytest.mark.parametrize("model_id", ["coral-noise", "refuge"])
def test_no_text_in_the_window_bypasses_the_catalogue(window, settle, model_id):
    document, model, found = window.session.document, load_model(model_id), {}
    document.set_setup(Setup.of(model))

    def look(place, root):
        settle()
        found.update({text: place for text in texts_in(root) if bypassing(text, names_in(model))})

    for key in window.tabs.keys:
        document.set_view({"tab": key})
        for page in window.tabs.current.pages():
            look(f"{key} {page}", window)
    for name, shown in tools(window) if model_id == "refuge" else ():
        look(name, shown)
    assert not found, "\n".join(f"{place}: {text}" for text, place in found.items())


@pytest.mark.parametrize(
    "words",
    [
        "nothing at all",
        "simulate nowhere",
        "simulate missing.toml",
        "simulate coral --set q=1",
        "simulate coral --set g",
        "simulate coral --set g=x",
        "simulate coral --start M=0.9 C=0.9",
        "simulate coral --until -1",
        "simulate coral --until x",
        "simulate coral-delay --set tau=-1",
        "simulate",
        "map coral --x g=1:0:5 --y d=0:1:5",
        "map coral --x g=0:1:5 --y g=0:1:5",
        "bifurcations coral --vary g=1",
        "sensitivity coral --of Q",
        "recover coral --scale M=-1",
        "threshold coral --vary g=0:1 --outcome Q",
        "ensemble coral-noise --paths 0",
        "sweep coral-noise --over g=0:1:0",
        "survey EXAMPLE --site Q",
        "survey THIS",
        "fit coral EXAMPLE --free g",
        "outlook EXAMPLE --loss 2",
    ],
)
def test_no_error_of_a_command_bypasses_the_catalogue(cli, words):
    files = {"EXAMPLE": EXAMPLE, "THIS": Path(__file__).parents[1] / "data" / "model-format-1.toml"}
    code, _, said = cli(*(files.get(word, word) for word in words.split()))
    last = said.strip().rpartition("⟦reefgui")[2].removeprefix(": error: ")
    assert code == 2 and "⟦" in last
    # A line that offers a flag to paste is the same in every language.
    last = re.sub(r"(?m)^ +--[a-z-]+ [^⟧\n]*", "", last)
    assert not bypassing(last, {*re.findall(r"\w+", words), "error"}), said


def test_the_check_finds_a_bare_word_and_a_bare_number():
    assert bypassing("⟦Run for⟧ 0.5 years") == ["years", "0.5"]
    assert not bypassing("⟦From ⟦coral⟧ at 0,5.⟧ ⟦More.⟧")


def test_models_keep_their_names_and_mathematics_in_any_language():
    for model in list_models():
        assert model.name.startswith("⟦") and not any("⟦" in state.name for state in model.states)
