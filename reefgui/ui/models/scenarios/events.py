"""Events in words and as marks on a time axis, wherever they are shown."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from reefgui.base.translation import tr
from reefgui.models.model import Model
from reefgui.project.document import Content
from reefgui.project.scenario import Scenario, free_name
from reefgui.solvers.timeline import Change, Event, Shock, Trigger
from reefgui.ui.plots.marks import Mark, Rule
from reefgui.ui.text import amount, rounded

_MOST_NAMED, _MOST_IN_FULL_COLOUR = 3, 12


def listed_scenarios(content: Content) -> tuple[Scenario, ...]:
    """The named scenarios, and last the acting events if they have no name, as when a lesson sets them."""
    if content.scenario or not content.setup.events:
        return content.scenarios
    return (*content.scenarios, Scenario(free_name(tr("Unnamed"), content.scenarios), content.setup.events))


def chosen_scenario(content: Content) -> Scenario | None:
    """The one that acts, or else the one that would if it fitted the model."""
    if content.scenario or content.setup.events:
        return content.scenario or listed_scenarios(content)[-1]
    return next((s for s in content.scenarios if s.name == content.chosen and s.misfit(content.setup)), None)


def when(event: Event) -> str:
    if isinstance(event, Trigger):
        return tr("from {time}").format(time=rounded(event.time, 6))
    if isinstance(event, Shock) or not event.duration:
        return rounded(event.time, 6)
    return f"{rounded(event.time, 6)}–{rounded(event.time + event.duration, 6)}"


def _slots(model: Model, event: Event) -> dict[str, str]:
    """An event of another model may name what this one lacks."""

    def label(name: str) -> str:
        known = model.parameters.get(name) or model.series.get(name)
        return known.label if known else name

    slots: dict[str, str] = {"time": when(event)}
    if isinstance(event, Change):
        return slots | {"name": label(event.parameter), "value": rounded(event.value, 6)}
    slots |= {"name": label(event.variable), "share": rounded(100 * abs(1 - event.scale), 6)}
    if isinstance(event, Trigger):
        watched = model.series.get(event.watched)
        level = amount(watched, event.level) if watched and watched.cover else rounded(event.level, 6)
        slots |= {"watched": label(event.watched), "level": level}
    return slots


def what(model: Model, event: Event) -> str:
    if isinstance(event, Change):
        text = tr("{name} ramps to {value}") if event.duration else tr("{name} steps to {value}")
    elif isinstance(event, Shock):
        text = tr("{name} down {share} %") if event.scale <= 1 else tr("{name} up {share} %")
    elif event.rising:
        text = tr("{name} down {share} % whenever {watched} rises past {level}")
        text = text if event.scale <= 1 else tr("{name} up {share} % whenever {watched} rises past {level}")
    else:
        text = tr("{name} down {share} % whenever {watched} falls past {level}")
        text = text if event.scale <= 1 else tr("{name} up {share} % whenever {watched} falls past {level}")
    return text.format(**_slots(model, event))


def described(model: Model, event: Event) -> str:
    """What happens, and when."""
    if isinstance(event, Trigger):
        since = tr("(from t = {time})").format(time=rounded(event.time, 6))
        return f"{what(model, event)} {since}" if event.time else what(model, event)
    if isinstance(event, Change):
        text = (
            tr("{name} ramps to {value} at t = {time}")
            if event.duration
            else tr("{name} steps to {value} at t = {time}")
        )
    else:
        text = (
            tr("{name} down {share} % at t = {time}") if event.scale <= 1 else tr("{name} up {share} % at t = {time}")
        )
    return text.format(**_slots(model, event))


def event_marks(model: Model, events: Sequence[Event], until: float, series: Collection[str] = ()) -> list[Mark]:
    """Lines for a plot against time. Put them first, so that they lie under the data.

    An event at a time is an upright line. A trigger is a level one, if it watches one of the plot's `series`.
    """
    shown = [
        event for event in events if event.time <= until and (not isinstance(event, Trigger) or event.watched in series)
    ]
    marks: list[Mark] = []
    opacity = 1.0 if len(shown) <= _MOST_IN_FULL_COLOUR else 0.25
    for index, event in enumerate(shown):
        place = (Shock, Change, Trigger).index(type(event))
        label = (tr("Shock"), tr("Parameter change"), tr("Level that triggers an event"))[place]
        if len(shown) <= _MOST_NAMED:
            place, label = index, described(model, event)
        rule = Rule(style=("dash", "dot", "dashdot")[place], width=1.3, colour="muted", opacity=opacity, label=label)
        if isinstance(event, Trigger):
            marks.append(replace(rule, y=event.level))
        else:
            times = {event.time, event.time + (event.duration if isinstance(event, Change) else 0)}
            marks += [replace(rule, x=time) for time in times]
    return marks
