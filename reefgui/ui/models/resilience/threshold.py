"""The threshold from this start: where along a parameter its outcome changes."""

import textwrap
from functools import partial
from itertools import groupby, pairwise

import numpy as np

from reefgui.analysis.resilience.sensitivity import series_expression
from reefgui.analysis.resilience.threshold import Probe, Threshold, outcome_labels, stream_threshold, why_no_change
from reefgui.base.translation import listed, tr
from reefgui.models.expression import Node, evaluate
from reefgui.ui.models.controls import ParameterRange, SettingChoice, first_parameter
from reefgui.ui.models.explore.basin_marks import destination_colours, end_title
from reefgui.ui.models.resilience import Settings
from reefgui.ui.models.resilience.common import noise_note, offer_outputs, scan, span_from_zero
from reefgui.ui.models.resilience.question import QuestionPage
from reefgui.ui.plots.canvas import Span
from reefgui.ui.plots.marks import Area, Line, Mark, Points, Rule, Text
from reefgui.ui.session import Session
from reefgui.ui.text import axis_title, capitalised, rounded, state_heading
from reefgui.ui.widgets.basic import STRETCH, label, row

# Enough for the four digits that are shown.
_HALVINGS = 12
_ROOM_FOR_LABEL = 0.12
# A change that undecided runs blur over more than this share of the range is given as an interval.
_SHARP = 1e-3


class ThresholdPage(QuestionPage):
    def __init__(self, session: Session):
        super().__init__(session, tr("Threshold from this start"))
        self.vary = ParameterRange(session, Settings.vary, tr("Vary"))
        self.outcome = SettingChoice(self.document, Settings.outcome, tr("Outcome looked for"), 18)
        self.output = SettingChoice(self.document, Settings.output, tr("Quantity shown"), 18)
        self._output = ""
        self._looked_for: str | None = None
        self.lay_out_under(
            row(self.vary, STRETCH),
            row(label(tr("Look for")), self.outcome, label(tr("Show")), self.output, STRETCH),
        )
        self.vary.move_on_click(self.plot)

    def refresh(self) -> None:
        setup, model = self.session.setup, self.session.setup.model
        self._output = offer_outputs(self.output, self.session.setup.model)
        options = [("", tr("Any change")), *((name, capitalised(text)) for name, text in outcome_labels(model).items())]
        outcome = self.outcome.follow(options, next(iter(model.outcomes), "")) or None
        self._looked_for = outcome
        self.vary.setVisible(bool(model.parameters))
        if not model.parameters:
            self.decline(tr("This model has no parameters."))
            return
        vary = self.vary.refresh(first_parameter(model))
        others = self.vary.others()
        choices = {"vary": vary, "outcome": outcome, "at_zero": setup.at_zero, "halvings": _HALVINGS}
        job = partial(stream_threshold, model, others, setup.chosen_start, **choices)  # type: ignore[arg-type]
        self.ask(partial(scan, job, model, others, vary), (model, choices), (others, setup.chosen_start))
        advice = tr(
            "Each dot is a run from the start on the left, so another start has another threshold. Click to go there."
        )
        self.headline.set_notes(f"{advice} {noise_note(self.session.setup)}")
        if self.result:
            self.draw()

    def draw(self) -> None:
        result: Threshold = self.result
        setup, (name, low, high) = self.session.setup, self.vary.span
        stretches, quantity = result.stretches(), series_expression(setup.model, self._output)
        # One outcome can hold several states, and no line should join those.
        alike = [list(group) for probes in stretches for _, group in groupby(probes, _state_name)]
        curves = [np.array([(each.value, _long_run(each, quantity)) for each in probes]).T for probes in alike]
        bottom, top = span_from_zero(*(y for _, y in curves))
        span = (bottom, top + 0.2 * (top - bottom))
        y_title = axis_title(setup.model.series[self._output])
        self.plot.set_axes(axis_title(setup.model.parameters[name]), (low, high), y_title, span)
        bands, words = self._bands(stretches, span) if result.progress == 1 else ([], [])
        swings = any(probe.end.kind in ("swings", "seasonal") for probe in result.scan)
        line = tr("In the long run (the mean, if it swings)") if swings else tr("In the long run")
        rules = [Rule(x=change.at, style="solid", width=1.6, label=tr("Threshold")) for change in result.changes]
        here = Rule(x=setup.params[name], colour="accent", width=2, label=tr("Current settings"), current=True)
        ends = [
            *(Line(x, y, width=1.5, name=line) for x, y in curves),
            *(Points(x, y, size=6, label=line) for x, y in curves),
        ]
        self.plot.set_marks([*bands, *ends, *rules, here, *words])
        if result.progress == 1:
            answer = self._sentence(result) if result.changes else self._why_none(result)
            self.headline.title.setText(" ".join([answer, *result.warnings]))

    def _bands(self, stretches: list[list[Probe]], span: Span) -> tuple[list[Mark], list[Mark]]:
        model, (_, low, high) = self.session.setup.model, self.vary.span
        groups = [(text, list(group)) for probes in stretches for text, group in groupby(probes, _caption)]
        # What holds at an end alone, as where a rate is exactly zero, is no stretch.
        groups = [(text, probes) for text, probes in groups if any(low < probe.value < high for probe in probes)]
        middles = {text: probes[len(probes) // 2].end for text, probes in groups}
        colours = dict(zip(middles, destination_colours(list(middles.values())), strict=True))
        colours |= {each.label: each.colour for each in model.outcomes.values() if each.colour}
        edges = [low, *((a[-1].value + b[0].value) / 2 for (_, a), (_, b) in pairwise(groups)), high]
        bands, words = list[Mark](), list[Mark]()
        for (text, _), (left, right) in zip(groups, pairwise(edges), strict=False):
            corners = [left, right, right, left], [span[0], span[0], span[1], span[1]]
            title = state_heading(model, text)
            bands.append(Area(*corners, colour=colours[text], opacity=0.2, label=title))
            if right - left > _ROOM_FOR_LABEL * (high - low):
                words.append(Text((left + right) / 2, span[1], textwrap.fill(title, 16), (0.5, -0.2), True))
        return bands, words

    def _why_none(self, result: Threshold) -> str:
        model, name = self.session.setup.model, self.vary.span[0]
        return why_no_change(result, self._looked_for, model.parameters[name].symbol)

    def _sentence(self, result: Threshold) -> str:
        """On the threshold nearest to the current value."""
        parameter = self.session.setup.model.parameters[self.vary.span[0]]
        now = self.session.setup.params[parameter.name]
        change = min(result.changes, key=lambda each: abs(each.at - now))
        low, high = rounded(change.below.value, 4), rounded(change.above.value, 4)
        if change.above.value - change.below.value > _SHARP * (self.vary.span[2] - self.vary.span[1]):
            text = tr("From this start, the outcome is “{below}” at {name} = {low} and “{above}” at {name} = {high}.")
        elif now < change.at:
            text = tr(
                "From this start, “{below}” gives way to “{above}” above {name} = {at}, which is {gap} more than now."
            )
        else:
            text = tr(
                "From this start, “{above}” gives way to “{below}” below {name} = {at}, which is {gap} less than now."
            )
        below, above = change.labels
        at, gap = rounded(change.at, 4), rounded(abs(change.at - now), 2)
        others = listed(rounded(each.at, 4) for each in result.changes if each is not change)
        more = " " + tr("It also changes at {values}.").format(values=others) if others else ""
        return text.format(below=below, above=above, name=parameter.symbol, at=at, gap=gap, low=low, high=high) + more


def _caption(probe: Probe) -> str:
    """An outcome such as "upright pyramid" can hold where nothing is left, and would then mislead."""
    if probe.end.kind in ("fails", "undecided") or not probe.end.point.any():
        return end_title(probe.end)
    return probe.label


def _state_name(probe: Probe) -> tuple[str, str]:
    return probe.end.kind, probe.end.state.name if probe.end.state else ""


def _long_run(probe: Probe, quantity: Node) -> float:
    if probe.end.kind in ("fails", "undecided"):
        return np.nan
    state = dict(zip(probe.landscape.model.variables, probe.end.point, strict=True))
    return float(evaluate(quantity, {**probe.landscape.params, **state, "t": 0.0}))
