"""My reef: the record of the user's surveys, what it shows, and the outlook and options for its sites."""

from reefgui.base.translation import tr_later
from reefgui.project.handover import notice
from reefgui.ui.pages.entry import ModelSetting, Place, Setting, TabEntry


class Settings:
    page = Setting("my_reef.page", str)
    # The attribute that groups the sites, and the year from which changes start.
    by = Setting("my_reef.by", str)
    since = Setting("my_reef.since", int)
    # What the overview's cards show.
    map = Setting("my_reef.map", bool)
    gains = Setting("my_reef.gains", bool)
    grouped_cover = Setting("my_reef.grouped_cover", str)
    data_part = Setting("my_reef.data_part", str)
    # Up to release 0.3.1 one survey was in view at a time. Its name now only helps to find the site.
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
    clearing = Setting("my_reef.clearing", float)
    planting = Setting("my_reef.planting", float)
    every = Setting("my_reef.every", int)
    option = Setting("my_reef.option", int)
    options_for = Setting("my_reef.options_for", str)
    sort = Setting("my_reef.sort", str)
    descending = Setting("my_reef.descending", bool)
    # Read by nothing now, but a lesson of release 0.2.0 may set them.
    hidden_scenarios = Setting("my_reef.hidden_scenarios", list)
    lever = ModelSetting("my_reef.lever")


TAB = TabEntry(
    "my_reef",
    tr_later("My reef"),
    tr_later("How is my reef, what has changed, and what would help?"),
    Settings,
    place=Place.MY_REEF,
    notice=notice,
)
