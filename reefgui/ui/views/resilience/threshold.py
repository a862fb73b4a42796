"""The threshold from this start: where along a parameter its outcome changes."""

import textwrap
from functools import partial
from itertools import groupby

import numpy as np

from reefgui.analysis.sensitivity import series_expression
from reefgui.analysis.threshold import Probe, Threshold, outcome_labels, stream_threshold
from reefgui.models.expression import Node, evaluate
from reefgui.ui.plots.canvas import Span
from reefgui.ui.plots.marks import Area, Line, Mark, Points, Rule, Text
from reefgui.ui.session import Session
from reefgui.ui.text import axis_title, capitalised, rounded, tr
from reefgui.ui.views.explore.basin_marks import destination_colours
from reefgui.ui.views.parameter_range import ParameterRange
from reefgui.ui.views.resilience.page import Page, first_parameter, move_on_click, span_from_zero
from reefgui.ui.widgets.basic import STRETCH, label, row

# Enough for the four digits that are shown.
_HALVINGS = 12
_ROOM_FOR_LABEL = 0.12


class ThresholdPage(Page):
    def __init__(self, session: Session):
        super().__init__(session, tr("Threshold from this start"))
        self.vary = ParameterRange(session, "resilience.vary", tr("Vary"))
        self.outcome = self.choice("resilience.outcome", tr("Outcome looked for"), 18)
        self.output = self.choice("resilience.output", tr("Quantity shown"), 18)
        self._output = ""
        self.lay_out(
            row(self.vary, STRETCH),
            row(label(tr("Look for")), self.outcome, label(tr("and show")), self.output, STRETCH),
        )
        move_on_click(self.plot, session, self.vary)

    def refresh(self) -> None:
        setup, model = self.session.setup, self.session.setup.model
        self._output = self.offer_outputs(self.output)
        options = [("", tr("Any change")), *((name, capitalised(text)) for name, text in outcome_labels(model).items())]
        outcome = self.offer(self.outcome, "resilience.outcome", options, next(iter(model.outcomes), "")) or None
        self.vary.setVisible(bool(model.parameters))
        if not model.parameters:
            self.decline(tr("This model has no parameters."))
            return
        vary = self.vary.refresh(first_parameter(model))
        others = {name: value for name, value in setup.params.items() if name != vary[0]}
        choices = {"vary": vary, "outcome": outcome, "at_zero": setup.at_zero, "halvings": _HALVINGS}
        job = partial(stream_threshold, model, others, setup.chosen_start, **choices)  # type: ignore[arg-type]
        self.ask(job, (model, choices), (others, setup.chosen_start))
        advice = tr(
            "Each value is held from this same start on, so the threshold moves with the start. Click to go there."
        )
        self.note.setText(f"{advice} {self.noise_note()}")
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
        y_title = tr("{quantity}, in the long run").format(quantity=axis_title(setup.model.series[self._output]))
        self.plot.set_axes(axis_title(setup.model.parameters[name]), (low, high), y_title, span)
        bands, words = self._bands(stretches, span) if result.progress == 1 else ([], [])
        swings = any(probe.end.kind == "swings" for probe in result.scan)
        line = tr("Where it ends (the mean, if it swings)") if swings else tr("Where it ends")
        rules = [Rule(x=change.at, style="solid", width=1.6, label=tr("Threshold")) for change in result.changes]
        here = Rule(x=setup.params[name], colour="accent", width=2, label=tr("Current settings"))
        ends = [
            *(Line(x, y, width=1.5, label=line) for x, y in curves),
            *(Points(x, y, size=5, name=line) for x, y in curves),
        ]
        self.plot.set_marks([*bands, *ends, *rules, here, *words])
        if result.progress == 1:
            self.answer.setText(result.reason or self._sentence(result))

    def _bands(self, stretches: list[list[Probe]], span: Span) -> tuple[list[Mark], list[Mark]]:
        outcomes, (_, low, high) = self.session.setup.model.outcomes, self.vary.span
        middles = {probes[len(probes) // 2].label: probes[len(probes) // 2] for probes in stretches}
        colours = dict(zip(middles, destination_colours([probe.end for probe in middles.values()]), strict=True))
        colours |= {each.label: each.colour for each in outcomes.values() if each.colour}
        bands, words = list[Mark](), list[Mark]()
        for probes in stretches:
            left, right, text = probes[0].value, probes[-1].value, probes[len(probes) // 2].label
            corners = [left, right, right, left], [span[0], span[0], span[1], span[1]]
            bands.append(Area(*corners, colour=colours[text], opacity=0.2, label=capitalised(text)))
            if right - left > _ROOM_FOR_LABEL * (high - low):
                words.append(Text((left + right) / 2, span[1], textwrap.fill(capitalised(text), 16), (0.5, -0.2), True))
        return bands, words

    def _sentence(self, result: Threshold) -> str:
        """On the threshold nearest to the current value."""
        parameter = self.session.setup.model.parameters[self.vary.span[0]]
        now = self.session.setup.params[parameter.name]
        change = min(result.changes, key=lambda each: abs(each.at - now))
        text = (
            tr("From this start, “{below}” gives way to “{above}” above {name} = {at}, which is {gap} more than now.")
            if now < change.at
            else tr(
                "From this start, “{above}” gives way to “{below}” below {name} = {at}, which is {gap} less than now."
            )
        )
        below, above = change.labels
        at, gap = rounded(change.at, 4), rounded(abs(change.at - now), 2)
        others = ", ".join(rounded(each.at, 4) for each in result.changes if each is not change)
        more = " " + tr("It also changes at {values}.").format(values=others) if others else ""
        return text.format(below=below, above=above, name=parameter.symbol, at=at, gap=gap) + more


def _state_name(probe: Probe) -> str:
    return probe.end.equilibrium.name if probe.end.equilibrium else probe.end.kind


def _long_run(probe: Probe, quantity: Node) -> float:
    if probe.end.kind in ("fails", "undecided"):
        return np.nan
    state = dict(zip(probe.landscape.model.variables, probe.end.point, strict=True))
    return float(evaluate(quantity, {**probe.landscape.params, **state, "t": 0.0}))
