"""Writes a report as PDF. QTextDocument breaks the lines and the pages, and the charts are drawn into gaps in it."""

from collections.abc import Generator, Mapping
from functools import partial

from PySide6.QtCore import QPointF, QRectF, QSize, QSizeF, Qt, QUrl
from PySide6.QtGui import (
    QAbstractTextDocumentLayout,
    QFont,
    QFontMetricsF,
    QImage,
    QPainter,
    QTextBlock,
    QTextBlockFormat,
    QTextCharFormat,
    QTextCursor,
    QTextDocument,
    QTextFormat,
    QTextFrameFormat,
    QTextImageFormat,
    QTextLength,
    QTextListFormat,
    QTextTable,
    QTextTableCellFormat,
    QTextTableFormat,
)

from reefgui.base.translation import tr
from reefgui.reports.document import Bullets, Heading, Paragraph, Picture, Report, Table, Tone, printable
from reefgui.ui.export.figure_sheet import WIDTH, FigureSheet
from reefgui.ui.export.paper import Pdf, print_font
from reefgui.ui.theme import Theme

# A4, in pixels of 1/96 inch.
_PAGE = QSize(794, 1123)
_LEFT = (_PAGE.width() - WIDTH) / 2
_TOP = 76
_TEXT_HEIGHT = _PAGE.height() - 2 * _TOP - 10
# In points.
_TITLE_SIZE, _HEADING_SIZE, _TEXT_SIZE, _SMALL_SIZE = 21.0, 13.0, 9.5, 8.0
# A table of up to this many rows is not split between pages.
_SHORT_TABLE = 12
_GAP = QUrl("gap")
_NEW_PAGE = QTextFormat.PageBreakFlag.PageBreak_AlwaysBefore
# Blocks that belong on one page: the first, or its table, and the last.
_Run = tuple[QTextBlock | QTextTable, QTextBlock]


def stream_pdf(report: Report, sheets: Mapping[Picture, FigureSheet]) -> Generator[None, None, bytes]:
    """It pauses after each small step, since it runs on the GUI thread."""
    pages = ReportPages(report, sheets)
    yield from pages.fill()
    with Pdf(_PAGE, report.title) as pdf:
        for page in range(pages.count):
            if page:
                pdf.turn_page()
            pdf.draw(partial(pages.draw, page), _LEFT, _TOP)
            yield
    return pdf.data


class ReportPages:
    def __init__(self, report: Report, sheets: Mapping[Picture, FigureSheet]):
        self._report = report
        self._sheets = sheets
        self._colours = Theme()
        self.text = QTextDocument()
        self.text.setUseDesignMetrics(True)
        self.text.setDocumentMargin(0)
        self.text.setIndentWidth(16)
        self.text.setDefaultFont(print_font(_TEXT_SIZE))
        clear = QImage(1, 1, QImage.Format.Format_ARGB32)
        clear.fill(Qt.GlobalColor.transparent)
        self.text.addResource(QTextDocument.ResourceType.ImageResource.value, _GAP, clear)
        self._cursor = QTextCursor(self.text)
        self._gaps: list[tuple[QTextBlock, FigureSheet]] = []
        self._runs: list[_Run] = []

    @property
    def count(self) -> int:
        return self.text.pageCount()

    def fill(self) -> Generator[None, None, None]:
        self._add_text(self._report.title, self._letters(_TITLE_SIZE, bold=True), below=4)
        self._add_text(self._report.byline, self._letters(_TEXT_SIZE, "muted"))
        heading: QTextBlock | None = None
        for block in self._report.blocks:
            if isinstance(block, Heading):
                heading = self._add_heading(block)
            else:
                for first, last in self._add(block):
                    self._runs.append((heading or first, last))
                    heading = None
            yield
        self.text.setPageSize(QSizeF(WIDTH, _TEXT_HEIGHT))
        for first, last in self._runs:
            self._keep_together(first, last)
            yield

    def _add(self, block: Paragraph | Bullets | Table | Picture) -> list[_Run]:
        match block:
            case Paragraph():
                added = self._add_text(block.text, self._letters_for(block.tone))
                return [(added, added)]
            case Bullets():
                return [(item, item) for item in self._add_bullets(block)]
            case Table():
                table = self._add_table(block)
                last_row = len(block.rows) if len(block.rows) <= _SHORT_TABLE else 3
                cells = [table.cellAt(last_row, k).firstCursorPosition().block() for k in range(len(block.columns))]
                return [(table, cell) for cell in cells]
            case Picture():
                gap = self._add_gap(self._sheets[block])
                return [(gap, self._add_text(block.caption, self._letters_for(Tone.ASIDE)))]

    def _letters(self, size: float, colour: str = "ink", *, bold: bool = False) -> QTextCharFormat:
        letters = QTextCharFormat()
        font = print_font(size)
        if bold:
            font.setWeight(QFont.Weight.DemiBold)
        # The typeface's raised signs beside digits would be lost from text that is copied out of the PDF.
        font.setFeature(QFont.Tag.fromString("calt"), 0)
        letters.setFont(font)
        letters.setForeground(self._colours.colour(colour))
        return letters

    def _letters_for(self, tone: Tone) -> QTextCharFormat:
        if tone is Tone.ASIDE:
            return self._letters(_SMALL_SIZE, "muted")
        return self._letters(_TEXT_SIZE + 1 if tone is Tone.LEADING else _TEXT_SIZE)

    def _begin_block(self, shape: QTextBlockFormat, letters: QTextCharFormat) -> QTextBlock:
        if self.text.isEmpty():
            self._cursor.setBlockFormat(shape)
            self._cursor.setBlockCharFormat(letters)
        else:
            self._cursor.insertBlock(shape, letters)
        return self._cursor.block()

    def _add_text(self, text: str, letters: QTextCharFormat, above: float = 0, below: float = 8) -> QTextBlock:
        shape = QTextBlockFormat()
        shape.setTopMargin(above)
        shape.setBottomMargin(below)
        block = self._begin_block(shape, letters)
        self._cursor.insertText(_one_block(text), letters)
        return block

    def _add_heading(self, heading: Heading) -> QTextBlock:
        block = self._add_text(heading.text, self._letters(_HEADING_SIZE, "accent", bold=True), above=18, below=6)
        if heading.new_page:
            _start_page(block)
        return block

    def _add_bullets(self, bullets: Bullets) -> list[QTextBlock]:
        letters = self._letters_for(bullets.tone)
        blocks = [self._add_text(item, letters, below=5) for item in bullets.items]
        items = QTextCursor(blocks[0]).createList(QTextListFormat.Style.ListDisc)
        for block in blocks[1:]:
            items.add(block)
        return blocks

    def _add_gap(self, sheet: FigureSheet) -> QTextBlock:
        shape = QTextBlockFormat()
        shape.setTopMargin(6)
        block = self._begin_block(shape, self._letters(1))
        gap = QTextImageFormat()
        gap.setName(_GAP.toString())
        gap.setWidth(1)
        gap.setHeight(sheet.size.height())
        self._cursor.insertImage(gap)
        self._gaps.append((block, sheet))
        return block

    def _add_table(self, block: Table) -> QTextTable:
        shape = QTextTableFormat()
        shape.setBorder(0)
        shape.setBorderCollapse(True)
        shape.setCellPadding(3.5)
        shape.setTopMargin(8)
        shape.setBottomMargin(8)
        shape.setHeaderRowCount(1)
        shape.setWidth(QTextLength(QTextLength.Type.PercentageLength, 100))
        shape.setColumnWidthConstraints(
            [QTextLength(QTextLength.Type.FixedLength, int(share * WIDTH)) for share in block.shares]
        )
        table = self._cursor.insertTable(len(block.rows) + 1, len(block.columns), shape)
        for row, texts in enumerate([[column.title for column in block.columns], *block.rows]):
            letters = self._letters(_SMALL_SIZE, bold=row == 0)
            rule = QTextTableCellFormat()
            rule.setBottomBorder(0.75)
            rule.setBottomBorderStyle(QTextFrameFormat.BorderStyle.BorderStyle_Solid)
            rule.setBottomBorderBrush(self._colours.colour("shade" if row else "muted"))
            for index, (column, text) in enumerate(zip(block.columns, texts, strict=True)):
                cell = table.cellAt(row, index)
                cell.setFormat(rule)
                cursor = cell.firstCursorPosition()
                alignment = QTextBlockFormat()
                alignment.setAlignment(Qt.AlignmentFlag.AlignRight if column.numeric else Qt.AlignmentFlag.AlignLeft)
                if index and not column.numeric:
                    alignment.setLeftMargin(10)
                cursor.setBlockFormat(alignment)
                cursor.insertText(_one_block(text), letters)
        self._cursor.movePosition(QTextCursor.MoveOperation.End)
        return table

    def _top_of(self, block: QTextBlock) -> float:
        """Of its first line, from the top of the first page."""
        layout = self.text.documentLayout()
        # Qt lays out lazily, and crashes on a line that is not there yet. Asking for the size makes it finish.
        layout.documentSize()
        return layout.blockBoundingRect(block).top() + block.layout().lineAt(0).y()

    def _keep_together(self, first: QTextBlock | QTextTable, last: QTextBlock) -> None:
        """A run that straddles two pages is moved to the second.

        Qt has no "keep with next", and after a table it can let a page's edge cut through a line.
        """
        start = first.cellAt(0, 0).firstCursorPosition().block() if isinstance(first, QTextTable) else first
        top = self._top_of(last)
        heights = [last.layout().lineAt(k).height() for k in range(last.layout().lineCount())]
        # Only a very long paragraph is split.
        bottom = top + (sum(heights) if sum(heights) < _TEXT_HEIGHT / 3 else heights[0]) - 0.5
        if self._top_of(start) // _TEXT_HEIGHT != bottom // _TEXT_HEIGHT:
            _start_page(first)

    def draw(self, page: int, painter: QPainter) -> None:
        """From the top left of the page's text."""
        self._draw_footer(page, painter)
        shown = QRectF(0, page * _TEXT_HEIGHT, WIDTH, _TEXT_HEIGHT)
        painter.translate(0, -shown.top())
        painter.save()
        painter.setClipRect(shown.adjusted(-_LEFT, 0, _LEFT, 0))
        context = QAbstractTextDocumentLayout.PaintContext()
        # A line that only touches the page belongs to its neighbour.
        context.clip = shown.adjusted(0, 1, 0, -1)
        self.text.documentLayout().draw(painter, context)
        painter.restore()
        for block, sheet in self._gaps:
            top = self._top_of(block)
            if top // _TEXT_HEIGHT == page:
                painter.save()
                painter.translate(QPointF(0, top))
                sheet.draw(painter)
                painter.restore()

    def _draw_footer(self, page: int, painter: QPainter) -> None:
        font = print_font(_SMALL_SIZE - 1)
        painter.setFont(font)
        painter.setPen(self._colours.colour("muted"))
        box = QRectF(0, _TEXT_HEIGHT + 24, WIDTH, 3 * QFontMetricsF(font).height())
        number = tr("Page {page} of {count}").format(page=page + 1, count=self.count)
        painter.drawText(box, Qt.AlignmentFlag.AlignRight, number)
        painter.drawText(box, Qt.AlignmentFlag.AlignLeft, printable(self._report.footer))


def _one_block(text: str) -> str:
    """Qt would begin another block at each line feed."""
    return "\u2028".join(printable(text).splitlines())


def _start_page(part: QTextBlock | QTextTable) -> None:
    if isinstance(part, QTextTable):
        shape = part.format()
        shape.setPageBreakPolicy(_NEW_PAGE)
        part.setFormat(shape)
    else:
        breaking = QTextBlockFormat()
        breaking.setPageBreakPolicy(_NEW_PAGE)
        QTextCursor(part).mergeBlockFormat(breaking)
