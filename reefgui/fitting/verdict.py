"""Judges a fit one cover at a time, so that following the macroalgae cannot make up for missing the coral."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from reefgui.base.translation import tr
from reefgui.fitting.result import Fit
from reefgui.surveys.survey import Year, series
from reefgui.surveys.vocabulary import CORAL

# A model has to be this much better or worse than a baseline to be called so.
_MARGIN = 0.1
# Misses this small, as a cover, are below what a survey can measure.
_NEGLIGIBLE = 5e-4
# A fit is bad if it typically misses by this share of the cover itself, however a flat line does.
_GROSS = 1.0


@dataclass(frozen=True)
class CoverVerdict:
    """`grade` is good (it beats a flat line through the yearly means), flat (it does about as well) or bad."""

    grade: str
    rmse: float
    flat_rmse: float
    sentence: str


def judge(fit: Fit, years: Sequence[Year]) -> dict[str, CoverVerdict]:
    """By group, for each cover that was surveyed. It needs only what every saved fit holds."""
    verdicts = {}
    fitted = [each for each in years if each.year in fit.years]
    for group, residuals in fit.residuals.items():
        gaps = np.array(residuals, dtype=float)
        seen = series(fitted, group)
        if np.isfinite(gaps).any() and np.isfinite(seen).any():
            rmse = float(np.sqrt(np.nanmean(gaps**2)))
            flat = float(np.nanstd(seen))
            grade = _grade(rmse, flat)
            if grade == "flat" and rmse > max(_GROSS * np.nanmean(seen), _NEGLIGIBLE):
                grade = "bad"
            sentence = _cover_sentence(group, grade).format(miss=100 * rmse, flat=100 * flat)
            verdicts[group] = CoverVerdict(grade, rmse, flat, sentence)
    return verdicts


def overall(verdicts: dict[str, CoverVerdict]) -> str:
    """One sentence. The worst cover decides it."""
    bad = [group for group, each in verdicts.items() if each.grade == "bad"]
    if len(bad) > 1:
        return tr("This is a bad fit: it misses both the coral and the macroalgae.")
    if bad:
        return (
            tr("This is a bad fit: it misses the coral.")
            if bad == [CORAL]
            else tr("This is a bad fit: it misses the macroalgae.")
        )
    if verdicts and all(each.grade == "good" for each in verdicts.values()):
        return tr("The model beats a flat line for each cover that was surveyed.")
    return tr("This fit shows little: for at least one cover, a flat line does about as well.")


def hindcast_sentences(fit: Fit, years: Sequence[Year]) -> list[str]:
    """How the forecast of the last few surveys did, for each cover."""
    if (hindcast := fit.hindcast) is None:
        return [tr("No hindcast could be made, so the model's forecasts are untested.")]
    sentences = []
    for group, predicted in hindcast.predicted.items():
        earlier = series([each for each in years if (each.year or 0) <= hindcast.since], group)
        later = series([each for each in years if each.year in hindcast.years], group)
        if len(later) == len(predicted) and np.isfinite(later).any() and np.isfinite(earlier).any():
            miss, baseline = (
                100 * float(np.sqrt(np.nanmean((later - each) ** 2)))
                for each in (np.array(predicted, dtype=float), earlier[np.isfinite(earlier)][-1])
            )
            sentence = _hindcast_sentence(group, _grade(miss, baseline) == "good")
            span = {"first": hindcast.years[0], "last": hindcast.years[-1], "since": hindcast.since}
            sentences.append(sentence.format(**span, miss=miss, baseline=baseline))
    return sentences


def verdict_sentences(fit: Fit, years: Sequence[Year]) -> list[str]:
    verdicts = judge(fit, years)
    return [overall(verdicts), *(each.sentence for each in verdicts.values()), *hindcast_sentences(fit, years)]


def current_notes(fit: Fit, years: Sequence[Year]) -> list[str]:
    """The notes to show. Release 0.2.0 began its own with two verdicts on both covers pooled, which are replaced."""
    if fit.warnings is not None or fit.failure:
        return list(fit.notes)
    return [*verdict_sentences(fit, years), *fit.notes[2:]]


def _grade(error: float, baseline: float) -> str:
    if error < (1 - _MARGIN) * baseline:
        return "good"
    return "bad" if error > max((1 + _MARGIN) * baseline, _NEGLIGIBLE) else "flat"


def _cover_sentence(group: str, grade: str) -> str:
    if group == CORAL:
        return {
            "good": tr(
                "It follows the coral: it typically misses by {miss:.1f} points of cover, and a flat line by "
                "{flat:.1f}."
            ),
            "flat": tr(
                "For the coral it is about as good as a flat line: it typically misses by {miss:.1f} points of cover, "
                "against {flat:.1f}."
            ),
            "bad": tr(
                "It misses the coral badly: typically by {miss:.1f} points of cover, and a flat line by {flat:.1f}."
            ),
        }[grade]
    return {
        "good": tr(
            "It follows the macroalgae: it typically misses by {miss:.1f} points of cover, and a flat line by "
            "{flat:.1f}."
        ),
        "flat": tr(
            "For the macroalgae it is about as good as a flat line: it typically misses by {miss:.1f} points of cover, "
            "against {flat:.1f}."
        ),
        "bad": tr(
            "It misses the macroalgae badly: typically by {miss:.1f} points of cover, and a flat line by {flat:.1f}."
        ),
    }[grade]


def _hindcast_sentence(group: str, better: bool) -> str:
    return {
        (True, True): tr(
            "Forecasting the coral of {first} to {last} from {since}, it beats “no change”: it misses by {miss:.1f} "
            "points, against {baseline:.1f}."
        ),
        (True, False): tr(
            "Forecasting the coral of {first} to {last} from {since}, it does not clearly beat “no change”: it misses "
            "by {miss:.1f} points, against {baseline:.1f}."
        ),
        (False, True): tr(
            "Forecasting the macroalgae of {first} to {last} from {since}, it beats “no change”: it misses by "
            "{miss:.1f} points, against {baseline:.1f}."
        ),
        (False, False): tr(
            "Forecasting the macroalgae of {first} to {last} from {since}, it does not clearly beat “no change”: it "
            "misses by {miss:.1f} points, against {baseline:.1f}."
        ),
    }[group == CORAL, better]
