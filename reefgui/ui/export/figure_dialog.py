"""A figure for a paper: its size and what it shows, with a preview."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QRectF, QSize, Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QCheckBox, QDialog, QFormLayout, QWidget

from reefgui.base.errors import InputError
from reefgui.base.translation import tr
from reefgui.ui.export.figure_sheet import CENTIMETRES, FigureSheet, FigureStyle
from reefgui.ui.guard import called_by_qt
from reefgui.ui.plots.figure import Figure
from reefgui.ui.widgets.basic import STRETCH, Choice, button, column, label, row, size_window
from reefgui.ui.widgets.numbers import NumberField

_MOST_ENLARGED = 1.5


class _Preview(QWidget):
    sheet: FigureSheet

    def minimumSizeHint(self) -> QSize:
        return QSize(320, 240)

    @called_by_qt
    def paintEvent(self, event: QPaintEvent) -> None:
        size = self.sheet.size
        scale = min(_MOST_ENLARGED, (self.width() - 2) / size.width(), (self.height() - 2) / size.height())
        with QPainter(self) as painter:
            painter.translate((self.width() - scale * size.width()) / 2, (self.height() - scale * size.height()) / 2)
            painter.scale(scale, scale)
            painter.setPen(Qt.GlobalColor.gray)
            painter.setBrush(Qt.GlobalColor.white)
            painter.drawRect(QRectF(0, 0, size.width(), size.height()))
            self.sheet.draw(painter)


class FigureDialog(QDialog):
    """`save` is given the chosen style and a suffix, and `copy` the style."""

    # The figures of one paper should match, so each dialog begins where the last left off.
    _last = FigureStyle(16, 11)

    def __init__(
        self,
        parent: QWidget,
        figure: Figure,
        save: Callable[[QWidget, FigureStyle, str], object],
        copy: Callable[[FigureStyle], object],
    ):
        super().__init__(parent)
        self._figure = figure
        self.chosen = FigureDialog._last
        self.preview = _Preview()
        self.note = label(wrap=True, tone="warning")
        self.sizes = Choice(tr("Size"), 16)
        self.fields = {"width": NumberField(tr("The width"), 5), "height": NumberField(tr("The height"), 5)}
        self.boxes = {"title": QCheckBox(tr("Show the &title")), "current": QCheckBox(tr("Mark the current &value"))}
        self.boxes["current"].setEnabled(any(mark.current for mark in figure.marks))
        form = QFormLayout()
        form.addRow(tr("&Size"), self.sizes)
        form.addRow(tr("&Width (cm)"), self.fields["width"])
        form.addRow(tr("&Height (cm)"), self.fields["height"])
        formats = {".pdf": tr("Save as P&DF…"), ".svg": tr("Save as SV&G…"), ".png": tr("Save as &PNG…")}
        self.savers = {suffix: button(text, partial(self._save, save, suffix)) for suffix, text in formats.items()}
        advice = label(tr("The type is 9 points at any size. PNG has 300 dots an inch."), wrap=True, tone="muted")
        copier = button(tr("&Copy as a picture"), lambda: copy(self.chosen))
        close = button(tr("Close"), self.close)
        side = column(form, *self.boxes.values(), advice, self.note, STRETCH, *self.savers.values(), copier, close)
        layout = row(self.preview, side)
        layout.setStretch(0, 1)
        layout.setSpacing(12)
        side.setSpacing(6)
        layout.setContentsMargins(10, 10, 10, 10)
        self.setLayout(layout)
        self.setWindowTitle(tr("Figure for a paper"))
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        size_window(self, 940, 540)
        self.sizes.chosen.connect(self._choose_size)
        for name, field in self.fields.items():
            field.entered.connect(partial(self._enter, name))
            field.refused.connect(self.note.setText)
        for name, box in self.boxes.items():
            box.clicked.connect(partial(self._tick, name))
        self._show(self.chosen)

    def _save(self, save: Callable[[QWidget, FigureStyle, str], object], suffix: str) -> None:
        # On macOS a button takes no focus, so a size that is still being typed would not count.
        for field in self.fields.values():
            field.editingFinished.emit()
        save(self, self.chosen, suffix)

    def _choose_size(self, size: tuple[float, float] | None) -> None:
        self._show(replace(self.chosen, width=size[0], height=size[1]) if size else self.chosen)

    def _enter(self, name: str, centimetres: float) -> None:
        try:
            self._show(replace(self.chosen, **{name: centimetres}))  # type: ignore[arg-type]
        except InputError as error:
            self.note.setText(str(error))

    def _tick(self, name: str, *_: object) -> None:
        self._show(replace(self.chosen, **{name: self.boxes[name].isChecked()}))

    def _show(self, style: FigureStyle) -> None:
        self.chosen = FigureDialog._last = style
        self.preview.sheet = sheet = FigureSheet(self._figure, style=style)
        self.preview.update()
        usual = [((8.5, 8.5), tr("One column")), ((12, 9.5), tr("A column and a half")), ((16, 11), tr("Full width"))]
        size = (style.width, style.height)
        own = [] if size in dict(usual) else [(size, tr("Your own"))]
        self.sizes.offer([*usual, *own], size)
        for name, field in self.fields.items():
            field.set_value(getattr(style, name))
        for name, box in self.boxes.items():
            box.setChecked(getattr(style, name))
        taller = tr("The axes and the legend need more room, so this figure is {height:.1f} cm high.")
        self.note.setText(taller.format(height=sheet.size.height() * CENTIMETRES) if sheet.is_taller else "")
