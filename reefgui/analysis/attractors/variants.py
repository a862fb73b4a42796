"""Models made from another, to follow its runs in some special way."""

import functools
from dataclasses import replace

from reefgui.models.expression import ONE, ZERO, Node, apply, substitute, symbol
from reefgui.models.factors import divide_out
from reefgui.models.model import Model, at_rest
from reefgui.models.scope import past_name


@functools.lru_cache(maxsize=8)
def with_constant_past(model: Model) -> Model:
    """The model with every past equal to the start, whatever its file says."""
    if all(each.history is None for each in model.variables.values()):
        return model
    return replace(model, variables={name: replace(each, history=None) for name, each in model.variables.items()})


@functools.lru_cache(maxsize=32)
def growth_rates(model: Model) -> dict[str, Node]:
    """Per head, of each variable that multiplies its whole rate and is never reset. It cannot reach zero."""
    reset = {name for event in model.events for name in event.assignments}
    rates = {name: divide_out(rate, name) for name, rate in zip(model.variables, model.rates, strict=True)}
    return {name: rate for name, rate in rates.items() if rate and name not in reset}


@functools.lru_cache(maxsize=32)
def populations(model: Model) -> dict[str, Node]:
    """As `growth_rates`, but events may also multiply the variable, as a harvest of some share does."""
    resets = [pair for event in model.events for pair in event.assignments.items()]
    refilled = {name for name, value in resets if not divide_out(value, name)}
    rates = {name: divide_out(rate, name) for name, rate in zip(model.variables, model.rates, strict=True)}
    return {name: rate for name, rate in rates.items() if rate and name not in refilled}


@functools.lru_cache(maxsize=32)
def vanishing_variables(model: Model) -> frozenset[str]:
    """Those that stay at zero if they all are: populations, and the stages or patches of one."""
    names = set(model.variables)
    changes = [*zip(model.variables, map(at_rest, model.rates), strict=True)]
    changes += [pair for event in model.events for pair in event.assignments.items()]
    while True:
        zeros = dict.fromkeys(names, ZERO)
        supplied = {
            name for name, each in changes if not divide_out(each, name) and substitute(each, zeros) is not ZERO
        }
        if supplied.isdisjoint(names):
            return frozenset(names)
        names -= supplied


@functools.lru_cache(maxsize=8)
def in_logarithms(model: Model, names: frozenset[str]) -> Model:
    """The model with these `populations` as their logarithms. No trough is then too deep."""
    copies = [*names, *(past_name(name, k) for name in names for k in range(len(model.delays)))]
    powers = {name: apply("exp", symbol(name)) for name in copies}
    rates = dict(zip(model.variables, model.rates, strict=True)) | {name: populations(model)[name] for name in names}
    logged = {
        name: replace(
            each, min=-ONE, max=ONE, nonnegative=False, cover=False, history=each.history and apply("log", each.history)
        )
        for name, each in model.variables.items()
        if name in names
    }

    def read(expression: Node) -> Node:
        return substitute(expression, powers)

    def reset(name: str, value: Node) -> Node:
        factor = divide_out(value, name) if name in names else None
        return symbol(name) + apply("log", read(factor)) if factor else read(value)

    return replace(
        model,
        variables={**model.variables, **logged},
        rates=tuple(map(read, rates.values())),
        outputs={name: replace(each, value=read(each.value)) for name, each in model.outputs.items()},
        conserved=tuple(replace(each, excess=read(each.excess)) for each in model.conserved),
        events=tuple(
            replace(
                each, condition=read(each.condition), assignments={n: reset(n, x) for n, x in each.assignments.items()}
            )
            for each in model.events
        ),
    )
