"""Finds a variable that multiplies a whole rate, as a population does its growth per head."""

import functools

from reefgui.models.expression import ONE, ZERO, Node, apply, symbol, walk


@functools.lru_cache(maxsize=128)
def divide_out(root: Node, name: str) -> Node | None:
    """root / name with the factor cancelled exactly, or None unless every term has that factor."""
    quotients: dict[Node, Node | None] = {}
    for each in walk([root]):
        if each is symbol(name):
            quotients[each] = ONE
        elif each is ZERO:
            quotients[each] = ZERO
        else:
            quotients[each] = _quotient(each, [quotients[arg] for arg in each.args]) if each.args else None
    return quotients[root]


def _quotient(f: Node, parts: list[Node | None]) -> Node | None:
    first = parts[0]
    last = parts[-1]
    if f.op in ("+", "-") and first and last:
        return apply(f.op, first, last)
    if f.op in ("*", "/", "safediv", "neg") and first:
        return apply(f.op, first, *f.args[1:])
    if f.op == "*" and last:
        return f.args[0] * last
    if f.op == "^" and first and f.args[1].value >= 1:
        return first * f.args[0] ** (f.args[1] - ONE)
    if f.op == "where" and parts[1] and last:
        return apply("where", f.args[0], parts[1], last)
    return None
