"""Steady states and cycles over one parameter, the thresholds between them, and hysteresis."""

from reefgui.base.translation import tr_later
from reefgui.ui.pages.entry import RangeSetting, Setting, TabEntry


class Settings:
    page = Setting("bifurcations.page", str)
    vary = RangeSetting("bifurcations.vary")
    show = Setting("bifurcations.show", str)
    multipliers = Setting("bifurcations.multipliers", bool)
    ramp_first = Setting("bifurcations.ramp.first", str)
    ramp_length = Setting("bifurcations.ramp.length", int)
    ramp_trickle = Setting("bifurcations.ramp.trickle", bool)


TAB = TabEntry(
    "bifurcations", tr_later("Bifurcations"), tr_later("Where are the thresholds along one parameter?"), Settings
)
