"""Pages to draw on, as PNG, SVG or PDF. All lengths are in pixels of 1/96 inch, whatever the screen."""

import re
from collections.abc import Callable

from PySide6.QtCore import QBuffer, QIODevice, QMarginsF, QRectF, QSize, QSizeF, Qt
from PySide6.QtGui import QFont, QGuiApplication, QImage, QPageSize, QPainter, QPdfWriter
from PySide6.QtSvg import QSvgGenerator

from reefgui.ui.theme import usual_font
from reefgui.version import __version__

Drawing = Callable[[QPainter], None]
PIXELS_PER_INCH = 96
PNG_DOTS_PER_INCH = 300
# The list of the characters that a font's glyphs stand for.
_CHARACTER_MAP = re.compile(rb"(?<=<[0-9A-F]{4}> <[0-9A-F]{4}> )\[[<>0-9A-F \n]+\]")
# A tab for a space, and modifier letters for closing quotation marks.
_SHARING_A_GLYPH = {b"<0009>": b"<0020>", b"<02EE>": b"<201D>", b"<02BC>": b"<2019>"}
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def _screen_dpi() -> int:
    """Text is measured for the screen, so every page must claim the screen's resolution."""
    return round(QGuiApplication.primaryScreen().logicalDotsPerInchY())


def print_font(points: float, *, bold: bool = False) -> QFont:
    font = QFont(usual_font())
    font.setPointSizeF(points * PIXELS_PER_INCH / _screen_dpi())
    font.setWeight(QFont.Weight.DemiBold if bold else QFont.Weight.Normal)
    # Hinted widths would not scale with the page.
    font.setHintingPreference(QFont.HintingPreference.PreferNoHinting)
    font.setStyleStrategy(QFont.StyleStrategy.NoSubpixelAntialias)
    return font


def as_image(draw: Drawing, size: QSize) -> QImage:
    scale = PNG_DOTS_PER_INCH / PIXELS_PER_INCH
    image = QImage(size * scale, QImage.Format.Format_RGB32)
    image.fill(Qt.GlobalColor.white)
    with QPainter(image) as painter:
        painter.scale(scale, scale)
        draw(painter)
    image.setDotsPerMeterX(round(PNG_DOTS_PER_INCH / 0.0254))
    image.setDotsPerMeterY(image.dotsPerMeterX())
    return image


def png_bytes(image: QImage) -> bytes:
    buffer = _buffer()
    image.save(buffer, "PNG")  # type: ignore[call-overload]
    return bytes(buffer.data().data())


def svg_bytes(draw: Drawing, size: QSize, title: str) -> bytes:
    # Only version 1.1 has clipping.
    buffer = _buffer()
    svg = QSvgGenerator(QSvgGenerator.SvgVersion.Svg11)
    svg.setOutputDevice(buffer)
    svg.setResolution(_screen_dpi())
    svg.setSize(size * (_screen_dpi() / PIXELS_PER_INCH))
    svg.setViewBox(QRectF(0, 0, size.width(), size.height()))
    svg.setTitle(title)
    svg.setDescription(f"ReefGUI {__version__}")
    with QPainter(svg) as painter:
        painter.fillRect(svg.viewBoxF(), Qt.GlobalColor.white)
        draw(painter)
    text = _NOT_XML.sub(" ", bytes(buffer.data().data()).decode(errors="replace"))
    # The reader's computer may lack the font.
    return re.sub(r'font-family="([^"]*)"', r'''font-family="'\1', Arial, sans-serif"''', text).encode()


class Pdf:
    """Takes a page at a time, so that a long document can be drawn between other work."""

    def __init__(self, size: QSize, title: str):
        self._buffer = _buffer()
        self._writer = writer = QPdfWriter(self._buffer)
        inches = QSizeF(size) / PIXELS_PER_INCH
        writer.setPageSize(QPageSize(inches, QPageSize.Unit.Inch, "", QPageSize.SizeMatchPolicy.ExactMatch))
        writer.setPageMargins(QMarginsF())
        writer.setResolution(_screen_dpi())
        writer.setTitle(title)
        writer.setCreator(f"ReefGUI {__version__}")
        self._painter = QPainter(writer)
        # Or Qt stores maps as JPEG, which smears the edges between regions.
        self._painter.setRenderHint(QPainter.RenderHint.LosslessImageRendering)
        self._painter.scale(_screen_dpi() / PIXELS_PER_INCH, _screen_dpi() / PIXELS_PER_INCH)

    def __enter__(self) -> "Pdf":
        return self

    def __exit__(self, *_: object) -> None:
        self._painter.end()

    def draw(self, drawing: Drawing, left: float = 0, top: float = 0) -> None:
        self._painter.save()
        self._painter.translate(left, top)
        drawing(self._painter)
        self._painter.restore()

    def turn_page(self) -> None:
        self._writer.newPage()

    @property
    def data(self) -> bytes:
        """Complete once the `with` block has ended."""
        return _CHARACTER_MAP.sub(_with_usual_characters, bytes(self._buffer.data().data()))


def _with_usual_characters(character_map: re.Match[bytes]) -> bytes:
    """Where characters share a glyph, Qt records the rarer, so that a reader could not search for or copy the usual."""
    text = character_map[0]
    for rare, usual in _SHARING_A_GLYPH.items():
        text = text.replace(rare, usual)
    return text


def _buffer() -> QBuffer:
    buffer = QBuffer()
    buffer.open(QIODevice.OpenModeFlag.WriteOnly)
    return buffer
