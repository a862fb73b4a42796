"""The ways in to exporting: the File menu, a right-click and Ctrl+C. The rest is imported when first wanted."""

from functools import partial

from PySide6.QtCore import QEvent, QObject
from PySide6.QtGui import QAction, QContextMenuEvent, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QMenu, QWidget

from reefgui.base.translation import tr
from reefgui.ui.guard import called_by_qt
from reefgui.ui.host import Host
from reefgui.ui.plots.plot import Plot
from reefgui.ui.widgets.table import TextTable


def add_export(window: Host) -> QMenu:
    """Gives the menu of all that can be exported from the screen."""
    file = window.menus["file"]
    before_quit = file.actions()[-1]
    menu = QMenu(tr("&Export"), file)
    report = QAction(tr("Export a PDF re&port…"), file, shortcut=QKeySequence("Ctrl+P"))
    report.triggered.connect(lambda: _report(window))
    menu.aboutToShow.connect(partial(_list_exports, menu, window, report))
    file.insertMenu(before_quit, menu)
    file.insertAction(before_quit, report)
    file.insertSeparator(before_quit)
    ContextExports(window)
    return menu


def _list_exports(menu: QMenu, window: Host, report: QAction) -> None:
    from reefgui.ui.export.actions import list_exports

    list_exports(menu, window)
    menu.addSeparator()
    for text, action in window.open_view.other_exports().items():
        menu.addAction(text, action)
    menu.addAction(report)


def _report(window: Host) -> None:
    from reefgui.ui.export.report_job import choose_for_report

    if not window.open_view.export_own_report():
        choose_for_report(window)


class ContextExports(QObject):
    """A right-click or Ctrl+C rises to its window or dialog, so plots and tables need know nothing of exporting."""

    def __init__(self, window: QWidget):
        super().__init__(window)
        window.installEventFilter(self)

    @called_by_qt
    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if not isinstance(watched, QWidget):
            return False
        if isinstance(event, QContextMenuEvent) and (shown := _exportable_around(watched.childAt(event.pos()))):
            from reefgui.ui.export.actions import pop_up_menu

            pop_up_menu(shown, event.globalPos())
            return True
        pressed = (
            isinstance(event, QKeyEvent)
            and event.type() == QEvent.Type.KeyPress
            and event.matches(QKeySequence.StandardKey.Copy)
        )
        if pressed and isinstance(plot := _exportable_around(watched.focusWidget()), Plot) and plot.marks:
            from reefgui.ui.export.actions import copy_picture

            copy_picture(plot)
            return True
        return False


def _exportable_around(widget: QWidget | None) -> Plot | TextTable | None:
    while widget and not isinstance(widget, Plot | TextTable):
        widget = widget.parentWidget()
    return widget if isinstance(widget, Plot | TextTable) else None
