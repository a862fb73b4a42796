"""The Fit tab: least squares of the open model on a site of My reef."""

from reefgui.base.translation import tr_later
from reefgui.ui.pages.entry import ModelSetting, TabEntry


class Settings:
    free = ModelSetting("my_reef.free")
    # The variables that the user has named as coral and as macroalgae.
    variables = ModelSetting("my_reef.variables")


TAB = TabEntry(
    "fit",
    tr_later("Fit"),
    tr_later("Which values make this model follow my surveys?"),
    Settings,
    for_specialists=True,
    formerly={"tab": "my_reef", "my_reef.page": "fit"},
)
