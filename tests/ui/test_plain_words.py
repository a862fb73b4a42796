from PySide6.QtWidgets import QCheckBox, QLabel

from reefgui.jit.process import compiler_pool
from reefgui.project.scenario import Scenario
from reefgui.project.setup import Setup
from reefgui.solvers.timeline import Change
from reefgui.ui import theme
from reefgui.ui.models.fit.checklist import Checklist
from reefgui.ui.plots.legend import keys_of
from reefgui.ui.plots.plot import Plot


def test_the_verdict_gives_the_values_of_unnamed_states_and_is_not_shown_above_a_survey(window, settle, make_model):
    document, headline = window.session.document, window.tabs.current.headline
    document.set_view({"tab": "my_reef"})
    assert not headline.isVisible()
    document.set_view({"tab": "explore", "explore.basins": False})
    assert headline.isVisible() and "This start leads to" in headline.text()
    document.put_scenario(Scenario("Ban", (Change(5, "g", 0.6),)))
    settle()
    assert "after the scenario's last change" in " ".join(headline.notes)
    document.choose_scenario(None)
    document.set_setup(Setup.of(make_model({"x": "-(x - 1) * (x - 2) * (x - 3)"}, x="start = 2.5, min = 0, max = 4")))
    settle()
    assert headline.text().startswith("This start leads to “x = 3”")
    assert headline.line.text() == "Two states are possible: x = 1 or x = 3."


def test_a_wait_for_the_compiler_is_explained(window, qtbot, monkeypatch):
    monkeypatch.setattr(type(compiler_pool), "busy", True)
    qtbot.waitUntil(lambda: any("first use" in each.text() for each in window.findChildren(QLabel, "notice")))


def test_a_message_hides_the_axes_of_what_was_drawn_before(qtbot):
    plot = Plot("Plot")
    qtbot.addWidget(plot)
    plot.set_axes("Old model", (0, 1), "Old model", (0, 1))
    plot.show_message("Nothing to draw")
    assert plot.sides["left"].opacity() == 0
    plot.set_marks(())
    assert plot.sides["left"].opacity() == 1


def test_an_unticked_box_shows_in_the_dark(window, qtbot):
    theme.apply(theme.Theme(dark=True))
    checklist = Checklist("List")
    checklist.offer({"key": ""}, [])
    for widget, painted in ((checklist, checklist.viewport()), (QCheckBox(), None)):
        qtbot.addWidget(widget)
        image = (painted or widget).grab().toImage()
        assert max(image.pixelColor(x, 8).lightness() for x in range(10)) > 100


def test_a_state_without_a_name_is_not_mistaken_for_a_variable(window, settle, make_model):
    model = make_model({"x": "x * (1 - x)"}, x='start = 0.1, min = 0, max = 2, label = "Urchins", nonnegative = true')
    window.session.document.set_setup(Setup.of(model))
    window.session.set_details(True)
    settle()
    tab = window.tabs.current
    assert [row[0] for row in tab.table.rows] == ["Urchins present", "All at zero"]
    assert "Urchins present: 100 %" in [key.label for key in keys_of(tab.phase_plane.marks)]
