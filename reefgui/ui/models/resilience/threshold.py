"""The threshold from this start: where along a parameter its outcome changes."""

import textwrap
from dataclasses import replace
from functools import partial
from itertools import groupby, pairwise

import numpy as np

from reefgui.analysis.attractors.destination import Ending
from reefgui.analysis.resilience.sensitivity import series_expression
from reefgui.analysis.resilience.threshold import Probe, Threshold, outcome_labels, stream_threshold
from reefgui.base.translation import tr
from reefgui.models.expression import Node, evaluate
from reefgui.reports.amounts import capitalised, state_heading
from reefgui.reports.resilience import threshold_sentences
from reefgui.ui.models.controls import ParameterRange, SettingChoice, control_row, first_parameter, titled
from reefgui.ui.models.explore.basin_marks import destination_colours, end_title
from reefgui.ui.models.in_place import named_in_place
from reefgui.ui.models.resilience import Settings
from reefgui.ui.models.resilience.common import offer_outputs, scan, span_from_zero
from reefgui.ui.models.resilience.question import QuestionPage
from reefgui.ui.plots.canvas import Span
from reefgui.ui.plots.marks import Area, Line, Mark, Points, Rule, Text
from reefgui.ui.session import Session
from reefgui.ui.text import axis_title
from reefgui.ui.widgets.cards import Card

# Enough for the four digits that are shown.
_HALVINGS = 12
_ROOM_FOR_LABEL = 0.12


class ThresholdPage(QuestionPage):
    def __init__(self, session: Session):
        super().__init__(session, tr("Threshold from this start"))
        self.vary = ParameterRange(session, Settings.vary, tr("Vary"))
        self.outcome = SettingChoice(self.document, Settings.outcome, tr("Outcome looked for"))
        self.output = SettingChoice(self.document, Settings.output, tr("Quantity shown"))
        self._output = ""
        self._looked_for: str | None = None
        self._look_for = titled(self.outcome, tr("Look for"))
        hint = tr("Each dot is a run from this start. Click to go there.")
        self.card = Card(tr("Where this start ends"), self.plot, hint=hint, beside=titled(self.output, tr("Show")))
        self.lay_out(control_row(self.vary, self._look_for), self.card)
        self.vary.move_on_click(self.plot)

    def refresh(self) -> None:
        setup = self.session.setup
        model = self.session.setup.model
        self._output = offer_outputs(self.output, self.session.setup.model)
        options = [("", tr("Any change")), *((name, capitalised(text)) for name, text in outcome_labels(model).items())]
        outcome = self.outcome.follow(options, next(iter(model.outcomes), "")) or None
        self._looked_for = outcome
        self._look_for.setVisible(self.session.details or outcome != next(iter(model.outcomes), None))
        self.vary.setVisible(bool(model.parameters))
        if not model.parameters:
            self.decline(tr("This model has no parameters."))
            return
        vary = self.vary.refresh(first_parameter(model))
        others = self.vary.others()
        choices = {"vary": vary, "outcome": outcome, "at_zero": setup.at_zero, "halvings": _HALVINGS}
        job = partial(stream_threshold, model, others, setup.chosen_start, **choices)  # type: ignore[arg-type]
        self.ask(partial(scan, job, model, others, vary), (model, choices), (others, setup.chosen_start))
        if self.result:
            self.draw()

    def draw(self) -> None:
        result: Threshold = self.result
        setup = self.session.setup
        (name, low, high) = self.vary.span
        stretches = result.stretches()
        quantity = series_expression(setup.model, self._output)
        # One outcome can hold several states, and no line should join those.
        alike = [list(group) for probes in stretches for _, group in groupby(probes, _state_name)]
        curves = [np.array([(each.value, _long_run(each, quantity)) for each in probes]).T for probes in alike]
        bottom, top = span_from_zero(*(y for _, y in curves))
        span = (bottom, top + 0.2 * (top - bottom))
        y_title = axis_title(setup.model.series[self._output])
        self.plot.set_axes(axis_title(setup.model.parameters[name]), (low, high), y_title, span)
        bands, words = self._bands(stretches, span) if result.progress == 1 else ([], [])
        swings = any(probe.end.kind.keeps_moving for probe in result.scan)
        line = tr("In the long run (the mean, if it swings)") if swings else tr("In the long run")
        marks = [*bands, *(Line(x, y, width=1.5, name=line) for x, y in curves)]
        marks += [Points(x, y, size=5, label=line, keyed=swings) for x, y in curves]
        marks += [
            Rule(x=each.at, style="solid", width=1.4, label=tr("Threshold"), keyed=False) for each in result.changes
        ]
        marks.append(Rule(x=setup.params[name], colour="accent", width=1.5, label=tr("Now"), current=True))
        narrow = [band.label for band in bands if band.keyed]
        self.plot.set_marks(named_in_place([*marks, *words], ((low, high), span), leave=[line, *narrow]))
        if result.progress == 1:
            sentences = threshold_sentences(setup.model, result, name, setup.params[name], self._looked_for)
            self.answer(*sentences, warnings=result.warnings)

    def _bands(self, stretches: list[list[Probe]], span: Span) -> tuple[list[Mark], list[Mark]]:
        model = self.session.setup.model
        (_, low, high) = self.vary.span
        groups = [(text, list(group)) for probes in stretches for text, group in groupby(probes, _caption)]
        # What holds at an end alone, as where a rate is exactly zero, is no stretch.
        groups = [(text, probes) for text, probes in groups if any(low < probe.value < high for probe in probes)]
        middles = {text: probes[len(probes) // 2].end for text, probes in groups}
        colours = dict(zip(middles, destination_colours(list(middles.values())), strict=True))
        colours |= {each.label: each.colour for each in model.outcomes.values() if each.colour}
        edges = [low, *((a[-1].value + b[0].value) / 2 for (_, a), (_, b) in pairwise(groups)), high]
        bands: list[Mark] = []
        words: list[Mark] = []
        named = set()
        for (text, _), (left, right) in zip(groups, pairwise(edges), strict=False):
            corners = [left, right, right, left], [span[0], span[0], span[1], span[1]]
            title = state_heading(model, text)
            bands.append(Area(*corners, colour=colours[text], opacity=0.16, label=title))
            if right - left > _ROOM_FOR_LABEL * (high - low):
                middle = (left + right) / 2
                words.append(
                    Text(middle, span[1], textwrap.fill(title, 16), (0.5, -0.3), bold=True, colour=colours[text])
                )
                named.add(title)
        return [replace(band, keyed=band.label not in named) for band in bands], words


def _caption(probe: Probe) -> str:
    """An outcome such as "upright pyramid" can hold where nothing is left, and would then mislead."""
    if probe.end.kind in (Ending.FAILS, Ending.UNDECIDED) or not probe.end.point.any():
        return end_title(probe.end)
    return probe.label


def _state_name(probe: Probe) -> tuple[str, str]:
    return probe.end.kind, probe.end.state.name if probe.end.state else ""


def _long_run(probe: Probe, quantity: Node) -> float:
    if probe.end.kind in (Ending.FAILS, Ending.UNDECIDED) or probe.end.rough:
        return np.nan
    state = dict(zip(probe.landscape.model.variables, probe.end.point, strict=True))
    return float(evaluate(quantity, {**probe.landscape.params, **state, "t": 0.0}))
