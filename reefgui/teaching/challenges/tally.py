"""A room's games, each computed again from its moves."""

from collections.abc import Generator, Mapping
from dataclasses import dataclass

from reefgui.base.errors import InputError
from reefgui.base.translation import tr
from reefgui.teaching.challenges.challenge import Challenge
from reefgui.teaching.challenges.debrief import Constant, stream_constants
from reefgui.teaching.challenges.game import Scores, replay
from reefgui.teaching.challenges.play import Play


@dataclass(frozen=True, eq=False)
class Round:
    """Those who played one challenge with one code, by the names of their files."""

    challenge: Challenge
    code: str
    players: Mapping[str, Scores]
    constants: tuple[Constant, ...]


def stream_rounds(
    plays: Mapping[str, tuple[Play, ...]], challenges: Mapping[str, Challenge]
) -> Generator[None, None, tuple[list[Round], list[tuple[str, str]]]]:
    """The rounds, the most played first, and (file, reason) for each play that is not counted."""
    players: dict[tuple[str, str], dict[str, Scores]] = {}
    remarks = []
    for file, own in plays.items():
        for play in own:
            try:
                scores = replay(_challenge_of(play, challenges), play.code, play.moves).scores
            except InputError as error:
                remarks.append((file, str(error)))
            else:
                players.setdefault((play.challenge, play.code), {})[file] = scores
            yield None
    rounds = []
    for (name, code), scored in sorted(players.items(), key=lambda item: -len(item[1])):
        try:
            constants = yield from stream_constants(challenges[name], code)
        except InputError as error:
            remarks += [(file, str(error)) for file in scored]
        else:
            rounds.append(Round(challenges[name], code, scored, constants))
    return rounds, remarks


def _challenge_of(play: Play, challenges: Mapping[str, Challenge]) -> Challenge:
    challenge = challenges.get(play.challenge)
    if challenge is None:
        reason = tr("It has a game of “{challenge}”. To see it, put that challenge’s file in the folder.")
        raise InputError(reason.format(challenge=play.challenge[:80]))
    if challenge.rules != play.rules:
        reason = tr("Its game of “{challenge}” was played under other rules, and is not counted.")
        raise InputError(reason.format(challenge=challenge.title))
    return challenge
