"""Which states are stable, over two parameters."""

from reefgui.base.translation import tr_later
from reefgui.ui.pages.entry import RangeSetting, Setting, TabEntry


class Settings:
    x = RangeSetting("map.x")
    y = RangeSetting("map.y")
    colour = Setting("map.colour", str)
    state = Setting("map.state", str)
    curves = Setting("map.curves", str)
    roots = Setting("map.roots", bool)
    roots_state = Setting("map.roots.state", str)


TAB = TabEntry(
    "stability_map",
    tr_later("Stability map"),
    tr_later("Which states can last, over a range of two parameters?"),
    Settings,
)
