"""Moving the work on to a revised model."""

import contextlib
from dataclasses import replace

from reefgui.base.errors import InputError
from reefgui.models.model import Model
from reefgui.project.setup import Setup


def revised(setup: Setup, model: Model) -> Setup:
    """The setup on a revision of its model. Each choice stays if it still fits, unless its default was changed."""
    old = setup.model
    new = Setup.of(model)
    params = {name: value for name, value in setup.params.items() if old.defaults[name] == model.defaults.get(name)}
    free = model.free_variables
    start = {
        name: value
        for name, value in setup.chosen_start.items()
        if name in free and model.variables[name].start is old.variables[name].start
    }
    until = setup.until if old.until == model.until else model.until
    new = replace(new, at_zero=setup.at_zero, seed=setup.seed, until=until)
    with contextlib.suppress(InputError):
        new = new.with_params(params)
    with contextlib.suppress(InputError):
        new = new.with_start(start)
    with contextlib.suppress(InputError):
        new = replace(new, events=setup.events)
    return new
