"""Many random paths from the current settings. The picture sharpens as they arrive."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from PySide6.QtWidgets import QSizePolicy

from reefgui.analysis.noise.ensemble import MAX_SAMPLED, stream_with_pauses
from reefgui.analysis.noise.outcomes import wilson
from reefgui.analysis.noise.tally import Ensemble
from reefgui.analysis.simulation import MAX_SEED
from reefgui.base.translation import number, tr
from reefgui.project.setup import Setup
from reefgui.reports.amounts import capitalised
from reefgui.reports.noise import chance_sentences, method_sentence, path_warnings, step_error_sentence
from reefgui.solvers.stochastic.step_size import default_step
from reefgui.ui.models.controls import RunLength, SettingChoice, control_row, first_series, grouped, titled
from reefgui.ui.models.noise import Settings
from reefgui.ui.models.noise.choices import counts, interval, refinements
from reefgui.ui.models.noise.paths_plots import draw_chances, draw_cloud, draw_fan, draw_tipping
from reefgui.ui.pages.page import Page
from reefgui.ui.plots.plot import Plot
from reefgui.ui.session import Session
from reefgui.ui.text import percentage
from reefgui.ui.theme import GAP
from reefgui.ui.widgets.basic import STRETCH, button, column, icon_button, row
from reefgui.ui.widgets.cards import Card
from reefgui.ui.widgets.scrolling import scrolling
from reefgui.ui.widgets.table import TextTable

_PATHS, _USUAL_PATHS = (100, 1000, 10_000, 100_000, 1_000_000), 10_000
_SAMPLES = 200
_LEAST_PLOT_HEIGHT = 100


def _stream(setup: Setup, paths: int, refinement: int, *, halved: bool) -> Iterator[Ensemble | None]:
    samples = min(_SAMPLES, MAX_SAMPLED // len(setup.model.series) - 1)
    problem = setup.problem(1 if halved else samples)
    return stream_with_pauses(problem, paths, seed=setup.seed, dt=default_step(problem) / refinement, halved=halved)


class PathsPage(Page):
    def __init__(self, session: Session):
        super().__init__(session)
        self.result: Ensemble | None = None
        self.halved: Ensemble | None = None
        self._asked: tuple[Setup, int, int] | None = None
        self._series = ""
        self.fan = Plot(tr("Spread of the paths"))
        self.cloud = Plot(tr("End states"))
        self.chances = Plot(tr("Chance of each outcome"))
        self.tipping = Plot(tr("Time to tip"))
        self.table = TextTable(tr("Chance of each outcome"), snug=True)
        # Apart from the outcomes, since a path can meet several of these and still end in any outcome.
        self.incidents = TextTable(tr("What happened on the way"), snug=True)
        self.until = RunLength(session)
        self.paths = SettingChoice(self.document, Settings.paths, tr("Paths"), 6)
        self.step = SettingChoice(self.document, Settings.refinement, tr("Step"), 5)
        self.series = SettingChoice(self.document, Settings.show, tr("Show"))
        self.check = button(tr("Check at half the step"), self._check, tr("Follow the same paths in finer steps"))
        self.other_paths = icon_button(tr("Draw other random paths, with the next seed"), "dices", self._next_seed)
        self._channel = self.job(self._receive, self._fail)
        self._check_channel = self.job(self._receive_halved, session.refused.emit)
        self._lay_out()
        for channel in (self._channel, self._check_channel):
            channel.busy_changed.connect(self._enable_check)

    def _lay_out(self) -> None:
        self._effort = grouped(control_row(titled(self.paths), titled(self.step)))
        hint = tr("Dark band: half of the runs. Light band: nine in ten.")
        fan = Card(self.fan.title, self.fan, hint=hint, beside=titled(self.series))
        self._tables = Card("", scrolling(column(self.table, self.incidents, row(self.check, STRETCH), STRETCH)))
        for table in (self.table, self.incidents):
            table.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        self._chances = Card(self.chances.title, self.chances)
        self._cloud = Card(self.cloud.title, self.cloud)
        left = column(fan, self._tables)
        left.setStretch(0, 5)
        left.setStretch(1, 4)
        for plot in (self.chances, self.cloud, self.tipping):
            plot.graphics.setMinimumHeight(_LEAST_PLOT_HEIGHT)
        right = column(self._chances, self._cloud, Card(self.tipping.title, self.tipping))
        for index, share in enumerate((2, 3, 3)):
            right.setStretch(index, share)
        cards = row(left, right)
        cards.setStretch(0, 4)
        cards.setStretch(1, 3)
        for layout in (left, right, cards):
            layout.setSpacing(GAP)
        self.lay_out(control_row(self.until, self._effort, STRETCH, self.other_paths), cards)

    def refresh(self) -> None:
        setup = self.session.setup
        model = self.session.setup.model
        self.until.refresh()
        options = [(name, each.label) for name, each in model.series.items()]
        self._series = self.series.follow(options, first_series(model))
        for widget in (self._effort, self._tables, self._cloud):
            widget.setVisible(self.session.details)
        self._chances.setHidden(self.session.details)
        asked = (setup, self.paths.follow(counts(_PATHS), _USUAL_PATHS), self.step.follow(refinements(), 1))
        if asked != self._asked:
            self._asked = asked
            self.halved = None
            self._check_channel.cancel()
        if self._channel.request(partial(_stream, *asked, halved=False), key=asked):
            if self.result is None or self.result.problem.model is not model:
                self._clear(tr("Following the first paths…"))
                self.headline.say(self.fan.message)
        else:
            self._draw()

    def redraw(self) -> None:
        self._draw_cloud()

    def _receive(self, result: Ensemble) -> None:
        self.result = result
        self._channel.report(result.paths / self._asked[1] if self._asked else 0)
        self._draw()

    def _receive_halved(self, result: Ensemble) -> None:
        self.halved = result
        self._check_channel.report(result.paths / self._asked[1] if self._asked else 0)
        self._describe()

    def _fail(self, reason: str) -> None:
        self._clear(reason)
        self.headline.say(tr("There is no answer at these settings."), reason)

    def _clear(self, message: str) -> None:
        self.result = None
        for plot in (self.fan, self.chances, self.cloud, self.tipping):
            plot.show_message(message)
        self._describe()

    def _draw(self) -> None:
        if self.result:
            draw_fan(self.fan, self.result, self._series)
            draw_chances(self.chances, self.result)
            draw_tipping(self.tipping, self.result)
            self._draw_cloud()
            self._describe()

    def _draw_cloud(self) -> None:
        if self.result and self.session.details:
            snapshot = self.session.snapshot
            model = self.result.problem.model
            axes = list(model.variable_names[:2])
            if self._series in model.variable_names[2:]:
                axes[1] = self._series
            known = snapshot.equilibria if snapshot and snapshot.setup.model is model else None
            draw_cloud(self.cloud, self.result, axes, known or ())

    def _enable_check(self) -> None:
        checked = self.halved is not None and self.halved.finished
        ready = self.result is not None and self.result.finished and self.result.dt is not None
        self.check.setEnabled(ready and not checked and not self.progress.busy)

    def _describe(self) -> None:
        result = self.result
        halved = self.halved if self.halved and self.halved.finished else None
        self._enable_check()
        titles = [tr("Paths"), tr("Chance"), tr("95 % interval")]
        runs = [result] if result else []
        if result and halved:
            titles.append(tr("Half step"))
            runs.append(halved)
        self.table.set_rows([tr("Outcome"), *titles], _outcome_rows(runs) if runs else [])
        self.incidents.set_rows([tr("On the way"), *titles], _incident_rows(runs) if runs else [])
        self.incidents.setVisible(bool(self.incidents.rows))
        if result:
            self._say(result, halved)

    def _say(self, result: Ensemble, halved: Ensemble | None) -> None:
        headline, *notes = chance_sentences(result)
        if halved:
            notes.insert(0, step_error_sentence(result, halved))
        if self.session.details:
            notes.append(method_sentence(result))
        warnings = path_warnings(result)
        self.headline.say(headline, *notes, *result.warnings, warnings=warnings)

    def _check(self) -> None:
        if self._asked:
            self.halved = None
            self._check_channel.request(partial(_stream, *self._asked, halved=True))

    def _next_seed(self) -> None:
        self.session.change_setup(lambda setup: replace(setup, seed=(setup.seed + 1) % MAX_SEED))


def _outcome_rows(runs: list[Ensemble]) -> list[list[str]]:
    """How the paths end. Each path is in one row, unless the model's own outcomes overlap."""
    first = runs[0]
    rows = [_row(each.label, [run.outcomes[name].paths for run in runs], first) for name, each in first.kinds.items()]
    unclassified = [run.unclassified for run in runs]
    if any(unclassified):
        rows.append(_row(tr("In no outcome"), unclassified, first))
    rows.append(_row(tr("Failed"), [run.failed for run in runs], first))
    return rows


def _incident_rows(runs: list[Ensemble]) -> list[list[str]]:
    """What befell the paths before their end. What is rare in any model has a row only once it occurs."""
    first = runs[0]
    model = first.problem.model
    rows = []
    for index, name in enumerate(first.cleared):
        cleared = [run.cleared[name] for run in runs]
        if index == 0 or any(cleared):
            rows.append(_row(model.variables[name].zero_label, cleared, first))
    if model.covers:
        rows.append(_row(tr("Had an impossible cover"), [run.left_triangle for run in runs], first))
    stopped = [run.stopped for run in runs]
    if any(stopped):
        rows.append(_row(tr("Stopped at zero"), stopped, first))
    return rows


def _row(title: str, paths: list[int], result: Ensemble) -> list[str]:
    """`paths` holds the count in `result`, and then that at half the step if it is known."""
    chance, *at_half_step = (percentage(count / result.paths) for count in paths)
    margin = interval(wilson(paths[0], result.paths))
    return [capitalised(title), number(paths[0], ","), chance, margin, *at_half_step]
