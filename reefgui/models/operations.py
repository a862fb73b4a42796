"""Every operation an expression can hold: how NumPy computes it, and how generated code spells it."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np


class Operation(NamedTuple):
    arity: int
    compute: Callable[..., Any]
    code: str


def _comparison(function: Callable[..., Any], sign: str) -> Operation:
    return Operation(2, lambda a, b: function(a, b) * 1.0, f"1.0 if {{0}} {sign} {{1}} else 0.0")


OPERATORS = {
    "+": Operation(2, np.add, "{0} + {1}"),
    "-": Operation(2, np.subtract, "{0} - {1}"),
    "*": Operation(2, np.multiply, "{0} * {1}"),
    "/": Operation(2, np.divide, "{0} / {1}"),
    "^": Operation(2, np.power, "{0} ** {1}"),
    "neg": Operation(1, np.negative, "-{0}"),
    "<": _comparison(np.less, "<"),
    "<=": _comparison(np.less_equal, "<="),
    ">": _comparison(np.greater, ">"),
    ">=": _comparison(np.greater_equal, ">="),
    "==": _comparison(np.equal, "=="),
    "!=": _comparison(np.not_equal, "!="),
}

_ALIKE_IN_NUMPY_AND_MATH = "exp log log10 sqrt sin cos tan asin acos atan sinh cosh tanh"
FUNCTIONS = {
    **{name: Operation(1, getattr(np, name), f"math.{name}({{0}})") for name in _ALIKE_IN_NUMPY_AND_MATH.split()},
    "atan2": Operation(2, np.arctan2, "math.atan2({0}, {1})"),
    "erf": Operation(1, np.vectorize(math.erf, otypes=[float]), "math.erf({0})"),
    "abs": Operation(1, np.abs, "abs({0})"),
    "sign": Operation(1, np.sign, "1.0 if {0} > 0.0 else -1.0 if {0} < 0.0 else {0}"),
    "floor": Operation(1, np.floor, "math.floor({0})"),
    "mod": Operation(2, np.mod, "{0} % {1}"),
    # a != a passes a NaN on, as NumPy does.
    "min": Operation(2, np.minimum, "{0} if ({0} < {1}) | ({0} != {0}) else {1}"),
    "max": Operation(2, np.maximum, "{0} if ({0} > {1}) | ({0} != {0}) else {1}"),
    "step": Operation(1, lambda a: np.greater_equal(a, 0) * 1.0, "1.0 if {0} >= 0.0 else 0.0"),
    "where": Operation(3, lambda c, a, b: np.where(c != 0, a, b), "{1} if {0} != 0.0 else {2}"),
    "safediv": Operation(2, lambda a, b: np.where(a == 0, 0.0, np.divide(a, b)), "0.0 if {0} == 0.0 else {0} / {1}"),
}

ALIASES = {"ln": "log", "heaviside": "step", "heav": "step", "arcsin": "asin", "arccos": "acos", "arctan": "atan"}
OPERATIONS = OPERATORS | FUNCTIONS
COMPARISONS = ("<", "<=", ">", ">=", "==", "!=")
