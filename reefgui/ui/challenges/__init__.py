"""Challenges, in the place Learn: choosing one, playing it, and the debrief."""

from reefgui.base.translation import tr_later
from reefgui.ui.pages.entry import Place, TabEntry

SUFFIX = ".challenge"


class Settings:
    """A game belongs to the trainee, not to a project, so nothing is stored here."""


TAB = TabEntry(
    "challenges",
    tr_later("Challenges"),
    tr_later("Can you feed a village and keep its reef?"),
    Settings,
    place=Place.LEARN,
)
