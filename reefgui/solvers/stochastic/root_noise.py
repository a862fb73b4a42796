"""Noise that vanishes like a root at a bound, as the noise of births and deaths does at zero.

A normal step from near the bound would often pass it, and cutting that off would raise the mean. So within a few
standard deviations the step is drawn from a distribution that ends at the bound and has the right mean and variance:
a uniform one, and nearer still a uniform one with an atom on the bound (after Andersen's scheme for Heston's model).
"""

from collections.abc import Collection

from reefgui.models.codegen import polynomial_code
from reefgui.models.derivative import derivative
from reefgui.models.expression import ZERO, Node, apply, number, symbol, walk
from reefgui.models.factors import divide_out

# In standard deviations of a step.
_NEAR = 5
# The tail of the normal distribution is ½ (Σ cₖ zᵏ)⁻¹⁶, to 1.5e-7 (Abramowitz and Stegun, 26.2.19).
_TAIL = (1.0, 0.049867347, 0.0211410061, 0.0032776263, 0.0000380036, 0.0000488906, 0.000005383)
_ROUNDING = 1e-12


def _is_root(part: Node) -> bool:
    return part.op == "sqrt" or (part.op == "^" and not (part.args[1].op == "number" and part.args[1].value >= 1))


def bounds_of(noise: Node, moved: Collection[str]) -> list[Node]:
    """The factors under a root that the variables `moved` by this noise can bring to zero."""
    return list({each: None for part in walk([noise]) if _is_root(part) for each in _factors(part.args[0], moved)})


def _factors(product: Node, names: Collection[str]) -> list[Node]:
    found = []
    waiting = [product]
    while waiting:
        part = waiting.pop()
        if not (own := sorted(part.symbols.intersection(names))):
            continue
        if part.op == "*" or (part.op == "max" and any(arg.symbols.isdisjoint(names) for arg in part.args)):
            waiting += part.args
        elif part.op in ("/", "safediv", "neg", "abs", "^"):
            waiting.append(part.args[0])
        elif part.op in ("+", "-") and (rest := divide_out(part, own[0])):
            waiting += [symbol(own[0]), rest]
        else:
            found.append(part)
    return found


def within_bounds(noise: Node, name: str, moved: Collection[str], states: Collection[str]) -> Node:
    """The noise of `name`, with each root taken as zero where a step may have overshot its bound.

    A bound that is a fixed level is never overshot, except by rounding. Beyond it the noise still has no value.
    """
    new: dict[Node, Node] = {}
    for part in walk([noise]):
        args = [new[arg] for arg in part.args]
        if _is_root(part) and not args[0].symbols.isdisjoint(moved):
            under = args[0]
            fixed = all(
                each.symbols.intersection(states) == {name} and name not in derivative(each, name).symbols
                for each in _factors(under, states)
            )
            args[0] = apply("max", under, ZERO)
            if fixed:
                slack = number(_ROUNDING) * apply("abs", derivative(under, name) * symbol(name))
                args[0] = apply("where", apply("<", under, -slack), under, args[0])
            if part.op == "^":
                # A whole power has a value on both sides.
                args[0] = apply("where", apply("==", apply("floor", args[1]), args[1]), under, args[0])
        new[part] = apply(part.op, *args) if args else part
    return new[noise]


def bounded_kick(bounds: list[tuple[str, str, str]], noise: str) -> list[str]:
    """Code that sets `near` and, for use then, `bounded`: what replaces the normal step `kick`, from `draw`.

    For each bound it is given the factor's value before the step, its value after the drift, and its slope along the
    noise.
    """
    lines = ["room, inwards, near = math.inf, 1.0, False"]
    for before, after, slope in bounds:
        lines += [
            f"near |= {before} == 0.0",
            f"side = -1.0 if {before} < 0.0 else 1.0",
            f"distance = side * {after} / abs({slope})",
            f"inwards = (side if {slope} > 0.0 else -side) if distance < room else inwards",
            "room = distance if distance < room else room",
        ]
    return [
        *lines,
        f"spread = abs({noise}) * root",
        # From farther off, a rare normal step would still get there.
        f"near |= (room <= {_NEAR} * spread) | (inwards * kick < -0.9 * room)",
        f"tail = {polynomial_code('abs(draw)', _TAIL)}",
        *["tail *= tail"] * 4,
        "tail = 0.5 / tail",
        "tail = tail if draw * inwards > 0.0 else 1.0 - tail",
        # The chance of ending off the bound.
        "off = room * room / (0.75 * (room * room + spread * spread))",
        "bounded = 2.0 * room * (off - tail) / (off * off) - room if tail < off else -room",
        f"bounded = {3**0.5!r} * spread * (1.0 - 2.0 * tail) if off >= 1.0 else bounded",
        "bounded = inwards * bounded if (room > 0.0) & (spread > 0.0) else 0.0 * spread",
    ]
