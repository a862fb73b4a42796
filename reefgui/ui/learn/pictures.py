"""The illustrations on the lessons' cards and on the veil."""

from reefgui.teaching.lessons.lesson import Picture
from reefgui.ui.plots.marks import Mark
from reefgui.ui.plots.seabed import Fish, Seabed


def marks_of(picture: Picture) -> list[Mark]:
    turf = 1 - picture.coral - picture.macroalgae
    covers = [("coral", picture.coral), ("macroalgae", picture.macroalgae), ("turf", turf)]
    return [Seabed(covers, keyed=False), Fish(picture.fish, colour="fish", keyed=False)]
