import numpy as np
import pytest
from PySide6.QtCore import Qt

from reefgui.base import translation
from reefgui.base.languages import load_language
from reefgui.ui.export.actions import shown_plots
from reefgui.ui.models.noise.study_page import StudyPage
from reefgui.ui.papers.figures import OffscreenTab
from reefgui.ui.plots.callouts import Pin
from reefgui.ui.plots.grids import Heat


def marks_of(plot):
    return {mark.label or mark.name: mark for mark in plot.marks}


@pytest.fixture
def show(window, settle):
    def open_entry(key):
        window.session.document.set_view({"tab": "papers", "papers.entry": key})
        settle()
        return window.tabs.current.page

    return open_entry


def points_of(plot):
    return [row[1:] for row in plot.figure().table()[1]]


def test_browsing_compares_and_enter_opens(window, qtbot, settle):
    document = window.session.document
    before = document.content
    window.session.set_details(True)
    document.set_view({"tab": "papers", "papers.entry": "li-9"})
    tab = window.tabs.current
    for _ in range(4):
        qtbot.keyClick(tab.list, Qt.Key.Key_Down)
    settle()
    assert document.view["papers.entry"] == "sarkar-3a"
    assert ["Real eigenvalue 2", "−0.82", "−0.1565", "✗"] in tab.page.table.rows
    assert "3 of 5" in tab.page.headline.notes[0]
    assert "Two eigenvalues" in tab.page.notes.text()
    assert document.content is before
    qtbot.keyClick(tab.list, Qt.Key.Key_Return)
    settle()
    assert (document.view["tab"], document.setup.model.id, document.setup.params["h"]) == ("explore", "harvest", 1.5)
    document.undo()
    assert document.content is before


def test_names_are_compared_as_printed_and_shown_in_the_users_language(show, monkeypatch):
    monkeypatch.setattr(translation, "_language", load_language("fr"))
    assert [row[1:] for row in show("li-3").table.rows] == [
        ["0,1795", "0,17952", "✓"],
        ["algues", "algues", "✓"],
    ]


def test_a_chart_is_drawn_in_the_gallery(window, settle):
    window.session.document.set_view({"tab": "papers", "papers.entry": "singh-1"})
    settle()
    curve = marks_of(window.tabs.current.page.figures.plot)["f, for r = 2"]
    assert curve.y[[0, 60, -1]] == pytest.approx([0, 0.5, 1], abs=1e-8)


def test_an_entry_s_figure_is_what_its_tab_draws_and_stands_beside_its_numbers(window, settle):
    document = window.session.document
    before = document.content
    document.set_view({"tab": "papers", "papers.entry": "singh-table"})
    settle()
    page = window.tabs.current.page
    plot, shown = page.figures.plot, points_of(page.figures.plot)
    assert plot.mapTo(window, plot.rect().topRight()).x() < page.table.mapTo(window, page.table.rect().topLeft()).x()
    assert shown_plots(window) == [plot] and document.content is before
    page.open_button.click()
    settle()
    assert shown == points_of(window.tabs.current.page["sensitivity"].plot)
    assert not any(each.isVisible() for each in window.findChildren(OffscreenTab))


def test_a_phase_plane_has_the_papers_shading_line_styles_and_names(show):
    plot = show("sarkar-4").figures.plot
    shading, marks = plot.marks[0], marks_of(plot)
    assert np.array_equal(shading.cells == 0, shading.y[:, None] <= shading.x)
    assert (marks["h = 0"].style, marks["h = 0.3"].style) == ("dash", "solid")
    pins = [mark for mark in plot.marks if isinstance(mark, Pin)]
    assert [pin.text for pin in pins] == ["E5", "E5"]
    assert [pins[0].x, pins[0].y, pins[1].x] == pytest.approx([0.2043, 0.6523, 0.377], abs=5e-4)


def test_runs_are_named_with_the_equilibria_that_they_reach(show):
    assert {"h = 0 → E*", "h = 0.03 → E*", "h = 0.1 → E2"} <= set(marks_of(show("sarkar-8a").figures.plot))


def test_the_two_hopf_arms_meet_at_g3(show):
    marks = marks_of(show("li-8").figures.plot)
    for label, delay in (("τ(0,1)", 4.447), ("τ(0,2)", 35.95)):
        arm = marks[label]
        assert np.nanmin(arm.x) == pytest.approx(0.352731, abs=1e-4)
        assert arm.y[np.nanargmin(abs(arm.x - 0.38))] == pytest.approx(delay, rel=0.02)


def test_the_noise_map_is_cut_where_its_table_is(show):
    page = show("noise-study")
    heat = next(mark for mark in page.figures.plot.marks if isinstance(mark, Heat))
    # Three standard errors of a cell's 1,000 paths.
    assert heat.values[[0, 2, 4, 5], 0] / 100 == pytest.approx(page.findings.values, abs=0.045)
    study = page.findChild(OffscreenTab).findChild(StudyPage)
    assert study.runner.result.study.place(study.slice.cell)["theta"] == pytest.approx(np.radians(30))


def test_an_entry_runs_live_in_explore(window, show, qtbot):
    show("li-5").live_button.click()
    session = window.session
    assert (session.document.view["tab"], session.setup.params["g"], session.live.playing) == ("explore", 0.5, True)
    qtbot.waitUntil(lambda: session.live.frame is not None and session.live.frame.past.t[-1] > 0, timeout=20_000)
    session.live.stop()
