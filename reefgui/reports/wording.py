"""Covers, changes and grades as the findings of My reef write them."""

import re

from reefgui.base.translation import number, tr, tr_context
from reefgui.base.valued import Valued
from reefgui.forecast.sentences import cover as cover
from reefgui.monitoring.grades import GradeScale
from reefgui.surveys.observations import Group

UNKNOWN = "–"
_MOST_DECIMALS = 3


def grade_name(grade: str) -> str:
    """A programme's own grades are shown as it wrote them."""
    names = {
        "critical": tr_context("grade", "Critical"),
        "poor": tr_context("grade", "Poor"),
        "fair": tr_context("grade", "Fair"),
        "good": tr_context("grade", "Good"),
        "very good": tr_context("grade", "Very good"),
        "excellent": tr_context("grade", "Excellent"),
    }
    return names.get(grade, grade)


def cover_name(group: Group) -> str:
    return tr("Coral") if group is Group.CORAL else tr("Macroalgae")


def group_name(group: Group) -> str:
    """What a label counts as."""
    names = {
        Group.CORAL: tr("Hard coral"),
        Group.MACROALGAE: tr("Macroalgae"),
        Group.OTHER: tr("Other seabed"),
        Group.UNKNOWN: tr("Not yet grouped"),
        Group.NOT_SEABED: tr("Not seabed"),
        Group.IGNORED: tr("Not counted"),
    }
    return names[group]


def graded_cover(share: float | None, scale: GradeScale, group: Group) -> Valued:
    """With more digits where rounding would carry it over a border: 19.6 % is fair, and must not read as 20 %."""
    if share is None:
        return Valued(UNKNOWN)
    usual = 1 if 100 * share < 9.95 else 0
    for decimals in range(usual, _MOST_DECIMALS + 1):
        if scale.grade(group, round(100 * share, decimals) / 100) == scale.grade(group, share):
            break
    if decimals == usual:
        return Valued(cover(share), share, share=True)
    return Valued(tr("{percent} %").format(percent=number(100 * share, f".{decimals}f")), share, share=True)


def points(change: float) -> str:
    """The size of a change in points of cover, without its sign."""
    size = abs(100 * change)
    return number(size, ".2f" if 1e-7 < size < 0.05 else ".1f" if size < 9.95 else ".0f")


def signed_points(change: float) -> Valued:
    sign = "" if abs(change) < 1e-9 else "+" if change > 0 else "−"
    return Valued(sign + points(change), 100 * change)


def exact_cover(share: float | None) -> Valued:
    """To a tenth of a per cent, for comparing with a file."""
    if share is None:
        return Valued(UNKNOWN)
    return Valued(tr("{percent} %").format(percent=number(100 * share, ".1f")), share, share=True)


def year_range(first: int | None, last: int | None) -> str:
    if first is None:
        return tr("Undated")
    return str(first) if first == last else f"{first}–{last}"


def name_order(name: str) -> list[str]:
    """A key by which Site 2 comes before Site 10."""
    return [part.zfill(12) if part.isdigit() else part for part in re.split(r"(\d+)", name.casefold())]
