"""For modellers: fits the open model to a site by least squares, and judges each cover."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np
from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from reefgui.base.errors import InputError
from reefgui.base.translation import labelled, listed, tr, tr_context
from reefgui.base.valued import Valued
from reefgui.fitting.least_squares import stream_fit
from reefgui.fitting.objective import Objective
from reefgui.fitting.result import Fit
from reefgui.fitting.subject import Subject, acting_parameters, latest, state_in
from reefgui.fitting.verdict import current_notes, judge
from reefgui.project import fits
from reefgui.surveys.survey import Year
from reefgui.surveys.vocabulary import GROUPS
from reefgui.ui.my_reef import Settings, handover, pictures
from reefgui.ui.my_reef.checklist import Checklist
from reefgui.ui.my_reef.outlooks import cover_cell
from reefgui.ui.my_reef.pictures import SHAPES, STYLES, group_title
from reefgui.ui.my_reef.reef import Reef, reef_in
from reefgui.ui.my_reef.widgets import Cautions
from reefgui.ui.pages.entry import OPEN_TAB
from reefgui.ui.pages.view import View
from reefgui.ui.plots.canvas import Span
from reefgui.ui.plots.marks import Line, Mark, Points, Rule
from reefgui.ui.plots.plot import Plot
from reefgui.ui.session import Session
from reefgui.ui.text import named, rounded
from reefgui.ui.widgets.basic import STRETCH, Choice, button, column, label, row
from reefgui.ui.widgets.progress import Progress
from reefgui.ui.widgets.scrolling import scrolling
from reefgui.ui.widgets.table import TextTable

_CURVE_SAMPLES = 200


class Fitter(QObject):
    """Runs a fit in the background and files it in the document, whichever tab is open by then."""

    changed = Signal()
    progressed = Signal(float)

    def __init__(self, session: Session, parent: QObject):
        super().__init__(parent)
        self._document = session.document
        self._asked: object = None
        self._failure = ""
        self._project = self._document.opened
        session.changed.connect(self._stop_if_closed)
        self.channel = session.engine.channel(self)
        self.channel.replied.connect(self._receive)
        self.channel.failed.connect(self._fail)
        self.channel.busy_changed.connect(self.changed)

    def start(self) -> None:
        reef = reef_in(self._document)
        if reef and reef.subject:
            self._asked, self._failure = (reef.subject, reef.years), ""
            params = reef.content.setup.params
            self.channel.request(partial(stream_fit, reef.subject, reef.years, params, free=reef.free))

    def failure(self, reef: Reef) -> str:
        """Why the last fit failed, if it was of this reef."""
        return self._failure if self._asked == (reef.subject, reef.years) else ""

    def _receive(self, result: float | Fit) -> None:
        if not isinstance(result, Fit):
            self.progressed.emit(result)
        elif result.failure:
            self._fail(result.failure)
        else:
            try:
                self._document.amend_section(fits.SECTION, fits.section_with(self._document.content.sections, result))
            except InputError as error:
                self._fail(str(error))

    def _stop_if_closed(self) -> None:
        """A fit belongs to the project in which it was started."""
        if self._project != self._document.opened:
            self._project = self._document.opened
            self._asked = None
            self.channel.cancel()

    def _fail(self, reason: str) -> None:
        self._failure = reason
        self.changed.emit()


def _stream_curves(subject: Subject, years: Sequence[Year], fit: Fit) -> Iterator[list[Mark]]:
    when = np.linspace(fit.years[0], fit.years[-1], _CURVE_SAMPLES)
    course = 100 * Objective.of(subject, fit.params, fit.start, {}, years).course(fit.params, fit.start, when)
    marks: list[Mark] = []
    for group, values in zip(subject.variables, course, strict=True):
        title = tr("{cover}, fitted").format(cover=group_title(group))
        marks.append(Line(when, values, STYLES[group], 2.2, colour=group, label=title))
    yield [*marks, *(mark for group in subject.variables for mark in _hindcast_marks(fit, years, group))]


def _hindcast_marks(fit: Fit, years: Sequence[Year], group: str) -> list[Mark]:
    """From the last survey that the hindcast was shown: its forecast, and that of no change."""
    hindcast = fit.hindcast
    since = next((getattr(each, group) for each in years if hindcast and each.year == hindcast.since), None)
    if hindcast is None or since is None or group not in hindcast.predicted:
        return []
    x, y = [hindcast.since, *hindcast.years], 100 * np.array([since, *hindcast.predicted[group]], dtype=float)
    looks = ((y, "dashdot", "ink", tr("Hindcast")), ([y[0]] * len(x), "dot", "muted", tr("No change")))
    return [
        Line(x, values, style, 1.8, colour=colour, label=title, name=labelled(title, group_title(group)))
        for values, style, colour, title in looks
    ]


def _set_axes(plot: Plot, years: Sequence[Year], title: str, span: Span) -> None:
    first, last = years[0].year or 0, years[-1].year or 0
    plot.set_axes("", (first - 0.7, last + 0.7), title, span)
    plot.set_ticks("bottom", pictures.year_ticks(first, last) if first else [(0.0, tr("Undated"))])


class FitPage(View):
    def __init__(self, session: Session, fitter: Fitter):
        super().__init__(session)
        self.reef: Reef | None = None
        self._fitter = fitter
        self._curves: list[Mark] = []
        self.plot, self.residuals = Plot(tr("Survey and fit")), Plot(tr("Residuals"))
        self._channel = self.channel(self._receive_curves, self.plot.show_message)
        self.free, self.table = Checklist(tr("Parameters to fit")), TextTable(tr("Fitted values"))
        self.variables = {group: Choice(group_title(group)) for group in GROUPS}
        self.verdict, self._scope, self.notes = (
            label(wrap=True, bold=True),
            label(wrap=True, tone="muted"),
            label(wrap=True),
        )
        self.cautions = Cautions()
        self.fit_button = button(tr_context("button", "Fit"), fitter.start, tr("The start is always fitted too."))
        self.use_button = button(
            tr("Use these values"), self._use, tr("Open Explore with the fitted values, starting from the last survey.")
        )
        self._lay_out()
        self.free.chosen.connect(lambda names: Settings.free.write(self.document, *names))
        for group, choice in self.variables.items():
            choice.chosen.connect(partial(self._choose_variable, group))
        fitter.changed.connect(self._refresh_if_shown)

    def _lay_out(self) -> None:
        progress = Progress(self._fitter.channel, self._fitter.start)
        self._fitter.progressed.connect(progress.set_share)
        self._variable_row = QWidget()
        choices = (part for group, choice in self.variables.items() for part in (label(group_title(group)), choice))
        self._variable_row.setLayout(row(label(tr("This model's variables:")), *choices, STRETCH))
        side = column(
            label(tr("Parameters to fit"), bold=True),
            self.free,
            row(self.fit_button, STRETCH, progress),
            self.table,
            row(self.use_button, STRETCH),
        )
        side.setStretch(1, 2)
        side.setStretch(3, 3)
        self.residuals.graphics.setMinimumHeight(100)
        plots = column(self.plot, self.residuals)
        plots.setStretch(0, 2)
        plots.setStretch(1, 1)
        middle = row(side, plots)
        middle.setStretch(0, 4)
        middle.setStretch(1, 5)
        self._note_area = scrolling(column(self.cautions, self.notes, STRETCH), snug=True)
        self._note_area.setMaximumHeight(6 * self.fontMetrics().lineSpacing())
        layout = column(self.verdict, self._scope, self._variable_row, middle, self._note_area)
        layout.setStretch(3, 1)
        self.setLayout(layout)

    def refresh(self) -> None:
        self.reef = reef = reef_in(self.document)
        if reef is None:
            return
        model, fit = self.session.setup.model, reef.fit
        scope = tr("Least squares for {site}, with the model “{model}”. The outlook does not use this fit.")
        self._scope.setText(scope.format(site=reef.title, model=model.name))
        self._offer_variables(reef)
        self.free.offer({name: named(model.parameters[name]) for name in acting_parameters(model)}, reef.free)
        self.fit_button.setEnabled(reef.subject is not None)
        self.use_button.setEnabled(fit is not None)
        self.table.set_rows([tr("Fitted"), tr("Value"), tr("95 % interval")], self._rows(reef, fit) if fit else [])
        verdict, *notes = self._notes(reef)
        self.verdict.setText(verdict)
        self.notes.setText(" ".join(notes))
        self.cautions.say(reef.survey.warnings_for(reef.site))
        self._note_area.setVisible(bool(notes or self.cautions.lines))
        job = partial(_stream_curves, reef.subject, reef.years, fit) if reef.subject and fit else tuple
        if self._channel.request(job, key=(reef.subject, reef.years, fit)):
            self._curves = []
        self._draw(reef)

    def _offer_variables(self, reef: Reef) -> None:
        """For a model whose file leaves open what its variables are."""
        variables = self.session.setup.model.variables.values()
        colours = [each.colour for each in variables]
        self._variable_row.setVisible("" in colours and any(colours.count(group) != 1 for group in GROUPS))
        chosen = reef.subject.variables if reef.subject else reef.variables
        for group, choice in self.variables.items():
            choice.offer([(None, "–"), *((each.name, each.label) for each in variables)], chosen.get(group))

    def _choose_variable(self, group: str, name: str | None) -> None:
        others = {own: other for own, other in (self.reef.variables if self.reef else {}).items() if other != name}
        Settings.variables.write(self.document, *(name if own == group else others.get(own) for own in GROUPS))

    def _rows(self, reef: Reef, fit: Fit) -> list[list[str]]:
        model, rows = self.session.setup.model, list[list[str]]()
        for name, value in fit.parameters.items():
            span = tr("{low} to {high}: open") if name in fit.unpinned else tr("{low} to {high}")
            low, high = fit.intervals[name]
            interval = Valued(
                span.format(low=rounded(low), high=rounded(high)),
                tr("Not pinned down") if name in fit.unpinned else None,
                low=low,
                high=high,
            )
            rows.append([named(model.parameters[name]), rounded(value), interval])
        for name, value in fit.start.items():
            title = tr("{variable} in {year}").format(variable=model.variables[name].label, year=fit.years[0])
            rows.append([title, cover_cell(value), ""])
        grades = {"good": tr("Beats a flat line"), "flat": tr("Like a flat line"), "bad": tr("Bad fit")}
        for group, verdict in judge(fit, reef.years).items():
            rows.append(
                [tr("RMSE: {cover}").format(cover=group_title(group)), rounded(verdict.rmse), grades[verdict.grade]]
            )
        return [*rows, [tr("RMSE: all"), rounded(fit.rmse), ""]]

    def _notes(self, reef: Reef) -> list[str]:
        """The first is the verdict."""
        if reef.subject is None:
            return [
                tr("This model has no variable for coral, so it cannot be fitted. Choose a coral model in Explore.")
            ]
        if self._fitter.channel.busy:
            return [tr("Fitting. You can go on working meanwhile.")]
        if failure := self._fitter.failure(reef):
            return [failure]
        if reef.fit is None:
            return [tr("Tick the parameters to fit, and press Fit. The others stay as they are in Explore.")]
        setup, notes = self.session.setup, current_notes(reef.fit, reef.years)
        held = {name: reef.fit.held[name] for name in acting_parameters(setup.model) if name in reef.fit.held}
        if held:
            values = listed(f"{setup.model.parameters[name].symbol} = {rounded(value)}" for name, value in held.items())
            notes.append(tr("The fit held {values}.").format(values=values))
        if any(setup.params[name] != value for name, value in held.items()):
            notes.append(tr("Fit again to use the values now in Explore."))
        return notes

    def _draw(self, reef: Reef) -> None:
        surveys = [pictures.means(reef.years, group, group_title(group)) for group in GROUPS]
        marks = [*(each for each in surveys if np.size(each.x)), *self._curves]
        _set_axes(self.plot, reef.years, tr("Cover (%)"), pictures.cover_span(marks))
        self.plot.set_marks(marks)
        gaps = {g: 100 * np.array(reef.fit.residuals.get(g, ()), dtype=float) for g in GROUPS} if reef.fit else {}
        gaps = {group: values for group, values in gaps.items() if np.isfinite(values).any()}
        reach = 1.15 * max([1.0, *(float(np.nanmax(abs(values))) for values in gaps.values())])
        _set_axes(self.residuals, reef.years, tr("Residual"), (-reach, reach))
        if reef.fit is None or not gaps:
            self.residuals.show_message(tr("The residuals appear here after a fit."))
            return
        points = [
            Points(reef.fit.years, values, SHAPES[group], 8, colour=group, name=group_title(group))
            for group, values in gaps.items()
        ]
        self.residuals.set_marks([Rule(y=0, style="solid", colour="faint"), *points])

    def _receive_curves(self, marks: list[Mark]) -> None:
        self._curves = marks
        if self.reef:
            self._draw(self.reef)

    def _use(self) -> None:
        reef, setup = self.reef, self.session.setup
        if not (reef and reef.fit and reef.subject):
            return
        rates = {name: reef.fit.params[name] for name in acting_parameters(setup.model)}
        both = reef.subject.macroalgae and any(None not in (each.coral, each.macroalgae) for each in reef.years)
        last = latest(reef.subject, reef.years) if both else None
        try:
            setup = setup.with_params(rates)
            start = state_in(reef.subject, setup.params, last) if last else {}
            setup = setup.with_start_near(start)
        except InputError as error:
            self.session.refused.emit(str(error))
            return
        bad = any(each.grade == "bad" for each in judge(reef.fit, reef.years).values())
        content = handover.handed_over(
            self.document.content,
            setup,
            site=reef.title,
            source=handover.BAD_FIT if bad else handover.FIT,
            rates=reef.fit.parameters,
            surveyed=start,
            year=last.year if last else None,
        )
        self.document.edit(content)
        OPEN_TAB.write(self.document, "explore")
