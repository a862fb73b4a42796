"""What the stability map is coloured by and what is drawn on it, kept in the document's view settings."""

from dataclasses import dataclass
from enum import StrEnum

from PySide6.QtWidgets import QWidget

from reefgui.analysis.steady.map_values import HIGHEST, LOWEST, RETURN_RATE
from reefgui.base.translation import tr, tr_context
from reefgui.reports.amounts import capitalised
from reefgui.ui.models.controls import SettingBox, SettingChoice, titled
from reefgui.ui.models.stability_map import Settings
from reefgui.ui.session import Session
from reefgui.ui.text import tooltip
from reefgui.ui.widgets.basic import row


class Curves(StrEnum):
    """The values are stored. PLAIN has the boundaries without their kinds."""

    PLAIN = "plain"
    BOUNDARIES = "boundaries"
    ALL = "all"
    NONE = "none"


@dataclass(frozen=True)
class MapOptions:
    """`quantity` is empty for the colours of the stable states."""

    quantity: str = ""
    state: str = HIGHEST
    curves: Curves = Curves.NONE
    roots: bool = False


class OptionsBar(QWidget):
    """A specialist's option shows with Details, or while it is in use."""

    def __init__(self, session: Session):
        super().__init__()
        self._session = session
        document = session.document
        self.colour = SettingChoice(document, Settings.colour, tr("Colour by"))
        self.state = SettingChoice(document, Settings.state, tr("Value of which stable state"))
        self.state.setToolTip(tooltip(tr("Where several states are stable, the one whose value is shown")))
        self.curves = SettingChoice(document, Settings.curves, tr("Curves"))
        hint = tr("A state is stable when all its characteristic roots lie left of zero")
        self.roots = SettingBox(document, Settings.roots, tr("Roots"), hint)
        self._curves = titled(self.curves)
        self.setLayout(row(titled(self.colour), self.state, self._curves, self.roots))

    def current(self) -> MapOptions:
        """Read the settings, and show them."""
        model = self._session.setup.model
        details = self._session.details
        colours = {"": tr("Stable states"), RETURN_RATE: tr("Return rate")}
        colours |= {name: each.label for name, each in model.series.items()}
        states = {HIGHEST: tr("Highest value"), LOWEST: tr("Lowest value")}
        states |= {each.name: capitalised(each.label) for each in model.states}
        curves = {
            Curves.ALL.value: tr("All"),
            Curves.BOUNDARIES.value: tr("Boundaries"),
            Curves.PLAIN.value: tr_context("curves", "Plain"),
            Curves.NONE.value: tr_context("curves", "None"),
        }
        options = MapOptions(
            self.colour.follow(list(colours.items()), ""),
            self.state.follow(list(states.items()), HIGHEST),
            Curves(self.curves.follow(list(curves.items()), Curves.ALL if details else Curves.PLAIN)),
            self.roots.follow(details),
        )
        self.state.setVisible(bool(options.quantity))
        self._curves.setVisible(details or options.curves is not Curves.PLAIN)
        self.roots.setVisible(details or options.roots)
        return options
