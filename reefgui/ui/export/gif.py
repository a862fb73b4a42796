"""Pictures into an animated GIF, which plays on any slide."""

import io
from collections.abc import Sequence

from PIL import Image
from PySide6.QtGui import QImage

_LAST_FRAME_MS = 2000
_FRAMES_SAMPLED = 6


def frame_of(picture: QImage) -> Image.Image:
    """A copy that holds no Qt object, so that any thread may encode it."""
    rgb = picture.convertToFormat(QImage.Format.Format_RGB888)
    return Image.frombytes("RGB", (rgb.width(), rgb.height()), bytes(rgb.constBits()), "raw", "RGB", rgb.bytesPerLine())


def gif_bytes(frames: Sequence[Image.Image], frame_ms: int) -> bytes:
    """All frames share one palette, so that only what moves is stored again."""
    sampled = [*frames[:: max(1, len(frames) // _FRAMES_SAMPLED)], frames[-1]]
    width, height = frames[0].size
    sheet = Image.new("RGB", (width, height * len(sampled)))
    for index, frame in enumerate(sampled):
        sheet.paste(frame, (0, index * height))
    palette = sheet.quantize(255, Image.Quantize.FASTOCTREE)
    first, *rest = (frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in frames)
    durations = [frame_ms] * len(rest) + [_LAST_FRAME_MS]
    file = io.BytesIO()
    first.save(file, "GIF", save_all=True, append_images=rest, duration=durations, loop=0)
    return file.getvalue()
