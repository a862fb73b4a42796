"""Hysteresis: the parameter goes across its range and back, and the reef's path is drawn on the diagram."""

from functools import partial

import numpy as np
from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox

from reefgui.analysis.continuation.family import Vary
from reefgui.analysis.continuation.results import Diagram
from reefgui.analysis.resilience.hysteresis import BINS, FLOOR, Leg, Ramp, stream_ramp
from reefgui.base.translation import tr
from reefgui.models.model import Model
from reefgui.ui.models.bifurcations import Settings
from reefgui.ui.models.controls import SettingChoice
from reefgui.ui.models.explore.playback import Playback
from reefgui.ui.pages.view import View
from reefgui.ui.plots.marks import Arrows, Band, Line, Mark, Points
from reefgui.ui.session import Session
from reefgui.ui.text import duration, rounded, tooltip
from reefgui.ui.widgets.basic import STRETCH, column, label, row
from reefgui.ui.widgets.progress import Progress

# Each way, in the model's own run lengths.
_LENGTHS, _USUAL_LENGTH = (1, 10, 100, 1000), 100
_ARROWS = np.arange(BINS // 16, BINS, BINS // 8)


class RampPage(View):
    changed = Signal()
    moved = Signal()

    def __init__(self, session: Session):
        super().__init__(session)
        self.ramp: Ramp | None = None
        self._vary: Vary | None = None
        self._model: Model | None = None
        self._diagram: Diagram | None = None
        self.first = SettingChoice(self.document, Settings.ramp_first, tr("Direction of the ramp"), 13)
        self.length = SettingChoice(self.document, Settings.ramp_length, tr("Time for each way"), 18)
        self.trickle = QCheckBox(tr("Trickle of newcomers"))
        self.trickle.setAccessibleName(tr("Trickle of newcomers"))
        self.trickle.setToolTip(tooltip(tr("Larvae, spores or fish arrive from elsewhere when almost none are left")))
        self.playback, self.verdict, self.caveat = Playback(), label(wrap=True), label(wrap=True, tone="muted")
        self._channel = self.channel(self._receive, self._fail)
        self.progress = Progress(self._channel, self.refresh)
        layout = column(
            row(self.first, self.length, self.trickle, STRETCH, self.progress),
            self.playback,
            self.verdict,
            self.caveat,
            STRETCH,
        )
        layout.setContentsMargins(6, 6, 6, 2)
        layout.setSpacing(3)
        self.setLayout(layout)
        self.trickle.clicked.connect(self._set_trickle)
        self.playback.moved.connect(self.moved)

    def follow(self, vary: Vary | None) -> None:
        self._vary = vary
        if self.isVisible():
            self.refresh()

    def compare_with(self, diagram: Diagram | None) -> None:
        self._diagram = diagram
        if self.ramp:
            self.verdict.setText(self._verdict(self.ramp))

    def refresh(self) -> None:
        setup, vary = self.session.setup, self._vary
        model = setup.model
        if vary is None or vary[0] not in model.parameters:
            return
        trickle = Settings.ramp_trickle.read(self.document.view, True)
        first = self.first.follow([("down", tr("Down, then up")), ("up", tr("Up, then down"))], "down")
        times = [(each, tr("{time} each way").format(time=duration(model, each * model.until, 3))) for each in _LENGTHS]
        length = self.length.follow(times, _USUAL_LENGTH)
        self.trickle.setChecked(trickle)
        others = {name: value for name, value in setup.params.items() if name != vary[0]}
        options = {"duration": length * model.until, "down_first": first == "down", "at_zero": setup.at_zero}
        job = partial(stream_ramp, model, vary, others, setup.chosen_start, trickle=trickle, **options)
        key = (model, vary, others, setup.chosen_start, trickle, options)
        if self._channel.request(job, key=key):
            self._model = model
            self._fail(tr("Running the ramp…"))

    def _set_trickle(self) -> None:
        Settings.ramp_trickle.write(self.document, self.trickle.isChecked())

    def _receive(self, reply: float | Ramp) -> None:
        if isinstance(reply, Ramp):
            self.ramp = reply
            self.verdict.setText(self._verdict(reply))
            self.caveat.setText(self._caveat(reply))
            self.changed.emit()
        else:
            self.progress.set_share(reply)

    def _fail(self, message: str) -> None:
        self.ramp = None
        self.verdict.setText(message)
        self.caveat.clear()
        self.changed.emit()

    def _verdict(self, ramp: Ramp) -> str:
        if ramp.failure or not self._model:
            return ramp.failure or ""
        if ramp.apart is None:
            return tr("The way back follows the way out: this ramp shows no hysteresis.")
        text = tr("For {symbol} from {low} to {high}, the way back differs from the way out.").format(
            symbol=self._model.parameters[ramp.parameter].symbol,
            low=rounded(ramp.apart[0], 2),
            high=rounded(ramp.apart[1], 2),
        )
        sentences = [text, *([] if ramp.returns else [tr("The run does not end as it began.")])]
        if self._diagram and self._diagram.progress == 1:
            values = np.linspace(*ramp.apart, 50)
            if max(map(self._diagram.lasting_states, values)) > 1:
                sentences.append(tr("More than one state can last there: hysteresis. Lag widens the loop."))
            else:
                sentences.append(tr("The diagram has no second lasting state there, so this is lag, not hysteresis."))
        return " ".join(sentences)

    def _caveat(self, ramp: Ramp) -> str:
        model = self.session.setup.model
        if not ramp.vanished:
            return ""
        if self.trickle.isChecked():
            text = tr(
                "Almost died out on the way: {names}. In the model nothing returns from zero, so this ramp adds a "
                "trickle while less than {share} % of the range is left. The trickle is not part of the model."
            )
        else:
            text = tr(
                "Almost or wholly died out on the way: {names}. In the model nothing returns from zero, and a trace "
                "takes very long, so the path can stay on an unstable state. A real reef gets newcomers."
            )
        names = ", ".join(model.variables[name].label for name in ramp.vanished)
        return text.format(names=names, share=rounded(100 * FLOOR))

    def legs(self, shown: str) -> list[Leg]:
        model = self.session.setup.model
        return self.ramp.legs if self.ramp and self._model is model and shown in model.series else []

    def marks(self, shown: str) -> list[Mark]:
        """The path as far as the playback has come."""
        marks: list[Mark] = []
        done, head = round(2 * BINS * self.playback.share), None
        for index, leg in enumerate(self.legs(shown)):
            count = min(len(leg.at), max(done - index * BINS, 1 - index))
            marks += _path(leg, shown, count)
            head = (leg.at[count - 1], leg.mean[shown][count - 1]) if count else head
        return [*marks, Points(*head, "star", 18, label=tr("The reef"))] if head else marks


def _path(leg: Leg, shown: str, count: int) -> list[Mark]:
    colour, text = ("accent", tr("Path on the way up")) if leg.rising else ("ink", tr("Path on the way down"))
    x, y, arrows = leg.at[:count], leg.mean[shown][:count], _ARROWS[count > _ARROWS]
    moves = (x[arrows] - x[arrows - 1], y[arrows] - y[arrows - 1])
    return [
        Band(x, leg.low[shown][:count], leg.high[shown][:count], colour=colour, opacity=0.18, name=text),
        Line(x, y, width=1.8, colour=colour, label=text),
        Arrows(x[arrows], y[arrows], *moves, 26, colour=colour),
    ]
