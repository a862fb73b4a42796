import itertools
import re

import pytest
from PySide6.QtCore import QUrl
from PySide6.QtGui import QAction, QFont

from reefgui.models.flows import flows
from reefgui.models.library import list_models
from reefgui.models.reader import read_model
from reefgui.project.setup import Setup
from reefgui.ui.help.browser import HelpBrowser
from reefgui.ui.help.contents import pages
from reefgui.ui.help.flow_diagram import FlowDiagram
from reefgui.ui.shell.menus import show_help
from reefgui.version import __version__


def read(window, key):
    show_help(window, key)
    return window.findChild(HelpBrowser).text.toPlainText()


def test_each_model_has_its_assumptions_source_and_diagram(window):
    for index, model in enumerate(list_models()):
        text = read(window, f"model-{index}")
        assert all(each in text for each in (model.name, model.citation, *model.assumptions))
        assert 'alt="Flow diagram' in window.findChild(HelpBrowser).text.toHtml()


def test_arrows_run_from_source_to_target_and_boxes_do_not_touch(window, make_model):
    chain = make_model({f"long_name_{i}": f"long_name_{(i + 1) % 10} - long_name_{i}" for i in range(10)})
    for model in (*list_models(), chain, make_model({"x": "1 - x - x^2 + t"})):
        diagram = FlowDiagram(model, flows(model), QFont())
        assert not any(a.intersects(b) for a, b in itertools.combinations(diagram.boxes.values(), 2))
        for flow, points in zip(flows(model), diagram.arrows, strict=True):
            for name, end in ((flow.source, points[0]), (flow.target, points[-1])):
                assert name is None or diagram.boxes[name].adjusted(-12, -12, 12, 12).contains(end)


def test_a_user_s_model_gets_a_page_and_its_words_stay_text(window):
    text = 'format = 1\nname = "<b>Mine & co"\n[variables]\nx = 1\n[equations]\nx = "sin(t) - x"'
    window.session.document.set_setup(Setup.of(read_model(text)))
    page = read(window, None)
    assert all(each in page for each in ("<b>Mine & co", "lists none", "names no source", "change with time", "Loss"))


@pytest.mark.parametrize(
    ("equations", "note"), [({"x": "0"}, "nothing flows"), ({f"x{i}": f"-x{i}" for i in range(11)}, "too many flows")]
)
def test_a_model_that_cannot_be_drawn_says_so(window, make_model, equations, note):
    from reefgui.ui.help.model_page import model_page

    assert note in model_page(make_model(equations), None)


def test_every_shortcut_is_listed_and_none_is_used_twice(window):
    keys = [each.shortcut().toString() for each in window.menuBar().findChildren(QAction) if each.shortcut().toString()]
    listed = read(window, "shortcuts").splitlines()
    assert len(keys) == len(set(keys)) > 10 and set(keys) <= set(listed)


def test_links_lead_to_other_pages_only(window):
    links = {link for page in pages(window) for link in re.findall(r'href="(.*?)"', page.write(None))}
    assert links and links <= {page.key for page in pages(window)}
    assert __version__ in read(window, "about")
    browser = window.findChild(HelpBrowser)
    browser.text.anchorClicked.emit(QUrl("differences"))
    assert "n = 0.7" in browser.text.toPlainText()


def test_search_narrows_the_list_and_marks_the_words(window):
    read(window, "about")
    browser = window.findChild(HelpBrowser)
    browser.search.setText("SEPARATRIX")
    assert (browser.contents.count(), browser.page.key, len(browser.text.extraSelections())) == (1, "glossary", 1)
    browser.search.setText("zzz")
    assert "No page" in browser.text.toPlainText()
    browser.search.clear()
    assert browser.contents.count() == len(pages(window))
