"""The Monte Carlo study: an ensemble in every cell of a grid over up to four quantities."""

import itertools
import math
import time
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from reefgui.analysis.noise.ensemble import (
    DEFAULT_RADIUS,
    build_ensemble_problem,
    check_limits,
    starting_cover,
    stream_ensembles,
)
from reefgui.analysis.noise.outcomes import outcomes_of, wilson
from reefgui.analysis.noise.tally import INCIDENTS, incident_warnings
from reefgui.base.arrays import Bools, Floats, Ints
from reefgui.base.checks import finite, interval, positive, whole
from reefgui.base.errors import InputError, unknown_name
from reefgui.base.streams import final
from reefgui.base.translation import tr
from reefgui.models.library import ModelLike, load_model
from reefgui.models.model import COVER_SLACK, Model, Values
from reefgui.models.parts import Outcome
from reefgui.solvers.run import Problem
from reefgui.solvers.stochastic.driver import checked_step
from reefgui.solvers.stochastic.step_size import default_step
from reefgui.solvers.timeline import Event
from reefgui.version import __version__

ANGLE = "theta"
MAX_AXES, MAX_CELLS = 4, 100_000
_SECONDS_BETWEEN_RESULTS = 0.15

Ranges = Mapping[str, tuple[float, float, int]]
Cell = tuple[int, ...]


def is_angle(model: Model, name: str) -> bool:
    """A model's own `theta` comes before the starting angle."""
    return name == ANGLE and name not in model.parameters and name not in model.variables


def sweepable(model: Model) -> list[str]:
    """Parameters, the starts of variables, and the starting angle."""
    angle = [ANGLE] if is_angle(model, ANGLE) and len(model.variables) > 1 else []
    return [*model.parameters, *model.variables, *angle]


@dataclass(frozen=True)
class Study:
    """What to sweep, and what stays the same in every cell. Equal studies give equal results."""

    model: Model
    over: Ranges
    params: Values
    start: Values
    paths: int
    until: float
    radius: float = DEFAULT_RADIUS
    chosen_dt: float | None = None
    seed: int = 0
    at_zero: str = "hold"
    events: tuple[Event, ...] = ()
    # The default step is divided by this.
    refinement: int = 1
    # Equal mappings can differ in their order, and the results would.
    order: tuple[str, ...] = field(init=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "order", tuple(self.over))
        if not 1 <= len(self.over) <= MAX_AXES:
            raise InputError(
                tr("A sweep takes from 1 to {limit} quantities, not {count}.").format(
                    limit=MAX_AXES, count=len(self.over)
                )
            )
        for name, (low, high, count) in self.over.items():
            if name not in sweepable(self.model):
                raise InputError(unknown_name(tr("Unknown quantity {name}."), name, sweepable(self.model)))
            if whole(tr("The number of values of {name}").format(name=name), count, 1, MAX_CELLS) > 1:
                interval(name, low, high)
            elif finite(tr("The value of {name}").format(name=name), low) != high:
                raise InputError(
                    tr("One value of {name} cannot reach from {low:g} to {high:g}. Ask for two or more.").format(
                        name=name, low=low, high=high
                    )
                )
        if (cells := math.prod(self.shape)) > MAX_CELLS:
            raise InputError(
                tr("That sweep has {count:,} cells; the limit is {limit:,}. Use fewer values.").format(
                    count=cells, limit=MAX_CELLS
                )
            )
        check_limits(self.paths, self.seed, None, 0)
        positive(tr("The radius"), self.radius)
        self.corners  # noqa: B018 - building them checks the ranges against the model

    @cached_property
    def shape(self) -> tuple[int, ...]:
        return tuple(int(count) for _, _, count in self.over.values())

    @cached_property
    def axes(self) -> dict[str, Floats]:
        # Rounded, so that a cell is at 0.3 and not at 0.30000000000000004.
        spaced = {name: np.linspace(low, high, int(count)) for name, (low, high, count) in self.over.items()}
        return {name: np.array([float(f"{value:.15g}") for value in values]) for name, values in spaced.items()}

    def place(self, cell: Cell) -> dict[str, float]:
        return {name: float(values[index]) for (name, values), index in zip(self.axes.items(), cell, strict=True)}

    def problem(self, place: Values) -> Problem:
        model = self.model
        params = {**self.params, **{name: v for name, v in place.items() if name in model.parameters}}
        start = {**self.start, **{name: v for name, v in place.items() if name in model.variables}}
        theta, radius = (place[ANGLE], self.radius) if ANGLE in place and is_angle(model, ANGLE) else (None, None)
        return build_ensemble_problem(model, params, start, self.until, None, self.at_zero, theta, radius, self.events)

    @cached_property
    def corners(self) -> list[Problem]:
        ends = ({0, count - 1} for count in self.shape)
        return [self.problem(self.place(cell)) for cell in itertools.product(*ends)]

    @cached_property
    def centre(self) -> Problem:
        return self.problem(self.place(tuple(count // 2 for count in self.shape)))

    @cached_property
    def kinds(self) -> Mapping[str, Outcome]:
        return outcomes_of(self.centre, self.corners)

    @cached_property
    def dt(self) -> float:
        """One step for all cells, so that their differences are not those of the step."""
        if self.chosen_dt is not None:
            return checked_step(self.centre, self.chosen_dt)
        return checked_step(self.centre, min(map(default_step, [self.centre, *self.corners])) / self.refinement)


@dataclass(frozen=True, eq=False, repr=False)
class Sweep:
    """`axes` gives the values of each quantity. `shares[outcome]` is an array over them, in that order, and `cells`
    lists each cell's values with its `outcomes` and its counts of paths that `cleared`, `left_triangle` or `failed`.
    """

    study: Study
    done: Bools
    # Over the cells: the paths with each outcome, with each incident, and on which each variable reached zero.
    outcome_counts: Mapping[str, Ints]
    incidents: Mapping[str, Ints]
    cleared: Mapping[str, Ints]
    most_start_cover: float = 0.0
    failure: str | None = None

    def __repr__(self) -> str:
        return f"<Sweep over {', '.join(self.axes)}: {self.done.sum():,} cells>"

    @property
    def axes(self) -> dict[str, Floats]:
        return self.study.axes

    @property
    def progress(self) -> float:
        return float(self.done.mean())

    @property
    def shares(self) -> dict[str, Floats]:
        return {name: np.where(self.done, n / self.study.paths, np.nan) for name, n in self.outcome_counts.items()}

    @property
    def cells(self) -> list[dict[str, Any]]:
        return [{**self.study.place(cell), **self._counts_of(cell)} for cell in self._finished()]

    def _finished(self) -> list[Cell]:
        return [tuple(cell) for cell in np.argwhere(self.done).tolist()]

    def _counts_of(self, cell: Cell) -> dict[str, Any]:
        outcomes = {name: wilson(int(n[cell]), self.study.paths)._asdict() for name, n in self.outcome_counts.items()}
        cleared = {name: int(counts[cell]) for name, counts in self.cleared.items()}
        return {"outcomes": outcomes, "cleared": cleared, **{name: int(n[cell]) for name, n in self.incidents.items()}}

    @property
    def warnings(self) -> list[str]:
        counts = {name: int(each.sum()) for name, each in self.incidents.items()}
        warnings = incident_warnings(counts, int(self.done.sum()) * self.study.paths, self.failure)
        if self.most_start_cover > 1 + COVER_SLACK:
            sentence = tr("Starts cover up to {cover:.4g} % of the reef, more than any real reef can.")
            warnings.insert(0, sentence.format(cover=100 * self.most_start_cover))
        return warnings

    def table(self) -> tuple[list[str], Iterator[list[Any]]]:
        """A header, and a row for each finished cell and outcome with all that is needed to repeat it."""
        study = self.study
        model = self.study.model
        fixed = [name for name in model.parameters if name not in study.over]
        events = "; ".join(map(repr, study.events))
        settings = {"paths": study.paths, "seed": study.seed, "dt": study.dt, "until": study.until}
        labels: dict[str, Any] = {"radius": study.radius} if any(is_angle(model, name) for name in study.over) else {}
        labels |= {"at_zero": study.at_zero, "events": events, "model": model.id, "reefgui": __version__}
        own = ["outcome", "share", "low", "high", "count", *(f"cleared_{name}" for name in self.cleared), *INCIDENTS]
        own += [*settings, *labels, *(f"start_{name}" for name in model.variables)]
        # A model may call a parameter `low` or `seed`.
        header = [f"{name} (model)" if name in own else name for name in (*study.over, *fixed)]

        def rows() -> Iterator[list[Any]]:
            for cell in self._finished():
                place = study.place(cell)
                found = self._counts_of(cell)
                problem = study.problem(place)
                rest = [*found["cleared"].values(), *(found[name] for name in INCIDENTS), *settings.values()]
                rest += [*labels.values(), *problem.start.values(), *(problem.params[name] for name in fixed)]
                for name, each in found["outcomes"].items():
                    yield [*place.values(), name, each["share"], each["low"], each["high"], each["paths"], *rest]

        return [*header[: len(study.over)], *own, *header[len(study.over) :]], rows()


def sweep(
    model: ModelLike,
    over: Ranges | None = None,
    params: Values | None = None,
    start: Values | None = None,
    *,
    paths: int = 1000,
    until: float | None = None,
    radius: float = DEFAULT_RADIUS,
    dt: float | None = None,
    seed: int = 0,
    threads: int | None = None,
    at_zero: str = "hold",
) -> Sweep:
    """An ensemble at every combination of `over`, {name: (low, high, count)}; by default, of the model's [study].

    A name is a parameter, a variable for its start, or `theta` for the starting angle at `radius`.
    """
    model = load_model(model)
    until = model.until if until is None else until
    study = Study(
        model, ranges_or_default(model, over), params or {}, start or {}, paths, until, radius, dt, seed, at_zero
    )
    return final(stream_sweep(study, threads=threads))


def ranges_or_default(model: Model, over: Ranges | None) -> Ranges:
    if over is None and not model.study:
        raise InputError(
            tr("{model} has no [study] of its own, so say what to sweep over, as in g=0.2:0.8:7.").format(
                model=model.id
            )
        )
    return model.study if over is None else over


def stream_sweep(
    study: Study,
    *,
    threads: int | None = None,
    earlier: Sweep | None = None,
    first: Iterable[Cell] = (),
    rest: bool = True,
) -> Iterator[Sweep]:
    """The cells so far, again and again. It goes on from an `earlier` result of this study.

    The cells in `first` come first, and the others follow if the `rest` is wanted.
    """
    steps = math.prod(study.shape) * study.until / study.dt
    paths, seed, threads = check_limits(study.paths, study.seed, threads, steps)
    result = _copy(earlier or empty_sweep(study))
    wanted = dict.fromkeys([*first, *(np.ndindex(study.shape) if rest else ())])
    cells = [cell for cell in wanted if not result.done[cell]]
    problems = (study.problem(study.place(cell)) for cell in cells)
    waiting = iter(cells)
    due = 0.0
    cover = result.most_start_cover
    failure = result.failure
    for found in stream_ensembles(problems, paths, dt=study.dt, seed=seed, threads=threads, kinds=study.kinds):
        if found:
            cell = next(waiting)
            result.done[cell] = True
            for name, share in found.outcomes.items():
                result.outcome_counts[name][cell] = share.paths
            for name, count in found.cleared.items():
                result.cleared[name][cell] = count
            for name in INCIDENTS:
                result.incidents[name][cell] = getattr(found, name)
            cover = max(cover, starting_cover(found.problem))
            failure = failure or found.failure
        if time.monotonic() >= due:
            yield _copy(result, most_start_cover=cover, failure=failure)
            due = time.monotonic() + _SECONDS_BETWEEN_RESULTS
    yield _copy(result, most_start_cover=cover, failure=failure)


def empty_sweep(study: Study) -> Sweep:
    def zeros(names: Iterable[str]) -> dict[str, Ints]:
        return {name: np.zeros(study.shape, np.int64) for name in names}

    clearable = [name for name, each in study.model.variables.items() if each.nonnegative]
    return Sweep(study, np.zeros(study.shape, bool), zeros(study.kinds), zeros(INCIDENTS), zeros(clearable))


def _copy(result: Sweep, **changes: Any) -> Sweep:
    for name in ("outcome_counts", "incidents", "cleared"):
        changes[name] = {key: counts.copy() for key, counts in getattr(result, name).items()}
    return replace(result, done=result.done.copy(), **changes)
