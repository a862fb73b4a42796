"""Everything that decides one run. A Setup is immutable and always valid, so any thread may read it."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

from reefgui.analysis.simulation import MAX_SEED, build_problem
from reefgui.base.checks import positive, whole
from reefgui.base.translation import tr
from reefgui.models.model import Model, Values
from reefgui.models.parts import Preset
from reefgui.solvers.run import Problem
from reefgui.solvers.timeline import Event


@dataclass(frozen=True)
class Setup:
    """`params` holds every parameter. `chosen_start` holds the variables whose start the user has set."""

    model: Model
    params: Values
    chosen_start: Values
    until: float
    at_zero: str = "hold"
    seed: int = 0
    events: tuple[Event, ...] = ()
    # The step of a noisy run that was steered and kept, without which its seed would give another path.
    dt: float | None = None

    def __post_init__(self) -> None:
        self.problem(samples=1)
        whole(tr("The seed"), self.seed, 0, MAX_SEED)
        if self.dt is not None:
            positive(tr("The step (dt)"), self.dt)

    @classmethod
    def of(cls, model: Model, preset: Preset | None = None) -> Setup:
        """The model at its defaults, or at one of its presets."""
        if preset is None:
            return cls(model, model.defaults, {}, model.until)
        return cls(model, model.resolve_params(preset.params), dict(preset.start), preset.until or model.until)

    @cached_property
    def start(self) -> dict[str, float]:
        return self.model.resolve_start(self.params, self.chosen_start)

    def with_params(self, params: Values) -> Setup:
        return replace(self, params=self.model.resolve_params({**self.params, **params}))

    def with_start(self, start: Values) -> Setup:
        return replace(self, chosen_start={**self.chosen_start, **start})

    def with_start_near(self, start: Values) -> Setup:
        """As `with_start`, for a pointer or a slider: a start off the reef moves to its edge."""
        model = self.model
        free = {name: value for name, value in start.items() if name in model.free_variables}
        for name in free:
            if model.variables[name].nonnegative or model.variables[name].cover:
                free[name] = max(0.0, free[name])
        for surface in model.surfaces:
            moved = [name for name in surface.covers if name in free]
            others = [name for name in surface.covers if name in model.free_variables and name not in free]
            room = 1 - sum(self.start[name] for name in others)
            total = sum(free[name] for name in moved)
            if total > room and total > 0:
                free |= {name: free[name] * max(0.0, room) / total for name in moved}
        return self.with_start(free)

    def problem(self, samples: int) -> Problem:
        return self.problem_sampled(self.until / samples)

    def problem_sampled(self, every: float | None) -> Problem:
        problem = build_problem(
            self.model,
            self.params,
            self.chosen_start,
            at_zero=self.at_zero,
            events=self.events,
            until=self.until,
            every=every,
        )
        # A kept run must land on the peaks of a forcing just where it did when it had no end.
        return problem if self.dt is None else replace(problem, horizon=self.model.until)
