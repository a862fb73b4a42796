"""The buttons that make something happen to the live run now."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QPushButton, QSizePolicy, QWidget

from reefgui.base.translation import tr, tr_plural
from reefgui.models.model import Model
from reefgui.models.steering import Action
from reefgui.reports.actions import effect_in_brief, effect_in_full
from reefgui.ui import theme
from reefgui.ui.guard import called_by_qt
from reefgui.ui.session import Session
from reefgui.ui.text import tooltip
from reefgui.ui.widgets.basic import Fold, clear, column, section

_SHOWN_AT_FIRST = 6
_PADDING = 11


class ActionButton(QPushButton):
    """Its effect stands at the right, if there is room."""

    def __init__(self, model: Model, action: Action):
        super().__init__(action.label.replace("&", "&&"))
        self._effect = effect_in_brief(model, action)
        self.setProperty("look", "action")
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.setToolTip(tooltip(" ".join([f"{action.label}.", action.description or effect_in_full(model, action)])))
        theme.set_icon(self, action.icon)

    @called_by_qt
    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        with QPainter(self) as painter:
            font = theme.small_font(self.font())
            painter.setFont(font)
            if self.sizeHint().width() + painter.fontMetrics().horizontalAdvance(self._effect) <= self.width():
                painter.setPen(theme.current().colour("muted"))
                flags = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
                painter.drawText(self.rect().adjusted(0, 0, -_PADDING, 0), flags, self._effect)


class ActionsPanel(QWidget):
    def __init__(self, session: Session):
        super().__init__()
        self._session = session
        self._model: Model | None = None
        self.buttons: dict[str, QPushButton] = {}
        self._layout = column()
        self.setLayout(self._layout)
        session.changed.connect(self._follow)
        self._follow()

    def _follow(self) -> None:
        model = self._session.setup.model
        if model is self._model:
            return
        self._model = model
        clear(self._layout)
        self.buttons = {action.name: self._button(model, action) for action in model.actions}
        buttons = list(self.buttons.values())
        self._layout.addWidget(section(tr("Make it happen now")))
        for button in buttons[:_SHOWN_AT_FIRST]:
            self._layout.addWidget(button)
        if folded := buttons[_SHOWN_AT_FIRST:]:
            holder = QWidget()
            holder.setLayout(column(*folded))
            self._layout.addWidget(
                Fold(tr_plural("{count} more", "{count} more", len(folded)).format(count=len(folded)), holder)
            )

    def _button(self, model: Model, action: Action) -> QPushButton:
        button = ActionButton(model, action)
        button.clicked.connect(partial(self._press, action))
        return button

    def _press(self, action: Action, _checked: bool = False) -> None:
        self._session.live.act(action)
