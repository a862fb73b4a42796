"""Hysteresis: the parameter goes across its range and back, and the reef's path is drawn on the diagram."""

from dataclasses import replace
from functools import partial

import numpy as np

from reefgui.analysis.resilience.hysteresis import BINS, Leg, Ramp, stream_ramp
from reefgui.base.arrays import Floats
from reefgui.base.translation import tr
from reefgui.reports.amounts import duration
from reefgui.reports.bifurcations import ramp_sentences, trickle_note
from reefgui.ui.models.bifurcations import Settings
from reefgui.ui.models.bifurcations.diagram_page import DiagramPage, LastDiagram
from reefgui.ui.models.bifurcations.playback import Playback
from reefgui.ui.models.controls import SettingBox, SettingChoice, control_row, first_parameter, grouped
from reefgui.ui.models.in_place import named_in_place
from reefgui.ui.plots.marks import Arrows, Band, Line, Mark, Points
from reefgui.ui.session import Session
from reefgui.ui.widgets.basic import column
from reefgui.ui.widgets.cards import Card

# Each way, in the model's own run lengths.
_LENGTHS, _USUAL_LENGTH = (1, 10, 100, 1000), 100
_ARROWS = np.arange(BINS // 16, BINS, BINS // 8)


class RampPage(DiagramPage):
    def __init__(self, session: Session, last: LastDiagram):
        hint = tr("The condition changes slowly, all the way across and back. Press Play to watch.")
        super().__init__(session, last, tr("There and back"), hint)
        self.ramp: Ramp | None = None
        self._status = ""
        self._still: list[Mark] = []
        self.first = SettingChoice(self.document, Settings.ramp_first, tr("Direction of the ramp"))
        self.length = SettingChoice(self.document, Settings.ramp_length, tr("Time for each way"))
        hint = tr("Larvae, spores or fish arrive from elsewhere when almost none are left")
        self.trickle = SettingBox(self.document, Settings.ramp_trickle, tr("Trickle of newcomers"), hint)
        self.playback = Playback()
        self._ramp_channel = self.job(self._receive_ramp, self._drop_ramp)
        self._options = grouped(control_row(self.first, self.length, self.trickle))
        self._bar = Card("", column(self._options, self.playback))
        self.lay_out(self.card, self._bar, main=self.card)
        self.playback.moved.connect(self._draw_path)

    def refresh(self) -> None:
        model = self.session.setup.model
        self._bar.setVisible(bool(model.parameters))
        self._options.setVisible(self.session.details)
        if model.parameters:
            self.vary.refresh(first_parameter(model))
            self._request_ramp()
        else:
            self._ramp_channel.request(tuple)
            self.ramp = None
            self._status = ""
        super().refresh()

    def _request_ramp(self) -> None:
        setup = self.session.setup
        model = setup.model
        first = self.first.follow([("down", tr("Down, then up")), ("up", tr("Up, then down"))], "down")
        times = [(each, tr("{time} each way").format(time=duration(model, each * model.until, 3))) for each in _LENGTHS]
        options = {
            "duration": self.length.follow(times, _USUAL_LENGTH) * model.until,
            "down_first": first == "down",
            "trickle": self.trickle.follow(True),
            "at_zero": setup.at_zero,
        }
        inputs = (model, self.vary.span, self.vary.others(), setup.chosen_start)
        if self._ramp_channel.request(partial(stream_ramp, *inputs, **options), key=(inputs, options)):
            self.ramp = None
            self._status = tr("Running the ramp…")

    def _receive_ramp(self, reply: float | Ramp) -> None:
        if isinstance(reply, Ramp):
            self.ramp = reply
            self.compose()
        else:
            self._ramp_channel.report(reply)

    def _drop_ramp(self, reason: str) -> None:
        self.ramp = None
        self._status = reason
        self.compose()

    def _legs(self, series: str) -> list[Leg]:
        return self.ramp.legs if self.ramp and series in self.session.setup.model.series else []

    def more_heights(self, series: str) -> list[Floats]:
        return [edge[series] for leg in self._legs(series) for edge in (leg.low, leg.high)]

    def draw(self) -> None:
        self._say()
        if self.picture:
            # The whole path is laid out unseen, so that the names keep still during a playback.
            paths = [_path(leg, self.picture.shown, len(leg.at))[1] for leg in self._legs(self.picture.shown)]
            named = named_in_place([*paths, *self.picture.marks(faded=True)], self.spans)
            self._still = named[len(paths) :]
            self._draw_path()

    def _say(self) -> None:
        model = self.session.setup.model
        if self.ramp:
            sentences = ramp_sentences(model, self.ramp, self.diagram)
            trickle = trickle_note(model, self.ramp, trickle=self.trickle.isChecked())
            self.headline.say(*sentences, trickle, warnings=self.warnings())
        elif self._status:
            self.headline.say(self._status)

    def _draw_path(self) -> None:
        """The path as far as the playback has come."""
        if self.picture is None:
            return
        series = self.picture.shown
        done = max(1, round(2 * BINS * self.playback.share))
        path: list[Mark] = []
        head = None
        for index, leg in enumerate(self._legs(series)):
            count = min(len(leg.at), done - index * BINS)
            if count > 0:
                path += [replace(mark, keyed=False) for mark in _path(leg, series, count)]
                head = (leg.at[count - 1], leg.mean[series][count - 1])
        if head:
            path.append(Points(*head, "star", 18, colour="accent", label=tr("The reef"), keyed=False))
        self.plot.set_marks(self._still, path)


def _path(leg: Leg, shown: str, count: int) -> list[Mark]:
    colour, text = ("accent", tr("Path on the way up")) if leg.rising else ("ink", tr("Path on the way down"))
    x = leg.at[:count]
    y = leg.mean[shown][:count]
    arrows = _ARROWS[count > _ARROWS]
    moves = (x[arrows] - x[arrows - 1], y[arrows] - y[arrows - 1])
    return [
        Band(x, leg.low[shown][:count], leg.high[shown][:count], colour=colour, opacity=0.18, name=text),
        Line(x, y, width=1.8, colour=colour, label=text),
        Arrows(x[arrows], y[arrows], *moves, 26, colour=colour),
    ]
