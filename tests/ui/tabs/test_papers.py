import pytest
from PySide6.QtCore import Qt

from reefgui.ui.export.actions import shown_plots
from reefgui.ui.papers.figures import OffscreenTab


def points_of(plot):
    return [row[1:] for row in plot.figure().table()[1]]


def test_browsing_compares_and_enter_opens(window, qtbot, settle):
    document = window.session.document
    before = document.content
    document.set_view({"tab": "papers", "papers.entry": "li-9"})
    tab = window.tabs.current
    for _ in range(4):
        qtbot.keyClick(tab.list, Qt.Key.Key_Down)
    settle()
    assert document.view["papers.entry"] == "sarkar-3a"
    assert ["Real eigenvalue 2", "−0.82", "−0.1565", "✗ Differs"] in tab.page.table.rows
    assert "3 of 5" in tab.page.tally.text()
    assert "Two eigenvalues" in tab.page.notes.text()
    assert document.content is before
    qtbot.keyClick(tab.list, Qt.Key.Key_Return)
    settle()
    assert (document.view["tab"], document.setup.model.id, document.setup.params["h"]) == ("explore", "harvest", 1.5)
    document.undo()
    assert document.content is before


def test_a_chart_is_drawn_in_the_gallery(window, settle):
    window.session.document.set_view({"tab": "papers", "papers.entry": "singh-1"})
    settle()
    curve = window.tabs.current.page.figures.plot.marks[-1]
    assert curve.y[[0, 60, -1]] == pytest.approx([0, 0.5, 1], abs=1e-8)


def test_an_entry_s_figure_is_what_its_tab_draws_and_stands_beside_its_numbers(window, settle):
    document = window.session.document
    before = document.content
    document.set_view({"tab": "papers", "papers.entry": "li-3"})
    settle()
    page = window.tabs.current.page
    plot, shown = page.figures.plot, points_of(page.figures.plot)
    assert plot.mapTo(window, plot.rect().topRight()).x() < page.table.mapTo(window, page.table.rect().topLeft()).x()
    assert shown_plots(window) == [plot] and document.content is before
    page.open_button.click()
    settle()
    assert shown == points_of(window.tabs.current.phase_plane)
    assert not any(each.isVisible() for each in window.findChildren(OffscreenTab))
