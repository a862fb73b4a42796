"""Spells expressions as straight-line code. Only numbers, indices and fixed operations reach that code."""

import math
from collections.abc import Mapping, Sequence

from reefgui.models.expression import Node, walk
from reefgui.models.operations import OPERATIONS

_LARGEST_MULTIPLIED_POWER = 64


def statements(roots: Sequence[Node], inputs: Mapping[str, str], prefix: str = "v") -> tuple[list[str], list[str]]:
    """Assignments that compute `roots`, each shared part once, and the name or number that holds each.

    `inputs` gives the code that reads each symbol, such as "x[0]".
    """
    lines: list[str] = []
    names: dict[Node, str] = {}

    def assign(code: str) -> str:
        lines.append(f"{prefix}{len(lines)} = {code}")
        return f"{prefix}{len(lines) - 1}"

    def multiplied(base: str, power: int) -> str:
        if power == 1:
            return base
        half = multiplied(base, power // 2)
        return assign(f"{half} * {half} * {base}" if power % 2 else f"{half} * {half}")

    for each in walk(roots):
        if each.op == "number":
            names[each] = _literal(each.value)
        elif each.op == "symbol":
            names[each] = assign(inputs[each.name])
        elif each.op == "^" and (power := each.args[1].value).is_integer() and 0 < power <= _LARGEST_MULTIPLIED_POWER:
            names[each] = multiplied(names[each.args[0]], int(power))
        else:
            names[each] = assign(OPERATIONS[each.op].code.format(*(names[arg] for arg in each.args)))
    return lines, [names[root] for root in roots]


def function_body(roots: Sequence[Node], inputs: Mapping[str, str]) -> str:
    """A body for `compile_native` that writes `roots` to out[0], out[1] and so on."""
    lines, results = statements(roots, inputs)
    stores = [f"out[{index}] = {name}" for index, name in enumerate(results) if name != _literal(0.0)]
    # Most of a large Jacobian is zero, and one loop compiles faster than many stores.
    clear = [f"for i in range({len(roots)}):", "    out[i] = 0.0"] if len(stores) < len(roots) else []
    return "\n".join([*lines, *clear, *stores])


def _literal(value: float) -> str:
    if math.isfinite(value):
        return f"({value!r})"
    return "math.nan" if math.isnan(value) else "math.inf" if value > 0 else "(-math.inf)"
