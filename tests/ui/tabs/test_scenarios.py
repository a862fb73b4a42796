import math
from dataclasses import replace

import pytest

from reefgui.models.library import load_model
from reefgui.project.scenario import Scenario
from reefgui.project.setup import Setup
from reefgui.solvers.timeline import Change, Shock, Trigger
from reefgui.ui.models.scenarios.events import event_marks


@pytest.fixture
def tab(window):
    window.session.document.set_view({"tab": "scenarios"})
    return window.tabs.current


@pytest.fixture
def type_in(qtbot):
    def enter(field, text):
        field.selectAll()
        qtbot.keyClicks(field, f"{text}\r")

    return enter


def pick(choice, text):
    choice.setCurrentIndex(next(i for i in range(choice.count()) if choice.itemText(i).startswith(text)))


def test_a_timeline_is_built_with_the_controls_and_compared(window, tab, settle, type_in):
    editor, form = tab.editor, tab.editor.form
    editor.new.click()
    type_in(editor.name, "Storm and ban")
    type_in(form.share, "62,5")
    editor.add.click()
    pick(form.kind, "Ramp")
    for field, text in ((form.value, "0.6"), (form.duration, "3"), (form.time, "2")):
        type_in(field, text)
    events = (Change(2, "g", 0.6, 3), Shock(10, "C", 0.375))
    assert tab.document.content.scenarios == (Scenario("Storm and ban", events),)
    assert (tab.session.setup.events, editor.selected_event) == (events, events[0])
    settle()
    assert [(row[0], row[-1].split(",")[0]) for row in tab.table.rows] == [
        ("No events", "Macroalgal reef"),
        ("Storm and ban", "Coral reef"),
    ]
    pick(tab.shown, "All")
    plots = [panel.plot for panel in tab.panels if panel.isVisible()]
    assert [plot.title for plot in plots] == ["No events", "Storm and ban"]
    assert plots[0].spans == plots[1].spans
    assert window.tabs.current.minimumSizeHint().height() <= 650
    assert window.tabs.current.minimumSizeHint().width() <= 1000


def test_a_trigger_is_built_with_the_controls_and_holds_macroalgae_down(window, tab, settle, type_in):
    form = tab.editor.form
    tab.editor.new.click()
    pick(form.kind, "Trigger")
    pick(form.target, "Macroalgae")
    pick(form.watched, "Macroalgae")
    type_in(form.level, "45")
    type_in(form.share, "20")
    assert tab.session.setup.events == (Trigger(0, "M", 0.8, "M", 0.45),)
    assert tab.editor.events.rows == [["from 0", "Macroalgae down 20 % whenever Macroalgae rises past 45 %"]]
    settle()
    free, culled = (entry.snapshot.run["M"].max() for entry in tab.comparison)
    assert culled <= 0.45 + 1e-9 < free
    assert window.tabs.current.minimumSizeHint().height() <= 650
    pick(form.direction, "falls")
    assert not tab.editor.selected_event.rising


def test_an_empty_page_offers_the_ready_scenarios_and_one_click_runs_one(tab, settle):
    settle()
    ready = tab.session.setup.model.scenarios[0]
    offer = tab.offers.offers[0]
    preview = offer.plot.marks[-1]
    assert offer.isVisible() and offer.name.text() == ready.label and not tab.editor.isVisible()
    offer.button.click()
    settle()
    assert (tab.session.setup.events, tab.session.setup.start) == (ready.events, ready.start)
    assert tab.comparison[1].snapshot.run["C"] == pytest.approx(preview.y)
    assert "against 56 % without events" in tab.headline.text()
    tab.editor.remove.click()
    assert tab.document.content.scenario.settings.until == ready.until
    tab.document.undo()
    tab.document.undo()
    assert offer.isVisible()


def test_shocks_that_add_and_repeat_and_relative_changes_are_built_and_worded(tab, type_in):
    editor, form = tab.editor, tab.editor.form
    editor.new.click()
    pick(form.kind, "Shock: an addition")
    type_in(form.added, "5")
    pick(form.repeat, "For a while")
    type_in(form.every, "4")
    type_in(form.last, "25")
    editor.add.click()
    pick(form.kind, "Step")
    pick(form.relative, "By a percentage")
    type_in(form.value, "-20")
    assert tab.session.setup.events == (Shock(10, "C", 1, 0.05, 4, 25), Change(18, "g", 0.8, relative=True))
    assert editor.events.rows == [["10–22", "Coral +5 points, every 4 years"], ["18", "Parrotfish grazing down 20 %"]]
    marks = event_marks(tab.session.setup.model, tab.session.setup.events, 50)
    assert [mark.x for mark in marks] == [10, 14, 18, 22, 18]


def test_thousands_of_events_are_listed_a_sheet_at_a_time_and_drawn_as_one_mark(tab, settle, type_in):
    events = tuple(Shock(index / 100, "C", 0.9999) for index in range(1, 3001))
    tab.document.put_scenario(Scenario("Many", events))
    pick(tab.editor.sheet, "2901")
    tab.editor.events.selectRow(99)
    type_in(tab.editor.form.share, "50")
    settle()
    assert tab.session.setup.events == (*events[:-1], Shock(30, "C", 0.5))
    assert len(tab.editor.events.rows) == 100 and len(tab.panels[0].plot.marks) < 10


def test_bad_input_is_refused_and_changes_nothing(window, tab, type_in):
    editor = tab.editor
    editor.new.click()
    editor.copy.click()
    before = tab.document.content
    reasons = []
    tab.session.refused.connect(reasons.append)
    for field, text, message in (
        (editor.form.share, "120", "more than all"),
        (editor.form.time, "-1", "before the start"),
        (editor.form.time, "soon", "must be a number"),
        (editor.name, " ", "needs a name"),
        (editor.name, "Scenario 1", "both be named"),
    ):
        shown = field.text()
        type_in(field, text)
        assert message in reasons.pop()
        assert (tab.document.content, field.text()) == (before, shown)


def test_dragging_an_event_is_one_step(tab, settle):
    tab.editor.new.click()
    settle()
    drag = object()
    for time in (12.3, 20.0, 31.2):
        tab.panels[0].plot.picked.emit(time, 0.5, drag)
    assert tab.editor.selected_event.time == pytest.approx(31)
    tab.document.undo()
    assert tab.editor.selected_event.time == 10


def test_acting_events_are_always_announced(window):
    document, bar = window.session.document, window.acting
    assert not bar.isVisible()
    document.set_setup(replace(document.setup, events=(Shock(5, "C", 0.5),)))
    assert bar.isVisible()
    assert "Coral down 50 % (t = 5)" in bar.text.text()
    bar.switch_off.click()
    assert (bar.isVisible(), document.setup.events) == (False, ())


def test_a_scenario_from_another_model_can_be_mended(tab, settle, make_model):
    tab.document.put_scenario(Scenario("Storm", (Shock(1, "C", 0.5),)))
    tab.document.set_setup(replace(Setup.of(make_model({"x": "-x"})), until=2))
    settle()
    assert "does not fit" in tab.headline.notes[0]
    assert tab.table.rows[1][-1].startswith("Cannot run")
    pick(tab.editor.form.target, "x")
    settle()
    assert [float(row[1]) for row in tab.table.rows] == pytest.approx([math.exp(-2), math.exp(-2) / 2], rel=0.01)


def test_with_noise_the_table_gives_chances(tab, settle):
    tab.document.set_setup(Setup.of(load_model("coral-noise")))
    tab.document.put_scenario(Scenario("Wipe-out", (Shock(10, "C", 0),)))
    settle()
    assert tab.table.header[1] == "Chance of coral reef"
    calm, wiped = (float(row[1].split()[0]) for row in tab.table.rows)
    assert (calm > 20, wiped) == (True, 0)
    assert not tab.panels[0].plot.grab().isNull()
