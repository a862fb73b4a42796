"""What a shock does to a state. The noisy kernel applies the same rules to each of its paths."""

import functools
from typing import NamedTuple

import numpy as np

from reefgui.base.arrays import Bools, Floats
from reefgui.models.model import Model
from reefgui.models.timed_events import Shock


class ShockRules(NamedTuple):
    """Row i is for a shock to variable i."""

    # (n, n): the variables that gain what it loses, under a conserved total.
    takers: Bools
    # (n, n + 1): the most that can be added is rooms[i, :n] · state + rooms[i, n], which may be infinite.
    rooms: Floats
    # (n,): whether a subtraction ends at zero.
    floored: Bools


@functools.lru_cache(maxsize=32)
def shock_rules(model: Model) -> ShockRules:
    names = model.variable_names
    size = len(names)
    floored = np.array([each.nonnegative or each.cover for each in model.variables.values()])
    takers = np.zeros((size, size), bool)
    for total in model.conserved:
        takers[:, names.index(total.variable)] = [name in total.excess.symbols for name in names]
    rooms = np.zeros((size, size + 1))
    for index, name in enumerate(names):
        surface = model.surface_of(name)
        givers = np.flatnonzero(takers[index] & floored)
        if len(givers):
            # The free space is the variable that makes up the total.
            rooms[index, givers[0]] = 1.0
        elif surface:
            rooms[index, [names.index(cover) for cover in surface.covers]] = -1.0
            rooms[index, size] = 1.0
        else:
            rooms[index, size] = np.inf
    return ShockRules(takers, rooms, floored)


def apply_shock(model: Model, shock: Shock, state: Floats) -> None:
    """Change `state` (n,) in place: first the scale, then the addition."""
    rules = shock_rules(model)
    index = model.variable_names.index(shock.variable)
    takers = rules.takers[index]
    if model.conserved:
        state[takers] += state[index] * (1 - shock.scale)
    state[index] *= shock.scale
    if not shock.add:
        return
    gain = shock.add
    if gain > 0:
        room = rules.rooms[index, :-1] @ state + rules.rooms[index, -1]
        gain = min(gain, max(room, 0.0))
    elif rules.floored[index]:
        gain = max(gain, -max(state[index], 0.0))
    state[index] += gain
    state[takers] -= gain
