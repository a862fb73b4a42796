"""What a finished game shows in hindsight: when the reef tipped, and what a constant level would have given."""

from collections import deque
from collections.abc import Generator, Iterator
from dataclasses import dataclass

import numpy as np

from reefgui.analysis.attractors.destination import Destination, Ending
from reefgui.analysis.attractors.fate import stream_fate
from reefgui.base.streams import last_of
from reefgui.teaching.challenges.challenge import Challenge
from reefgui.teaching.challenges.game import Game, Standing, replay
from reefgui.teaching.challenges.play import Move, Play

_CONSTANT_LEVELS = 41
# In years: how often the reef's course is judged, besides at each shock.
_JUDGED_EVERY = 0.5


@dataclass(frozen=True)
class Course:
    """From `year` on, had nothing more happened, the reef would have ended at `end`.

    The earlier course's state `vanished` if it was not found to be stable any more. The change `tipped` the reef if
    both states were stable together, just before it or just after. Otherwise one may have shaded into the other.
    """

    year: float
    end: Destination
    vanished: bool = False
    tipped: bool = False

    @property
    def label(self) -> str:
        return self.end.state.label if self.end.state else self.end.label


@dataclass(frozen=True)
class Constant:
    """The game in which the control stays at `level`, and the budget is not used."""

    level: float
    standing: Standing


@dataclass(frozen=True)
class Debrief:
    """`courses` begins at year 0, and has one more entry for each change. It is empty until `progress` is 1."""

    standing: Standing
    constants: tuple[Constant, ...]
    courses: tuple[Course, ...]
    progress: float

    @property
    def best(self) -> Constant:
        return best_of(self.constants)

    @property
    def is_sure(self) -> bool:
        """Whether the judge could tell the reef's course throughout."""
        return all(course.end.kind is not Ending.UNDECIDED for course in self.courses)


def best_of(constants: tuple[Constant, ...]) -> Constant:
    """The largest catch that meets the goal, or if none does, the most coral."""
    meeting = [each for each in constants if each.standing.scores.goal_met]
    if meeting:
        return max(meeting, key=lambda each: each.standing.scores.catch)
    return max(constants, key=lambda each: each.standing.scores.coral)


def stream_constants(challenge: Challenge, code: str) -> Generator[None, None, tuple[Constant, ...]]:
    constants = []
    for level in np.linspace(challenge.control.min, challenge.control.max, _CONSTANT_LEVELS).tolist():
        constants.append(Constant(level, replay(challenge, code, (Move(0.0, level),))))
        yield None
    return tuple(constants)


def stream_debrief(challenge: Challenge, play: Play) -> Iterator[Debrief | None]:
    standing = replay(challenge, play.code, play.moves)
    constants = yield from stream_constants(challenge, play.code)
    yield Debrief(standing, constants, (), 0.3)
    courses = yield from _stream_courses(challenge, play, standing)
    yield Debrief(standing, constants, courses, 1.0)


def _stream_courses(challenge: Challenge, play: Play, standing: Standing) -> Generator[None, None, tuple[Course, ...]]:
    shocks = {jolt.time for jolt in standing.jolts}
    # Just before each mark, so that a change is dated to the year in which it happened.
    marks = np.arange(_JUDGED_EVERY, challenge.years + _JUDGED_EVERY / 2, _JUDGED_EVERY) - 1e-6
    game = Game(challenge, play.code)
    moves = deque(play.moves)
    courses: list[Course] = []
    stable_before: set[tuple[str, str]] = set()
    for year in sorted({0.0, *marks.tolist(), *shocks}):
        while moves and moves[0].year <= year:
            game.make(moves.popleft())
        game.advance_to(year)
        fate = yield from last_of(stream_fate(game.live.ahead()))
        end = fate.end
        stable = {each.kind.as_called for each in fate.landscape.all_equilibria if each.stable}
        if not courses:
            courses.append(Course(year, end))
        elif (courses[-1].end.kind, courses[-1].end.as_called) != (end.kind, end.as_called):
            lasts = courses[-1].end.as_called in stable
            vanished = bool(courses[-1].end.steady) and not lasts
            courses.append(Course(year, end, vanished, tipped=lasts or end.as_called in stable_before))
        stable_before = stable
    return tuple(courses)
