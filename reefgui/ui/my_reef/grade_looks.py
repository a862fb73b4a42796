"""The colour and the marker of each grade. They are the same in both themes, as on a printed report card."""

from reefgui.monitoring.grades import GradeScale

# From worst to best.
_LOOKS = {
    "critical": ("#c0362c", "triangle"),
    "poor": ("#dd7a1f", "diamond"),
    "fair": ("#d4ac1f", "square"),
    "good": ("#5aa348", "circle"),
    "very good": ("#1f8a9e", "star"),
}


def _look(scale: GradeScale, grade: str) -> tuple[str, str]:
    """A scale's grades take the best looks, so that "poor" looks the same on both built-in scales."""
    looks = list(_LOOKS.values())
    from_best = len(scale.grades) - 1 - scale.grades.index(grade)
    if len(scale.grades) != len(looks) - 1:
        from_best = round(from_best * (len(looks) - 1) / (len(scale.grades) - 1))
    return looks[-1 - from_best]


def grade_colour(scale: GradeScale, grade: str | None) -> str:
    return _look(scale, grade)[0] if grade else "faint"


def grade_shape(scale: GradeScale, grade: str | None) -> str:
    return _look(scale, grade)[1] if grade else "cross"
