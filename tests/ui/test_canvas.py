import numpy as np
import pytest
from PySide6.QtCore import QRectF
from scipy.spatial import KDTree

from reefgui.ui.plots.canvas import Canvas
from reefgui.ui.theme import Theme


class Recorder:
    """Stands in for a QPainter, and keeps each piece with the offset of its dashes."""

    def __init__(self):
        self.pieces, self.offsets = [], []

    def setPen(self, pen):
        self.offset = pen.dashOffset() * pen.widthF()

    def drawPolyline(self, polygon):
        self.pieces.append(np.array([point.toTuple() for point in polygon]))
        self.offsets.append(self.offset)


def drawn(points, *, fine=False, style="solid"):
    canvas = Canvas(Recorder(), QRectF(0, 0, 600, 400), (0, 1), (0, 1), Theme(), fine)
    canvas.polyline(*np.array(points, float).T, canvas.pen("ink", 2, style))
    return canvas.painter


def along(piece):
    """Points on the piece, a twentieth of a pixel apart at most."""
    travelled = np.append(0, np.hypot(*np.diff(piece, axis=0).T).cumsum())
    places = np.union1d(travelled, np.arange(0, travelled[-1], 0.05))
    return np.column_stack([np.interp(places, travelled, each) for each in piece.T])


@pytest.mark.parametrize(("fine", "pixels"), [(False, 3.0), (True, 0.4)])
@pytest.mark.parametrize("seed", range(4))
def test_a_thinned_line_passes_close_to_every_point(seed, fine, pixels):
    generator, x = np.random.default_rng(seed), np.linspace(0, 600, 3000)
    y = 200 + 80 * np.sin(x / generator.uniform(20, 200)) + (seed % 2) * generator.normal(size=len(x)).cumsum()
    y[generator.integers(len(x), size=5)] += 40
    points = np.column_stack([x, y])
    pieces = drawn(points, fine=fine).pieces
    assert KDTree(np.vstack(list(map(along, pieces)))).query(points)[0].max() < pixels
    assert [*pieces[0][0], *pieces[-1][-1]] == [*points[0], *points[-1]]


def test_a_straight_line_needs_few_points_but_keeps_its_turning_point():
    x = np.append(np.arange(0, 500, 5), np.arange(490, 200, -5))
    points = np.vstack(drawn(np.column_stack([x, x / 2])).pieces)
    assert len(points) < len(x) / 4
    assert points[:, 0].max() == 495


@pytest.mark.parametrize("gap", range(100, 109))
def test_a_line_is_never_joined_across_a_gap(gap):
    points = np.column_stack([np.arange(200) * 3.0, np.full(200, 50.0)])
    points[gap, 1] = np.nan
    ends = [(piece[0, 0], piece[-1, 0]) for piece in drawn(points).pieces]
    assert ends == [(0, 3 * (gap - 1)), (3 * (gap + 1), 597)]


def test_dashes_run_on_from_piece_to_piece():
    angles = np.linspace(0, 20, 400)
    painter = drawn(np.column_stack([200 * np.cos(angles), 200 * np.sin(angles)]), style="dash")
    lengths = [np.hypot(*np.diff(piece, axis=0).T).sum() for piece in painter.pieces]
    assert len(lengths) > 2
    assert painter.offsets == pytest.approx(np.cumsum([0, *lengths[:-1]]))
