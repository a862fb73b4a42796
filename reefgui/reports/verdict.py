"""The result in plain words."""

import numpy as np

from reefgui.analysis.attractors.destination import Ending
from reefgui.analysis.attractors.fate import Fate
from reefgui.analysis.attractors.invaders import invaders, lasts_when_held
from reefgui.analysis.steady.equilibria import Equilibrium, is_crowded
from reefgui.analysis.steady.reduction import has_unsearched_switches, reduction_notes
from reefgui.analysis.steady.search_range import guessed
from reefgui.base.arrays import Floats
from reefgui.base.translation import listed, tr, tr_plural
from reefgui.models.model import Model
from reefgui.models.parts import StateName
from reefgui.project.snapshot import Snapshot
from reefgui.reports.amounts import amount, duration, state_heading
from reefgui.solvers.steady.search import is_large_community

_MOST_VALUES = 3


def verdict(snapshot: Snapshot) -> str:
    """Which states can last, and where this start goes."""
    if snapshot.fate is None:
        return from_here(snapshot)
    return " ".join(filter(None, [possible(snapshot), from_here(snapshot)]))


def state_called(model: Model, state: StateName, point: Floats) -> str:
    """A state that the model file does not name is known by its values, if they are few."""
    present = [pair for pair in zip(model.variables.values(), point, strict=True) if pair[0].name in state.present]
    if state in model.states or not 0 < len(present) <= _MOST_VALUES:
        return state.label
    return ", ".join(f"{each.symbol} = {amount(each, value)}" for each, value in present)


def _title(model: Model, equilibrium: Equilibrium) -> str:
    return state_called(model, equilibrium.kind, equilibrium.point)


def possible(snapshot: Snapshot) -> str:
    """Which states can last, whatever the start."""
    model = snapshot.setup.model
    found = snapshot.equilibria or ()
    fate = snapshot.fate
    if snapshot.no_equilibria_because or model.events:
        return ""
    if not all(each.isolated for each in found):
        return tr("There is a whole line of resting states.")
    if critical := [_title(model, each) for each in found if each.stability == "critical"]:
        return tr("These settings are critical: “{state}” is on the edge of stability.").format(state=critical[0])
    stable = [_title(model, each) for each in found if each.stable]
    if fate and (fate.end.unlisted or fate.end.kind is Ending.RESTS):
        # The run has shown that the list is not the whole story.
        return ""
    unsure = any(each.stability == "undetermined" for each in found) or has_unsearched_switches(model)
    if unsure or guessed(model).any() or is_crowded(found) or is_large_community(model):
        if not stable:
            return tr("No stable steady state was found at these settings.")
        if len(stable) == 1:
            return tr("One stable steady state was found: {state}.").format(state=stable[0])
        if len(stable) == 2 and stable[0] != stable[1]:
            return tr("Two stable steady states were found: {first} or {second}.").format(
                first=stable[0], second=stable[1]
            )
        text = tr_plural(
            "{count} stable steady state was found.", "{count} stable steady states were found.", len(stable)
        )
        return text.format(count=len(stable))
    if not stable:
        return tr("No steady state is stable at these settings.")
    if len(stable) == 1:
        return tr("One steady state is stable: {state}.").format(state=stable[0])
    if len(stable) == 2 and stable[0] != stable[1] and not (fate and fate.end.kind.keeps_moving):
        return tr("Two states are possible: {first} or {second}.").format(first=stable[0], second=stable[1])
    return tr_plural("{count} steady state is stable.", "{count} steady states are stable.", len(stable)).format(
        count=len(stable)
    )


def from_here(snapshot: Snapshot) -> str:
    """Where this start goes."""
    fate = snapshot.fate
    if fate is None:
        return tr("Working out where this start leads…")
    model = snapshot.setup.model
    end = fate.end
    noisy = snapshot.run.seed is not None
    state = state_called(model, end.state, end.point) if end.state and end.kind is not Ending.SEASONAL else ""
    words = {"state": state, "time": duration(model, fate.time)}
    if end.kind.at_rest and fate.time:
        if noisy:
            return tr("Without noise, this start leads to “{state}” in about {time}.").format(**words)
        return tr("This start leads to “{state}” in about {time}.").format(**words)
    if end.kind.at_rest:
        start = np.array(list(snapshot.setup.start.values()))
        there = np.nanmax(abs(start - end.point) / fate.landscape.spans) < 1e-3 and not snapshot.setup.events
        text = tr("This start stays at “{state}”.") if there else tr("This start stays close to “{state}”.")
    elif end.kind is Ending.SEASONAL and end.state:
        words |= {"state": end.state.label, "time": duration(model, fate.landscape.period or 0.0, 4)}
        text = tr("This start ends in a seasonal cycle ({state}) with a period of {time}.")
    elif end.loop:
        words["state"] = listed(each.label for each in end.loop)
        text = tr("This start never settles: it passes through {state} in turn, and stays ever longer at each.")
    elif end.kind is Ending.SWINGS:
        text = tr("This start keeps swinging, and does not settle.")
    elif end.kind is Ending.STOPS:
        text = tr("This start reaches zero after {time}, where the run is set to stop.")
    elif end.kind is Ending.FAILS:
        text = tr("This start can be followed for {time} only.")
    elif end.balanced_on:
        words["state"] = _title(model, end.balanced_on)
        text = tr("This start comes to balance on “{state}”, which is unstable, so its end cannot be told.")
    elif snapshot.run.problem.timeline.endless:
        text = tr("Where this start ends cannot be told, since its shocks repeat for ever.")
    elif end.underflows:
        text = tr("Where this start ends cannot be told: a population gets too small to compute, and might come back.")
    else:
        text = tr("Where this start ends cannot be told: it is still changing after {time}.")
    return " ".join([text.format(**words), *([tr("That is without the noise.")] if noisy else [])])


def fate_title(model: Model, fate: Fate) -> str:
    """The same in a few words, for a table."""
    end = fate.end
    time = duration(model, fate.time)
    if end.state and end.kind.at_rest:
        state = state_heading(model, end.state.label)
        return tr("{state}, after about {time}").format(state=state, time=time) if fate.time else state
    return {
        Ending.SEASONAL: tr("Follows the seasons"),
        Ending.SWINGS: tr("Keeps swinging"),
        Ending.STOPS: tr("Stops at zero after {time}"),
        Ending.FAILS: tr("Can be followed for {time} only"),
    }.get(end.kind, tr("Undecided after {time}")).format(time=time)


def caveats(snapshot: Snapshot) -> list[str]:
    """What a reader must know so as not to misread the plots, the gravest first."""
    return warnings_on(snapshot) + remarks_on(snapshot)


def warnings_on(snapshot: Snapshot) -> list[str]:
    """Where the plots or the list of states would mislead."""
    model = snapshot.setup.model
    run = snapshot.run
    fate = snapshot.fate
    notes = [*filter(None, [run.failure]), *(run.warnings if run.finished else [])]
    if fate and fate.equilibrium and fate.equilibrium.stability == "unstable":
        held = list(run.reached_zero) if snapshot.setup.at_zero == "hold" else []
        notes.append(unstable_end(model, fate.equilibrium, held))
    if fate and fate.end.unlisted:
        notes.append(tr("This start ends outside the list of steady states, so that list is incomplete."))
    if fate and not snapshot.no_equilibria_because:
        notes += reduction_notes(fate.landscape.system.model)
    return notes


def remarks_on(snapshot: Snapshot) -> list[str]:
    """What the plots take for granted."""
    model = snapshot.setup.model
    run = snapshot.run
    notes = []
    if snapshot.final_params != snapshot.setup.params:
        notes.append(tr("The states are those after the scenario's last change, not those of the sliders."))
    notes += model.warnings(snapshot.setup.params)
    if run.seed is not None:
        notes.append(tr("The run in Explore is one random path. The flow, equilibria and stability ignore the noise."))
    return notes


def unstable_end(model: Model, equilibrium: Equilibrium, held: list[str]) -> str:
    """`held` are the variables that the run has stopped at zero."""
    state = _title(model, equilibrium)
    if lasts_when_held(equilibrium, held):
        note = tr(
            "The bare equations make “{state}” unstable here, but only by swinging “{variable}” below zero. "
            "This run holds it at zero instead, so the state lasts."
        )
        cleared = [model.variables[name].label for name in held if equilibrium.state[name] == 0]
        return note.format(state=state, variable=listed(cleared))
    sentences = [tr("“{state}” is unstable: it lasts only while nothing disturbs it.").format(state=state)]
    if names := [model.variables[name].label for name in invaders(equilibrium)]:
        note = tr_plural("A trace of {names} would spread.", "Traces of {names} would spread.", len(names))
        sentences.append(note.format(names=listed(names)))
    return " ".join(sentences)
