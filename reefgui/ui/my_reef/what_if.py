"""The controls under a site's outlook: grazing, a loss of coral, or one of the project's scenarios."""

from functools import partial

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QGridLayout, QSlider, QWidget

from reefgui.base.translation import tr
from reefgui.forecast import sentences
from reefgui.forecast.heat import Sensitivity
from reefgui.project.document import Document
from reefgui.ui.guard import called_by_qt
from reefgui.ui.my_reef import Settings
from reefgui.ui.my_reef.reef import MOST_HEAT, Reef
from reefgui.ui.pages.entry import Setting
from reefgui.ui.widgets.basic import STRETCH, Choice, button, label, row
from reefgui.ui.widgets.messages import tell

# The lowest and highest value of each slider, and its step.
_GRAZING, _LOSS, _HEAT = (0.2, 3.0, 0.1), (0.0, 0.95, 0.05), (0.0, MOST_HEAT, 0.5)


class _Notches(QSlider):
    """Stops at round values only, so that "as now" is easy to find again."""

    def __init__(self, name: str):
        super().__init__(Qt.Orientation.Horizontal)
        self.setPageStep(2)
        self._step = 1.0
        self.setAccessibleName(name)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)

    @property
    def amount(self) -> float:
        return round(self.value() * self._step, 6)

    def show_amount(self, amount: float, low: float, high: float, step: float) -> None:
        self._step = step
        with QSignalBlocker(self):
            self.setRange(round(low / step), round(high / step))
            self.setValue(round(amount / step))

    @called_by_qt
    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()


class WhatIf(QWidget):
    """A scenario takes the place of the sliders, and moving a slider sets the scenario aside."""

    def __init__(self, document: Document):
        super().__init__()
        self._document = document
        self._loss_setting = Settings.loss
        self.grazing, self.loss = _Notches(tr("Grazing")), _Notches(tr("Bleaching or storm"))
        self.measure, self.scenario = Choice(tr("How the loss is given"), 8), Choice(tr("Scenario"), 8)
        self.reset = button(tr("Reset"), partial(self._choose_scenario, ""), tr("Back to the reef as it is."))
        self._grazing, self._loss, self._scenario = label(), label(), label(tr("Or a scenario"))
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setHorizontalSpacing(16)
        grid.setVerticalSpacing(2)
        heading, loss, ending = (
            row(label(tr("What if…"), bold=True), self._grazing, STRETCH),
            row(self.loss, self.measure),
            row(self.scenario, self.reset),
        )
        for each in (heading, loss, ending):
            each.setSpacing(8)
        grid.addLayout(heading, 0, 0)
        grid.addWidget(self.grazing, 1, 0)
        grid.addWidget(self._loss, 0, 1)
        grid.addLayout(loss, 1, 1)
        grid.addWidget(self._scenario, 0, 2)
        grid.addLayout(ending, 1, 2)
        grid.setColumnStretch(0, 3)
        grid.setColumnStretch(1, 4)
        self.grazing.valueChanged.connect(lambda: self._set(Settings.grazing, self.grazing.amount))
        self.loss.valueChanged.connect(lambda: self._set(self._loss_setting, self.loss.amount))
        self.measure.chosen.connect(self._choose_sensitivity)
        self.scenario.chosen.connect(self._choose_scenario)

    def show_reef(self, reef: Reef) -> None:
        grazing, loss, heat = (1.0, 0.0, 0.0) if reef.scenario else (reef.grazing, reef.loss, reef.heat)
        self.grazing.show_amount(grazing, *_GRAZING)
        more, less = tr("Grazing: {percent:.0f} % more"), tr("Grazing: {percent:.0f} % less")
        text = tr("Grazing: as now") if grazing == 1 else more if grazing > 1 else less
        # A scenario has grazing and losses of its own.
        self._grazing.setText(tr("Grazing") if reef.scenario else text.format(percent=100 * abs(grazing - 1)))
        if reef.sensitivity:
            self._loss_setting = Settings.heat
            self.loss.show_amount(heat, *_HEAT)
            text = tr("Heat: {heat:g} degree heating weeks")
        else:
            self._loss_setting = Settings.loss
            self.loss.show_amount(loss, *_LOSS)
            text = (
                tr("Bleaching or storm: {percent:.0f} % of coral lost")
                if loss
                else tr("Bleaching or storm: none added")
            )
        self._loss.setText(tr("Bleaching or storm") if reef.scenario else text.format(heat=heat, percent=100 * loss))
        reefs = [(each.value, sentences.sensitivity_label(each)) for each in Sensitivity]
        self.measure.offer([("", tr("Share lost")), *reefs], str(reef.sensitivity))
        self.scenario.offer([("", tr("None")), *((name, name) for name in reef.scenarios)], reef.scenario)
        for widget in (self._scenario, self.scenario):
            widget.setVisible(bool(reef.scenarios))
        self.reset.setEnabled(bool(reef.scenario or heat or reef.events))

        if reef.has_depth:
            self._choose_sensitivity(str(reef.sensitivity))
            if reef.heat:
                tell(self, tr("The loss of coral to heat has been revised."), sentences.heat_revised())

    def _choose_sensitivity(self, name: str) -> None:
        self._document.set_view({Settings.sensitivity.key: name, Settings.depth.key: None})

    def _set(self, setting: Setting[float], value: float) -> None:
        self._document.set_view({setting.key: value, Settings.scenario.key: None})

    def _choose_scenario(self, name: str) -> None:
        sliders = dict.fromkeys(each.key for each in (Settings.grazing, Settings.loss, Settings.heat))
        self._document.set_view({**sliders, Settings.scenario.key: name})
