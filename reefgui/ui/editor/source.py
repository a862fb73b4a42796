"""The text of a model file, with line numbers and a mark on a fault."""

import re

from PySide6.QtCore import QRect, Qt
from PySide6.QtGui import (
    QFontDatabase,
    QPainter,
    QPaintEvent,
    QResizeEvent,
    QSyntaxHighlighter,
    QTextCharFormat,
    QTextCursor,
)
from PySide6.QtWidgets import QPlainTextEdit, QTextEdit, QWidget

from reefgui.base.translation import tr
from reefgui.ui import theme
from reefgui.ui.guard import called_by_qt

_PARTS = re.compile(r"""(?P<accent>^\s*\[.*?\]+)|"[^"]*"|'[^']*'|(?P<muted>#.*)""")


def qt_length(text: str) -> int:
    """Qt counts a character such as 𝛾 or an emoji as two."""
    return len(text.encode("utf-16-le", "surrogatepass")) // 2


def _alike(first: str, second: str) -> int:
    """The length of their common beginning."""
    pairs = enumerate(zip(first, second, strict=False))
    return next((index for index, (a, b) in pairs if a != b), min(len(first), len(second)))


class SourceText(QPlainTextEdit):
    """Its undo history is the editor's, since the form's changes come through here too."""

    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName(tr("Text of the model file"))
        font = QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont)
        font.setPointSizeF(self.font().pointSizeF())
        self.setFont(font)
        self.setTabChangesFocus(True)
        self._highlighter = _Highlighter(self.document())
        self._numbers = _LineNumbers(self)
        self._margin = self.fontMetrics().horizontalAdvance("00000")
        self.setViewportMargins(self._margin, 0, 0, 0)
        self.updateRequest.connect(self._numbers.update_all)

    def change_to(self, text: str) -> None:
        """As one step of undo, touching only the part that differs."""
        old = self.toPlainText()
        head = _alike(old, text)
        tail = _alike(old[head:][::-1], text[head:][::-1])
        if old != text:
            cursor = QTextCursor(self.document())
            cursor.setPosition(qt_length(old[:head]))
            cursor.setPosition(qt_length(old[: len(old) - tail]), QTextCursor.MoveMode.KeepAnchor)
            cursor.beginEditBlock()
            cursor.insertText(text[head : len(text) - tail])
            cursor.endEditBlock()

    def _cursor_at(self, line: int, column: int) -> QTextCursor:
        block = self.document().findBlockByNumber(min(line, self.blockCount()) - 1)
        cursor = QTextCursor(block)
        cursor.setPosition(block.position() + qt_length(block.text()[: column - 1]))
        return cursor

    def go_to(self, line: int, column: int) -> None:
        self.setTextCursor(self._cursor_at(line, column))
        self.centerCursor()
        self.setFocus()

    def mark(self, line: int | None, column: int | None, length: int) -> None:
        """Tint the line of a fault, and underline `length` characters from its column. No line clears the mark."""
        marks = []
        if line:
            whole, word = marks = [QTextEdit.ExtraSelection(), QTextEdit.ExtraSelection()]
            tint = QTextCharFormat()
            underline = QTextCharFormat()
            tint.setBackground(theme.current().colour("warning", 0.12))
            tint.setProperty(QTextCharFormat.Property.FullWidthSelection, True)
            underline.setBackground(theme.current().colour("warning", 0.35))
            underline.setFontUnderline(True)
            cursor = self._cursor_at(line, column or 1)
            whole.cursor = QTextCursor(cursor)
            whole.format = tint
            cursor.movePosition(QTextCursor.MoveOperation.Right, QTextCursor.MoveMode.KeepAnchor, length)
            word.cursor = cursor
            word.format = underline
        self.setExtraSelections(marks)

    @called_by_qt
    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._numbers.setGeometry(self.frameWidth(), self.frameWidth(), self._margin, self.contentsRect().height())


class _LineNumbers(QWidget):
    def update_all(self) -> None:
        self.update()

    @called_by_qt
    def paintEvent(self, event: QPaintEvent) -> None:
        source = self.parent()
        assert isinstance(source, SourceText)
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), theme.current().colour("shade"))
            painter.setPen(theme.current().colour("muted"))
            block = source.firstVisibleBlock()
            while block.isValid():
                top = round(source.blockBoundingGeometry(block).translated(source.contentOffset()).top())
                if top > self.height():
                    break
                box = QRect(0, top, self.width() - 5, self.fontMetrics().height())
                painter.drawText(box, Qt.AlignmentFlag.AlignRight, str(block.blockNumber() + 1))
                block = block.next()


class _Highlighter(QSyntaxHighlighter):
    @called_by_qt
    def highlightBlock(self, text: str) -> None:
        for part in _PARTS.finditer(text[:1000]):
            if part.lastgroup:
                start = qt_length(text[: part.start()])
                self.setFormat(start, qt_length(part[0]), theme.current().colour(part.lastgroup))
