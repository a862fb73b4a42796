"""The smallest change of one variable that tips a start, and the orbits that leave a saddle."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from reefgui.analysis.attractors.destination import Destination
from reefgui.analysis.attractors.landscape import Landscape
from reefgui.analysis.attractors.variants import with_constant_past
from reefgui.analysis.resilience.basins import starts_with
from reefgui.analysis.steady.equilibria import Equilibrium, linearise
from reefgui.base.arrays import Floats
from reefgui.models.model import Values
from reefgui.solvers.adaptive.destinations import UNDECIDED
from reefgui.solvers.adaptive.driver import integrate_within
from reefgui.solvers.run import Problem, Run
from reefgui.solvers.timeline import Timeline

_PROBES, _HALVINGS = 64, 18
_RTOL, _MOST_STEPS = 1e-8, 40_000
# How far from its saddle an orbit starts, as a share of the plotted ranges.
_NUDGE = 1e-4
_MOST_SADDLES = 6
_ORBIT_SAMPLES, _ORBIT_RTOL = 1500, 1e-7


@dataclass(frozen=True, eq=False)
class Tipping:
    """Moved from `origin` to `value`, the variable makes the start end at `after`, not `before`.

    `value` and `after` are None if no such move tips it. `unsure` says that some runs on the way were undecided.
    `at_once` says that even the smallest move tried tips it.
    """

    variable: str
    origin: float
    before: Destination
    value: float | None = None
    after: Destination | None = None
    unsure: bool = False
    at_once: bool = False

    @property
    def share(self) -> float | None:
        """The share of the variable that is lost."""
        return None if self.value is None or self.origin == 0 else 1 - self.value / self.origin


def stream_tipping(landscape: Landscape, start: Values, variable: str, to: float = 0.0) -> Iterator[Tipping | None]:
    """Move one variable of the start towards `to`, as far as is possible, until its end changes."""
    origin = landscape.model.resolve_start(landscape.params, start)[landscape.model.variable(variable).name]

    def end_of(value: float) -> tuple[int, Floats] | None:
        states, possible = starts_with(landscape, start, {variable: np.array([value])})
        if not possible[0]:
            return None
        ends = landscape.follow(states, _RTOL, _MOST_STEPS)
        return int(ends.codes[0]), ends.states[0]

    def is_tipping_point(value: float, end: tuple[int, Floats]) -> bool:
        """A start that lies exactly on a saddle has not yet tipped."""
        found = landscape.describe(*end).equilibrium
        return bool(
            found and value != to and found.stability == "unstable" and np.isclose(found.state[variable], value, atol=0)
        )

    first = end_of(origin) or (UNDECIDED, np.full(len(landscape.spans), np.nan))
    before, safe, unsure = landscape.describe(*first), origin, False
    if first[0] == UNDECIDED:
        yield Tipping(variable, origin, before, unsure=True)
        return
    for value in np.linspace(origin, to, _PROBES + 1)[1:].tolist():
        yield None
        end = end_of(value)
        if end is None:
            break
        if end[0] == first[0] or is_tipping_point(value, end):
            safe = value
        elif end[0] == UNDECIDED:
            unsure = True
        else:
            for _ in range(_HALVINGS):
                yield None
                middle = (safe + value) / 2
                other = end_of(middle)
                if other is None or other[0] in (first[0], UNDECIDED) or is_tipping_point(middle, other):
                    safe = middle
                else:
                    value = middle
                    end = other
            yield Tipping(
                variable,
                origin,
                before,
                value,
                landscape.describe(*end),
                unsure,
                at_once=abs(safe - origin) <= 4 * abs(value - safe),
            )
            return
    yield Tipping(variable, origin, before, unsure=unsure)


def variable_at_risk(landscape: Landscape, axes: tuple[str, ...]) -> str:
    """The coral, if the model has it, or else the last of `axes` that does not merely accumulate."""
    model = landscape.model
    corals = [n for n, each in model.variables.items() if each.colour == "coral" and n in model.free_variables]
    acting = [name for name in axes if landscape.judged[model.variable_names.index(name)]]
    return corals[0] if corals else (acting or axes)[-1]


def stream_outgoing(landscape: Landscape) -> Iterator[Run | None]:
    """The two orbits that leave each saddle along its one real, growing direction."""
    model = with_constant_past(landscape.model)
    params = landscape.params
    floored = np.array([each.nonnegative or each.cover for each in model.variables.values()])
    saddles = (
        [each for each in landscape.equilibria if _is_saddle(each)]
        if len(floored) > 1 and landscape.judged.all()
        else []
    )
    pairs = [(saddle, _nudged(landscape, saddle)) for saddle in saddles]
    # An orbit that leaves on one side only is an invasion, and divides nothing.
    for saddle, starts in [pair for pair in pairs if (pair[1][:, floored] >= 0).all()][:_MOST_SADDLES]:
        leaving = -np.log(_NUDGE) / saddle.roots[0].real
        for start in starts:
            times = np.append(
                0, np.linspace(0.3 * leaving, 1.5 * leaving + 2 * landscape.system.model.until, _ORBIT_SAMPLES)
            )
            state = dict(zip(model.variables, start.tolist(), strict=True))
            problem = Problem(model, params, state, times, landscape.at_zero, Timeline(model, params))
            run = yield from integrate_within(problem, _ORBIT_RTOL, _MOST_STEPS)
            yield run


def _is_saddle(equilibrium: Equilibrium) -> bool:
    roots = equilibrium.roots
    growing = (roots.real > 0) & (roots.imag == 0)
    return bool(equilibrium.stability == "unstable" and not equilibrium.on_switch and growing.sum() == 1 and growing[0])


def _nudged(landscape: Landscape, saddle: Equilibrium) -> Floats:
    """A state on either side of the saddle, along the null vector of its characteristic matrix."""
    matrices, delays = linearise(*saddle.system, saddle.point)
    root = saddle.roots[0].real
    matrix = np.tensordot(np.exp(-root * np.append(0, delays)), matrices, 1) - root * np.eye(len(saddle.point))
    direction = np.linalg.svd(matrix * landscape.spans)[2][-1]
    direction[abs(direction) < 1e-9] = 0
    return saddle.point + np.outer([_NUDGE, -_NUDGE], direction * landscape.spans)
