"""What a plot can show. Colours are names from the theme; a mark with a `label` is in the legend."""

import math
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, replace
from typing import Any

import numpy as np
import pyqtgraph as pg
from numpy.typing import ArrayLike
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt

from reefgui.ui.plots.canvas import Canvas, label_font, polygon

# A larger marker would reach into the legend's next line.
_LARGEST_KEY = 12


@dataclass(frozen=True, eq=False)
class Mark:
    """Marks hold no Qt objects, so a background job may build them."""

    _: KW_ONLY
    colour: str = "ink"
    label: str = ""
    # What exported data call it, if not by its label.
    name: str = ""
    opacity: float = 1.0
    # False if the screen names it in some other way, so that only a printed figure lists it in the legend.
    keyed: bool = True
    # It shows where the sliders stand, which a figure for a paper may leave out.
    current: bool = False

    def paint(self, canvas: Canvas) -> None:
        raise NotImplementedError

    def paint_key(self, canvas: Canvas, box: QRectF) -> None:
        """Its sample in the legend."""
        canvas.painter.fillRect(box.adjusted(3, 0, -3, 0), canvas.theme.colour(self.colour, self.opacity))

    def keys(self) -> Sequence["Mark"]:
        """Its entries in the legend."""
        return [self] if self.label else []

    def columns(self) -> dict[str, Any]:
        """Its data as columns of one length; "x" and "y" are along the axes. Empty for decoration."""
        return {}


@dataclass(frozen=True, eq=False)
class Line(Mark):
    """NaN breaks it. `style` is "solid", "dash", "dot" or "dashdot"."""

    x: ArrayLike
    y: ArrayLike
    style: str = "solid"
    width: float = 2.0

    def paint(self, canvas: Canvas) -> None:
        canvas.polyline(*canvas.pixels(self.x, self.y), canvas.pen(self.colour, self.width, self.style, self.opacity))

    def paint_key(self, canvas: Canvas, box: QRectF) -> None:
        canvas.painter.setPen(canvas.pen(self.colour, self.width, self.style, self.opacity))
        canvas.painter.drawLine(QLineF(box.left(), box.center().y(), box.right(), box.center().y()))

    def columns(self) -> dict[str, Any]:
        return {"x": self.x, "y": self.y}


@dataclass(frozen=True, eq=False)
class Rule(Mark):
    """A line right across the plot, at an x or at a y."""

    x: float | None = None
    y: float | None = None
    style: str = "dash"
    width: float = 1.0

    def _line(self, x: ArrayLike, y: ArrayLike) -> Line:
        return Line(x, y, self.style, self.width, colour=self.colour, opacity=self.opacity)

    def paint(self, canvas: Canvas) -> None:
        x, y = (span if at is None else (at, at) for at, span in ((self.x, canvas.x_span), (self.y, canvas.y_span)))
        self._line(x, y).paint(canvas)

    def paint_key(self, canvas: Canvas, box: QRectF) -> None:
        self._line((), ()).paint_key(canvas, box)


@dataclass(frozen=True, eq=False)
class Points(Mark):
    x: ArrayLike
    y: ArrayLike
    shape: str = "circle"
    size: float = 10.0
    filled: bool = True

    def paint(self, canvas: Canvas) -> None:
        if isinstance(self.x, float) and isinstance(self.y, float):
            at = canvas.point(self.x, self.y)
            self._stamp(canvas, [at.x()], [at.y()])
        else:
            self._stamp(canvas, *map(np.atleast_1d, canvas.pixels(self.x, self.y)))

    def paint_key(self, canvas: Canvas, box: QRectF) -> None:
        key = replace(self, size=min(self.size, _LARGEST_KEY))
        key._stamp(canvas, np.array([box.center().x()]), np.array([box.center().y()]))

    def _stamp(self, canvas: Canvas, across: Any, down: Any) -> None:
        painter = canvas.painter
        path = canvas.marker(self.shape, self.size)
        painter.setBrush(canvas.theme.colour(self.colour if self.filled else "paper", self.opacity))
        if not self.filled:
            painter.setPen(canvas.pen(self.colour, 1.8, opacity=self.opacity))
        else:
            painter.setPen(canvas.pen("paper") if self.size >= 7 else Qt.PenStyle.NoPen)
        for x, y in zip(across, down, strict=True):
            if math.isnan(x + y):
                continue
            painter.drawPath(path.translated(x, y))
            if len(across) == 1:
                canvas.keep_clear(x, y, self.size)

    def columns(self) -> dict[str, Any]:
        return {"x": np.atleast_1d(self.x), "y": np.atleast_1d(self.y)}


@dataclass(frozen=True, eq=False)
class Area(Mark):
    """A filled polygon."""

    x: ArrayLike
    y: ArrayLike

    def paint(self, canvas: Canvas) -> None:
        across, down = canvas.pixels(self.x, self.y)
        finite = np.isfinite(across + down)
        canvas.painter.setPen(Qt.PenStyle.NoPen)
        canvas.painter.setBrush(canvas.theme.colour(self.colour, self.opacity))
        canvas.painter.drawPolygon(polygon(across[finite], down[finite]))


@dataclass(frozen=True, eq=False)
class Band(Mark):
    """The area between two curves."""

    x: ArrayLike
    low: ArrayLike
    high: ArrayLike

    def paint(self, canvas: Canvas) -> None:
        x = np.append(self.x, np.flip(self.x))
        y = np.append(self.low, np.flip(self.high))
        Area(x, y, colour=self.colour, opacity=self.opacity).paint(canvas)

    def columns(self) -> dict[str, Any]:
        return {"x": self.x, "low": self.low, "high": self.high}


@dataclass(frozen=True, eq=False)
class Bars(Mark):
    """Bars from zero: upright at each x, or lying at each y. `thickness` is in data units."""

    x: ArrayLike
    y: ArrayLike
    thickness: float = 0.7
    lying: bool = False

    def paint(self, canvas: Canvas) -> None:
        half = self.thickness / 2
        colour = canvas.theme.colour(self.colour, self.opacity)
        for x, y in zip(np.atleast_1d(self.x), np.atleast_1d(self.y), strict=True):
            corners = ((0, y - half), (x, y + half)) if self.lying else ((x - half, 0), (x + half, y))
            if np.isfinite(x + y):
                canvas.painter.fillRect(
                    QRectF(canvas.point(*corners[0]), canvas.point(*corners[1])).normalized(), colour
                )

    def columns(self) -> dict[str, Any]:
        return {"x": np.atleast_1d(self.x), "y": np.atleast_1d(self.y)}


@dataclass(frozen=True, eq=False)
class Arrows(Mark):
    """Directions only: all are `length` pixels long."""

    x: ArrayLike
    y: ArrayLike
    dx: ArrayLike
    dy: ArrayLike
    length: float = 13.0

    def paint(self, canvas: Canvas) -> None:
        across, down = canvas.pixels(self.x, self.y)
        right = np.asarray(self.dx) * canvas.area.width() / np.diff(canvas.x_span)
        up = np.asarray(self.dy) * canvas.area.height() / np.diff(canvas.y_span)
        with np.errstate(all="ignore"):
            self._draw(canvas, across + 1j * down, (right - 1j * up) / np.hypot(right, up))

    def paint_key(self, canvas: Canvas, box: QRectF) -> None:
        self._draw(canvas, np.array([complex(box.center().x(), box.center().y())]), np.ones(1))

    def _draw(self, canvas: Canvas, centres: np.ndarray, directions: np.ndarray) -> None:
        outline = self.length * np.array([-0.5, 0.5, 0.5, 0.2 + 0.2j, 0.5, 0.2 - 0.2j])
        points = (centres[:, None] + directions[:, None] * outline)[np.isfinite(centres + directions)].ravel()
        canvas.painter.setPen(canvas.pen(self.colour, opacity=self.opacity))
        canvas.painter.setBrush(Qt.BrushStyle.NoBrush)
        canvas.painter.drawPath(pg.arrayToQPath(points.real, points.imag, connect="pairs"))


@dataclass(frozen=True, eq=False)
class Text(Mark):
    """`anchor` is the point of the text's box that sits at (x, y): (0, 0) its top left, (1, 1) its bottom right."""

    x: float
    y: float
    text: str
    anchor: tuple[float, float] = (0.5, 0.5)
    backed: bool = False
    bold: bool = False

    def paint(self, canvas: Canvas) -> None:
        at: QPointF = canvas.point(self.x, self.y)
        if canvas.area.adjusted(-1, -1, 1, 1).contains(at):
            usual = canvas.painter.font()
            if self.bold:
                canvas.painter.setFont(label_font(usual))
            canvas.label(self.text, at, self.anchor, self.colour, self.backed)
            canvas.painter.setFont(usual)
