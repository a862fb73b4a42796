"""When a result over a range of parameters depends on the start."""

import numpy as np

from reefgui.analysis.steady.reduction import reduced
from reefgui.analysis.steady.search_range import guessed
from reefgui.models.model import Values
from reefgui.project.setup import Setup


def start_that_matters(setup: Setup) -> Values:
    """The user's start if it sets a conserved total or a scale. Otherwise a new start need not cost a new result."""
    model = setup.model
    has_totals = len(reduced(model, setup.params).model.conserved) > len(model.conserved)
    return setup.chosen_start if has_totals or np.any(guessed(model)) else {}
