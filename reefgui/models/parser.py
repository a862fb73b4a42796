"""Turns the text of an expression into nodes. It knows arithmetic only, so no text can run as code."""

import functools
import math
import re
from collections.abc import Callable, Collection
from typing import NamedTuple

from reefgui.base.errors import InputError, nearest_name, quoted, unknown_name
from reefgui.base.translation import tr, tr_plural
from reefgui.models.expression import Node, evaluate, node, number, symbol
from reefgui.models.operations import ALIASES, COMPARISONS, FUNCTIONS

MAX_LENGTH = 10_000
MAX_NESTING = 60
MAX_EXPONENT = 1000

NAME = re.compile(r"[^\W\d]\w*")
_TOKEN = re.compile(
    rf"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)|(?P<name>{NAME.pattern})"
    r"|(?P<sign>\*\*|[<>=!]=|[-+*/^(),<>])|(?P<other>\S)"
)
_TYPOGRAPHIC = str.maketrans("−–×·", "--**")


class ExpressionError(InputError):
    """A fault `offset` characters into an expression.

    Writing `mend` in place of the text `found` there would probably cure it. `unknown` is set if that text is a name
    that the model lacks.
    """

    def __init__(self, reason: str, offset: int, found: str = "", mend: str = "", *, unknown: bool = False):
        super().__init__(reason)
        self.offset = offset
        self.found = found
        self.mend = mend
        self.unknown = unknown


class UnknownName(InputError):
    def __init__(self, name: str, known: Collection[str], *, is_function: bool):
        if is_function:
            super().__init__(unknown_name(tr("Unknown function {name}."), name, known))
        else:
            reason = unknown_name(tr("Unknown name {name}."), name, known)
            super().__init__(" ".join([reason, tr("A new name needs an entry under [parameters].")]))
        self.is_function = is_function
        self.nearest = nearest_name(name, list(known))


class Scope:
    """Gives names their meaning. This one leaves them as written, for typesetting and translation."""

    def name(self, name: str) -> Node:
        return symbol(name)

    def has_past(self, name: str) -> bool:
        """Whether `name(…)` looks back in time rather than calling a function."""
        return name not in FUNCTIONS and name not in ALIASES

    def at(self, name: str, time: Node) -> Node:
        return node("at", time, name=name)

    def refuse_call(self, name: str) -> InputError:
        return UnknownName(name, FUNCTIONS, is_function=True)


class NamesAsWritten(Scope):
    """As `Scope`, for a model whose variables or definitions may be named like functions."""

    def __init__(self, with_past: Collection[str]):
        self._with_past = with_past

    def has_past(self, name: str) -> bool:
        return name in self._with_past or super().has_past(name)


class _Token(NamedTuple):
    kind: str
    text: str
    offset: int


def parse(text: str, scope: Scope | None = None) -> Node:
    if len(text) > MAX_LENGTH:
        raise ExpressionError(
            tr("The expression is longer than the limit of {limit:,} characters.").format(limit=MAX_LENGTH), 0
        )
    return _Parser(text, scope or Scope()).whole()


def read_number(text: str) -> Node:
    if not math.isfinite(float(text)):
        raise InputError(tr("The number {number} is too large.").format(number=quoted(text)))
    return number(float(text))


def check_count(function: str, args: list[Node], wanted: int) -> None:
    if len(args) != wanted:
        reason = tr_plural(
            "{function} takes {wanted} argument, not {given}.",
            "{function} takes {wanted} arguments, not {given}.",
            wanted,
        )
        raise InputError(reason.format(function=function, wanted=wanted, given=len(args)))


class _Parser:
    def __init__(self, text: str, scope: Scope):
        matches = _TOKEN.finditer(text.translate(_TYPOGRAPHIC))
        self._tokens = [_Token(match.lastgroup or "", match[0], match.start()) for match in matches]
        self._tokens.append(_Token("end", "", len(text)))
        self._position = 0
        self._depth = 0
        self._scope = scope

    def whole(self) -> Node:
        for token in self._tokens:
            if token.kind == "other":
                reason = tr(
                    "The character {character} is not allowed: an expression holds only numbers, "
                    "names, + - * / ^, brackets and functions such as exp."
                )
                raise ExpressionError(reason.format(character=quoted(token.text)), token.offset)
        result = self._comparison()
        if self._next.kind != "end":
            raise self._unexpected()
        return result

    @property
    def _next(self) -> _Token:
        return self._tokens[self._position]

    def _take(self, *texts: str) -> _Token | None:
        if self._next.text not in texts:
            return None
        self._position += 1
        return self._tokens[self._position - 1]

    def _comparison(self) -> Node:
        """A chain such as a < b < c is 1 when every link holds."""
        left = self._sum()
        links = []
        while token := self._take(*COMPARISONS):
            right = self._sum()
            links.append(node(token.text, left, right))
            left = right
        return functools.reduce(lambda a, b: node("*", a, b), links) if links else left

    def _sum(self) -> Node:
        return self._chain(("+", "-"), self._product)

    def _product(self) -> Node:
        return self._chain(("*", "/"), self._signed)

    def _chain(self, signs: tuple[str, ...], operand: Callable[[], Node]) -> Node:
        result = operand()
        while token := self._take(*signs):
            result = node(token.text, result, operand())
        return result

    def _signed(self) -> Node:
        self._depth += 1
        if self._depth > MAX_NESTING:
            reason = tr("The expression is nested more than {limit} deep.").format(limit=MAX_NESTING)
            raise ExpressionError(reason, self._next.offset)
        if token := self._take("+", "-"):
            result = node("neg", self._signed()) if token.text == "-" else self._signed()
        else:
            result = self._power()
        self._depth -= 1
        return result

    def _power(self) -> Node:
        base = self._atom()
        token = self._take("^", "**")
        if token is None:
            return base
        exponent = self._signed()
        if not exponent.symbols and not abs(evaluate(exponent, {})) <= MAX_EXPONENT:
            reason = tr("This power is too large: the limit of an exponent is {limit}.").format(limit=MAX_EXPONENT)
            raise ExpressionError(reason, token.offset)
        power = node("^", base, exponent)
        if not power.symbols and not math.isfinite(evaluate(power, {})):
            raise ExpressionError(tr("This power is too large, or is not a real number."), token.offset)
        return power

    def _atom(self) -> Node:
        token = self._next
        if self._take("("):
            inner = self._comparison()
            self._close(token)
            return inner
        if token.kind not in ("number", "name"):
            raise self._unexpected()
        self._position += 1
        try:
            if token.kind == "number":
                return read_number(token.text)
            bracket = self._take("(")
            return self._call(token.text, bracket) if bracket else self._scope.name(token.text)
        except ExpressionError:
            raise
        except UnknownName as error:
            is_name = not error.is_function
            raise ExpressionError(str(error), token.offset, token.text, error.nearest, unknown=is_name) from None
        except InputError as error:
            raise ExpressionError(str(error), token.offset) from None

    def _call(self, name: str, bracket: _Token) -> Node:
        function = ALIASES.get(name, name)
        if not self._scope.has_past(name) and function not in FUNCTIONS:
            raise self._scope.refuse_call(name)
        args = [self._comparison()]
        while self._take(","):
            args.append(self._comparison())
        self._close(bracket)
        if self._scope.has_past(name) and len(args) == 1:
            return self._scope.at(name, args[0])
        if function not in FUNCTIONS:
            raise InputError(tr("{name}(…) takes one time, as in {name}(t - tau).").format(name=name))
        if function in ("min", "max") and len(args) > 2:
            return functools.reduce(lambda a, b: node(function, a, b), args)
        check_count(name, args, FUNCTIONS[function].arity)
        return node(function, *args)

    def _close(self, bracket: _Token) -> None:
        if self._next.kind == "end":
            raise ExpressionError(tr("This bracket is never closed. Add a ')'."), bracket.offset)
        if not self._take(")"):
            raise self._unexpected()

    def _unexpected(self) -> ExpressionError:
        token = self._next
        if len(self._tokens) == 1:
            reason = tr("The expression is empty. Write 0 for nothing.")
        elif token.kind == "end":
            reason = tr("The expression ends where a number or a name should follow.")
        elif token.kind in ("name", "number") or token.text == "(":
            reason = tr("An operator is missing before {text}. To multiply, write *.").format(text=quoted(token.text))
            return ExpressionError(reason, token.offset, token.text, f"* {token.text}")
        elif token.text == ",":
            reason = tr("Unexpected ','. In an expression, write decimals with a point.")
            if self._tokens[self._position - 1].text.isdigit() and self._tokens[self._position + 1].kind == "number":
                return ExpressionError(reason, token.offset, ",", ".")
        else:
            reason = tr("Unexpected {text}. Check the brackets and operators before it.").format(
                text=quoted(token.text)
            )
        return ExpressionError(reason, token.offset)
