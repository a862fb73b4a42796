"""A run as an animation for slides: its picture beside its plot against time."""

from functools import partial
from pathlib import Path

import numpy as np
from PIL import Image
from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QProgressDialog, QWidget

from reefgui.base.translation import tr
from reefgui.project.snapshot import Snapshot
from reefgui.reports.moments import moment
from reefgui.ui.export.actions import choose_export, export
from reefgui.ui.export.gif import frame_of, gif_bytes
from reefgui.ui.models.explore.picture_card import PictureCard
from reefgui.ui.models.explore.portrayal import scales_of, values_at
from reefgui.ui.plots.figure import Figure
from reefgui.ui.plots.marks import Area, Rule
from reefgui.ui.plots.plot import Plot
from reefgui.ui.theme import GAP
from reefgui.ui.widgets.basic import row
from reefgui.ui.widgets.cards import Card

_FRAMES = 90
_FRAME_MS = 80
_WIDTH, _HEIGHT = 1100, 380


def choose_animation(parent: QWidget, snapshot: Snapshot, series: Figure) -> None:
    """The run and its plot are taken as they are now."""
    title = snapshot.setup.model.name
    choose_export(parent.window(), title, ".gif", partial(AnimationJob, parent.window(), snapshot, series))


class AnimationJob(QProgressDialog):
    """Draws a frame at each turn of the event loop, saves them, and deletes itself."""

    def __init__(self, window: QWidget, snapshot: Snapshot, series: Figure, path: Path):
        super().__init__(tr("Drawing the animation…"), tr("Cancel"), 0, _FRAMES, window)
        self._window = window
        self._snapshot = snapshot
        self._path = path
        self._frames: list[Image.Image] = []
        self._picture = PictureCard()
        self._plot = Plot(series.title)
        self._plot.show_figure(series, padding=0)
        self._stage = QWidget(self, Qt.WindowType.Window)
        self._stage.setAttribute(Qt.WidgetAttribute.WA_DontShowOnScreen)
        layout = row(self._picture, Card(snapshot.setup.model.name, self._plot))
        layout.setContentsMargins(GAP, GAP, GAP, GAP)
        layout.setStretch(0, 1)
        layout.setStretch(1, 1)
        self._stage.setLayout(layout)
        self._stage.setFixedSize(_WIDTH, _HEIGHT)
        self._stage.show()
        self._draw(0)
        self._timer = QTimer(self, interval=0)
        self._timer.timeout.connect(self._take_turn)
        self._timer.start()
        self.canceled.connect(self._end)
        self.setWindowTitle("ReefGUI")
        self.show()

    def _draw(self, number: int) -> None:
        run = self._snapshot.run
        model = self._snapshot.setup.model
        index = round(number / (_FRAMES - 1) * (len(run.t) - 1))
        time = float(run.t[index])
        self._picture.show_state(model, values_at(run, index), scales_of(self._snapshot), time, moment(model, time))
        (_, right), (bottom, top) = self._plot.spans
        to_come = Area(np.array([time, right, right, time]), [bottom, bottom, top, top], colour="paper", opacity=0.85)
        self._plot.set_overlay([to_come, Rule(x=time, style="solid", colour="accent")])

    def _take_turn(self) -> None:
        self._draw(len(self._frames))
        self._frames.append(frame_of(self._stage.grab().toImage()))
        if len(self._frames) < _FRAMES:
            self.setValue(len(self._frames))
            return
        export(self._window, self._path, partial(gif_bytes, self._frames, _FRAME_MS))
        self._end()

    def _end(self) -> None:
        self._timer.stop()
        self._stage.hide()
        self.hide()
        self.deleteLater()
