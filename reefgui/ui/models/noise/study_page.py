"""The study: the chance of an outcome over up to four quantities, seen a slice at a time."""

from functools import partial

from reefgui.analysis.noise.ensemble import DEFAULT_RADIUS
from reefgui.analysis.noise.sweep import Ranges, Study, is_angle
from reefgui.analysis.noise.sweep_boundary import stream_boundary
from reefgui.base.arrays import Floats
from reefgui.base.checks import positive
from reefgui.base.errors import InputError
from reefgui.base.translation import tr
from reefgui.reports.amounts import capitalised, duration
from reefgui.ui.models.controls import SettingChoice, control_row, grouped, titled
from reefgui.ui.models.noise import Settings
from reefgui.ui.models.noise.choices import counts, refinements
from reefgui.ui.models.noise.study_plots import Slice, cell_headline, describe_cell, draw_curves, draw_map
from reefgui.ui.models.noise.study_ranges import StudyRanges, noise_parameters, quantity
from reefgui.ui.models.noise.study_runner import StudyRunner
from reefgui.ui.models.noise.study_sliders import StudySliders, nearest_cell
from reefgui.ui.pages.page import Page
from reefgui.ui.plots.plot import Plot
from reefgui.ui.session import Session
from reefgui.ui.text import named
from reefgui.ui.theme import GAP
from reefgui.ui.widgets.basic import Fold, column, row
from reefgui.ui.widgets.cards import Card
from reefgui.ui.widgets.numbers import NumberField

_PATHS, _USUAL_PATHS = (100, 200, 500, 1000, 2000, 5000, 10_000), 1000


class StudyPage(Page):
    def __init__(self, session: Session):
        super().__init__(session)
        self.slice: Slice | None = None
        self.boundary: Floats | None = None
        self._outcome = ""
        self.map = Plot(tr("Chance of the outcome"))
        self.curves = Plot(tr("Chance along one quantity"))
        self.ranges = StudyRanges(session, self._study)
        self.sliders = StudySliders(session)
        self.runner = StudyRunner(self)
        self.paths = SettingChoice(self.document, Settings.study_paths, tr("Paths a cell"), 4)
        self.step = SettingChoice(self.document, Settings.refinement, tr("Step"), 5)
        self.outcome = SettingChoice(self.document, Settings.study_outcome, tr("Chance of"), 8)
        self.across = SettingChoice(self.document, Settings.study_x, tr("Across"), 5)
        self.up = SettingChoice(self.document, Settings.study_y, tr("Up"), 5)
        self.along = SettingChoice(self.document, Settings.study_along, tr("Along"), 5)
        self.radius = NumberField(tr("Starting radius"), 4)
        self._boundary_channel = self.job(self._receive_boundary, session.refused.emit)
        self.radius.setToolTip(tr("At the angle θ the first two variables start at radius · cos θ and radius · sin θ"))
        self._lay_out()
        self.runner.changed.connect(self._draw)
        self.runner.failed.connect(self._fail)
        self.radius.entered.connect(self._set_radius)
        self.radius.refused.connect(session.refused)
        self.map.picked.connect(self._pick)
        self.map.nudged.connect(self._nudge)
        self.map.hovered.connect(self._describe)

    def _lay_out(self) -> None:
        self._radius = titled(self.radius, tr("Radius"))
        effort = control_row(titled(self.paths), titled(self.step), self._radius, titled(self.along))
        self._settings = Fold(tr("Ranges and paths"), grouped(column(self.ranges, effort)))
        self.map_card = Card(self.map.title, self.map, self.sliders, hint=" ")
        cards = row(self.map_card, Card(self.curves.title, self.curves, hint=tr("The bands are 95 % intervals.")))
        cards.setStretch(0, 3)
        cards.setStretch(1, 2)
        cards.setSpacing(GAP)
        choosers = control_row(titled(self.outcome), titled(self.across), titled(self.up))
        self.lay_out(self._settings, choosers, cards, self.runner, main=cards)

    def stopped(self) -> None:
        self.runner.stop()
        # "Run all cells" is the way to go on.
        self.progress.hide()
        if self.runner.result is None:
            super().stopped()
            self._say(self.headline.text())

    def _study(self, over: Ranges) -> Study:
        setup = self.session.setup
        angled = any(is_angle(setup.model, name) for name in over)
        swept = {*over, *(setup.model.variable_names[:2] if angled else ())}
        radius = Settings.study_radius.read(self.document.view, DEFAULT_RADIUS, lambda radius: radius > 0)
        self.radius.set_value(radius)
        return Study(
            setup.model,
            over,
            {name: value for name, value in setup.params.items() if name not in swept},
            {name: value for name, value in setup.chosen_start.items() if name not in swept},
            self.paths.follow(counts(_PATHS), _USUAL_PATHS),
            setup.until,
            radius,
            seed=setup.seed,
            at_zero=setup.at_zero,
            events=setup.events,
            refinement=self.step.follow(refinements(), 1),
        )

    def refresh(self) -> None:
        model = self.session.setup.model
        over = self.ranges.refresh()
        self._settings.setVisible(self.session.details)
        self._radius.setVisible(any(is_angle(model, name) for name in over))
        try:
            study = self._study(over)
        except InputError as error:
            self._fail(str(error))
            return
        names = tuple(over)
        options = [(name, named(quantity(model, name))) for name in names]
        plane = [self.across.follow(options, names[0])]
        others = [each for each in options if each[0] != plane[0]]
        plane.append(self.up.follow(others, others[0][0] if others else ""))
        along = self.along.follow(options, next((name for name in noise_parameters(model) if name in over), names[-1]))
        self.slice = Slice(names, self.sliders.chosen_cell(study), tuple(plane) if others else (), along)
        self.sliders.refresh(study, self.slice)
        self.runner.want(study, self.slice.cells(study))
        if self.runner.result:
            self._draw()
        else:
            self._boundary_channel.cancel()
            self._say(tr("Following the first paths…"))
            self.headline.say(self.map.message)

    def _fail(self, message: str) -> None:
        self.runner.drop()
        self._boundary_channel.cancel()
        self._say(message)
        self.headline.say(tr("There is no answer at these settings."), message)

    def _say(self, message: str) -> None:
        for plot in (self.map, self.curves):
            plot.show_message(message)
        self.map_card.set_hint(" ")

    def _draw(self) -> None:
        result = self.runner.result
        view = self.slice
        if result is None or view is None:
            return
        study = result.study
        options = [(name, capitalised(each.label)) for name, each in study.kinds.items()]
        self._outcome = self.outcome.follow(options, options[0][0])
        if view.plane:
            place = {name: value for name, value in study.place(view.cell).items() if name not in view.plane}
            subject = (study, view.plane[0], view.plane[1], place, self._outcome)
            if self._boundary_channel.request(partial(stream_boundary, *subject), key=subject):
                self.boundary = None
        draw_map(self.map, result, view, self._outcome, self.boundary)
        draw_curves(self.curves, result, view)
        self._describe(None)
        settings = tr("Seed {seed}, runs of {until} in steps of {step}.").format(
            until=duration(study.model, study.until, 6), step=duration(study.model, study.dt), seed=study.seed
        )
        self.headline.say(
            cell_headline(result, view.cell, self._outcome),
            describe_cell(result, view.cell, self._outcome, details=self.session.details),
            *result.warnings,
            settings,
            warnings=study.model.warnings(self.session.setup.params),
        )

    def _receive_boundary(self, boundary: Floats) -> None:
        self.boundary = boundary
        self._draw()

    def _describe(self, point: tuple[float, float] | None) -> None:
        if point is None:
            self.map_card.set_hint(tr("Each cell is the chance in per cent. Click one to choose it."))
        elif (result := self.runner.result) and self.slice:
            place = result.study.place(self.slice.cell) | dict(zip(self.slice.plane, point, strict=False))
            cell = nearest_cell(result.study, place)
            self.map_card.set_hint(describe_cell(result, cell, self._outcome, details=self.session.details))

    def _pick(self, x: float, y: float, gesture: object = None) -> None:
        if self.slice:
            self.sliders.move_to(dict(zip(self.slice.plane, (x, y), strict=False)))

    def _nudge(self, dx: float, dy: float) -> None:
        if (result := self.runner.result) and self.slice:
            for name, way in zip(self.slice.plane, (dx, dy), strict=False):
                values = result.study.axes[name]
                at = self.slice.cell[self.slice.names.index(name)]
                if way and 0 <= (at := at + (1 if way > 0 else -1)) < len(values):
                    self.sliders.move_to({name: float(values[at])})

    def _set_radius(self, radius: float) -> None:
        try:
            Settings.study_radius.write(self.document, positive(tr("The starting radius"), radius))
        except InputError as error:
            self.session.refused.emit(str(error))
