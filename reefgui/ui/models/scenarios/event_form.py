"""The fields of one event."""

from dataclasses import replace
from enum import Enum, auto
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QFormLayout, QHBoxLayout, QWidget

from reefgui.base.checks import LARGEST
from reefgui.base.errors import InputError
from reefgui.base.translation import tr
from reefgui.models.model import Model
from reefgui.project.setup import Setup
from reefgui.reports.amounts import rounded
from reefgui.solvers.timeline import Change, Event, Shock, Trigger
from reefgui.ui.text import named, short_time_unit, tooltip
from reefgui.ui.widgets.basic import Choice, ShortLabel, label, row
from reefgui.ui.widgets.numbers import NumberField

_SPACING = 4
# A new addition is this share of the variable's plotted range.
_USUAL_ADDITION = 0.1


class Kind(Enum):
    LOSS = auto()
    ADDITION = auto()
    TRIGGER = auto()
    STEP = auto()
    RAMP = auto()


class Repeat(Enum):
    ONCE = auto()
    FOR_EVER = auto()
    UNTIL = auto()


def _kind_of(event: Event) -> Kind:
    if isinstance(event, Change):
        return Kind.RAMP if event.duration else Kind.STEP
    if isinstance(event, Trigger):
        return Kind.TRIGGER
    return Kind.ADDITION if event.add else Kind.LOSS


def _repeat_of(shock: Shock) -> Repeat:
    if shock.every is None:
        return Repeat.ONCE
    return Repeat.FOR_EVER if shock.until is None else Repeat.UNTIL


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
    """A cover, a share and a relative change are all typed in per cent."""

    edited = Signal(object)
    refused = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self._shown: tuple[Setup, Event] | None = None
        self.kind = Choice(tr("Kind of event"), 6)
        self.target = Choice(tr("What the event changes"), 6)
        self.time = NumberField(tr("The time of the event"), 5)
        self.share = NumberField(tr("The share removed"), 5)
        self.share.setToolTip(tooltip(tr("50 removes half. A negative share adds, as planting coral does.")))
        self.added = NumberField(tr("The amount added"), 5)
        self.repeat = Choice(tr("Whether the shock comes again"), 6)
        self.every = NumberField(tr("The time between shocks"), 4)
        self.last = NumberField(tr("The time at which the shocks end"), 4)
        self.value = NumberField(tr("The new value"), 5)
        self.relative = Choice(tr("How the new value is given"), 6)
        self.duration = NumberField(tr("The duration of the ramp"), 5)
        self.watched = Choice(tr("What triggers the event"), 6)
        self.direction = Choice(tr("Direction of the crossing"), 6)
        self.level = NumberField(tr("The level that triggers the event"), 4)
        self.level.setToolTip(tooltip(tr("Only passing the level triggers the event. Starting beyond it does not.")))
        self._lay_out()
        self._connect()

    def _lay_out(self) -> None:
        self._time_title = label(tone="muted")
        self._last_title = label(tr("until"), tone="muted")
        self._units = {field: ShortLabel(tone="muted") for field in self.fields()}
        self._form = QFormLayout(self)
        self._form.setContentsMargins(0, 0, 0, 0)
        self._form.setSpacing(_SPACING)
        self._form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        self._rows: dict[QWidget, QHBoxLayout] = {}
        self._add_row(tr("Event"), self.kind)
        self._add_row(tr("Acts on"), self.target)
        self._add_row(self._time_title, self.time)
        self._add_row(tr("Removes"), self.share)
        self._add_row(tr("Adds"), self.added)
        self._add_row(tr("Comes"), self.repeat)
        self._add_row(tr("Every"), self.every, self._last_title, self.last)
        self._add_row(tr("Changes"), self.relative)
        self._add_row("", self.value)
        self._add_row(tr("Over"), self.duration)
        self._add_row(tr("Whenever"), self.watched)
        self._add_row("", self.direction, self.level)

    def fields(self) -> tuple[NumberField, ...]:
        return self.time, self.share, self.added, self.every, self.last, self.value, self.duration, self.level

    def _add_row(self, title: str | QWidget, *widgets: QWidget) -> None:
        """The row is known by its first widget. The unit of its last number follows."""
        layout = row(*widgets)
        if isinstance(widgets[-1], NumberField):
            layout.addWidget(self._units[widgets[-1]], 1)
        self._rows[widgets[0]] = layout
        self._form.addRow(label(title, tone="muted") if isinstance(title, str) else title, layout)

    def _connect(self) -> None:
        self.kind.chosen.connect(self._change_kind)
        self.target.chosen.connect(self._change_target)
        self.time.entered.connect(self._change_time)
        self.share.entered.connect(lambda share: self._change(scale=tidy(1 - share / 100)))
        self.added.entered.connect(self._change_added)
        self.repeat.chosen.connect(self._change_repeat)
        self.every.entered.connect(lambda every: self._change(every=every))
        self.last.entered.connect(lambda until: self._change(until=until))
        self.value.entered.connect(self._change_value)
        self.relative.chosen.connect(self._change_relative)
        self.duration.entered.connect(lambda duration: self._change(duration=duration))
        self.watched.chosen.connect(self._change_watched)
        self.direction.chosen.connect(lambda rising: self._change(rising=rising))
        self.level.entered.connect(self._change_level)
        for field in self.fields():
            field.refused.connect(self.refused)

    def show_event(self, setup: Setup, event: Event) -> None:
        self._shown = (setup, event)
        model = setup.model
        kinds = [
            (Kind.LOSS, tr("Shock: a loss")),
            (Kind.ADDITION, tr("Shock: an addition")),
            (Kind.TRIGGER, tr("Trigger: at a level")),
        ]
        if model.parameters:
            kinds += [(Kind.STEP, tr("Step: at once")), (Kind.RAMP, tr("Ramp: gradually"))]
        self.kind.offer(kinds, _kind_of(event))
        self.time.set_value(event.time)
        lasting = isinstance(event, Trigger) or (isinstance(event, Shock) and event.every is not None)
        self._time_title.setText(tr("From") if lasting else tr("At"))
        for field in (self.time, self.last, self.duration):
            self._units[field].setText(short_time_unit(model))
        if isinstance(event, Change):
            needed = self._show_change(setup, event)
        elif isinstance(event, Shock):
            needed = self._show_shock(model, event)
        else:
            needed = self._show_trigger(model, event)
        for widget, layout in self._rows.items():
            self._form.setRowVisible(layout, widget in (self.kind, self.target, self.time, *needed))
        if isinstance(event, Shock) and event.every is not None:
            for widget in (self._last_title, self.last):
                widget.setVisible(event.until is not None)

    def _show_loss(self, model: Model, event: Shock | Trigger) -> None:
        self.target.offer([(name, model.variables[name].label) for name in shockable(model)], event.variable)
        self.share.set_value(tidy(100 * (1 - event.scale)))
        self._units[self.share].setText("%")

    def _show_shock(self, model: Model, shock: Shock) -> list[QWidget]:
        """Gives the rows that it needs, as do the next two."""
        self._show_loss(model, shock)
        factor = _typed_factor(model, shock.variable)
        self.added.set_value(tidy(shock.add * factor))
        unit = model.variables[shock.variable].unit if shock.variable in model.variables else ""
        self._units[self.added].setText(unit if factor == 1 else tr("points of cover"))
        repeats = [
            (Repeat.ONCE, tr("Once")),
            (Repeat.FOR_EVER, tr("Again and again")),
            (Repeat.UNTIL, tr("For a while")),
        ]
        self.repeat.offer(repeats, _repeat_of(shock))
        self.every.set_value(shock.every or 0.0)
        self.last.set_value(shock.until or 0.0)
        needed: list[QWidget] = [self.repeat]
        if shock.scale != 1 or not shock.add:
            needed.append(self.share)
        if shock.add:
            needed.append(self.added)
        if shock.every is not None:
            needed.append(self.every)
        return needed

    def _show_trigger(self, model: Model, trigger: Trigger) -> list[QWidget]:
        self._show_loss(model, trigger)
        self.watched.offer([(name, each.label) for name, each in model.series.items()], trigger.watched)
        self.direction.offer([(True, tr("rises past")), (False, tr("falls past"))], trigger.rising)
        factor = _typed_factor(model, trigger.watched)
        self.level.set_value(tidy(trigger.level * factor))
        self._units[self.level].setText("" if factor == 1 else "%")
        return [self.share, self.watched, self.direction]

    def _show_change(self, setup: Setup, change: Change) -> list[QWidget]:
        self.target.offer([(name, named(each)) for name, each in setup.model.parameters.items()], change.parameter)
        self.relative.offer([(False, tr("To a new value")), (True, tr("By a percentage"))], change.relative)
        self.duration.set_value(change.duration)
        usual = setup.params.get(change.parameter)
        if change.relative:
            self.value.set_value(tidy(100 * (change.value - 1)))
            self._units[self.value].setText("%")
        else:
            self.value.set_value(change.value)
            self._units[self.value].setText(
                "" if usual is None else tr("starts at {value}").format(value=rounded(usual))
            )
        return [self.relative, self.value, *([self.duration] if change.duration else [])]

    def _change_time(self, time: float) -> None:
        if self._shown:
            self.edited.emit(moved(self._shown[1], time))

    def _change_added(self, typed: float) -> None:
        if self._shown and isinstance(shock := self._shown[1], Shock):
            self._change(add=tidy(typed / _typed_factor(self._shown[0].model, shock.variable)))

    def _change_level(self, typed: float) -> None:
        if self._shown and isinstance(trigger := self._shown[1], Trigger):
            self._change(level=tidy(typed / _typed_factor(self._shown[0].model, trigger.watched)))

    def _change_value(self, typed: float) -> None:
        if self._shown and isinstance(change := self._shown[1], Change):
            self._change(value=tidy(1 + typed / 100) if change.relative else typed)

    def _change_relative(self, relative: bool) -> None:
        """The event goes on leading from the slider's value to the same new one, where it can."""
        if self._shown and isinstance(change := self._shown[1], Change):
            usual = self._shown[0].params.get(change.parameter, 0.0)
            if relative:
                self._change(relative=True, value=tidy(change.value / usual, 4) if usual else 1.0)
            else:
                self._change(relative=False, value=tidy(change.value * usual, 4))

    def _change_repeat(self, repeat: Repeat) -> None:
        if self._shown and isinstance(shock := self._shown[1], Shock):
            length = self._shown[0].until
            every = None if repeat is Repeat.ONCE else shock.every or tidy(length / 5, 1)
            self._change(every=every, until=max(length, shock.time) if repeat is Repeat.UNTIL else None)

    def _change_watched(self, name: str) -> None:
        if self._shown:
            self._change(watched=name, level=_level_ahead(self._shown[0], name))

    def _change(self, **fields: Any) -> None:
        if self._shown and all(hasattr(self._shown[1], name) for name in fields):
            self.edited.emit(replace(self._shown[1], **fields))

    def _change_target(self, name: str) -> None:
        if not self._shown:
            return
        setup, event = self._shown
        if isinstance(event, Change):
            self._change(parameter=name, value=event.value if event.relative else _another_value(setup, name))
        elif isinstance(event, Shock) and event.add:
            self._change(variable=name, add=_usual_addition(setup, name))
        else:
            self._change(variable=name)

    def _change_kind(self, kind: Kind) -> None:
        if self._shown:
            self.edited.emit(_as_kind(*self._shown, kind))


def moved(event: Event, time: float) -> Event:
    """A run of shocks keeps its length."""
    if isinstance(event, Shock) and event.until is not None:
        return replace(event, time=time, until=tidy(event.until + time - event.time))
    return replace(event, time=time)


def _typed_factor(model: Model, name: str) -> int:
    return 100 if name in model.series and model.series[name].cover else 1


def _as_kind(setup: Setup, event: Event, kind: Kind) -> Event:
    """Keeps what the two kinds have in common."""
    model = setup.model
    fifth = tidy(setup.until / 5, 2)
    if kind in (Kind.STEP, Kind.RAMP):
        if not isinstance(event, Change):
            name = next((name for name, each in model.parameters.items() if each.main), next(iter(model.parameters)))
            event = Change(event.time, name, _another_value(setup, name))
        return replace(event, duration=fifth if kind is Kind.RAMP else 0.0)
    name = main_variable(model)
    scale = 0.5
    if not isinstance(event, Change):
        name = event.variable if event.variable in model.variables else name
        scale = event.scale if event.scale != 1 else scale
    if kind is Kind.TRIGGER:
        return Trigger(0.0, name, scale, name, _level_ahead(setup, name))
    shock = event if isinstance(event, Shock) else Shock(event.time or fifth, name)
    if kind is Kind.ADDITION:
        return replace(shock, variable=name, scale=1.0, add=_usual_addition(setup, name))
    return replace(shock, variable=name, scale=scale, add=0.0)


def _usual_addition(setup: Setup, name: str) -> float:
    low, high = setup.model.plot_range(name, setup.params)
    return tidy(_USUAL_ADDITION * (high - low), 1)


def _level_ahead(setup: Setup, name: str) -> float:
    """Somewhat above the start, since a level that is already passed triggers nothing."""
    start = {**setup.start, **setup.model.output_values(setup.params, setup.start)}.get(name, 0.0)
    return tidy(float(start + abs(start) / 4), 2) if 0 < abs(start) < LARGEST / 2 else 0.5


def _another_value(setup: Setup, name: str) -> float:
    """A quarter of the slider away, so that a new event shows an effect at once."""
    parameter = setup.model.parameters[name]
    value = setup.params[name]
    step = (parameter.max - parameter.min) / 4
    other = tidy(value + step if value + step <= parameter.max else value - step, 3)
    try:
        setup.with_params({name: other})
    except InputError:
        return value
    return other
