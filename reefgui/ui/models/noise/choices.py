"""Choices and wording that both pages use."""

from collections.abc import Mapping, Sequence

from reefgui.analysis.noise.outcomes import Share
from reefgui.base.translation import number, tr, tr_context
from reefgui.base.valued import Valued
from reefgui.models.parts import Outcome
from reefgui.ui.text import percent
from reefgui.ui.theme import COMPARISON_COLOURS, not_taken


def counts(values: Sequence[int]) -> list[tuple[int, str]]:
    return [(value, number(value, ",")) for value in values]


def refinements() -> list[tuple[int, str]]:
    """What the default step may be divided by."""
    return [(1, tr("Default")), (2, tr_context("of the default step", "Half")), (5, tr("A fifth")), (10, tr("A tenth"))]


def colours(kinds: Mapping[str, Outcome]) -> dict[str, str]:
    spare = not_taken(COMPARISON_COLOURS, (each.colour for each in kinds.values()))
    return {name: each.colour or spare[index % len(spare)] for index, (name, each) in enumerate(kinds.items())}


def interval(share: Share) -> Valued:
    text = tr("{low} to {high} %").format(low=percent(share.low), high=percent(share.high))
    return Valued(text, low=share.low, high=share.high, share=True)
