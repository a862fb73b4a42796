"""What-if timelines, compared."""

from reefgui.base.translation import tr_later
from reefgui.ui.pages.entry import Setting, TabEntry


class Settings:
    show = Setting("scenarios.show", str)


TAB = TabEntry(
    "scenarios",
    tr_later("Scenarios"),
    tr_later("What if a storm strikes, or management changes?"),
    Settings,
    report="report",
)
