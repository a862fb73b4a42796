"""The seabed and its fish, as marks that fill a plot. They are an illustration: the models have no space in them."""

import functools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QBrush, QImage, QPainter, QPainterPath, QPen, QTransform

from reefgui.ui.plots import seabed_pixels
from reefgui.ui.plots.canvas import Canvas
from reefgui.ui.plots.marks import Mark
from reefgui.ui.plots.plot import Plot
from reefgui.ui.theme import Theme

MOST_FISH = 30
_CORNER_PIXELS = 7
_FISH_PIXELS = 40


def seabed_plot(title: str) -> Plot:
    """A plot without axes, for `Seabed` marks."""
    plot = Plot(title)
    plot.set_framed(False)
    plot.set_axes("", (0.0, 1.0), "", (0.0, 1.0), padding=0)
    plot.graphics.setMinimumSize(120, 60)
    return plot


def _area(canvas: Canvas, across: tuple[float, float]) -> QRectF:
    whole = canvas.area
    left, right = across
    return QRectF(whole.left() + left * whole.width(), whole.top(), (right - left) * whole.width(), whole.height())


@dataclass(frozen=True, eq=False)
class Seabed(Mark):
    """`covers` are (colour, share), and `names` their entries in a printed legend. It fills `across` of the width."""

    covers: Sequence[tuple[str, float]]
    names: Sequence[str] = ()
    across: tuple[float, float] = (0.0, 1.0)

    def paint(self, canvas: Canvas) -> None:
        area = _area(canvas, self.across)
        rows, columns = shape = seabed_pixels.picture_shape(area.width() / area.height())
        colours = [Theme().colour(kind) for kind, _ in self.covers]
        pixels = seabed_pixels.paint(shape, self.covers, [(each.red(), each.green(), each.blue()) for each in colours])
        # A printer keeps the image for later, by when the array has gone.
        image = QImage(pixels.data, columns, rows, QImage.Format.Format_RGB32).copy()
        painter = canvas.painter
        painter.save()
        painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
        painter.drawImage(area, image)
        painter.fillPath(_corners(area), QBrush(canvas.theme.colour("paper")))
        painter.restore()

    def keys(self) -> Sequence[Mark]:
        return [Mark(colour=kind, label=name) for (kind, _), name in zip(self.covers, self.names, strict=False)]

    def columns(self) -> dict[str, Any]:
        names = self.names or [kind for kind, _ in self.covers]
        return {"x": np.array(names, object), "y": [share for _, share in self.covers]}


def _corners(area: QRectF) -> QPainterPath:
    """What lies outside a rounded rectangle. Covering that is far cheaper than clipping to it."""
    path = QPainterPath()
    side = 2 * _CORNER_PIXELS
    for turn, corner in enumerate((area.topRight(), area.topLeft(), area.bottomLeft(), area.bottomRight())):
        left = min(corner.x(), area.right() - side)
        top = min(corner.y(), area.bottom() - side)
        path.moveTo(corner)
        path.arcTo(QRectF(left, top, side, side), 90 * turn, 90)
        path.closeSubpath()
    return path


@dataclass(frozen=True, eq=False)
class Fish(Mark):
    """`count` fish, of which the last may be a fraction and is then faint. `swum` is their way so far, in widths."""

    count: float
    swum: float = 0.0
    shoal: int = 0
    across: tuple[float, float] = (0.0, 1.0)

    def paint(self, canvas: Canvas) -> None:
        area = _area(canvas, self.across)
        painter = canvas.painter
        count = float(np.clip(np.nan_to_num(self.count), 0, MOST_FISH))
        length = min(_FISH_PIXELS * canvas.theme.scale, area.height() / 7) * (1 + 0.4 * self.shoal)
        painter.save()
        painter.setClipRect(area)
        painter.setPen(QPen(Qt.GlobalColor.white, 0.05))
        painter.setBrush(Theme().colour(self.colour))
        base = painter.transform()
        for index, (start, depth, speed) in enumerate(_habits(self.shoal)[: int(np.ceil(count))]):
            x = area.left() - length + (start + speed * self.swum) % 1 * (area.width() + 2 * length)
            y = area.top() + depth * area.height()
            place = QTransform(np.sign(speed) * length, 0, 0, length, x, y)
            painter.setOpacity(min(1.0, count - index))
            painter.setTransform(place * base)
            painter.drawPath(_fish_outline())
        painter.restore()


@functools.cache
def _habits(shoal: int) -> list[tuple[float, float, float]]:
    """Where each fish starts across the picture, how far down it swims, and how fast to the right."""
    random = np.random.default_rng(shoal)
    return [
        (random.random(), random.uniform(0.08, 0.92), float(random.choice([-1, 1])) * random.uniform(0.6, 1.4))
        for _ in range(MOST_FISH)
    ]


@functools.cache
def _fish_outline() -> QPainterPath:
    """One unit long, facing right."""
    path = QPainterPath(QPointF(0.5, 0))
    path.cubicTo(0.4, -0.3, -0.05, -0.3, -0.28, -0.04)
    path.lineTo(-0.5, -0.2)
    path.quadTo(-0.42, 0, -0.5, 0.2)
    path.lineTo(-0.28, 0.04)
    path.cubicTo(-0.05, 0.3, 0.4, 0.3, 0.5, 0)
    return path
