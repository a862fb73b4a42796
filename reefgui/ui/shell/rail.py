"""The dark strip at the left: the four places above, and the menus below."""

from collections.abc import Mapping
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QFrame, QMenu, QSizePolicy, QToolButton

from reefgui.base.translation import tr, tr_later
from reefgui.ui import theme
from reefgui.ui.pages.entry import Place
from reefgui.ui.widgets.basic import STRETCH, column

PLACE_TITLES = {
    Place.LEARN: tr_later("Learn"),
    Place.MODELS: tr_later("Models"),
    Place.MY_REEF: tr_later("My reef"),
    Place.PAPERS: tr_later("Papers"),
}
_PLACE_ICONS = {
    Place.LEARN: "graduation-cap",
    Place.MODELS: "chart-line",
    Place.MY_REEF: "map-pin",
    Place.PAPERS: "book-open",
}
_MENU_ICONS = {"file": "folder-open", "edit": "undo-2", "view": "settings", "help": "circle-question-mark"}
_LEAST_WIDTH = 72


class Rail(QFrame):
    chosen = Signal(object)

    def __init__(self, menus: Mapping[str, QMenu]):
        super().__init__()
        self.setProperty("look", "rail")
        self.places = {place: self._place_button(place) for place in Place}
        self.menu_buttons = {key: _menu_button(menus[key], icon) for key, icon in _MENU_ICONS.items()}
        layout = column(*self.places.values(), STRETCH, *self.menu_buttons.values())
        layout.setContentsMargins(5, 14, 5, 10)
        layout.setSpacing(4)
        self.setLayout(layout)
        self.setMinimumWidth(_LEAST_WIDTH)
        self.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Preferred)

    def show_place(self, current: Place) -> None:
        for place, button in self.places.items():
            button.setChecked(place is current)

    def _place_button(self, place: Place) -> QToolButton:
        button = _rail_button(tr(PLACE_TITLES[place]), _PLACE_ICONS[place])
        button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextUnderIcon)
        button.setCheckable(True)
        button.clicked.connect(partial(self._choose, place))
        return button

    def _choose(self, place: Place, _checked: bool = False) -> None:
        self.show_place(place)
        self.chosen.emit(place)


def _rail_button(text: str, icon: str) -> QToolButton:
    button = QToolButton()
    button.setProperty("look", "rail")
    button.setText(text)
    button.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
    theme.set_icon(button, icon, "on_rail", 1.3)
    return button


def _menu_button(menu: QMenu, icon: str) -> QToolButton:
    """Its text is hidden, but still gives it the menu's Alt key."""
    button = _rail_button(menu.title(), icon)
    name = menu.title().replace("&", "")
    button.setAccessibleName(name)
    button.setToolTip(name)
    button.setMenu(menu)
    button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
    return button
