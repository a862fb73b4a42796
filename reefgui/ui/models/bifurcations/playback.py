"""Play, pause and speed, for watching a ramp unfold."""

from PySide6.QtCore import QElapsedTimer, QSignalBlocker, Qt, QTimer, Signal
from PySide6.QtGui import QHideEvent
from PySide6.QtWidgets import QSlider, QWidget

from reefgui.base.translation import tr
from reefgui.ui import theme
from reefgui.ui.guard import called_by_qt
from reefgui.ui.widgets.basic import Choice, button, row

_SECONDS_A_RUN = 10.0
_POSITIONS = 1000
_SPEEDS = ((0.25, "¼×"), (0.5, "½×"), (1.0, "1×"), (2.0, "2×"), (4.0, "4×"))


class Playback(QWidget):
    """`share` is how much of the run is shown."""

    moved = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.share = 1.0
        self._speed = 1.0
        self._clock = QElapsedTimer()
        self._timer = QTimer(self, interval=33)
        self.play = button(tr("Play"), self.toggle, tr("Watch the run unfold"), icon="play", look="primary")
        self.position = QSlider(Qt.Orientation.Horizontal)
        self.position.setMaximum(_POSITIONS)
        self.position.setValue(_POSITIONS)
        self.position.setSingleStep(_POSITIONS // 100)
        self.position.setPageStep(_POSITIONS // 10)
        self.position.setAccessibleName(tr("Position in the run"))
        self.speeds = Choice(tr("Playback speed"), 3)
        self.speeds.offer(_SPEEDS, self._speed)
        self.setLayout(row(self.play, self.position, self.speeds))
        self._timer.timeout.connect(self._tick)
        self.position.valueChanged.connect(self._scrub)
        self.speeds.chosen.connect(self._set_speed)

    def toggle(self) -> None:
        if not self._timer.isActive() and self.share >= 1:
            self._move(0.0)
        self._set_playing(not self._timer.isActive())

    def _set_playing(self, playing: bool) -> None:
        self._clock.start()
        self.play.setText(tr("Pause") if playing else tr("Play"))
        theme.set_icon(self.play, "pause" if playing else "play", "paper")
        if playing:
            self._timer.start()
        else:
            self._timer.stop()

    def _tick(self) -> None:
        self._move(min(1.0, self.share + self._speed * self._clock.restart() / 1000 / _SECONDS_A_RUN))
        if self.share >= 1:
            self._set_playing(False)

    def _scrub(self, position: int) -> None:
        self._move(position / _POSITIONS)

    def _set_speed(self, speed: float) -> None:
        self._speed = speed

    def _move(self, share: float) -> None:
        self.share = share
        with QSignalBlocker(self.position):
            self.position.setValue(round(share * _POSITIONS))
        self.moved.emit()

    @called_by_qt
    def hideEvent(self, event: QHideEvent) -> None:
        self._set_playing(False)
