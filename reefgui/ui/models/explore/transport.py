"""Play, step, restart, the time slider, the speed, and keeping the run."""

import math

from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QFrame

from reefgui.base.translation import tr
from reefgui.reports.amounts import duration
from reefgui.ui import theme
from reefgui.ui.guard import called_by_qt
from reefgui.ui.live import SPEEDS
from reefgui.ui.session import Session
from reefgui.ui.widgets.basic import Choice, button, icon_button, row
from reefgui.ui.widgets.messages import notify
from reefgui.ui.widgets.slider import Slider

# In widths of a letter. In less, Restart keeps its icon only.
_ROOM_FOR_ALL_WORDS = 108


class Transport(QFrame):
    def __init__(self, session: Session):
        super().__init__()
        self._session = session
        self._live = live = session.live
        self._shown: object = None
        self.setProperty("look", "card")
        self.play = button(
            tr("Play"), live.toggle, tr("Let time run, and steer as it goes"), icon="play", look="primary"
        )
        self.step = icon_button(tr("One step on"), "step-forward", live.step)
        self.restart = button(tr("Restart"), live.stop, tr("Go back to the start and its settings"), icon="rotate-ccw")
        self.restart.setAccessibleName(tr("Restart"))
        self.time = Slider(tr("Time in the run"))
        self.time.setToolTip(tr("Drag back to an earlier time, and try something else"))
        self.time.setMinimumWidth(60)
        self.speed = Choice(tr("Speed"), 8)
        self.keep = button(
            tr("Keep as a scenario"), self._keep, tr("Keep what you did, to replay and compare"), icon="bookmark"
        )
        layout = row(self.play, self.step, self.restart, self.time, self.speed, self.keep)
        layout.setContentsMargins(theme.GAP, 8, theme.GAP, 8)
        layout.setStretch(3, 1)
        self.setLayout(layout)
        self.time.slid.connect(lambda time, _: live.go_to(time))
        self.speed.chosen.connect(live.set_speed)
        live.changed.connect(self.follow)
        live.advanced.connect(self.follow)

    def follow(self) -> None:
        live = self._live
        frame = live.frame
        setup = self._session.setup
        low, high = frame.window if frame else (0.0, setup.until)
        self.time.show_value(frame.time if frame else 0.0, low, high)
        shown = (live.playing, live.active, frame is not None and frame.time > 0, live.speed, setup.model, setup.until)
        if shown == self._shown:
            return
        self._shown = shown
        self.play.setText(tr("Pause") if live.playing else tr("Play"))
        theme.set_icon(self.play, "pause" if live.playing else "play", "paper")
        self.restart.setEnabled(live.active)
        self.keep.setEnabled(frame is not None and frame.time > 0)
        speeds = [
            (factor, tr("{time} a second").format(time=duration(setup.model, live.rate(factor)))) for factor in SPEEDS
        ]
        self.speed.offer(speeds, live.speed)

    def _keep(self) -> None:
        self._live.keep(self._say_kept)

    def _say_kept(self, name: str) -> None:
        notify(self, tr("Kept as “{name}”. Compare it with others under Scenarios.").format(name=name))

    @called_by_qt
    def resizeEvent(self, event: QResizeEvent) -> None:
        advance = self.fontMetrics().horizontalAdvance
        self.restart.setText(tr("Restart") if self.width() > _ROOM_FOR_ALL_WORDS * advance("n") else "")
        # So that the buttons beside it keep still when its word changes.
        words = max(advance(tr("Play")), advance(tr("Pause")))
        self.play.setMinimumWidth(math.ceil(1.1 * words) + self.play.iconSize().width() + 28)
