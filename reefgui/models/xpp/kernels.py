"""Takes the kernel of a Volterra integral apart, so that the integral can become differential equations.

With z₀' = a z₀ + f and zₙ' = a zₙ + n zₙ₋₁, all from zero, zₙ is exactly the convolution of f with tⁿ exp(a t).
This is the linear chain trick, and it covers the usual distributed delays.
"""

import functools
from typing import NamedTuple

from reefgui.base.errors import InputError
from reefgui.base.translation import tr
from reefgui.models.expression import ONE, TIME, ZERO, Node, apply

_MOST_TERMS = 12


class Term(NamedTuple):
    """factor · t^power · exp(rate · t)"""

    factor: Node
    power: int = 0
    rate: Node = ZERO


# A kernel can share its parts many times over.
@functools.lru_cache(maxsize=256)
def kernel_terms(kernel: Node) -> list[Term]:
    terms = _terms(kernel)
    if not 0 < len(terms) <= _MOST_TERMS or any(term.power > _MOST_TERMS for term in terms):
        raise InputError(
            tr("The kernel of a Volterra integral must be a short sum of terms such as c*exp(-a*t) and t^2*exp(-a*t).")
        )
    return terms


def _terms(f: Node) -> list[Term]:
    if "t" not in f.symbols:
        return [Term(f)]
    if f is TIME:
        return [Term(ONE, 1)]
    first = f.args[0]
    last = f.args[-1]
    match f.op:
        case "+" | "-":
            return kernel_terms(first) + kernel_terms(last if f.op == "+" else -last)
        case "neg":
            return [term._replace(factor=-term.factor) for term in kernel_terms(first)]
        case "*":
            pairs = [(a, b) for a in kernel_terms(first) for b in kernel_terms(last)]
            return [Term(a.factor * b.factor, a.power + b.power, a.rate + b.rate) for a, b in pairs]
        case "/" if "t" not in last.symbols:
            return [term._replace(factor=term.factor / last) for term in kernel_terms(first)]
        case "^" if last.op == "number" and last.value in range(2, _MOST_TERMS + 1):
            return kernel_terms(first * first ** (last - ONE))
        case "exp" if all(term.rate is ZERO and term.power <= 1 for term in kernel_terms(first)):
            line = kernel_terms(first)
            constant, slope = (sum((term.factor for term in line if term.power == n), ZERO) for n in (0, 1))
            return [Term(apply("exp", constant), 0, slope)]
    return []
