"""The phase plane, the time series and the table of equilibria."""

from reefgui.base.translation import tr_later
from reefgui.ui.pages.entry import Setting, TabEntry


class Settings:
    x = Setting("explore.x", str)
    y = Setting("explore.y", str)
    output = Setting("explore.output", str)
    unstable_cycles = Setting("explore.unstable_cycles", bool)
    basins = Setting("explore.basins", bool)
    table = Setting("explore.table", bool)


TAB = TabEntry("explore", tr_later("Explore"), tr_later("Where does this reef go?"), Settings, report="report")
