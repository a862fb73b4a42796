"""A challenge under way, on the live run. It knows the years to come, and shows none of them."""

from collections import deque
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from reefgui.base.errors import InputError
from reefgui.base.translation import tr
from reefgui.models.expression import evaluate
from reefgui.project.live_frames import Jolt
from reefgui.project.live_run import LiveRun
from reefgui.solvers.run import Run
from reefgui.teaching.challenges.challenge import Challenge, Strike
from reefgui.teaching.challenges.play import Move, Play

# In years. A dragged control moves at most this often, which bounds the moves of a game.
_BETWEEN_LEVELS = 0.1


@dataclass(frozen=True)
class Scores:
    catch: float
    coral: float
    # Whether the reef is as the challenge wants it.
    goal_met: bool


@dataclass(frozen=True, eq=False)
class Standing:
    """A game up to `year`. `levels` is the control at each sample of `run`."""

    year: float
    run: Run
    levels: np.ndarray
    scores: Scores
    budget: int
    strikes: tuple[Strike, ...]
    jolts: tuple[Jolt, ...]
    play: Play
    over: bool


class Game:
    """For one thread at a time."""

    def __init__(self, challenge: Challenge, code: str):
        self.challenge = challenge
        self.budget = challenge.budget
        self.strikes: list[Strike] = []
        self._code = code
        self._to_come = deque(challenge.strikes(code))
        self._moves: list[Move] = []
        self._jolts: list[Jolt] = []
        self._wish: float | None = None
        self._level_free_from = 0.0

    @cached_property
    def live(self) -> LiveRun:
        """Made at its first use, since that may have to compile the model."""
        return LiveRun(self.challenge.setup)

    @property
    def year(self) -> float:
        return self.live.time

    def wish_for(self, level: float) -> None:
        """The control goes there as soon as it may move again."""
        self._wish = level

    def make(self, move: Move) -> None:
        """Go on to the move's year and make it. Raises InputError if the rules do not allow it."""
        control = self.challenge.control
        measure = self.challenge.measure(move.measure)
        if move.level is None:
            allowed = measure is not None and measure.cost <= self.budget
        else:
            allowed = control.min <= move.level <= control.max
        if not (allowed and self.year <= move.year <= self.challenge.years):
            raise InputError(tr("The rules of the challenge do not allow one of its moves."))
        self._run_to(move.year)
        self._moves.append(move)
        if move.level is not None:
            self.live.steer(control.name, move.level, playing=False)
        elif measure:
            self.budget -= measure.cost
            self.live.add(measure.action.shocks_at(self.year))
            self._jolts.append(Jolt(self.year, measure.action.icon))

    def advance_to(self, year: float) -> None:
        if self._wish is not None and self.year >= self._level_free_from and year > self.year:
            self.make(Move(self.year, self._wish))
            self._wish = None
            self._level_free_from = self.year + _BETWEEN_LEVELS
        self._run_to(min(year, self.challenge.years))

    def _run_to(self, year: float) -> None:
        while self._to_come and self._to_come[0].year <= year:
            strike = self._to_come.popleft()
            self._solve_to(strike.year)
            self.live.add(strike.shocks)
            self.strikes.append(strike)
            self._jolts.append(Jolt(strike.year, strike.hazard.icon))
        self._solve_to(year)

    def _solve_to(self, year: float) -> None:
        if year > self.year:
            self.live.advance_to(year)
        if self.live.ended:
            raise InputError(self.live.failure or tr("The run was not completed."))

    def standing(self) -> Standing:
        challenge = self.challenge
        run = self.live.recent()
        control = challenge.control
        levels = run.problem.timeline.changing_params(run.t).get(control.name, np.full(len(run.t), control.value))
        return Standing(
            year=self.year,
            run=run,
            levels=levels,
            scores=self._scores(run),
            budget=self.budget,
            strikes=tuple(self.strikes),
            jolts=tuple(self._jolts),
            play=Play(challenge.id, challenge.rules, self._code, tuple(self._moves)),
            over=self.year >= challenge.years,
        )

    def _scores(self, run: Run) -> Scores:
        challenge = self.challenge
        state = self.live.state
        coral = float(np.mean([state[name] for name in challenge.coral]))
        goal_met = bool(evaluate(challenge.goal.when, {**self.live.params, **state, "t": self.year}))
        return Scores(self._catch(run), coral, goal_met)

    def _catch(self, run: Run) -> float:
        """By the midpoint rule, on the run's samples and the moves, so that a step of the control counts exactly."""
        challenge = self.challenge
        control = challenge.control
        model = challenge.setup.model
        edges = np.union1d(run.t, [move.year for move in self._moves])
        middles = (edges[1:] + edges[:-1]) / 2
        params: dict[str, Any] = {**challenge.setup.params, **run.problem.timeline.changing_params(middles)}
        if challenge.catch:
            state = {name: np.interp(middles, run.t, values) for name, values in run.values.items()}
            rate = {**state, **model.output_values(params, state, middles)}[challenge.catch]
        else:
            rate = (control.max - params[control.name]) / (control.max - control.min)
        return float(np.sum(rate * np.diff(edges)))


def replay(challenge: Challenge, code: str, moves: tuple[Move, ...]) -> Standing:
    """The end of the game in which these moves are made. Raises InputError if the rules do not allow them."""
    game = Game(challenge, code)
    for move in moves:
        game.make(move)
    game.advance_to(challenge.years)
    return game.standing()
