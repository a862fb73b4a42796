"""One step of a noisy model for many paths side by side, generated as a loop that the compiler vectorises.

The noise takes Milstein's step where its form allows, and otherwise Euler and Maruyama's. The drift takes the
two-step Adams–Bashforth rule, which costs no further evaluation and makes the step second order as the noise
fades (Buckwar and Winkler's two-step Maruyama method).

Each quantity is a row with a lane for each path; those of the `frame` lie STRIDE apart.
All offsets that the loop writes to are constants, which lets the compiler prove that lanes are independent.
"""

import functools
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Literal

from reefgui.jit import compile_native
from reefgui.models.codegen import statements
from reefgui.models.crossings import leaps_of
from reefgui.models.derivative import derivative
from reefgui.models.expression import ONE, ZERO, Node, walk
from reefgui.models.factors import divide_out
from reefgui.models.model import Model
from reefgui.models.native import native
from reefgui.models.parts import StateEvent
from reefgui.models.scope import past_name, split_past_name
from reefgui.solvers.stochastic.normals import STRIDE
from reefgui.solvers.stochastic.root_noise import bounded_kick, bounds_of, within_bounds

# Rows of the frame: whether the path still moves, the total cover that sets off the alarm, a group for each
# variable, and then for each event its condition after the last step, which is NaN before the first.
LIVE, CEILING, VARIABLES = range(3)
# Rows of a group: the rate a step ago, and a floor, which is −∞ until the variable first reaches zero and 0 after.
RATE, FLOOR, GROUP = range(3)
# The scalars of a step. The packed parameters follow, and then for each delay where its state begins.
ALARM, WIDTH, STEP, NEW_WEIGHT, OLD_WEIGHT, NOW, DRAWS, PARAMS = range(8)
HUGE = 1e100
# A step may hold variables at zero or leave them free. Until a first alarm there is no need, and a calm one is quicker.
Mode = Literal["calm", "held", "free"]


class LaneModel:
    def __init__(self, model: Model):
        self.model = model
        names = model.variable_names
        self.sources = [name for name, term in zip(names, model.noise, strict=True) if term is not ZERO]
        used = set().union(*(each.symbols for each in (*model.rates, *model.noise)))
        # For each delay, which variables are read at it.
        self.reads = [[past_name(name, k) in used for name in names] for k in range(len(model.delays))]
        # For each source, the variables that its noise moves, and by what multiple of it.
        self.moves = {source: {source: ONE, **_taken_up(model, source, self.sources)} for source in self.sources}
        self._steps: dict[tuple[int, Mode], int] = {}

    @cached_property
    def is_milstein(self) -> bool:
        """Noise that reads another noisy variable, or the past of one, would need iterated Itô integrals."""
        noisy = {name for moved in self.moves.values() for name in moved}
        return not any(
            symbol != name and split_past_name(symbol)[0] in noisy
            for name, term in zip(self.model.variables, self.model.noise, strict=True)
            for symbol in term.symbols
        )

    def step(self, pitch: int, mode: Mode) -> int:
        """The address of f(t, frame, inputs, new state). The rows of a state, new or past, lie `pitch` apart.

        `inputs` holds the scalars and, where these point, the states and two rows of draws for each source.
        It sets ALARM if a path has grown past HUGE, passed its CEILING, or gone below zero unheld. The caller then
        deals with that path, and sets its LIVE, CEILING or FLOOR so that later steps do.
        """
        if (pitch, mode) not in self._steps:
            self._steps[pitch, mode] = compile_native(self._body(pitch, mode), fused=True)
        return self._steps[pitch, mode]

    def _body(self, pitch: int, mode: Mode) -> str:
        """Source for `compile_native`, in which `x` is the frame, `p` the inputs and `i` the lane."""
        model = self.model
        slots = native(self.model).slot_symbols
        size = len(model.variables)
        delays = range(len(model.delays))
        loop = _Loop(model, pitch)
        loop.lines += [f"old{index} = p[now + i + {pitch * index}]" for index in range(size)]
        self._move(loop)
        for index, each in enumerate(model.variables.values()):
            if each.nonnegative and mode != "free" and self._bounds(each.name):
                # Landing on zero is reaching it, which only a value below it reports.
                loop.lines += [f"new{index} = -1e-300 if (new{index} == 0.0) & (old{index} > 0.0) else new{index}"]
        if model.events:
            loop.lines += [f"rise{index} = new{index} - old{index}" for index in range(size)]
        for row, event in enumerate(model.events, VARIABLES + GROUP * size):
            self._trigger(loop, event, _cell(row))
        for index in range(size):
            loop.lines += [] if mode == "calm" else self._restrain(index, mode)
            loop.lines += [f"out[i + {pitch * index}] = new{index}", f"{_rate_cell(index)} = rate{index}"]
        loop.lines += self._watch(mode)
        before = [f"p{index} = p[{PARAMS + index}]" for index in range(len(slots))]
        before += [f"past{k} = int(p[{PARAMS + len(slots) + k}])" for k in delays]
        before += [f"now, draws = int(p[{NOW}]), int(p[{DRAWS}])"]
        before += [f"h, new_weight, old_weight = p[{STEP}], p[{NEW_WEIGHT}], p[{OLD_WEIGHT}]"]
        before += ["root, half = math.sqrt(h), 0.5 * h", "steepest = 1.0 / root", "alarm = False", *loop.before]
        header = f"for i in range(int(p[{WIDTH}])):"
        body = (f"    {line}" for line in loop.lines)
        return "\n".join([*before, header, *body, f"p[{ALARM}] = 1.0 if alarm else 0.0"])

    def _move(self, loop: "_Loop") -> None:
        """Sets rate0, new0 and so on."""
        model = self.model
        names = self.model.variable_names
        states = native(self.model).state_symbols
        terms = dict(zip(names, model.noise, strict=True))
        noises = [within_bounds(terms[name], name, self.moves[name], states) for name in self.sources]
        slopes = [derivative(terms[name], name) if self.is_milstein else ZERO for name in self.sources]
        results = loop.compute([*native(model).run_rates, *noises, *slopes], "old")
        for index, rate in enumerate(results[: len(names)]):
            loop.lines += [f"rate{index} = {rate}", f"last = {_rate_cell(index)}"]
            # After an event the last rate says nothing about the trend.
            loop.lines += [f"last = last if last == last else rate{index}"] if model.events else []
            loop.lines += [f"new{index} = old{index} + old_weight * last + new_weight * rate{index}"]
        bounded = any(map(self._bounds, self.sources))
        if bounded:
            loop.lines += ["any_near = False", *(f"euler{j} = old{j} + h * rate{j}" for j in range(len(names)))]
        for k, name in enumerate(self.sources):
            noise, slope = results[len(names) + k :: len(self.sources)]
            loop.lines += [f"draw = p[draws + i + {2 * STRIDE * k}]"]
            if slopes[k] is ZERO:
                loop.lines += [f"kick = {noise} * root * draw"]
            else:
                loop.lines += [f"bend = half * {_guarded(slopes[k], slope)}"]
                loop.lines += [f"kick = {noise} * ((root + bend * draw) * draw - bend)"]
            if self._bounds(name):
                self._keep_within_bounds(loop, name, noise)
            loop.lines += [f"kick{k} = kick"]
        # The two-step rule would lift a path off a bound, or carry it past. All variables leave it, to keep totals.
        loop.lines += [f"new{j} = euler{j} if any_near else new{j}" for j in range(len(names)) if bounded]
        for k, moves in enumerate(self.moves.values()):
            for moved, share in zip(moves, loop.compute([*moves.values()], "old"), strict=True):
                loop.lines += [f"new{names.index(moved)} += {share} * kick{k}"]

    def _bounds(self, name: str) -> list[Node]:
        return bounds_of(self.model.noise[self.model.variable_names.index(name)], self.moves.get(name, ()))

    def _keep_within_bounds(self, loop: "_Loop", name: str, noise: str) -> None:
        bounds = self._bounds(name)
        slopes = [sum((derivative(each, k) * share for k, share in self.moves[name].items()), ZERO) for each in bounds]
        columns = loop.compute(bounds, "old"), loop.compute(bounds, "euler"), loop.compute(slopes, "old")
        loop.lines += bounded_kick(list(zip(*columns, strict=True)), noise)
        loop.lines += ["kick = bounded if near else kick", "any_near |= near"]

    def _trigger(self, loop: "_Loop", event: StateEvent, cell: str) -> None:
        """The jump comes at the end of the step, from the state on the step's chord at which the condition crossed."""
        names = self.model.variable_names
        (first,) = loop.compute([event.condition], "old")
        (last,) = loop.compute([event.condition], "new", "t + h")
        ways = {1: f"(was < 0.0) & ({last} >= 0.0)", -1: f"(was > 0.0) & ({last} <= 0.0)"}
        loop.lines += [
            f"was = {cell}",
            f"was = was if was == was else {first}",
            f"fires = ({ways[event.direction]})" if event.direction else f"fires = ({ways[1]}) | ({ways[-1]})",
            f"left = {last} / ({last} - was)",
            *(f"at{index} = new{index} - left * rise{index}" for index in range(len(names))),
        ]
        leaps = leaps_of(event, self.model.parameters)
        for before, after in zip(loop.compute(leaps, "old"), loop.compute(leaps, "new", "t + h"), strict=True):
            loop.lines += [f"fires = fires & ({before} == {after})"]
        values = loop.compute([*event.assignments.values()], "at", "t + h - left * h")
        for index, value in zip(map(names.index, event.assignments), values, strict=True):
            loop.lines += [f"new{index} = {value} if fires & ({value} != at{index}) else new{index}"]
        loop.lines += [f"rate{index} = math.nan if fires else rate{index}" for index in range(len(names))]
        (after,) = loop.compute([event.condition], "new", "t + h")
        loop.lines += [f"{cell} = {after}"]

    def _restrain(self, index: int, mode: Mode) -> list[str]:
        name = self.model.variable_names[index]
        new = f"new{index}"
        floor = _cell(VARIABLES + GROUP * index + FLOOR)
        lines = [f"{new} = {new} if {_cell(LIVE)} != 0.0 else old{index}"]
        if not self.model.variables[name].nonnegative:
            return lines
        if mode == "free":
            return [*lines, f"alarm |= ({new} < 0.0) & ({floor} != 0.0)"]
        if all(term is ZERO or divide_out(term, name) for term in (self.model.rates[index], self.model.noise[index])):
            # A factor of its own change crosses zero only by overshooting, which is left to the alarm.
            return lines
        # A held variable forgets its rate, or the two-step rule would lift it off zero.
        rate = f"rate{index}"
        return [
            *lines,
            f"held = {new} < {floor}",
            f"{rate} = 0.0 if held else {rate}",
            f"{new} = 0.0 if held else {new}",
        ]

    def _watch(self, mode: Mode) -> list[str]:
        """A sum and a minimum stand in for a test of each variable."""
        variables = {f"new{index}": each for index, each in enumerate(self.model.variables.values())}
        watched = [new for new, each in variables.items() if each.nonnegative and mode != "free"]
        covers = [new for new, each in variables.items() if each.cover]
        lines = []
        for surface in self.model.surfaces:
            total = " + ".join(new for new, each in variables.items() if each.name in surface.covers)
            lines += [f"alarm |= not {total} <= {_cell(CEILING)}"]
        if others := [new for new in variables if new not in covers or new not in watched]:
            lines += [f"alarm |= not {' + '.join(f'abs({new})' for new in others)} < {HUGE}"]
        if watched:
            lines += [f"least = {watched[0]}", *(f"least = {new} if {new} < least else least" for new in watched[1:])]
            lines += ["alarm |= least < 0.0"]
        return lines


class _Loop:
    """The lines of the loop over the lanes, and those before it for what all lanes share."""

    def __init__(self, model: Model, pitch: int):
        self.before: list[str] = []
        self.lines: list[str] = []
        self._names = model.variable_names
        self._states = frozenset(native(model).state_symbols)
        self._inputs = {name: f"p{index}" for index, name in enumerate(native(model).slot_symbols)}
        for k in range(len(model.delays)):
            self._inputs |= {past_name(name, k): f"p[past{k} + i + {pitch * j}]" for j, name in enumerate(self._names)}

    def compute(self, roots: Sequence[Node], state: str, t: str = "t") -> list[str]:
        """The names that hold `roots` for the variables state0, state1 and so on."""
        inputs = self._inputs | {"t": t} | {name: f"{state}{index}" for index, name in enumerate(self._names)}
        moving = self._states if t == "t" else self._states | {"t"}
        prefix = f"{len(self.before)}_{len(self.lines)}_"
        shared = [each for each in walk(roots) if each.args and moving.isdisjoint(each.symbols)]
        lines, names = statements(shared, inputs, f"u{prefix}")
        self.before += lines
        known = dict(zip(shared, names, strict=True))
        lines, results = statements(roots, inputs, f"v{prefix}", known=known, vectorised=True)
        self.lines += lines
        return results


def _taken_up(model: Model, source: str, sources: Sequence[str]) -> Mapping[str, Node]:
    """Under a conserved total, what noise gives to one variable is taken from the one that makes up the rest."""
    shares = {}
    for total in model.conserved:
        if total.variable not in sources and source in total.excess.symbols:
            share = derivative(total.excess, source) / derivative(total.excess, total.variable)
            shares[total.variable] = -share if share.symbols.isdisjoint(model.variables) else -ONE
    return shares


def _guarded(slope: Node, name: str) -> str:
    """The slope of the noise in Milstein's term, whose expansion fails where the noise is as steep as √x at zero."""
    if all(each.op in ("number", "symbol", "+", "-", "*", "neg") for each in walk([slope])):
        return name
    return f"({name} if abs({name}) < steepest else 0.0)"


def _rate_cell(index: int) -> str:
    return _cell(VARIABLES + GROUP * index + RATE)


def _cell(row: int) -> str:
    return f"x[i + {row * STRIDE}]"


@functools.lru_cache(maxsize=32)
def lane_model(model: Model) -> LaneModel:
    return LaneModel(model)
