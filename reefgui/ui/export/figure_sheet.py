"""A figure laid out for print: the light theme, axes with their titles, and the legend below."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

from PySide6.QtCore import QLineF, QRectF, QSize, Qt
from PySide6.QtGui import QFontMetricsF, QImage, QPainter

from reefgui.base.errors import InputError
from reefgui.base.spreadsheet import Worksheet
from reefgui.base.translation import tr
from reefgui.base.valued import Valued
from reefgui.ui.export import tables
from reefgui.ui.export.paper import PIXELS_PER_INCH, Pdf, as_image, png_bytes, print_font, svg_bytes
from reefgui.ui.plots.canvas import Canvas, Span
from reefgui.ui.plots.figure import Figure
from reefgui.ui.plots.legend import KeySheet, keys_of
from reefgui.ui.plots.ticks import Ticks, round_ticks
from reefgui.ui.text import ShareTitle, YearTitle, shown_title
from reefgui.ui.theme import Theme

# 16 cm, the width of the text on a page.
WIDTH = 605
# Of one pixel.
CENTIMETRES = 2.54 / PIXELS_PER_INCH
_SMALLEST, _LARGEST = 5, 40
_PLOT_HEIGHT, _LEAST_PLOT_HEIGHT = 330, 80
_TICK, _GAP, _RIGHT = 4, 5, 18
# As a share of the width.
_WIDEST_NAME = 0.36
_LONGEST_TITLE = 200
_HEADED = Qt.AlignmentFlag.AlignVCenter | Qt.TextFlag.TextWordWrap
_CENTRED = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap | Qt.TextFlag.TextDontClip


@dataclass(frozen=True)
class FigureStyle:
    """The size of the whole figure in centimetres, and whether it has its title and the marks of the current value."""

    width: float = 16.0
    # None leaves the plot its usual height, whatever the legend needs.
    height: float | None = None
    title: bool = True
    current: bool = True

    def __post_init__(self) -> None:
        if not all(_SMALLEST <= side <= _LARGEST for side in (self.width, self.height) if side is not None):
            sentence = tr("Each side of a figure must be from {least} to {most} cm.")
            raise InputError(sentence.format(least=_SMALLEST, most=_LARGEST))


USUAL = FigureStyle()


class FigureSheet:
    """`is_taller` if the style's height leaves the plot too little room."""

    def __init__(self, figure: Figure, plot_height: int = _PLOT_HEIGHT, style: FigureStyle = USUAL):
        marks = [mark for mark in figure.marks if style.current or not mark.current]
        self._figure = replace(figure, marks=marks, title=figure.title if style.title else "")
        self._colours = Theme()
        self._font = print_font(9)
        self._width = round(style.width / CENTIMETRES)
        self._metrics = QFontMetricsF(self._font)
        self._title_font = print_font(10, bold=True)
        self._keys = KeySheet(keys_of(marks), self._font, self._width, self._colours)
        height = needed = self._lay_out(plot_height)
        if style.height:
            height = round(style.height / CENTIMETRES)
            # A lower plot can wrap its title and so move the rest, which takes a few rounds to settle.
            for _ in range(4):
                needed = self._lay_out(self._area.height() + height - needed)
        self.is_taller = needed > height
        self.size = QSize(self._width, max(height, needed))

    def _lay_out(self, plot_height: float) -> int:
        """Gives the height of the whole."""
        figure = self._figure
        line = self._metrics.height()
        x_span, y_span = figure.spans
        self._y_ticks = self._ticks(
            figure.y_ticks, figure.axis_titles[1], y_span, max(3, min(8, int(plot_height / (1.7 * line))))
        )
        plot_height = max(plot_height, _LEAST_PLOT_HEIGHT, min(math.ceil(len(self._y_ticks) * line), 700))
        self._y_title = self._height_of(shown_title(figure.axis_titles[1]), plot_height)
        left = math.ceil(self._y_title + self._widest(self._y_ticks) + _TICK + 3 * _GAP)
        width = self._width - left - _RIGHT
        box = QRectF(0, 0, width, 1000)
        title = QFontMetricsF(self._title_font).boundingRect(box, _HEADED, figure.title[:_LONGEST_TITLE]).height()
        self._area = area = QRectF(left, math.ceil(title) + 14 if figure.title else 10, width, plot_height)
        room = int(width / (self._widest(self._ticks(None, figure.axis_titles[0], x_span, 10)) + 20))
        ticks = self._ticks(figure.x_ticks, figure.axis_titles[0], x_span, max(3, min(10, room)))
        if ticks and all(isinstance(text, Valued) for _, text in ticks):
            # Numbers cannot wrap, but unlike names some may be left out.
            ticks = ticks[:: math.ceil(len(ticks) * (self._widest(ticks) + 6) / width)]
        self._x_ticks = ticks
        self._slot = width / max(1, len(ticks))
        self._x_names = max((self._height_of(text, self._slot) for _, text in ticks), default=0)
        self._x_title = self._height_of(shown_title(figure.axis_titles[0]), width)
        self._keys_top = area.bottom() + _TICK + self._x_names + self._x_title + 3 * _GAP
        return math.ceil(self._keys_top + self._keys.height)

    def _ticks(self, given: Ticks | None, title: str, span: Span, most: int) -> Ticks:
        if given is None:
            return round_ticks(span, most, per_cent=isinstance(title, ShareTitle), whole=isinstance(title, YearTitle))
        shown = [(value, text) for value, text in given if span[0] <= value <= span[1]]
        cut = (Qt.TextElideMode.ElideRight, _WIDEST_NAME * self._width)
        return [(at, text if isinstance(text, Valued) else self._metrics.elidedText(text, *cut)) for at, text in shown]

    def _widest(self, ticks: Ticks) -> float:
        return max((self._metrics.horizontalAdvance(text) for _, text in ticks), default=0)

    def _height_of(self, text: str, width: float) -> float:
        return self._metrics.boundingRect(QRectF(0, 0, width, 1000), _CENTRED, text).height() if text else 0.0

    def draw(self, painter: QPainter) -> None:
        """From the painter's origin."""
        canvas = Canvas(painter, self._area, *self._figure.spans, self._colours, fine=True)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        self._draw_heading(painter)
        painter.setFont(self._font)
        painter.save()
        painter.setClipRect(self._area)
        for mark in self._figure.marks:
            mark.paint(canvas)
        painter.restore()
        if self._figure.framed:
            self._draw_axes(canvas)
        painter.save()
        painter.translate(0, self._keys_top)
        self._keys.draw(painter)
        painter.restore()

    def _draw_heading(self, painter: QPainter) -> None:
        painter.setFont(self._title_font)
        painter.setPen(self._colours.colour("ink"))
        box = QRectF(self._area.left(), 0, self._area.width(), self._area.top() - _GAP)
        painter.drawText(box, _HEADED, self._figure.title[:_LONGEST_TITLE])

    def _draw_axes(self, canvas: Canvas) -> None:
        painter = canvas.painter
        area = self._area
        across = [(canvas.point(value, 0).x(), text) for value, text in self._x_ticks]
        down = [(canvas.point(0, value).y(), text) for value, text in self._y_ticks]
        painter.setPen(canvas.pen("muted"))
        painter.drawLines(
            [
                QLineF(area.topLeft(), area.bottomLeft()),
                QLineF(area.bottomLeft(), area.bottomRight()),
                *(QLineF(x, area.bottom(), x, area.bottom() + _TICK) for x, _ in across),
                *(QLineF(area.left() - _TICK, y, area.left(), y) for y, _ in down),
            ]
        )
        painter.setPen(self._colours.colour("ink"))
        top = area.bottom() + _TICK + 2
        for x, text in across:
            middle = min(x, self._width - min(self._slot, self._metrics.horizontalAdvance(text)) / 2 - 1)
            painter.drawText(QRectF(middle - self._slot / 2, top, self._slot, self._x_names), _CENTRED, text)
        for y, text in down:
            box = QRectF(0, y - 20, area.left() - _TICK - 3, 40)
            painter.drawText(box, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter, text)
        x_title, y_title = map(shown_title, self._figure.axis_titles)
        painter.drawText(QRectF(area.left(), top + self._x_names + 3, area.width(), self._x_title), _CENTRED, x_title)
        painter.save()
        painter.rotate(-90)
        painter.drawText(QRectF(-area.bottom(), _GAP, area.height(), self._y_title), _CENTRED, y_title)
        painter.restore()


def figure_image(figure: Figure, style: FigureStyle = USUAL) -> QImage:
    sheet = FigureSheet(figure, style=style)
    return as_image(sheet.draw, sheet.size)


def figure_encoder(figure: Figure, suffix: str, style: FigureStyle = USUAL) -> Callable[[], bytes]:
    """Draws now, and leaves the rest of a picture's or a table's file to the result, which any thread may call."""
    if suffix in tables.SUFFIXES:
        return lambda: tables.table_bytes(Worksheet(figure.title, *figure.table()), suffix)
    if suffix == ".png":
        return partial(png_bytes, figure_image(figure, style))
    sheet = FigureSheet(figure, style=style)
    if suffix == ".svg":
        return partial(bytes, svg_bytes(sheet.draw, sheet.size, figure.title))
    with Pdf(sheet.size, figure.title) as pdf:
        pdf.draw(sheet.draw)
    return partial(bytes, pdf.data)
