"""Exact derivatives by the chain rule.

A computer-algebra system would reorder and cancel terms, which moves singular points and the limits of
`safediv`; these rules keep each expression as it was written. The tests hold them against SymPy.
"""

import math
from collections.abc import Callable

from reefgui.models.expression import ONE, TWO, ZERO, Node, apply, number, walk
from reefgui.models.operations import COMPARISONS

# The slope of f(a), from the argument and the value.
_SLOPES: dict[str, Callable[[Node, Node], Node]] = {
    "exp": lambda a, f: f,
    "log": lambda a, f: ONE / a,
    "log10": lambda a, f: number(1 / math.log(10)) / a,
    "sqrt": lambda a, f: number(0.5) / f,
    "sin": lambda a, f: apply("cos", a),
    "cos": lambda a, f: -apply("sin", a),
    "tan": lambda a, f: ONE + f * f,
    "asin": lambda a, f: ONE / apply("sqrt", ONE - a * a),
    "acos": lambda a, f: -ONE / apply("sqrt", ONE - a * a),
    "atan": lambda a, f: ONE / (ONE + a * a),
    "sinh": lambda a, f: apply("cosh", a),
    "cosh": lambda a, f: apply("sinh", a),
    "tanh": lambda a, f: ONE - f * f,
    "erf": lambda a, f: number(2 / math.sqrt(math.pi)) * apply("exp", -(a * a)),
    "abs": lambda a, f: apply("sign", a),
}
PIECEWISE_CONSTANT = ("step", "sign", "floor", *COMPARISONS)


def derivative(root: Node, name: str) -> Node:
    """∂root/∂name. A step counts as flat, and a kink takes the slope of the side in force."""
    if name not in root.symbols:
        return ZERO
    slopes: dict[Node, Node] = {}
    # The parts whose slope can be infinite where their value is not, as that of sqrt(x) is at zero.
    steep: set[Node] = set()
    for each in walk([root]):
        if name not in each.symbols or each.op in PIECEWISE_CONSTANT:
            slopes[each] = ZERO
        else:
            slopes[each] = _chain(each, [slopes[arg] for arg in each.args], steep) if each.args else ONE
            if not steep.isdisjoint(each.args) or (_may_be_root(each) and name in each.args[0].symbols):
                steep.add(each)
    return slopes[root]


def _may_be_root(f: Node) -> bool:
    if f.op != "^":
        return f.op == "sqrt"
    return f.args[1].op != "number" or 0 < f.args[1].value < 1


def _product(a: Node, b: Node, da: Node, db: Node, steep: set[Node]) -> Node:
    """A factor that is zero, and has a finite slope itself, cancels an infinite slope of the other."""
    by_a = da * b
    by_b = a * db
    if a in steep and b not in steep and b.op != "number":
        by_a = apply("where", b, by_a, ZERO)
    if b in steep and a not in steep and a.op != "number":
        by_b = apply("where", a, by_b, ZERO)
    return by_a + by_b


def _chain(f: Node, slopes: list[Node], steep: set[Node]) -> Node:
    a = f.args[0]
    b = f.args[-1]
    da = slopes[0]
    db = slopes[-1]
    match f.op:
        case "+" | "-" | "neg":
            return apply(f.op, *slopes)
        case "*":
            return _product(a, b, da, db, steep)
        case "/" | "safediv":
            return _quotient(f, da, db, steep)
        case "^":
            # The guards give the limits at a = 0, where the plain rules give 0 · ∞.
            by_base = b * a ** (b - ONE)
            if b.op != "number":
                by_base = apply("where", b, by_base, ZERO)
            return by_base * da + apply("where", f, f * apply("log", a), ZERO) * db
        case "min":
            return apply("where", apply("<", a, b), da, db)
        case "max":
            return apply("where", apply(">", a, b), da, db)
        case "where":
            return apply("where", a, slopes[1], db)
        case "mod":
            return da - apply("floor", a / b) * db
        case "atan2":
            return (b * da - a * db) / (a**TWO + b**TWO)
    return _SLOPES[f.op](a, f) * da


def _quotient(f: Node, da: Node, db: Node, steep: set[Node]) -> Node:
    divisor = f.args[1]
    if divisor in steep:
        return apply(f.op, da - apply("where", f, f * db, ZERO), divisor)
    # A sharp logistic curve is flat in its tail, where the slope of its divisor overflows even before the divisor does.
    if divisor.op == "+" and any(term.op == "exp" for term in divisor.args):
        in_tail = apply(">", apply("abs", divisor), number(1e280))
        return apply(f.op, da - apply("where", in_tail, ZERO, f * db), divisor)
    return apply(f.op, da - f * db, divisor)
