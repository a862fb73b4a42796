"""Events in words and as marks on a time axis, wherever they are shown."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from itertools import chain

import numpy as np
from PySide6.QtCore import QLineF

from reefgui.base.arrays import Floats
from reefgui.base.translation import tr, tr_plural
from reefgui.models.model import Model
from reefgui.project.document import Content
from reefgui.project.scenario import Scenario, free_name
from reefgui.reports.amounts import amount, duration, rounded
from reefgui.solvers.timeline import Change, Event, Shock, Trigger
from reefgui.ui.plots.canvas import Canvas
from reefgui.ui.plots.marks import Mark, Rule

_MOST_NAMED = 3
_MOST_LINES = 16
# Of one repeating shock. More would merge on any screen.
_MOST_NOTCHES = 2000
_NOTCH_PIXELS = 8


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


def _time(time: float) -> str:
    """A time from a live run has more digits than are worth reading. The form has all of them."""
    return rounded(time, 6 if time >= 1000 else 4)


def when(event: Event) -> str:
    start = _time(event.time)
    if isinstance(event, Trigger) or (isinstance(event, Shock) and event.every and event.until is None):
        return tr("from {time}").format(time=start)
    end = event.last_time if isinstance(event, Shock) else event.time + event.duration
    return start if end == event.time else f"{start}–{_time(end)}"


def _label(model: Model, name: str) -> str:
    """An event of another model may name what this one lacks."""
    known = model.parameters.get(name) or model.series.get(name)
    return known.label if known else name


def _share(scale: float) -> str:
    return rounded(100 * abs(1 - scale), 6)


def _is_cover(model: Model, name: str) -> bool:
    return name in model.series and model.series[name].cover


def _change_words(model: Model, change: Change) -> str:
    if not change.relative:
        text = tr("{name} ramps to {value}") if change.duration else tr("{name} steps to {value}")
    elif change.duration:
        text = tr("{name} ramps down by {share} %") if change.value <= 1 else tr("{name} ramps up by {share} %")
    else:
        text = tr("{name} down {share} %") if change.value <= 1 else tr("{name} up {share} %")
    return text.format(name=_label(model, change.parameter), value=rounded(change.value, 4), share=_share(change.value))


def _shock_words(model: Model, shock: Shock) -> str:
    name = _label(model, shock.variable)
    parts = []
    if shock.scale != 1 or not shock.add:
        text = tr("{name} down {share} %") if shock.scale <= 1 else tr("{name} up {share} %")
        parts.append(text.format(name=name, share=_share(shock.scale)))
    if shock.add:
        sign = "+" if shock.add > 0 else "−"
        if _is_cover(model, shock.variable):
            parts.append(tr("{name} {change} points").format(name=name, change=sign + rounded(100 * abs(shock.add), 6)))
        else:
            parts.append(f"{name} {sign}{rounded(abs(shock.add), 6)}")
    if shock.every:
        parts.append(tr("every {interval}").format(interval=duration(model, shock.every, 6)))
    return ", ".join(parts)


def _trigger_words(model: Model, trigger: Trigger) -> str:
    if trigger.rising and trigger.scale <= 1:
        text = tr("{name} down {share} % whenever {watched} rises past {level}")
    elif trigger.rising:
        text = tr("{name} up {share} % whenever {watched} rises past {level}")
    elif trigger.scale <= 1:
        text = tr("{name} down {share} % whenever {watched} falls past {level}")
    else:
        text = tr("{name} up {share} % whenever {watched} falls past {level}")
    level = rounded(trigger.level, 6)
    if _is_cover(model, trigger.watched):
        level = amount(model.series[trigger.watched], trigger.level)
    name = _label(model, trigger.variable)
    return text.format(name=name, share=_share(trigger.scale), watched=_label(model, trigger.watched), level=level)


def what(model: Model, event: Event) -> str:
    if isinstance(event, Change):
        return _change_words(model, event)
    return _shock_words(model, event) if isinstance(event, Shock) else _trigger_words(model, event)


def described(model: Model, event: Event) -> str:
    """What happens, and when."""
    if isinstance(event, Trigger) and not event.time:
        return what(model, event)
    if isinstance(event, Trigger) or (isinstance(event, Shock) and event.every and event.until is None):
        return " ".join([what(model, event), tr("(from t = {time})").format(time=_time(event.time))])
    return " ".join([what(model, event), tr("(t = {time})").format(time=when(event))])


def summary(model: Model, events: Sequence[Event], most: int) -> str:
    """The first `most` events described, and how many follow."""
    parts = [described(model, event) for event in events[:most]]
    if (rest := len(events) - most) > 0:
        parts.append(tr_plural("{count:,} more event", "{count:,} more events", rest).format(count=rest))
    return "; ".join(parts)


@dataclass(frozen=True, eq=False)
class _Notches(Mark):
    """Short strokes along the foot of a plot, for more events than lines could show."""

    times: Floats

    def paint(self, canvas: Canvas) -> None:
        across, _ = canvas.pixels(self.times, 0.0)
        foot = canvas.area.bottom()
        canvas.painter.setPen(canvas.pen(self.colour))
        for x in np.unique(across.round()).tolist():
            canvas.painter.drawLine(QLineF(x, foot, x, foot - _NOTCH_PIXELS * canvas.theme.scale))


def _times(event: Shock | Change, until: float) -> Sequence[float]:
    if isinstance(event, Change):
        return [time for time in dict.fromkeys([event.time, event.time + event.duration]) if time <= until]
    if event.count_by(until) > _MOST_NOTCHES:
        return np.linspace(event.time, min(event.last_time, until), _MOST_NOTCHES).tolist()
    return event.times(-math.inf, until)


def event_marks(
    model: Model, events: Sequence[Event], until: float, series: Collection[str] = (), *, timed: bool = True
) -> list[Mark]:
    """Marks for a plot against time. Put them first, so that they lie under the data.

    An event at a time is an upright line. A trigger is a level one, if it watches one of the plot's `series`.
    A few are named one by one, with their times if `timed`.
    """
    shown = [
        event for event in events if event.time <= until and (not isinstance(event, Trigger) or event.watched in series)
    ]
    times = [() if isinstance(event, Trigger) else _times(event, until) for event in shown]
    crowded = sum(map(len, times)) > _MOST_LINES
    marks: list[Mark] = []
    for index, event in enumerate(shown):
        if crowded and not isinstance(event, Trigger):
            continue
        place = (Shock, Change, Trigger).index(type(event))
        label = (tr("Shock"), tr("Parameter change"), tr("Level that triggers an event"))[place]
        if len(shown) <= _MOST_NAMED:
            place = index if timed else place
            label = described(model, event) if timed else what(model, event)
        rule = Rule(style=("dash", "dot", "dashdot")[place], width=1.1, colour="muted", label=label)
        if isinstance(event, Trigger):
            marks.append(replace(rule, y=event.level))
        marks += [replace(rule, x=time) for time in times[index]]
    if crowded:
        marks.append(_Notches(np.fromiter(chain.from_iterable(times), float), colour="muted", label=tr("Events")))
    return marks
