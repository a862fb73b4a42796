"""What stands in place of the page until the trainee has predicted: the question, and the reef as it starts."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from reefgui.base.translation import tr
from reefgui.project.setup import Setup
from reefgui.reports.moments import moment
from reefgui.teaching.lessons.lesson import Lesson, Step
from reefgui.ui.learn.pictures import marks_of
from reefgui.ui.models.explore.picture_card import PictureCard
from reefgui.ui.pages.entry import Place
from reefgui.ui.plots.seabed import seabed_plot
from reefgui.ui.registry import TABS
from reefgui.ui.theme import GAP, MARGIN
from reefgui.ui.widgets.basic import STRETCH, button, column, label, row
from reefgui.ui.widgets.cards import Card

# Any larger, and the seabed looks coarse.
_MOST_PICTURE_LINES = 22


class Veil(QWidget):
    # The trainee wants to see the page first.
    lifted = Signal()

    def __init__(self, parent: QWidget):
        super().__init__(parent)
        self.place = Place.MODELS
        self.question = label(wrap=True, look="headline")
        self.peek = button(tr("Show the plots first"), self.lifted.emit, look="link")
        self._start = PictureCard()
        self._illustration = seabed_plot(tr("The seabed"))
        self._illustration_card = Card(tr("An illustration"), self._illustration)
        advice = label(tr("The plots appear when you have made your prediction."), tone="muted")
        layout = column(self.question, row(advice, self.peek, STRETCH), self._start, self._illustration_card, STRETCH)
        layout.setContentsMargins(MARGIN, GAP, MARGIN - 4, GAP)
        for card in (self._start, self._illustration_card):
            card.setMaximumHeight(_MOST_PICTURE_LINES * self.fontMetrics().height())
            layout.setStretchFactor(card, 100)
        self.setLayout(layout)
        self.hide()

    def show_step(self, lesson: Lesson, step: Step) -> None:
        self.place = TABS[step.scene.tab].place
        self.question.setText(step.question)
        self.peek.setVisible(step.may_peek)
        is_of_the_model = self.place is Place.MODELS and not step.picture
        self._start.setVisible(is_of_the_model)
        self._illustration_card.setVisible(not is_of_the_model)
        if is_of_the_model:
            self._show_start(step.scene.setup)
        else:
            self._illustration.set_marks(marks_of(step.picture or lesson.picture))

    def _show_start(self, setup: Setup) -> None:
        model = setup.model
        outputs = model.output_values(setup.params, setup.start)
        values = {name: float(value) for name, value in {**setup.start, **outputs}.items()}
        scales = {
            name: max(map(abs, (values[name], *model.plot_range(name, setup.params)))) for name in model.variables
        }
        self._start.show_state(model, values, scales, 0.0, moment(model, 0.0))
