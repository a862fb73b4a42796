"""How a reef answers to its parameters and to shocks, and how far it is from a threshold."""

from reefgui.base.translation import tr_later
from reefgui.ui.pages.entry import ModelSetting, RangeSetting, Setting, TabEntry


class Settings:
    page = Setting("resilience.page", str)
    output = Setting("resilience.output", str)
    vary = RangeSetting("resilience.vary")
    outcome = Setting("resilience.outcome", str)
    shock = Setting("resilience.shock", str)
    scale = Setting("resilience.scale", float)
    within = Setting("resilience.within", float)
    course = Setting("resilience.course", str)
    over = RangeSetting("resilience.over")
    measure = Setting("resilience.measure", str)
    x = RangeSetting("resilience.x")
    by = Setting("resilience.by", str)
    levels = ModelSetting("resilience.levels")


TAB = TabEntry(
    "resilience",
    tr_later("Resilience"),
    tr_later("How large a shock can the reef take, and how long does it need to recover?"),
    Settings,
)
