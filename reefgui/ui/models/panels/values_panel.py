"""A row for each parameter and for the start. The few that matter come first; the rest fold away."""

from collections.abc import Iterator, Sequence
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLayout, QWidget

from reefgui.base.translation import tr, tr_plural
from reefgui.models.model import Model
from reefgui.models.parts import Parameter
from reefgui.project.setup import Setup
from reefgui.reports.thresholds import thresholds_on
from reefgui.ui.session import Session
from reefgui.ui.widgets.basic import Fold, clear, column, label, section, set_tone
from reefgui.ui.widgets.slider import ValueRow

_MAIN_BY_DEFAULT = 5


class ValuesPanel(QWidget):
    """`follows` is the control before this panel in the order of the Tab key."""

    def __init__(self, session: Session, follows: QWidget):
        super().__init__()
        self._follows = follows
        self._session = session
        self._shown: Setup | None = None
        self._manner: object = None
        self.rows: dict[str, ValueRow] = {}
        self._learnt_spans: dict[str, tuple[float, float]] = {}
        self._layout = column()
        self._layout.setSpacing(8)
        self.setLayout(self._layout)
        session.changed.connect(self._follow)
        session.snapshot_changed.connect(self._learn_spans)
        self._follow()

    def _follow(self) -> None:
        setup = self._session.setup
        shown = self._shown
        model = setup.model
        if shown is None or shown.model is not model:
            self._build(model)
            shown = None
        for name, each in model.parameters.items():
            if name in self.rows and shown and shown.params[name] != setup.params[name]:
                self._show_parameter(each)
        self._shown = setup
        self._show_thresholds()
        if not self._session.live.active:
            self._show_start()
        manner = (model, self._session.live.active, self._session.details)
        if manner != self._manner:
            self._manner = manner
            self._show_mode()
            for row in self.rows.values():
                row.show_symbol(self._session.details)

    def _show_mode(self) -> None:
        live = self._session.live.active
        self.mode.setText(tr("Live: a slider acts from now on.") if live else tr("A slider redraws the whole run."))
        set_tone(self.mode, "accent" if live else "muted")
        # The start of a live run lies in its past.
        self._start_fold.setHidden(live)

    def _show_thresholds(self) -> None:
        setup = self._session.setup
        for name, row in self.rows.items():
            if name in setup.model.parameters:
                row.show_thresholds(thresholds_on(setup.model, name, setup.params))

    def _show_parameter(self, parameter: Parameter) -> None:
        value = self._session.setup.params[parameter.name]
        self.rows[parameter.name].show_value(value, parameter.value, parameter.min, parameter.max)

    def _show_start(self) -> None:
        setup = self._session.setup
        defaults = setup.model.resolve_start(setup.model.defaults)
        for name in setup.model.free_variables:
            span = self._learnt_spans.get(name) or setup.model.plot_range(name, setup.params)
            self.rows[name].show_value(setup.start[name], defaults[name], *span)

    def _learn_spans(self) -> None:
        """Where a file gives no bounds, its first result shows the scale. A slider's range must then stay still."""
        snapshot = self._session.snapshot
        model = self._session.setup.model
        if not self._learnt_spans and snapshot and snapshot.setup.model is model and snapshot.fate:
            guessed = [name for name in model.free_variables if model.variables[name].max_is_guess]
            if guessed:
                self._learnt_spans = {name: snapshot.fate.landscape.shown_range(name) for name in guessed}
                self._show_start()

    def _build(self, model: Model) -> None:
        clear(self._layout)
        self.rows = {}
        self._learnt_spans = {}
        self.mode = label(wrap=True, look="small")
        parameters = list(model.parameters.values())
        main = [each for each in parameters if each.main] or parameters[:_MAIN_BY_DEFAULT]
        rest = [each for each in parameters if each not in main]
        if main:
            self._layout.addWidget(section(tr("Conditions")))
            self._layout.addWidget(self.mode)
            self._add_parameters(main, self._layout)
        if rest:
            # These rows are built when first unfolded: a model may have hundreds.
            folded = QWidget()
            layout = column()
            folded.setLayout(layout)
            fold = Fold(tr_plural("{count} more", "{count} more", len(rest)).format(count=len(rest)), folded)
            fold.heading.clicked.connect(lambda: None if layout.count() else self._add_parameters(rest, layout))
            self._layout.addWidget(fold)
        starts = QWidget()
        start_layout = column()
        starts.setLayout(start_layout)
        self._start_fold = Fold(tr("Where the run starts"), starts)
        self._layout.addWidget(self._start_fold)
        for name in model.free_variables:
            self.rows[name] = row = ValueRow(model.variables[name])
            row.slid.connect(partial(self._slide_start, name))
            row.entered.connect(partial(self._set_start, name))
            row.refused.connect(self._session.refused)
            start_layout.addWidget(row)
        self._restore_tab_order()

    def _add_parameters(self, parameters: Sequence[Parameter], layout: QLayout) -> None:
        for each in parameters:
            self.rows[each.name] = row = ValueRow(each)
            row.slid.connect(partial(self._set_parameter, each.name))
            row.entered.connect(partial(self._set_parameter, each.name))
            row.refused.connect(self._session.refused)
            self._show_parameter(each)
            row.show_symbol(self._session.details)
            layout.addWidget(row)
        self._show_thresholds()
        self._restore_tab_order()

    def _restore_tab_order(self) -> None:
        """New controls join the end of the window's order, far from where they stand."""
        if self._follows.window() is self.window():
            previous = self._follows
            for control in _controls_in(self._layout):
                QWidget.setTabOrder(previous, control)
                previous = control

    def _set_parameter(self, name: str, value: float, gesture: object = None) -> None:
        self._session.change_setup(lambda setup: setup.with_params({name: value}), gesture)

    def _set_start(self, name: str, value: float) -> None:
        self._session.change_setup(lambda setup: setup.with_start({name: value}))

    def _slide_start(self, name: str, value: float, gesture: object) -> None:
        self._session.change_setup(lambda setup: setup.with_start_near({name: value}), gesture)
        self._show_start()


def _controls_in(layout: QLayout) -> Iterator[QWidget]:
    for item in filter(None, map(layout.itemAt, range(layout.count()))):
        widget = item.widget()
        if widget and widget.focusPolicy() & Qt.FocusPolicy.TabFocus:
            yield widget
        elif inner := widget.layout() if widget else item.layout():
            yield from _controls_in(inner)
