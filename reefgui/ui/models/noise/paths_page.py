"""Many random paths from the current settings. The picture sharpens as they arrive."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from PySide6.QtWidgets import QGridLayout

from reefgui.analysis.noise.ensemble import MAX_SAMPLED, stream_with_pauses
from reefgui.analysis.noise.outcomes import wilson
from reefgui.analysis.noise.tally import Ensemble, overlap_warning
from reefgui.analysis.simulation import MAX_SEED
from reefgui.base.translation import number, tr, tr_plural
from reefgui.project.setup import Setup
from reefgui.solvers.stochastic.step_size import default_step
from reefgui.ui.models.controls import RunLength, SettingChoice
from reefgui.ui.models.noise import Settings
from reefgui.ui.models.noise.choices import counts, interval, refinements
from reefgui.ui.models.noise.paths_plots import draw_cloud, draw_fan, draw_tipping
from reefgui.ui.pages.view import View
from reefgui.ui.plots.plot import Plot
from reefgui.ui.session import Session
from reefgui.ui.text import capitalised, duration, percentage, rounded
from reefgui.ui.widgets.basic import STRETCH, button, column, label, row
from reefgui.ui.widgets.progress import Progress
from reefgui.ui.widgets.table import TextTable

_PATHS, _USUAL_PATHS = (100, 1000, 10_000, 100_000, 1_000_000), 10_000
_SAMPLES = 200


def _stream(setup: Setup, paths: int, refinement: int, *, halved: bool) -> Iterator[Ensemble | None]:
    samples = min(_SAMPLES, MAX_SAMPLED // len(setup.model.series) - 1)
    problem = setup.problem(1 if halved else samples)
    return stream_with_pauses(problem, paths, seed=setup.seed, dt=default_step(problem) / refinement, halved=halved)


class PathsPage(View):
    def __init__(self, session: Session):
        super().__init__(session)
        self.result: Ensemble | None = None
        self.halved: Ensemble | None = None
        self._asked: tuple[Setup, int, int] | None = None
        self._series = ""
        self.fan, self.cloud = Plot(tr("Spread of the paths")), Plot(tr("End states"))
        self.tipping = Plot(tr("Time to tip"))
        self.table = TextTable(tr("Chance of each outcome"), snug=True)
        # Apart from the outcomes, since a path can meet several of these and still end in any outcome.
        self.incidents = TextTable(tr("What happened on the way"), snug=True)
        self.until = RunLength(session)
        self.paths = SettingChoice(self.document, Settings.paths, tr("Paths"), 6)
        self.step = SettingChoice(self.document, Settings.refinement, tr("Step"), 5)
        self.series = SettingChoice(self.document, Settings.show, tr("Show"), 9)
        self.check = button(tr("Check at half the step"), self._check, tr("Follow the same paths in finer steps"))
        self.other_paths = button(tr("Other paths"), self._next_seed, tr("Draw other random paths, with the next seed"))
        self.status = label(wrap=True)
        self._channel = self.channel(self._receive, self._fail)
        self._check_channel = self.channel(self._receive_halved, session.refused.emit)
        self.progress = Progress(self._channel, self.refresh)
        self.status.setToolTip(
            tr(
                "Only this tab, the run on Explore and the scenarios include the noise. The headline, flow, "
                "equilibria, stability map, basins, bifurcations and resilience ignore it."
            )
        )
        self._lay_out()
        for channel in (self._channel, self._check_channel):
            channel.busy_changed.connect(self._describe)

    def _lay_out(self) -> None:
        grid = QGridLayout()
        grid.addWidget(self.fan, 0, 0)
        grid.addWidget(self.cloud, 0, 1)
        buttons = row(self.check, self.other_paths, STRETCH, self.progress)
        grid.addLayout(column(self.table, self.incidents, STRETCH, buttons), 1, 0)
        grid.addWidget(self.tipping, 1, 1)
        for index, share in enumerate((4, 3)):
            grid.setColumnStretch(index, share + 2)
            grid.setRowStretch(index, share)
        controls = row(self.until)
        for choice in (self.paths, self.step, self.series):
            controls.addSpacing(8)
            controls.addWidget(label(choice.accessibleName()))
            controls.addWidget(choice)
        controls.addStretch(1)
        layout = column(controls, grid, self.status)
        layout.setContentsMargins(9, 6, 9, 6)
        layout.setStretch(1, 1)
        self.setLayout(layout)

    def refresh(self) -> None:
        setup, model = self.session.setup, self.session.setup.model
        self.until.refresh()
        options = [(name, each.label) for name, each in model.series.items()]
        self._series = self.series.follow(options, model.variable_names[0])
        asked = (setup, self.paths.follow(counts(_PATHS), _USUAL_PATHS), self.step.follow(refinements(), 1))
        if asked != self._asked:
            self._asked, self.halved = asked, None
            self._check_channel.cancel()
        if self._channel.request(partial(_stream, *asked, halved=False), key=asked):
            if self.result is None or self.result.problem.model is not model:
                self._fail(tr("Following the first paths…"))
        else:
            self._draw()

    def redraw(self) -> None:
        self._draw_cloud()

    def _receive(self, result: Ensemble) -> None:
        self.result = result
        self.progress.set_share(result.paths / self._asked[1] if self._asked else 0)
        self._draw()

    def _receive_halved(self, result: Ensemble) -> None:
        self.halved = result
        self._describe()

    def _fail(self, message: str) -> None:
        self.result = None
        for plot in (self.fan, self.cloud, self.tipping):
            plot.show_message(message)
        self._describe()

    def _draw(self) -> None:
        if self.result:
            draw_fan(self.fan, self.result, self._series)
            draw_tipping(self.tipping, self.result)
            self._draw_cloud()
            self._describe()

    def _draw_cloud(self) -> None:
        if self.result:
            snapshot, model = self.session.snapshot, self.result.problem.model
            axes = list(model.variable_names[:2])
            if self._series in model.variable_names[2:]:
                axes[1] = self._series
            known = snapshot.equilibria if snapshot and snapshot.setup.model is model else None
            draw_cloud(self.cloud, self.result, axes, known or ())

    def _describe(self) -> None:
        result = self.result
        halved = self.halved if self.halved and self.halved.finished else None
        idle = not self._channel.busy and not self._check_channel.busy
        self.check.setEnabled(bool(result and result.finished and result.dt and idle and not halved))
        titles = [tr("Paths"), tr("Chance"), tr("95 % interval")]
        runs = [result] if result else []
        if result and halved:
            titles.append(tr("Half step"))
            runs.append(halved)
        self.table.set_rows([tr("Outcome"), *titles], _outcome_rows(runs) if runs else [])
        self.incidents.set_rows([tr("On the way"), *titles], _incident_rows(runs) if runs else [])
        self.incidents.setVisible(bool(self.incidents.rows))
        self.status.setText(self._status(result, halved) if result else "")

    def _status(self, result: Ensemble, halved: Ensemble | None) -> str:
        if result.dt is None:
            return " ".join(
                [tr("There is no noise at these settings, so all paths are the same."), result.failure or ""]
            )
        step = duration(result.problem.model, result.dt)
        sentence = tr_plural(
            "{paths:,} path, seed {seed}, by the {method} method in steps of {step}.",
            "{paths:,} paths, seed {seed}, by the {method} method in steps of {step}.",
            result.paths,
        )
        parts = [sentence.format(paths=result.paths, seed=result.seed, method=result.method, step=step)]
        if result.outcomes_overlap:
            parts.append(overlap_warning())
        if self._check_channel.busy:
            done = 100 * self.halved.paths // result.paths if self.halved else 0
            parts.append(tr("Checking at half the step: {done} %").format(done=done))
        elif halved:
            parts.append(_step_error(result, halved))
        if result.failure:
            parts.append(tr("The first path to fail: {reason}").format(reason=result.failure))
        return " ".join(parts)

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


def _step_error(result: Ensemble, halved: Ensemble) -> str:
    """Both runs meet the same chance, so what differs between them is the error of the step."""
    gaps = {name: abs(each.share - halved.outcomes[name].share) for name, each in result.outcomes.items()}
    if all(gaps[name] <= (each.high - each.low) / 2 for name, each in result.outcomes.items()):
        sentence = tr("At half the step the chances move by {gap} points at most, less than their margin.")
    else:
        sentence = tr("At half the step a chance moves by {gap} points, more than its margin: choose a shorter step.")
    return sentence.format(gap=rounded(100 * max(gaps.values()), 2))
