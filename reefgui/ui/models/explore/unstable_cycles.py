"""The switch for unstable cycles, which no run finds, and their dashed loops on the phase plane."""

from collections.abc import Sequence
from functools import partial

import numpy as np
from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox

from reefgui.analysis.continuation.cycles_at import SolvedCycle, stream_unstable_cycles
from reefgui.base.translation import tr
from reefgui.ui.models import bifurcations
from reefgui.ui.models.explore import Settings
from reefgui.ui.models.explore.basin_jobs import final_params
from reefgui.ui.models.totals import start_that_matters
from reefgui.ui.pages.view import View
from reefgui.ui.plots.marks import Line, Mark, Points
from reefgui.ui.session import Session
from reefgui.ui.text import tooltip
from reefgui.ui.widgets.basic import label, row

_COLOUR = "grazed"


class UnstableCycles(View):
    """They are read off whole diagrams, which take seconds, so they are sought only on request."""

    changed = Signal(object)

    def __init__(self, session: Session):
        super().__init__(session)
        self.switch = QCheckBox(tr("Unstable cycles"))
        self.status = label(tone="muted")
        self.switch.setToolTip(
            tooltip(tr("Runs move away from such a cycle, so it can part those that recover from those that do not"))
        )
        self._cycles: list[SolvedCycle] = []
        self._axes: Sequence[str] = ()
        self._subject: object = None
        self._channel = self.channel(self._receive, self._refuse)
        self._channel.busy_changed.connect(self._describe)
        self._refusal = ""
        self.setLayout(row(self.switch, self.status))
        self.switch.clicked.connect(lambda on: Settings.unstable_cycles.write(self.document, on))

    def follow(self, axes: Sequence[str]) -> None:
        setup = self.session.setup
        self._axes = axes
        model = setup.model
        possible = bool(model.parameters and (len(model.variables) > 1 or model.delays))
        self.switch.setChecked(Settings.unstable_cycles.read(self.document.view, False))
        self.switch.setVisible(possible)
        subject = None
        if possible and self.switch.isChecked():
            names = list(model.parameters)
            varied = bifurcations.Settings.vary.name.read(self.document.view, (*model.map_axes, *names)[0], names)
            chosen = [model.parameters[name] for name in dict.fromkeys([varied, *model.map_axes])]
            ranges = [(each.name, each.min, each.max) for each in chosen]
            subject = (model, final_params(setup), start_that_matters(setup), ranges)
        if subject != self._subject:
            self._subject = subject
            self._cycles = []
            self._refusal = ""
        self._channel.request(partial(stream_unstable_cycles, *subject) if subject else tuple, key=subject or ())
        self._receive(self._cycles)

    def _receive(self, cycles: list[SolvedCycle]) -> None:
        self._cycles = cycles
        self._describe()
        self.changed.emit([mark for cycle in cycles for mark in self._loop(cycle)])

    def _refuse(self, reason: str) -> None:
        self._refusal = reason
        self._describe()

    def _describe(self) -> None:
        if self._subject is None or self._cycles:
            self.status.clear()
        else:
            self.status.setText(tr("Searching…") if self._channel.busy and not self._refusal else tr("None found"))
        self.status.setToolTip(tooltip(self._refusal))

    def _loop(self, cycle: SolvedCycle) -> list[Mark]:
        names = self.session.setup.model.variable_names
        text = tr("Unstable cycle")
        x, *others = (cycle.states[:, names.index(name)] for name in self._axes)
        y = others[0] if others else np.gradient(x, cycle.times)
        if np.ptp(x) and np.ptp(y):
            return [Line(x, y, "dash", 2.4, colour=_COLOUR, label=text)]
        # Seen edge on, the dashes of the way back would fill the gaps of the way out.
        x, y = (np.array([each.min(), each.max()]) for each in (x, y))
        return [Line(x, y, "dash", 3.5, colour=_COLOUR, label=text), Points(x, y, "square", 7, colour=_COLOUR)]
