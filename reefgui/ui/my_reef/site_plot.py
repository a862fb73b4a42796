"""A plot of sites, in which the pointer names the nearest and a click opens it."""

import numpy as np
from PySide6.QtCore import Qt, Signal

from reefgui.ui.my_reef.charts import Placed
from reefgui.ui.my_reef.site_map import true_spans
from reefgui.ui.plots.figure import Figure
from reefgui.ui.plots.marks import Points, Text
from reefgui.ui.plots.plot import Plot

_REACH_PIXELS = 16


class SitePlot(Plot):
    opened = Signal(str)

    def __init__(self, title: str):
        super().__init__(title)
        self._placed = Placed([], np.zeros((0, 2)))
        self._map: Figure | None = None
        self.hovered.connect(self._point_out)
        self.picked.connect(self._open)
        self.box.sigResized.connect(self._keep_to_scale)

    def show_sites(self, figure: Figure, placed: Placed) -> None:
        """A figure without a frame is a map."""
        self._placed = placed
        self._map = None if figure.framed else figure
        self.set_overlay([])
        self.show_figure(figure)
        self.box.setMouseEnabled(True, True)
        self._keep_to_scale()

    def _keep_to_scale(self) -> None:
        if self._map and self.box.width() > 0 and self.box.height() > 0:
            x_span, y_span = true_spans(self._map.spans, self.box.width(), self.box.height())
            x_title, y_title = self._map.axis_titles
            self.set_axes(x_title, x_span, y_title, y_span, padding=0)

    def _nearest(self, x: float, y: float) -> int | None:
        if not self._placed.sites:
            return None
        pixels = (self._placed.points - (x, y)) / np.ptp(self.spans, axis=1) * (self.box.width(), self.box.height())
        distances = np.hypot(*pixels.T)
        return int(distances.argmin()) if distances.min() <= _REACH_PIXELS else None

    def _point_out(self, at: tuple[float, float] | None) -> None:
        index = self._nearest(*at) if at else None
        self.graphics.setCursor(Qt.CursorShape.ArrowCursor if index is None else Qt.CursorShape.PointingHandCursor)
        if index is None:
            self.set_overlay([])
            return
        x, y = self._placed.points[index]
        name = Text(x, y, self._placed.sites[index].title, (0.5, 1.4), backed=True, bold=True)
        self.set_overlay([Points(x, y, size=11), name])

    def _open(self, x: float, y: float) -> None:
        index = self._nearest(x, y)
        if index is not None:
            self.opened.emit(self._placed.sites[index].site)
