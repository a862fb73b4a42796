"""Lays an expression out as mathematics: fractions, powers, and brackets that grow."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from PySide6.QtCore import QLineF, QPointF, QRectF
from PySide6.QtGui import QFont, QFontMetricsF, QPainter, QPainterPath

from reefgui.models.expression import Node
from reefgui.models.operations import COMPARISONS, OPERATORS

_GREEK_NAMES = "alpha beta gamma delta epsilon zeta eta theta kappa lambda mu nu xi pi rho sigma tau phi chi psi omega"
_GREEK = dict(zip(_GREEK_NAMES.split(), "αβγδεζηθκλμνξπρστφχψω", strict=True))
_SIGNS = {"-": "−", "<=": "≤", ">=": "≥", "==": "=", "!=": "≠"}
_BINDING = {**dict.fromkeys(COMPARISONS, 0), "+": 1, "-": 1, "neg": 1, "*": 2, "/": 2, "safediv": 2, "^": 3}


@dataclass(frozen=True)
class Box:
    """`draw(painter, x, y)` puts its left end at x, on the baseline y."""

    width: float
    above: float
    below: float
    draw: Callable[[QPainter, float, float], None]


def beside(boxes: Sequence[Box]) -> Box:
    def draw(painter: QPainter, x: float, y: float) -> None:
        for box in boxes:
            box.draw(painter, x, y)
            x += box.width

    return Box(sum(b.width for b in boxes), max(b.above for b in boxes), max(b.below for b in boxes), draw)


def _raised(box: Box, rise: float) -> Box:
    return Box(box.width, box.above + rise, box.below - rise, lambda painter, x, y: box.draw(painter, x, y - rise))


def _factor_at(node: Node, end: int) -> Node:
    """The first (0) or last (-1) factor of a product. A power counts as its base."""
    while node.op in ("*", "^"):
        node = node.args[end if node.op == "*" else 0]
    return node


class Typesetter:
    def __init__(self, font: QFont, symbols: Mapping[str, str]):
        self._font = font
        self._symbols = symbols
        self._em = QFontMetricsF(font).height()
        self._texts: dict[tuple[str, bool], Box] = {}

    @cached_property
    def _smaller(self) -> "Typesetter":
        font = QFont(self._font)
        font.setPointSizeF(max(5.0, 0.75 * font.pointSizeF()))
        return Typesetter(font, self._symbols)

    def text(self, text: str, *, italic: bool = False) -> Box:
        if (text, italic) not in self._texts:
            self._texts[text, italic] = self._measured(text, italic)
        return self._texts[text, italic]

    def _measured(self, text: str, italic: bool) -> Box:
        font = QFont(self._font)
        font.setItalic(italic)
        metrics = QFontMetricsF(font)

        def draw(painter: QPainter, x: float, y: float) -> None:
            painter.setFont(font)
            painter.drawText(QPointF(x, y), text)

        return Box(metrics.horizontalAdvance(text) + italic, 0.9 * metrics.ascent(), metrics.descent(), draw)

    def name(self, name: str) -> Box:
        if self._symbols.get(name, name) != name:
            return self.text(self._symbols[name], italic=True)
        match = re.fullmatch(r"(\D+?)(?:_(\w+)|(\d+))", name)
        stem, index = (
            (match[1], match[2] or match[3]) if match and (len(match[1]) == 1 or match[1] in _GREEK) else (name, "")
        )
        box = self.text(_GREEK.get(stem, stem), italic=True)
        return beside([box, _raised(self._smaller.text(index), -0.15 * self._em)]) if index else box

    def fraction(self, top: Box, bottom: Box) -> Box:
        width = max(top.width, bottom.width) + 6
        axis = 0.27 * self._em

        def draw(painter: QPainter, x: float, y: float) -> None:
            top.draw(painter, x + (width - top.width) / 2, y - axis - 1 - top.below)
            painter.fillRect(QRectF(x + 2, round(y - axis), width - 4, 1), painter.pen().color())
            bottom.draw(painter, x + (width - bottom.width) / 2, y - axis + 2 + bottom.above)

        return Box(width, top.above + top.below + axis + 1, bottom.above + bottom.below - axis + 2, draw)

    def bracketed(self, inner: Box) -> Box:
        if inner.above + inner.below < 1.4 * self._em:
            return beside([self.text("("), inner, self.text(")")])
        side = 0.4 * self._em

        def draw(painter: QPainter, x: float, y: float) -> None:
            inner.draw(painter, x + side, y)
            for tip, bulge in ((x + side, -side), (x + side + inner.width, side)):
                path = QPainterPath(QPointF(tip, y - inner.above))
                path.quadTo(tip + 1.4 * bulge, y + (inner.below - inner.above) / 2, tip, y + inner.below)
                painter.drawPath(path)

        return Box(inner.width + 2 * side, inner.above, inner.below, draw)

    def terms(self, node: Node) -> list[Box]:
        """The terms of a sum, each with its sign: the places where a line may break."""
        boxes = []
        while node.op in ("+", "-"):
            boxes.append(beside([self.text(f" {_SIGNS.get(node.op, node.op)} "), self._operand(node.args[1], 2)]))
            node = node.args[0]
        return [self._operand(node, 1), *reversed(boxes)]

    def _operand(self, node: Node, binding: int) -> Box:
        box = self.expression(node)
        return self.bracketed(box) if _BINDING.get(node.op, 4) < binding else box

    def expression(self, node: Node) -> Box:
        args = node.args
        match node.op:
            case "number":
                return self._number(node.value)
            case "symbol":
                return self.name(node.name)
            case "+" | "-":
                return beside(self.terms(node))
            case "neg":
                return beside([self.text("−"), self._operand(args[0], 2)])
            case "*":
                left = _factor_at(args[0], -1)
                right = _factor_at(args[1], 0)
                dot = right.op in ("number", "/", "safediv") or self._is_word(left) or self._is_word(right)
                return beside(
                    [
                        self._operand(args[0], 1 if args[0].op == "neg" else 2),
                        self.text("·" if dot else "\u200a"),
                        self._operand(args[1], 2),
                    ]
                )
            case "/" | "safediv":
                return self.fraction(*map(self.expression, args))
            case "^":
                base = self._operand(args[0], 5 if "e" in f"{args[0].value:.10g}" else 4)
                return beside([base, _raised(self._smaller.expression(args[1]), base.above - 0.4 * self._em)])
            case "sqrt":
                return self._root(self.expression(args[0]))
            case op if op in OPERATORS:
                return beside(
                    [
                        self._operand(args[0], 1),
                        self.text(f" {_SIGNS.get(op, op)} "),
                        self._operand(args[1], 1),
                    ]
                )
        listed = [box for arg in args for box in (self.text(", "), self.expression(arg))][1:]
        return beside([self.name(node.name) if node.op == "at" else self.text(node.op), self.bracketed(beside(listed))])

    def _number(self, value: float) -> Box:
        digits, _, exponent = f"{value:.10g}".partition("e")
        if not exponent:
            return self.text(digits)
        power = self._smaller.text(str(int(exponent)).replace("-", "−"))
        return beside([self.text("10" if digits == "1" else f"{digits}×10"), _raised(power, 0.35 * self._em)])

    def _is_word(self, node: Node) -> bool:
        """Whether it shows as several letters, which would run into their neighbours."""
        shown = self._symbols.get(node.name, node.name)
        stem = re.sub(r"(_\w+|[0-9₀-₉]+)$", "", shown)
        return len(_GREEK.get(stem, stem)) > 1 or (node.op not in _BINDING and bool(node.args) and not node.name)

    def _root(self, inner: Box) -> Box:
        lead = 0.6 * self._em

        def draw(painter: QPainter, x: float, y: float) -> None:
            top = y - inner.above - 1
            foot = QPointF(x + lead / 2, y + inner.below)
            painter.drawLine(QLineF(QPointF(x + 1, y - lead / 3), foot))
            painter.drawLine(QLineF(foot, QPointF(x + lead, top)))
            painter.drawLine(QLineF(x + lead, top, x + lead + inner.width, top))
            inner.draw(painter, x + lead, y)

        return Box(lead + inner.width + 1, inner.above + 2, inner.below, draw)
