"""Where a file can be read in several ways, works out each of them before anyone is asked."""

import itertools
from collections.abc import Callable, Generator, Iterator, Sequence
from dataclasses import replace

import numpy as np

from reefgui.base.translation import tr
from reefgui.surveys.interpretation import Reading
from reefgui.surveys.mapping import SurveyMapping
from reefgui.surveys.means import Year
from reefgui.surveys.questions import LabelQuestion, Question
from reefgui.surveys.survey import Survey
from reefgui.surveys.vocabulary import GROUPS

# Each rival reading is one more pass over the rows.
_MOST_RIVALS = 12
# Covers that differ by less are the same. Two columns that both add up may still be rounded differently.
_SAME = 1e-4
_SAME_BUT_FOR_ROUNDING = 0.005

Visit = tuple[str, int | None]
Reader = Callable[[SurveyMapping], Generator[int, None, Reading]]


def settled(read: Reader, mapping: SurveyMapping, tried: Iterator[int] | None = None) -> Generator[int, None, Reading]:
    """Prefers the rivals whose units add up to 100 %, and goes on if those agree. Otherwise says what each gives."""
    tried = tried or itertools.count()
    reading = yield from read(mapping)
    doubt = reading.problem
    if not isinstance(doubt, Question) or not doubt.answers or any(next(tried) >= _MOST_RIVALS for _ in doubt.answers):
        return reading
    rivals = []
    for answer in doubt.answers:
        changed = answer.applied(mapping)
        rivals.append(reading if changed == mapping else (yield from settled(read, changed, tried)))
    whole = [each for each in rivals if each.adds_up]
    decisive = bool(whole) and not reading.adds_up and doubt.answers[0].setting != "sheets"
    best = whole if decisive and doubt.exhaustive else rivals
    gap, visit = _disagreement(best)
    tolerance = _SAME_BUT_FOR_ROUNDING if decisive and doubt.answers[0].setting == "value_column" else _SAME
    # Rivals that all stop at one later question leave only that to ask.
    if doubt.exhaustive and len({str(each.problem) for each in best}) == 1 and gap < tolerance:
        return best[0]
    answers = [
        replace(answer, outcome=_outcome(rival, visit))
        for answer, rival in zip(doubt.answers, rivals, strict=True)
        if doubt.exhaustive or not _is_no_help(rival, doubt)
    ]
    reading.problem = Question(doubt.cause, answers)
    return reading


def _is_no_help(rival: Reading, doubt: Question) -> bool:
    return isinstance(rival.problem, Question) and rival.problem.cause == doubt.cause


def years_in_hand(reading: Reading) -> dict[Visit, Year]:
    """Also of a reading that still has unknown labels to ask about."""
    if reading.draft is None or (reading.problem and not isinstance(reading.problem, LabelQuestion)):
        return {}
    survey = reading.survey or Survey.of(reading.draft, reading.site)
    sites = [survey.site] if survey.site else list(survey.by_site)
    return {(site, each.year): each for site in sites for each in survey.by_site.get(site, ())}


def _disagreement(rivals: Sequence[Reading]) -> tuple[float, Visit]:
    """The widest gap between the covers of the finished readings, with its site and year."""
    results = [each for each in map(years_in_hand, rivals) if each]
    visits = list(dict.fromkeys(visit for each in results for visit in each))
    if not visits:
        return 0, ("", None)
    covers = [[[getattr(each.get(visit), group, None) for group in GROUPS] for visit in visits] for each in results]
    gaps = np.ptp(np.nan_to_num(np.array(covers, float), nan=-1), axis=0).max(axis=1)
    return float(gaps.max()), visits[gaps.argmax()]


def _outcome(rival: Reading, visit: Visit) -> str:
    years = years_in_hand(rival)
    if not years:
        return rival.problem.cause if isinstance(rival.problem, Question) else str(rival.problem)
    visit = visit if visit in years else next(iter(years))
    year = years[visit]
    name = " ".join(str(each) for each in visit if each) or tr("The survey")
    if year.coral is None:
        return tr("{visit} has no value for coral.").format(visit=name)
    if year.macroalgae is None:
        return tr("{visit} has {coral:.3g} % coral.").format(visit=name, coral=100 * year.coral)
    sentence = tr("{visit} has {coral:.3g} % coral and {macroalgae:.3g} % macroalgae.")
    return sentence.format(visit=name, coral=100 * year.coral, macroalgae=100 * year.macroalgae)
