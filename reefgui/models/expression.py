"""Expressions as shared, immutable graphs. Equal expressions are one object, so `is` compares them.

Nothing here recurses: a long sum or a long chain of definitions cannot exhaust the stack.
"""

from __future__ import annotations

import functools
import threading
import weakref
from collections.abc import Container, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from reefgui.models.operations import OPERATIONS


@dataclass(frozen=True, eq=False, repr=False)
class Node:
    """`op` is "number", "symbol", a key of OPERATIONS or, in unresolved text, "at" for `name(time)`."""

    op: str
    args: tuple[Node, ...]
    name: str
    value: float
    symbols: frozenset[str]

    def __add__(self, other: Node) -> Node:
        return apply("+", self, other)

    def __sub__(self, other: Node) -> Node:
        return apply("-", self, other)

    def __mul__(self, other: Node) -> Node:
        return apply("*", self, other)

    def __truediv__(self, other: Node) -> Node:
        return apply("/", self, other)

    def __pow__(self, other: Node) -> Node:
        return apply("^", self, other)

    def __neg__(self) -> Node:
        return apply("neg", self)


_nodes: weakref.WeakValueDictionary[tuple[Any, ...], Node] = weakref.WeakValueDictionary()
_nodes_lock = threading.RLock()


def node(op: str, *args: Node, name: str = "", value: float = 0.0) -> Node:
    """The node exactly as given, without simplification."""
    key = (op, tuple(map(id, args)), name, repr(value))
    with _nodes_lock:
        found = _nodes.get(key)
        if found is None:
            symbols = frozenset([name] if name else []).union(*(arg.symbols for arg in args))
            found = _nodes[key] = Node(op, args, name, value, symbols)
    return found


def number(value: float) -> Node:
    # Adding zero turns -0.0 into 0.0, so that there is one ZERO.
    return node("number", value=float(value) + 0.0)


def symbol(name: str) -> Node:
    return node("symbol", name=name)


ZERO, ONE, TWO = number(0), number(1), number(2)
TIME = symbol("t")


def apply(op: str, *args: Node) -> Node:
    """The operation, with numbers folded and the identities of 0 and 1 used."""
    if all(arg.op == "number" for arg in args):
        with np.errstate(all="ignore"):
            return number(OPERATIONS[op].compute(*(arg.value for arg in args)))
    first = args[0]
    last = args[-1]
    if (op in ("+", "-") and last is ZERO) or (op in ("*", "/", "safediv", "^") and last is ONE):
        return first
    if (op == "+" and first is ZERO) or (op == "*" and first is ONE):
        return last
    if (op in ("*", "/", "safediv") and first is ZERO) or (op == "*" and last is ZERO):
        return ZERO
    if op == "-" and first is ZERO:
        return -last
    if op == "neg" and first.op == "neg":
        return first.args[0]
    if op == "^" and last is ZERO:
        return ONE
    if op == "where" and args[1] is last:
        return last
    return node(op, *args)


def walk(roots: Iterable[Node], skip: Container[Node] = ()) -> list[Node]:
    """Every distinct node under `roots`, each after its arguments. Arguments in `skip` are not entered."""
    done: dict[Node, None] = {}
    stack = list(roots)[::-1]
    while stack:
        waiting = [arg for arg in stack[-1].args if arg not in done and arg not in skip]
        if waiting:
            stack.extend(reversed(waiting))
        else:
            done[stack.pop()] = None
    return list(done)


def substitute(root: Node, replacements: Mapping[str, Node]) -> Node:
    """`root` with symbols replaced, and simplified by `apply`."""
    new: dict[Node, Node] = {}
    for each in walk([root]):
        if each.op == "symbol":
            new[each] = replacements.get(each.name, each)
        else:
            new[each] = apply(each.op, *(new[arg] for arg in each.args)) if each.args else each
    return new[root]


class Evaluator:
    """Computes several expressions with NumPy, on numbers or on arrays that broadcast. Never warns."""

    def __init__(self, roots: Sequence[Node]):
        self._roots = tuple(roots)
        self._order = walk(roots)

    def __call__(self, values: Mapping[str, Any]) -> list[Any]:
        known: dict[Node, Any] = {}
        with np.errstate(all="ignore"):
            for each in self._order:
                if each.args:
                    known[each] = OPERATIONS[each.op].compute(*[known[arg] for arg in each.args])
                else:
                    known[each] = values[each.name] if each.name else each.value
        return [known[root] for root in self._roots]


def evaluate(root: Node, values: Mapping[str, Any]) -> Any:
    if not root.args:
        return values[root.name] if root.name else root.value
    return _evaluator_of(root)(values)[0]


@functools.lru_cache(maxsize=256)
def _evaluator_of(root: Node) -> Evaluator:
    """A slider asks for the same few again and again."""
    return Evaluator([root])
