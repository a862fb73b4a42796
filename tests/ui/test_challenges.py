from pathlib import Path

from PySide6.QtWidgets import QLabel, QPushButton

from reefgui.teaching.lessons.answers import read_answers
from reefgui.ui.challenges.debrief_page import DebriefPage
from reefgui.ui.learn.menu import lessons_of
from reefgui.ui.plots.plot import Plot
from tests.ui.clipping import clipped_text


def test_a_game_goes_from_the_code_to_the_debrief_and_the_room(window, qtbot, settle, tmp_path):
    before = window.session.document.content
    window.resize(1093, 614)
    window.open_requested.emit(Path(__file__).parents[1] / "data" / "format-1.challenge")
    tab = window.tabs.current
    start = next(each for each in tab.findChildren(QPushButton) if "stormy" in each.accessibleName())
    tab.chooser.code.setText("")
    start.click()
    assert tab.page is tab.chooser and "code" in window.findChild(QLabel, "notice").text()
    tab.chooser.code.setText("re ef")
    start.click()
    game = tab.page
    game.play.click()
    qtbot.waitUntil(lambda: game.standing is not None and game.standing.year > 0, timeout=60_000)
    game.play.click()
    game.control.slider.setValue(game.control.slider.maximum())
    (plant,) = game.measures.values()
    plant.click()
    game.advance_by(10)
    settle()
    assert not plant.isEnabled() and game.standing.levels[-1] == 0.8
    assert max(max(mark.x) for mark in game.plot.marks if mark.label) == game.standing.year
    assert not game.control.slider.ticks and not clipped_text(window)
    game.advance_by(10)
    settle()
    debrief = tab.page
    assert isinstance(debrief, DebriefPage) and "In year 0 the reef changed course" in debrief.headline.text()
    assert not tab.problem() and window.session.document.content is before

    lessons = lessons_of(window)
    lessons.save_answers(tmp_path / "Team A.answers")
    assert read_answers(tmp_path / "Team A.answers").plays[0].code == "REEF"
    (tmp_path / "ours.challenge").write_bytes((Path(__file__).parents[1] / "data" / "format-1.challenge").read_bytes())
    room = lessons.show_room(tmp_path)
    settle()
    (team,) = (mark for mark in room.findChild(Plot).marks if mark.name == "Team A")
    scores = debrief.debrief.standing.scores
    assert (team.x, team.y) == (scores.catch, scores.coral)
    room.close()
