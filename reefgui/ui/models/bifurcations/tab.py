"""Bifurcations: every steady state and cycle over one parameter. A click opens that point in Explore."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np
from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import QCheckBox, QTabWidget

from reefgui.analysis.continuation.bifurcations import BRANCHES_DONE
from reefgui.analysis.continuation.results import CyclePoint, Diagram
from reefgui.analysis.steady.search_range import plot_spans
from reefgui.base.translation import labelled, tr
from reefgui.models.time_units import unit_name
from reefgui.project.setup import Setup
from reefgui.ui.models import explore
from reefgui.ui.models.bifurcations import Settings
from reefgui.ui.models.bifurcations.multipliers import Multipliers
from reefgui.ui.models.bifurcations.picture import PERIOD, DiagramPicture, DiagramPlace, stream_diagrams, thresholds
from reefgui.ui.models.bifurcations.points_page import PointsPage
from reefgui.ui.models.bifurcations.ramp_page import RampPage
from reefgui.ui.models.controls import ParameterRange, SettingChoice, first_parameter
from reefgui.ui.models.totals import start_that_matters
from reefgui.ui.pages.entry import OPEN_TAB
from reefgui.ui.pages.view import View
from reefgui.ui.plots.marks import Mark, Points, Rule
from reefgui.ui.plots.plot import Plot
from reefgui.ui.session import Session
from reefgui.ui.text import amount, axis_title, rounded, tooltip, with_unit
from reefgui.ui.widgets.basic import STRETCH, column, label, row
from reefgui.ui.widgets.progress import Progress

_PAGES = ("points", "ramp")
_REACH_PIXELS = 18
# A run starts this share of each variable's range away from a state that does not last.
_PUSH = 0.005
_PERIODS_SHOWN = 6


class Tab(View):
    def __init__(self, session: Session):
        super().__init__(session)
        self.plot = Plot(tr("Bifurcation diagram"))
        self.vary = ParameterRange(session, Settings.vary, tr("Vary"))
        self.shown = SettingChoice(self.document, Settings.show, tr("Show"), 16)
        self.points, self.ramp = PointsPage(), RampPage(session)
        self.multipliers, self.with_multipliers = Multipliers(session), QCheckBox(tr("Multipliers"))
        self.with_multipliers.setToolTip(
            tooltip(tr("A cycle is stable when all its Floquet multipliers lie inside the unit circle"))
        )
        self.panes = QTabWidget()
        self.panes.setAccessibleName(tr("Thresholds and hysteresis"))
        self.panes.tabBar().setAccessibleName(tr("Thresholds and hysteresis"))
        self.panes.addTab(self.points, tr("Thresholds"))
        self.panes.addTab(self.ramp, tr("Hysteresis"))
        self.panes.setCornerWidget(self.points.open, Qt.Corner.TopRightCorner)
        self.diagram: Diagram | None = None
        self.picture: DiagramPicture | None = None
        self._subject: object = None
        self._marks: list[Mark] = []
        self._pointer, self.note = label(wrap=True), label(wrap=True, tone="muted")
        self._channel = self.channel(self._receive, self._fail)
        self.progress = Progress(self._channel, self.refresh)
        self._show_label = label(tr("Show"))
        status = row(self._pointer, self.progress)
        status.setStretch(0, 1)
        plots = row(self.plot, self.multipliers)
        plots.setStretch(0, 7)
        plots.setStretch(1, 3)
        controls = row(self.vary, STRETCH, self._show_label, self.shown, self.with_multipliers)
        layout = column(controls, plots, status, self.panes, self.note)
        layout.setContentsMargins(9, 9, 9, 6)
        layout.setSpacing(4)
        layout.setStretch(1, 1)
        self.setLayout(layout)
        self.panes.currentChanged.connect(self._choose_page)
        self.with_multipliers.clicked.connect(lambda shown: Settings.multipliers.write(self.document, shown))
        self.points.chosen.connect(self._highlight)
        self.points.chosen.connect(self._follow_multipliers)
        self.points.opened.connect(self._open_point)
        self.ramp.changed.connect(self._compose)
        self.ramp.moved.connect(self._draw)
        self.plot.picked.connect(self._pick)
        self.plot.nudged.connect(self._nudge)
        self.plot.hovered.connect(self._describe)

    def pages(self) -> Iterator[str]:
        for page in reversed(_PAGES):
            Settings.page.write(self.document, page)
            yield page

    def refresh(self) -> None:
        model = self.session.setup.model
        for widget in (self.vary, self._show_label, self.shown, self.with_multipliers, self._pointer, self.panes):
            widget.setVisible(bool(model.parameters))
        self.with_multipliers.setChecked(Settings.multipliers.read(self.document.view, False))
        self.multipliers.setVisible(bool(model.parameters) and self.with_multipliers.isChecked())
        if not model.parameters:
            self._subject = None
            self._channel.request(tuple)
            self.ramp.follow(None)
            self._fail(tr("A bifurcation diagram needs a parameter, and this model has none."))
            return
        vary = self.vary.refresh(first_parameter(model))
        choices = [(name, series.label) for name, series in model.series.items()]
        self.shown.offer([*choices, (PERIOD, tr("Period of cycles"))], self._shown())
        subject = (model, vary, self.vary.others(), start_that_matters(self.session.setup))
        self._channel.request(partial(stream_diagrams, *subject), key=subject)
        if self._subject != (model, vary):
            self._subject = (model, vary)
            self._fail(tr("Following the steady states…"))
        self.ramp.follow(vary)
        with QSignalBlocker(self.panes):
            self.panes.setCurrentIndex(_PAGES.index(Settings.page.read(self.document.view, _PAGES[0], _PAGES)))
        self.points.open.setVisible(not self._ramping())
        self._describe(None)
        self._compose()
        self._follow_multipliers()

    def _follow_multipliers(self) -> None:
        index = None if self._ramping() else self.points.index
        chosen = thresholds(self.diagram)[index] if self.diagram and index is not None else None
        self.multipliers.follow(self.diagram, chosen if isinstance(chosen, CyclePoint) else None)

    def _shown(self) -> str:
        model = self.session.setup.model
        usual = next(
            (name for name, each in model.variables.items() if each.colour == "coral"), model.variable_names[0]
        )
        return Settings.show.read(self.document.view, usual, [*model.series, PERIOD])

    def _ramping(self) -> bool:
        return self.panes.currentWidget() is self.ramp

    def _choose_page(self, index: int) -> None:
        Settings.page.write(self.document, _PAGES[index])

    def _receive(self, diagram: Diagram) -> None:
        self.progress.set_share(diagram.progress)
        # Under a slider the old diagram stays until the new one has all its branches.
        if self.diagram is None or diagram.progress >= BRANCHES_DONE or self.diagram.progress < BRANCHES_DONE:
            self.diagram = diagram
            self.points.show_diagram(self.session.setup.model, diagram)
            self.ramp.compare_with(diagram)
            self._compose()

    def _fail(self, message: str) -> None:
        self.diagram = self.picture = None
        self.points.show_diagram(self.session.setup.model, None)
        self.ramp.compare_with(None)
        self.note.hide()
        self.plot.show_message(message)

    def _compose(self) -> None:
        """Everything but what moves during a playback."""
        setup, diagram, shown = self.session.setup, self.diagram, self._shown()
        model = setup.model
        if self._subject != (model, self.vary.span):
            return
        name, low, high = self.vary.span
        title = (
            with_unit(tr("Period"), unit_name(model.time_unit)) if shown == PERIOD else axis_title(model.series[shown])
        )
        span = None
        if diagram:
            self.picture = DiagramPicture(model, setup.params, diagram, shown)
            legs = self.ramp.legs(shown) if self._ramping() else []
            span = self.picture.span(*(edge[shown] for leg in legs for edge in (leg.low, leg.high)))
            here = Rule(
                x=setup.params[name], colour="accent", style="dot", width=1.5, label=tr("Current value"), current=True
            )
            self._marks = self.picture.marks(faded=True) if self._ramping() else [here, *self.picture.marks()]
            self.note.setText(" ".join(self._notes(diagram, span is not None)))
            self.note.setVisible(bool(self.note.text()))
        self.plot.set_axes(axis_title(model.parameters[name]), (low, high), title, span or (0.0, 1.0))
        if diagram and span is None:
            self.picture = None
            self.plot.show_message(self._why_empty(diagram, shown))
        self._draw()

    def _notes(self, diagram: Diagram, drawn: bool) -> list[str]:
        setup = self.session.setup
        notes = [*filter(None, [diagram.failure]), *(diagram.notes if drawn or diagram.branches else [])]
        if setup.model.is_noisy(setup.params):
            notes.append(tr("The diagram and the ramp ignore the noise."))
        if setup.events:
            notes.append(tr("The scenario's events are left out here."))
        return notes

    def _why_empty(self, diagram: Diagram, shown: str) -> str:
        if diagram.progress < 1:
            return tr("Following the steady states…")
        if shown == PERIOD:
            return tr("No cycle was found in this range.")
        return " ".join(diagram.notes) or tr("This output has no value at any steady state in this range.")

    def _draw(self) -> None:
        if self.picture:
            self.plot.set_marks([*self._marks, *(self.ramp.marks(self.picture.shown) if self._ramping() else [])])
        self._highlight()

    def _highlight(self, place: DiagramPlace | None = None) -> None:
        if place is None and self.picture and not self._ramping() and self.picture.diagram is self.diagram:
            place = None if self.points.index is None else self.picture.place_of(self.points.index)
        self.plot.set_overlay([Points(place.x, place.y, size=26, colour="accent", opacity=0.3)] if place else [])

    def _near(self, x: float, y: float) -> DiagramPlace | None:
        (left, right), (bottom, top) = self.plot.spans
        size = self.plot.graphics.size()
        reach = (_REACH_PIXELS * (right - left) / size.width(), _REACH_PIXELS * (top - bottom) / size.height())
        return self.picture.nearest(x, y, reach) if self.picture else None

    def _describe(self, point: tuple[float, float] | None) -> None:
        place, model = point and self._near(*point), self.session.setup.model
        self._highlight(place or None)
        if not place:
            self._pointer.setText(
                tr("Solid lines and bands last, and dashed ones do not. Click one, or a threshold, to explore it.")
            )
            return
        values = [f"{model.parameters[self.vary.span[0]].symbol} = {rounded(place.x, 4)}"]
        if (shown := self._shown()) != PERIOD:
            values.append(f"{model.series[shown].symbol} = {amount(model.series[shown], place.y)}")
        self._pointer.setText(labelled(place.description, ", ".join(values)))

    def _pick(self, x: float, y: float, gesture: object = None) -> None:
        if place := self._near(x, y):
            self._open(place, gesture)
        elif self.picture:
            # The multipliers go back to the current value.
            if self.multipliers.isVisible():
                self.points.table.clearSelection()
            self.vary.move_to(x, gesture)

    def _open_point(self, index: int) -> None:
        if self.diagram:
            setup = self.session.setup
            self._open(DiagramPicture(setup.model, setup.params, self.diagram, self._shown()).place_of(index))

    def _open(self, place: DiagramPlace, gesture: object = None) -> None:
        if self.session.change_setup(partial(_setup_at, self.vary.span[0], place), gesture):
            if place.unstable_cycle:
                explore.Settings.unstable_cycles.write(self.document, True)
            OPEN_TAB.write(self.document, "explore")

    def _nudge(self, dx: float, _: float) -> None:
        if self.picture:
            self.vary.nudge(dx)


def _setup_at(name: str, place: DiagramPlace, setup: Setup) -> Setup:
    """A run exactly on an unstable state would stay there, and seem to say that it lasts."""
    setup = setup.with_params({name: float(f"{place.x:.7g}")})
    spans = plot_spans(setup.model, setup.params)
    pushes = (0.0 if place.lasts else _PUSH) * spans * np.linspace(1, 0.6, len(spans))
    pairs = zip(place.state.items(), pushes, strict=True)
    # A variable that only accumulates has no value here.
    start = {key: float(f"{x + push:.6g}") for (key, x), push in pairs if np.isfinite(x)}
    return replace(
        setup.with_start_near(start), until=max(setup.until, float(f"{_PERIODS_SHOWN * (place.period or 0):.2g}"))
    )
