import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from reefgui import InputError
from reefgui.base.streams import final
from reefgui.reports.challenge import cause_sentence, course_sentence
from reefgui.teaching.challenges.challenge import tidy_code
from reefgui.teaching.challenges.debrief import stream_debrief
from reefgui.teaching.challenges.game import Game, replay
from reefgui.teaching.challenges.play import Move, Play
from reefgui.teaching.challenges.reader import built_in_challenges, load_challenge
from reefgui.teaching.lessons.answers import Answers, answers_bytes, read_answers
from reefgui.teaching.lessons.room import stream_room

DATA = Path(__file__).parents[1] / "data"
KEEP, RESCUE, TWO_REEFS = built_in_challenges()
CODES = [f"R{number}" for number in range(40)]


def scripted(challenge, decide):
    """The mean catch, and the share of games that miss the goal, for a player who decides once a year."""
    scores = []
    for code in CODES:
        game = Game(challenge, code)
        for year in range(round(challenge.years)):
            decide(game)
            game.advance_to(year + 1)
        scores.append(game.standing().scores)
    return summed_up(scores)


def steady(challenge, level):
    return summed_up([replay(challenge, code, (Move(0, level),)).scores for code in CODES])


def summed_up(scores):
    return np.mean([each.catch for each in scores]), np.mean([not each.goal_met for each in scores])


def by_scipy(code, moves, until=50.0):
    """(C, M, H, catch) of the first challenge, from the paper's equations with every rate doubled."""

    def rates(_, y, fishing):
        coral, algae, fish, _ = y
        free = 1 - coral - algae
        return [
            2 * ((0.05 + 0.3 * coral) * free * (1 - 0.5 * algae) - 0.1 * coral),
            2 * ((0.05 + 0.8 * algae) * free - fish * algae / (1 + algae)),
            2 * fish * (1 - fish / (0.4 + 0.6 * coral)) - fishing * fish,
            fishing * fish,
        ]

    y, time, fishing = np.array([0.75, 0.03, 0.65, 0.0]), 0.0, 0.4
    events = sorted([*KEEP.strikes(code), *moves], key=lambda each: each.year)
    for event in [*(each for each in events if each.year <= until), Move(until, 0)]:
        y = solve_ivp(rates, (time, event.year), y, args=(fishing,), rtol=1e-10, atol=1e-12).y[:, -1]
        time = event.year
        if not isinstance(event, Move):
            y[0] *= 1 - event.loss
        elif event.measure:
            y[1] *= 0.5
        else:
            last_fishing, fishing = fishing, event.level
    return y, lambda: solve_ivp(rates, (0, 600), y, args=(last_fishing,), rtol=1e-9, atol=1e-12).y[:, -1]


def test_greed_collapses_the_reef_no_fishing_feeds_nobody_and_caution_pays():
    def reacting(game):
        coral = game.live.state["C"]
        game.wish_for(0.65 if coral < 0.55 else 0.95)
        if coral < 0.45 and game.budget:
            game.make(Move(game.year, measure="plant"))

    cautious = scripted(KEEP, reacting)
    by_level = {level: steady(KEEP, level) for level in (0, 0.7, 0.8, 0.9, 1.2)}
    assert by_level[0] == (0, 0) and by_level[1.2][1] == 1
    assert cautious[0] > max(catch for catch, _ in by_level.values()) and cautious[1] <= 0.1


def test_a_collapsed_reef_needs_restraint_and_the_budget_together():
    def rescuer(game):
        state = game.live.state
        if game.budget and state["M"] > state["C"] and game.year >= 1:
            game.make(Move(game.year, measure="plant" if game.budget % 2 else "weed"))
        game.wish_for(0.8 if state["C"] > 0.5 else 0.3)

    catch, missed = scripted(RESCUE, rescuer)
    as_before = steady(RESCUE, 0.8)
    assert as_before[1] == 1 and missed <= 0.1 and catch > as_before[0]


def test_protecting_one_reef_when_needed_carries_both():
    catch, missed = scripted(TWO_REEFS, lambda game: game.wish_for(0.6 if game.live.state["M2"] > 0.04 else 0))
    assert steady(TWO_REEFS, 0) == (pytest.approx(50), 1)
    assert missed <= 0.05 and catch > steady(TWO_REEFS, 0.3)[0]


def test_the_scores_are_those_of_an_independent_run():
    moves = (Move(3.33, 0.9), Move(17.05, measure="weed"), Move(21.7, 0.2), Move(30.01, 0.75))
    scores = replay(KEEP, "KELP", moves).scores
    (coral, _, _, catch), _ = by_scipy("KELP", moves)
    assert (scores.coral, scores.catch) == (pytest.approx(coral, abs=1e-6), pytest.approx(catch, abs=2e-3))


@pytest.mark.parametrize(("level", "what"), [(0.9, "crossed the tipping line"), (1.3, "changed course")])
def test_the_debrief_names_the_year_from_which_the_reef_was_lost(level, what):
    moves = (Move(5.2, level),)
    debrief = final(stream_debrief(KEEP, Play(KEEP.id, KEEP.rules, "KELP", moves)))
    year = int(debrief.courses[-1].year)
    assert course_sentence(debrief) == f"In year {year} the reef {what}, and then headed for “macroalgal reef”."
    before, after = (by_scipy("KELP", moves, until)[1]() for until in (year, year + 1))
    assert before[0] > before[1] and after[0] < after[1]
    assert bool(cause_sentence(debrief, KEEP)) == (level == 1.3)
    meeting = [each.standing.scores.catch for each in debrief.constants if each.standing.scores.goal_met]
    assert debrief.best.standing.scores.catch == max(meeting) > debrief.standing.scores.catch


def test_a_game_shows_nothing_of_the_years_to_come_and_replays_exactly():
    game, random = Game(KEEP, "KELP"), np.random.default_rng(1)
    while game.year < KEEP.years:
        game.wish_for(random.uniform(0, 1))
        game.advance_to(game.year + random.uniform(0, 0.4))
        assert all(event.time <= game.year for event in game.live.events)
    played = game.standing()
    again = replay(KEEP, "KELP", played.play.moves).scores
    assert (again.catch, again.coral) == pytest.approx((played.scores.catch, played.scores.coral), abs=1e-9)


def test_hazards_strike_as_often_and_as_hard_as_the_file_says():
    storms = [each for number in range(600) for each in KEEP.strikes(str(number)) if each.hazard.name == "storm"]
    assert len(storms) / 600 == pytest.approx(48 / 14, rel=0.07)
    assert (min(each.loss for each in storms), max(each.loss for each in storms)) == (0.2, 0.45)
    assert tidy_code(" kél-p ") == "KELP"
    with pytest.raises(InputError, match="from 1 to 12"):
        tidy_code("—")


def test_released_files_give_the_same_game():
    challenge = load_challenge(DATA / "format-1.challenge")
    (play,) = read_answers(DATA / "answers-with-plays-1.answers").plays
    assert play.rules == challenge.rules
    assert [(each.year, each.loss) for each in challenge.strikes(play.code)] == [
        (9.325384, 0.29),
        (11.504685, 0.21),
        (17.484216, 0.26),
    ]
    assert replay(challenge, play.code, play.moves).scores.catch == pytest.approx(3.606, abs=1e-3)


def test_the_room_recomputes_scores_and_names_games_that_break_the_rules(tmp_path):
    fair = Play(KEEP.id, KEEP.rules, "KELP", (Move(0, 0.7),))
    plays = {
        "fair": fair,
        "overspent": replace(fair, moves=tuple(Move(year, measure="plant") for year in range(4))),
        "off the slider": replace(fair, moves=(Move(0, -1),)),
        "backwards": replace(fair, moves=(Move(9, 1), Move(3, 1))),
        "other rules": replace(fair, rules="0"),
        "unknown": replace(fair, challenge="Mine"),
    }
    for name, play in plays.items():
        (tmp_path / f"{name}.answers").write_bytes(answers_bytes(Answers().with_play(play)))
    room = final(stream_room(tmp_path, []))
    (played,) = room.rounds
    assert played.players == {"fair.answers": replay(KEEP, "KELP", fair.moves).scores}
    assert sorted(name for name, _ in room.remarks) == sorted(f"{name}.answers" for name in list(plays)[1:])
    assert Answers().with_play(fair).with_play(plays["overspent"]).plays == (fair,)


@pytest.mark.parametrize("moves", [7, [[1]], [["a", 1]], [[1, None]], [[1e400, 1]]])
def test_damaged_moves_are_refused(tmp_path, moves):
    data = json.loads((DATA / "answers-with-plays-1.answers").read_text())
    data["plays"][0]["moves"] = moves
    (tmp_path / "a.answers").write_text(json.dumps(data))
    with pytest.raises(InputError, match="damaged"):
        read_answers(tmp_path / "a.answers")


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("format = 1", "format = 2", "newer"),
        ("every = 5", "every = 0", "once a year"),
        ("most = 0.4", "most = 40", "from 0 to 1"),
        ('parameter = "f"', 'parameter = "ff"', "Unknown parameter"),
        ("max = 0.8", "max = 0.1", "either side"),
        ('variable = "C"', 'variable = "X"', "Unknown variable"),
        ('coral = ["C"]', 'coral = ["H"]', "Unknown variable"),
        ("years = 20", "years = 5000", "from 1 to 200"),
        ("budget = 2", "budgit = 2", "budget"),
    ],
)
def test_a_faulty_file_names_its_cause(tmp_path, old, new, cause):
    (tmp_path / "a.challenge").write_text((DATA / "format-1.challenge").read_text().replace(old, new))
    with pytest.raises(InputError, match=cause):
        load_challenge(tmp_path / "a.challenge")
