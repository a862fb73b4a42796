"""A model's equations with each switch in the state made an input, so that a solver can locate it and slide along it.

A switch has a guard, whose sign says which side the state is on, and a mode: 0 below, 1 above, and in between while
the state slides. The locked rates are smooth while the modes stand still. They are linear in each mode, so that a
fraction gives Filippov's convex combination of the two sides.
"""

import functools
from collections.abc import Iterable, Sequence
from enum import IntEnum
from functools import cached_property
from typing import NamedTuple

from reefgui.models.derivative import derivative
from reefgui.models.expression import ONE, ZERO, Node, apply, substitute, symbol, walk
from reefgui.models.model import Model
from reefgui.models.native import native

_KINKS = ("abs", "min", "max")
# For each comparison of a with b: whether it holds for a above b, and for a equal to b.
_COMPARISONS = {">": (True, False), ">=": (True, True), "<": (False, False), "<=": (False, True)}
# A long table has more kinks than are worth locating. Error control finds its way round them.
_MOST_KINKS = 100
# A function of more switches than this takes their modes as they are, since each one doubles its size.
_MOST_EXPANDED = 4


class Kind(IntEnum):
    JUMP = 0
    # Stands for all the jumps of floor(a): its guard is a − (level + 1), and the solver moves the level along.
    FLOOR = 1
    # The rates are continuous across it.
    KINK = 2
    EVENT = 3


class Switch(NamedTuple):
    guard: Node
    kind: Kind


def mode_name(index: int) -> str:
    return f"mode {index}"


def tie_name(index: int) -> str:
    """The input that is 1 while the guard stays exactly zero, where > and >= differ."""
    return f"tie {index}"


def level_name(index: int) -> str:
    return f"level {index}"


class Switching:
    """`rates` are locked. `switches` are those within them, inner ones first, and then one for each event."""

    def __init__(self, model: Model):
        self.model = model
        self._native = native(model)
        self._states = frozenset(self._native.state_symbols)
        self.switches: list[Switch] = []
        self._indices: dict[Switch, int] = {}
        self._fractional: set[str] = set()
        conditions = [event.condition for event in model.events]
        kinks = sum(each.op in _KINKS and not self._states.isdisjoint(each.symbols) for each in walk(model.rates))
        self._locates_kinks = kinks <= _MOST_KINKS
        # In a rate, a switch in time alone is one of the run's stops.
        self.rates = self._locked(self._native.run_rates, self._states)
        guards = self._locked(conditions, self._states | {"t"})
        self.switches += [Switch(guard, Kind.EVENT) for guard in guards]

    def _locked(self, roots: Sequence[Node], moving: frozenset[str]) -> list[Node]:
        new: dict[Node, Node] = {}
        for each in walk(roots):
            still = not each.args or moving.isdisjoint(each.symbols)
            new[each] = each if still else self._expanded(each.op, [new[arg] for arg in each.args])
        return [new[root] for root in roots]

    def _expanded(self, op: str, args: list[Node]) -> Node:
        """The operation, made linear in each mode by working it out on both sides."""
        modes = [arg.symbols & self._fractional for arg in args]
        if op in ("+", "-", "neg"):
            nonlinear: frozenset[str] = frozenset()
        elif op == "*":
            nonlinear = modes[0] & modes[1]
        elif op in ("/", "safediv", "where"):
            nonlinear = modes[0 if op == "where" else 1]
        else:
            nonlinear = frozenset().union(*modes)
        if not 0 < len(nonlinear) <= _MOST_EXPANDED:
            return self._with_switch(op, args)
        mode = symbol(min(nonlinear))
        above, below = (
            self._expanded(op, [substitute(arg, {mode.name: side}) for arg in args]) for side in (ONE, ZERO)
        )
        # The side that is not in force may have no value.
        return apply("where", mode, mode * above, ZERO) + apply("where", ONE - mode, (ONE - mode) * below, ZERO)

    def _with_switch(self, op: str, args: list[Node]) -> Node:
        a = args[0]
        b = args[-1]
        if all(self._states.isdisjoint(arg.symbols) and "t" not in arg.symbols for arg in args):
            return apply(op, *args)
        if op in _COMPARISONS:
            return self._side(a - b, *_COMPARISONS[op])
        if op == "step":
            return self._side(a, True, True)
        if op == "sign":
            return self._side(a, True, False) - self._side(a, False, False)
        if op == "floor":
            return self._floor(a)
        if op == "mod":
            return a - b * self._floor(a / b)
        if op in _KINKS and self._locates_kinks:
            guard, above, below = {"abs": (a, a, -a), "max": (a - b, a, b), "min": (a - b, b, a)}[op]
            chosen = apply("where", symbol(mode_name(self._index(Switch(guard, Kind.KINK)))), above, below)
            return apply("where", apply("!=", guard, guard), guard, chosen)
        return apply(op, *args)

    def _side(self, guard: Node, above: bool, equal: bool) -> Node:
        opposite = guard.args[1] - guard.args[0] if guard.op == "-" else -guard
        if Switch(opposite, Kind.JUMP) in self._indices:
            guard = opposite
            above = not above
        index = self._index(Switch(guard, Kind.JUMP))
        mode = symbol(mode_name(index))
        # During a tie the mode is 1.
        side = mode if above else ONE - mode
        return side if above == equal else apply("where", symbol(tie_name(index)), ONE if equal else ZERO, side)

    def _floor(self, value: Node) -> Node:
        key = Switch(value, Kind.FLOOR)
        index = self._index(key)
        level = symbol(level_name(index))
        self.switches[index] = key._replace(guard=value - (level + ONE))
        return level + symbol(mode_name(index))

    def _index(self, switch: Switch) -> int:
        if switch not in self._indices:
            self._indices[switch] = len(self.switches)
            if switch.kind != Kind.KINK:
                self._fractional.add(mode_name(len(self.switches)))
            self.switches.append(switch)
        return self._indices[switch]

    @cached_property
    def inputs(self) -> list[str]:
        """What the compiled functions read from `x` after the states."""
        own = [name(index) for name in (mode_name, tie_name, level_name) for index in range(len(self.switches))]
        return own + [_velocity(name).name for name in (*self._native.state_symbols, *self._native.slot_symbols)]

    def _compile(self, roots: Iterable[Node]) -> int:
        return self._native.compile(list(roots), self.inputs)

    @cached_property
    def locked_rates(self) -> int:
        """out[n]."""
        return self._compile(self.rates)

    @cached_property
    def jacobians(self) -> int:
        """out[1 + delays, n, n]: of the locked rates, by the present state and by each delayed one."""
        size = len(self.rates)
        names = self._native.state_symbols
        groups = [names[first : first + size] for first in range(0, len(names), size)]
        return self._compile(derivative(rate, name) for group in groups for rate in self.rates for name in group)

    @cached_property
    def guards(self) -> int:
        """out[switches]."""
        return self._compile(each.guard for each in self.switches)

    @cached_property
    def guard_slopes(self) -> int:
        """out[3, switches]: each guard's first and second derivative in time, given the velocities of its inputs.

        The third row is the size of its terms, given their sizes in place of the velocities.
        """
        slopes = [self._in_time(each.guard) for each in self.switches]
        flow = list(zip(self.model.variables, self.rates, strict=True))
        curvatures = []
        sizes = []
        for index, switch in enumerate(self.switches):
            # The second matters only for a switch that acts on its guard through another variable.
            along = ZERO
            if switch.kind in (Kind.JUMP, Kind.FLOOR):
                along = sum(
                    (derivative(switch.guard, name) * rate for name, rate in flow), derivative(switch.guard, "t")
                )
            curvatures.append(ZERO if mode_name(index) in along.symbols else self._in_time(along))
            terms = [derivative(switch.guard, name) * _velocity(name) for name in self._read_by(switch.guard)]
            terms.append(derivative(switch.guard, "t") * symbol("t"))
            sizes.append(sum((apply("abs", term) for term in terms), ZERO))
        return self._compile([*slopes, *curvatures, *sizes])

    def _read_by(self, root: Node) -> list[str]:
        return sorted(root.symbols & self._states)

    def _in_time(self, root: Node) -> Node:
        total = derivative(root, "t")
        for name in self._read_by(root) + sorted(root.symbols.intersection(self._native.slot_symbols)):
            # What stands still adds nothing, even where the slope by it is infinite.
            total += apply("where", _velocity(name), derivative(root, name) * _velocity(name), ZERO)
        return total

    @cached_property
    def jumps(self) -> int:
        """out[events, n]: the state after each event."""
        names = self.model.variable_names
        return self._compile(event.assignments.get(name, symbol(name)) for event in self.model.events for name in names)


def _velocity(name: str) -> Node:
    return symbol(f"velocity {name}")


@functools.lru_cache(maxsize=32)
def switching(model: Model) -> Switching:
    return Switching(model)
