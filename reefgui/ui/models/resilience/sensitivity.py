"""Sensitivity indices as a bar chart."""

import math
from functools import partial

import numpy as np

from reefgui.analysis.resilience.sensitivity import Sensitivity, stream_sensitivity
from reefgui.base.translation import tr
from reefgui.ui.models.controls import SettingChoice
from reefgui.ui.models.resilience import Settings
from reefgui.ui.models.resilience.common import AbsentVariables, noise_note, offer_outputs
from reefgui.ui.models.resilience.question import QuestionPage
from reefgui.ui.plots.marks import Bars, Mark, Rule, Text
from reefgui.ui.session import Session
from reefgui.ui.text import amount, named, rounded
from reefgui.ui.widgets.basic import STRETCH, label, row

_MOST_BARS = 14
_NEGLIGIBLE = 1e-9


class SensitivityPage(QuestionPage):
    def __init__(self, session: Session):
        super().__init__(session, tr("Sensitivity indices"))
        self._absent = AbsentVariables()
        self.output = SettingChoice(self.document, Settings.output, tr("Sensitivity of"), 22)
        self.lay_out_under(row(label(tr("Sensitivity of")), self.output, STRETCH))

    def redraw(self) -> None:
        if self._absent.learn(self.session.snapshot):
            self.refresh()

    def refresh(self) -> None:
        setup, output = self.session.setup, offer_outputs(self.output, self.session.setup.model, self._absent.names)
        if not setup.model.parameters:
            self.decline(tr("This model has no parameters."))
            return
        job = partial(
            stream_sensitivity, setup.model, setup.params, setup.chosen_start, of=output, at_zero=setup.at_zero
        )
        self.ask(job, (setup.model, output), setup)

    def say(self, message: str) -> None:
        super().say(message)
        self.note.clear()
        self.plot.set_ticks("left", [])

    def draw(self) -> None:
        result: Sensitivity = self.result
        model = self.session.setup.model
        if result.reason or result.value is None or result.equilibrium is None:
            advice = tr("Choose another quantity, or another start.") if result.equilibrium else ""
            self.say(f"{result.reason} {advice}".strip())
            return
        series, indices = model.series[result.of], result.indices
        felt = sorted((name for name in indices if abs(indices[name]) > _NEGLIGIBLE), key=lambda n: -abs(indices[n]))
        state = tr("{name} settles at {value} (“{state}”).").format(
            state=result.equilibrium.label, name=series.label, value=amount(series, result.value)
        )
        if not felt:
            self.say(" ".join([state, tr("A small change in per cent of any parameter leaves it as it is.")]))
            return
        lead = indices[felt[0]]
        text = (
            tr("Raising “{name}” by 1 % adds {change} % of that.")
            if lead > 0
            else tr("Raising “{name}” by 1 % takes away {change} % of that.")
        )
        most = text.format(name=model.parameters[felt[0]].label, change=rounded(abs(lead)))
        self.headline.title.setText(f"{state} {most}")
        self.headline.set_notes(self._left_out(result, felt))
        self._chart(felt[:_MOST_BARS][::-1], result)

    def _chart(self, names: list[str], result: Sensitivity) -> None:
        model = self.session.setup.model
        values, places = np.array([result.indices[name] for name in names]), np.arange(len(names), dtype=float)
        reach, spare = 1.2 * float(abs(values).max()), max(0, 5 - len(names)) / 2
        title = tr("Change in {name} (%) for 1 % more of the parameter").format(name=model.series[result.of].label)
        self.plot.set_axes(title, (-reach, reach), "", (-0.6 - spare, len(names) - 0.4 + spare))
        self.plot.set_ticks("left", [(place, named(model.parameters[name])) for place, name in enumerate(names)])
        marks: list[Mark] = [
            Bars(values[chosen], places[chosen], lying=True, colour=colour, label=text)
            for chosen, colour, text in ((values > 0, "fish", tr("Raises it")), (values < 0, "grazed", tr("Lowers it")))
            if chosen.any()
        ]
        marks.append(Rule(x=0.0, style="solid", colour="muted"))
        for place, value in enumerate(values.tolist()):
            marks.append(Text(value, place, ("+" if value > 0 else "") + rounded(value, 4), (float(value < 0), 0.5)))
        self.plot.set_marks(marks)

    def _left_out(self, result: Sensitivity, felt: list[str]) -> str:
        setup = self.session.setup
        rest = [name for name in result.indices if name not in felt]
        groups = {
            tr("Smaller still: {names}."): felt[_MOST_BARS:],
            tr("No effect here: {names}."): [n for n in rest if setup.params[n] and math.isfinite(result.indices[n])],
            tr("At zero, so without a change in per cent: {names}."): [n for n in rest if not setup.params[n]],
            tr("No slope here: {names}."): [n for n in rest if not math.isfinite(result.indices[n])],
        }
        notes = [
            text.format(names=", ".join(setup.model.parameters[name].symbol for name in names))
            for text, names in groups.items()
            if names
        ]
        return " ".join(
            [
                tr("For small changes, at the steady state that this start reaches."),
                *notes,
                noise_note(self.session.setup),
            ]
        )
