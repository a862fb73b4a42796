"""Keeps the basins, and what they say of the start, in step with the settings."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import QObject, QTimer, Signal

from reefgui.base.translation import listed, tr
from reefgui.project.setup import Setup
from reefgui.reports.amounts import amount
from reefgui.ui.models.explore.basin_jobs import (
    BasinPicture,
    final_params,
    shading_depends_on,
    stream_margin,
    stream_pictures,
)
from reefgui.ui.models.explore.basin_marks import BasinShading
from reefgui.ui.pages.page import Page

_MOST_VALUES = 4
# How long the basins of earlier settings may stand in colour.
_STALE_MS = 500


class BasinWatch(QObject):
    """`picture` and `margin` are those of the current setup, or else None and empty.

    Under a moving slider, each job may finish its first, coarse picture before the next begins.
    """

    shaded = Signal(object)
    described = Signal()

    def __init__(self, page: Page):
        super().__init__(page)
        self.picture: BasinPicture | None = None
        self.margin = ""
        self.refusal = ""
        self._shading = BasinShading()
        self._wanted: tuple[Setup, Sequence[str]] | None = None
        self._frame: object = None
        self._subject: object = None
        self._under_way: object = None
        self._awaits_first = False
        self._start: object = None
        self._margin_key = object()
        self._pictures = page.job(self._receive, self._refuse)
        self._margins = page.channel(self._receive_margin, lambda _: None)
        self._stale = QTimer(self, singleShot=True, interval=_STALE_MS)
        self._stale.timeout.connect(self._grey_out)

    def follow(self, setup: Setup, axes: Sequence[str], wanted: bool) -> None:
        frame = (setup.model, axes, wanted)
        subject = (frame, final_params(setup), setup.at_zero, shading_depends_on(setup, axes))
        self._wanted = (setup, axes) if wanted else None
        if frame != self._frame:
            self._frame = frame
            self._pictures.cancel()
            self._shade(BasinShading())
        if subject != self._subject:
            self._subject = subject
            self.picture = None
            self.refusal = ""
            if not self._stale.isActive():
                self._stale.start()
        if (subject, setup.start) != self._start:
            self._start = (subject, setup.start)
            self.margin = ""
            self._margins.cancel()
            self._margin_key = object()

    def compute(self, with_margin: bool) -> None:
        """Call this once the run is drawn, so that the basins never hold up the plots."""
        if self._wanted is None:
            return
        if with_margin:
            self._margins.request(partial(stream_margin, *self._wanted), key=self._margin_key)
        current = self._under_way == self._subject
        finished = self.refusal or (self.picture and self.picture.progress == 1)
        if self._pictures.busy and (current or self._awaits_first):
            return
        if not (current and finished):
            self._under_way = self._subject
            self._awaits_first = True
            self._pictures.request(partial(stream_pictures, *self._wanted))

    def _shade(self, shading: BasinShading) -> None:
        self._shading = shading
        self.shaded.emit(shading)

    def _grey_out(self) -> None:
        self._shade(self._shading.outdated())
        self._awaits_first = False
        if self._pictures.busy:
            self.compute(with_margin=False)

    def _receive(self, picture: BasinPicture) -> None:
        self._awaits_first = False
        if self._under_way == self._subject:
            self.picture = picture
            self._stale.stop()
        elif self._stale.isActive():
            self._stale.start()
            self.compute(with_margin=False)
        else:
            return
        self._shade(picture.shading)
        self.described.emit()

    def _receive_margin(self, sentence: str) -> None:
        self.margin = sentence
        self.described.emit()

    def _refuse(self, reason: str) -> None:
        if self._under_way == self._subject:
            self.refusal = reason
            self._shade(BasinShading())
            self.described.emit()

    def scope(self) -> str:
        """What the shading takes for granted, or why there is none."""
        if self._wanted is None or self.refusal:
            return self.refusal
        setup, axes = self._wanted
        model = setup.model
        held = [name for name in model.free_variables if name not in axes]
        values = listed(f"{model.variables[n].label} = {amount(model.variables[n], setup.start[n])}" for n in held)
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
