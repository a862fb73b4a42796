"""After a game: its replay over the basins, the year in which the reef tipped, and the best steady level."""

import math
from dataclasses import replace
from functools import partial

import numpy as np
from PySide6.QtCore import QTimer, Signal
from PySide6.QtGui import QHideEvent

from reefgui.base.translation import labelled, tr
from reefgui.project.live_frames import slice_through
from reefgui.project.snapshot import Snapshot
from reefgui.reports.amounts import rounded
from reefgui.reports.challenge import cause_sentence, constant_sentence, course_sentence, scores_text
from reefgui.reports.moments import moment
from reefgui.teaching.challenges.challenge import Challenge
from reefgui.teaching.challenges.debrief import Debrief, stream_debrief
from reefgui.teaching.challenges.play import Play
from reefgui.ui import theme
from reefgui.ui.challenges.plots import coral_against_time, scores_figure
from reefgui.ui.guard import called_by_qt
from reefgui.ui.models.explore.basin_watch import BasinWatch
from reefgui.ui.models.explore.phase_plane import PhasePlane, usual_axes
from reefgui.ui.models.explore.portrayal import values_at
from reefgui.ui.pages.page import Page
from reefgui.ui.plots.marks import Mark, Points, Rule, Text
from reefgui.ui.plots.plot import Plot
from reefgui.ui.session import Session
from reefgui.ui.widgets.basic import button, column, row
from reefgui.ui.widgets.cards import Card, frame
from reefgui.ui.widgets.slider import Slider

_REPLAY_FRAME_MS = 50
_REPLAY_FRAMES = 250
_MOST_CROSSINGS_MARKED = 4


class DebriefPage(Page):
    answers_wanted = Signal()
    left = Signal()

    def __init__(self, session: Session, challenge: Challenge, play: Play, remark: str = ""):
        super().__init__(session)
        self.challenge = challenge
        self.debrief: Debrief | None = None
        self._play = play
        self._remark = remark
        self._year = challenge.years
        self._work = self.job(self._receive)
        self.plane = PhasePlane()
        self.coral = Plot(tr("Coral over time"))
        self.scores = Plot(tr("Your two scores"))
        self.basins = BasinWatch(self)
        self.basins.shaded.connect(self.plane.shade)
        self._plane_card = Card("", self.plane)
        self._scores_card = Card(self.scores.title, self.scores)
        right = column(Card(self.coral.title, self.coral), self._scores_card)
        right.setStretch(0, 4)
        right.setStretch(1, 5)
        cards = row(self._plane_card, right)
        cards.setStretch(0, 4)
        cards.setStretch(1, 5)
        self.replay = button(tr("Replay"), self._toggle, icon="play", look="primary")
        self.year = Slider(tr("Year of the replay"))
        self.year.slid.connect(lambda year, _: self._drag(year))
        save = button(tr("Save my answers…"), self.answers_wanted.emit, tr("A small file to give to the instructor"))
        foot = row(self.replay, self.year, save, button(tr("All challenges"), self.left.emit))
        foot.setStretch(1, 1)
        foot.setContentsMargins(theme.GAP, 8, theme.GAP, 8)
        self.lay_out(cards, frame("card", foot), main=cards)
        self._clock = QTimer(self, interval=_REPLAY_FRAME_MS)
        self._clock.timeout.connect(self._tick)
        self.headline.say(tr("Computing…"))
        for plot in (self.plane, self.coral, self.scores):
            plot.show_message(tr("Computing…"))

    def refresh(self) -> None:
        self._work.request(partial(stream_debrief, self.challenge, self._play), key=self._play)
        self._show_year(self._year)

    def _receive(self, debrief: Debrief) -> None:
        challenge = self.challenge
        self.debrief = debrief
        standing = debrief.standing
        notes = [cause_sentence(debrief, challenge), constant_sentence(debrief, challenge)]
        self.headline.say(course_sentence(debrief), *notes, warnings=[self._remark])
        self._scores_card.set_title(scores_text(challenge, standing.scores))
        self.scores.show_figure(scores_figure(challenge, {tr("You"): standing.scores}, debrief.constants))
        figure = coral_against_time(challenge, standing, debrief.best)
        crossings = [
            Rule(x=year, style="solid", width=1.6, colour="warning", name=name) for year, name in self._crossings()
        ]
        names = [
            Text(year, 0.82, name, (-0.03, 0.5), backed=True, colour="warning") for year, name in self._crossings()
        ]
        self.coral.show_figure(replace(figure, marks=[*crossings, *figure.marks, *names]))
        self._show_year(self._year)

    def _crossings(self) -> list[tuple[float, str]]:
        if self.debrief is None or not self.debrief.is_sure:
            return []
        courses = self.debrief.courses[1:][-_MOST_CROSSINGS_MARKED:]
        names = {True: tr("Crossed in year {year}"), False: tr("Changed course in year {year}")}
        return [(each.year, names[each.tipped].format(year=math.floor(each.year))) for each in courses]

    def _show_year(self, year: float) -> None:
        """The basins are those of that year's setting of the control, so the tipping line moves with it."""
        self._year = year
        self.year.show_value(year, 0.0, self.challenge.years)
        if self.debrief is None:
            return
        standing = self.debrief.standing
        run = standing.run
        control = self.challenge.control
        axes = list(usual_axes(run.problem.model))
        count = max(1, int(np.searchsorted(run.t, year, "right")))
        level = float(standing.levels[count - 1])
        setup = self.challenge.setup.with_params({control.name: level})
        past = replace(run, t=run.t[:count], states=run.states[:, :count])
        marks: list[Mark] = []
        for when, name in self._crossings():
            if when <= year:
                state = values_at(run, min(int(np.searchsorted(run.t, when)), len(run.t) - 1))
                x, y = (state[axis] for axis in axes)
                marks += [
                    Points(x, y, "cross", 13, colour="warning"),
                    Text(x, y, name, (-0.08, 1.3), backed=True, colour="warning"),
                ]
        self.plane.show_until_now(Snapshot(setup, past, (), ()), axes, marks)
        self.basins.follow(slice_through(setup, values_at(past, -1), axes), axes, wanted=True)
        self.basins.compute(with_margin=False)
        self._plane_card.set_title(f"{moment(setup.model, year)} · {labelled(control.label, rounded(level, 2))}")
        self._plane_card.set_hint(self.basins.scope())
        self.coral.set_overlay([Rule(x=year, style="solid", colour="accent")])

    def _drag(self, year: float) -> None:
        self._set_replaying(False)
        self._show_year(year)

    def _toggle(self) -> None:
        if not self._clock.isActive() and self._year >= self.challenge.years:
            self._show_year(0.0)
        self._set_replaying(not self._clock.isActive())

    def _tick(self) -> None:
        years = self.challenge.years
        self._show_year(min(years, self._year + years / _REPLAY_FRAMES))
        if self._year >= years:
            self._set_replaying(False)

    def _set_replaying(self, replaying: bool) -> None:
        if replaying:
            self._clock.start()
        else:
            self._clock.stop()
        self.replay.setText(tr("Pause") if replaying else tr("Replay"))
        theme.set_icon(self.replay, "pause" if replaying else "play", "paper")

    @called_by_qt
    def hideEvent(self, event: QHideEvent) -> None:
        super().hideEvent(event)
        self._set_replaying(False)
