"""Text that lacks room wraps, or keeps what matters. It is never just cut off."""

import pytest

from reefgui.reports.amounts import rounded
from reefgui.ui.plots.plot import Plot
from reefgui.ui.widgets.basic import Choice
from reefgui.ui.widgets.table import TextTable
from tests.ui.clipping import clipped_text

HEADER = ["Scenario", "Macroalgae at the end", "Coral at its lowest", "In the long run"]
ROW = ["Storm", "62.1 %", "0.26 %", "Macroalgal reef, after about 29 years, or so the model says"]


@pytest.fixture
def shown(window, qtbot):
    """Puts a widget on screen at a size given in characters."""

    def show(widget, wide, high):
        widget.setParent(window)
        em = widget.fontMetrics().horizontalAdvance("n")
        widget.setGeometry(0, 0, wide * em, high * em)
        widget.show()
        qtbot.wait(1)
        return widget

    return show


def test_a_narrowing_table_folds_its_titles_then_wraps_and_at_last_scrolls(shown, window):
    table, looks = TextTable("Outcomes"), []
    table.set_rows(HEADER, [ROW])
    for wide in (125, 84, 62, 125):
        shown(table, wide, 30)
        assert not [text for text in clipped_text(window) if text.startswith("TextTable")]
        looks.append(
            ("\n" in table.horizontalHeaderItem(1).text(), table.rowHeight(0) > 1.8 * table.fontMetrics().height())
        )
    assert looks == [(False, False), (True, False), (True, True), (False, False)]
    assert table.header == HEADER
    shown(table, 30, 30)
    assert "TextTable: Outcomes scrolls sideways" in clipped_text(window)


def test_a_list_asks_for_the_room_that_its_text_needs(shown, window):
    choice = Choice("Parameter", 5)
    choice.offer([("g", "Parrotfish grazing, g")], "g")
    shown(choice, 9, 4)
    assert "Choice: Parrotfish grazing, g" in clipped_text(window)
    choice.adjustSize()
    assert "Choice: Parrotfish grazing, g" not in clipped_text(window)


def test_an_axis_title_gives_up_its_unit_before_its_name_and_stays_centred(shown):
    plot = shown(Plot("Fan"), 60, 60)
    axis = plot.sides["left"]
    for high, title, expected in (
        (60, "Cover", "Cover"),
        (60, "Macroalgae, M (share of the reef)", None),
        (22, "", "Macroalgae, M"),
    ):
        if title:
            plot.set_axes("Time", (0, 1), title, (0, 1))
        shown(plot, 60, high)
        assert axis.labelText == (expected or title)
        assert axis.label.mapRectToParent(axis.label.boundingRect()).center().y() == pytest.approx(
            axis.height() / 2, abs=2
        )


@pytest.mark.parametrize(("value", "text"), [(3.1234e-5, "0.0000312"), (-1e-6, "−0.000001"), (2e-7, "2e−07")])
def test_only_very_small_numbers_get_an_exponent(value, text):
    assert rounded(value) == text
