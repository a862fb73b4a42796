"""Playing a challenge: the control and the budget, the seabed, and the years so far."""

import time
from collections.abc import Callable, Iterator
from functools import partial

from PySide6.QtCore import QTimer, Signal
from PySide6.QtGui import QHideEvent
from PySide6.QtWidgets import QWidget

from reefgui.base.translation import labelled, tr
from reefgui.reports.challenge import catch_text, coral_text, news
from reefgui.teaching.challenges.challenge import Challenge, Measure
from reefgui.teaching.challenges.game import Game, Standing
from reefgui.teaching.challenges.play import Move
from reefgui.ui import theme
from reefgui.ui.challenges.plots import show_game
from reefgui.ui.guard import called_by_qt
from reefgui.ui.models.explore.picture_card import PictureCard
from reefgui.ui.models.explore.portrayal import values_at
from reefgui.ui.models.panels.actions_panel import ActionButton
from reefgui.ui.pages.page import Page
from reefgui.ui.plots.plot import Plot
from reefgui.ui.session import Session
from reefgui.ui.widgets.basic import STRETCH, Choice, button, column, label, row, section
from reefgui.ui.widgets.cards import Card, frame
from reefgui.ui.widgets.scrolling import scrolling
from reefgui.ui.widgets.slider import ValueRow

_FRAME_MS = 33
# At the usual speed, 50 years take three and a half minutes.
_SECONDS_A_YEAR = 4.2
# After a stall the game goes on from where it was, and does not leap.
_LONGEST_FRAME_SECONDS = 0.2
_SIDE_CHARACTERS = 36

Order = Callable[[Game], object]


class GamePage(Page):
    """Only the engine's quick thread touches the game. Orders wait here, and go to it with the next frame."""

    # With the Play.
    finished = Signal(object)
    left = Signal()

    def __init__(self, session: Session, challenge: Challenge, code: str):
        super().__init__(session)
        self.challenge = challenge
        self.standing: Standing | None = None
        self._game = Game(challenge, code)
        self._code = code
        self._orders: list[Order] = []
        self._budget = challenge.budget
        self._speed = 1
        self._last_tick = 0.0
        # Not one of the view's own, which are cancelled when it hides: an order must never be lost.
        self._frames = session.engine.channel(self, quick=True)
        self._frames.replied.connect(self._receive)
        self._frames.failed.connect(self._fail)
        self._frames.busy_changed.connect(self._send)
        self._clock = QTimer(self, interval=_FRAME_MS)
        self._clock.timeout.connect(self._tick)
        self.picture = PictureCard()
        self.plot = Plot(tr("The years so far"))
        pictures = column(self.picture, Card(self.plot.title, self.plot))
        pictures.setStretch(0, 1)
        pictures.setStretch(1, 1)
        body = row(self._build_side(), pictures)
        body.setStretch(1, 1)
        self.lay_out(body)
        self.headline.say(challenge.title)
        self._order(lambda game: None)

    def _build_side(self) -> QWidget:
        challenge = self.challenge
        control = challenge.control
        self.catch = label(look="figure")
        self.coral = label(look="figure")
        scores = row(
            column(label(challenge.catch_label, wrap=True, tone="muted"), self.catch),
            column(label(tr("Coral left"), wrap=True, tone="muted"), self.coral),
        )
        self.briefing = label(challenge.text, wrap=True)
        self.control = ValueRow(control)
        self.control.show_value(control.value, control.value, control.min, control.max)
        self.control.slid.connect(lambda level, _: self._set_level(level))
        self.control.entered.connect(self._set_level)
        self.control.refused.connect(self.session.refused)
        self._budget_title = section("")
        self.measures = {each: ActionButton(challenge.setup.model, each.action) for each in challenge.measures}
        for measure, measure_button in self.measures.items():
            measure_button.clicked.connect(lambda _=False, measure=measure: self._take(measure))
            if measure.cost != 1:
                measure_button.setText(f"{measure_button.text()} ({measure.cost})")
        self._show_budget()
        self.play = button(tr("Begin"), self.toggle, icon="play", look="primary")
        self.speed = Choice(tr("Speed"), 2)
        self.speed.offer([(factor, f"{factor}×") for factor in (1, 2, 5)], self._speed)
        self.speed.chosen.connect(self._set_speed)
        self._scores = QWidget()
        self._scores.setLayout(scores)
        self._scores.hide()
        choices = column(
            self.briefing, self._scores, self.control, self._budget_title, *self.measures.values(), STRETCH
        )
        choices.setSpacing(theme.GAP - 2)
        buttons = row(self.play, self.speed)
        buttons.setStretch(0, 1)
        layout = column(scrolling(choices), buttons, button(tr("Leave this game"), self._leave, look="link"))
        layout.setContentsMargins(theme.GAP + 2, theme.GAP, theme.GAP, theme.GAP - 4)
        side = frame("card", layout)
        side.setFixedWidth(_SIDE_CHARACTERS * self.fontMetrics().horizontalAdvance("n"))
        return side

    def toggle(self) -> None:
        self._set_playing(not self._clock.isActive())

    def _set_playing(self, playing: bool) -> None:
        if playing == self._clock.isActive():
            return
        if playing:
            self._last_tick = time.monotonic()
            self._clock.start()
            self.briefing.hide()
            self._scores.show()
        else:
            self._clock.stop()
        self.play.setText(tr("Pause") if playing else tr("Go on"))
        theme.set_icon(self.play, "pause" if playing else "play", "paper")

    def _leave(self) -> None:
        self._set_playing(False)
        self.left.emit()

    def _set_speed(self, speed: int) -> None:
        self._speed = speed

    def _set_level(self, level: float) -> None:
        control = self.challenge.control
        level = min(max(level, control.min), control.max)
        self.control.show_value(level, control.value, control.min, control.max)
        self._order(partial(Game.wish_for, level=level))

    def _take(self, measure: Measure) -> None:
        self._budget -= measure.cost
        self._show_budget()
        self._order(lambda game: game.make(Move(game.year, measure=measure.action.name)))

    def _show_budget(self) -> None:
        self._budget_title.setText(labelled(tr("Budget left"), str(self._budget)).upper())
        self._budget_title.setHidden(not self.measures)
        for measure, measure_button in self.measures.items():
            measure_button.setEnabled(measure.cost <= self._budget)

    def _tick(self) -> None:
        if self._frames.busy:
            return
        now = time.monotonic()
        seconds = min(now - self._last_tick, _LONGEST_FRAME_SECONDS)
        self._last_tick = now
        self.advance_by(self._speed * seconds / _SECONDS_A_YEAR)

    def advance_by(self, years: float) -> None:
        self._order(lambda game: game.advance_to(game.year + years))

    def _order(self, order: Order) -> None:
        self._orders.append(order)
        self._send()

    def _send(self) -> None:
        if self._orders and not self._frames.busy:
            orders = self._orders
            self._orders = []
            self._frames.request(partial(_carry_out, self._game, orders))

    def _receive(self, standing: Standing) -> None:
        challenge = self.challenge
        model = challenge.setup.model
        self.standing = standing
        if standing.over:
            self._set_playing(False)
            self._orders = []
            self.finished.emit(standing.play)
            return
        code = labelled(tr("The room’s code"), self._code)
        self.headline.say(news(challenge, standing) if standing.year else challenge.title, code)
        self.catch.setText(catch_text(standing.scores))
        self.coral.setText(coral_text(standing.scores))
        scales = {name: model.plot_range(name, challenge.setup.params)[1] for name in model.variables}
        # The fish would hardly move at a game's pace.
        self.picture.show_state(model, values_at(standing.run, -1), scales, 10 * standing.year, "")
        show_game(self.plot, challenge, standing)

    def _fail(self, reason: str) -> None:
        self._set_playing(False)
        self.play.setEnabled(False)
        self.headline.say(tr("This game cannot go on."), warnings=[reason])

    @called_by_qt
    def hideEvent(self, event: QHideEvent) -> None:
        super().hideEvent(event)
        self._set_playing(False)


def _carry_out(game: Game, orders: list[Order]) -> Iterator[Standing]:
    for order in orders:
        order(game)
    yield game.standing()
