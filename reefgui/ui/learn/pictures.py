"""The pictures on the lessons' cards and on the veil."""

from reefgui.project.setup import Setup
from reefgui.teaching.lessons.lesson import Picture
from reefgui.ui.models.explore import portrayal
from reefgui.ui.plots.marks import Mark
from reefgui.ui.plots.seabed import Fish, Seabed


def marks_of(picture: Picture) -> list[Mark]:
    turf = 1 - picture.coral - picture.macroalgae
    covers = [("coral", picture.coral), ("macroalgae", picture.macroalgae), ("turf", turf)]
    return [Seabed(covers, keyed=False), Fish(picture.fish, colour="fish", keyed=False)]


def marks_at_start(setup: Setup) -> list[Mark]:
    """The seabed, or else a bar for each amount."""
    model = setup.model
    outputs = model.output_values(setup.params, setup.start)
    values = {name: float(value) for name, value in {**setup.start, **outputs}.items()}
    scales = {name: max(abs(values[name]), *map(abs, model.plot_range(name, setup.params))) for name in model.variables}
    return [*portrayal.seabeds(model, values), *portrayal.life(model, values, scales, 0.0)]
