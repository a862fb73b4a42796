"""Fits a model's parameters and start to the yearly means of a survey."""

from collections.abc import Generator, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np

from reefgui.base.arrays import Floats
from reefgui.base.checks import interval
from reefgui.base.errors import InputError
from reefgui.base.streams import final
from reefgui.base.translation import tr, tr_plural
from reefgui.fitting.objective import FAILED, Candidate, Objective
from reefgui.fitting.result import Fit, Hindcast, fingerprint_of
from reefgui.fitting.subject import Subject, acting_parameters, subject_of
from reefgui.fitting.uncertainty import Scatter, scatter_about, stream_profile
from reefgui.fitting.verdict import judge, verdict_sentences
from reefgui.models.library import ModelLike, load_model
from reefgui.models.model import Model, Values
from reefgui.surveys import importer
from reefgui.surveys.survey import Survey, Year
from reefgui.surveys.vocabulary import CORAL

Free = str | Sequence[str] | Mapping[str, tuple[float, float] | None]
Result = TypeVar("Result")
# For each fitted parameter: places that are tried, and descents from the best of them.
_TRIALS, _DESCENTS = 120, 5
_EXTRA_DESCENTS = 3
# Two descents begin at least this far apart, as a share of some bound.
_APART = 0.08
_MOST_HELD_BACK, _FEWEST_FOR_HINDCAST = 5, 6
# An interval wider than this share of the bounds pins nothing down.
_WIDE = 0.5
_AT_BOUND = 1e-3
# A correlation of the residuals from one survey to the next that is worth a warning.
_PERSISTENT = 0.3
# The share of the work that is done when each stage begins.
_PROFILES, _HINDCAST = 0.3, 0.7


def fit(
    model: ModelLike,
    survey: Survey | importer.PathLike,
    params: Values | None = None,
    start: Values | None = None,
    *,
    free: Free,
    site: str | None = None,
    variables: Mapping[str, str] | None = None,
) -> Fit:
    """Least squares of the `free` parameters and the start on a site's yearly means. Noise is left out.

    `survey` is a file, or what `reefgui.survey` returned. `free` names parameters, which stay within their sliders'
    ranges, or maps each to its (low, high). A start given in `start` is held rather than fitted. `variables`, as
    {"coral": "x", "macroalgae": "y"}, is for a model whose file does not say which they are.
    """
    subject = subject_of(load_model(model), variables)
    if not isinstance(survey, Survey):
        survey = importer.survey(survey, site=site)
    site = survey.site_named(survey.site if site is None else site)
    result = final(stream_fit(subject, survey.by_site[site], params, start, free=free))
    assert isinstance(result, Fit)
    return replace(result, warnings=[*survey.warnings_for(site), *(result.warnings or ())])


def stream_fit(
    subject: Subject,
    years: Sequence[Year],
    params: Values | None = None,
    start: Values | None = None,
    *,
    free: Free,
) -> Iterator[float | Fit]:
    """The share of the work done, and at last the Fit."""
    model = subject.model
    values = model.resolve_params(params)
    # Only to check the starts that are held.
    model.resolve_start(values, {**dict.fromkeys(subject.variables.values(), 0.0), **(start or {})})
    objective = Objective.of(subject, values, start or {}, _bounds(model, values, free), years)
    _check_enough(objective)
    minima = yield from _reporting(0.0, _search(objective))
    result = _best_fit(objective, minima[0], fingerprint_of(subject, years))
    if np.isnan(objective.predict(minima[0].place)).any():
        yield replace(result, failure=tr("The model could not be run over the survey's years at any values tried."))
        return
    scatter = scatter_about(objective, minima[0])
    intervals = {}
    for index, name in enumerate(objective.bounds):
        share = _PROFILES + (_HINDCAST - _PROFILES) * index / len(objective.bounds)
        inside = yield from _reporting(share, stream_profile(objective, minima, index, scatter))
        intervals[name] = [objective.value(name, end(each.place[index] for each in inside)) for end in (min, max)]
    hindcast = yield from _reporting(_HINDCAST, _hindcast(objective))
    unpinned = [name for name, (low, high) in intervals.items() if _is_open(low, high, *objective.bounds[name])]
    result = replace(result, intervals=intervals, hindcast=hindcast, unpinned=unpinned)
    cautions = _cautions(result, objective, scatter)
    misses = [each.sentence for each in judge(result, years).values() if each.grade == "bad"]
    yield replace(result, notes=[*verdict_sentences(result, years), *cautions], warnings=[*misses, *cautions])


def _reporting(share: float, work: Generator[None, None, Result]) -> Generator[float, None, Result]:
    """Reports one share of progress for as long as the work goes on."""
    while True:
        try:
            next(work)
        except StopIteration as done:
            return done.value
        yield share


def _bounds(model: Model, params: Values, free: Free) -> dict[str, tuple[float, float]]:
    asked = free if isinstance(free, Mapping) else dict.fromkeys([free] if isinstance(free, str) else free)
    bounds = {}
    for name, given in asked.items():
        parameter = model.parameter(name)
        if name not in acting_parameters(model):
            raise InputError(tr("{name} cannot be fitted: it has no effect on a run without noise.").format(name=name))
        bounds[name] = interval(name, *(given or (min(parameter.min, params[name]), max(parameter.max, params[name]))))
        if given:
            for end in given:
                model.resolve_params({**params, name: end})
    return bounds


def _check_enough(objective: Objective) -> None:
    if not objective.size:
        raise InputError(tr("There is nothing to fit: no parameter is free, and the start is held."))
    if np.isnan(objective.years).any():
        raise InputError(tr("The survey has no dates, so there is no course of years to fit."))
    years = int(objective.known.any(axis=0).sum())
    values = int(objective.known.sum())
    if years < 3 or values <= objective.size:
        needs = tr("A fit needs at least 3 survey years, and more yearly means than the {count} values it fits.")
        has_years = tr_plural("This site has {count} year.", "This site has {count} years.", years)
        has_means = tr_plural("It has {count} mean.", "It has {count} means.", values)
        raise InputError(
            " ".join(
                [needs.format(count=objective.size), has_years.format(count=years), has_means.format(count=values)]
            )
        )


def _search(objective: Objective) -> Generator[None, None, list[Candidate]]:
    """Local minima, best first, from the first guess and from the best of many seeded trials."""
    random = np.random.default_rng(0)
    guess = objective.first_guess()
    count = len(objective.bounds)
    places = random.random((_TRIALS * max(count, 1), objective.size))
    # Most trials start near the first survey, where the start most likely is.
    near = np.arange(len(places)) % 3 > 0
    places[near, count:] = np.clip(guess[count:] * (0.5 + places[near, count:]), 0, 0.999)
    trials = []
    for place in places:
        trials.append(objective.point(place))
        yield None
    origins = [guess]
    for trial in sorted(trials, key=lambda each: each.cost):
        if len(origins) <= _EXTRA_DESCENTS + _DESCENTS * count and all(
            abs(trial.place - each).max() > _APART for each in origins
        ):
            origins.append(trial.place)
    minima = []
    for origin in origins:
        minima.append(objective.descend(origin, tolerance=1e-5))
        yield None
    minima.sort(key=lambda each: each.cost)
    return [objective.descend(minima[0].place, tolerance=1e-10), *minima[1:]]


def _by_group(objective: Objective, values: Floats) -> dict[str, list[float | None]]:
    rows = zip(objective.subject.variables, values.tolist(), strict=True)
    return {group: [None if np.isnan(value) else value for value in row] for group, row in rows}


def _rmse(gaps: Floats) -> float:
    return float(np.sqrt(np.mean(gaps**2)))


def _best_fit(objective: Objective, best: Candidate, fingerprint: str) -> Fit:
    params, start = objective.unpack(best.place)
    seen = [row[known] for row, known in zip(objective.observed, objective.known, strict=True) if known.any()]
    return Fit(
        parameters={name: params[name] for name in objective.bounds},
        held={name: value for name, value in params.items() if name not in objective.bounds},
        start={name: start[name] for name in objective.subject.model.variables if name in start},
        rmse=_rmse(objective.residuals(best.place)),
        flat_rmse=_rmse(np.concatenate([row - row.mean() for row in seen])),
        years=objective.years.astype(int).tolist(),
        residuals=_by_group(objective, objective.observed - objective.predict(best.place)),
        fingerprint=fingerprint,
        warnings=(),
    )


def _hindcast(objective: Objective) -> Generator[None, None, Hindcast | None]:
    """A forecast from some years ago, so that it can be checked."""
    count = len(objective.years)
    kept = count - min(_MOST_HELD_BACK, max(2, count // 4))
    early = objective.first_years(kept)
    if count < _FEWEST_FOR_HINDCAST or early.known.sum() <= early.size:
        return None
    best = (yield from _search(early))[0]
    params = early.unpack(best.place)[0]
    subject = objective.subject
    last = np.where(early.known[:, -1], early.observed[:, -1], early.predict(best.place)[:, -1])
    if np.isnan(last).any():
        return None
    state = {**objective.start, **subject.state(params, dict(zip(subject.variables, last, strict=True)))}
    predicted = objective.course(params, state, objective.years[kept - 1 :])[:, 1:]
    later = objective.observed[:, kept:]
    known = objective.known[:, kept:]
    if not known.any() or not (abs(predicted) < FAILED).all():
        return None
    years = objective.years[kept - 1 :].astype(int).tolist()
    errors = _rmse((later - predicted)[known]), _rmse((later - last[:, None])[known])
    return Hindcast(years[0], years[1:], _by_group(objective, predicted), *errors)


def _is_open(low: float, high: float, least: float, most: float) -> bool:
    reaches = low - least < _AT_BOUND * (most - least) or most - high < _AT_BOUND * (most - least)
    return high - low > (_WIDE / 2 if reaches else _WIDE) * (most - least)


def _cautions(result: Fit, objective: Objective, scatter: Scatter) -> list[str]:
    subject = objective.subject
    notes = []
    for name, value in result.parameters.items():
        (least, most) = objective.bounds[name]
        (low, high) = result.intervals[name]
        symbol = subject.model.parameters[name].symbol
        if name in result.unpinned:
            note = tr("The data cannot pin down {name}: anything from {low:.3g} to {high:.3g} fits about as well.")
            notes.append(note.format(name=symbol, low=low, high=high))
        elif min(value - least, most - value) < _AT_BOUND * (most - least):
            note = tr("{name} ends at the limit of its range, {value:.3g}, so the data would push it further.")
            notes.append(note.format(name=symbol, value=value))
    if scatter.persistence > _PERSISTENT:
        notes.append(
            tr(
                "The model misses on the same side for years on end, so something it lacks is at work, such as storms, "
                "bleaching or disease. The intervals are widened for that."
            )
        )
    for group, seen in zip(subject.variables, objective.known, strict=True):
        if not seen.any():
            notes.append(
                tr("The survey has no coral, so its course is only the model's guess.")
                if group == CORAL
                else tr("The survey has no macroalgae, so their course is only the model's guess.")
            )
    if subject.model.warnings(result.params) and not subject.model.warnings(objective.params):
        notes.append(
            tr("The fitted values are outside the range that the model was built for, and may be implausible.")
        )
    if subject.model.is_noisy(result.params):
        notes.append(
            tr("The fit leaves the noise out, so its intervals are too narrow if the reef itself is that noisy.")
        )
    return notes + subject.caveats
