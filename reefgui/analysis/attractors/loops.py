"""Recognises a heteroclinic loop: a run that goes round a ring of saddles, and lingers ever longer at each.

Beside a saddle the logarithm of each absent population changes at its invasion rate, until the next one takes over. So
a round multiplies the depths of the troughs by a matrix, and the loop attracts if its leading eigenvalue exceeds 1
(Hofbauer and Sigmund 1998, chapter 17).
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from reefgui.analysis.attractors.tracer import Tracer
from reefgui.analysis.attractors.variants import growth_rates
from reefgui.analysis.steady.equilibria import Equilibrium
from reefgui.base.arrays import Floats
from reefgui.models.expression import evaluate
from reefgui.models.model import Model, Values, at_rest

# The run is looked at so often, every so many steps, and is at a saddle within this share of its values.
_LOOKS, _STEPS_A_LOOK, _AT_A_SADDLE = 800, 8, 2e-2
# The logarithm of the least depth of a trough at which a loop is looked for.
LEAST_DEPTH = 8.0
RTOL = 1e-6
# Troughs between these depths are quick to follow and still show the loop.
_KEPT_DEPTH, _GREATEST_DEPTH = 30.0, 300.0
# Troughs that rise by more than this logarithm in a round belong to a run that is leaving the loop.
_SAME_DEPTH = 0.02


class Loop(NamedTuple):
    """`mean` weighs each of the `saddles` by the time that is spent there."""

    saddles: tuple[Equilibrium, ...]
    mean: Floats


def may_hold_a_loop(model: Model, params: Values, equilibria: Sequence[Equilibrium]) -> bool:
    """Whether some saddles form a ring in which each one's invader leads to the next. This costs no run."""
    saddles = _boundary_saddles(equilibria)
    if len(saddles) < 3 or model.events:
        return False
    present = np.array([each.point != 0 for each in saddles])
    invades = ~present & np.array([_invasion_rates(model, params, each) > 0 for each in saddles])
    gained = present[None] & ~present[:, None]
    lost = present[:, None] & ~present[None]
    leads = (gained & invades[:, None]).any(axis=2) & ~(lost & invades[None]).any(axis=2)
    # Strike out the dead ends until only rings are left.
    while not (onward := leads.any(axis=1)).all():
        leads = leads[onward][:, onward]
    return len(leads) > 0


def _boundary_saddles(equilibria: Sequence[Equilibrium]) -> list[Equilibrium]:
    return [each for each in equilibria if not each.stable and 0 < np.count_nonzero(each.point) < len(each.point)]


def _invasion_rates(model: Model, params: Values, saddle: Equilibrium) -> Floats:
    """(n,): the growth per head of each population there, and NaN for any other variable."""
    rates = growth_rates(model)
    known = {**params, **saddle.state, "t": 0.0}
    return np.array([evaluate(at_rest(rates[name]), known) if name in rates else np.nan for name in model.variables])


def heteroclinic_loop(tracer: Tracer, equilibria: Sequence[Equilibrium]) -> Loop | None:
    """The loop that the run is closing in on, if any."""
    equilibria = _boundary_saddles(equilibria)
    points = np.array([each.point for each in equilibria])
    sizes = np.where(points == 0, tracer.setting.spans, abs(points))
    if not tracer.logged.any():
        return None
    if not tracer.delays.any():
        tracer.restart(_shallower(tracer))
    visits: list[int] = []
    troughs: list[Floats] = []
    for _ in range(_LOOKS):
        leg = tracer.leg(_STEPS_A_LOOK)
        distances = (abs(tracer.plain(leg.last) - points) / sizes)[:, tracer.setting.judged].max(axis=1)
        nearest = int(distances.argmin())
        if distances[nearest] < _AT_A_SADDLE and visits[-1:] != [nearest]:
            visits.append(nearest)
            troughs.append(leg.low)
        elif troughs:
            troughs[-1] = np.minimum(troughs[-1], leg.low)
        if visits and visits.count(visits[0]) == 4:
            break
    else:
        return None
    # The first round may have been joined late, so the next two are compared.
    first, second, third = np.flatnonzero(np.array(visits) == visits[0])[1:].tolist()
    if visits[first:second] != visits[second:third]:
        return None
    recovery = np.min(troughs[second:third], axis=0) - np.min(troughs[first:second], axis=0)
    if (recovery[tracer.logged] > _SAME_DEPTH).any():
        return None
    return _attracting(tracer, [equilibria[index] for index in visits[first:second]])


def _shallower(tracer: Tracer) -> Floats:
    """The state with its deepest troughs scaled up. A loop that draws this in draws the deeper one too."""
    held = tracer.held
    deep = tracer.logged & (held < -_KEPT_DEPTH)
    if deep.any() and held[deep].min() < -_GREATEST_DEPTH:
        held[deep] = np.minimum(held[deep] * _GREATEST_DEPTH / -held[deep].min(), -_KEPT_DEPTH)
    return held


def _attracting(tracer: Tracer, saddles: list[Equilibrium]) -> Loop | None:
    model, params = tracer.setting[:2]
    points = np.array([each.point for each in saddles])
    absent = points[:, tracer.logged] == 0
    whole_round = np.eye(absent.shape[1])
    dwells = []
    for index, saddle in enumerate(saddles):
        rates = _invasion_rates(model, params, saddle)[tracer.logged]
        arriving = absent[index] & ~absent[(index + 1) % len(saddles)] & (rates > 0)
        if not arriving.any() or not np.isfinite(rates).all():
            return None
        invader = int(np.argmax(np.where(arriving, rates, 0.0)))
        # The stay lasts until the invader has made up its depth. Meanwhile each other depth changes at its own rate.
        dwells.append(whole_round[invader] / rates[invader])
        whole_round = absent[index][:, None] * (whole_round - np.outer(rates, dwells[-1]))
    values, vectors = np.linalg.eig(whole_round)
    leading = int(np.argmax(values.real))
    stays = abs(np.array(dwells) @ vectors[:, leading].real)
    if values[leading].imag or values[leading].real <= 1 + 1e-9 or not stays.all():
        return None
    return Loop(tuple(saddles), stays @ points / stays.sum())
