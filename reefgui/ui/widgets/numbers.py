"""Typing a number."""

from PySide6.QtCore import QEvent, Qt, Signal
from PySide6.QtWidgets import QLineEdit

from reefgui.base.checks import parse_number
from reefgui.base.errors import InputError
from reefgui.base.translation import number
from reefgui.ui.guard import called_by_qt


class NumberField(QLineEdit):
    """Shows what `set_value` gave it. What the user types is only offered, by `entered` or `refused`.

    In a `count`, 1,000 and 1.000 are a thousand. In any other field they are one.
    """

    entered = Signal(float)
    refused = Signal(str)

    def __init__(self, name: str, characters: int = 7, *, count: bool = False):
        super().__init__()
        self._value = 0.0
        self._characters = characters
        self._is_count = count
        self.setAccessibleName(name)
        self.setAlignment(Qt.AlignmentFlag.AlignRight)
        self.editingFinished.connect(self._offer)
        self._fit()

    def set_value(self, value: float) -> None:
        if value != self._value or not self.isModified():
            self._value = value
            self.setText(number(value, ".6g"))
            self.setCursorPosition(0)

    def _offer(self) -> None:
        if not self.isModified():
            return
        text = self.text()
        self.setModified(False)
        self.set_value(self._value)
        try:
            value = parse_number(self.accessibleName(), text, count=self._is_count)
        except InputError as error:
            self.refused.emit(str(error))
        else:
            self.entered.emit(value)

    def _fit(self) -> None:
        self.setFixedWidth(self.fontMetrics().horizontalAdvance("0" * self._characters) + 14)

    @called_by_qt
    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.FontChange:
            self._fit()
