"""What the stability map is coloured by and what is drawn on it, kept in the document's view settings."""

from dataclasses import dataclass

from PySide6.QtWidgets import QCheckBox

from reefgui.analysis.map_values import HIGHEST, LOWEST, RETURN_RATE
from reefgui.ui.session import Session
from reefgui.ui.text import capitalised, tooltip, tr
from reefgui.ui.views.view import View
from reefgui.ui.widgets.basic import Choice, label, row


@dataclass(frozen=True)
class Options:
    """`quantity` is empty for the colours of the stable states. `curves` is "none", "boundaries" or "all"."""

    quantity: str = ""
    state: str = HIGHEST
    curves: str = "none"
    roots: bool = False


class OptionsBar(View):
    def __init__(self, session: Session):
        super().__init__(session)
        self.colour, self.state = Choice(tr("Colour by"), 8), Choice(tr("Value of which stable state"), 10)
        self.curves, self.roots = Choice(tr("Curves"), 8), QCheckBox(tr("Roots"))
        self.state.setToolTip(tooltip(tr("Where several states are stable, the one whose value is shown")))
        self.roots.setToolTip(tooltip(tr("A state is stable when all its characteristic roots lie left of zero")))
        layout = row(label(tr("Colour by")), self.colour, self.state, label(tr("Curves")), self.curves, self.roots)
        layout.setStretchFactor(self.colour, 4)
        layout.setStretchFactor(self.state, 3)
        self.setLayout(layout)
        for key, choice in (("map.colour", self.colour), ("map.state", self.state), ("map.curves", self.curves)):
            choice.chosen.connect(lambda value, key=key: self.document.set_view({key: value}))
        self.roots.clicked.connect(lambda shown: self.document.set_view({"map.roots": shown}))

    def current(self) -> Options:
        """Read the settings, and show them."""
        model = self.session.setup.model
        colours = {"": tr("Stable states"), RETURN_RATE: tr("Return rate")}
        colours |= {name: each.label for name, each in model.series.items()}
        states = {HIGHEST: tr("Highest"), LOWEST: tr("Lowest")}
        states |= {each.name: capitalised(each.label) for each in model.states}
        curves = {"all": tr("All"), "boundaries": tr("Boundaries"), "none": tr("None")}
        options = Options(
            self.setting("map.colour", colours, ""),
            self.setting("map.state", states, HIGHEST),
            self.setting("map.curves", curves, "all"),
            bool(self.setting("map.roots", (True, False), True)),
        )
        self.colour.offer(list(colours.items()), options.quantity)
        self.state.offer(list(states.items()), options.state)
        self.state.setVisible(bool(options.quantity))
        self.curves.offer(list(curves.items()), options.curves)
        self.roots.setChecked(options.roots)
        return options
