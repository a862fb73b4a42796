"""What a player did. Scores are never stored: they are computed again from these moves."""

from dataclasses import dataclass
from typing import Any

from reefgui.models.table import Table

MAX_MOVES = 3000


@dataclass(frozen=True)
class Move:
    """In `year` the control was set to `level`, or else the `measure` of that name was taken."""

    year: float
    level: float | None = None
    measure: str = ""


@dataclass(frozen=True)
class Play:
    """One whole game of the challenge with this id and these `rules`, in the years that `code` brings."""

    challenge: str
    rules: str
    code: str
    moves: tuple[Move, ...]

    @property
    def game(self) -> tuple[str, str, str]:
        """Equal for plays that can be compared."""
        return self.challenge, self.rules, self.code


def play_data(play: Play) -> dict[str, Any]:
    moves = [[move.year, move.measure if move.level is None else move.level] for move in play.moves]
    return {"challenge": play.challenge, "rules": play.rules, "code": play.code, "moves": moves}


def read_play(table: Table) -> Play:
    """Raises ValueError if it is damaged."""
    stored = table.data.get("moves")
    if not isinstance(stored, list) or len(stored) > MAX_MOVES:
        raise ValueError
    return Play(table.text("challenge"), table.text("rules"), table.text("code"), tuple(map(_move, stored)))


def _move(stored: Any) -> Move:
    match stored:
        case [int() | float() as year, str(measure)] if abs(year) < 1e9:
            return Move(float(year), measure=measure)
        case [int() | float() as year, int() | float() as level] if abs(year) < 1e9 and abs(level) < 1e100:
            return Move(float(year), float(level))
    raise ValueError
