"""Marks that colour a grid of cells. Arrays are [y, x], at evenly spaced cell centres."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QImage

from reefgui.base.arrays import Floats, Ints
from reefgui.reports.amounts import rounded
from reefgui.ui.plots.canvas import Canvas
from reefgui.ui.plots.marks import Mark

_PRINTED_PIXELS = 1200


@dataclass(frozen=True, eq=False)
class Grid(Mark):
    x: Floats
    y: Floats

    def paint_pixels(self, canvas: Canvas, argb: np.ndarray) -> None:
        """Stretch an array [y, x] of 0xAARRGGBB over the grid."""
        if canvas.fine:
            # Viewers of PDF and SVG blur a small image as they enlarge it.
            for axis in (0, 1):
                argb = argb.repeat(max(1, _PRINTED_PIXELS // argb.shape[axis]), axis)
        data = np.ascontiguousarray(argb[::-1], np.uint32)
        image = QImage(data.data, data.shape[1], data.shape[0], QImage.Format.Format_ARGB32)
        image = image.convertToFormat(QImage.Format.Format_ARGB32_Premultiplied)
        dx, dy = ((v[1] - v[0]) / 2 if len(v) > 1 else 0.5 for v in (self.x, self.y))
        corners = canvas.point(self.x[0] - dx, self.y[-1] + dy), canvas.point(self.x[-1] + dx, self.y[0] - dy)
        canvas.painter.drawImage(QRectF(*corners), image)

    def columns_with(self, name: str, values: np.ndarray) -> dict[str, Any]:
        x, y = np.meshgrid(self.x, self.y)
        return {"x": x.ravel(), "y": y.ravel(), name: values.ravel()}


@dataclass(frozen=True, eq=False)
class Regions(Grid):
    """Cells that each hold an index into `kinds`, plain Marks that give colour and label. −1 is left blank."""

    cells: Ints
    kinds: Sequence[Mark]

    def paint(self, canvas: Canvas) -> None:
        colours = [canvas.theme.colour(kind.colour, kind.opacity).rgba() for kind in self.kinds]
        self.paint_pixels(canvas, np.array([*colours, 0], np.uint32).take(self.cells))

    def keys(self) -> Sequence[Mark]:
        return [kind for index, kind in enumerate(self.kinds) if kind.label and (self.cells == index).any()]

    def columns(self) -> dict[str, Any]:
        return self.columns_with("region", np.array([*(kind.label for kind in self.kinds), ""], object)[self.cells])


@dataclass(frozen=True, eq=False)
class Heat(Grid):
    """Values from `low` to `high` along a ramp of colours; NaN is left blank. Its key is five steps of the ramp."""

    values: Floats
    low: float
    high: float
    ramp: tuple[str, ...] = ("ramp 1", "ramp 2", "ramp 3", "ramp 4", "ramp 5")

    def _argb(self, canvas: Canvas, shares: np.ndarray) -> np.ndarray:
        stops = np.array([canvas.theme.colour(name).getRgb()[:3] for name in self.ramp])  # type: ignore[index]
        places = np.linspace(0, 1, len(stops))
        red, green, blue = (np.interp(np.nan_to_num(shares), places, part).astype(np.uint32) for part in stops.T)
        return np.where(np.isnan(shares), 0, round(255 * self.opacity) << 24 | red << 16 | green << 8 | blue)

    def paint(self, canvas: Canvas) -> None:
        self.paint_pixels(canvas, self._argb(canvas, (self.values - self.low) / ((self.high - self.low) or 1.0)))

    def keys(self) -> Sequence[Mark]:
        values = np.linspace(self.low, self.high, 5).tolist()
        choices = ([str(rounded(value, digits)) for value in values] for digits in (2, 3, 4, 6))
        texts: list[str] = next((texts for texts in choices if len(set(texts)) == 5), list(map(rounded, values)))
        texts[-1] += f"   {self.label}"
        return [_RampKey(self, index / 4, label=text) for index, text in enumerate(texts)]

    def columns(self) -> dict[str, Any]:
        return self.columns_with("value", self.values)


@dataclass(frozen=True, eq=False)
class _RampKey(Mark):
    heat: Heat
    share: float

    def paint_key(self, canvas: Canvas, box: QRectF) -> None:
        colour = f"#{int(self.heat._argb(canvas, np.array(self.share))) & 0xFFFFFF:06x}"
        Mark(colour=colour, opacity=self.heat.opacity).paint_key(canvas, box)
        # A step of the ramp may be as pale as the paper.
        canvas.painter.setPen(canvas.pen("faint", 0.6))
        canvas.painter.setBrush(Qt.BrushStyle.NoBrush)
        canvas.painter.drawRect(box.adjusted(3, 0, -3, 0))


def roomiest_cell(inside: np.ndarray, aspect: float = 3.0) -> tuple[int, int, float]:
    """The (j, i) with most room around it in a mask, for a label `aspect` times as wide as high.

    Also gives the half-height of that room as a share of the grid.
    """
    rows, columns = inside.shape
    sums = np.pad(inside.cumsum(0).cumsum(1), ((1, 0), (1, 0)))
    best = np.argwhere(inside)
    low = 0
    high = rows // 2
    while low < high:
        half = (low + high + 1) // 2
        tall = 2 * half + 1
        wide = 2 * round(half * aspect * columns / rows) + 1
        full = best[:0]
        if tall <= rows and wide <= columns:
            boxes = sums[tall:, wide:] - sums[:-tall, wide:] - sums[tall:, :-wide] + sums[:-tall, :-wide]
            full = np.argwhere(boxes == tall * wide) + np.array([tall // 2, wide // 2])
        best, low, high = (full, half, high) if len(full) else (best, low, half - 1)
    j, i = best[np.abs(best - best.mean(axis=0)).sum(axis=1).argmin()]
    return int(j), int(i), low / rows
