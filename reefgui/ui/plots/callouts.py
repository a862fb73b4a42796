"""Markers and labels that give way to each other and to curves, with a thin line back to where they belong."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QFontMetricsF

from reefgui.base.arrays import Floats
from reefgui.ui.plots.canvas import Canvas, label_font
from reefgui.ui.plots.marks import Line, Mark, Points, Text

# In pixels: the side of a cell of the plan of what is taken, and the farthest that anything is moved.
_CELL, _REACH = 3, 75
# Of a cloud of markers, words keep off only the first so many.
_MOST_MARKERS = 100
_SHIFTS = (
    _CELL * np.mgrid[-_REACH // _CELL : _REACH // _CELL + 1, -_REACH // _CELL : _REACH // _CELL + 1].reshape(2, -1).T
)
# Nearest first, and above before below.
_SHIFTS = _SHIFTS[np.argsort(np.hypot(*_SHIFTS.T) + 0.1 * _SHIFTS[:, 1], kind="stable")]


@dataclass(frozen=True, eq=False)
class Pin(Points):
    """A single marker, with a `text` beside it. It is painted by the `Callouts` that holds it."""

    text: str = ""

    def paint(self, canvas: Canvas) -> None:
        pass


@dataclass(frozen=True, eq=False)
class Caption(Text):
    """Words near a point, painted by the `Callouts` that holds them. They are left out if there is no room."""

    def paint(self, canvas: Canvas) -> None:
        pass


def _box_of(text: Text, canvas: Canvas) -> QRectF:
    font = canvas.painter.font()
    metrics = QFontMetricsF(label_font(font) if text.bold else font)
    return metrics.boundingRect(QRectF(0, 0, 4000, 4000), Qt.AlignmentFlag.AlignCenter, text.text)


class _Plan:
    """Which cells of the plot are taken."""

    def __init__(self, area: QRectF):
        self._origin = np.array([area.left(), area.top()])
        self._taken = np.zeros((int(area.width() / _CELL) + 1, int(area.height() / _CELL) + 1), bool)

    def _cells(self, pixels: Floats) -> np.ndarray:
        return np.floor((pixels - self._origin) / _CELL).astype(int)

    def take_line(self, across: Floats, down: Floats) -> None:
        points = np.column_stack([across, down])
        steps = np.diff(points, axis=0)
        counts = np.ceil(np.nan_to_num(abs(steps).max(axis=1, initial=0.0)).clip(0, 3000) / 2).astype(int)
        which = np.repeat(np.arange(len(steps)), counts)
        shares = (np.arange(len(which)) - np.repeat(counts.cumsum() - counts, counts)) / counts[which]
        cells = self._cells(points[which] + shares[:, None] * steps[which])
        self._taken[tuple(cells[((cells >= 0) & (cells < self._taken.shape)).all(axis=1)].T)] = True

    def take_box(self, centre: Floats, size: Floats) -> None:
        (left, top), (right, bottom) = (self._cells(centre + way * size / 2).clip(0) for way in (-1, 1))
        self._taken[left : right + 1, top : bottom + 1] = True

    def room_near(self, point: Floats, size: Floats) -> Floats | None:
        """The nearest centre of a free box inside the plot."""
        sums = np.pad(self._taken.cumsum(axis=0).cumsum(axis=1), ((1, 0), (1, 0)))
        low = self._cells(point + _SHIFTS - size / 2)
        high = self._cells(point + _SHIFTS + size / 2) + 1
        inside = np.flatnonzero(((low >= 0) & (high <= self._taken.shape)).all(axis=1))
        (left, top) = low[inside].T
        (right, bottom) = high[inside].T
        free = inside[sums[right, bottom] - sums[left, bottom] - sums[right, top] + sums[left, top] == 0]
        return point + _SHIFTS[free[0]] if len(free) else None


@dataclass(frozen=True, eq=False)
class Callouts(Mark):
    """Earlier `pins` and `captions` get the first choice of places. All keep off `lines`, `texts` and `markers`.

    It makes room for all, but paints only those that are `current` if it is itself, and otherwise only the rest.
    """

    lines: Sequence[Line]
    pins: Sequence[Pin]
    captions: Sequence[Caption]
    texts: Sequence[Text] = ()
    markers: Sequence[Points] = ()
    # The last layout, since a plot is painted again whenever the pointer moves.
    _laid_out: dict[object, list[tuple[Pin | Caption, Floats, Floats, Floats]]] = field(default_factory=dict)

    def paint(self, canvas: Canvas) -> None:
        painter = canvas.painter
        key = (canvas.area.getRect(), *canvas.x_span, *canvas.y_span, painter.font().toString(), canvas.theme.scale)
        if (placed := self._laid_out.get(key)) is None:
            placed = self._lay_out(canvas)
            self._laid_out.clear()
            self._laid_out[key] = placed
        placed = [each for each in placed if each[0].current == self.current]
        usual = painter.font()
        painter.setPen(canvas.pen("muted", 0.8))
        for mark, home, centre, size in placed:
            edge = np.clip(home, centre - size / 2, centre + size / 2)
            if np.hypot(*(edge - home)) > (0 if isinstance(mark, Pin) else 10 * canvas.theme.scale):
                painter.drawLine(QLineF(*home, *edge))
        for mark, _, centre, size in placed[::-1]:
            if isinstance(mark, Pin):
                mark._stamp(canvas, centre[:1], centre[1:])
            else:
                box = QRectF(QPointF(*(centre - size / 2)), QPointF(*(centre + size / 2)))
                painter.setPen(canvas.theme.colour(mark.colour))
                painter.setFont(label_font(usual) if mark.bold else usual)
                painter.drawText(box, Qt.AlignmentFlag.AlignCenter, mark.text)
        painter.setFont(usual)

    def _lay_out(self, canvas: Canvas) -> list[tuple[Pin | Caption, Floats, Floats, Floats]]:
        """Each mark with the pixel that it belongs to, and the centre and size of its box."""
        plan = _Plan(canvas.area)
        metrics = QFontMetricsF(canvas.painter.font())
        for line in self.lines:
            plan.take_line(*canvas.pixels(line.x, line.y))
        for marker in self.markers:
            centres = np.column_stack(canvas.pixels(marker.x, marker.y))[:_MOST_MARKERS]
            for centre in centres[np.isfinite(centres).all(axis=1)]:
                plan.take_box(centre, np.full(2, 1.4 * marker.size))
        for text in self.texts:
            box = _box_of(text, canvas)
            size = np.array([box.width(), box.height()])
            plan.take_box(np.array(canvas.pixels(text.x, text.y)) + (0.5 - np.array(text.anchor)) * size, size)
        placed: list[tuple[Pin, Floats, Floats, Floats]] = []
        crowded = []
        words = []
        in_view = canvas.area.adjusted(-1, -1, 1, 1)
        for caption in self.captions:
            if in_view.contains(QPointF(*(home := np.array(canvas.pixels(caption.x, caption.y))))):
                words.append((caption, home))
        for pin in self.pins:
            if not in_view.contains(QPointF(*(home := np.array(canvas.pixels(pin.x, pin.y))))):
                continue
            size = np.full(2, (pin.size + 2) * canvas.theme.scale)
            if any((abs(home - centre) < 0.45 * (size + other)).all() for _, _, centre, other in placed):
                crowded.append((pin, home, size))
            else:
                placed.append((pin, home, home, size))
                plan.take_box(home, size)
        for pin, home, size in crowded:
            centre = plan.room_near(home, size + 4)
            placed.append((pin, home, home if centre is None else centre, size))
            plan.take_box(placed[-1][2], size)
            plan.take_line(*np.column_stack([home, placed[-1][2]]))
        numbers = [
            (Caption(0, 0, pin.text, colour="ink" if pin.filled else "muted"), centre)
            for pin, _, centre, _ in placed
            if pin.text
        ]
        everything: list[tuple[Pin | Caption, Floats, Floats, Floats]] = [*placed]
        for caption, home in [*numbers, *words]:
            box = _box_of(caption, canvas)
            size = np.array([box.width() + 4, box.height() + (0.1 if caption.bold else -0.2) * metrics.height()])
            # Words wider than the reach can clear an upright line only from its side.
            aside = np.array([size[0] / 2, 0.0])
            rooms = (plan.room_near(point, size) for point in (home, home + aside, home - aside))
            centre = next((room for room in rooms if room is not None), None)
            if centre is not None:
                everything.append((caption, home, centre, np.array([size[0], box.height()])))
                plan.take_box(centre, size)
        return everything
