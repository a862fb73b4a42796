"""For modellers: fits the open model to a site by least squares, and judges each cover."""

from collections.abc import Iterator
from functools import partial

from PySide6.QtWidgets import QWidget

from reefgui.base.errors import InputError
from reefgui.base.translation import listed, tr, tr_context
from reefgui.base.valued import Valued
from reefgui.fitting.result import Fit
from reefgui.fitting.subject import acting_parameters, latest, state_in
from reefgui.fitting.verdict import current_notes, judge
from reefgui.forecast.sentences import cover
from reefgui.monitoring.doubts import site_title
from reefgui.project.handover import Source, handed_over
from reefgui.reports.amounts import rounded
from reefgui.surveys.vocabulary import GROUPS
from reefgui.ui import my_reef
from reefgui.ui.models.fit import TAB, Settings, plots
from reefgui.ui.models.fit.checklist import Checklist
from reefgui.ui.models.fit.problem import FitProblem, Fitter
from reefgui.ui.my_reef.reef import reef_in
from reefgui.ui.pages.entry import OPEN_TAB
from reefgui.ui.pages.page import Page
from reefgui.ui.plots.covers import group_title
from reefgui.ui.plots.marks import Mark
from reefgui.ui.plots.plot import Plot
from reefgui.ui.session import Session
from reefgui.ui.text import named
from reefgui.ui.theme import GAP
from reefgui.ui.widgets.basic import STRETCH, Choice, button, column, label, row
from reefgui.ui.widgets.cards import Card
from reefgui.ui.widgets.table import TextTable


class Tab(Page):
    def __init__(self, session: Session):
        super().__init__(session)
        self.fitter = Fitter(session, self)
        self._curves: list[Mark] = []
        self.plot = Plot(tr("Survey and fit"))
        self.residuals = Plot(tr("Residuals"))
        self._drawing = self.channel(self._receive_curves, self.plot.show_message)
        self.site = Choice(tr("Site"))
        self.variables = {group: Choice(group_title(group), 6) for group in GROUPS}
        self.free = Checklist(tr("Parameters to fit"))
        self.table = TextTable(tr("Fitted values"))
        self.fit_button = button(
            tr_context("button", "Fit"), self.fitter.start, tr("The start is always fitted too."), look="primary"
        )
        self.use_button = button(
            tr("Use these values"), self._use, tr("Open Explore with the fitted values, starting from the last survey.")
        )
        self.example_button = button(tr("Try an example"), partial(my_reef.Settings.example.write, self.document, True))
        self._arrange()
        self.progress.watch(self.fitter.channel)
        self.site.chosen.connect(partial(my_reef.Settings.site.write, self.document))
        self.free.chosen.connect(self._choose_free)
        for group, choice in self.variables.items():
            choice.chosen.connect(partial(self._choose_variable, group))
        self.fitter.changed.connect(self._refresh_if_shown)

    def _arrange(self) -> None:
        self._variable_row = QWidget()
        choices = (part for group, choice in self.variables.items() for part in (label(group_title(group)), choice))
        self._variable_row.setLayout(row(*choices))
        buttons = row(self.fit_button, STRETCH, self.use_button)
        parts = column(self.free, buttons, self.table)
        parts.setStretch(0, 2)
        parts.setStretch(2, 3)
        self._controls = Card(tr("Parameters to fit"), parts)
        self.residuals.graphics.setMinimumHeight(90)
        pictures = column(self.plot, self.residuals)
        pictures.setStretch(0, 2)
        pictures.setStretch(1, 1)
        cards = row(self._controls, Card(tr("Survey and fit"), pictures))
        cards.setSpacing(GAP)
        cards.setStretch(0, 1)
        cards.setStretch(1, 1)
        self.lay_out(row(self.site, self.example_button, self._variable_row, STRETCH), cards)

    def refresh(self) -> None:
        if TAB.is_named_as_formerly(self.document.view):
            # Or My reef could never be opened again.
            self.document.set_view({OPEN_TAB.key: TAB.key, my_reef.Settings.page.key: None})
            return
        reef = reef_in(self.document)
        problem = FitProblem.of(self.document)
        self.example_button.setVisible(reef is None)
        self.site.setVisible(reef is not None)
        self._controls.setVisible(reef is not None)
        self.residuals.setVisible(bool(problem and problem.fit))
        if reef is None or problem is None:
            self._variable_row.hide()
            self._drawing.request(tuple)
            self.headline.say(tr("A fit needs a site's surveys. Add yours in My reef."))
            self.plot.show_message(tr("The surveys and the fitted curves appear here."))
            return
        self.site.offer([(name, site_title(name)) for name in reef.record.years], reef.site)
        self._show_controls(problem)
        self.headline.say(*self._verdict(problem), warnings=reef.record.warnings_for(reef.site))
        subject = problem.subject
        fit = problem.fit
        job = partial(plots.stream_curves, subject, problem.years, fit) if subject and fit else tuple
        if self._drawing.request(job, key=(subject, problem.years, fit)):
            self._curves = []
        plots.draw_fit(self.plot, problem.years, self._curves)
        if fit:
            plots.draw_residuals(self.residuals, problem.years, fit)

    def stopped(self) -> None:
        self.progress.hide()
        self.refresh()

    def pages(self) -> Iterator[str]:
        my_reef.Settings.example.write(self.document, True)
        self.fitter.start()
        yield ""
        my_reef.Settings.example.write(self.document, None)

    def _show_controls(self, problem: FitProblem) -> None:
        model = self.session.setup.model
        # Only a model whose file leaves open what its variables are needs this row.
        colours = [each.colour for each in model.variables.values()]
        self._variable_row.setVisible("" in colours and any(colours.count(group) != 1 for group in GROUPS))
        chosen = problem.subject.variables if problem.subject else problem.variables
        offered = [(None, "–"), *((each.name, each.label) for each in model.variables.values())]
        for group, choice in self.variables.items():
            choice.offer(offered, chosen.get(group))
        self.free.offer({name: named(model.parameters[name]) for name in acting_parameters(model)}, problem.free)
        self.fit_button.setEnabled(problem.subject is not None)
        self.use_button.setEnabled(problem.fit is not None)
        self.table.setVisible(problem.fit is not None)
        rows = self._rows(problem, problem.fit) if problem.fit else []
        self.table.set_rows([tr("Fitted"), tr("Value"), tr("95 % interval")], rows)

    def _choose_free(self, names: list[str]) -> None:
        Settings.free.write(self.document, *names)

    def _choose_variable(self, group: str, name: str | None) -> None:
        problem = FitProblem.of(self.document)
        others = {own: other for own, other in (problem.variables if problem else {}).items() if other != name}
        Settings.variables.write(self.document, *(name if own == group else others.get(own) for own in GROUPS))

    def _rows(self, problem: FitProblem, fit: Fit) -> list[list[str]]:
        model = self.session.setup.model
        rows: list[list[str]] = []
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
            rows.append([title, Valued(cover(value), value, share=True), ""])
        grades = {"good": tr("Beats a flat line"), "flat": tr("Like a flat line"), "bad": tr("Bad fit")}
        for group, verdict in judge(fit, problem.years).items():
            title = tr("RMSE: {cover}").format(cover=group_title(group))
            rows.append([title, rounded(verdict.rmse), grades[verdict.grade]])
        return [*rows, [tr("RMSE: all"), rounded(fit.rmse), ""]]

    def _verdict(self, problem: FitProblem) -> list[str]:
        """The headline, and then its notes."""
        if problem.subject is None:
            return [tr("This model has no variable for coral, so it cannot be fitted.")]
        if self.fitter.channel.busy:
            return [tr("Fitting. You can go on working meanwhile.")]
        if failure := self.fitter.failure(problem):
            return [failure]
        fit = problem.fit
        if fit is None:
            return [tr("Tick the parameters to fit, and press Fit."), tr("The outlook does not use this fit.")]
        setup = self.session.setup
        notes = current_notes(fit, problem.years)
        held = {name: fit.held[name] for name in acting_parameters(setup.model) if name in fit.held}
        if any(setup.params[name] != value for name, value in held.items()):
            notes.insert(1, tr("Fit again to use the values now on the sliders."))
        if held:
            values = listed(f"{setup.model.parameters[name].symbol} = {rounded(value)}" for name, value in held.items())
            notes.append(tr("The fit held {values}.").format(values=values))
        return notes

    def _receive_curves(self, marks: list[Mark]) -> None:
        self._curves = marks
        self.refresh()

    def _use(self) -> None:
        problem = FitProblem.of(self.document)
        if not (problem and problem.fit and problem.subject):
            return
        fit = problem.fit
        subject = problem.subject
        has_both = subject.macroalgae and any(None not in (each.coral, each.macroalgae) for each in problem.years)
        last = latest(subject, problem.years) if has_both else None
        rates = {name: fit.params[name] for name in acting_parameters(subject.model)}
        try:
            setup = self.session.setup.with_params(rates)
            start = state_in(subject, setup.params, last) if last else {}
            setup = setup.with_start_near(start)
        except InputError as error:
            self.session.refused.emit(str(error))
            return
        is_bad = any(each.grade == "bad" for each in judge(fit, problem.years).values())
        content = handed_over(
            self.document.content,
            setup,
            site=problem.title,
            source=Source.BAD_FIT if is_bad else Source.FIT,
            rates=fit.parameters,
            surveyed=start,
            year=last.year if last else None,
        )
        self.document.edit(content)
        OPEN_TAB.write(self.document, "explore")
