"""Saving and copying a plot or a table, from the File menu or a right-click."""

import re
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

from PySide6.QtCore import QPoint, Qt, QTimer
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QMenu, QWidget

from reefgui.base.errors import InputError
from reefgui.base.spreadsheet import Worksheet
from reefgui.base.translation import tr
from reefgui.base.valued import Valued
from reefgui.project.saving import save_bytes
from reefgui.ui.export import tables
from reefgui.ui.export.figure_dialog import FigureDialog
from reefgui.ui.export.figure_sheet import USUAL, FigureStyle, figure_encoder, figure_image
from reefgui.ui.files.choose import choose_file, file_filter, file_name
from reefgui.ui.plots.figure import Figure
from reefgui.ui.plots.plot import Plot
from reefgui.ui.widgets.messages import notify, tell
from reefgui.ui.widgets.table import TextTable

_FIGURE_SUFFIXES = (".png", ".svg", ".pdf", *tables.SUFFIXES)
_BARE_NUMBER = re.compile(r"[−+-]?[\d.,\s]+(e[−+-]?\d+)?")
_writer = ThreadPoolExecutor(1, thread_name_prefix="reefgui-export")


def shown_plots(widget: QWidget) -> list[Plot]:
    return [plot for plot in widget.findChildren(Plot) if _is_shown(plot, widget) and plot.marks]


def shown_tables(widget: QWidget) -> list[TextTable]:
    return [table for table in widget.findChildren(TextTable) if _is_shown(table, widget) and table.rows]


def _is_shown(part: QWidget, widget: QWidget) -> bool:
    """A dialog is a child too, but no part of what the widget shows."""
    return part.isVisible() and part.window() is widget.window()


def list_exports(menu: QMenu, window: QWidget) -> None:
    """Fills File › Export with what is on screen."""
    for old in menu.findChildren(QMenu):
        old.deleteLater()
    menu.clear()
    for plot in shown_plots(window):
        add_plot_actions(menu.addMenu(plot.title.replace("&", "&&")), plot)
    menu.addSeparator()
    for table in shown_tables(window):
        title = tr("Table: {title}").format(title=table.accessibleName())
        add_table_actions(menu.addMenu(title.replace("&", "&&")), table)
    if all(action.isSeparator() for action in menu.actions()):
        menu.addAction(tr("There is no plot or table on screen")).setEnabled(False)


def _add_actions(menu: QMenu, actions: dict[str, Callable[[], object]], *, enabled: bool) -> None:
    for text, action in actions.items():
        item = menu.addAction(text)
        item.triggered.connect(lambda _=False, action=action: action())
        item.setEnabled(enabled)


def add_plot_actions(menu: QMenu, plot: Plot) -> None:
    actions: dict[str, Callable[[], object]] = {
        tr("&Copy as a picture"): partial(copy_picture, plot),
        tr("&Figure for a paper…"): partial(choose_style, plot),
        tr("Save as &PNG…"): partial(choose_for_plot, plot, ".png"),
        tr("Save as &SVG…"): partial(choose_for_plot, plot, ".svg"),
        tr("Save as P&DF…"): partial(choose_for_plot, plot, ".pdf"),
        tr("Save the data as a &workbook…"): partial(choose_for_plot, plot, ".xlsx"),
        tr("Save the data as CS&V…"): partial(choose_for_plot, plot, ".csv"),
    }
    _add_actions(menu, actions, enabled=bool(plot.marks))


def add_table_actions(menu: QMenu, table: TextTable) -> None:
    actions: dict[str, Callable[[], object]] = {
        tr("Save as a &workbook…"): partial(choose_for_table, table, ".xlsx"),
        tr("Save as CS&V…"): partial(choose_for_table, table, ".csv"),
    }
    _add_actions(menu, actions, enabled=bool(table.rows))


def pop_up_menu(shown: Plot | TextTable, at: QPoint) -> None:
    menu = QMenu(shown)
    menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    if isinstance(shown, Plot):
        add_plot_actions(menu, shown)
        menu.addSeparator()
        menu.addAction(tr("&Reset the zoom")).triggered.connect(shown.reset_zoom)
    else:
        add_table_actions(menu, shown)
    menu.popup(at)


def copy_picture(plot: Plot) -> None:
    _copy(plot.window(), plot.figure(), USUAL)


def _copy(window: QWidget, figure: Figure, style: FigureStyle) -> None:
    QGuiApplication.clipboard().setImage(figure_image(figure, style))
    notify(window, tr("Copied “{title}” as a picture").format(title=figure.title))


def choose_for_plot(plot: Plot, suffix: str) -> None:
    """The plot is taken as it is now."""
    _choose_for_figure(plot.window(), plot.figure(), plot.window(), USUAL, suffix)


def choose_style(plot: Plot) -> FigureDialog:
    window = plot.window()
    figure = plot.figure()
    dialog = FigureDialog(window, figure, partial(_choose_for_figure, window, figure), partial(_copy, window, figure))
    dialog.open()
    return dialog


def _choose_for_figure(window: QWidget, figure: Figure, asker: QWidget, style: FigureStyle, suffix: str) -> None:
    """A name typed with another of the suffixes gets that format."""

    def chosen(path: Path) -> None:
        export(window, path, figure_encoder(figure, path.suffix.lower(), style))

    choose_export(asker, figure.title, suffix, chosen, also=_FIGURE_SUFFIXES)


def choose_for_table(table: TextTable, suffix: str) -> None:
    window = table.window()
    title = table.accessibleName()
    header = table.header
    rows = table.rows

    def chosen(path: Path) -> None:
        if path.suffix.lower() == ".xlsx":
            sheet = tables.values_of_table(title, header, rows)
        else:
            sheet = Worksheet(title, header, [list(map(_number_or_text, row)) for row in rows])
        export(window, path, partial(tables.table_bytes, sheet, path.suffix.lower()))

    choose_export(window, title, suffix, chosen, also=tables.SUFFIXES)


def _number_or_text(cell: str) -> float | str:
    """As text, a signed number would be taken for a formula and quoted."""
    if isinstance(cell, Valued) and isinstance(cell.value, int | float) and _BARE_NUMBER.fullmatch(cell):
        return cell.value
    return cell


def choose_export(
    window: QWidget, title: str, suffix: str, then: Callable[[Path], object], also: tuple[str, ...] = ()
) -> None:
    filters = [file_filter(suffix[1:].upper(), [suffix])]
    choose_file(window, tr("Export"), filters, then, save_as=file_name(title, suffix), suffixes=(suffix, *also))


def export(window: QWidget, path: Path, encode: Callable[[], bytes]) -> None:
    """Encodes and writes on a thread that outlasts the window, so quitting cannot cut an export short."""
    writing = _writer.submit(lambda: save_bytes(path, encode()))
    watch = QTimer(window, interval=20)

    def report() -> None:
        if not writing.done():
            return
        watch.stop()
        watch.deleteLater()
        try:
            writing.result()
        except InputError as error:
            tell(window, tr("{file} was not saved.").format(file=path.name), str(error))
        else:
            notify(window, tr("Saved {file}").format(file=path))

    watch.timeout.connect(report)
    watch.start()
