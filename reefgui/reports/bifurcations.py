"""A bifurcation diagram and a hysteresis ramp in words."""

from itertools import groupby, pairwise

import numpy as np

from reefgui.analysis.continuation.results import CyclePoint, Diagram, Point
from reefgui.analysis.resilience.hysteresis import FLOOR, Ramp
from reefgui.base.translation import tr, tr_plural
from reefgui.models.model import Model, Values
from reefgui.reports.amounts import rounded
from reefgui.reports.thresholds import thresholds_on

# As a share of the range: a narrower stretch may be only the error in where a family of cycles ends.
_SLIVER = 2e-3
# As a share of the range: a landmark this close to a bifurcation is that bifurcation.
_SAME_PLACE = 1e-5
Stretch = tuple[float, float]


def thresholds(diagram: Diagram, *, every: bool) -> list[Point | CyclePoint]:
    """In the order of their numbers. Those of cycles come last, so that no number changes as they stream in.

    Unless `every`, only those at which something stable is gained or lost.
    """
    points: list[Point | CyclePoint] = [*diagram.points, *diagram.cycle_points]
    return [point for point in points if every or point.changes_stability]


def kind_name(point: Point | CyclePoint) -> str:
    if isinstance(point, CyclePoint):
        return {
            "fold": tr("Cycles vanish (fold)"),
            "period-doubling": tr("Period doubles"),
            "torus": tr("Second rhythm (torus)"),
            "homoclinic": tr("Period grows without bound"),
            "transcritical": tr("Cycles cross"),
        }[point.kind]
    if point.kind == "hopf":
        return tr("Swings begin (Hopf)")
    if point.kind == "fold":
        return tr("States vanish (fold)")
    return tr("A state splits (pitchfork)") if point.pitchfork else tr("States cross (transcritical)")


def landmark_at(model: Model, params: Values, diagram: Diagram, point: Point | CyclePoint) -> str:
    """The model file's plain words for this threshold, if it has any."""
    reach = _SAME_PLACE * (diagram.high - diagram.low)
    named = thresholds_on(model, diagram.parameter, params)
    return next((label for value, label in named if abs(value - point.at) <= reach), "")


def diagram_headline(model: Model, diagram: Diagram, now: float) -> str:
    """On the stretch with several lasting states that is nearest to `now`, or else on swings or thresholds."""
    name = model.parameters[diagram.parameter].label
    if stretches := _stretches_with_several_states(diagram):
        low, high = _told_apart(_nearest(stretches, now))
        text = tr("With “{name}” from {low} to {high}, more than one state can last.")
        return text.format(name=name, low=low, high=high)
    if diagram.progress < 1:
        return tr("Following the seasonal cycles…") if diagram.seasonal else tr("Following the steady states…")
    # Under seasons swings are no news.
    if not diagram.seasonal and (swings := _stretches_with_swings(diagram)):
        low, high = _told_apart(_nearest(swings, now))
        return tr("With “{name}” from {low} to {high}, swings can last.").format(name=name, low=low, high=high)
    if points := thresholds(diagram, every=False):
        nearest = min(points, key=lambda point: abs(point.at - now))
        text = tr_plural(
            "{count} threshold was found along “{name}”, at {value}.",
            "{count} thresholds were found along “{name}”; the nearest is at {value}.",
            len(points),
        )
        return text.format(count=len(points), name=name, value=rounded(nearest.at))
    if diagram.failure or not (diagram.branches or diagram.cycles):
        return tr("There is no answer at these settings.")
    return tr("No threshold of a stable state was found in this range of “{name}”.").format(name=name)


def _stretches_with_several_states(diagram: Diagram) -> list[Stretch]:
    ends = [diagram.low, diagram.high, *(point.at for point in thresholds(diagram, every=True))]
    ends += [float(each.at[end]) for each in diagram.cycles for end in (0, -1)]
    ends += [float(each.at[end]) for each in diagram.branches for end in (0, -1)]
    parts = pairwise(np.unique(np.clip(ends, diagram.low, diagram.high)).tolist())
    least = _SLIVER * (diagram.high - diagram.low)
    # Two ends that differ only by rounding must not split a stretch.
    wide = [(low, high) for low, high in parts if high - low > _SAME_PLACE * (diagram.high - diagram.low)]
    stretches = []
    for several, group in groupby(wide, lambda part: diagram.lasting_states((part[0] + part[1]) / 2) > 1):
        members = list(group)
        if several and members[-1][1] - members[0][0] > least:
            stretches.append((members[0][0], members[-1][1]))
    return stretches


def _stretches_with_swings(diagram: Diagram) -> list[Stretch]:
    """One family may take over from another, as at a doubling."""
    stretches: list[Stretch] = []
    for low, high in sorted((float(each.at[0]), float(each.at[-1])) for each in diagram.cycles if len(each.at) > 1):
        if stretches and low - stretches[-1][1] < _SLIVER * (diagram.high - diagram.low):
            stretches[-1] = (stretches[-1][0], max(high, stretches[-1][1]))
        else:
            stretches.append((low, high))
    return stretches


def _nearest(stretches: list[Stretch], value: float) -> Stretch:
    return min(stretches, key=lambda stretch: max(stretch[0] - value, value - stretch[1]))


def _told_apart(stretch: Stretch) -> tuple[str, str]:
    digits = next((count for count in range(3, 12) if rounded(stretch[0], count) != rounded(stretch[1], count)), 12)
    return rounded(stretch[0], digits), rounded(stretch[1], digits)


def ramp_sentences(model: Model, ramp: Ramp, diagram: Diagram | None) -> list[str]:
    """The headline, and then its notes. Only a finished `diagram` can tell hysteresis from lag."""
    if ramp.failure:
        return [tr("The ramp could not be run to its end."), ramp.failure]
    if ramp.apart is None:
        return [tr("The way back follows the way out: this ramp shows no hysteresis.")]
    where = tr("For {symbol} from {low} to {high}, the way back differs from the way out.").format(
        symbol=model.parameters[ramp.parameter].symbol, low=rounded(ramp.apart[0], 2), high=rounded(ramp.apart[1], 2)
    )
    notes = [] if ramp.returns else [tr("The run does not end as it began.")]
    if diagram is None or diagram.progress < 1 or diagram.failure:
        return [where, *notes]
    lasting = [diagram.lasting_states(value) for value in np.linspace(*ramp.apart, 50)]
    if max(lasting) > 1:
        reason = tr("More than one state can last there: hysteresis. Lag widens the loop.")
        return [tr("The way back is not the way out: this is hysteresis."), where, reason, *notes]
    if min(lasting) == 0:
        # The run follows something that the diagram does not show.
        return [where, *diagram.notes, *notes]
    reason = tr("The diagram has no second lasting state there, so this is lag, not hysteresis.")
    return [tr("The way back differs only because the run lags behind."), where, reason, *notes]


def trickle_note(model: Model, ramp: Ramp, *, trickle: bool) -> str:
    if not ramp.vanished:
        return ""
    if trickle:
        text = tr(
            "Almost died out on the way: {names}. In the model nothing returns from zero, so this ramp adds a "
            "trickle while less than {share} % of the range is left. The trickle is not part of the model."
        )
    else:
        text = tr(
            "Almost or wholly died out on the way: {names}. In the model nothing returns from zero, and a trace "
            "takes very long, so the path can stay on an unstable state. A real reef gets newcomers."
        )
    names = ", ".join(model.variables[name].label for name in ramp.vanished)
    return text.format(names=names, share=rounded(100 * FLOOR))
