"""What a trainee works with in a step: the prediction, and the sliders of the task."""

from functools import partial

from PySide6.QtCore import QEvent, QObject, Qt, Signal
from PySide6.QtWidgets import QButtonGroup, QLineEdit, QRadioButton, QWidget

from reefgui.base.errors import InputError
from reefgui.base.translation import tr
from reefgui.project.setup import Setup
from reefgui.teaching.lessons.checking import parse_prediction, slider_range, values_of
from reefgui.teaching.lessons.lesson import Step
from reefgui.ui.guard import called_by_qt
from reefgui.ui.learn.wording import quantity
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


class Sliders(QWidget):
    """The few sliders that a step needs. They are twins of those on the Model page, and reset to the step's start."""

    def __init__(self, session: Session, step: Step):
        super().__init__()
        self._session, self._first = session, step.scene.setup
        self.rows = {name: ValueRow(quantity(self._first, name)) for name in step.sliders}
        self.setLayout(column(*self.rows.values()))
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

    def _set(self, name: str, value: float, gesture: object = None, *, sliding: bool = False) -> None:
        move = Setup.with_start_near if sliding else Setup.with_start
        change = Setup.with_params if name in self._first.params else move
        self._session.change_setup(lambda setup: change(setup, {name: value}), gesture)
        self._follow()
