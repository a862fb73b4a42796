"""Rewrites a rate that is 0/0 where a variable is zero, but has a limit there, so that it can be computed.

(1 − exp(−kx)) / (kx) has no value at x = 0, and rounding makes it 0 just beside it. Each part of such a rate is written
as xⁿ times a rest that is neither zero nor infinite at x = 0, and the powers are cancelled. Where a part vanishes
only by subtraction, its rest is a Taylor series near zero.
"""

import functools
import math
from typing import NamedTuple

import numpy as np

from reefgui.models.derivative import PIECEWISE_CONSTANT, derivative
from reefgui.models.expression import ONE, ZERO, Evaluator, Node, apply, number, substitute, symbol, walk
from reefgui.models.model import Model
from reefgui.models.scope import split_past_name

# A series of three terms is used while each is at most this share of the one before. Either side is then good to 1e-10.
_SERIES_REACH = 1e-3
_HIGHEST_ORDER = 2
_NOT_SMOOTH = ("min", "max", "abs", "where", "mod", *PIECEWISE_CONSTANT)


class _Factored(NamedTuple):
    """The variable to the power `order`, times `rest`."""

    order: int
    rest: Node


@functools.lru_cache(maxsize=32)
def rates_with_limits(model: Model, zeros: frozenset[str]) -> tuple[Node, ...]:
    """The model's rates. One that needs no limit, or has a true pole, is returned as it is.

    The parameters in `zeros` are zero, which may be what lets a divisor vanish.
    """
    rates = []
    for rate in model.rates:
        dividing = {name for divisor in _divisors(rate) for name in divisor.symbols}
        plain = substitute(rate, {name: ZERO for name in dividing if split_past_name(name)[0] in zeros})
        rewritten = plain
        for name in sorted(dividing):
            is_variable = split_past_name(name)[0] in model.variables
            if is_variable and any(
                _at_zero(divisor, name) == 0 for divisor in _divisors(plain) if name in divisor.symbols
            ):
                rewritten = _with_limit(rewritten, name)
        rates.append(rate if rewritten is plain else rewritten)
    return tuple(rates)


def _divisors(rate: Node) -> list[Node]:
    return [each.args[1] for each in walk([rate]) if each.op in ("/", "safediv")]


def _at_zero(expression: Node, name: str) -> float:
    """Its value where `name` is zero and the other symbols have values that cancel nothing by chance."""
    values = {each: np.float64(0.9 / math.log(3 + index)) for index, each in enumerate(sorted(expression.symbols))}
    values[name] = np.float64(0.0)
    value, *parts = Evaluator([expression, *expression.args])(values)
    cancelled = expression.op in ("+", "-") and abs(value) < 1e-14 * abs(parts[0])
    return 0.0 if cancelled else float(value)


def _with_limit(rate: Node, name: str) -> Node:
    factored: dict[Node, _Factored] = {}
    for each in walk([rate]):
        if name not in each.symbols:
            factored[each] = _Factored(0, each)
        elif each.op == "symbol":
            factored[each] = _Factored(1, ONE)
        elif part := _factored_operation(each, [factored[arg] for arg in each.args], name):
            factored[each] = part
        else:
            return rate
    return _multiplied(factored[rate], name) if factored[rate].order >= 0 else rate


def _multiplied(part: _Factored, name: str) -> Node:
    return symbol(name) ** number(part.order) * part.rest


def _factored_operation(each: Node, args: list[_Factored], name: str) -> _Factored | None:
    """None for a function of something that is infinite at zero."""
    first = args[0]
    last = args[-1]
    if each.op == "neg":
        return _Factored(first.order, -first.rest)
    if each.op == "*":
        return _Factored(first.order + last.order, first.rest * last.rest)
    if each.op in ("/", "safediv"):
        return _Factored(first.order - last.order, apply(each.op, first.rest, last.rest))
    if each.op == "^" and each.args[1].op == "number" and each.args[1].value.is_integer():
        return _Factored(first.order * int(each.args[1].value), first.rest**last.rest)
    shared = min(first.order, last.order) if each.op in ("+", "-") else 0
    if any(arg.order < shared for arg in args):
        return None
    rest = apply(each.op, *(_multiplied(_Factored(arg.order - shared, arg.rest), name) for arg in args))
    further = _by_series(rest, name) if _at_zero(rest, name) == 0 else _Factored(0, rest)
    return _Factored(shared + further.order, further.rest)


def _by_series(expression: Node, name: str) -> _Factored:
    """An expression that is zero where the variable is. It stays as it is unless it has a Taylor series there."""
    unchanged = _Factored(0, expression)
    if any(each.op in _NOT_SMOOTH and name in each.symbols for each in walk([expression])):
        return unchanged
    coefficients = []
    slope = expression
    order = 0
    for power in range(1, _HIGHEST_ORDER + 3):
        slope = derivative(slope, name)
        value = _at_zero(slope, name)
        if not math.isfinite(value):
            return unchanged
        order = order or (power if abs(value) > 1e-14 else 0)
        if order:
            coefficients.append(substitute(slope, {name: ZERO}) / number(math.factorial(power)))
        if len(coefficients) == 3:
            break
    # Without later terms the series could not tell how far it holds.
    if len(coefficients) < 3 or not any(_at_zero(each, name) for each in coefficients[1:]):
        return unchanged
    x = symbol(name)
    lead = coefficients[0]
    linear = coefficients[1] * x
    square = coefficients[2] * x * x
    later_terms = apply("abs", linear) / number(_SERIES_REACH) + apply("abs", square) / number(_SERIES_REACH**2)
    is_near = apply("where", apply("<=", later_terms, apply("abs", lead)), ONE, ZERO)
    return _Factored(order, apply("where", is_near, lead + linear + square, expression / x ** number(order)))
