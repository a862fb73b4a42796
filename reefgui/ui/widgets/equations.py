"""A model's equations, typeset and wrapped to the width there is."""

from PySide6.QtCore import QEvent, QSize
from PySide6.QtGui import QFont, QPainter, QPaintEvent, QResizeEvent, QShowEvent
from PySide6.QtWidgets import QWidget

from reefgui.base.translation import tr
from reefgui.models.expression import Node, node, symbol, walk
from reefgui.models.model import Model
from reefgui.models.parser import NamesAsWritten, parse
from reefgui.ui import theme
from reefgui.ui.guard import called_by_qt
from reefgui.ui.widgets.typeset import Box, Typesetter, beside

_GAP = 4
_MOST_TYPESET = 200
_MOST_IN_ALL = 1200


class EquationSheet:
    """The lines of a model's equations at one width, for the screen or for print."""

    def __init__(self, model: Model, font: QFont, width: float):
        self._width = max(width, 50)
        self.lines: list[Box] = []
        quantities = {**model.parameters, **model.variables}
        setter = Typesetter(font, {name: quantity.symbol for name, quantity in quantities.items()})
        self._scope = NamesAsWritten({*model.variables, *model.definitions})
        self._budget = _MOST_IN_ALL
        for name, text in model.written["equations"].items():
            terms = self._terms(setter, text)
            if name in model.written["noise"]:
                noise = self._terms(setter, model.written["noise"][name], noise=True)
                terms += [beside([setter.text(" + "), *noise])]
            rate = setter.fraction(
                beside([setter.text("d"), setter.name(name)]), beside([setter.text("d"), setter.name("t")])
            )
            self._add(beside([rate, setter.text(" = ")]), terms, setter)
        for name, text in model.written["definitions"].items():
            self._add(beside([setter.name(name), setter.text(" = ")]), self._terms(setter, text), setter)
        for event in model.events:
            for name, text in event.written.items():
                jump = [setter.text(" " * 6), setter.name(name), setter.text(" → ")] if name else []
                self._add(beside(jump or [setter.text(tr("Whenever") + " ")]), self._terms(setter, text), setter)
        if model.written["noise"]:
            self.lines.append(setter.text(tr("ξ is white noise (Itô).")))

    def _terms(self, setter: Typesetter, text: str, *, noise: bool = False) -> list[Box]:
        """What is too long to typeset in good time is shown as it was typed, cut short."""
        if self._budget <= 0:
            return [setter.text(" ".join(text[:60].split()) + " …" * (len(text) > 60) + " · ξ" * noise)]
        expression = parse(text, self._scope) if len(text) <= 10 * _MOST_TYPESET else None
        size = _size(expression) if expression else _MOST_TYPESET + 1
        self._budget -= min(size, _MOST_TYPESET)
        if expression is None or size > _MOST_TYPESET:
            return [setter.text(f"{word} ") for word in (text[:400] + " …" * (len(text) > 400) + " ξ" * noise).split()]
        return setter.terms(node("*", expression, symbol("ξ")) if noise else expression)

    def _add(self, left: Box, terms: list[Box], setter: Typesetter) -> None:
        line = [left, terms[0]]
        for term in terms[1:]:
            if sum(box.width for box in line) + term.width > self._width:
                self.lines.append(beside(line))
                line = [setter.text(" " * 6)]
            line.append(term)
        self.lines.append(beside(line))

    def _shrink(self, line: Box) -> float:
        return min(1.0, self._width / line.width)

    @property
    def height(self) -> float:
        return sum((line.above + line.below) * self._shrink(line) + _GAP for line in self.lines)

    def draw(self, painter: QPainter) -> None:
        """From the painter's origin, in its pen. A term too wide for a line is set smaller."""
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        top = 0.0
        for line in self.lines:
            shrink = self._shrink(line)
            painter.save()
            painter.translate(0, round(top + line.above * shrink))
            painter.scale(shrink, shrink)
            line.draw(painter, 0, 0)
            painter.restore()
            top += (line.above + line.below) * shrink + _GAP


def _size(root: Node) -> int:
    """As it is written, where a shared part counts each time."""
    sizes: dict[Node, int] = {}
    for each in walk([root]):
        sizes[each] = 1 + sum(sizes[arg] for arg in each.args)
    return sizes[root]


class Equations(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._model: Model | None = None
        self._sheet: EquationSheet | None = None
        self.setAccessibleName(tr("Equations"))

    def set_model(self, model: Model) -> None:
        self._model = model
        self.setAccessibleDescription(
            "; ".join(f"d{name}/dt = {text}" for name, text in model.written["equations"].items())
        )
        self._lay_out()

    def _lay_out(self) -> None:
        self._sheet = None
        if self._model and not self.isHidden():
            self._sheet = EquationSheet(self._model, self.font(), self.width() - 2)
            self.setFixedHeight(round(self._sheet.height) + 2)
            self.update()

    def sizeHint(self) -> QSize:
        return QSize(200, self.height())

    @called_by_qt
    def showEvent(self, event: QShowEvent) -> None:
        if self._sheet is None:
            self._lay_out()

    @called_by_qt
    def resizeEvent(self, event: QResizeEvent) -> None:
        if event.size().width() != event.oldSize().width():
            self._lay_out()

    @called_by_qt
    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.FontChange:
            self._lay_out()

    @called_by_qt
    def paintEvent(self, event: QPaintEvent) -> None:
        if self._sheet:
            with QPainter(self) as painter:
                painter.setPen(theme.current().colour("ink"))
                self._sheet.draw(painter)
