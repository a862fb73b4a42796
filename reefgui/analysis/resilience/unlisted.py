"""A check on the search for equilibria by other means: a run that comes to rest must do so at one of them."""

import math
from collections.abc import Sequence

from reefgui.analysis.attractors.landscape import Landscape
from reefgui.analysis.steady.equilibria import Equilibrium
from reefgui.analysis.steady.reduction import reduced
from reefgui.analysis.steady.search_range import pilot
from reefgui.base.arrays import Floats
from reefgui.base.translation import number, tr
from reefgui.models.model import Model, Values

# As a share of each variable's size in the run.
_NEAR = 0.01


def unlisted_end_warnings(
    model: Model, params: Values, start: Values | None, found: Sequence[Equilibrium]
) -> list[str]:
    """A sentence if the run from the start comes to rest at a state that is not among those `found`."""
    if model.events or not all(each.isolated for each in found):
        return []
    sizes, reached = pilot(reduced(model, params, start), start)

    def is_listed(state: Floats) -> bool:
        # A variable that only accumulates is NaN, and so is never far.
        return any(not (abs(each.point - state) > _NEAR * sizes).any() for each in found)

    # A short run mostly settles the matter, and costs far less than the judge's.
    if is_listed(reached):
        return []
    end = Landscape(model, model.resolve_params(params), start=start).destination()
    if not end.kind.at_rest or is_listed(end.point):
        return []
    values = zip(model.variables, end.point.tolist(), strict=True)
    state = ", ".join(f"{name} = {number(value, '.6g')}" for name, value in values if not math.isnan(value))
    warning = tr("The run from the start comes to rest at {state}, which is not among the equilibria that were found.")
    return [warning.format(state=state)]
