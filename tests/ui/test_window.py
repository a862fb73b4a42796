import pytest
from PySide6.QtCore import QEvent, QObject, QPoint, QPointF, Qt
from PySide6.QtWidgets import QLabel, QScrollArea

from reefgui import load_model
from reefgui.models.reader import read_model
from reefgui.project.setup import Setup
from reefgui.ui import theme
from reefgui.ui.pages.entry import Place
from reefgui.ui.preferences import Preference, preferred


def choose(choice, text):
    assert choice.findText(text) >= 0
    choice.setCurrentIndex(choice.findText(text))


def type_into(qtbot, field, text):
    field.selectAll()
    qtbot.keyClicks(field, text)
    qtbot.keyClick(field, Qt.Key.Key_Return)


def click_at(qtbot, plot, x, y):
    position = plot.graphics.mapFromScene(plot.box.mapViewToScene(QPointF(x, y)))
    qtbot.mouseClick(plot.graphics.viewport(), Qt.MouseButton.LeftButton, pos=position)


def mark(plot, label):
    return next(each for each in plot.marks if each.label == label)


def test_the_grazing_slider_tips_the_reef(window, settle):
    window.session.set_details(True)
    explore = window.tabs.current
    assert "leads to “macroalgal reef”" in window.tabs.current.headline.text()
    window.model_side.values_panel.rows["g"].slider.setValue(500)
    settle()
    assert window.session.setup.params["g"] == 0.5
    assert "leads to “coral reef”" in window.tabs.current.headline.text()
    assert mark(explore.time_series, "Coral").y[-1] == pytest.approx(0.56, abs=1e-4)
    assert mark(explore.time_series, "Turf").y[-1] == pytest.approx(0.44, abs=1e-4)
    assert explore.table.rows[0][:3] == ["Coral reef (C)", "0 %", "56 %"]
    window.model_side.values_panel.rows["g"].reset.click()
    assert window.session.setup.params["g"] == 0.3


def test_typed_values_take_a_comma_and_bad_ones_change_nothing(window, qtbot):
    rows = window.model_side.values_panel.rows
    type_into(qtbot, rows["g"].field, "0,25")
    before = window.session.setup
    assert before.params["g"] == 0.25
    for name, text, cause in (("g", "many", "must be a number"), ("g", "nan", "finite"), ("M", "90", "100 %")):
        type_into(qtbot, rows[name].field, text)
        assert cause in window.findChild(QLabel, "notice").text()
    assert window.session.setup is before
    assert (rows["g"].field.text(), rows["M"].field.text()) == ("0.25", "40")


def test_a_click_sets_the_start_and_a_pin_keeps_the_old_run(window, qtbot, settle):
    explore = window.tabs.current
    explore.pin.click()
    click_at(qtbot, explore.phase_plane, 0.1, 0.5)
    settle()
    assert window.session.setup.start == pytest.approx({"M": 0.1, "C": 0.5}, abs=0.01)
    assert mark(explore.phase_plane, "Pinned run").x[0] == 0.4
    click_at(qtbot, explore.phase_plane, 0.9, 0.9)
    assert window.session.setup.start == pytest.approx({"M": 0.5, "C": 0.5}, abs=0.01)


def test_three_variables_choose_their_axes(window, settle):
    choose(window.model_side.model_panel.models, "Fishing the parrotfish")
    choose(window.tabs.current.up, "Parrotfish")
    settle()
    assert [title.split(",")[0] for title in window.tabs.current.phase_plane.axis_titles] == [
        "Macroalgae",
        "Parrotfish",
    ]


def test_a_held_run_at_an_unstable_state_is_explained(window, settle):
    choose(window.model_side.model_panel.models, "Coral with a grazing delay")
    choose(window.model_side.model_panel.presets, "Long delay")
    settle()
    assert "leads to “coral reef”" in window.tabs.current.headline.text()
    assert "holds it at zero" in window.tabs.current.headline.line.text()


def test_a_click_on_the_map_moves_there(window, qtbot, settle):
    choose(window.model_side.model_panel.models, "Coral with a grazing delay")
    window.session.document.set_view({"tab": "stability_map"})
    settle()
    click_at(qtbot, window.tabs.current.plot, 0.6, 6)
    params = window.session.setup.params
    assert (params["g"], params["tau"]) == pytest.approx((0.6, 6), rel=0.02)


@pytest.mark.parametrize(
    ("equations", "params"),
    [
        ({"x": "r * x * (1 - x(t - tau))"}, {"r": 1.8, "tau": 1.0}),
        ({"x": "x^2"}, {}),
        ({"x": "y", "y": "sin(w * t) - x"}, {"w": 2.0}),
    ],
)
def test_every_view_copes_with_a_users_model(window, settle, make_model, equations, params):
    window.session.document.set_setup(Setup.of(make_model(equations, params)))
    for key in window.tabs.keys:
        window.session.document.set_view({"tab": key})
        for _ in window.tabs.current.pages():
            settle()
            window.grab()
            assert window.tabs.current.problem() == ""


@pytest.mark.parametrize("model", ["coral-noise", "harvest"])
def test_the_window_fits_a_small_laptop(window, qtbot, model):
    window.resize(1366, 700)
    window.session.document.set_setup(Setup.of(load_model(model)))
    for key in window.tabs.keys:
        window.session.document.set_view({"tab": key})
        qtbot.wait(30)
        (area,) = (each for each in window.tabs.children() if isinstance(each, QScrollArea) and each.isVisible())
        assert (area.horizontalScrollBar().maximum(), area.verticalScrollBar().maximum()) == (0, 0), key


def test_the_rail_returns_to_the_tab_on_which_a_place_was_left(window):
    document, places = window.session.document, window.rail.places
    window.header.bar.setCurrentIndex(1)
    assert document.view["tab"] == "stability_map"
    for place, tab in ((Place.LEARN, "learn"), (Place.PAPERS, "papers"), (Place.MODELS, "stability_map")):
        places[place].click()
        assert document.view["tab"] == tab
        assert window.model_side.isVisible() == (place is Place.MODELS)


def test_details_and_the_theme_are_remembered_and_menus_keep_their_keys(window, qtbot):
    assert not window.tabs.current.table.isVisible()
    window.activateWindow()
    qtbot.waitUntil(window.isActiveWindow)
    try:
        for key in (Qt.Key.Key_E, Qt.Key.Key_D):
            qtbot.keyClick(window, key, Qt.KeyboardModifier.ControlModifier)
        assert window.tabs.current.table.isVisible() and theme.current().dark
        assert preferred(Preference.DETAILS, False) and preferred(Preference.DARK, False)
    finally:
        theme.apply(theme.Theme())


def test_a_slider_shows_its_thresholds_and_a_click_on_its_groove_goes_there(window, qtbot):
    slider = window.model_side.values_panel.rows["g"].slider
    assert sorted(slider.ticks) == pytest.approx([0.1 * 0.44 + 0.7 * 0.44**2, 0.8 * 0.54 / 1.1])
    qtbot.mouseClick(slider, Qt.MouseButton.LeftButton, pos=QPoint(round(slider.pixel_of(0.6)), slider.height() // 2))
    assert window.session.setup.params["g"] == pytest.approx(0.6, abs=0.005)


def test_long_names_and_units_push_nothing_out_of_view(window, settle):
    long = "Extraordinarily" * 6
    text = f'format = 1\nname = "{long} {long}"\ntime_unit = "{long}"\n'
    text += f'[variables]\nx = {{ start = 1, label = "{long}" }}\n'
    text += f'[parameters]\nk = {{ value = 1, label = "{long}", unit = "{long}" }}\n[equations]\nx = "1 - k * x"'
    window.resize(1093, 614)
    window.session.document.set_setup(Setup.of(read_model(text)))
    settle()
    areas = [each for each in window.findChildren(QScrollArea) if each.isVisible()]
    assert len(areas) == 2 and not any(each.horizontalScrollBar().maximum() for each in areas)


def test_a_zoomed_plot_offers_a_button_that_resets_it(window, qtbot):
    plot = window.tabs.current.time_series
    (button,) = (each for each in plot.graphics.scene().items() if each.toolTip() == "Reset the zoom")
    home = plot.spans
    assert not button.isVisible()
    qtbot.keyClick(plot.graphics, Qt.Key.Key_Plus)
    assert (plot.spans != home, button.isVisible()) == (True, True)
    position = plot.graphics.mapFromScene(button.sceneBoundingRect().center())
    qtbot.mouseClick(plot.graphics.viewport(), Qt.MouseButton.LeftButton, pos=position)
    assert (plot.spans, button.isVisible()) == (home, False)


def test_opening_a_tab_flashes_no_window_of_its_own(window, qapp):
    shown = []

    class Watcher(QObject):
        def eventFilter(self, watched, event):
            if event.type() == QEvent.Type.Show and watched.isWidgetType() and watched.parent() is None:
                shown.append(type(watched).__name__)
            return False

    qapp.installEventFilter(watcher := Watcher())
    try:
        for key in window.tabs.keys:
            window.session.document.set_view({"tab": key})
    finally:
        qapp.removeEventFilter(watcher)
    assert shown == []
