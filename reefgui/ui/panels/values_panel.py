"""A row for each parameter and for the start. The few that matter come first; the rest fold away."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtWidgets import QWidget

from reefgui.models.model import Model
from reefgui.models.parts import Parameter
from reefgui.project.setup import Setup
from reefgui.ui.session import Session
from reefgui.ui.text import tr
from reefgui.ui.widgets.basic import Fold, clear, column, label
from reefgui.ui.widgets.numbers import ValueRow

_MAIN_BY_DEFAULT = 5


class ValuesPanel(QWidget):
    def __init__(self, session: Session):
        super().__init__()
        self._session = session
        self._shown: Setup | None = None
        self.rows: dict[str, ValueRow] = {}
        self._layout = column()
        self.setLayout(self._layout)
        session.changed.connect(self._follow)
        self._follow()

    def _follow(self) -> None:
        setup, shown = self._session.setup, self._shown
        model = setup.model
        if shown is None or shown.model is not model:
            self._build(model)
            shown = None
        for name, each in model.parameters.items():
            if shown is None or shown.params[name] != setup.params[name]:
                self.rows[name].show_value(setup.params[name], each.value, each.min, each.max)
        self._shown = setup
        self._show_start()

    def _show_start(self) -> None:
        setup = self._session.setup
        defaults = setup.model.resolve_start(setup.model.defaults)
        for name in setup.model.free_variables:
            self.rows[name].show_value(setup.start[name], defaults[name], *setup.model.plot_range(name, setup.params))

    def _build(self, model: Model) -> None:
        clear(self._layout)
        self.rows = {}
        parameters = list(model.parameters.values())
        main = [each for each in parameters if each.main] or parameters[:_MAIN_BY_DEFAULT]
        rest = [each for each in parameters if each not in main]
        if main:
            self._layout.addWidget(label(tr("Parameters"), bold=True))
            self._layout.addWidget(self._group(main))
        if rest:
            self._layout.addWidget(Fold(tr("More parameters ({count})").format(count=len(rest)), self._group(rest)))
        self._layout.addWidget(label(tr("Start"), bold=True))
        for name in model.free_variables:
            self.rows[name] = row = ValueRow(model.variables[name])
            row.slid.connect(partial(self._slide_start, name))
            row.entered.connect(partial(self._set_start, name))
            self._layout.addWidget(row)
        for row in self.rows.values():
            row.refused.connect(self._session.refused)

    def _group(self, parameters: Sequence[Parameter]) -> QWidget:
        for each in parameters:
            self.rows[each.name] = row = ValueRow(each)
            row.slid.connect(partial(self._set_parameter, each.name))
            row.entered.connect(partial(self._set_parameter, each.name))
        group = QWidget()
        group.setLayout(column(*(self.rows[each.name] for each in parameters)))
        return group

    def _set_parameter(self, name: str, value: float, gesture: object = None) -> None:
        self._session.change_setup(lambda setup: setup.with_params({name: value}), gesture)

    def _set_start(self, name: str, value: float) -> None:
        self._session.change_setup(lambda setup: setup.with_start({name: value}))

    def _slide_start(self, name: str, value: float, gesture: object) -> None:
        self._session.change_setup(lambda setup: setup.with_start_near({name: value}), gesture)
        self._show_start()
