"""The characteristic roots of the current equilibria in the complex plane."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from reefgui.analysis.steady.equilibria import Equilibrium, classify
from reefgui.base.translation import tr
from reefgui.project.snapshot import Snapshot
from reefgui.reports.amounts import state_heading
from reefgui.ui.models.controls import SettingChoice
from reefgui.ui.models.stability_map import Settings
from reefgui.ui.pages.view import View
from reefgui.ui.plots.marks import Area, Mark, Points, Rule
from reefgui.ui.plots.plot import Plot
from reefgui.ui.session import Session
from reefgui.ui.text import per_time, with_unit
from reefgui.ui.theme import state_colour
from reefgui.ui.widgets.basic import column
from reefgui.ui.widgets.cards import Card

MOST_ROOTS = 60
_SHAPES = ("square", "circle", "triangle", "diamond", "cross")
# The frame holds every unstable root and this many of each state's rightmost.
_LEADING = 3


class Roots(View):
    def __init__(self, session: Session):
        super().__init__(session)
        self.plot = Plot(tr("Characteristic roots"))
        self.which = SettingChoice(self.document, Settings.roots_state, tr("Roots of"))
        self._channel = self.channel(self._draw, self.plot.show_message)
        self._drawn: object = None
        card = Card(self.plot.title, self.plot, self.which, hint=tr("Unstable if a mark is in the grey half"))
        self.setLayout(column(card))

    def refresh(self) -> None:
        self.redraw()

    def redraw(self) -> None:
        snapshot = self.session.snapshot
        if snapshot is None or snapshot.equilibria is None:
            if snapshot is None or self._drawn is None:
                self._channel.cancel()
                self._drawn = None
                self.plot.show_message(tr("Preparing the model…"))
            return
        labels = {each.name: state_heading(snapshot.setup.model, each.label) for each in snapshot.equilibria}
        chosen = self.which.follow([("", tr("All states")), *labels.items()], "")
        if (snapshot.equilibria, chosen) != self._drawn:
            self._drawn = (snapshot.equilibria, chosen)
            self._show(snapshot, [each for each in snapshot.equilibria if chosen in ("", each.name)])

    def _show(self, snapshot: Snapshot, shown: Sequence[Equilibrium]) -> None:
        self._channel.cancel()
        if not any(len(each.roots) for each in shown):
            self.plot.show_message(snapshot.no_equilibria_because or tr("There is no equilibrium with roots to show."))
            return
        self._draw(shown)
        if any(each.unstable_roots > len(each.roots) for each in shown):
            self._channel.request(partial(_with_all_unstable, shown))

    def _draw(self, shown: Sequence[Equilibrium]) -> None:
        model = self.session.setup.model
        leading = np.concatenate([each.roots[: max(_LEADING, each.unstable_roots)] for each in shown])
        rightmost = max(abs(each.roots[0]) for each in shown if len(each.roots))
        wide = _round_up(max(min(abs(leading.real).max(), 2 * rightmost), leading.real.max()))
        tall = _round_up(max(abs(leading.imag[abs(leading.real) <= wide]).max(initial=0.0), wide / 2))
        across, up = (with_unit(title, per_time(model)) for title in (tr("Growth, Re λ"), tr("Swing, Im λ")))
        self.plot.set_axes(across, (-wide, wide), up, (-tall, tall), 0.05)
        far = 1e3 * max(wide, tall)
        marks: list[Mark] = [
            Area(
                [0, far, far, 0],
                [-far, -far, far, far],
                colour="shade",
                label=tr("Unstable if a mark is here"),
                keyed=False,
            ),
            Rule(y=0.0, style="solid", colour="faint"),
            Rule(x=0.0, style="solid", colour="muted"),
        ]
        order = list(dict.fromkeys([*(state.name for state in model.states), *(each.name for each in shown)]))
        for (name, stable), group in itertools.groupby(sorted(shown, key=_look), _look):
            members = list(group)
            roots = np.concatenate([each.roots for each in members])
            state = members[0].kind
            text = state_heading(model, state.label) + (f" ({state.symbol})" if state.symbol else "")
            text = tr("{state}: stable").format(state=text) if stable else text
            shape = _SHAPES[order.index(name) % len(_SHAPES)]
            marks.append(Points(roots.real, roots.imag, shape, 10, stable, colour=state_colour(state), label=text))
        self.plot.set_marks(marks)


def _look(equilibrium: Equilibrium) -> tuple[str, bool]:
    return equilibrium.name, equilibrium.stable


def _round_up(value: float) -> float:
    """To a round number, so that the axes keep still under a slider."""
    power = 10 ** np.floor(np.log10(value or 1.0))
    return float(next(step * power for step in (1, 1.5, 2, 3, 5, 7, 10) if step * power >= value))


def _with_all_unstable(shown: Sequence[Equilibrium]) -> Iterator[list[Equilibrium] | None]:
    fuller = []
    for each in shown:
        wanted = min(MOST_ROOTS, each.unstable_roots + 2)
        enough = wanted <= len(each.roots)
        fuller.append(each if enough else replace(each, roots=classify(*each.system, each.point, wanted=wanted).roots))
        yield None
    yield fuller
