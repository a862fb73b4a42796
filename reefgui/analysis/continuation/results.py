"""What a bifurcation diagram is made of."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from reefgui.base.arrays import Bools, Floats, Ints
from reefgui.solvers.periodic.collocation import PeriodicOrbit


@dataclass(frozen=True, eq=False, kw_only=True)
class Point:
    """A bifurcation at the parameter value `at`, on the equilibrium called `name`.

    `kind` is "hopf", "fold" or "transcritical"; a pitchfork is a "transcritical" with `pitchfork` set.
    `changes_stability` is False if only unstable states take part. Hopf points alone have the fields from
    `omega` on: `direction` is +1 if the roots cross to the right as the parameter rises, and −1 if they
    cross back; `lyapunov` is the first Lyapunov coefficient, for a critical eigenvector of length 1.
    """

    kind: str
    at: float
    name: str
    label: str
    state: dict[str, float]
    changes_stability: bool
    explanation: str
    pitchfork: bool = False
    omega: float | None = None
    period: float | None = None
    direction: int | None = None
    lyapunov: float | None = None
    criticality: str | None = None


@dataclass(frozen=True, eq=False)
class Branch:
    """A curve of equilibria, in order along it. `at` holds the parameter and `values` each variable.

    `stability` is as for an equilibrium, and is "critical" at a bifurcation.
    """

    name: str
    label: str
    colour: str = field(repr=False)
    at: Floats
    values: dict[str, Floats]
    stability: list[str]
    stable: Bools
    unstable_roots: Ints


@dataclass(frozen=True, eq=False)
class Envelope:
    """A family of cycles: at each rising `at`, the period and the extremes of each variable and output."""

    at: Floats
    period: Floats
    low: dict[str, Floats]
    high: dict[str, Floats]
    # A state on each cycle, (values, variables).
    states: Floats = field(repr=False)
    stable: bool = True
    # Each cycle whole, where it was solved for.
    orbits: Sequence[PeriodicOrbit | None] = field(default=(), repr=False)


@dataclass(frozen=True, eq=False, kw_only=True)
class CyclePoint:
    """A bifurcation of a cycle, which there has this `period` and these extremes.

    `kind` is "fold", "period-doubling", "torus", "homoclinic" (the period grows without bound, and `period` is the
    longest that was computed) or "transcritical" (two families of cycles meet). `changes_stability` is False if only
    unstable cycles take part, and `below_zero` is True if the cycle is one of `Diagram.cycles_below_zero`.
    """

    kind: str
    at: float
    period: float
    low: dict[str, float]
    high: dict[str, float]
    state: dict[str, float]
    changes_stability: bool
    below_zero: bool
    explanation: str
    orbit: PeriodicOrbit | None = field(repr=False)


@dataclass(frozen=True, eq=False)
class Diagram:
    """`points` are in rising order. `notes` say what is left out, and `failure` why it is incomplete, if it is.

    `cycles` are the stable ones. Those of the bare equations on which a variable that runs hold at zero goes below it
    are in `cycles_below_zero` alone, whether stable or not. A `seasonal` diagram has no `points`, and as `branches`
    only the states that the seasons leave at rest.
    """

    parameter: str
    low: float
    high: float
    points: list[Point]
    branches: list[Branch]
    cycles: list[Envelope]
    notes: list[str]
    failure: str | None
    progress: float
    unstable_cycles: list[Envelope] = field(default_factory=list)
    cycles_below_zero: list[Envelope] = field(default_factory=list)
    cycle_points: list[CyclePoint] = field(default_factory=list)
    seasonal: bool = False

    def lasting_states(self, value: float) -> int:
        """How many stable equilibria and stable cycles there are at a value of the parameter."""
        count = sum(int(each.at[0] <= value <= each.at[-1]) for each in self.cycles)
        for branch in self.branches:
            passes = np.diff(branch.at <= value)
            count += int((passes & (branch.stable[:-1] | branch.stable[1:])).sum())
        return count
