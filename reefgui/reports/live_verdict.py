"""Where a live run is heading if nothing changes, in plain words."""

import numpy as np

from reefgui.analysis.attractors.destination import Destination, Ending
from reefgui.analysis.attractors.fate import Fate
from reefgui.analysis.steady.equilibria import Equilibrium
from reefgui.base.translation import tr
from reefgui.models.model import Model
from reefgui.project.live_frames import Frame
from reefgui.reports.amounts import state_heading
from reefgui.reports.moments import moment
from reefgui.reports.verdict import state_called, unstable_end

# A run has arrived within this share of each variable's span.
_ARRIVED = 0.02


def live_headline(frame: Frame, fate: Fate | None, earlier: Destination | None) -> str:
    """`earlier` is where the run was heading before its course last changed."""
    model = frame.past.problem.model
    now = moment(model, frame.time)
    if frame.failure:
        return tr("{now}: the run cannot be followed any further.").format(now=now)
    if frame.ended:
        return tr("{now}: a variable has reached zero, where the run is set to stop.").format(now=now)
    if fate is None:
        return tr("{now}: working out where this leads…").format(now=now)
    end = fate.end
    if end.kind.at_rest:
        return _at_rest(frame, fate, earlier).format(now=now, state=_name(model, end))
    if frame.noisy:
        if end.kind.keeps_moving:
            return tr("{now}: even without the noise, this would keep swinging.").format(now=now)
        return tr("{now}: where this leads cannot be told.").format(now=now)
    sentences = {
        Ending.SEASONAL: tr("{now}: if nothing changes, this ends in a cycle that follows the seasons."),
        Ending.SWINGS: tr("{now}: if nothing changes, this keeps swinging."),
        Ending.STOPS: tr("{now}: if nothing changes, a variable reaches zero, where the run is set to stop."),
        Ending.FAILS: tr("{now}: if nothing changes, the run blows up or meets a singularity."),
    }
    return sentences.get(end.kind, tr("{now}: where this leads cannot be told.")).format(now=now)


def _at_rest(frame: Frame, fate: Fate, earlier: Destination | None) -> str:
    if frame.noisy:
        return tr("{now}: without the noise, this would lead to “{state}”.")
    is_reef = bool(frame.past.problem.model.surfaces)
    if _has_arrived(frame, fate):
        return (
            tr("{now}: the reef has settled as “{state}”.")
            if is_reef
            else tr("{now}: the run has settled at “{state}”.")
        )
    if earlier and is_reef and _rival(fate, earlier):
        return tr("{now}: the reef has tipped, and is heading for “{state}”.")
    return (
        tr("{now}: the reef is heading for “{state}”.") if is_reef else tr("{now}: the run is heading for “{state}”.")
    )


def _has_arrived(frame: Frame, fate: Fate) -> bool:
    """A delay can carry a run through the state and out again, so the forecast must stay there too."""
    judged = fate.landscape.judged
    states = np.column_stack([frame.past.states[:, -1], frame.ahead.states[:, frame.later]])
    gaps = abs(states - fate.end.point[:, None]) / fate.landscape.spans[:, None]
    return bool((gaps[judged] < _ARRIVED).all())


def live_warnings(frame: Frame, fate: Fate | None) -> list[str]:
    """What a reader must know so as not to misread the plots."""
    warnings = [frame.failure or "", *frame.past.warnings]
    if fate and fate.equilibrium and fate.equilibrium.stability == "unstable":
        held = list(frame.past.reached_zero) if frame.past.problem.at_zero == "hold" else []
        warnings.append(unstable_end(frame.past.problem.model, fate.equilibrium, held))
    return warnings


def live_note(frame: Frame, fate: Fate | None, earlier: Destination | None) -> str:
    """Why the run heads there: which other states can last at the present settings."""
    if fate is None or not fate.end.steady:
        return ""
    model = frame.past.problem.model
    others = _other_stable_states(fate)
    if frame.noisy and others:
        return tr("The noise can still carry it to “{state}”.").format(state=_title(model, others[0]))
    rival = _rival(fate, earlier) if earlier else None
    if rival or others:
        text = tr("“{state}” can also last at these settings, but this run does not lead there.")
        return text.format(state=state_heading(model, _title(model, rival or others[0])))
    if earlier and earlier.steady and earlier.as_called != fate.end.as_called:
        text = tr("At these settings no stable “{state}” is found any more.")
        return text.format(state=_name(model, earlier))
    return tr("No other stable state was found at these settings.")


def _other_stable_states(fate: Fate) -> list[Equilibrium]:
    return [each for each in fate.landscape.all_equilibria if each.stable and each is not fate.end.equilibrium]


def _rival(fate: Fate, earlier: Destination) -> Equilibrium | None:
    """The state that the run was heading for, if that is still stable and the run now heads elsewhere."""
    if not earlier.steady or earlier.as_called == fate.end.as_called:
        return None
    return next((each for each in _other_stable_states(fate) if each.kind.as_called == earlier.as_called), None)


def _title(model: Model, equilibrium: Equilibrium) -> str:
    return state_called(model, equilibrium.kind, equilibrium.point)


def _name(model: Model, end: Destination) -> str:
    return state_called(model, end.state, end.point) if end.state else end.label
