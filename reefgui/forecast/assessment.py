"""All that a site's surveys say: its posterior, outlook, tipping chances and track record, and the trust they earn."""

import datetime
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import cached_property

import numpy as np

from reefgui.base.checks import whole
from reefgui.base.errors import InputError
from reefgui.base.streams import final, last_of
from reefgui.base.translation import tr
from reefgui.fitting.subject import TRACE
from reefgui.forecast import tipping, track_record
from reefgui.forecast.dynamics import VARIABLES, Dynamics, load_dynamics, to_cover, to_state
from reefgui.forecast.particle_filter import PARTICLES, Particles, Posterior, stream_particles, survey_variance
from reefgui.forecast.pressures import BASE_MODEL, control_events
from reefgui.forecast.projection import Projection, SiteEvent, chance_of, quantiles, surveys_ahead
from reefgui.forecast.tipping import LEAST_CORAL, Fates, Tipping, average_params, is_coral_reef, long_run, stream_fates
from reefgui.forecast.track_record import NORMAL_QUANTILES, Skill, TrackRecord
from reefgui.models.library import load_model
from reefgui.surveys.survey import Year

YEARS, MOST_YEARS = 10, 50
# Surveys further back than this say next to nothing about the site today, and would only cost time.
_LONGEST_HISTORY = 60
# How many draws serve the outlook, and each forecast of the track record.
_DRAWS, _RECORD_DRAWS = 4096, 1024
_MOST_ORIGINS = 25
# Below either, the surveys add little to the prior. Information is in nats.
FEWEST_SURVEYS, _LEAST_INFORMATION = 5, 0.25
_RATES = ("pace", "r", "d", "a", "gamma", "g")
# A chance this near to 0 or 1 is said to be likely.
LIKELY = 0.65
# No field data test a claim about tipping, so it takes a higher chance, and one this far from an unsurveyed reef's.
_DECISIVE, BEYOND_PRIOR = 0.75, 0.15
# A last survey this many years back is called old.
OLD_YEARS = 5


class Verdict(StrEnum):
    """Where coral is likely to be at the end of an outlook."""

    LOWER = "lower"
    HIGHER = "higher"
    SCARCE = "scarce"
    # No direction is claimed.
    EITHER = "either"
    # The outlook has failed on the site's own past.
    CANNOT_TELL = "cannot_tell"


class Side(StrEnum):
    """Whether coral has the upper hand in the long run."""

    CORAL = "coral"
    NOT_CORAL = "not_coral"
    CANNOT_TELL = "cannot_tell"


@dataclass(frozen=True)
class TypicalDraw:
    """For a built-in model: one draw's rates, with its average losses as mortality, and the last survey."""

    model_id: str
    params: dict[str, float]
    start: dict[str, float]


@dataclass(frozen=True, eq=False, kw_only=True)
class Assessment:
    """`history` ends with the last survey of coral. `information` is what it adds to the rates' prior, in nats."""

    site: str
    history: tuple[Year, ...]
    posterior: Posterior
    fates: Fates
    record: TrackRecord
    information: float
    seed: int

    @property
    def latest(self) -> Year:
        return self.history[-1]

    @property
    def since(self) -> int | None:
        """None for a survey without a date, whose outlook counts its years from 0."""
        return self.latest.year

    @property
    def surveys(self) -> int:
        return sum(each.coral is not None for each in self.history)

    @property
    def macroalgae_surveys(self) -> int:
        return sum(each.macroalgae is not None for each in self.history)

    @property
    def macroalgae_current(self) -> bool:
        """Whether either of the last two surveys recorded macroalgae."""
        return any(each.macroalgae is not None for each in self.history[-2:])

    @cached_property
    def tipping(self) -> Tipping:
        return Tipping.of(self.fates)

    @cached_property
    def outlook(self) -> Projection:
        """Ten years with nothing changed."""
        return self.project()

    def thinned(self, draws: int) -> "Assessment":
        """A copy with fewer draws. It keeps the `outlook` that all of them gave."""
        copy = replace(self, posterior=self.posterior.thinned(draws))
        vars(copy)["outlook"] = self.outlook
        return copy

    @property
    def failed_its_past(self) -> bool:
        return self.record.verdict in (Skill.UNRELIABLE, Skill.WORSE)

    @property
    def informed(self) -> bool:
        return self.surveys >= FEWEST_SURVEYS and self.information >= _LEAST_INFORMATION

    @property
    def trusted(self) -> bool:
        """Whether the surveys add to the prior, and the outlook has not failed on the site's own past."""
        return self.informed and not self.failed_its_past

    @property
    def macroalgae_trusted(self) -> bool:
        return self.trusted and self.macroalgae_surveys >= FEWEST_SURVEYS and self.macroalgae_current

    @property
    def tipping_told(self) -> bool:
        """Whether the tipping chances rest on these surveys, rather than on the prior."""
        if not self.macroalgae_trusted:
            return False
        found = self.tipping
        before = tipping.unsurveyed(self.posterior.dynamics)
        return max(abs(found.coral_side - before.coral_side), abs(found.two_states - before.two_states)) >= BEYOND_PRIOR

    @property
    def side(self) -> Side:
        """A side is named only if the surveys make it likely."""
        chance = self.tipping.coral_side
        before = tipping.unsurveyed(self.posterior.dynamics).coral_side
        if not self.tipping_told or abs(chance - before) < BEYOND_PRIOR or 1 - _DECISIVE < chance < _DECISIVE:
            return Side.CANNOT_TELL
        return Side.CORAL if chance > 0.5 else Side.NOT_CORAL

    def verdict(self, projection: Projection | None = None) -> Verdict:
        if self.failed_its_past:
            return Verdict.CANNOT_TELL
        projection = projection or self.outlook
        if projection.coral[0, 2] < LEAST_CORAL and projection.coral_scarce[-1] >= LIKELY:
            return Verdict.SCARCE
        # The range holds from a short record too, but a direction would be that of other reefs.
        if not self.informed:
            return Verdict.EITHER
        chance = projection.coral_higher[-1]
        # A rise that leaves coral scarce is not worth announcing.
        if chance >= LIKELY and projection.coral[-1, 2] >= LEAST_CORAL:
            return Verdict.HIGHER
        return Verdict.LOWER if chance <= 1 - LIKELY else Verdict.EITHER

    def project(
        self, years: int = YEARS, *, grazing: float = 1.0, loss: float = 0.0, events: Sequence[SiteEvent] = ()
    ) -> Projection:
        """Quick enough for a slider. `events` are those of a `SiteScenario`."""
        years = checked_years(years)
        events = (*control_events(grazing, loss), *events)
        found = surveys_ahead(self.posterior, years, events, self.seed)
        found = np.concatenate([[to_cover(self.posterior.state)], found])
        bands = quantiles(found)
        leads = chance_of(found[:, 0] > found[:, 1])
        coral = self.latest.coral or 0.0
        higher = chance_of(found[:, 0] > coral)
        scarce = chance_of(found[:, 0] < LEAST_CORAL)
        # The first row is the survey that was made, not a forecast of it.
        higher[0], scarce[0], errors = 0.0, coral < LEAST_CORAL, self._survey_errors()
        for row, cover in enumerate((self.latest.coral, self.latest.macroalgae)):
            if cover is not None:
                bands[0, row] = to_cover(to_state(min(cover, 1.0)) + errors[row] * NORMAL_QUANTILES)
                bands[0, row, 2] = min(cover, 1.0)
                bands[0, row].sort()
        if self.latest.macroalgae is not None:
            leads[0] = coral > self.latest.macroalgae
        return Projection(
            years=[(self.since or 0) + ahead for ahead in range(years + 1)],
            coral=bands[:, 0],
            macroalgae=bands[:, 1] if self.macroalgae_surveys else None,
            coral_leads=leads if self.macroalgae_surveys else None,
            coral_higher=higher,
            coral_scarce=scarce,
            events=events,
        )

    def _survey_errors(self) -> list[float]:
        posterior = self.posterior
        params = posterior.dynamics.params(posterior.scores)
        error = posterior.dynamics.terms(posterior.state, params, False).error
        return np.sqrt(survey_variance(error, posterior.sampling, params["error_share"]).mean(axis=1)).tolist()

    @cached_property
    def typical(self) -> TypicalDraw:
        """The most central draw among those that end, in the built-in model, on the side that most draws do."""
        posterior = self.posterior.thinned(tipping.DRAWS)
        base = load_model(BASE_MODEL)
        params = average_params(posterior)
        covers = np.median(to_cover(posterior.state), axis=1).astype(float)
        for row, cover in enumerate((self.latest.coral, self.latest.macroalgae)):
            covers[row] = max(covers[row] if cover is None else cover, TRACE)
        covers /= max(covers.sum(), 1.0)
        closed = {name: values * (name in base.parameters) for name, values in params.items()}
        start = np.repeat(np.log(covers / (1 - covers)).astype(np.float32)[:, None], posterior.size, axis=1)
        coral_side = self.tipping.coral_side > 0.5
        unlike = 2 * (is_coral_reef(long_run(posterior.dynamics, start, closed)) != coral_side)
        unlike += self.fates.two_states != (self.tipping.two_states > 0.5)
        logs = np.log([params[name] for name in base.parameters])
        distance = np.sum(((logs.T - np.median(logs, axis=1)) / (logs.std(axis=1) + 1e-6)) ** 2, axis=1)
        chosen = np.lexsort((distance, unlike))[0]
        rates = {name: float(f"{params[name][chosen]:.4g}") for name in base.parameters}
        return TypicalDraw(BASE_MODEL, rates, dict(zip(VARIABLES, covers.tolist(), strict=True)))


def age(survey: Year) -> int:
    """In years. An undated survey has none."""
    return datetime.date.today().year - survey.year if survey.year else 0


def checked_years(years: int) -> int:
    return whole(tr("The number of years"), years, 1, MOST_YEARS)


def checked_seed(seed: int) -> int:
    return whole(tr("The seed"), seed, 0, 2**63 - 1)


def assess(site: str, years: Sequence[Year], seed: int = 0) -> Assessment:
    return final(stream_assessment(site, years, seed))


def stream_assessment(
    site: str, years: Sequence[Year], seed: int = 0, dynamics: Dynamics | None = None
) -> Iterator[Assessment | None]:
    """None after each survey, as a chance to cancel, and at last the result. It depends on `years` and `seed` alone."""
    seed = checked_seed(seed)
    history = _history(site, years)
    with_coral = [each for each in history if each.coral is not None]
    origins = with_coral[track_record.FEWEST_SURVEYS - 1 : -1][-_MOST_ORIGINS:]
    checks = []
    for year, particles in zip(
        history, stream_particles(dynamics or load_dynamics(), history, seed, PARTICLES), strict=True
    ):
        if year in origins:
            known = with_coral.index(year) + 1
            found = surveys_ahead(particles.posterior(_RECORD_DRAWS, seed), track_record.HORIZON, seed=seed)
            checks += track_record.checks_from(with_coral[:known], with_coral[known:], quantiles(found[:, 0]))
        yield None
    posterior = particles.posterior(_DRAWS, seed)
    fates = yield from last_of(stream_fates(posterior.thinned(tipping.DRAWS)))
    yield Assessment(
        site=site,
        history=history,
        posterior=posterior,
        fates=fates,
        record=TrackRecord(checks),
        information=_information(particles),
        seed=seed,
    )


def _history(site: str, years: Sequence[Year]) -> tuple[Year, ...]:
    with_coral = [each.year or 0 for each in years if each.coral is not None]
    if not with_coral:
        if site:
            raise InputError(tr("{site} has no coral cover in any year, so it has no outlook.").format(site=site))
        raise InputError(tr("The survey has no coral cover in any year, so it has no outlook."))
    surveyed = (each for each in years if each.coral is not None or each.macroalgae is not None)
    return tuple(each for each in surveyed if 0 <= with_coral[-1] - (each.year or 0) <= _LONGEST_HISTORY)


def _information(particles: Particles) -> float:
    """The Kullback–Leibler divergence from the prior of the rates, taken as normal, and of the kind of reef."""
    rates = [particles.dynamics.names.index(name) for name in _RATES]
    (mean, covariance) = particles.moments()
    share = particles.dynamics.priors["textbook_share"]
    kinds = np.clip([mean[-1], 1 - mean[-1]], 1e-12, 1)
    mean = mean[rates]
    covariance = covariance[np.ix_(rates, rates)] + 1e-9 * np.eye(len(rates))
    of_rates = (np.trace(covariance) + mean @ mean - len(mean) - np.linalg.slogdet(covariance)[1]) / 2
    return float(of_rates + kinds @ np.log(kinds / [share, 1 - share]))
