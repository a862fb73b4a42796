"""Environmental noise for a model that has none: good and bad spells for the growth of each variable."""

import math

from reefgui.base.translation import tr
from reefgui.models.draft import Draft, copy_of
from reefgui.models.library import list_models
from reefgui.models.model import Model
from reefgui.models.reader import read_model
from reefgui.project.revision import revised
from reefgui.project.setup import Setup

# The spread that noise alone would give over the model's usual run, relative to a variable's size. Covers get more,
# since theirs acts on the free space only.
_SPREAD, _SPREAD_OF_COVERS = 0.5, 2.0
_SLIDER_REACH = 5


def with_noise(setup: Setup) -> Setup:
    """The same settings on a copy of the model with one more parameter, the strength of the noise."""
    model = setup.model
    built_in = model in list_models()
    draft = Draft(copy_of(model, tr("{name}, with noise").format(name=model.name)) if built_in else model.text)
    name = draft.free_name("sigma", "noise_strength")
    terms = _terms(setup)
    spread = _SPREAD_OF_COVERS if terms.keys() <= set(model.covers) else _SPREAD
    strength = float(f"{spread / math.sqrt(model.until):.1g}")
    entry = {
        "value": strength,
        "min": 0,
        "max": float(f"{_SLIDER_REACH * strength:.2g}"),
        "label": tr("Environmental noise"),
        "description": tr("How much growth varies by chance. The first value is a guess, not a measurement."),
        "symbol": "σ" if name == "sigma" else name,
        "main": True,
    }
    draft.set(("parameters", name), entry)
    for variable, term in terms.items():
        draft.set(("noise", variable), f"{name} * {term}")
    return revised(setup, read_model(draft.text, f"noisy-{model.id}" if built_in else model.id))


def _terms(setup: Setup) -> dict[str, str]:
    """No term can carry a variable below zero that must not go there, or the covers past the whole reef."""
    model = setup.model
    terms = {}
    # A variable that makes up a conserved total only takes what the others lose.
    tied = [total.variable for total in model.conserved]
    for name, variable in model.variables.items():
        low, high = model.plot_range(name, setup.params)
        if name in tied:
            continue
        if variable.cover:
            terms[name] = f"{name} * {_free_space(model, name, tied)}"
        elif variable.nonnegative or (low >= 0 and not variable.min_is_guess):
            terms[name] = name
        else:
            # It may rest at zero, where noise in proportion would vanish.
            terms[name] = f"{(high - low) / 4:.2g}"
    return terms


def _free_space(model: Model, cover: str, tied: list[str]) -> str:
    covers = next(surface.covers for surface in model.surfaces if cover in surface.covers)
    return next((name for name in tied if name in covers), f"({' - '.join(['1', *covers])})")
