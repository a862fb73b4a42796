"""Writes expressions as text again, with no more brackets than they need."""

import math
from typing import NamedTuple

from reefgui.base.errors import InputError
from reefgui.base.translation import tr
from reefgui.models.expression import Node, walk
from reefgui.models.operations import COMPARISONS
from reefgui.models.parser import MAX_LENGTH

COMPARISON, SUM, PRODUCT, POWER, ATOM = range(5)
_BINDING = {"+": SUM, "-": SUM, "*": PRODUCT, "/": PRODUCT}


class Spelt(NamedTuple):
    """Text, and how tightly it holds together. A leading minus counts as a sum."""

    text: str
    binding: int = ATOM

    def within(self, binding: int) -> str:
        return f"({self.text})" if self.binding < binding else self.text


def spell_number(value: float) -> str:
    """The shortest text that reads back as the same number."""
    return repr(float(value) + 0.0).removesuffix(".0")


def spell_one(node: Node, args: list[Spelt], space: str = " ") -> Spelt:
    """One node, from its arguments. Powers and comparisons are bracketed so as to read alike in XPPAUT."""
    if node.op == "number":
        return Spelt(spell_number(node.value), SUM if node.value < 0 else ATOM)
    if node.op == "symbol":
        return Spelt(node.name)
    first = args[0]
    last = args[-1]
    if node.op == "neg":
        return Spelt(f"-{first.within(POWER)}", SUM)
    if node.op in _BINDING:
        binding = _BINDING[node.op]
        is_signed = node.args[0].op == "neg" or math.copysign(1, node.args[0].value) < 0
        left = first.text if is_signed else first.within(binding)
        loosest = SUM if left.startswith("-") else binding
        return Spelt(f"{left}{space}{node.op}{space}{last.within(binding + 1)}", loosest)
    if node.op == "^":
        return Spelt(f"{first.within(ATOM)}^{last.within(ATOM)}", POWER)
    if node.op in COMPARISONS:
        return Spelt(f"{first.within(ATOM)}{space}{node.op}{space}{last.within(ATOM)}", COMPARISON)
    return Spelt(f"{node.name or node.op}({f',{space}'.join(arg.text for arg in args)})")


def spell(root: Node) -> str:
    """Text that `parse` reads as the same expression."""
    spelt: dict[Node, Spelt] = {}
    for each in walk([root]):
        spelt[each] = spell_one(each, [spelt[arg] for arg in each.args])
        if len(spelt[each].text) > MAX_LENGTH:
            reason = tr("Written out, the expression is longer than the limit of {limit:,} characters.")
            raise InputError(reason.format(limit=MAX_LENGTH))
    return spelt[root].text
