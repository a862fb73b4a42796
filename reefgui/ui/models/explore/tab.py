"""Explore: where the reef goes, what it looks like, and its covers over time. Play makes it a run to steer."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from time import monotonic

import numpy as np
from PySide6.QtGui import QHideEvent
from PySide6.QtWidgets import QGridLayout, QWidget

from reefgui.analysis.simulation import MAX_SEED
from reefgui.base.translation import tr
from reefgui.models.model import Model
from reefgui.project.live_frames import slice_through
from reefgui.project.snapshot import Snapshot
from reefgui.reports.live_verdict import live_headline, live_note, live_warnings
from reefgui.reports.moments import moment
from reefgui.reports.verdict import from_here, possible, remarks_on, warnings_on
from reefgui.solvers.run import Run
from reefgui.ui.guard import called_by_qt
from reefgui.ui.models.controls import SettingChoice
from reefgui.ui.models.explore import Settings
from reefgui.ui.models.explore.basin_marks import BasinShading
from reefgui.ui.models.explore.basin_watch import BasinWatch
from reefgui.ui.models.explore.equilibria_table import EquilibriaTable
from reefgui.ui.models.explore.phase_plane import PhasePlane, usual_axes
from reefgui.ui.models.explore.picture_card import PictureCard
from reefgui.ui.models.explore.portrayal import scales_of, values_at
from reefgui.ui.models.explore.run_bar import RunBar
from reefgui.ui.models.explore.time_series import TimeSeries, main_series
from reefgui.ui.models.explore.transport import Transport
from reefgui.ui.models.explore.unstable_cycles import UnstableCycles
from reefgui.ui.pages.page import Page
from reefgui.ui.session import Session
from reefgui.ui.theme import GAP
from reefgui.ui.widgets.basic import STRETCH, Choice, icon_button, in_short_window, label, row
from reefgui.ui.widgets.cards import Card

# While playing. These two cost the most, and change slowly.
_SECONDS_BETWEEN_PICTURES = 0.06
_SECONDS_BETWEEN_BASINS = 0.12


class Tab(Page):
    def __init__(self, session: Session):
        super().__init__(session)
        self.live = session.live
        self.phase_plane = PhasePlane()
        self.time_series = TimeSeries()
        self.picture = PictureCard()
        self.table = EquilibriaTable()
        self.transport = Transport(session)
        self.basins = BasinWatch(self)
        self.unstable_cycles = UnstableCycles(session)
        self.run_bar = RunBar(session, self.unstable_cycles)
        # What the plots hold, which lags behind the session while the tab is hidden.
        self._snapshot: Snapshot | None = None
        self._drawn: object = None
        self._controls: object = None
        self._pictured_at = 0.0
        self._shaded_at = 0.0
        self._arranged: bool | None = None
        self._last_pick: object = None
        self._plane_card = self._build_plane_card()
        self._series_card = self._build_series_card()
        self._table_card = Card("", self.table)
        self._cards = QGridLayout()
        self._cards.setSpacing(GAP - 2)
        self._cards.setRowStretch(0, 43)
        self._cards.setRowStretch(1, 57)
        self._cards.setColumnStretch(0, 43)
        self._cards.setColumnStretch(1, 57)
        self.lay_out(self.run_bar, self._cards, self.transport, main=self._cards)
        self.basins.shaded.connect(self.phase_plane.shade)
        self.basins.described.connect(self._describe)
        self.unstable_cycles.changed.connect(self.phase_plane.show_loops)
        self.phase_plane.picked.connect(self._pick)
        self.phase_plane.nudged.connect(self._nudge)
        self.phase_plane.hovered.connect(self._hover_plane)
        self.time_series.hovered.connect(self._hover_series)
        self.live.advanced.connect(self._redraw_if_shown)
        self.live.changed.connect(self._catch_up)

    def _build_plane_card(self) -> Card:
        self.across = Choice(tr("Horizontal axis"), 2)
        self.up = Choice(tr("Vertical axis"), 2)
        self.across.chosen.connect(lambda name: self._choose_axis(0, name))
        self.up.chosen.connect(lambda name: self._choose_axis(1, name))
        self._axis_row = QWidget()
        self._axis_row.setLayout(row(self.up, label(tr("against"), tone="muted"), self.across, STRETCH))
        return Card(tr("Where the reef goes"), self.phase_plane, self._axis_row)

    def _build_series_card(self) -> Card:
        self.shown = SettingChoice(self.document, Settings.output, tr("Series shown"), 8)
        self.reroll = icon_button(tr("Draw another random path, with the next seed"), "dices", self._reroll)
        self.pin = icon_button(tr("Pin this run on the plots, to compare"), "pin", self.document.pin)
        self.unpin = icon_button(tr("Clear pins"), "pin-off", self.document.clear_pins)
        for each in (self.reroll, self.pin, self.unpin):
            each.setAutoRaise(True)
        return Card(tr("Cover over time"), self.time_series, beside=row(self.shown, self.reroll, self.unpin, self.pin))

    def _arrange(self, with_table: bool) -> None:
        """The table of steady states needs the whole width, and takes the picture's room."""
        if with_table == self._arranged:
            return
        self._arranged = with_table
        # (row, column, rows, columns)
        places = {
            self._plane_card: (0, 0, 2, 1),
            self.picture: (0, 1, 1, 1),
            self._series_card: (0, 1, 2, 1) if with_table else (1, 1, 1, 1),
            self._table_card: (2, 0, 1, 2),
        }
        for card, place in places.items():
            self._cards.removeWidget(card)
            self._cards.addWidget(card, *place)
        self.picture.setVisible(not with_table)
        self._table_card.setVisible(with_table)

    def pages(self) -> Iterator[str]:
        yield ""
        actions = self.session.setup.model.actions
        self.live.step()
        self.live.act(actions[0])
        self.live.step()
        yield "live"
        self.live.stop()

    def other_exports(self) -> Mapping[str, Callable[[], object]]:
        return {tr("Save the run as an &animation…"): self._animate} if self._snapshot else {}

    def _animate(self) -> None:
        from reefgui.ui.models.explore.animation import choose_animation

        if self._snapshot:
            self.live.pause()
            choose_animation(self, self._snapshot, self.time_series.figure())

    def axes(self) -> list[str]:
        names = self.session.setup.model.variable_names
        first, second = usual_axes(self.session.setup.model)
        across = Settings.x.read(self.document.view, first, names)
        others = [name for name in (second, *names) if name != across]
        return [across, Settings.y.read(self.document.view, others[0], others)] if others else [across]

    def _extra_outputs(self) -> list[str]:
        model = self.session.setup.model
        return [name for name in model.outputs if name not in main_series(model) and not model.outputs[name].cover]

    def series(self) -> list[str]:
        """Those in the plot against time."""
        output = Settings.output.read(self.document.view, "", self._extra_outputs())
        return [output] if output else main_series(self.session.setup.model)

    def refresh(self) -> None:
        self.unstable_cycles.follow(self.axes())
        # Under a slider in a live run only the next frame matters.
        controls = (self.live.active, self.document.content, self.document.view, self.session.details)
        if not self.live.active or controls != self._controls:
            self._controls = controls
            self._set_controls()
            self.redraw()

    def _set_controls(self) -> None:
        setup = self.session.setup
        model = setup.model
        axes = self.axes()
        details = self.session.details
        with_table = details and Settings.table.read(self.document.view, not in_short_window(self))
        self._arrange(with_table)
        self.run_bar.setVisible(details)
        if details:
            self.run_bar.refresh(with_table)
        self.transport.follow()
        options = [(name, each.label) for name, each in model.variables.items()]
        self.across.offer(options, axes[0])
        self.up.offer(options, axes[-1])
        self._axis_row.setVisible(len(options) > 2)
        outputs = [(name, model.outputs[name].label) for name in self._extra_outputs()]
        self.shown.follow([("", tr("All variables")), *outputs], "")
        self.shown.setVisible(bool(outputs))
        before_play = not self.live.active
        self.reroll.setVisible(before_play and model.is_noisy(setup.params))
        self.pin.setVisible(before_play)
        self.pin.setEnabled(setup not in self.document.content.pins)
        self.unpin.setVisible(before_play and bool(self.document.content.pins))
        self._plane_card.set_title(tr("Where the reef goes") if model.surfaces else tr("Where the run goes"))
        only_covers = all(model.series[name].cover for name in self.series())
        self._series_card.set_title(tr("Cover over time") if only_covers else tr("Amounts over time"))

    def redraw(self) -> None:
        live = self.live
        axes = self.axes()
        self._follow_basins(axes)
        drawn = (
            live.frame or self.session.snapshot,
            live.fate,
            live.fate_is_stale,
            axes,
            self.series(),
            self.session.details,
        )
        if drawn == self._drawn:
            return
        self._drawn = drawn
        self._snapshot = snapshot = live.snapshot() or self.session.snapshot
        if snapshot is None:
            self.headline.say(tr("Preparing the model. The first time on a computer this takes a few seconds…"))
            for plot in (self.phase_plane, self.time_series, self.picture.plot):
                plot.show_message(tr("Preparing the model…"))
            self.table.set_rows([], [])
            return
        if live.frame:
            self.phase_plane.show_frame(snapshot, live.frame, axes, self.session.details)
            self.time_series.show_frame(live.frame, self.series())
        else:
            self.phase_plane.show_snapshot(snapshot, axes, self.session.details)
            self.time_series.show_snapshot(snapshot, self.series())
        if self.session.details:
            self.table.show_snapshot(snapshot)
        self._show_cursor(None)
        self._describe()

    def _follow_basins(self, axes: list[str]) -> None:
        if self.live.playing and monotonic() < self._shaded_at + _SECONDS_BETWEEN_BASINS:
            return
        self._shaded_at = monotonic()
        setup = self.session.setup
        if self.live.frame:
            setup = slice_through(setup, values_at(self.live.frame.past, -1), axes)
        self.basins.follow(setup, axes, Settings.basins.read(self.document.view, True))
        snapshot = self.session.snapshot
        if self.live.frame:
            self.basins.compute(with_margin=False)
        elif snapshot and snapshot.fate and snapshot.setup.model is setup.model:
            self.basins.compute(with_margin=snapshot.setup == setup)

    def _describe(self) -> None:
        snapshot = self._snapshot
        frame = self.live.frame
        if snapshot is None:
            return
        scope = self.basins.scope()
        hint = tr("Click anywhere to move there now.") if frame else tr("Click anywhere to start from there.")
        self._plane_card.set_hint(self.phase_plane.flow_note or scope or hint)
        if frame is None:
            notes = [possible(snapshot) if snapshot.fate else "", self.basins.margin, *remarks_on(snapshot), scope]
            self.headline.say(from_here(snapshot), *notes, warnings=warnings_on(snapshot))
            return
        fate = None if self.live.fate_is_stale else self.live.fate
        notes = [live_note(frame, fate, self.live.earlier), *snapshot.setup.model.warnings(frame.params), scope]
        if any(snapshot.setup.model.delay_values(frame.params)):
            notes.append(tr("With a delay the shading can mislead. The headline follows this run's real past."))
        self.headline.say(live_headline(frame, fate, self.live.earlier), *notes, warnings=live_warnings(frame, fate))

    def _catch_up(self) -> None:
        """On a pause, the picture and the basins may be a few frames behind."""
        if self.isVisible() and self.live.frame:
            self._follow_basins(self.axes())
            self._show_cursor(None)

    def stopped(self) -> None:
        self.phase_plane.shade(BasinShading())

    def _show_cursor(self, index: int | None) -> None:
        """The picture is of that sample, or else of the last."""
        snapshot = self._snapshot
        if snapshot is None:
            return
        run = snapshot.run
        if index is not None and (index >= len(run.t) or self.live.playing):
            index = None
        self.phase_plane.show_cursor(index)
        self.time_series.show_cursor(index)
        if not self.live.playing or monotonic() > self._pictured_at + _SECONDS_BETWEEN_PICTURES:
            self._pictured_at = monotonic()
            self._show_picture(snapshot, run, len(run.t) - 1 if index is None else index)

    def _show_picture(self, snapshot: Snapshot, run: Run, index: int) -> None:
        model: Model = snapshot.setup.model
        time = float(run.t[index])
        is_now = self.live.frame is not None and index == len(run.t) - 1
        when = "" if is_now else moment(model, time)
        self.picture.show_state(model, values_at(run, index), scales_of(snapshot), time, when)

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

    def _pick(self, x: float, y: float, gesture: object = None) -> None:
        state = {name: float(f"{value:.3g}") for name, value in zip(self.axes(), (x, y), strict=False)}
        if not self._snapshot or set(state).isdisjoint(self.session.setup.model.free_variables):
            return
        if not self.live.active:
            self.session.change_setup(lambda setup: setup.with_start_near(state), gesture)
        elif gesture is None or gesture is not self._last_pick:
            # Once for a drag, which would otherwise be hundreds of shocks.
            self._last_pick = gesture
            self.live.move_to(state)

    def _nudge(self, dx: float, dy: float) -> None:
        frame = self.live.frame
        here = values_at(frame.past, -1) if frame else self.session.setup.start
        axes = self.axes()
        self._pick(here[axes[0]] + dx, here[axes[-1]] + dy)

    def _reroll(self) -> None:
        self.session.change_setup(lambda setup: replace(setup, seed=(setup.seed + 1) % MAX_SEED))

    @called_by_qt
    def hideEvent(self, event: QHideEvent) -> None:
        super().hideEvent(event)
        self.live.pause()
