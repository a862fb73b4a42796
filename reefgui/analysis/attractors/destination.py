"""The words for where a run ends."""

from dataclasses import dataclass, field
from enum import StrEnum

from reefgui.analysis.steady.equilibria import Equilibrium
from reefgui.base.arrays import Floats
from reefgui.base.translation import listed, tr
from reefgui.models.parts import StateName


class Ending(StrEnum):
    """How a run ends. Scripts see the values, so they never change."""

    # At an equilibrium. An unstable one holds only a start that lacks its invaders, or lies on it.
    SETTLES = "settles"
    # It stops changing where no single equilibrium is: on a line of them, or held at zero.
    RESTS = "rests"
    # It repeats with every period of its forcing.
    SEASONAL = "seasonal"
    # It keeps swinging in any other way.
    SWINGS = "swings"
    # A variable reaches zero, under the rule "stop".
    STOPS = "stops"
    # It blows up or meets a singularity.
    FAILS = "fails"
    # Cannot tell.
    UNDECIDED = "undecided"

    @property
    def at_rest(self) -> bool:
        return self in (Ending.SETTLES, Ending.RESTS)

    @property
    def keeps_moving(self) -> bool:
        return self in (Ending.SEASONAL, Ending.SWINGS)


@dataclass(frozen=True, eq=False)
class Destination:
    """Where a start ends. `point` is that state, or its mean over the swings; NaN for what only accumulates.

    `state` is named after the variables that remain. `underflows` marks troughs below the smallest number.
    Swings that go round a heteroclinic `loop` have its saddles. An undecided run may be `balanced_on` an unstable
    equilibrium. An `unlisted` equilibrium is one that the search did not find. An end is `slow` if watching the
    run did not show it, so that it was costly to find. It is `rough` if its kind is known, but `point` is not.
    """

    kind: Ending
    label: str
    point: Floats
    equilibrium: Equilibrium | None = None
    state: StateName | None = field(default=None, repr=False)
    time: float = 0.0
    balanced_on: Equilibrium | None = None
    underflows: bool = False
    loop: tuple[Equilibrium, ...] = ()
    unlisted: bool = False
    rough: bool = False
    slow: bool = field(default=False, repr=False)

    @property
    def as_called(self) -> tuple[str, str] | None:
        """Equal for ends that a reader sees under one label."""
        return self.state.as_called if self.state else None

    @property
    def steady(self) -> Equilibrium | None:
        """The equilibrium, if it is stable."""
        return self.equilibrium if self.equilibrium and self.equilibrium.stable else None

    @property
    def why_not_steady(self) -> str:
        if self.equilibrium:
            return tr("This start ends at “{state}”, which is not stable at these settings.").format(state=self.label)
        if self.loop:
            reason = tr("This start never settles: it passes through {state} in turn, and stays ever longer at each.")
            return reason.format(state=listed(each.label for each in self.loop))
        if self.balanced_on:
            reason = tr("This start comes to balance on “{state}”, which is unstable, so its end cannot be told.")
            return reason.format(state=self.balanced_on.label)
        if self.kind is Ending.UNDECIDED and self.underflows:
            return tr("A population falls below the smallest number that can be computed, and might come back.")
        return {
            Ending.SWINGS: tr("From this start the model keeps swinging, and reaches no steady state."),
            Ending.SEASONAL: tr("From this start the model follows its seasons, and reaches no steady state."),
            Ending.RESTS: tr("This start comes to rest, but not at a single stable equilibrium of the equations."),
            Ending.STOPS: tr("From this start a variable reaches zero, where the run is set to stop."),
            Ending.FAILS: tr("From this start the solution blows up or meets a singularity."),
        }.get(self.kind, tr("This start reaches no steady state in the time that can be followed."))
