"""Grades on screen: a pill beside a number, and a bar of how many sites have each."""

from collections.abc import Mapping

from PySide6.QtCore import QRectF, QSize, Qt
from PySide6.QtGui import QFont, QFontMetrics, QPainter, QPaintEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from reefgui.base.translation import labelled, number, tr
from reefgui.monitoring.grades import GradeScale
from reefgui.reports.wording import grade_name
from reefgui.ui import theme
from reefgui.ui.guard import called_by_qt
from reefgui.ui.my_reef.grade_looks import grade_colour
from reefgui.ui.plots.canvas import label_font
from reefgui.ui.text import tooltip

_BAR_HEIGHT = 12
_WIDEST_PILL = 130


def _pill_font(font: QFont) -> QFont:
    return label_font(theme.small_font(font))


def pill_size(font: QFont, text: str) -> QSize:
    metrics = QFontMetrics(_pill_font(font))
    return QSize(min(metrics.horizontalAdvance(text) + metrics.height() + 2, _WIDEST_PILL), metrics.height() + 5)


def paint_pill(painter: QPainter, room: QRectF, text: str, colour: str) -> None:
    """At the left of `room`."""
    size = pill_size(painter.font(), text)
    box = QRectF(room.left(), room.center().y() - size.height() / 2, min(size.width(), room.width()), size.height())
    painter.save()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(theme.current().colour(colour, 0.45 if theme.current().dark else 0.24))
    painter.drawRoundedRect(box, box.height() / 2, box.height() / 2)
    painter.setFont(_pill_font(painter.font()))
    painter.setPen(theme.current().colour("ink"))
    shown = painter.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, int(box.width()) - 4)
    painter.drawText(box, Qt.AlignmentFlag.AlignCenter, shown)
    painter.restore()


class GradePill(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.text = ""
        self._colour = "faint"
        self.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Fixed)

    def set_grade(self, scale: GradeScale, grade: str | None) -> None:
        """It is hidden without a grade."""
        self.text = grade_name(grade or "")
        self._colour = grade_colour(scale, grade)
        described = labelled(tr("Grade on the {scale} scale").format(scale=scale.title), self.text)
        self.setAccessibleName(described)
        self.setToolTip(tooltip(described))
        self.setVisible(grade is not None)
        self.updateGeometry()
        self.update()

    def sizeHint(self) -> QSize:
        return pill_size(self.font(), self.text)

    @called_by_qt
    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            paint_pill(painter, QRectF(self.rect()), self.text, self._colour)


class GradeBar(QWidget):
    """Each grade's share of the sites, named below it. A part with no room for its name gives its count alone."""

    def __init__(self) -> None:
        super().__init__()
        self.parts: list[tuple[int, str, str]] = []
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)

    def set_counts(self, scale: GradeScale, counts: Mapping[str, int]) -> None:
        self.parts = [(count, grade_name(grade), grade_colour(scale, grade)) for grade, count in counts.items()]
        described = ", ".join(labelled(name, number(count, ",d")) for count, name, _ in self.parts)
        self.setAccessibleName(described)
        self.setToolTip(tooltip(described))
        self.update()

    def sizeHint(self) -> QSize:
        return QSize(200, _BAR_HEIGHT + self.fontMetrics().height() + 5)

    @called_by_qt
    def paintEvent(self, event: QPaintEvent) -> None:
        total = sum(count for count, _, _ in self.parts)
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setFont(theme.small_font(self.font()))
            advance = painter.fontMetrics().horizontalAdvance
            texts = [f"{number(count, ',d')} {name}" for count, name, _ in self.parts]
            if sum(advance(text) + 9 for text in texts) > self.width():
                texts = [number(count, ",d") for count, _, _ in self.parts]
            left = 0.0
            free = 0.0
            for index, (count, _, colour) in enumerate(self.parts):
                width = self.width() * count / total
                painter.setPen(Qt.PenStyle.NoPen)
                painter.setBrush(theme.current().colour(colour))
                painter.drawRoundedRect(QRectF(left, 0, max(width - 2, 1), _BAR_HEIGHT), 3, 3)
                # A name starts under its part, unless those after it then lack room.
                start = max(free, min(left, self.width() + 8 - sum(advance(text) + 9 for text in texts[index:])))
                painter.setPen(theme.current().colour("ink"))
                painter.drawText(QRectF(start, _BAR_HEIGHT + 4, self.width(), self.height()), texts[index])
                free = start + advance(texts[index]) + 9
                left += width
