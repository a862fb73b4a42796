"""The entries of a model file, once read. docs/model-files.md describes each key."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from reefgui.base.translation import tr
from reefgui.models.expression import Node


@dataclass(frozen=True, kw_only=True)
class Quantity:
    name: str
    label: str
    symbol: str
    unit: str
    description: str


@dataclass(frozen=True, kw_only=True)
class Parameter(Quantity):
    value: float
    min: float
    max: float
    main: bool


@dataclass(frozen=True, kw_only=True)
class Series(Quantity):
    """Something that changes along a run."""

    colour: str
    cover: bool


@dataclass(frozen=True, kw_only=True)
class Variable(Series):
    start: Node
    min: Node
    max: Node
    # True where the file sets no such bound, by itself or through `cover` or `nonnegative`: states may lie beyond it.
    min_is_guess: bool
    max_is_guess: bool
    plot_min: Node
    plot_max: Node
    history: Node | None
    nonnegative: bool
    # As the file gives it, or empty.
    own_zero_label: str
    # Its place in a food chain, counted from 1 at the bottom; 0 if it has none.
    trophic_level: int

    @property
    def zero_label(self) -> str:
        return self.own_zero_label or tr("{variable} at zero").format(variable=self.label)


@dataclass(frozen=True, kw_only=True)
class Output(Series):
    value: Node


@dataclass(frozen=True)
class Conserved:
    """At rest `excess` is zero, and stands in for the equation of `variable`, which the others imply."""

    variable: str
    excess: Node


@dataclass(frozen=True)
class Schedule:
    """The times after the start that are `offset` plus a multiple of `every`. Both hold only parameters."""

    every: Node
    offset: Node


@dataclass(frozen=True)
class StateEvent:
    """When `condition` crosses zero, variables jump. Being past zero at the start of a run sets nothing off.

    The expressions hold variables, parameters and t, but no past values. The new values are all worked out from the
    state just before the jump.
    """

    name: str
    condition: Node
    # 1 for a crossing upwards, -1 downwards, 0 either way.
    direction: int
    assignments: Mapping[str, Node]
    # The file's own text: that of the comparison under "", and that of each new value under its variable.
    written: Mapping[str, str] = field(default_factory=dict)
    # When a regular event happens. Its condition says the same.
    schedule: Schedule | None = None


@dataclass(frozen=True)
class StateName:
    """The name of the equilibria at which exactly the variables in `present` are not zero.

    With `by_outcome`, each of them takes its label and colour from the outcome that holds there. They keep one `name`,
    since one may turn into another without anything happening.
    """

    name: str
    label: str = field(compare=False)
    symbol: str
    colour: str = field(compare=False)
    present: frozenset[str]
    by_outcome: bool = False
    # The name of the outcome that gave it its label, if one did.
    outcome: str = field(default="", compare=False)

    @property
    def as_called(self) -> tuple[str, str]:
        """Equal for states that a reader sees under one label."""
        return self.name, self.outcome


@dataclass(frozen=True)
class Outcome:
    name: str
    label: str
    colour: str
    when: Node


@dataclass(frozen=True)
class Condition:
    holds: Node
    warning: str


@dataclass(frozen=True)
class Preset:
    name: str
    description: str
    params: Mapping[str, float]
    start: Mapping[str, float]
    until: float | None
