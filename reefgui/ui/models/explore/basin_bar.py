"""The switch for the basins, and what they say about the start."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtWidgets import QCheckBox

from reefgui.base.translation import listed, tr
from reefgui.project.setup import Setup
from reefgui.ui.models.explore import Settings
from reefgui.ui.models.explore.basin_jobs import (
    BasinPicture,
    final_params,
    shading_depends_on,
    stream_margin,
    stream_pictures,
)
from reefgui.ui.models.explore.basin_marks import BasinShading
from reefgui.ui.pages.view import View
from reefgui.ui.session import Session
from reefgui.ui.text import amount, tooltip
from reefgui.ui.widgets.basic import label, row

_MOST_VALUES = 4


class BasinBar(View):
    """`picture` and `margin` are those of the current setup, or else None and empty."""

    shaded = Signal(object)

    def __init__(self, session: Session):
        super().__init__(session)
        self.picture: BasinPicture | None = None
        self.margin = ""
        self.switch, self.summary = QCheckBox(tr("Basins")), label(wrap=True)
        self.switch.setToolTip(tooltip(tr("Shade each start by where it ends, and give each basin's share")))
        self._shading = BasinShading()
        self._frame: object = None
        self._subject: object = None
        self._start: object = None
        self._wanted: tuple[Setup, Sequence[str]] | None = None
        # New with every change, so that a return to earlier settings is computed again.
        self._picture_key, self._margin_key = object(), object()
        self._refusal = ""
        self._pictures = self.channel(self._receive, self._refuse)
        self._margins = self.channel(self._receive_margin, lambda _: None)
        layout = row(self.switch, self.summary)
        layout.setStretch(1, 1)
        layout.setAlignment(self.switch, Qt.AlignmentFlag.AlignVCenter)
        self.setLayout(layout)
        self.switch.toggled.connect(lambda on: Settings.basins.write(self.document, on))

    def follow(self, axes: Sequence[str]) -> None:
        setup, wanted = self.session.setup, Settings.basins.read(self.document.view, True)
        with QSignalBlocker(self.switch):
            self.switch.setChecked(bool(wanted))
        frame = (setup.model, axes, wanted)
        subject = (frame, final_params(setup), setup.at_zero, shading_depends_on(setup, axes))
        if subject != self._subject:
            if frame != self._frame or self.picture:
                self._shade(self._shading.outdated() if frame == self._frame else BasinShading())
            self._frame, self._subject, self.picture, self._refusal = frame, subject, None, ""
            self._pictures.cancel()
            self._picture_key = object()
        if (subject, setup.start) != self._start:
            self._start, self.margin = (subject, setup.start), ""
            self._margins.cancel()
            self._margin_key = object()
        self._wanted = (setup, axes) if wanted else None
        self._describe()
        self.redraw()

    def redraw(self) -> None:
        """The work waits for the run, so that it never holds up the plots under a slider."""
        snapshot = self.session.snapshot
        if self._wanted and snapshot and snapshot.fate and snapshot.setup == self._wanted[0]:
            self._pictures.request(partial(stream_pictures, *self._wanted), key=self._picture_key)
            self._margins.request(partial(stream_margin, *self._wanted), key=self._margin_key)

    def _shade(self, shading: BasinShading) -> None:
        self._shading = shading
        self.shaded.emit(shading)

    def _receive(self, picture: BasinPicture) -> None:
        self.picture = picture
        # A coarse picture has no lines yet. Their old keys stay, or the legend would shrink and grow again.
        waiting = picture.basins.progress < 1 and not picture.shading.over
        self._shade(replace(picture.shading, over=self._shading.over) if waiting else picture.shading)
        self._describe()

    def _receive_margin(self, sentence: str) -> None:
        self.margin = sentence
        self._describe()

    def _refuse(self, reason: str) -> None:
        self._refusal, self.picture = reason, None
        self._shade(BasinShading())
        self._describe()

    def _describe(self) -> None:
        if not self.switch.isChecked():
            text = ""
        elif self._refusal:
            text = self._refusal
        elif self.picture is None:
            text = tr("Updating the basins…")
        else:
            refining = tr("Refining…") if self.picture.basins.progress < 1 else ""
            text = " ".join(filter(None, [self.margin, self._scope(self.session.setup, self.picture), refining]))
        self.summary.setText(text)

    def _scope(self, setup: Setup, picture: BasinPicture) -> str:
        """What the shading takes for granted."""
        model = setup.model
        held = [(model.variables[name], value) for name, value in picture.basins.fixed.items()]
        values = listed(f"{each.label} = {amount(each, value)}" for each, value in held)
        notes = [tr("The shading assumes {values}.").format(values=values)] if held else []
        if len(held) > _MOST_VALUES:
            notes = [tr("In the shading the other variables start as on the left.")]
        if any(model.delay_values(final_params(setup))):
            own = any(each.history for each in model.variables.values())
            notes.append(
                tr("Each start has the model's own past.") if own else tr("Each start has an unchanging past.")
            )
        if model.is_noisy(setup.params):
            notes.append(tr("There is no noise in the shading."))
        if setup.events:
            notes.append(tr("The shading is for the final settings, with no events."))
        return " ".join(notes)
