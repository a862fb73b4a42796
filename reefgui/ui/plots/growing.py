"""Lines that grow at one end. Their older part goes among a plot's still marks, so a frame paints only the newest."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from reefgui.ui.plots.canvas import Canvas
from reefgui.ui.plots.marks import Line


@dataclass(frozen=True, eq=False)
class Tail(Line):
    """It has the whole line's data, and paints it from the point `first` on."""

    first: int = 0

    def paint(self, canvas: Canvas) -> None:
        _part(Line, self, slice(self.first, None)).paint(canvas)

    def head(self) -> Line:
        """The rest of the line."""
        return _part(_Head, self, slice(self.first + 1))


@dataclass(frozen=True, eq=False)
class _Head(Line):
    def columns(self) -> dict[str, Any]:
        return {}


def _part(kind: type[Line], tail: Tail, points: slice) -> Line:
    look = {name: getattr(tail, name) for name in ("style", "width", "colour", "opacity")}
    return kind(np.asarray(tail.x)[points], np.asarray(tail.y)[points], **look)
