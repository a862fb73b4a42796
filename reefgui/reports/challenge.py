"""A challenge's news and its debrief, in plain words."""

import math

from reefgui.base.translation import labelled, number, tr, tr_plural
from reefgui.reports.amounts import rounded
from reefgui.teaching.challenges.challenge import Challenge
from reefgui.teaching.challenges.debrief import Debrief
from reefgui.teaching.challenges.game import Scores, Standing

# In years: how long a strike stays in the headline.
_NEWS_LASTS = 2.0


def catch_text(scores: Scores) -> str:
    return number(scores.catch, ".1f")


def coral_text(scores: Scores) -> str:
    return f"{number(100 * scores.coral, 'z.0f')} %"


def news(challenge: Challenge, standing: Standing) -> str:
    """The year, and what has just struck. Nothing of where the reef is heading."""
    words = {"year": math.floor(standing.year), "years": round(challenge.years)}
    strike = standing.strikes[-1] if standing.strikes else None
    if strike is None or standing.year > strike.year + _NEWS_LASTS:
        return tr("Year {year} of {years}").format(**words)
    text = tr("Year {year} of {years}. {hazard}: {loss} % lost!")
    return text.format(hazard=strike.hazard.label, loss=round(100 * strike.loss), **words)


def scores_text(challenge: Challenge, scores: Scores) -> str:
    both = [labelled(challenge.catch_label, catch_text(scores)), labelled(tr("Coral left"), coral_text(scores))]
    return " · ".join(both)


def course_sentence(debrief: Debrief) -> str:
    """When the reef last changed its course, if it did."""
    courses = debrief.courses
    if not courses:
        return tr("Working out when the reef changed course…")
    if not debrief.is_sure:
        return tr("Whether the reef crossed a tipping line cannot be told.")
    words = {"year": math.floor(courses[-1].year), "state": courses[-1].label}
    if len(courses) == 1:
        return tr("The reef never crossed the tipping line: it was always heading for “{state}”.").format(**words)
    if courses[-1].tipped:
        text = tr("In year {year} the reef crossed the tipping line, and then headed for “{state}”.")
    else:
        text = tr("In year {year} the reef changed course, and then headed for “{state}”.")
    earlier = len(courses) - 2
    before = tr_plural(
        "It had changed course {count} time before.", "It had changed course {count} times before.", earlier
    )
    return " ".join([text.format(**words), before.format(count=earlier)] if earlier else [text.format(**words)])


def cause_sentence(debrief: Debrief, challenge: Challenge) -> str:
    """For a crossing that the control made by taking a state away, so that no line is left to see."""
    if len(debrief.courses) < 2 or not debrief.is_sure:
        return ""
    before, last = debrief.courses[-2:]
    if not last.vanished:
        return ""
    text = tr(
        "At that year’s setting of “{control}”, no stable “{state}” was found at all, so the shading has no line."
    )
    return text.format(control=challenge.control.label, state=before.label)


def constant_sentence(debrief: Debrief, challenge: Challenge) -> str:
    """What "best" means here."""
    best = debrief.best
    words = {"control": challenge.control.label, "level": rounded(best.level), "goal": challenge.goal.label}
    if best.standing.scores.goal_met:
        text = tr("Held steady through these same years, “{control}” at {level} scores most while ending as “{goal}”.")
    else:
        text = tr("No steady level of “{control}” that was tried ends as “{goal}”; {level} leaves the most coral.")
    return text.format(**words)
