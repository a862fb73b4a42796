"""Says why a run without noise could not go on."""

import numpy as np

from reefgui.base.translation import tr
from reefgui.models.model import Model
from reefgui.solvers.adaptive.layout import STAGES, START, Workspace, Y
from reefgui.solvers.run import blow_up_message, singularity_advice
from reefgui.solvers.status import Status


def failure_reason(model: Model, work: Workspace, status: Status) -> str | None:
    """None if the run has not failed. NEEDS_ROOM here means that it needs too many steps, to keep or to take."""
    if not status.failed and status != Status.NEEDS_ROOM:
        return None
    state = work.state[0]
    t = float(state["t"])
    sizes = np.abs(work.vectors[Y])
    too_long = status == Status.NEEDS_ROOM
    if status == Status.ENDLESS_EVENTS or (too_long and 4 * state["events"] > state["steps"]):
        reason = tr(
            "The event “{event}” is triggered endlessly near t = {t:.6g}. "
            "Make it move the state well away from what triggers it."
        )
        return reason.format(event=model.events[state["culprit"]].name, t=t)
    if status == Status.CHATTERS or (too_long and 4 * state["crossings"] > state["steps"]):
        reason = tr(
            "Near t = {t:.6g} the equations switch back and forth too quickly to follow. "
            "Shorten the run, or replace the switch by a steep curve such as tanh."
        )
        return reason.format(t=t)
    if too_long:
        reason = tr(
            "The equations change too quickly to follow beyond t = {t:.6g}: they need steps of about {step:.1g}, "
            "too many for a run this long. Shorten the run, or slow the fastest rate."
        )
        return reason.format(t=t, step=state["h"])
    if status == Status.STALLED and state["stiff_steps"]:
        reason = tr(
            "Near t = {t:.6g} the solution changes faster than the time can be resolved. "
            "It may blow up there, or the fastest rate may be too far from the slowest."
        )
        return reason.format(t=t)
    if status == Status.BLEW_UP or sizes.max() > 1e4 * max(1.0, *np.abs(work.vectors[START])):
        return blow_up_message(model.variable_names[sizes.argmax()], t)
    undefined = np.flatnonzero(~np.isfinite(work.vectors[:STAGES]).all(axis=0))
    if len(undefined):
        reason = tr("The equations reach a singularity at t = {t:.6g}: the rate of {variable} has no finite value.")
        reason = reason.format(t=t, variable=model.variable_names[undefined[0]])
    elif status == Status.UNDEFINED and state["last_event"] == t:
        reason = tr("At t = {t:.6g} the event “{event}” gives a variable no finite value.")
        reason = reason.format(t=t, event=model.events[state["culprit"]].name)
    else:
        reason = tr("The equations reach a singularity at t = {t:.6g}: a rate changes without bound.").format(t=t)
    return f"{reason} {singularity_advice()}"
