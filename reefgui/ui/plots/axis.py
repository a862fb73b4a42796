"""An axis with round numbers or per cents, and a title that fits along it."""

import html
from collections.abc import Sequence
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtGui import QFontMetricsF

from reefgui.base.valued import Valued
from reefgui.ui.guard import called_by_qt
from reefgui.ui.plots.ticks import Ticks, round_ticks
from reefgui.ui.text import ShareTitle, YearTitle, shown_title

# The least distance between ticks, in heights of the type.
_LINES_APART = {"left": 2.3, "bottom": 3.4}


class Axis(pg.AxisItem):
    _title = ""
    _colour = ""
    _names: Ticks | None = None

    def __init__(self, side: str):
        super().__init__(side)
        self.enableAutoSIPrefix(False)
        self.setStyle(maxTickLevel=0, maxTextLevel=0, tickLength=3)
        # It overlaps the marks by a pixel or two, and would otherwise be painted with every frame of theirs.
        self.setCacheMode(self.CacheMode.DeviceCoordinateCache)
        self._texts: dict[float, str] = {}

    def _round_ticks(self, low: float, high: float, pixels: float) -> Ticks:
        if not high > low:
            return []
        apart = _LINES_APART[self.orientation] * QFontMetricsF(self.label.font()).height()
        most = max(3, min(8, int(pixels / apart)))
        per_cent = isinstance(self._title, ShareTitle)
        return round_ticks((low, high), most, per_cent=per_cent, whole=isinstance(self._title, YearTitle))

    def tickValues(self, low: float, high: float, pixels: float) -> list[tuple[float, list[float]]]:
        self._texts = dict(self._round_ticks(low, high, pixels))
        return [(1.0, list(self._texts))]

    def tickStrings(self, values: Sequence[float], scale: float, spacing: float) -> list[str]:
        return [self._texts.get(value, "") for value in values]

    def set_names(self, names: Ticks | None) -> None:
        """Names in place of numbers."""
        if names != self._names:
            self._names = names
            self.setTicks(None if names is None else [list(names), []])

    def grid_values(self) -> list[float]:
        """Where a faint line crosses the plot. Names that are no numbers get none."""
        if self._names is not None:
            return [value for value, name in self._names if isinstance(name, Valued)]
        low, high = self.range
        return [value for value, _ in self._round_ticks(low, high, self.height())]

    def set_title(self, title: str, colour: str) -> None:
        self._title = title
        self._colour = colour
        self.setLabel(self._fitting_title(), color=colour)
        # pyqtgraph centres the title only when the axis changes its size.
        self.resizeEvent()

    def _fitting_title(self) -> str:
        """The unit goes first, and then the end."""
        metrics = QFontMetricsF(self.label.font())
        room = metrics.height() + (self.height() if self.orientation == "left" else self.width())
        title = shown_title(self._title)
        if metrics.horizontalAdvance(title) > room and title.endswith(")"):
            title = title.rpartition(" (")[0] or title
        return html.escape(metrics.elidedText(title, Qt.TextElideMode.ElideRight, max(room, 3 * metrics.height())))

    @called_by_qt
    def resizeEvent(self, event: Any = None) -> None:
        if self._title and (title := self._fitting_title()) != self.labelText:
            self.setLabel(title, color=self._colour)
        super().resizeEvent(event)
