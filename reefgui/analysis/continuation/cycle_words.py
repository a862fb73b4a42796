"""The bifurcations of cycles, and what was left out of their families, in words."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from reefgui.analysis.continuation.cycle_system import Member
from reefgui.analysis.continuation.cycle_walk import Event, below_zero
from reefgui.analysis.continuation.family import Family
from reefgui.analysis.continuation.points import both_are_gone, name_at
from reefgui.analysis.continuation.results import CyclePoint
from reefgui.analysis.continuation.seasonal_rest import is_at_rest
from reefgui.base.translation import listed, paragraph_of, tr
from reefgui.models.time_units import time_unit


def _slots(family: Family, member: Member) -> dict[str, Any]:
    unit = time_unit(family.model)
    return {"symbol": family.symbol, "value": family.tidied_value(member.at), "period": member.period, "unit": unit}


def describe(family: Family, event: Event) -> CyclePoint:
    member = event.member
    model = family.model
    variables = list(model.variables.values())
    negative = [variables[i].label for i in below_zero(family, member)]
    words = {"fold": _fold, "period-doubling": _doubling, "torus": _torus, "homoclinic": _homoclinic}
    if family.seasons:
        words["fold"] = _seasonal_fold
    at_rest = event.kind == "transcritical" and family.seasons and is_at_rest(family, member)
    sentences = _leaving_rest(event) if at_rest else words.get(event.kind, _meeting)(event)
    state = name_at(family, np.append(np.where(abs(member.state) < 1e-7 * family.scale[:-1], 0, member.state), 0)).label
    if negative:
        sentences.append(tr("This cycle takes {negative} below zero, so it belongs to the bare equations only."))
    invader = "" if event.invader is None else variables[event.invader].label
    low, high = (family.shown(end) for end in member.extremes)
    return CyclePoint(
        kind=event.kind,
        at=family.tidied_value(member.at),
        period=member.period,
        low=low,
        high=high,
        state=family.shown(member.state),
        changes_stability=event.stable and not negative,
        below_zero=bool(negative),
        orbit=member.orbit,
        explanation=paragraph_of(sentences).format(
            **_slots(family, member), negative=listed(negative), invader=invader, state=state
        ),
    )


def _stable_side(event: Event) -> str:
    if not event.stable:
        return tr("The cycle is unstable on both sides, so no lasting swing changes here.")
    if event.side > 0:
        return tr("The cycle is stable above this value and unstable below it.")
    return tr("The cycle is stable below this value and unstable above it.")


def _fold(event: Event) -> list[str]:
    if not event.stable:
        meeting = tr("At {symbol} = {value:.5g} two unstable cycles with a period of {period:.4g} {unit} meet.")
        return [meeting, both_are_gone(event.side), tr("No lasting swing changes here.")]
    return [
        tr("At {symbol} = {value:.5g} a stable cycle with a period of {period:.4g} {unit} meets an unstable one."),
        both_are_gone(event.side),
        tr("So these swings do not grow from nothing: they appear, and vanish, at full size."),
    ]


def _seasonal_fold(event: Event) -> list[str]:
    if not event.stable:
        return _fold(event)
    return [*_fold(event)[:2], tr("The system then leaves this cycle for some other state.")]


def _leaving_rest(event: Event) -> list[str]:
    meeting = tr("At {symbol} = {value:.5g} a seasonal cycle meets the state “{state}”.")
    if not event.stable:
        return [meeting, tr("The latter is unstable on both sides."), tr("No lasting state changes here.")]
    if event.side > 0:
        return [meeting, tr("The latter is stable above this value and unstable below it.")]
    return [meeting, tr("The latter is stable below this value and unstable above it.")]


def _doubling(event: Event) -> list[str]:
    sentences = [
        tr(
            "At {symbol} = {value:.5g} a cycle of twice the period splits off from one with a period of "
            "{period:.4g} {unit}."
        ),
        _stable_side(event),
    ]
    if event.stable and event.offshoot_stable:
        sentences.append(tr("The doubled cycle takes over: larger and smaller swings take turns."))
    elif event.stable and event.offshoot_stable is not None:
        sentences.append(tr("The doubled cycle is unstable, so it does not take over."))
    return sentences


def _torus(event: Event) -> list[str]:
    sentences = [
        tr("At {symbol} = {value:.5g} a second rhythm joins a cycle with a period of {period:.4g} {unit}."),
        _stable_side(event),
    ]
    if event.stable:
        sentences.append(tr("Where it is unstable, its swings wax and wane. What they lead to was not computed."))
    return sentences


def _homoclinic(event: Event) -> list[str]:
    if event.stable:
        first = tr("Towards {symbol} = {value:.5g} the period of a stable cycle grows without bound.")
    else:
        first = tr("Towards {symbol} = {value:.5g} the period of an unstable cycle grows without bound.")
    return [
        first,
        tr("It lingers ever longer beside a steady state, and was followed to a period of {period:.4g} {unit}."),
        tr("Below that value it is gone.") if event.side > 0 else tr("Above that value it is gone."),
    ]


def _meeting(event: Event) -> list[str]:
    if event.invader is None:
        first = tr("At {symbol} = {value:.5g} two families of cycles meet, with a period of {period:.4g} {unit}.")
        return [
            first,
            tr("Which of them is stable changes here.") if event.stable else tr("No lasting swing changes here."),
        ]
    return [
        tr(
            "At {symbol} = {value:.5g} “{invader}” just breaks even on a cycle from which it is absent, with a period "
            "of {period:.4g} {unit}."
        ),
        _stable_side(event),
    ]


def ending(family: Family, end: str, last: Member) -> str:
    """`end` is that of a `CycleWalk`."""
    match end:
        case "jump":
            text = tr("At {symbol} = {value:.5g} a cycle meets a jump in the equations. Past it only runs can find it.")
        case "neutral":
            return unjudged(family, last.at)
        case "upright":
            text = tr(
                "At {symbol} = {value:.5g} itself there are closed orbits of many sizes, which neither attract nor "
                "repel. They are not drawn."
            )
        case "negative":
            text = tr("A family of cycles was left at {symbol} = {value:.5g}, where it reaches far below zero.")
        case "outside":
            text = tr("A family of cycles leaves the range that was searched at {symbol} = {value:.5g}.")
        case "huge":
            text = tr(
                "A family of cycles was left at {symbol} = {value:.5g}, since its swing or its period of "
                "{period:.4g} {unit} had grown so large."
            )
        case "hopf":
            text = tr("Near {symbol} = {value:.5g} a cycle shrinks to nothing, but no Hopf point is marked there.")
        case _:
            text = tr(
                "A family of cycles could not be followed beyond {symbol} = {value:.5g}, where its period is "
                "{period:.4g} {unit}."
            )
    return text.format(**_slots(family, last))


def unjudged(family: Family, value: float) -> str:
    text = tr("From {symbol} = {value:.5g} on, some cycles are left out: it cannot be told whether they are stable.")
    return text.format(symbol=family.symbol, value=family.tidied_value(value))


def not_started(family: Family, origin: Member) -> str:
    text = tr("The cycles that begin at {symbol} = {value:.5g} could not be followed.")
    return text.format(**_slots(family, origin))


def unknown_change(family: Family, member: Member) -> str:
    text = tr("Near {symbol} = {value:.5g} the stability of a cycle changes in a way that could not be pinned down.")
    return text.format(**_slots(family, member))


def simulated(family: Family, members: Sequence[Member]) -> str:
    return tr(
        "Some stable cycles for {symbol} from {low:.4g} to {high:.4g} come from runs alone, as for those that are held "
        "at zero or meet a jump. Their bifurcations are not marked."
    ).format(symbol=family.symbol, low=min(each.at for each in members), high=max(each.at for each in members))


def seasons() -> str:
    return tr("The equations follow seasons, so only the cycles that keep step with them are shown.")


def below_zero_notes(family: Family, pieces: Sequence[Sequence[Member]]) -> list[str]:
    members = [member for piece in pieces for member in piece]
    negative = sorted({i for member in members for i in below_zero(family, member)})
    if not negative:
        return []
    variables = list(family.model.variables.values())
    at = [member.at for member in members]
    text = tr(
        "Some cycles for {symbol} from {low:.4g} to {high:.4g} take {negative} below zero. They belong to the bare "
        "equations: no run that holds it at zero follows them."
    )
    return [
        text.format(
            symbol=family.symbol, low=min(at), high=max(at), negative=listed(variables[i].label for i in negative)
        )
    ]


def irregular(family: Family, values: Sequence[float]) -> str:
    low = min(values)
    high = max(values)
    if high - low < 1e-3 * max(abs(low), abs(high), 1e-300):
        text = tr("Some runs at {symbol} = {low:.3g} swing without repeating, perhaps chaotically. They are not drawn.")
    else:
        text = tr(
            "Some runs at {symbol} from {low:.3g} to {high:.3g} swing without repeating, perhaps chaotically. "
            "They are not drawn."
        )
    return text.format(symbol=family.symbol, low=low, high=high)


def too_many() -> str:
    return tr("There are more families of cycles than were followed. Narrow the range to see the others.")
