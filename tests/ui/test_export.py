import csv
import io
import shutil
import subprocess
import sys
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PySide6.QtCore import QPoint
from PySide6.QtGui import QContextMenuEvent, QGuiApplication, QImage
from PySide6.QtWidgets import QFileDialog, QMenu
from python_calamine import CalamineWorkbook

from reefgui.base.valued import Valued
from reefgui.project.scenario import Scenario
from reefgui.solvers.timeline import Shock
from reefgui.ui import theme
from reefgui.ui.export import layout
from reefgui.ui.export.actions import choose_style
from reefgui.ui.export.figure_dialog import FigureDialog
from reefgui.ui.export.figure_sheet import FigureStyle, figure_encoder, round_ticks
from reefgui.ui.export.report_job import ReportJob
from reefgui.ui.export.tables import table_bytes, values_of_table
from reefgui.ui.plots.figure import Figure
from reefgui.ui.plots.grids import Regions
from reefgui.ui.plots.marks import Band, Bars, Line, Mark, Rule
from reefgui.version import __version__

HOSTILE = '=1+1 <b>R&D</b> "τ"'
needs_poppler = pytest.mark.skipif(not shutil.which("pdftotext"), reason="pdftotext is not installed")


def figure(*marks, **more):
    return Figure(HOSTILE, ("Time", HOSTILE), ((0, 1), (0, 1)), marks, **more)


def rows_of(shown):
    return list(csv.reader(io.StringIO(figure_encoder(shown, ".csv")().decode("utf-8-sig"))))


def text_of(pdf):
    result = subprocess.run(["pdftotext", "-layout", "-enc", "UTF-8", pdf, "-"], capture_output=True, check=True)
    return " ".join(result.stdout.decode().split())


def test_the_table_has_every_point_and_no_formula():
    line = Line([0, 1, np.nan, 5], [-1, 2, np.nan, 3], label="@x")
    band = Band([0.5], [0.1], [0.2], name="Spread")
    assert rows_of(figure(line, band, Rule(x=0.3, label="Threshold"), Rule(y=0), Line([], [], label="Key"))) == [
        ["Series", "Time", f"'{HOSTILE}", "piece", "low", "high"],
        ["'@x", "0", "-1", "1", "", ""],
        ["'@x", "1", "2", "1", "", ""],
        ["'@x", "5", "3", "2", "", ""],
        ["Spread", "0.5", "", "", "0.1", "0.2"],
        ["Threshold", "0.3", "", "", "", ""],
    ]


def test_the_table_reads_as_the_axes_do():
    bars = figure(Bars([0.25], [1], label="Bar"), x_ticks=[(0, "0"), (0.5, "50")], y_ticks=[(1, "Grazing")])
    assert rows_of(bars)[1] == ["Bar", "25", "1", "Grazing"]


def test_the_picture_is_light_and_true_in_a_dark_window(qapp):
    theme.apply(theme.Theme(dark=True))
    try:
        data = figure_encoder(figure(Bars([0.75], [5], 0.5, colour="coral", label="Bar")), ".png")()
    finally:
        theme.apply(theme.Theme())
    image = QImage.fromData(data)
    across = [image.pixelColor(x, image.height() // 2).name() for x in range(image.width())]
    assert round(image.dotsPerMeterX() * 0.0254) == 300
    assert (across[0], across[len(across) // 3], across[len(across) * 3 // 4]) == (
        "#ffffff",
        "#ffffff",
        theme.Theme().colour("coral").name(),
    )
    assert image.pixelColor(len(across) * 3 // 4, 5).name() == "#ffffff", "the bar is clipped to the axes"


def test_text_stays_text_in_svg(qapp):
    root = ElementTree.fromstring(figure_encoder(figure(Line([0, 1], [0, 1], label=f"{HOSTILE}\x01")), ".svg")())
    assert "".join(each.text for each in root.findall(".//{*}text")).count(HOSTILE) == 3
    assert not root.findall(".//{*}b") + root.findall(".//{*}image")


@needs_poppler
def test_text_stays_text_in_pdf(qapp, tmp_path):
    (tmp_path / "plot.pdf").write_bytes(figure_encoder(figure(Line([0, 1], [0, 1], label="Legend")), ".pdf")())
    assert all(words in text_of(tmp_path / "plot.pdf") for words in (HOSTILE, "Legend", "Time", "0.8"))


@given(st.floats(-1e3, 1e3), st.floats(1e-4, 1e3), st.integers(-100, 100))
def test_ticks_are_few_distinct_and_say_where_they_are(low, width, power):
    span = (low * 10.0**power, (low + width) * 10.0**power)
    ticks = round_ticks(span, 8)
    assert 3 <= len({text for _, text in ticks}) == len(ticks) <= 9
    for value, text in ticks:
        assert abs(float(text.replace("−", "-")) - value) <= 1e-3 * (span[1] - span[0])


def test_a_right_click_saves_and_copies(window, qtbot, tmp_path):
    plot, path = window.tabs.current.time_series, tmp_path / "run.csv"
    click = QContextMenuEvent(QContextMenuEvent.Reason.Mouse, QPoint(90, 90), plot.mapToGlobal(QPoint(90, 90)))
    QGuiApplication.sendEvent(plot.graphics.viewport(), click)
    menu = plot.findChild(QMenu)
    actions = {action.text().replace("&", ""): action for action in menu.actions()}
    actions["Copy as a picture"].trigger()
    assert QGuiApplication.clipboard().image().width() > 1800
    QGuiApplication.clipboard().clear()
    actions["Save the data as CSV…"].trigger()
    menu.close()
    dialog = window.findChild(QFileDialog)
    dialog.focusWidget().setText(str(path))
    dialog.accept()
    qtbot.waitUntil(path.exists)
    coral = [float(row[2]) for row in csv.reader(io.StringIO(path.read_text("utf-8-sig"))) if row[0] == "Coral"]
    assert coral == pytest.approx(window.session.snapshot.run["C"], rel=1e-11)


def test_a_fault_in_painting_reaches_the_hook_and_not_qt(window, monkeypatch):
    caught = []
    monkeypatch.setattr(sys, "excepthook", lambda kind, *_: caught.append(kind))
    plot = window.tabs.current.time_series
    plot.set_marks([Band([], [], []), Mark()])
    plot.grab()
    plot.set_marks([])
    assert set(caught) == {NotImplementedError}


def test_a_long_table_repeats_its_header_and_no_heading_ends_a_page(qapp):
    rows = layout.table(["Name"], [["row"]] * 120)
    for filler in range(880, 980, 7):
        pages = layout.paginate([layout.LayoutBlock(filler, print), *layout.heading("Table"), *rows])
        assert not any(page[-1].leads for page in pages)
        assert all(rows[0] in page for page in pages[1:])


@needs_poppler
def test_the_report_holds_all_that_is_needed_to_repeat_the_run(window, settle, qtbot, tmp_path):
    document, path = window.session.document, tmp_path / "report.pdf"
    document.set_setup(replace(document.setup.with_params({"g": 0.312345}), seed=987654321))
    document.put_scenario(Scenario("<i>Storm</i>", (Shock(5, "C", 0.5),)))
    document.set_notes("\n".join([HOSTILE, *(f"Line {number}." for number in range(80))]))
    ReportJob(window, path)
    qtbot.waitUntil(path.exists, timeout=180_000)
    settle()
    text = text_of(path)
    for words in (
        window.tabs.current.headline.text(),
        *("Time series", "Phase plane", "Coral under each scenario", "<i>Storm</i>", "Coral down 50 %"),
        *(HOSTILE, "Line 79.", "T = 1 − M − C", "0.312345", "987654321", __version__, "Hastings"),
    ):
        assert words.replace(" ", "") in text.replace(" ", "")


@needs_poppler
def test_a_map_in_a_pdf_is_lossless(qapp, tmp_path):
    cells, at = np.random.default_rng(0).integers(0, 2, (40, 40)), np.linspace(0, 1, 40)
    regions = Regions(at, at, cells, [Mark(colour="coral"), Mark(colour="macroalgae")])
    (tmp_path / "map.pdf").write_bytes(figure_encoder(figure(regions), ".pdf")())
    subprocess.run(["pdfimages", "-all", "map.pdf", "image"], cwd=tmp_path, check=True)
    image = QImage(str(tmp_path / "image-000.png")).convertToFormat(QImage.Format.Format_RGB32)
    colours = {theme.Theme().colour(name).rgb() for name in ("coral", "macroalgae")}
    assert set(np.frombuffer(image.constBits(), np.uint32).tolist()) == colours


@pytest.mark.parametrize("size", [(8.5, 7), (16, 11), (30, 6)])
def test_a_figure_has_the_size_asked_for(qapp, size):
    image = QImage.fromData(figure_encoder(figure(Line([0, 1], [0, 1], label="Coral")), ".png", FigureStyle(*size))())
    assert (image.width() / 300 * 2.54, image.height() / 300 * 2.54) == pytest.approx(size, abs=0.02)


def test_a_figure_for_a_paper_can_leave_out_its_title_and_the_current_value(window, qtbot, tmp_path, monkeypatch):
    monkeypatch.setattr(FigureDialog, "_last", FigureStyle(16, 11))
    plot, path = window.tabs.current.time_series, tmp_path / "figure.svg"
    plot.set_marks([*plot.marks, Rule(x=1, label="Current value", current=True)])
    dialog = choose_style(plot)
    for box in dialog.boxes.values():
        box.click()
    dialog.fields["width"].entered.emit(500)
    assert "from 5 to 40 cm" in dialog.note.text()
    dialog.sizes.setCurrentIndex(0)
    dialog.fields["height"].entered.emit(5)
    dialog.savers[".svg"].click()
    chooser = dialog.findChild(QFileDialog)
    chooser.focusWidget().setText(str(path))
    chooser.accept()
    qtbot.waitUntil(path.exists)
    dialog.close()
    root = ElementTree.parse(path).getroot()
    words = {each.text for each in root.findall(".//{*}text")}
    assert "Coral" in words and not {"Current value", plot.title} & words
    assert float(root.get("width").removesuffix("mm")) == pytest.approx(85, abs=0.3)


def test_a_workbook_holds_values_and_keeps_text_as_text():
    rows = [
        ["=1+1", Valued("62,5 %", 0.625, low=0.5, high=0.7, share=True), Valued("● Stable", "Stable")],
        ["12", Valued("–"), "5 %"],
    ]
    for cells, time in zip(rows, (Valued("1,2 años", 1.23, unit="años"), "nunca"), strict=True):
        cells.append(time)
    data = table_bytes(values_of_table("States", ["Site", "Coral", "Stability", "Time"], rows), ".xlsx")
    assert CalamineWorkbook.from_filelike(io.BytesIO(data)).get_sheet_by_name("States").to_python() == [
        ["Site", "Coral", "Coral: from", "Coral: to", "Stability", "Time (años)"],
        ["=1+1", 0.625, 0.5, 0.7, "Stable", 1.23],
        ["12", "", "", "", "5 %", "nunca"],
    ]


def test_a_right_click_saves_a_table_as_a_workbook(window, qtbot, tmp_path):
    window.session.set_details(True)
    table, path = window.tabs.current.table, tmp_path / "states.xlsx"
    click = QContextMenuEvent(QContextMenuEvent.Reason.Mouse, QPoint(9, 9), table.mapToGlobal(QPoint(9, 9)))
    QGuiApplication.sendEvent(table.viewport(), click)
    menu = table.findChild(QMenu)
    menu.actions()[0].trigger()
    menu.close()
    dialog = window.findChild(QFileDialog)
    dialog.focusWidget().setText(str(path))
    dialog.accept()
    qtbot.waitUntil(path.exists)
    header, *rows = CalamineWorkbook.from_path(path).get_sheet_by_index(0).to_python()
    first = dict(zip(header, rows[0], strict=True))
    assert (first["Macroalgae"], first["Stability"]) == (pytest.approx(0.625), "Stable")
