"""The misfit of a model to yearly means, over a unit cube of parameters and starts, and its local minimum."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from reefgui.base.arrays import Bools, Floats
from reefgui.base.errors import InputError
from reefgui.fitting.subject import Subject
from reefgui.models.model import Values
from reefgui.solvers.adaptive.driver import integrate
from reefgui.solvers.run import Problem
from reefgui.solvers.timeline import Timeline
from reefgui.surveys.survey import Year, series

_RTOL, _NUDGE = 1e-7, 2e-6
# The misfit of each value where a run fails: worse than any cover could be.
FAILED = 3.0
_MOST_EVALUATIONS = 60


@dataclass(frozen=True)
class Candidate:
    """A place in the cube, and its sum of squares."""

    place: Floats
    cost: float


@dataclass(frozen=True, eq=False)
class Objective:
    """A place holds each free parameter as a share of its bounds, then each free start as a share of the room left.

    `start` holds the starts that are not fitted.
    """

    subject: Subject
    params: Values
    start: Values
    bounds: Mapping[str, tuple[float, float]]
    years: Floats
    observed: Floats  # (groups, years), NaN where unknown
    errors: Floats

    @classmethod
    def of(
        cls,
        subject: Subject,
        params: Values,
        start: Values,
        bounds: Mapping[str, tuple[float, float]],
        years: Sequence[Year],
    ) -> "Objective":
        observed, errors = (np.array([series(years, g + end) for g in subject.variables]) for end in ("", "_se"))
        return cls(subject, params, start, bounds, series(years, "year"), observed, errors)

    def first_years(self, count: int) -> "Objective":
        return replace(self, years=self.years[:count], observed=self.observed[:, :count], errors=self.errors[:, :count])

    @cached_property
    def known(self) -> Bools:
        return np.isfinite(self.observed)

    @cached_property
    def free_starts(self) -> list[str]:
        return [name for name in self.subject.variables.values() if name not in self.start]

    @property
    def size(self) -> int:
        return len(self.bounds) + len(self.free_starts)

    @cached_property
    def _room(self) -> float:
        held = sum(self.start.get(name, 0.0) for name in self.subject.variables.values())
        return max(0.0, self.subject.room(self.params, self.start) - held)

    def value(self, name: str, share: float) -> float:
        low, high = self.bounds[name]
        # The solver stops a hair inside a bound.
        share = round(share) if min(share, 1 - share) < 1e-9 else share
        return float(low + share * (high - low))

    def unpack(self, place: Floats) -> tuple[dict[str, float], dict[str, float]]:
        """All the parameters, and the starts that are fitted or held."""
        params = {**self.params, **{name: self.value(name, place[i]) for i, name in enumerate(self.bounds)}}
        start = dict(self.start)
        room = self._room
        for name, share in zip(self.free_starts, place[len(self.bounds) :].tolist(), strict=True):
            start[name] = share * room
            room -= start[name]
        return params, start

    def first_guess(self) -> Floats:
        """The parameters as they are, and the first covers that were seen."""
        place = [(self.params[name] - low) / (high - low) for name, (low, high) in self.bounds.items()]
        room = self._room
        for name, values in zip(self.subject.variables.values(), self.observed, strict=True):
            if name in self.free_starts:
                cover = next(iter(values[np.isfinite(values)]), 0.1)
                place.append(min(cover / max(room, 1e-9), 0.99))
                room *= 1 - place[-1]
        return np.clip(place, 1e-3, 1 - 1e-3)

    def course(self, params: Values, start: Values, years: Floats) -> Floats:
        """The covers (groups, years) from `start` in `years[0]`. All NaN if the run fails."""
        model = self.subject.model
        times = (years - years[0]) * self.subject.year
        try:
            state = model.resolve_start(params, start)
            run = next(integrate(Problem(model, params, state, times, "hold", Timeline(model, params)), _RTOL))
        except InputError:
            run = None
        # A run that needs more than one chunk of steps is too stiff to fit.
        if run is None or not run.finished or run.failure or len(run.t) < len(times):
            return np.full((len(self.observed), len(years)), np.nan)
        return np.array([run.values[name] for name in self.subject.variables.values()])

    def predict(self, place: Floats) -> Floats:
        return self.course(*self.unpack(place), self.years)

    def residuals(self, place: Floats) -> Floats:
        gaps = (self.observed - self.predict(place))[self.known]
        return np.where(np.isnan(gaps), FAILED, gaps.clip(-FAILED, FAILED))

    def point(self, place: Floats) -> Candidate:
        return Candidate(place, float(np.sum(self.residuals(place) ** 2)))

    def jacobian(self, place: Floats, here: Floats, moving: Sequence[int]) -> Floats:
        columns = []
        for index in moving:
            moved = place.copy()
            nudge = _NUDGE if place[index] < 0.5 else -_NUDGE
            moved[index] += nudge
            columns.append((self.residuals(moved) - here) / nudge)
        return np.transpose(columns)

    def descend(self, place: Floats, held: int | None = None, tolerance: float = 1e-7) -> Candidate:
        """Bounded least squares from `place`, with one coordinate `held` if need be."""
        from scipy.optimize import least_squares

        moving = [index for index in range(self.size) if index != held]
        if not moving:
            return self.point(place)
        current = place.copy()
        here = np.zeros(0)

        def residuals(values: Floats) -> Floats:
            nonlocal here
            current[moving] = values
            here = self.residuals(current)
            return here

        # The solver asks for the Jacobian only where it has just asked for the residuals.
        with np.errstate(all="ignore"):
            found = least_squares(
                residuals,
                place[moving],
                lambda _: self.jacobian(current, here, moving),
                bounds=(0, 1),
                ftol=tolerance,
                xtol=1e-9,
                gtol=1e-12,
                max_nfev=_MOST_EVALUATIONS,
            )
        current[moving] = found.x
        return Candidate(current, 2 * float(found.cost))
