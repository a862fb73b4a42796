"""Text, tables and figures as a column of blocks, and those flowed onto A4 pages."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

from PySide6.QtCore import QLineF, QPointF, QSize, Qt
from PySide6.QtGui import QFont, QFontMetricsF, QPainter, QPen, QTextLayout, QTextOption

from reefgui.base.translation import tr
from reefgui.ui.export.figure_sheet import WIDTH, FigureSheet
from reefgui.ui.export.paper import Drawing, Pdf, print_font
from reefgui.ui.plots.figure import Figure
from reefgui.ui.theme import Theme

A4 = QSize(794, 1123)
_LEFT, _TOP, _BOTTOM = (A4.width() - WIDTH) / 2, 70, A4.height() - 80
_PAD = 4
_LONGEST_CELL = 400


@dataclass(frozen=True)
class LayoutBlock:
    """What is never split between pages. One that `leads` stays with the next. `header` repeats above it."""

    height: float
    draw: Drawing = lambda painter: None
    leads: bool = False
    header: "LayoutBlock | None" = None


def _lines(text: str, font: QFont, width: float) -> list[str]:
    lines = []
    option = QTextOption()
    option.setWrapMode(QTextOption.WrapMode.WrapAtWordBoundaryOrAnywhere)
    for part in text.expandtabs(4).splitlines() or [""]:
        # Qt counts in UTF-16.
        units = part.encode("utf-16-le", "replace")
        layout = QTextLayout(units.decode("utf-16-le"), font)
        layout.setTextOption(option)
        layout.beginLayout()
        while (line := layout.createLine()).isValid():
            line.setLineWidth(width)
            start = line.textStart()
            end = line.textStart() + line.textLength()
            lines.append(units[2 * start : 2 * end].decode("utf-16-le", "replace"))
        layout.endLayout()
    return lines


def _write(text: str, font: QFont, colour: str, left: float, top: float, painter: QPainter) -> None:
    painter.setFont(font)
    painter.setPen(Theme().colour(colour))
    painter.drawText(QPointF(left, top + QFontMetricsF(font).ascent()), text)


def paragraph(text: str, points: float = 9.5, *, bold: bool = False, colour: str = "ink") -> list[LayoutBlock]:
    font = print_font(points, bold=bold)
    height = 1.15 * QFontMetricsF(font).height()
    return [
        *(LayoutBlock(height, partial(_write, line, font, colour, 0, 0)) for line in _lines(text, font, WIDTH)),
        LayoutBlock(6),
    ]


def heading(text: str) -> list[LayoutBlock]:
    return [replace(block, leads=True) for block in (LayoutBlock(12), *paragraph(text, 12, bold=True, colour="accent"))]


def figure_block(figure: Figure) -> list[LayoutBlock]:
    sheet = FigureSheet(figure, 250)
    return [fitted(sheet.size.height(), sheet.draw), LayoutBlock(10)]


def fitted(height: float, draw: Drawing) -> LayoutBlock:
    """Shrunk, if it is higher than a page."""
    scale = min(1.0, (_BOTTOM - _TOP - 60) / max(height, 1))

    def shrunk(painter: QPainter) -> None:
        painter.scale(scale, scale)
        painter.setPen(Theme().colour("ink"))
        draw(painter)

    return LayoutBlock(scale * height, shrunk)


def table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> list[LayoutBlock]:
    if not rows:
        return []
    points = 8.5 if len(header) < 8 else 7
    font = print_font(points)
    bold = print_font(points, bold=True)
    widths = _column_widths(header, rows, QFontMetricsF(font), QFontMetricsF(bold))
    head = replace(_row(header, widths, bold, "muted"), leads=True)
    return [head, *(replace(_row(row, widths, font, "shade"), header=head) for row in rows), LayoutBlock(10)]


def _column_widths(
    header: Sequence[str], rows: Sequence[Sequence[str]], plain: QFontMetricsF, bold: QFontMetricsF
) -> list[float]:
    """Narrow columns get what they need, and the wide ones share the rest. Titles wrap first."""
    needs = [
        2 * _PAD + 2 + max([*map(bold.horizontalAdvance, title.split()), *map(plain.horizontalAdvance, cells)])
        for title, *cells in zip(header, *rows, strict=False)
    ]
    widths = [0.0] * len(needs)
    left = float(WIDTH)
    for done, index in enumerate(sorted(range(len(needs)), key=needs.__getitem__)):
        widths[index] = min(needs[index], left / (len(needs) - done))
        left -= widths[index]
    return [width + left / len(widths) for width in widths]


def _row(cells: Sequence[str], widths: Sequence[float], font: QFont, rule: str) -> LayoutBlock:
    cut = [cell if len(cell) <= _LONGEST_CELL else cell[:_LONGEST_CELL] + "…" for cell in cells]
    columns = [_lines(cell, font, width - 2 * _PAD) for cell, width in zip(cut, widths, strict=False)]
    step = QFontMetricsF(font).height()
    height = step * max(map(len, columns)) + 2 * _PAD - 2

    def draw(painter: QPainter) -> None:
        for index, lines in enumerate(columns):
            for number, line in enumerate(lines):
                _write(line, font, "ink", sum(widths[:index]) + _PAD, _PAD - 1 + number * step, painter)
        painter.setPen(QPen(Theme().colour(rule), 0.8))
        painter.drawLine(QLineF(0, height, WIDTH, height))

    return LayoutBlock(height, draw)


def paginate(blocks: Sequence[LayoutBlock]) -> list[list[LayoutBlock]]:
    pages: list[list[LayoutBlock]] = [[]]
    room = full = float(_BOTTOM - _TOP)
    for index, block in enumerate(blocks):
        last = next((i for i in range(index, len(blocks)) if not blocks[i].leads), index)
        if sum(each.height for each in blocks[index : last + 1]) > room and room < full:
            pages.append([block.header] if block.header else [])
            room = full - sum(each.height for each in pages[-1])
        pages[-1].append(block)
        room -= block.height
    return [page for page in pages if any(block.draw is not LayoutBlock.draw for block in page)]


def draw_pages(pdf: Pdf, blocks: Sequence[LayoutBlock], footer: str) -> Iterator[None]:
    """Pauses after each block."""
    pages = paginate(blocks)
    font = print_font(8)
    footer = QFontMetricsF(font).elidedText(footer, Qt.TextElideMode.ElideMiddle, WIDTH - 110)
    for number, page in enumerate(pages, 1):
        if number > 1:
            pdf.turn_page()
        top = float(_TOP)
        for block in page:
            pdf.draw(block.draw, _LEFT, top)
            top += block.height
            yield
        count = tr("Page {number} of {count}").format(number=number, count=len(pages))
        for text, left in ((footer, 0), (count, WIDTH - QFontMetricsF(font).horizontalAdvance(count))):
            pdf.draw(partial(_write, text, font, "muted", left, 0), _LEFT, _BOTTOM + 24)
