"""Gathers the bifurcations met along the curves, each once, and puts them into words."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from reefgui.analysis.attractors.landscape import Landscape
from reefgui.analysis.attractors.variants import with_constant_past
from reefgui.analysis.continuation.crossings import PITCHFORK_REACH, Crossing
from reefgui.analysis.continuation.family import Face, Family
from reefgui.analysis.continuation.normal_form import NormalForm, normal_form
from reefgui.analysis.continuation.results import Point
from reefgui.analysis.continuation.stability import Hopf, Judge, Sample, Stop
from reefgui.analysis.steady.reduction import has_total_in_transit, source_of
from reefgui.base.arrays import Floats
from reefgui.base.errors import InputError
from reefgui.base.translation import paragraph_of, tr
from reefgui.models.parts import StateName
from reefgui.models.time_units import time_unit

# In the family's units.
_SAME_CROSSING, _SAME_HOPF = 1e-5, 1e-8
# How far along the curve from a fold it is tried whether the fold can be undone.
_BEFORE_A_FOLD = 0.01


@dataclass(frozen=True, eq=False)
class Sighting:
    """A bifurcation as seen from one curve, with the samples on either side of it."""

    event: Crossing | Hopf
    face: Face
    state: StateName
    around: list[Sample]

    def stable_side(self) -> int:
        """+1 if the state is stable above the point, −1 if below, and 0 if on neither side."""
        ends = sorted(self.around, key=lambda each: each.point[-1])
        return next((side for side, each in zip((-1, 1), ends, strict=False) if each.stability == "stable"), 0)


def name_at(family: Family, point: Floats) -> StateName:
    return family.model.state_name(
        frozenset(name for name, value in family.state(tidied(family, point)).items() if value)
    )


def tidied(family: Family, points: Floats) -> Floats:
    """With exact zeros in place of rounding noise."""
    return np.where(abs(points) < 1e-12 * family.scale, 0.0, points)


def sightings_along(face: Face, state: StateName, stops: Sequence[Stop]) -> list[Sighting]:
    found = []
    for index, stop in enumerate(stops):
        if not isinstance(stop, Sample):
            sides = (stops[max(0, index - 4) : index][::-1], stops[index + 1 : index + 5])
            nearest = [next((each for each in side if isinstance(each, Sample)), None) for side in sides]
            if isinstance(stop, Hopf):
                # The sample on the quiet side is itself almost on the axis.
                nearest = [
                    each._replace(stability="stable") if each and not each.unstable else each for each in nearest
                ]
            found.append(Sighting(stop, face, state, [each for each in nearest if each]))
    return found


def distinct(family: Family, sightings: Sequence[Sighting]) -> list[Sighting]:
    """A crossing is seen from both its curves, and the turning one of a pitchfork also sees a fold."""
    kept: list[Sighting] = []
    for sighting in sorted(sightings, key=_rank):
        if not any(_is_same(family, other.event, sighting.event) for other in kept):
            kept.append(sighting)
    return kept


def _is_same(family: Family, first: Crossing | Hopf, second: Crossing | Hopf) -> bool:
    omegas = [each.omega if isinstance(each, Hopf) else 0.0 for each in (first, second)]
    if not math.isclose(*omegas, rel_tol=1e-7):
        return False
    if omegas[0]:
        return family.distance(first.point, second.point) < _SAME_HOPF
    # Curves that turn at a crossing pin its parameter far better than its state.
    level = abs(first.point[-1] - second.point[-1]) < 0.1 * _SAME_CROSSING * family.units(first.point)[-1]
    turning = isinstance(first, Crossing) and first.kind == "transcritical" and level
    reach = PITCHFORK_REACH if turning or _is_pitchfork(first) else _SAME_CROSSING
    return family.distance(first.point, second.point) < reach


def _is_pitchfork(event: Crossing | Hopf) -> bool:
    return isinstance(event, Crossing) and event.kind == "transcritical" and event.side != 0


def _rank(sighting: Sighting) -> tuple[bool, bool, bool]:
    """Of several views of one point the most telling sorts first: a pitchfork, no fold, a stable state's."""
    event = sighting.event
    return not _is_pitchfork(event), isinstance(event, Crossing) and event.kind == "fold", not sighting.stable_side()


def form_at(family: Family, hopf: Hopf) -> NormalForm:
    state = tidied(family, hopf.point)[:-1]
    value = hopf.point[-1]
    beside = min(value + 1e-8 * family.units(hopf.point)[-1], family.high)
    form, check = (normal_form(family.model, family.params_at(each), state, hopf.omega) for each in (value, beside))
    if hopf.multiple:
        return NormalForm(form.mode, math.nan, "degenerate")
    # The nonlinear terms may vanish with the parameter, as van der Pol's do, and leave only rounding.
    return NormalForm(form.mode, 0.0, "degenerate") if abs(check.lyapunov) > 2 * abs(form.lyapunov) else form


def describe(family: Family, sighting: Sighting) -> Point:
    event = sighting.event
    point = tidied(family, sighting.event.point)
    model = family.model
    # Only a state that lasts is called after its outcome.
    values = family.params_at(point[-1]) | family.state(point) if sighting.stable_side() else None
    label = model.state_name(sighting.state.present, values).label
    slots: dict[str, Any] = {"symbol": family.symbol, "value": point[-1] + 0.0, "state": label}
    common: dict[str, Any] = {
        "at": float(point[-1]) + 0.0,
        "name": sighting.state.name,
        "label": label,
        "state": family.shown(point[:-1] + 0.0),
        "changes_stability": bool(sighting.stable_side()),
    }
    if isinstance(event, Crossing):
        sentences = _fold(sighting, event) if event.kind == "fold" else _crossing(family, sighting, event, slots)
        text = paragraph_of(sentences).format(**slots)
        return Point(kind=event.kind, pitchfork=_is_pitchfork(event), explanation=text, **common)
    form = form_at(family, event)
    period = 2 * math.pi / event.omega
    held = zip(model.variables.values(), event.point, form.mode, strict=False)
    negative = [each.label for each, value, part in held if each.nonnegative and value == 0 and abs(part) > 1e-8]
    slots |= {"period": period, "unit": time_unit(model), "negative": negative[0] if negative else ""}
    return Point(
        kind="hopf",
        explanation=paragraph_of(_hopf(sighting, event, "negative" if negative else form.criticality)).format(**slots),
        omega=event.omega,
        period=period,
        direction=1 if event.speed > 0 else -1,
        lyapunov=form.lyapunov if math.isfinite(form.lyapunov) else None,
        criticality=form.criticality,
        **common,
    )


def both_are_gone(side: int) -> str:
    """`side` is where they exist."""
    return tr("Below that both are gone.") if side > 0 else tr("Above that both are gone.")


def _fold(sighting: Sighting, fold: Crossing) -> list[str]:
    if sighting.stable_side():
        return [tr("At {symbol} = {value:.5g} the state “{state}” meets an unstable one."), both_are_gone(fold.side)]
    meeting = tr("At {symbol} = {value:.5g} two unstable forms of the state “{state}” meet.")
    return [meeting, both_are_gone(fold.side), tr("No lasting state changes here.")]


def after_a_fold(family: Family, sighting: Sighting) -> str:
    """Whether the loss of a stable state can be undone. Just before the fold, a run starts beyond the unstable state.

    It takes the way that the system takes past the fold, and either comes round to the stable state again or does not.
    """
    face = sighting.face
    fold = sighting.event.point
    near = next(each.point for each in sighting.around if each.stability == "stable")
    # The samples beside a fold are too near it for a run to get anywhere.
    for _ in range(60):
        further = face.correct(near + 0.5 * (near - fold), near - fold)
        if (
            abs((near - fold) / family.units(fold))[:-1].max() > _BEFORE_A_FOLD
            or further is None
            or not family.contains(further)
        ):
            break
        near = further
    (low, high) = family.bounds(near[-1])
    value = float(near[-1])
    beyond = np.clip(fold + 3 * (fold - near), low, high)[:-1]
    start = family.pushed(value, beyond, 0.1 * (beyond == 0))
    try:
        model = source_of(family.model)
        params = family.params_at(value)
        model = with_constant_past(model) if has_total_in_transit(family.model) else model
        state = dict(zip(model.variables, start.tolist(), strict=True))
        end = Landscape(model, {name: params[name] for name in model.parameters}, start=state).destination()
    except InputError:
        end = None
    if (
        end
        and end.steady
        and family.distance(near, np.append(np.where(np.isnan(end.point), near[:-1], end.point), value))
        < 0.5 * family.distance(near, fold)
    ):
        return tr("The system then leaves, but its way leads round to the same place: going back restores the state.")
    if end and (end.steady or end.kind == "swings"):
        return tr("The system then jumps to some other state, and going back a little does not undo the jump.")
    return tr("The system then leaves. Whether going back would restore the state could not be told.")


def _crossing(family: Family, sighting: Sighting, crossing: Crossing, slots: dict[str, Any]) -> list[str]:
    judge = Judge(family)
    stable = sighting.stable_side()
    real = [judge.sample(each) for each in crossing.others if family.contains(each)]
    other = name_at(family, real[0].point) if real else sighting.state
    slots["other"], named = other.label, other != sighting.state
    if not crossing.side and named:
        meeting = tr("At {symbol} = {value:.5g} the state “{other}” meets the state “{state}”.")
    elif not crossing.side:
        meeting = tr("At {symbol} = {value:.5g} another state meets the state “{state}”.")
    elif len(real) == 2 and crossing.side > 0:
        meeting = tr("Above {symbol} = {value:.5g} two new states split off from the state “{state}”.")
    elif len(real) == 2:
        meeting = tr("Below {symbol} = {value:.5g} two new states split off from the state “{state}”.")
    elif crossing.side > 0:
        meeting = tr("Above {symbol} = {value:.5g} a new state splits off from the state “{state}”.")
    else:
        meeting = tr("Below {symbol} = {value:.5g} a new state splits off from the state “{state}”.")
    if not stable and all(each.stability == "unstable" for each in sighting.around):
        return [meeting, tr("The latter is unstable on both sides."), tr("No lasting state changes here.")]
    if not stable:
        return [meeting, tr("Whether the latter is stable beside this value could not be told.")]
    if stable < 0:
        sides = tr("The latter is stable below this value and unstable above it.")
    else:
        sides = tr("The latter is stable above this value and unstable below it.")
    if any(each.stability == "stable" for each in real):
        return [meeting, sides, tr("One takes over from the other smoothly, and going back undoes the change.")]
    if real and all(each.stability == "unstable" for each in real):
        return [meeting, sides, tr("No stable state nearby takes over, so the system moves far away: a tipping point.")]
    return [meeting, sides, tr("Whether a state nearby takes over could not be told.")]


def _hopf(sighting: Sighting, hopf: Hopf, outcome: str) -> list[str]:
    """`outcome` is its criticality, or "negative" if its swings go below zero."""
    if not sighting.stable_side():
        if hopf.speed > 0:
            gains = tr(
                "Above {symbol} = {value:.5g} the state “{state}” gains a growing swing with a period of "
                "{period:.4g} {unit}."
            )
        else:
            gains = tr(
                "Below {symbol} = {value:.5g} the state “{state}” gains a growing swing with a period of "
                "{period:.4g} {unit}."
            )
        return [gains, tr("It is unstable on both sides, so no lasting state changes here.")]
    if hopf.speed > 0:
        onset = tr(
            "Above {symbol} = {value:.5g} the state “{state}” is unstable: swings with a period of {period:.4g} "
            "{unit} grow instead of fading."
        )
    else:
        onset = tr(
            "Below {symbol} = {value:.5g} the state “{state}” is unstable: swings with a period of {period:.4g} "
            "{unit} grow instead of fading."
        )
    endings = {
        "negative": tr(
            "They would take {negative} below zero, so they belong to the bare equations: a run that holds it at zero "
            "may still end in this state."
        ),
        "supercritical": tr("They level off in a small, stable cycle that widens further on (a soft onset)."),
        "subcritical": tr(
            "No small cycle catches them, so they become large at once (a hard onset). Just before this point, a "
            "modest push can already set them off."
        ),
        "degenerate": tr("The usual test cannot tell whether they stay small."),
    }
    return [onset, endings[outcome]]
