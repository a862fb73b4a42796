"""How far a page's jobs have got, with a button to stop them and then to start them again."""

from collections.abc import Callable

from PySide6.QtCore import QTimer, Signal
from PySide6.QtWidgets import QProgressBar, QWidget

from reefgui.base.translation import tr
from reefgui.ui.engine import Channel
from reefgui.ui.widgets.basic import button, row

# A job that ends sooner shows no progress, or the bar would flicker under a moving slider.
_PATIENCE_MS = 300


class Progress(QWidget):
    """Hidden at rest. The bar shows the least advanced job that can tell.

    It is never animated, since each repaint would pause the very job that it waits for.
    """

    stopped = Signal()

    def __init__(self, restart: Callable[[], object]):
        super().__init__()
        self._channels: list[Channel] = []
        self._restart = restart
        self._bar = QProgressBar(textVisible=False)
        self._bar.setAccessibleName(tr("Progress"))
        self._bar.setFixedSize(70, 6)
        self.button = button(tr("Stop"), self._press)
        self.button.setProperty("look", "link")
        self._reveal = QTimer(self, singleShot=True, interval=_PATIENCE_MS)
        self._reveal.timeout.connect(self.show)
        self.setLayout(row(self._bar, self.button))
        self.hide()

    @property
    def busy(self) -> bool:
        return any(channel.busy for channel in self._channels)

    def watch(self, channel: Channel) -> None:
        self._channels.append(channel)
        channel.busy_changed.connect(self._follow)
        channel.progressed.connect(self._show_share)

    def _show_share(self) -> None:
        shares = [channel.share for channel in self._channels if channel.busy and channel.share is not None]
        # Or Qt would repaint at once, and with it every plot that is about to change again.
        self._bar.setUpdatesEnabled(False)
        self._bar.setValue(round(100 * min(shares, default=0)))
        self._bar.setUpdatesEnabled(True)

    def _follow(self) -> None:
        if not self.busy:
            self._reveal.stop()
            self.hide()
            return
        self.button.setText(tr("Stop"))
        self._bar.show()
        self._show_share()
        if self.isHidden() and not self._reveal.isActive():
            self._reveal.start()

    def _press(self) -> None:
        if not self.busy:
            self._restart()
            return
        for channel in self._channels:
            channel.cancel()
        self.button.setText(tr("Start again"))
        self._bar.hide()
        self.show()
        self.stopped.emit()
