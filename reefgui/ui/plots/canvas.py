"""Draws in data coordinates with a QPainter, on the screen or into a file alike."""

import functools
import itertools
import math

import numpy as np
import pyqtgraph as pg
from numpy.typing import ArrayLike
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QFont, QFontMetricsF, QPainter, QPainterPath, QPen, QPolygonF

from reefgui.base.arrays import Floats
from reefgui.ui.theme import Theme

Span = tuple[float, float]
_DASHES = {"dash": [4.0, 2.0], "dot": [1.0, 1.5], "dashdot": [5.0, 1.5, 1.0, 1.5]}
_FAR = 1e5
# On the screen and in print: the pixels that a line is thinned to, and the points drawn at a time.
_THINNING_PIXELS = (2.0, 0.25)
_PIECE = (48, 500)
# A stretch of so many points is straight if none is off its chord by this share of those pixels.
_STRETCH, _STRAIGHT = 8, 0.05
_CORNERS = {"square": (4, 45, 1.25), "diamond": (4, 0, 1.25), "triangle": (3, -90, 1.35)}


class Canvas:
    """`fine` is for print, where a figure is enlarged and detail matters more than speed."""

    def __init__(self, painter: QPainter, area: QRectF, x_span: Span, y_span: Span, theme: Theme, fine: bool = False):
        self.fine = fine
        self.painter = painter
        self.area = area
        self.x_span = x_span
        self.y_span = y_span
        self.theme = theme
        self._left = area.left()
        self._bottom = area.bottom()
        self._x_origin = float(x_span[0])
        self._y_origin = float(y_span[0])
        self._x_scale = area.width() / float(x_span[1] - x_span[0])
        self._y_scale = -area.height() / float(y_span[1] - y_span[0])
        # Values are cut off this far outside the plot, so that their pixels cannot overflow.
        self._reach = [_widened(x_span, area.width()), _widened(y_span, area.height())]
        # Where labels and single markers lie, for later labels to keep off.
        self.taken: list[QRectF] = []

    def pixels(self, x: ArrayLike, y: ArrayLike) -> tuple[Floats, Floats]:
        (left, right), (bottom, top) = self._reach
        across = (np.minimum(np.maximum(x, left), right) - self._x_origin) * self._x_scale + self._left
        down = (np.minimum(np.maximum(y, bottom), top) - self._y_origin) * self._y_scale + self._bottom
        return across, down

    def point(self, x: float, y: float) -> QPointF:
        across = (float(x) - self._x_origin) * self._x_scale + self._left
        down = (float(y) - self._y_origin) * self._y_scale + self._bottom
        return QPointF(min(max(across, -_FAR), _FAR), min(max(down, -_FAR), _FAR))

    def pen(self, colour: str, width: float = 1.0, style: str = "solid", opacity: float = 1.0) -> QPen:
        return QPen(_pen(self.theme, colour, width, style, opacity))

    def polyline(self, across: Floats, down: Floats, pen: QPen) -> None:
        """A line through pixels, broken at NaN, thinned to what can be seen."""
        if len(across) < 2:
            return
        piece = _PIECE[self.fine]
        if len(across) <= 2 * piece and not math.isnan(across.sum() + down.sum()):
            self.painter.setPen(pen)
            self.painter.drawPolyline(polygon(across, down))
            return
        across, down = _thinned(across, down, _THINNING_PIXELS[self.fine])
        breaks = [-1, *np.flatnonzero(np.isnan(across + down)).tolist(), len(across)]
        dashed = pen.style() != Qt.PenStyle.SolidLine
        if dashed:
            travelled = np.fmax(np.hypot(across[1:] - across[:-1], down[1:] - down[:-1]), 0).cumsum() / pen.widthF()
        self.painter.setPen(pen)
        # Qt fills a thick line as one outline, in time that grows faster than its length: draw it in pieces.
        for before, end in itertools.pairwise(breaks):
            for first in range(before + 1, end - 1, piece):
                if dashed:
                    pen.setDashOffset(travelled[first - 1] if first else 0.0)
                    self.painter.setPen(pen)
                last = min(first + piece + 1, end)
                self.painter.drawPolyline(polygon(across[first:last], down[first:last]))

    def marker(self, shape: str, size: float) -> QPainterPath:
        """The outline of "circle", "square", "diamond", "triangle", "star" or "cross" about the origin."""
        path = QPainterPath()
        radius = size * self.theme.scale / 2
        if shape == "circle":
            path.addEllipse(QPointF(), radius, radius)
            return path
        if shape == "star":
            angles = np.radians(np.arange(10) * 36 - 90)
            radii = np.tile([1.4, 0.6], 5)
        elif shape == "cross":
            angles = np.radians(np.arange(4)[:, None] * 90 + [0, 33, 57]).ravel()
            radii = np.tile([0.35, 1.25, 1.25], 4)
        else:
            corners, turn, reach = _CORNERS[shape]
            angles = np.radians(np.arange(corners) * 360 / corners + turn)
            radii = np.full(corners, reach)
        path.addPolygon(polygon(radius * radii * np.cos(angles), radius * radii * np.sin(angles)))
        path.closeSubpath()
        return path

    def keep_clear(self, x: float, y: float, size: float) -> None:
        """Keep later labels off a marker at this pixel."""
        side = size * self.theme.scale
        self.taken.append(QRectF(x - side / 2, y - side / 2, side, side))

    def label(self, text: str, at: QPointF, anchor: tuple[float, float], colour: str, backed: bool) -> None:
        """Text with the share `anchor` of its box at a pixel. It stays in the plot and off earlier labels."""
        flags = Qt.AlignmentFlag.AlignCenter
        width, height = _text_size(self.painter.font(), text)
        box = QRectF(0, 0, width, height)
        area = self.area
        # A bare label beside its point tries the other side before it strays towards another point.
        sides = [anchor[0]] if backed or 0 <= anchor[0] <= 1 else [anchor[0], 1 - anchor[0]]
        for shift, side in itertools.product((0, 0.5, -0.5, 1, 1.5, -1, 2, -2), sides):
            left = at.x() - side * width
            top = at.y() + (shift - anchor[1]) * height
            box.moveTo(
                max(area.left(), min(left, area.right() - width)),
                max(area.top(), min(top, area.bottom() - height)),
            )
            if not any(box.intersects(other) for other in self.taken):
                self.taken.append(box)
                if backed:
                    self.painter.fillRect(box, self.theme.colour("paper", 0.75))
                self.painter.setPen(self.theme.colour(colour))
                self.painter.drawText(box, flags, text)
                return


def _widened(span: Span, pixels: float) -> Span:
    margin = _FAR * abs(span[1] - span[0]) / max(pixels, 1.0)
    return min(span) - margin, max(span) + margin


@functools.lru_cache(maxsize=256)
def _pen(theme: Theme, colour: str, width: float, style: str, opacity: float) -> QPen:
    pen = QPen(theme.colour(colour, opacity), width * theme.scale)
    pen.setCapStyle(Qt.PenCapStyle.FlatCap)
    pen.setJoinStyle(Qt.PenJoinStyle.BevelJoin)
    if style in _DASHES:
        pen.setDashPattern(_DASHES[style])
    return pen


@functools.lru_cache(maxsize=512)
def _text_size(font: QFont, text: str) -> tuple[float, float]:
    box = QFontMetricsF(font).boundingRect(QRectF(0, 0, 4000, 4000), Qt.AlignmentFlag.AlignCenter, text)
    return box.width() + 6, box.height() + 2


def label_font(font: QFont) -> QFont:
    """For the name of a line or a region."""
    heavier = QFont(font)
    heavier.setWeight(QFont.Weight.DemiBold)
    return heavier


def _thinned(across: Floats, down: Floats, cell: float) -> tuple[Floats, Floats]:
    """One point for each square of `cell` pixels that a line enters, and few where it runs straight."""
    cells = np.floor(across / cell) * 2**20 + np.floor(down / cell)
    keep = np.ones(len(cells), bool)
    keep[1:-1] = (cells[1:-1] != cells[:-2]) | np.isnan(cells[2:])
    points = (across + 1j * down)[keep]
    if (whole := (len(points) - 1) // _STRETCH * _STRETCH) > _STRETCH:
        keep = np.ones(len(points), bool)
        stretches = points[:whole].reshape(-1, _STRETCH)
        ends = points[_STRETCH::_STRETCH, None]
        with np.errstate(all="ignore"):
            chords = ends - stretches[:, :1]
            along = (stretches - stretches[:, :1]) / chords
            straight = (abs((along - along.real.clip(0, 1)) * chords) < _STRAIGHT * cell).all(axis=1)
        keep[:whole].reshape(-1, _STRETCH)[straight, 1:] = False
        points = points[keep]
    return points.real, points.imag


def polygon(across: Floats, down: Floats) -> QPolygonF:
    return pg.functions.arrayToQPolygonF(across, down) if len(across) else QPolygonF()
