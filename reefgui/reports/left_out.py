"""What an analysis of the bare equations leaves out of a setup."""

from reefgui.base.translation import tr
from reefgui.project.setup import Setup


def left_out(setup: Setup) -> list[str]:
    """Warnings for a page that shows neither noise nor events. The model file's own come first."""
    warnings = setup.model.warnings(setup.params)
    if setup.model.is_noisy(setup.params):
        warnings.append(tr("This page ignores the noise."))
    if setup.events:
        warnings.append(tr("The scenario's events are left out here."))
    return warnings
