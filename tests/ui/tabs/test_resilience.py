import numpy as np
import pytest
from PySide6.QtCore import Qt

from reefgui import load_model
from reefgui.project.setup import Setup
from reefgui.ui.plots.marks import Area


@pytest.fixture
def open_page(window, settle):
    def show(key, model="refuge", **settings):
        document = window.session.document
        view = {f"resilience.{name}": value for name, value in settings.items()}
        document.set_view({"tab": "resilience", "resilience.page": key, **view})
        document.set_setup(Setup.of(load_model(model)))
        settle()
        return window.tabs.current.page[key]

    return show


def enter(qtbot, field, text):
    field.selectAll()
    qtbot.keyClicks(field, text)
    qtbot.keyClick(field, Qt.Key.Key_Return)


def said(page):
    return " ".join([page.headline.text(), *page.headline.notes])


def labels(plot):
    return list(dict.fromkeys(mark.label for mark in plot.marks if mark.label))


def test_sensitivity_bars_are_the_indices(open_page):
    page = open_page("sensitivity")
    bars = {mark.label: sorted(mark.x) for mark in page.plot.marks if mark.label}
    assert bars["Raises it"] == pytest.approx([0.0624, 0.2298, 1.0624, 2.0112], abs=1e-4)
    assert bars["Lowers it"] == pytest.approx([-1.0624], abs=1e-4)
    assert page.headline.text().endswith("most strongly to “Refuge size”.")
    assert "l, m, v" in " ".join(page.headline.notes)


def test_pages_open_on_a_variable_that_is_there(open_page):
    assert "Macroalgae settles at 62.5 %" in said(open_page("sensitivity", "coral"))
    assert open_page("recovery", "coral").headline.text().startswith("Back at “macroalgal reef”")


def test_response_curves_open_on_a_parameter_that_moves_them(open_page):
    page = open_page("response", "coral-noise")
    tops = {mark.label: np.nanmax(mark.y) for mark in page.plot.marks if mark.columns() and np.nanmax(mark.y) > 0}
    assert tops == pytest.approx({f"d = {d}": 1 - d for d in (0.44, 0.54, 0.64, 0.74)})
    assert page.headline.text().startswith("More “Coral mortality” lowers the highest level at which “Coral”")
    assert not {"coral", "macroalgae", "turf"} & {mark.colour for mark in page.plot.marks}


def test_threshold_bands_leave_no_gap_and_call_no_empty_reef_a_pyramid(open_page):
    page = open_page("threshold")
    bands = [mark for mark in page.plot.marks if isinstance(mark, Area)]
    names = ["Blows up", "Fishless reef", "Upright pyramid", "Inverted pyramid", "Upright pyramid"]
    assert [band.label for band in bands] == names
    assert [band.x[0] for band in bands] == [0.2, *(band.x[1] for band in bands[:-1])] and bands[-1].x[1] == 1.5


def test_recovery_follows_the_typed_shock(open_page, qtbot, settle, window):
    page = open_page("recovery", **{"over.range": ["refuge", "r", 0.7, 0.99]})
    assert page.curve.measures["time"][[0, -1]] == pytest.approx([7381.12, 10791.23], rel=1e-5)
    enter(qtbot, page.loss, "100")
    assert page.result is None
    settle()
    assert "never returns" in said(page)
    assert labels(page.curve_plot) == ["No return found"]
    with qtbot.waitSignal(window.session.refused):
        enter(qtbot, page.loss, "120")
    assert page.loss.text() == "100"


def test_recovery_times_are_named_by_the_reef_that_was_shocked(open_page):
    lines = {mark.label: mark for mark in open_page("recovery", "herbivores").curve_plot.marks}
    coral, algae = (lines[name].x[np.isfinite(lines[name].y)] for name in ("Coral reef", "Macroalgal reef"))
    assert coral.max() < 0.510625 < algae.min()


def test_distances_compare_pinned_runs(open_page, settle, window):
    page = open_page("recovery", course="distance")
    window.session.document.pin()
    page.curve_plot.picked.emit(0.99, 0.0, None)
    settle()
    assert {"Current settings: r = 0.99", "Pinned run 1: r = 0.8"} <= {mark.name for mark in page.plot.marks}
    assert "10,800 days" in page.headline.text()


@pytest.mark.parametrize("typed", ["0 0.05 0.1", "0,0.05,0.1", "0; 0,05, 0,1"])
def test_levels_are_read_however_they_are_typed(open_page, qtbot, settle, typed):
    page = open_page("response", by="m")
    enter(qtbot, page.levels, typed)
    settle()
    assert labels(page.plot)[:3] == ["m = 0", "m = 0.05", "m = 0.1"]
    assert (np.diff([np.nanmax(np.array(branches)[:, 150]) for branches in page.result.curves]) < 0).all()


def test_the_threshold_is_told_from_where_the_reef_is(open_page, settle):
    page = open_page("threshold", "coral")
    assert "tips to “coral reef” when “Parrotfish grazing” rises past 0.3287. That is 0.029 more" in said(page)
    page.plot.picked.emit(0.5, 0.0, None)
    assert "tips to “macroalgal reef” when “Parrotfish grazing” falls past 0.3287. That is 0.17 less" in said(page)


def test_cancelling_says_so_and_can_start_again(open_page, settle, window):
    page = open_page("threshold", "coral")
    window.session.change_setup(lambda setup: setup.with_start({"M": 0.36, "C": 0.035}))
    page.progress.button.click()
    assert page.plot.message.startswith("Stopped before the end")
    page.progress.button.click()
    settle()
    assert "0.3748" in page.headline.text()


def test_the_pyramid_comes_with_trophic_levels_and_turns_with_fishing(open_page, settle, window):
    page = open_page("pyramid")
    assert "inverted: its top weighs 1.13 times" in page.headline.text()
    window.session.change_setup(lambda setup: setup.with_params({"l": 0.0002}))
    settle()
    assert "upright" in page.headline.text()
    # The model goes while the page is still computing for it.
    window.session.change_setup(lambda setup: setup.with_params({"l": 0.0001}))
    window.session.document.set_setup(Setup.of(load_model("coral")))
    assert not page.isVisible()
    assert "pyramid" not in list(window.tabs.current.pages())


@pytest.mark.parametrize("rates", [{"x": "1 - x"}, {"x": "a * sin(t) - b * x"}, {"x": "a + b * x^2"}])
def test_every_page_copes_with_odd_models(open_page, make_model, settle, window, rates):
    open_page("sensitivity", make_model(rates, {"a": 1.0, "b": 1.0} if "a" in rates["x"] else {}))
    tab = window.tabs.current
    for key in tab.pages():
        settle()
        window.grab()
        assert not tab.problem()
        assert "Computing…" not in (tab.page[key].headline.text(), tab.page[key].plot.message)


@pytest.mark.parametrize("junk", [-7, ["refuge", "l", {}]])
def test_settings_from_a_damaged_file_fall_back(open_page, settle, window, junk):
    keys = ("output", "shock", "scale", "within", "over", "measure", "course", "x", "by", "levels", "vary", "outcome")
    assert "9,240 days" in open_page("recovery", **dict.fromkeys(keys, junk)).headline.text()
    for _ in window.tabs.current.pages():
        settle()
        assert not window.tabs.current.problem()


@pytest.mark.parametrize(("key", "setting"), [("threshold", "vary"), ("response", "x")])
def test_a_scan_over_a_vast_delay_is_refused(open_page, key, setting):
    page = open_page(key, "coral-delay", **{setting: "tau", f"{setting}.range": ["coral-delay", "tau", 0, 1e6]})
    assert "a delay of 5e+05 meets a rate" in page.plot.message
