"""The equilibria in plain words."""

import math

from reefgui.analysis.steady.equilibria import Equilibrium, search_warnings
from reefgui.base.translation import tr
from reefgui.base.valued import Valued
from reefgui.models.model import Model
from reefgui.project.snapshot import Snapshot
from reefgui.reports.amounts import amount, duration, state_heading
from reefgui.ui.text import tooltip
from reefgui.ui.widgets.table import TextTable

_MOST_ROWS = 200


def behaviour(model: Model, equilibrium: Equilibrium) -> str:
    """What happens after a small disturbance."""
    if not equilibrium.isolated:
        return tr("One of a whole line of resting states.")
    if equilibrium.stable and not len(equilibrium.roots):
        return tr("Returns in a finite time.")
    if equilibrium.stability == "undetermined" or not len(equilibrium.roots):
        return tr("The equations have no slope here, so their roots cannot tell.")
    if equilibrium.stability == "critical":
        return tr("On the edge: the slightest change of a parameter decides.")
    lead = equilibrium.roots[0]
    time = duration(model, math.log(2) / max(abs(lead.real), 1e-300))
    if equilibrium.stable:
        text = (
            tr("Returns in fading swings, which halve in {time}.")
            if lead.imag
            else tr("Returns: a small push halves in {time}.")
        )
    elif lead.imag:
        text = tr("Swings ever wider, doubling in {time}.")
    elif equilibrium.unstable_roots == 1 and all(equilibrium.state.values()):
        text = tr("A tipping point: a small push doubles in {time}.")
    else:
        text = tr("Does not last: a small push doubles in {time}.")
    return text.format(time=time)


class EquilibriaTable(TextTable):
    def __init__(self) -> None:
        super().__init__(tr("Equilibria"), visible_rows=4)

    def show_snapshot(self, snapshot: Snapshot) -> None:
        model = snapshot.setup.model
        marks = {
            "stable": ("●", tr("Stable")),
            "unstable": ("○", tr("Unstable")),
            "critical": ("◇", tr("Critical")),
            "undetermined": ("□", tr("Unknown")),
        }
        words = {stability: Valued(f"{sign} {word}", word) for stability, (sign, word) in marks.items()}
        rows = []
        for each in sorted(snapshot.equilibria or (), key=lambda each: not each.stable)[:_MOST_ROWS]:
            values = {**each.state, **model.output_values(snapshot.final_params, each.state)}
            coded = each.name if each.name[:1].isupper() else each.kind.symbol
            name = state_heading(model, each.label)
            name += f" ({coded})" if coded and coded != each.label and each.kind in model.states else ""
            amounts = [amount(series, float(values[series.name])) for series in model.series.values()]
            rows.append([name, *amounts, words[each.stability], behaviour(model, each)])
        header = [
            tr("Steady state"),
            *(each.label for each in model.series.values()),
            tr("Stability"),
            tr("If disturbed"),
        ]
        if not rows and snapshot.equilibria is not None:
            header = header[:1]
            rows = [[snapshot.no_equilibria_because or tr("None was found.")]]
        self.set_rows(header, rows)
        self.setToolTip(tooltip(" ".join(search_warnings(model, snapshot.equilibria or ()))))
