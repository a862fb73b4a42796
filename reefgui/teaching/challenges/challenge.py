"""The rules of a challenge, and the storms and heat waves that a room's code brings."""

import hashlib
import math
import os
import random
import unicodedata
from dataclasses import dataclass

from reefgui.base.errors import InputError
from reefgui.base.translation import tr
from reefgui.models.parts import Outcome, Parameter
from reefgui.models.steering import Action
from reefgui.models.timed_events import Shock
from reefgui.project.setup import Setup

MAX_CODE = 12
# Without the letters that are taken for digits, and without vowels, so that no code spells a word.
_CODE_LETTERS = "BCDFGHJKMNPRTVWX"
_CODE_LENGTH = 4
# Nothing strikes while the player finds the controls.
_CALM_YEARS = 2.0


@dataclass(frozen=True)
class Measure:
    """Something that the player can do, for `cost` out of the budget."""

    action: Action
    cost: int


@dataclass(frozen=True)
class Hazard:
    """It strikes at random, once in `every` years on average, and takes from `least` to `most` of its variables."""

    name: str
    label: str
    icon: str
    variables: tuple[str, ...]
    every: float
    least: float
    most: float


@dataclass(frozen=True)
class Strike:
    year: float
    hazard: Hazard
    loss: float

    @property
    def shocks(self) -> list[Shock]:
        return [Shock(self.year, name, 1 - self.loss) for name in self.hazard.variables]


@dataclass(frozen=True, eq=False)
class Challenge:
    """The model's unit of time is taken to be a year, and `setup.until` is the length of a game.

    The player sets `control`. The first score adds up the output `catch` over the years. Without one, `control` is a
    protection, and the score is the years of fishing that it leaves. The second score is the mean of the `coral`
    variables at the end. `rules` changes whenever anything but the words does.
    """

    id: str
    rules: str
    title: str
    summary: str
    text: str
    setup: Setup
    control: Parameter
    catch: str
    catch_label: str
    coral: tuple[str, ...]
    goal: Outcome
    budget: int
    measures: tuple[Measure, ...]
    hazards: tuple[Hazard, ...]

    @property
    def years(self) -> float:
        return self.setup.until

    def measure(self, name: str) -> Measure | None:
        return next((each for each in self.measures if each.action.name == name), None)

    def strikes(self, code: str) -> list[Strike]:
        """In order of time. Each hazard is a Poisson process, and a code gives the same years in every release."""
        strikes = []
        for hazard in self.hazards:
            digest = hashlib.sha256(f"{code}/{hazard.name}".encode()).digest()
            # Python promises that `random` alone keeps its sequence.
            draw = random.Random(int.from_bytes(digest[:8], "big")).random
            year = _CALM_YEARS - hazard.every * math.log(1 - draw())
            while year < self.years:
                loss = hazard.least + (hazard.most - hazard.least) * draw()
                strikes.append(Strike(round(year, 6), hazard, round(loss, 2)))
                year -= hazard.every * math.log(1 - draw())
        return sorted(strikes, key=lambda strike: strike.year)


def new_code() -> str:
    return "".join(_CODE_LETTERS[byte % len(_CODE_LETTERS)] for byte in os.urandom(_CODE_LENGTH))


def tidy_code(typed: str) -> str:
    """Capitals, accents, spaces and dashes make no difference, so that a code can be read out to a room."""
    code = "".join(letter for letter in unicodedata.normalize("NFKD", typed).upper() if letter.isalnum())
    if not 0 < len(code) <= MAX_CODE:
        raise InputError(tr("A code has from 1 to {limit} letters or digits.").format(limit=MAX_CODE))
    return code
