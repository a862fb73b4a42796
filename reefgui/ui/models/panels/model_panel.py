"""Choosing a model and a preset, with what the model is for and its equations."""

from PySide6.QtWidgets import QToolButton, QWidget

from reefgui.base.translation import tr
from reefgui.models.library import list_models
from reefgui.models.model import Model
from reefgui.models.parts import Preset
from reefgui.project.setup import Setup
from reefgui.ui.session import Session
from reefgui.ui.text import tooltip
from reefgui.ui.widgets.basic import (
    STRETCH,
    Choice,
    Fold,
    TitleChoice,
    button,
    column,
    icon_button,
    in_short_window,
    label,
    row,
)
from reefgui.ui.widgets.equations import Equations


class ModelPanel(QWidget):
    def __init__(self, session: Session):
        super().__init__()
        self._session = session
        self._models = list_models()
        self._model: Model | None = None
        self._presets: list[tuple[Preset, Setup]] = []
        self.models = TitleChoice(tr("Model"))
        self.presets = Choice(tr("Preset"))
        self.presets.setPlaceholderText(tr("Choose a preset…"))
        self._summary = label(wrap=True, tone="muted", look="small")
        self.about = button(tr("Equations and assumptions"), bool, look="link")
        self.menu_button = icon_button(tr("Edit, save or start a model"), "pencil", bool)
        self.menu_button.setAutoRaise(True)
        self.menu_button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        self._equations = Equations()
        self._fold = Fold(tr("Equations"), self._equations)
        links = row(self.about, STRETCH, self.menu_button)
        links.setSpacing(0)
        layout = column(self.models, self._summary, links, self._fold, self.presets)
        layout.setSpacing(6)
        self.setLayout(layout)
        self.models.chosen.connect(self._choose_model)
        self.presets.chosen.connect(self._choose_preset)
        session.changed.connect(self._follow)
        self._follow()

    def _follow(self) -> None:
        setup = self._session.setup
        if setup.model is not self._model:
            self._show_model(setup.model)
        self._fold.setVisible(self._session.details)
        state = (setup.params, setup.start)
        current = next((preset for preset, own in self._presets if (own.params, own.start) == state), None)
        self.presets.offer([(preset, preset.name) for preset in setup.model.presets], current)
        self.presets.setToolTip(tooltip(current.description if current else ""))

    def _show_model(self, model: Model) -> None:
        self._model = model
        if model not in self._models:
            # A newer version of a user's model takes the place of the older.
            built_in = list_models()
            self._models = [each for each in self._models if each in built_in or each.id != model.id] + [model]
        self.models.offer([(each, each.name) for each in self._models], model)
        self.models.setToolTip(tooltip(model.summary))
        self._summary.setText(model.summary)
        self.fit_summary()
        # Folded equations are not typeset.
        self._fold.set_open(False)
        self._equations.set_model(model)
        self._presets = [(preset, Setup.of(model, preset)) for preset in model.presets]
        self.presets.setVisible(bool(model.presets))

    def fit_summary(self) -> None:
        """In a short window the sliders and buttons need its room, and the model's tooltip has it too."""
        self._summary.setVisible(bool(self._summary.text()) and not in_short_window(self))

    def _choose_model(self, model: Model) -> None:
        self._session.document.set_setup(Setup.of(model))

    def _choose_preset(self, preset: Preset) -> None:
        self._session.live.stop()
        self._session.change_setup(lambda setup: Setup.of(setup.model, preset))
