"""Turns what an event's file says into a function that crosses zero at just those moments, as solvers need.

A condition such as `mod(t, 1) == 0.5` does not do that as it stands: it also changes sign where `mod` drops back.
"""

import math
from collections.abc import Collection, Mapping
from typing import NamedTuple

import numpy as np

from reefgui.models.derivative import derivative
from reefgui.models.expression import ONE, TIME, ZERO, Node, apply, evaluate, number, substitute, symbol, walk
from reefgui.models.operations import COMPARISONS
from reefgui.models.parts import Schedule, StateEvent

DIRECTIONS = {">": 1, ">=": 1, "<": -1, "<=": -1, "==": 0}
# These are constant between their jumps.
_STEPPED = ("floor", "step", "sign", *COMPARISONS)
# A regular event comes this share of its interval early, so that a sample at its time is taken after it, as for a
# shock, and that none falls on the start of a run.
_EARLY = 1e-9
# Taken from a truth value. Nearly 1, so that a fixed step which interpolates puts the event at its end.
_NEARLY_TRUE = 1 - 1e-9
_ROUNDING = 1e-12
# No name in a model file holds a space.
_WHOLE_PART = symbol("whole part")


class Crossing(NamedTuple):
    """The event happens where `condition` crosses zero: upwards for 1, downwards for -1, and either way for 0."""

    condition: Node
    direction: int
    schedule: Schedule | None = None


def scheduled(schedule: Schedule, applies: Node = ONE) -> Crossing:
    """A wave that rises through zero once in each interval. It is smooth, and shows its period to the analyses."""
    phase = (TIME - schedule.offset) / schedule.every + number(_EARLY)
    wave = apply("sin", number(2 * math.pi) * phase)
    return Crossing(_only_if(applies * apply(">", schedule.every, ZERO), wave), 1, schedule)


def crossing_of(comparison: Node, moving: Collection[str], stepped: Collection[str]) -> Crossing:
    """`moving` are t and the variables that change smoothly, and `stepped` the variables that change only by events."""
    excess = comparison.args[0] - comparison.args[1]
    direction = DIRECTIONS[comparison.op]
    if comparison.op in (">", "<"):
        return Crossing(excess, direction)
    if _is_stepped(excess, moving):
        # It lands on zero and stays there, which is no crossing.
        return Crossing(comparison - number(_NEARLY_TRUE), 1)
    sawtooth = _as_sawtooth(excess, {*moving, *stepped})
    if sawtooth is None:
        return Crossing(excess, direction)
    # Such as mod(t, 1) <= 0, which holds at the same instants as mod(t, 1) == 0.
    holds_only_at_zero = sawtooth.level is ZERO and direction * sawtooth.sign < 0
    if direction and not holds_only_at_zero:
        return Crossing(excess, direction)
    return _at_each_tooth(sawtooth, {*moving, *stepped})


def leaps_of(event: StateEvent, parameters: Collection[str]) -> list[Node]:
    """For an event at an equality: the parts whose jumps can carry it past without its sides ever being equal."""
    if event.direction:
        return []
    return [part for part in _jumping_parts(event.condition) if part.symbols.difference(parameters)]


def _jumping_parts(condition: Node) -> list[Node]:
    """The parts of a condition that are constant but for the places where it may jump."""
    parts = []
    for each in walk([condition]):
        if each.op == "mod":
            parts.append(apply("floor", each.args[0] / each.args[1]))
        elif each.op in _STEPPED:
            parts.append(each)
    return parts


def never_crosses(condition: Node, ranges: Mapping[str, tuple[float, float]]) -> bool:
    """Whether it is sure to keep to one side of zero while its symbols keep to `ranges`. By interval arithmetic."""
    known: dict[Node, tuple[float, float]] = {}
    for each in walk([condition]):
        if each.op == "symbol":
            known[each] = ranges[each.name]
        elif each.op == "number":
            known[each] = (each.value, each.value)
        else:
            low, high = _range_of(each.op, [known[arg] for arg in each.args])
            known[each] = (low, high) if low <= high else (-math.inf, math.inf)
    low, high = known[condition]
    return low >= 0 or high <= 0


class _Sawtooth(NamedTuple):
    """A condition that is zero where the fractional part of `phase` equals `level`.

    It rises with that part if `sign` is 1, and falls if it is -1.
    """

    phase: Node
    level: Node
    sign: float


def _is_stepped(expression: Node, moving: Collection[str]) -> bool:
    smooth: set[Node] = set()
    for each in walk([expression]):
        if each.name in moving or (each.op not in _STEPPED and not smooth.isdisjoint(each.args)):
            smooth.add(each)
    return expression not in smooth


def _as_sawtooth(excess: Node, changing: set[str]) -> _Sawtooth | None:
    """However it is written: with `mod` or `floor`, on either side, scaled or shifted."""
    floors = {part for part in _jumping_parts(excess) if not changing.isdisjoint(part.symbols)}
    if len(floors) != 1 or (floor := floors.pop()).op != "floor":
        return None
    phase = floor.args[0]
    opened = _with_whole_part(excess, floor)
    height = -derivative(opened, _WHOLE_PART.name)
    if height is ZERO or not height.symbols.isdisjoint({*changing, _WHOLE_PART.name}):
        return None
    # What is left where the fractional part is zero must not change along a run. Arbitrary values tell.
    rest = substitute(opened, {_WHOLE_PART.name: phase})
    random = np.random.default_rng(0)
    trial = {name: random.uniform(0.5, 2, 3 if name in changing else None) for name in sorted(excess.symbols)}
    if not np.ptp(evaluate(rest, trial)) <= _ROUNDING * (1 + abs(evaluate(height, trial))):
        return None
    level = -substitute(rest, dict.fromkeys(changing, ZERO)) / height
    if abs(evaluate(level, trial)) < _ROUNDING:
        level = ZERO
    return _Sawtooth(phase, level, float(np.sign(evaluate(height, trial))))


def _with_whole_part(expression: Node, floor: Node) -> Node:
    """With a symbol in the place of `floor`, also where it lies within a `mod`."""
    new: dict[Node, Node] = {}
    for each in walk([expression]):
        if each is floor:
            new[each] = _WHOLE_PART
        elif each.op == "mod" and each.args[0] / each.args[1] is floor.args[0]:
            new[each] = each.args[0] - each.args[1] * _WHOLE_PART
        else:
            new[each] = apply(each.op, *(new[arg] for arg in each.args)) if each.args else each
    return new[expression]


def _at_each_tooth(sawtooth: _Sawtooth, changing: set[str]) -> Crossing:
    phase, level, _ = sawtooth
    reached = apply(">=", level, number(-_ROUNDING)) * apply("<", level, number(1 - _ROUNDING))
    speed = derivative(phase, "t")
    if phase.symbols & changing == {"t"} and "t" not in speed.symbols:
        offset = (level - substitute(phase, {"t": ZERO})) / speed
        return scheduled(Schedule(apply("abs", ONE / speed), offset), reached)
    # A phase that is no clock may go either way.
    return Crossing(_only_if(reached, apply("sin", number(math.pi) * (phase - level))), 0)


def _only_if(applies: Node, condition: Node) -> Node:
    return condition if applies is ONE else apply("where", applies, condition, -ONE)


def _range_of(op: str, args: list[tuple[float, float]]) -> tuple[float, float]:
    """Bounds on an operation's value. They may be too wide, or NaN where nothing is known."""
    if all(low == high for low, high in args):
        value = apply(op, *(number(low) for low, _ in args)).value
        return value, value
    (low, high) = args[0]
    (other_low, other_high) = args[-1]
    if op == "where" and low == high:
        return args[1] if low else args[2]
    if op == "*":
        products = [a * b if a and b else 0.0 for a in (low, high) for b in (other_low, other_high)]
        return min(products), max(products)
    if op == "/" and other_low == other_high != 0:
        return min(low / other_low, high / other_low), max(low / other_low, high / other_low)
    if op == "^" and other_low == other_high and other_low % 2 == 0 and other_low > 0:
        return 0.0, 1.0 if -1 <= low <= high <= 1 else math.inf
    if op == "abs":
        return 0.0, max(-low, high)
    return {
        "+": (low + other_low, high + other_high),
        "-": (low - other_high, high - other_low),
        "neg": (-high, -low),
        "min": (min(low, other_low), min(high, other_high)),
        "max": (max(low, other_low), max(high, other_high)),
        "mod": (min(other_low, 0.0), max(other_high, 0.0)),
        **dict.fromkeys(("sin", "cos", "tanh", "erf", "sign"), (-1.0, 1.0)),
        **dict.fromkeys(("sqrt", "exp"), (0.0, math.inf)),
        **dict.fromkeys(("step", *COMPARISONS), (0.0, 1.0)),
    }.get(op, (math.nan, math.nan))
