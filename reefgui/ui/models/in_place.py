"""Names a plot's marks where they lie, so that the screen needs no legend."""

import textwrap
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np

from reefgui.base.arrays import Floats
from reefgui.ui.plots.callouts import Callouts, Caption, Pin
from reefgui.ui.plots.canvas import Canvas, Span
from reefgui.ui.plots.line_labels import line_labels
from reefgui.ui.plots.marks import Band, Line, Mark, Points, Rule, Text
from reefgui.ui.plots.plot import Plot

MOST_KEYS = 5
_LETTERS_A_LINE = 22
# A flat line often lies on another, so a name prefers a piece that climbs.
_WEIGHT_OF_HEIGHT = 3.0
# Many lines run along zero.
_WEIGHT_OF_ZERO = 0.01
# Off the middle, where curves that mirror each other cross.
_ALONG_A_LINE = 0.62
# Where along a rule its name stands, as a share of the plot.
_ALONG_A_RULE = 0.96


@dataclass(frozen=True, eq=False)
class Key(Mark):
    """An entry of the legend for something that another mark draws."""

    def paint(self, canvas: Canvas) -> None:
        pass


def show_named(plot: Plot, marks: Sequence[Mark], spans: tuple[Span, Span]) -> None:
    """Lines that reach the right edge are left for the plot to name there."""
    at_the_edge = {each.text for each in line_labels([mark for mark in marks if mark.keyed], spans[0])}
    plot.set_marks(named_in_place(marks, spans, leave=at_the_edge))


def named_in_place(marks: Sequence[Mark], spans: tuple[Span, Span], leave: Collection[str] = ()) -> list[Mark]:
    """`marks`, with one caption for each label that would be in the legend, but for those to `leave`.

    Pins and captions among them are laid out too. A printed figure keeps its legend.
    """
    best: dict[str, tuple[float, Caption]] = {}
    for mark in marks:
        if not mark.label or not mark.keyed or mark.label in leave:
            continue
        found = _place_for_name(mark, spans)
        if found and found[0] > best.get(mark.label, (-1.0,))[0]:
            size, x, y = found
            text = _wrapped(mark.label)
            best[mark.label] = (
                size,
                Caption(x, y, text, colour=mark.colour, bold=_stands_out(mark), current=mark.current),
            )
    shown = [replace(mark, keyed=False) if mark.label in best else mark for mark in marks]
    names = sorted((caption for _, caption in best.values()), key=lambda caption: not caption.bold)
    callouts = Callouts(
        [_as_line(mark, spans) for mark in marks if isinstance(mark, Line | Rule)],
        [mark for mark in marks if isinstance(mark, Pin)],
        [*names, *(mark for mark in marks if isinstance(mark, Caption))],
        [mark for mark in marks if isinstance(mark, Text) and not isinstance(mark, Caption)],
        [mark for mark in marks if isinstance(mark, Points) and not isinstance(mark, Pin)],
    )
    return [*shown, *names, callouts, replace(callouts, current=True)]


def _wrapped(label: str) -> str:
    """Never broken at an equals sign."""
    return textwrap.fill(label.replace(" = ", "\0"), _LETTERS_A_LINE, break_long_words=False).replace("\0", " = ")


def _stands_out(mark: Mark) -> bool:
    return mark.colour not in ("muted", "ink")


def _as_line(mark: Line | Rule, spans: tuple[Span, Span]) -> Line:
    if isinstance(mark, Line):
        return mark
    x = spans[0] if mark.x is None else (mark.x, mark.x)
    y = spans[1] if mark.y is None else (mark.y, mark.y)
    return Line(x, y)


def _place_for_name(mark: Mark, spans: tuple[Span, Span]) -> tuple[float, float, float] | None:
    """How much of the mark is in view, and the x and y of its name. None if it has no such place."""
    (left, right), (bottom, top) = spans
    match mark:
        case Rule():
            x = left + _ALONG_A_RULE * (right - left) if mark.x is None else mark.x
            y = bottom + _ALONG_A_RULE * (top - bottom) if mark.y is None else mark.y
            return 0.0, x, y
        case Line():
            return _on_longest_piece(np.asarray(mark.x, float), np.asarray(mark.y, float), spans)
        case Band():
            return _on_longest_piece(np.asarray(mark.x, float), np.asarray(mark.high, float), spans)
        case Points():
            across, up = np.atleast_1d(mark.x, mark.y)
            known = np.flatnonzero(np.isfinite(across + up))
            if len(known):
                middle = known[len(known) // 2]
                return 0.0, float(across[middle]), float(up[middle])
    return None


def _on_longest_piece(x: Floats, y: Floats, spans: tuple[Span, Span]) -> tuple[float, float, float] | None:
    (left, right), (bottom, top) = spans
    in_view = (left <= x) & (x <= right) & (bottom <= y) & (y <= top)
    pieces = np.flatnonzero(np.diff(in_view, prepend=False, append=False)).reshape(-1, 2)
    places = []
    for first, end in pieces:
        across = x[first:end]
        up = y[first:end]
        steps = np.hypot(np.diff(across) / (right - left or 1), _WEIGHT_OF_HEIGHT * np.diff(up) / (top - bottom or 1))
        along = np.append(0.0, steps.cumsum())
        place = _ALONG_A_LINE * along[-1]
        size = float(along[-1]) * (1.0 if up.any() else _WEIGHT_OF_ZERO)
        places.append((size, float(np.interp(place, along, across)), float(np.interp(place, along, up))))
    return max(places, default=None)
