"""Finds text that a window on screen cuts short."""

from PySide6.QtWidgets import (
    QAbstractButton,
    QComboBox,
    QLabel,
    QListWidget,
    QScrollArea,
    QStyle,
    QStyleOptionComboBox,
    QTabBar,
    QTableWidget,
    QWidget,
)

from reefgui.ui.plots.plot import Plot
from reefgui.ui.widgets.basic import ShortLabel, TitleChoice
from reefgui.ui.widgets.headline import Headline
from reefgui.ui.widgets.numbers import NumberField


def clipped_text(window):
    """A description of each text that does not fit its widget."""
    return [
        f"{type(widget).__name__}: {text}"
        for widget in window.findChildren(QWidget)
        if widget.isVisible() and widget.window() is window
        for text in _cut_short(widget)
    ]


def _cut_short(widget):
    width = widget.fontMetrics().horizontalAdvance
    match widget:
        case QLabel() if widget.wordWrap():
            fits = widget.heightForWidth(widget.width()) <= widget.height()
            return [] if fits or not widget.text() else [widget.text()]
        case QLabel() | QAbstractButton():
            return [widget.text()] if widget.text() and widget.sizeHint().width() > widget.width() else []
        case TitleChoice():
            return [widget.currentText()] if widget.heightForWidth(widget.width()) > widget.height() else []
        case ShortLabel():
            # A headline's line has a link to the rest.
            return (
                [widget.text()]
                if widget.full_width() > widget.width() + 2 and not isinstance(widget.parent(), Headline)
                else []
            )
        case QComboBox():
            option = QStyleOptionComboBox()
            widget.initStyleOption(option)
            field = widget.style().subControlRect(
                QStyle.ComplexControl.CC_ComboBox, option, QStyle.SubControl.SC_ComboBoxEditField, widget
            )
            return [widget.currentText()] if width(widget.currentText()) > field.width() - 2 else []
        case NumberField():
            return [widget.text()] if width(widget.text()) > widget.width() - 8 else []
        case QTabBar():
            return [widget.tabText(0)] if widget.sizeHint().width() > widget.width() else []
        case QTableWidget():
            return list(_cut_short_in_table(widget))
        case QListWidget() if not widget.wordWrap():
            texts = (widget.item(index).text() for index in range(widget.count()))
            return [text for text in texts if width(text) > widget.viewport().width() - 24]
        case QScrollArea():
            return ["scrolls sideways"] if widget.horizontalScrollBar().maximum() else []
        case Plot() if not widget.message:
            titles = (widget.sides[side].labelText for side in ("bottom", "left"))
            return [title for title in titles if title.endswith("…")]
    return []


def _cut_short_in_table(table):
    width = table.fontMetrics().horizontalAdvance
    if table.horizontalScrollBar().maximum():
        yield f"{table.accessibleName()} scrolls sideways"
    for i in range(table.columnCount()):
        room = table.columnWidth(i) - 6
        yield from (line for line in table.horizontalHeaderItem(i).text().splitlines() if width(line) > room)
        for j, cell in enumerate(table.item(j, i) for j in range(table.rowCount())):
            wrapped = table.wordWrap() and table.rowHeight(j) >= table.sizeHintForRow(j)
            if cell and width(cell.text()) > room and not wrapped:
                yield cell.text()
