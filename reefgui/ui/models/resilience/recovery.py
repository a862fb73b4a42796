"""Recovery after a shock: its course, and its time, path length and speed over a parameter."""

from functools import partial

from reefgui.analysis.resilience.recovery import DEFAULT_WITHIN, WITHIN_LIMITS, Recovery
from reefgui.base.translation import labelled, tr
from reefgui.models.model import Model
from reefgui.project.setup import Setup
from reefgui.reports.amounts import rounded
from reefgui.reports.resilience import recovery_sentences
from reefgui.ui.models.controls import ParameterRange, SettingChoice, control_row, first_parameter, titled
from reefgui.ui.models.resilience import Settings
from reefgui.ui.models.resilience.common import AbsentVariables
from reefgui.ui.models.resilience.question import QuestionPage
from reefgui.ui.models.resilience.recovery_jobs import Blow, RecoveryCurve, stream_courses, stream_curve
from reefgui.ui.models.resilience.recovery_plots import draw_amounts, draw_curve, draw_distances, measure_titles
from reefgui.ui.models.scenarios.event_form import shockable
from reefgui.ui.plots.plot import Plot
from reefgui.ui.session import Session
from reefgui.ui.text import with_unit
from reefgui.ui.theme import GAP
from reefgui.ui.widgets.basic import row
from reefgui.ui.widgets.cards import Card
from reefgui.ui.widgets.numbers import NumberField

_LARGEST_SCALE = 100.0


class RecoveryPage(QuestionPage):
    def __init__(self, session: Session):
        super().__init__(session, tr("Course of the recovery"))
        self._absent = AbsentVariables()
        self.curve_plot = Plot(tr("Recovery over a parameter"))
        self.curve: RecoveryCurve | None = None
        self._shock = Blow("", 1.0, DEFAULT_WITHIN)
        self._setups = tuple[Setup, ...]()
        self._course = self._measure = ""
        self.variable = SettingChoice(self.document, Settings.shock, tr("Variable that is shocked"))
        self.loss = NumberField(tr("Loss in per cent"), 5)
        self.within = NumberField(tr("Margin in per cent"), 5)
        self.course = SettingChoice(self.document, Settings.course, tr("Shown against time"))
        self.measure = SettingChoice(self.document, Settings.measure, tr("Shown over the parameter"))
        self.over = ParameterRange(session, Settings.over, tr("Vary"))
        self._curves = self.job(self._receive_curve, self._say_of_curve)
        self._margin = titled(self.within, tr("Margin for being back"), "%")
        self._curve_card = Card(self.curve_plot.title, self.curve_plot, control_row(self.over), self.measure)
        cards = row(Card(self.plot.title, self.plot, self.course), self._curve_card)
        cards.setSpacing(GAP)
        cards.setStretch(0, 1)
        cards.setStretch(1, 1)
        shock = control_row(titled(self.variable, tr("Shock to")), titled(self.loss, tr("Loss"), "%"), self._margin)
        self.lay_out(shock, cards)
        self.loss.entered.connect(self._set_loss)
        self.within.entered.connect(self._set_within)
        for field in (self.loss, self.within):
            field.refused.connect(session.refused)
        self.over.move_on_click(self.curve_plot)

    def _set_loss(self, loss: float) -> None:
        if _is_scale(1 - loss / 100):
            Settings.scale.write(self.document, 1 - loss / 100)
        else:
            self.session.refused.emit(tr("The loss must lie between −9,900 % (a gain) and 100 %."))

    def _set_within(self, margin: float) -> None:
        if _is_margin(margin / 100):
            Settings.within.write(self.document, margin / 100)
        else:
            self.session.refused.emit(tr("The margin must lie between 0.000001 % and 99 %."))

    def _blow(self, model: Model) -> Blow:
        options = [(name, model.variables[name].label) for name in shockable(model) or model.variables]
        corals = [name for name, _ in options if model.variables[name].colour == "coral"]
        default = min([*corals, *(name for name, _ in reversed(options))], key=lambda name: name in self._absent.names)
        variable = self.variable.follow(options, default)
        scale = Settings.scale.read(self.document.view, 0.5, _is_scale)
        within = Settings.within.read(self.document.view, DEFAULT_WITHIN, _is_margin)
        self.loss.set_value(100 * (1 - scale))
        self.within.set_value(100 * within)
        return Blow(variable, scale, within)

    def redraw(self) -> None:
        if self._absent.learn(self.session.snapshot):
            self.refresh()

    def refresh(self) -> None:
        setup = self.session.setup
        model = self.session.setup.model
        self._shock = blow = self._blow(model)
        courses = [("amounts", tr("Every variable")), ("distance", tr("Distance travelled"))]
        self._course = self.course.follow(courses, "amounts")
        measures = [(key, title) for key, (title, _) in measure_titles(model).items()]
        self._measure = self.measure.follow(measures, "time")
        self._setups = (setup, *(pin for pin in self.document.content.pins if pin != setup))
        self.ask(partial(stream_courses, self._setups, blow), model, (self._setups, blow))
        details = self.session.details
        self._curve_card.setVisible(bool(model.parameters))
        self._margin.setVisible(details or blow.within != DEFAULT_WITHIN)
        self.course.setVisible(details or self._course != "amounts")
        self.measure.setVisible(details or self._measure != "time")
        if model.parameters:
            vary = self.over.refresh(first_parameter(model))
            key = (model, self.over.others(), setup.chosen_start, setup.at_zero, blow, vary)
            if self._curves.request(partial(stream_curve, setup, blow, vary), key=key):
                self._say_of_curve(tr("Computing…"))
        else:
            self._curves.request(tuple)
            self._say_of_curve(tr("This model has no parameters."))
        if self.result:
            self.draw()

    def _say_of_curve(self, message: str) -> None:
        self.curve = None
        self.curve_plot.show_message(message)

    def _receive_curve(self, curve: RecoveryCurve) -> None:
        self.curve = curve
        self._draw_curve()

    def _draw_curve(self) -> None:
        if self.curve:
            here = self.result[0] if self.result else None
            draw_curve(self.curve_plot, self.session.setup, self.over.span[0], self._measure, self.curve, here)

    def draw(self) -> None:
        current: Recovery = self.result[0]
        if current.run is None:
            self.plot.show_message(current.reason or "")
        elif current.equilibrium and current.equilibrium.state[self._shock.variable] == 0:
            self.plot.show_message(tr("The shock changes nothing."))
        elif self._course == "amounts":
            draw_amounts(self.plot, self.session.setup.model, current)
        else:
            draw_distances(self.plot, self._setups, self.result)
        sentences = recovery_sentences(self.session.setup.model, current, self._shock.variable)
        self.answer(*sentences, self._advice(), self._journey(current))
        self._draw_curve()

    def _advice(self) -> str:
        if self._course == "distance":
            return tr("The slope is the speed. Pin runs in Explore to compare their distances here.")
        return tr("The steady state that this start reaches is shocked once.")

    def _journey(self, result: Recovery) -> str:
        if not self.session.details or not result.path_length or result.speed is None:
            return ""
        titles = measure_titles(self.session.setup.model)
        pairs = (("path_length", result.path_length), ("speed", result.speed))
        return " ".join(labelled(with_unit(*titles[measure]), rounded(value)) + "." for measure, value in pairs)


def _is_scale(scale: float) -> bool:
    return 0 <= scale <= _LARGEST_SCALE


def _is_margin(within: float) -> bool:
    return WITHIN_LIMITS[0] <= within <= WITHIN_LIMITS[1]
