"""Draws a model's flows: a box for each quantity on a ring, and a numbered arrow for each flow."""

import math
from collections import defaultdict
from collections.abc import Sequence

from PySide6.QtCore import QLineF, QPointF, QRectF, QSizeF, Qt
from PySide6.QtGui import QFont, QFontMetricsF, QPainter, QPainterPath, QPen, QPolygonF

from reefgui.models.flows import Flow
from reefgui.models.model import Model
from reefgui.ui import theme

MOST_BOXES, MOST_ARROWS = 10, 40
_SAMPLES = 80


class FlowDiagram:
    """Lengths are in lines of text, so that the diagram grows with the type."""

    def __init__(self, model: Model, flows: Sequence[Flow], font: QFont):
        self._model = model
        self._font = font
        self._metrics = QFontMetricsF(font)
        self._line = self._metrics.height()
        ends = {end for flow in flows for end in (flow.source, flow.target)}
        self.boxes = self._ring([name for name in model.series if name in ends or name in model.variables])
        bundles: dict[frozenset[str | None], list[int]] = defaultdict(list)
        for index, flow in enumerate(flows):
            bundles[frozenset((flow.source, flow.target))].append(index)
        self.arrows: list[list[QPointF]] = []
        for index, flow in enumerate(flows):
            bundle = bundles[frozenset((flow.source, flow.target))]
            self.arrows.append(self._route(flow, bundle.index(index) - (len(bundle) - 1) / 2, len(bundle)))
        extent = QPolygonF([point for arrow in self.arrows for point in arrow]).boundingRect()
        for box in self.boxes.values():
            extent |= box
        self._extent = extent.adjusted(-self._line, -self._line, self._line, self._line)

    @property
    def size(self) -> QSizeF:
        return self._extent.size()

    def _title(self, name: str) -> str:
        series = self._model.series[name]
        text = self._metrics.elidedText(series.label, Qt.TextElideMode.ElideRight, 8 * self._line)
        return text if series.symbol == series.label else f"{text}\n{series.symbol[:12]}"

    def _ring(self, names: Sequence[str]) -> dict[str, QRectF]:
        count = len(names)
        boxes = {}
        radius = self._line * (0 if count == 1 else max(6.0, 1.6 * count))
        first = math.pi * (-0.5 - 1 / count) if count > 2 else math.pi
        for index, name in enumerate(names):
            angle = first + 2 * math.pi * index / count
            width = max(map(self._metrics.horizontalAdvance, self._title(name).split("\n")))
            box = QRectF(0, 0, max(width + self._line, 5 * self._line), 3 * self._line)
            box.moveCenter(QPointF(1.6 * radius * math.cos(angle), radius * math.sin(angle)))
            boxes[name] = box
        return boxes

    def _route(self, flow: Flow, offset: float, count: int) -> list[QPointF]:
        """Points from tail to head. Flows with the same two ends fan out, `offset` counting from their middle."""
        boxes = [box for name, box in self.boxes.items() if name in (flow.source, flow.target)]
        first = boxes[0].center()
        path = QPainterPath(first)
        if len(boxes) == 2:
            chord = QLineF(first, boxes[1].center())
            sideways = chord.normalVector().unitVector()
            bulge = offset * min(3.6, 14 / count) * self._line
            path.quadTo(chord.center() + QPointF(sideways.dx(), sideways.dy()) * bulge, chord.p2())
        else:
            outwards = math.atan2(first.y(), first.x()) if len(self.boxes) > 1 else math.pi / 2
            turn = offset * min(0.75, 2.6 / count) if len(self.boxes) > 1 else offset * 2 * math.pi / count
            cos = math.cos(outwards + turn)
            sin = math.sin(outwards + turn)
            to_edge = 0.5 / max(abs(cos) / boxes[0].width(), abs(sin) / boxes[0].height())
            path.lineTo(first + QPointF(cos, sin) * (to_edge + 3.6 * self._line))
        points = [path.pointAtPercent(step / _SAMPLES) for step in range(_SAMPLES + 1)]
        points = [point for point in points if not any(box.adjusted(-2, -2, 2, 2).contains(point) for box in boxes)]
        return points if flow.source and self.boxes[flow.source] is boxes[0] else points[::-1]

    def draw(self, painter: QPainter) -> None:
        """From the painter's origin."""
        colours = theme.current()
        centred = Qt.AlignmentFlag.AlignCenter
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setFont(self._font)
        painter.translate(-self._extent.topLeft())
        painter.setPen(QPen(colours.colour("muted"), 1.5 * colours.scale))
        painter.setBrush(colours.colour("muted"))
        for points in self.arrows:
            painter.drawPolyline(points[:-1])
            painter.drawPolygon(self._head(points))
        for name, box in self.boxes.items():
            colour = theme.series_colour(self._model, name)
            painter.setPen(QPen(colours.colour(colour), 2 * colours.scale))
            painter.setBrush(colours.colour(colour, 0.15))
            painter.drawRoundedRect(box, 6, 6)
            painter.setPen(colours.colour("ink"))
            painter.drawText(box, centred, self._title(name))
        painter.setBrush(colours.colour("paper"))
        for number, points in enumerate(self.arrows, 1):
            # Short of the middle, where the arrows across a ring would all meet.
            badge = QRectF(0, 0, 1.35 * self._line, 1.35 * self._line)
            badge.moveCenter(points[round(0.4 * len(points))])
            painter.drawEllipse(badge)
            painter.drawText(badge, centred, str(number))

    def _head(self, points: Sequence[QPointF]) -> QPolygonF:
        backwards = QLineF(points[-1], points[-4]).angle()
        barbs = [QLineF.fromPolar(0.6 * self._line, backwards + side).p2() + points[-1] for side in (-20, 20)]
        return QPolygonF([points[-1], *barbs])
