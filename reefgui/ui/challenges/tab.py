"""Challenges: the list, a game or its debrief, one at a time."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from PySide6.QtWidgets import QWidget

from reefgui.base.errors import InputError
from reefgui.base.translation import tr
from reefgui.teaching.challenges.challenge import Challenge
from reefgui.teaching.challenges.play import Play
from reefgui.teaching.challenges.reader import load_challenge
from reefgui.teaching.lessons.answers import Progress
from reefgui.ui.challenges.chooser import Chooser
from reefgui.ui.challenges.debrief_page import DebriefPage
from reefgui.ui.challenges.game_page import GamePage
from reefgui.ui.learn.menu import lessons_of
from reefgui.ui.pages.page import Page
from reefgui.ui.pages.view import View
from reefgui.ui.session import Session
from reefgui.ui.widgets.basic import button, column
from reefgui.ui.widgets.messages import ask, tell


class Tab(View):
    """A game has a reef of its own, and leaves the user's project alone."""

    def __init__(self, session: Session):
        super().__init__(session)
        self.chooser = Chooser(session)
        self.page: Page = self.chooser
        self._more = button(tr("More"), bool, tr("Lesson files, answers and worksheets"), icon="ellipsis")
        self._layout = column(self.chooser)
        self.setLayout(self._layout)
        self.chooser.chosen.connect(self.begin)

    def header_controls(self) -> Sequence[QWidget]:
        return [self._more]

    def refresh(self) -> None:
        self._more.setMenu(lessons_of(self).menu)

    def pages(self) -> Iterator[str]:
        yield ""
        challenge = self.chooser.challenges[0]
        game = self.begin(challenge, "CHECK")
        game.advance_by(10)
        yield "game"
        self._show_debrief(challenge, Play(challenge.id, challenge.rules, "CHECK", ()), "")
        yield "debrief"
        self.show_list()

    def open_file(self, path: Path) -> None:
        """Raises InputError, and then nothing has changed. A game under way goes on."""
        self.chooser.add(load_challenge(path))
        if not isinstance(self.page, GamePage):
            self.show_list()

    def begin(self, challenge: Challenge, code: str) -> GamePage:
        game = GamePage(self.session, challenge, code)
        game.finished.connect(self._finish)
        game.left.connect(self._ask_to_leave)
        self._show(game)
        game.play.setFocus()
        return game

    def _ask_to_leave(self) -> None:
        game = self.page
        if isinstance(game, GamePage) and game.standing and game.standing.year > 0:
            advice = tr("A game that is not finished is not kept.")
            ask(self, tr("Leave this game?"), advice, (tr("Go on"), game.toggle), (tr("Leave"), self.show_list))
        else:
            self.show_list()

    def _finish(self, play: Play) -> None:
        if not isinstance(self.page, GamePage):
            return
        progress: Progress = lessons_of(self).panel.progress
        remark = ""
        if progress.answers.has_played(play):
            remark = tr("You had played these years before, so your answers keep your first game.")
        try:
            progress.keep(progress.answers.with_play(play))
        except InputError as error:
            tell(self, tr("Your answers will be lost when ReefGUI closes, unless you save them."), str(error))
        self._show_debrief(self.page.challenge, play, remark)

    def _show_debrief(self, challenge: Challenge, play: Play, remark: str) -> None:
        debrief = DebriefPage(self.session, challenge, play, remark)
        debrief.answers_wanted.connect(lessons_of(self).choose_answers)
        debrief.left.connect(self.show_list)
        self._show(debrief)

    def show_list(self) -> None:
        self._show(self.chooser)

    def _show(self, page: Page) -> None:
        if page is self.page:
            return
        self.page.hide()
        if self.page is not self.chooser:
            self.page.deleteLater()
        if page is not self.chooser:
            self._layout.addWidget(page)
        self.page = page
        page.show()
