"""What can be done to a site in an outlook: heat, a change in grazing, and a project's scenarios."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from reefgui.base.checks import finite
from reefgui.base.errors import InputError
from reefgui.base.translation import tr
from reefgui.fitting.subject import Subject, subject_of
from reefgui.forecast.dynamics import GRAZING, VARIABLES
from reefgui.forecast.heat import HeatWave, Sensitivity
from reefgui.forecast.projection import SiteEvent, shock_year
from reefgui.models.derivative import derivative
from reefgui.models.expression import evaluate
from reefgui.models.library import load_model
from reefgui.models.model import Model, Values
from reefgui.solvers.timeline import Change, Event, Shock, Trigger

# The built-in model whose rates the outlook estimates.
BASE_MODEL = "coral"
MOST_MULTIPLE = 10.0


def control_events(
    grazing: float = 1.0, loss: float = 0.0, heat: float = 0.0, sensitivity: str = Sensitivity.TYPICAL
) -> tuple[SiteEvent, ...]:
    """A multiple of the site's own grazing from now on. In the first year, a share of its coral lost, and heat."""
    grazing = finite(tr("The multiple of grazing"), grazing)
    loss = finite(tr("The loss of coral"), loss)
    if not 0 <= grazing <= MOST_MULTIPLE:
        message = tr(
            "Grazing is a multiple of the site's own, from 0 to {most:g}, not {value:g}. For 30 % more, give 1.3."
        )
        raise InputError(message.format(most=MOST_MULTIPLE, value=grazing))
    if not 0 <= loss <= 1:
        message = tr("The loss is a share of the coral, from 0 to 1, not {value:g}. For 40 %, give 0.4.")
        raise InputError(message.format(value=loss))
    wave = HeatWave(0.0, heat, Sensitivity.named(sensitivity))
    events: list[SiteEvent] = []
    if grazing != 1:
        events.append(Change(0.0, GRAZING, grazing))
    if loss > 0:
        events.append(Shock(0.0, VARIABLES[0], 1 - loss))
    if heat > 0:
        events.append(wave)
    return tuple(events)


@dataclass(frozen=True)
class SiteScenario:
    """A scenario as it acts on any site. `explanation` says how it was read, or why it does not apply."""

    applies: bool
    explanation: str
    events: tuple[Event, ...] = ()


def site_scenario(model: Model, params: Values, events: Sequence[Event], years: int = 10) -> SiteScenario:
    """`events` were written for `model` at `params`. Their times count from a site's last survey.

    A change of a rate becomes the same multiple of the site's own. A scenario applies whole or not at all.
    """
    try:
        subject = subject_of(model)
    except InputError:
        return SiteScenario(False, tr("It was written for a model without coral."))
    timed = sorted((_in_years(each, subject.year) for each in events), key=lambda each: each.time)
    within = [each for each in timed if (each.time <= years if isinstance(each, Shock) else each.time < years)]
    if not within:
        return SiteScenario(False, tr("Nothing happens in it within the years of the outlook."))
    covers = dict(zip((subject.coral, subject.macroalgae), VARIABLES, strict=True))
    converted = list[Event]()
    sentences = []
    for event in within:
        if isinstance(event, Trigger):
            return SiteScenario(False, tr("It acts whenever a level is passed, which the outlook cannot follow."))
        if isinstance(event, Shock):
            if event.variable not in covers:
                message = tr("It changes {name}, which the outlook does not follow.")
                return SiteScenario(False, message.format(name=event.variable))
            if event.every and event.every < 1:
                return SiteScenario(False, tr("It acts more than once a year, which the outlook cannot follow."))
            converted.append(replace(event, variable=covers[event.variable]))
            sentences += _shock_sentences(covers[event.variable], event)
        elif reason := _why_not(subject, params, event):
            return SiteScenario(False, reason)
        elif event.relative:
            converted.append(event)
            message = tr("{label} becomes {multiple:.3g} times what it was.")
            sentences.append(message.format(label=model.parameters[event.parameter].label, multiple=event.value))
        else:
            multiple = event.value / params[event.parameter]
            converted.append(replace(event, value=multiple))
            message = tr(
                "{label} goes from {old:.3g} to {new:.3g} in the scenario, so here to {multiple:.3g} times the site's "
                "own."
            )
            label = model.parameters[event.parameter].label
            old = params[event.parameter]
            sentences.append(message.format(label=label, old=old, new=event.value, multiple=multiple))
    if len(within) < len(timed):
        sentences.append(tr("Its later events fall after the end of the outlook."))
    return SiteScenario(True, " ".join(dict.fromkeys(sentences)), tuple(converted))


def _in_years(event: Event, year: float) -> Event:
    """`year` is the length of one in the model's unit of time."""
    event = replace(event, time=event.time / year)
    if isinstance(event, Change):
        return replace(event, duration=event.duration / year)
    if isinstance(event, Shock):
        return replace(event, every=event.every and event.every / year, until=event.until and event.until / year)
    return event


def _is_outlook_rate(subject: Subject, name: str) -> bool:
    """Whether the outlook has a rate of this name, and it pushes each cover the same way in both models."""
    base = subject_of(load_model(BASE_MODEL))
    if name not in subject.model.parameters or name not in base.model.parameters:
        return False
    own = _directions(subject, name)
    usual = _directions(base, name)
    return any(own.values()) and all(own[group] == usual[group] for group in own)


def _directions(subject: Subject, name: str) -> dict[str, float]:
    """By cover, the sign of the derivative of its rate by a parameter, on a reef with some of everything."""
    model = subject.model
    values = {**model.defaults, **dict.fromkeys(model.variables, 0.2), "t": 0.0}
    rates = dict(zip(model.variables, model.resting_rates, strict=True))
    slopes = {group: derivative(rates[variable], name) for group, variable in subject.variables.items()}
    return {group: float(np.sign(evaluate(slope, values))) for group, slope in slopes.items()}


def _why_not(subject: Subject, params: Values, change: Change) -> str:
    model = subject.model
    name = change.parameter
    if not _is_outlook_rate(subject, name):
        return tr("It changes {name}, which the outlook does not follow.").format(name=name)
    now = params[name]
    usual = model.parameters[name].value
    label = model.parameters[name].label
    if change.relative:
        message = tr("{label} becomes {multiple:.3g} times what it was, which is no multiple from 0 to {most:g}.")
        too_far = not 0 <= change.value <= MOST_MULTIPLE
        return message.format(label=label, multiple=change.value, most=MOST_MULTIPLE) if too_far else ""
    if now <= 0 or not 0 <= change.value <= MOST_MULTIPLE * now:
        message = tr("{label} goes from {old:.3g} to {new:.3g} in it, which is no multiple from 0 to {most:g}.")
        return message.format(label=label, old=now, new=change.value, most=MOST_MULTIPLE)
    if (change.value - now) * (change.value - usual) < 0:
        message = tr(
            "{label} goes to {new:.3g} in it. That lies between the model's usual {usual:.3g} and the present "
            "{old:.3g}, so it could mean more or less."
        )
        return message.format(label=label, old=now, new=change.value, usual=usual)
    return ""


def _shock_sentences(variable: str, shock: Shock) -> list[str]:
    sentences = []
    if shock.scale != 1 or not shock.add:
        sentences.append(_scale_sentence(variable, shock))
    if shock.add:
        coral = tr("In year {year}, coral cover changes by {points:+.3g} points.")
        macroalgae = tr("In year {year}, macroalgal cover changes by {points:+.3g} points.")
        sentence = coral if variable == VARIABLES[0] else macroalgae
        sentences.append(sentence.format(year=shock_year(shock.time), points=100 * shock.add))
    if shock.every:
        sentences.append(_repetition(shock.every))
    return sentences


def _repetition(every: float) -> str:
    if every == 1:
        return tr("This happens every year.")
    return tr("This happens every {years:.3g} years.").format(years=every)


def _scale_sentence(variable: str, shock: Shock) -> str:
    if variable == VARIABLES[0]:
        falls = tr("In year {year}, {share:.0f} % of the coral is lost.")
        rises = tr("In year {year}, coral gains {share:.0f} % of its cover.")
    else:
        falls = tr("In year {year}, {share:.0f} % of the macroalgae are removed.")
        rises = tr("In year {year}, macroalgae gain {share:.0f} % of their cover.")
    sentence = falls if shock.scale <= 1 else rises
    return sentence.format(year=shock_year(shock.time), share=100 * abs(1 - shock.scale))
