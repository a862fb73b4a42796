"""The fields of one event."""

from dataclasses import replace
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QFormLayout, QWidget

from reefgui.base.checks import LARGEST
from reefgui.base.errors import InputError
from reefgui.base.translation import tr
from reefgui.models.model import Model
from reefgui.project.setup import Setup
from reefgui.solvers.timeline import Change, Event, Shock, Trigger
from reefgui.ui.text import named, rounded, short_time_unit, tooltip
from reefgui.ui.widgets.basic import STRETCH, Choice, label, row
from reefgui.ui.widgets.numbers import NumberField

_SPACING, _MOST_ROWS = 5, 6
# The kinds of event that have each row after the first three.
_KINDS_OF_ROWS = (("shock", "trigger"), ("step", "ramp"), ("ramp",), ("trigger",), ("trigger",))


def shockable(model: Model) -> list[str]:
    """A variable that makes up a conserved total only takes what the others lose."""
    return [name for name in model.variables if name not in {each.variable for each in model.conserved}]


def main_variable(model: Model) -> str:
    """Coral where there is any, else the last variable, which in a food chain is the top of it."""
    names = shockable(model) or list(model.variables)
    return next((name for name in names if model.variables[name].colour == "coral"), names[-1])


def tidy(value: float, digits: int = 12) -> float:
    return float(f"{value:.{digits}g}")


class EventForm(QWidget):
    edited = Signal(object)
    refused = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self._shown: tuple[Setup, Event] | None = None
        self.kind, self.target = Choice(tr("Kind of event")), Choice(tr("What the event changes"))
        self.time, self.share = NumberField(tr("The time of the event")), NumberField(tr("The share removed"))
        self.value, self.duration = NumberField(tr("The new value")), NumberField(tr("The duration of the ramp"))
        self.share.setToolTip(tooltip(tr("50 removes half. A negative share adds, as planting coral does.")))
        self.watched, self.direction = Choice(tr("What triggers the event")), Choice(tr("Direction of the crossing"), 8)
        self.level = NumberField(tr("The level that triggers the event"))
        self.level.setToolTip(tooltip(tr("Only passing the level triggers the event. Starting beyond it does not.")))
        self._time_label, self._level_unit = label(), label()
        self._time_unit, self._duration_unit, self._usual = label(), label(), label(tone="muted")
        self._form = form = QFormLayout(self)
        form.setContentsMargins(0, 0, 0, 0)
        form.setSpacing(_SPACING)
        form.addRow(tr("Event"), self.kind)
        form.addRow(tr("Acts on"), self.target)
        form.addRow(self._time_label, row(self.time, self._time_unit, STRETCH))
        form.addRow(tr("Removes"), row(self.share, label("%"), STRETCH))
        form.addRow(tr("New value"), row(self.value, self._usual, STRETCH))
        form.addRow(tr("Over"), row(self.duration, self._duration_unit, STRETCH))
        form.addRow(tr("Whenever"), self.watched)
        form.addRow("", row(self.direction, self.level, self._level_unit))
        self.kind.chosen.connect(self._change_kind)
        self.target.chosen.connect(self._change_target)
        self.time.entered.connect(lambda time: self._change(time=time))
        self.share.entered.connect(lambda share: self._change(scale=tidy(1 - share / 100)))
        self.value.entered.connect(lambda value: self._change(value=value))
        self.duration.entered.connect(lambda duration: self._change(duration=duration))
        self.watched.chosen.connect(self._change_watched)
        self.direction.chosen.connect(lambda direction: self._change(rising=direction == "rising"))
        self.level.entered.connect(lambda level: self._change(level=tidy(level / self._level_factor())))
        for field in (self.time, self.share, self.value, self.duration, self.level):
            field.refused.connect(self.refused)

    def show_event(self, setup: Setup, event: Event) -> None:
        self._shown, model = (setup, event), setup.model
        if isinstance(event, Change):
            kind = "ramp" if event.duration else "step"
        else:
            kind = "shock" if isinstance(event, Shock) else "trigger"
        kinds = [("shock", tr("Shock: a loss")), ("trigger", tr("Trigger: at a level"))]
        if model.parameters:
            kinds += [("step", tr("Step: at once")), ("ramp", tr("Ramp: gradually"))]
        self.kind.offer(kinds, kind)
        self.time.set_value(event.time)
        self._time_label.setText(tr("From") if kind == "trigger" else tr("At"))
        for unit in (self._time_unit, self._duration_unit):
            unit.setText(short_time_unit(model))
        if isinstance(event, Trigger):
            self.watched.offer([(name, each.label) for name, each in model.series.items()], event.watched)
            directions = [("rising", tr("rises past")), ("falling", tr("falls past"))]
            self.direction.offer(directions, "rising" if event.rising else "falling")
            self.level.set_value(tidy(event.level * self._level_factor()))
            self._level_unit.setText("%" if self._level_factor() != 1 else "")
        if not isinstance(event, Change):
            self.target.offer([(name, model.variables[name].label) for name in shockable(model)], event.variable)
            self.share.set_value(tidy(100 * (1 - event.scale)))
        else:
            self.target.offer([(name, named(each)) for name, each in model.parameters.items()], event.parameter)
            self.value.set_value(event.value)
            self.duration.set_value(event.duration)
            usual = setup.params.get(event.parameter)
            self._usual.setText("" if usual is None else tr("starts at {value}").format(value=rounded(usual)))
        for index, owners in enumerate(_KINDS_OF_ROWS, 3):
            self._form.setRowVisible(index, kind in owners)
        # Room for a trigger, so that the fields keep their places whatever the kind.
        self.setMinimumHeight(_MOST_ROWS * (self.kind.sizeHint().height() + _SPACING))

    def _level_factor(self) -> int:
        """A cover is typed in per cent, like the share above it."""
        if not self._shown or not isinstance(event := self._shown[1], Trigger):
            return 1
        watched = self._shown[0].model.series.get(event.watched)
        return 100 if watched and watched.cover else 1

    def _change_watched(self, name: str) -> None:
        if self._shown:
            self._change(watched=name, level=_level_ahead(self._shown[0], name))

    def _change(self, **fields: Any) -> None:
        if self._shown and all(hasattr(self._shown[1], name) for name in fields):
            self.edited.emit(replace(self._shown[1], **fields))

    def _change_target(self, name: str) -> None:
        if self._shown:
            setup, event = self._shown
            if not isinstance(event, Change):
                self.edited.emit(replace(event, variable=name))
            else:
                self.edited.emit(replace(event, parameter=name, value=_another_value(setup, name)))

    def _change_kind(self, kind: str) -> None:
        if not self._shown:
            return
        setup, event = self._shown
        if kind in ("shock", "trigger"):
            name, scale = (
                (main_variable(setup.model), 0.5) if isinstance(event, Change) else (event.variable, event.scale)
            )
            if kind == "shock":
                self.edited.emit(Shock(event.time or tidy(setup.until / 5, 2), name, scale))
            else:
                self.edited.emit(Trigger(0.0, name, scale, name, _level_ahead(setup, name)))
            return
        if not isinstance(event, Change):
            parameters = setup.model.parameters
            name = next((name for name, each in parameters.items() if each.main), next(iter(parameters)))
            event = Change(event.time, name, _another_value(setup, name))
        self.edited.emit(replace(event, duration=tidy(setup.until / 5, 2) if kind == "ramp" else 0.0))


def _level_ahead(setup: Setup, name: str) -> float:
    """Somewhat above the start, since a level that is already passed triggers nothing."""
    start = {**setup.start, **setup.model.output_values(setup.params, setup.start)}.get(name, 0.0)
    return tidy(float(start + abs(start) / 4), 2) if 0 < abs(start) < LARGEST / 2 else 0.5


def _another_value(setup: Setup, name: str) -> float:
    """A quarter of the slider away, so that a new event shows an effect at once."""
    parameter, value = setup.model.parameters[name], setup.params[name]
    step = (parameter.max - parameter.min) / 4
    other = tidy(value + step if value + step <= parameter.max else value - step, 3)
    try:
        setup.with_params({name: other})
    except InputError:
        return value
    return other
