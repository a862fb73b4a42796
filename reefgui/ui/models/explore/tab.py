"""Explore: the phase plane beside the time series, above the table of equilibria."""

import numpy as np
from PySide6.QtCore import QEvent
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QWidget

from reefgui.base.translation import tr
from reefgui.models.model import Model
from reefgui.project.snapshot import Snapshot
from reefgui.reports.verdict import caveats, verdict
from reefgui.ui.guard import called_by_qt
from reefgui.ui.models.controls import SettingChoice
from reefgui.ui.models.explore import Settings
from reefgui.ui.models.explore.basin_bar import BasinBar
from reefgui.ui.models.explore.equilibria_table import EquilibriaTable
from reefgui.ui.models.explore.phase_plane import PhasePlane
from reefgui.ui.models.explore.playback import Playback
from reefgui.ui.models.explore.run_bar import RunBar
from reefgui.ui.models.explore.time_series import TimeSeries, main_series
from reefgui.ui.models.explore.unstable_cycles import UnstableCycles
from reefgui.ui.pages.page import Page
from reefgui.ui.session import Session
from reefgui.ui.widgets.basic import STRETCH, Choice, label, row
from reefgui.ui.widgets.cards import Card

_LINES_FOR_A_FULL_TABLE = 42


class Tab(Page):
    def __init__(self, session: Session):
        super().__init__(session)
        self.phase_plane, self.time_series = PhasePlane(), TimeSeries()
        self.run_bar, self.playback, self.table = RunBar(session), Playback(), EquilibriaTable()
        self.across, self.up = Choice(tr("Horizontal axis"), 9), Choice(tr("Vertical axis"), 9)
        self.shown = SettingChoice(self.document, Settings.output, tr("Series shown"), 11)
        self._axis_row = QWidget()
        self._axis_row.setLayout(row(self.up, label(tr("against")), self.across, STRETCH))
        self.basins, self.unstable_cycles = BasinBar(session), UnstableCycles(session)
        # What the plots hold, which lags behind the session while the tab is hidden.
        self._snapshot: Snapshot | None = None
        self._drawn: object = None
        self._model: Model | None = None
        plots = row(
            Card(self.phase_plane.title, self.phase_plane, self._axis_row),
            Card(self.time_series.title, self.time_series, row(self.playback, self.shown)),
        )
        # The phase plane has the longer legend.
        plots.setStretch(0, 4)
        plots.setStretch(1, 3)
        switches = row(self.basins, self.unstable_cycles)
        switches.setStretch(0, 1)
        self.lay_out(self.run_bar, plots, switches, self.table, main=plots)
        self.across.chosen.connect(lambda name: self._choose_axis(0, name))
        self.up.chosen.connect(lambda name: self._choose_axis(1, name))
        self.basins.shaded.connect(self.phase_plane.shade)
        self.unstable_cycles.changed.connect(self.phase_plane.show_loops)
        self.playback.moved.connect(self._unfold)
        self.phase_plane.picked.connect(self._pick_start)
        self.phase_plane.nudged.connect(self._nudge_start)
        self.phase_plane.hovered.connect(self._hover_plane)
        self.time_series.hovered.connect(self._hover_series)

    @called_by_qt
    def resizeEvent(self, event: QResizeEvent) -> None:
        self._share_height()

    @called_by_qt
    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.FontChange:
            self._share_height()

    def _share_height(self) -> None:
        """In large type or on a small screen, the plots need the room more than the table does."""
        roomy = self.window().height() > _LINES_FOR_A_FULL_TABLE * self.fontMetrics().height()
        self.table.set_visible_rows(4 if roomy else 2)

    def axes(self) -> list[str]:
        names = self.session.setup.model.variable_names
        across = Settings.x.read(self.document.view, names[0], names)
        others = [name for name in names if name != across]
        return [across, Settings.y.read(self.document.view, others[0], others)] if others else [across]

    def _extra_outputs(self) -> list[str]:
        model = self.session.setup.model
        return [name for name in model.outputs if name not in main_series(model)]

    def _output(self) -> str:
        return Settings.output.read(self.document.view, "", self._extra_outputs())

    def refresh(self) -> None:
        model, axes = self.session.setup.model, self.axes()
        if model is not self._model:
            self._model = model
            self.playback.finish()
        self.run_bar.refresh()
        options = [(name, each.label) for name, each in model.variables.items()]
        self.across.offer(options, axes[0])
        self.up.offer(options, axes[-1])
        self._axis_row.setVisible(len(options) > 2)
        outputs = [(name, model.outputs[name].label) for name in self._extra_outputs()]
        self.shown.follow([("", tr("All variables")), *outputs], "")
        self.shown.setVisible(bool(outputs))
        self.basins.follow(axes)
        self.unstable_cycles.follow(axes)
        self.redraw()

    def redraw(self) -> None:
        snapshot, axes, output = self.session.snapshot, self.axes(), self._output()
        if (snapshot, axes, output) == self._drawn:
            return
        self._snapshot, self._drawn = snapshot, (snapshot, axes, output)
        if snapshot:
            self.headline.say(verdict(snapshot), warnings=caveats(snapshot))
        if snapshot is None:
            for plot in (self.phase_plane, self.time_series):
                plot.show_message(tr("Preparing the model…"))
            self.table.set_rows([], [])
            return
        self.phase_plane.prepare(snapshot, axes)
        self.time_series.prepare(snapshot, [output] if output else main_series(snapshot.setup.model))
        self.table.show_snapshot(snapshot)
        self._unfold()

    def _shown_samples(self) -> int:
        snapshot = self._snapshot
        return (
            int(np.searchsorted(snapshot.run.t, self.playback.share * snapshot.setup.until, "right")) if snapshot else 0
        )

    def _unfold(self) -> None:
        if self._snapshot:
            self.phase_plane.unfold(self._shown_samples())
            self.time_series.unfold(self._shown_samples())
            self._show_cursor(None)

    def _show_cursor(self, index: int | None) -> None:
        """At a sample, or else where playback has got to."""
        count = self._shown_samples()
        if not count:
            index = None
        elif index is None or index >= count:
            index = count - 1 if self.playback.share < 1 else None
        self.phase_plane.show_cursor(index)
        self.time_series.show_cursor(index)

    def _hover_plane(self, point: tuple[float, float] | None) -> None:
        self._show_cursor(self.phase_plane.sample_near(*point) if point else None)

    def _hover_series(self, point: tuple[float, float] | None) -> None:
        snapshot = self._snapshot
        self._show_cursor(int(np.searchsorted(snapshot.run.t, point[0])) if point and snapshot else None)

    def _choose_axis(self, index: int, name: str) -> None:
        axes = self.axes()
        if name in axes:
            axes.reverse()
        axes[index] = name
        self.document.set_view({Settings.x.key: axes[0], Settings.y.key: axes[1]})

    def _pick_start(self, x: float, y: float, gesture: object = None) -> None:
        start = {name: float(f"{value:.3g}") for name, value in zip(self.axes(), (x, y), strict=False)}
        if self.session.snapshot and not set(start).isdisjoint(self.session.setup.model.free_variables):
            self.session.change_setup(lambda setup: setup.with_start_near(start), gesture)

    def _nudge_start(self, dx: float, dy: float) -> None:
        start, axes = self.session.setup.start, self.axes()
        self._pick_start(start[axes[0]] + dx, start[axes[-1]] + dy)
