"""Reads a model's equations as flows: each term moves something into a variable, out of it, or between two."""

from collections import Counter
from dataclasses import dataclass
from functools import reduce

from reefgui.models.expression import ONE, Node, node, walk
from reefgui.models.model import Model
from reefgui.models.parser import NamesAsWritten, parse

_MOST_TERMS = 24
_MOST_OPERATIONS = 200


@dataclass(frozen=True)
class Flow:
    """`source` and `target` name series of the model; None is the world outside it.

    `taken` is the term as the source loses it and `given` as the target gains it. They differ where only part arrives.
    `parameter` is the one that best describes the flow, if any.
    """

    source: str | None
    target: str | None
    taken: Node
    given: Node
    parameter: str | None


@dataclass(frozen=True)
class _Term:
    """A product of the factors `above`, divided by those `below`."""

    sign: int
    above: tuple[Node, ...]
    below: tuple[Node, ...] = ()

    @property
    def whole(self) -> Node:
        top, bottom = (reduce(lambda a, b: node("*", a, b), part) if part else ONE for part in (self.above, self.below))
        return node("/", top, bottom) if self.below else top


def flows(model: Model) -> list[Flow]:
    """A loss of one variable that is a gain of another is one flow. Noise is left out."""
    terms = [(name, term) for name in model.variables for term in _terms(model, model.written["equations"][name])]
    uses = Counter(name for _, term in terms for name in term.whole.symbols)
    gains = [(name, term) for name, term in terms if term.sign > 0]

    def outside(name: str) -> str | None:
        surface = model.surface_of(name)
        return surface.remainder if surface else None

    result = []
    for name, loss in ((name, term) for name, term in terms if term.sign < 0):
        others = [gain for gain in gains if gain[0] != name and _same_flow(model, loss, gain[1])]
        match = min(others, key=lambda gain: Counter(gain[1].above) != Counter(loss.above), default=None)
        if match:
            gains.remove(match)
        target, gain = match or (outside(name), loss)
        result.append(Flow(name, target, loss.whole, gain.whole, _describing(model, loss, uses)))
    result += [
        Flow(outside(name), name, gain.whole, gain.whole, _describing(model, gain, uses)) for name, gain in gains
    ]
    order = list(model.series)
    return sorted(result, key=lambda flow: order.index(flow.target or flow.source or ""))


def _terms(model: Model, text: str) -> list[_Term]:
    expression = parse(text, NamesAsWritten({*model.variables, *model.definitions}))
    if len(walk([expression])) > _MOST_OPERATIONS:
        return [_Term(1, (expression,))]
    return [] if expression.op == "number" and expression.value == 0 else _expand(expression)


def _expand(expression: Node) -> list[_Term]:
    op = expression.op
    args = expression.args
    if op == "neg":
        return [_Term(-term.sign, term.above, term.below) for term in _expand(args[0])]
    if op in ("+", "-"):
        terms = _expand(args[0]) + _expand(args[1] if op == "+" else node("neg", args[1]))
    elif op == "*":
        left, right = map(_expand_factor, args)
        terms = [_Term(a.sign * b.sign, a.above + b.above, a.below + b.below) for a in left for b in right]
    elif op in ("/", "safediv"):
        terms = [_Term(term.sign, term.above, (*term.below, args[1])) for term in _expand_factor(args[0])]
    else:
        terms = []
    return terms if 0 < len(terms) <= _MOST_TERMS else [_Term(1, (expression,))]


def _expand_factor(factor: Node) -> list[_Term]:
    """A bracket such as (1 - x/K) limits one process; it is not two processes."""
    terms = _expand(factor)
    limits = len(terms) > 1 and any(not term.whole.symbols for term in terms)
    return [_Term(1, (factor,))] if limits else terms


def _is_constant(model: Model, factor: Node) -> bool:
    return all(each.op != "at" for each in walk([factor])) and factor.symbols <= set(model.parameters)


def _same_flow(model: Model, loss: _Term, gain: _Term) -> bool:
    """Equal but for constants: those of a conversion, or any where two variables meet."""
    (lost_constants, lost), (gained_constants, gained) = (_split(model, term) for term in (loss, gain))
    if not lost or lost != gained:
        return False
    return len(lost) > 1 or (bool(lost_constants) and lost_constants <= gained_constants) or loss.above == gain.above


def _split(model: Model, term: _Term) -> tuple[set[Node], Counter[tuple[Node, bool]]]:
    factors = [(factor, True) for factor in term.above] + [(factor, False) for factor in term.below]
    constants = {factor for factor, _ in factors if _is_constant(model, factor)}
    return constants, Counter(pair for pair in factors if pair[0] not in constants)


def _describing(model: Model, term: _Term, uses: Counter[str]) -> str | None:
    """Of the parameters that multiply the term, the one that fewest other terms share."""
    factors = term.above
    definitions = model.written["definitions"]
    if len(factors) == 1 and factors[0].name in definitions:
        inner = _terms(model, definitions[factors[0].name])
        factors = inner[0].above if len(inner) == 1 else ()
    names = [factor.name for factor in factors if factor.op == "symbol" and factor.name in model.parameters]
    return min(names, key=lambda name: uses[name], default=None)
