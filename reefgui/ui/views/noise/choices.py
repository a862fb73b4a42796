"""Controls and wording that both pages use."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

from reefgui.analysis.shares import Share
from reefgui.models.parts import Outcome
from reefgui.project.document import Document
from reefgui.ui.text import tr
from reefgui.ui.theme import SERIES_COLOURS
from reefgui.ui.widgets.basic import Choice


class Setting(Choice):
    """A list whose choice is a view setting."""

    def __init__(self, document: Document, key: str, name: str, characters: int):
        super().__init__(name, characters)
        self._document, self._key = document, key
        self.chosen.connect(partial(_store, document, key))

    def follow(self, options: Sequence[tuple[Any, str]], default: Any) -> Any:
        """Offer (value, text) pairs, and give the value in force."""
        stored = self._document.view.get(self._key)
        value = next((value for value, _ in options if value == stored), default)
        self.offer(options, value)
        return value


def _store(document: Document, key: str, value: Any) -> None:
    document.set_view({key: value})


def counts(values: Sequence[int]) -> list[tuple[int, str]]:
    return [(value, f"{value:,}") for value in values]


def refinements() -> list[tuple[int, str]]:
    """What the default step may be divided by."""
    return [(1, tr("Default")), (2, tr("Half")), (5, tr("A fifth")), (10, tr("A tenth"))]


def colours(kinds: Mapping[str, Outcome]) -> dict[str, str]:
    taken = {each.colour for each in kinds.values()}
    spare = [colour for colour in SERIES_COLOURS if colour not in taken] or list(SERIES_COLOURS)
    return {name: each.colour or spare[index % len(spare)] for index, (name, each) in enumerate(kinds.items())}


def percent(share: float) -> str:
    """Never rounds a rare event to 0, or a near certainty to 100."""
    digits = next((n for n in range(1, 7) if min(share, 1 - share) > 0.95 * 10.0 ** -(n + 2)), 0)
    return f"{100 * share:.{digits}f}"


def interval(share: Share) -> str:
    return tr("{low} to {high} %").format(low=percent(share.low), high=percent(share.high))
