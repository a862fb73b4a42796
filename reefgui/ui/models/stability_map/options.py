"""What the stability map is coloured by and what is drawn on it, kept in the document's view settings."""

from dataclasses import dataclass

from PySide6.QtWidgets import QCheckBox

from reefgui.analysis.steady.map_values import HIGHEST, LOWEST, RETURN_RATE
from reefgui.base.translation import tr, tr_context
from reefgui.ui.models.controls import SettingChoice
from reefgui.ui.models.stability_map import Settings
from reefgui.ui.pages.view import View
from reefgui.ui.session import Session
from reefgui.ui.text import capitalised, tooltip
from reefgui.ui.widgets.basic import label, row


@dataclass(frozen=True)
class MapOptions:
    """`quantity` is empty for the colours of the stable states. `curves` is "none", "boundaries" or "all"."""

    quantity: str = ""
    state: str = HIGHEST
    curves: str = "none"
    roots: bool = False


class OptionsBar(View):
    def __init__(self, session: Session):
        super().__init__(session)
        self.colour = SettingChoice(self.document, Settings.colour, tr("Colour by"), 8)
        self.state = SettingChoice(self.document, Settings.state, tr("Value of which stable state"), 10)
        self.curves, self.roots = SettingChoice(self.document, Settings.curves, tr("Curves"), 8), QCheckBox(tr("Roots"))
        self.state.setToolTip(tooltip(tr("Where several states are stable, the one whose value is shown")))
        self.roots.setToolTip(tooltip(tr("A state is stable when all its characteristic roots lie left of zero")))
        layout = row(label(tr("Colour by")), self.colour, self.state, label(tr("Curves")), self.curves, self.roots)
        layout.addStretch(1)
        self.setLayout(layout)
        self.roots.clicked.connect(lambda shown: Settings.roots.write(self.document, shown))

    def current(self) -> MapOptions:
        """Read the settings, and show them."""
        model = self.session.setup.model
        colours = {"": tr("Stable states"), RETURN_RATE: tr("Return rate")}
        colours |= {name: each.label for name, each in model.series.items()}
        states = {HIGHEST: tr("Highest value"), LOWEST: tr("Lowest value")}
        states |= {each.name: capitalised(each.label) for each in model.states}
        curves = {"all": tr("All"), "boundaries": tr("Boundaries"), "none": tr_context("curves", "None")}
        options = MapOptions(
            self.colour.follow(list(colours.items()), ""),
            self.state.follow(list(states.items()), HIGHEST),
            self.curves.follow(list(curves.items()), "all"),
            Settings.roots.read(self.document.view, True),
        )
        self.state.setVisible(bool(options.quantity))
        self.roots.setChecked(options.roots)
        return options
