"""A model's functions as machine code, each compiled when first needed. Call them with `call_native`.

They take (t, x, p, out). `x` holds the variables now, then all of them again for each delay; the functions
of a state at rest read only the first set. `p` comes from `pack`.
"""

import functools
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from reefgui.base.arrays import Floats
from reefgui.jit import call_native, compile_native, kernel
from reefgui.models.codegen import function_body
from reefgui.models.derivative import derivative
from reefgui.models.expression import ZERO, Node, apply, substitute, symbol, walk
from reefgui.models.factors import divide_out
from reefgui.models.model import Model, Values, at_rest
from reefgui.models.scope import is_past, past_name, split_past_name


class NativeModel:
    def __init__(self, model: Model):
        self.model = model
        names = model.variable_names
        self.state_symbols = [*names, *(past_name(name, k) for k in range(len(model.delays)) for name in names)]
        used = set().union(*(each.symbols for each in (*model.rates, *model.noise)))
        # A delayed definition reads its parameters as they were then, which matters once events change them.
        delayed = sorted(name for name in used if is_past(name) and split_past_name(name)[0] in model.parameters)
        self.slot_symbols = [*model.parameters, *delayed]
        self.slots = [split_past_name(name) for name in self.slot_symbols]

    def pack(self, params: Values) -> Floats:
        """The array `p`: the parameters in the model's order, then their delayed copies."""
        return np.array([params[name] for name, _ in self.slots], dtype=float)

    def compile(self, roots: Sequence[Node], more: Sequence[str] = ()) -> int:
        """The address of a function that writes any expressions to `out`. `more` symbols follow the states in `x`."""
        inputs = {name: f"x[{index}]" for index, name in enumerate([*self.state_symbols, *more])}
        inputs |= {name: f"p[{index}]" for index, name in enumerate(self.slot_symbols)}
        return compile_native(function_body(roots, {"t": "t", **inputs}))

    @cached_property
    def run_rates(self) -> list[Node]:
        """The rates in a form that keeps its value while the variables decay to zero."""
        return _with_safe_ratios(self.model.rates, self.state_symbols)

    @cached_property
    def rates(self) -> int:
        """out[n]: the right-hand side."""
        return self.compile(self.run_rates)

    @cached_property
    def history(self) -> int:
        """out[n]: the past at a time t ≤ 0, from the start in `x`. The address is 0 if it is the start."""
        variables = self.model.variables.values()
        if not self.model.delays or all(each.history is None for each in variables):
            return 0
        return self.compile([each.history or symbol(each.name) for each in variables])

    @cached_property
    def steady_equations(self) -> tuple[Node, ...]:
        """All zero at an equilibrium: the resting rates, with each conserved total in its variable's place."""
        totals = {each.variable: each.excess for each in self.model.conserved}
        rates = zip(self.model.variables, self.model.resting_rates, strict=True)
        return tuple(totals.get(name, rate) for name, rate in rates)

    @cached_property
    def steady(self) -> int:
        """out[1 + n, n]: the steady equations, then the rows of their Jacobian."""
        return self._with_jacobian(self.steady_equations)

    @cached_property
    def per_head_equations(self) -> tuple[Node | None, ...]:
        """Each steady equation over its own variable, or None where that is no factor of it."""
        return tuple(map(divide_out, self.steady_equations, self.model.variables))

    @cached_property
    def reduced(self) -> int:
        """As `steady`, but per head where possible: regular where an equilibrium crosses a zero face."""
        pairs = zip(self.per_head_equations, self.steady_equations, strict=True)
        return self._with_jacobian([per_head or whole for per_head, whole in pairs])

    def _with_jacobian(self, equations: Sequence[Node]) -> int:
        names = self.model.variable_names
        return self.compile([*equations, *(derivative(each, name) for each in equations for name in names)])

    @cached_property
    def linearisation(self) -> int:
        """out[1 + delays, n, n]: at rest, the Jacobian by the present state and by each delayed one."""
        size = len(self.model.variables)
        groups = [self.state_symbols[first : first + size] for first in range(0, len(self.state_symbols), size)]
        rates = self.model.rates
        return self.compile([at_rest(derivative(rate, name)) for names in groups for rate in rates for name in names])


def _with_safe_ratios(roots: Sequence[Node], states: Sequence[str]) -> list[Node]:
    """x·y/(x + y) underflows long before x and y do, and ends as 0/0. It becomes x · safediv(y, x + y)."""
    zeros = dict.fromkeys(states, ZERO)
    at_origin: dict[Node, Node] = {}
    # Each node as it stands alone, and as a factor of something that vanishes, where 0/0 can be taken as 0.
    alone: dict[Node, Node] = {}
    damped: dict[Node, Node] = {}
    for each in walk(roots):
        if not each.args:
            at_origin[each] = zeros.get(each.name, each)
            alone[each] = each
            damped[each] = each
            continue
        a = each.args[0]
        b = each.args[-1]
        ratio = each.op in ("/", "safediv") and at_origin[a] is ZERO and at_origin[b] is ZERO
        at_origin[each] = each if ratio else apply(each.op, *(at_origin[arg] for arg in each.args))
        alone[each] = apply(each.op, *(alone[arg] for arg in each.args))
        damped[each] = apply("safediv" if ratio else each.op, *(damped[arg] for arg in each.args))
        if each.op == "*" and ZERO in (at_origin[a], at_origin[b]):
            alone[each] = damped[each]
        for name in sorted(a.symbols.intersection(states)) if ratio else ():
            if (rest := divide_out(alone[a], name)) and substitute(rest, zeros) is ZERO:
                alone[each] = damped[each] = symbol(name) * apply("safediv", rest, alone[b])
                at_origin[each] = ZERO
                break
    return [alone[root] for root in roots]


@functools.lru_cache(maxsize=32)
def native(model: Model) -> NativeModel:
    return NativeModel(model)


def call(address: int, x: Floats, p: Floats, shape: tuple[int, ...], t: float = 0.0) -> Floats:
    """One call of a compiled function from Python. `shape` must be that of its `out`."""
    out = np.empty(shape)
    _call(address, t, np.ascontiguousarray(x, dtype=float), p, out.ravel())
    return out


@kernel()
def _call(address: int, t: float, x: Floats, p: Floats, out: Floats) -> None:
    call_native(address, t, x, p, out)
