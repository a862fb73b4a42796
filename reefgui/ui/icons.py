"""Lucide's icons, in any colour. Their names are listed at lucide.dev."""

import functools
import zipfile
from importlib import resources

from PySide6.QtCore import QByteArray, QRectF, Qt
from PySide6.QtGui import QIcon, QPainter, QPixmap
from PySide6.QtSvg import QSvgRenderer

# For a name that Lucide lacks, which a user's model file may give.
_FALLBACK = "zap"
# Sharp at every usual size and screen scaling.
_PIXEL_SIZES = (16, 20, 24, 32, 48, 64)


@functools.cache
def _archive() -> zipfile.ZipFile:
    return zipfile.ZipFile(resources.files("lucide").joinpath("lucide.zip").open("rb"))


@functools.lru_cache(maxsize=256)
def icon_svg(name: str, colour: str) -> bytes:
    """`colour` is "#rrggbb"."""
    try:
        drawing = _archive().read(f"{name}.svg")
    except KeyError:
        drawing = _archive().read(f"{_FALLBACK}.svg")
    return drawing.replace(b"currentColor", colour.encode())


@functools.lru_cache(maxsize=256)
def _renderer(name: str, colour: str) -> QSvgRenderer:
    return QSvgRenderer(QByteArray(icon_svg(name, colour)))


def paint_icon(painter: QPainter, name: str, colour: str, box: QRectF) -> None:
    _renderer(name, colour).render(painter, box)


@functools.lru_cache(maxsize=256)
def icon(name: str, colour: str, aspect: float = 1.0) -> QIcon:
    """An `aspect` above 1 leaves room at its right."""
    result = QIcon()
    for side in _PIXEL_SIZES:
        pixmap = QPixmap(round(aspect * side), side)
        pixmap.fill(Qt.GlobalColor.transparent)
        with QPainter(pixmap) as painter:
            paint_icon(painter, name, colour, QRectF(0, 0, side, side))
        result.addPixmap(pixmap)
    return result
