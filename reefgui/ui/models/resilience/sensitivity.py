"""Sensitivity indices as a bar chart."""

from functools import partial

import numpy as np

from reefgui.analysis.resilience.sensitivity import Sensitivity, stream_sensitivity
from reefgui.base.translation import tr
from reefgui.reports.amounts import rounded
from reefgui.reports.resilience import felt_parameters, sensitivity_sentences
from reefgui.ui.models.controls import SettingChoice, titled
from reefgui.ui.models.resilience import Settings
from reefgui.ui.models.resilience.common import AbsentVariables, offer_outputs
from reefgui.ui.models.resilience.question import QuestionPage
from reefgui.ui.plots.marks import Bars, Mark, Rule, Text
from reefgui.ui.session import Session
from reefgui.ui.text import named
from reefgui.ui.widgets.cards import Card

_MOST_BARS = 14


class SensitivityPage(QuestionPage):
    def __init__(self, session: Session):
        super().__init__(session, tr("Sensitivity indices"))
        self._absent = AbsentVariables()
        self.output = SettingChoice(self.document, Settings.output, tr("Sensitivity of"))
        hint = tr("For small changes, at the steady state that this start reaches.")
        self.lay_out(Card(tr("What matters most"), self.plot, hint=hint, beside=titled(self.output)))

    def redraw(self) -> None:
        if self._absent.learn(self.session.snapshot):
            self.refresh()

    def refresh(self) -> None:
        setup = self.session.setup
        output = offer_outputs(self.output, self.session.setup.model, self._absent.names)
        if not setup.model.parameters:
            self.decline(tr("This model has no parameters."))
            return
        job = partial(
            stream_sensitivity, setup.model, setup.params, setup.chosen_start, of=output, at_zero=setup.at_zero
        )
        self.ask(job, (setup.model, output), setup)
        if self.result:
            self.draw()

    def say(self, message: str) -> None:
        super().say(message)
        self.plot.set_ticks("left", [])

    def draw(self) -> None:
        result: Sensitivity = self.result
        model = self.session.setup.model
        if result.reason or result.value is None or result.equilibrium is None:
            advice = tr("Choose another quantity, or another start.") if result.equilibrium else ""
            self.say(f"{result.reason} {advice}".strip())
            return
        sentences = sensitivity_sentences(model, self.session.setup.params, result, _MOST_BARS)
        self.answer(*sentences)
        if felt := felt_parameters(result):
            self._chart(felt[:_MOST_BARS][::-1], result)
        else:
            self.plot.set_ticks("left", [])
            self.plot.show_message(sentences[-1])

    def _chart(self, names: list[str], result: Sensitivity) -> None:
        model = self.session.setup.model
        values = np.array([result.indices[name] for name in names])
        places = np.arange(len(names), dtype=float)
        reach = 1.3 * float(abs(values).max())
        spare = max(0, 5 - len(names)) / 2
        title = tr("Change in {name} (%) for 1 % more of the parameter").format(name=model.series[result.of].label)
        self.plot.set_axes(title, (-reach, reach), "", (-0.6 - spare, len(names) - 0.4 + spare))
        self.plot.set_ticks("left", [(place, named(model.parameters[name])) for place, name in enumerate(names)])
        marks: list[Mark] = [
            Bars(values[chosen], places[chosen], lying=True, colour=colour, label=text, keyed=False)
            for chosen, colour, text in ((values > 0, "fish", tr("Raises it")), (values < 0, "grazed", tr("Lowers it")))
            if chosen.any()
        ]
        marks.append(Rule(x=0.0, style="solid", colour="muted"))
        for place, value in enumerate(values.tolist()):
            text = ("+" if value > 0 else "") + rounded(value, 4 if self.session.details else 2)
            marks.append(Text(value, place, f"{text} %", (float(value < 0), 0.5)))
        self.plot.set_marks(marks)
