"""What a button of the live run does, in numbers."""

from reefgui.base.translation import labelled, tr
from reefgui.models.model import Model
from reefgui.models.steering import Action
from reefgui.models.timed_events import Shock
from reefgui.reports.amounts import rounded


def effect_in_brief(model: Model, action: Action) -> str:
    """Such as "−60 %". Empty unless all the action's shocks are of one size."""
    sizes = {_size(model, shock) for shock in action.shocks}
    return sizes.pop() if len(sizes) == 1 else ""


def effect_in_full(model: Model, action: Action) -> str:
    return "; ".join(labelled(model.variables[shock.variable].label, _size(model, shock)) for shock in action.shocks)


def _size(model: Model, shock: Shock) -> str:
    parts = []
    if shock.scale != 1:
        parts.append(f"{_signed(100 * (shock.scale - 1))} %")
    if shock.add and model.variables[shock.variable].cover:
        parts.append(tr("{change} points").format(change=_signed(100 * shock.add)))
    elif shock.add:
        parts.append(_signed(shock.add))
    return ", ".join(parts)


def _signed(value: float) -> str:
    return f"+{rounded(value)}" if value > 0 else rounded(value)
