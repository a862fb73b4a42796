"""How far a start is from tipping, in one sentence."""

from collections.abc import Iterator, Sequence

from reefgui.analysis.attractors.destination import Ending
from reefgui.analysis.attractors.landscape import Landscape
from reefgui.analysis.resilience.tipping import Tipping, stream_tipping, variable_at_risk
from reefgui.base.streams import last_of
from reefgui.base.translation import tr
from reefgui.models.model import Model, Values
from reefgui.reports.amounts import amounts_apart, per_cent


def stream_margin_sentence(landscape: Landscape, start: Values, axes: Sequence[str]) -> Iterator[str | None]:
    """None while it works; then the smallest loss that tips the start, or failing that the smallest gain."""
    name = variable_at_risk(landscape, tuple(axes))
    origin = landscape.model.resolve_start(landscape.params, start)[name]
    low, high = landscape.shown_range(name)
    least = 0.0 if origin > 0 else min(0.0, low)
    loss = yield from last_of(stream_tipping(landscape, start, name, least))
    gain = None
    if not loss.after:
        gain = yield from last_of(stream_tipping(landscape, start, name, max(high, origin)))
    yield margin_sentence(landscape.model, loss, gain)


def margin_sentence(model: Model, loss: Tipping, gain: Tipping | None = None) -> str:
    """`gain` is given where no loss tips the start."""
    if loss.before.kind is Ending.UNDECIDED:
        return tr("How far this start is from tipping could not be told.")
    found = gain or loss
    variable = model.variables[loss.variable]
    words = {"name": variable.label}
    if found.after and found.value is not None:
        words["state"] = found.after.label
        words["old"], words["new"] = amounts_apart(variable, found.origin, found.value)
        words["share"] = per_cent(found.share or 0.0)
        sentences = [_gain(gain) if gain else _loss(loss)]
        if gain and loss.origin != 0 and not loss.unsure:
            sentences.append(tr("A fall would not."))
    else:
        sentences = [_no_loss(loss)]
    if loss.unsure:
        sentences.append(tr("Some runs on the way were undecided."))
    return " ".join(sentences).format(**words)


def _gain(gain: Tipping) -> str:
    if gain.at_once and gain.origin == 0:
        return tr("A mere trace of “{name}” would tip this start to “{state}”.")
    if gain.at_once:
        return tr("The slightest rise of “{name}” would tip this start to “{state}”.")
    return tr("A rise of “{name}” ({new} instead of {old}) would tip this start to “{state}”.")


def _loss(loss: Tipping) -> str:
    if loss.value == 0:
        return tr("Only losing all of “{name}” tips this start, to “{state}”.")
    if loss.at_once:
        return tr("The slightest fall of “{name}” would tip this start to “{state}”.")
    if loss.share is not None and 0 < loss.share < 1:
        return tr("Losing {share} of “{name}” (from {old} to {new}) tips this start to “{state}”.")
    return tr("A fall of “{name}” from {old} to {new} tips this start to “{state}”.")


def _no_loss(loss: Tipping) -> str:
    if loss.unsure:
        return tr("No loss of “{name}” was found that tips this start.")
    if loss.before.kind in (Ending.RESTS, Ending.SWINGS):
        return tr("No loss of “{name}” changes the kind of end that this start reaches.")
    return tr("No loss of “{name}” tips this start.")
