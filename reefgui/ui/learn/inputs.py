"""What a trainee works with in a step: the prediction, and the sliders and buttons of the task."""

from functools import partial

from PySide6.QtCore import QEvent, QObject, Qt, Signal
from PySide6.QtWidgets import QButtonGroup, QLineEdit, QRadioButton, QWidget

from reefgui.base.errors import InputError
from reefgui.base.translation import tr
from reefgui.models.steering import Action
from reefgui.project.setup import Setup
from reefgui.teaching.lessons.checking import parse_prediction, slider_range, values_of
from reefgui.teaching.lessons.lesson import Step
from reefgui.ui.guard import called_by_qt
from reefgui.ui.learn.wording import quantity
from reefgui.ui.models.panels.actions_panel import ActionButton
from reefgui.ui.session import Session
from reefgui.ui.widgets.basic import column, label, row
from reefgui.ui.widgets.slider import ValueRow


class Prediction(QWidget):
    """The step's choices, or a field for a number."""

    entered = Signal()

    def __init__(self, step: Step):
        super().__init__()
        self._step = step
        self.choices = QButtonGroup(self)
        self.number = QLineEdit(self, placeholderText=tr("Your best guess"))
        self.number.setAccessibleName(tr("Your prediction"))
        self.number.setVisible(not step.choices)
        self.number.returnPressed.connect(self.entered)
        layout = column() if step.choices else column(row(self.number, label(step.unit)))
        for index, choice in enumerate(step.choices):
            # A radio button cannot wrap its own text.
            dot, text = QRadioButton(), label(choice.text, wrap=True)
            dot.setAccessibleName(choice.text)
            text.setProperty("choice", index)
            text.installEventFilter(self)
            self.choices.addButton(dot, index)
            line = row(dot, text)
            line.setStretch(1, 1)
            layout.addLayout(line)
        self.setLayout(layout)
        self.setFocusProxy(self.choices.button(0) if step.choices else self.number)

    def value(self) -> float:
        """The number, or the index of the choice. Raises InputError if there is none."""
        if self._step.choices:
            if self.choices.checkedId() < 0:
                raise InputError(tr("Choose an answer first. A guess is fine."))
            return self.choices.checkedId()
        return parse_prediction(self._step, self.number.text())

    @called_by_qt
    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.MouseButtonPress:
            dot = self.choices.button(watched.property("choice"))
            dot.setChecked(True)
            dot.setFocus(Qt.FocusReason.MouseFocusReason)
        return False


class Controls(QWidget):
    """The few sliders and buttons that a step needs: twins of those on the Model page."""

    def __init__(self, session: Session, step: Step):
        super().__init__()
        self._session = session
        self._first = step.scene.setup
        self._is_live = step.live
        self.rows = {name: ValueRow(quantity(self._first, name)) for name in step.sliders}
        self.buttons = {action.name: ActionButton(self._first.model, action) for action in step.actions}
        self.setLayout(column(*self.rows.values(), *self.buttons.values()))
        for action in step.actions:
            self.buttons[action.name].clicked.connect(partial(self._press, action))
        for name, each in self.rows.items():
            each.slid.connect(partial(self._set, name, sliding=True))
            each.entered.connect(partial(self._set, name))
            each.refused.connect(session.refused)
        session.changed.connect(self._follow)
        self._follow()

    def _follow(self) -> None:
        setup = self._session.setup
        self.setEnabled(setup.model.text == self._first.model.text)
        if setup.model.text == self._first.model.text:
            for name, each in self.rows.items():
                each.show_value(values_of(setup)[name], values_of(self._first)[name], *slider_range(setup, name))

    def _press(self, action: Action, _checked: bool = False) -> None:
        self._session.live.act(action)

    def _set(self, name: str, value: float, gesture: object = None, *, sliding: bool = False) -> None:
        live = self._session.live
        if not self._is_live:
            # The step is about the whole run, which the slider then redraws.
            live.stop()
        elif not live.active:
            live.play()
        move = Setup.with_start_near if sliding else Setup.with_start
        change = Setup.with_params if name in self._first.params else move
        self._session.change_setup(lambda setup: change(setup, {name: value}), gesture)
        self._follow()
