"""What can be read off a model's equations: conserved totals, accumulators, the period of a forcing, and switches."""

import functools
import math
from collections.abc import Collection, Iterable, Mapping
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from reefgui.analysis.steady.terms import Expansion, Monomial
from reefgui.analysis.steady.transit import Transit
from reefgui.models.derivative import derivative
from reefgui.models.expression import ONE, ZERO, Evaluator, Node, evaluate, number, substitute, walk
from reefgui.models.factors import divide_out
from reefgui.models.model import Model, Values
from reefgui.models.scope import split_past_name

# A sum this much smaller than its terms is zero.
_CANCELLED = 1e-12
# The period of each repeating function in its argument. That of `mod` is its second argument.
_PERIODS = {"sin": math.tau, "cos": math.tau, "tan": math.pi, "floor": 1.0}
# Two periods have a common one if their ratio is a fraction with at most this denominator.
_MOST_REPEATS = 400
# The value of each jumping function below and above the surface on which it jumps.
_JUMPS = {"step": (0, 1), "sign": (-1, 1), ">": (0, 1), ">=": (0, 1), "<": (1, 0), "<=": (1, 0)}


def _sources(roots: Iterable[Node]) -> set[str]:
    """The names that these expressions read, now or in the past."""
    return {split_past_name(name)[0] for root in roots for name in root.symbols}


def _with_pasts(roots: Iterable[Node], params: Values) -> dict[str, float]:
    """`params`, also under the names of their delayed copies."""
    pairs = ((name, split_past_name(name)[0]) for root in roots for name in root.symbols)
    return {name: params[source] for name, source in pairs if source in params}


def _event_parts(model: Model) -> list[Node]:
    return [each for event in model.events for each in (event.condition, *event.assignments.values())]


@functools.lru_cache(maxsize=32)
def unread_variables(model: Model) -> frozenset[str]:
    """Those that act on nothing but each other, such as a catch that is added up. Never all of them."""
    kept = _sources([*(event.condition for event in model.events), *(total.excess for total in model.conserved)])
    live = {name: _sources([rate]) for name, rate in zip(model.variables, model.rates, strict=True)}
    for name, value in (pair for event in model.events for pair in event.assignments.items()):
        # A tally that an event adds to reads only itself.
        live[name] |= _sources([value]) - {name}
    while unread := live.keys() - kept.union(*live.values()):
        live = {name: sources for name, sources in live.items() if name not in unread}
    return frozenset(model.variables.keys() - live.keys() if live else ())


class _Entry(NamedTuple):
    """An entry of the stoichiometric matrix: an expression in the parameters, and its value."""

    formula: Node
    value: float


class Total(NamedTuple):
    """A weighted sum of the variables that stays constant, together with what is in `transit` through delays."""

    weights: dict[str, Node]
    transit: tuple[Transit, ...]


class _Arrival(NamedTuple):
    """A column that records how much of a monomial is read one delay late."""

    monomial: Monomial
    delay: int


def conserved_totals(model: Model, params: Values, varied: Collection[str] = ()) -> dict[str, Total]:
    """The totals that stay constant, whatever the `varied` parameters are, besides those that the file declares.

    Each is listed under a variable that is in no other. Its weights are expressions in the parameters.
    """
    values = {**params, **{name: math.log(3 + index) for index, name in enumerate(sorted(varied))}}
    rows = _stoichiometry(model, values)
    # A term that only one rate has cannot cancel.
    while lonely := [name for name, row in rows.items() if set(_monomials(row)) - _columns_of_others(rows, name)]:
        rows = {name: row for name, row in rows.items() if name not in lonely}
    pivots: list[tuple[Monomial, dict]] = []
    totals = {}
    for name, row in rows.items():
        # Gaussian elimination, with a column for each variable that records its weight.
        row[name] = _Entry(ONE, 1.0)
        for column, other in pivots:
            if column in row:
                _eliminate(row, other, column)
        columns = _monomials(row)
        if not columns:
            totals[name] = _total(model, row, values)
        elif name not in unread_variables(model):
            pivots.append((columns[0], row))
    # With a total for every variable nothing moves, unless it does so through a delay.
    moves = len(totals) + len(model.conserved) < len(model.variables) or any(each.transit for each in totals.values())
    return totals if moves else {}


def _monomials(row: Mapping) -> list[Monomial]:
    return [column for column in row if isinstance(column, frozenset)]


def _total(model: Model, row: Mapping, params: Values) -> Total:
    """From a row in which all the monomials have cancelled."""
    expansion = _expanded(model).expansion
    weights = {}
    transit = []
    for column, entry in row.items():
        weight = _plain_weight(entry, params)
        if isinstance(column, _Arrival):
            transit.append(Transit(weight * expansion.expression(column.monomial), model.delays[column.delay]))
        else:
            weights[column] = weight
    return Total(weights, tuple(transit))


def _columns_of_others(rows: Mapping[str, dict], name: str) -> set[Monomial]:
    return {column for other, row in rows.items() if other != name for column in row}


def _eliminate(row: dict, pivot: dict, column: Monomial) -> None:
    factor = _Entry(row[column].formula / pivot[column].formula, row[column].value / pivot[column].value)
    for key, entry in pivot.items():
        old = row.pop(key, _Entry(ZERO, 0.0))
        value = old.value - factor.value * entry.value
        if abs(value) > _CANCELLED * abs(old.value):
            row[key] = _Entry(old.formula - factor.formula * entry.formula, value)


def _plain_weight(weight: _Entry, params: Values) -> Node:
    """A number if the parameters cancel, as in b/b, which would have no value at b = 0."""
    moved = {name: value * math.log(3 + index) for index, (name, value) in enumerate(params.items())}
    constant = math.isclose(evaluate(weight.formula, moved), weight.value, rel_tol=_CANCELLED)
    return number(float(f"{weight.value:.15g}")) if constant else weight.formula


def _stoichiometry(model: Model, params: Values) -> dict[str, dict]:
    """The coefficients that are not zero, by variable and column. A monomial's column holds its sum over all delays."""
    _, rows, coefficients = _expanded(model)
    values = iter(coefficients(params))
    result: dict[str, dict] = {}
    for name, row in rows.items():
        result[name] = {}
        for column, (formula, count) in row.items():
            parts = [float(next(values)) for _ in range(count)]
            if not abs(sum(parts)) <= _CANCELLED * sum(map(abs, parts)):
                result[name][column] = _Entry(formula, sum(parts))
    return result


class _Expanded(NamedTuple):
    """`rows` has, by variable and column, the coefficient and its number of summands. `summands` evaluates them."""

    expansion: Expansion
    rows: dict[str, dict[Monomial | _Arrival, tuple[Node, int]]]
    summands: Evaluator


@functools.lru_cache(maxsize=32)
def _expanded(model: Model) -> _Expanded:
    expansion = Expansion(model.rates, model.parameters)
    rates = dict(zip(model.variables, model.rates, strict=True))
    reset = {name for event in model.events for name in event.assignments}
    # An event breaks any total that it touches. What only events change is a setting, and is taken as it starts.
    barred = {name for name in reset if rates[name] is not ZERO or name in unread_variables(model)}
    barred |= {total.variable for total in model.conserved}
    rates = {name: rate for name, rate in rates.items() if name not in barred}
    rows = {}
    summands = []
    # A total replaces the equation of its last variable, and that of a population is the most useful to keep.
    for name in sorted(rates, key=lambda name: (name in unread_variables(model), not divide_out(rates[name], name))):
        grouped: dict[Monomial | _Arrival, list[Node]] = {}
        for coefficient, monomial, delay in expansion.terms_of(rates[name]):
            grouped.setdefault(monomial, []).append(coefficient)
            if delay is not None:
                grouped.setdefault(_Arrival(monomial, delay), []).append(coefficient)
        rows[name] = {column: (sum(parts, ZERO), len(parts)) for column, parts in grouped.items()}
        summands += [part for parts in grouped.values() for part in parts]
    return _Expanded(expansion, rows, Evaluator(summands))


def forcing(model: Model, params: Values, varied: Collection[str] = ()) -> list[Node]:
    """The rates and events that still depend on time at these parameters, with numbers for those not `varied`."""
    timed = [each for each in (*model.rates, *_event_parts(model)) if "t" in each.symbols]
    fixed = _with_pasts(timed, {name: value for name, value in params.items() if name not in varied})
    numbers = {name: number(value) for name, value in fixed.items()}
    return [each for each in (substitute(root, numbers) for root in timed) if "t" in each.symbols]


def forcing_period(model: Model, params: Values) -> float | None:
    """After how long the equations repeat: 0 if they do not depend on time, and None if they never do."""
    roots = forcing(model, params)
    if not roots:
        return 0.0
    nodes = walk(roots)
    periods = []
    for each in nodes:
        if each.op in (*_PERIODS, "mod") and each.symbols == {"t"}:
            speed = derivative(each.args[0], "t")
            length = _PERIODS.get(each.op, each.args[-1].value)
            if speed.op == "number" and speed.value and 0 < abs(length / speed.value) < math.inf:
                periods.append(abs(length / speed.value))
    if not periods:
        return None
    ratios = [Fraction(max(periods) / each).limit_denominator(_MOST_REPEATS) for each in periods]
    period = max(periods) * math.lcm(*(each.denominator for each in ratios))
    # The largest parts that depend on time alone must all repeat, at any time however far.
    mixed = [each for each in nodes if each.symbols != {"t"}]
    parts = Evaluator([each for each in (*roots, *(arg for f in mixed for arg in f.args)) if each.symbols == {"t"}])
    times = period * np.append(np.arange(1, 400) * math.sqrt(2) % 1, np.geomspace(math.e, 1e5 * math.pi, 100))
    now = np.array(parts({"t": times}))

    def repeats(shift: float) -> bool:
        later = np.array(parts({"t": times % shift + shift}))
        return bool((abs(later - now) <= 1e-6 * abs(now).max(axis=1, keepdims=True)).all())

    # The square of a wave repeats twice as often as the wave.
    return next((each for each in (period / 2, period) if repeats(each)), None)


class Switch(NamedTuple):
    """The rates jump where `level` is zero. `sides` gives each jumping part's value below and above."""

    level: Node
    sides: Mapping[Node, tuple[int, int]]


@functools.lru_cache(maxsize=32)
def switches(model: Model) -> list[Switch]:
    """Those that the present state alone throws."""
    found: list[tuple[np.ndarray, Node, dict[Node, tuple[int, int]]]] = []
    names = [*model.variables, *model.parameters]
    generic = dict(zip(names, np.random.default_rng(0).uniform(0.1, 1, (len(names), 4)), strict=True))
    for each in walk(model.rates):
        if each.op in _JUMPS and each.symbols <= generic.keys() and not each.symbols.isdisjoint(model.variables):
            level = each.args[0] - each.args[1] if len(each.args) == 2 else each.args[0]
            values = evaluate(level, generic)
            for known, _, sides in found:
                if np.allclose(values * known[0], known * values[0], rtol=1e-9, atol=0):
                    below, above = _JUMPS[each.op]
                    sides[each] = (below, above) if values[0] * known[0] > 0 else (above, below)
                    break
            else:
                found.append((values, level, {each: _JUMPS[each.op]}))
    return [Switch(level, sides) for _, level, sides in found]
