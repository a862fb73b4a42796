"""Spells expressions as straight-line code. Only numbers, indices and fixed operations reach that code."""

import math
from collections.abc import Callable, Mapping, Sequence

from reefgui.models.expression import Node, walk
from reefgui.models.operations import OPERATIONS

_LARGEST_MULTIPLIED_POWER = 64
# Adding this rounds a float to a whole number, which then stands in its lowest bits.
_ROUNDER, _ROUNDER_BITS = 1.5 * 2.0**52, 0x4338000000000000
_BITS_OF_ROOT_HALF = 0x3FE6A09E667F3BCD
# ln 2 as a sum, whose first term times any exponent is exact.
_LN2_HIGH, _LN2_LOW = 0.6931471803691238, 1.9082149292705877e-10


def statements(
    roots: Sequence[Node],
    inputs: Mapping[str, str],
    prefix: str = "v",
    *,
    known: Mapping[Node, str] | None = None,
    vectorised: bool = False,
) -> tuple[list[str], list[str]]:
    """Assignments that compute `roots`, each shared part once, and the name or number that holds each.

    `inputs` gives the code that reads each symbol, such as "x[0]", and `known` the names of parts already computed.
    `vectorised` writes exp, log and their kin as plain arithmetic, since a call would keep a loop scalar.
    """
    lines: list[str] = []
    names = dict(known or {})

    def assign(code: str) -> str:
        lines.append(f"{prefix}{len(lines)} = {code}")
        return f"{prefix}{len(lines) - 1}"

    def multiplied(base: str, power: int) -> str:
        if power == 1:
            return base
        half = multiplied(base, power // 2)
        return assign(f"{half} * {half} * {base}" if power % 2 else f"{half} * {half}")

    for each in walk([root for root in roots if root not in names], skip=set(names)):
        if each.op == "number":
            names[each] = _literal(each.value)
        elif each.op == "symbol":
            names[each] = assign(inputs[each.name])
        elif each.op == "^" and (power := each.args[1].value).is_integer() and 0 < power <= _LARGEST_MULTIPLIED_POWER:
            names[each] = multiplied(names[each.args[0]], int(power))
        elif vectorised and each.op in _WRITTEN_OUT:
            names[each] = _WRITTEN_OUT[each.op](assign, *(names[arg] for arg in each.args))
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


Assign = Callable[[str], str]


def polynomial_code(x: str, coefficients: Sequence[float]) -> str:
    code = repr(coefficients[-1])
    for coefficient in reversed(coefficients[:-1]):
        code = f"{coefficient!r} + {x} * ({code})"
    return code


def _exp(assign: Assign, x: str) -> str:
    """2ᵏ times a series in what is left, to 1e-14."""
    rounded = assign(f"{x} * {1 / math.log(2)!r} + {_ROUNDER!r}")
    k = assign(f"{rounded} - {_ROUNDER!r}")
    rest = assign(f"{x} - {k} * {_LN2_HIGH!r} - {k} * {_LN2_LOW!r}")
    series = assign(polynomial_code(rest, [1 / math.factorial(power) for power in range(12)]))
    value = assign(f"{series} * from_bits((bits_of({rounded}) + 1023) << 52)")
    value = assign(f"0.0 if {x} < -708.0 else {value}")
    return assign(f"math.inf if {x} > 709.4 else {value}")


def _log(assign: Assign, x: str) -> str:
    """The exponent, and 2 artanh((m − 1)/(m + 1)) of the mantissa m."""
    bits = assign(f"bits_of({x})")
    exponent = assign(f"({bits} - {_BITS_OF_ROOT_HALF}) >> 52")
    mantissa = assign(f"from_bits({bits} - ({exponent} << 52))")
    k = assign(f"from_bits({exponent} + {_ROUNDER_BITS}) - {_ROUNDER!r}")
    s = assign(f"({mantissa} - 1.0) / ({mantissa} + 1.0)")
    series = assign(polynomial_code(assign(f"{s} * {s}"), [2 / (2 * power + 1) for power in range(9)]))
    value = assign(f"{k} * {math.log(2)!r} + {s} * {series}")
    value = assign(f"{value} if {x} < math.inf else {x}")
    value = assign(f"math.nan if {x} < 0.0 else {value}")
    return assign(f"-math.inf if {x} == 0.0 else {value}")


def _power(assign: Assign, base: str, power: str) -> str:
    if power == _literal(0.5):
        return assign(f"math.sqrt({base})")
    size = _exp(assign, assign(f"{power} * {_log(assign, assign(f'abs({base})'))}"))
    sign = assign(f"1.0 if math.floor(0.5 * {power}) == 0.5 * {power} else -1.0")
    sign = assign(f"{sign} if math.floor({power}) == {power} else math.nan")
    value = assign(f"{sign} * {size} if {base} < 0.0 else {size}")
    return assign(f"1.0 if {power} == 0.0 else {value}")


def _from_exp(argument: str, formula: str) -> Callable[[Assign, str], str]:
    return lambda assign, x: assign(formula.format(_exp(assign, assign(argument.format(x)))))


_WRITTEN_OUT: dict[str, Callable[..., str]] = {
    "exp": _exp,
    "log": _log,
    "^": _power,
    "log10": lambda assign, x: assign(f"{_log(assign, x)} * {1 / math.log(10)!r}"),
    "tanh": _from_exp("2.0 * {0}", "1.0 - 2.0 / ({0} + 1.0)"),
    "sinh": _from_exp("{0}", "0.5 * ({0} - 1.0 / {0})"),
    "cosh": _from_exp("{0}", "0.5 * ({0} + 1.0 / {0})"),
}
