"""A model's rates multiplied out into terms, so that the same flow is recognised however it is written."""

from collections.abc import Collection, Iterable, Mapping
from typing import NamedTuple

from reefgui.models.expression import ONE, Node, apply, node, number, substitute, symbol, walk
from reefgui.models.model import at_rest
from reefgui.models.scope import is_past, split_past_name

# A product of powers of the parts of a rate that cannot be multiplied out.
Monomial = frozenset[tuple[Node, float]]
_MOST_TERMS = 400


class Term(NamedTuple):
    """`coefficient` holds parameters only. With a `delay`, an index in `Model.delays`, the monomial is read then."""

    coefficient: Node
    monomial: Monomial
    delay: int | None = None


class Expansion:
    """The terms of some rates."""

    def __init__(self, rates: Iterable[Node], parameters: Collection[str]):
        # Each node that has been met, by a spelling in which a + b and b + a are one. Spellings are only compared.
        self._first_spelt: dict[Node, Node] = {}
        self._parameters = parameters
        self._terms = {rate: self._multiplied_out(self._with_present_parameters(rate)) for rate in rates}

    def terms_of(self, rate: Node) -> list[Term]:
        return [self._with_delay_apart(term) for term in self._terms[rate]]

    def expression(self, monomial: Monomial) -> Node:
        """The monomial in a form that can be computed."""
        above = below = ONE
        for part, power in sorted(monomial, key=lambda factor: (sorted(factor[0].symbols), factor[0].op, factor[1])):
            if power > 0:
                above = above * part ** number(power)
            else:
                below = below * part ** number(-power)
        return apply("safediv", above, below)

    def _with_present_parameters(self, rate: Node) -> Node:
        sources = {name: split_past_name(name)[0] for name in rate.symbols if is_past(name)}
        return substitute(rate, {name: symbol(base) for name, base in sources.items() if base in self._parameters})

    def _with_delay_apart(self, term: Term) -> Term:
        """A monomial that reads one past moment, as its present form and that delay."""
        names = {name for part, _ in term.monomial for name in part.symbols if name not in self._parameters}
        delays = {split_past_name(name)[1] for name in names}
        if len(delays) != 1 or None in delays:
            return term
        present = [(at_rest(part), power) for part, power in term.monomial]
        standard = self._standard_forms([part for part, _ in present])
        return Term(term.coefficient, frozenset((standard[part], power) for part, power in present), delays.pop())

    def _standard_forms(self, roots: list[Node]) -> dict[Node, Node]:
        """For every node under `roots`, the first one met that differs only in the order of its sums and products."""
        spellings: dict[Node, Node] = {}
        for each in walk(roots):
            args = [spellings[arg] for arg in each.args]
            if each.op in ("+", "*"):
                args = sorted((part for arg in args for part in (arg.args if arg.op == each.op else [arg])), key=id)
            spellings[each] = node(each.op, *args) if args else each
        return {each: self._first_spelt.setdefault(spelling, each) for each, spelling in spellings.items()}

    def _multiplied_out(self, rate: Node) -> list[Term]:
        standard = self._standard_forms([rate])
        terms: dict[Node, list[Term]] = {}
        for each in standard:
            if all(name in self._parameters for name in each.symbols):
                terms[each] = [Term(each, frozenset())]
                continue
            found = _expanded_operation(each, terms, standard) if each.args else []
            terms[each] = found if 0 < len(found) <= _MOST_TERMS else [Term(ONE, frozenset([(standard[each], 1.0)]))]
        return terms[rate]


def _expanded_operation(each: Node, terms: Mapping[Node, list[Term]], standard: Mapping[Node, Node]) -> list[Term]:
    """The terms of a node from those of its arguments, or none if it cannot be multiplied out."""

    def raised(base: Node, power: float) -> Term:
        if len(terms[base]) != 1:
            return Term(ONE, frozenset([(standard[base], power)]))
        coefficient, monomial, _ = terms[base][0]
        return Term(coefficient ** number(power), frozenset((part, power * own) for part, own in monomial))

    first = terms[each.args[0]]
    last = terms[each.args[-1]]
    if each.op == "+":
        return first + last
    if each.op in ("-", "neg"):
        negated = [Term(-term.coefficient, term.monomial) for term in last]
        return negated if each.op == "neg" else first + negated
    if each.op == "*" and len(first) * len(last) <= _MOST_TERMS:
        return [_product(a, b) for a in first for b in last]
    if each.op in ("/", "safediv"):
        return [_product(a, raised(each.args[1], -1.0)) for a in first]
    if each.op == "^" and each.args[1].op == "number" and each.args[1].value.is_integer():
        return [raised(each.args[0], each.args[1].value)]
    return []


def _product(first: Term, second: Term) -> Term:
    powers = dict(first.monomial)
    for part, power in second.monomial:
        powers[part] = powers.get(part, 0.0) + power
    monomial = frozenset((part, power) for part, power in powers.items() if power)
    return Term(first.coefficient * second.coefficient, monomial)
