"""What the model implies about a site's long run: each draw is run to its end, with today's conditions held.

Noise and passing swings are left out, and the losses of coral are replaced by their average toll.
"""

import functools
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from reefgui.base.arrays import Bools, Floats, Ints
from reefgui.base.streams import final
from reefgui.forecast.dynamics import (
    BOUND,
    GRAZING,
    Draws,
    Dynamics,
    Params,
    moved,
    relaxation,
    scaled,
    to_cover,
    to_state,
)
from reefgui.forecast.particle_filter import Posterior, prior_draws
from reefgui.forecast.projection import chance_of

DRAWS = 512
LOSSES = (0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1.0)
MULTIPLES = (1.1, 1.2, 1.3, 1.4, 1.5, 1.6, 1.8, 2.0, 2.5, 3.0)
# A reef ends as a coral reef if it has more coral than macroalgae, and at least this much.
LEAST_CORAL = 0.05
_FEWEST_FOR_RANGE = 16
_RICH, _POOR = 0.8, 0.0
# Two ends are different states if they lie this far apart in some cover.
_APART = 0.05
# A step moves the log odds by this much at most, and lasts this many years at most.
_STEPS, _STRIDE, _LONGEST_STEP = 90, 0.25, 25.0


@dataclass(frozen=True, eq=False)
class Fates:
    """For each draw: whether it has two states, and whether it ends as a coral reef or `outgrown` by macroalgae.

    `tipping_loss` is the least of `LOSSES` that tips a draw on the coral side, and `grazing_needed` the least of
    `MULTIPLES` that brings back one that is not. Each is infinite where none does, and NaN on the other side.
    """

    two_states: Bools
    coral_side: Bools
    outgrown: Bools
    tipping_loss: Floats
    grazing_needed: Floats


@dataclass(frozen=True, eq=False)
class Tipping:
    """Chances. `tipped_by` is for each of `LOSSES`, if the site is on the coral side, and `restored_by` for each of
    `MULTIPLES` of its grazing, if it is not. `loss` and `grazing` are the middle half of the values that do so.
    """

    two_states: float
    coral_side: float
    outgrown: float
    tipped_by: Floats
    restored_by: Floats
    loss: tuple[float, float] | None
    grazing: tuple[float, float] | None

    @classmethod
    def of(cls, fates: Fates) -> "Tipping":
        losses = fates.tipping_loss[fates.coral_side]
        multiples = fates.grazing_needed[~fates.coral_side]
        return cls(
            float(chance_of(fates.two_states)),
            float(chance_of(fates.coral_side)),
            float(chance_of(fates.outgrown)),
            chance_of(losses <= np.array(LOSSES)[:, None]),
            chance_of(multiples <= np.array(MULTIPLES)[:, None]),
            _middle_half(losses),
            _middle_half(multiples),
        )


def _middle_half(values: Floats) -> tuple[float, float] | None:
    values = np.sort(values[np.isfinite(values)])
    return (
        (float(values[len(values) // 4]), float(values[3 * len(values) // 4]))
        if len(values) >= _FEWEST_FOR_RANGE
        else None
    )


def average_params(posterior: Posterior) -> Params:
    """Each draw's parameters, with the average toll of its losses added to the coral's mortality."""
    dynamics = posterior.dynamics
    params = dynamics.params(dynamics.lasting(posterior.scores))
    # The toll varies little with cover, so that of a usual reef stands for all.
    usual = np.repeat(dynamics.start[0], posterior.size, axis=1)
    calm, after = (dynamics.terms(usual, params, struck) for struck in (False, True))
    struck_share = calm.loss_chance / (1 - after.loss_chance + calm.loss_chance)
    fall = struck_share * calm.loss_size * sum(share * times for share, times in dynamics.loss_kinds)
    return params | {"d": params["d"] + fall * (1 - to_cover(usual[0]))}


def stream_fates(posterior: Posterior) -> Iterator[Fates | None]:
    dynamics = posterior.dynamics
    params = average_params(posterior)
    size = posterior.size
    corners = [
        np.repeat(to_state(np.array([[a], [b]], np.float32)), size, 1) for a, b in ((_RICH, _POOR), (_POOR, _RICH))
    ]
    ends = long_run(dynamics, np.hstack([posterior.state, *corners]), _taken(params, np.tile(np.arange(size), 3)))
    now, rich, poor = np.split(ends, 3, axis=1)
    coral_side = is_coral_reef(now)
    two_states = is_coral_reef(rich) & ~is_coral_reef(poor) & (abs(rich - poor).max(axis=0) > _APART)
    yield None

    at_risk = np.flatnonzero(coral_side & two_states)
    lost = np.flatnonzero(~coral_side)
    runs = np.concatenate([np.repeat(at_risk, len(LOSSES)), np.repeat(lost, len(MULTIPLES))])
    state = posterior.state[:, runs]
    params = _taken(params, runs)
    split = len(at_risk) * len(LOSSES)
    state[0, :split] = scaled(state[0, :split], 1 - np.tile(LOSSES, len(at_risk)))
    params[GRAZING][split:] *= np.tile(MULTIPLES, len(lost))
    holds = is_coral_reef(long_run(dynamics, state, params))
    tipping_loss = np.where(coral_side, np.inf, np.nan)
    grazing_needed = np.full(size, np.nan)
    tipping_loss[at_risk] = np.where(holds[:split].reshape(-1, len(LOSSES)), np.inf, LOSSES).min(axis=1)
    grazing_needed[lost] = np.where(holds[split:].reshape(-1, len(MULTIPLES)), MULTIPLES, np.inf).min(axis=1)
    yield Fates(two_states, coral_side, is_coral_reef(now[::-1]), tipping_loss, grazing_needed)


@functools.cache
def unsurveyed(dynamics: Dynamics) -> Tipping:
    """The chances under the prior."""
    return Tipping.of(final(stream_fates(prior_draws(dynamics, DRAWS))))


def is_coral_reef(covers: Draws) -> Bools:
    return (covers[0] > covers[1]) & (covers[0] >= LEAST_CORAL)


def long_run(dynamics: Dynamics, state: Draws, params: Params) -> Draws:
    """The covers at which each draw settles. Each takes steps of its own length, as only the end matters."""
    step = np.ones(state.shape[1], np.float32)
    for _ in range(_STEPS):
        rate, own = dynamics.rates(state, params)
        rate *= (state > -BOUND) | (rate > 0)
        # A cover that has settled does not hold the step back, however fast it would return.
        speed = (abs(rate) * relaxation(np.minimum(own, 0) * step)).max(axis=0)
        step = np.minimum(_STRIDE / np.maximum(speed, _STRIDE / _LONGEST_STEP), 2 * step)
        state = moved(state, step * rate * relaxation(own * step))
    return to_cover(state)


def _taken(params: Params, draws: Ints) -> Params:
    return {name: values[draws] for name, values in params.items()}
