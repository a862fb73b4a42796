"""Controls that several views share, each tied to its place in the document."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from reefgui.base.checks import interval
from reefgui.base.errors import InputError
from reefgui.base.translation import tr
from reefgui.models.model import Model
from reefgui.project.document import Document
from reefgui.ui.pages.entry import RangeSetting, Setting
from reefgui.ui.plots.plot import Plot
from reefgui.ui.session import Session
from reefgui.ui.text import named, short_time_unit
from reefgui.ui.widgets.basic import Choice, label, row
from reefgui.ui.widgets.numbers import NumberField


class SettingChoice(Choice):
    """A list whose choice is a view setting."""

    def __init__(self, document: Document, setting: Setting[Any], name: str, characters: int = 12):
        super().__init__(name, characters)
        self._document, self._setting = document, setting
        self.chosen.connect(partial(setting.write, document))

    def follow(self, options: Sequence[tuple[Any, str]], default: Any) -> Any:
        """Offer (value, text) pairs, and give the value in force."""
        value = self._setting.read(self._document.view, default, [value for value, _ in options])
        self.offer(options, value)
        return value


class RunLength(QWidget):
    """Reads "Run for 50 years"."""

    def __init__(self, session: Session):
        super().__init__()
        self._session = session
        self.field, self._unit = NumberField(tr("Run length"), 6), label()
        self.setLayout(row(label(tr("Run for")), self.field, self._unit))
        self.field.entered.connect(self._set)
        self.field.refused.connect(session.refused)

    def refresh(self) -> None:
        self.field.set_value(self._session.setup.until)
        self._unit.setText(short_time_unit(self._session.setup.model))

    def _set(self, until: float) -> None:
        self._session.change_setup(lambda setup: replace(setup, until=until))


def first_parameter(model: Model) -> str:
    """The one to vary until the user chooses."""
    return (*model.map_axes, *model.parameters)[0]


class ParameterRange(QWidget):
    """Chooses a parameter and a range of it."""

    chosen = Signal(str)

    def __init__(self, session: Session, setting: RangeSetting, title: str):
        super().__init__()
        self._session, self.setting = session, setting
        self.span = ("", 0.0, 1.0)
        self.names = Choice(title, 20)
        self.low = NumberField(tr("{title}: from").format(title=title), 5)
        self.high = NumberField(tr("{title}: to").format(title=title), 5)
        self.setLayout(row(label(title), self.names, self.low, label(tr("to")), self.high))
        self.names.chosen.connect(self._choose)
        self.low.entered.connect(lambda value: self._set_range(value, self.span[2]))
        self.high.entered.connect(lambda value: self._set_range(self.span[1], value))
        for field in (self.low, self.high):
            field.refused.connect(session.refused)

    def refresh(self, default: str, taken: str = "") -> tuple[str, float, float]:
        """Show and return (name, low, high). `default` stands in for no choice, or for the name `taken`."""
        model, view = self._session.setup.model, self._session.document.view
        name = self.setting.name.read(view, default, model.parameters.keys() - {taken})
        self.span = (name, model.parameters[name].min, model.parameters[name].max)
        match self.setting.span.read(view, model):
            case [str(owner), int() | float() as low, int() | float() as high] if owner == name and low < high:
                self.span = (name, float(low), float(high))
        self.names.offer([(each.name, named(each)) for each in model.parameters.values()], name)
        self.low.set_value(self.span[1])
        self.high.set_value(self.span[2])
        return self.span

    def others(self) -> dict[str, float]:
        """The parameters that stay as they are."""
        return {name: value for name, value in self._session.setup.params.items() if name != self.span[0]}

    def move_on_click(self, plot: Plot) -> None:
        """A click or an arrow key on a plot over this parameter sets it."""
        plot.picked.connect(lambda x, _, gesture: self.move_to(x, gesture) if plot.marks else None)
        plot.nudged.connect(lambda dx, _: self.nudge(dx) if plot.marks else None)

    def move_to(self, value: float, gesture: object = None) -> None:
        """Set the parameter, to within a thousandth of the range or better."""
        name, low, high = self.span
        if name in self._session.setup.params:
            value = min(max(round(value, 3 - math.floor(math.log10(min(high - low, 1e300)))), low), high)
            self._session.change_setup(lambda setup: setup.with_params({name: value}), gesture)

    def nudge(self, step: float) -> None:
        if step:
            self.move_to(self._session.setup.params.get(self.span[0], 0.0) + step)

    def _choose(self, name: str) -> None:
        self.chosen.emit(name)
        self.setting.name.write(self._session.document, name)

    def _set_range(self, low: float, high: float) -> None:
        name = self.span[0]
        try:
            interval(name, low, high)
        except InputError as error:
            self._session.refused.emit(str(error))
        else:
            self.setting.span.write(self._session.document, name, low, high)
