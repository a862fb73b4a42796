"""What a trainee did in a live run, in the form of a setup that can be measured."""

from collections.abc import Iterable
from dataclasses import replace

from reefgui.models.model import Values
from reefgui.models.timed_events import Change, Event, Shock
from reefgui.project.live_frames import Frame
from reefgui.project.setup import Setup
from reefgui.teaching.lessons.lesson import Step


def as_played(origin: Setup, sliders: Values) -> Setup:
    """The same run, but with `sliders` as its parameters, so that steady states are those of its last settings.

    A change at time zero keeps each parameter's first value.
    """
    moved = [name for name, value in origin.params.items() if sliders[name] != value]
    first_values = [Change(0.0, name, origin.params[name]) for name in moved]
    start = {name: origin.start[name] for name in origin.model.free_variables}
    return replace(origin, params=dict(sliders), chosen_start=start, events=(*first_values, *origin.events))


def played_until_now(origin: Setup, frame: Frame, sliders: Values) -> Setup:
    """A parameter trails its slider, and here catches up with it at the end. `frame.time` is above zero."""
    timeline = frame.past.problem.timeline
    reached = timeline.params_at(frame.time)
    catching_up = [Change(frame.time, name, value) for name, value in sliders.items() if value != reached[name]]
    return as_played(replace(origin, until=frame.time, events=(*timeline.events, *catching_up)), sliders)


def solved_setup(step: Step) -> Setup:
    """What is measured for the answer key."""
    setup = step.solution.setup
    return as_played(setup, setup.problem(1).timeline.params_at(setup.until)) if step.live else setup


def meddles(step: Step, events: Iterable[Event]) -> bool:
    """Whether anything was done to the run that the step has no slider or button for."""
    planned = (*step.scene.setup.events, *step.solution.setup.events)
    buttons = [shock for action in step.actions for shock in action.shocks]
    for event in events:
        if event in planned:
            continue
        if isinstance(event, Change) and step.live and event.parameter in step.sliders:
            continue
        if isinstance(event, Shock) and replace(event, time=0.0) in buttons:
            continue
        return True
    return False
