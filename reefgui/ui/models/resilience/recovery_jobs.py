"""The background work behind the recovery page."""

from collections.abc import Generator, Iterator
from dataclasses import dataclass, replace

import numpy as np

from reefgui.analysis.resilience.recovery import Recovery, stream_recover
from reefgui.base.arrays import Floats
from reefgui.base.errors import InputError
from reefgui.base.streams import last_of
from reefgui.models.parts import StateName
from reefgui.project.setup import Setup

MEASURES = ("time", "path_length", "speed")
_POINTS = 49


@dataclass(frozen=True)
class Blow:
    """`variable` is multiplied by `scale`, and the state is back once it stays `within` that share."""

    variable: str
    scale: float
    within: float


@dataclass(frozen=True, eq=False)
class RecoveryCurve:
    """Each of MEASURES along `x`, NaN where there is no return. `states` has what was shocked, if anything.

    `absent` marks the states at which the shocked variable is zero already.
    """

    x: Floats
    measures: dict[str, Floats]
    states: list[StateName | None]
    absent: np.ndarray
    progress: float


def _recovery(setup: Setup, blow: Blow) -> Generator[None, None, Recovery]:
    scale = {blow.variable: blow.scale}
    stream = stream_recover(
        setup.model, setup.params, setup.chosen_start, scale=scale, within=blow.within, at_zero=setup.at_zero
    )
    return last_of(stream)


def stream_courses(setups: tuple[Setup, ...], blow: Blow) -> Iterator[list[Recovery] | None]:
    """The recovery of each setup. Only the first may be refused."""
    results = [(yield from _recovery(setups[0], blow))]
    for setup in setups[1:]:
        try:
            results.append((yield from _recovery(setup, blow)))
        except InputError as error:
            results.append(Recovery(reason=str(error)))
    yield results


def stream_curve(setup: Setup, blow: Blow, vary: tuple[str, float, float]) -> Iterator[RecoveryCurve | None]:
    x, states = np.linspace(*vary[1:], _POINTS), list[StateName | None]()
    table = np.full((len(MEASURES), _POINTS), np.nan)
    absent = np.zeros(_POINTS, bool)
    refusals = []
    for index, value in enumerate(x.tolist()):
        try:
            result = yield from _recovery(replace(setup, events=()).with_params({vary[0]: value}), blow)
        except InputError as error:
            result = Recovery()
            refusals.append(error)
        absent[index] = result.equilibrium is not None and result.equilibrium.state[blow.variable] == 0
        if not absent[index]:
            table[:, index] = np.array([getattr(result, measure) for measure in MEASURES], dtype=float)
        states.append(result.equilibrium.kind if result.equilibrium else None)
        if len(refusals) == _POINTS:
            raise refusals[0]
        yield RecoveryCurve(
            x, dict(zip(MEASURES, table.copy(), strict=True)), states.copy(), absent.copy(), (index + 1) / _POINTS
        )
