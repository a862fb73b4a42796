"""Worksheets to print, and their answer keys, as PDF."""

from collections.abc import Iterator, Mapping, Sequence

from PySide6.QtCore import QBuffer, QIODevice, QMarginsF, QRectF, Qt
from PySide6.QtGui import (
    QAbstractTextDocumentLayout,
    QFont,
    QPageLayout,
    QPageSize,
    QPainter,
    QPalette,
    QPdfWriter,
    QTextDocument,
)

from reefgui.base.translation import tr
from reefgui.reports.amounts import rounded
from reefgui.teaching.lessons.checking import Finding, stream_answer_key
from reefgui.teaching.lessons.lesson import Lesson, Step
from reefgui.ui import theme
from reefgui.ui.learn import wording
from reefgui.ui.rich_text import Html, bullets, joined, paragraphs, tag
from reefgui.ui.text import with_unit

Key = Sequence[Finding | str]
# In millimetres. The deep foot lets the A4 page print whole on US Letter too.
_MARGINS = QMarginsF(18, 14, 18, 24)
_DOTS_PER_INCH = 96
_TYPE_PIXELS = 13
_RULE = 32
_STYLE = "h1 { font-size: x-large } h2 { font-size: large; margin-bottom: 2px } p { margin: 4px 0 }"


def stream_keys(lessons: Sequence[Lesson]) -> Iterator[dict[Lesson, Key] | None]:
    keys: dict[Lesson, Key] = {}
    for lesson in lessons:
        keys[lesson] = yield from stream_answer_key(lesson)
    yield keys


def worksheet_pdf(lessons: Sequence[Lesson], keys: Mapping[Lesson, Key] | None = None) -> bytes:
    """Each lesson starts a page. With `keys`, the engine's answers take the place of the lines to write on."""
    buffer = QBuffer()
    buffer.open(QIODevice.OpenModeFlag.WriteOnly)
    writer = QPdfWriter(buffer)
    writer.setTitle(tr("Answer key") if keys else tr("Worksheet"))
    writer.setCreator("ReefGUI")
    writer.setResolution(_DOTS_PER_INCH)
    writer.setPageSize(QPageSize(QPageSize.PageSizeId.A4))
    writer.setPageMargins(_MARGINS, QPageLayout.Unit.Millimeter)
    with QPainter(writer) as painter:
        sheets = _Sheets(writer, painter)
        for lesson in lessons:
            sheets.begin(lesson.title)
            for content, rules in _blocks(lesson, keys[lesson] if keys else None):
                sheets.add(content, rules)
    return bytes(buffer.data().data())


def _blocks(lesson: Lesson, key: Key | None) -> Iterator[tuple[Html, list[str]]]:
    """Text that belongs together, with the captions of the lines to write on below it."""
    kind = tr("ReefGUI answer key") if key else tr("ReefGUI worksheet")
    heading = [tag("p", f"{kind} · {wording.length(lesson)}"), tag("h1", lesson.title), paragraphs(lesson.summary)]
    if key:
        yield joined(heading), []
    else:
        advice = tr("Open this lesson in Learn. Write each prediction down before you try it.")
        yield joined([*heading, tag("p", advice)]), [tr("Name and date")]
    for index, step in enumerate(lesson.steps):
        parts = [tag("h2", f"{index + 1}. {step.title}"), paragraphs(step.text), _led(tr("Predict."), step.question)]
        if key:
            yield joined([*parts, _led(tr("Try it."), step.task), *_answer(step, key[index])]), []
            continue
        parts += [tag("p", f"○ {choice.text}", style="margin: 2px 0 2px 18px") for choice in step.choices]
        guess = [] if step.choices else [with_unit(tr("My prediction"), step.unit)]
        yield joined([*parts, _led(tr("Try it."), step.task)]), [*guess, tr("What happened"), tr("Why")]
    if lesson.discussion:
        yield joined([tag("h2", tr("To discuss")), paragraphs(lesson.discussion)]), [] if key else ["", "", ""]
    if key and lesson.takeaways:
        yield joined([tag("h2", tr("To remember")), bullets(lesson.takeaways)]), []


def _led(lead: str, text: str) -> Html:
    return tag("p", tag("b", lead), " ", text)


def _answer(step: Step, finding: Finding | str) -> Iterator[Html]:
    if isinstance(finding, str):
        yield _led(tr("Mend this step."), finding)
        return
    answer = wording.answer_text(step, finding)
    if not step.choices:
        answer = tr("{answer}; a prediction within {slack} counts").format(answer=answer, slack=rounded(step.within))
    yield _led(tr("Answer."), answer)
    yield paragraphs(wording.filled(step.explanation, step, finding))
    if not finding.goal_met:
        yield _led(tr("Mend this step."), tr("Its solution does not meet its goal."))
    if finding.right is None if step.choices else not isinstance(finding.answer, float):
        yield _led(tr("Mend this step."), tr("No prediction can be right."))


class _Sheets:
    """Sets blocks one below another, and starts a page rather than split one."""

    def __init__(self, writer: QPdfWriter, painter: QPainter):
        self._writer, self._painter = writer, painter
        self._font = QFont(theme.usual_font())
        self._font.setPixelSize(_TYPE_PIXELS)
        self._title, self._number, self._top = "", 0, 0.0

    def begin(self, title: str) -> None:
        first = not self._title
        self._title, self._number = title, 0
        self._turn(first=first)

    def _turn(self, *, first: bool = False) -> None:
        if not first:
            self._writer.newPage()
        self._number, self._top = self._number + 1, 0.0
        self._painter.setFont(self._font)
        self._painter.setPen(Qt.GlobalColor.darkGray)
        foot = QRectF(0, self._writer.height() - _RULE, self._writer.width(), _RULE)
        self._painter.drawText(
            foot, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignBottom, f"{self._title} · {self._number}"
        )

    def add(self, content: Html, rules: Sequence[str]) -> None:
        document = QTextDocument()
        document.setDefaultFont(self._font)
        document.setDefaultStyleSheet(_STYLE)
        document.setDocumentMargin(0)
        document.setHtml(content)
        width, height = self._writer.width(), self._writer.height() - _RULE
        document.setTextWidth(width)
        text_height = document.size().height()
        if self._top and self._top + text_height + _RULE * len(rules) > height:
            self._turn()
        # A step longer than a page is set smaller.
        shrink = min(1.0, (height - _RULE * len(rules)) / text_height)
        context = QAbstractTextDocumentLayout.PaintContext()
        # Black on white, whatever the theme.
        context.palette = QPalette(Qt.GlobalColor.white)
        self._painter.save()
        self._painter.translate(0, self._top)
        self._painter.scale(shrink, shrink)
        document.documentLayout().draw(self._painter, context)
        self._painter.restore()
        self._top += shrink * text_height
        for caption in rules:
            self._top += _RULE
            self._painter.drawText(0, round(self._top) - 4, caption)
            self._painter.drawLine(0, round(self._top), width, round(self._top))
        self._top += 18
