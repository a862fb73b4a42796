"""Controls that several views share, each tied to its place in the document."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QHBoxLayout, QLayout, QWidget

from reefgui.base.checks import interval
from reefgui.base.errors import InputError
from reefgui.base.translation import tr
from reefgui.models.model import Model
from reefgui.project.document import Document
from reefgui.ui.pages.entry import RangeSetting, Setting
from reefgui.ui.plots.plot import Plot
from reefgui.ui.session import Session
from reefgui.ui.text import named, short_time_unit, tooltip
from reefgui.ui.theme import GAP
from reefgui.ui.widgets.basic import STRETCH, Choice, label, row
from reefgui.ui.widgets.numbers import NumberField

# A list is as wide as its text while there is room, and shrinks to this many characters when there is not.
_NARROWEST = 6


def grouped(*parts: QWidget | QLayout | None) -> QWidget:
    """Controls in a row that come and go together."""
    group = QWidget()
    group.setLayout(row(*parts))
    return group


def titled(control: QWidget, title: str = "", unit: str = "") -> QWidget:
    """A control behind its title, which is its accessible name unless one is given."""
    parts = [label(title or control.accessibleName(), tone="muted"), control]
    if unit:
        parts.append(label(unit, tone="muted"))
    return grouped(*parts)


def control_row(*controls: QWidget | QLayout | None) -> QHBoxLayout:
    """Controls from the left, set apart from each other."""
    layout = row(*controls) if STRETCH in controls else row(*controls, STRETCH)
    layout.setSpacing(GAP + 2)
    return layout


class SettingBox(QCheckBox):
    """A tick box whose state is a view setting."""

    def __init__(self, document: Document, setting: Setting[bool], title: str, hint: str):
        super().__init__(title)
        self._document = document
        self._setting = setting
        self.setAccessibleName(title)
        self.setToolTip(tooltip(hint))
        self.clicked.connect(self._store)

    def follow(self, default: bool) -> bool:
        """Show and give the value in force."""
        self.setChecked(self._setting.read(self._document.view, default))
        return self.isChecked()

    def _store(self) -> None:
        self._setting.write(self._document, self.isChecked())


class SettingChoice(Choice):
    """A list whose choice is a view setting."""

    def __init__(self, document: Document, setting: Setting[Any], name: str, characters: int = _NARROWEST):
        super().__init__(name, characters)
        self._document = document
        self._setting = setting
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
        self.field = NumberField(tr("Run length"), 6)
        self._unit = label(tone="muted")
        self.setLayout(row(label(tr("Run for"), tone="muted"), self.field, self._unit))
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


def first_series(model: Model) -> str:
    """The one to show until the user chooses: the coral, if there is any."""
    return next((name for name, each in model.variables.items() if each.colour == "coral"), model.variable_names[0])


class ParameterRange(QWidget):
    """Chooses a parameter, and with Details a range of it."""

    chosen = Signal(str)

    def __init__(self, session: Session, setting: RangeSetting, title: str):
        super().__init__()
        self._session = session
        self.setting = setting
        self.span = ("", 0.0, 1.0)
        self.names = Choice(title, _NARROWEST)
        self.low = NumberField(tr("{title}: from").format(title=title), 5)
        self.high = NumberField(tr("{title}: to").format(title=title), 5)
        self._ends = grouped(self.low, label(tr("to"), tone="muted"), self.high)
        self.setLayout(row(label(title, tone="muted"), self.names, self._ends))
        self.names.chosen.connect(self._choose)
        self.low.entered.connect(lambda value: self._set_range(value, self.span[2]))
        self.high.entered.connect(lambda value: self._set_range(self.span[1], value))
        for field in (self.low, self.high):
            field.refused.connect(session.refused)

    def refresh(self, default: str, taken: str = "") -> tuple[str, float, float]:
        """Show and return (name, low, high). `default` stands in for no choice, or for the name `taken`."""
        model = self._session.setup.model
        view = self._session.document.view
        name = self.setting.name.read(view, default, model.parameters.keys() - {taken})
        self.span = (name, model.parameters[name].min, model.parameters[name].max)
        match self.setting.span.read(view, model):
            case [str(owner), int() | float() as low, int() | float() as high] if owner == name and low < high:
                self.span = (name, float(low), float(high))
        self.names.offer([(each.name, named(each)) for each in model.parameters.values()], name)
        self._ends.setVisible(self._session.details)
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
