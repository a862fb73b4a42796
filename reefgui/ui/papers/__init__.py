"""The gallery of results from the papers."""

from reefgui.base.translation import tr_later
from reefgui.ui.pages.entry import Place, Setting, TabEntry


class Settings:
    entry = Setting("papers.entry", str)
    # [entry id, index]: which of its figures is shown.
    figure = Setting("papers.figure", list)


TAB = TabEntry(
    "papers",
    tr_later("From the papers"),
    tr_later("Do the published results hold when computed afresh?"),
    Settings,
    place=Place.PAPERS,
)
