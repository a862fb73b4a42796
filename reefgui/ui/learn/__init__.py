"""The place Learn: guided lessons, and an instructor's tools."""

from reefgui.base.translation import tr_later
from reefgui.ui.pages.entry import Place, TabEntry


class Settings:
    """Progress belongs to the trainee, not to a project, so nothing is stored here."""


TAB = TabEntry(
    "learn", tr_later("Lessons"), tr_later("Why does a reef tip, and what brings it back?"), Settings, place=Place.LEARN
)
