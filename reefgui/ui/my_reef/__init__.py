"""My reef: the user's surveys, the outlook for each site, and the least-squares fit."""

from reefgui.base.translation import tr_later
from reefgui.ui.my_reef.handover import notice
from reefgui.ui.pages.entry import ModelSetting, Place, Setting, TabEntry


class Settings:
    page = Setting("my_reef.page", str)
    survey = Setting("my_reef.survey", str)
    # The simulated example is shown, without being kept among the project's surveys.
    example = Setting("my_reef.example", bool)
    site = Setting("my_reef.site", str)
    grazing = Setting("my_reef.grazing", float)
    loss = Setting("my_reef.loss", float)
    # With a sensitivity, `heat` acts, in degree heating weeks. Up to release 0.3.1 a depth stood in its place.
    sensitivity = Setting("my_reef.sensitivity", str)
    depth = Setting("my_reef.depth", int)
    heat = Setting("my_reef.heat", float)
    scenario = Setting("my_reef.scenario", str)
    sort = Setting("my_reef.sort", str)
    descending = Setting("my_reef.descending", bool)
    free = ModelSetting("my_reef.free")
    variables = ModelSetting("my_reef.variables")
    # Read by nothing now, but a lesson of release 0.2.0 may set them.
    hidden_scenarios = Setting("my_reef.hidden_scenarios", list)
    lever = ModelSetting("my_reef.lever")


TAB = TabEntry(
    "my_reef",
    tr_later("My reef"),
    tr_later("Where is my reef heading, and what would help?"),
    Settings,
    place=Place.MY_REEF,
    notice=notice,
)
