"""A variable or output against a parameter, for several levels of another such as fishing."""

import math
import re
from functools import partial

import numpy as np
from PySide6.QtWidgets import QLineEdit

from reefgui.analysis.resilience.response import MOST_LEVELS, Response, stream_response
from reefgui.analysis.steady.structure import conserved_totals
from reefgui.base.checks import parse_number
from reefgui.base.errors import InputError
from reefgui.base.translation import number, tr
from reefgui.models.model import Model
from reefgui.reports.amounts import rounded
from reefgui.reports.resilience import response_headline
from reefgui.ui.models.controls import ParameterRange, SettingChoice, control_row, first_parameter, grouped, titled
from reefgui.ui.models.in_place import show_named
from reefgui.ui.models.resilience import Settings
from reefgui.ui.models.resilience.common import offer_outputs, scan, span_from_zero
from reefgui.ui.models.resilience.question import QuestionPage
from reefgui.ui.plots.marks import Line, Mark, Rule
from reefgui.ui.session import Session
from reefgui.ui.text import axis_title, named, tooltip
from reefgui.ui.theme import comparison_look
from reefgui.ui.widgets.cards import Card


class ResponsePage(QuestionPage):
    """The setting Settings.levels holds [model id, parameter, level, level, …]."""

    def __init__(self, session: Session):
        super().__init__(session, tr("Response curves"))
        self.output = SettingChoice(self.document, Settings.output, tr("Quantity shown"))
        self.across = ParameterRange(session, Settings.x, tr("Vary"))
        self.by = SettingChoice(self.document, Settings.by, tr("Parameter with several levels"))
        self.levels = QLineEdit(maxLength=200)
        self.levels.setAccessibleName(tr("Levels"))
        self.levels.setToolTip(tooltip(tr("Up to six values, with spaces between them")))
        self._output = self._by = ""
        self._levels_field = titled(self.levels)
        self._controls = grouped(control_row(self.across, titled(self.by, tr("One curve for each level of"))))
        card = Card(self.plot.title, self.plot, self._levels_field, beside=titled(self.output, tr("Show")))
        self.lay_out(self._controls, card)
        self.levels.editingFinished.connect(self._set_levels)
        self.across.move_on_click(self.plot)

    def refresh(self) -> None:
        setup = self.session.setup
        model = self.session.setup.model
        self._output = offer_outputs(self.output, self.session.setup.model)
        self._controls.setVisible(len(model.parameters) > 1)
        self._levels_field.setVisible(self.session.details and len(model.parameters) > 1)
        if len(model.parameters) < 2:
            self.decline(tr("These curves need two parameters, and this model has fewer."))
            return
        vary = self.across.refresh(first_parameter(model))
        options = [(name, named(each)) for name, each in model.parameters.items() if name != vary[0]]
        self._by = self.by.follow(options, _second_parameter(model, vary[0]))
        levels = self._levels(model)
        if not self.levels.isModified():
            self.levels.setText("  ".join(number(level) for level in levels))
        others = {name: value for name, value in setup.params.items() if name not in (vary[0], self._by)}
        # The start can matter only through a total that the equations conserve.
        start = setup.chosen_start if conserved_totals(model, setup.params, (vary[0], self._by)) else None
        job = partial(stream_response, model, others, start, of=self._output, vary=vary, by=self._by, levels=levels)
        self.ask(
            partial(scan, job, model, others, vary, (self._by, min(levels), max(levels))),
            (model, self._output, vary, self._by),
            (others, levels, start),
        )
        if self.result:
            self.draw()

    def _levels(self, model: Model) -> list[float]:
        match Settings.levels.read(self.document.view, model):
            case [self._by, *levels] if 1 <= len(levels) <= MOST_LEVELS and all(
                type(level) in (int, float) and math.isfinite(level) for level in levels
            ):
                return [float(level) for level in levels]
        parameter = model.parameters[self._by]
        step = float(f"{(parameter.max - parameter.min) / 10:.1g}")
        first = min(parameter.value, parameter.max - 3 * step)
        return [float(f"{first + count * step:.6g}") for count in range(4)]

    def _set_levels(self) -> None:
        if not self.levels.isModified():
            return
        self.levels.setModified(False)
        text = self.levels.text()
        model = self.session.setup.model
        # A comma between two digits is a decimal comma, unless the numbers have points or it is the only separator.
        commas = "," if "." in text or re.search(r"\d,\d+,\d", text) else r",(?!\d)"
        try:
            levels = [parse_number(tr("Each level"), word) for word in re.split(rf"[\s;]|{commas}", text) if word]
            if not 1 <= len(levels) <= MOST_LEVELS:
                raise InputError(tr("Give from 1 to {most} levels.").format(most=MOST_LEVELS))
            for level in levels:
                model.resolve_params({self._by: level})
        except InputError as error:
            self.session.refused.emit(str(error))
        else:
            Settings.levels.write(self.document, self._by, *dict.fromkeys(levels))
        self.refresh()

    def draw(self) -> None:
        result: Response = self.result
        setup = self.session.setup
        name = self.across.span[0]
        model = setup.model
        marks = list[Mark]()
        barren = []
        for index, (level, branches) in enumerate(zip(result.levels, result.curves, strict=False)):
            text = f"{model.parameters[self._by].symbol} = {rounded(level, 4)}"
            colour, style = comparison_look(index)
            drawn = [each for each in branches if np.isfinite(each).any()]
            marks += [Line(result.x, each, style, 2.2, colour=colour, label=text) for each in drawn]
            if not drawn:
                barren.append(text)
        if not marks:
            if result.progress == 1:
                self.say(tr("No stable steady state was found in this range, or this quantity has no value there."))
            return
        marks.append(Rule(x=setup.params[name], colour="accent", label=tr("Now"), current=True))
        span = span_from_zero(*(each for branches in result.curves for each in branches))
        series = model.series[self._output]
        self.plot.set_axes(axis_title(model.parameters[name]), self.across.span[1:], axis_title(series), span)
        show_named(self.plot, marks, (self.across.span[1:], span))
        if result.progress == 1:
            lacking = tr("No stable steady state was found at {levels}.").format(levels=", ".join(barren))
            self.answer(
                response_headline(model, result, self._output, self._by),
                tr("Only stable steady states are drawn. Two curves in one style mean that two states are possible."),
                series.description,
                warnings=[lacking] if barren else [],
            )


def _second_parameter(model: Model, taken: str) -> str:
    """The model's own second choice, unless it moves no steady state, as a delay or the strength of the noise."""
    acting = set().union(*(rate.symbols for rate in model.resting_rates))
    names = [name for name in (*reversed(model.map_axes), *model.parameters) if name != taken]
    return next((name for name in names if name in acting), names[0])
