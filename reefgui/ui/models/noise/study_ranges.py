"""Choosing up to four quantities to sweep, each with its range and number of values."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from PySide6.QtWidgets import QGridLayout, QWidget

from reefgui.analysis.noise.sweep import MAX_AXES, Ranges, is_angle, sweepable
from reefgui.base.checks import whole
from reefgui.base.errors import InputError
from reefgui.base.translation import tr, tr_context
from reefgui.models.model import Model
from reefgui.models.parts import Quantity
from reefgui.ui.models.noise import Settings
from reefgui.ui.session import Session
from reefgui.ui.text import named
from reefgui.ui.widgets.basic import Choice, label, row
from reefgui.ui.widgets.numbers import NumberField

_USUAL_COUNT, _MOST_VALUES = 7, 1000


def quantity(model: Model, name: str) -> Quantity:
    if is_angle(model, name):
        return Quantity(name=name, label=tr("Starting angle"), symbol="θ", unit=tr("radians"), description="")
    if name in model.variables:
        return replace(
            model.variables[name], label=tr("{variable} at the start").format(variable=model.variables[name].label)
        )
    return model.parameters[name]


def _usual_range(model: Model, name: str) -> tuple[float, float, int]:
    if name in model.study:
        return model.study[name]
    if is_angle(model, name):
        return math.pi / 16, math.pi / 2, 8
    if name in model.variables:
        return *model.plot_range(name, model.defaults), _USUAL_COUNT
    return model.parameters[name].min, model.parameters[name].max, _USUAL_COUNT


def noise_parameters(model: Model) -> list[str]:
    """Those that act on the noise alone come first."""
    in_noise, in_rates = (set().union(*(each.symbols for each in terms)) for terms in (model.noise, model.rates))
    return sorted((name for name in model.parameters if name in in_noise), key=lambda name: name in in_rates)


def _usual_ranges(model: Model) -> Ranges:
    """The model's own study, or else a main parameter against the strength of the noise."""
    strength = noise_parameters(model)[:1]
    others = [
        name for name in dict.fromkeys([*model.map_axes, *model.parameters, *model.variables]) if name not in strength
    ]
    names = [name for name in model.study if name in sweepable(model)] or [*others[: 2 - len(strength)], *strength]
    return {name: _usual_range(model, name) for name in names[:MAX_AXES]}


class _Slot(QWidget):
    def __init__(self, number: int):
        super().__init__()
        self.names = Choice(tr("Quantity {number}").format(number=number), 3)
        low = NumberField(tr("The lowest value of quantity {number}").format(number=number), 7)
        high = NumberField(tr("The highest value of quantity {number}").format(number=number), 3)
        count = NumberField(tr("The number of values of quantity {number}").format(number=number), 3, count=True)
        self.fields = [low, high, count]
        layout = row(
            self.names,
            low,
            label(tr_context("between the ends of a range", "to")),
            high,
            count,
            label(tr_context("after a count", "values")),
        )
        layout.setStretch(0, 1)
        layout.setSpacing(3)
        self.setLayout(layout)


class StudyRanges(QWidget):
    """`check` raises InputError for ranges that cannot be used, which are then refused."""

    def __init__(self, session: Session, check: Callable[[Ranges], object]):
        super().__init__()
        self._session = session
        self._check = check
        self.ranges: Ranges = {}
        self.slots = [_Slot(number + 1) for number in range(MAX_AXES)]
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setHorizontalSpacing(10)
        grid.setVerticalSpacing(4)
        for index, slot in enumerate(self.slots):
            grid.addWidget(slot, index // 2, index % 2)
            slot.names.chosen.connect(partial(self._choose, index))
            for part, field in enumerate(slot.fields):
                field.entered.connect(partial(self._enter, index, part))
                field.refused.connect(session.refused)

    def refresh(self) -> Ranges:
        model = self._session.setup.model
        self.ranges = self._stored(model) or _usual_ranges(model)
        names = list(self.ranges)
        for index, slot in enumerate(self.slots):
            own = names[index] if index < len(names) else ""
            free = [
                (name, named(quantity(model, name))) for name in sweepable(model) if name == own or name not in names
            ]
            if names != [own]:
                free.append(("", tr("Nothing")))
            slot.names.offer(free, own)
            for part, field in enumerate(slot.fields):
                field.setEnabled(bool(own))
                if own:
                    field.set_value(self.ranges[own][part])
                else:
                    field.clear()
        return self.ranges

    def _stored(self, model: Model) -> Ranges:
        ranges = {}
        match Settings.study_over.read(self._session.document.view, model):
            case [list(entries)]:
                for entry in entries[:MAX_AXES]:
                    match entry:
                        case [str(name), int() | float() as low, int() | float() as high, int(count)] if (
                            name in sweepable(model) and -1e300 < low < high < 1e300 and 2 <= count <= _MOST_VALUES
                        ):
                            ranges[name] = (float(low), float(high), count)
        return ranges

    def _choose(self, index: int, name: str) -> None:
        entries = list(self.ranges.items())
        entries[index : index + 1] = [(name, _usual_range(self._session.setup.model, name))] if name else []
        self._store(dict(entries))

    def _enter(self, index: int, part: int, value: float) -> None:
        name = list(self.ranges)[index]
        low, high, count = (value if each == part else old for each, old in enumerate(self.ranges[name]))
        try:
            count = whole(tr("The number of values of {name}").format(name=name), count, 2, _MOST_VALUES)
        except InputError as error:
            self._session.refused.emit(str(error))
        else:
            self._store({**self.ranges, name: (low, high, count)})

    def _store(self, ranges: Ranges) -> None:
        try:
            self._check(ranges)
        except InputError as error:
            self._session.refused.emit(str(error))
            self.refresh()
        else:
            entries = [[name, *span] for name, span in ranges.items()]
            Settings.study_over.write(self._session.document, entries)
